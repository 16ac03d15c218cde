/* Rejections. */
#include "methods/common/stepper.h"

PetscErrorCode StepperReject(TS ts, PetscInt *rejections)
{
  const PetscBool exhausted = (PetscBool)(++*rejections > ts->max_reject && ts->max_reject >= 0);

  PetscFunctionBegin;
  ts->reject++;
  if (ts->reason || (!exhausted && ts->ptime + ts->time_step > ts->ptime)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(ts, "Step %" PetscInt_FMT " was rejected %" PetscInt_FMT " times, which ends the run\n", ts->steps, *rejections));
  ts->reason = TS_DIVERGED_STEP_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}
