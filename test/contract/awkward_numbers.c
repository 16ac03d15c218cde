/* Problems at the edge of rounding, of the entropy's domain, or of stability. Every kind of method gives the right answer in about the plain method's
   number of steps, or diverges with a reason and the last good state. ranks: 1 */
#include "ring.h"

static const struct {
  const char *name;
  RingEntropy entropy;
  RingForm    form;
} Kinds[] = {{"quadratic", RING_QUADRATIC, RING_BUILT_IN}, {"exp", RING_EXP, RING_BUILT_IN}, {"1 - cos u by callbacks", RING_COSINE, RING_CALLBACK}};

static const Method *method;

/* BDF2 has the largest error constant. It errs by 1.2 h^2 from rest and by 3% of a small wave, and at h = 1/4 its gamma adds a sixth to a decay's steps. */
static PetscBool IsBDF2(void)
{
  return MethodIs(method, "rlmm bdf2");
}

static PetscErrorCode Solve(Ring *ring, PetscReal dt, PetscReal T, const char options[])
{
  ring->implicit = MethodSolves(method);
  return RingSolve(ring, "-ts_type %s %s -ts_dt %.17g -ts_max_time %.17g %s", method->type, method->options, (double)dt, (double)T, options);
}

/* The run ends on time with the entropy balanced, and within tolerance of the expected state. The step count includes retries. */
static PetscErrorCode CheckRun(Ring *ring, PetscReal dt, PetscReal T, const char options[], const Ring *expected, PetscReal tolerance, const char description[],
                               const char detail[])
{
  const RingRun *run = &ring->run;
  PetscReal      attempts, error;

  PetscFunctionBeginUser;
  PetscCall(Solve(ring, dt, T, options));
  attempts = (PetscReal)(run->steps + run->counter[TS_RELAX_COUNTER_RETRIES]);
  error    = RingDistance(ring, expected);
  PetscCall(Check(THAT(run->time == T) && THAT(run->forwards) && THAT(PetscAbsReal(attempts - T / dt) <= T / dt / 8 + 1) &&
                    THAT(run->imbalance <= ROUNDING(2e-14)) && THAT(error <= tolerance),
                  "%s: %s, %s %s: %g attempts for %g, imbalance %.1e, error %.1e within %.1e %s", method->name, description, detail, options, (double)attempts,
                  (double)(T / dt), (double)run->imbalance, (double)error, (double)tolerance, run->failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solving for no time leaves the first state in the run. */
static PetscErrorCode Start(const Ring *ring, Ring *start)
{
  *start = *ring;
  return Solve(start, 1, 0, "");
}

static void Fill(Ring *ring, PetscReal value)
{
  for (PetscInt i = 0; i < ring->n; i++) ring->run.u[i] = value;
}

static PetscErrorCode TestNoSlope(size_t k, const char options[])
{
  Ring ring = {.n = 6, .entropy = Kinds[k].entropy, .form = Kinds[k].form}, start;

  PetscFunctionBeginUser;
  for (int zero = 0; zero < 2; zero++) {
    ring.amplitude = zero ? 0 : 1;
    PetscCall(Start(&ring, &start));
    PetscCall(CheckRun(&ring, 0.125, 2, options, &start, ROUNDING(4e-15), zero ? "f = 0 and u = 0" : "f = 0", Kinds[k].name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' = sin t - u, whose slope vanishes at the start too, and u' = 1 - u. The entropy is quadratic or nearly so. A second-order method errs by about h^2. */
static PetscErrorCode TestFromRest(size_t k, const char choices[])
{
  const PetscReal dt = 0.02, size = Kinds[k].entropy == RING_QUADRATIC ? 1 : 1e-4;
  Ring            ring  = {.n = 6, .decay = 1, .forcing = size, .entropy = Kinds[k].entropy, .form = Kinds[k].form}, exact;
  const PetscReal bound = (IsBDF2() ? 2 : 1) * size * dt * dt;
  char            options[128];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(options, sizeof(options), "%s%s", choices, MethodSolves(method) ? "-snes_atol 1e-13" : ""));
  if (ring.entropy == RING_EXP) ring.drain = -1;
  exact = ring;
  Fill(&exact, size * (PetscSinReal(1) - PetscCosReal(1) + PetscExpReal(-1)) / 2);
  PetscCall(CheckRun(&ring, dt, 1, options, &exact, bound, "from rest under sin t", Kinds[k].name));
  ring.forcing = 0;
  ring.drain -= size;
  Fill(&exact, size * (1 - PetscExpReal(-1)));
  PetscCall(CheckRun(&ring, dt, 1, options, &exact, bound, "from rest under a constant force", Kinds[k].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Diffusion ends at the mean. Decay ends at 0, where the quadratic entropy underflows, and 1 - cos u has lost its digits long before.
   An implicit method stops before the norms in PETSc's solvers underflow too. */
static PetscErrorCode TestSteadyState(size_t k, const char options[])
{
  Ring      ring = {.n = 4, .skew = 0.25, .diffusion = 1, .amplitude = 0.5, .mean = 0.125, .entropy = Kinds[k].entropy, .form = Kinds[k].form}, exact;
  PetscReal mean = 0;

  PetscFunctionBeginUser;
  PetscCall(Start(&ring, &exact));
  for (PetscInt i = 0; i < ring.n; i++) mean += exact.run.u[i] / ring.n;
  Fill(&exact, mean);
  PetscCall(CheckRun(&ring, 0.0625, 24, options, &exact, ROUNDING(1e-13), "diffusion to a steady state", Kinds[k].name));
  PetscCall(CheckBelow(ring.run.rise, ROUNDING(4e-15), "%s: diffusion to a steady state, %s %s: rise", method->name, Kinds[k].name, options));
  if (ring.entropy == RING_EXP) PetscFunctionReturn(PETSC_SUCCESS);
  ring.diffusion = 0;
  ring.decay     = 1;
  ring.amplitude = ring.mean = ring.entropy == RING_QUADRATIC ? 1e4 / PetscSqrtReal(PETSC_MAX_REAL) / PetscSqrtReal(PETSC_MACHINE_EPSILON) : 0.125;
  Fill(&exact, 0);
  PetscCall(CheckRun(&ring, IsBDF2() ? 0.125 : 0.25, MethodSolves(method) ? 40 : 64, options, &exact, ring.mean * 1e-6, "decay to 0", Kinds[k].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against the plain method, which is exact to rounding at this step size. */
static PetscErrorCode TestTinyStep(size_t k, const char options[])
{
  const PetscReal dt   = ROUNDING(1e-12);
  Ring            ring = {.n = 6, .skew = 1, .amplitude = 1, .entropy = Kinds[k].entropy, .form = Kinds[k].form}, plain;

  PetscFunctionBeginUser;
  ring.diffusion = strstr(options, "conserve") ? 0 : 0.5;
  plain          = ring;
  PetscCall(Solve(&plain, dt, 20 * dt, "-ts_relax_mode none"));
  PetscCall(CheckRun(&ring, dt, 20 * dt, options, &plain, ROUNDING(2e-14), "h = 1e-12", Kinds[k].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Neither a factor nor a constant changes gamma, but a constant of 1e8 leaves the entropy only 8 digits. */
static PetscErrorCode TestUnits(size_t k, const char options[])
{
  const PetscReal dt   = 0.0625;
  Ring            ring = {.n = 6, .skew = 1, .amplitude = 0.75, .entropy = Kinds[k].entropy, .form = Kinds[k].form}, unit;

  PetscFunctionBeginUser;
  ring.diffusion = strstr(options, "conserve") ? 0 : 0.25;
  unit           = ring;
  PetscCall(Solve(&unit, dt, 1, options));
  for (int large = 0; large < 2; large++) {
    ring.scale = large ? 1e12 : 1e-12;
    PetscCall(CheckRun(&ring, dt, 1, options, &unit, ROUNDING(1e-11), large ? "1e12 eta" : "1e-12 eta", Kinds[k].name));
  }
  ring.scale = 1;
  ring.shift = 1e8;
  ring.form  = ring.diffusion > 0 ? RING_CALLBACK : RING_NO_GRADIENT;
  PetscCall(CheckRun(&ring, dt, 1, options, &unit, 1e-5, "eta + 1e8", Kinds[k].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small wave, whose energy 1 - cos u is 1e-12 with a rounding error of 1e-16. It is as near the linear wave as the plain method is. */
static PetscErrorCode TestCancellation(RingForm form, const char options[])
{
  const PetscReal dt   = 0.0625;
  Ring            ring = {.n = 6, .skew = 1, .amplitude = 2e-6, .entropy = RING_COSINE, .form = form}, linear = ring, plain;
  PetscReal       bound;

  PetscFunctionBeginUser;
  linear.entropy = RING_QUADRATIC;
  linear.form    = RING_BUILT_IN;
  plain          = linear;
  PetscCall(Solve(&plain, dt, 2, "-ts_relax_mode none"));
  PetscCall(Solve(&linear, dt, 2, options));
  bound = 4 * RingDistance(&plain, &linear);
  if (!IsBDF2()) bound = PetscMin(bound, ring.amplitude / 50);
  PetscCall(CheckRun(&ring, dt, 2, options, &linear, bound, "an entropy that cancels", form == RING_POINTWISE ? "pointwise" : "no gradient"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDiverged(const Ring *ring, const char text[], const char description[])
{
  const RingRun *run = &ring->run;

  return Check(THAT(run->reason == TS_DIVERGED_STEP_REJECTED) && THAT(run->intact) && THAT(run->forwards) && THAT(!PetscIsInfOrNanReal(run->eta)) &&
                 THAT(run->steps < 100) && THAT(strstr(run->failure, text)),
               "%s: %s: diverges after %" PetscInt_FMT " steps with the last good state (%s)", method->name, description, run->steps, run->failure);
}

/* u' = -1 from 1 reaches the edge of the domain at t = 1. The ring's points also serve as three of shallow water. */
static PetscErrorCode TestDomain(const char type[])
{
  Ring ring = {.n = 6, .drain = 1, .mean = 1, .form = RING_UNSTATED, .implicit = MethodSolves(method)};
  TS   ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type %s %s -ts_dt 0.07 -ts_max_time 2 -ts_relax_entropy_type %s", method->type, method->options, type));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(VecSetBlockSize(SolutionOf(ts), 2));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(CheckDiverged(&ring, "the entropy is not finite", type));
  PetscCall(Check(THAT(ring.run.u[0] >= 0) && THAT(ring.run.u[0] < 0.01) && THAT(PetscAbsReal(ring.run.u[0] + ring.run.time - 1) < 0.01),
                  "%s: %s: stops just inside the domain, with u = %g at t = %g", method->name, type, (double)ring.run.u[0], (double)ring.run.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The explicit part's limit is about h = 1. The run may recover by retries or diverge, but never grows. */
static PetscErrorCode TestUnstable(size_t k, PetscReal diffusion, PetscReal dt)
{
  Ring           ring = {.n = 6, .skew = 1, .diffusion = diffusion, .amplitude = 0.5, .entropy = Kinds[k].entropy, .form = Kinds[k].form};
  const RingRun *run  = &ring.run;

  PetscFunctionBeginUser;
  PetscCall(Solve(&ring, dt, 8 * dt, ""));
  PetscCall(Check(THAT(run->time == 8 * dt || (run->reason < 0 && (run->failure[0] || run->reason == TS_DIVERGED_NONLINEAR_SOLVE))) && THAT(run->intact) &&
                    THAT(run->forwards) && THAT(run->steps < 400) && THAT((diffusion > 0 ? run->rise : run->drift) <= ROUNDING(2e-14)),
                  "%s: h = %g, %s, diffusion %g: %s after %" PetscInt_FMT " steps, rise %.1e, drift %.1e", method->name, (double)dt, Kinds[k].name,
                  (double)diffusion, TSConvergedReasons[run->reason], run->steps, (double)run->rise, (double)run->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  FOR_RING_METHODS(each) {
    const char *const dissipating[] = {"", "-ts_relax_estimate quadrature", "-ts_relax_fused false"};

    method = each;
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Kinds); k++) {
      for (int d = 0; d < (MethodIs(method, "rrk 4") ? 3 : 1); d++) {
        PetscCall(TestNoSlope(k, dissipating[d]));
        PetscCall(TestFromRest(k, dissipating[d]));
        PetscCall(TestSteadyState(k, dissipating[d]));
        PetscCall(TestTinyStep(k, dissipating[d]));
        PetscCall(TestUnits(k, dissipating[d]));
      }
      PetscCall(TestNoSlope(k, "-ts_relax_estimate conserve"));
      PetscCall(TestTinyStep(k, "-ts_relax_estimate conserve"));
      PetscCall(TestUnits(k, "-ts_relax_estimate conserve"));
      for (int diffusion = 0; diffusion < 2; diffusion++) {
        PetscCall(TestUnstable(k, diffusion, 4));
        PetscCall(TestUnstable(k, diffusion, 100));
        PetscCall(TestUnstable(k, diffusion, 1e6));
      }
    }
    PetscCall(TestCancellation(RING_POINTWISE, ""));
    PetscCall(TestCancellation(RING_NO_GRADIENT, ""));
    PetscCall(TestDomain(TSRELAXENTROPYBOLTZMANN));
    PetscCall(TestDomain(TSRELAXENTROPYSHALLOWWATER));
  }
  PetscCall(TestEnd());
  return 0;
}
