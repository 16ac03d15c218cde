/* The mimetic example's energy over long runs, against validation/reference. ranks: 1 3 */
#include "expected.h"
#include "runs.h"

static PetscErrorCode CheckPeriodic(void)
{
  const struct {
    const char *options, *row;
    PetscReal   gamma; /* a bound */
  } cases[] = {{"-pulse cosine -ts_max_time 50 -ts_rk_type heun3", "heun3", 1.0255},
               {"-pulse cosine -ts_max_time 50", "4", 1.0255},
               {"-pulse cosine -ts_max_time 50 -order 6 -ts_dt 0.05", "verner6", 1.0255},
               {"-problem wave", "wave", 1.00095}};
  Track track;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const char *options = cases[i].options;
    const int   wave    = strstr(options, "wave") != NULL;
    PetscReal   lost;

    /* The wave's step does not divide its final time, and the expected loss is that of whole steps. */
    PetscCall(SetOptions("-periodic %s -ts_type rk %s", options, wave ? "-ts_exact_final_time stepover" : ""));
    PetscCall(SolveMimetic(&track, NULL));
    PetscCall(Expected("mimetic", 1, &lost, "loss %s", cases[i].row));
    PetscCall(CheckNear(track.change, lost, 1e-4, "%s: the plain method's loss", options));
    PetscCall(SetOptions("-periodic %s" BARE("conserve"), options));
    PetscCall(SolveMimetic(&track, NULL));
    PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "%s: energy, over %" PetscInt_FMT " steps to time %g", options, track.steps, (double)track.time));
    PetscCall(
      Check(track.gamma[0] >= 1 && track.gamma[1] < cases[i].gamma, "%s: gamma in [%.5f, %.5f]", options, (double)track.gamma[0], (double)track.gamma[1]));
    if (!wave) PetscCall(CheckBelow(track.sums, ROUNDING(1e-13), "%s: mass", options));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between walls the equations do not keep the energy, and the stages' estimate follows them. */
static PetscErrorCode CheckBounded(void)
{
  PetscReal expected[3];
  Track     track;

  PetscFunctionBeginUser;
  PetscCall(Expected("mimetic", 3, expected, "walls weighted"));
  PetscCall(SetOptions("-problem wave" BARE("stages")));
  PetscCall(SolveMimetic(&track, NULL));
  PetscCall(CheckBelow(track.gap, ROUNDING(1e-13), "bounded wave: the energy follows its estimate"));
  PetscCall(CheckNear(track.drift, expected[0], 1e-3, "bounded wave: excursions of the weighted energy"));
  PetscCall(Expected("mimetic", 3, expected, "walls unweighted"));
  PetscCall(SetOptions("-problem wave -unweighted -ts_exact_final_time stepover" BARE("stages")));
  PetscCall(SolveMimetic(&track, NULL));
  PetscCall(CheckNear(track.drift, expected[0], 1e-3, "bounded wave: excursions of the unweighted energy"));
  PetscCall(CheckNear(track.change, expected[2], 1e-3, "bounded wave: final unweighted energy"));
  PetscCall(Check(track.gamma[0] > 1.00035 && track.gamma[1] < 1.00135, "bounded wave: gamma in [%.5f, %.5f]", (double)track.gamma[0], (double)track.gamma[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Conserving what the equations do not keep makes gamma collapse. The run must complete or say why not, in a bounded number of steps. */
static PetscErrorCode CheckForced(const char options[], PetscBool collapses)
{
  MimeticProblem    problem;
  Track             track;
  TSConvergedReason reason;
  PetscReal         dt;
  const char       *message;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -ts_relax_estimate conserve -ts_error_if_step_fails 0 -ts_max_steps 10000", options));
  PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
  PetscCall(TSGetTimeStep(problem.ts, &dt));
  PetscCall(TrackSolve(problem.ts, &track));
  PetscCall(TSGetConvergedReason(problem.ts, &reason));
  PetscCall(TSRelaxGetFailureMessage(problem.ts, &message));
  PetscCall(Check(collapses ? reason == TS_DIVERGED_STEP_REJECTED && strstr(message, "no gamma") : reason == TS_CONVERGED_TIME, "forced, %s: %s at time %g",
                  options, TSConvergedReasons[reason], (double)track.time));
  PetscCall(Check(track.steps <= 2 * track.time / dt + 100, "forced, %s: no stall, in %" PetscInt_FMT " steps", options, track.steps));
  PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "forced, %s: energy", options));
  PetscCall(MimeticProblemReset(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckPeriodic());
  if (PetscGlobalSize == 1) { /* to save time */
    PetscCall(CheckBounded());
    PetscCall(CheckForced("-problem wave", PETSC_FALSE));
    PetscCall(CheckForced("-problem wave -unweighted -ts_dt 0.01 -ts_relax_gamma_bounds 1e-6,2", PETSC_TRUE));
  }
  PetscCall(CheckForced("-problem wave -unweighted", PETSC_FALSE));
  PetscCall(CheckForced("-problem wave -unweighted -ts_dt 0.05", PETSC_TRUE));
  PetscCall(CheckForced("-problem burgers", PETSC_TRUE));
  PetscCall(TestEnd());
  return 0;
}
