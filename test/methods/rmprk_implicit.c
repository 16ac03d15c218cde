/* The implicit extensions of the multilevel scheme. ranks: 1 2 3 */
#include "advection_diffusion/advdiff.h"
#include "multirate.h"
#include "refined.h"
#include "track.h"

#define TIGHT "-snes_rtol 1e-13 -snes_stol 1e-14 -ksp_rtol 1e-10"

/* u' = z u, all of it stiff */
static PetscErrorCode Linear(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *z)
{
  return VecWAXPY(F, -*(const PetscReal *)z, U, Udot);
}

static PetscErrorCode Still(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return VecZeroEntries(F);
}

static PetscErrorCode TestStabilityFunction(TSRMPRKImplicitType type, PetscInt levels)
{
  Refined   grid   = {.dim = 1, .n = 24, .levels = levels, .function = REFINED_WHOLE};
  PetscReal lambda = -7 / REFINED_STEP, distance;
  PetscInt  solves;
  Vec       X;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "-ts_relax_mode none -ts_rmprk_implicit_type %s -snes_type ksponly -ksp_rtol 1e-12", TSRMPRKImplicitTypes[type]));
  PetscCall(TSSetRHSFunction(grid.ts, NULL, Still, NULL));
  PetscCall(TSSetIFunction(grid.ts, NULL, Linear, &lambda));
  PetscCall(VecDuplicate(grid.U, &X));
  PetscCall(VecAXPBY(X, type == TS_RMPRK_IMPLICIT_ASTABLE ? (PetscReal)-5 / 9 : (PetscReal)1 / 8, 0, grid.U));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSGetSNESIterations(grid.ts, &solves));
  PetscCall(Distance(grid.U, X, &distance));
  PetscCall(CheckBelow(distance, 1e-6, "%s, %" PetscInt_FMT " levels: R(-7), with a Jacobian by differences", TSRMPRKImplicitTypes[type], levels));
  PetscCall(Check(solves == 1, "one solve in a step"));
  PetscCall(VecDestroy(&X));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestTelescoped(void)
{
  Refined   grid = {.dim = 1, .n = 36, .levels = 3, .unsteady = PETSC_TRUE, .stiffness = PetscRealConstant(0.02)}, other = grid;
  PetscReal order, distance, mass, entropy;

  PetscFunctionBeginUser;
  if (Serial()) {
    PetscCall(RefinedOrder(grid, TIGHT " -ts_relax_mode none", REFINED_STEP / 4, &order));
    PetscCall(CheckNear(order, 2, 0.1, "three levels, A-stable: order"));
    PetscCall(RefinedOrder(grid, TIGHT, REFINED_STEP / 4, &order));
    PetscCall(CheckNear(order, 2, 0.1, "three levels, A-stable, relaxed: order"));
  }
  other.function = REFINED_WHOLE;
  PetscCall(RefinedCompare(grid, TIGHT, other, TIGHT, &distance));
  PetscCall(CheckBelow(distance, ROUNDING(1e-11), "skipping slopes changes nothing"));

  grid = (Refined){.dim = 2, .n = 15, .levels = 3, .stiffness = PetscRealConstant(0.02)};
  PetscCall(RefinedCreate(&grid, "-snes_rtol 1e-2 -ksp_rtol 1e-2 -ts_max_time 0.25"));
  PetscCall(RefinedSolve(&grid, &mass, &entropy));
  PetscCall(CheckBelow(mass, ROUNDING(1e-14), "2D: mass, however loose the solver"));
  PetscCall(Check(entropy < 0, "2D: the entropy falls"));
  PetscCall(RefinedDestroy(&grid));

  if (!Serial()) PetscFunctionReturn(PETSC_SUCCESS);
  grid.dim = 1;
  grid.n   = 18;
  other    = grid;
  PetscCall(RefinedCompare(grid, TIGHT, other, TIGHT " -pc_type mg -pc_mg_levels 2", &distance));
  PetscCall(CheckBelow(distance, ROUNDING(1e-11), "multigrid, which evaluates the function on a coarse grid"));
  PetscCall(RefinedCompare(grid, TIGHT, other, TIGHT " -snes_type nrichardson -snes_linesearch_type basic -snes_linesearch_damping 0.0625", &distance));
  PetscCall(CheckBelow(distance, ROUNDING(1e-11), "a solver that is not Newton's"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPolicy(const char options[], TSConvergedReason expected)
{
  TSConvergedReason reason;
  AdvDiff          *problem;
  Track             track;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rmprk -ts_rmprk_implicit_type astable -delta 100 -ts_max_time 0.1 -ts_error_if_step_fails 0 %s", options));
  PetscCall(AdvDiffCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(TrackSolve(problem->ts, &track));
  PetscCall(TSGetConvergedReason(problem->ts, &reason));
  PetscCall(Check(reason == expected && track.steps < 200, "stiff diffusion %s: %s after %" PetscInt_FMT " steps, %" PetscInt_FMT " of them kept, at time %g",
                  options, TSConvergedReasons[reason], track.steps, track.kept, (double)track.time));
  if (!options[0]) PetscCall(Check(track.kept > 0 && track.rise <= 0, "steps are kept, and none of them raises the entropy"));
  PetscCall(AdvDiffDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscReal order;

  PetscCall(TestBegin(&argc, &argv));
  for (int c = 0; c < STABILITY_CASES; c++) PetscCall(StabilityCheck(&StabilityTable[c], ""));
  PetscCall(StabilityCheck(&StabilityTable[5], " -ts_use_splitrhsfunction"));
  PetscCall(AdvDiffOrder("-ts_relax_mode none -ts_rmprk_implicit_type astable", 32, &order, NULL));
  PetscCall(CheckNear(order, 2, 0.05, "A-stable: order"));
  if (Serial()) {
    PetscCall(AdvDiffOrder("-ts_relax_mode none -ts_rmprk_implicit_type lstable", 96, &order, NULL));
    PetscCall(CheckNear(order, 1, 0.05, "L-stable: order"));
    PetscCall(AdvDiffOrder("-ts_rmprk_implicit_type astable", 384, &order, NULL));
    PetscCall(Check(order > PetscRealConstant(1.9), "A-stable, relaxed: order %.2f", (double)order));
  }
  for (PetscInt levels = 1; levels <= 4; levels += 3) {
    PetscCall(TestStabilityFunction(TS_RMPRK_IMPLICIT_ASTABLE, levels));
    PetscCall(TestStabilityFunction(TS_RMPRK_IMPLICIT_LSTABLE, levels));
  }
  PetscCall(TestTelescoped());
  PetscCall(TestPolicy("", TS_CONVERGED_TIME));
  PetscCall(TestPolicy("-ts_relax_on_failure keep", TS_CONVERGED_TIME));
  PetscCall(TestPolicy("-ts_relax_on_failure retry", TS_DIVERGED_STEP_REJECTED));
  PetscCall(TestPolicy("-ts_relax_on_failure error", TS_DIVERGED_STEP_REJECTED));
  PetscCall(TestEnd());
  return 0;
}
