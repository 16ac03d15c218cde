/* The partial derivative by time of a TS's right-hand side. It serves the equations and the cost integrand, which is that of the quadrature TS. */
#pragma once

#include "step/method.h"

typedef struct {
  PetscBool                autonomous; /* as the user has declared */
  TSRelaxTimeDerivativeFn *function;   /* the user's, or NULL */
  void                    *ctx;
  PetscBool                seen; /* two evaluations at one state have differed */
} TimeDependence;

PETSC_INTERN PetscErrorCode TimeDependenceGet(TS, TimeDependence **);
/* Whether the right-hand side depends on time during the step, which starts at U. The two vectors are like its value, and are lost. */
PETSC_INTERN PetscErrorCode TimeDerivativeIsNeeded(TS, const RelaxRecord *, Vec U, Vec work[2], PetscBool *);
/* Ft = the derivative at the stage Y, whose time is t + c h. work is like Ft, and is lost. */
PETSC_INTERN PetscErrorCode TimeDerivativeCompute(TS, const RelaxRecord *, PetscReal c, Vec Y, Vec work, Vec Ft);
