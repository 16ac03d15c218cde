#include "solve.h"

PetscErrorCode CreateODE(const char name[], TS *ts)
{
  const ODE *ode;
  TSAdapt    adapt;

  PetscFunctionBeginUser;
  PetscCall(ODEFind(name, &ode));
  PetscCall(ODECreateTS(PETSC_COMM_WORLD, ode, ts));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveODE(const char name[], Outcome *outcome)
{
  const ODE *ode;
  PetscReal  before, after;
  TS         ts;
  Vec        U;

  PetscFunctionBeginUser;
  PetscCall(ODEFind(name, &ode));
  PetscCall(CreateODE(name, &ts));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &before));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSRelaxComputeEntropy(ts, U, &after));
  *outcome = (Outcome){.time = ts->ptime, .drift = (after - before) / PetscAbsReal(before), .steps = ts->steps, .evaluations = ts->rhsfuncs};
  if (ode->exact) PetscCall(ODEError(ode, ts->ptime, U, &outcome->error));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
