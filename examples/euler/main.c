/* A template for the use of a built-in entropy. requires: real */
static const char help[] = "A density wave of the 1D Euler equations, with an entropy-conservative flux. Compare -ts_type rk with -ts_type rrk.\n"
                           "The paper's method is -ts_type rlmm -ts_rlmm_type ssp43.\n\n";

#include "euler.h"

/* The sums of the three components and of the entropy */
static PetscErrorCode Totals(TS ts, Vec U, PetscReal totals[4])
{
  PetscFunctionBeginUser;
  PetscCall(VecStrideSumAll(U, totals));
  PetscCall(TSRelaxComputeEntropy(ts, U, &totals[3]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const names[] = {"mass", "momentum", "energy", "entropy"};
  PetscInt          cells = 100, local = 0, steps, unmet;
  PetscBool         showerror = PETSC_FALSE;
  PetscReal         before[4], after[4], t, error;
  TS                ts;
  TSAdapt           adapt;
  Vec               U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Euler example", NULL);
  PetscCall(PetscOptionsInt("-cells", "Grid points", NULL, cells, &cells, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the L2 error of the density at the end", NULL, showerror, &showerror, NULL));
  PetscCall(
    PetscOptionsInt("-local", "Hold an entropy inequality in each run of so many points, such as 10; 0 for the global balance", NULL, local, &local, NULL));
  PetscOptionsEnd();

  PetscCall(EulerCreateTS(PETSC_COMM_WORLD, cells, &ts));
  /* The flux conserves the entropy, so the stage form is the flux form. */
  PetscCall(TSRelaxSetLocalEntropy(ts, 3 * local, NULL, NULL));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSGetSolution(ts, &U));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(EulerExact(ts, t, U)); /* the options may have changed the gas */
  PetscCall(Totals(ts, U, before));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(ts, U));
  PetscCall(Totals(ts, U, after));
  PetscCall(TSGetSolveTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  for (int i = 0; i < 4; i++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative %s change: %.3e\n", names[i], (double)((after[i] - before[i]) / PetscAbsReal(before[i]))));
  PetscCall(TSRelaxGetLocalViolations(ts, &unmet, NULL));
  if (local) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "unmet cells: %" PetscInt_FMT "\n", unmet));
  if (showerror) {
    PetscCall(EulerError(ts, t, U, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
