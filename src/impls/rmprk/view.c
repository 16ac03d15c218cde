/* What TSRMPRK has made of its settings: -ts_view, and the getters of the levels and the work. */
#include "rmprk.h"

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
static PetscErrorCode ViewSettings(const RMPRKSettings *settings, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (settings->ratio != PETSC_DECIDE) PetscCall(PetscViewerASCIIPrintf(viewer, "  ratio between levels: %" PetscInt_FMT "\n", settings->ratio));
  if (settings->width != PETSC_DECIDE) PetscCall(PetscViewerASCIIPrintf(viewer, "  buffer width: %" PetscInt_FMT "\n", settings->width));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  implicit stage, if there is an IFunction: %s\n", TSRMPRKImplicitTypes[settings->implicit]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSView_RMPRK(TS ts, PetscViewer viewer)
{
  RMPRK    *rmprk;
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  multirate scheme: %s\n",
                                   TSRMPRKSchemes[rmprk->scheme == TS_RMPRK_SCHEME_AUTO ? rmprk->settings->scheme : rmprk->scheme]));
  if (rmprk->tableau.faulty)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  TSMPRK misplaces this tableau's coefficients in a zone with a buffer, so %s\n",
                                     rmprk->tableau.merged.holder ? "each buffer is merged with its zone" : "the result is wrong; drop the buffers"));
  if (rmprk->scheme == TS_RMPRK_SCHEME_AUTO) PetscCall(ViewSettings(rmprk->settings, viewer));
  if (rmprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL) PetscCall(ViewMultilevel(&rmprk->multilevel, viewer));
  else if (rmprk->scheme == TS_RMPRK_SCHEME_TABLEAU || rmprk->named) PetscCall(rmprk->mprk.view(ts, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetMultilevel(TS ts, const Multilevel **ml)
{
  Relax     relax;
  PetscBool match;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRMPRK, &match));
  if (match) {
    PetscCall(TSSetUp(ts));
    if (!relax->stepping) PetscCall(TSRMPRKRefresh(ts, relax));
  }
  PetscCheck(match && ((RMPRK *)relax->data)->scheme == TS_RMPRK_SCHEME_MULTILEVEL, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "Only the multilevel scheme has levels. Use -ts_type rmprk -ts_rmprk_scheme multilevel");
  *ml = &((RMPRK *)relax->data)->multilevel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRMPRKGetLevels - Gets the levels that the multilevel scheme will use in the next step

  Collective

  Output Parameters:
+ nlevels - the number of levels
. n       - the number of points on this rank
. level   - point p takes substeps of size h / ratio^level[p],
- pace    - and is evaluated 2 ratio^pace[p] times in a step, which is the weight to balance ranks by

  Note:
  Any output may be NULL. The arrays belong to the `TS`, and hold until its next step or change of settings. It calls `TSSetUp()`.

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

  Output Parameters:
+ multirate  - those of the scheme
- singlerate - those of Heun's method with the finest level's substep

  Note:
  Either output may be NULL. It calls `TSSetUp()`.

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
