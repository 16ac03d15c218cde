/* ARKIMEX, DIRK and ROSW have no getter for their order, weights or slopes. Their TSEvaluateStep() tells all three. */
#pragma once

#include "petsc/base.h"

#define UPDATE_MAX_SLOPES 64

/* A sum X += sum_i weight_i F_i in a base's final update. The array of vectors is the base's own. */
typedef struct {
  PetscInt  n;
  PetscReal weight[UPDATE_MAX_SLOPES]; /* for a step of size 1; only if n <= UPDATE_MAX_SLOPES */
  Vec      *F;
} UpdateSum;

/* The highest order at which the base can complete a step */
PETSC_INTERN PetscErrorCode BaseFindOrder(Base *, PetscInt *order);
/* From a stage callback, or before the first step: the first max sums of the update. n returns how many there are. */
PETSC_INTERN PetscErrorCode BaseFindUpdate(Base *, PetscInt order, PetscInt max, UpdateSum sums[], PetscInt *n);
