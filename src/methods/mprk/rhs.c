/* The explicit right-hand side on the active points, by whichever function the user has given. */
#include "methods/mprk/multilevel.h"

/* From one of the grid's stages to its slope. Since the stage's last evaluation, it has changed only at the points that are active at the pace changed. */
PetscErrorCode MPRKEvaluateOnGrid(TS ts, Multilevel *ml, PetscReal t, PetscInt pace, PetscInt changed, int stage)
{
  const Grid *grid = &ml->grid;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TS_FunctionEval, ts, 0, 0, 0));
  PetscCall(PetscSFBcastBegin(grid->halo[changed], MPIU_SCALAR, grid->array[stage], grid->array[stage], MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(grid->halo[changed], MPIU_SCALAR, grid->array[stage], grid->array[stage], MPI_REPLACE));
  for (PetscInt b = 0; b < ml->schedule.nboxes[pace]; b++) {
    const Box    *box  = &ml->schedule.boxes[b];
    DMDALocalInfo info = grid->info;

    info.xs = box->start[0];
    info.ys = box->start[1];
    info.zs = box->start[2];
    info.xm = box->size[0];
    info.ym = box->size[1];
    info.zm = box->size[2];
    PetscCallBack("TSRMPRK callback local right-hand side", ml->settings->local(&info, t, grid->indexed[stage], grid->indexed[GRID_SLOPE], ml->settings->ctx));
  }
  ts->rhsfuncs++;
  PetscCall(PetscLogEventEnd(TS_FunctionEval, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKCopyActive(const Schedule *schedule, PetscInt pace, Vec from, Vec to)
{
  const PetscScalar *x;
  PetscScalar       *y;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(from, &x));
  PetscCall(VecGetArray(to, &y));
  for (const Run *run = schedule->runs; run < schedule->runs + schedule->nruns[pace]; run++) PetscCall(PetscArraycpy(y + run->first, x + run->first, run->n));
  PetscCall(VecRestoreArray(to, &y));
  PetscCall(VecRestoreArrayRead(from, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateThroughGrid(TS ts, Multilevel *ml, PetscReal t, PetscInt pace, Vec Y, Vec F)
{
  const Schedule    *schedule = &ml->schedule;
  const Grid        *grid     = &ml->grid;
  const PetscScalar *y;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(Y, &y));
  for (const Run *run = schedule->runs; run < schedule->runs + schedule->nruns[0]; run++)
    PetscCall(PetscArraycpy(grid->array[0] + run->ghosted, y + run->first, run->n));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscCall(MPRKEvaluateOnGrid(ts, ml, t, pace, 0, 0));
  PetscCall(MPRKCopyActive(schedule, pace, grid->vector[GRID_SLOPE], F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On global vectors. The entries of F that are not active may be left with anything. */
PetscErrorCode MPRKEvaluate(TS ts, Multilevel *ml, PetscReal t, PetscInt pace, Vec Y, Vec F)
{
  PetscFunctionBegin;
  switch (ml->kind) {
  case RHS_WHOLE:
    PetscCall(TSComputeRHSFunction(ts, t, Y, F));
    break;
  case RHS_SPLITS:
    for (int z = 0; z < NZONES; z++)
      if (ml->levels.zonepace[z] >= pace) PetscCall(MPRKSplitsEvaluate(&ml->splits, z, t, Y, F));
    break;
  case RHS_POINTS:
    PetscCall(PetscLogEventBegin(TS_FunctionEval, ts, Y, F, 0));
    PetscCall(VecLockReadPush(Y));
    PetscCallBack("TSRMPRK callback right-hand side", ml->settings->function(ts, t, Y, ml->schedule.npoints[pace], ml->schedule.points, F, ml->settings->ctx));
    PetscCall(VecLockReadPop(Y));
    ts->rhsfuncs++;
    PetscCall(PetscLogEventEnd(TS_FunctionEval, ts, Y, F, 0));
    break;
  case RHS_BOXES:
    PetscCall(EvaluateThroughGrid(ts, ml, t, pace, Y, F));
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
