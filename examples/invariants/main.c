static const char help[] = "Small ODEs with several invariants. Compare -ts_type rk, -ts_type rrk -quantities 1, and -ts_type rrk.\n\n";

#include "systems.h"

static PetscErrorCode Report(TS ts, const PetscReal before[], PetscBool showerror)
{
  PetscReal after[SYSTEM_MAX_QUANTITIES], t, error;
  PetscInt  m, steps, kept;

  PetscFunctionBeginUser;
  PetscCall(SystemQuantities(ts, &m, after));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, &kept));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\nmissed: %" PetscInt_FMT "\n", (double)t, steps, kept));
  for (PetscInt k = 0; k < m; k++) {
    const char *name = "entropy";

    if (k) PetscCall(TSRelaxGetInvariantName(ts, k - 1, &name));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s change: %.3e\n", name, (double)(after[k] - before[k])));
  }
  if (!showerror) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SystemError(ts, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char      name[64]  = "rigid_body";
  PetscBool showerror = PETSC_FALSE;
  PetscInt  m         = PETSC_DECIDE;
  PetscReal before[SYSTEM_MAX_QUANTITIES];
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Invariants example", NULL);
  PetscCall(PetscOptionsString("-problem", "rigid_body, damped_body, kepler, circular_kepler or lotka_volterra", NULL, name, name, sizeof(name), NULL));
  PetscCall(PetscOptionsInt("-quantities", "How many to hold, the entropy included; all by default", NULL, m, &m, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the Euclidean error at the end", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();

  PetscCall(SystemCreateTS(PETSC_COMM_WORLD, name, m, &ts));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(SystemQuantities(ts, &m, before));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(Report(ts, before, showerror));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
