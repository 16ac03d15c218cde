/* Each event is found once, about as accurately as by the plain type, and the entropy holds in the steps that locate it. ranks: 1 2 */
#include "rotors.h"

#define MAX_ROOTS 16

/* The first rotor has radius 1 and speed 1, so its components are cos t and sin t. */
enum {
  COSINE, /* cos t = 0.6 */
  SINE,   /* sin t = -0.5, on the way down */
  CLOCK,  /* t = 1.5 */
  EVENTS
};

typedef struct {
  Rotors    rotors;
  PetscBool kick, stop; /* halve all but the first rotor at each event; end the run at the sine */
  PetscInt  n, which[MAX_ROOTS];
  PetscReal root[MAX_ROOTS], error;
} Run;

static PetscErrorCode Indicator(PETSC_UNUSED TS ts, PetscReal t, Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscReal          first[2] = {0};

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  for (int i = 0; i < 2 && PetscGlobalRank == 0; i++) first[i] = PetscRealPart(u[i]);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Bcast(first, 2, MPIU_REAL, 0, PETSC_COMM_WORLD));
  value[COSINE] = first[0] - PetscRealConstant(0.6);
  value[SINE]   = first[1] + PetscRealConstant(0.5);
  value[CLOCK]  = t - PetscRealConstant(1.5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* cppcheck-suppress constParameter ; PETSc fixes the signature */
static PetscErrorCode PostEvent(PETSC_UNUSED TS ts, PetscInt n, PetscInt list[], PetscReal t, Vec U, PETSC_UNUSED PetscBool forward, void *ctx)
{
  Run *run = (Run *)ctx;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n && run->n < MAX_ROOTS; i++) {
    run->which[run->n]  = list[i];
    run->root[run->n++] = t;
  }
  if (run->kick) {
    PetscScalar *u;
    PetscInt     size;
    PetscReal    before, after;

    PetscCall(RotorsEntropy(&run->rotors, U, &before));
    PetscCall(VecGetLocalSize(U, &size));
    PetscCall(VecGetArray(U, &u));
    for (PetscInt i = PetscGlobalRank ? 0 : 2; i < size; i++) u[i] *= PetscRealConstant(0.9);
    PetscCall(VecRestoreArray(U, &u));
    PetscCall(RotorsEntropy(&run->rotors, U, &after));
    run->rotors.eta += after - before;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* run->error is the largest distance from a true root, or infinite if the events are not the true ones in their order. */
static PetscErrorCode Solve(Run *run, const Method *method, Variant variant, const char options[], PetscInt nspan, PetscReal span[])
{
  const PetscReal roots[]           = {PetscAcosReal(0.6), 1.5, 7 * PETSC_PI / 6, 2 * PETSC_PI - PetscAcosReal(0.6)};
  const PetscInt  which[]           = {COSINE, CLOCK, SINE, COSINE};
  PetscInt        direction[EVENTS] = {0, -1, 0};
  PetscBool       terminate[EVENTS] = {PETSC_FALSE, run->stop, PETSC_FALSE};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run->rotors, method, variant, "-ts_max_time 5.6 -ts_event_tol 1e-10 %s", options));
  PetscCall(TSSetEventHandler(run->rotors.ts, EVENTS, direction, terminate, Indicator, PostEvent, run));
  if (nspan) PetscCall(TSSetTimeSpan(run->rotors.ts, nspan, span));
  PetscCall(TSSolve(run->rotors.ts, NULL));
  run->error = run->n == (run->stop ? 3 : 4) ? 0 : PETSC_INFINITY;
  for (PetscInt i = 0; i < PetscMin(run->n, 4); i++) KeepMax(&run->error, run->which[i] == which[i] ? PetscAbsReal(run->root[i] - roots[i]) : PETSC_INFINITY);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first rotor is the slowest, while gamma serves all six. So the yardstick is the plain type's error in the whole solution, or in its roots. */
static PetscErrorCode Compare(const Method *method, Run run, const char options[], const char description[])
{
  Run plain = run, whole = {.stop = run.stop};
  /* The kicks shrink the entropy, but not the rounding errors that it has gathered. These four then reach 2.4e-14 to 8e-14 of it. */
  const PetscBool gathers =
    (PetscBool)(MethodIs(method, "rarkimex 3") || MethodIs(method, "rlmm ssp43") || MethodIs(method, "rlmm bdf2") || MethodIs(method, "relax ssp"));
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(Solve(&whole, method, REFERENCE, options, 0, NULL));
  PetscCall(RotorsError(&whole.rotors, TimeOf(whole.rotors.ts), whole.rotors.U, &error));
  PetscCall(Solve(&plain, method, REFERENCE, options, 0, NULL));
  PetscCall(Solve(&run, method, RELAXED, options, 0, NULL));
  PetscCall(CheckBelow(run.error, PetscMin(1, 1.5 * PetscMax(plain.error, error)), "%s, %s: %" PetscInt_FMT " roots, the plain type's within %.2g",
                       method->name, description, run.n, (double)plain.error));
  PetscCall(CheckBelow(run.rotors.drift, run.kick && gathers ? DRIFT : TIGHT_DRIFT, "%s, %s: drift", method->name, description));
  PetscCall(Check(!run.rotors.backwards, "%s, %s: every step advances the time", method->name, description));
  PetscCall(Check(ReasonOf(run.rotors.ts) == ReasonOf(plain.rotors.ts) && TimeOf(run.rotors.ts) == (run.stop ? run.root[2] : TimeOf(plain.rotors.ts)),
                  "%s, %s: the end of the run", method->name, description));
  PetscCall(Check(run.rotors.steps <= plain.rotors.steps * 11 / 10 + 6, "%s, %s: %" PetscInt_FMT " steps for %" PetscInt_FMT, method->name, description,
                  run.rotors.steps, plain.rotors.steps));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscCall(RotorsDestroy(&plain.rotors));
  PetscCall(RotorsDestroy(&whole.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Switches the damping on, and leaves the state alone. So PETSc asks for no restart. */
static PetscErrorCode Damp(PETSC_UNUSED TS ts, PetscInt n, PetscInt list[], PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED PetscBool forward,
                           void *ctx)
{
  if (n == 1 && list[0] == CLOCK) ((Rotors *)ctx)->damping = 0.2;
  return PETSC_SUCCESS;
}

/* A slope from before the change would add an error of about 0.2 h. The yardstick is a run with or without damping throughout, or the plain type, which may keep one. */
static PetscErrorCode ChangeEquations(const Method *method)
{
  Rotors    run[4]            = {{.onset = 1.5}, {.onset = 1.5}, {.damping = 0.2}, {.damping = 0}};
  PetscInt  direction[EVENTS] = {0};
  PetscBool terminate[EVENTS] = {PETSC_FALSE};
  PetscReal error[4];

  PetscFunctionBeginUser;
  for (int i = 0; i < 4; i++) {
    PetscCall(RotorsCreate(&run[i], method, i == 1 ? REFERENCE : RELAXED, "-ts_dt 0.047 -ts_event_tol 1e-10"));
    if (i < 2) PetscCall(TSSetEventHandler(run[i].ts, EVENTS, direction, terminate, Indicator, Damp, &run[i]));
    PetscCall(TSSolve(run[i].ts, NULL));
    PetscCall(RotorsError(&run[i], 2, run[i].U, &error[i]));
    PetscCall(RotorsDestroy(&run[i]));
  }
  PetscCall(CheckBelow(error[0], 3 * PetscMax(PetscMax(error[2], error[3]), method->plain ? error[1] : 0),
                       "%s: error after an event that changes the equations", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Twice the plain type's error in the whole solution, or in its roots */
static PetscErrorCode RootBound(const Method *method, PetscReal *bound)
{
  Run plain = {0};

  PetscFunctionBeginUser;
  PetscCall(Solve(&plain, method, REFERENCE, "", 0, NULL));
  PetscCall(RotorsError(&plain.rotors, TimeOf(plain.rotors.ts), plain.rotors.U, bound));
  *bound = PetscMin(0.2, 2 * PetscMax(*bound, plain.error));
  PetscCall(RotorsDestroy(&plain.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points of a span just before an event, on it, and just after. The step size must come back after each. */
static PetscErrorCode WithSpan(const Method *method)
{
  PetscReal span[] = {0, 0.9, 1.5, 3.7, 5.6}, bound;
  Run       run    = {0};
  PetscInt  hits   = 0, stored;
  Vec      *solutions;

  PetscFunctionBeginUser;
  PetscCall(Solve(&run, method, RELAXED, "", PETSC_STATIC_ARRAY_LENGTH(span), span));
  PetscCall(TSRelaxGetSpanSolutions(run.rotors.ts, &stored, &solutions));
  for (PetscInt i = 0; i < stored; i++)
    for (PetscInt step = 0; step <= run.rotors.steps; step++) hits += run.rotors.time[step] == span[i];
  PetscCall(RootBound(method, &bound));
  PetscCall(CheckBelow(run.error, bound, "%s, with a span: the roots", method->name));
  PetscCall(Check(hits == 5, "%s, with a span: %" PetscInt_FMT " points are hit", method->name, hits));
  PetscCall(CheckBelow(run.rotors.drift, TIGHT_DRIFT, "%s, with a span: drift", method->name));
  PetscCall(Check(run.rotors.steps <= 56 + 24, "%s, with a span: %" PetscInt_FMT " steps", method->name, run.rotors.steps));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that the handler asks for may be too short to move the time. The old handler, which has no second step, finds the event again for ever. */
static PetscErrorCode NoLength(const Method *method)
{
  Run       probe = {0}, run = {0};
  PetscReal bound;
  PetscBool second;

  PetscFunctionBeginUser;
  PetscCall(Solve(&probe, method, RELAXED, "-ts_max_steps 1 -ts_event_post_event_second_step 0.1", 0, NULL));
  PetscCall(PetscOptionsUsed(NULL, "ts_event_post_event_second_step", &second));
  PetscCall(RotorsDestroy(&probe.rotors));
  if (!second) PetscFunctionReturn(method == Methods ? Skip("a step of no length after each event", "this PETSc has the old event handler") : PETSC_SUCCESS);
  PetscCall(Solve(&run, method, RELAXED, "-ts_event_post_event_step 1e-30 -ts_event_post_event_second_step 0.1", 0, NULL));
  PetscCall(RootBound(method, &bound));
  PetscCall(Check(run.rotors.shortest == 0 && TimeOf(run.rotors.ts) == MaxTimeOf(run.rotors.ts), "%s: a step of no length after each event", method->name));
  PetscCall(CheckBelow(run.error, bound, "%s, with such steps: the roots", method->name));
  PetscCall(CheckBelow(run.rotors.drift, TIGHT_DRIFT, "%s, with such steps: drift", method->name));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  FOR_ALL_METHODS(method) {
    if (size > 1 && strcmp(method->name, "rrk 3bs") != 0) continue;
    PetscCall(Compare(method, (Run){0}, "", "fixed steps"));
    PetscCall(Compare(method, (Run){.rotors.quartic = PETSC_TRUE, .kick = PETSC_TRUE}, "", "changing the state"));
    PetscCall(Compare(method, (Run){.stop = PETSC_TRUE}, "-ts_exact_final_time stepover", "ending the run"));
    if (method->features & METHOD_ADAPTIVE) PetscCall(Compare(method, (Run){0}, "-ts_adapt_type basic", "adaptive"));
    PetscCall(ChangeEquations(method));
    PetscCall(WithSpan(method));
    PetscCall(NoLength(method));
  }
  PetscCall(TestEnd());
  return 0;
}
