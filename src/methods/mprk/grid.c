/* What the multilevel scheme needs of a DMDA: maxima over neighbourhoods, and an exchange of the active ghost points alone. */
#include "methods/mprk/multilevel.h"

/* The TS's DM if that is a DMDA, which is then the solution's, or else NULL. */
PetscErrorCode MPRKGetDMDA(TS ts, DM *dm)
{
  DMDALocalInfo info;
  PetscBool     match, fits;
  PetscInt      n;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, dm));
  PetscCall(PetscObjectTypeCompare((PetscObject)*dm, DMDA, &match));
  if (!match) {
    *dm = NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DMDAGetLocalInfo(*dm, &info));
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), (PetscBool)(n == info.xm * info.ym * info.zm * info.dof), &fits));
  if (!fits) *dm = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a point of this rank lies in a local vector, in points. */
PetscInt MPRKGhostedIndex(const DMDALocalInfo *info, PetscInt point)
{
  const PetscInt i = point % info->xm, j = point / info->xm % info->ym, k = point / info->xm / info->ym;

  return ((k + info->zs - info->gzs) * info->gym + j + info->ys - info->gys) * info->gxm + i + info->xs - info->gxs;
}

/* Takes a number for each point to the local layout of a DMDA with one component. A ghost point without an owner gets -1. */
static PetscErrorCode Spread(DM scalar, const PetscInt owned[], PetscInt ghosted[])
{
  PetscScalar       *x;
  const PetscScalar *y;
  PetscInt           n;
  Vec                global, local;

  PetscFunctionBegin;
  PetscCall(DMGetGlobalVector(scalar, &global));
  PetscCall(DMGetLocalVector(scalar, &local));
  PetscCall(VecGetLocalSize(global, &n));
  PetscCall(VecGetArrayWrite(global, &x));
  for (PetscInt p = 0; p < n; p++) x[p] = (PetscReal)owned[p];
  PetscCall(VecRestoreArrayWrite(global, &x));
  PetscCall(VecSet(local, -1));
  PetscCall(DMGlobalToLocal(scalar, global, INSERT_VALUES, local));
  PetscCall(VecGetLocalSize(local, &n));
  PetscCall(VecGetArrayRead(local, &y));
  for (PetscInt p = 0; p < n; p++) ghosted[p] = (PetscInt)PetscRealPart(y[p]);
  PetscCall(VecRestoreArrayRead(local, &y));
  PetscCall(DMRestoreLocalVector(scalar, &local));
  PetscCall(DMRestoreGlobalVector(scalar, &global));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = the maximum of in over the cube of that half-width about each point. It goes axis by axis, so a star stencil and narrow parts will do. */
PetscErrorCode MPRKDilate(DM scalar, PetscInt width, const PetscInt in[], PetscInt out[])
{
  DMDALocalInfo info;
  PetscInt      n, *ghosted;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(scalar, &info));
  n = info.xm * info.ym * info.zm;
  PetscCall(PetscArraycpy(out, in, n));
  PetscCall(PetscMalloc1(info.gxm * info.gym * info.gzm, &ghosted));
  for (PetscInt axis = 0; axis < info.dim; axis++) {
    const PetscInt stride = axis == 0 ? 1 : axis == 1 ? info.gxm : info.gxm * info.gym, length = axis == 0 ? info.gxm : axis == 1 ? info.gym : info.gzm;

    for (PetscInt left = PetscMin(width, axis == 0 ? info.mx : axis == 1 ? info.my : info.mz); left > 0; left -= info.sw) {
      const PetscInt reach = PetscMin(left, info.sw);

      PetscCall(Spread(scalar, out, ghosted));
      for (PetscInt p = 0; p < n; p++) {
        const PetscInt centre = MPRKGhostedIndex(&info, p), along = centre / stride % length;

        for (PetscInt d = -PetscMin(reach, along); d <= reach && along + d < length; d++) out[p] = PetscMax(out[p], ghosted[centre + d * stride]);
      }
    }
  }
  PetscCall(PetscFree(ghosted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each ghost point is tied to its owner's place in the owner's local vector, so that an exchange needs no global one. */
static PetscErrorCode CreateHalos(const Levels *levels, Grid *grid)
{
  const DMDALocalInfo *info = &grid->info;
  const PetscInt       size = info->gxm * info->gym * info->gzm, bs = levels->bs, ghosts = (size - levels->n) * bs;
  MPI_Comm             comm = PetscObjectComm((PetscObject)grid->dm);
  PetscInt            *mine, *pace, *owner, *place, *leaves;
  PetscSFNode         *roots;
  PetscMPIInt          rank;
  DM                   scalar;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(DMDACreateCompatibleDMDA(grid->dm, 1, &scalar));
  PetscCall(PetscMalloc6(levels->n, &mine, size, &pace, size, &owner, size, &place, ghosts, &leaves, ghosts, &roots));
  PetscCall(Spread(scalar, levels->pace, pace));
  for (PetscInt p = 0; p < levels->n; p++) mine[p] = rank;
  PetscCall(Spread(scalar, mine, owner));
  for (PetscInt p = 0; p < levels->n; p++) mine[p] = MPRKGhostedIndex(info, p);
  PetscCall(Spread(scalar, mine, place));
  for (PetscInt p = 0; p < levels->n; p++) pace[mine[p]] = -1;
  for (PetscInt l = 0; l < levels->nlevels; l++) {
    PetscInt n = 0;

    for (PetscInt g = 0; g < size; g++)
      for (PetscInt c = 0; pace[g] >= l && c < bs; c++) {
        roots[n].rank  = owner[g];
        roots[n].index = place[g] * bs + c;
        leaves[n++]    = g * bs + c;
      }
    PetscCall(PetscSFCreate(comm, &grid->halo[l]));
    PetscCall(PetscSFSetGraph(grid->halo[l], size * bs, n, leaves, PETSC_COPY_VALUES, roots, PETSC_COPY_VALUES));
    PetscCall(PetscSFSetUp(grid->halo[l]));
  }
  PetscCall(PetscFree6(mine, pace, owner, place, leaves, roots));
  PetscCall(DMDestroy(&scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKGridCreate(DM dm, const Levels *levels, Grid *grid)
{
  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(dm, &grid->info));
  PetscCall(PetscObjectReference((PetscObject)dm));
  grid->dm = dm;
  for (int i = 0; i <= GRID_SLOPE; i++) {
    if (i == GRID_SLOPE) PetscCall(DMCreateGlobalVector(dm, &grid->vector[i]));
    else PetscCall(DMCreateLocalVector(dm, &grid->vector[i]));
    PetscCall(VecZeroEntries(grid->vector[i]));
    PetscCall(VecGetArray(grid->vector[i], &grid->array[i]));
    PetscCall(DMDAVecGetArray(dm, grid->vector[i], &grid->indexed[i]));
  }
  PetscCall(CreateHalos(levels, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKGridReset(Grid *grid)
{
  PetscFunctionBegin;
  if (!grid->dm) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i <= GRID_SLOPE && grid->vector[i]; i++) {
    PetscCall(DMDAVecRestoreArray(grid->dm, grid->vector[i], &grid->indexed[i]));
    PetscCall(VecRestoreArray(grid->vector[i], &grid->array[i]));
    PetscCall(VecDestroy(&grid->vector[i]));
  }
  for (PetscInt l = 0; l < TS_RMPRK_MAX_LEVELS; l++) PetscCall(PetscSFDestroy(&grid->halo[l]));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
