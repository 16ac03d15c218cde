static const char help[] = "Advection with a varying speed, and diffusion. The method comes from the options alone:\n"
                           "  -ts_type rarkimex (the default) or arkimex: diffusion is implicit\n"
                           "  -ts_type rrk, rk, bdf, ...: one RHS, with its Jacobian\n"
                           "  -ts_type rmprk or mprk, with -ts_mprk_type and -ts_use_splitrhsfunction: the middle is fast\n"
                           "  -ts_type rmprk -ts_rmprk_implicit_type astable, with -ts_rmprk_ratio: the same, and diffusion is implicit\n\n";

#include "advdiff.h"

int main(int argc, char **argv)
{
  PetscBool showerror = PETSC_FALSE;
  PetscReal mass[2], entropy[2], t, largest;
  PetscInt  steps;
  AdvDiff  *problem;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Advection-diffusion example", NULL);
  PetscCall(PetscOptionsBool("-error", "Print the L2 error of the time integration, against the matrix exponential", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();

  PetscCall(AdvDiffCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[0], &entropy[0]));
  PetscCall(TSSolve(problem->ts, problem->U));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[1], &entropy[1]));

  PetscCall(TSGetSolveTime(problem->ts, &t));
  PetscCall(TSGetStepNumber(problem->ts, &steps));
  PetscCall(VecNorm(problem->U, NORM_INFINITY, &largest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\nmax |u|: %.5e\n", (double)t, steps, (double)largest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mass change: %.3e\nentropy change: %.3e\n", (double)(mass[1] - mass[0]), (double)(entropy[1] - entropy[0])));
  if (showerror) {
    PetscReal error;
    Vec       exact;

    PetscCall(AdvDiffExact(problem, t, &exact));
    PetscCall(AdvDiffError(problem, exact, &error));
    PetscCall(VecDestroy(&exact));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(AdvDiffDestroy(&problem));
  PetscCall(PetscFinalize());
  return 0;
}
