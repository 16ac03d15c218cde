/* TSRLMM's state and its parts. Indices and positions are as in coefficients.h. */
#pragma once

#include "methods/lmm/settings.h"
#include "petsc/stagesolve.h"
#include "step/method.h"

#define LMM_MAX_STAGES 5
#define LMM_MAX_TERMS  (2 * LMM_MAX_POINTS + 1)

/* A multistep step borrows these of the starter's vectors. */
#define LMM_SPARE_SLOPE  1
#define LMM_SPARE_ORIGIN 2

typedef struct {
  PetscInt    n;
  PetscScalar weight[LMM_MAX_TERMS];
  Vec         X[LMM_MAX_TERMS];
} LMMSum;

typedef struct {
  PetscReal time;
  PetscReal size;          /* of the step that led here, before relaxation */
  PetscReal change;        /* of entropy, that this step was held to */
  PetscReal gamma_fixed;   /* its gamma if it had fixed coefficients, else 1 */
  PetscReal production;    /* eta'(U) F */
  PetscBool hasslope;      /* F is known */
  PetscBool hasproduction; /* the production is known */
  Vec       U, F;
} LMMPoint;

typedef struct {
  const RelaxRun *run;
  LMMSettings    *settings;

  /* The history holds one point more than the method reads, for a rollback and for the error estimate. */
  const LMMMethod *method; /* that the vectors are for */
  LMMFormula       uniform;
  LMMPoint         point[LMM_MAX_POINTS];
  PetscInt         n;
  PetscInt         state;  /* of the entropy that the changes and productions are of; 0 means none */
  PetscInt         events; /* that had occurred at the last step */
  PetscBool        stale;  /* the history does not lead to the solution */
  PetscBool        paused; /* the last step ended a solve, and its point has a slope from then */

  /* This TSStep() */
  TSRLMMOldValues oldvalues; /* never auto */
  PetscBool       adaptive;  /* the adaptor may ask for an error estimate */
  PetscBool       changed;   /* this rank's part of the state may have been changed */
  PetscInt        attempts;

  /* The candidate, and afterwards the accepted step */
  Candidate *candidate;
  PetscInt   rejections;           /* of earlier tries at it */
  PetscBool  starting;             /* it is a Runge-Kutta step */
  PetscReal  size, h;              /* as asked for, and as taken */
  PetscReal  gamma_fixed;          /* the gamma that fixed coefficients have applied beforehand */
  LMMPoint   from[LMM_MAX_POINTS]; /* the history that it started from */
  PetscReal  x[LMM_MAX_POINTS];
  LMMFormula formula;
  PetscReal  production;            /* at u_new, for BDF */
  Vec        stage[LMM_MAX_STAGES]; /* slopes. The first is the history's for an explicit method, and f(u_new) for a BDF step. */
  Vec        Y;

  Vec           Z;        /* the known part of an implicit stage */
  ImplicitStage implicit; /* the one that was solved last */
} LMM;

/* history.c */
PETSC_INTERN PetscErrorCode LMMHistoryReset(TS, LMM *);
PETSC_INTERN PetscErrorCode LMMHistoryContinues(TS, const LMM *, PetscBool *continues);
PETSC_INTERN PetscErrorCode LMMHistoryBegin(TS, LMM *);
PETSC_INTERN PetscErrorCode LMMHistorySlope(TS, LMM *, PetscInt j);
PETSC_INTERN PetscErrorCode LMMHistoryPush(TS, LMM *);
PETSC_INTERN void           LMMHistoryPop(LMM *);

/* multistep.c */
PETSC_INTERN void           LMMChooseStep(TS, LMM *);
PETSC_INTERN PetscErrorCode LMMMultistep(TS, LMM *, PetscBool *valid);
PETSC_INTERN PetscErrorCode LMMMultistepDense(const LMM *, PetscReal at, Vec X);
PETSC_INTERN PetscErrorCode LMMMultistepEmbedded(TS, LMM *, PetscInt *order, Vec X);

/* starter.c */
PETSC_INTERN PetscInt       LMMStarterStages(const LMMMethod *);
PETSC_INTERN PetscErrorCode LMMStarter(TS, LMM *, PetscBool *valid);
PETSC_INTERN PetscErrorCode LMMStarterDense(const LMM *, PetscReal at, Vec X);
PETSC_INTERN PetscErrorCode LMMStarterEmbedded(TS, LMM *, PetscInt *order, Vec X);

/* estimate.c */
PETSC_INTERN PetscErrorCode LMMEstimate(TS, LMM *, Candidate *);
PETSC_INTERN PetscErrorCode LMMAdjustEstimate(TS, LMM *, Candidate *);
PETSC_INTERN PetscErrorCode TSForwardCostIntegral_RLMM(TS);

/* stage.c */
PETSC_INTERN PetscErrorCode LMMFinishStage(TS, PetscReal t, PetscInt index, Vec Y, PetscBool *valid);
PETSC_INTERN PetscErrorCode LMMSolveStage(TS, LMM *, PetscReal t, PetscReal diagonal, PetscInt index, Vec Y, Vec F, PetscBool *valid);
PETSC_INTERN PetscErrorCode LMMImplicitProduction(const LMM *, Vec Y, PetscReal *production);

/* save.c */
PETSC_INTERN PetscErrorCode LMMSaveHistory(const RelaxRun *, void *data, PetscViewer);
PETSC_INTERN PetscErrorCode LMMLoadHistory(const RelaxRun *, void *data, Records);

/* The unrelaxed step's dense output, at the fraction at of it. */
static inline PetscErrorCode LMMDense(const LMM *lmm, PetscReal at, Vec X)
{
  return lmm->starting ? LMMStarterDense(lmm, at, X) : LMMMultistepDense(lmm, at, X);
}

static inline void LMMSumAdd(LMMSum *sum, PetscReal weight, Vec X)
{
  if (weight == 0) return;
  sum->weight[sum->n] = weight;
  sum->X[sum->n++]    = X;
}

/* X = scale U + sum, where X may be U */
static inline PetscErrorCode LMMSumApply(LMMSum *sum, PetscReal scale, Vec U, Vec X)
{
  PetscFunctionBegin;
  if (X != U) PetscCall(VecCopy(U, X));
  if (scale != 1) PetscCall(VecScale(X, scale));
  if (sum->n) PetscCall(VecMAXPY(X, sum->n, sum->weight, sum->X));
  PetscFunctionReturn(PETSC_SUCCESS);
}
