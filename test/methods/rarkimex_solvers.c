/* The solvers and options of ARKIMEX under relaxation. ranks: 1 2 */
#include "runs.h"

#define BURGERS "-ts_type rarkimex -elements 12 -ts_dt 0.01 -ts_max_time 0.1 "
#define ADVDIFF "-ts_type rarkimex -cells 80 -ts_max_time 0.05 -ts_relax_estimate stages " /* auto would keep the steps of this decay */

/* Another way to solve the same stages gives the same run. */
static PetscErrorCode CheckSolver(RunFn *example, const char problem[], const char solver[])
{
  Run       usual, other;
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", problem));
  PetscCall(example(PETSC_COMM_WORLD, &usual));
  PetscCall(SetOptions("%s -snes_rtol 1e-11 -snes_stol 1e-13 %s", problem, solver));
  PetscCall(example(PETSC_COMM_WORLD, &other));
  PetscCall(Distance(usual.U, other.U, &distance));
  PetscCall(CheckBelow(distance, 1e-9, "%s: the state", solver));
  PetscCall(CheckBelow(other.track.gap, ROUNDING(1e-14), "%s: the entropy balance", solver));
  PetscCall(
    Check(THAT(other.track.steps == usual.track.steps) && THAT(!other.track.kept) && THAT(!other.rejections), "%s: the same steps, all relaxed", solver));
  if (strstr(solver, "-pc_type mg")) PetscCall(CheckBelow((PetscReal)other.krylov / other.newton, 10, "%s: iterations of a solve", solver));
  PetscCall(VecDestroy(&usual.U));
  PetscCall(VecDestroy(&other.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLoose(RunFn *example, const char problem[], const char name[])
{
  Run       tight, loose;
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", problem));
  PetscCall(example(PETSC_COMM_WORLD, &tight));
  PetscCall(SetOptions("%s -snes_rtol 1e-3 -ksp_rtol 0.1 -pc_type jacobi", problem));
  PetscCall(example(PETSC_COMM_WORLD, &loose));
  PetscCall(Distance(tight.U, loose.U, &distance));
  PetscCall(Check(THAT(distance > 1e-8) && THAT(distance < 1e-3) && THAT(2 * loose.track.kept < loose.track.steps),
                  "loose solves, %s: they move the state by %.3g, and most steps are relaxed", name, (double)distance));
  PetscCall(CheckBelow(loose.track.gap, ROUNDING(1e-14), "loose solves, %s: the entropy balance", name));
  if (strstr(problem, "conserve")) PetscCall(CheckBelow(loose.track.drift, ROUNDING(1e-14), "loose solves, %s: the entropy", name));
  PetscCall(VecDestroy(&tight.U));
  PetscCall(VecDestroy(&loose.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the central flux and no diffusion, the weighted entropy is conserved. */
static PetscErrorCode CheckFullyImplicit(const char tableau[], PetscReal order)
{
  Run run[2];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions(ADVDIFF "-ts_arkimex_fully_implicit -ts_arkimex_type %s -ts_dt %g -flux central -delta 0 -omega_weights -error", tableau,
                         i ? 0.00125 : 0.0025));
    PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &run[i]));
    PetscCall(VecDestroy(&run[i].U));
  }
  PetscCall(CheckAtLeast(PetscLog2Real(run[0].error / run[1].error), order - 0.2, "fully implicit %s: order", tableau));
  PetscCall(CheckBelow(run[0].track.drift, ROUNDING(1e-13), "fully implicit %s: entropy", tableau));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckSolver(RunAdvDiff, ADVDIFF, "-pc_type mg -pc_mg_levels 4"));
  PetscCall(CheckSolver(RunAdvDiff, ADVDIFF "-ts_arkimex_fully_implicit", "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin"));
  PetscCall(CheckSolver(RunAdvDiff, ADVDIFF, "-snes_type fas -snes_fas_levels 2 -fas_levels_snes_type newtonls"));
  PetscCall(CheckSolver(RunAdvDiff, ADVDIFF, "-snes_fd_color"));
  PetscCall(CheckSolver(RunAdvDiff, ADVDIFF, "-ts_arkimex_initial_guess_extrapolate"));
  PetscCall(CheckSolver(RunBurgers, BURGERS, "-snes_fd"));
  PetscCall(CheckSolver(RunBurgers, BURGERS, "-snes_fd_color"));
  PetscCall(CheckSolver(RunBurgers, BURGERS, "-snes_mf -ksp_rtol 1e-6"));
  PetscCall(CheckSolver(RunBurgers, BURGERS, "-snes_mf_operator -ksp_rtol 1e-6"));
  PetscCall(CheckSolver(RunBurgers, BURGERS "-ts_arkimex_type 2e", "-ts_arkimex_initial_guess_extrapolate"));
  PetscCall(CheckSolver(RunBurgers, BURGERS "-ts_arkimex_fully_implicit", "-snes_mf -ksp_rtol 1e-6"));

  PetscCall(CheckLoose(RunBurgers, BURGERS "-ts_arkimex_type 2e", "Burgers, 2e"));
  PetscCall(CheckLoose(RunBurgers, BURGERS "-flux es", "Burgers, 3, dissipative"));
  PetscCall(CheckLoose(RunBurgers, BURGERS "-ts_relax_estimate conserve", "Burgers, 3, conserve"));
  PetscCall(CheckLoose(RunAdvDiff, ADVDIFF, "advection-diffusion"));

  PetscCall(CheckFullyImplicit("2e", 2));
  PetscCall(CheckFullyImplicit("3", 3));
  PetscCall(TestEnd());
  return 0;
}
