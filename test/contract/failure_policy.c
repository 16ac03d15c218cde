/* What becomes of a step without a gamma, or with an entropy that is not finite, under each policy. ranks: 1 2 */
#include "ring.h"

#define KEPT    TS_RELAX_COUNTER_KEPT
#define RETRIES TS_RELAX_COUNTER_RETRIES

static const char *const Policies[] = {"auto", "retry", "keep", "error"};

/* Heun's method on u' = -u has gamma = (1 - h) / (1 - h / 2)^2, and on a skew system gamma = 1 / (1 + (h omega / 2)^2).
   So these bounds admit the step 1/8 of the first (0.9956) and not the step 1/4 (0.9796). Every step is to need its gamma, also the last. */
#define HEUN "-ts_type rrk -ts_rk_type 2a -ts_dt 0.25 -ts_max_time 4 -ts_relax_gamma_bounds 0.99,1.01 -ts_relax_estimate stages -ts_relax_landing scale"

static PetscErrorCode TestNoGamma(RingForm form)
{
  const Ring  decay = {.n = 6, .decay = 1, .amplitude = 1, .form = form}, skew = {.n = 6, .skew = 0.5, .amplitude = 1, .form = form};
  const char *name = form == RING_BUILT_IN ? "closed form" : "iteration";
  Ring        ring, plain;
  RingRun    *run = &ring.run;

  PetscFunctionBeginUser;
  for (int conservative = 0; conservative < 2; conservative++) {
    const char *system = conservative ? "conserved" : "dissipated";

    ring = plain = conservative ? skew : decay;
    PetscCall(RingSolve(&plain, HEUN " -ts_type rk"));
    for (int p = 0; p < 4; p++) {
      const TSRelaxOnFailure policy = p ? (TSRelaxOnFailure)p : conservative ? TS_RELAX_ON_FAILURE_RETRY : TS_RELAX_ON_FAILURE_KEEP;

      PetscCall(RingSolve(&ring, HEUN " -ts_relax_on_failure %s", Policies[p]));
      if (policy == TS_RELAX_ON_FAILURE_KEEP)
        PetscCall(Check(THAT(run->counter[KEPT] == 16) && THAT(!run->counter[RETRIES]) && THAT(RingDistance(&ring, &plain) <= ROUNDING(1e-14)) &&
                          THAT(!run->failure[0]),
                        "%s, %s, %s: all 16 steps are kept, and are the plain ones", name, system, Policies[p]));
      else if (policy == TS_RELAX_ON_FAILURE_RETRY)
        PetscCall(Check(THAT(run->time == 4) && THAT(!run->counter[KEPT]) && THAT(run->counter[RETRIES] >= run->steps - 4) &&
                          THAT(!conservative || run->drift <= ROUNDING(2e-15)),
                        "%s, %s, %s: each step starts at the full size, and is retried", name, system, Policies[p]));
      else
        PetscCall(Check(THAT(run->reason == TS_DIVERGED_STEP_REJECTED) && THAT(!run->steps) && THAT(run->intact) &&
                          THAT(strstr(run->failure, "no gamma in [0.99, 1.01]")),
                        "%s, %s, error: the first step diverges, and says why", name, system));
      PetscCall(CheckBelow(run->imbalance, ROUNDING(2e-15), "%s, %s, %s: entropy balance", name, system, Policies[p]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRetries(void)
{
  Ring      ring = {.n = 6, .decay = 1, .amplitude = 1};
  PetscReal gamma, dt;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(HEUN " -ts_relax_on_failure retry -ts_max_steps 1"));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(TSRelaxGetGamma(ts, &gamma));
  PetscCall(TSGetTimeStep(ts, &dt));
  PetscCall(CheckNear(gamma, (PetscReal)224 / 225, ROUNDING(1e-13), "a retry halves the step: gamma"));
  PetscCall(Check(dt == 0.25 && RejectionsOf(ts) == 1, "it counts as a rejection, and the next step has the full size"));
  PetscCall(TSDestroy(&ts));

  /* The step 3 doubles the state and more, although the estimate is negative. */
  PetscCall(RingSolve(&ring, "-ts_type rrk -ts_rk_type 2a -ts_dt 3 -ts_max_time 12"));
  PetscCall(Check(THAT(ring.run.time == 12) && THAT(ring.run.counter[RETRIES] > 0) && THAT(ring.run.rise <= 0),
                  "auto keeps no step that raises an entropy that should fall"));

  PetscCall(SetOptions(HEUN " -ts_relax_on_failure retry -ts_dt 2"));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(TSSetMaxStepRejections(ts, 3));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_TRUE));
  CheckError(TSSolve(ts, NULL), "after all its retries: no gamma in [0.99, 1.01] for a step of size 0.25", "when retries run out, the error says why");
  PetscCall(TSSetMaxStepRejections(ts, 4));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(Check(ring.run.time == 4 && !ring.run.failure[0], "with one more retry, the same TS carries on"));
  PetscCall(TSDestroy(&ts));

  /* Half of the entropy is lost in a step of any size. */
  PetscCall(RingSolve(&ring, "-ts_type rrk -ts_dt 0.1 -ts_relax_estimate conserve"));
  PetscCall(Check(THAT(ring.run.reason == TS_DIVERGED_STEP_REJECTED) && THAT(!ring.run.steps) && THAT(ring.run.intact) &&
                    THAT(strstr(ring.run.failure, "Check that the equations keep this entropy")),
                  "an entropy that the equations do not conserve diverges at once"));
  PetscCall(SetOptions("-ts_type rrk -ts_dt 0.1 -ts_relax_estimate conserve"));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(TSSetMaxStepRejections(ts, -1));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(Check(ring.run.reason == TS_DIVERGED_STEP_REJECTED && ring.run.steps < 100, "nor does it crawl when rejections have no limit"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the last rank alone, something goes wrong from the fourth step on, for so many attempts. */
typedef enum {
  BAD_DENSITY,
  BAD_GRADIENT,
  BAD_SLOPE,
  BAD_CALLBACK
} Place;

static struct {
  Place            place;
  PetscInt         attempts;
  TS               ts;
  TSRHSFunctionFn *rhs;
} fault;

static PetscBool Strikes(Place place)
{
  return (PetscBool)(PetscGlobalRank == PetscGlobalSize - 1 && place == fault.place && StepsOf(fault.ts) >= 3 && RejectionsOf(fault.ts) < fault.attempts);
}

static PetscErrorCode FaultyKernel(PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  PetscCall(RingKernel(first, n, nc, u, eta, gradient, ctx));
  if (Strikes(BAD_DENSITY)) eta[0] = NAN;
  if (Strikes(BAD_GRADIENT)) gradient[0] = INFINITY;
  return PETSC_SUCCESS;
}

static PetscErrorCode FaultyEntropy(TS ts, Vec U, PetscReal *eta, void *ctx)
{
  PetscCall(RingEntropyFunction(ts, U, eta, ctx));
  if (Strikes(BAD_CALLBACK)) *eta = NAN;
  return PETSC_SUCCESS;
}

static PetscErrorCode FaultyRHS(TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  PetscScalar *f;

  PetscCall(fault.rhs(ts, t, U, F, ctx));
  PetscCall(VecGetArray(F, &f));
  if (Strikes(BAD_SLOPE)) f[0] = NAN;
  PetscCall(VecRestoreArray(F, &f));
  return PETSC_SUCCESS;
}

static PetscErrorCode TestNotFinite(Place place, PetscBool fused, int policy, PetscInt attempts)
{
  const char *const places[] = {"density", "gradient", "slope", "callback"};
  Ring              ring     = {.n = 6, .skew = 1, .amplitude = 1};
  const RingRun    *run      = &ring.run;
  const PetscBool   survives = (PetscBool)(attempts == 2 && policy != TS_RELAX_ON_FAILURE_ERROR);
  TS                ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_dt 0.1 -ts_relax_fused %d -ts_relax_on_failure %s", (int)fused, Policies[policy]));
  PetscCall(RingCreateTS(&ring, &ts));
  fault.ts       = ts;
  fault.place    = place;
  fault.attempts = attempts;
  PetscCall(TSGetRHSFunction(ts, NULL, &fault.rhs, NULL));
  PetscCall(TSSetRHSFunction(ts, NULL, FaultyRHS, &ring));
  if (place == BAD_CALLBACK) PetscCall(TSRelaxSetEntropy(ts, FaultyEntropy, RingEntropyGradient, &ring));
  else if (place != BAD_SLOPE) PetscCall(TSRelaxSetPointwiseEntropy(ts, 1, FaultyKernel, &ring));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(Check(THAT(run->intact) && THAT(run->drift <= ROUNDING(2e-15)) && THAT(run->counter[TS_RELAX_COUNTER_NOT_FINITE] > 0) &&
                    THAT(survives ? run->time == 1 && run->counter[RETRIES] == 2
                                  : run->reason == TS_DIVERGED_STEP_REJECTED && run->steps == 3 && strstr(run->failure, "not finite") != NULL),
                  "a %s that is not finite on one rank, %s path, %s: %s", places[place], fused ? "fused" : "Vec", Policies[policy],
                  survives ? "two retries get past it" : "all ranks diverge with the last good state"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestNoGamma(RING_BUILT_IN));
  PetscCall(TestNoGamma(RING_POINTWISE));
  PetscCall(TestRetries());
  for (int place = BAD_DENSITY; place <= BAD_CALLBACK; place++) {
    for (int fused = 0; fused < 2; fused++) PetscCall(TestNotFinite((Place)place, (PetscBool)fused, TS_RELAX_ON_FAILURE_AUTO, 2));
    for (int policy = 0; policy < 4; policy++) PetscCall(TestNotFinite((Place)place, (PetscBool)(policy != 1), policy, 1000));
  }
  PetscCall(TestEnd());
  return 0;
}
