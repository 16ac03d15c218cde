/* One-pass kernels on host arrays of n real numbers. The weights w may be NULL, which means 1. Sums are local to the rank. */
#pragma once

#include "compat.h"

#define KERNEL_MAX_STAGES 16
#define REALS_PER_SCALAR  ((PetscInt)(sizeof(PetscScalar) / sizeof(PetscReal)))

/* sum w x y */
PETSC_INTERN PetscReal TSRelaxKernelDot(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[]);

/* With d = v - u: sums = <u, u>, <u, d>, <d, d> */
PETSC_INTERN void TSRelaxKernelLine(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3]);

/* v += delta (v - u) */
PETSC_INTERN void TSRelaxKernelStretch(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[]);

/* Ends an explicit Runge-Kutta step, u += d with d = sum_i hb_i f_i. Returns the sums of TSRelaxKernelLine(), and production_i = <Y_i, f_i>.
   The stages Y_i = u + sum_j hA_ij f_j are rebuilt in registers, which is cheaper than reading them. */
PETSC_INTERN void TSRelaxKernelRungeKutta(PetscInt n, const PetscReal w[], PetscInt s, const PetscReal hA[], const PetscReal hb[], const PetscReal *const f[],
                                          PetscReal u[], PetscReal sums[3], PetscReal production[]);
