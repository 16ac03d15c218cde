/* What a correction costs in accuracy: at stops, between steps, under an adaptor, and as an inequality. ranks: 1 2 */
#include "rotors.h"

static PetscErrorCode Finish(Rotors *rotors, PetscReal *error)
{
  PetscFunctionBeginUser;
  PetscCall(RotorsError(rotors, TimeOf(rotors->ts), rotors->U, error));
  PetscCall(RotorsDestroy(rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve for every step, to time 1. The driver keeps its own clock. */
static PetscErrorCode Windows(const Method *method, const char options[], PetscInt n, PetscReal *error, PetscReal *drift, PetscInt *steps)
{
  Rotors rotors = {0};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_dt %.17g %s", 1.0 / (double)n, options));
  for (PetscInt k = 1; k <= n; k++) {
    PetscCall(TSSetTime(rotors.ts, (PetscReal)(k - 1) / (PetscReal)n));
    PetscCall(TSSetMaxTime(rotors.ts, (PetscReal)k / (PetscReal)n));
    PetscCall(TSSolve(rotors.ts, NULL));
  }
  *drift = rotors.drift;
  *steps = StepsOf(rotors.ts);
  PetscCall(Finish(&rotors, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLanding(const Method *method)
{
  PetscReal coarse, fine, over, drift;
  PetscInt  steps;

  PetscFunctionBeginUser;
  PetscCall(Windows(method, "", 16, &coarse, &drift, &steps));
  PetscCall(Windows(method, "", 32, &fine, &drift, &steps));
  PetscCall(CheckAtLeast(PetscLog2Real(coarse / fine), (PetscReal)method->order - 0.25, "%s: the order, when every step lands", method->name));
  PetscCall(CheckBelow(drift, DRIFT, "%s: and the drift", method->name));
  PetscCall(Windows(method, "-ts_exact_final_time stepover", 32, &over, &drift, &steps));
  PetscCall(Check(THAT(steps == 32) && THAT(over <= 2 * fine), "%s: under stepover, 32 windows take %d steps", method->name, (int)steps));
  PetscCall(Windows(method, "-ts_exact_final_time stepover -ts_relax_estimate conserve", 32, &over, &drift, &steps));
  PetscCall(Check(THAT(steps == 32) && THAT(over <= 2 * fine), "%s: and %d under a named estimate", method->name, (int)steps));
  if (strcmp(method->name, "rrk 3bs") != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Windows(method, "-ts_relax_landing scale", 16, &coarse, &drift, &steps));
  PetscCall(Windows(method, "-ts_relax_landing scale", 32, &fine, &drift, &steps));
  PetscCall(CheckNear(PetscLog2Real(coarse / fine), 2, 0.1, "%s: landing by scale costs an order", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest error inside the first steps, beyond that at their ends */
static PetscErrorCode InterpolationError(const Method *method, Variant variant, PetscReal *worst)
{
  Rotors rotors = {0};
  Vec    X;

  PetscFunctionBeginUser;
  *worst = 0;
  PetscCall(RotorsCreate(&rotors, method, variant, " "));
  PetscCall(VecDuplicate(rotors.U, &X));
  for (int k = 0; k < 4; k++) {
    const PetscReal start = TimeOf(rotors.ts);

    PetscCall(TSStep(rotors.ts));
    for (int i = 1; i < 4; i++) {
      const PetscReal t = start + i * (TimeOf(rotors.ts) - start) / 4;
      PetscReal       error;

      PetscCall(TSInterpolate(rotors.ts, t, X));
      PetscCall(RotorsError(&rotors, t, X, &error));
      KeepMax(worst, error);
    }
  }
  PetscCall(VecDestroy(&X));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestInterpolation(const Method *method)
{
  PetscReal plain, relaxed;

  PetscFunctionBeginUser;
  PetscCall(InterpolationError(method, PLAIN, &plain));
  PetscCall(InterpolationError(method, RELAXED, &relaxed));
  PetscCall(CheckBelow(relaxed / plain, 1.5, "%s: the interpolant's error over the plain one's", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The driver sets the solution, the time and the step size anew before each step. */
static PetscErrorCode TestFeedback(const Method *method, PetscBool elapsed)
{
  Rotors    rotors = {0};
  PetscReal dt     = PetscRealConstant(0.1);

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 1000 -ts_exact_final_time stepover -ts_relax_estimate conserve"));
  for (int k = 0; k < 60; k++) {
    const PetscReal start = TimeOf(rotors.ts);

    PetscCall(TSSetSolution(rotors.ts, rotors.U));
    PetscCall(TSSetTime(rotors.ts, start));
    PetscCall(TSSetTimeStep(rotors.ts, dt));
    PetscCall(TSStep(rotors.ts));
    dt = elapsed ? TimeOf(rotors.ts) - start : StepSizeOf(rotors.ts);
  }
  PetscCall(CheckNear(StepSizeOf(rotors.ts), 0.1, ROUNDING(1e-13), "%s: feeding back the %s", method->name, elapsed ? "elapsed time" : "step size"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Holding an entropy that the equations lower a little takes a correction of which the method's own estimate knows nothing. */
static PetscErrorCode TestErrorControl(const Method *method)
{
  PetscInt steps[2], retries = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    Rotors rotors = {.damping = PetscRealConstant(1e-3)};

    PetscCall(
      RotorsCreate(&rotors, method, k ? RELAXED : PLAIN, "-ts_adapt_type basic -ts_rtol 1e-5 -ts_atol 1e-5 %s", k ? "-ts_relax_estimate conserve" : ""));
    PetscCall(TSSolve(rotors.ts, NULL));
    steps[k] = StepsOf(rotors.ts);
    if (k) retries = CounterOf(rotors.ts, TS_RELAX_COUNTER_RETRIES);
    PetscCall(RotorsDestroy(&rotors));
  }
  PetscCall(Check(THAT(retries > 0) && THAT(4 * retries < steps[1]) && THAT(steps[1] > 2 * steps[0]),
                  "%s: a correction above the tolerance shortens the steps: %d for %d, with %d retries", method->name, (int)steps[1], (int)steps[0],
                  (int)retries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestInequality(const Method *method, const char options[])
{
  Rotors    rotors = {.damping = PetscRealConstant(0.01)};
  PetscReal least, greatest, change, equations;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "%s", options));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSRelaxGetGammaRange(rotors.ts, &least, &greatest));
  PetscCall(TSRelaxGetEntropyBudget(rotors.ts, &change, &equations, NULL));
  PetscCall(Check(THAT(greatest <= 1) && THAT(change <= equations + DRIFT) && THAT(least < 1 || CounterOf(rotors.ts, TS_RELAX_COUNTER_KEPT) > 0) &&
                    THAT(CounterOf(rotors.ts, TS_RELAX_COUNTER_RETRIES) == 0),
                  "%s %s: gamma is at most 1, and the entropy falls at least by its estimate", method->name, options));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const interpolating[] = {"rrk 5dp", "rarkimex 3", "rlmm adams3", "rlmm bdf2", "relax cn", "relax rosw", "relax bdf"};

  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    PetscCall(TestLanding(method));
    PetscCall(TestFeedback(method, PETSC_FALSE));
    PetscCall(TestFeedback(method, PETSC_TRUE));
    PetscCall(TestInequality(method, "-ts_relax_inequality -ts_relax_estimate quadrature"));
    PetscCall(TestInequality(method, "-ts_relax_gamma_bounds 0.5,1 -ts_relax_estimate quadrature"));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(interpolating); i++) PetscCall(TestInterpolation(FindMethod(interpolating[i])));
  PetscCall(TestErrorControl(FindMethod("rrk 5dp")));
  PetscCall(TestInequality(FindMethod("relax ssp"), " "));
  return TestEnd();
}
