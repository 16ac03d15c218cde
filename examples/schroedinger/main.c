static const char help[] = "A soliton of the nonlinear Schroedinger equation, whose mass and energy are both held. Compare -ts_type arkimex with\n"
                           "-ts_type rarkimex, and with -ts_relax_invariants none.\n\n";

#include "nls.h"

/* The mass, and the energy unless the options have removed it */
static PetscErrorCode Totals(TS ts, PetscInt *n, PetscReal totals[2])
{
  Vec U;

  PetscFunctionBeginUser;
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(TSRelaxGetNumInvariants(ts, n));
  PetscCall(TSRelaxComputeEntropy(ts, U, &totals[0]));
  if (*n) PetscCall(TSRelaxComputeInvariant(ts, 0, U, &totals[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscBool showerror = PETSC_FALSE, imex = PETSC_TRUE;
  PetscInt  points    = 48, steps, missed, n;
  PetscReal amplitude = 1, before[2] = {0, 0}, after[2] = {0, 0}, t, error;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Schroedinger example", NULL);
  PetscCall(PetscOptionsInt("-points", "Grid points", NULL, points, &points, NULL));
  PetscCall(PetscOptionsReal("-amplitude", "Of the initial sech(x)", NULL, amplitude, &amplitude, NULL));
  PetscCall(PetscOptionsBool("-imex", "Make the second difference implicit; turn it off for rk and rrk", NULL, imex, &imex, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the L2 error of the time integration", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();

  PetscCall(NLSCreateTS(PETSC_COMM_WORLD, points, amplitude, imex, &ts));
  PetscCall(TSSetType(ts, imex ? TSRARKIMEX : TSRRK));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(Totals(ts, &n, before));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(Totals(ts, &n, after));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, &missed));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\nmissed: %" PetscInt_FMT "\n", (double)t, steps, missed));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mass change: %.3e\n", (double)(after[0] - before[0])));
  if (n) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "energy change: %.3e\n", (double)(after[1] - before[1])));
  if (showerror) {
    PetscCall(NLSError(ts, amplitude, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
