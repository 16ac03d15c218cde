/* A scaling moves the state off the solution by (gamma - 1) w, a blend by lambda w, and IDT by (gamma - 1) d. */
#include "step/context.h"
#include <petscdm.h>

#define MEASURE_ABOVE  PetscRealConstant(0.5) /* An error that may be above this share of the tolerance is measured. */
#define DOUBTFUL_AGE   4                      /* After so many steps, the last measurement may be off by its own size. */
#define LEAST_SHRINK   PetscRealConstant(0.2) /* the most by which one try cuts the step */
#define REVIEWED_DRIFT 8                      /* in rounding errors of eta */
#define ONE_SCALE      32                     /* |w| |u| / |d|^2 is 1/2 for a state that moves as a whole, and may be up to this. */

/* A stage slope with its rate, if the candidate has one. Any first stage makes a first-order step, at whatever time it lies. */
static PetscBool TakeFirstSlope(const RelaxRun *run, const Candidate *candidate, Target *target)
{
  const TSRelaxEstimate estimate = RelaxEstimateInUse(run);
  const Stages         *stages   = &candidate->stages;
  PetscBool             hasrate  = PETSC_FALSE;

  target->firstrate = 0;
  for (int k = 0; k < 2; k++) target->first[k] = candidate->first[k];
  if (!candidate->first[0] && !candidate->first[1]) {
    if (!stages->s || candidate->partial || estimate != TS_RELAX_ESTIMATE_STAGES) return PETSC_FALSE;
    for (PetscInt k = 0; k < stages->nparts; k++) target->first[k] = stages->F[k][0];
  }
  if (estimate != TS_RELAX_ESTIMATE_STAGES) return (PetscBool)(estimate == TS_RELAX_ESTIMATE_CONSERVE);
  for (PetscInt i = 0; i < candidate->perstage; i++) {
    target->firstrate += candidate->rate[i];
    if (candidate->term[i].state == TERM_SUMMED) hasrate = PETSC_TRUE;
  }
  return hasrate;
}

PetscErrorCode AccuracyFindFirstSlope(const RelaxRun *run, const Candidate *candidate, Target *target, PetscBool *found)
{
  RelaxMass mass;
  Vec      *work;

  PetscFunctionBegin;
  *found = TakeFirstSlope(run, candidate, target);
  if (*found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RelaxGetMass(run, &mass));
  if (mass != RELAX_MASS_IDENTITY && mass != RELAX_MASS_GENERAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(run->space, candidate->U, 2, &work));
  target->first[0] = work[1];
  target->first[1] = NULL;
  PetscCall(RelaxFindSlope(run, candidate->t, candidate->old, target->first[0], found));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  if (RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_CONSERVE) {
    PetscCall(FunctionalProduction(run->entropy, candidate->old, target->first[0], &target->firstrate));
    PetscCall(ReductionSumNow(run->space->comm, 1, &target->firstrate));
  }
  *found = (PetscBool)!PetscIsInfOrNanReal(target->firstrate);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts Euler's step in X, or the old state if that is asked for. Without a slope, X is left alone. */
static PetscErrorCode Compare(const RelaxRun *run, Candidate *candidate, PetscBool old, Vec X, PetscBool *found)
{
  Target target;

  PetscFunctionBegin;
  *found = PETSC_TRUE;
  PetscCall(CandidateComplete(candidate));
  if (!old && (candidate->first[0] || candidate->first[1])) PetscCall(CandidateEulerStep(candidate, candidate->first, X));
  else if (!old) {
    PetscCall(AccuracyFindFirstSlope(run, candidate, &target, found));
    if (*found) PetscCall(CandidateEulerStep(candidate, target.first, X));
  } else PetscCall(VecCopy(candidate->old, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ControlsError(TS ts, PetscBool *controls)
{
  PetscFunctionBegin;
  *controls = (PetscBool)(ts->adapt && !ts->adapt->always_accept && !TSRelaxLocatingEvent(ts));
  if (*controls) PetscCall(PetscObjectTypeCompareAny((PetscObject)ts->adapt, controls, TSADAPTBASIC, TSADAPTDSP, TSADAPTGLEE, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AccuracyOfState(const RelaxRun *run, const Candidate *candidate, Vec X, PetscReal *error)
{
  PetscReal absolute, relative;

  return TSErrorWeightedNorm(run->ts, candidate->U, X, run->ts->adapt->wnormtype, error, &absolute, &relative);
}

/* No entry's tolerance is below atol. The adaptor's 2-norm is a mean, over the entries that it does not ignore. */
PetscErrorCode AccuracyDoubtsMove(const RelaxRun *run, PetscReal length, PetscBool *doubts)
{
  const TS ts = run->ts;

  PetscFunctionBegin;
  PetscCall(ControlsError(ts, doubts));
  if (!*doubts || ts->vatol) PetscFunctionReturn(PETSC_SUCCESS);
  if (ts->adapt->wnormtype == NORM_2 && ts->adapt->ignore_max <= 0) length /= PetscSqrtReal((PetscReal)run->space->N);
  *doubts = (PetscBool)(length > MEASURE_ABOVE * ts->atol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vector is the one that the adaptor takes for its own estimate. */
static PetscErrorCode Measure(const RelaxRun *run, Curvature *curvature, Candidate *candidate, PetscBool ofstep)
{
  const TS  ts = run->ts;
  PetscBool found;
  Vec       X;

  PetscFunctionBegin;
  *curvature = (Curvature){.known = PETSC_TRUE, .ofstep = ofstep, .h = candidate->h};
  PetscCall(DMGetGlobalVector(ts->dm, &X));
  PetscCall(Compare(run, candidate, ofstep, X, &found));
  if (found) PetscCall(AccuracyOfState(run, candidate, X, &curvature->size));
  PetscCall(DMRestoreGlobalVector(ts->dm, &X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Measuring takes a pass and a reduction, so it waits for as long as the last measurement shows the error to be small. */
PetscErrorCode AccuracyOfCorrection(const RelaxRun *run, Curvature *curvature, Candidate *candidate, PetscReal amount, PetscBool ofstep, PetscReal *error)
{
  PetscBool controls;

  PetscFunctionBegin;
  *error = 0;
  curvature->age++;
  if (amount == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ControlsError(run->ts, &controls));
  if (!controls) PetscFunctionReturn(PETSC_SUCCESS);
  if (curvature->known && curvature->ofstep == ofstep) {
    *error = amount * curvature->size * PetscMax(1, PetscSqr(candidate->h / curvature->h));
    if (*error * (1 + (PetscReal)curvature->age / DOUBTFUL_AGE) <= MEASURE_ABOVE) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(Measure(run, curvature, candidate, ofstep));
  *error = amount * curvature->size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AccuracyLimitStep(const RelaxRun *run, Candidate *candidate, PetscReal error, PetscReal least, PetscBool *accept)
{
  const TSAdapt adapt = run->ts->adapt;
  PetscReal     factor;

  PetscFunctionBegin;
  *accept = PETSC_TRUE;
  if (!(error > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  factor             = adapt->safety * PetscPowReal(error, -1 / (PetscReal)run->scheme.order);
  candidate->maxnext = PetscMax(candidate->h * PetscMax(factor, LEAST_SHRINK), PetscMax(least, adapt->dt_min));
  *accept            = (PetscBool)(error <= 1 || candidate->maxnext >= candidate->h);
  if (!*accept)
    PetscCall(RelaxExplain(run->relax, "the correction of a step of size %g adds %.3g times the adaptor's tolerance", (double)candidate->h, (double)error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Repaying a share of eta moves the state by that share of |u| times |w| |u| / |d|^2. */
PetscErrorCode AccuracyReviewDrift(const RelaxRun *run, Candidate *candidate, Judgement *j)
{
  Target   *target = &j->target;
  PetscReal w, d, u;
  PetscBool found;
  Vec      *work;

  PetscFunctionBegin;
  if (target->wellscaled || target->steady || PetscAbsReal(target->drift) <= REVIEWED_DRIFT * j->facts.roundoff.value) PetscFunctionReturn(PETSC_SUCCESS);
  if (PetscAbsReal(target->drift) <= HARMLESS_CHANGE * PetscAbsReal(j->facts.curvature)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(run->space, candidate->U, 1, &work));
  {
    const Vec X = work[0];

    PetscCall(Compare(run, candidate, PETSC_FALSE, X, &found));
    if (!found) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecAXPY(X, -1, candidate->U));
    PetscCall(VecNorm(X, NORM_2, &w));
    PetscCall(VecWAXPY(X, -1, candidate->old, candidate->U));
    PetscCall(VecNorm(X, NORM_2, &d));
    PetscCall(VecNorm(candidate->U, NORM_2, &u));
  }
  target->wellscaled = (PetscBool)(w * u <= ONE_SCALE * d * d);
  if (target->wellscaled) PetscFunctionReturn(PETSC_SUCCESS);
  target->drift = 0;
  j->continues  = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
