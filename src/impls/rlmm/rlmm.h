/* TSRLMM's parts. Index j counts back from the latest state, which is 0. Positions x are times from there, in units of the step h. */
#pragma once

#include "impls/impls.h"

#define LMM_MAX_STEPS  4
#define LMM_MAX_POINTS (LMM_MAX_STEPS + 1)
#define LMM_MAX_STAGES 5
#define LMM_MAX_TERMS  (2 * LMM_MAX_POINTS + 1)

/* A multistep step borrows these of the starter's vectors. */
#define LMM_SPARE_SLOPE  1
#define LMM_SPARE_ORIGIN 2

typedef enum {
  LMM_ADAMS,
  LMM_NYSTROM,
  LMM_NYSTROM_AS,
  LMM_EBDF,
  LMM_SLACK, /* any other explicit polynomial form */
  LMM_SSP,
  LMM_BDF
} LMMFamily;

typedef struct {
  const char *name;
  LMMFamily   family;
  PetscInt    k, order;
  PetscReal   ratio;                  /* the most by which neighbouring steps may differ */
  PetscReal   tau[LMM_MAX_STEPS - 1]; /* of a polynomial form's slack conditions */
  PetscBool   gauss;                  /* the quadrature estimate is part of the method */
  PetscBool   delicate;               /* one from the latest state alone would make it unstable, even on u' = -u */
} LMMMethod;

/* u_new = sum_j (alpha_j u_j + h beta_j f_j) + h implicit f(u_new) */
typedef struct {
  PetscReal alpha[LMM_MAX_POINTS], beta[LMM_MAX_POINTS], implicit;
} LMMFormula;

typedef struct {
  PetscInt    n;
  PetscScalar weight[LMM_MAX_TERMS];
  Vec         X[LMM_MAX_TERMS];
} LMMSum;

typedef struct {
  const LMMMethod *method;
  TSRLMMOldValues  oldvalues;
  PetscInt         m;
  PetscReal        nu[LMM_MAX_STEPS];
  PetscBool        fixed;
  PetscInt         nsupplied; /* starting values, the oldest first, until a step takes them */
  PetscReal        times[LMM_MAX_STEPS];
  Vec              supplied[LMM_MAX_STEPS];
} LMMSettings;

typedef struct {
  PetscReal time;
  PetscReal size;       /* of the step that led here, before relaxation */
  PetscReal change;     /* of entropy, that this step was held to */
  PetscReal speed;      /* its gamma if it had fixed coefficients, else 1 */
  PetscReal production; /* eta'(U) F */
  PetscBool sloped;     /* F is known */
  PetscBool measured;   /* and so is the production */
  Vec       U, F;
} LMMPoint;

typedef struct {
  Relax        relax;
  LMMSettings *settings;
  PetscInt     startingsteps;

  /* The history holds one point more than the method reads, for a rollback and for the error estimate. */
  const LMMMethod *method; /* that the vectors are for */
  LMMFormula       uniform;
  LMMPoint         point[LMM_MAX_POINTS];
  PetscInt         n;
  PetscInt         generation; /* of the entropy that the changes and productions are of; 0 means none */
  PetscInt         events;     /* that had occurred at the last step */
  PetscBool        stale;      /* it did not lead to the solution */

  /* This TSStep() */
  TSRLMMOldValues oldvalues; /* never auto */
  PetscBool       adaptive;  /* the adaptor may ask for an error estimate */
  PetscBool       assumed;   /* the ranks have yet to learn whether the state was changed */
  PetscInt        attempts;

  /* The attempt, and afterwards the accepted step */
  PetscBool  starting;             /* it is a Runge-Kutta step */
  PetscReal  size, h;              /* as asked for, and as taken */
  PetscReal  speed;                /* the gamma that fixed coefficients have applied beforehand */
  LMMPoint   from[LMM_MAX_POINTS]; /* the history that it started from */
  PetscReal  x[LMM_MAX_POINTS];
  LMMFormula formula;
  PetscReal  production;            /* at u_new, for BDF */
  Vec        stage[LMM_MAX_STAGES]; /* slopes. The first is the history's for an explicit method, and f(u_new) for a BDF step. */
  Vec        Y;

  /* The equation u' = (u - Z) / diagonal that SNES solves at this time */
  PetscReal stagetime, diagonal;
  Vec       Z, slope; /* the slope is one of the stages' */
} LMM;

/* methods.c */
PETSC_INTERN const LMMMethod TSRLMMMethods[];
PETSC_INTERN void            TSRLMMFormula(const LMMMethod *, const PetscReal x[], LMMFormula *);
PETSC_INTERN void            TSRLMMDenseFormula(const LMMMethod *, const PetscReal x[], PetscReal at, LMMFormula *);
PETSC_INTERN void            TSRLMMPredictor(const LMMMethod *, PetscInt n, const PetscReal x[], LMMFormula *);
PETSC_INTERN void            TSRLMMBalance(PetscReal weight[]);

/* history.c */
PETSC_INTERN PetscErrorCode TSRLMMHistoryReset(TS, LMM *);
PETSC_INTERN PetscErrorCode TSRLMMHistoryContinues(TS, const LMM *, PetscBool touched, PetscBool *continues);
PETSC_INTERN PetscErrorCode TSRLMMHistoryBegin(TS, LMM *);
PETSC_INTERN PetscErrorCode TSRLMMHistorySlope(TS, LMM *, PetscInt j);
PETSC_INTERN PetscErrorCode TSRLMMHistoryPush(TS, LMM *);
PETSC_INTERN void           TSRLMMHistoryPop(LMM *);

/* multistep.c */
PETSC_INTERN void           TSRLMMChooseStep(TS, LMM *);
PETSC_INTERN PetscErrorCode TSRLMMMultistep(TS, LMM *, PetscBool *valid);
PETSC_INTERN PetscErrorCode TSRLMMMultistepDense(const LMM *, PetscReal at, Vec X);
PETSC_INTERN PetscErrorCode TSRLMMMultistepEmbedded(TS, LMM *, PetscInt *order, Vec X);

/* starter.c */
PETSC_INTERN PetscInt       TSRLMMStarterStages(const LMMMethod *);
PETSC_INTERN PetscErrorCode TSRLMMStarter(TS, LMM *, PetscBool *valid);
PETSC_INTERN PetscErrorCode TSRLMMStarterDense(const LMM *, PetscReal at, Vec X);
PETSC_INTERN PetscErrorCode TSRLMMStarterEmbedded(TS, LMM *, PetscInt *order, Vec X);

/* estimate.c */
PETSC_INTERN PetscErrorCode TSRLMMEstimate(TS, LMM *, RelaxStep *);
PETSC_INTERN PetscErrorCode TSRLMMAmendEstimate(TS, LMM *, RelaxStep *);
PETSC_INTERN PetscErrorCode TSForwardCostIntegral_RLMM(TS);

/* stage.c */
PETSC_INTERN PetscErrorCode TSRLMMFinishStage(TS, PetscReal t, PetscInt index, Vec Y, PetscBool *valid);
PETSC_INTERN PetscErrorCode TSRLMMSolveStage(TS, LMM *, PetscReal t, PetscReal diagonal, PetscInt index, Vec Y, Vec F, PetscBool *valid);
PETSC_INTERN PetscErrorCode TSRLMMImplicitProduction(TS, const LMM *, Vec Y, PetscReal *production);
PETSC_INTERN PetscErrorCode TSRLMMHookDM(TS, PetscBool add);
PETSC_INTERN PetscErrorCode SNESTSFormFunction_RLMM(SNES, Vec, Vec, TS);
PETSC_INTERN PetscErrorCode SNESTSFormJacobian_RLMM(SNES, Vec, Mat, Mat, TS);

/* save.c */
PETSC_INTERN PetscErrorCode TSRLMMArchiveSettings(TS, Relax, RelaxArchive);
PETSC_INTERN PetscErrorCode TSRLMMArchiveHistory(TS, Relax, RelaxArchive);

/* settings.c */
PETSC_INTERN PetscErrorCode TSRLMMGetSettings(TS, LMMSettings **);
PETSC_INTERN PetscErrorCode TSRLMMDropStartingValues(LMMSettings *);
PETSC_INTERN PetscErrorCode TSSetFromOptions_RLMM(TS, TSRelaxOptionItems);
PETSC_INTERN PetscErrorCode TSRLMMViewASCII(const LMM *, PetscViewer);

static inline PetscBool TSRLMMIsImplicit(const LMMMethod *method)
{
  return (PetscBool)(method->family == LMM_BDF);
}

static inline TSRLMMOldValues TSRLMMOldValuesInUse(const LMMSettings *settings)
{
  const LMMFamily family = settings->method->family;

  if (settings->oldvalues != TS_RLMM_OLD_VALUES_AUTO) return settings->oldvalues;
  return settings->fixed || family == LMM_NYSTROM || family == LMM_NYSTROM_AS ? TS_RLMM_OLD_VALUES_ALPHA : TS_RLMM_OLD_VALUES_LAST;
}

/* The unrelaxed step's dense output, at the fraction at of it. */
static inline PetscErrorCode TSRLMMDense(const LMM *lmm, PetscReal at, Vec X)
{
  return lmm->starting ? TSRLMMStarterDense(lmm, at, X) : TSRLMMMultistepDense(lmm, at, X);
}

static inline void TSRLMMSumAdd(LMMSum *sum, PetscReal weight, Vec X)
{
  if (weight == 0) return;
  sum->weight[sum->n] = weight;
  sum->X[sum->n++]    = X;
}

/* X = scale U + sum, where X may be U */
static inline PetscErrorCode TSRLMMSumApply(LMMSum *sum, PetscReal scale, Vec U, Vec X)
{
  PetscFunctionBegin;
  if (X != U) PetscCall(VecCopy(U, X));
  if (scale != 1) PetscCall(VecScale(X, scale));
  if (sum->n) PetscCall(VecMAXPY(X, sum->n, sum->weight, sum->X));
  PetscFunctionReturn(PETSC_SUCCESS);
}
