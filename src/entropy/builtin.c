/* The built-in pointwise entropies. Each returns NaN outside its domain, and reads the real part of a complex state. */
#include "entropy/entropy.h"
#include "entropy/simd.h"

/* exp u */
PetscErrorCode TSRelaxKernelExp(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[],
                                PetscScalar gradient[], PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) gradient[p] = eta[p] = PetscExpReal(PetscRealPart(u[p]));
  return PETSC_SUCCESS;
}

/* u log u. At u = 0 the density is 0, and the gradient is large but finite, so that an entry that stays 0 adds nothing. */
PetscErrorCode TSRelaxKernelBoltzmann(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[],
                                      PetscScalar gradient[], PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    const PetscReal x = PetscRealPart(u[p]), logx = x >= 0 ? PetscLogReal(x > 0 ? x : 1 / PETSC_MAX_REAL) : NAN;

    eta[p]      = x * logx;
    gradient[p] = logx + 1;
  }
  return PETSC_SUCCESS;
}

/* The total energy |m|^2 / 2h + g h^2 / 2 of the state (h, m), over a flat bottom. */
SIMD_INLINE void ShallowWaterBody(PetscInt n, const PetscInt nc, PetscReal g, const PetscScalar *restrict u, PetscReal *restrict eta,
                                  PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++) {
    const PetscReal h = PetscRealPart(u[p * nc]), inverse = 1 / (h > 0 ? h : NAN);
    PetscReal       kinetic = 0;

    for (PetscInt c = 1; c < nc; c++) {
      const PetscReal v = PetscRealPart(u[p * nc + c]) * inverse;

      gradient[p * nc + c] = v;
      kinetic += v * v / 2;
    }
    gradient[p * nc] = g * h - kinetic;
    eta[p]           = h * (kinetic + g * h / 2);
  }
}

SIMD_CLONES static void ShallowWater(PetscInt n, PetscInt nc, PetscReal g, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[])
{
  if (nc == 2) ShallowWaterBody(n, 2, g, u, eta, gradient);
  else ShallowWaterBody(n, 3, g, u, eta, gradient);
}

PetscErrorCode TSRelaxKernelShallowWater(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                         void *ctx)
{
  ShallowWater(n, nc, ((Entropy)ctx)->gravity, u, eta, gradient);
  return PETSC_SUCCESS;
}

/* -rho s / (kappa - 1), with s = log p - kappa log rho, of the state (rho, m, E) of an ideal gas whose ratio of specific heats is kappa. */
PetscErrorCode TSRelaxKernelEuler(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                  void *ctx)
{
  const PetscReal kappa = ((Entropy)ctx)->heatratio;

  for (PetscInt p = 0; p < n; p++, u += nc, gradient += nc) {
    const PetscReal rho     = PetscRealPart(u[0]);
    PetscReal       kinetic = 0, pressure, s;

    for (PetscInt c = 1; c < nc - 1; c++) kinetic += PetscSqr(PetscRealPart(u[c]));
    kinetic /= 2 * rho;
    pressure    = (kappa - 1) * (PetscRealPart(u[nc - 1]) - kinetic);
    s           = rho > 0 && pressure > 0 ? PetscLogReal(pressure) - kappa * PetscLogReal(rho) : NAN;
    eta[p]      = -rho * s / (kappa - 1);
    gradient[0] = (kappa - s) / (kappa - 1) - kinetic / pressure;
    for (PetscInt c = 1; c < nc - 1; c++) gradient[c] = PetscRealPart(u[c]) / pressure;
    gradient[nc - 1] = -rho / pressure;
  }
  return PETSC_SUCCESS;
}
