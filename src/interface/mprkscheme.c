/* TSRMPRK in the options database, in -ts_view and in a saved TS, and what it has made of its settings. */
#include "interface/host.h"
#include "interface/options.h"
#include "methods/mprk/mprk.h"

/* Evaluations of the right-hand side at a point in one step. The implicit stage adds one at each point that is not active in it. */
static void Work(const Multilevel *ml, PetscReal *multirate, PetscReal *singlerate)
{
  const Levels  *levels = &ml->levels;
  const PetscInt finest = levels->nlevels - 1;

  *multirate = *singlerate = 0;
  for (PetscInt l = 0; l <= finest; l++) {
    *multirate += (PetscReal)levels->pacecount[l] * (PetscReal)(2 * levels->substeps[l] + (ml->implicit && l < finest ? 1 : 0));
    *singlerate += (PetscReal)levels->pacecount[l] * (PetscReal)(2 * levels->substeps[finest]);
  }
}

static PetscErrorCode ViewMultilevel(const Multilevel *ml, PetscViewer viewer)
{
  const char *const kinds[] = {"on the whole vector, so no work is saved; see TSRMPRKSetRHSFunctionLocal()", "by the split functions", "on lists of points",
                               "on boxes of the grid"};
  const Levels     *levels  = &ml->levels;
  PetscReal         multirate, singlerate;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  ratio between levels: %" PetscInt_FMT "\n", levels->ratio));
  if (levels->width >= 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  buffer width: %" PetscInt_FMT "\n", levels->width));
  if (ml->implicit) PetscCall(PetscViewerASCIIPrintf(viewer, "  implicit stage: %s\n", TSRMPRKImplicitTypes[ml->settings->implicit]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  right-hand side: %s\n", kinds[ml->kind]));
  for (PetscInt l = 0; l < levels->nlevels; l++)
    PetscCall(PetscViewerASCIIPrintf(
      viewer, "  level %" PetscInt_FMT ": %" PetscInt_FMT " points step by h/%" PetscInt_FMT ", %" PetscInt_FMT " are evaluated at this pace\n", l,
      levels->count[l], levels->substeps[l], levels->pacecount[l]));
  if (!levels->nlevels) PetscFunctionReturn(PETSC_SUCCESS);
  Work(ml, &multirate, &singlerate);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  point evaluations in a step: %.0f, against %.0f at a single rate (%.1f%% saved)\n", (double)multirate,
                                   (double)singlerate, singlerate > 0 ? (double)(100 * (1 - multirate / singlerate)) : 0.0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before the set-up, the settings are all that is known. */
static PetscErrorCode ViewSettings(const MPRKSettings *settings, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (settings->ratio != PETSC_DECIDE) PetscCall(PetscViewerASCIIPrintf(viewer, "  ratio between levels: %" PetscInt_FMT "\n", settings->ratio));
  if (settings->width != PETSC_DECIDE) PetscCall(PetscViewerASCIIPrintf(viewer, "  buffer width: %" PetscInt_FMT "\n", settings->width));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  implicit stage, if there is an IFunction: %s\n", TSRMPRKImplicitTypes[settings->implicit]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns NULL unless the TS has the type TSRMPRK, or TSRELAX over TSMPRK. */
static PetscErrorCode GetMPRK(TS ts, MPRK **mprk)
{
  MPRKSettings *settings;

  PetscFunctionBegin;
  *mprk = NULL;
  PetscCall(MPRKGetSettings(ts, &settings));
  *mprk = settings->inuse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base's view names a tableau, so it is shown only where there is one. */
static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  MPRK *mprk;

  PetscFunctionBegin;
  PetscCall(GetMPRK(ts, &mprk));
  PetscCall(
    PetscViewerASCIIPrintf(viewer, "  multirate scheme: %s\n", TSRMPRKSchemes[mprk->scheme == TS_RMPRK_SCHEME_AUTO ? mprk->settings->scheme : mprk->scheme]));
  if (mprk->tableau.misplaced)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  TSMPRK misplaces this tableau's coefficients in a zone with a buffer, so %s\n",
                                     mprk->tableau.relaxed ? "every zone evaluates every stage" : "the result is wrong; drop the buffers"));
  if (mprk->scheme == TS_RMPRK_SCHEME_AUTO) PetscCall(ViewSettings(mprk->settings, viewer));
  if (mprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL) PetscCall(ViewMultilevel(&mprk->multilevel, viewer));
  else if (mprk->scheme == TS_RMPRK_SCHEME_TABLEAU || mprk->named) PetscCall(mprk->run->base->ops.view(ts, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetMultilevel(TS ts, const Multilevel **ml)
{
  MPRK *mprk;

  PetscFunctionBegin;
  PetscCall(GetMPRK(ts, &mprk));
  if (mprk) {
    PetscCall(TSSetUp(ts));
    if (mprk->run->phase != PHASE_STEPPING) PetscCall(MPRKRefresh(mprk));
  }
  PetscCheck(mprk && mprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "Only the multilevel scheme has levels. Use -ts_type rmprk -ts_rmprk_scheme multilevel");
  *ml = &mprk->multilevel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetLevels - Gets the levels that the multilevel scheme will use in the next step

  Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ nlevels - the number of levels
. n       - the number of points on this rank
. level   - point p takes substeps of size h / ratio^level[p]
- pace    - point p is evaluated 2 ratio^pace[p] times in a step, which is the weight to balance ranks by

  Level: advanced

  Note:
  Any output may be `NULL`. The arrays belong to the `TS`, and hold until its next step or change of settings. It calls `TSSetUp()`.

.seealso: `TSRMPRK`, `TSRMPRKGetWork()`
@*/
PetscErrorCode TSRMPRKGetLevels(TS ts, PetscInt *nlevels, PetscInt *n, const PetscInt *level[], const PetscInt *pace[])
{
  const Multilevel *ml = NULL;

  PetscFunctionBegin;
  PetscCall(GetMultilevel(ts, &ml));
  if (nlevels) *nlevels = ml->levels.nlevels;
  if (n) *n = ml->levels.n;
  if (level) *level = ml->levels.level;
  if (pace) *pace = ml->levels.pace;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetWork - Counts the evaluations of the right-hand side at a point, on all ranks, in the next step of the multilevel scheme

  Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ multirate  - the evaluations of the scheme
- singlerate - the evaluations of Heun's method with the finest level's substep

  Level: advanced

  Note:
  Either output may be `NULL`. It calls `TSSetUp()`.

.seealso: `TSRMPRK`, `TSRMPRKGetLevels()`
@*/
PetscErrorCode TSRMPRKGetWork(TS ts, PetscReal *multirate, PetscReal *singlerate)
{
  const Multilevel *ml = NULL;
  PetscReal         work[2];

  PetscFunctionBegin;
  PetscCall(GetMultilevel(ts, &ml));
  Work(ml, &work[0], &work[1]);
  if (multirate) *multirate = work[0];
  if (singlerate) *singlerate = work[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  MPRK    *mprk;
  PetscInt value;

  PetscFunctionBegin;
  PetscCall(GetMPRK(ts, &mprk));
  PetscOptionsHeadBegin(PetscOptionsObject, "Relaxed multirate options");
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_rmprk_scheme", "PETSc's tableaux, or the multilevel scheme", "TSRMPRKSetScheme", TSRMPRKSchemes,
                          mprk->settings->scheme, &value));
  PetscCall(TSRMPRKSetScheme(ts, (TSRMPRKScheme)value));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_rmprk_implicit_type", "How the last stage treats the IFunction", "TSRMPRKSetImplicitType",
                          TSRMPRKImplicitTypes, mprk->settings->implicit, &value));
  PetscCall(TSRMPRKSetImplicitType(ts, (TSRMPRKImplicitType)value));
  value = mprk->settings->ratio;
  PetscCall(OptionsRequireValue(ts, "-ts_rmprk_ratio"));
  PetscCall(PetscOptionsInt("-ts_rmprk_ratio", "Substeps of a level for each one of the next coarser; -1 decides", "TSRMPRKSetRatio", value, &value, NULL));
  PetscCall(TSRMPRKSetRatio(ts, value));
  value = mprk->settings->width;
  PetscCall(OptionsRequireValue(ts, "-ts_rmprk_buffer_width"));
  PetscCall(PetscOptionsInt("-ts_rmprk_buffer_width", "Points in the buffer around a level; -1 is twice the stencil width", "TSRMPRKSetBufferWidth", value,
                            &value, NULL));
  PetscCall(TSRMPRKSetBufferWidth(ts, value));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The levels and the functions are the application's to give again, as are PETSc's splits. */
static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  MPRK *mprk;

  PetscFunctionBegin;
  PetscCall(GetMPRK(ts, &mprk));
  PetscCall(RecordsWriteString(viewer, "rmprk scheme", TSRMPRKSchemes[mprk->settings->scheme]));
  PetscCall(RecordsWriteString(viewer, "rmprk implicit type", TSRMPRKImplicitTypes[mprk->settings->implicit]));
  PetscCall(RecordsWriteInts(viewer, "rmprk ratio", 1, &mprk->settings->ratio));
  PetscCall(RecordsWriteInts(viewer, "rmprk buffer width", 1, &mprk->settings->width));
  PetscCall(RecordsWriteBool(viewer, "rmprk tableau named", mprk->named));
  PetscCall(RecordsWriteBool(viewer, "rmprk split functions", ts->use_splitrhsfunction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  MPRK    *mprk;
  PetscInt value;

  PetscFunctionBegin;
  PetscCall(GetMPRK(ts, &mprk));
  PetscCall(RecordsGetChoice(records, "rmprk scheme", TSRMPRKSchemes, &value));
  PetscCall(TSRMPRKSetScheme(ts, (TSRMPRKScheme)value));
  PetscCall(RecordsGetChoice(records, "rmprk implicit type", TSRMPRKImplicitTypes, &value));
  PetscCall(TSRMPRKSetImplicitType(ts, (TSRMPRKImplicitType)value));
  PetscCall(RecordsGetInts(records, "rmprk ratio", 1, &value));
  PetscCall(TSRMPRKSetRatio(ts, value));
  PetscCall(RecordsGetInts(records, "rmprk buffer width", 1, &value));
  PetscCall(TSRMPRKSetBufferWidth(ts, value));
  PetscCall(RecordsGetBool(records, "rmprk tableau named", &mprk->named));
  PetscCall(RecordsGetBool(records, "rmprk split functions", &ts->use_splitrhsfunction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsMPRK = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load, .viewsbase = PETSC_TRUE};
