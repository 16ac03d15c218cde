/* The Runge-Kutta steps that build a history, and that stand in where it is too uneven. None has a lower order than the method that it starts. */
#include "methods/common/erk.h"
#include "methods/lmm/lmm.h"

#define Q(p, q) ((PetscReal)(p) / (q))

typedef struct {
  PetscInt  s, embeddedorder;
  PetscReal A[LMM_MAX_STAGES][LMM_MAX_STAGES], b[LMM_MAX_STAGES], c[LMM_MAX_STAGES];
  PetscReal embedded[LMM_MAX_STAGES]; /* with a weight on stage s, that stage is the slope at the step's end */
  PetscReal dense[LMM_MAX_STAGES][4]; /* b_i(x), as the coefficients of x to x^4 */
} Tableau;

/* Shu and Osher's method of order 3, whose SSP coefficient 1 exceeds those of the multistep methods */
static const Tableau SSP = {
  .s             = 3,
  .embeddedorder = 2,
  .A             = {{0}, {1}, {Q(1, 4), Q(1, 4)}},
  .b             = {Q(1, 6), Q(1, 6), Q(2, 3)},
  .c             = {0, 1, Q(1, 2)},
  .embedded      = {Q(1, 2), Q(1, 2)},
  .dense         = {{1, Q(-5, 6)}, {0, Q(1, 6)}, {0, Q(2, 3)}},
};

static const Tableau Classical = {
  .s             = 4,
  .embeddedorder = 3,
  .A             = {{0}, {Q(1, 2)}, {0, Q(1, 2)}, {0, 0, 1}},
  .b             = {Q(1, 6), Q(1, 3), Q(1, 3), Q(1, 6)},
  .c             = {0, Q(1, 2), Q(1, 2), 1},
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
  .c             = {Q(1, 4), Q(3, 4), Q(11, 20), Q(1, 2), 1},
  .embedded      = {Q(59, 48), Q(-17, 96), Q(225, 32), Q(-85, 12)},
  .dense         = {{Q(11, 3), Q(-463, 72), Q(217, 36), Q(-20, 9)},
                    {Q(11, 2), Q(-385, 16), Q(661, 24), -10},
                    {Q(-125, 18), Q(20125, 432), Q(-8875, 216), Q(250, 27)},
                    {0, Q(-85, 4), Q(85, 6)},
                    {Q(-11, 9), Q(557, 108), Q(-359, 54), Q(80, 27)}},
};

static const Tableau *Choose(const LMMMethod *method)
{
  return LMMIsImplicit(method) ? &Stiff : method->family == LMM_SSP ? &SSP : &Classical;
}

PetscInt LMMStarterStages(const LMMMethod *method)
{
  return Choose(method)->s;
}

static void GetSlopes(const LMM *lmm, Vec F[LMM_MAX_STAGES])
{
  for (PetscInt i = 0; i < LMM_MAX_STAGES; i++) F[i] = i || LMMIsImplicit(lmm->method) ? lmm->stage[i] : lmm->from[0].F;
}

/* X = u + h sum_i weight_i f_i over the first n stages */
static PetscErrorCode Combine(const LMM *lmm, PetscInt n, const PetscReal weight[], Vec X)
{
  Vec F[LMM_MAX_STAGES];

  GetSlopes(lmm, F);
  return PassCombine(lmm->run, lmm->from[0].U, (SlopeSum){lmm->h, n, weight, F}, X);
}

static PetscErrorCode StepImplicit(TS ts, LMM *lmm, const Tableau *tableau, PetscReal rate[], PetscBool *valid)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(lmm->from[0].U, lmm->Y)); /* the first guess; later it is the stage before */
  for (PetscInt i = 0; i < tableau->s; i++) {
    PetscCall(Combine(lmm, i, tableau->A[i], lmm->Z));
    PetscCall(LMMSolveStage(ts, lmm, ts->ptime + tableau->c[i] * lmm->h, lmm->h * tableau->A[i][i], i, lmm->Y, lmm->stage[i], valid));
    if (!*valid) PetscFunctionReturn(PETSC_SUCCESS);
    if (rate) PetscCall(LMMImplicitProduction(lmm, lmm->Y, &rate[i]));
  }
  PetscCall(VecCopy(lmm->Y, ts->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first stage is the history's latest point. The callbacks see u_new as the last stage, as they do in a multistep step. */
static PetscErrorCode StepExplicit(TS ts, LMM *lmm, const Tableau *tableau, PetscReal rate[], PetscBool *valid)
{
  const ERKTableau rows = {.s = tableau->s, .stride = LMM_MAX_STAGES, .A = (const PetscReal *)tableau->A, .b = tableau->b, .c = tableau->c};
  Vec              Y[LMM_MAX_STAGES], F[LMM_MAX_STAGES];
  ERKStep          step = {.tableau = rows, .t = ts->ptime, .h = lmm->h, .F = F, .rate = rate, .skipped = 1};

  PetscFunctionBegin;
  PetscCall(LMMHistorySlope(ts, lmm, 0));
  GetSlopes(lmm, F);
  for (PetscInt i = 0; i < LMM_MAX_STAGES; i++) Y[i] = lmm->Y;
  step.Y = Y;
  PetscCall(ERKTakeStages(lmm->run, &step, valid));
  if (!*valid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSPreStage(ts, ts->ptime + lmm->h));
  PetscCall(ERKUpdate(lmm->run, &step, &(Pass){.sample = NULL}));
  PetscCall(LMMFinishStage(ts, ts->ptime + lmm->h, tableau->s - 1, ts->vec_sol, valid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stages share one vector, so this also takes the terms of the stage estimate, but for that of the history's latest point. */
PetscErrorCode LMMStarter(TS ts, LMM *lmm, PetscBool *valid)
{
  const Tableau  *tableau   = Choose(lmm->method);
  Candidate      *candidate = lmm->candidate;
  const PetscBool rated     = (PetscBool)(RelaxEstimateInUse(lmm->run) == TS_RELAX_ESTIMATE_STAGES);
  PetscReal      *rate      = rated ? candidate->rate : NULL;

  PetscFunctionBegin;
  PetscCall(LMMIsImplicit(lmm->method) ? StepImplicit(ts, lmm, tableau, rate, valid) : StepExplicit(ts, lmm, tableau, rate, valid));
  if (!*valid) PetscFunctionReturn(PETSC_SUCCESS);
  candidate->nterms = rated ? tableau->s : 0;
  for (PetscInt i = 0; i < candidate->nterms; i++) candidate->term[i] = (Term){.state = TERM_SUMMED, .weight = lmm->h * tableau->b[i]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LMMStarterDense(const LMM *lmm, PetscReal at, Vec X)
{
  const Tableau *tableau                = Choose(lmm->method);
  PetscReal      weight[LMM_MAX_STAGES] = {0};

  for (PetscInt i = 0; i < tableau->s; i++)
    for (int d = 3; d >= 0; d--) weight[i] = (weight[i] + tableau->dense[i][d]) * at;
  return Combine(lmm, tableau->s, weight, X);
}

/* X differs from u_new by O(h^order). */
PetscErrorCode LMMStarterEmbedded(TS ts, LMM *lmm, PetscInt *order, Vec X)
{
  const Tableau  *tableau = Choose(lmm->method);
  const PetscReal last    = tableau->s < LMM_MAX_STAGES ? lmm->h * tableau->embedded[tableau->s] : 0;

  PetscFunctionBegin;
  PetscCall(Combine(lmm, tableau->s, tableau->embedded, X));
  if (last != 0) {
    Vec *work;

    PetscCall(SpaceGetWork(lmm->run->space, ts->vec_sol, 1, &work));
    PetscCall(TSComputeRHSFunction(ts, ts->ptime + lmm->h, ts->vec_sol, work[0]));
    PetscCall(VecAXPY(X, last, work[0]));
  }
  *order = tableau->embeddedorder + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
