/* The multistep formula: when the history allows it, and the step that it takes. */
#include "methods/common/pass.h"
#include "methods/lmm/lmm.h"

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
  LMMStepFormula(lmm->method, lmm->x, &lmm->formula);
  return (PetscBool)(lmm->method->family != LMM_SSP || KeepsSSP(lmm));
}

/* The new time is t_old + gamma h sum beta, and gamma drifts far from 1. The last gamma is applied beforehand, so that what remains to be found is
   near 1 again. */
static PetscBool PlanFixed(LMM *lmm)
{
  const PetscInt  k     = lmm->method->k;
  const PetscReal gamma = lmm->point[0].gamma_fixed;
  PetscReal       h     = 0;

  if (lmm->n < k) return PETSC_FALSE;
  for (PetscInt j = 0; j < k - 1; j++)
    if (PetscAbsReal(lmm->point[j].size - lmm->size) > PETSC_SQRT_MACHINE_EPSILON * lmm->size) return PETSC_FALSE;
  if (lmm->run->mode == TS_RELAX_MODE_RELAXATION) {
    for (PetscInt j = 0; j < k; j++) h += gamma * lmm->size * lmm->uniform.beta[j] - lmm->uniform.alpha[j] * (lmm->point[0].time - lmm->point[j].time);
    if (h <= 0 || RelaxReachesStop(lmm->candidate)) return PETSC_FALSE;
    lmm->h           = h;
    lmm->gamma_fixed = gamma;
  }
  Locate(lmm);
  lmm->formula = lmm->uniform;
  for (PetscInt j = 0; j < k; j++) lmm->formula.beta[j] *= lmm->gamma_fixed * lmm->size / lmm->h;
  return PETSC_TRUE;
}

/* Plans a step of size ts->time_step. A retry is a Runge-Kutta step, as a multistep formula's gamma depends on the earlier steps' sizes too. */
void LMMChooseStep(TS ts, LMM *lmm)
{
  lmm->size = lmm->h = ts->time_step;
  lmm->gamma_fixed   = 1;
  lmm->starting      = (PetscBool)(lmm->attempts > 1 || !(lmm->settings->fixed ? PlanFixed(lmm) : PlanVariable(lmm)));
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) lmm->from[j] = lmm->point[j];
}

/* X = the formula without its implicit term. U is the latest state, and may be X. */
static PetscErrorCode Apply(const LMM *lmm, const LMMFormula *formula, Vec U, Vec X)
{
  LMMSum sum = {0};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < LMM_MAX_POINTS; j++) {
    if (j) LMMSumAdd(&sum, formula->alpha[j], lmm->from[j].U);
    LMMSumAdd(&sum, lmm->h * formula->beta[j], lmm->from[j].F);
  }
  PetscCall(LMMSumApply(&sum, formula->alpha[0], U, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Predict(const LMM *lmm, PetscInt n, Vec X)
{
  LMMFormula predictor;

  LMMPredictor(lmm->method, n, lmm->x, &predictor);
  return Apply(lmm, &predictor, lmm->from[0].U, X);
}

/* Whether an explicit step is u += h sum_j beta_j f_j, whose sums for a quadratic entropy can come from the same pass. */
static PetscBool IsFusable(TS ts, const LMM *lmm)
{
  const RelaxRun *run = lmm->run;

  if (!PassCanSample(run, lmm->method->k) || ts->prestage || ts->poststage) return PETSC_FALSE;
  for (PetscInt j = 1; j < lmm->method->k; j++) /* the pass gives the latest point's production alone */
    if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES && !lmm->point[j].hasproduction) return PETSC_FALSE;
  return (PetscBool)(lmm->method->family == LMM_ADAMS && lmm->oldvalues != TS_RLMM_OLD_VALUES_WEIGHTS);
}

static PetscErrorCode ApplyFused(const LMM *lmm)
{
  Candidate *candidate = lmm->candidate;
  Vec        F[LMM_MAX_STEPS];
  Pass       pass = {.X = candidate->U, .U = candidate->U, .sample = &candidate->sample};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < lmm->method->k; j++) F[j] = lmm->from[j].F;
  pass.d    = (SlopeSum){lmm->h, lmm->method->k, lmm->formula.beta, F};
  pass.rate = &candidate->rate[0];
  pass.Y    = candidate->U;
  pass.F    = lmm->from[0].F;
  PetscCall(PassRun(lmm->run, &pass));
  candidate->sampled = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LMMMultistep(TS ts, LMM *lmm, PetscBool *valid)
{
  const PetscInt  k   = lmm->method->k;
  const PetscReal end = ts->ptime + lmm->h;

  PetscFunctionBegin;
  if (LMMIsImplicit(lmm->method)) {
    PetscCall(Apply(lmm, &lmm->formula, lmm->from[0].U, lmm->Z));
    if (!lmm->rejections) PetscCall(Predict(lmm, k, ts->vec_sol)); /* after a rejection, the old state is the safer guess */
    PetscCall(LMMSolveStage(ts, lmm, end, lmm->h * lmm->formula.implicit, 0, ts->vec_sol, lmm->stage[0], valid));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt j = 0; j < k; j++) PetscCall(LMMHistorySlope(ts, lmm, j));
  PetscCall(TSPreStage(ts, end));
  PetscCall(IsFusable(ts, lmm) ? ApplyFused(lmm) : Apply(lmm, &lmm->formula, ts->vec_sol, ts->vec_sol));
  PetscCall(LMMFinishStage(ts, end, 0, ts->vec_sol, valid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LMMMultistepDense(const LMM *lmm, PetscReal at, Vec X)
{
  LMMFormula formula;

  PetscFunctionBegin;
  LMMDenseFormula(lmm->method, lmm->x, at, &formula);
  PetscCall(Apply(lmm, &formula, lmm->from[0].U, X));
  if (formula.implicit != 0) PetscCall(VecAXPY(X, lmm->h * formula.implicit, lmm->stage[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X differs from u_new by the local error, which is O(h^order). It is the Adams method of the next order. For BDF the error is a known share of
   the distance to the extrapolated state. */
PetscErrorCode LMMMultistepEmbedded(TS ts, LMM *lmm, PetscInt *order, Vec X)
{
  const PetscBool implicit = LMMIsImplicit(lmm->method);
  const PetscInt  p        = lmm->method->order;

  PetscFunctionBegin;
  if (!implicit) PetscCall(LMMHistorySlope(ts, lmm, p));
  PetscCall(Predict(lmm, p + 1, X));
  if (implicit) {
    const PetscReal share = lmm->formula.implicit / (1 - lmm->x[p]);

    PetscCall(VecAXPBY(X, 1 - share, share, ts->vec_sol));
  }
  *order = p + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
