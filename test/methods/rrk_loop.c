/* TSRRK takes its stages itself. All that can be seen of them is as under TSRK, and a carried slope does not outlive a change. ranks: 1 2 */
#include "rotors.h"

#define LONG_STAGES 40 /* more than one kernel sums up */
#define TIGHT       ROUNDING(2e-14)

static const char *const Tableaux[] = {"2a", "2b", "3", "3bs", "4", "5f", "5dp", "5bs", "6vr", "7vr", "8vr", "long"};

/* Heun's method, whose predictor takes many Euler steps */
static PetscErrorCode RegisterLong(void)
{
  static PetscReal A[LONG_STAGES * LONG_STAGES], b[LONG_STAGES];

  for (int i = 0; i < LONG_STAGES; i++)
    for (int j = 0; j < i; j++) A[i * LONG_STAGES + j] = (PetscReal)1 / (LONG_STAGES - 1);
  b[0] = b[LONG_STAGES - 1] = PetscRealConstant(0.5);
  return TSRKRegister("long", 2, LONG_STAGES, A, b, NULL, NULL, 0, NULL);
}

static PetscErrorCode Start(Rotors *rotors, Variant variant, const char tableau[], const char options[])
{
  return RotorsCreate(rotors, FindMethod("rrk 5dp"), variant, "-ts_rk_type %s -ts_max_time 100 %s", tableau, options);
}

/* The largest distance between the stages of two TS objects */
static PetscErrorCode StageGap(TS a, TS b, PetscReal *worst)
{
  PetscInt s[2];
  Vec     *Y[2];

  PetscFunctionBeginUser;
  PetscCall(TSGetStages(a, &s[0], &Y[0]));
  PetscCall(TSGetStages(b, &s[1], &Y[1]));
  *worst = s[0] == s[1] ? 0 : PETSC_INFINITY;
  for (PetscInt i = 0; i < s[0] && s[0] == s[1]; i++) {
    PetscReal gap;

    PetscCall(Distance(Y[0][i], Y[1][i], &gap));
    KeepMax(worst, gap);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The embedded solution minus the solution, or 0 if there is none */
static PetscErrorCode EmbeddedError(const Rotors *rotors, Vec *E)
{
  PetscInt  order;
  PetscBool done = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(rotors->U, E));
  PetscCall(TSRKGetOrder(rotors->ts, &order));
  PetscCall(TSEvaluateStep(rotors->ts, order - 1, *E, &done));
  PetscCall(done ? VecAXPY(*E, -1, rotors->U) : VecZeroEntries(*E));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stages are asked for only after the step, when they have shared one vector. The bound allows for the coefficients, which reach 300 in 8vr. */
static PetscErrorCode OneStep(const char tableau[], const char options[])
{
  const PetscReal bound  = strstr(tableau, "vr") ? 100 * TIGHT : TIGHT;
  Rotors          run[2] = {{.damping = 0.25}, {.damping = 0.25}};
  PetscReal       gap;
  Vec             E[2];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(Start(&run[i], i ? PLAIN : RELAXED, tableau, i ? "" : options));
    PetscCall(TSStep(run[i].ts));
    PetscCall(EmbeddedError(&run[i], &E[i]));
  }
  PetscCall(StageGap(run[0].ts, run[1].ts, &gap));
  PetscCall(CheckBelow(gap, bound, "%s %s: the stages are TSRK's", tableau, options));
  PetscCall(Distance(E[0], E[1], &gap));
  PetscCall(CheckBelow(gap, bound, "%s %s: so is the embedded error", tableau, options));
  PetscCall(Check(run[0].evaluations == run[1].evaluations, "%s %s: and the number of evaluations", tableau, options));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecDestroy(&E[i]));
    PetscCall(RotorsDestroy(&run[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a step that is far too long, the adaptor rejects as often, and proposes the same size. That size sees the rounding of an error of 1e-7. */
static PetscErrorCode Adapt(const char tableau[], const char options[])
{
  Rotors run[2] = {{.damping = 0}, {.damping = 0}};
  char   all[256];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(all, sizeof(all), "-ts_adapt_type basic -ts_rtol %g -ts_atol %g %s", (double)PetscSqrtReal(ROUNDING(1e-14)),
                          (double)PetscSqrtReal(ROUNDING(1e-15)), options));
  for (int i = 0; i < 2; i++) {
    PetscCall(Start(&run[i], i ? PLAIN : RELAXED, tableau, all));
    PetscCall(TSSetTimeStep(run[i].ts, 1));
    PetscCall(TSStep(run[i].ts));
  }
  PetscCall(Check(THAT(RejectionsOf(run[0].ts) == RejectionsOf(run[1].ts)) && THAT(RejectionsOf(run[0].ts) > 0), "%s %s: rejections", tableau, options));
  PetscCall(CheckNear(StepSizeOf(run[0].ts), StepSizeOf(run[1].ts), 100 * PETSC_SQRT_MACHINE_EPSILON, "%s %s: the next step", tableau, options));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distance between a few more steps by a TS that has run, and those of a new one from the same state */
static PetscErrorCode Continue(Rotors *old, Variant variant, const char tableau[], PetscReal *gap)
{
  Rotors fresh = {.quartic = old->quartic, .damping = old->damping};

  PetscFunctionBeginUser;
  PetscCall(Start(&fresh, variant, tableau, ""));
  PetscCall(VecCopy(old->U, fresh.U));
  for (int step = 0; step < 3; step++) {
    PetscCall(TSStep(old->ts));
    PetscCall(TSStep(fresh.ts));
  }
  PetscCall(Distance(old->U, fresh.U, gap));
  PetscCall(RotorsDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base's vectors come and go with the mode, and ours with the tableau. */
static PetscErrorCode Switch(void)
{
  Rotors    rotors = {0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(Start(&rotors, RELAXED, "5dp", ""));
  PetscCall(TSStep(rotors.ts));
  PetscCall(TSRelaxSetMode(rotors.ts, TS_RELAX_MODE_NONE));
  PetscCall(Continue(&rotors, PLAIN, "5dp", &gap));
  PetscCall(Check(gap == 0, "after a relaxed step, the mode none is TSRK bit for bit"));
  PetscCall(TSRelaxSetMode(rotors.ts, TS_RELAX_MODE_RELAXATION));
  PetscCall(Continue(&rotors, RELAXED, "5dp", &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-11), "and relaxed steps follow it"));
  PetscCall(TSRKSetType(rotors.ts, TSRK3BS));
  PetscCall(Continue(&rotors, RELAXED, "3bs", &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-11), "a new tableau takes effect at the next step"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One rank changes its part of the state. With hidden, the vector's counter does not show it. */
static PetscErrorCode ChangeState(PetscBool hidden)
{
  Rotors       rotors = {.quartic = PETSC_TRUE};
  PetscScalar *u, *kept;
  PetscReal    gap;

  PetscFunctionBeginUser;
  PetscCall(Start(&rotors, RELAXED, "3bs", ""));
  PetscCall(VecGetArray(rotors.U, &u));
  kept = u;
  PetscCall(VecRestoreArray(rotors.U, &u));
  for (int step = 0; step < 3; step++) PetscCall(TSStep(rotors.ts));
  if (!hidden) PetscCall(VecGetArray(rotors.U, &u));
  if (!PetscGlobalRank) kept[0] += PetscRealConstant(0.25);
  if (!hidden) PetscCall(VecRestoreArray(rotors.U, &u));
  PetscCall(Continue(&rotors, RELAXED, "3bs", &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-11), "a state that is changed %s gets a fresh slope", hidden ? "through a kept pointer" : "between steps"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without any change, each step after the first saves one evaluation. */
static PetscErrorCode Carry(const char tableau[], PetscInt s, PetscBool quartic, PetscReal damping)
{
  const PetscInt steps  = 30;
  Rotors         rotors = {.quartic = quartic, .damping = damping};

  PetscFunctionBeginUser;
  PetscCall(Start(&rotors, RELAXED, tableau, ""));
  for (int step = 0; step < steps; step++) PetscCall(TSStep(rotors.ts));
  PetscCall(Check(rotors.evaluations == 1 + steps * (s - 1), "%s, damping %g: %" PetscInt_FMT " evaluations", tableau, (double)damping, rotors.evaluations));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Evaluates the RHS at the first stage into a vector of its own, and sets the same function again. */
static PetscErrorCode Meddle(TS ts, PetscReal t, PETSC_UNUSED PetscInt stage, Vec Y[])
{
  TSRHSFunctionFn *function;
  void            *ctx;
  Vec              F;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(Y[0], &F));
  PetscCall(TSComputeRHSFunction(ts, t, Y[0], F));
  PetscCall(VecDestroy(&F));
  PetscCall(DMTSGetRHSFunction(DMOf(ts), &function, &ctx));
  PetscCall(TSSetRHSFunction(ts, NULL, function, ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Meddling(const Method *method)
{
  Rotors    run[2] = {{.damping = 0.25}, {.damping = 0.25}};
  PetscReal gap;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(RotorsCreate(&run[i], method, RELAXED, "-ts_max_time 0.75"));
    if (i) PetscCall(TSSetPostStage(run[i].ts, Meddle));
    PetscCall(TSSolve(run[i].ts, NULL));
  }
  PetscCall(Distance(run[0].U, run[1].U, &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-11), "%s: a stage callback may call and set the RHS", method->name));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const norms[] = {"", "-ts_adapt_wnormtype infinity", "-ts_adapt_max_ignore 0.5", "-ts_adapt_type dsp"};

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(RegisterLong());
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Tableaux); k++) {
    PetscCall(OneStep(Tableaux[k], ""));
    PetscCall(OneStep(Tableaux[k], "-ts_relax_fused false"));
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(norms); k++) PetscCall(Adapt("5dp", norms[k]));
  PetscCall(Adapt("3bs", ""));
  PetscCall(Adapt("5bs", ""));
  PetscCall(Switch());
  for (int k = 0; k < 2; k++) {
    PetscCall(ChangeState((PetscBool)k));
    PetscCall(Carry("3bs", 4, (PetscBool)k, (PetscReal)k / 4));
    PetscCall(Carry("5dp", 7, (PetscBool)!k, (PetscReal)k / 4));
  }
  FOR_METHODS(method)
    if (!strcmp(method->type, TSRRK) || !strcmp(method->type, TSRMPRK)) PetscCall(Meddling(method));
  return TestEnd();
}
