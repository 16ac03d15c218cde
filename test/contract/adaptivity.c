/* Adaptors work as under the plain type, a fixed step stays fixed, and first-same-as-last tableaux keep their saving. ranks: 1 */
#include "rotors.h"

typedef struct {
  PetscReal error, drift, shortest, longest;
  PetscInt  steps, rejections, evaluations;
} Result;

static PetscErrorCode Finish(Rotors *rotors, Result *result)
{
  PetscFunctionBeginUser;
  PetscCall(TSSolve(rotors->ts, NULL));
  *result = (Result){0, rotors->drift, rotors->shortest, rotors->longest, rotors->steps, RejectionsOf(rotors->ts), rotors->evaluations};
  PetscCall(RotorsError(rotors, TimeOf(rotors->ts), rotors->U, &result->error));
  PetscCall(RotorsDestroy(rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const Method *method, Variant variant, PetscReal damping, const char options[], Result *result)
{
  Rotors rotors = {.damping = damping};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, variant, "%s", options));
  PetscCall(Finish(&rotors, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first step is far too long, so that the adaptor rejects it. */
static PetscErrorCode Adapt(const Method *method, const char adaptor[], PetscReal damping)
{
  Result relaxed = {0}, plain = {0};
  char   options[128];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_adapt_type %s -ts_dt 0.75 -ts_max_time 3 -ts_rtol 1e-5 -ts_atol 3e-5 -ts_max_reject 30", adaptor));
  PetscCall(Run(method, RELAXED, damping, options, &relaxed));
  PetscCall(Run(method, PLAIN, damping, options, &plain));
  PetscCall(Check(THAT(PetscAbsInt(relaxed.steps - plain.steps) <= plain.steps / 20 + 1) && THAT(relaxed.rejections > 0) &&
                    THAT(relaxed.rejections <= plain.rejections + 1) && THAT(relaxed.error <= 2 * plain.error) && THAT(damping > 0 || relaxed.drift <= DRIFT),
                  "%s, %s, damping %g: %" PetscInt_FMT " steps for %" PetscInt_FMT ", %" PetscInt_FMT " rejections for %" PetscInt_FMT ", error %.2g for %.2g",
                  method->name, adaptor, (double)damping, relaxed.steps, plain.steps, relaxed.rejections, plain.rejections, (double)relaxed.error,
                  (double)plain.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The adaptor sees the plain step, so from the same state it proposes the same next one. */
static PetscErrorCode Undisturbed(const Method *method)
{
  PetscReal next[2];

  PetscFunctionBeginUser;
  for (Variant variant = RELAXED; variant <= PLAIN; variant++) {
    Rotors rotors = {0};

    PetscCall(RotorsCreate(&rotors, method, variant, "-ts_adapt_type basic -ts_dt 0.75 -ts_max_time 100 -ts_max_steps 1"));
    PetscCall(TSSolve(rotors.ts, NULL));
    next[variant] = StepSizeOf(rotors.ts);
    PetscCall(RotorsDestroy(&rotors));
  }
  PetscCall(CheckNear(next[RELAXED], next[PLAIN], 1e-9, "%s: the proposed step", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Rotors    rotors;
  PetscReal low, high; /* the range of the step size that callbacks see */
  PetscInt  refusals;
} Watch;

static PetscErrorCode NoteStep(TS ts)
{
  Watch *watch;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &watch));
  if (watch->high == 0) watch->low = StepSizeOf(ts);
  KeepMin(&watch->low, StepSizeOf(ts));
  KeepMax(&watch->high, StepSizeOf(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limits(const Method *method)
{
  const char *const limits[] = {"-ts_adapt_dt_max 0.0625 -ts_atol 1", "-ts_adapt_dt_min 0.0625 -ts_atol 1e-12 -ts_rtol 1e-12"};

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    Watch  watch  = {0};
    Result result = {0};

    PetscCall(RotorsCreate(&watch.rotors, method, RELAXED, "-ts_adapt_type basic -ts_dt 0.0625 -ts_max_time 100 -ts_max_steps 10 %s", limits[i]));
    PetscCall(TSSetPostStep(watch.rotors.ts, NoteStep));
    PetscCall(Finish(&watch.rotors, &result));
    PetscCall(Check(THAT(watch.low == 0.0625) && THAT(watch.high == 0.0625) && THAT(result.steps == 10) && THAT(result.drift <= DRIFT), "%s: %s", method->name,
                    limits[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetCFL(TS ts)
{
  return TSSetCFLTimeLocal(ts, TimeOf(ts) < 1 ? 0.125 : 0.0625);
}

/* PETSc's tableaux have no CFL coefficient, and stall at the smallest step. So the steps are held to the adaptor's formula, with a coefficient of 1. */
static PetscErrorCode CFL(const Method *method)
{
  Watch  watch  = {0};
  Result result = {0};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&watch.rotors, method, RELAXED,
                         "-ts_adapt_type cfl -ts_adapt_always_accept -ts_adapt_safety 0.5 -ts_dt 0.0625 -ts_max_time 100 -ts_max_steps 24"));
  PetscCall(TSSetPreStep(watch.rotors.ts, SetCFL));
  PetscCall(TSSetPostStep(watch.rotors.ts, NoteStep));
  PetscCall(Finish(&watch.rotors, &result));
  PetscCall(Check(THAT(watch.high == 0.0625) && THAT(watch.low == 0.03125) && THAT(result.drift <= DRIFT), "%s, cfl: steps from %g to %g", method->name,
                  (double)watch.low, (double)watch.high));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The quartic entropy, which is not finite while there are refusals left and no attempt has been thrown away in this step. */
static PetscErrorCode Fickle(PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  const Watch *watch = (const Watch *)ctx;
  PetscInt     retries;

  PetscFunctionBeginUser;
  PetscCall(RotorsQuartic(first, n, nc, u, eta, gradient, NULL));
  PetscCall(TSRelaxGetCounter(watch->rotors.ts, TS_RELAX_COUNTER_RETRIES, &retries));
  if (watch->rotors.steps == 6 && retries < watch->refusals && n) eta[0] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fixed(const Method *method, PetscInt refusals)
{
  Watch     watch  = {.rotors.quartic = PETSC_TRUE, .refusals = refusals};
  Result    result = {0}, plain = {0};
  PetscReal cut;

  PetscFunctionBeginUser;
  PetscCall(Run(method, PLAIN, 0, "-ts_max_time 100 -ts_max_steps 30", &plain));
  PetscCall(RotorsCreate(&watch.rotors, method, RELAXED, "-ts_max_time 100 -ts_max_steps 30"));
  PetscCall(TSRelaxSetPointwiseEntropy(watch.rotors.ts, 2, Fickle, &watch));
  PetscCall(TSSetPostStep(watch.rotors.ts, NoteStep));
  PetscCall(Finish(&watch.rotors, &result));
  cut = (watch.rotors.time[7] - watch.rotors.time[6]) * 10 * (PetscReal)(1 << refusals);
  PetscCall(Check(THAT(watch.low == PetscRealConstant(0.1)) && THAT(watch.high == watch.low) && THAT(result.rejections == refusals) &&
                    THAT(PetscAbsReal(cut - 1) < 0.2) && THAT(result.drift <= DRIFT) && THAT(result.error <= 2 * plain.error),
                  "%s: a fixed step stays as it is through %" PetscInt_FMT " retries; error %.2g for %.2g", method->name, refusals, (double)result.error,
                  (double)plain.error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FirstSameAsLast(const char tableau[], PetscInt order, PetscReal dt)
{
  Method method = *FindMethod("rrk 3bs");
  char   name[32], options[128];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "-ts_rk_type %s", tableau));
  method.options = name;
  for (int damped = 0; damped < 2; damped++) {
    Result relaxed = {0}, plain = {0}, coarse = {0}, fine = {0};

    PetscCall(Run(&method, RELAXED, 0.2 * damped, "-ts_adapt_type basic -ts_rtol 1e-7 -ts_atol 1e-7 -ts_max_time 10", &relaxed));
    PetscCall(Run(&method, PLAIN, 0.2 * damped, "-ts_adapt_type basic -ts_rtol 1e-7 -ts_atol 1e-7 -ts_max_time 10", &plain));
    PetscCall(CheckBelow((PetscReal)relaxed.evaluations / (PetscReal)plain.evaluations, 1.05, "%s%s: evaluations over the plain type's", tableau,
                         damped ? ", damped" : ""));
    for (int i = 0; i < 2; i++) {
      PetscCall(
        PetscSNPrintf(options, sizeof(options), "-ts_exact_final_time stepover -ts_max_time 100 -ts_dt %g -ts_max_steps %d", (double)dt / (1 + i), 16 << i));
      PetscCall(Run(&method, RELAXED, 0.2 * damped, options, i ? &fine : &coarse));
    }
    PetscCall(Run(&method, PLAIN, 0.2 * damped, options, &plain));
    PetscCall(Check(PetscLog2Real(coarse.error / fine.error) >= (PetscReal)order - 0.25 && fine.evaluations == plain.evaluations,
                    "%s%s: order %.2f with no more evaluations", tableau, damped ? ", damped" : "", (double)PetscLog2Real(coarse.error / fine.error)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    PetscCall(Fixed(method, 0));
    PetscCall(Fixed(method, 2));
    if (!(method->features & METHOD_SPLIT)) PetscCall(CFL(method));
    if (!(method->features & METHOD_ADAPTIVE)) continue;
    PetscCall(Adapt(method, "basic", 0));
    PetscCall(Adapt(method, "dsp", 0.3));
    PetscCall(Undisturbed(method));
    PetscCall(Limits(method));
  }
  PetscCall(FirstSameAsLast("3bs", 3, 0.05));
  PetscCall(FirstSameAsLast("5dp", 5, 0.05));
  PetscCall(FirstSameAsLast("5bs", 5, 0.05));
  PetscCall(FirstSameAsLast("6vr", 6, 0.1));
  PetscCall(TestEnd());
  return 0;
}
