/* The earlier states: their vectors, and when they stop being the past of the solution. */
#include "rlmm.h"

PetscErrorCode TSRLMMHistoryReset(TS ts, LMM *lmm)
{
  PetscFunctionBegin;
  if (lmm->Z && ts->dm) PetscCall(TSRLMMHookDM(ts, PETSC_FALSE));
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) {
    PetscCall(VecDestroy(&lmm->point[j].U));
    PetscCall(VecDestroy(&lmm->point[j].F));
  }
  for (PetscInt i = 0; i < LMM_MAX_STAGES; i++) PetscCall(VecDestroy(&lmm->stage[i]));
  PetscCall(VecDestroy(&lmm->Y));
  PetscCall(VecDestroy(&lmm->Z));
  lmm->method          = NULL;
  lmm->n               = 0;
  lmm->relax->step.old = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(TS ts, LMM *lmm)
{
  const LMMMethod *method   = lmm->settings->method;
  const PetscBool  implicit = TSRLMMIsImplicit(method);

  PetscFunctionBegin;
  PetscCall(TSRLMMHistoryReset(ts, lmm));
  for (PetscInt j = 0; j <= method->k; j++) {
    PetscCall(VecDuplicate(ts->vec_sol, &lmm->point[j].U));
    if (!implicit) PetscCall(VecDuplicate(ts->vec_sol, &lmm->point[j].F));
  }
  for (PetscInt i = implicit ? 0 : 1; i < TSRLMMStarterStages(method); i++) PetscCall(VecDuplicate(ts->vec_sol, &lmm->stage[i]));
  PetscCall(VecDuplicate(ts->vec_sol, &lmm->Y));
  if (implicit) {
    PetscCall(VecDuplicate(ts->vec_sol, &lmm->Z));
    PetscCall(TSRLMMHookDM(ts, PETSC_TRUE));
  }
  lmm->method = method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The new point takes the oldest one's vectors. */
static PetscErrorCode Push(LMM *lmm, LMMPoint point, Vec U)
{
  const PetscInt k = lmm->method->k;

  PetscFunctionBegin;
  point.U = lmm->point[k].U;
  point.F = lmm->point[k].F;
  for (PetscInt j = k; j > 0; j--) lmm->point[j] = lmm->point[j - 1];
  lmm->point[0] = point;
  lmm->n        = PetscMin(lmm->n, k) + 1;
  PetscCall(VecCopy(U, point.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the accepted step. */
PetscErrorCode TSRLMMHistoryPush(TS ts, LMM *lmm)
{
  const RelaxRecord *last  = &lmm->relax->last;
  const PetscBool    fixed = (PetscBool)(lmm->settings->fixed && !lmm->starting && lmm->relax->mode == TS_RELAX_MODE_RELAXATION);

  return Push(lmm, (LMMPoint){.time = ts->ptime, .size = lmm->size, .change = last->change, .speed = fixed ? last->gamma : 1, .production = lmm->production},
              ts->vec_sol);
}

void TSRLMMHistoryPop(LMM *lmm)
{
  const PetscInt k      = lmm->method->k;
  const LMMPoint latest = lmm->point[0];

  for (PetscInt j = 0; j < k; j++) lmm->point[j] = lmm->point[j + 1];
  lmm->point[k] = latest;
  lmm->n--;
}

/* A slope waits until a step needs it, as an event may change the equations first. */
PetscErrorCode TSRLMMHistorySlope(TS ts, LMM *lmm, PetscInt j)
{
  LMMPoint *point = &lmm->point[j];

  PetscFunctionBegin;
  if (!point->sloped) PetscCall(TSComputeRHSFunction(ts, point->time, point->U, point->F));
  point->sloped = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSupplied(TS ts, const LMMSettings *settings)
{
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  const PetscReal last = settings->times[settings->nsupplied - 1];
  int             fits = 1;

  PetscFunctionBegin;
  PetscCheck(last < ts->ptime, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The last starting value is at time %g, which is not before the solution's time %g. Make the newest value the solution, and give its time to "
             "TSSetTime()",
             (double)last, (double)ts->ptime);
  for (PetscInt i = 0; i < settings->nsupplied; i++) {
    PetscInt n, wanted;

    PetscCall(VecGetLocalSize(settings->supplied[i], &n));
    PetscCall(VecGetLocalSize(ts->vec_sol, &wanted));
    if (n != wanted) fits = 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_MIN, comm));
  PetscCheck(fits, comm, PETSC_ERR_ARG_SIZ, "A starting value is not laid out as the solution is. Make the starting values with VecDuplicate()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A history of the user's starting values, if any, and the solution. */
static PetscErrorCode Restart(TS ts, LMM *lmm)
{
  LMMSettings   *settings = lmm->settings;
  const PetscInt n        = settings->nsupplied;
  PetscReal      eta = 0, before = 0;

  PetscFunctionBegin;
  if (n) PetscCall(CheckSupplied(ts, settings));
  lmm->n = 0;
  for (PetscInt i = 0; i <= n; i++) {
    const PetscReal time = i < n ? settings->times[i] : ts->ptime;
    Vec             U    = i < n ? settings->supplied[i] : ts->vec_sol;

    if (n && lmm->generation) PetscCall(TSRelaxEntropyEvaluate(&lmm->relax->entropy, U, &eta, NULL));
    PetscCall(Push(lmm, (LMMPoint){.time = time, .size = i ? time - settings->times[i - 1] : 0, .change = i ? eta - before : 0, .speed = 1}, U));
    before = eta;
  }
  PetscCall(TSRLMMDropStartingValues(settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether this rank's parts differ. */
static PetscErrorCode Differ(Vec X, Vec Y, int *differ)
{
  const PetscScalar *x, *y;
  PetscInt           n;
  PetscBool          same;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(X, &n));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(PetscArraycmp(x, y, n, &same));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscCall(VecRestoreArrayRead(X, &x));
  *differ = !same;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountEvents(TS ts)
{
  return ts->event ? ts->event->recorder.ctr : 0;
}

/* Whether the history is cut off from the solution, for a reason that all ranks see. */
static PetscBool Outdated(TS ts, const LMM *lmm)
{
  return (PetscBool)(!lmm->n || lmm->stale || lmm->method != lmm->settings->method || lmm->settings->nsupplied || CountEvents(ts) != lmm->events ||
                     ts->ptime != lmm->point[0].time);
}

/* Whether the next step can go on from the history. */
PetscErrorCode TSRLMMHistoryContinues(TS ts, const LMM *lmm, PetscBool touched, PetscBool *continues)
{
  int restart = TSRelaxRestarting(ts);

  PetscFunctionBegin;
  *continues = PETSC_FALSE;
  if (Outdated(ts, lmm)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!restart && touched) PetscCall(Differ(ts->vec_sol, lmm->point[0].U, &restart));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &restart, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)ts)));
  *continues = (PetscBool)!restart;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A change of the state may be known to one rank alone. To save a reduction, the ranks can assume that there was none, and learn the truth with the
   step's sums. That is for a step that no callback precedes or sees, and that cannot fail before then. */
static PetscBool MayAssumeUnchanged(TS ts, const LMM *lmm)
{
  const Relax relax = lmm->relax;

  if (ts->prestep || ts->poststep || ts->postevaluate || ts->prestage || ts->poststage || ts->functiondomainerror || ts->adapt->checkstage) return PETSC_FALSE;
  if (relax->mode == TS_RELAX_MODE_NONE || !relax->entropy.path->fused || TSRelaxEstimateInUse(relax) == TS_RELAX_ESTIMATE_QUADRATURE) return PETSC_FALSE;
  return (PetscBool)(!lmm->adaptive && !TSRLMMIsImplicit(lmm->method) && !Outdated(ts, lmm));
}

/* Makes the solution the history's latest point, and drops the others unless they led to it. */
PetscErrorCode TSRLMMHistoryBegin(TS ts, LMM *lmm)
{
  Relax          relax      = lmm->relax;
  const PetscInt generation = relax->mode == TS_RELAX_MODE_NONE ? 0 : relax->entropy.generation;
  PetscBool      continues  = PETSC_TRUE;

  PetscFunctionBegin;
  if (lmm->method != lmm->settings->method) PetscCall(Allocate(ts, lmm));
  if (generation != lmm->generation) lmm->stale = PETSC_TRUE;
  lmm->generation = generation;
  lmm->assumed    = MayAssumeUnchanged(ts, lmm);
  if (!lmm->assumed) PetscCall(TSRLMMHistoryContinues(ts, lmm, relax->touched, &continues));
  else if (relax->touched) {
    int differ = 0;

    PetscCall(Differ(ts->vec_sol, lmm->point[0].U, &differ));
    if (differ) PetscCall(VecCopy(ts->vec_sol, lmm->point[0].U));
    relax->touched = (PetscBool)(differ || TSRelaxRestarting(ts));
  }
  if (!continues) PetscCall(Restart(ts, lmm));
  lmm->stale  = PETSC_FALSE;
  lmm->events = CountEvents(ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}
