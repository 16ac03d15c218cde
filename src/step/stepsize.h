/* Step sizes and times. A stop is a time at which a step must end: the final time, a point of a time span, or an event's trial time. */
#pragma once

#include "step/method.h"

/* ts->time_step may show a size that was cut for a stop or scaled by gamma. The nominal size outlasts that, unless somebody sets another. */
typedef struct {
  PetscReal nominal;  /* of the step under way, or of the last one */
  PetscReal entry;    /* ts->time_step before that step, which a resize with rollback puts back */
  PetscReal next;     /* the nominal size of the next step, */
  PetscReal reported; /* for as long as ts->time_step has this value */

  /* Under TS_EXACTFINALTIME_STEPOVER, the final time is a stop if the unrelaxed steps would have ended on it. */
  PetscReal end;         /* of the last step */
  PetscReal shift;       /* how far relaxation has moved that from where the unrelaxed steps would be */
  PetscBool landsover;   /* the final time is a stop for this reason */
  PetscBool finished;    /* some step has reached a final time, so any further one belongs to another solve */
  PetscBool located;     /* the last step was the event handler's */
  PetscReal undisturbed; /* the next size, after the last step that was not */
} StepSize;

/* The size to take in place of the nominal one, so as to reach the next stop without a short step. stop may be NULL. */
PETSC_INTERN PetscReal StepSizeFit(const StepSize *, TS, PetscReal nominal, PetscReal *stop);
/* A step starts. */
PETSC_INTERN void StepSizeBegin(StepSize *, const RelaxRun *);
/* The step was accepted after a try of that size, and the adaptor's proposal is in ts->time_step. rejected says that the method cut the step itself. */
PETSC_INTERN void StepSizeAccept(StepSize *, TS, const Candidate *, const RelaxRecord *, PetscReal tried, PetscBool rejected);
/* The least size to go on with, for a goal that cannot tell whether a shorter step helps. The adaptor's proposal is in ts->time_step. */
PETSC_INTERN PetscReal StepSizeDeepestCut(TS, const Candidate *);
PETSC_INTERN void      StepSizeRollBack(StepSize *, TS);
/* Only a base that takes a starting step of its own does this. */
PETSC_INTERN PetscBool StepPassesStop(const Candidate *);
/* Where a step that is scaled by gamma in time ends */
PETSC_INTERN PetscReal StepEndTime(const Candidate *, PetscReal gamma);

/* Whether the step must keep the end t + h, and cannot be scaled by gamma in time. With gamma = 1 this asks whether it must whatever gamma is. */
PETSC_INTERN PetscBool StepKeepsItsEnd(const RelaxRun *, const Candidate *, PetscReal gamma);
