/* The built-in pointwise entropies. Each returns NaN outside its domain, and reads the real part of a complex state.
   With a constant number of components, the compiler vectorises the loops over points. */
#pragma once

#include "kernels/elementary.h"

SIMD_INLINE void WeighPoints(PetscInt n, const PetscInt nc, const PetscScalar *restrict w, PetscReal *restrict eta, PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++, gradient += nc) {
    const PetscReal weight = PetscRealPart(w[p]);

    /* A point of weight zero, such as a ghost cell, may hold a state outside the density's domain. */
    eta[p] = weight != 0 ? weight * eta[p] : 0;
    for (PetscInt c = 0; c < nc; c++) gradient[c] = weight != 0 ? weight * gradient[c] : 0;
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

#define MAX_DIMENSIONS 3

/* A run of points of an ideal gas, one array for each quantity */
typedef struct {
  PetscReal rho[KERNEL_RUN], volume[KERNEL_RUN], temperature[KERNEL_RUN]; /* rho, 1 / rho, p / rho */
  PetscReal velocity[MAX_DIMENSIONS][KERNEL_RUN], kinetic[KERNEL_RUN];    /* v, |v|^2 / 2 */
  PetscReal s[KERNEL_RUN];
} Gas;

/* The logarithms take most of the time. For molecules with 3 or 5 degrees of freedom, kappa - 1 = 2 / freedom, and s = log(T^freedom / rho^2) / freedom
   needs one. Returns whether that serves: the power must be far from overflow and underflow, and the state valid. */
SIMD_INLINE PetscBool EntropyByOneLog(PetscInt n, const int freedom, PetscReal kappa, Gas *restrict gas)
{
  const PetscReal most = PetscDefined(USE_REAL_SINGLE) ? PetscRealConstant(1e4) : PetscRealConstant(1e30), least = 1 / most;
  PetscInt64      inside = 0;

  if (PetscAbsReal((kappa - 1) * freedom - 2) > 2 * freedom * PETSC_MACHINE_EPSILON) return PETSC_FALSE;
  for (PetscInt p = 0; p < n; p++) {
    const PetscReal T = gas->temperature[p], volume = gas->volume[p], root = freedom == 3 ? T * volume : T * T * volume;

    inside += (T > least) & (T < most) & (volume > least) & (volume < most);
    gas->s[p] = root * root * T;
  }
  if (inside < n) return PETSC_FALSE;
  ScaledLogs(n, (PetscReal)1 / freedom, gas->s);
  return PETSC_TRUE;
}

/* s = log p - kappa log rho = log T + (kappa - 1) log(1 / rho). The volume is lost. */
SIMD_KERNEL void SIMD_NAME(GasEntropy)(PetscInt n, PetscReal kappa, Gas *restrict gas)
{
  if (EntropyByOneLog(n, 5, kappa, gas) || EntropyByOneLog(n, 3, kappa, gas)) return;
  for (PetscInt p = 0; p < n; p++) gas->s[p] = gas->temperature[p];
  Logs(n, gas->s);
  Logs(n, gas->volume);
  for (PetscInt p = 0; p < n; p++) gas->s[p] += (kappa - 1) * gas->volume[p];
}

/* -rho s / (kappa - 1), of the state (rho, m, E) of an ideal gas whose ratio of specific heats is kappa. */
SIMD_INLINE void EulerPoints(PetscInt n, const PetscInt nc, PetscReal kappa, const PetscScalar *restrict u, PetscReal *restrict eta,
                             PetscScalar *restrict gradient)
{
  const PetscReal heat = 1 / (kappa - 1);
  Gas             gas;

  for (PetscInt p = 0; p < n; p++, u += nc) {
    const PetscReal volume = 1 / PetscRealPart(u[0]);
    PetscReal       square = 0;

    for (PetscInt c = 0; c < nc - 2; c++) {
      gas.velocity[c][p] = PetscRealPart(u[c + 1]) * volume;
      square += PetscSqr(gas.velocity[c][p]);
    }
    gas.rho[p]         = PetscRealPart(u[0]);
    gas.volume[p]      = volume;
    gas.kinetic[p]     = square / 2;
    gas.temperature[p] = (kappa - 1) * (PetscRealPart(u[nc - 1]) * volume - square / 2);
  }
  SIMD_NAME(GasEntropy)(n, kappa, &gas);
  for (PetscInt p = 0; p < n; p++, gradient += nc) {
    const PetscReal inverse = 1 / gas.temperature[p];

    eta[p]      = -gas.rho[p] * gas.s[p] * heat;
    gradient[0] = (kappa - gas.s[p]) * heat - gas.kinetic[p] * inverse;
    for (PetscInt c = 0; c < nc - 2; c++) gradient[c + 1] = gas.velocity[c][p] * inverse;
    gradient[nc - 1] = -inverse;
  }
}

SIMD_KERNEL void SIMD_NAME(Euler)(PetscInt n, PetscInt nc, PetscReal kappa, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[])
{
  if (nc == 3) EulerPoints(n, 3, kappa, u, eta, gradient);
  else if (nc == 4) EulerPoints(n, 4, kappa, u, eta, gradient);
  else EulerPoints(n, 5, kappa, u, eta, gradient);
}
