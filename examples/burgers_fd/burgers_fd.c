#include "burgers_fd.h"
#include <petscdmda.h>

static PetscScalar Flux(const BurgersFD *problem, PetscScalar left, PetscScalar right)
{
  const PetscScalar squares = left * left + right * right;

  return (problem->central ? squares / 4 : (squares + left * right) / 6) - problem->epsilon * (right - left);
}

static PetscErrorCode RHSLocal(DMDALocalInfo *grid, PETSC_UNUSED PetscReal t, void *states, void *slopes, void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;
  PetscScalar       *f = (PetscScalar *)slopes, west = Flux((const BurgersFD *)ctx, u[grid->xs - 1], u[grid->xs]);

  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
    const PetscScalar east = Flux((const BurgersFD *)ctx, u[i], u[i + 1]);

    f[i] = (west - east) * ((PetscReal)grid->mx / 2);
    west = east;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Start(DM dm, Vec U)
{
  DMDALocalInfo grid;
  PetscScalar  *u;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArray(dm, U, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) u[i] = PetscExpReal(-30 * PetscSqr(2 * (PetscReal)i / (PetscReal)grid.mx - 1));
  PetscCall(DMDAVecRestoreArray(dm, U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersFDCreateTS(MPI_Comm comm, BurgersFD *problem, TS *ts)
{
  PetscMPIInt ranks;
  PetscReal   dx;
  DM          dm;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(problem->cells >= PetscMax(3, ranks), comm, PETSC_ERR_USER_INPUT, "%" PetscInt_FMT " cells are too few. Use -cells %d or more", problem->cells,
             PetscMax(3, ranks));
  PetscCheck(problem->epsilon >= 0, comm, PETSC_ERR_USER_INPUT, "A negative dissipation is unstable. Use -epsilon 0 or more");
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, problem->cells, 1, 1, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, -1, 1, 0, 0, 0, 0));
  PetscCall(DMDATSSetRHSFunctionLocal(dm, INSERT_VALUES, RHSLocal, problem));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(VecGetSize(U, &problem->cells)); /* after -da_refine */
  PetscCall(Start(dm, U));

  dx = 2 / (PetscReal)problem->cells;
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSRelaxSetEntropyComponentWeights(*ts, 1, &dx));
  PetscCall(TSSetTimeStep(*ts, dx / 5));
  PetscCall(TSSetMaxTime(*ts, 0.25));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersFDTotals(TS ts, Vec U, PetscReal *mass, PetscReal *energy)
{
  PetscScalar mean;

  PetscFunctionBeginUser;
  PetscCall(VecMean(U, &mean));
  *mass = 2 * PetscRealPart(mean);
  PetscCall(TSRelaxComputeEntropy(ts, U, energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersFDError(TS ts, PetscReal t, Vec U, PetscReal *error, PetscReal *excess)
{
  PetscReal energy;
  PetscInt  cells;
  TS        accurate;
  DM        dm;
  Vec       E;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(VecGetSize(U, &cells));
  PetscCall(VecDuplicate(U, &E));
  PetscCall(Start(dm, E));
  PetscCall(TSCreate(PetscObjectComm((PetscObject)ts), &accurate));
  PetscCall(TSSetOptionsPrefix(accurate, "accurate_"));
  PetscCall(TSSetDM(accurate, dm));
  PetscCall(TSSetType(accurate, TSRK));
  PetscCall(TSRKSetType(accurate, TSRK8VR));
  PetscCall(TSSetTolerances(accurate, 500 * PETSC_MACHINE_EPSILON, NULL, 0, NULL));
  PetscCall(TSSetTimeStep(accurate, 1 / (PetscReal)(10 * cells)));
  PetscCall(TSSetMaxTime(accurate, t));
  PetscCall(TSSetExactFinalTime(accurate, TS_EXACTFINALTIME_MATCHSTEP));
  if (t > 0) PetscCall(TSSolve(accurate, E));
  PetscCall(TSDestroy(&accurate));

  PetscCall(TSRelaxComputeEntropy(ts, U, excess));
  PetscCall(TSRelaxComputeEntropy(ts, E, &energy));
  PetscCall(VecAXPY(E, -1, U));
  PetscCall(VecNorm(E, NORM_2, error));
  PetscCall(VecDestroy(&E));
  *excess -= energy;
  *error *= PetscSqrtReal(2 / (PetscReal)cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}
