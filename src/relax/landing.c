/* Step sizes and times: hitting the stops (the final time, the points of a time span, an event's trial time) without a sliver step. */
#include "relax/relax.h"

#define STRETCH PetscRealConstant(1.05)  /* A step grows by up to this factor to reach a stop. */
#define SPLIT   PetscRealConstant(1.25)  /* Up to this many steps from a stop, two equal ones are taken. */
#define SLIVER  PetscRealConstant(0.025) /* No gap smaller than this fraction of a step is left. */

/* Times this close differ by rounding alone. */
static PetscReal TimeTolerance(PetscReal t, PetscReal stop)
{
  return stop < PETSC_MAX_REAL ? 64 * PETSC_MACHINE_EPSILON * PetscMax(PetscAbsReal(t), PetscAbsReal(stop)) : 0;
}

static PetscReal NextStop(TS ts, PetscReal h)
{
  const PetscReal *times     = NULL;
  PetscReal        tolerance = 0, stop = PETSC_MAX_REAL;
  const PetscInt   n = TSRelaxSpanAhead(ts, h, &times, &tolerance);

  if (ts->exact_final_time == TS_EXACTFINALTIME_STEPOVER) return stop;
  if (ts->max_time > ts->ptime) stop = ts->max_time;
  for (PetscInt i = 0; i < n; i++)
    if (times[i] > ts->ptime + tolerance) return PetscMin(stop, times[i]);
  return stop;
}

/* The size for the step that starts now, before any cut for a stop. A size that somebody else has set since the last step wins. */
PetscReal TSRelaxWantedStep(TS ts, Relax relax)
{
  const PetscBool ours = (PetscBool)(ts->time_step == relax->planned || (ts->steprollback && ts->time_step == relax->entry));

  return ours && !TSRelaxLocatingEvent(ts) ? relax->nominal : ts->time_step;
}

void TSRelaxPlan(TS ts, PetscReal wanted, PetscReal *h, PetscReal *stop)
{
  const PetscReal largest = ts->adapt ? PetscMax(wanted, ts->adapt->dt_max) : PETSC_MAX_REAL;
  PetscReal       left;

  *h    = wanted;
  *stop = NextStop(ts, wanted);
  if (TSRelaxLocatingEvent(ts) && ts->ptime + wanted < *stop - TimeTolerance(ts->ptime, *stop)) {
    *stop = ts->ptime + wanted;
    return;
  }
  left = *stop - ts->ptime;
  if (*stop == PETSC_MAX_REAL || PetscAbsReal(left - wanted) <= PetscMin(TimeTolerance(ts->ptime, *stop), SLIVER * wanted)) return;
  if (left <= PetscMin(STRETCH * wanted, largest)) *h = left;
  else if (left < SPLIT * wanted) *h = left / 2;
}

/* Whether the plain step ends on its stop. */
PetscBool TSRelaxReachesStop(const RelaxStep *step)
{
  return (PetscBool)(step->t + step->h >= step->stop - PetscMin(TimeTolerance(step->t, step->stop), SLIVER * step->h));
}

/* Only a base method that takes a starting step of its own does this. */
PetscBool TSRelaxPassesStop(const RelaxStep *step)
{
  return (PetscBool)(step->t + step->h > step->stop + 2 * TimeTolerance(step->t, step->stop));
}

/* Where a step scaled by gamma ends. One that lands keeps the stop's time, which is off by no more than gamma moved it. */
PetscReal TSRelaxEndTime(const RelaxStep *step, PetscReal gamma)
{
  const PetscReal shift = (gamma - 1) * (step->h + step->lag), end = step->t + (step->h + shift);

  if (TSRelaxReachesStop(step) || step->stop - end <= PetscMin(SLIVER * step->h, PetscAbsReal(shift))) return step->stop;
  return end;
}

/* Sets the next step's size, given the adaptor's proposal in ts->time_step. A cut that was ours, to land or to retry, does not last. */
void TSRelaxPlanNext(TS ts, Relax relax, PetscReal tried, PetscBool rejected)
{
  const PetscReal proposal = ts->time_step;
  const PetscBool clipped  = (PetscBool)(ts->adapt && !relax->last.retries && proposal >= PetscRealConstant(0.999) * ts->adapt->clip[1] * tried);
  PetscReal       stop;

  relax->nominal = proposal;
  if (!rejected && proposal == tried) relax->nominal = relax->wanted;
  else if (!rejected && clipped) relax->nominal = PetscMax(proposal, relax->wanted);
  relax->planned = relax->nominal;
  /* As under PETSc's own types, callbacks then see the size that will be taken. The event handler would mistake it for the nominal one. */
  if (ts->exact_final_time == TS_EXACTFINALTIME_MATCHSTEP && !ts->event) TSRelaxPlan(ts, relax->nominal, &relax->planned, &stop);
  ts->time_step = relax->planned;
  TSRelaxSpanPublishTolerance(ts, PetscMin(relax->nominal, relax->last.h));
}
