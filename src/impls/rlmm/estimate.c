/* What relaxation needs beside u_new: the old values, the bounds on gamma, and the entropy that the step should reach. */
#include "rlmm.h"

#define SHORTEST  PetscRealConstant(0.1) /* Relaxation from an earlier time leaves at least this fraction of the step. */
#define MAX_SPEED 50                     /* With fixed coefficients, gamma stays within this factor of 1 by default. */

static const PetscReal Latest[LMM_MAX_POINTS] = {1};

/* Under uneven steps, a Nystrom polynomial has a small alpha_0 of either sign, which is left out. */
static const PetscReal *Alpha(const LMM *lmm)
{
  static const PetscReal second[LMM_MAX_POINTS] = {0, 1};

  return lmm->method->family == LMM_NYSTROM_AS ? second : lmm->formula.alpha;
}

/* sum_j weight_j eta(u_j) - eta(u_0), from the changes that the steps were held to, so that their rounding errors do not enter. */
static PetscReal Level(const LMM *lmm, const PetscReal weight[])
{
  PetscReal level = 0, sum = 0;

  for (PetscInt j = 1; j < lmm->method->k; j++) {
    level -= lmm->point[j - 1].change;
    sum += weight[j] * level;
  }
  return sum;
}

static PetscErrorCode SetOldValues(const LMM *lmm, RelaxStep *step)
{
  const LMMSettings *settings           = lmm->settings;
  const PetscReal   *alpha              = Alpha(lmm);
  PetscReal          nu[LMM_MAX_POINTS] = {0};
  LMMSum             sum                = {0};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < lmm->method->k; j++) nu[j] = lmm->oldvalues == TS_RLMM_OLD_VALUES_ALPHA ? alpha[j] : j < settings->m ? settings->nu[j] : 0;
  TSRLMMBalance(nu);
  for (PetscInt j = 1; j < lmm->method->k; j++) {
    TSRLMMSumAdd(&sum, nu[j], lmm->point[j].U);
    step->lag += nu[j] * (lmm->point[0].time - lmm->point[j].time);
  }
  if (!sum.n) PetscFunctionReturn(PETSC_SUCCESS);
  step->offset = Level(lmm, nu);
  step->lower  = PetscMax(step->lower, 1 - (1 - SHORTEST) * lmm->h / (lmm->h + step->lag));
  if (sum.n == 1 && nu[0] == 0) step->origin = sum.X[0];
  else {
    step->origin = lmm->stage[LMM_SPARE_ORIGIN];
    PetscCall(TSRLMMSumApply(&sum, nu[0], lmm->point[0].U, step->origin));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The core finds gamma / speed. */
static void SetFixedBounds(const LMM *lmm, RelaxStep *step)
{
  if (lmm->relax->boundsset) {
    step->lower /= lmm->speed;
    step->upper /= lmm->speed;
  } else {
    step->lower = PetscMax(step->lower, 1 / (MAX_SPEED * lmm->speed));
    step->upper = PetscMin(step->upper, MAX_SPEED / lmm->speed);
  }
}

/* How many of the stage estimate's terms, from the first on, belong to points of the history. */
static PetscInt HistoryTerms(const LMM *lmm)
{
  return TSRLMMIsImplicit(lmm->method) ? 0 : lmm->starting ? 1 : lmm->method->k;
}

/* The method's own formula, applied to eta' = production. */
static PetscErrorCode StageTerms(TS ts, const LMM *lmm, RelaxStep *step)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < HistoryTerms(lmm); j++) {
    step->Y[j] = lmm->point[j].measured ? NULL : lmm->point[j].U;
    step->F[j] = lmm->point[j].F;
  }
  if (lmm->starting) PetscFunctionReturn(PETSC_SUCCESS);
  step->constant = Level(lmm, lmm->formula.alpha) - step->offset;
  step->nterms   = HistoryTerms(lmm);
  for (PetscInt j = 0; j < step->nterms; j++) step->weight[j] = lmm->h * lmm->formula.beta[j];
  if (TSRLMMIsImplicit(lmm->method)) {
    step->nterms    = 2; /* the second has no weight, and shows the sign of the production at the step's start */
    step->weight[0] = lmm->h * lmm->formula.implicit;
    PetscCall(TSRLMMImplicitProduction(ts, lmm, ts->vec_sol, &step->sums.production[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gauss's rule on [0, 1] that has the method's order. Its weights are all 1 / n. */
static PetscInt GaussPoints(const LMM *lmm, PetscReal x[2])
{
  const PetscReal spread = lmm->method->order > 2 ? 1 / PetscSqrtReal(12) : 0;

  x[0] = PetscRealConstant(0.5) - spread;
  x[1] = PetscRealConstant(0.5) + spread;
  return spread > 0 ? 2 : 1;
}

/* eta_new = sum_j base_j (eta(u_j) + the integral of the production from t_j on) */
static PetscErrorCode QuadratureTerms(TS ts, LMM *lmm, const PetscReal base[], RelaxStep *step, EntropySums *sums)
{
  PetscReal      x[2];
  const PetscInt n    = GaussPoints(lmm, x);
  Vec           *work = &lmm->stage[LMM_SPARE_SLOPE];

  PetscFunctionBegin;
  if (lmm->starting) PetscCall(TSRelaxGetWork(ts, lmm->relax, 1, &work));
  step->constant = Level(lmm, base) - step->offset;
  step->nterms   = 0;
  for (PetscInt j = 0; j < lmm->method->k; j++)
    for (PetscInt i = 0; i < n && base[j] != 0; i++) {
      const PetscReal length = 1 - lmm->x[j], at = lmm->x[j] + length * x[i];

      PetscCall(TSRLMMDense(lmm, at, lmm->Y));
      PetscCall(TSRelaxComputeSlope(ts, lmm->relax, step->t + at * lmm->h, lmm->Y, work[0]));
      PetscCall(TSRelaxEntropyProduction(&lmm->relax->entropy, lmm->Y, work[0], &sums->production[step->nterms]));
      step->weight[step->nterms++] = base[j] * length * lmm->h / (PetscReal)n;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Integrating from the latest state alone changes the recurrence that the entropy's errors follow. From the states of alpha it does not. */
static const PetscReal *QuadratureBase(const LMM *lmm)
{
  return !lmm->starting && (lmm->method->delicate || lmm->oldvalues == TS_RLMM_OLD_VALUES_ALPHA) ? Alpha(lmm) : Latest;
}

PetscErrorCode TSRLMMEstimate(TS ts, LMM *lmm, RelaxStep *step)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, ts, 0, 0, 0));
  if (!lmm->starting && lmm->settings->fixed) SetFixedBounds(lmm, step);
  if (!lmm->starting && lmm->oldvalues != TS_RLMM_OLD_VALUES_LAST) PetscCall(SetOldValues(lmm, step));
  if (step->estimate == TS_RELAX_ESTIMATE_STAGES) PetscCall(StageTerms(ts, lmm, step));
  if (step->estimate == TS_RELAX_ESTIMATE_QUADRATURE) PetscCall(QuadratureTerms(ts, lmm, QuadratureBase(lmm), step, &step->sums));
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the estimate raises the entropy beyond rounding, although none of its points produces any. */
static PetscBool Suspect(const LMM *lmm, const RelaxStep *step)
{
  PetscReal e = step->constant, total = 0, produced = 0;

  for (PetscInt j = 0; j < step->nterms; j++) {
    e += step->weight[j] * step->sums.production[j];
    total += PetscAbsReal(step->sums.production[j]);
    produced += PetscMax(step->sums.production[j], 0);
  }
  return (PetscBool)(e > lmm->relax->last.tolerance && produced <= total / 100);
}

/* Each point's production is summed once, and kept. */
static void ShareProductions(LMM *lmm, RelaxStep *step)
{
  for (PetscInt j = 0; j < HistoryTerms(lmm); j++) {
    LMMPoint *point = &lmm->point[j];

    if (point->measured) step->sums.production[j] = point->production;
    point->production = step->sums.production[j];
    point->measured   = PETSC_TRUE;
  }
  if (!TSRLMMIsImplicit(lmm->method)) return;
  lmm->production = step->sums.production[lmm->starting ? step->nterms - 1 : 0];
  if (!lmm->starting) step->sums.production[1] = lmm->point[0].production;
}

/* An explicit formula extrapolates the productions, so it cannot tell one that is about to turn positive from the effect of its negative weights.
   The quadrature from the latest state decides then, as it does for a quadrature with negative weights. */
PetscErrorCode TSRLMMAmendEstimate(TS ts, LMM *lmm, RelaxStep *step)
{
  const PetscBool guarded = (PetscBool)(lmm->relax->estimate == TS_RELAX_ESTIMATE_AUTO && !TSRLMMIsImplicit(lmm->method));

  PetscFunctionBegin;
  if (step->estimate == TS_RELAX_ESTIMATE_STAGES) ShareProductions(lmm, step);
  if (!lmm->starting && (guarded || step->estimate == TS_RELAX_ESTIMATE_QUADRATURE) && Suspect(lmm, step)) {
    EntropySums sums = {0};

    PetscCall(QuadratureTerms(ts, lmm, Latest, step, &sums));
    PetscCall(TSRelaxEntropyReduce(&lmm->relax->entropy, step->nterms, &sums));
    PetscCall(PetscArraycpy(step->sums.production, sums.production, step->nterms));
    lmm->relax->counter[TS_RELAX_COUNTER_GUARDED]++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same quadrature, of the user's integrand. */
PetscErrorCode TSForwardCostIntegral_RLMM(TS ts)
{
  const LMM     *lmm = (const LMM *)ts->data;
  PetscReal      x[2];
  const PetscInt n = GaussPoints(lmm, x);

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(TSRLMMDense(lmm, x[i], lmm->Y));
    PetscCall(TSComputeRHSFunction(ts->quadraturets, lmm->from[0].time + x[i] * lmm->h, lmm->Y, ts->vec_costintegrand));
    PetscCall(VecAXPY(ts->quadraturets->vec_sol, lmm->h / (PetscReal)n, ts->vec_costintegrand));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
