/* One pass over memory that forms X = U + d from a sum d of slopes, and takes along whatever else reads the same vectors.
   Host vectors go through the kernels. All others go through Vec operations alone, and are never asked for an array. */
#pragma once

#include "step/method.h"

/* h sum_j weight_j F_j. A slope of weight 0 is not read. */
typedef struct {
  PetscReal        h;
  PetscInt         n;
  const PetscReal *weight;
  const Vec       *F;
} SlopeSum;

/* Sums are this rank's parts. X may be U or Y. */
typedef struct {
  Vec      X, U;
  SlopeSum d;

  PetscReal *rate; /* If given, it returns the production eta'(Y) F of the Y that came in. */
  Vec        Y, F;
  PetscReal *value; /* If given beside the rate, which PassCanEvaluate() must allow, it returns eta(Y). */

  Sample *sample; /* If given, which PassCanSample() must allow, it returns the entropy on the line from U to X. */

  PetscReal *squares; /* If given, which PassCanMeasureError() must allow, it returns the sum of the squares in TSErrorWeightedNorm() of X and X + error. */
  SlopeSum   error;
} Pass;

PETSC_INTERN PetscErrorCode PassRun(const RelaxRun *, const Pass *);
/* All are for sums of up to n slopes. */
PETSC_INTERN PetscBool PassCanEvaluate(const RelaxRun *, PetscInt n);
PETSC_INTERN PetscBool PassCanSample(const RelaxRun *, PetscInt n);
PETSC_INTERN PetscBool PassCanMeasureError(const RelaxRun *, PetscInt n);

/* A pass that takes nothing along. An initialiser would clear the whole struct, which shows in the time of a small system. */
static inline void PassBegin(Pass *pass)
{
  pass->rate = pass->value = pass->squares = NULL;
  pass->sample                             = NULL;
}

/* X = U + d */
static inline PetscErrorCode PassCombine(const RelaxRun *run, Vec U, SlopeSum d, Vec X)
{
  return PassRun(run, &(Pass){.X = X, .U = U, .d = d});
}
