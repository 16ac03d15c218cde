/* Nothing that is remembered of the entropy enters a target but its rounding errors. The application may have changed the state, or a parameter of the
   entropy, by a route that no counter sees. */
#include "step/target.h"
#include "petsc/domain.h"
#include "step/stepsize.h"

#define SIMILAR_SIZE        8                         /* Steps that differ by one part in this many have similar gammas. */
#define TOLERANCE_IN_BOUNDS 8                         /* The balance's tolerance is this many bounds on the rounding of r, */
#define TOLERANCE_IN_ERRORS 64                        /* and at least this many rounding errors of eta. */
#define JUMP_IN_TOLERANCES  16                        /* An entropy that is noisier than was expected must not pass for one that was changed. */
#define QUADRATURE_ERRORS   4096                      /* the rounding errors in a production at a point of dense output, at the most */
#define SLOPE_ERRORS        PetscRealConstant(524288) /* An application's slope may have this many, as its fluxes cancel or it solves for something. */
#define SOLVER_SLACK        10                        /* A stage's error may be this many times what its residual suggests. */

/* gamma changes slowly from step to step, so the last one is the best first sample. */
static PetscReal PredictGamma(const RelaxRun *run, const Candidate *candidate)
{
  const RelaxRecord *last = &run->last;

  if (run->mode == TS_RELAX_MODE_PROJECTION || last->status != RELAX_RELAXED) return 1;
  if (PetscAbsReal(candidate->h - last->h) > candidate->h / SIMILAR_SIZE) return 1;
  return last->gamma > candidate->lower && last->gamma < candidate->upper ? last->gamma : 1;
}

PetscErrorCode TargetMeasure(const RelaxRun *run, Candidate *candidate, Reduction *reduction)
{
  const Functional entropy = run->entropy;
  Segment          point   = {candidate->old, candidate->old, 0};

  PetscFunctionBegin;
  if (candidate->hasbefore) PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, &candidate->before.value));
  else if (entropy->ops->value && entropy->hasgradient) PetscCall(entropy->ops->value(entropy, candidate->old, reduction, &candidate->before.value));
  else if (!entropy->ops->quadratic || candidate->origin.U) PetscCall(FunctionalSample(entropy, &point, 1, reduction, &candidate->before));
  candidate->line = (Segment){.U = candidate->origin.U ? candidate->origin.U : candidate->old, .V = candidate->U};
  candidate->at   = PredictGamma(run, candidate);
  if (candidate->sampled) PetscCall(FunctionalQueueSample(entropy, reduction, &candidate->sample));
  else PetscCall(FunctionalSample(entropy, &candidate->line, candidate->at, reduction, &candidate->sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Tolerance(const Roundoff *roundoff)
{
  return PetscMax(TOLERANCE_IN_BOUNDS * roundoff->bound, TOLERANCE_IN_ERRORS * roundoff->value);
}

/* For a quadratic entropy the two roots are |u| and |d|. */
PetscErrorCode TargetRateNoise(const RelaxRun *run, PetscReal h, PetscReal size, PetscReal curvature, PetscReal *rate, PetscReal *solver)
{
  const PetscReal state = PetscSqrtReal(PetscAbsReal(size)), step = PetscSqrtReal(2 * PetscAbsReal(curvature));
  PetscReal       absolute, relative;

  PetscFunctionBegin;
  PetscCall(SolverGetTolerances(run->ts, &absolute, &relative));
  *solver = SOLVER_SLACK * state * (h * absolute + relative * step);
  *rate   = SLOPE_ERRORS * PETSC_MACHINE_EPSILON * state * step;
  /* The slopes of implicit stages come from their equations. */
  if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES) *rate = PetscMax(*rate, *solver);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Trend(const RelaxRun *run, const Candidate *candidate, PetscReal e)
{
  const PetscReal h = candidate->h, between = (h + run->last.h) / 2;

  if (PetscIsInfOrNanReal(run->last.balance.rate)) return -1;
  return PetscAbsReal(e - h * run->last.balance.rate) * h / between;
}

static PetscReal DenseNoise(const Candidate *candidate)
{
  return QUADRATURE_ERRORS * PETSC_MACHINE_EPSILON * candidate->h * PetscAbsReal(candidate->ratenoise);
}

/* The dense output of an unstable step can be so large that the rounding errors of its rates are of the size of the entropy. */
static PetscBool EstimateIsNoise(const RelaxRun *run, const Candidate *candidate, const Residual *r)
{
  const PetscReal size = PetscAbsReal(r->e);

  return (PetscBool)(run->estimate == TS_RELAX_ESTIMATE_AUTO && size <= DenseNoise(candidate) &&
                     size > TOLERANCE_IN_ERRORS * PETSC_MACHINE_EPSILON * PetscAbsReal(r->reference));
}

static PetscErrorCode GatherFacts(const RelaxRun *run, const Candidate *candidate, Judgement *j)
{
  Residual       *r     = &j->target.residual;
  Facts          *facts = &j->facts;
  const PetscReal at    = r->eta->ops->quadratic ? 1 : r->at;
  PetscReal       value, size = 2 * j->target.old;
  Vec             lower, upper;

  PetscFunctionBegin;
  PetscCall(SolverGetBounds(run->ts, &lower, &upper));
  *facts = (Facts){.mode       = run->mode,
                   .estimate   = RelaxEstimateInUse(run),
                   .automatic  = (PetscBool)(run->estimate == TS_RELAX_ESTIMATE_AUTO),
                   .onfailure  = run->onfailure,
                   .landing    = run->landing,
                   .inequality = run->bounds[1] == 1 ? PETSC_BOOL3_TRUE : run->inequality,
                   .ssp        = run->scheme.ssp,
                   .scalesall  = run->scheme.scalesall,
                   .decayed    = (PetscBool)(RelaxBalanceIsKnown(run) && run->last.balance.decayed && !run->anew),
                   .fixedtime  = StepKeepsItsEnd(run, candidate, 1),
                   .last       = candidate->last,
                   .lagged     = (PetscBool)(candidate->origin.U != NULL),
                   .limited    = (PetscBool)(candidate->limited != 0 || lower),
                   .quadratic  = r->eta->ops->quadratic,
                   .h          = candidate->h,
                   .old        = j->target.old,
                   .e          = r->e,
                   .offset     = candidate->origin.offset,
                   .rates      = CandidateRates(candidate),
                   .earliest   = candidate->earliest,
                   .latest     = candidate->latest,
                   .trend      = j->continues && !run->anew ? Trend(run, candidate, candidate->origin.offset + r->e) : -1,
                   .roundoff   = r->roundoff};
  PetscCall(ResidualEvaluate(r, at, &value, &facts->curvature));
  if (!r->eta->hasgradient) facts->curvature = 0;
  if (at == 1) PetscCall(ResidualPlainChange(r, &facts->change));
  else facts->change = r->e + value + (1 - at) * facts->curvature;
  if (!facts->quadratic) size = PetscMax(r->sample.size, PetscAbsReal(size));
  /* r' has the estimate in it, which for a stiff step can be far larger than the step. */
  PetscCall(TargetRateNoise(run, candidate->h, size, facts->curvature + r->e - facts->change, &facts->ratenoise, &facts->solvernoise));
  facts->ratenoise = PetscMax(facts->ratenoise, DenseNoise(candidate));
  facts->ratenoise = PetscMax(facts->ratenoise, r->roundoff.bound);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal OldEntropy(const RelaxRun *run, const Candidate *candidate)
{
  if (!run->entropy->ops->quadratic) return candidate->before.value;
  return (candidate->origin.U ? candidate->before.uu : candidate->sample.uu) / 2;
}

PetscBool RelaxEntropyJumped(const RelaxRun *run, const Candidate *candidate)
{
  const RelaxBalance *balance = &run->last.balance;

  if (!RelaxBalanceIsKnown(run)) return PETSC_FALSE;
  return (PetscBool)(PetscAbsReal(OldEntropy(run, candidate) - balance->eta) > JUMP_IN_TOLERANCES * balance->tolerance);
}

PetscErrorCode TargetCompute(const RelaxRun *run, const Candidate *candidate, Judgement *j)
{
  const Functional    entropy = run->entropy;
  const RelaxBalance *balance = &run->last.balance;
  const PetscBool     known = RelaxBalanceIsKnown(run), lagged = (PetscBool)(candidate->origin.U != NULL);
  Target             *target = &j->target;
  Residual           *r      = &target->residual;
  PetscBool           noisier;

  PetscFunctionBegin;
  target->old = OldEntropy(run, candidate);
  j->noise    = known ? balance->noise : 0;
  *r          = (Residual){.eta = entropy, .segment = candidate->line, .reference = target->old + candidate->origin.offset, .e = CandidateEstimate(candidate)};
  if (EstimateIsNoise(run, candidate, r)) r->e = 0;
  r->roundoff.floor = j->noise;
  ResidualSetSample(r, &candidate->sample, candidate->at, entropy->hasgradient ? 0 : candidate->before.size, candidate->sampled);
  if (entropy->ops->quadratic) r->r0 = (candidate->sample.uu / 2 - target->old) - candidate->origin.offset;
  if (lagged) r->roundoff.typical = PetscMax(r->roundoff.typical, r->roundoff.value);
  if (!known) PetscCall(TargetInspect(run->ts, j, &noisier));
  /* More drift than rounding can explain means that somebody has changed the state or the entropy. */
  target->drift = (balance->target.sum - target->old) + balance->target.error;
  j->continues  = (PetscBool)(known && PetscAbsReal(target->drift) <= PetscMin(balance->tolerance, Tolerance(&r->roundoff)));
  if (!j->continues) target->drift = 0;
  target->wellscaled = (PetscBool)(j->continues && balance->wellscaled);
  /* The steps that close in on an event are so short that a gamma made of rounding errors would shake the indicator by more than its tolerance. */
  target->steady = TSRelaxLocatingEvent(run->ts);
  PetscCall(GatherFacts(run, candidate, j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TargetInspect(TS ts, Judgement *j, PetscBool *noisier)
{
  Residual *r = &j->target.residual;
  PetscReal noise;
  PetscBool consistent;

  PetscFunctionBegin;
  *noisier = PETSC_FALSE;
  PetscCall(ResidualEstimateNoise(r, &noise, &consistent));
  PetscCheck(consistent, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The entropy's gradient is not the derivative of its value, at time %g. Check its signs, and that both have the same weights or cell sizes",
             (double)ts->ptime);
  *noisier = (PetscBool)(noise > r->roundoff.floor);
  if (!*noisier) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(ts, "The entropy has rounding errors of %g, where %g was expected\n", (double)noise, (double)r->roundoff.value));
  r->roundoff.floor = j->noise = noise;
  ResidualSetSample(r, &(Sample){.value = r->sample.value, .derivative = r->sample.derivative}, r->at, 0, PETSC_FALSE);
  j->facts.roundoff = r->roundoff;
  PetscFunctionReturn(PETSC_SUCCESS);
}

RelaxBalance TargetBalance(const RelaxRun *run, const Judgement *j, PetscReal change)
{
  Compensated  target  = j->continues ? run->last.balance.target : (Compensated){j->target.old, 0};
  RelaxBalance balance = {.state = run->entropy->state, .noise = j->noise, .tolerance = Tolerance(&j->target.residual.roundoff)};

  CompensatedAdd(&target, change);
  balance.eta          = j->target.old + (change + j->correction.miss);
  balance.target.sum   = CompensatedTotal(target);
  balance.target.error = target.error - (balance.target.sum - target.sum);
  balance.rate         = (j->facts.offset + j->facts.e) / j->facts.h;
  balance.wellscaled   = j->target.wellscaled;
  balance.decayed      = (PetscBool)(j->facts.decayed || SelectDecays(&j->facts));
  return balance;
}
