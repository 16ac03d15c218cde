#include "multirate.h"
#include "advection_diffusion/advdiff.h"
#include "burgers/burgers.h"

const char *const GradedModes[3] = {"none", "relaxation", "idt"};

const GradedRow GradedTable[2][GRADED_ROWS] = {{{"ec", 1e-3, {5.673e-06, 5.597e-06, 5.597e-06}, {1.0187e-05, 1.0193e-05, 9.9923e-06}},
                                                {"ec", 5e-4, {1.434e-06, 1.415e-06, 1.415e-06}, {2.5842e-06, 2.5850e-06, 2.5377e-06}},
                                                {"ec", 2.5e-4, {3.609e-07, 3.564e-07, 3.564e-07}, {6.5220e-07, 6.5229e-07, 6.4076e-07}},
                                                {"ec", 1.25e-4, {9.054e-08, 8.941e-08, 8.941e-08}, {1.6384e-07, 1.6385e-07, 1.6100e-07}},
                                                {"ec", 6.25e-5, {2.267e-08, 2.239e-08, 2.239e-08}, {4.1059e-08, 4.1061e-08, 4.0351e-08}}},
                                               {{"es", 2.5e-3, {7.425e-05, 9.407e-05, 9.407e-05}, {1.4114e-04, 1.4062e-04, 1.8043e-04}},
                                                {"es", 1.25e-3, {1.683e-05, 1.788e-05, 1.788e-05}, {3.2811e-05, 3.2804e-05, 3.4721e-05}},
                                                {"es", 6.25e-4, {4.020e-06, 4.043e-06, 4.043e-06}, {7.9148e-06, 7.9151e-06, 7.9483e-06}},
                                                {"es", 3.125e-4, {9.829e-07, 9.770e-07, 9.770e-07}, {1.9442e-06, 1.9442e-06, 1.9347e-06}},
                                                {"es", 1.5625e-4, {2.431e-07, 2.413e-07, 2.413e-07}, {4.8187e-07, 4.8188e-07, 4.7966e-07}}}};

/* The independent implementation takes full steps for as long as they fit, and then one of any size. TSSolve() stretches a step instead of leaving a sliver. */
static PetscErrorCode SolveWithSliver(TS ts, PetscReal dt)
{
  PetscReal end, t = 0;

  PetscFunctionBeginUser;
  PetscCall(TSGetMaxTime(ts, &end));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  while (t + dt < end) {
    PetscCall(TSStep(ts));
    PetscCall(TSGetTime(ts, &t));
  }
  PetscCall(TSSetTimeStep(ts, end - t));
  PetscCall(TSStep(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GradedRun(const GradedRow *row, int mode, PetscBool sliver, Vec reference, PetscReal *error)
{
  PetscReal mass[2], entropy[2];
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-mesh graded -ts_type rmprk -flux %s -ts_dt %.17g -ts_relax_mode %s", row->flux, (double)row->dt, GradedModes[mode]));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[0], &entropy[0]));
  if (sliver) PetscCall(SolveWithSliver(burgers->ts, row->dt));
  else PetscCall(TSSolve(burgers->ts, NULL));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[1], &entropy[1]));
  PetscCall(BurgersError(burgers, reference, error));
  if (!sliver) {
    PetscCall(CheckBelow(mass[1] - mass[0], ROUNDING(1e-13), "%s, dt %g, %s: mass", row->flux, (double)row->dt, GradedModes[mode]));
    if (mode && !burgers->dissipative)
      PetscCall(CheckBelow(entropy[1] - entropy[0], ROUNDING(1e-13), "%s, dt %g, %s: entropy", row->flux, (double)row->dt, GradedModes[mode]));
  }
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GradedCheck(const GradedRow table[], PetscInt rows, PetscBool allmodes, PetscReal exact, PetscReal errors[][3])
{
  PetscReal multirate, singlerate;
  Burgers  *burgers;
  Vec       reference;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-mesh graded -ts_type rmprk -flux %s", table->flux));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(TSRMPRKGetWork(burgers->ts, &multirate, &singlerate));
  PetscCall(Check(multirate == 8184 && singlerate == 12544, "%g evaluations of an element in a step, against %g", (double)multirate, (double)singlerate));
  PetscCall(BurgersReference(burgers, PetscRealConstant(0.2), exact, &reference));
  for (PetscInt r = 0; r < rows; r++)
    for (int mode = allmodes ? 0 : 1; mode < (allmodes ? 3 : 2); mode++) {
      const GradedRow *row = table + r;
      PetscReal        error;

      PetscCall(GradedRun(row, mode, PETSC_FALSE, reference, &errors[r][mode]));
      error = errors[r][mode];
      /* In this row alone, gamma is far enough from 1 for the way of landing to show. */
      if (mode == 1 && row == GradedTable[1]) PetscCall(GradedRun(row, mode, PETSC_TRUE, reference, &error));
      PetscCall(CheckNear(error, row->reference[mode], 0.01, "%s, dt %g, %s: error (paper %.3e)", row->flux, (double)row->dt, GradedModes[mode],
                          (double)row->paper[mode]));
      if (r > 0 && r == rows - 1)
        PetscCall(CheckNear(PetscLog2Real(errors[r - 1][mode] / errors[r][mode]), 2, 0.02, "%s, %s: order", row->flux, GradedModes[mode]));
    }
  PetscCall(VecDestroy(&reference));
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const StabilityCase StabilityTable[STABILITY_CASES] = {
  {"(a) explicit", "", PETSC_FALSE, 2.4e50, 2.4e70, 0.025},
  {"(b) single-rate A-stable", "-ts_rmprk_implicit_type astable -ts_rmprk_ratio 1", PETSC_FALSE, 0, 1.5e5, 0.035},
  {"(c) A-stable", "-ts_rmprk_implicit_type astable", PETSC_TRUE, 1.1e-16, 0.50743, 2e-5},
  {"(d) A-stable and stiff", "-ts_rmprk_implicit_type astable -delta 100", PETSC_FALSE, 4e-13, 338.55, 2e-5},
  {"(e) L-stable and stiff", "-ts_rmprk_implicit_type lstable -delta 100", PETSC_TRUE, 6e-13, 0.19647, 3e-5},
  {"(f) A-stable with ratio 4", "-ts_rmprk_implicit_type astable -ts_rmprk_ratio 4 -omega_peak 3.8", PETSC_TRUE, 7.8e-16, 0.51012, 2e-5}};

PetscErrorCode StabilityCheck(const StabilityCase *c, const char options[])
{
  PetscReal mass[2], entropy, largest;
  AdvDiff  *problem;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rmprk -ts_relax_mode none -ts_dt 0.0125 %s %s", c->options, options));
  PetscCall(AdvDiffCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[0], &entropy));
  PetscCall(TSSolve(problem->ts, NULL));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[1], &entropy));
  PetscCall(VecNorm(problem->U, NORM_INFINITY, &largest));
  PetscCall(Check((largest < 1) == c->stable, "%s%s: %s, as in the paper", c->name, options, c->stable ? "stable" : "unstable"));
  PetscCall(CheckNear(largest, c->largest, c->tolerance, "%s%s: max |u|", c->name, options));
  /* The terms that cancel have the size of u times 1 + h delta / dx^2. */
  PetscCall(CheckBelow(mass[1] - mass[0], ROUNDING(2e-16) * PetscMax(largest, 1) * (1 + PetscRealConstant(0.0125) * problem->delta * 81 * 81),
                       "%s%s: mass (paper %.1e)", c->name, options, (double)c->lost));
  PetscCall(AdvDiffDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffOrder(const char options[], PetscInt steps, PetscReal *order, PetscReal *error)
{
  PetscReal errors[2];
  AdvDiff  *problem;
  Vec       exact = NULL;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(SetOptions("-ts_type rmprk -ts_dt %.17g %s", 0.3 / (double)(steps << k), options));
    PetscCall(AdvDiffCreate(PETSC_COMM_WORLD, &problem));
    PetscCall(TSSolve(problem->ts, NULL));
    if (!exact) PetscCall(AdvDiffExact(problem, PetscRealConstant(0.3), &exact));
    PetscCall(AdvDiffError(problem, exact, &errors[k]));
    PetscCall(AdvDiffDestroy(&problem));
  }
  PetscCall(VecDestroy(&exact));
  *order = PetscLog2Real(errors[0] / errors[1]);
  if (error) *error = errors[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
