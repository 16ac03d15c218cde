/* Gives each point its level and its pace, from cell sizes, step limits, index sets or PETSc's splits. */
#include "methods/mprk/multilevel.h"

#define SLACK (1 + 64 * PETSC_SQRT_MACHINE_EPSILON) /* a size that is a power of the ratio, but for rounding, counts as one */

static PetscInt MostLevels(PetscInt ratio)
{
  PetscInt n = 1;

  for (PetscInt64 substeps = ratio; ratio > 1 && substeps <= MAX_SUBSTEPS; substeps *= ratio) n++;
  return n;
}

static PetscErrorCode Allocate(Levels *levels, PetscInt entries)
{
  PetscFunctionBegin;
  if (!levels->level) PetscCall(PetscCalloc3(entries, &levels->level, entries, &levels->pace, entries, &levels->wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pace is the finest level within the buffer's width. With grade, each wanted level first grows by that width, which keeps the slower substeps away
   from the points that need it, and levels are then raised until those within one width differ by 1 at most. */
static PetscErrorCode FindBuffers(TS ts, DM dm, PetscInt width, PetscBool grade, Levels *levels)
{
  DMDALocalInfo info;
  DM            scalar;
  PetscBool     settled;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(dm, &info));
  levels->width = width == PETSC_DECIDE ? 2 * info.sw : width;
  PetscCheck(info.sw || !levels->width, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "Buffers need a DMDA with ghost points, but its stencil width is 0. Call DMDASetStencilWidth(), or give the buffers to TSRMPRKSetLevelIS()");
  PetscCall(DMDACreateCompatibleDMDA(dm, 1, &scalar));
  if (grade) PetscCall(MPRKDilate(scalar, levels->width, levels->wanted, levels->level));
  do {
    settled = PETSC_TRUE;
    PetscCall(MPRKDilate(scalar, levels->width, levels->level, levels->pace));
    for (PetscInt p = 0; grade && p < levels->n; p++)
      if (levels->level[p] < levels->pace[p] - 1) {
        levels->level[p] = levels->pace[p] - 1;
        settled          = PETSC_FALSE;
      }
    PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), settled, &settled));
  } while (!settled);
  PetscCall(DMDestroy(&scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Smallest(PetscInt n, const PetscScalar x[])
{
  PetscReal least = PetscRealPart(x[0]);

  for (PetscInt i = 1; i < n; i++) least = PetscMin(least, PetscRealPart(x[i]));
  return least;
}

/* Fills levels->wanted, and returns the number of levels if that has changed on any rank, or else 0. */
static PetscErrorCode ReadScales(TS ts, const MPRKSettings *settings, PetscReal h, Levels *levels, PetscInt *nlevels)
{
  MPI_Comm           comm = PetscObjectComm((PetscObject)ts);
  const PetscInt     most = MostLevels(levels->ratio);
  const PetscScalar *x;
  PetscReal          extreme[2] = {0, -PETSC_MAX_REAL}, top; /* the largest, and minus the smallest */
  PetscInt           n, each, found[2] = {!levels->nlevels, 0};
  int                misfit[2];

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(settings->scales, &n));
  misfit[0] = n != levels->n;
  misfit[1] = n != levels->n * levels->bs;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, misfit, 2, MPI_INT, MPI_MAX, comm));
  PetscCheck(!misfit[0] || !misfit[1], comm, PETSC_ERR_ARG_SIZ,
             "The %s need one entry for each point of the DMDA, or for each unknown, in its parallel layout. Give them again after the grid changes",
             settings->limits ? "step limits" : "cell sizes");
  each = misfit[0] ? levels->bs : 1;
  PetscCall(VecGetArrayRead(settings->scales, &x));
  for (PetscInt p = 0; p < levels->n; p++) {
    const PetscReal scale = Smallest(each, x + p * each);

    extreme[0] = PetscMax(extreme[0], scale);
    extreme[1] = PetscMax(extreme[1], -scale);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extreme, 2, MPIU_REAL, MPIU_MAX, comm));
  top = settings->limits ? h : extreme[0];
  for (PetscInt p = 0; p < levels->n; p++) {
    PetscReal reach = SLACK * Smallest(each, x + p * each);
    PetscInt  level = 0;

    for (; levels->ratio > 1 && level < most && reach < top; level++) reach *= (PetscReal)levels->ratio;
    if (level != levels->wanted[p]) found[0] = 1;
    found[1]          = PetscMax(found[1], level);
    levels->wanted[p] = level;
  }
  PetscCall(VecRestoreArrayRead(settings->scales, &x));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPIU_INT, MPI_MAX, comm));
  if (found[0]) levels->nlevels = 0;
  PetscCheck(found[1] < most, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The %s is %g times the smallest %s, which needs more than the %" PetscInt_FMT " levels that the ratio %" PetscInt_FMT " allows. %s",
             settings->limits ? "time step" : "largest cell", (double)(top / -extreme[1]), settings->limits ? "step limit" : "one", most, levels->ratio,
             settings->limits ? "Take a smaller time step" : "Cap the sizes, and take a smaller time step");
  *nlevels = found[0] ? found[1] + 1 : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromScales(TS ts, Multilevel *ml, PetscReal h, PetscInt *nlevels)
{
  const MPRKSettings *settings = ml->settings;
  Levels             *levels   = &ml->levels;
  DMDALocalInfo       info;
  DM                  dm;

  PetscFunctionBegin;
  if (levels->nlevels && settings->scalesstate == levels->scalesstate && (!settings->limits || h == levels->h)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MPRKGetDMDA(ts, &dm));
  PetscCheck(dm, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "Cell sizes and step limits need the solution's DMDA, to find each point's neighbours. Call TSSetDM(), or give index sets to TSRMPRKSetLevelIS()");
  PetscCall(DMDAGetLocalInfo(dm, &info));
  levels->n  = info.xm * info.ym * info.zm;
  levels->bs = info.dof;
  PetscCall(Allocate(levels, levels->n));
  PetscCall(ReadScales(ts, settings, h, levels, nlevels));
  if (*nlevels) PetscCall(FindBuffers(ts, dm, settings->width, PETSC_TRUE, levels));
  levels->scalesstate = settings->scalesstate;
  levels->h           = h;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Index sets, each with the level and the pace of its entries. */
typedef struct {
  const char *what;
  PetscInt    n, nlevels;
  IS          is[2 * TS_RMPRK_MAX_LEVELS];
  PetscInt    level[2 * TS_RMPRK_MAX_LEVELS], pace[2 * TS_RMPRK_MAX_LEVELS];
  PetscBool   buffered;
} Sets;

static void SetsFromSettings(const MPRKSettings *settings, Sets *sets)
{
  const PetscInt finest = settings->nlevels - 1;

  *sets = (Sets){.what = "The index sets of the levels", .n = 2 * settings->nlevels, .nlevels = settings->nlevels, .buffered = settings->buffered};
  for (PetscInt k = 0; k < sets->n; k++) {
    sets->is[k]    = k % 2 ? settings->buffers[k / 2] : settings->zones[k / 2];
    sets->level[k] = k / 2;
    sets->pace[k]  = settings->buffered ? PetscMin(k / 2 + k % 2, finest) : finest;
  }
}

/* As in TSMPRK, a zone without a buffer is evaluated at every stage, and so then is the buffer next to it. */
static void SetsFromSplits(const Splits *splits, Sets *sets)
{
  const IS      *is     = splits->is;
  const PetscInt finest = is[ZONE_MEDIUM] || is[ZONE_MEDIUMBUFFER] ? 2 : 1;

  *sets = (Sets){.what     = "The splits",
                 .n        = NZONES,
                 .nlevels  = finest + 1,
                 .level    = {0, 0, 1, 1, finest},
                 .pace     = {is[ZONE_SLOWBUFFER] ? 0 : finest, is[ZONE_MEDIUMBUFFER] ? 1 : finest, is[ZONE_MEDIUMBUFFER] ? 1 : finest, finest, finest},
                 .buffered = (PetscBool)(is[ZONE_SLOWBUFFER] || is[ZONE_MEDIUMBUFFER])};
  for (int z = 0; z < NZONES; z++) sets->is[z] = is[z];
}

/* A point is a block of the solution, unless the sets divide blocks. */
static PetscErrorCode FindPoints(TS ts, const Multilevel *ml, const Sets *sets, const PetscInt label[], PetscInt *bs)
{
  PetscInt  n;
  PetscBool whole = PETSC_TRUE;
  DM        dm;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(MPRKGetDMDA(ts, &dm));
  if (dm) PetscCall(DMDAGetDof(dm, bs));
  else PetscCall(VecGetBlockSize(ts->vec_sol, bs));
  for (PetscInt i = 0; i < n; i++)
    if (label[i] != label[i - i % *bs]) whole = PETSC_FALSE;
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), whole, &whole));
  PetscCheck(whole || ml->kind == RHS_WHOLE || ml->kind == RHS_SPLITS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "%s divide the %" PetscInt_FMT " components of a point, but the right-hand side is evaluated point by point. Keep each point in one set, or use "
             "TSSetRHSFunction() alone",
             sets->what, *bs);
  if (!whole) *bs = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromSets(TS ts, Multilevel *ml, PetscInt *nlevels)
{
  Levels        *levels = &ml->levels;
  const PetscInt most   = MostLevels(levels->ratio);
  Sets           sets;
  PetscInt       n, *label;
  DM             dm;

  PetscFunctionBegin;
  if (ml->settings->nlevels) SetsFromSettings(ml->settings, &sets);
  else SetsFromSplits(&ml->splits, &sets);
  if (levels->ratio == 1) {
    sets.nlevels = 1;
    for (PetscInt k = 0; k < sets.n; k++) sets.level[k] = sets.pace[k] = 0;
  }
  PetscCheck(sets.nlevels <= most, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "There are %" PetscInt_FMT " levels, more than the %" PetscInt_FMT " levels that the ratio %" PetscInt_FMT
             " allows. Lower the ratio, or merge levels",
             sets.nlevels, most, levels->ratio);
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(Allocate(levels, n));
  label = levels->wanted;
  if (ml->settings->nlevels || ml->splits.is[ZONE_SLOW] || ml->splits.is[ZONE_FAST]) PetscCall(MPRKCheckSets(ts, sets.n, sets.is, sets.what, label));
  PetscCall(FindPoints(ts, ml, &sets, label, &levels->bs));
  levels->n = n / levels->bs;
  for (PetscInt p = 0; p < levels->n; p++) {
    levels->level[p] = sets.level[label[p * levels->bs]];
    levels->pace[p]  = sets.pace[label[p * levels->bs]];
  }
  PetscCall(PetscArraycpy(levels->zonepace, sets.pace, NZONES));
  PetscCall(MPRKGetDMDA(ts, &dm));
  if (dm && !sets.buffered && (ml->kind == RHS_POINTS || ml->kind == RHS_BOXES)) PetscCall(FindBuffers(ts, dm, ml->settings->width, PETSC_FALSE, levels));
  *nlevels = sets.nlevels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings the levels up to date for the step size h. It is cheap when nothing has changed. */
PetscErrorCode MPRKLevelsUpdate(TS ts, Multilevel *ml, PetscReal h, PetscBool *changed)
{
  MPI_Comm comm    = PetscObjectComm((PetscObject)ts);
  Levels  *levels  = &ml->levels;
  PetscInt nlevels = 0;

  PetscFunctionBegin;
  if (ml->settings->scales) PetscCall(FromScales(ts, ml, h, &nlevels));
  else if (!levels->nlevels) PetscCall(FromSets(ts, ml, &nlevels));
  *changed = (PetscBool)(nlevels > 0);
  if (!*changed) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt l = 0; l < nlevels; l++) {
    levels->substeps[l] = l ? levels->ratio * levels->substeps[l - 1] : 1;
    levels->count[l] = levels->pacecount[l] = 0;
  }
  for (PetscInt p = 0; p < levels->n; p++) {
    /* A whole-vector function gives every slope anyway. Using them all needs no buffers, and so is right for any coupling. */
    if (ml->kind == RHS_WHOLE) levels->pace[p] = nlevels - 1;
    levels->count[levels->level[p]]++;
    levels->pacecount[levels->pace[p]]++;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, levels->count, (PetscMPIInt)nlevels, MPIU_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, levels->pacecount, (PetscMPIInt)nlevels, MPIU_INT, MPI_SUM, comm));
  levels->nlevels = nlevels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKLevelsReset(Levels *levels)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(levels->level, levels->pace, levels->wanted));
  PetscCall(PetscMemzero(levels, sizeof(*levels)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
