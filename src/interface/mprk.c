/* The public settings of TSRMPRK. Each works for a TS of any type. */
#include "methods/mprk/settings.h"

const char *const TSRMPRKSchemes[]       = {"auto", "tableau", "multilevel", "TSRMPRKScheme", "TS_RMPRK_SCHEME_", NULL};
const char *const TSRMPRKImplicitTypes[] = {"astable", "lstable", "TSRMPRKImplicitType", "TS_RMPRK_IMPLICIT_", NULL};

static PetscErrorCode GetSettings(TS ts, MPRKSettings **settings)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(MPRKGetSettings(ts, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetScheme - Chooses between PETSc's multirate tableaux and the multilevel scheme

  Logically Collective

  Input Parameters:
+ ts     - the `TS` context
- scheme - the scheme

  Options Database Key:
. -ts_rmprk_scheme <auto,tableau,multilevel> - PETSc's multirate tableaux, or the multilevel scheme

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKScheme`, `TSRMPRKGetScheme()`
@*/
PetscErrorCode TSRMPRKSetScheme(TS ts, TSRMPRKScheme scheme)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveEnum(ts, scheme, 2);
  PetscCheck((unsigned)scheme <= TS_RMPRK_SCHEME_MULTILEVEL, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRMPRKScheme",
             (int)scheme);
  if (scheme != settings->scheme) settings->state++;
  settings->scheme = scheme;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetScheme - Gets the choice between PETSc's multirate tableaux and the multilevel scheme

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. scheme - the scheme as it was set, which may be `TS_RMPRK_SCHEME_AUTO`

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKScheme`, `TSRMPRKSetScheme()`
@*/
PetscErrorCode TSRMPRKGetScheme(TS ts, TSRMPRKScheme *scheme)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(scheme, 2);
  *scheme = settings->scheme;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetImplicitType - Chooses how the multilevel scheme treats the IFunction, which must have the form u' - g(t, u)

  Logically Collective

  Input Parameters:
+ ts   - the `TS` context
- type - the implicit stage

  Options Database Key:
. -ts_rmprk_implicit_type <astable,lstable> - how the multilevel scheme's last stage treats the IFunction

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKImplicitType`, `TSRMPRKGetImplicitType()`
@*/
PetscErrorCode TSRMPRKSetImplicitType(TS ts, TSRMPRKImplicitType type)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveEnum(ts, type, 2);
  PetscCheck((unsigned)type <= TS_RMPRK_IMPLICIT_LSTABLE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRMPRKImplicitType",
             (int)type);
  settings->implicit = type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetImplicitType - Gets how the multilevel scheme treats the IFunction

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. type - the implicit stage

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKImplicitType`, `TSRMPRKSetImplicitType()`
@*/
PetscErrorCode TSRMPRKGetImplicitType(TS ts, TSRMPRKImplicitType *type)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(type, 2);
  *type = settings->implicit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRatio - Sets how many substeps a level of the multilevel scheme takes for each one of the next coarser level

  Logically Collective

  Input Parameters:
+ ts    - the `TS` context
- ratio - the ratio, or `PETSC_DECIDE`; 1 gives the single-rate method

  Options Database Key:
. -ts_rmprk_ratio <m> - the substeps of a level for each one of the next coarser; by default 2, or 3 with the tableaux 2a32 and 2a33

  Level: intermediate

  Note:
  The default, `PETSC_DECIDE`, is 3 after `TSMPRKSetType()` with 2a32 or 2a33, and otherwise 2.

.seealso: `TSRMPRK`, `TSRMPRKGetRatio()`
@*/
PetscErrorCode TSRMPRKSetRatio(TS ts, PetscInt ratio)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, ratio, 2);
  PetscCheck(ratio == PETSC_DECIDE || (ratio >= 1 && ratio <= MAX_SUBSTEPS), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The ratio between levels must be from 1 to %" PetscInt_FMT ", or PETSC_DECIDE, not %" PetscInt_FMT, MAX_SUBSTEPS, ratio);
  if (ratio != settings->ratio) settings->state++;
  settings->ratio = ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetRatio - Gets how many substeps a level of the multilevel scheme takes for each one of the next coarser level

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. ratio - the ratio as it was set, which may be `PETSC_DECIDE`

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKSetRatio()`
@*/
PetscErrorCode TSRMPRKGetRatio(TS ts, PetscInt *ratio)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(ratio, 2);
  *ratio = settings->ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetBufferWidth - Sets the width, in points of the `DMDA`, of the buffers around each level

  Logically Collective

  Input Parameters:
+ ts    - the `TS` context
- width - the width, at least 1, or `PETSC_DECIDE`

  Options Database Key:
. -ts_rmprk_buffer_width <w> - the points in the buffer around a level; by default twice the stencil width

  Level: advanced

  Note:
  The default, `PETSC_DECIDE`, is twice the stencil width, which conserves whatever the right-hand side conserves. 1 is enough where a point is an element
  of a discontinuous Galerkin method with nodes on its faces. A buffer that is too narrow loses conservation.

.seealso: `TSRMPRK`, `TSRMPRKGetBufferWidth()`
@*/
PetscErrorCode TSRMPRKSetBufferWidth(TS ts, PetscInt width)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, width, 2);
  PetscCheck(width == PETSC_DECIDE || width >= 1, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The buffer width must be at least 1, or PETSC_DECIDE, not %" PetscInt_FMT ". Without a buffer the scheme is not conservative", width);
  if (width != settings->width) settings->state++;
  settings->width = width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetBufferWidth - Gets the width of the buffers around each level

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. width - the width as it was set, which may be `PETSC_DECIDE`

  Level: advanced

.seealso: `TSRMPRK`, `TSRMPRKSetBufferWidth()`
@*/
PetscErrorCode TSRMPRKGetBufferWidth(TS ts, PetscInt *width)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(width, 2);
  *width = settings->width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A copy cannot change on one rank alone, so a step need not ask the other ranks whether it has. New values need no new set-up. */
static PetscErrorCode SetScales(TS ts, Vec scales, PetscBool limits)
{
  MPRKSettings *settings;
  Vec           copy = NULL;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (!scales && (!settings->scales || limits != settings->limits)) PetscFunctionReturn(PETSC_SUCCESS);
  if (scales) {
    PetscValidHeaderSpecific(scales, VEC_CLASSID, 2);
    PetscCheckSameComm(ts, 1, scales, 2);
    PetscCall(MPRKCheckScales(ts, scales, limits));
    PetscCall(VecDuplicate(scales, &copy));
    PetscCall(VecCopy(scales, copy));
  }
  if (copy && settings->scales) PetscCall(VecDestroy(&settings->scales));
  else PetscCall(MPRKForgetLevels(settings));
  settings->scales = copy;
  settings->limits = limits;
  settings->scalesstate++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetCellSizes - Gives the multilevel scheme its levels by the size of each point of the `DMDA`

  Collective

  Input Parameters:
+ ts    - the `TS` context
- sizes - one positive number for each point, or for each unknown, of which a point's smallest counts; `NULL` removes them

  Level: beginner

  Notes:
  The largest cells take the time step h, and a cell that is r times smaller takes substeps of at most h / r. Only these quotients matter.

  The vector is copied; call this again between steps to change the levels. It replaces step limits and index sets.

.seealso: `TSRMPRK`, `TSRMPRKGetCellSizes()`, `TSRMPRKSetStepLimits()`, `TSRMPRKSetLevelIS()`, `TSRMPRKSetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetCellSizes(TS ts, Vec sizes)
{
  return SetScales(ts, sizes, PETSC_FALSE);
}

/*@
  TSRMPRKGetCellSizes - Gets the cell sizes from which the multilevel scheme takes its levels

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. sizes - the `TS`'s copy, for reading only, or `NULL` if the levels are not given by sizes

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKSetCellSizes()`, `TSRMPRKGetLevels()`
@*/
PetscErrorCode TSRMPRKGetCellSizes(TS ts, Vec *sizes)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(sizes, 2);
  *sizes = settings->limits ? NULL : settings->scales;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetStepLimits - Gives the multilevel scheme its levels by the largest step that each point of the `DMDA` may take

  Collective

  Input Parameters:
+ ts     - the `TS` context
- limits - one positive number for each point, or for each unknown, of which a point's smallest counts; `NULL` removes them

  Level: intermediate

  Notes:
  Each point takes as many substeps as keep it within its limit, so the levels follow the time step.

  The vector is copied; call this again between steps to change the levels. It replaces cell sizes and index sets.

.seealso: `TSRMPRK`, `TSRMPRKGetStepLimits()`, `TSRMPRKSetCellSizes()`, `TSRMPRKSetLevelIS()`, `TSRMPRKSetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetStepLimits(TS ts, Vec limits)
{
  return SetScales(ts, limits, PETSC_TRUE);
}

/*@
  TSRMPRKGetStepLimits - Gets the step limits from which the multilevel scheme takes its levels

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. limits - the `TS`'s copy, for reading only, or `NULL` if the levels are not given by limits

  Level: intermediate

.seealso: `TSRMPRK`, `TSRMPRKSetStepLimits()`, `TSRMPRKGetLevels()`
@*/
PetscErrorCode TSRMPRKGetStepLimits(TS ts, Vec *limits)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(limits, 2);
  *limits = settings->limits ? settings->scales : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetLevelIS - Gives the multilevel scheme its levels by index sets, for any `DM` or none

  Logically Collective

  Input Parameters:
+ ts      - the `TS` context
. nlevels - the number of levels; 0 removes the sets
. zones   - zones[l] takes substeps of size h / ratio^l
- buffers - buffers[l] takes the same substeps, but is evaluated as often as level l + 1; may be `NULL`

  Level: advanced

  Notes:
  The sets hold global indices of the solution, as for `TSRHSSplitSetIS()`, and together each index once. A `NULL` entry is an empty set.

  A point belongs in buffers[l] if it is within twice the stencil's radius of level l + 1, and none may be that near to a finer level still.
  Without buffers, they are worked out on a `DMDA`; elsewhere every point is evaluated in every substep.

  The sets are referenced. They replace cell sizes and step limits.

.seealso: `TSRMPRK`, `TSRMPRKGetLevelIS()`, `TSRMPRKSetRatio()`, `TSRMPRKSetRHSFunction()`
@*/
PetscErrorCode TSRMPRKSetLevelIS(TS ts, PetscInt nlevels, const IS zones[], const IS buffers[])
{
  MPRKSettings *settings;
  IS            sets[2][TS_RMPRK_MAX_LEVELS] = {{NULL}}; /* the arguments may be the arrays that are about to be emptied */

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, nlevels, 2);
  PetscCheck(nlevels >= 0 && nlevels <= TS_RMPRK_MAX_LEVELS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The multilevel scheme takes up to %d levels, not %" PetscInt_FMT ". Merge the coarsest ones, and take a smaller time step", TS_RMPRK_MAX_LEVELS,
             nlevels);
  PetscCheck(zones || !nlevels, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The array of zones is NULL. Give one index set for each level");
  for (PetscInt l = 0; l < nlevels; l++) {
    sets[0][l] = zones[l];
    sets[1][l] = buffers ? buffers[l] : NULL;
    for (int k = 0; k < 2; k++)
      if (sets[k][l]) PetscValidHeaderSpecific(sets[k][l], IS_CLASSID, 3 + k);
  }
  for (PetscInt l = 0; l < nlevels; l++)
    for (int k = 0; k < 2; k++) PetscCall(PetscObjectReference((PetscObject)sets[k][l]));
  PetscCall(MPRKForgetLevels(settings));
  PetscCall(PetscArraycpy(settings->zones, sets[0], nlevels));
  PetscCall(PetscArraycpy(settings->buffers, sets[1], nlevels));
  settings->nlevels  = nlevels;
  settings->buffered = (PetscBool)(nlevels && buffers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetLevelIS - Gets the index sets from which the multilevel scheme takes its levels

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ nlevels - the number of levels, or 0 if they are not given by index sets
. zones   - the zone of each level, or `NULL` if there are none
- buffers - the buffer of each level, or `NULL` if none were given

  Level: advanced

  Note:
  Pass `NULL` for an output that is not needed. The arrays and the sets belong to the `TS`.

.seealso: `TSRMPRK`, `TSRMPRKSetLevelIS()`, `TSRMPRKGetLevels()`
@*/
PetscErrorCode TSRMPRKGetLevelIS(TS ts, PetscInt *nlevels, const IS *zones[], const IS *buffers[])
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (nlevels) *nlevels = settings->nlevels;
  if (zones) *zones = settings->nlevels ? settings->zones : NULL;
  if (buffers) *buffers = settings->buffered ? settings->buffers : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFunctions(TS ts, TSRMPRKRHSFunctionFn *function, TSRMPRKRHSFunctionLocalFn *local, void *ctx)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  settings->function = function;
  settings->local    = local;
  settings->ctx      = ctx;
  settings->state++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRHSFunction - Gives the multilevel scheme a right-hand side that it can evaluate on the active points alone

  Logically Collective

  Input Parameters:
+ ts       - the `TS` context
. function - the right-hand side on a list of points
- ctx      - the context for the function, or `NULL`

  Level: intermediate

  Note:
  The scheme then calls it in place of the function of `TSSetRHSFunction()`, with which it must agree. It replaces a local function; `NULL` removes both.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionFn`, `TSRMPRKGetRHSFunction()`, `TSRMPRKSetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetRHSFunction(TS ts, TSRMPRKRHSFunctionFn *function, void *ctx)
{
  return SetFunctions(ts, function, NULL, ctx);
}

/*@
  TSRMPRKGetRHSFunction - Gets the right-hand side that the multilevel scheme evaluates on the active points

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ function - the function, `NULL` if none is set
- ctx      - its context

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not needed.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionFn`, `TSRMPRKSetRHSFunction()`
@*/
PetscErrorCode TSRMPRKGetRHSFunction(TS ts, TSRMPRKRHSFunctionFn **function, void **ctx)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (function) *function = settings->function;
  if (ctx) *ctx = settings->function ? settings->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRHSFunctionLocal - Gives the multilevel scheme a right-hand side that it can evaluate on boxes of the `DMDA`

  Logically Collective

  Input Parameters:
+ ts       - the `TS` context
. function - the right-hand side on a box
- ctx      - the context for the function, or `NULL`

  Level: beginner

  Notes:
  The function of `DMDATSSetRHSFunctionLocal()` serves as it is, if it inserts its values, does not communicate, and takes the box's ends for nothing
  but the ends of its loops. The scheme updates only the ghost points that have changed.

  It replaces a function from `TSRMPRKSetRHSFunction()`; `NULL` removes both.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionLocalFn`, `TSRMPRKGetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetRHSFunctionLocal(TS ts, TSRMPRKRHSFunctionLocalFn *function, void *ctx)
{
  return SetFunctions(ts, NULL, function, ctx);
}

/*@
  TSRMPRKGetRHSFunctionLocal - Gets the right-hand side that the multilevel scheme evaluates on boxes of the `DMDA`

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ function - the function, `NULL` if none is set
- ctx      - its context

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not needed.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionLocalFn`, `TSRMPRKSetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKGetRHSFunctionLocal(TS ts, TSRMPRKRHSFunctionLocalFn **function, void **ctx)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (function) *function = settings->local;
  if (ctx) *ctx = settings->local ? settings->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
