static const char help[] = "Burgers' equation by discontinuous Galerkin spectral elements. The method comes from -ts_type alone. Compare\n"
                           "  -ts_type rk       with  -ts_type rrk\n"
                           "  -ts_type arkimex  with  -ts_type rarkimex\n"
                           "  -mesh graded -ts_type rrk  with  -mesh graded -ts_type rmprk\n"
                           "  -initial box -flux es -ts_rk_type 2a -violations -ts_type rk  with  the same and -ts_type rrk -local flux\n"
                           "A shock forms at t = 0.37. Over thousands of steps, IMEX methods with -flux ec need -central_split to be stable.\n\n";

#include "burgers.h"

int main(int argc, char **argv)
{
  PetscBool showerror = PETSC_FALSE, audit = PETSC_FALSE, list = PETSC_FALSE;
  PetscReal mass[2], entropy[2], t, dt = 0;
  PetscInt  steps;
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Burgers example", NULL);
  PetscCall(
    PetscOptionsBool("-error", "Print the L2 error of the time integration, against RK4 with a tiny step and no limiter", NULL, showerror, &showerror, NULL));
  PetscCall(PetscOptionsReal("-error_dt", "That step; 0 means 5e-6, or 2e-5 on a graded mesh", NULL, dt, &dt, NULL));
  PetscCall(PetscOptionsBool("-violations", "Count the elements that gain more entropy in a step than flows in", NULL, audit, &audit, NULL));
  PetscCall(PetscOptionsBool("-list_violations", "Also print the time, the place and the excess of each", NULL, list, &list, NULL));
  PetscOptionsEnd();

  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  if (audit || list) PetscCall(BurgersStartAudit(burgers, list));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[0], &entropy[0]));
  PetscCall(TSSolve(burgers->ts, burgers->Q));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[1], &entropy[1]));

  PetscCall(TSGetSolveTime(burgers->ts, &t));
  PetscCall(TSGetStepNumber(burgers->ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mass change: %.3e\n", (double)(mass[1] - mass[0])));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "entropy change: %.3e\n", (double)(entropy[1] - entropy[0])));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative entropy change: %.3e\n", (double)((entropy[1] - entropy[0]) / entropy[0])));
  if (audit || list) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "violations: %" PetscInt_FMT "\n", burgers->audit.violations));
  if (showerror) {
    PetscReal error;
    Vec       reference;

    PetscCall(BurgersReference(burgers, t, dt, &reference));
    PetscCall(BurgersError(burgers, reference, &error));
    PetscCall(VecDestroy(&reference));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(BurgersDestroy(&burgers));
  PetscCall(PetscFinalize());
  return 0;
}
