/* A template for optimisation through a relaxed run. Nothing in it is special to relaxation but the type. requires: real */
static const char help[] = "Recovers the initial state of Burgers' equation from its final state, with TAO and the adjoint of a relaxed run.\n"
                           "Try -tao_monitor, -tao_test_gradient and -ts_relax_sensitivity frozen.\n\n";

#include <petscdmda.h>
#include <petscrelax.h>
#include <petsctao.h>

typedef struct {
  TS        ts;
  PetscReal dt, dx;
  Vec       U, lambda, observed;
} Problem;

/* u_t + (u^2 / 2)_x = 0 on a periodic grid, by the flux (l^2 + l r + r^2) / 6 that conserves the energy */
static PetscErrorCode RHSFunction(DMDALocalInfo *grid, PETSC_UNUSED PetscReal t, void *states, void *slopes, void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;
  PetscScalar       *f = (PetscScalar *)slopes;
  const PetscReal    k = 1 / (6 * ((const Problem *)ctx)->dx);

  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) f[i] = k * (u[i - 1] - u[i + 1]) * (u[i - 1] + u[i] + u[i + 1]);
  return PETSC_SUCCESS;
}

static PetscErrorCode RHSJacobian(DMDALocalInfo *grid, PETSC_UNUSED PetscReal t, void *states, PETSC_UNUSED Mat A, Mat J, void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;
  const PetscReal    k = 1 / (6 * ((const Problem *)ctx)->dx);

  PetscFunctionBeginUser;
  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
    const MatStencil  columns[] = {{.i = i - 1}, {.i = i}, {.i = i + 1}};
    const PetscScalar row[]     = {k * (2 * u[i - 1] + u[i]), k * (u[i - 1] - u[i + 1]), -k * (u[i] + 2 * u[i + 1])};

    PetscCall(MatSetValuesStencil(J, 1, &columns[1], 3, columns, row, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A hump of that height on a uniform stream */
static PetscErrorCode Hump(DM dm, PetscReal height, Vec U)
{
  DMDALocalInfo grid;
  PetscScalar  *u;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArray(dm, U, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) u[i] = 0.5 + height * PetscExpReal(-30 * PetscSqr(2 * (PetscReal)i / (PetscReal)grid.mx - 1));
  PetscCall(DMDAVecRestoreArray(dm, U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the final state in problem->U. */
static PetscErrorCode Run(const Problem *problem, Vec start)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(start, problem->U));
  PetscCall(TSSetTime(problem->ts, 0));
  PetscCall(TSSetStepNumber(problem->ts, 0));
  PetscCall(TSSetTimeStep(problem->ts, problem->dt));
  PetscCall(TSResetTrajectory(problem->ts));
  PetscCall(TSSolve(problem->ts, problem->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cost is |u(T) - observed|^2 / 2. The adjoint takes its gradient by u(T) back to that by u(0). */
static PetscErrorCode CostAndGradient(PETSC_UNUSED Tao tao, Vec start, PetscReal *cost, Vec gradient, void *ctx)
{
  Problem  *problem = (Problem *)ctx;
  PetscReal misfit;

  PetscFunctionBeginUser;
  PetscCall(Run(problem, start));
  PetscCall(VecWAXPY(problem->lambda, -1, problem->observed, problem->U));
  PetscCall(VecNorm(problem->lambda, NORM_2, &misfit));
  *cost = misfit * misfit / 2;
  PetscCall(TSSetCostGradients(problem->ts, 1, &problem->lambda, NULL));
  PetscCall(TSAdjointSolve(problem->ts));
  PetscCall(VecCopy(problem->lambda, gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProblemCreate(DM dm, Problem *problem)
{
  TSTrajectory trajectory;
  TSAdapt      adapt;
  PetscInt     cells;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(dm, &problem->U));
  PetscCall(VecDuplicate(problem->U, &problem->lambda));
  PetscCall(VecDuplicate(problem->U, &problem->observed));
  PetscCall(VecGetSize(problem->U, &cells));
  problem->dx = 2 / (PetscReal)cells;
  PetscCall(DMDATSSetRHSFunctionLocal(dm, INSERT_VALUES, RHSFunction, problem));
  PetscCall(DMDATSSetRHSJacobianLocal(dm, RHSJacobian, problem));

  PetscCall(TSCreate(PETSC_COMM_WORLD, &problem->ts));
  PetscCall(TSSetDM(problem->ts, dm));
  PetscCall(TSSetType(problem->ts, TSRRK));
  PetscCall(TSRKSetType(problem->ts, TSRK4));
  PetscCall(TSGetAdapt(problem->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE)); /* No adjoint differentiates an adaptor. */
  PetscCall(TSSetTimeStep(problem->ts, problem->dx / 2));
  PetscCall(TSSetMaxTime(problem->ts, 0.2));
  PetscCall(TSSetExactFinalTime(problem->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetSaveTrajectory(problem->ts));
  PetscCall(TSGetTrajectory(problem->ts, &trajectory));
  PetscCall(TSTrajectorySetType(trajectory, problem->ts, TSTRAJECTORYMEMORY));
  PetscCall(TSSetFromOptions(problem->ts));
  PetscCall(TSGetTimeStep(problem->ts, &problem->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recover(Problem *problem, Vec start)
{
  TaoConvergedReason reason;
  PetscInt           iterations;
  PetscReal          cost;
  Tao                tao;

  PetscFunctionBeginUser;
  PetscCall(TaoCreate(PETSC_COMM_WORLD, &tao));
  PetscCall(TaoSetType(tao, TAOLMVM));
  PetscCall(TaoSetSolution(tao, start));
  PetscCall(TaoSetObjectiveAndGradient(tao, NULL, CostAndGradient, problem));
  PetscCall(TaoSetTolerances(tao, 1e-6, 0, 0));
  PetscCall(TaoSetFromOptions(tao));
  PetscCall(TaoSolve(tao));
  PetscCall(TaoGetSolutionStatus(tao, &iterations, &cost, NULL, NULL, NULL, &reason));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\niterations: %" PetscInt_FMT "\ncost: %.3e\n", TaoConvergedReasons[reason], iterations, (double)cost));
  PetscCall(TaoDestroy(&tao));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Problem     problem;
  PetscInt    cells     = 128;
  PetscBool   showerror = PETSC_FALSE;
  PetscMPIInt ranks;
  PetscReal   error;
  DM          dm;
  Vec         truth, start;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Assimilation example", NULL);
  PetscCall(PetscOptionsInt("-cells", "Grid points", NULL, cells, &cells, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the distance from the true initial state", NULL, showerror, &showerror, NULL));
  PetscOptionsEnd();
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCheck(cells >= PetscMax(3, ranks), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%" PetscInt_FMT " cells are too few. Use -cells %d or more", cells,
             PetscMax(3, ranks));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, cells, 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(ProblemCreate(dm, &problem));

  PetscCall(VecDuplicate(problem.U, &truth));
  PetscCall(VecDuplicate(problem.U, &start));
  PetscCall(Hump(dm, 0.5, truth));
  PetscCall(Run(&problem, truth));
  PetscCall(VecCopy(problem.U, problem.observed));
  PetscCall(Hump(dm, 0.1, start));
  PetscCall(Recover(&problem, start));
  PetscCall(VecAXPY(start, -1, truth));
  PetscCall(VecNorm(start, NORM_2, &error));
  if (showerror) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)(error * PetscSqrtReal(problem.dx))));

  PetscCall(VecDestroy(&start));
  PetscCall(VecDestroy(&truth));
  PetscCall(VecDestroy(&problem.U));
  PetscCall(VecDestroy(&problem.lambda));
  PetscCall(VecDestroy(&problem.observed));
  PetscCall(TSDestroy(&problem.ts));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}
