#include "track.h"

typedef struct {
  Track    *track;
  PetscReal initial, estimated;
} Tracker;

static PetscErrorCode Monitor(TS ts, PetscInt step, PETSC_UNUSED PetscReal t, Vec U, void *ctx)
{
  Tracker  *tracker = (Tracker *)ctx;
  Track    *track   = tracker->track;
  PetscReal eta, change, estimate, gamma;

  PetscFunctionBeginUser;
  if (step <= track->steps) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(TSRelaxGetEntropyChange(ts, &estimate));
  PetscCall(TSRelaxGetGamma(ts, &gamma));
  change = (eta - tracker->initial) / PetscAbsReal(tracker->initial);
  tracker->estimated += estimate / PetscAbsReal(tracker->initial);
  KeepMax(&track->drift, PetscAbsReal(change));
  KeepMax(&track->rise, change - track->change);
  KeepMax(&track->gap, PetscAbsReal(change - tracker->estimated));
  KeepMax(&track->gamma[1], gamma);
  KeepMin(&track->gamma[0], gamma);
  track->change = change;
  track->steps  = step;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TrackSolve(TS ts, Track *track)
{
  Tracker  tracker = {.track = track};
  PetscInt components;
  Vec      U, Initial;

  PetscFunctionBeginUser;
  *track = (Track){.gamma = {PETSC_MAX_REAL, 0}};
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecDuplicate(U, &Initial));
  PetscCall(VecCopy(U, Initial));
  PetscCall(TSRelaxComputeEntropy(ts, U, &tracker.initial));
  PetscCall(TSMonitorSet(ts, Monitor, &tracker, NULL));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSMonitorCancel(ts));
  PetscCall(TSGetTime(ts, &track->time));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, &track->kept));

  PetscCall(VecGetBlockSize(U, &components));
  for (PetscInt c = 0; c < components; c++) {
    PetscScalar before, after;
    PetscReal   size;

    PetscCall(VecStrideSum(Initial, c, &before));
    PetscCall(VecStrideSum(U, c, &after));
    PetscCall(VecStrideNorm(Initial, c, NORM_1, &size));
    if (size > 0) KeepMax(&track->sums, PetscAbsScalar(after - before) / size);
  }
  PetscCall(VecDestroy(&Initial));
  PetscFunctionReturn(PETSC_SUCCESS);
}
