static const char help[] = "Small ODEs that conserve or dissipate an entropy. Compare -ts_type rk with -ts_type rrk.\n\n";

#include "problems.h"

/* For a multirate method, the first half of the components is slow. */
static PetscErrorCode SetSplits(TS ts, Vec U)
{
  PetscBool multirate;
  PetscInt  n;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ts, &multirate, TSMPRK, TSRMPRK, ""));
  PetscCall(VecGetLocalSize(U, &n));
  for (int fast = 0; fast < 2 && multirate; fast++) {
    IS is;

    PetscCall(ISCreateStride(PETSC_COMM_WORLD, fast ? n - n / 2 : n / 2, fast ? n / 2 : 0, 1, &is));
    PetscCall(TSRHSSplitSetIS(ts, fast ? "fast" : "slow", is));
    PetscCall(ISDestroy(&is));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char       name[64]  = "pendulum";
  PetscBool  showerror = PETSC_FALSE, exactstart = PETSC_FALSE;
  const ODE *ode;
  PetscReal  before, after, t, error;
  PetscInt   steps;
  TS         ts;
  TSAdapt    adapt;
  Vec        U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscCall(ODERegisterTableaux());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "ODE example", NULL);
  PetscCall(PetscOptionsString("-problem", "conserved, dissipated, pendulum, oscillator, kepler or kepler_momentum", NULL, name, name, sizeof(name), NULL));
  PetscCall(PetscOptionsBool("-error", "Print the error at the end", NULL, showerror, &showerror, NULL));
  PetscCall(PetscOptionsBool("-exact_start", "Give a multistep method exact starting values", NULL, exactstart, &exactstart, NULL));
  PetscOptionsEnd();

  PetscCall(ODEFind(name, &ode));
  PetscCall(ODECreateTS(PETSC_COMM_WORLD, ode, &ts));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(ts));
  if (exactstart) PetscCall(ODEStartExactly(ode, ts));

  PetscCall(TSGetSolution(ts, &U));
  PetscCall(SetSplits(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &before));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &after));
  PetscCall(TSGetSolveTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative entropy change: %.3e\n", (double)((after - before) / PetscAbsReal(before))));
  if (showerror) {
    PetscCall(ODEError(ode, t, U, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
