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
  for (PetscInt i = 0; i < PetscMin(run->n, 4); i++)
    run->error = PetscMax(run->error, run->which[i] == which[i] ? PetscAbsReal(run->root[i] - roots[i]) : PETSC_INFINITY);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first rotor is the slowest, while gamma serves all six. So the yardstick is the plain type's error in the whole solution, or in its roots. */
static PetscErrorCode Compare(const Method *method, Run run, const char options[], const char description[])
{
  Run       plain = run, whole = {.stop = run.stop};
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(Solve(&whole, method, REFERENCE, options, 0, NULL));
  PetscCall(RotorsError(&whole.rotors, whole.rotors.ts->ptime, whole.rotors.U, &error));
  PetscCall(Solve(&plain, method, REFERENCE, options, 0, NULL));
  PetscCall(Solve(&run, method, RELAXED, options, 0, NULL));
  PetscCall(CheckBelow(run.error, PetscMin(1, 1.5 * PetscMax(plain.error, error)), "%s, %s: %" PetscInt_FMT " roots, the plain type's within %.2g",
                       method->name, description, run.n, (double)plain.error));
  PetscCall(Check(run.rotors.drift <= DRIFT && !run.rotors.backwards && run.rotors.ts->reason == plain.rotors.ts->reason &&
                    run.rotors.ts->ptime == (run.stop ? run.root[2] : plain.rotors.ts->ptime) && run.rotors.steps <= plain.rotors.steps * 11 / 10 + 6,
                  "%s, %s: drift %.2g, %" PetscInt_FMT " steps for %" PetscInt_FMT, method->name, description, (double)run.rotors.drift, run.rotors.steps,
                  plain.rotors.steps));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscCall(RotorsDestroy(&plain.rotors));
  PetscCall(RotorsDestroy(&whole.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points of a span just before an event, on it, and just after. The step size must come back after each. */
static PetscErrorCode WithSpan(const Method *method)
{
  PetscReal span[] = {0, 0.9, 1.5, 3.7, 5.6};
  Run       run    = {0};
  PetscInt  hits   = 0, stored;
  Vec      *solutions;

  PetscFunctionBeginUser;
  PetscCall(Solve(&run, method, RELAXED, "", PETSC_STATIC_ARRAY_LENGTH(span), span));
  PetscCall(TSRelaxGetSpanSolutions(run.rotors.ts, &stored, &solutions));
  for (PetscInt i = 0; i < stored; i++)
    for (PetscInt step = 0; step <= run.rotors.steps; step++) hits += run.rotors.time[step] == span[i];
  PetscCall(Check(run.error < 0.2 && hits == 5 && run.rotors.drift <= DRIFT && run.rotors.steps <= 56 + 24,
                  "%s: %" PetscInt_FMT " events among %" PetscInt_FMT " points of a span, in %" PetscInt_FMT " steps", method->name, run.n, hits,
                  run.rotors.steps));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that the handler asks for may be too short to move the time. The old handler, which has no second step, finds the event again for ever. */
static PetscErrorCode NoLength(const Method *method)
{
  Run       probe = {0}, run = {0};
  PetscBool second;

  PetscFunctionBeginUser;
  PetscCall(Solve(&probe, method, RELAXED, "-ts_max_steps 1 -ts_event_post_event_second_step 0.1", 0, NULL));
  PetscCall(PetscOptionsUsed(NULL, "ts_event_post_event_second_step", &second));
  PetscCall(RotorsDestroy(&probe.rotors));
  if (!second) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Solve(&run, method, RELAXED, "-ts_event_post_event_step 1e-30 -ts_event_post_event_second_step 0.1", 0, NULL));
  PetscCall(Check(run.error < 0.2 && run.rotors.shortest == 0 && run.rotors.drift <= DRIFT && run.rotors.ts->ptime == run.rotors.ts->max_time,
                  "%s: a step of no length after each event", method->name));
  PetscCall(RotorsDestroy(&run.rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  FOR_METHODS(method) {
    if (size > 1 && strcmp(method->name, "rrk 3bs") != 0) continue;
    PetscCall(Compare(method, (Run){0}, "", "fixed steps"));
    PetscCall(Compare(method, (Run){.rotors.quartic = PETSC_TRUE, .kick = PETSC_TRUE}, "", "changing the state"));
    PetscCall(Compare(method, (Run){.stop = PETSC_TRUE}, "-ts_exact_final_time stepover", "ending the run"));
    if (method->features & METHOD_ADAPTIVE) PetscCall(Compare(method, (Run){0}, "-ts_adapt_type basic", "adaptive"));
    PetscCall(WithSpan(method));
    PetscCall(NoLength(method));
  }
  PetscCall(TestEnd());
  return 0;
}
