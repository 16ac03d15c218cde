/* The built-in pointwise entropies, in the form that a user's has. simd/densities.h has the formulas. The context is the Entropy. */
#include "entropy/entropy.h"

static PetscErrorCode InRuns(EntropyDensityFn *density, PetscReal parameter, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[],
                             PetscScalar gradient[])
{
  for (PetscInt p = 0; p < n; p += KERNEL_RUN) density(PetscMin(KERNEL_RUN, n - p), nc, parameter, u + p * nc, eta + p, gradient + p * nc);
  return PETSC_SUCCESS;
}

PetscErrorCode TSRelaxKernelExp(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  return InRuns(((Entropy)ctx)->kernels->exp, 0, n, nc, u, eta, gradient);
}

PetscErrorCode TSRelaxKernelBoltzmann(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                      void *ctx)
{
  return InRuns(((Entropy)ctx)->kernels->boltzmann, 0, n, nc, u, eta, gradient);
}

PetscErrorCode TSRelaxKernelShallowWater(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                         void *ctx)
{
  return InRuns(((Entropy)ctx)->kernels->shallowwater, ((Entropy)ctx)->gravity, n, nc, u, eta, gradient);
}

PetscErrorCode TSRelaxKernelEuler(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                  void *ctx)
{
  return InRuns(((Entropy)ctx)->kernels->euler, ((Entropy)ctx)->heatratio, n, nc, u, eta, gradient);
}
