#include "refined.h"

#define BAND 6 /* the finest cells are those from BAND to BAND + 1, and the size grows by the ratio at each cell from there */

static PetscInt Radius(const Refined *grid)
{
  return PetscMax(grid->radius, 1);
}

static PetscInt Refinement(const Refined *grid, PetscInt i)
{
  return PetscMax(grid->levels - 1 - PetscMax(BAND - i, i - BAND - 1), 0);
}

static PetscReal Width(const Refined *grid, PetscInt i)
{
  return 1 / PetscPowRealInt(grid->ratio ? (PetscReal)grid->ratio : 2, Refinement(grid, i));
}

/* The finest refinement in the cube about the cell. On a tensor-product grid, the axes can be searched one by one. */
static PetscInt Finest(const Refined *grid, const PetscInt cell[3], PetscInt reach)
{
  PetscInt finest = 0;

  for (PetscInt axis = 0; axis < grid->dim; axis++)
    for (PetscInt i = 0; i < grid->n; i++) {
      const PetscInt gap = PetscAbsInt(i - cell[axis]);

      if ((grid->walls ? gap : PetscMin(gap, grid->n - gap)) <= reach) finest = PetscMax(finest, Refinement(grid, i));
    }
  return finest;
}

/* A cell's refinement holds for one buffer's width around it, and then falls by at most 1 in each further width. */
static PetscInt Graded(const Refined *grid, const PetscInt cell[3], PetscInt widths)
{
  PetscInt level = 0;

  for (PetscInt k = 0; k < grid->levels; k++) {
    const PetscInt finest = Finest(grid, cell, (widths + k) * 2 * Radius(grid));

    level = PetscMax(level, finest - k);
  }
  return level;
}

PetscInt RefinedLevel(const Refined *grid, const PetscInt cell[3])
{
  return Graded(grid, cell, 1);
}

PetscInt RefinedPace(const Refined *grid, const PetscInt cell[3])
{
  return Graded(grid, cell, 2);
}

void RefinedCell(const DMDALocalInfo *info, PetscInt p, PetscInt cell[3])
{
  cell[0] = info->xs + p % info->xm;
  cell[1] = info->ys + p / info->xm % info->ym;
  cell[2] = info->zs + p / info->xm / info->ym;
}

static PetscScalar *At(PetscInt dim, void *array, const PetscInt cell[3])
{
  PetscScalar *row = dim == 1 ? (PetscScalar *)array : dim == 2 ? ((PetscScalar **)array)[cell[1]] : ((PetscScalar ***)array)[cell[2]][cell[1]];

  return row + REFINED_DOF * cell[0];
}

/* f = speed times the transport, plus the diffusion. A radius of 2 takes the fourth-order combination of two-point fluxes. */
static void Slope(const Refined *grid, PetscReal speed, PetscReal diffusion, void *u, const PetscInt cell[3], PetscScalar f[])
{
  const PetscReal    weights[2][2] = {{1, 0}, {(PetscReal)4 / 3, (PetscReal)-1 / 6}};
  const PetscScalar *a             = At(grid->dim, u, cell);

  for (int c = 0; c < REFINED_DOF; c++) f[c] = 0;
  for (PetscInt axis = 0; axis < grid->dim; axis++)
    for (PetscInt d = -Radius(grid); d <= Radius(grid); d++) {
      const PetscReal    width    = Width(grid, cell[axis]);
      PetscInt           other[3] = {cell[0], cell[1], cell[2]};
      const PetscScalar *b;

      other[axis] += d;
      if (!d || (grid->walls && (other[axis] < 0 || other[axis] >= grid->n))) continue;
      b = At(grid->dim, u, other);
      for (int c = 0; c < REFINED_DOF; c++) {
        f[c] -= speed * (d > 0 ? 1 : -1) * weights[Radius(grid) - 1][PetscAbsInt(d) - 1] * (a[c] * a[c] + a[c] * b[c] + b[c] * b[c]) / (6 * width);
        f[c] += diffusion * (b[c] - a[c]) / width;
      }
    }
}

static void Explicit(Refined *grid, PetscReal t, void *u, const PetscInt cell[3], PetscScalar f[])
{
  Slope(grid, grid->unsteady ? 1 + PetscSinReal(3 * t) / 2 : 1, grid->viscosity, u, cell, f);
  grid->evaluations++;
}

static PetscErrorCode OnBox(DMDALocalInfo *info, PetscReal t, void *u, void *f, void *ctx)
{
  PetscInt cell[3];

  for (PetscInt p = 0; p < info->xm * info->ym * info->zm; p++) {
    RefinedCell(info, p, cell);
    Explicit((Refined *)ctx, t, u, cell, At(info->dim, f, cell));
  }
  return PETSC_SUCCESS;
}

typedef enum {
  IN_PLACE, /* the indices are points of this rank */
  PACKED,   /* they are a split's, and so is F */
  STIFF
} Use;

/* Without indices, on all points. */
static PetscErrorCode Evaluate(Refined *grid, DM dm, Use use, PetscReal t, Vec U, PetscInt n, const PetscInt index[], Vec F)
{
  DMDALocalInfo info;
  PetscScalar  *f;
  PetscInt      start, cell[3];
  Vec           local;
  void         *u;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &info));
  PetscCall(VecGetOwnershipRange(U, &start, NULL));
  PetscCall(DMGetLocalVector(dm, &local));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArray(dm, local, &u));
  PetscCall(VecSet(F, PETSC_MAX_REAL)); /* the other entries may be left with anything */
  PetscCall(VecGetArray(F, &f));
  for (PetscInt k = 0; k < (n < 0 ? info.xm * info.ym * info.zm : n); k++) {
    const PetscInt p = n < 0 ? k : use == PACKED ? (index[REFINED_DOF * k] - start) / REFINED_DOF : index[k];

    RefinedCell(&info, p, cell);
    if (use == STIFF) Slope(grid, 0, -grid->stiffness, u, cell, f + REFINED_DOF * p);
    else Explicit(grid, t, u, cell, f + REFINED_DOF * (use == PACKED ? k : p));
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(DMDAVecRestoreArray(dm, local, &u));
  PetscCall(DMRestoreLocalVector(dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnPoints(PETSC_UNUSED TS ts, PetscReal t, Vec U, PetscInt n, const PetscInt points[], Vec F, void *ctx)
{
  return Evaluate((Refined *)ctx, ((Refined *)ctx)->dm, IN_PLACE, t, U, n, points, F);
}

static PetscErrorCode OnAll(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  return Evaluate((Refined *)ctx, ((Refined *)ctx)->dm, IN_PLACE, t, U, -1, NULL, F);
}

static PetscErrorCode OnZone(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  const RefinedZone *zone = (const RefinedZone *)ctx;
  const PetscInt    *index;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(ISGetLocalSize(zone->is, &n));
  PetscCall(ISGetIndices(zone->is, &index));
  PetscCall(Evaluate(zone->grid, zone->grid->dm, PACKED, t, U, n / REFINED_DOF, index, F));
  PetscCall(ISRestoreIndices(zone->is, &index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The DM may be a coarse one of a multigrid solver. */
static PetscErrorCode Stiff(TS ts, PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Evaluate((Refined *)ctx, DMOf(ts), STIFF, t, U, -1, NULL, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVectors(Refined *grid, const DMDALocalInfo *info)
{
  PetscScalar *u, *volume, *scale;
  PetscInt     cell[3];

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(grid->dm, &grid->U));
  PetscCall(VecDuplicate(grid->U, &grid->volumes));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, info->xm * info->ym * info->zm, PETSC_DETERMINE, &grid->scales));
  PetscCall(VecGetArray(grid->U, &u));
  PetscCall(VecGetArray(grid->volumes, &volume));
  PetscCall(VecGetArray(grid->scales, &scale));
  for (PetscInt p = 0; p < info->xm * info->ym * info->zm; p++) {
    PetscReal product = 1, least = 1;

    RefinedCell(info, p, cell);
    for (PetscInt axis = 0; axis < grid->dim; axis++) {
      product *= Width(grid, cell[axis]);
      least = PetscMin(least, Width(grid, cell[axis]));
    }
    scale[p] = REFINED_STEP * least;
    for (int c = 0; c < REFINED_DOF; c++) {
      u[REFINED_DOF * p + c] = (1 + PetscSinReal(2 * PETSC_PI * (PetscReal)(3 * cell[0] + 2 * cell[1] + cell[2]) / (PetscReal)grid->n + (PetscReal)c) / 2) / 2;
      volume[REFINED_DOF * p + c] = product;
    }
  }
  PetscCall(VecRestoreArray(grid->scales, &scale));
  PetscCall(VecRestoreArray(grid->volumes, &volume));
  PetscCall(VecRestoreArray(grid->U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsBuffered(const Refined *grid)
{
  return (PetscBool)(grid->partition == REFINED_BUFFERED_SETS || grid->partition == REFINED_BUFFERED_SPLITS);
}

/* Zone 2 l has the level l, and zone 2 l + 1 is its buffer. */
static PetscErrorCode CreateZones(Refined *grid, const DMDALocalInfo *info)
{
  const PetscInt points = info->xm * info->ym * info->zm;
  PetscInt       start, cell[3], *zone, *index;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(grid->U, &start, NULL));
  PetscCall(PetscMalloc2(points, &zone, REFINED_DOF * points, &index));
  for (PetscInt p = 0; p < points; p++) {
    RefinedCell(info, p, cell);
    zone[p] = RefinedLevel(grid, cell) + (IsBuffered(grid) ? RefinedPace(grid, cell) : RefinedLevel(grid, cell));
  }
  for (PetscInt z = 0; z < 2 * grid->levels; z++) {
    PetscInt n = 0;

    for (PetscInt i = 0; i < REFINED_DOF * points; i++)
      if (zone[i / REFINED_DOF] == z) index[n++] = start + i;
    grid->zones[z].grid = grid;
    PetscCall(ISCreateGeneral(PETSC_COMM_WORLD, n, index, PETSC_COPY_VALUES, &grid->zones[z].is));
  }
  PetscCall(PetscFree2(zone, index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeSplits(Refined *grid, TS ts)
{
  const char *const names[] = {"slow", "slowbuffer", "medium", "mediumbuffer"};
  const PetscInt    fast    = 2 * (grid->levels - 1);

  PetscFunctionBeginUser;
  for (PetscInt z = 0; z <= fast; z += IsBuffered(grid) ? 1 : 2) {
    PetscCall(TSRHSSplitSetIS(ts, z < fast ? names[z] : "fast", grid->zones[z].is));
    PetscCall(TSRHSSplitSetRHSFunction(ts, z < fast ? names[z] : "fast", NULL, OnZone, &grid->zones[z]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedDescribe(Refined *grid, TS ts)
{
  IS sets[2][TS_RMPRK_MAX_LEVELS];

  PetscFunctionBeginUser;
  if (!grid->hidden) PetscCall(TSSetDM(ts, grid->dm));
  PetscCall(TSSetSolution(ts, grid->U));
  PetscCall(TSSetRHSFunction(ts, NULL, OnAll, grid));
  if (grid->stiffness != 0) PetscCall(TSSetIFunction(ts, NULL, Stiff, grid));
  if (grid->function == REFINED_BOXES) PetscCall(TSRMPRKSetRHSFunctionLocal(ts, OnBox, grid));
  if (grid->function == REFINED_POINTS) PetscCall(TSRMPRKSetRHSFunction(ts, OnPoints, grid));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, grid->volumes));
  for (PetscInt z = 0; z < 2 * grid->levels; z++) sets[z % 2][z / 2] = grid->zones[z].is;
  if (grid->partition == REFINED_SIZES) PetscCall(TSRMPRKSetCellSizes(ts, grid->scales));
  else if (grid->partition == REFINED_LIMITS) PetscCall(TSRMPRKSetStepLimits(ts, grid->scales));
  else if (grid->partition <= REFINED_BUFFERED_SETS) PetscCall(TSRMPRKSetLevelIS(ts, grid->levels, sets[0], IsBuffered(grid) ? sets[1] : NULL));
  else if (grid->partition != REFINED_NOTHING) PetscCall(DescribeSplits(grid, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedCreate(Refined *grid, const char format[], ...)
{
  const DMBoundaryType boundary = grid->walls ? DM_BOUNDARY_NONE : DM_BOUNDARY_PERIODIC;
  DMDALocalInfo        info;
  char                 options[1024];
  va_list              arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(options, sizeof(options), format, arguments);
  va_end(arguments);
  PetscCall(SetOptions("-ts_type rmprk -ts_max_time %g -ts_exact_final_time matchstep -ts_adapt_type none %s", Serial() ? 1 : 0.25, options));
  PetscCall(DMDACreate(PETSC_COMM_WORLD, &grid->dm));
  PetscCall(DMSetDimension(grid->dm, grid->dim));
  PetscCall(DMDASetSizes(grid->dm, grid->n, grid->dim > 1 ? grid->n : 1, grid->dim > 2 ? grid->n : 1));
  PetscCall(DMDASetBoundaryType(grid->dm, boundary, grid->dim > 1 ? boundary : DM_BOUNDARY_NONE, grid->dim > 2 ? boundary : DM_BOUNDARY_NONE));
  PetscCall(DMDASetDof(grid->dm, REFINED_DOF));
  PetscCall(DMDASetStencilType(grid->dm, grid->box ? DMDA_STENCIL_BOX : DMDA_STENCIL_STAR));
  PetscCall(DMDASetStencilWidth(grid->dm, Radius(grid)));
  PetscCall(DMSetUp(grid->dm));
  PetscCall(DMDAGetLocalInfo(grid->dm, &info));
  PetscCall(CreateVectors(grid, &info));
  if (grid->partition >= REFINED_SETS) PetscCall(CreateZones(grid, &info));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &grid->ts));
  PetscCall(RefinedDescribe(grid, grid->ts));
  PetscCall(TSSetTimeStep(grid->ts, REFINED_STEP));
  if (grid->ratio > 3) PetscCall(TSRMPRKSetRatio(grid->ts, grid->ratio));
  PetscCall(TSSetFromOptions(grid->ts));
  grid->evaluations = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedDestroy(Refined *grid)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&grid->ts));
  for (PetscInt z = 0; z < 2 * grid->levels; z++) PetscCall(ISDestroy(&grid->zones[z].is));
  PetscCall(VecDestroy(&grid->U));
  PetscCall(VecDestroy(&grid->volumes));
  PetscCall(VecDestroy(&grid->scales));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Totals(const Refined *grid, PetscReal totals[2])
{
  Vec W;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(grid->U, &W));
  PetscCall(VecPointwiseMult(W, grid->volumes, grid->U));
  PetscCall(VecDotRealPart(grid->volumes, grid->U, &totals[0]));
  PetscCall(VecDotRealPart(W, grid->U, &totals[1]));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedSolve(Refined *grid, PetscReal *mass, PetscReal *entropy)
{
  PetscReal before[2] = {0, 0}, after[2] = {0, 0};

  PetscFunctionBeginUser;
  PetscCall(Totals(grid, before));
  PetscCall(TSSolve(grid->ts, grid->U));
  PetscCall(Totals(grid, after));
  if (mass) *mass = after[0] / before[0] - 1;
  if (entropy) *entropy = after[1] / before[1] - 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedCompare(Refined one, const char options[], Refined other, const char others[], PetscReal *distance)
{
  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&one, "%s", options));
  PetscCall(TSSolve(one.ts, one.U));
  PetscCall(RefinedCreate(&other, "%s", others));
  PetscCall(TSSolve(other.ts, other.U));
  PetscCall(Distance(one.U, other.U, distance));
  PetscCall(RefinedDestroy(&one));
  PetscCall(RefinedDestroy(&other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefinedOrder(Refined grid, const char options[], PetscReal h, PetscReal *order)
{
  Refined   exact = grid;
  PetscReal error[2];

  PetscFunctionBeginUser;
  exact.viscosity += exact.stiffness;
  exact.stiffness = 0;
  PetscCall(RefinedCreate(&exact, "-ts_type rk -ts_rk_type 4 -ts_dt %.17g", (double)h / 4));
  PetscCall(TSSolve(exact.ts, exact.U));
  for (int k = 0; k < 2; k++) {
    PetscCall(RefinedCreate(&grid, "%s -ts_dt %.17g", options, (double)h / (1 << k)));
    PetscCall(TSSolve(grid.ts, grid.U));
    PetscCall(Distance(grid.U, exact.U, &error[k]));
    PetscCall(RefinedDestroy(&grid));
  }
  PetscCall(RefinedDestroy(&exact));
  *order = PetscLog2Real(error[0] / error[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
