/* The Runge-Kutta steps that build a history, and that stand in where it is too uneven. None has a lower order than the method that it starts. */
#include "rlmm.h"

#define Q(p, q) ((PetscReal)(p) / (q))

typedef struct {
  PetscInt  s, embeddedorder;
  PetscReal A[LMM_MAX_STAGES][LMM_MAX_STAGES], b[LMM_MAX_STAGES];
  PetscReal embedded[LMM_MAX_STAGES]; /* with a weight on stage s, that stage is the slope at the step's end */
  PetscReal dense[LMM_MAX_STAGES][4]; /* b_i(x), as the coefficients of x to x^4 */
} Tableau;

/* Shu and Osher's method of order 3, whose SSP coefficient 1 exceeds those of the multistep methods */
static const Tableau SSP = {
  .s             = 3,
  .embeddedorder = 2,
  .A             = {{0}, {1}, {Q(1, 4), Q(1, 4)}},
  .b             = {Q(1, 6), Q(1, 6), Q(2, 3)},
  .embedded      = {Q(1, 2), Q(1, 2)},
  .dense         = {{1, Q(-5, 6)}, {0, Q(1, 6)}, {0, Q(2, 3)}},
};

static const Tableau Classical = {
  .s             = 4,
  .embeddedorder = 3,
  .A             = {{0}, {Q(1, 2)}, {0, Q(1, 2)}, {0, 0, 1}},
  .b             = {Q(1, 6), Q(1, 3), Q(1, 3), Q(1, 6)},
  .embedded      = {Q(1, 6), Q(1, 3), Q(1, 3), 0, Q(1, 6)},
  .dense         = {{1, Q(-3, 2), Q(2, 3)}, {0, 1, Q(-2, 3)}, {0, 1, Q(-2, 3)}, {0, Q(-1, 2), Q(2, 3)}},
};

/* Hairer and Wanner's SDIRK method of order 4. It is L-stable and stiffly accurate, and needs no slope at the start, so it serves DAEs. */
static const Tableau Stiff = {
  .s             = 5,
  .embeddedorder = 3,
  .A             = {{Q(1, 4)},
                    {Q(1, 2), Q(1, 4)},
                    {Q(17, 50), Q(-1, 25), Q(1, 4)},
                    {Q(371, 1360), Q(-137, 2720), Q(15, 544), Q(1, 4)},
                    {Q(25, 24), Q(-49, 48), Q(125, 16), Q(-85, 12), Q(1, 4)}},
  .b             = {Q(25, 24), Q(-49, 48), Q(125, 16), Q(-85, 12), Q(1, 4)},
  .embedded      = {Q(59, 48), Q(-17, 96), Q(225, 32), Q(-85, 12)},
  .dense         = {{Q(11, 3), Q(-463, 72), Q(217, 36), Q(-20, 9)},
                    {Q(11, 2), Q(-385, 16), Q(661, 24), -10},
                    {Q(-125, 18), Q(20125, 432), Q(-8875, 216), Q(250, 27)},
                    {0, Q(-85, 4), Q(85, 6)},
                    {Q(-11, 9), Q(557, 108), Q(-359, 54), Q(80, 27)}},
};

static const Tableau *Choose(const LMMMethod *method)
{
  return TSRLMMIsImplicit(method) ? &Stiff : method->family == LMM_SSP ? &SSP : &Classical;
}

PetscInt TSRLMMStarterStages(const LMMMethod *method)
{
  return Choose(method)->s;
}

static Vec Slope(const LMM *lmm, PetscInt i)
{
  return i || TSRLMMIsImplicit(lmm->method) ? lmm->stage[i] : lmm->from[0].F;
}

/* X = u + h sum_i weight_i f_i over the first n stages */
static PetscErrorCode Combine(const LMM *lmm, PetscInt n, const PetscReal weight[], Vec X)
{
  LMMSum sum = {0};

  for (PetscInt i = 0; i < n; i++) TSRLMMSumAdd(&sum, lmm->h * weight[i], Slope(lmm, i));
  return TSRLMMSumApply(&sum, 1, lmm->from[0].U, X);
}

/* Leaves stage i in Y, and its slope. */
static PetscErrorCode TakeStage(TS ts, LMM *lmm, const Tableau *tableau, PetscInt i, PetscBool *valid)
{
  PetscReal c = 0, t;

  PetscFunctionBegin;
  for (PetscInt j = 0; j <= i; j++) c += tableau->A[i][j];
  t = ts->ptime + c * lmm->h;
  if (tableau->A[i][i] != 0) {
    if (!i) PetscCall(VecCopy(lmm->from[0].U, lmm->Y)); /* the guess; later it is the stage before */
    PetscCall(Combine(lmm, i, tableau->A[i], lmm->Z));
    PetscCall(TSRLMMSolveStage(ts, lmm, t, lmm->h * tableau->A[i][i], i, lmm->Y, lmm->stage[i], valid));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSPreStage(ts, t));
  PetscCall(Combine(lmm, i, tableau->A[i], lmm->Y));
  PetscCall(TSRLMMFinishStage(ts, t, i - 1, lmm->Y, valid));
  if (*valid) PetscCall(TSComputeRHSFunction(ts, t, lmm->Y, lmm->stage[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stages share one vector, so this also takes the terms of the stage estimate, but for that of the history's latest point. */
PetscErrorCode TSRLMMStarter(TS ts, LMM *lmm, PetscBool *valid)
{
  const Tableau  *tableau  = Choose(lmm->method);
  const PetscBool implicit = TSRLMMIsImplicit(lmm->method);
  RelaxStep      *step     = &lmm->relax->step;

  PetscFunctionBegin;
  if (!implicit) PetscCall(TSRLMMHistorySlope(ts, lmm, 0));
  for (PetscInt i = implicit ? 0 : 1; i < tableau->s; i++) {
    PetscCall(TakeStage(ts, lmm, tableau, i, valid));
    if (!*valid) PetscFunctionReturn(PETSC_SUCCESS);
    if (step->estimate != TS_RELAX_ESTIMATE_STAGES) continue;
    if (implicit) PetscCall(TSRLMMImplicitProduction(ts, lmm, lmm->Y, &step->sums.production[i]));
    else PetscCall(TSRelaxEntropyProduction(&lmm->relax->entropy, lmm->Y, lmm->stage[i], &step->sums.production[i]));
  }
  step->nterms = step->estimate == TS_RELAX_ESTIMATE_STAGES ? tableau->s : 0;
  for (PetscInt i = 0; i < step->nterms; i++) step->weight[i] = lmm->h * tableau->b[i];
  if (implicit) PetscCall(VecCopy(lmm->Y, ts->vec_sol));
  else {
    PetscCall(TSPreStage(ts, ts->ptime + lmm->h));
    PetscCall(Combine(lmm, tableau->s, tableau->b, ts->vec_sol));
    PetscCall(TSRLMMFinishStage(ts, ts->ptime + lmm->h, tableau->s - 1, ts->vec_sol, valid));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRLMMStarterDense(const LMM *lmm, PetscReal at, Vec X)
{
  const Tableau *tableau                = Choose(lmm->method);
  PetscReal      weight[LMM_MAX_STAGES] = {0};

  for (PetscInt i = 0; i < tableau->s; i++)
    for (int d = 3; d >= 0; d--) weight[i] = (weight[i] + tableau->dense[i][d]) * at;
  return Combine(lmm, tableau->s, weight, X);
}

/* X differs from u_new by O(h^order). */
PetscErrorCode TSRLMMStarterEmbedded(TS ts, LMM *lmm, PetscInt *order, Vec X)
{
  const Tableau  *tableau = Choose(lmm->method);
  const PetscReal last    = tableau->s < LMM_MAX_STAGES ? lmm->h * tableau->embedded[tableau->s] : 0;

  PetscFunctionBegin;
  PetscCall(Combine(lmm, tableau->s, tableau->embedded, X));
  if (last != 0) {
    Vec *work;

    PetscCall(TSRelaxGetWork(ts, lmm->relax, 1, &work));
    PetscCall(TSComputeRHSFunction(ts, ts->ptime + lmm->h, ts->vec_sol, work[0]));
    PetscCall(VecAXPY(X, last, work[0]));
  }
  *order = tableau->embeddedorder + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
