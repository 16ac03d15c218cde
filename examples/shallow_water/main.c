/* A template for systems of conservation laws. requires: real */
static const char help[] = "2D shallow water with an entropy-conservative flux. Compare -ts_type rk with -ts_type rrk.\n"
                           "For ParaView or VisIt, add -ts_monitor_solution_vtk water-%03d.vts\n\n";

#include "shallow_water.h"

/* The sums of h, hu, hv and the entropy */
static PetscErrorCode Totals(TS ts, Vec U, PetscReal totals[4])
{
  PetscFunctionBeginUser;
  PetscCall(VecStrideSumAll(U, totals));
  PetscCall(TSRelaxComputeEntropy(ts, U, &totals[3]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const names[] = {"mass", "x momentum", "y momentum", "entropy"};
  ShallowWater      problem = {.cells = 64, .gravity = 9.81, .dissipation = 0};
  PetscReal         before[4], after[4], t;
  PetscInt          steps;
  TS                ts;
  Vec               U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Shallow water example", NULL);
  PetscCall(PetscOptionsInt("-cells", "Cells in each direction", NULL, problem.cells, &problem.cells, NULL));
  PetscCall(PetscOptionsReal("-gravity", "Acceleration of gravity", NULL, problem.gravity, &problem.gravity, NULL));
  PetscCall(PetscOptionsReal("-dissipation", "0 conserves the entropy, 1 adds Rusanov's dissipation", NULL, problem.dissipation, &problem.dissipation, NULL));
  PetscOptionsEnd();

  PetscCall(ShallowWaterCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSRKSetType(ts, TSRK4));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSGetSolution(ts, &U));
  PetscCall(Totals(ts, U, before));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(ts, U));
  PetscCall(Totals(ts, U, after));
  PetscCall(TSGetSolveTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  for (int i = 0; i < 4; i++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative %s change: %.3e\n", names[i], (double)((after[i] - before[i]) / before[i])));

  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
