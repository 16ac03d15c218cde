/* The built-in pointwise entropies. Each returns NaN outside its domain, and reads the real part of a complex state.
   With a constant number of components, the compiler vectorises the loops over points. */
#pragma once

#include "entropy/simd/elementary.h"

SIMD_INLINE void WeighPoints(PetscInt n, const PetscInt nc, const PetscScalar *restrict w, PetscReal *restrict eta, PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++, gradient += nc) {
    eta[p] *= PetscRealPart(w[p]);
    for (PetscInt c = 0; c < nc; c++) gradient[c] *= PetscRealPart(w[p]);
  }
}

SIMD_KERNEL void SIMD_NAME(Weigh)(PetscInt n, PetscInt nc, const PetscScalar w[], PetscReal eta[], PetscScalar gradient[])
{
  if (nc == 1) WeighPoints(n, 1, w, eta, gradient);
  else if (nc == 2) WeighPoints(n, 2, w, eta, gradient);
  else if (nc == 3) WeighPoints(n, 3, w, eta, gradient);
  else if (nc == 4) WeighPoints(n, 4, w, eta, gradient);
  else WeighPoints(n, nc, w, eta, gradient);
}

/* exp u */
SIMD_KERNEL void SIMD_NAME(Exp)(PetscInt n, PETSC_UNUSED PetscInt nc, PETSC_UNUSED PetscReal parameter, const PetscScalar *restrict u, PetscReal *restrict eta,
                                PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++) eta[p] = PetscRealPart(u[p]);
  Exps(n, eta);
  for (PetscInt p = 0; p < n; p++) gradient[p] = eta[p];
}

/* u log u. At u = 0 the density is 0, and the gradient is large but finite, so that an entry that stays 0 adds nothing. */
SIMD_KERNEL void SIMD_NAME(Boltzmann)(PetscInt n, PETSC_UNUSED PetscInt nc, PETSC_UNUSED PetscReal parameter, const PetscScalar *restrict u,
                                      PetscReal *restrict eta, PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++) eta[p] = PetscRealPart(u[p]) == 0 ? 4 / PETSC_MAX_REAL : PetscRealPart(u[p]);
  Logs(n, eta);
  for (PetscInt p = 0; p < n; p++) {
    gradient[p] = eta[p] + 1;
    eta[p] *= PetscRealPart(u[p]);
  }
}

/* The total energy |m|^2 / 2h + g h^2 / 2 of the state (h, m), over a flat bottom. */
SIMD_INLINE void ShallowWaterPoints(PetscInt n, const PetscInt nc, PetscReal g, const PetscScalar *restrict u, PetscReal *restrict eta,
                                    PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++) eta[p] = PetscRealPart(u[p * nc]) > 0 ? PetscRealPart(u[p * nc]) : NAN;
  for (PetscInt p = 0; p < n; p++, u += nc, gradient += nc) {
    const PetscReal h = PetscRealPart(u[0]), inverse = 1 / eta[p];
    PetscReal       kinetic = 0;

    for (PetscInt c = 1; c < nc; c++) {
      const PetscReal v = PetscRealPart(u[c]) * inverse;

      gradient[c] = v;
      kinetic += v * v / 2;
    }
    gradient[0] = g * h - kinetic;
    eta[p]      = h * (kinetic + g * h / 2);
  }
}

SIMD_KERNEL void SIMD_NAME(ShallowWater)(PetscInt n, PetscInt nc, PetscReal g, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[])
{
  if (nc == 2) ShallowWaterPoints(n, 2, g, u, eta, gradient);
  else ShallowWaterPoints(n, 3, g, u, eta, gradient);
}

/* -rho s / (kappa - 1), with s = log p - kappa log rho, of the state (rho, m, E) of an ideal gas whose ratio of specific heats is kappa. */
SIMD_INLINE void EulerPoints(PetscInt n, const PetscInt nc, PetscReal kappa, const PetscScalar *restrict u, PetscReal *restrict eta,
                             PetscScalar *restrict gradient)
{
  const PetscReal heat = 1 / (kappa - 1);
  PetscReal       logrho[KERNEL_RUN], logp[KERNEL_RUN], kinetic[KERNEL_RUN], inverse[KERNEL_RUN];

  for (PetscInt p = 0; p < n; p++) {
    PetscReal square = 0;

    for (PetscInt c = 1; c < nc - 1; c++) square += PetscSqr(PetscRealPart(u[p * nc + c]));
    logrho[p]  = PetscRealPart(u[p * nc]);
    kinetic[p] = square / (2 * logrho[p]);
    logp[p]    = (kappa - 1) * (PetscRealPart(u[p * nc + nc - 1]) - kinetic[p]);
    inverse[p] = 1 / logp[p];
  }
  Logs(n, logrho);
  Logs(n, logp);
  for (PetscInt p = 0; p < n; p++, u += nc, gradient += nc) {
    const PetscReal rho = PetscRealPart(u[0]), s = logp[p] - kappa * logrho[p];

    eta[p]      = -rho * s * heat;
    gradient[0] = (kappa - s) * heat - kinetic[p] * inverse[p];
    for (PetscInt c = 1; c < nc - 1; c++) gradient[c] = PetscRealPart(u[c]) * inverse[p];
    gradient[nc - 1] = -rho * inverse[p];
  }
}

SIMD_KERNEL void SIMD_NAME(Euler)(PetscInt n, PetscInt nc, PetscReal kappa, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[])
{
  if (nc == 3) EulerPoints(n, 3, kappa, u, eta, gradient);
  else if (nc == 4) EulerPoints(n, 4, kappa, u, eta, gradient);
  else EulerPoints(n, 5, kappa, u, eta, gradient);
}
