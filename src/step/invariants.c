/* Holds each step to the entropy and to further invariants. The targets are absolute, so a later step repays what one has missed. Nothing from an earlier
   step is trusted: each measures its start again, and where that is not what the last one left, the application has stepped in. */
#include "step/invariants.h"
#include "correct/residual.h"
#include "functional/kinds.h"
#include "io/citations.h"

#define LEVEL_ERRORS        4                       /* A miss of this many rounding errors is not worth a correction, */
#define TOLERANCE_IN_LEVELS 16                      /* and one of this many times that is a miss. */
#define ESTIMATE_ERRORS     16                      /* the rounding errors of an estimate whose terms cancel */
#define DISTANCE_ERRORS     256                     /* and of the distance from the anchor */
#define UNDERFLOW_UNITS     4                       /* 4 / PETSC_MAX_REAL is about the smallest normal number */
#define DEBT_IN_ESTIMATES   16                      /* A miss of up to this many estimates may be the estimate's fault, and is not repaid. */
#define RESOLVED_DECAY      100                     /* A step resolves a decay if it makes the estimated change to one part in this many. */
#define DRIFT_ANGLE         PetscRealConstant(1e-5) /* The equations change a quantity if the step leaves its level set at this angle, */
#define DRIFT_AGREEMENT     8                       /* and makes the estimated change to one part in this many. */

/* All that is known about one candidate */
typedef struct {
  PetscBool moved; /* the solution is not the one that the last step left, so the anchor is of no use */
  Account   start[RELAX_MAX_FUNCTIONALS];
  PetscReal change[RELAX_MAX_FUNCTIONALS]; /* that the step should make */
  Aim       aim[RELAX_MAX_FUNCTIONALS];
  Station   station; /* where the step ends */
  PetscBool corrected, inadmissible;
  PetscReal error;  /* that the correction adds, in units of the adaptor's tolerance; 0 if it is known to be small */
  PetscInt  missed; /* the first quantity that misses its target, or -1 */
} Settlement;

static PetscErrorCode SetWeights(Functional eta, Vec weights)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)weights));
  PetscCall(FunctionalReset(eta));
  PetscCall(VecDestroy(&eta->weights.given));
  eta->weights.given = weights;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Follow(Functional eta, Functional entropy)
{
  PetscFunctionBegin;
  if (eta->weights.given != entropy->weights.given) PetscCall(SetWeights(eta, entropy->weights.given));
  if (eta->weights.fromdm != entropy->weights.fromdm || eta->weights.pointsize != entropy->weights.pointsize) PetscCall(FunctionalReset(eta));
  eta->weights.fromdm    = entropy->weights.fromdm;
  eta->weights.pointsize = entropy->weights.pointsize;
  for (int i = 0; i < FUNCTIONAL_NPARAMETERS && FunctionalGetBuiltIn(FunctionalAsStated(eta)); i++) {
    if (eta->parameter[i] != entropy->parameter[i]) PetscCall(FunctionalReset(eta));
    eta->parameter[i] = entropy->parameter[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lays a vector from a file out like U. X returns NULL if it has another size. */
static PetscErrorCode Distribute(Vec stored, Vec U, Vec *X)
{
  PetscInt sizes[2];

  PetscFunctionBegin;
  *X = NULL;
  PetscCall(VecGetSize(stored, &sizes[0]));
  PetscCall(VecGetSize(U, &sizes[1]));
  if (sizes[0] != sizes[1]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(U, X));
  PetscCall(RecordsDistribute(stored, *X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantsSetUp(Relax relax, PetscInt k, Vec U)
{
  Quantity        *quantity = &InvariantsOf(relax)->quantity[k];
  const Functional eta      = relax->functional[k];
  Vec              W;

  PetscFunctionBegin;
  if (quantity->follows) PetscCall(Follow(eta, relax->run.entropy));
  if (quantity->storedweights) {
    PetscCall(Distribute(quantity->storedweights, U, &W));
    PetscCheck(W, PetscObjectComm((PetscObject)U), PETSC_ERR_ARG_SIZ,
               "The loaded weights of the invariant %s do not have the size of the solution. Remove it with TSRelaxRemoveInvariant(), and add it again",
               quantity->name);
    PetscCall(SetWeights(eta, W));
    PetscCall(VecDestroy(&W));
    PetscCall(VecDestroy(&quantity->storedweights));
  }
  PetscCall(FunctionalSetUp(eta, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InvariantsResume(Relax relax, Vec U)
{
  Invariants *inv = InvariantsOf(relax);

  PetscFunctionBegin;
  if (!inv->resuming) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&inv->anchor));
  if (inv->storedanchor) PetscCall(Distribute(inv->storedanchor, U, &inv->anchor));
  PetscCall(VecDestroy(&inv->storedanchor));
  inv->ledger          = inv->loaded;
  inv->ledger.anchored = (PetscBool)(inv->anchor != NULL);
  inv->resuming        = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_Invariants(Relax relax)
{
  const TS ts   = relax->run.ts;
  MPI_Comm comm = PetscObjectComm((PetscObject)ts);

  PetscFunctionBegin;
  PetscCheck(RelaxIsBuiltOn(&relax->run, TSRK) || RelaxIsBuiltOn(&relax->run, TSARKIMEX), comm, PETSC_ERR_SUP,
             "-ts_type %s cannot hold further invariants, as it does not show its slopes. Use rrk or rarkimex, or -ts_relax_invariants none",
             ((PetscObject)ts)->type_name);
  PetscCheck(relax->run.entropy->hasgradient, comm, PETSC_ERR_ARG_INCOMP,
             "Beside further invariants the entropy needs its gradient. Give one to TSRelaxSetEntropy()");
  for (PetscInt k = 1; k < relax->nfunctionals; k++) {
    const Quantity *quantity = &InvariantsOf(relax)->quantity[k];

    if (quantity->follows || quantity->storedweights) PetscCall(InvariantsSetUp(relax, k, ts->vec_sol)); /* the driver has set up the others */
  }
  PetscCall(CitationsAdd(PAPER_SEVERAL_INVARIANTS));
  PetscCall(InvariantsResume(relax, ts->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under a mass matrix, a first implicit slope without weight may be no slope at all. */
static PetscErrorCode FindFirstStage(Relax relax, const Stages *stages, PetscInt *first)
{
  RelaxMass mass = RELAX_MASS_IDENTITY;

  PetscFunctionBegin;
  if (stages->s && stages->b[0][0] == 0 && RelaxIsBuiltOn(&relax->run, TSARKIMEX)) PetscCall(RelaxGetMass(&relax->run, &mass));
  *first = mass == RELAX_MASS_IDENTITY ? 0 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's part of the estimate, and of the rate at each stage that has a weight */
static PetscErrorCode TakeRates(Functional eta, const Candidate *candidate, PetscReal *estimate, PetscReal rate[])
{
  const Stages *stages = &candidate->stages;

  PetscFunctionBegin;
  *estimate = 0;
  for (PetscInt i = 0; i < stages->s; i++) {
    rate[i] = 0;
    if (stages->b[0][i] == 0 && stages->b[stages->nparts - 1][i] == 0) continue;
    for (PetscInt k = 0; k < stages->nparts; k++) {
      PetscReal part;

      PetscCall(FunctionalProduction(eta, stages->Y[i], stages->F[k][i], &part));
      rate[i] += part;
      *estimate += candidate->h * stages->b[k][i] * part;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rates of a conserved quantity serve only to see whether it is one, in the steps 1, 2, 4, 8 and so on. */
static PetscErrorCode Measure_Invariants(Relax relax, Candidate *candidate, Reduction *reduction)
{
  Invariants     *inv    = InvariantsOf(relax);
  Survey         *survey = &inv->survey;
  const PetscBool audit  = (PetscBool) !(inv->steps & (inv->steps + 1));

  PetscFunctionBegin;
  for (PetscInt k = 1; k < relax->nfunctionals; k++) {
    const PetscBool dissipated = inv->quantity[k].dissipated;

    inv->rated[k] = (PetscBool)(candidate->stages.s && (dissipated || audit));
    if (!inv->rated[k]) continue;
    PetscCall(TakeRates(relax->functional[k], candidate, &inv->estimate[k], inv->rate[k]));
    PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, &inv->estimate[k]));
    if (dissipated) PetscCall(ReductionAdd(reduction, REDUCE_SUM, candidate->stages.s, inv->rate[k]));
  }
  survey->m          = relax->nfunctionals;
  survey->eta        = relax->functional;
  survey->orthogonal = (PetscBool)(relax->run.mode == TS_RELAX_MODE_PROJECTION);
  survey->anchor     = inv->ledger.anchored && !survey->orthogonal ? inv->anchor : NULL;
  PetscCall(FindFirstStage(relax, &candidate->stages, &survey->firststage));
  PetscCall(SurveyBegin(survey, candidate, RELAX_MAX_FUNCTIONALS, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Looks at a new functional along its gradient, where it changes most, for its rounding errors and for a gradient that is not its own. */
static PetscErrorCode Examine(Relax relax, PetscInt k, Vec V)
{
  Invariants      *inv      = InvariantsOf(relax);
  Quantity        *quantity = &inv->quantity[k];
  const Functional eta      = relax->functional[k];
  const PetscReal  norm     = SurveyGradientNorm(&inv->survey, k);
  Residual         r        = {.eta = eta, .segment = {V, inv->survey.trial[0], 0}, .reference = inv->survey.end.value[k]};
  PetscBool        consistent;
  Sample           sample;

  PetscFunctionBegin;
  if (quantity->examined == eta->state) PetscFunctionReturn(PETSC_SUCCESS);
  quantity->noise = 0;
  if (eta->ops->quadratic || !(norm > 0 && inv->survey.length > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FunctionalGradient(eta, V, r.segment.V));
  PetscCall(VecAYPX(r.segment.V, inv->survey.length / norm, V));
  PetscCall(FunctionalSampleNow(eta, &r.segment, 0, &sample));
  ResidualSetSample(&r, &sample, 0, 0, PETSC_FALSE);
  PetscCall(ResidualEstimateNoise(&r, &quantity->noise, &consistent));
  PetscCheck(consistent, eta->space->comm, PETSC_ERR_ARG_INCOMP,
             "The gradient of %s is not the derivative of its value, at time %g. Check its signs, and that both have the same weights or cell sizes",
             quantity->name, (double)relax->run.ts->ptime);
  quantity->examined = eta->state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Rates StageRates(PetscInt s, const PetscReal rate[])
{
  Rates rates = {.produced = 0};

  for (PetscInt i = 0; i < s; i++) {
    rates.produced += PetscMax(rate[i], 0);
    rates.dissipated += PetscMax(-rate[i], 0);
    rates.least = PetscMin(rates.least, rate[i]);
  }
  return rates;
}

/* The change that the step should make to quantity k. Negative weights may give the estimate the wrong sign, and then it is the nearest to the
   candidate's change that the stages allow. */
static PetscReal Estimate(Relax relax, const Candidate *candidate, PetscInt k)
{
  const Invariants *inv    = InvariantsOf(relax);
  const Survey     *survey = &inv->survey;
  PetscReal         e;
  Facts             facts;

  if (k && !(inv->quantity[k].dissipated && inv->rated[k])) return 0;
  e = k ? inv->estimate[k] : CandidateEstimate(candidate);
  if (PetscAbsReal(e) <= ESTIMATE_ERRORS * PETSC_MACHINE_EPSILON * SurveyGradientNorm(survey, k) * survey->length) return 0;
  facts = (Facts){.automatic = (PetscBool)(k || relax->run.estimate == TS_RELAX_ESTIMATE_AUTO),
                  .h         = candidate->h,
                  .e         = e,
                  .change    = survey->end.value[k] - survey->old[k],
                  .rates     = k ? StageRates(candidate->stages.s, inv->rate[k]) : CandidateRates(candidate)};
  if (!SelectHasWrongSign(&facts)) return e;
  relax->totals.counter[TS_RELAX_COUNTER_GUARDED]++;
  return SelectGuardedEstimate(&facts);
}

/* The first quantity with a number that is not finite, or -1 */
static PetscInt FindNotFinite(const Survey *survey, const Settlement *j)
{
  for (PetscInt k = 0; k < survey->m; k++)
    if (PetscIsInfOrNanReal(survey->old[k] + survey->end.value[k] + SurveyGradientNorm(survey, k) + j->change[k] + survey->length)) return k;
  return -1;
}

static PetscBool HasMoved(const Invariants *inv)
{
  const Survey *survey = &inv->survey;

  if (survey->orthogonal) return PETSC_FALSE;
  return (PetscBool) !(survey->anchor && PetscAbsReal(SurveyProduct(survey, survey->n - 1, survey->n - 1) - inv->ledger.distance) <= inv->ledger.tolerance);
}

/* The target goes on from the last step's if the quantity is as that step left it. */
static void TakeAim(const Invariants *inv, PetscInt k, Settlement *j)
{
  const Survey    *survey   = &inv->survey;
  const Quantity  *quantity = &inv->quantity[k];
  const Account   *account  = &inv->ledger.account[k];
  const Functional eta      = survey->eta[k];
  const PetscReal  error    = PETSC_MACHINE_EPSILON * survey->size[k] * eta->growth + UNDERFLOW_UNITS * (PetscReal)eta->N / PETSC_MAX_REAL;
  const PetscReal  level    = PetscMax(LEVEL_ERRORS * error, quantity->noise);
  const PetscBool  asleft   = (PetscBool)(PetscAbsReal(survey->old[k] - account->value) <= account->tolerance);
  Compensated      target;

  j->start[k] = account->known && asleft && !j->moved ? *account : (Account){.target = {survey->old[k], 0}};
  target      = j->start[k].target;
  CompensatedAdd(&target, j->change[k]);
  j->aim[k] = (Aim){.free = (PetscBool)(k && quantity->dissipated && !inv->rated[k]), .value = CompensatedTotal(target), .level = level};
}

/* Under the automatic estimate, the entropy is left free where holding it would only add error: if the equations have raised it, so that it has no law,
   or if it falls as it should in a step that does not resolve its decay. */
static PetscErrorCode ReviewEntropy(Relax relax, const Candidate *candidate, Settlement *j, RelaxRecord *record)
{
  const Survey   *survey    = &InvariantsOf(relax)->survey;
  const Appraisal appraisal = {.estimate  = j->change[0],
                               .change    = survey->end.value[0] - survey->old[0],
                               .size      = PetscSqr(SurveyGradientNorm(survey, 0)),
                               .curvature = PetscSqr(survey->length) / 2,
                               .tolerance = TOLERANCE_IN_LEVELS * j->aim[0].level};

  PetscFunctionBegin;
  PetscCall(RelaxAppraise(relax, candidate, appraisal, record));
  if (relax->run.estimate != TS_RELAX_ESTIMATE_AUTO) PetscFunctionReturn(PETSC_SUCCESS);
  if (record->law == LAW_PRODUCES || relax->tally.totals.law == LAW_PRODUCES) j->aim[0].free = PETSC_TRUE;
  if (record->law == LAW_DISSIPATES && appraisal.change <= 0 && PetscAbsReal(record->defect) > -record->estimate / RESOLVED_DECAY) j->aim[0].free = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Miss(const Settlement *j, PetscInt k)
{
  const PetscReal miss = PetscAbsReal(j->station.value[k] - j->aim[k].value);

  return j->aim[k].free || miss <= TOLERANCE_IN_LEVELS * j->aim[k].level ? 0 : miss;
}

static PetscErrorCode Solve(Relax relax, const Candidate *candidate, Settlement *j)
{
  const TS  ts     = relax->run.ts;
  Survey   *survey = &InvariantsOf(relax)->survey;
  PetscBool admissible;
  PetscInt  trials;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Gamma, ts, 0, 0, 0));
  PetscCall(SeveralSolve(survey, survey->n - (survey->anchor && j->moved ? 1 : 0), j->aim, &j->station, &trials));
  PetscCall(PetscLogEventEnd(TSRELAX_Gamma, ts, 0, 0, 0));
  relax->totals.counter[TS_RELAX_COUNTER_EVALUATIONS] += 1 + (survey->closed ? 0 : trials);
  j->corrected = (PetscBool)(j->station.state != candidate->U);
  if (j->corrected && RelaxHasChecks(relax)) {
    PetscCall(SurveyForm(survey, candidate, PETSC_FALSE, &j->station));
    PetscCall(RelaxIsAdmissible(relax, candidate->t + candidate->h, j->station.state, &admissible));
    j->corrected    = admissible;
    j->inadmissible = (PetscBool)!admissible;
    if (!admissible) j->station = survey->end;
  }
  j->missed = -1;
  for (PetscInt k = survey->m - 1; k >= 0; k--)
    if (Miss(j, k) > 0) j->missed = k;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shorter step does not shorten a move that repays earlier steps, or that holds a quantity which the equations change. So the cut has a limit. */
static PetscErrorCode ControlError(Relax relax, Candidate *candidate, Settlement *j, PetscBool *accept)
{
  const Survey *survey = &InvariantsOf(relax)->survey;
  PetscBool     doubts = PETSC_FALSE;

  PetscFunctionBegin;
  if (j->corrected) PetscCall(AccuracyDoubtsMove(&relax->run, PetscSqrtReal(SurveySquare(survey, j->station.c)), &doubts));
  if (!doubts) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SurveyForm(survey, candidate, PETSC_FALSE, &j->station));
  PetscCall(AccuracyOfState(&relax->run, candidate, j->station.state, &j->error));
  PetscCall(AccuracyLimitStep(&relax->run, candidate, j->error, StepSizeDeepestCut(relax->run.ts, candidate), accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Holding a quantity that the equations change bends the solution away from theirs. */
static PetscErrorCode Audit(Relax relax, PetscInt k)
{
  Invariants     *inv      = InvariantsOf(relax);
  Quantity       *quantity = &inv->quantity[k];
  const Survey   *survey   = &inv->survey;
  const PetscReal e = inv->estimate[k], change = survey->end.value[k] - survey->old[k];

  PetscFunctionBegin;
  if (quantity->dissipated || quantity->drifts || !inv->rated[k]) PetscFunctionReturn(PETSC_SUCCESS);
  if (!(PetscAbsReal(e) > DRIFT_ANGLE * SurveyGradientNorm(survey, k) * survey->length)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!(PetscAbsReal(change - e) < PetscAbsReal(e) / DRIFT_AGREEMENT)) PetscFunctionReturn(PETSC_SUCCESS);
  quantity->drifts = PETSC_TRUE;
  if (relax->tally.quiet) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFPrintf(relax->space.comm, PETSC_STDERR,
                         "Warning from %s: the equations do not conserve the invariant %s. They change it by %g in step %" PetscInt_FMT
                         ", and holding it alters the solution. Remove it, or use -ts_relax_invariant_%s_dissipated\n",
                         ((PetscObject)relax->run.ts)->type_name, quantity->name, (double)e, relax->run.ts->steps + 1, quantity->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A quantity that changes by an estimate is not pulled back to it later, as the estimate of a stiff step can be far off. */
static Account Settle(const Survey *survey, const Settlement *j, PetscInt k)
{
  const PetscReal miss = Miss(j, k), move = PETSC_MACHINE_EPSILON * SurveyGradientNorm(survey, k) * SurveySpread(survey, j->station.c);
  Account         account = {
            .known = PETSC_TRUE, .target = j->start[k].target, .value = j->station.value[k], .tolerance = TOLERANCE_IN_LEVELS * (j->aim[k].level + move)};

  CompensatedAdd(&account.target, j->change[k]);
  if (j->aim[k].free || (miss > 0 && miss <= DEBT_IN_ESTIMATES * PetscAbsReal(j->change[k]))) account.target = (Compensated){account.value, 0};
  return account;
}

/* Notes how far the new solution is from the anchor. The next step sees by that whether it has been changed, even through a wrapped array. */
static PetscErrorCode Anchor(Invariants *inv, const Candidate *candidate, const Settlement *j)
{
  const Survey *survey                   = &inv->survey;
  Ledger       *ledger                   = &inv->ledger;
  PetscReal     c[SURVEY_MAX_DIRECTIONS] = {0}, spread;

  PetscFunctionBegin;
  ledger->anchored = (PetscBool)!survey->orthogonal;
  if (!ledger->anchored) PetscFunctionReturn(PETSC_SUCCESS);
  if (!inv->anchor) PetscCall(VecDuplicate(candidate->U, &inv->anchor));
  if (j->moved) PetscCall(VecCopy(candidate->old, inv->anchor));
  PetscCall(PetscArraycpy(c, j->station.c, survey->n));
  c[0] += 1;
  if (!j->moved) c[survey->n - 1] += 1;
  spread            = SurveySpread(survey, c) + SurveySpread(survey, j->station.c);
  ledger->distance  = SurveySquare(survey, c);
  ledger->tolerance = DISTANCE_ERRORS * PETSC_MACHINE_EPSILON * survey->eta[0]->growth * spread * (spread + survey->norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static RelaxStatus Status(const Survey *survey, const Settlement *j)
{
  if (j->missed >= 0) return RELAX_KEPT;
  if (!j->corrected) return RELAX_ROUNDING;
  return survey->orthogonal ? RELAX_PROJECTED : RELAX_RELAXED;
}

static PetscErrorCode Commit(Relax relax, const Candidate *candidate, Settlement *j, RelaxRecord *record)
{
  Invariants    *inv     = InvariantsOf(relax);
  const Survey  *survey  = &inv->survey;
  const Account *entropy = &inv->ledger.account[0];

  PetscFunctionBegin;
  inv->before = inv->ledger;
  for (PetscInt k = 0; k < survey->m; k++) {
    if (k) PetscCall(Audit(relax, k));
    inv->ledger.account[k] = Settle(survey, j, k);
    inv->quantity[k].worst = PetscMax(inv->quantity[k].worst, Miss(j, k));
  }
  PetscCall(Anchor(inv, candidate, j));
  inv->steps++;
  if (j->missed >= 0) inv->missed++;
  if (j->error > 1) inv->inexact++;
  if (j->corrected) inv->longest = PetscMax(inv->longest, PetscSqrtReal(SurveySquare(survey, j->station.c)) / survey->length);
  record->status    = Status(survey, j);
  record->corrector = CORRECTOR_SEVERAL;
  record->change    = entropy->value - survey->old[0];
  if (PetscAbsReal(record->change - j->change[0]) <= entropy->tolerance) record->change = j->change[0];
  record->balance = (RelaxBalance){.state = relax->run.entropy->state, .eta = entropy->value, .target = entropy->target, .tolerance = 2 * entropy->tolerance};
  PetscCall(PetscLogEventBegin(TSRELAX_Update, relax->run.ts, 0, 0, 0));
  PetscCall(SurveyForm(survey, candidate, PETSC_TRUE, &j->station));
  PetscCall(PetscLogEventEnd(TSRELAX_Update, relax->run.ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct_Invariants(Relax relax, Candidate *candidate, RelaxRecord *record, PetscBool *accept)
{
  const TSRelaxOnFailure policy = relax->run.onfailure;
  Invariants            *inv    = InvariantsOf(relax);
  Survey                *survey = &inv->survey;
  Settlement             j      = {.moved = PETSC_FALSE};
  PetscInt               broken;

  PetscFunctionBegin;
  SurveyFinish(survey);
  for (PetscInt k = 0; k < survey->m; k++) j.change[k] = Estimate(relax, candidate, k);
  broken  = FindNotFinite(survey, &j);
  *accept = (PetscBool)(broken < 0);
  if (!*accept) {
    relax->totals.counter[TS_RELAX_COUNTER_NOT_FINITE]++;
    PetscCall(RelaxExplain(relax, "%s or its gradient is not finite in the step. Check its domain, and the step size", inv->quantity[broken].name));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  j.moved = HasMoved(inv);
  for (PetscInt k = 0; k < survey->m; k++) {
    PetscCall(Examine(relax, k, candidate->U));
    TakeAim(inv, k, &j);
  }
  PetscCall(ReviewEntropy(relax, candidate, &j, record));
  PetscCall(Solve(relax, candidate, &j));
  *accept = (PetscBool)(j.missed < 0 || policy == TS_RELAX_ON_FAILURE_AUTO || policy == TS_RELAX_ON_FAILURE_KEEP);
  if (*accept) PetscCall(ControlError(relax, candidate, &j, accept));
  else
    PetscCall(RelaxExplain(relax,
                           "a step of size %g misses the target of %s by %.3g%s. Use more stages or -ts_relax_mode projection, or see -ts_relax_on_failure",
                           (double)candidate->h, inv->quantity[j.missed].name, (double)Miss(&j, j.missed),
                           j.inadmissible ? ", as the application's checks refuse its correction" : ""));
  if (*accept) PetscCall(Commit(relax, candidate, &j, record));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RollBack_Invariants(Relax relax)
{
  InvariantsOf(relax)->ledger = InvariantsOf(relax)->before;
  return PETSC_SUCCESS;
}

static PetscErrorCode Columns_Invariants(Relax relax, Vec U, PetscInt *n, const char *names[GOAL_MAX_COLUMNS], PetscReal values[GOAL_MAX_COLUMNS])
{
  PetscFunctionBegin;
  *n = relax->nfunctionals - 1;
  for (PetscInt k = 1; k < relax->nfunctionals; k++) {
    names[k - 1] = InvariantsOf(relax)->quantity[k].name;
    PetscCall(InvariantsSetUp(relax, k, U));
    PetscCall(FunctionalEvaluate(relax->functional[k], U, &values[k - 1], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Summarize_Invariants(Relax relax, PetscViewer viewer)
{
  const Invariants *inv = InvariantsOf(relax);

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  steps that missed a target: %" PetscInt_FMT " of %" PetscInt_FMT "\n", inv->missed, inv->steps));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  longest correction: %.1e of its step\n", (double)inv->longest));
  if (inv->inexact) PetscCall(PetscViewerASCIIPrintf(viewer, "  corrections above the adaptor's tolerance: %" PetscInt_FMT "\n", inv->inexact));
  for (PetscInt k = 0; k < relax->nfunctionals; k++) {
    const Quantity *quantity = &inv->quantity[k];
    const Account  *account  = &inv->ledger.account[k];

    if (!account->known) continue;
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %.15e, which is %.1e from its target; the largest miss beyond rounding was %.1e\n", quantity->name,
                                     (double)account->value, (double)(account->value - CompensatedTotal(account->target)), (double)quantity->worst));
    if (quantity->drifts)
      PetscCall(PetscViewerASCIIPrintf(viewer, "  The equations do not conserve %s, so holding it has altered the solution.\n", quantity->name));
  }
  if (inv->missed)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  A missed step is kept, and later ones repay it. More stages, or -ts_relax_mode projection, miss fewer.\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset_Invariants(Relax relax)
{
  Invariants *inv = InvariantsOf(relax);

  PetscFunctionBegin;
  PetscCall(VecDestroy(&inv->anchor));
  inv->ledger = inv->before = (Ledger){.anchored = PETSC_FALSE};
  for (PetscInt k = 1; k < relax->nfunctionals; k++)
    if (inv->quantity[k].follows) PetscCall(SetWeights(relax->functional[k], NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_Invariants(Relax relax)
{
  Invariants *inv = InvariantsOf(relax);

  PetscFunctionBegin;
  for (int k = 0; k < RELAX_MAX_FUNCTIONALS; k++) PetscCall(VecDestroy(&inv->quantity[k].storedweights));
  PetscCall(VecDestroy(&inv->storedanchor));
  PetscCall(PetscFree(relax->goaldata));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const RelaxGoal RelaxGoalInvariants = {.name        = "several invariants",
                                       .needsstages = PETSC_TRUE,
                                       .prepare     = Prepare_Invariants,
                                       .measure     = Measure_Invariants,
                                       .correct     = Correct_Invariants,
                                       .rollback    = RollBack_Invariants,
                                       .columns     = Columns_Invariants,
                                       .summarize   = Summarize_Invariants,
                                       .reset       = Reset_Invariants,
                                       .destroy     = Destroy_Invariants};
