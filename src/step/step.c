/* A relaxed step: plan it, take the method's candidate, have the goal correct it, and retry with half the size until one is accepted. */
#include "io/citations.h"
#include "step/context.h"

#define MAX_HALVINGS  40   /* also when the user sets no limit on rejections */
#define STALLED_RATIO 16   /* A step has stalled if it had to be retried this far below its nominal size. */
#define TINY_RATIO    1024 /* Halving has done what it can for a step that is this far below it. */
#define MAX_STALLED   32   /* So many stalled steps in a row end the run. */

typedef enum {
  ATTEMPT_ACCEPTED,
  ATTEMPT_REFUSED,     /* by the goal */
  ATTEMPT_INACCURATE,  /* the correction would add more than the adaptor's tolerance */
  ATTEMPT_PASSED_STOP, /* the base took a starting step of its own, and went too far */
  ATTEMPT_STOPPED,     /* a callback has ended the run, and the step was rejected */
  ATTEMPT_DIVERGED     /* the method gave up, and has set ts->reason */
} Attempt;

PetscErrorCode RelaxRefuseFirstOrder(const RelaxRun *run, PetscBool first)
{
  PetscFunctionBegin;
  PetscCheck(!first, PetscObjectComm((PetscObject)run->ts), PETSC_ERR_SUP,
             "%s is first order, and so has no gamma near 1. Choose a method of order 2 or more, or run it with -ts_relax_mode none", run->scheme.name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(const RelaxRun *run)
{
  MPI_Comm              comm     = PetscObjectComm((PetscObject)run->ts);
  const TSRelaxEstimate estimate = RelaxEstimateInUse(run);

  PetscFunctionBegin;
  PetscCall(RelaxRefuseFirstOrder(run, (PetscBool)(run->scheme.order < 2)));
  PetscCheck(estimate == TS_RELAX_ESTIMATE_CONSERVE || run->entropy->hasgradient, comm, PETSC_ERR_ARG_INCOMP,
             "The %s estimate needs the entropy's gradient. Give one to TSRelaxSetEntropy(), or use -ts_relax_estimate conserve", TSRelaxEstimates[estimate]);
  PetscCheck(run->mode != TS_RELAX_MODE_PROJECTION || run->entropy->hasgradient, comm, PETSC_ERR_ARG_INCOMP,
             "Projection needs the entropy's gradient. Give one to TSRelaxSetEntropy(), or use -ts_relax_mode relaxation");
  PetscCheck(estimate != TS_RELAX_ESTIMATE_STAGES || run->scheme.stages, comm, PETSC_ERR_ARG_INCOMP,
             "%s has no stage estimate. Use -ts_relax_estimate quadrature or conserve", run->scheme.name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(Relax relax)
{
  RelaxRun       *run                   = &relax->run;
  const TS        ts                    = run->ts;
  const PetscBool relaxed               = (PetscBool)(run->mode != TS_RELAX_MODE_NONE);
  PetscErrorCode (*const resume)(Relax) = relax->resume;

  PetscFunctionBegin;
  PetscCheck(ts->time_step > 0 && !PetscIsInfOrNanReal(ts->time_step), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "A relaxed method needs a positive time step, not %g. Set one with TSSetTimeStep()", (double)ts->time_step);
  PetscCall(RelaxReviewFunctions(relax));
  PetscCall(RelaxSolutionChanged(relax, &run->solutionchanged));
  PetscCall(SpaceSetUp(run->space, ts->vec_sol));
  for (PetscInt k = 0; relaxed && k < relax->nfunctionals; k++) PetscCall(FunctionalSetUp(relax->functional[k], ts->vec_sol));
  run->phase = PHASE_FAILED; /* until the step is under way, as the method may now free the last one's vectors */
  PetscCall(relax->method->prepare(run, relax->data, &run->scheme));
  if (resume) {
    relax->resume = NULL;
    PetscCall(resume(relax));
  }
  if (!relaxed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckSettings(run));
  if (relax->goal->prepare) PetscCall(relax->goal->prepare(relax));
  PetscCall(CitationsAdd(PAPER_RUNGE_KUTTA));
  relax->totals.everrelaxed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxReduce(const RelaxRun *run, Candidate *candidate)
{
  Reduction reduction;

  PetscFunctionBegin;
  if (candidate->reduced) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, run->ts, 0, 0, 0));
  if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_QUADRATURE && !run->scheme.quadrature) PetscCall(RelaxQuadrature(run, candidate));
  for (PetscInt i = 0; i < candidate->nterms; i++) {
    Term *term = &candidate->term[i];

    if (term->state != TERM_WANTED) continue;
    PetscCall(FunctionalProduction(run->entropy, term->Y, term->F, &candidate->rate[i]));
    term->state = TERM_SUMMED;
  }
  ReductionBegin(&reduction, run->space->comm);
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, candidate->nterms, candidate->rate));
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 1, &candidate->changed));
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 1, &candidate->limited));
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 1, &candidate->ratenoise));
  if (candidate->extra) PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 1, candidate->extra));
  PetscCall(LimiterQueue(&run->relax->limiter, &reduction));
  PetscCall(run->relax->goal->measure(run->relax, candidate, &reduction));
  PetscCall(ReductionEnd(&reduction));
  candidate->reduced = PETSC_TRUE;
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, run->ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The method's step, with an eye on what the user's callback does to its stages */
static PetscErrorCode TakeCandidate(Relax relax)
{
  const RelaxRun *run     = &relax->run;
  const PetscBool watched = (PetscBool)(run->ts->poststage && run->mode != TS_RELAX_MODE_NONE);
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  if (watched) PetscCall(LimiterWatchBegin(&relax->limiter, run->ts, run->space, &relax->candidate.limited));
  ierr = relax->method->step(run, relax->data, &relax->candidate);
  if (watched) PetscCall(LimiterWatchEnd(&relax->limiter));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One try of size h. If it is accepted, the solution is corrected, and the record says how. */
static PetscErrorCode Try(Relax relax, PetscReal h, PetscReal stop, PetscBool last, RelaxRecord *record, Attempt *attempt)
{
  const RelaxRun *run        = &relax->run;
  const TS        ts         = run->ts;
  Candidate      *candidate  = &relax->candidate;
  const PetscInt  rejections = ts->reject;
  PetscBool       accept     = PETSC_TRUE;

  PetscFunctionBegin;
  *candidate = (Candidate){
    .t = ts->ptime, .h = h, .stop = stop, .lower = run->bounds[0], .upper = run->bounds[1], .gamma_fixed = 1, .U = ts->vec_sol, .perstage = 1, .latest = 1};
  candidate->last       = last;
  candidate->changed    = run->solutionchanged ? 1 : 0;
  relax->failure[0]     = 0;
  relax->slopes.missing = PETSC_FALSE;
  ts->time_step         = h;
  if (!ts->reason) PetscCall(TakeCandidate(relax));
  *attempt = ts->reason < 0 ? ATTEMPT_DIVERGED : ATTEMPT_PASSED_STOP;
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (ts->reason > 0 && (ts->ptime == candidate->t || ts->reject != rejections)) {
    *attempt = ATTEMPT_STOPPED;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (StepPassesStop(candidate)) {
    PetscCall(RelaxExplain(relax, "the base method stepped past the stop at time %g", (double)stop));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *record = (RelaxRecord){.status = RELAX_PLAIN, .gamma = 1, .t = candidate->t, .h = candidate->h};
  if (run->mode != TS_RELAX_MODE_NONE) {
    PetscCall(RelaxReduce(run, candidate));
    if (relax->method->adjust) PetscCall(relax->method->adjust(run, relax->data, candidate));
    PetscCall(relax->goal->correct(relax, candidate, record, &accept));
    if (candidate->guarded) relax->totals.counter[TS_RELAX_COUNTER_GUARDED]++;
    record->guarded = candidate->guarded;
  }
  if (accept) *attempt = ATTEMPT_ACCEPTED;
  else *attempt = candidate->maxnext > 0 ? ATTEMPT_INACCURATE : ATTEMPT_REFUSED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Undo(TS ts, const Candidate *candidate, PetscInt steps)
{
  PetscFunctionBegin;
  if (candidate->old) PetscCall(VecCopy(candidate->old, ts->vec_sol));
  ts->ptime = candidate->t;
  ts->steps = steps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An error that one cut has not mended does not fall at the method's order, so each further cut at least halves the step. */
static PetscReal SizeOfRetry(const Candidate *candidate, Attempt attempt, PetscInt retries, PetscReal tried)
{
  const PetscReal half = PetscMin(tried, candidate->h) / 2;

  if (attempt != ATTEMPT_INACCURATE) return half;
  return retries ? PetscMin(candidate->maxnext, half) : candidate->maxnext;
}

/* Why there is to be no further try, of size h, or NULL */
static const char *GiveUp(Relax relax, Attempt attempt, PetscInt retries, PetscReal h)
{
  const TS ts = relax->run.ts;

  if (relax->run.onfailure == TS_RELAX_ON_FAILURE_ERROR && attempt == ATTEMPT_REFUSED) return "with -ts_relax_on_failure error";
  if (retries >= MAX_HALVINGS || (ts->max_reject >= 0 && retries >= ts->max_reject)) return "after all its retries";
  if (ts->ptime + h == ts->ptime || (ts->adapt && h < ts->adapt->dt_min)) return "at the smallest step size";
  return relax->nstalled >= MAX_STALLED ? "after many steps that had to be cut far below the wanted size" : NULL;
}

/* Whether halving has done what it can for a try of size h. Keeping it must not let a run crawl on. */
static PetscBool IsLastTry(Relax relax, PetscInt retries, PetscReal h)
{
  if (relax->nstalled >= MAX_STALLED) return PETSC_FALSE;
  return (PetscBool)(h * TINY_RATIO <= relax->size.nominal || (retries && GiveUp(relax, ATTEMPT_REFUSED, retries, h / 2)));
}

/* Ends the run in PETSc's usual way, with the last refusal as the reason. */
static PetscErrorCode Diverge(Relax relax, const char limit[])
{
  const TS ts = relax->run.ts;
  char     cause[sizeof(relax->failure)];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(cause, relax->failure, sizeof(cause)));
  PetscCall(RelaxExplain(relax, "Relaxation failed at step %" PetscInt_FMT ", time %g, %s: %s", ts->steps, (double)ts->ptime, limit, cause));
  PetscCall(PetscInfo(ts, "%s\n", relax->failure));
  ts->reason = TS_DIVERGED_STEP_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Count(RelaxTotals *totals, const RelaxRecord *record, PetscBool landed, PetscInt number)
{
  if (landed) totals->counter[TS_RELAX_COUNTER_LANDED]++;
  if (record->status == RELAX_RELAXED || record->status == RELAX_PROJECTED) totals->counter[TS_RELAX_COUNTER_RELAXED]++;
  if (record->status == RELAX_ROUNDING) totals->counter[TS_RELAX_COUNTER_ROUNDING]++;
  if (record->status != RELAX_KEPT) return;
  totals->kept[1] = number;
  if (!totals->counter[TS_RELAX_COUNTER_KEPT]++) totals->kept[0] = number;
}

static PetscErrorCode Commit(Relax relax, const RelaxRecord *record, PetscReal tried, PetscBool rejected)
{
  RelaxRun        *run       = &relax->run;
  const Candidate *candidate = &relax->candidate;

  PetscFunctionBegin;
  run->ts->ptime    = record->end;
  relax->beforelast = run->last;
  run->last         = *record;
  run->last.gamma *= candidate->gamma_fixed;
  PetscCall(RelaxNoteSolution(relax));
  Count(&relax->totals, record, (PetscBool)(record->end == candidate->stop), run->ts->steps + 1);
  PetscCall(RelaxNotify(relax, accept, relax));
  StepSizeAccept(&relax->size, run->ts, candidate, record, tried, rejected);
  if (relax->method->accept) PetscCall(relax->method->accept(run, relax->data, candidate));
  run->phase = PHASE_ACCEPTED;
  PetscCall(TallyStep(relax, candidate->old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves either an accepted step, or a ts->reason. gaveup says that the driver set that, and not the method. */
static PetscErrorCode StepWithRetries(Relax relax, PetscInt steps, PetscBool *gaveup)
{
  const TS       ts         = relax->run.ts;
  const PetscInt rejections = ts->reject;
  RelaxRecord    record     = {.gamma = 1};
  PetscReal      stop, h = StepSizeFit(&relax->size, ts, relax->size.nominal, &stop), replayed = PETSC_MAX_REAL;
  PetscInt       retries;

  PetscFunctionBegin;
  PetscCall(RelaxReplayFind(ts, relax->size.nominal, &h, &replayed));
  if (replayed < PETSC_MAX_REAL) stop = PETSC_MAX_REAL;
  for (retries = 0;; retries++) {
    Attempt     attempt = ATTEMPT_DIVERGED;
    const char *limit;

    PetscCall(Try(relax, h, stop, IsLastTry(relax, retries, h), &record, &attempt));
    if (attempt == ATTEMPT_ACCEPTED) break;
    if (attempt == ATTEMPT_DIVERGED || attempt == ATTEMPT_STOPPED) PetscFunctionReturn(PETSC_SUCCESS);
    h = SizeOfRetry(&relax->candidate, attempt, retries, h);
    PetscCall(Undo(ts, &relax->candidate, steps));
    limit   = GiveUp(relax, attempt, retries, h);
    *gaveup = (PetscBool)(limit != NULL);
    if (limit) {
      PetscCall(Diverge(relax, limit));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(PetscInfo(ts, "Step %" PetscInt_FMT " is retried with size %g: %s\n", ts->steps, (double)h, relax->failure));
    relax->totals.counter[TS_RELAX_COUNTER_RETRIES]++;
    ts->reject++;
    ts->steprollback = PETSC_TRUE;
  }
  relax->nstalled = retries && h * STALLED_RATIO <= relax->size.nominal ? relax->nstalled + 1 : 0;
  record.retries  = retries;
  record.end      = StepEndTime(&relax->candidate, Correctors[record.corrector]->movestime ? record.gamma : 1);
  if (replayed < PETSC_MAX_REAL && !retries) record.end = replayed;
  PetscCall(RelaxReplayNote(ts, steps, &record));
  PetscCall(Commit(relax, &record, h, (PetscBool)(ts->reject != rejections + retries)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepRelaxed(Relax relax)
{
  const TS        ts       = relax->run.ts;
  const PetscInt  steps    = ts->steps;
  const PetscBool rollback = ts->steprollback;
  PetscBool       gaveup   = PETSC_FALSE;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(Prepare(relax));
  PetscCall(RelaxKeepCostIntegral(relax));
  StepSizeBegin(&relax->size, &relax->run);
  relax->candidate.old = NULL;
  relax->candidate.t   = ts->ptime;
  relax->run.phase     = PHASE_STEPPING;
  ierr                 = StepWithRetries(relax, steps, &gaveup);
  if (relax->run.phase == PHASE_ACCEPTED) PetscFunctionReturn(ierr);

  /* Whoever carries on finds the last good state, and a method that trusts none of its stages. */
  relax->run.phase = PHASE_FAILED;
  relax->nstalled  = 0;
  PetscCall(Undo(ts, &relax->candidate, steps));
  if (ierr || gaveup || ts->reason > 0) ts->time_step = relax->size.nominal;
  ts->steprollback = rollback;
  ts->steprestart  = PETSC_TRUE;
  PetscCall(ierr);
  PetscCheck(!gaveup || !ts->errorifstepfailed, PetscObjectComm((PetscObject)ts), PETSC_ERR_NOT_CONVERGED, "%s", relax->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The event handler may ask for a step that is too short to move the time. So does a driver that ends by setting the step to the time that is left, once
   a step was stretched to the final time. */
static PetscBool HasZeroLength(const RelaxRun *run)
{
  const TS ts = run->ts;

  if (TSRelaxLocatingEvent(ts)) return (PetscBool)(ts->ptime + ts->time_step == ts->ptime);
  return (PetscBool)(run->phase == PHASE_ACCEPTED && ts->time_step == 0 && ts->ptime == ts->max_time);
}

/* Besides such a step, a callback may end the run before one is accepted. PETSc counts a step all the same. As it then forgets any rollback, the method
   restarts. */
static PetscErrorCode StepZeroLength(Relax relax)
{
  RelaxRun    *run  = &relax->run;
  RelaxRecord *last = &run->last;

  PetscFunctionBegin;
  PetscCall(RelaxKeepCostIntegral(relax));
  last->status    = run->mode == TS_RELAX_MODE_NONE ? RELAX_PLAIN : RELAX_ROUNDING;
  last->corrector = CORRECTOR_NONE;
  last->gamma     = 1;
  last->change = last->h = 0;
  last->t = last->end = run->ts->ptime;
  last->retries       = 0;
  run->phase          = PHASE_ZERO_LENGTH;
  Count(&relax->totals, last, PETSC_FALSE, run->ts->steps + 1);
  PetscCall(RelaxNotify(relax, accept, relax));
  TSRelaxSpanPublishTolerance(run->ts, relax->size.next);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassThrough(Relax relax)
{
  const TS        ts        = relax->run.ts;
  const PetscReal t         = ts->ptime;
  Candidate      *candidate = &relax->candidate;

  PetscFunctionBegin;
  if (!ts->steps) relax->totals.everrelaxed = PETSC_FALSE;
  relax->run.phase = PHASE_PASSED_THROUGH;
  candidate->U     = ts->vec_sol;
  if (relax->tally.diagnoses) PetscCall(RelaxKeepOld(&relax->run, candidate));
  PetscCall(relax->run.base->ops.step(ts));
  relax->run.last = (RelaxRecord){.status = RELAX_PLAIN, .gamma = 1, .t = t, .h = ts->ptime - t, .end = ts->ptime};
  if (relax->tally.diagnoses && ts->reason >= 0) PetscCall(TallyStep(relax, candidate->old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxStep(Relax relax)
{
  const TS  ts    = relax->run.ts;
  PetscBool taken = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(RelaxNotify(relax, before, relax, &taken));
  if (taken) PetscFunctionReturn(PETSC_SUCCESS);
  relax->run.anew = (PetscBool)(!ts->steps && ts->ptime != relax->run.last.end);
  if (relax->run.anew) relax->tally.totals = (TallyTotals){.law = LAW_UNSEEN};
  if (relax->run.phase == PHASE_ZERO_LENGTH) ts->steprestart = PETSC_TRUE;
  if (RelaxPassesThrough(relax)) PetscCall(PassThrough(relax));
  else if (HasZeroLength(&relax->run)) PetscCall(StepZeroLength(relax));
  else {
    PetscCall(StepRelaxed(relax));
    if (relax->run.phase == PHASE_FAILED && ts->reason > 0) PetscCall(StepZeroLength(relax));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
