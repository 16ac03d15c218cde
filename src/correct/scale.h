/* What the correctors share that look for a root of a residual near 1. */
#pragma once

#include "correct/corrector.h"

typedef struct {
  PetscReal lower, upper; /* on the root */
  PetscReal patience;     /* the drift that may gather before it is repaid, in units of the least that can be measured */
} Search;

/* Solves r, and repays drift if that is due. Fills the correction's outcome, root and miss, and returns the root to apply in gamma. */
PETSC_INTERN PetscErrorCode ScaleSolve(Residual *r, const Target *, Search, Correction *, PetscReal *gamma);
