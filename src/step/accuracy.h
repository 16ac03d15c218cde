/* What a correction does to the error of a step. Most of it rests on w = u_new - (u + h f_1), the step's departure from Euler's. */
#pragma once

#include "step/target.h"

/* The size of w in the adaptor's norm, from the last step in which it was measured */
typedef struct {
  PetscBool known;
  PetscBool ofstep; /* it is the size of the whole step, which IDT moves along */
  PetscReal size, h;
  PetscInt  age; /* in steps */
} Curvature;

/* Fills the target's first slope and its rate, by an evaluation if the candidate has none. That takes the space's second work vector. */
PETSC_INTERN PetscErrorCode AccuracyFindFirstSlope(const RelaxRun *, const Candidate *, Target *, PetscBool *found);
/* What a move by this multiple of w, or of the whole step, adds to the step's error. An error is in units of the adaptor's tolerance, and 0 without an
   adaptor that controls it. */
PETSC_INTERN PetscErrorCode AccuracyOfCorrection(const RelaxRun *, Curvature *, Candidate *, PetscReal amount, PetscBool ofstep, PetscReal *error);
/* Whether a move of this Euclidean length, in any direction, may add an error that is worth measuring */
PETSC_INTERN PetscErrorCode AccuracyDoubtsMove(const RelaxRun *, PetscReal length, PetscBool *doubts);
/* The error of such a move, to X */
PETSC_INTERN PetscErrorCode AccuracyOfState(const RelaxRun *, const Candidate *, Vec X, PetscReal *error);
/* Limits the next size to one at which the correction meets the tolerance, but not below least, and says whether this step stands. */
PETSC_INTERN PetscErrorCode AccuracyLimitStep(const RelaxRun *, Candidate *, PetscReal error, PetscReal least, PetscBool *accept);
/* Once there is drift that no harmless change of gamma repays, decides whether to repay it all the same, or to forgive it. */
PETSC_INTERN PetscErrorCode AccuracyReviewDrift(const RelaxRun *, Candidate *, Judgement *);
