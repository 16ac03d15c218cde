/* ARKIMEX, DIRK and ROSW have no getter for their order, weights or slopes. Their TSEvaluateStep() tells all three. */
#include "impls/impls.h"
#include <petsc/private/vecimpl.h>

#define MAX_ORDER 32

/* The highest order at which the base can complete a step. */
PetscErrorCode TSRelaxProbeOrder(TS ts, Relax relax, PetscInt *order)
{
  PetscBool done = PETSC_FALSE;
  Vec       X;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(ts->vec_sol, &X));
  for (*order = MAX_ORDER; *order > 1; --*order) {
    PetscCall(relax->base.evaluatestep(ts, *order, X, &done));
    if (done) break;
  }
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static struct {
  RelaxUpdate *sums;
  PetscInt     n, max;
} Seen;

static PetscErrorCode VecMAXPY_Probe(PETSC_UNUSED Vec X, PetscInt n, const PetscScalar weight[], Vec F[])
{
  if (Seen.n < Seen.max) {
    RelaxUpdate *sum = &Seen.sums[Seen.n];

    sum->n = n;
    sum->F = F;
    for (PetscInt i = 0; i < PetscMin(n, ENTROPY_MAX_TERMS); i++) sum->weight[i] = PetscRealPart(weight[i]);
  }
  Seen.n++;
  return PETSC_SUCCESS;
}

/* From a stage callback, or before the first step: lets the base complete a step of size 1 into a vector whose VecMAXPY() only takes notes. Returns how many sums there were. */
PetscErrorCode TSRelaxProbeUpdate(TS ts, Relax relax, PetscInt order, PetscInt max, RelaxUpdate sums[], PetscInt *n)
{
  const PetscReal h = ts->time_step;
  PetscErrorCode  ierr;
  Vec             X;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(ts->vec_sol, &X));
  X->ops->maxpy = VecMAXPY_Probe;
  Seen.sums     = sums;
  Seen.n        = 0;
  Seen.max      = max;
  ts->time_step = 1;
  ierr          = relax->base.evaluatestep(ts, order, X, NULL);
  ts->time_step = h;
  Seen.sums     = NULL;
  *n            = Seen.n;
  PetscCall(VecDestroy(&X));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
