/* What -citations lists. */
#pragma once

#include <petscrelax.h>

typedef enum {
  PAPER_RUNGE_KUTTA,
  PAPER_FSAL,
  PAPER_IMEX_MULTIRATE,
  PAPER_IMPLICIT_MULTIRATE,
  PAPER_MULTISTEP,
  PAPER_SEVERAL_INVARIANTS,
  PAPER_LOCAL_INEQUALITIES
} Paper;

PETSC_INTERN PetscErrorCode CitationsAdd(Paper);
PETSC_INTERN PetscErrorCode CitationsForget(void);
