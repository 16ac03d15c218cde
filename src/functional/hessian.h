/* Second derivatives of a functional, as the change of a gradient along a direction. */
#pragma once

#include "functional/functional.h"

/* Whether the functional is quadratic or built in, so that its Hessian is known */
PETSC_INTERN PetscBool FunctionalHasHessian(Functional);
/* HV = eta''(U) V, for such a functional */
PETSC_INTERN PetscErrorCode FunctionalHessianProduct(Functional, Vec U, Vec V, Vec HV);

/* A vector that depends on the state, such as a gradient */
typedef struct {
  TSRelaxGradientFn *function;
  void              *ctx;
} Field;

/* The functional's gradient */
PETSC_INTERN Field FunctionalGradientField(Functional);
/* DV = the field's derivative at U along V, by a central difference that goes no further than U +- reach V. X is like U and work like DV; both are lost. */
PETSC_INTERN PetscErrorCode FieldDifference(TS, Field, Vec U, Vec V, PetscReal reach, Vec X, Vec work, Vec DV);
