/* The built-in pointwise entropies, in the form that a user's has. kernels/densities.h has the formulas. */
#include "functional/kinds.h"

static PetscErrorCode InRuns(KernelDensityFn *density, PetscReal parameter, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[],
                             PetscScalar gradient[])
{
  for (PetscInt p = 0; p < n; p += KERNEL_RUN) density(PetscMin(KERNEL_RUN, n - p), nc, parameter, u + p * nc, eta + p, gradient + p * nc);
  return PETSC_SUCCESS;
}

static PetscErrorCode Exp(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  return InRuns(((Functional)ctx)->space->kernels->exp, 0, n, nc, u, eta, gradient);
}

static PetscErrorCode Boltzmann(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  return InRuns(((Functional)ctx)->space->kernels->boltzmann, 0, n, nc, u, eta, gradient);
}

static PetscErrorCode ShallowWater(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                   void *ctx)
{
  return InRuns(((Functional)ctx)->space->kernels->shallowwater, ((Functional)ctx)->parameter[FUNCTIONAL_GRAVITY], n, nc, u, eta, gradient);
}

static PetscErrorCode Euler(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  return InRuns(((Functional)ctx)->space->kernels->euler, ((Functional)ctx)->parameter[FUNCTIONAL_HEAT_RATIO], n, nc, u, eta, gradient);
}

/* The number of components of a system tells its dimension. */
const BuiltIn FunctionalBuiltIns[] = {
  {.name = TSRELAXENTROPYEXP, .kernel = Exp, .fewest = 1, .most = 1},
  {.name = TSRELAXENTROPYBOLTZMANN, .kernel = Boltzmann, .fewest = 1, .most = 1},
  {.name = TSRELAXENTROPYSHALLOWWATER, .kernel = ShallowWater, .fewest = 2, .most = 3, .label = "gravity", .parameter = FUNCTIONAL_GRAVITY},
  {.name = TSRELAXENTROPYEULER, .kernel = Euler, .fewest = 3, .most = 5, .label = "ratio of specific heats", .parameter = FUNCTIONAL_HEAT_RATIO},
  {.name = NULL},
};

PetscErrorCode FunctionalSetBuiltIn(Functional eta, const BuiltIn *builtin)
{
  const PetscInt components = builtin->fewest == builtin->most ? builtin->most : PETSC_DECIDE;

  PetscFunctionBegin;
  PetscCall(FunctionalSetPointwise(eta, (Density){builtin->kernel, eta, components, builtin->fewest, builtin->most}));
  PetscCall(FunctionalSetName(eta, builtin->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const BuiltIn *FunctionalGetBuiltIn(Functional eta)
{
  const Density *density = FunctionalGetDensity(eta);

  for (const BuiltIn *builtin = FunctionalBuiltIns; density && builtin->name; builtin++)
    if (builtin->kernel == density->kernel) return builtin;
  return NULL;
}
