/* The multistep formula: when the history allows it, and the step that it takes. */
#include "rlmm.h"

#define SSP_SLACK PetscRealConstant(0.98) /* A step may exceed the mean of the earlier ones by this little, which costs up to 4% of the SSP coefficient. */

/* Whether n points are spaced evenly enough for a step of size h. */
static PetscBool IsRegular(const LMM *lmm, PetscInt n, PetscReal h)
{
  const PetscReal ratio = lmm->method->ratio;

  if (lmm->n < n) return PETSC_FALSE;
  for (PetscInt j = 1; j < n; j++) {
    const PetscReal gap = lmm->point[j - 1].time - lmm->point[j].time;

    if (!(gap <= ratio * h && h <= ratio * gap)) return PETSC_FALSE;
    h = gap;
  }
  return PETSC_TRUE;
}

static void Locate(LMM *lmm)
{
  for (PetscInt j = 0; j < lmm->n; j++) lmm->x[j] = (lmm->point[j].time - lmm->point[0].time) / lmm->h;
}

/* After shorter steps the SSP coefficient is smaller than the one by which the user chose the step size. */
static PetscBool KeepsSSP(const LMM *lmm)
{
  const PetscInt k    = lmm->method->k;
  PetscReal      span = 0;

  for (PetscInt j = 0; j < k - 1; j++) span += lmm->point[j].size;
  return (PetscBool)(lmm->formula.alpha[0] >= 0 && (lmm->adaptive || span >= SSP_SLACK * (PetscReal)(k - 1) * lmm->h));
}

static PetscBool PlanVariable(LMM *lmm)
{
  if (!IsRegular(lmm, lmm->method->k + (lmm->adaptive ? 1 : 0), lmm->h)) return PETSC_FALSE;
  Locate(lmm);
  TSRLMMFormula(lmm->method, lmm->x, &lmm->formula);
  return (PetscBool)(lmm->method->family != LMM_SSP || KeepsSSP(lmm));
}

/* The new time is t_old + gamma h sum beta, and gamma drifts far from 1. The last gamma is applied beforehand, so that what remains to be found is
   near 1 again, and the step's end is known well enough to plan for a stop. */
static PetscBool PlanFixed(TS ts, LMM *lmm)
{
  const PetscInt  k     = lmm->method->k;
  const PetscReal speed = lmm->point[0].speed;
  PetscReal       h     = 0, stop;

  if (lmm->n < k) return PETSC_FALSE;
  for (PetscInt j = 0; j < k - 1; j++)
    if (PetscAbsReal(lmm->point[j].size - lmm->size) > PETSC_SQRT_MACHINE_EPSILON * lmm->size) return PETSC_FALSE;
  if (lmm->relax->mode == TS_RELAX_MODE_RELAXATION) {
    for (PetscInt j = 0; j < k; j++) h += speed * lmm->size * lmm->uniform.beta[j] - lmm->uniform.alpha[j] * (lmm->point[0].time - lmm->point[j].time);
    if (h <= 0 || TSRelaxReachesStop(&lmm->relax->step)) return PETSC_FALSE;
    TSRelaxPlan(ts, h, &lmm->h, &stop);
    if (lmm->h != h) {
      lmm->size = lmm->h;
      return PETSC_FALSE;
    }
    lmm->speed = speed;
  }
  Locate(lmm);
  lmm->formula = lmm->uniform;
  for (PetscInt j = 0; j < k; j++) lmm->formula.beta[j] *= lmm->speed * lmm->size / lmm->h;
  return PETSC_TRUE;
}

/* Plans a step of size ts->time_step. A retry is a Runge-Kutta step, as a multistep formula's gamma depends on the earlier steps' sizes too. */
void TSRLMMChooseStep(TS ts, LMM *lmm)
{
  lmm->size = lmm->h = ts->time_step;
  lmm->speed         = 1;
  lmm->starting      = (PetscBool)(lmm->attempts > 1 || !(lmm->settings->fixed ? PlanFixed(ts, lmm) : PlanVariable(lmm)));
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) lmm->from[j] = lmm->point[j];
}

/* X = the formula without its implicit term. U is the latest state, and may be X. */
static PetscErrorCode Apply(const LMM *lmm, const LMMFormula *formula, Vec U, Vec X)
{
  LMMSum sum = {0};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) {
    if (j) TSRLMMSumAdd(&sum, formula->alpha[j], lmm->from[j].U);
    TSRLMMSumAdd(&sum, lmm->h * formula->beta[j], lmm->from[j].F);
  }
  PetscCall(TSRLMMSumApply(&sum, formula->alpha[0], U, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Predict(const LMM *lmm, PetscInt n, Vec X)
{
  LMMFormula predictor;

  TSRLMMPredictor(lmm->method, n, lmm->x, &predictor);
  return Apply(lmm, &predictor, lmm->from[0].U, X);
}

/* Whether an explicit step is u += h sum_j beta_j f_j, whose sums for a quadratic entropy can come from the same pass. */
static PetscBool IsFusable(TS ts, const LMM *lmm)
{
  const Relax relax = lmm->relax;

  if (relax->mode == TS_RELAX_MODE_NONE || relax->entropy.path != &TSRelaxPathQuadraticFused || relax->prestage || ts->poststage) return PETSC_FALSE;
  for (PetscInt j = 1; j < lmm->method->k; j++) /* the pass gives the latest point's production alone */
    if (relax->step.estimate == TS_RELAX_ESTIMATE_STAGES && !lmm->point[j].measured) return PETSC_FALSE;
  return (PetscBool)(lmm->method->family == LMM_ADAMS && lmm->oldvalues != TS_RLMM_OLD_VALUES_WEIGHTS);
}

static PetscErrorCode ApplyFused(TS ts, const LMM *lmm)
{
  const PetscReal none[LMM_MAX_STEPS * LMM_MAX_STEPS] = {0};
  PetscReal       weight[LMM_MAX_STEPS];
  Vec             F[LMM_MAX_STEPS];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < lmm->method->k; j++) {
    weight[j] = lmm->h * lmm->formula.beta[j];
    F[j]      = lmm->from[j].F;
  }
  PetscCall(TSRelaxQuadraticRungeKutta(&lmm->relax->entropy, lmm->method->k, none, weight, F, ts->vec_sol, &lmm->relax->step.sums));
  lmm->relax->step.summed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRLMMMultistep(TS ts, LMM *lmm, PetscBool *valid)
{
  const PetscInt  k   = lmm->method->k;
  const PetscReal end = ts->ptime + lmm->h;

  PetscFunctionBegin;
  if (TSRLMMIsImplicit(lmm->method)) {
    PetscCall(Apply(lmm, &lmm->formula, lmm->from[0].U, lmm->Z));
    PetscCall(Predict(lmm, k, ts->vec_sol));
    PetscCall(TSRLMMSolveStage(ts, lmm, end, lmm->h * lmm->formula.implicit, 0, ts->vec_sol, lmm->stage[0], valid));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt j = 0; j < k; j++) PetscCall(TSRLMMHistorySlope(ts, lmm, j));
  PetscCall(TSPreStage(ts, end));
  PetscCall(IsFusable(ts, lmm) ? ApplyFused(ts, lmm) : Apply(lmm, &lmm->formula, ts->vec_sol, ts->vec_sol));
  PetscCall(TSRLMMFinishStage(ts, end, 0, ts->vec_sol, valid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRLMMMultistepDense(const LMM *lmm, PetscReal at, Vec X)
{
  LMMFormula formula;

  PetscFunctionBegin;
  TSRLMMDenseFormula(lmm->method, lmm->x, at, &formula);
  PetscCall(Apply(lmm, &formula, lmm->from[0].U, X));
  if (formula.implicit != 0) PetscCall(VecAXPY(X, lmm->h * formula.implicit, lmm->stage[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X differs from u_new by the local error, which is O(h^order). It is the Adams method of the next order. For BDF the error is a known share of
   the distance to the extrapolated state. */
PetscErrorCode TSRLMMMultistepEmbedded(TS ts, LMM *lmm, PetscInt *order, Vec X)
{
  const PetscBool implicit = TSRLMMIsImplicit(lmm->method);
  const PetscInt  p        = lmm->method->order;

  PetscFunctionBegin;
  if (!implicit) PetscCall(TSRLMMHistorySlope(ts, lmm, p));
  PetscCall(Predict(lmm, p + 1, X));
  if (implicit) {
    const PetscReal share = lmm->formula.implicit / (1 - lmm->x[p]);

    PetscCall(VecAXPBY(X, 1 - share, share, ts->vec_sol));
  }
  *order = p + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
