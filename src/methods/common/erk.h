/* The stage loop of an explicit Runge-Kutta method. A stage takes one pass over memory, which also gives the rate of production at the stage before it.
   So a stage is dead once the next one is formed, and all may share one vector. */
#pragma once

#include "methods/common/pass.h"

typedef struct {
  PetscInt         s, stride; /* row i of A starts at A[i * stride] */
  const PetscReal *A, *b, *c;
  PetscBool        fsal; /* the last stage is u_new */
} ERKTableau;

/* One try at a step of size h from the TS's solution at the time t. The caller owns the arrays. */
typedef struct {
  ERKTableau tableau;
  PetscReal  t, h;
  Vec       *Y, *F;    /* the stages and their slopes */
  PetscReal *rate;     /* If given, it returns this rank's part of the rate at each stage that has one. */
  PetscReal *first;    /* If given beside that, which PassCanEvaluate() must allow, it returns the part of eta(Y[0]). */
  PetscInt   skipped;  /* The caller has taken this many stages, 0 or 1. The callbacks count from the next, and the rate is the caller's job. */
  PetscBool  hasfirst; /* Y[0] is a copy of the solution already */
  PetscBool  hasslope; /* F[0] is known already */
  PetscInt   nformed;  /* the stages so far */
  Vec        latest;   /* the last of them */
} ERKStep;

/* Takes the stages, with the application's callbacks. If one is not valid, the adaptor has cut ts->time_step. */
PETSC_INTERN PetscErrorCode ERKTakeStages(const RelaxRun *, ERKStep *, PetscBool *valid);
/* Moves the solution to u_new. The pass comes with the sums that the caller wants of that update, if any. */
PETSC_INTERN PetscErrorCode ERKUpdate(const RelaxRun *, const ERKStep *, Pass *);

/* Y_i - u */
static inline SlopeSum ERKStageSum(const ERKStep *step, PetscInt i)
{
  return (SlopeSum){step->h, i, step->tableau.A + i * step->tableau.stride, step->F};
}

/* The estimate needs the stages that have a weight. The ends of the step count even without one. */
static inline PetscBool ERKHasRate(const ERKTableau *tableau, PetscInt i)
{
  return (PetscBool)(tableau->b[i] != 0 || i == 0 || (tableau->fsal && i == tableau->s - 1));
}
