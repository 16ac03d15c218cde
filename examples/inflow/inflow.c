#include "inflow.h"
#include <petscdmda.h>

#define LENGTH 3

static PetscReal Inflow(PetscReal t)
{
  return t > 0 ? PetscSinReal(PETSC_PI * t) : 0;
}

static PetscReal Spacing(const DMDALocalInfo *grid)
{
  return LENGTH / (PetscReal)(grid->mx - 1);
}

/* The operator's norm is the trapezoidal rule. */
static PetscReal Weight(const DMDALocalInfo *grid, PetscInt i)
{
  return i == 0 || i == grid->mx - 1 ? Spacing(grid) / 2 : Spacing(grid);
}

/* In flux form: the means between neighbours, the data at the inflow, and the last value at the outflow. */
static PetscErrorCode RHSLocal(DMDALocalInfo *grid, PetscReal t, void *states, void *slopes, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;
  PetscScalar       *f = (PetscScalar *)slopes;

  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
    const PetscScalar west = i == 0 ? Inflow(t) : (u[i - 1] + u[i]) / 2, east = i == grid->mx - 1 ? u[i] : (u[i] + u[i + 1]) / 2;

    f[i] = (west - east) / Weight(grid, i);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetEnergy(TS ts, DM dm)
{
  DMDALocalInfo grid;
  PetscScalar  *w;
  Vec           W;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMCreateGlobalVector(dm, &W));
  PetscCall(DMDAVecGetArray(dm, W, &w));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) w[i] = Weight(&grid, i);
  PetscCall(DMDAVecRestoreArray(dm, W, &w));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, W));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InflowCreateTS(MPI_Comm comm, PetscInt points, TS *ts)
{
  DMDALocalInfo grid;
  PetscMPIInt   ranks;
  DM            dm;
  Vec           U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(points >= PetscMax(3, ranks), comm, PETSC_ERR_USER_INPUT, "%" PetscInt_FMT " points are too few. Use -points %d or more", points,
             PetscMax(3, ranks));
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, points, 1, 1, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, LENGTH, 0, 0, 0, 0));
  PetscCall(DMDATSSetRHSFunctionLocal(dm, INSERT_VALUES, RHSLocal, NULL));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(VecZeroEntries(U));

  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(SetEnergy(*ts, dm));
  PetscCall(TSSetTimeStep(*ts, Spacing(&grid) / 5));
  PetscCall(TSSetMaxTime(*ts, 6));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InflowError(TS ts, PetscReal t, Vec U, PetscReal *error)
{
  DMDALocalInfo      grid;
  const PetscScalar *u;
  PetscReal          square = 0;
  DM                 dm;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArrayRead(dm, U, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++)
    square += Weight(&grid, i) * PetscSqr(PetscAbsScalar(u[i] - Inflow(t - (PetscReal)i * Spacing(&grid))));
  PetscCall(DMDAVecRestoreArrayRead(dm, U, &u));
  PetscCallMPI(MPI_Allreduce(&square, error, 1, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)ts)));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
