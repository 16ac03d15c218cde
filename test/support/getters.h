/* The public getters as functions that return the value, for use in a condition. */
#pragma once

#include <petscrelax.h>

#define GETTER(Type, Name, Get) \
  static inline Type Name(TS ts) \
  { \
    Type value; \
\
    PetscCallAbort(PETSC_COMM_SELF, Get(ts, &value)); \
    return value; \
  }

GETTER(PetscReal, TimeOf, TSGetTime)
GETTER(PetscReal, PreviousTimeOf, TSGetPrevTime)
GETTER(PetscReal, MaxTimeOf, TSGetMaxTime)
GETTER(PetscReal, StepSizeOf, TSGetTimeStep)
GETTER(PetscInt, StepsOf, TSGetStepNumber)
GETTER(PetscInt, RejectionsOf, TSGetStepRejections)
GETTER(PetscInt, SolverFailuresOf, TSGetSNESFailures)
GETTER(TSConvergedReason, ReasonOf, TSGetConvergedReason)
GETTER(Vec, SolutionOf, TSGetSolution)
GETTER(DM, DMOf, TSGetDM)
GETTER(PetscReal, GammaOf, TSRelaxGetGamma)
#undef GETTER

static inline PetscInt CounterOf(TS ts, TSRelaxCounter counter)
{
  PetscInt value;

  PetscCallAbort(PETSC_COMM_SELF, TSRelaxGetCounter(ts, counter, &value));
  return value;
}
