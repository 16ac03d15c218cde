/* TSRLMM inside an application: stops, events, changed states, rollback, interpolation, adaptors and files. ranks: 1 2 */
#include "cost.h"
#include "multistep.h"
#include <petscdmda.h>
#include <unistd.h>

static const Multistep Sample[] = {{"adams3", 3, 3}, {"nystrom4as", 4, 4}, {"ebdf4", 4, 4}, {"ssp43", 4, 3}, {"bdf3", 3, 3}};

/* The rotation (u_2i, u_2i+1)' = omega (-u_2i+1, u_2i) of two pairs, both from (1, 0), with one pair on each of two ranks. */
typedef struct {
  TS        ts;
  Vec       U;
  PetscReal omega, shortest, drift;
  PetscReal roots[8];
  PetscInt  nroots, stages;
} Rotor;

static PetscErrorCode Rotate(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const PetscReal    omega = ((Rotor *)ctx)->omega;
  const PetscScalar *u;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < n; i++) f[i] = i % 2 ? omega * u[i - 1] : -omega * u[i + 1];
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetAngle(Vec U, PetscReal angle)
{
  PetscScalar *u;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < n; i++) u[i] = i % 2 ? PetscSinReal(angle) : PetscCosReal(angle);
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Miss(Vec U, PetscReal angle, PetscReal *error)
{
  Vec E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(U, &E));
  PetscCall(SetAngle(E, angle));
  PetscCall(Distance(U, E, error));
  PetscCall(VecDestroy(&E));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(TS ts, PetscInt step, PetscReal t, Vec U, void *ctx)
{
  Rotor    *rotor = (Rotor *)ctx;
  PetscReal eta;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  rotor->drift = PetscMax(rotor->drift, PetscAbsReal(eta - 1));
  if (step > 0) rotor->shortest = PetscMin(rotor->shortest, t - ts->ptime_prev);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lay(Rotor *rotor, PetscInt pairs)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, pairs, 2, 0, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &rotor->U));
  PetscCall(SetAngle(rotor->U, 0));
  PetscCall(TSSetDM(rotor->ts, dm));
  PetscCall(DMDestroy(&dm));
  PetscCall(TSSetSolution(rotor->ts, rotor->U));
  PetscCall(TSSetRHSFunction(rotor->ts, NULL, Rotate, rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(const Multistep *method, PetscReal dt, const char options[], Rotor *rotor)
{
  PetscFunctionBeginUser;
  *rotor = (Rotor){.omega = 1, .shortest = PETSC_MAX_REAL};
  PetscCall(
    SetOptions("-ts_type rlmm -ts_rlmm_type %s -ts_dt %.17g -ts_max_time 1 -ts_exact_final_time matchstep %s" TIGHT_SNES, method->name, (double)dt, options));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &rotor->ts));
  PetscCall(Lay(rotor, 2));
  PetscCall(TSMonitorSet(rotor->ts, Watch, rotor, NULL));
  PetscCall(TSSetFromOptions(rotor->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Rotor *rotor)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&rotor->ts));
  PetscCall(VecDestroy(&rotor->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Steps(TS ts, PetscInt n)
{
  for (PetscInt i = 0; i < n; i++) PetscCall(TSStep(ts));
  return PETSC_SUCCESS;
}

/* The error that the order allows at this step size. A lost order is some 20 times as much. */
#define DT      PetscRealConstant(0.047)
#define ALLOWED (2 * PetscPowRealInt(DT, method->order))
#define HELD    ROUNDING(1e-13)

static PetscErrorCode CheckStops(const Multistep *method, const char options[])
{
  PetscReal times[] = {0, 0.2, 0.31, 0.5, 0.56, 1}, error, worst = 0;
  PetscInt  n;
  Rotor     rotor;
  Vec      *states;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, options, &rotor));
  PetscCall(TSSetTimeSpan(rotor.ts, 6, times));
  PetscCall(TSSolve(rotor.ts, NULL));
  PetscCall(TSRelaxGetSpanSolutions(rotor.ts, &n, &states));
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(Miss(states[i], times[i], &error));
    worst = PetscMax(worst, error);
  }
  PetscCall(Check(n == 6 && rotor.ts->ptime == 1 && rotor.shortest > DT / 5, "%s%s: a time span is hit without a sliver", method->name, options));
  PetscCall(CheckBelow(worst, ALLOWED, "%s%s: error at its points", method->name, options));
  PetscCall(CheckBelow(rotor.drift, HELD, "%s%s: entropy through it", method->name, options));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckInterpolation(const Multistep *method)
{
  PetscReal error, worst = 0, ends = 0;
  Rotor     rotor;
  Vec       X, before;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, "", &rotor));
  PetscCall(VecDuplicate(rotor.U, &X));
  PetscCall(VecDuplicate(rotor.U, &before));
  for (PetscInt i = 0; i < 7; i++) {
    const PetscReal start = rotor.ts->ptime;

    PetscCall(VecCopy(rotor.U, before));
    PetscCall(TSStep(rotor.ts));
    PetscCall(TSInterpolate(rotor.ts, start + DT / 3, X));
    PetscCall(Miss(X, start + DT / 3, &error));
    worst = PetscMax(worst, error);
    for (int end = 0; end < 2; end++) {
      PetscCall(TSInterpolate(rotor.ts, end ? rotor.ts->ptime : start, X));
      PetscCall(Distance(X, end ? rotor.U : before, &error));
      ends = PetscMax(ends, error);
    }
  }
  PetscCall(CheckBelow(worst, ALLOWED / 4, "%s: interpolation in starting steps and later ones", method->name));
  PetscCall(CheckBelow(ends, ROUNDING(1e-15), "%s: interpolation at both ends", method->name));
  PetscCall(VecDestroy(&X));
  PetscCall(VecDestroy(&before));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Crosses zero whenever the angle passes 0.4. */
static PetscErrorCode Indicator(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  value[0] = PetscRealPart(u[1]) - PetscSinReal(0.4);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Changes the equations and not the state, so PETSc asks for no restart. */
static PetscErrorCode Slow(PETSC_UNUSED TS ts, PETSC_UNUSED PetscInt n, PETSC_UNUSED PetscInt which[], PetscReal t, PETSC_UNUSED Vec U,
                           PETSC_UNUSED PetscBool forward, void *ctx)
{
  Rotor *rotor = (Rotor *)ctx;

  rotor->roots[rotor->nroots++ % 8] = t;
  rotor->omega                      = 0.5;
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckEvent(const Multistep *method, const char options[])
{
  PetscInt  direction = 1;
  PetscBool terminate = PETSC_FALSE;
  PetscReal error;
  Rotor     rotor;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, options, &rotor));
  PetscCall(TSSetEventHandler(rotor.ts, 1, &direction, &terminate, Indicator, Slow, &rotor));
  PetscCall(TSSetEventTolerances(rotor.ts, 1e-10, NULL));
  PetscCall(TSSolve(rotor.ts, NULL));
  PetscCall(Miss(rotor.U, 0.7, &error));
  PetscCall(Check(rotor.nroots == 1 && PetscAbsReal(rotor.roots[0] - 0.4) < ALLOWED, "%s%s: an event is found once, %.1e from its time", method->name, options,
                  (double)(rotor.roots[0] - 0.4)));
  PetscCall(CheckBelow(error, ALLOWED, "%s%s: error after an event that changes the equations", method->name, options));
  PetscCall(CheckBelow(rotor.drift, HELD, "%s%s: entropy across the event", method->name, options));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last rank alone turns its last pair by half a circle. */
static PetscErrorCode Flip(Vec U)
{
  PetscScalar *u;
  PetscInt     n, N, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetSize(U, &N));
  PetscCall(VecGetOwnershipRange(U, NULL, &end));
  if (end < N) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = n - 2; i < n; i++) u[i] = -u[i];
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlipAfterStep(TS ts)
{
  return ts->steps == 8 ? Flip(ts->vec_sol) : PETSC_SUCCESS;
}

typedef enum {
  BY_HAND,
  BY_CALLBACK,
  AFTER_ROLLBACK,
  RESTART,
  ONLY_READ
} Change;

static PetscErrorCode CheckChange(const Multistep *method, Change change, const char options[])
{
  const char *const names[] = {"a change by hand", "a change in a callback", "a change after a rollback", "TSRestartStep()", "write access without a change"};
  const PetscInt    wanted  = (change == ONLY_READ ? 1 : 2) * (method->k - 1);
  PetscInt          starts, retries;
  PetscReal         error;
  Rotor             rotor;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, options, &rotor));
  if (change == BY_CALLBACK) PetscCall(TSSetPostStep(rotor.ts, FlipAfterStep));
  else PetscCall(Steps(rotor.ts, 8));
  if (change == AFTER_ROLLBACK) PetscCall(TSRollBack(rotor.ts));
  if (change == RESTART) PetscCall(TSRestartStep(rotor.ts));
  else if (change != BY_CALLBACK) PetscCall(Flip(rotor.U));
  if (change == ONLY_READ) PetscCall(Flip(rotor.U));
  PetscCall(TSSetMaxSteps(rotor.ts, 16));
  PetscCall(TSSolve(rotor.ts, NULL));
  if (change < RESTART) PetscCall(Flip(rotor.U));
  PetscCall(Miss(rotor.U, rotor.ts->ptime, &error));
  PetscCall(TSRLMMGetStartingSteps(rotor.ts, &starts));
  PetscCall(TSRelaxGetCounter(rotor.ts, TS_RELAX_COUNTER_RETRIES, &retries));
  PetscCall(Check(error < ALLOWED && starts == wanted && !retries, "%s%s, %s: error %.1e, %" PetscInt_FMT " starting steps", method->name, options,
                  names[change], (double)error, starts));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveAndLoad(Rotor *rotor)
{
  char        file[] = "/tmp/petscrelax-XXXXXX";
  PetscViewer viewer;
  PetscMPIInt rank;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (!rank) PetscCheck(!close(mkstemp(file)), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot make a scratch file");
  PetscCallMPI(MPI_Bcast(file, sizeof(file), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscCall(SetOptions("-viewer_binary_skip_info" TIGHT_SNES));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(rotor->ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(Destroy(rotor));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &rotor->ts));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(rotor->ts, viewer));
  PetscCall(PetscObjectDereference((PetscObject)rotor->ts->dm)); /* TSLoad() forgets to */
  PetscCall(PetscViewerDestroy(&viewer));
  if (!rank) PetscCheck(!remove(file), PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot remove %s", file);
  PetscCall(TSGetSolution(rotor->ts, &U));
  PetscCall(PetscObjectReference((PetscObject)U));
  rotor->U = U;
  PetscCall(TSSetRHSFunction(rotor->ts, NULL, Rotate, rotor));
  PetscCall(TSSetMaxTime(rotor->ts, 10));
  PetscCall(TSSetExactFinalTime(rotor->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(rotor->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 20 steps, an interruption and 20 more equal 40 steps. */
static PetscErrorCode CheckInterruptions(const Multistep *method, const char options[])
{
  const char *const names[] = {"a second TSSolve()", "a rollback", "a save and a load"};
  PetscReal         distance;
  PetscMPIInt       ranks;
  Rotor             whole, parts;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(Create(method, DT / 4, options, &whole));
  PetscCall(Steps(whole.ts, 40));
  for (int i = 0; i < 3; i++) {
    if (i == 2 && ranks > 1 && PetscDefined(USE_DEBUG)) {
      PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView(), for every type"));
      break;
    }
    PetscCall(Create(method, DT / 4, options, &parts));
    PetscCall(TSSetMaxSteps(parts.ts, i == 1 ? 21 : 20));
    PetscCall(TSSolve(parts.ts, NULL));
    if (i == 1) PetscCall(TSRollBack(parts.ts));
    if (i == 2) PetscCall(SaveAndLoad(&parts));
    PetscCall(TSSetMaxSteps(parts.ts, 40));
    PetscCall(TSSolve(parts.ts, NULL));
    PetscCall(Distance(parts.U, whole.U, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-14), "%s%s: the effect of %s", method->name, options, names[i]));
    PetscCall(Destroy(&parts));
  }
  PetscCall(Destroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each of these takes up another method, type or size in the middle of a run. */
static PetscErrorCode CheckSwitches(const Multistep *method)
{
  PetscReal error;
  Rotor     rotor;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, "", &rotor));
  PetscCall(Steps(rotor.ts, 5));
  PetscCall(TSRLMMSetType(rotor.ts, TSRLMMEDC23));
  PetscCall(Steps(rotor.ts, 5));
  PetscCall(TSSetType(rotor.ts, TSRRK));
  PetscCall(TSRKSetType(rotor.ts, TSRK4));
  PetscCall(TSRLMMSetType(rotor.ts, method->name));
  PetscCall(Steps(rotor.ts, 2));
  PetscCall(TSSetType(rotor.ts, TSRLMM));
  PetscCall(TSSolve(rotor.ts, NULL));
  PetscCall(Miss(rotor.U, 1, &error));
  PetscCall(CheckBelow(error, ALLOWED, "%s: error across changes of method and type", method->name));

  PetscCall(TSReset(rotor.ts));
  PetscCall(VecDestroy(&rotor.U));
  PetscCall(Lay(&rotor, 5));
  PetscCall(TSSetMaxTime(rotor.ts, 2));
  PetscCall(TSSetTimeStep(rotor.ts, DT));
  PetscCall(TSSolve(rotor.ts, NULL));
  PetscCall(Miss(rotor.U, 1, &error));
  PetscCall(CheckBelow(error, ALLOWED, "%s: error after TSReset() with a new size", method->name));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckReductions(const Multistep *method, const char options[])
{
  PetscMPIInt ranks;
  double      count;
  Rotor       rotor;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks == 1 || PetscDefined(USE_DEBUG)) PetscFunctionReturn(PETSC_SUCCESS); /* one rank counts none, and a debug build adds its own */
  PetscCall(Create(method, DT, options, &rotor));
  PetscCall(Steps(rotor.ts, 5));
  count = -CountReductions();
  PetscCall(Steps(rotor.ts, 10));
  count += CountReductions();
  PetscCall(Check(count == 10, "%s%s: %g reductions in 10 steps", method->name, options, count));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rejects the first stage that passes time 0.5. */
static PetscErrorCode RejectOnce(TS ts, PetscReal t, PETSC_UNUSED Vec Y, PetscBool *valid)
{
  *valid = (PetscBool)(t < 0.5 || ts->reject > 0);
  return PETSC_SUCCESS;
}

/* Keeps the largest distance of a stage from the solution at its time, in place of the drift. */
static PetscErrorCode WatchStage(TS ts, PetscReal t, PetscInt index, Vec Y[])
{
  Rotor    *rotor;
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &rotor));
  PetscCall(Miss(Y[index], t, &error));
  rotor->drift = PetscMax(rotor->drift, error);
  rotor->stages++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStages(const Multistep *method)
{
  PetscReal error;
  Rotor     rotor;

  PetscFunctionBeginUser;
  PetscCall(Create(method, DT, "", &rotor));
  PetscCall(TSSetApplicationContext(rotor.ts, &rotor));
  PetscCall(TSSetPostStage(rotor.ts, WatchStage));
  PetscCall(TSSetFunctionDomainError(rotor.ts, RejectOnce));
  PetscCall(TSSolve(rotor.ts, NULL));
  PetscCall(Miss(rotor.U, 1, &error));
  PetscCall(Check(rotor.stages > rotor.ts->steps && rotor.drift < DT * DT, "%s: a callback sees each stage at its time", method->name));
  PetscCall(Check(rotor.ts->reject == 1 && error < ALLOWED, "%s: error %.1e after a rejected stage", method->name, (double)error));
  PetscCall(Destroy(&rotor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const Multistep *const ssp = &Sample[3];

  PetscCall(TestBegin(&argc, &argv));
  for (const Multistep *method = Sample; method < Sample + PETSC_STATIC_ARRAY_LENGTH(Sample); method++) {
    PetscCall(CheckStops(method, ""));
    PetscCall(CheckInterpolation(method));
    PetscCall(CheckEvent(method, ""));
    for (int change = BY_HAND; change <= ONLY_READ; change++) PetscCall(CheckChange(method, (Change)change, ""));
    PetscCall(CheckInterruptions(method, ""));
    PetscCall(CheckSwitches(method));
    PetscCall(CheckStages(method));
    if (!IsBDF(method)) PetscCall(CheckReductions(method, ""));
  }
  PetscCall(CheckChange(Sample, BY_HAND, " -ts_relax_mode none"));
  PetscCall(CheckChange(Sample, BY_HAND, " -ts_relax_fused false"));
  PetscCall(CheckReductions(Sample, " -ts_relax_estimate conserve"));
  PetscCall(CheckStops(ssp, " -ts_rlmm_fixed_coefficients"));
  PetscCall(CheckEvent(ssp, " -ts_rlmm_fixed_coefficients"));
  PetscCall(CheckInterruptions(ssp, " -ts_rlmm_fixed_coefficients"));
  PetscCall(CheckInterruptions(ssp, " -ts_rlmm_old_weights 0.5,0,0,0.5"));
  PetscCall(CheckInterruptions(ssp, " -ts_relax_mode none"));
  PetscCall(TestEnd());
  return 0;
}
