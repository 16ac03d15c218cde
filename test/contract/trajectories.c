/* Gradients do not depend on where the trajectory is kept, on what it recomputes, or on how a sweep is split. requires: real; ranks: 1 2 */
#include "gradients.h"

#define MAX_STEPS 256
#define SAME      ROUNDING(1e-12)

static const char *const Trajectories[] = {"-ts_trajectory_type basic",
                                           "-ts_trajectory_solution_only",
                                           "-ts_trajectory_stride 4 -ts_trajectory_solution_only -ts_trajectory_save_stack",
                                           "-ts_trajectory_stride 4 -ts_trajectory_solution_only -ts_trajectory_save_stack 0",
                                           "-ts_trajectory_stride 4 -ts_trajectory_solution_only 0 -ts_trajectory_save_stack",
                                           "-ts_trajectory_stride 4 -ts_trajectory_solution_only 0 -ts_trajectory_save_stack 0"};

/* What the steps of the last run were, and how far their recomputations were from that */
static struct {
  PetscInt  steps, repeats;
  PetscReal step[MAX_STEPS][3], deviation;
} Seen;

static PetscErrorCode Watch(TS ts)
{
  PetscReal now[3];
  PetscInt  n;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(TSGetStepNumber(ts, &n));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(TSGetTime(ts, &now[0]));
  PetscCall(TSRelaxGetGamma(ts, &now[1]));
  PetscCall(VecNorm(U, NORM_1, &now[2]));
  PetscCheck(n < MAX_STEPS, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE, "Too many steps");
  if (n <= Seen.steps) Seen.repeats++;
  for (int i = 0; i < 3; i++) {
    if (n > Seen.steps) Seen.step[n][i] = now[i];
    KeepMax(&Seen.deviation, PetscAbsReal(now[i] - Seen.step[n][i]));
  }
  Seen.steps = PetscMax(Seen.steps, n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetWatch(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(PetscMemzero(&Seen, sizeof(Seen)));
  PetscCall(TSSetPostStep(control->ts, Watch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* planned is the number of steps that PETSc expects of the run. */
static PetscErrorCode Kinds(const char options[], PetscReal damping, PetscInt planned, int excess, PetscReal tolerance)
{
  Control  control = {.rotor = PETSC_TRUE, .q = {1, damping, 3 * damping}, .integral = INTEGRAL_BACKWARD, .prepare = SetWatch};
  Gradient expected, gradient;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "%s", options));
  PetscCall(ControlGradient(&control, BY_ADJOINT, &expected));
  PetscCall(Check(PetscSign(Seen.steps - planned) == excess, "%s: takes %" PetscInt_FMT " steps for %" PetscInt_FMT, options, Seen.steps, planned));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Trajectories); i++) {
    const PetscBool recomputes = (PetscBool)(i != 0 && i != 4);

    PetscCall(ControlSetOptions(&control, "%s %s", options, Trajectories[i]));
    PetscCall(ControlGradient(&control, BY_ADJOINT, &gradient));
    PetscCall(
      CheckBelow(GradientDistance(&gradient, &expected, 0) + PetscAbsReal(gradient.cost - expected.cost), tolerance, "%s: the gradient", control.options));
    if (recomputes) PetscCall(CheckBelow(Seen.repeats ? Seen.deviation : 1, tolerance, "and %" PetscInt_FMT " recomputed steps are the same", Seen.repeats));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepInPieces(Control *control)
{
  PetscInt steps;

  PetscFunctionBeginUser;
  PetscCall(TSGetStepNumber(control->ts, &steps));
  for (; steps > 0; steps -= 3) {
    PetscCall(TSAdjointSetSteps(control->ts, PetscMin(steps, 3)));
    PetscCall(TSAdjointSolve(control->ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As an optimiser does: the TS has made a run and a sweep before. */
static PetscErrorCode SolveAgain(Control *control)
{
  Vec start;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(control->U, &start));
  PetscCall(VecCopy(control->U, start));
  PetscCall(VecScale(control->U, 1.5));
  PetscCall(TSSolve(control->ts, NULL));
  PetscCall(VecSet(control->lambda, 1));
  PetscCall(TSSetCostGradients(control->ts, 1, &control->lambda, &control->mu));
  PetscCall(TSAdjointSolve(control->ts));
  PetscCall(VecCopy(start, control->U));
  PetscCall(VecDestroy(&start));
  PetscCall(TSSetTime(control->ts, 0));
  PetscCall(TSSetStepNumber(control->ts, 0));
  PetscCall(TSSetTimeStep(control->ts, PetscRealConstant(0.1)));
  PetscCall(TSSolve(control->ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Usage(const char name[], Control control, const char trajectory[])
{
  Control  plain = {.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}};
  Gradient expected, gradient;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&plain, "-ts_rk_type 3bs -ts_relax_estimate stages %s", trajectory));
  PetscCall(ControlGradient(&plain, BY_ADJOINT, &expected));
  plain.solve = control.solve;
  plain.sweep = control.sweep;
  PetscCall(ControlGradient(&plain, BY_ADJOINT, &gradient));
  PetscCall(CheckBelow(GradientDistance(&gradient, &expected, 0), SAME, "%s, %s", name, trajectory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define LATE_STEP 7

/* Forward sensitivities that start in the middle of a run */
static PetscErrorCode SolveLate(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSForwardReset(control->ts));
  PetscCall(TSSetMaxSteps(control->ts, LATE_STEP));
  PetscCall(TSSolve(control->ts, NULL));
  if (control->S) PetscCall(TSForwardSetSensitivities(control->ts, PETSC_DEFAULT, control->S));
  PetscCall(TSSetMaxSteps(control->ts, MAX_STEPS));
  PetscCall(TSSolve(control->ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepLate(Control *control)
{
  PetscInt steps;

  PetscFunctionBeginUser;
  PetscCall(TSGetStepNumber(control->ts, &steps));
  PetscCall(TSAdjointSetSteps(control->ts, steps - LATE_STEP));
  PetscCall(TSAdjointSolve(control->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Both must let the state there feed the first slope, although the run has carried that. */
static PetscErrorCode Late(void)
{
  Control  control = {.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}, .sweep = SweepLate};
  Gradient adjoint, tangent;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_rk_type 3bs -ts_relax_estimate stages"));
  PetscCall(ControlGradient(&control, BY_ADJOINT, &adjoint));
  control.solve = SolveLate;
  PetscCall(ControlGradient(&control, BY_TANGENT, &tangent));
  PetscCall(CheckBelow(GradientDistance(&adjoint, &tangent, 0), SAME, "a sweep that stops early has the gradient by the state where it stops"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(Kinds("-ts_rk_type 3bs -ts_dt 0.11 -ts_relax_estimate stages", 0.1, 19, 0, SAME));
  PetscCall(Kinds("-ts_rk_type 5dp -ts_dt 0.111", 0, 19, -1, SAME));
  PetscCall(Kinds("-ts_rk_type 2a -ts_dt 0.25", 0, 8, 1, SAME));
  PetscCall(Kinds("-ts_rk_type 3bs -ts_adapt_type basic -ts_dt 0.5", 0.1, 0, 1, SAME));
  /* The solver's tolerance limits how nearly an implicit step is repeated. */
  PetscCall(Kinds("-ts_type relax -ts_relax_base_type cn -ts_dt 0.11", 0, 19, 0, 1e-10));
  for (size_t i = 0; i < 2; i++) {
    PetscCall(Usage("a sweep in pieces", (Control){.sweep = SweepInPieces}, Trajectories[i]));
    PetscCall(Usage("a second run", (Control){.solve = SolveAgain}, Trajectories[1 - i]));
  }
  PetscCall(Late());
  PetscCall(TestEnd());
  return 0;
}
