/* Entropies for programs that cannot be recompiled, as a shared library for -ts_relax_entropy_function. */
#include <petscrelax.h>

TSRelaxPointwiseFn BallEnergy;

/* g h + v^2 / 2 of PETSc's bouncing ball. Its vector (h, v) has block size 1, so the index tells them apart. */
PetscErrorCode BallEnergy(PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                          PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    const PetscReal x = PetscRealPart(u[p]);

    eta[p]      = (first + p) % 2 ? x * x / 2 : 9.8 * x;
    gradient[p] = (first + p) % 2 ? x : 9.8;
  }
  return PETSC_SUCCESS;
}
