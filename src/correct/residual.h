/* The residual r(gamma) = eta(U + gamma (V - U)) - reference - gamma e, its rounding errors, and its root near 1. */
#pragma once

#include "functional/functional.h"

typedef struct {
  PetscReal value;   /* the rounding error of eta itself */
  PetscReal typical; /* the usual rounding error of r */
  PetscReal bound;   /* a generous bound on the rounding error of r */
  PetscReal floor;   /* the least that typical may be, whatever the sample */
} Roundoff;

typedef struct {
  Functional eta;
  Segment    segment;
  PetscReal  reference, e;
  PetscReal  r0;          /* r(0), which only a quadratic functional uses */
  Sample     sample;      /* the latest one */
  PetscReal  at;          /* its gamma */
  Roundoff   roundoff;    /* of that sample */
  PetscInt   evaluations; /* samples that were taken after the first */
} Residual;

typedef struct {
  PetscBool found;
  PetscReal gamma, residual, derivative; /* r and r' at gamma */
} Root;

/* residual.c */
/* Takes the global sample at gamma = at. size is a known lower bound on the size of eta's terms. With exactstep, the sample came from the increment
   itself, and not from V - U. */
PETSC_INTERN void ResidualSetSample(Residual *, const Sample *, PetscReal at, PetscReal size, PetscBool exactstep);
/* derivative may be NULL. It means nothing for a functional without a gradient. */
PETSC_INTERN PetscErrorCode ResidualEvaluate(Residual *, PetscReal gamma, PetscReal *value, PetscReal *derivative);
/* eta(V) - reference. r(1) + e would lose it beside the huge estimate of a stiff step. */
PETSC_INTERN PetscErrorCode ResidualPlainChange(Residual *, PetscReal *change);

/* noise.c */
PETSC_INTERN PetscErrorCode ResidualEstimateNoise(Residual *, PetscReal *noise, PetscBool *consistent);

/* root.c */
PETSC_INTERN PetscErrorCode ResidualSolve(Residual *, PetscReal lower, PetscReal upper, Root *);
