/* The discretisation in space. Functions take differences of fluxes, which keeps the mass to rounding. */
#include "advdiff.h"

/* The flux from cell k to cell k + 1, with diffusion delta / dx. */
static inline PetscScalar Flux(const PetscReal c[3], PetscReal diffusion, const PetscScalar omega[], const PetscScalar u[], PetscInt k)
{
  return c[0] * omega[k - 1] * u[k - 1] + c[1] * omega[k] * u[k] + c[2] * omega[k + 1] * u[k + 1] - diffusion * (u[k + 1] - u[k]);
}

/* F = the RHS on the given cells, or on all of this rank's if that is NULL. */
static PetscErrorCode Evaluate(const AdvDiff *problem, IS cells, Vec U, Vec F)
{
  const PetscReal diffusion = problem->implicit ? 0 : problem->delta * problem->cells;
  const PetscInt *list      = NULL;
  PetscScalar    *u, *omega, *f;
  PetscInt        first, n;
  Vec             local;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, NULL));
  PetscCall(VecGetLocalSize(F, &n));
  PetscCall(DMGetLocalVector(problem->dm, &local));
  PetscCall(DMGlobalToLocal(problem->dm, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(problem->dm, local, &u));
  PetscCall(DMDAVecGetArrayRead(problem->dm, problem->omega, &omega));
  PetscCall(VecGetArrayWrite(F, &f));
  if (cells) PetscCall(ISGetIndices(cells, &list));
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt k = list ? list[i] : first + i;

    f[i] = (Flux(problem->flux, diffusion, omega, u, k - 1) - Flux(problem->flux, diffusion, omega, u, k)) * (PetscReal)problem->cells;
  }
  if (cells) PetscCall(ISRestoreIndices(cells, &list));
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(DMDAVecRestoreArrayRead(problem->dm, problem->omega, &omega));
  PetscCall(DMDAVecRestoreArrayRead(problem->dm, local, &u));
  PetscCall(DMRestoreLocalVector(problem->dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffRHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  return Evaluate((const AdvDiff *)ctx, NULL, U, F);
}

PetscErrorCode AdvDiffZoneFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *zone)
{
  return Evaluate(((const AdvDiffZone *)zone)->problem, ((const AdvDiffZone *)zone)->cells, U, F);
}

/* Multigrid calls the functions below on its coarse grids too. Its restriction adds up the cells that it merges, so their equations are scaled to match. */
static PetscErrorCode GetGrid(TS ts, const AdvDiff *problem, DMDALocalInfo *grid, PetscReal *merged)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, grid));
  *merged = (PetscReal)problem->cells / grid->mx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffIFunction(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  const AdvDiff *problem = (const AdvDiff *)ctx;
  DMDALocalInfo  grid;
  PetscScalar   *u, *udot, *f;
  PetscReal      merged = 1, diffusion;
  Vec            local;

  PetscFunctionBeginUser;
  PetscCall(GetGrid(ts, problem, &grid, &merged));
  diffusion = problem->delta * grid.mx * grid.mx;
  PetscCall(DMGetLocalVector(grid.da, &local));
  PetscCall(DMGlobalToLocal(grid.da, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(grid.da, local, &u));
  PetscCall(DMDAVecGetArrayRead(grid.da, Udot, &udot));
  PetscCall(DMDAVecGetArray(grid.da, F, &f));
  for (PetscInt k = grid.xs; k < grid.xs + grid.xm; k++) f[k] = merged * (udot[k] - diffusion * ((u[k + 1] - u[k]) - (u[k] - u[k - 1])));
  PetscCall(DMDAVecRestoreArray(grid.da, F, &f));
  PetscCall(DMDAVecRestoreArrayRead(grid.da, Udot, &udot));
  PetscCall(DMDAVecRestoreArrayRead(grid.da, local, &u));
  PetscCall(DMRestoreLocalVector(grid.da, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AdvDiffStencil(const AdvDiff *problem, PetscBool advection, PetscInt n, PetscInt k, PetscScalar row[2 * ADVDIFF_RADIUS + 1])
{
  const PetscReal *c = problem->flux, advective[] = {c[0], c[1] - c[0], c[2] - c[1], -c[2], 0}, diffusive[] = {0, 1, -2, 1, 0};

  for (PetscInt j = 0; j <= 2 * ADVDIFF_RADIUS; j++) {
    row[j] = problem->delta * n * n * diffusive[j];
    if (advection) row[j] += n * advective[j] * AdvDiffSpeed(problem, (k + j - ADVDIFF_RADIUS + (PetscReal)0.5) / n);
  }
}

/* P = shift + sign times the operator */
static PetscErrorCode Assemble(TS ts, const AdvDiff *problem, PetscBool advection, PetscReal shift, PetscReal sign, Mat A, Mat P)
{
  DMDALocalInfo grid;
  PetscReal     merged = 1;

  PetscFunctionBeginUser;
  PetscCall(GetGrid(ts, problem, &grid, &merged));
  for (PetscInt k = grid.xs; k < grid.xs + grid.xm; k++) {
    PetscScalar row[2 * ADVDIFF_RADIUS + 1];
    MatStencil  columns[2 * ADVDIFF_RADIUS + 1];

    AdvDiffStencil(problem, advection, grid.mx, k, row);
    for (PetscInt j = 0; j <= 2 * ADVDIFF_RADIUS; j++) {
      columns[j] = (MatStencil){.i = k + j - ADVDIFF_RADIUS};
      row[j]     = merged * (sign * row[j] + (j == ADVDIFF_RADIUS ? shift : 0));
    }
    PetscCall(MatSetValuesStencil(P, 1, &columns[ADVDIFF_RADIUS], 2 * ADVDIFF_RADIUS + 1, columns, row, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  if (A != P) {
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffRHSJacobian(TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Mat A, Mat P, void *ctx)
{
  return Assemble(ts, (const AdvDiff *)ctx, PETSC_TRUE, 0, 1, A, P);
}

PetscErrorCode AdvDiffIJacobian(TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, Mat A, Mat P, void *ctx)
{
  return Assemble(ts, (const AdvDiff *)ctx, PETSC_FALSE, shift, -1, A, P);
}
