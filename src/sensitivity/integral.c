/* The integrands of the quadrature TS, and their derivatives at the stages. */
#include "sensitivity/integral.h"
#include "petsc/sweep.h"
#include "sensitivity/timederivative.h"

PetscErrorCode IntegralsCreate(TS ts, PetscInt n, Integrals *integrals)
{
  PetscFunctionBegin;
  *integrals = (Integrals){.quadrature = n ? ts->quadraturets : NULL, .n = n};
  if (!integrals->quadrature) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc2(n, &integrals->R, n, &integrals->Rt));
  for (int i = 0; i < 2; i++) PetscCall(VecDuplicate(ts->quadraturets->vec_sol, &integrals->work[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegralsDestroy(Integrals *integrals)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(integrals->R, integrals->Rt));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&integrals->work[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Q += factor R */
static PetscErrorCode AddMean(TS ts, const RelaxRecord *record, PetscReal factor, Vec work, Vec Q)
{
  Tableau rk;

  PetscFunctionBegin;
  PetscCall(TableauGet(ts, &rk));
  for (PetscInt i = 0; i < rk.s; i++) {
    if (rk.b[i] == 0) continue;
    PetscCall(TSComputeRHSFunction(ts->quadraturets, record->t + rk.c[i] * record->h, rk.Y[i], work));
    PetscCall(VecAXPY(Q, factor * rk.b[i], work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegralAddStep(TS ts, const RelaxRecord *record)
{
  return AddMean(ts, record, record->end - record->t, ts->vec_costintegrand, ts->quadraturets->vec_sol);
}

PetscErrorCode IntegralsLinearize(Integrals *integrals, const LinearStep *step)
{
  const StepNote *note = step->note;

  PetscFunctionBegin;
  if (!integrals->quadrature) PetscFunctionReturn(PETSC_SUCCESS);
  integrals->forced = PETSC_FALSE;
  for (PetscInt k = 0; k < integrals->n; k++) integrals->R[k] = integrals->Rt[k] = 0;
  if (!step->exact || !(note->startvaries || NoteEndVaries(note))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecZeroEntries(integrals->work[0]));
  PetscCall(AddMean(step->ts, &note->record, 1, integrals->work[1], integrals->work[0]));
  PetscCall(GatherEntries(step->relax->run.space->comm, integrals->work[0], integrals->n, integrals->R));
  if (note->startvaries) PetscCall(TimeDerivativeIsNeeded(integrals->quadrature, &note->record, step->rk.Y[0], integrals->work, &integrals->forced));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegralsLinearizeStage(Integrals *integrals, const LinearStep *step, PetscInt i)
{
  const TS           quadrature = integrals->quadrature;
  const RelaxRecord *record     = &step->note->record;
  const PetscReal    t          = record->t + step->rk.c[i] * record->h;
  const Vec          Y          = step->rk.Y[i];

  PetscFunctionBegin;
  integrals->weight = quadrature ? (record->end - record->t) * step->rk.b[i] : 0;
  if (!quadrature || integrals->weight == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetRHSJacobian(quadrature, &integrals->Ru, NULL, NULL, NULL));
  PetscCall(TSComputeRHSJacobian(quadrature, t, Y, integrals->Ru, integrals->Ru));
  integrals->Rp = NULL;
  if (step->P) PetscCall(SweepComputeJacobianP(quadrature, t, Y, &integrals->Rp));
  if (!integrals->forced) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TimeDerivativeCompute(quadrature, record, step->rk.c[i], Y, integrals->work[1], integrals->work[0]));
  PetscCall(GatherEntries(step->relax->run.space->comm, integrals->work[0], integrals->n, integrals->Rt));
  PetscFunctionReturn(PETSC_SUCCESS);
}
