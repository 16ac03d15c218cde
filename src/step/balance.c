/* The usual goal: the entropy changes by its estimate, wherever that does the step no harm. correct/select.c has the rules, and this file their order. */
#include "step/context.h"

#define NARROW_GAMMA           PetscRealConstant(0.01) /* how far from 1 a touchy scheme bears it, or a step that keeps its time */
#define MAX_SMOOTH_EVALUATIONS 12                      /* of r, where a smooth one takes two or three */

static PetscErrorCode Measure_Balance(Relax relax, Candidate *candidate, Reduction *reduction)
{
  relax->totals.counter[TS_RELAX_COUNTER_EVALUATIONS]++;
  return TargetMeasure(&relax->run, candidate, reduction);
}

/* Replaces the estimated change in the facts with the exact one. */
static PetscErrorCode SampleChange(Judgement *j)
{
  PetscFunctionBegin;
  PetscCall(ResidualPlainChange(&j->target.residual, &j->facts.change));
  j->facts.roundoff = j->target.residual.roundoff;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces an estimate of the wrong sign. keep says that the candidate makes the change that replaces it. */
static PetscErrorCode GuardSign(Candidate *candidate, Judgement *j, PetscBool *keep)
{
  Residual *r = &j->target.residual;

  PetscFunctionBegin;
  *keep = PETSC_FALSE;
  if (!SelectHasWrongSign(&j->facts)) PetscFunctionReturn(PETSC_SUCCESS);
  if (r->e <= r->roundoff.bound) r->e = 0;
  else {
    PetscCall(SampleChange(j));
    r->e               = SelectGuardedEstimate(&j->facts);
    *keep              = (PetscBool)(r->e == j->facts.change);
    candidate->guarded = PETSC_TRUE;
  }
  j->facts.e = r->e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(const Candidate *candidate, Judgement *j, CorrectorKind kind)
{
  PetscFunctionBegin;
  j->corrector = kind;
  PetscCall(Correctors[kind]->solve(candidate, &j->target, &j->correction));
  j->target.residual = j->correction.residual;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the candidate as it is. */
static PetscErrorCode Keep(Judgement *j)
{
  PetscFunctionBegin;
  PetscCall(SampleChange(j));
  j->corrector  = CORRECTOR_NONE;
  j->correction = (Correction){.outcome = OUTCOME_NO_SOLUTION, .gamma = 1, .change = j->facts.change, .residual = j->target.residual};
  if (PetscIsInfOrNanReal(j->facts.change)) j->correction.outcome = OUTCOME_NOT_FINITE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns whether it did. The user's own choice of bounds, estimate or policy stands. */
static PetscBool NarrowBounds(const RelaxRun *run, Candidate *candidate)
{
  if (run->boundsset || run->estimate != TS_RELAX_ESTIMATE_AUTO || run->onfailure != TS_RELAX_ON_FAILURE_AUTO) return PETSC_FALSE;
  candidate->lower = PetscMax(candidate->lower, 1 - NARROW_GAMMA);
  candidate->upper = PetscMin(candidate->upper, 1 + NARROW_GAMMA);
  return PETSC_TRUE;
}

/* A candidate that is right to rounding needs no slope. next returns the corrector to try in place of the blend, or the blend if it stands. */
static PetscErrorCode Blend(const RelaxRun *run, Candidate *candidate, Judgement *j, CorrectorKind *next)
{
  PetscBool found = PETSC_FALSE;

  PetscFunctionBegin;
  *next = CORRECTOR_IDT;
  PetscCall(SampleChange(j));
  if (PetscAbsReal(j->facts.change - j->facts.e) <= j->facts.roundoff.typical && PetscAbsReal(j->target.drift) <= MEASURABLE_DRIFT * j->facts.roundoff.value)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CandidateComplete(candidate));
  PetscCall(AccuracyFindFirstSlope(run, candidate, &j->target, &found));
  if (found) PetscCall(Try(candidate, j, CORRECTOR_BLEND));
  *next = SelectAfterBlend(&j->facts, (PetscBool)(found && j->correction.outcome != OUTCOME_NO_SOLUTION), j->correction.lambda);
  /* Where the entropy is too flat for a blend, IDT would move the state by a good part of the step. Two shorter steps do better. */
  if (found && j->correction.outcome == OUTCOME_NO_SOLUTION) (void)NarrowBounds(run, candidate);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves a correction, which may have failed, or with keep a candidate that is to stay as it is. */
static PetscErrorCode FindCorrection(const RelaxRun *run, Candidate *candidate, Judgement *j, PetscBool *keep)
{
  CorrectorKind kind = SelectCorrector(&j->facts);

  PetscFunctionBegin;
  if (kind == CORRECTOR_NONE) {
    PetscCall(SampleChange(j));
    kind = SelectCorrector(&j->facts);
  }
  if (kind == CORRECTOR_SCALE) {
    PetscCall(Try(candidate, j, kind));
    j->facts.fixedtime = StepKeepsItsEnd(run, candidate, j->correction.gamma);
    if (j->facts.fixedtime) kind = SelectCorrector(&j->facts);
  }
  if (kind == CORRECTOR_BLEND) PetscCall(Blend(run, candidate, j, &kind));
  if (kind == CORRECTOR_IDT || kind == CORRECTOR_PROJECT) PetscCall(Try(candidate, j, kind));
  *keep = (PetscBool)(kind == CORRECTOR_NONE);
  if (*keep || !SelectDistrustsRoot(&j->facts, &j->correction.root)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleChange(j));
  *keep = SelectDistrustsRoot(&j->facts, &j->correction.root);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the correction, and says whether the step stands. With keep, it stands as it is. */
static PetscErrorCode Solve(const RelaxRun *run, Candidate *candidate, Judgement *j, PetscBool keep, PetscBool *accept)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Gamma, run->ts, 0, 0, 0));
  j->correction = (Correction){.outcome = OUTCOME_NOT_FINITE, .residual = j->target.residual};
  if (!PetscIsInfOrNanReal(j->target.old) && !PetscIsInfOrNanReal(j->facts.e)) {
    if (!keep) PetscCall(FindCorrection(run, candidate, j, &keep));
    if (keep || j->correction.outcome == OUTCOME_NO_SOLUTION) PetscCall(Keep(j));
  }
  if (j->correction.outcome == OUTCOME_NO_SOLUTION) *accept = (PetscBool)(keep || SelectMayKeep(&j->facts));
  else *accept = (PetscBool)(j->correction.outcome != OUTCOME_NOT_FINITE);
  PetscCall(PetscLogEventEnd(TSRELAX_Gamma, run->ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An entropy that gives the solver trouble may have larger rounding errors than were expected. */
static PetscErrorCode SolveWithNoise(const RelaxRun *run, Candidate *candidate, Judgement *j, PetscBool keep, PetscBool *accept)
{
  const PetscInt before = j->target.residual.evaluations;
  PetscBool      slow, noisier;

  PetscFunctionBegin;
  PetscCall(Solve(run, candidate, j, keep, accept));
  slow = (PetscBool)(run->mode != TS_RELAX_MODE_PROJECTION && j->target.residual.evaluations - before > MAX_SMOOTH_EVALUATIONS);
  if (!RelaxBalanceIsKnown(run) || j->correction.outcome == OUTCOME_NOT_FINITE) PetscFunctionReturn(PETSC_SUCCESS);
  if (*accept && !slow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TargetInspect(run->ts, j, &noisier));
  if (noisier) PetscCall(Solve(run, candidate, j, keep, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A correction that adds more than the adaptor's tolerance is left out if the entropy's law allows that. Otherwise the step is too large. */
static PetscErrorCode ControlError(Relax relax, Candidate *candidate, Judgement *j, PetscBool *accept)
{
  const PetscReal amount = PetscAbsReal(j->correction.gamma - 1) + PetscAbsReal(j->correction.lambda);
  PetscReal       error;

  PetscFunctionBegin;
  PetscCall(AccuracyOfCorrection(&relax->run, &relax->curvature, candidate, amount, (PetscBool)(j->corrector == CORRECTOR_IDT), &error));
  if (!(error > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  if (error > 1) PetscCall(SampleChange(j));
  if (!SelectIsOptional(&j->facts)) PetscCall(AccuracyLimitStep(&relax->run, candidate, error, 0, accept));
  else if (error > 1) PetscCall(Keep(j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plain method would have gone on from the candidate. So where the application refuses the corrected state, the candidate stays. */
static PetscErrorCode Admit(Relax relax, Candidate *candidate, Judgement *j)
{
  const RelaxRun *run = &relax->run;
  PetscBool       admissible;
  Vec            *work;

  PetscFunctionBegin;
  if (j->correction.outcome != OUTCOME_SOLVED || !RelaxHasChecks(relax)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CandidateComplete(candidate));
  PetscCall(SpaceGetWork(run->space, candidate->U, 2, &work));
  PetscCall(CorrectionPreview(run->space, &j->correction, work[1]));
  PetscCall(RelaxIsAdmissible(relax, StepEndTime(candidate, Correctors[j->corrector]->movestime ? j->correction.gamma : 1), work[1], &admissible));
  if (admissible) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(run->ts, "Step %" PetscInt_FMT " is kept, as the application's checks refuse its corrected state\n", run->ts->steps));
  PetscCall(Keep(j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Explain(Relax relax, const Candidate *candidate, const Judgement *j)
{
  PetscFunctionBegin;
  if (j->correction.outcome == OUTCOME_NOT_FINITE) {
    relax->totals.counter[TS_RELAX_COUNTER_NOT_FINITE]++;
    PetscCall(RelaxExplain(relax, "the entropy is not finite %s. Check the entropy's domain, and the step size",
                           PetscIsInfOrNanReal(j->target.old) ? "at the start of the step" : "at a stage or at the end of the step"));
  } else
    PetscCall(RelaxExplain(relax,
                           "no gamma in [%g, %g] for a step of size %g, which changes the entropy by %.3g where the %s estimate is %.3g. Check that the "
                           "equations keep this entropy, take smaller steps, or see -ts_relax_gamma_bounds and -ts_relax_on_failure",
                           (double)candidate->lower, (double)candidate->upper, (double)candidate->h, (double)j->facts.change,
                           TSRelaxEstimates[j->facts.estimate], (double)j->facts.e));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static RelaxStatus Status(const Correction *correction)
{
  if (correction->outcome == OUTCOME_NO_SOLUTION) return RELAX_KEPT;
  if (correction->outcome == OUTCOME_WITHIN_ROUNDOFF) return RELAX_ROUNDING;
  return correction->state ? RELAX_PROJECTED : RELAX_RELAXED;
}

static void Record(const RelaxRun *run, const Judgement *j, RelaxRecord *record)
{
  const Facts *facts = &j->facts;

  record->corrector = j->corrector;
  record->status    = Status(&j->correction);
  record->gamma     = j->correction.gamma;
  record->lambda    = j->correction.lambda;
  record->change    = facts->offset + j->correction.change;
  record->estimate  = facts->offset + facts->e;
  record->defect    = facts->change - facts->e;
  record->law       = TallyLaw(facts, record->change);
  record->balance   = TargetBalance(run, j, record->change);
}

/* Without an estimate, the candidate's own change is all that is known. A rise is believed once the equations have been seen to make one. */
static PetscErrorCode JudgeWithoutEstimate(Relax relax, Candidate *candidate, Judgement *j, PetscBool *accept)
{
  const RelaxRun *run = &relax->run;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < candidate->nterms; i++) candidate->rate[i] = 0;
  TallyFollow(&relax->tally, run->entropy);
  PetscCall(TargetCompute(run, candidate, j));
  PetscCall(Keep(j));
  j->facts.e = j->facts.change;
  *accept =
    (PetscBool)(j->correction.outcome != OUTCOME_NOT_FINITE && (run->onfailure == TS_RELAX_ON_FAILURE_AUTO || run->onfailure == TS_RELAX_ON_FAILURE_KEEP));
  if (j->facts.change > j->facts.roundoff.value && run->onfailure == TS_RELAX_ON_FAILURE_AUTO && !relax->slopes.lasting &&
      relax->tally.totals.law != LAW_PRODUCES)
    *accept = PETSC_FALSE;
  if (j->correction.outcome == OUTCOME_NOT_FINITE) PetscCall(Explain(relax, candidate, j));
  else if (!*accept) PetscCall(RelaxExplain(relax, "the equations give no u' at a point of the quadrature. See -ts_relax_estimate and -ts_relax_on_failure"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(Relax relax, Candidate *candidate, Judgement *j, PetscBool *accept)
{
  const RelaxRun *run = &relax->run;
  PetscBool       keep;

  PetscFunctionBegin;
  PetscCall(TargetCompute(run, candidate, j));
  TallyFollow(&relax->tally, run->entropy);
  j->facts.produced = (PetscBool)(relax->tally.totals.law == LAW_PRODUCES);
  if (SelectIsInequality(&j->facts)) candidate->upper = PetscMin(candidate->upper, 1 / candidate->gamma_fixed);
  if (run->scheme.touchy && NarrowBounds(run, candidate)) j->facts.onfailure = TS_RELAX_ON_FAILURE_KEEP;
  PetscCall(GuardSign(candidate, j, &keep));
  PetscCall(AccuracyReviewDrift(run, candidate, j));
  PetscCall(SolveWithNoise(run, candidate, j, keep, accept));
  if (!*accept) PetscCall(Explain(relax, candidate, j));
  if (*accept) PetscCall(ControlError(relax, candidate, j, accept));
  if (*accept) PetscCall(Admit(relax, candidate, j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct_Balance(Relax relax, Candidate *candidate, RelaxRecord *record, PetscBool *accept)
{
  const RelaxRun *run = &relax->run;
  Judgement       j   = {.corrector = CORRECTOR_NONE};

  PetscFunctionBegin;
  PetscCall(relax->slopes.missing ? JudgeWithoutEstimate(relax, candidate, &j, accept) : Judge(relax, candidate, &j, accept));
  relax->totals.counter[TS_RELAX_COUNTER_EVALUATIONS] += j.target.residual.evaluations;
  if (!*accept) PetscFunctionReturn(PETSC_SUCCESS);
  Record(run, &j, record);
  PetscCall(PetscLogEventBegin(TSRELAX_Update, run->ts, 0, 0, 0));
  PetscCall(CorrectionApply(run->space, candidate, &j.correction));
  PetscCall(PetscLogEventEnd(TSRELAX_Update, run->ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const RelaxGoal RelaxGoalBalance = {.name = "one entropy", .measure = Measure_Balance, .correct = Correct_Balance};
