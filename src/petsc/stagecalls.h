/* Many applications refresh a context in their stage callbacks, and read it in their functions. An evaluation that is not one of the method's stages
   needs those callbacks too, and must not be the last that the application has heard of. So the method's own calls are noted during a step. */
#pragma once

#include "petsc/attach.h"

typedef struct _n_StageCalls *StageCalls;

/* Stands between the TS and the user's stage callbacks until StageCallsEnd(), which must be reached after an error too. *calls is NULL if there are none. */
PETSC_INTERN PetscErrorCode StageCallsBegin(TS, StageCalls *calls);
/* Repeats the method's last calls if others have followed them. The step began at the time start, and its length was scaled by stretch. */
PETSC_INTERN PetscErrorCode StageCallsRepeat(StageCalls, PetscReal start, PetscReal stretch);
PETSC_INTERN PetscErrorCode StageCallsEnd(StageCalls);
/* Runs the callbacks that the method runs before it evaluates a stage, for the state Y at the time t. Y stays as it is. */
PETSC_INTERN PetscErrorCode StageCallsAnnounce(TS, PetscReal t, Vec Y);
/* Replaces t with the time that the pre-stage callback last heard, if there is one. That serves an evaluation whose time hardly matters. */
PETSC_INTERN PetscErrorCode StageCallsGetTime(TS, PetscReal *t);
/* Forgets the vectors, and the method's habits. */
PETSC_INTERN PetscErrorCode StageCallsReset(TS);

/* What an application can ask the TS during a stage */
typedef struct {
  PetscReal t, h;
  Vec       solution;
} StepView;

/* Gives the TS these values, and returns the ones that it had. */
PETSC_INTERN StepView StepViewSwap(TS, StepView);
/* Whether a function has called SNESSetFunctionDomainError() on this rank. The flag is cleared, as it would fail the next solve. */
PETSC_INTERN PetscBool TakeDomainError(TS);
