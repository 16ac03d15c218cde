/* The entropy |u|^2 of a state with two entries, in each form that -ts_relax_entropy_function loads. */
#include <petscrelax.h>

TSRelaxPointwiseFn Pair;
TSRelaxEntropyFn   Whole;
TSRelaxGradientFn  WholeGradient;

/* It takes two components for granted. */
PetscErrorCode Pair(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                    PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    eta[p]              = PetscRealPart(u[2 * p] * u[2 * p] + u[2 * p + 1] * u[2 * p + 1]);
    gradient[2 * p]     = 2 * u[2 * p];
    gradient[2 * p + 1] = 2 * u[2 * p + 1];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Whole(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, PETSC_UNUSED void *ctx)
{
  return VecDotRealPart(U, U, eta);
}

PetscErrorCode WholeGradient(PETSC_UNUSED TS ts, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(G, 2, 0, U);
}
