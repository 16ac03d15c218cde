/* The earlier states: their vectors, and when they stop being the past of the solution. */
#include "methods/lmm/lmm.h"

PetscErrorCode LMMHistoryReset(TS ts, LMM *lmm)
{
  PetscFunctionBegin;
  PetscCall(StageSolverReset(ts));
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) {
    PetscCall(VecDestroy(&lmm->point[j].U));
    PetscCall(VecDestroy(&lmm->point[j].F));
  }
  for (PetscInt i = 0; i < LMM_MAX_STAGES; i++) PetscCall(VecDestroy(&lmm->stage[i]));
  PetscCall(VecDestroy(&lmm->Y));
  PetscCall(VecDestroy(&lmm->Z));
  lmm->method = NULL;
  lmm->n      = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(TS ts, LMM *lmm)
{
  const LMMMethod *method   = lmm->settings->method;
  const PetscBool  implicit = LMMIsImplicit(method);

  PetscFunctionBegin;
  PetscCall(LMMHistoryReset(ts, lmm));
  for (PetscInt j = 0; j <= method->k; j++) {
    PetscCall(VecDuplicate(ts->vec_sol, &lmm->point[j].U));
    if (!implicit) PetscCall(VecDuplicate(ts->vec_sol, &lmm->point[j].F));
  }
  for (PetscInt i = implicit ? 0 : 1; i < LMMStarterStages(method); i++) PetscCall(VecDuplicate(ts->vec_sol, &lmm->stage[i]));
  PetscCall(VecDuplicate(ts->vec_sol, &lmm->Y));
  if (implicit) PetscCall(VecDuplicate(ts->vec_sol, &lmm->Z));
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
PetscErrorCode LMMHistoryPush(TS ts, LMM *lmm)
{
  const RelaxRecord *last  = &lmm->run->last;
  const PetscBool    fixed = (PetscBool)(lmm->settings->fixed && !lmm->starting && lmm->run->mode == TS_RELAX_MODE_RELAXATION);

  PetscFunctionBegin;
  PetscCall(
    Push(lmm, (LMMPoint){.time = ts->ptime, .size = lmm->size, .change = last->change, .gamma_fixed = fixed ? last->gamma : 1, .production = lmm->production},
         ts->vec_sol));
  /* An application may change its equations between two solves. The slope at the end of one, taken again in the next, shows that. */
  lmm->paused =
    (PetscBool)(ts->ptime >= ts->max_time && lmm->point[0].F && lmm->run->mode != TS_RELAX_MODE_NONE && lmm->run->estimate == TS_RELAX_ESTIMATE_AUTO);
  if (lmm->paused) PetscCall(LMMHistorySlope(ts, lmm, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LMMHistoryPop(LMM *lmm)
{
  const PetscInt k      = lmm->method->k;
  const LMMPoint latest = lmm->point[0];

  for (PetscInt j = 0; j < k; j++) lmm->point[j] = lmm->point[j + 1];
  lmm->point[k] = latest;
  lmm->n--;
  lmm->paused = PETSC_FALSE;
}

/* A slope waits until a step needs it, as an event may change the equations first. */
PetscErrorCode LMMHistorySlope(TS ts, LMM *lmm, PetscInt j)
{
  LMMPoint *point = &lmm->point[j];

  PetscFunctionBegin;
  if (!point->hasslope) PetscCall(TSComputeRHSFunction(ts, point->time, point->U, point->F));
  point->hasslope = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSupplied(TS ts, const LMMSettings *settings)
{
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  const PetscReal last = settings->times[settings->nsupplied - 1];
  PetscBool       fits = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCheck(last < ts->ptime, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The last starting value is at time %g, which is not before the solution's time %g. Make the newest value the solution, and give its time to "
             "TSSetTime()",
             (double)last, (double)ts->ptime);
  for (PetscInt i = 0; i < settings->nsupplied; i++) {
    PetscInt n, wanted;

    PetscCall(VecGetLocalSize(settings->supplied[i], &n));
    PetscCall(VecGetLocalSize(ts->vec_sol, &wanted));
    if (n != wanted) fits = PETSC_FALSE;
  }
  PetscCall(ReductionAll(comm, fits, &fits));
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

    if (n && lmm->state) PetscCall(FunctionalEvaluate(lmm->run->entropy, U, &eta, NULL));
    PetscCall(Push(lmm, (LMMPoint){.time = time, .size = i ? time - settings->times[i - 1] : 0, .change = i ? eta - before : 0, .gamma_fixed = 1}, U));
    before = eta;
  }
  PetscCall(LMMDropStartingValues(settings));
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

/* Whether the next step can go on from the history. The state's counter does not see a write to an array that the vector wraps, so the entries tell. */
PetscErrorCode LMMHistoryContinues(TS ts, const LMM *lmm, PetscBool *continues)
{
  PetscBool same;

  PetscFunctionBegin;
  *continues = PETSC_FALSE;
  if (Outdated(ts, lmm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceEqual(lmm->run->space, ts->vec_sol, lmm->point[0].U, &same));
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), (PetscBool)(same && !TSRelaxRestarting(ts)), continues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A change of the state may be known to one rank alone. To save a reduction, the ranks can assume that there was none, and learn the truth with the
   step's sums. That is for a step that no callback precedes or sees, and that cannot fail before then. */
static PetscBool MayAssumeUnchanged(TS ts, const LMM *lmm)
{
  const RelaxRun *run = lmm->run;

  if (ts->prestep || ts->poststep || ts->postevaluate || ts->prestage || ts->poststage || ts->functiondomainerror || ts->adapt->checkstage) return PETSC_FALSE;
  if (run->mode == TS_RELAX_MODE_NONE || !(run->entropy->fused || run->entropy->ops->quadratic) || RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_QUADRATURE)
    return PETSC_FALSE;
  return (PetscBool)(!lmm->adaptive && !LMMIsImplicit(lmm->method) && !Outdated(ts, lmm));
}

static PetscErrorCode CheckEquations(TS ts, LMM *lmm)
{
  LMMPoint *point = &lmm->point[0];
  PetscBool same;

  PetscFunctionBegin;
  PetscCall(TSComputeRHSFunction(ts, point->time, point->U, lmm->Y));
  PetscCall(SpaceEqual(lmm->run->space, lmm->Y, point->F, &same));
  PetscCall(ReductionAll(lmm->run->space->comm, same, &same));
  if (!same) lmm->stale = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the solution the history's latest point, and drops the others unless they led to it. */
PetscErrorCode LMMHistoryBegin(TS ts, LMM *lmm)
{
  const RelaxRun *run       = lmm->run;
  const PetscInt  state     = run->mode == TS_RELAX_MODE_NONE ? 0 : run->entropy->state;
  PetscBool       continues = PETSC_TRUE;

  PetscFunctionBegin;
  if (lmm->method != lmm->settings->method) PetscCall(Allocate(ts, lmm));
  if (state != lmm->state) lmm->stale = PETSC_TRUE;
  if (lmm->paused && !Outdated(ts, lmm)) PetscCall(CheckEquations(ts, lmm));
  lmm->paused  = PETSC_FALSE;
  lmm->state   = state;
  lmm->changed = PETSC_FALSE;
  if (!MayAssumeUnchanged(ts, lmm)) PetscCall(LMMHistoryContinues(ts, lmm, &continues));
  else {
    PetscBool same;

    PetscCall(SpaceEqual(run->space, ts->vec_sol, lmm->point[0].U, &same));
    if (!same) PetscCall(VecCopy(ts->vec_sol, lmm->point[0].U));
    lmm->changed = (PetscBool)(!same || TSRelaxRestarting(ts));
  }
  if (!continues) PetscCall(Restart(ts, lmm));
  lmm->stale  = PETSC_FALSE;
  lmm->events = CountEvents(ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}
