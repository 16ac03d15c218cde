/* Reaches each stop without a short step, and keeps the nominal size through the cuts that this takes. */
#include "step/context.h"

#define STRETCH     PetscRealConstant(1.05)  /* A step grows by up to this factor to reach a stop. */
#define SPLIT       PetscRealConstant(1.25)  /* Up to this many steps from a stop, two equal ones are taken. */
#define SHORT_STEP  PetscRealConstant(0.025) /* No gap smaller than this fraction of a step is left. */
#define AT_CLIP     PetscRealConstant(0.999) /* A proposal this near to the adaptor's limit on growth was clipped to it. */
#define DEEPEST_CUT PetscRealConstant(0.5)   /* the share of the adaptor's proposal that a cut of doubtful use leaves, */
#define SLIGHT_CUT  PetscRealConstant(0.9)   /* and the share of the step above which it is not worth a retry */
#define WHOLE_STEPS PetscRealConstant(1e-6)  /* A time is a whole number of steps away if it is within this fraction of a step of that. */
#define LONG_SOLVE  16                       /* steps */
#define TIME_ERRORS 64                       /* the rounding errors that a time may have gathered */

/* Times this close differ by rounding alone. */
static PetscReal TimeTolerance(PetscReal t, PetscReal stop)
{
  return stop < PETSC_MAX_REAL ? TIME_ERRORS * PETSC_MACHINE_EPSILON * PetscMax(PetscAbsReal(t), PetscAbsReal(stop)) : 0;
}

static PetscReal NextStop(const StepSize *size, TS ts, PetscReal h)
{
  const PetscReal *times     = NULL;
  PetscReal        tolerance = 0, stop = PETSC_MAX_REAL;
  const PetscInt   n = TSRelaxSpanAhead(ts, h, &times, &tolerance);

  if (ts->exact_final_time == TS_EXACTFINALTIME_STEPOVER) return size->landsover ? ts->max_time : stop;
  if (ts->max_time > ts->ptime) stop = ts->max_time;
  for (PetscInt i = 0; i < n; i++)
    if (times[i] > ts->ptime + tolerance) return PetscMin(stop, times[i]);
  return stop;
}

/* The event handler gives the size back that it found, but cut to the next stop. */
static PetscBool IsCutAfterEvent(const StepSize *size, TS ts)
{
  const PetscReal stop = size->located ? NextStop(size, ts, ts->time_step) : PETSC_MAX_REAL;

  return (PetscBool)(ts->time_step < size->undisturbed && PetscAbsReal(ts->ptime + ts->time_step - stop) <= TimeTolerance(ts->ptime, stop));
}

/* A size that somebody else has set since the last step wins. But a driver that feeds the elapsed time in again means the size that led to it: gamma
   would otherwise compound. */
static PetscReal Nominal(const StepSize *size, const RelaxRun *run)
{
  const TS           ts      = run->ts;
  const RelaxRecord *last    = &run->last;
  const PetscReal    elapsed = last->end - last->t;

  if (TSRelaxLocatingEvent(ts)) return ts->time_step;
  if (IsCutAfterEvent(size, ts)) return size->undisturbed;
  if (ts->time_step == size->reported || (ts->steprollback && ts->time_step == size->entry)) return size->next;
  if (last->corrector == CORRECTOR_SCALE && PetscAbsReal(ts->time_step - elapsed) <= TimeTolerance(last->t, last->end)) return last->h;
  return ts->time_step;
}

PetscReal RelaxNominalStep(const RelaxRun *run)
{
  return run->phase == PHASE_STEPPING ? run->relax->size.nominal : Nominal(&run->relax->size, run);
}

/* A driver that advances window by window relies on steps that add up to the window. A paper's run, which is one long solve under a named estimate,
   keeps its own times. */
static PetscBool LandsUnderStepover(const RelaxRun *run, PetscReal start)
{
  const TS ts = run->ts;

  if (ts->exact_final_time != TS_EXACTFINALTIME_STEPOVER || ts->max_time <= start || run->landing != TS_RELAX_LANDING_AUTO) return PETSC_FALSE;
  return (PetscBool)(run->estimate == TS_RELAX_ESTIMATE_AUTO || run->relax->size.finished || ts->steps < LONG_SOLVE);
}

void StepSizeBegin(StepSize *size, const RelaxRun *run)
{
  const TS  ts = run->ts;
  PetscReal steps;

  size->nominal = Nominal(size, run);
  size->entry   = ts->time_step;
  if (ts->ptime != size->end) size->shift = 0;
  size->landsover = PETSC_FALSE;
  if (size->shift == 0 || !LandsUnderStepover(run, ts->ptime) || ts->max_time == PETSC_MAX_REAL) return;
  steps           = (ts->max_time - (ts->ptime - size->shift)) / size->nominal;
  size->landsover = (PetscBool)(PetscAbsReal(steps - PetscFloorReal(steps + PetscRealConstant(0.5))) <= WHOLE_STEPS);
}

PetscReal StepSizeFit(const StepSize *size, TS ts, PetscReal nominal, PetscReal *result)
{
  const PetscReal largest = ts->adapt ? PetscMax(nominal, ts->adapt->dt_max) : PETSC_MAX_REAL;
  const PetscReal stop = NextStop(size, ts, nominal), left = stop - ts->ptime;
  const PetscBool trial = (PetscBool)(TSRelaxLocatingEvent(ts) && ts->ptime + nominal < stop - TimeTolerance(ts->ptime, stop));

  if (result) *result = trial ? ts->ptime + nominal : stop;
  if (trial || stop == PETSC_MAX_REAL) return nominal;
  if (PetscAbsReal(left - nominal) <= PetscMin(TimeTolerance(ts->ptime, stop), SHORT_STEP * nominal)) return nominal;
  if (left <= PetscMin(STRETCH * nominal, largest)) return left;
  return left < SPLIT * nominal ? left / 2 : nominal;
}

PetscBool RelaxReachesStop(const Candidate *c)
{
  return (PetscBool)(c->t + c->h >= c->stop - PetscMin(TimeTolerance(c->t, c->stop), SHORT_STEP * c->h));
}

PetscBool StepPassesStop(const Candidate *c)
{
  return (PetscBool)(c->t + c->h > c->stop + 2 * TimeTolerance(c->t, c->stop));
}

/* A step that lands keeps the stop's time, which is off by no more than gamma moved it. */
PetscReal StepEndTime(const Candidate *c, PetscReal gamma)
{
  const PetscReal shift = (gamma - 1) * (c->h + c->origin.lag), end = c->t + (c->h + shift);

  if (RelaxReachesStop(c) || c->stop - end <= PetscMin(SHORT_STEP * c->h, PetscAbsReal(shift))) return c->stop;
  return end;
}

PetscBool StepKeepsItsEnd(const RelaxRun *run, const Candidate *c, PetscReal gamma)
{
  const PetscReal final = run->ts->max_time, end = c->t + c->h;

  if (RelaxReachesStop(c)) return PETSC_TRUE;
  if (run->landing == TS_RELAX_LANDING_SCALE) return PETSC_FALSE;
  if (gamma != 1 && StepEndTime(c, gamma) == c->stop) return PETSC_TRUE;
  if (run->ts->exact_final_time != TS_EXACTFINALTIME_STEPOVER || c->t >= final || end < final) return PETSC_FALSE;
  /* The unrelaxed step ends the run. Falling short of the final time would add a whole step. */
  return (PetscBool)(StepEndTime(c, gamma) < final || (LandsUnderStepover(run, c->t) && end - final <= WHOLE_STEPS * c->h));
}

/* Whether the proposal says only that the step may grow as fast as it is allowed to */
static PetscBool IsClipped(TS ts, const Candidate *candidate, PetscReal proposal, PetscReal tried)
{
  const PetscReal growth = candidate->maxgrowth > 0 ? PetscMin(ts->adapt->clip[1], candidate->maxgrowth) : ts->adapt->clip[1];

  return (PetscBool)(proposal >= AT_CLIP * growth * tried);
}

/* A proposal that was clipped says only that the adaptor would take a far longer step. */
PetscReal StepSizeDeepestCut(TS ts, const Candidate *candidate)
{
  const PetscReal proposal = ts->time_step, least = IsClipped(ts, candidate, proposal, candidate->h) ? proposal : DEEPEST_CUT * proposal;

  return least > SLIGHT_CUT * candidate->h ? PetscMax(least, candidate->h) : least;
}

/* A cut that was the driver's, to land or to retry, does not last. */
void StepSizeAccept(StepSize *size, TS ts, const Candidate *candidate, const RelaxRecord *record, PetscReal tried, PetscBool rejected)
{
  const PetscReal proposal = ts->time_step;
  const PetscBool clipped  = (PetscBool)(ts->adapt && !record->retries && IsClipped(ts, candidate, proposal, tried));

  size->next = proposal;
  if (!rejected && proposal == tried) size->next = size->nominal;
  else if (!rejected && clipped) size->next = PetscMax(proposal, size->nominal);
  if (candidate->maxnext > 0) size->next = PetscMin(size->next, candidate->maxnext);
  size->shift    = record->end == candidate->stop ? 0 : size->shift + (record->end - (record->t + record->h));
  size->end      = record->end;
  size->finished = (PetscBool)(size->finished || record->end >= ts->max_time);
  size->reported = size->next;
  size->located  = TSRelaxLocatingEvent(ts);
  if (!size->located) size->undisturbed = size->next;
  /* As under PETSc's own types, callbacks then see the size that will be taken. The event handler would mistake it for the nominal one. */
  if (ts->exact_final_time == TS_EXACTFINALTIME_MATCHSTEP && !ts->event) size->reported = StepSizeFit(size, ts, size->next, NULL);
  ts->time_step = size->reported;
  TSRelaxSpanPublishTolerance(ts, PetscMin(size->next, record->h));
}

/* PETSc is about to set the step size to gamma h. */
void StepSizeRollBack(StepSize *size, TS ts)
{
  size->reported = ts->ptime - ts->ptime_prev;
  size->next     = size->nominal;
}
