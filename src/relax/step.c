/* A relaxed step: plan it, let the method take it, judge it, and retry with half the size until it is accepted. */
#include "relax/relax.h"

#define MAX_HALVINGS 40 /* also when the user sets no limit on rejections */
#define CRAWL_RATIO  16 /* A run is crawling when it has to retry this far below the wanted step, */
#define CRAWL_STEPS  32 /* so many times in a row. */

TSRelaxEstimate TSRelaxEstimateInUse(Relax relax)
{
  if (relax->mode == TS_RELAX_MODE_NONE) return TS_RELAX_ESTIMATE_CONSERVE;
  if (relax->estimate != TS_RELAX_ESTIMATE_AUTO) return relax->estimate;
  if (!TSRelaxEntropyHasGradient(&relax->entropy)) return TS_RELAX_ESTIMATE_CONSERVE;
  return relax->scheme.stages ? TS_RELAX_ESTIMATE_STAGES : TS_RELAX_ESTIMATE_QUADRATURE;
}

PetscErrorCode TSRelaxRefuseFirstOrder(TS ts, Relax relax, PetscBool first)
{
  PetscFunctionBegin;
  PetscCheck(!first, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "%s is first order, and so has no gamma near 1. Choose a method of order 2 or more, or run it with -ts_relax_mode none", relax->scheme.name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveIntegral(TS ts, Relax relax)
{
  PetscFunctionBegin;
  if (!ts->quadraturets || !ts->costintegralfwd) PetscFunctionReturn(PETSC_SUCCESS);
  if (!relax->integral) PetscCall(VecDuplicate(ts->quadraturets->vec_sol, &relax->integral));
  PetscCall(VecCopy(ts->quadraturets->vec_sol, relax->integral));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(TS ts, Relax relax)
{
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  TSRelaxEstimate estimate;

  PetscFunctionBegin;
  PetscCheck(ts->time_step > 0 && !PetscIsInfOrNanReal(ts->time_step), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A relaxed method needs a positive time step, not %g. Set one with TSSetTimeStep()", (double)ts->time_step);
  if (ts->forward_solve) PetscCall(TSRelaxCheckSensitivities(ts, relax, "Forward"));
  if (relax->mode != TS_RELAX_MODE_NONE) {
    PetscCall(TSRelaxRequireEntropy(ts, relax));
    PetscCall(TSRelaxDistributeWeights(ts, relax, ts->vec_sol));
    PetscCall(TSRelaxEntropySetUp(&relax->entropy, ts->vec_sol));
  }
  PetscCall(relax->method->prepare(ts, relax));
  if (relax->archive) PetscCall(TSRelaxResume(ts, relax));
  PetscCall(SaveIntegral(ts, relax));
  if (relax->mode == TS_RELAX_MODE_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  estimate = TSRelaxEstimateInUse(relax);
  PetscCall(TSRelaxRefuseFirstOrder(ts, relax, (PetscBool)(relax->scheme.order < 2)));
  PetscCheck(estimate == TS_RELAX_ESTIMATE_CONSERVE || TSRelaxEntropyHasGradient(&relax->entropy), comm, PETSC_ERR_ARG_INCOMP,
             "The %s estimate needs the entropy's gradient. Give one to TSRelaxSetEntropy(), or use -ts_relax_estimate conserve", TSRelaxEstimates[estimate]);
  PetscCheck(relax->mode != TS_RELAX_MODE_PROJECTION || TSRelaxEntropyHasGradient(&relax->entropy), comm, PETSC_ERR_ARG_INCOMP,
             "Projection needs the entropy's gradient. Give one to TSRelaxSetEntropy(), or use -ts_relax_mode relaxation");
  PetscCheck(estimate != TS_RELAX_ESTIMATE_STAGES || relax->scheme.stages, comm, PETSC_ERR_ARG_INCOMP,
             "%s has no stage estimate. Use -ts_relax_estimate quadrature or conserve", relax->scheme.name);
  PetscCall(TSRelaxCite(RELAX_PAPER_RUNGE_KUTTA));
  relax->altered = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets step->old to a copy of the solution. */
PetscErrorCode TSRelaxSaveOld(TS ts, Relax relax, RelaxStep *step)
{
  PetscFunctionBegin;
  step->old = TSRelaxSolutionSavedByPETSc(ts);
  if (step->old) PetscFunctionReturn(PETSC_SUCCESS);
  if (!relax->saved) PetscCall(VecDuplicate(ts->vec_sol, &relax->saved));
  PetscCall(VecCopy(ts->vec_sol, relax->saved));
  step->old = relax->saved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Notes the size of the attempt under way. Some types undo a rejected one by subtracting it, so the old state is put back too. */
static PetscErrorCode PreStage(TS ts, PetscReal time)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (ts->reject != relax->rejections && relax->step.old && ts->ptime == relax->step.t) PetscCall(VecCopy(relax->step.old, ts->vec_sol));
  relax->rejections = ts->reject;
  relax->step.h     = ts->time_step;
  if (relax->prestage) PetscCall(relax->prestage(ts, time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's Runge-Kutta and ARKIMEX tableaux have the CFL coefficient 0, with which the cfl adaptor stalls. They get the 1 of a method that gives none. */
static PetscErrorCode SupplyCFL(TS ts)
{
  const TSAdapt adapt = ts->adapt;
  PetscBool     cfl;
  PetscReal     limit;

  PetscFunctionBegin;
  if (!adapt || !adapt->always_accept || !adapt->candidates.n || adapt->candidates.ccfl[0] != 0 || TSRelaxLocatingEvent(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)adapt, TSADAPTCFL, &cfl));
  if (!cfl) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetCFLTime(ts, &limit));
  ts->time_step = PetscClipInterval(adapt->safety * limit, adapt->dt_min, adapt->dt_max);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Runs the base method's step, and sets step->h to the size that it took. The stops are the core's to plan, so the adaptor is told of none. */
PetscErrorCode TSRelaxStepBase(TS ts, Relax relax, RelaxStep *step)
{
  const TSExactFinalTimeOption finaltime = ts->exact_final_time;
  PetscErrorCode               ierr;

  PetscFunctionBegin;
  relax->rejections    = ts->reject;
  relax->prestage      = ts->prestage;
  ts->prestage         = PreStage;
  ts->exact_final_time = TS_EXACTFINALTIME_STEPOVER;
  ierr                 = relax->base.step(ts);
  ts->exact_final_time = finaltime;
  if (ts->prestage == PreStage) ts->prestage = relax->prestage;
  PetscCall(ierr);
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (ts->ptime != step->t + step->h) step->h = ts->ptime - step->t;
  PetscCall(SupplyCFL(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One attempt of size h. If it is accepted, the solution is relaxed and record says how; if not, relax->failure says why. */
static PetscErrorCode Attempt(TS ts, Relax relax, PetscReal h, PetscReal stop, RelaxRecord *record, PetscBool *accept)
{
  RelaxStep *step = &relax->step;

  PetscFunctionBegin;
  *step   = (RelaxStep){.t = ts->ptime, .h = h, .stop = stop, .lower = relax->bounds[0], .upper = relax->bounds[1], .perstage = 1};
  *accept = PETSC_FALSE;

  step->estimate = TSRelaxEstimateInUse(relax);
  ts->time_step  = h;
  PetscCall(relax->method->attempt(ts, relax, step));
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (TSRelaxPassesStop(step)) {
    PetscCall(PetscSNPrintf(relax->failure, sizeof(relax->failure), "the base method stepped past the stop at time %g", (double)stop));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *record = (RelaxRecord){.status = RELAX_PLAIN, .gamma = 1, .t = step->t, .h = step->h};
  if (relax->mode == TS_RELAX_MODE_NONE) *accept = PETSC_TRUE;
  else PetscCall(TSRelaxJudge(ts, relax, step, record, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Undo(TS ts, const RelaxStep *step, PetscInt steps)
{
  PetscFunctionBegin;
  if (step->old) PetscCall(VecCopy(step->old, ts->vec_sol));
  ts->ptime = step->t;
  ts->steps = steps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends the run in PETSc's usual way, with relax->failure completed as the reason. */
static PetscErrorCode Diverge(TS ts, Relax relax, const char limit[])
{
  char cause[sizeof(relax->failure)];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(cause, relax->failure, sizeof(cause)));
  PetscCall(PetscSNPrintf(relax->failure, sizeof(relax->failure), "Relaxation failed at step %" PetscInt_FMT ", time %g, %s: %s", ts->steps, (double)ts->ptime,
                          limit, cause));
  PetscCall(PetscInfo(ts, "%s\n", relax->failure));
  ts->reason = TS_DIVERGED_STEP_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Commit(TS ts, Relax relax, RelaxRecord *record, PetscReal tried, PetscBool rejected)
{
  const RelaxStep *step = &relax->step;

  PetscFunctionBegin;
  ts->ptime = record->end;
  PetscCall(PetscObjectGetId((PetscObject)ts->vec_sol, &record->id));
  PetscCall(PetscObjectStateGet((PetscObject)ts->vec_sol, &record->state));
  relax->beforelast = relax->last;
  relax->last       = *record;
  relax->failure[0] = 0;
  if (record->end == step->stop) relax->counter[TS_RELAX_COUNTER_LANDED]++;
  if (record->status == RELAX_RELAXED || record->status == RELAX_PROJECTED) relax->counter[TS_RELAX_COUNTER_RELAXED]++;
  if (record->status == RELAX_ROUNDING) relax->counter[TS_RELAX_COUNTER_ROUNDING]++;
  if (record->status == RELAX_KEPT) {
    relax->kept[1] = ts->steps + 1;
    if (!relax->counter[TS_RELAX_COUNTER_KEPT]++) relax->kept[0] = relax->kept[1];
  }
  TSRelaxPlanNext(ts, relax, tried, rejected);
  if (relax->method->accept) PetscCall(relax->method->accept(ts, relax, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves either an accepted step, or a negative ts->reason. */
static PetscErrorCode StepWithRetries(TS ts, Relax relax, PetscInt steps)
{
  const PetscInt limit = ts->max_reject >= 0 ? PetscMin(ts->max_reject, MAX_HALVINGS) : MAX_HALVINGS, rejections = ts->reject;
  RelaxRecord    record = {.gamma = 1};
  PetscReal      h, stop, replayed = PETSC_MAX_REAL;
  PetscBool      accept;
  PetscInt       retries;

  PetscFunctionBegin;
  TSRelaxPlan(ts, relax->wanted, &h, &stop);
  PetscCall(TSRelaxReplayFind(ts, relax->wanted, &h, &replayed));
  if (replayed < PETSC_MAX_REAL) stop = PETSC_MAX_REAL;
  for (retries = 0;; retries++) {
    relax->failure[0] = 0;
    PetscCall(Attempt(ts, relax, h, stop, &record, &accept));
    if (relax->step.again) {
      PetscCall(Undo(ts, &relax->step, steps));
      relax->failure[0] = 0;
      PetscCall(Attempt(ts, relax, h, stop, &record, &accept));
    }
    if (accept) break;
    if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
    h = PetscMin(h, relax->step.h) / 2;
    PetscCall(Undo(ts, &relax->step, steps));
    if (relax->onfailure == TS_RELAX_ON_FAILURE_ERROR && !TSRelaxPassesStop(&relax->step)) PetscCall(Diverge(ts, relax, "with -ts_relax_on_failure error"));
    else if (retries >= limit) PetscCall(Diverge(ts, relax, "after all its retries"));
    else if (ts->ptime + h == ts->ptime || (ts->adapt && h < ts->adapt->dt_min)) PetscCall(Diverge(ts, relax, "at the smallest step size"));
    else if (relax->crawl >= CRAWL_STEPS) PetscCall(Diverge(ts, relax, "after many steps that had to be cut far below the wanted size"));
    if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscInfo(ts, "Step %" PetscInt_FMT " is retried with size %g: %s\n", ts->steps, (double)h, relax->failure));
    relax->counter[TS_RELAX_COUNTER_RETRIES]++;
    ts->reject++;
    ts->steprollback = PETSC_TRUE;
  }
  record.retries = retries;
  relax->crawl   = retries && h * CRAWL_RATIO <= relax->wanted ? relax->crawl + 1 : 0;
  record.end     = TSRelaxEndTime(&relax->step, relax->mode == TS_RELAX_MODE_RELAXATION ? record.gamma : 1);
  if (replayed < PETSC_MAX_REAL && !retries) record.end = replayed;
  PetscCall(TSRelaxReplayNote(ts, steps, &record));
  PetscCall(Commit(ts, relax, &record, h, (PetscBool)(ts->reject != rejections + retries)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether this rank's part of the solution may have changed since the last step. */
PetscErrorCode TSRelaxSolutionTouched(TS ts, Relax relax, PetscBool *touched)
{
  PetscObjectId    id;
  PetscObjectState state;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)ts->vec_sol, &id));
  PetscCall(PetscObjectStateGet((PetscObject)ts->vec_sol, &state));
  *touched = (PetscBool)(id != relax->last.id || state != relax->last.state || TSRelaxRestarting(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepRelaxed(TS ts, Relax relax)
{
  const PetscInt  steps    = ts->steps;
  const PetscBool rollback = ts->steprollback;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(TSRelaxSolutionTouched(ts, relax, &relax->touched));
  PetscCall(Prepare(ts, relax));
  relax->wanted   = TSRelaxWantedStep(ts, relax);
  relax->entry    = ts->time_step;
  relax->stepping = PETSC_TRUE;
  ierr            = StepWithRetries(ts, relax, steps);
  relax->stepping = PETSC_FALSE;
  if (!ierr && ts->reason >= 0) PetscFunctionReturn(PETSC_SUCCESS);

  /* Whoever carries on finds the last good state, and a method that trusts none of its stages. */
  PetscCall(Undo(ts, &relax->step, steps));
  if (ierr || relax->failure[0]) ts->time_step = relax->wanted;
  relax->crawl     = 0;
  relax->step.old  = NULL;
  ts->steprollback = rollback;
  ts->steprestart  = PETSC_TRUE;
  PetscCall(ierr);
  PetscCheck(!relax->failure[0] || !ts->errorifstepfailed, PetscObjectComm((PetscObject)ts), PETSC_ERR_NOT_CONVERGED, "%s", relax->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The event handler may ask for a step that is too short to move the time. Nothing is done, and as PETSc then forgets any rollback, the method restarts. */
static PetscErrorCode StandStill(TS ts, Relax relax)
{
  RelaxRecord *last = &relax->last;

  PetscFunctionBegin;
  PetscCall(SaveIntegral(ts, relax));
  last->status = relax->mode == TS_RELAX_MODE_NONE ? RELAX_PLAIN : RELAX_ROUNDING;
  last->gamma  = 1;
  last->change = last->h = 0;
  last->t = last->end = ts->ptime;
  last->retries       = 0;
  relax->step.old     = NULL;
  relax->stood        = PETSC_TRUE;
  if (last->status == RELAX_ROUNDING) relax->counter[TS_RELAX_COUNTER_ROUNDING]++;
  TSRelaxSpanPublishTolerance(ts, relax->nominal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSStep_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxMonitorAroundStep(ts, relax, PETSC_FALSE));
  if (relax->stood) ts->steprestart = PETSC_TRUE;
  relax->stood = PETSC_FALSE;
  if (TSRelaxPassesThrough(relax)) {
    const PetscReal t = ts->ptime;

    if (relax->archive) PetscCall(TSRelaxResetRun(relax));
    if (!ts->steps) relax->altered = PETSC_FALSE;
    relax->step.old = NULL;
    PetscCall(relax->base.step(ts));
    relax->last = (RelaxRecord){.status = RELAX_PLAIN, .gamma = 1, .t = t, .h = ts->ptime - t, .end = ts->ptime};
  } else if (TSRelaxLocatingEvent(ts) && ts->ptime + ts->time_step == ts->ptime) PetscCall(StandStill(ts, relax));
  else PetscCall(StepRelaxed(ts, relax));
  if (ts->reason >= 0) PetscCall(TSRelaxMonitorAroundStep(ts, relax, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
