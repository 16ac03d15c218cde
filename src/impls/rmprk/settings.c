/* The public settings of TSRMPRK. Each works for a TS of any type. */
#include "settings.h"

const char *const TSRMPRKSchemes[]       = {"auto", "tableau", "multilevel", "TSRMPRKScheme", "TS_RMPRK_SCHEME_", NULL};
const char *const TSRMPRKImplicitTypes[] = {"astable", "lstable", "TSRMPRKImplicitType", "TS_RMPRK_IMPLICIT_", NULL};

static PetscErrorCode ForgetLevels(RMPRKSettings *settings)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&settings->scales));
  for (PetscInt l = 0; l < settings->nlevels; l++) {
    PetscCall(ISDestroy(&settings->zones[l]));
    PetscCall(ISDestroy(&settings->buffers[l]));
  }
  settings->nlevels  = 0;
  settings->buffered = PETSC_FALSE;
  settings->state++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SettingsDestroy(TSRelaxDestroyArg arg)
{
  RMPRKSettings *settings = (RMPRKSettings *)TSRelaxDestroyTarget(arg);

  PetscFunctionBegin;
  PetscCall(ForgetLevels(settings));
  PetscCall(PetscFree(settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRMPRKGetSettings(TS ts, RMPRKSettings **settings)
{
  PetscBool created = PETSC_FALSE;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCall(TSRelaxGetAttachment(ts, "TSRMPRK", sizeof(**settings), SettingsDestroy, &created, settings));
  if (created) (*settings)->ratio = (*settings)->width = PETSC_DECIDE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetScheme - Chooses between PETSc's multirate tableaux and the multilevel scheme

  Logically Collective

  Options Database Key:
. -ts_rmprk_scheme <auto,tableau,multilevel> - the scheme

.seealso: `TSRMPRK`, `TSRMPRKScheme`, `TSRMPRKGetScheme()`
@*/
PetscErrorCode TSRMPRKSetScheme(TS ts, TSRMPRKScheme scheme)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscValidLogicalCollectiveEnum(ts, scheme, 2);
  PetscCheck((unsigned)scheme <= TS_RMPRK_SCHEME_MULTILEVEL, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRMPRKScheme",
             (int)scheme);
  if (scheme != settings->scheme) settings->state++;
  settings->scheme = scheme;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetScheme - Gets what `TSRMPRKSetScheme()` set

  Not Collective
@*/
PetscErrorCode TSRMPRKGetScheme(TS ts, TSRMPRKScheme *scheme)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(scheme, 2);
  *scheme = settings->scheme;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetImplicitType - Chooses how the multilevel scheme treats the IFunction, which must have the form u' - g(t, u)

  Logically Collective

  Options Database Key:
. -ts_rmprk_implicit_type <astable,lstable> - the implicit stage

.seealso: `TSRMPRK`, `TSRMPRKImplicitType`, `TSRMPRKGetImplicitType()`
@*/
PetscErrorCode TSRMPRKSetImplicitType(TS ts, TSRMPRKImplicitType type)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscValidLogicalCollectiveEnum(ts, type, 2);
  PetscCheck((unsigned)type <= TS_RMPRK_IMPLICIT_LSTABLE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRMPRKImplicitType",
             (int)type);
  settings->implicit = type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetImplicitType - Gets what `TSRMPRKSetImplicitType()` set

  Not Collective
@*/
PetscErrorCode TSRMPRKGetImplicitType(TS ts, TSRMPRKImplicitType *type)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(type, 2);
  *type = settings->implicit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRatio - Sets how many substeps a level of the multilevel scheme takes for each one of the next coarser level

  Logically Collective

  Options Database Key:
. -ts_rmprk_ratio <m> - the ratio; 1 gives the single-rate method

  Note:
  The default, `PETSC_DECIDE`, is 3 after `TSMPRKSetType()` with 2a32 or 2a33, and otherwise 2.

.seealso: `TSRMPRK`, `TSRMPRKGetRatio()`
@*/
PetscErrorCode TSRMPRKSetRatio(TS ts, PetscInt ratio)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, ratio, 2);
  PetscCheck(ratio == PETSC_DECIDE || (ratio >= 1 && ratio <= MAX_SUBSTEPS), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The ratio between levels must be from 1 to %" PetscInt_FMT ", or PETSC_DECIDE, not %" PetscInt_FMT, MAX_SUBSTEPS, ratio);
  if (ratio != settings->ratio) settings->state++;
  settings->ratio = ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetRatio - Gets what `TSRMPRKSetRatio()` set

  Not Collective
@*/
PetscErrorCode TSRMPRKGetRatio(TS ts, PetscInt *ratio)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(ratio, 2);
  *ratio = settings->ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetBufferWidth - Sets the width, in points of the `DMDA`, of the buffers around each level

  Logically Collective

  Options Database Key:
. -ts_rmprk_buffer_width <w> - the width

  Note:
  The default, `PETSC_DECIDE`, is twice the stencil width, which conserves whatever the right-hand side conserves. 1 is enough where a point is an element
  of a discontinuous Galerkin method with nodes on its faces. A buffer that is too narrow loses conservation.

.seealso: `TSRMPRK`, `TSRMPRKGetBufferWidth()`
@*/
PetscErrorCode TSRMPRKSetBufferWidth(TS ts, PetscInt width)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, width, 2);
  PetscCheck(width == PETSC_DECIDE || width >= 1, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The buffer width must be at least 1, or PETSC_DECIDE, not %" PetscInt_FMT ". Without a buffer the scheme is not conservative", width);
  if (width != settings->width) settings->state++;
  settings->width = width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetBufferWidth - Gets what `TSRMPRKSetBufferWidth()` set

  Not Collective
@*/
PetscErrorCode TSRMPRKGetBufferWidth(TS ts, PetscInt *width)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(width, 2);
  *width = settings->width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A copy cannot change on one rank alone, so a step need not ask the other ranks whether it has. New values need no new set-up. */
static PetscErrorCode SetScales(TS ts, Vec scales, PetscBool limits)
{
  RMPRKSettings *settings;
  Vec            copy = NULL;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  if (!scales && (!settings->scales || limits != settings->limits)) PetscFunctionReturn(PETSC_SUCCESS);
  if (scales) {
    PetscValidHeaderSpecific(scales, VEC_CLASSID, 2);
    PetscCheckSameComm(ts, 1, scales, 2);
    PetscCall(TSRMPRKCheckScales(ts, scales, limits));
    PetscCall(VecDuplicate(scales, &copy));
    PetscCall(VecCopy(scales, copy));
  }
  if (copy && settings->scales) PetscCall(VecDestroy(&settings->scales));
  else PetscCall(ForgetLevels(settings));
  settings->scales = copy;
  settings->limits = limits;
  settings->reading++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetCellSizes - Gives the multilevel scheme its levels by the size of each point of the `DMDA`

  Collective

  Input Parameters:
+ ts    - the time stepper
- sizes - one positive number for each point, or for each unknown, of which a point's smallest counts; NULL removes them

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
  TSRMPRKGetCellSizes - Gets the copy that `TSRMPRKSetCellSizes()` made, which is for reading only, or NULL

  Not Collective
@*/
PetscErrorCode TSRMPRKGetCellSizes(TS ts, Vec *sizes)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(sizes, 2);
  *sizes = settings->limits ? NULL : settings->scales;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetStepLimits - Gives the multilevel scheme its levels by the largest step that each point of the `DMDA` may take

  Collective

  Input Parameters:
+ ts     - the time stepper
- limits - one positive number for each point, or for each unknown, of which a point's smallest counts; NULL removes them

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
  TSRMPRKGetStepLimits - Gets the copy that `TSRMPRKSetStepLimits()` made, which is for reading only, or NULL

  Not Collective
@*/
PetscErrorCode TSRMPRKGetStepLimits(TS ts, Vec *limits)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  PetscAssertPointer(limits, 2);
  *limits = settings->limits ? settings->scales : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetLevelIS - Gives the multilevel scheme its levels by index sets, for any `DM` or none

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
. nlevels - the number of levels; 0 removes the sets
. zones   - zones[l] takes substeps of size h / ratio^l
- buffers - buffers[l] takes the same substeps, but is evaluated as often as level l + 1; may be NULL

  Notes:
  The sets hold global indices of the solution, as for `TSRHSSplitSetIS()`, and together each index once. A NULL entry is an empty set.

  A point belongs in buffers[l] if it is within twice the stencil's radius of level l + 1, and none may be that near to a finer level still.
  Without buffers, they are worked out on a `DMDA`; elsewhere every point is evaluated in every substep.

  The sets are referenced. They replace cell sizes and step limits.

.seealso: `TSRMPRK`, `TSRMPRKGetLevelIS()`, `TSRMPRKSetRatio()`, `TSRMPRKSetRHSFunction()`
@*/
PetscErrorCode TSRMPRKSetLevelIS(TS ts, PetscInt nlevels, const IS zones[], const IS buffers[])
{
  RMPRKSettings *settings;
  IS             sets[2][TS_RMPRK_MAX_LEVELS] = {{NULL}}; /* the arguments may be the arrays that are about to be emptied */

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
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
  PetscCall(ForgetLevels(settings));
  PetscCall(PetscArraycpy(settings->zones, sets[0], nlevels));
  PetscCall(PetscArraycpy(settings->buffers, sets[1], nlevels));
  settings->nlevels  = nlevels;
  settings->buffered = (PetscBool)(nlevels && buffers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetLevelIS - Gets what `TSRMPRKSetLevelIS()` set. Any output may be NULL

  Not Collective
@*/
PetscErrorCode TSRMPRKGetLevelIS(TS ts, PetscInt *nlevels, const IS *zones[], const IS *buffers[])
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  if (nlevels) *nlevels = settings->nlevels;
  if (zones) *zones = settings->nlevels ? settings->zones : NULL;
  if (buffers) *buffers = settings->buffered ? settings->buffers : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFunctions(TS ts, TSRMPRKRHSFunctionFn *function, TSRMPRKRHSFunctionLocalFn *local, void *ctx)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  settings->function = function;
  settings->local    = local;
  settings->ctx      = ctx;
  settings->state++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRHSFunction - Gives the multilevel scheme a right-hand side that it can evaluate on the active points alone

  Logically Collective

  Note:
  The scheme then calls it in place of the function of `TSSetRHSFunction()`, with which it must agree. It replaces a local function; NULL removes both.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionFn`, `TSRMPRKGetRHSFunction()`, `TSRMPRKSetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetRHSFunction(TS ts, TSRMPRKRHSFunctionFn *function, void *ctx)
{
  return SetFunctions(ts, function, NULL, ctx);
}

/*@
  TSRMPRKGetRHSFunction - Gets what `TSRMPRKSetRHSFunction()` set. Either output may be NULL

  Not Collective
@*/
PetscErrorCode TSRMPRKGetRHSFunction(TS ts, TSRMPRKRHSFunctionFn **function, void **ctx)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  if (function) *function = settings->function;
  if (ctx) *ctx = settings->function ? settings->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKSetRHSFunctionLocal - Gives the multilevel scheme a right-hand side that it can evaluate on boxes of the `DMDA`

  Logically Collective

  Notes:
  The function of `DMDATSSetRHSFunctionLocal()` serves as it is, if it inserts its values, does not communicate, and takes the box's ends for nothing
  but the ends of its loops. The scheme updates only the ghost points that have changed.

  It replaces a function from `TSRMPRKSetRHSFunction()`; NULL removes both.

.seealso: `TSRMPRK`, `TSRMPRKRHSFunctionLocalFn`, `TSRMPRKGetRHSFunctionLocal()`
@*/
PetscErrorCode TSRMPRKSetRHSFunctionLocal(TS ts, TSRMPRKRHSFunctionLocalFn *function, void *ctx)
{
  return SetFunctions(ts, NULL, function, ctx);
}

/*@
  TSRMPRKGetRHSFunctionLocal - Gets what `TSRMPRKSetRHSFunctionLocal()` set. Either output may be NULL

  Not Collective
@*/
PetscErrorCode TSRMPRKGetRHSFunctionLocal(TS ts, TSRMPRKRHSFunctionLocalFn **function, void **ctx)
{
  RMPRKSettings *settings;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetSettings(ts, &settings));
  if (function) *function = settings->local;
  if (ctx) *ctx = settings->local ? settings->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
