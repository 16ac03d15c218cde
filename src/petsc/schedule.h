/* Watches a trajectory that may recompute steps, to tell those from the steps of a run.

   One with strides or an offline schedule also plans for (T - t) / h steps, and cannot cope with another number. gamma makes that number unknown until the
   run is over. If the plan was wrong, the trajectory is filled again, from the first state, when the backward sweep first asks for it. */
#pragma once

#include "petsc/attach.h"

/* The TS has a trajectory, and is about to take the first step of a run. Collective. */
PETSC_INTERN PetscErrorCode ScheduleWatch(TS);
/* Whether it is the trajectory that calls TSStep() now */
PETSC_INTERN PetscErrorCode ScheduleIsRecomputing(TS, PetscBool *);
