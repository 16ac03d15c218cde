/* What relaxation needs beside u_new: the old values, the bounds on gamma, and the entropy that the step should reach. */
#include "methods/lmm/lmm.h"

#define SHORTEST              PetscRealConstant(0.1) /* Relaxation from an earlier time leaves at least this fraction of the step. */
#define NEGLIGIBLE_PRODUCTION 99                     /* of one part in this many of the dissipation. The quadrature then decides, so this can be generous. */
#define MAX_FIXED_GAMMA       50                     /* With fixed coefficients, gamma stays within this factor of 1 by default. */

static const PetscReal Latest[LMM_MAX_POINTS] = {1};

/* Under uneven steps, a Nystrom polynomial has a small alpha_0 of either sign, which is left out. */
static const PetscReal *Alpha(const LMM *lmm)
{
  static const PetscReal second[LMM_MAX_POINTS] = {0, 1};

  return lmm->method->family == LMM_NYSTROM_AS ? second : lmm->formula.alpha;
}

/* sum_j weight_j eta(u_j) - eta(u_0), from the changes that the steps were held to, so that their rounding errors do not enter. */
static PetscReal OldEntropy(const LMM *lmm, const PetscReal weight[])
{
  PetscReal level = 0, sum = 0;

  for (PetscInt j = 1; j < lmm->method->k; j++) {
    level -= lmm->point[j - 1].change;
    sum += weight[j] * level;
  }
  return sum;
}

static PetscErrorCode SetOldValues(const LMM *lmm, Candidate *candidate)
{
  const LMMSettings *settings           = lmm->settings;
  const PetscReal   *alpha              = Alpha(lmm);
  PetscReal          nu[LMM_MAX_POINTS] = {0};
  LMMSum             sum                = {0};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < lmm->method->k; j++) nu[j] = lmm->oldvalues == TS_RLMM_OLD_VALUES_ALPHA ? alpha[j] : j < settings->m ? settings->nu[j] : 0;
  LMMNormalizeWeights(nu);
  for (PetscInt j = 1; j < lmm->method->k; j++) {
    LMMSumAdd(&sum, nu[j], lmm->point[j].U);
    candidate->origin.lag += nu[j] * (lmm->point[0].time - lmm->point[j].time);
  }
  if (!sum.n) PetscFunctionReturn(PETSC_SUCCESS);
  candidate->origin.offset = OldEntropy(lmm, nu);
  candidate->lower         = PetscMax(candidate->lower, 1 - (1 - SHORTEST) * lmm->h / (lmm->h + candidate->origin.lag));
  if (sum.n == 1 && nu[0] == 0) candidate->origin.U = sum.X[0];
  else {
    candidate->origin.U = lmm->stage[LMM_SPARE_ORIGIN];
    PetscCall(LMMSumApply(&sum, nu[0], lmm->point[0].U, candidate->origin.U));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The driver finds gamma over the one that was applied beforehand. */
static void SetFixedBounds(const LMM *lmm, Candidate *candidate)
{
  if (lmm->run->boundsset) {
    candidate->lower /= lmm->gamma_fixed;
    candidate->upper /= lmm->gamma_fixed;
  } else {
    candidate->lower = PetscMax(candidate->lower, 1 / (MAX_FIXED_GAMMA * lmm->gamma_fixed));
    candidate->upper = PetscMin(candidate->upper, MAX_FIXED_GAMMA / lmm->gamma_fixed);
  }
}

/* How many of the stage estimate's terms, from the first on, belong to points of the history. */
static PetscInt HistoryTerms(const LMM *lmm)
{
  return LMMIsImplicit(lmm->method) ? 0 : lmm->starting ? 1 : lmm->method->k;
}

/* The method's own formula, applied to eta' = production. */
static PetscErrorCode StageTerms(const LMM *lmm, Candidate *candidate)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < HistoryTerms(lmm); j++) {
    const PetscBool known = (PetscBool)(lmm->point[j].hasproduction || candidate->sampled);

    candidate->term[j] = (Term){known ? TERM_SUMMED : TERM_WANTED, candidate->term[j].weight, lmm->point[j].U, lmm->point[j].F};
  }
  if (lmm->starting) PetscFunctionReturn(PETSC_SUCCESS);
  candidate->constant = OldEntropy(lmm, lmm->formula.alpha) - candidate->origin.offset;
  candidate->nterms   = HistoryTerms(lmm);
  for (PetscInt j = 0; j < candidate->nterms; j++) candidate->term[j].weight = lmm->h * lmm->formula.beta[j];
  if (candidate->nterms) {
    candidate->earliest = lmm->x[candidate->nterms - 1];
    candidate->latest   = 0;
  }
  if (LMMIsImplicit(lmm->method)) {
    candidate->nterms  = 2; /* the second has no weight, and shows the sign of the production at the step's start */
    candidate->term[0] = (Term){.state = TERM_SUMMED, .weight = lmm->h * lmm->formula.implicit};
    PetscCall(LMMImplicitProduction(lmm, candidate->U, &candidate->rate[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gauss's rule of the method's order, which is at most 4 */
static GaussRule Rule(const LMM *lmm)
{
  const PetscReal half = PetscRealConstant(0.5), spread = 1 / PetscSqrtReal(12);

  return lmm->method->order > 2 ? (GaussRule){2, {half - spread, half + spread}, {half, half}} : (GaussRule){1, {half}, {1}};
}

/* eta_new = sum_j base_j (eta(u_j) + the integral of the production from t_j on) */
static PetscErrorCode QuadratureTerms(TS ts, LMM *lmm, const PetscReal base[], Candidate *candidate)
{
  const GaussRule rule = Rule(lmm);
  Vec            *work = &lmm->stage[LMM_SPARE_SLOPE];

  PetscFunctionBegin;
  if (lmm->starting) PetscCall(SpaceGetWork(lmm->run->space, ts->vec_sol, 1, &work));
  candidate->constant = OldEntropy(lmm, base) - candidate->origin.offset;
  candidate->nterms   = 0;
  for (PetscInt j = 0; j < lmm->method->k; j++)
    for (PetscInt i = 0; i < rule.n && base[j] != 0; i++) {
      const PetscReal length = 1 - lmm->x[j], at = lmm->x[j] + length * rule.x[i];

      PetscCall(LMMDense(lmm, at, lmm->Y));
      PetscCall(RelaxAddQuadratureTerm(lmm->run, candidate, candidate->t + at * lmm->h, base[j] * length * lmm->h * rule.w[i], lmm->Y, work[0]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Integrating from the latest state alone changes the recurrence that the entropy's errors follow. From the states of alpha it does not. */
static const PetscReal *QuadratureBase(const LMM *lmm)
{
  return !lmm->starting && (lmm->method->quadrature_from_alpha || lmm->oldvalues == TS_RLMM_OLD_VALUES_ALPHA) ? Alpha(lmm) : Latest;
}

PetscErrorCode LMMEstimate(TS ts, LMM *lmm, Candidate *candidate)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, ts, 0, 0, 0));
  candidate->first[0] = lmm->point[0].F;
  if (!lmm->starting && lmm->settings->fixed) SetFixedBounds(lmm, candidate);
  if (!lmm->starting && lmm->oldvalues != TS_RLMM_OLD_VALUES_LAST) PetscCall(SetOldValues(lmm, candidate));
  if (RelaxEstimateInUse(lmm->run) == TS_RELAX_ESTIMATE_STAGES) PetscCall(StageTerms(lmm, candidate));
  if (RelaxEstimateInUse(lmm->run) == TS_RELAX_ESTIMATE_QUADRATURE) PetscCall(QuadratureTerms(ts, lmm, QuadratureBase(lmm), candidate));
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the estimate raises the entropy beyond rounding, although none of its points produces any. */
static PetscBool HasWrongSign(const LMM *lmm, const Candidate *candidate)
{
  return (PetscBool)(CandidateEstimate(candidate) > lmm->run->last.balance.tolerance && RatesDissipate(CandidateRates(candidate), NEGLIGIBLE_PRODUCTION));
}

/* Each point's production is summed once, and kept. */
static void ShareProductions(LMM *lmm, Candidate *candidate)
{
  for (PetscInt j = 0; j < HistoryTerms(lmm); j++) {
    LMMPoint *point = &lmm->point[j];

    if (point->hasproduction) candidate->rate[j] = point->production;
    point->production    = candidate->rate[j];
    point->hasproduction = PETSC_TRUE;
  }
  if (!LMMIsImplicit(lmm->method)) return;
  lmm->production = candidate->rate[lmm->starting ? candidate->nterms - 1 : 0];
  if (lmm->starting) return;
  candidate->rate[1]       = lmm->point[0].production;
  candidate->term[1].state = TERM_SUMMED;
}

/* An explicit formula extrapolates the productions, so it cannot tell one that is about to turn positive from the effect of its negative weights.
   The quadrature from the latest state decides then, as it does for a quadrature with negative weights. */
PetscErrorCode LMMAdjustEstimate(TS ts, LMM *lmm, Candidate *candidate)
{
  const PetscBool guarded = (PetscBool)(lmm->run->estimate == TS_RELAX_ESTIMATE_AUTO && !LMMIsImplicit(lmm->method));

  PetscFunctionBegin;
  if (RelaxEstimateInUse(lmm->run) == TS_RELAX_ESTIMATE_STAGES) ShareProductions(lmm, candidate);
  if (!lmm->starting && (guarded || RelaxEstimateInUse(lmm->run) == TS_RELAX_ESTIMATE_QUADRATURE) && HasWrongSign(lmm, candidate)) {
    PetscCall(QuadratureTerms(ts, lmm, Latest, candidate));
    PetscCall(ReductionSumNow(lmm->run->space->comm, candidate->nterms, candidate->rate));
    candidate->guarded = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same quadrature, of the user's integrand. */
PetscErrorCode TSForwardCostIntegral_RLMM(TS ts)
{
  const LMM      *lmm  = (const LMM *)ts->data;
  const GaussRule rule = Rule(lmm);

  PetscFunctionBegin;
  for (PetscInt i = 0; i < rule.n; i++) {
    PetscCall(LMMDense(lmm, rule.x[i], lmm->Y));
    PetscCall(TSComputeRHSFunction(ts->quadraturets, lmm->from[0].time + rule.x[i] * lmm->h, lmm->Y, ts->vec_costintegrand));
    PetscCall(VecAXPY(ts->quadraturets->vec_sol, lmm->h * rule.w[i], ts->vec_costintegrand));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
