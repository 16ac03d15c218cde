/* What a TS's nonlinear solver knows of the states that it may accept, and of how well it solves. */
#pragma once

#include "petsc/compat.h"

/* The bounds of TSVISetVariableBounds(), or NULL */
PETSC_INTERN PetscErrorCode SolverGetBounds(TS, Vec *lower, Vec *upper);
/* Whether the user's functions, at X with the slope 0, call SNESSetFunctionDomainError() on this rank. The other two vectors are work space.
   With imex the RHS function is left out, as it is where TSARKIMEX takes it explicitly. */
PETSC_INTERN PetscErrorCode SolverFindsDomainError(TS, PetscBool imex, PetscReal t, Vec X, Vec zero, Vec residual, PetscBool *error);
/* The tolerances on a stage's residual. Both are 0 for an explicit method. */
PETSC_INTERN PetscErrorCode SolverGetTolerances(TS, PetscReal *absolute, PetscReal *relative);

static inline PetscBool SolverIsUsed(TS ts)
{
  return (PetscBool)(ts->usessnes && ts->snes);
}
