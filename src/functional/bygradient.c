/* Productions and samples from a gradient that comes as a whole vector. */
#include "functional/kinds.h"

PetscErrorCode FunctionalProductionByGradient(Functional eta, Vec Y, Vec F, PetscReal *part)
{
  PetscFunctionBegin;
  PetscCall(FunctionalGradient(eta, Y, eta->work[0]));
  PetscCall(SpaceDots(eta->space, eta->work[0], 1, &F, part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* derivative = <G, V - U>, and size = sum |G_i X_i| */
PetscErrorCode FunctionalSampleByGradient(Functional eta, Segment *segment, Vec X, Vec G, Sample *sample)
{
  const Space        space      = eta->space;
  const Vec          vectors[4] = {G, segment->U, segment->V, X};
  const PetscScalar *a[4];
  PetscReal          sums[2];
  Vec                D;

  PetscFunctionBegin;
  if (space->host) {
    for (int i = 0; i < 4; i++) PetscCall(VecGetArrayRead(vectors[i], &a[i]));
    space->kernels->slope(space->n * REALS_PER_SCALAR, (const PetscReal *)a[0], (const PetscReal *)a[1], (const PetscReal *)a[2], (const PetscReal *)a[3],
                          sums);
    for (int i = 0; i < 4; i++) PetscCall(VecRestoreArrayRead(vectors[i], &a[i]));
  } else {
    PetscCall(SpaceDifference(space, segment, &D));
    PetscCall(SpaceDots(space, G, 1, &D, &sums[0]));
    PetscCall(VecPointwiseMult(X, X, G));
    PetscCall(SpaceAbsSum(space, X, &sums[1]));
  }
  sample->derivative = sums[0];
  sample->size       = sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
