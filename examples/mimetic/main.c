static const char help[] = "Advection, the wave equation and Burgers' equation with mimetic operators. Compare -ts_type rk with -ts_type rrk.\n"
                           "For an implicit or a Rosenbrock method, use -ts_type relax with -ts_relax_base_type bdf or rosw.\n\n";

#include "problems.h"

int main(int argc, char **argv)
{
  MimeticProblem    problem;
  PetscBool         showerror = PETSC_FALSE;
  PetscReal         energy[2], mass[2], t, error;
  PetscInt          steps;
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Mimetic example's output", NULL);
  PetscCall(PetscOptionsBool("-error", "Print the largest error of u at the end", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();
  PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
  if (problem.equation == MIMETIC_WAVE && problem.grid.order == 6 && !problem.grid.periodic)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "warning: the bounded wave operator of order 6 is unstable at any step size\n"));

  PetscCall(TSRelaxComputeEntropy(problem.ts, problem.U, &energy[0]));
  PetscCall(MimeticMass(&problem, &mass[0]));
  PetscCall(TSSolve(problem.ts, problem.U));
  PetscCall(TSRelaxComputeEntropy(problem.ts, problem.U, &energy[1]));
  PetscCall(MimeticMass(&problem, &mass[1]));

  PetscCall(TSGetConvergedReason(problem.ts, &reason));
  PetscCall(TSGetSolveTime(problem.ts, &t));
  PetscCall(TSGetStepNumber(problem.ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "reason: %s\ntime: %.15g\nsteps: %" PetscInt_FMT "\n", TSConvergedReasons[reason], (double)t, steps));
  if (problem.equation == MIMETIC_ADVECTION && !problem.grid.periodic && t > 3)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "warning: the pulse has reached the right end, which is held at 0 and lets nothing out\n"));
  if (problem.equation == MIMETIC_ADVECTION) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative mass change: %.3e\n", (double)((mass[1] - mass[0]) / mass[0])));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative energy change: %.3e\n", (double)((energy[1] - energy[0]) / energy[0])));
  if (showerror) {
    PetscCall(MimeticError(&problem, t, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(MimeticProblemReset(&problem));
  PetscCall(PetscFinalize());
  return 0;
}
