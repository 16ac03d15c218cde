/* Sensitivities with gamma frozen, from the base's own. As u_new = u + gamma (plain step - u), they change by gamma times what they do in the plain step.
   A blend moves the state by less than the step's own error, and its derivative is left out. */
#include "petsc/stagecalls.h"
#include "sensitivity/sensitivity.h"

/* Calls one of the base's ops, which sees the plain step from t to t + h. A backward op expects a negative size. */
static PetscErrorCode InPlainTime(TS ts, const RelaxRecord *record, PetscBool backward, PetscErrorCode (*op)(TS))
{
  const StepView       view = StepViewSwap(ts, (StepView){record->t + record->h, backward ? -record->h : ts->time_step, ts->vec_sol});
  const PetscErrorCode ierr = op(ts);

  StepViewSwap(ts, view);
  return ierr;
}

/* The endpoint form of theta has u as its first stage, and the solution itself as its last. For the call, that is the plain step's. */
static PetscErrorCode InPlainStep(TS ts, const RelaxRecord *record, PetscBool backward, PetscErrorCode (*op)(TS), Vec work)
{
  Vec           *Y;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  if (ts->stifflyaccurate) {
    PetscCall(TSGetStages(ts, NULL, &Y));
    PetscCall(VecCopy(ts->vec_sol, work));
    PetscCall(VecAXPBY(ts->vec_sol, 1 - 1 / record->gamma, 1 / record->gamma, Y[0]));
  }
  ierr = InPlainTime(ts, record, backward, op);
  if (ts->stifflyaccurate) PetscCall(VecCopy(work, ts->vec_sol));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FrozenAdjointStep(Relax relax, Sensitivity *sensitivity, const StepNote *note)
{
  const TS        ts    = relax->run.ts;
  const PetscInt  n     = ts->numcost;
  const PetscReal gamma = note->record.gamma;
  Vec            *lambda;

  PetscFunctionBegin;
  PetscCall(SpaceGetWork(relax->run.space, ts->vec_sol, n + 1, &lambda));
  if (ts->vecs_sensip && !sensitivity->mu) {
    PetscCall(VecDuplicateVecs(ts->vecs_sensip[0], n, &sensitivity->mu));
    sensitivity->nmu = n;
  }
  for (PetscInt k = 0; k < n; k++) {
    PetscCall(VecCopy(ts->vecs_sensi[k], lambda[k]));
    if (ts->vecs_sensip) PetscCall(VecCopy(ts->vecs_sensip[k], sensitivity->mu[k]));
  }
  PetscCall(InPlainStep(ts, &note->record, PETSC_TRUE, relax->run.base->ops.adjointstep, lambda[n]));
  for (PetscInt k = 0; k < n; k++) {
    PetscCall(VecAXPBY(ts->vecs_sensi[k], 1 - gamma, gamma, lambda[k]));
    if (ts->vecs_sensip) PetscCall(VecAXPBY(ts->vecs_sensip[k], 1 - gamma, gamma, sensitivity->mu[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As on the way forward, the base integrates over h, and the step covered the time from t to its end. */
PetscErrorCode FrozenAdjointIntegral(Relax relax, const StepNote *note)
{
  const TS        ts      = relax->run.ts;
  const Vec       Q       = ts->quadraturets->vec_sol;
  const PetscReal stretch = (note->record.end - note->record.t) / note->record.h;

  PetscFunctionBegin;
  if (!relax->integral) PetscCall(VecDuplicate(Q, &relax->integral));
  PetscCall(VecCopy(Q, relax->integral));
  PetscCall(InPlainTime(ts, &note->record, PETSC_TRUE, relax->run.base->ops.adjointintegral));
  PetscCall(VecAXPBY(Q, 1 - stretch, stretch, relax->integral));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FrozenForwardStep(Relax relax, Sensitivity *sensitivity, const StepNote *note)
{
  const TS        ts    = relax->run.ts;
  const Mat       S[2]  = {ts->mat_sensip, ts->quadraturets ? ts->quadraturets->mat_sensip : NULL};
  const PetscReal gamma = note->record.gamma;
  PetscBool       changed;
  Vec            *work;

  PetscFunctionBegin;
  for (int i = 0; i < 2 && S[i]; i++) {
    if (!sensitivity->before[i]) PetscCall(MatDuplicate(S[i], MAT_DO_NOT_COPY_VALUES, &sensitivity->before[i]));
    PetscCall(MatCopy(S[i], sensitivity->before[i], SAME_NONZERO_PATTERN));
  }
  PetscCall(SpaceGetWork(relax->run.space, ts->vec_sol, 1, &work));
  PetscCall(RelaxSolutionChanged(relax, &changed));
  PetscCall(InPlainStep(ts, &note->record, PETSC_FALSE, relax->run.base->ops.forwardstep, work[0]));
  if (!changed) PetscCall(RelaxNoteSolution(relax));
  for (int i = 0; i < 2 && S[i]; i++) {
    PetscCall(MatScale(S[i], gamma));
    PetscCall(MatAXPY(S[i], 1 - gamma, sensitivity->before[i], SAME_NONZERO_PATTERN));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FrozenReset(Sensitivity *sensitivity)
{
  PetscFunctionBegin;
  PetscCall(VecDestroyVecs(sensitivity->nmu, &sensitivity->mu));
  for (int i = 0; i < 2; i++) PetscCall(MatDestroy(&sensitivity->before[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
