/* The implicit stage of a stepper of our own: G(t, Y, (Y - Z) / diagonal) = 0, solved by the TS's SNES. */
#pragma once

#include "petsc/attach.h"

typedef struct {
  PetscReal t, diagonal;
  Vec       Z;
  Vec       slope; /* is overwritten with (Y - Z) / diagonal for each Y that the solver tries */
  PetscBool imex;  /* the equation leaves the RHS function out */
} ImplicitStage;

/* Makes the TS's SNES evaluate such stages. A type's constructor calls it. */
PETSC_INTERN PetscErrorCode StageSolverCreate(TS);
/* Solves from the guess in Y. TSAdaptCheckStage() then tells whether that worked. */
PETSC_INTERN PetscErrorCode StageSolverSolve(TS, const ImplicitStage *, Vec Y);
PETSC_INTERN PetscErrorCode StageSolverReset(TS);
/* stage->slope = (Y - Z) / diagonal */
PETSC_INTERN PetscErrorCode ImplicitStageSlope(const ImplicitStage *, Vec Y);
