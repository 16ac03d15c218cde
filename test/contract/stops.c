/* Final times and time spans are hit exactly, with the entropy kept and without a sliver step, and interpolation matches the relaxed step. ranks: 1 */
#include "rotors.h"

static PetscReal Highest = 1, Lowest = 1; /* gamma */

static PetscErrorCode NoteGamma(TS ts)
{
  PetscReal gamma;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetGamma(ts, &gamma));
  KeepMax(&Highest, gamma);
  KeepMin(&Lowest, gamma);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The final time sweeps over a step, and also lies just before and just after the end of a relaxed one.
   A gap of less than a quarter of a step is shared with the step before. */
static PetscErrorCode FinalTimes(const Method *method, const char option[])
{
  const PetscReal offsets[] = {0, 1e-13, -1e-13, 1e-6, -1e-6, 0.004, -0.004, 0.02, 0.026, 0.05, 0.08};
  Rotors          ahead = {0}, plain = {0};
  PetscReal       shortest = 1, drift = 0, worst = 0, missed = 0, error, reference;
  PetscInt        extra = 0;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&ahead, method, RELAXED, "-ts_exact_final_time stepover -ts_max_time 0.95"));
  PetscCall(TSSetPostStep(ahead.ts, NoteGamma));
  PetscCall(TSSolve(ahead.ts, NULL));
  PetscCall(RotorsError(&ahead, TimeOf(ahead.ts), ahead.U, &reference));
  PetscCall(RotorsCreate(&plain, method, REFERENCE, "-ts_max_time 1"));
  PetscCall(TSSolve(plain.ts, NULL));
  PetscCall(RotorsError(&plain, 1, plain.U, &error));
  PetscCall(RotorsDestroy(&plain));
  KeepMax(&reference, error);
  PetscCall(Check(THAT(TimeOf(ahead.ts) >= 0.95) && THAT(ahead.time[ahead.steps - 1] < 0.95) && THAT(ahead.drift <= TIGHT_DRIFT) &&
                    THAT(StepSizeOf(ahead.ts) == PetscRealConstant(0.1)),
                  "%s: stepover ends with the first step past the final time", method->name));
  for (size_t i = 0; i <= PETSC_STATIC_ARRAY_LENGTH(offsets); i++) {
    const PetscReal end    = i ? ahead.time[8] + offsets[i - 1] : PetscRealConstant(0.8);
    Rotors          rotors = {.quartic = (PetscBool)(i == 0)};
    PetscReal       solved;

    PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_exact_final_time %s -ts_max_time %.17g", option, (double)end));
    PetscCall(TSSolve(rotors.ts, NULL));
    PetscCall(TSGetSolveTime(rotors.ts, &solved));
    PetscCall(RotorsError(&rotors, end, rotors.U, &error));
    KeepMax(&missed, PetscAbsReal(solved - MaxTimeOf(rotors.ts)) + PetscAbsReal(TimeOf(rotors.ts) - solved));
    KeepMin(&shortest, rotors.shortest);
    KeepMax(&drift, rotors.drift);
    extra = PetscMax(extra, rotors.steps - (PetscInt)PetscCeilReal(end / PetscRealConstant(0.1)));
    if (i) KeepMax(&worst, error);
    PetscCall(RotorsDestroy(&rotors));
  }
  PetscCall(CheckBelow(missed, 0, "%s, %s: the final time is hit", method->name, option));
  PetscCall(CheckAtLeast(shortest, 0.024, "%s, %s: the shortest step", method->name, option));
  PetscCall(CheckBelow(drift, TIGHT_DRIFT, "%s, %s: drift", method->name, option));
  PetscCall(Check(extra <= 1 && worst <= 1.5 * reference,
                  "%s, %s: %" PetscInt_FMT " more steps than unrelaxed, and %.2g times the plain or the unstopped error", method->name, option, extra,
                  (double)(worst / reference)));
  PetscCall(RotorsDestroy(&ahead));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SpanError(Rotors *rotors, PetscInt n, PetscReal times[], PetscReal *error, PetscInt *hits)
{
  PetscInt stored;
  Vec     *solutions;

  PetscFunctionBeginUser;
  PetscCall(TSSetTimeSpan(rotors->ts, n, times));
  PetscCall(TSSolve(rotors->ts, NULL));
  PetscCall(TSRelaxGetSpanSolutions(rotors->ts, &stored, &solutions));
  *error = 0;
  *hits  = 0;
  for (PetscInt i = 0; i < stored; i++) {
    PetscReal distance;

    PetscCall(RotorsError(rotors, times[i], solutions[i], &distance));
    KeepMax(error, distance);
    for (PetscInt step = 0; step <= rotors->steps; step++) *hits += rotors->time[step] == times[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Span(const Method *method, const char adaptor[])
{
  PetscReal      times[] = {0, 0.3, 0.53, 0.56, 1.001, 1.5, 2.25}, error = 0, reference;
  const PetscInt n      = PETSC_STATIC_ARRAY_LENGTH(times);
  Rotors         rotors = {0}, whole = {0}, plain = {0};
  PetscInt       hits = 0;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&whole, method, REFERENCE, "-ts_adapt_type %s -ts_max_time 2.25", adaptor));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(RotorsError(&whole, 2.25, whole.U, &reference));
  PetscCall(RotorsCreate(&plain, method, REFERENCE, "-ts_adapt_type %s", adaptor));
  PetscCall(SpanError(&plain, n, times, &error, &hits));
  PetscCall(RotorsDestroy(&plain));
  KeepMax(&reference, error);
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_adapt_type %s", adaptor));
  PetscCall(SpanError(&rotors, n, times, &error, &hits));
  PetscCall(Check(hits == n, "%s, adaptor %s: %" PetscInt_FMT " points of a span are hit", method->name, adaptor, hits));
  PetscCall(CheckBelow(rotors.drift, TIGHT_DRIFT, "%s, adaptor %s: drift", method->name, adaptor));
  PetscCall(Check(rotors.steps <= whole.steps * 21 / 20 + n, "%s, adaptor %s: %" PetscInt_FMT " steps, for %" PetscInt_FMT " plain ones without the span",
                  method->name, adaptor, rotors.steps, whole.steps));
  PetscCall(CheckAtLeast(rotors.shortest, PetscMin(0.015, whole.shortest / 5), "%s, adaptor %s: the shortest step", method->name, adaptor));
  PetscCall(CheckBelow(error, 3 * reference, "%s, adaptor %s: error of the stored solutions", method->name, adaptor));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps by hand, and a solve that pauses, are the steps of one solve. */
static PetscErrorCode Pieces(const Method *method)
{
  Rotors    whole = {.quartic = PETSC_TRUE}, hand = whole, paused = whole, stopped = whole, plain = whole;
  PetscReal gap, error, reference;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&whole, method, RELAXED, "-ts_max_time 1.03"));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(RotorsCreate(&hand, method, RELAXED, "-ts_max_time 1.03"));
  while (TimeOf(hand.ts) < MaxTimeOf(hand.ts)) PetscCall(TSStep(hand.ts));
  PetscCall(Distance(hand.U, whole.U, &gap));
  PetscCall(CheckBelow(gap + TimeOf(hand.ts) - TimeOf(whole.ts), 0, "%s: TSStep() by hand gives the same solution", method->name));
  /* A driver's last step is the time that is left, which is none if the step before it was stretched to the end. */
  PetscCall(TSSetTimeStep(hand.ts, MaxTimeOf(hand.ts) - TimeOf(hand.ts)));
  PetscCall(TSStep(hand.ts));
  PetscCall(Distance(hand.U, whole.U, &gap));
  PetscCall(Check(THAT(gap == 0) && THAT(TimeOf(hand.ts) == TimeOf(whole.ts)), "%s: a step of size 0 at the final time changes nothing", method->name));

  PetscCall(RotorsCreate(&paused, method, RELAXED, "-ts_max_time 1.03"));
  for (PetscInt steps = 1; steps <= whole.steps; steps++) {
    PetscCall(TSSetMaxSteps(paused.ts, steps));
    PetscCall(TSSolve(paused.ts, NULL));
  }
  PetscCall(Distance(paused.U, whole.U, &gap));
  PetscCall(CheckBelow(gap, 0, "%s: so does a solve for each step", method->name));

  PetscCall(RotorsCreate(&stopped, method, RELAXED, "-ts_max_time 0.43"));
  PetscCall(TSSolve(stopped.ts, NULL));
  PetscCall(Check(TimeOf(stopped.ts) == MaxTimeOf(stopped.ts) && StepSizeOf(stopped.ts) == PetscRealConstant(0.1), "%s: the step size comes back after a stop",
                  method->name));
  PetscCall(TSSetMaxTime(stopped.ts, MaxTimeOf(whole.ts)));
  PetscCall(TSSolve(stopped.ts, NULL));
  PetscCall(RotorsError(&stopped, TimeOf(stopped.ts), stopped.U, &error));
  PetscCall(RotorsCreate(&plain, method, REFERENCE, "-ts_max_time 1.03"));
  PetscCall(TSSolve(plain.ts, NULL));
  PetscCall(RotorsError(&plain, TimeOf(plain.ts), plain.U, &reference));
  PetscCall(RotorsDestroy(&plain));
  PetscCall(Check(THAT(TimeOf(stopped.ts) == TimeOf(whole.ts)) && THAT(stopped.steps <= whole.steps + 1) && THAT(stopped.drift <= TIGHT_DRIFT) &&
                    THAT(error <= 2 * reference),
                  "%s: a second solve goes on from the first", method->name));

  PetscCall(TSSetTime(stopped.ts, 0));
  PetscCall(TSSetStepNumber(stopped.ts, 0));
  PetscCall(RotorsExact(&stopped, 0, stopped.U));
  PetscCall(TSSolve(stopped.ts, NULL));
  PetscCall(Distance(stopped.U, whole.U, &gap));
  PetscCall(CheckBelow(gap, 1e-11, "%s: a third starts again", method->name));
  PetscCall(RotorsDestroy(&whole));
  PetscCall(RotorsDestroy(&hand));
  PetscCall(RotorsDestroy(&paused));
  PetscCall(RotorsDestroy(&stopped));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves the TS to a wider grid, which holds two copies of the rotors and so takes the same steps. */
static PetscErrorCode Widen(TS ts, PetscInt n, Vec narrow[], Vec wide[], void *ctx)
{
  Rotors *rotors = (Rotors *)ctx;

  PetscFunctionBeginUser;
  PetscCall(DMDestroy(&rotors->dm));
  PetscCall(RotorsCreateGrid(PETSC_COMM_WORLD, 6, &rotors->dm));
  for (PetscInt k = 0; k < n; k++) {
    const PetscScalar *u;
    PetscScalar       *w;

    PetscCall(DMCreateGlobalVector(rotors->dm, &wide[k]));
    PetscCall(VecGetArrayRead(narrow[k], &u));
    PetscCall(VecGetArray(wide[k], &w));
    for (int i = 0; i < 24; i++) w[i] = u[6 * (i / 12) + i % 6];
    PetscCall(VecRestoreArray(wide[k], &w));
    PetscCall(VecRestoreArrayRead(narrow[k], &u));
  }
  PetscCall(TSSetDM(ts, rotors->dm));
  PetscCall(TSSetSolution(ts, wide[0])); /* for its layout; PETSc then sets the right one */
  PetscCall(RotorsAttach(rotors));
  rotors->eta *= 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WantResize(PETSC_UNUSED TS ts, PetscInt step, PETSC_UNUSED PetscReal t, Vec U, PetscBool *resize, PETSC_UNUSED void *ctx)
{
  PetscInt N;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(U, &N));
  *resize = (PetscBool)(step == 5 && N == 12);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resize(const Method *method)
{
  const char *const ways[] = {"TSReset()", "TSSetResize()", "TSSetResize() with rollback"};
  Rotors            whole  = {.quartic = PETSC_TRUE};
  PetscReal         reference, error;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&whole, method, RELAXED, "-ts_max_time 1"));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(RotorsError(&whole, 1, whole.U, &reference));
  for (int way = 0; way < 3; way++) {
    Rotors    rotors    = {.quartic = PETSC_TRUE};
    PetscBool available = PETSC_TRUE;
    PetscInt  N;

    PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 1 -ts_max_steps %d", way ? 100 : 5));
    if (way) PetscCall(TSRelaxSetResize(rotors.ts, (PetscBool)(way == 2), WantResize, Widen, &rotors, &available));
    if (available) PetscCall(TSSolve(rotors.ts, NULL));
    if (!way) {
      Vec U = rotors.U, wide;

      PetscCall(PetscObjectReference((PetscObject)U));
      PetscCall(TSReset(rotors.ts));
      PetscCall(Widen(rotors.ts, 1, &U, &wide, &rotors));
      PetscCall(VecDestroy(&U));
      PetscCall(VecDestroy(&wide));
      PetscCall(TSSetMaxSteps(rotors.ts, 100));
      PetscCall(TSSolve(rotors.ts, NULL));
    }
    if (available) {
      PetscCall(VecGetSize(SolutionOf(rotors.ts), &N));
      PetscCall(RotorsError(&rotors, 1, SolutionOf(rotors.ts), &error));
      PetscCall(Check(THAT(N == 24) && THAT(TimeOf(rotors.ts) == 1) && THAT(rotors.steps <= whole.steps + 1) && THAT(rotors.drift <= TIGHT_DRIFT) &&
                        THAT(error <= 3 * reference),
                      "%s: %s to twice the size, %" PetscInt_FMT " steps, drift %.2g, %.2g times the error", method->name, ways[way], rotors.steps,
                      (double)rotors.drift, (double)(error / reference)));
    } else if (method == Methods) PetscCall(Skip(ways[way], "this PETSc has no such function"));
    PetscCall(RotorsDestroy(&rotors));
  }
  PetscCall(RotorsDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Near the ends the interpolant must tend to the two states. Inside it is held to the error of the chord, h^2 |u''| / 8, or of the plain type's interpolant. */
static PetscErrorCode Interpolate(const Method *method, PetscInt steps, PetscReal inside)
{
  Rotors    rotors = {0}, untouched = {0};
  PetscReal ends = 0, middle, gap, error;
  Vec       old, X;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_steps %" PetscInt_FMT, steps));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(VecDuplicate(rotors.U, &old));
  PetscCall(VecDuplicate(rotors.U, &X));
  PetscCall(VecCopy(rotors.U, old));
  PetscCall(TSStep(rotors.ts));
  for (int i = 0; i < 4; i++) {
    const PetscReal inward = i < 2 ? 0 : 1e-11;

    PetscCall(TSInterpolate(rotors.ts, i % 2 ? TimeOf(rotors.ts) - inward : PreviousTimeOf(rotors.ts) + inward, X));
    PetscCall(Distance(X, i % 2 ? rotors.U : old, &gap));
    KeepMax(&ends, gap - 3 * inward);
  }
  middle = (TimeOf(rotors.ts) + PreviousTimeOf(rotors.ts)) / 2;
  PetscCall(TSInterpolate(rotors.ts, middle, X));
  PetscCall(RotorsError(&rotors, middle, X, &gap));
  PetscCall(RotorsError(&rotors, TimeOf(rotors.ts), rotors.U, &error));
  PetscCall(CheckBelow(ends, 0, "%s: interpolation at both ends", method->name));
  PetscCall(CheckBelow(gap, 2 * error + inside, "%s: and in the middle", method->name));
  PetscCall(TSStep(rotors.ts));
  PetscCall(RotorsCreate(&untouched, method, RELAXED, "-ts_max_steps %" PetscInt_FMT, steps + 2));
  PetscCall(TSSolve(untouched.ts, NULL));
  PetscCall(Distance(rotors.U, untouched.U, &gap));
  PetscCall(CheckBelow(gap, 0, "%s: it leaves the run as it was", method->name));
  PetscCall(VecDestroy(&old));
  PetscCall(VecDestroy(&X));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&untouched));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InterpolateTableaux(const char like[], const char option[], const char *const names[])
{
  PetscFunctionBeginUser;
  for (; *names; names++) {
    Method method = *FindMethod(like);
    char   options[64];

    PetscCall(PetscSNPrintf(options, sizeof(options), "%s %s", option, *names));
    method.name = method.options = options;
    PetscCall(Interpolate(&method, 5, strcmp(*names, "5dp") ? 3e-3 : 1e-7));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const rk[]      = {"2b", "3", "5f", "5dp", "5bs", "6vr", "7vr", "8vr", NULL};
  const char *const arkimex[] = {"ars122", "a2", "2c", "2d", "2e", "prssp2", "bpr3", "ars443", "4", "5", NULL};

  PetscCall(TestBegin(&argc, &argv));
  FOR_ALL_METHODS(method) {
    PetscCall(FinalTimes(method, "matchstep"));
    PetscCall(FinalTimes(method, "interpolate"));
    PetscCall(Span(method, "none"));
    if (method->features & METHOD_ADAPTIVE) PetscCall(Span(method, "basic"));
    PetscCall(Pieces(method));
    PetscCall(Resize(method));
    PetscCall(Interpolate(method, 5, 3e-3));
    if (method->features & METHOD_MULTISTEP) PetscCall(Interpolate(method, 0, 3e-3)); /* in a starting step */
  }
  PetscCall(Check(Lowest < 0.999 && Highest > 1.001, "gamma ranged from %.4f to %.4f", (double)Lowest, (double)Highest));
  PetscCall(InterpolateTableaux("rrk 4", "-ts_rk_type", rk));
  PetscCall(InterpolateTableaux("rarkimex 3", "-ts_arkimex_type", arkimex));
  PetscCall(TestEnd());
  return 0;
}
