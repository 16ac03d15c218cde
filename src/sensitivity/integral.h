/* Cost integrals over a Runge-Kutta step. Each grows by (t_new - t) R, where R = sum_i b_i r(t + c_i h, Y_i). */
#pragma once

#include "sensitivity/stages.h"

typedef struct {
  TS           quadrature; /* NULL if there is no integral to differentiate */
  PetscInt     n;
  PetscBool    forced; /* the step's time varies, and r depends on it */
  PetscScalar *R;      /* 0 where the step's times cannot vary */
  Vec          work[2];

  /* At one stage. The matrices have a column for each integral. */
  PetscReal    weight; /* (t_new - t) b_i; the rest holds only if it is not 0 */
  Mat          Ru, Rp; /* Rp may be NULL */
  PetscScalar *Rt;
} Integrals;

/* For the first n integrals of the TS's quadrature, if it has one */
PETSC_INTERN PetscErrorCode IntegralsCreate(TS, PetscInt n, Integrals *);
PETSC_INTERN PetscErrorCode IntegralsDestroy(Integrals *);
PETSC_INTERN PetscErrorCode IntegralsLinearize(Integrals *, const LinearStep *);
PETSC_INTERN PetscErrorCode IntegralsLinearizeStage(Integrals *, const LinearStep *, PetscInt i);
/* Adds the step whose stages the TS holds to the integrals themselves. */
PETSC_INTERN PetscErrorCode IntegralAddStep(TS, const RelaxRecord *);
