/* When TSRLMM keeps its history and when it starts again, and what it shows of its steps. ranks: 1 2 */
#include "cost.h"
#include "rotors.h"

#define FINE "-ts_dt 0.025 -ts_max_time 100"

static PetscErrorCode Steps(TS ts, PetscInt n)
{
  for (PetscInt i = 0; i < n; i++) PetscCall(TSStep(ts));
  return PETSC_SUCCESS;
}

/* The last rank alone turns its last rotor by half a circle, which commutes with the flow. */
static PetscErrorCode Flip(Vec U)
{
  PetscScalar *u;
  PetscInt     n;

  PetscFunctionBeginUser;
  if (PetscGlobalRank < PetscGlobalSize - 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = n - 2; i < n; i++) u[i] = -u[i];
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlipAfterStep(TS ts)
{
  return StepsOf(ts) == 8 ? Flip(SolutionOf(ts)) : PETSC_SUCCESS;
}

/* The error that the order allows, for the fastest rotor, whose speed is 1.5. A lost order is some 25 times as much. */
static PetscErrorCode CheckAccuracy(const Rotors *rotors, const char description[])
{
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(RotorsError(rotors, TimeOf(rotors->ts), SolutionOf(rotors->ts), &error));
  PetscCall(CheckBelow(error, 2 * PetscPowRealInt(1.5 * 0.025, rotors->method->order), "%s, %s: error", rotors->method->name, description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum {
  BY_HAND,
  BY_CALLBACK,
  AFTER_ROLLBACK,
  RESTART,
  ONLY_READ
} Change;

static PetscErrorCode CheckChange(const Method *method, Change change, const char options[])
{
  const char *const names[] = {"a change by hand", "a change in a callback", "a change after a rollback", "TSRestartStep()", "write access without a change"};
  Rotors            rotors  = {0};
  PetscInt          starts, k;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, FINE " -ts_max_steps 16 %s", options));
  if (change == BY_CALLBACK) PetscCall(TSSetPostStep(rotors.ts, FlipAfterStep));
  else PetscCall(Steps(rotors.ts, 8));
  if (change == AFTER_ROLLBACK) PetscCall(TSRollBack(rotors.ts));
  if (change == RESTART) PetscCall(TSRestartStep(rotors.ts));
  else if (change != BY_CALLBACK) PetscCall(Flip(rotors.U));
  if (change == ONLY_READ) PetscCall(Flip(rotors.U));
  PetscCall(TSSolve(rotors.ts, NULL));
  if (change < RESTART) PetscCall(Flip(rotors.U));
  PetscCall(CheckAccuracy(&rotors, names[change]));
  PetscCall(TSRLMMGetStartingSteps(rotors.ts, &starts));
  PetscCall(TSRLMMGetHistoryLength(rotors.ts, &k));
  PetscCall(
    Check(starts == (change == ONLY_READ ? 1 : 2) * (k - 1), "%s%s, %s: %" PetscInt_FMT " starting steps", method->name, options, names[change], starts));
  PetscCall(Check(!CounterOf(rotors.ts, TS_RELAX_COUNTER_RETRIES), "%s%s, %s: no retries", method->name, options, names[change]));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAnotherMethod(const Method *method)
{
  Rotors rotors = {0};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, FINE));
  PetscCall(Steps(rotors.ts, 5));
  PetscCall(TSRLMMSetType(rotors.ts, TSRLMMEDC23));
  PetscCall(Steps(rotors.ts, 5));
  PetscCall(TSSetFromOptions(rotors.ts));
  PetscCall(Steps(rotors.ts, 6));
  PetscCall(CheckAccuracy(&rotors, "to another method and back"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each method has its own limit on the growth of the step. That must not be written into the adaptor, where it would outlive the method. */
static PetscErrorCode CheckClip(void)
{
  Rotors    rotors = {0};
  PetscReal low, high, before;
  TSAdapt   adapt;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rlmm adams3"), RELAXED, "-ts_adapt_type basic -ts_adapt_clip 0.2,8 -ts_dt 1e-7 -ts_max_time 100"));
  PetscCall(Steps(rotors.ts, 5));
  PetscCall(CheckBelow(StepSizeOf(rotors.ts) / (TimeOf(rotors.ts) - PreviousTimeOf(rotors.ts)), 2.25, "the growth of a multistep method's step"));
  PetscCall(TSGetAdapt(rotors.ts, &adapt));
  PetscCall(TSAdaptGetClip(adapt, &low, &high));
  PetscCall(Check(low == (PetscReal)0.2 && high == 8, "the adaptor's clip is still the user's: %g, %g", (double)low, (double)high));
  PetscCall(TSSetType(rotors.ts, TSRK));
  before = StepSizeOf(rotors.ts);
  PetscCall(TSStep(rotors.ts));
  PetscCall(CheckNear(StepSizeOf(rotors.ts) / before, 8, ROUNDING(1e-15), "the growth under the next type"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The search for a changed state rides on the step's one reduction. */
static PetscErrorCode CheckReductions(const Method *method, const char options[])
{
  Rotors rotors = {0};
  double count;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, FINE " %s", options));
  PetscCall(Steps(rotors.ts, 5));
  count = -CountReductions();
  PetscCall(Steps(rotors.ts, 10));
  count += CountReductions();
  if (PetscDefined(USE_DEBUG)) PetscCall(Skip("the count of reductions", "a debug build adds its own"));
  else PetscCall(Check(count == 10, "%s%s: %g reductions in 10 steps", method->name, options, count));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rejects the first stage that passes time 0.2. */
static PetscErrorCode RejectOnce(TS ts, PetscReal t, PETSC_UNUSED Vec Y, PetscBool *valid)
{
  *valid = (PetscBool)(t < 0.2 || RejectionsOf(ts) > 0);
  return PETSC_SUCCESS;
}

typedef struct {
  Rotors    rotors;
  PetscInt  stages;
  PetscReal miss; /* the largest distance of a stage from the solution at its time */
} Watch;

static PetscErrorCode WatchStage(TS ts, PetscReal t, PetscInt index, Vec Y[])
{
  Watch    *watch;
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &watch));
  PetscCall(RotorsError(&watch->rotors, t, Y[index], &error));
  KeepMax(&watch->miss, error);
  watch->stages++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStages(const Method *method)
{
  Watch watch = {0};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&watch.rotors, method, RELAXED, FINE " -ts_max_steps 16"));
  PetscCall(TSSetPostStage(watch.rotors.ts, WatchStage));
  PetscCall(TSSetFunctionDomainError(watch.rotors.ts, RejectOnce));
  PetscCall(TSSolve(watch.rotors.ts, NULL));
  PetscCall(Check(watch.stages > 16, "%s: a callback sees the stages", method->name));
  PetscCall(CheckBelow(watch.miss, PetscSqr(1.5 * 0.025), "%s: each at its time", method->name));
  PetscCall(Check(RejectionsOf(watch.rotors.ts) == 1, "%s: one stage is rejected", method->name));
  PetscCall(CheckAccuracy(&watch.rotors, "after a rejected stage"));
  PetscCall(RotorsDestroy(&watch.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const sample[] = {"rlmm adams3", "rlmm nystrom4as", "rlmm ebdf4", "rlmm ssp43", "rlmm bdf3"};
  const Method     *adams    = FindMethod(sample[0]);

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sample); i++) {
    const Method *method = FindMethod(sample[i]);

    if (PetscGlobalSize > 1) { /* one rank counts no reductions */
      if (MethodSolves(method)) continue;
      PetscCall(CheckReductions(method, ""));
      PetscCall(CheckChange(method, BY_HAND, ""));
      continue;
    }
    for (int change = BY_HAND; change <= ONLY_READ; change++) PetscCall(CheckChange(method, (Change)change, ""));
    PetscCall(CheckAnotherMethod(method));
    PetscCall(CheckStages(method));
  }
  PetscCall(CheckChange(adams, BY_HAND, " -ts_relax_mode none"));
  PetscCall(CheckChange(adams, BY_HAND, " -ts_relax_fused false"));
  if (PetscGlobalSize > 1) PetscCall(CheckReductions(adams, " -ts_relax_estimate conserve"));
  PetscCall(CheckClip());
  PetscCall(TestEnd());
  return 0;
}
