/* The base completes a step of size 1 into a vector whose VecMAXPY() only takes notes. */
#include "petsc/probe.h"
#include <petsc/private/vecimpl.h>

#define MAX_ORDER 32

PetscErrorCode BaseFindOrder(Base *base, PetscInt *order)
{
  const TS  ts   = base->ts;
  PetscBool done = PETSC_FALSE;
  Vec       X;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(ts->vec_sol, &X));
  for (*order = MAX_ORDER; *order > 1; --*order) {
    PetscCall(base->ops.evaluatestep(ts, *order, X, &done));
    if (done) break;
  }
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static struct {
  UpdateSum *sums;
  PetscInt   n, max;
} Seen;

static PetscErrorCode VecMAXPY_Probe(PETSC_UNUSED Vec X, PetscInt n, const PetscScalar weight[], Vec F[])
{
  if (Seen.n < Seen.max) {
    UpdateSum *sum = &Seen.sums[Seen.n];

    sum->n = n;
    sum->F = F;
    for (PetscInt i = 0; i < PetscMin(n, UPDATE_MAX_SLOPES); i++) sum->weight[i] = PetscRealPart(weight[i]);
  }
  Seen.n++;
  return PETSC_SUCCESS;
}

PetscErrorCode BaseFindUpdate(Base *base, PetscInt order, PetscInt max, UpdateSum sums[], PetscInt *n)
{
  const TS        ts = base->ts;
  const PetscReal h  = ts->time_step;
  PetscErrorCode  ierr;
  Vec             X;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(ts->vec_sol, &X));
  X->ops->maxpy = VecMAXPY_Probe;
  Seen.sums     = sums;
  Seen.n        = 0;
  Seen.max      = max;
  ts->time_step = 1;
  ierr          = base->ops.evaluatestep(ts, order, X, NULL);
  ts->time_step = h;
  Seen.sums     = NULL;
  *n            = Seen.n;
  PetscCall(VecDestroy(&X));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
