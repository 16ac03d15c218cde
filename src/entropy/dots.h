/* Inner products of whole vectors that share one reduction. Their results are set by TSRelaxDotsFinish(). */
#pragma once

#include "entropy/entropy.h"

#define DOTS_MAX (ENTROPY_MAX_TERMS + 3)

typedef struct {
  Entropy    entropy;
  PetscInt   n;
  PetscReal *result[DOTS_MAX];
  PetscReal  local[DOTS_MAX]; /* on host vectors: this rank's part */
  Vec        first[DOTS_MAX]; /* otherwise: the vector that began the reduction */
} Dots;

PETSC_INTERN PetscErrorCode TSRelaxDotsSetUp(Entropy);
/* xy = Re <X, Y>, and xz = Re <X, Z> unless Z is NULL */
PETSC_INTERN PetscErrorCode TSRelaxDotsAdd(Dots *, Vec X, Vec Y, PetscReal *xy, Vec Z, PetscReal *xz);
PETSC_INTERN PetscErrorCode TSRelaxDotsFinish(Dots *);

/* For host vectors: *result = the sum of local over the ranks */
static inline void TSRelaxDotsAddLocal(Dots *dots, PetscReal local, PetscReal *result)
{
  dots->local[dots->n]    = local;
  dots->result[dots->n++] = result;
}
