/* Callbacks run as under the plain type and may change the state; a step can be taken back or restarted; trajectories hold the relaxed states. ranks: 1 2 */
#include "rotors.h"

typedef enum {
  PRE_STEP,
  PRE_STAGE,
  POST_STAGE,
  POST_EVALUATE,
  POST_STEP,
  HOOKS
} Hook;

static const char *const HookNames[] = {"pre-step", "pre-stage", "post-stage", "post-evaluate", "post-step"};

typedef struct {
  Rotors    rotors;
  Hook      active; /* the one that changes the state; HOOKS for none */
  PetscInt  calls[HOOKS];
  PetscReal seen; /* the largest drift in a state that a callback of a whole step saw */
} Run;

/* Turns the state by a quarter and shrinks it, once. A slope from before is then far off. */
static PetscErrorCode Jolt(Rotors *rotors, Vec U)
{
  PetscScalar *u;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < n; i += 2) {
    const PetscScalar a = u[i];

    u[i]     = -u[i + 1] / 2;
    u[i + 1] = a / 2;
  }
  PetscCall(VecRestoreArray(U, &u));
  rotors->eta /= rotors->quartic ? 16 : 4;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Call(TS ts, Hook hook)
{
  PetscReal eta;
  Run      *run;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &run));
  run->calls[hook]++;
  if (hook == PRE_STAGE || hook == POST_STAGE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RotorsEntropy(&run->rotors, SolutionOf(ts), &eta));
  KeepMax(&run->seen, PetscAbsReal(eta / run->rotors.eta - 1));
  if (hook == run->active && StepsOf(ts) == 5) PetscCall(Jolt(&run->rotors, SolutionOf(ts)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PreStep(TS ts)
{
  return Call(ts, PRE_STEP);
}

static PetscErrorCode PreStage(TS ts, PETSC_UNUSED PetscReal t)
{
  return Call(ts, PRE_STAGE);
}

static PetscErrorCode PostStage(TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED PetscInt stage, PETSC_UNUSED Vec Y[])
{
  return Call(ts, POST_STAGE);
}

static PetscErrorCode PostEvaluate(TS ts)
{
  return Call(ts, POST_EVALUATE);
}

static PetscErrorCode PostStep(TS ts)
{
  return Call(ts, POST_STEP);
}

static PetscErrorCode Start(Rotors *rotors, const Method *method, Variant variant, PetscInt steps)
{
  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(rotors, method, variant, "-ts_max_time 100 -ts_max_steps %" PetscInt_FMT, steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Rotors *rotors, PetscInt steps)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetMaxSteps(rotors->ts, steps));
  PetscCall(TSSolve(rotors->ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWithHooks(Run *run, const Method *method, Variant variant)
{
  PetscFunctionBeginUser;
  PetscCall(Start(&run->rotors, method, variant, 10));
  PetscCall(TSSetPreStep(run->rotors.ts, PreStep));
  PetscCall(TSSetPreStage(run->rotors.ts, PreStage));
  PetscCall(TSSetPostStage(run->rotors.ts, PostStage));
  PetscCall(TSSetPostEvaluate(run->rotors.ts, PostEvaluate));
  PetscCall(TSSetPostStep(run->rotors.ts, PostStep));
  PetscCall(TSSolve(run->rotors.ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Count(const Method *method)
{
  Run       relaxed = {.active = HOOKS}, plain = relaxed;
  Rotors    bare = {0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(SolveWithHooks(&relaxed, method, RELAXED));
  PetscCall(SolveWithHooks(&plain, method, PLAIN));
  PetscCall(Start(&bare, method, RELAXED, 10));
  PetscCall(TSSolve(bare.ts, NULL));
  PetscCall(Distance(bare.U, relaxed.rotors.U, &gap));
  /* The quadrature's evaluations come with pre-stage calls of their own, which stage_context.c checks. */
  if (!strcmp(method->type, TSRELAX)) relaxed.calls[PRE_STAGE] = PetscMin(relaxed.calls[PRE_STAGE], plain.calls[PRE_STAGE]);
  PetscCall(Check(THAT(!memcmp(relaxed.calls, plain.calls, sizeof(plain.calls))) && THAT(relaxed.seen <= TIGHT_DRIFT) && THAT(gap <= 1e-10),
                  "%s: callbacks run as often as under the plain type, see relaxed states, and leave the run as it was", method->name));
  /* A quadrature, a multistep method's start and the implicit multirate scheme evaluate more often than the plain method. */
  if (strcmp(method->type, TSRELAX) != 0 && !(method->features & METHOD_MULTISTEP) && !MethodIs(method, "rmprk implicit"))
    PetscCall(Check(bare.evaluations == plain.rotors.evaluations, "%s: %" PetscInt_FMT " evaluations of the RHS, for %" PetscInt_FMT, method->name,
                    bare.evaluations, plain.rotors.evaluations));
  PetscCall(RotorsDestroy(&relaxed.rotors));
  PetscCall(RotorsDestroy(&plain.rotors));
  PetscCall(RotorsDestroy(&bare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What follows a change is the run of a new TS from the changed state. */
static PetscErrorCode Change(const Method *method)
{
  Rotors    first = {.quartic = PETSC_TRUE}, second = first;
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(Start(&first, method, RELAXED, 5));
  PetscCall(TSSolve(first.ts, NULL));
  PetscCall(Jolt(&first, first.U));
  PetscCall(Start(&second, method, RELAXED, 5));
  PetscCall(VecCopy(first.U, second.U));
  PetscCall(TSSolve(second.ts, NULL));
  PetscCall(TSRestartStep(first.ts));
  PetscCall(Advance(&first, 10));
  PetscCall(Distance(first.U, second.U, &gap));
  PetscCall(
    Check(gap <= 1e-10 && first.drift <= TIGHT_DRIFT, "%s: TSRestartStep() after a change of the state, %.2g from a new run", method->name, (double)gap));
  for (Hook hook = PRE_STEP; hook < HOOKS; hook++) {
    Run run = {.rotors.quartic = PETSC_TRUE, .active = hook};

    if (hook == PRE_STAGE || hook == POST_STAGE) continue;
    PetscCall(SolveWithHooks(&run, method, RELAXED));
    PetscCall(Distance(run.rotors.U, second.U, &gap));
    PetscCall(
      Check(gap <= 1e-10 && run.rotors.drift <= TIGHT_DRIFT, "%s: a %s callback changes it, %.2g from a new run", method->name, HookNames[hook], (double)gap));
    PetscCall(RotorsDestroy(&run.rotors));
  }
  PetscCall(RotorsDestroy(&first));
  PetscCall(RotorsDestroy(&second));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A limiter on the stages, mild enough to keep second order. Only explicit methods call it before they use a stage.
   It spares the last stage, in whose place it is also shown the corrected state: a change there would be a refusal. */
static PetscInt LastStage;

static PetscErrorCode Limit(TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, Vec Y[])
{
  LastStage = PetscMax(LastStage, stage);
  if (stage == LastStage) return PETSC_SUCCESS;
  return VecScale(Y[stage], 1 - StepSizeOf(ts) * StepSizeOf(ts) * StepSizeOf(ts));
}

static PetscErrorCode LimitStages(const Method *method)
{
  Rotors    run[2] = {0}, bare = {0};
  PetscReal moved, apart, error;

  PetscFunctionBeginUser;
  for (Variant variant = RELAXED; variant <= PLAIN; variant++) {
    PetscCall(RotorsCreate(&run[variant], method, variant == PLAIN ? REFERENCE : variant, "-ts_max_time 1"));
    LastStage = 0;
    PetscCall(TSSetPostStage(run[variant].ts, Limit));
    PetscCall(TSSolve(run[variant].ts, NULL));
  }
  PetscCall(RotorsCreate(&bare, method, RELAXED, "-ts_max_time 1"));
  PetscCall(TSSolve(bare.ts, NULL));
  PetscCall(Distance(run[RELAXED].U, bare.U, &moved));
  PetscCall(RotorsError(&bare, 1, run[RELAXED].U, &apart));
  PetscCall(RotorsError(&bare, 1, run[PLAIN].U, &error));
  PetscCall(Check(THAT(moved > 1e-5) && THAT(apart <= 2 * error) && THAT(run[RELAXED].drift <= TIGHT_DRIFT),
                  "%s: a post-stage callback changes the stages; drift %.2g, error %.2g for %.2g", method->name, (double)run[RELAXED].drift, (double)apart,
                  (double)error));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscCall(RotorsDestroy(&bare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A repeated step evaluates a carried slope anew, which moves the result by less than the error. A method that carries none repeats it to rounding. */
static PetscErrorCode RollBack(const Method *method, PetscInt at)
{
  Rotors    rotors = {.damping = 0.2, .quartic = PETSC_TRUE}, straight = rotors;
  PetscReal time, gap, error, gamma[2];
  Vec       old;

  PetscFunctionBeginUser;
  PetscCall(Start(&straight, method, RELAXED, 10));
  PetscCall(TSSolve(straight.ts, NULL));
  PetscCall(Start(&rotors, method, RELAXED, at));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(VecDuplicate(rotors.U, &old));
  PetscCall(VecCopy(rotors.U, old));
  PetscCall(TSRelaxGetGamma(rotors.ts, &gamma[0]));
  time = TimeOf(rotors.ts);
  PetscCall(TSSetMaxSteps(rotors.ts, 10));
  for (int i = 0; i < 3; i++) {
    PetscCall(TSStep(rotors.ts));
    PetscCall(TSRollBack(rotors.ts));
  }
  PetscCall(TSRelaxGetGamma(rotors.ts, &gamma[1]));
  PetscCall(Distance(rotors.U, old, &gap));
  PetscCall(Check(THAT(gap == 0) && THAT(TimeOf(rotors.ts) == time) && THAT(StepsOf(rotors.ts) == at) && THAT(gamma[0] == gamma[1]),
                  "%s: TSRollBack() to step %" PetscInt_FMT " restores the state exactly", method->name, at));
  PetscCall(Advance(&rotors, 10));
  PetscCall(Distance(rotors.U, straight.U, &gap));
  PetscCall(RotorsError(&straight, TimeOf(straight.ts), straight.U, &error));
  PetscCall(Check(StepSizeOf(rotors.ts) == PetscRealConstant(0.1), "%s: the run goes on with the same step size", method->name));
  PetscCall(CheckBelow(gap, MethodIs(method, "rlmm") || MethodIs(method, "rmprk") ? ROUNDING(1e-14) : error, "%s: and ends where it would have", method->name));
  PetscCall(VecDestroy(&old));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&straight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Trajectory(const Method *method)
{
  Rotors       rotors = {0};
  TSTrajectory trajectory;
  char         directory[PETSC_MAX_PATH_LEN];
  PetscReal    worst = 0;
  Vec          X;

  PetscFunctionBeginUser;
  PetscCall(ScratchFile(directory, sizeof(directory)));
  if (PetscGlobalRank == 0) (void)remove(directory); /* PETSc makes it, and removes it again */
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 1.03 -ts_save_trajectory -ts_trajectory_type basic -ts_trajectory_dirname %s", directory));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSGetTrajectory(rotors.ts, &trajectory));
  PetscCall(VecDuplicate(rotors.U, &X));
  for (PetscInt step = rotors.steps - 1; step > 0; step--) {
    PetscReal time = 0, eta;

    PetscCall(TSTrajectoryGetVecs(trajectory, NULL, step, &time, X, NULL));
    PetscCall(RotorsEntropy(&rotors, X, &eta));
    KeepMax(&worst, PetscAbsReal(time - rotors.time[step]) + PetscAbsReal(eta / rotors.eta - 1));
  }
  PetscCall(CheckBelow(worst, TIGHT_DRIFT, "%s: a trajectory holds the relaxed times and states", method->name));
  PetscCall(VecDestroy(&X));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fail(TS ts, PETSC_UNUSED PetscReal t)
{
  Run *run;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &run));
  PetscCheck(StepsOf(ts) != 5 || run->calls[PRE_STAGE]++, PetscObjectComm((PetscObject)ts), PETSC_ERR_USER, "The callback gives up");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ErrorInStep(const Method *method)
{
  Run run = {0};

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run.rotors, method, RELAXED, "-ts_max_time 1"));
  PetscCall(TSSetPreStage(run.rotors.ts, Fail));
  CheckError(TSSolve(run.rotors.ts, NULL), "The callback gives up", method->name);
  PetscCall(TSSolve(run.rotors.ts, NULL));
  PetscCall(Check(THAT(TimeOf(run.rotors.ts) == 1) && THAT(run.rotors.drift <= TIGHT_DRIFT) && THAT(run.calls[PRE_STAGE] > 1),
                  "%s: the run goes on after that error", method->name));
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
    PetscCall(Count(method));
    PetscCall(Change(method));
    if (method->features & METHOD_STAGES && !(method->features & (METHOD_IMPLICIT | METHOD_IMEX))) PetscCall(LimitStages(method));
    PetscCall(RollBack(method, 0));
    PetscCall(RollBack(method, 5));
    PetscCall(Trajectory(method));
    if (!MethodIs(method, "relax ssp")) PetscCall(ErrorInStep(method)); /* TSSSP cannot go on after an error */
  }
  PetscCall(TestEnd());
  return 0;
}
