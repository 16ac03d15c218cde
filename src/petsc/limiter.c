/* A vector's state tells that somebody has asked for its array. A checksum tells whether they changed it. */
#include "petsc/limiter.h"

#define MAX_STAGES 64

static Limiter *Watched; /* the innermost */

/* Of this rank's part. Off the host, a change that leaves the sum of the sizes as it is goes unseen. */
static PetscErrorCode Checksum(Space space, Vec X, uint64_t *sum)
{
  const PetscScalar *x;
  PetscReal          size;
  uint32_t           word;

  PetscFunctionBegin;
  *sum = 0;
  if (!space->standard) {
    PetscCall(SpaceAbsSum(space, X, &size));
    memcpy(sum, &(double){(double)size}, sizeof(*sum));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(X, &x));
  for (size_t i = 0; i < (size_t)space->n * sizeof(*x) / sizeof(word); i++) {
    memcpy(&word, (const char *)x + i * sizeof(word), sizeof(word));
    *sum += (uint64_t)word * (2 * (uint32_t)i + 1);
  }
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first write counts as a change, as no checksum was taken before it. A nest's parts keep their states to themselves, and its sums are collective. */
static PetscErrorCode PostStage(TS ts, PetscReal t, PetscInt stage, Vec Y[])
{
  Limiter         *limiter = Watched;
  PetscBool        compare;
  uint64_t         sums[2] = {0, 1};
  PetscObjectState states[2];

  PetscFunctionBegin;
  while (limiter->outer && limiter->ts != ts) limiter = limiter->outer;
  if (limiter->ts != ts) limiter = Watched; /* a clone that takes a starting step */
  compare = (PetscBool)(limiter->writes != 0 || !limiter->space->standard);
  PetscCall(PetscObjectStateGet((PetscObject)Y[stage], &states[0]));
  if (compare) PetscCall(Checksum(limiter->space, Y[stage], &sums[0]));
  PetscCall(limiter->callback(ts, t, stage, Y));
  PetscCall(PetscObjectStateGet((PetscObject)Y[stage], &states[1]));
  limiter->stage = stage;
  if (!compare && states[0] == states[1]) PetscFunctionReturn(PETSC_SUCCESS);
  if (compare) PetscCall(Checksum(limiter->space, Y[stage], &sums[1]));
  if (sums[0] != sums[1]) *limiter->changed = limiter->writes = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LimiterWatchBegin(Limiter *limiter, TS ts, Space space, PetscReal *changed)
{
  limiter->ts       = ts;
  limiter->space    = space;
  limiter->changed  = changed;
  limiter->callback = ts->poststage;
  limiter->outer    = Watched;
  Watched           = limiter;
  ts->poststage     = PostStage;
  return PETSC_SUCCESS;
}

PetscErrorCode LimiterWatchEnd(Limiter *limiter)
{
  Watched = limiter->outer;
  if (limiter->ts->poststage == PostStage) limiter->ts->poststage = limiter->callback;
  return PETSC_SUCCESS;
}

PetscErrorCode LimiterQueue(Limiter *limiter, Reduction *reduction)
{
  limiter->writes = PetscMin(limiter->writes, 1);
  return ReductionAdd(reduction, REDUCE_SUM, 1, &limiter->writes);
}

PetscErrorCode LimiterApply(const Limiter *limiter, TS ts, Space space, PetscReal t, Vec X, PetscBool *unchanged)
{
  Vec      stages[MAX_STAGES];
  uint64_t sums[2];

  PetscFunctionBegin;
  for (int i = 0; i < MAX_STAGES; i++) stages[i] = X;
  PetscCall(Checksum(space, X, &sums[0]));
  PetscCall(TSPostStage(ts, t, PetscMin(limiter->stage, MAX_STAGES - 1), stages));
  PetscCall(Checksum(space, X, &sums[1]));
  *unchanged = (PetscBool)(sums[0] == sums[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
