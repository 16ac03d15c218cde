/* Solves a TS, and looks at its entropy after every step. All changes are relative to the initial value. */
#pragma once

#include "check.h"

typedef struct {
  PetscReal change;   /* of the entropy, at the end */
  PetscReal drift;    /* the largest size that this change had */
  PetscReal rise;     /* the largest increase in one step */
  PetscReal gap;      /* the largest distance between this change and the sum of the estimates */
  PetscReal gamma[2]; /* the least and the greatest */
  PetscReal sums;     /* the largest change at the end in the sum of one component */
  PetscReal time;
  PetscInt  steps, kept;
} Track;

/* This replaces the TS's monitors. */
PetscErrorCode TrackSolve(TS ts, Track *track);
