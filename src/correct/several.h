/* The corrector for several functionals: the shortest move from the candidate's end, within a survey's directions and at fixed time, that meets all their
   targets. With the slopes as directions this is the quasi-orthogonal projection of Najafian and Vermeire. */
#pragma once

#include "correct/survey.h"

/* What a step should do to one functional */
typedef struct {
  PetscBool free;  /* it has no target in this step */
  PetscReal value; /* the target */
  PetscReal level; /* a miss of this size is rounding */
} Aim;

/* Uses the first n directions. nearest returns the best station, whether or not that meets the targets, and trials how many were visited. */
PETSC_INTERN PetscErrorCode SeveralSolve(Survey *, PetscInt n, const Aim[], Station *nearest, PetscInt *trials);
