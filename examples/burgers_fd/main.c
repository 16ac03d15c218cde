/* A template for a dissipative problem on a DMDA. */
static const char help[] = "Burgers' equation by finite differences, under a relaxed SSP multistep method. Compare -ts_relax_mode none and projection.\n\n";

#include "burgers_fd.h"

int main(int argc, char **argv)
{
  const char *const fluxes[]  = {"ec", "central"};
  BurgersFD         problem   = {.cells = 50, .epsilon = 0.01};
  PetscInt          flux      = 0, steps;
  PetscBool         showerror = PETSC_FALSE;
  PetscReal         mass[2], energy[2], t, error, excess;
  TS                ts;
  Vec               U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Finite-difference Burgers example", NULL);
  PetscCall(PetscOptionsInt("-cells", "Grid points", NULL, problem.cells, &problem.cells, NULL));
  PetscCall(PetscOptionsEList("-flux", "The flux to which dissipation is added: energy-conservative or central", NULL, fluxes, 2, fluxes[flux], &flux, NULL));
  PetscCall(PetscOptionsReal("-epsilon", "The dissipation", NULL, problem.epsilon, &problem.epsilon, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the errors of time stepping at the end", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();
  problem.central = (PetscBool)(flux == 1);

  PetscCall(BurgersFDCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSSetType(ts, TSRLMM));
  PetscCall(TSRLMMSetType(ts, TSRLMMSSP32));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSGetSolution(ts, &U));
  PetscCall(BurgersFDTotals(ts, U, &mass[0], &energy[0]));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(ts, U));
  PetscCall(BurgersFDTotals(ts, U, &mass[1], &energy[1]));
  PetscCall(TSGetSolveTime(ts, &t));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mass change: %.3e\nenergy change: %.3e\n", (double)(mass[1] - mass[0]), (double)(energy[1] - energy[0])));
  if (showerror) {
    PetscCall(BurgersFDError(ts, t, U, &error, &excess));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "excess energy: %.3e\nerror: %.6e\n", (double)excess, (double)error));
  }

  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(PetscFinalize());
  return 0;
}
