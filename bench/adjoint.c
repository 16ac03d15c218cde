/* The backward sweep of rrk over that of rk, for a quadratic entropy. requires: real
   The problem is periodic Burgers by a three-point flux, whose right-hand side and Jacobian are about as cheap as they come. */
#include "support/bench.h"
#include <petscdmda.h>
#include <time.h>

#define STEPS  16
#define ROUNDS 9
#define TARGET 1.5

typedef struct {
  const char *name, *tableau, *ours; /* ours are options for rrk alone */
  PetscBool   matrixfree;            /* the transposed Jacobian is applied by its stencil, in place of an assembled matrix */
} Sweep;

/* One contender. For a shell matrix, state is the ghosted point of linearisation. */
typedef struct {
  TS  ts;
  DM  dm;
  Vec U, lambda, state;
} Problem;

static PetscErrorCode RHSFunction(DMDALocalInfo *grid, PETSC_UNUSED PetscReal t, void *states, void *slopes, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;
  PetscScalar       *f = (PetscScalar *)slopes;

  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) f[i] = (u[i - 1] - u[i + 1]) * (u[i - 1] + u[i] + u[i + 1]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Assemble(DMDALocalInfo *grid, PETSC_UNUSED PetscReal t, void *states, PETSC_UNUSED Mat A, Mat J, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u = (const PetscScalar *)states;

  PetscFunctionBeginUser;
  for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
    const MatStencil  columns[] = {{.i = i - 1}, {.i = i}, {.i = i + 1}};
    const PetscScalar row[]     = {2 * u[i - 1] + u[i], u[i - 1] - u[i + 1], -u[i] - 2 * u[i + 1]};

    PetscCall(MatSetValuesStencil(J, 1, &columns[1], 3, columns, row, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepState(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, PETSC_UNUSED Mat A, PETSC_UNUSED Mat P, void *ctx)
{
  const Problem *problem = (const Problem *)ctx;

  return DMGlobalToLocal(problem->dm, U, INSERT_VALUES, problem->state);
}

static PetscErrorCode MultTranspose(Mat J, Vec X, Vec Y)
{
  const PetscScalar *u, *x;
  PetscScalar       *y;
  DMDALocalInfo      grid;
  Problem           *problem;
  Vec                ghosted;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(J, &problem));
  PetscCall(DMDAGetLocalInfo(problem->dm, &grid));
  PetscCall(DMGetLocalVector(problem->dm, &ghosted));
  PetscCall(DMGlobalToLocal(problem->dm, X, INSERT_VALUES, ghosted));
  PetscCall(DMDAVecGetArrayRead(problem->dm, problem->state, &u));
  PetscCall(DMDAVecGetArrayRead(problem->dm, ghosted, &x));
  PetscCall(DMDAVecGetArrayWrite(problem->dm, Y, &y));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++)
    y[i] = (2 * u[i] + u[i + 1]) * x[i + 1] + (u[i - 1] - u[i + 1]) * x[i] - (u[i - 1] + 2 * u[i]) * x[i - 1];
  PetscCall(DMDAVecRestoreArrayWrite(problem->dm, Y, &y));
  PetscCall(DMDAVecRestoreArrayRead(problem->dm, ghosted, &x));
  PetscCall(DMDAVecRestoreArrayRead(problem->dm, problem->state, &u));
  PetscCall(DMRestoreLocalVector(problem->dm, &ghosted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetShell(Problem *problem)
{
  PetscInt n;
  Mat      J;

  PetscFunctionBeginUser;
  PetscCall(DMCreateLocalVector(problem->dm, &problem->state));
  PetscCall(VecGetLocalSize(problem->U, &n));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, n, n, PETSC_DETERMINE, PETSC_DETERMINE, problem, &J));
  PetscCall(MatShellSetOperation(J, MATOP_MULT_TRANSPOSE, (void (*)(void))MultTranspose));
  PetscCall(TSSetRHSJacobian(problem->ts, J, J, KeepState, problem));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(const Sweep *sweep, PetscInt size, const char type[], Problem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions(
    "-ts_type %s -ts_adapt_type none -ts_max_steps %d -ts_exact_final_time stepover -ts_save_trajectory -ts_trajectory_type memory -ts_rk_type %s %s", type,
    STEPS, sweep->tableau, strcmp(type, TSRRK) ? "" : sweep->ours));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, size, 1, 1, NULL, &problem->dm));
  PetscCall(DMSetUp(problem->dm));
  PetscCall(DMCreateGlobalVector(problem->dm, &problem->U));
  PetscCall(VecDuplicate(problem->U, &problem->lambda));
  PetscCall(DMDATSSetRHSFunctionLocal(problem->dm, INSERT_VALUES, RHSFunction, NULL));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &problem->ts));
  PetscCall(TSSetDM(problem->ts, problem->dm));
  PetscCall(TSSetSolution(problem->ts, problem->U));
  PetscCall(TSSetMaxTime(problem->ts, STEPS));
  PetscCall(sweep->matrixfree ? SetShell(problem) : DMDATSSetRHSJacobianLocal(problem->dm, Assemble, NULL));
  PetscCall(TSSetFromOptions(problem->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Problem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&problem->ts));
  PetscCall(VecDestroy(&problem->U));
  PetscCall(VecDestroy(&problem->lambda));
  PetscCall(VecDestroy(&problem->state));
  PetscCall(DMDestroy(&problem->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Runs forward from a rough state, so that every step has a gamma, and times the way back by the process's own clock. */
static PetscErrorCode Round(Problem *problem, double *seconds)
{
  clock_t before;

  PetscFunctionBeginUser;
  PetscCall(VecSetRandom(problem->U, NULL));
  PetscCall(TSSetTime(problem->ts, 0));
  PetscCall(TSSetStepNumber(problem->ts, 0));
  PetscCall(TSSetTimeStep(problem->ts, 0.05));
  PetscCall(TSSolve(problem->ts, NULL));
  PetscCall(VecCopy(problem->U, problem->lambda));
  PetscCall(TSSetCostGradients(problem->ts, 1, &problem->lambda, NULL));
  before = clock();
  PetscCall(TSAdjointSolve(problem->ts));
  *seconds = (double)(clock() - before) / CLOCKS_PER_SEC;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The row has the columns of BenchCompare(), with 0 for those that a sweep does not have. The first round is not counted. */
static PetscErrorCode Compare(const Sweep *sweep, PetscInt size)
{
  Problem   problem[2] = {{.ts = NULL}, {.ts = NULL}};
  PetscReal ratio[ROUNDS], cost[2][ROUNDS];

  PetscFunctionBeginUser;
  if (!BenchSelected(&(BenchCase){.name = sweep->name, .size = size})) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < 2; i++) PetscCall(Create(sweep, size, i ? TSRRK : TSRK, &problem[i]));
  for (int round = -1; round < ROUNDS; round++) {
    double seconds[2] = {0, 0};

    for (int i = 0; i < 2; i++) PetscCall(Round(&problem[i], &seconds[i]));
    if (round < 0) continue;
    for (int i = 0; i < 2; i++) cost[i][round] = (PetscReal)(1e9 * seconds[i] / STEPS / (double)size);
    ratio[round] = cost[1][round] / cost[0][round];
  }
  PetscCall(PetscSortReal(ROUNDS, ratio));
  for (int i = 0; i < 2; i++) {
    PetscCall(PetscSortReal(ROUNDS, cost[i]));
    PetscCall(Destroy(&problem[i]));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "ratio\t%s\t%" PetscInt_FMT "\t1\t%d\t%g\t0\t%g\t%g\t%g\t%g\t%g\t0\t0\t0\t0\t0\t0\n", sweep->name, size, 1, TARGET,
                        (double)ratio[ROUNDS / 4], (double)ratio[ROUNDS / 2], (double)ratio[ROUNDS - 1 - ROUNDS / 4], (double)cost[0][ROUNDS / 2],
                        (double)cost[1][ROUNDS / 2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscInt sizes[]  = {4000, 40000};
  const Sweep    sweeps[] = {
       {"Adjoint sweep, `4`", "4", "", PETSC_FALSE},
       {"Adjoint sweep, `3bs`", "3bs", "", PETSC_FALSE},
       {"Adjoint sweep, `4`, matrix-free", "4", "", PETSC_TRUE},
       {"Adjoint sweep, `4`, matrix-free, declared autonomous", "4", "-ts_relax_autonomous", PETSC_TRUE},
       {"Adjoint sweep, `4`, matrix-free, frozen", "4", "-ts_relax_sensitivity frozen", PETSC_TRUE},
  };

  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sweeps); i++)
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(sizes); j++) PetscCall(Compare(&sweeps[i], sizes[j]));
  return BenchEnd();
}
