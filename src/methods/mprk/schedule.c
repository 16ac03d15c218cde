/* Sorts this rank's points by pace, into runs for the vector arithmetic, and into the list or the boxes that the user's function takes. */
#include "methods/mprk/multilevel.h"

/* info is NULL if there are no local vectors. */
static PetscErrorCode CreateRuns(const Levels *levels, const DMDALocalInfo *info, Schedule *schedule)
{
  PetscSegBuffer buffer;
  PetscInt       n = 0;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferCreate(sizeof(Run), 64, &buffer));
  for (PetscInt l = levels->nlevels - 1; l >= 0; l--) {
    Run *run = NULL;

    for (PetscInt p = 0; p < levels->n; p++) {
      Run next;

      if (levels->pace[p] != l) continue;
      next = (Run){p * levels->bs, (info ? MPRKGhostedIndex(info, p) : p) * levels->bs, levels->bs, levels->level[p], l};
      if (run && next.level == run->level && next.first == run->first + run->n && next.ghosted == run->ghosted + run->n) run->n += next.n;
      else {
        PetscCall(PetscSegBufferGet(buffer, 1, &run));
        *run = next;
        n++;
      }
    }
    schedule->nruns[l] = n;
  }
  PetscCall(PetscSegBufferExtractAlloc(buffer, &schedule->runs));
  PetscCall(PetscSegBufferDestroy(&buffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the runs of all ranks are made of whole groups of nc entries. */
PetscErrorCode MPRKScheduleAligned(TS ts, Schedule *schedule, PetscInt nc, PetscBool *aligned)
{
  PetscFunctionBegin;
  if (schedule->grain != nc) {
    schedule->grain   = nc;
    schedule->aligned = PETSC_TRUE;
    for (PetscInt r = 0; r < schedule->nruns[0]; r++)
      if (schedule->runs[r].n % nc) schedule->aligned = PETSC_FALSE;
    PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), schedule->aligned, &schedule->aligned));
  }
  *aligned = schedule->aligned;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePoints(const Levels *levels, Schedule *schedule)
{
  PetscInt n = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(levels->n, &schedule->points));
  for (PetscInt l = levels->nlevels - 1; l >= 0; l--) {
    for (PetscInt p = 0; p < levels->n; p++)
      if (levels->pace[p] == l) schedule->points[n++] = p;
    schedule->npoints[l] = n;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the box, in this rank's coordinates, if all its points have that pace and are free. */
static PetscBool Claim(const DMDALocalInfo *info, const Box *box, PetscInt pace, PetscInt unclaimed[])
{
  for (int pass = 0; pass < 2; pass++)
    for (PetscInt k = box->start[2]; k < box->start[2] + box->size[2]; k++)
      for (PetscInt j = box->start[1]; j < box->start[1] + box->size[1]; j++)
        for (PetscInt i = box->start[0]; i < box->start[0] + box->size[0]; i++) {
          PetscInt *point = &unclaimed[(k * info->ym + j) * info->xm + i];

          if (pass) *point = -1;
          else if (*point != pace) return PETSC_FALSE;
        }
  return PETSC_TRUE;
}

/* Claims the largest box that grows from the point p along x, then y, then z. */
static Box GrowBox(const DMDALocalInfo *info, PetscInt p, PetscInt unclaimed[])
{
  const PetscInt end[3] = {info->xm, info->ym, info->zm}, origin[3] = {info->xs, info->ys, info->zs}, pace = unclaimed[p];
  Box            box = {{p % info->xm, p / info->xm % info->ym, p / info->xm / info->ym}, {1, 1, 1}};

  unclaimed[p] = -1;
  for (int axis = 0; axis < 3; axis++) {
    Box layer = box;

    for (layer.start[axis]++; layer.start[axis] < end[axis] && Claim(info, &layer, pace, unclaimed); layer.start[axis]++) box.size[axis]++;
  }
  for (int axis = 0; axis < 3; axis++) box.start[axis] += origin[axis];
  return box;
}

static PetscErrorCode CreateBoxes(const Levels *levels, const DMDALocalInfo *info, Schedule *schedule)
{
  PetscSegBuffer buffer;
  PetscInt       n = 0, *unclaimed;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferCreate(sizeof(Box), 64, &buffer));
  PetscCall(PetscMalloc1(levels->n, &unclaimed));
  PetscCall(PetscArraycpy(unclaimed, levels->pace, levels->n));
  for (PetscInt l = levels->nlevels - 1; l >= 0; l--) {
    for (PetscInt p = 0; p < levels->n; p++) {
      Box *box;

      if (unclaimed[p] != l) continue;
      PetscCall(PetscSegBufferGet(buffer, 1, &box));
      *box = GrowBox(info, p, unclaimed);
      n++;
    }
    schedule->nboxes[l] = n;
  }
  PetscCall(PetscFree(unclaimed));
  PetscCall(PetscSegBufferExtractAlloc(buffer, &schedule->boxes));
  PetscCall(PetscSegBufferDestroy(&buffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKScheduleCreate(Multilevel *ml)
{
  const DMDALocalInfo *info = ml->kind == RHS_BOXES ? &ml->grid.info : NULL;

  PetscFunctionBegin;
  PetscCall(CreateRuns(&ml->levels, info, &ml->schedule));
  if (ml->kind == RHS_POINTS) PetscCall(CreatePoints(&ml->levels, &ml->schedule));
  if (info) PetscCall(CreateBoxes(&ml->levels, info, &ml->schedule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKScheduleReset(Schedule *schedule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(schedule->runs));
  PetscCall(PetscFree(schedule->points));
  PetscCall(PetscFree(schedule->boxes));
  PetscCall(PetscMemzero(schedule, sizeof(*schedule)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
