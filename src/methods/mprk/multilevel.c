/* The multilevel scheme's life: set-up, new levels, and reset. */
#include "methods/mprk/masks.h"

static PetscErrorCode ChooseFunction(TS ts, Multilevel *ml)
{
  const MPRKSettings *settings = ml->settings;
  const PetscBool     splits   = (PetscBool)(!settings->scales && !settings->nlevels && (ml->splits.is[ZONE_SLOW] || ml->splits.is[ZONE_FAST]));
  PetscBool           split;
  DM                  dm;

  PetscFunctionBegin;
  PetscCheck(settings->scales || settings->nlevels || splits || ml->levels.ratio == 1, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "A multirate method has to be told which points are fast. Call TSRMPRKSetCellSizes(), TSRMPRKSetStepLimits(), TSRMPRKSetLevelIS(), or "
             "TSRHSSplitSetIS() for slow and fast; or use -ts_type rrk");
  PetscCall(TSGetUseSplitRHSFunction(ts, &split));
  PetscCall(MPRKGetDMDA(ts, &dm));
  PetscCheck(dm || !settings->local, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSRMPRKSetRHSFunctionLocal() needs the solution's DMDA. Call TSSetDM(), or use TSRMPRKSetRHSFunction()");
  ml->kind = settings->local ? RHS_BOXES : settings->function ? RHS_POINTS : split && splits ? RHS_SPLITS : RHS_WHOLE;
  if (ml->kind != RHS_SPLITS) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MPRKSplitsCheckFunctions(ts, &ml->splits));
  PetscCall(MPRKSplitsShareDM(ts, &ml->splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Step limits wait for the first step, as the time step may be set after TSSetUp(). */
PetscErrorCode MPRKMultilevelSetUp(TS ts, const MPRKSettings *settings, PetscInt ratio, PetscBool implicit, Multilevel *ml)
{
  PetscFunctionBegin;
  ml->settings     = settings;
  ml->implicit     = implicit;
  ml->levels.ratio = ratio;
  ml->levels.width = -1;
  PetscCall(MPRKSplitsFind(ts, &ml->splits));
  PetscCall(ChooseFunction(ts, ml));
  if (!settings->scales || !settings->limits) PetscCall(MPRKMultilevelUpdate(ts, ml, ts->time_step));
  if (ml->kind == RHS_SPLITS) PetscCall(MPRKSplitsCreateScatters(ts, &ml->splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gets ready for steps of size h. It is cheap unless some point changes its level. */
PetscErrorCode MPRKMultilevelUpdate(TS ts, Multilevel *ml, PetscReal h)
{
  PetscBool changed;

  PetscFunctionBegin;
  PetscCall(MPRKLevelsUpdate(ts, ml, h, &changed));
  if (!changed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(ts, "The multilevel scheme has assigned %" PetscInt_FMT " levels\n", ml->levels.nlevels));
  PetscCall(MPRKGridReset(&ml->grid));
  PetscCall(MPRKMasksReset(&ml->masks));
  PetscCall(MPRKScheduleReset(&ml->schedule));
  if (ml->kind == RHS_BOXES) PetscCall(MPRKGridCreate(ts->dm, &ml->levels, &ml->grid));
  PetscCall(MPRKScheduleCreate(ml));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F = f + g */
PetscErrorCode MPRKMultilevelSlope(TS ts, Multilevel *ml, PetscReal t, Vec Y, Vec F)
{
  PetscFunctionBegin;
  PetscCall(MPRKEvaluate(ts, ml, t, 0, Y, F));
  if (!ml->implicit) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MPRKStiffTerm(ts, ml, t, Y, ml->G));
  PetscCall(VecAXPY(F, 1, ml->G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKMultilevelReset(Multilevel *ml)
{
  Vec *const vectors[] = {&ml->D,      &ml->Y[0], &ml->Y[1], &ml->F,    &ml->lastslope[0], &ml->lastslope[1],
                          &ml->staged, &ml->G,    &ml->Gsum, &ml->zero, &ml->unknown,      &ml->Z};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++) PetscCall(VecDestroy(vectors[i]));
  PetscCall(MPRKGridReset(&ml->grid));
  PetscCall(MPRKMasksReset(&ml->masks));
  PetscCall(MPRKScheduleReset(&ml->schedule));
  PetscCall(MPRKLevelsReset(&ml->levels));
  PetscCall(MPRKSplitsReset(&ml->splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}
