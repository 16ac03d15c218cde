#include "multirate.h"
#include "advection_diffusion/advdiff.h"
#include "burgers/burgers.h"

static const char *const Modes[] = {"none", "relaxation", "idt"};

static PetscErrorCode GradedRun(const char flux[], PetscReal dt, int mode, Vec reference, PetscReal *error)
{
  PetscReal mass[2], entropy[2], expected[3], paper[3];
  Burgers  *burgers;
  char      name[64];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s, dt %g, %s", flux, (double)dt, Modes[mode]));
  PetscCall(Expected("multirate_graded", 3, expected, "%s %g", flux, (double)dt));
  PetscCall(Expected("multirate_table4", 3, paper, "%s %g", flux, (double)dt));
  PetscCall(SetOptions("-mesh graded -ts_type rmprk -flux %s -ts_dt %.17g -ts_relax_mode %s" BARE("stages"), flux, (double)dt, Modes[mode]));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[0], &entropy[0]));
  PetscCall(TSSolve(burgers->ts, NULL));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass[1], &entropy[1]));
  PetscCall(BurgersError(burgers, reference, error));
  PetscCall(CheckNear(*error, expected[mode], 2e-3, "%s: error (paper %.3e)", name, (double)paper[mode]));
  PetscCall(CheckBelow(mass[1] - mass[0], ROUNDING(1e-13), "%s: mass", name));
  if (mode && !burgers->dissipative) PetscCall(CheckBelow(entropy[1] - entropy[0], ROUNDING(1e-13), "%s: entropy", name));
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GradedCheck(const char flux[], PetscInt rows, PetscBool allmodes, PetscReal exact)
{
  const PetscReal largest = strcmp(flux, "ec") ? 2.5e-3 : 1e-3;
  PetscReal       multirate, singlerate, errors[GRADED_ROWS];
  Burgers        *burgers;
  Vec             reference;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-mesh graded -ts_type rmprk -flux %s", flux));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(TSRMPRKGetWork(burgers->ts, &multirate, &singlerate));
  PetscCall(Check(multirate == 8184 && singlerate == 12544, "%g evaluations of an element in a step, against %g", (double)multirate, (double)singlerate));
  PetscCall(BurgersReference(burgers, PetscRealConstant(0.2), exact, &reference));
  for (int mode = allmodes ? 0 : 1; mode < (allmodes ? 3 : 2); mode++) {
    for (PetscInt r = 0; r < rows; r++) PetscCall(GradedRun(flux, largest / (1 << r), mode, reference, &errors[r]));
    if (rows > 1) PetscCall(CheckNear(PetscLog2Real(errors[rows - 2] / errors[rows - 1]), 2, 0.02, "%s, %s: order", flux, Modes[mode]));
  }
  PetscCall(VecDestroy(&reference));
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const StabilityCase StabilityTable[STABILITY_CASES] = {
  {"(a) explicit", "", PETSC_FALSE, 2.4e50},
  {"(b) single-rate A-stable", "-ts_rmprk_implicit_type astable -ts_rmprk_ratio 1", PETSC_FALSE, 0},
  {"(c) A-stable", "-ts_rmprk_implicit_type astable", PETSC_TRUE, 1.1e-16},
  {"(d) A-stable and stiff", "-ts_rmprk_implicit_type astable -delta 100", PETSC_FALSE, 4e-13},
  {"(e) L-stable and stiff", "-ts_rmprk_implicit_type lstable -delta 100", PETSC_TRUE, 6e-13},
  {"(f) A-stable with ratio 4", "-ts_rmprk_implicit_type astable -ts_rmprk_ratio 4 -omega_peak 3.8", PETSC_TRUE, 7.8e-16}};

PetscErrorCode StabilityCheck(const StabilityCase *c, const char options[])
{
  PetscReal mass[2], entropy, largest, expected;
  AdvDiff  *problem;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rmprk -ts_relax_mode none -ts_dt 0.0125 %s %s", c->options, options));
  PetscCall(AdvDiffCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[0], &entropy));
  PetscCall(TSSolve(problem->ts, NULL));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass[1], &entropy));
  PetscCall(VecNorm(problem->U, NORM_INFINITY, &largest));
  PetscCall(Check(c->stable ? largest < 1 : largest > 1, "%s%s: %s, as in the paper", c->name, options, c->stable ? "stable" : "unstable"));
  PetscCall(Expected("multirate_implicit", 1, &expected, "largest %c", c->name[1]));
  PetscCall(CheckNear(largest, expected, 4e-5, "%s%s: max |u|", c->name, options));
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
    PetscCall(SetOptions("-ts_type rmprk -ts_dt %.17g %s" BARE("stages"), 0.3 / (double)(steps << k), options));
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
