/* A template for a problem whose entropy is neither conserved nor dissipated. */
static const char help[] = "Advection with inflow, by summation by parts, under a relaxed SSP multistep method. Watch the energy with -ts_relax_monitor.\n\n";

#include "inflow.h"

int main(int argc, char **argv)
{
  PetscInt  points    = 200, steps;
  PetscBool showerror = PETSC_FALSE;
  PetscReal t, energy, error;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Inflow example", NULL);
  PetscCall(PetscOptionsInt("-points", "Grid points, with both ends", NULL, points, &points, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the L2 error at the end", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();

  PetscCall(InflowCreateTS(PETSC_COMM_WORLD, points, &ts));
  PetscCall(TSSetType(ts, TSRLMM));
  PetscCall(TSRLMMSetType(ts, TSRLMMSSP32));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSGetSolution(ts, &U));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(ts, U));
  PetscCall(TSGetSolveTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(TSRelaxComputeEntropy(ts, U, &energy));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\nenergy: %.10f\n", (double)t, steps, (double)energy));
  if (showerror) {
    PetscCall(InflowError(ts, t, U, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
