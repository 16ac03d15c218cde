/* Whole runs of the mimetic example's problems. */
#pragma once

#include "track.h"
#include "mimetic/problems.h"

/* Solves the problem that the options of SetOptions() name. The error may be NULL. */
static inline PetscErrorCode SolveMimetic(Track *track, PetscReal *error)
{
  MimeticProblem problem;

  PetscFunctionBeginUser;
  PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
  PetscCall(TrackSolve(problem.ts, track));
  if (error) PetscCall(MimeticError(&problem, track->time, error));
  PetscCall(MimeticProblemReset(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
