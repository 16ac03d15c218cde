#include "operators.h"

#define MAX_POINTS 7  /* in a row */
#define REACH      32 /* The weights tend to h by a factor of 15 or more per cell, so that this far from an end they are h in any precision. */

typedef struct {
  PetscInt    n, column[MAX_POINTS];
  PetscScalar weight[MAX_POINTS]; /* for h = 1 */
} Row;

static PetscInt Size(const MimeticGrid *grid, MimeticPlace place)
{
  return grid->cells + (grid->periodic ? 0 : place == MIMETIC_NODES ? 1 : 2);
}

/* In half cells from the left end, which makes it a whole number. A periodic grid goes on beyond its ends. */
static PetscInt Position(const MimeticGrid *grid, MimeticPlace place, PetscInt i)
{
  if (place == MIMETIC_NODES) return 2 * i;
  return grid->periodic ? 2 * i + 1 : PetscClipInterval(2 * i - 1, 0, 2 * grid->cells);
}

PetscReal MimeticCoordinate(const MimeticGrid *grid, MimeticPlace place, PetscInt i)
{
  return grid->left + (grid->right - grid->left) * Position(grid, place, i) / (2 * grid->cells);
}

/* The value or the slope at 0 of the polynomial that is 1 at x[j] and 0 at the other points. These weights solve the Vandermonde system.
   All the products are exact, so each weight is the right fraction, rounded once. */
static PetscReal Lagrange(PetscInt n, const PetscReal x[], PetscInt j, PetscBool derivative)
{
  PetscReal value = 1, slope = 0, denominator = 1;

  for (PetscInt m = 0; m < n; m++) {
    if (m == j) continue;
    slope = value - x[m] * slope;
    value *= -x[m];
    denominator *= x[j] - x[m];
  }
  return (derivative ? slope : value) / denominator;
}

/* Row i uses the points centred on its own if they all exist, and otherwise the order + 1 points nearest to that end. */
static Row DeriveRow(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, PetscBool derivative, PetscInt i)
{
  const PetscInt size = Size(grid, from), target = Position(grid, to, i);
  const PetscInt radius = from == to ? grid->order : grid->order - 1;
  PetscReal      x[MAX_POINTS];
  PetscInt       first;
  Row            row = {.n = grid->order + 1};

  if (!grid->periodic && derivative && to == MIMETIC_SCALARS && (i == 0 || i == grid->cells + 1)) return (Row){.n = 0}; /* for boundary conditions */
  if (!grid->periodic && target - radius < 0) first = 0;
  else if (!grid->periodic && target + radius > 2 * grid->cells) first = size - row.n;
  else {
    row.n = radius + 1;
    first = 1 + (target - radius - Position(grid, from, 1)) / 2;
  }
  for (PetscInt j = 0; j < row.n; j++) x[j] = (PetscReal)(Position(grid, from, first + j) - target) / 2;
  for (PetscInt j = 0; j < row.n; j++) {
    row.column[j] = (first + j + size) % size;
    row.weight[j] = Lagrange(row.n, x, j, derivative);
  }
  return row;
}

static PetscErrorCode CreateOperator(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, PetscBool derivative, Mat *A)
{
  PetscInt rows, columns, start, end;

  PetscFunctionBeginUser;
  PetscCall(DMStagGetEntries(grid->dm[to], &rows));
  PetscCall(DMStagGetEntries(grid->dm[from], &columns));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)grid->dm[to]), rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, MAX_POINTS, NULL, MAX_POINTS, NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const Row row = DeriveRow(grid, from, to, derivative, i);

    PetscCall(MatSetValues(*A, 1, &i, row.n, row.column, row.weight, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  if (derivative) PetscCall(MatScale(*A, 1 / grid->h));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticCreateDerivative(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, Mat *A)
{
  return CreateOperator(grid, from, to, PETSC_TRUE, A);
}

PetscErrorCode MimeticCreateInterpolant(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, Mat *A)
{
  return CreateOperator(grid, from, to, PETSC_FALSE, A);
}

/* Solves G^T p = (-1, 0, ..., 0, 1), or the same for D and q, on this rank alone and for h = 1. The last equation follows from the others. */
static PetscErrorCode SolveWeights(const MimeticGrid *grid, MimeticPlace place, PetscScalar weights[])
{
  const MimeticPlace from = place == MIMETIC_NODES ? MIMETIC_SCALARS : MIMETIC_NODES;
  const PetscInt     skip = place == MIMETIC_SCALARS, n = Size(grid, place) - 2 * skip; /* the ends have no q */
  Mat                A;
  Vec                B, W;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, n, n, NULL, &A));
  for (PetscInt i = 0; i < n; i++) {
    const Row row = DeriveRow(grid, from, place, PETSC_TRUE, i + skip);

    for (PetscInt j = 0; j < row.n; j++)
      if (row.column[j] < n) PetscCall(MatSetValues(A, 1, &row.column[j], 1, &i, &row.weight[j], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, weights + skip, &W));
  PetscCall(VecDuplicate(W, &B));
  PetscCall(VecSetValue(B, 0, -1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(B));
  PetscCall(VecAssemblyEnd(B));
  PetscCall(MatLUFactor(A, NULL, NULL, NULL));
  PetscCall(MatSolve(A, B, W));
  PetscCall(VecDestroy(&W));
  PetscCall(VecDestroy(&B));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticCreateWeights(const MimeticGrid *grid, MimeticPlace place, Vec *W)
{
  const MimeticGrid model                  = {.order = grid->order, .cells = PetscMin(grid->cells, 2 * REACH)}; /* has the same weights near its ends */
  PetscScalar       weights[2 * REACH + 2] = {0}, *w;
  PetscInt          start, end;

  PetscFunctionBeginUser;
  if (!grid->periodic) PetscCall(SolveWeights(&model, place, weights));
  PetscCall(DMCreateGlobalVector(grid->dm[place], W));
  PetscCall(VecGetOwnershipRange(*W, &start, &end));
  PetscCall(VecGetArrayWrite(*W, &w));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt distance = PetscMin(i, Size(grid, place) - 1 - i);

    w[i - start] = grid->h * (grid->periodic || distance > REACH ? 1 : weights[distance]);
  }
  PetscCall(VecRestoreArrayWrite(*W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The matrices do all the communication, so the DMs need no ghost points. */
PetscErrorCode MimeticGridSetUp(MPI_Comm comm, MimeticGrid *grid)
{
  const DMBoundaryType boundary = grid->periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  const PetscInt      *cells;
  PetscInt            *scalars, fewest;
  PetscMPIInt          ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(grid->order == 2 || grid->order == 4 || grid->order == 6, comm, PETSC_ERR_USER_INPUT,
             "There are no mimetic operators of order %" PetscInt_FMT " here. Use -order 2, 4 or 6", grid->order);
  fewest = PetscMax(2 * grid->order + 1, ranks);
  PetscCheck(grid->cells >= ranks, comm, PETSC_ERR_USER_INPUT, "%" PetscInt_FMT " cells are too few for %d ranks. Use -cells %" PetscInt_FMT " or more",
             grid->cells, ranks, fewest);
  PetscCheck(grid->cells >= fewest, comm, PETSC_ERR_USER_INPUT,
             "%" PetscInt_FMT " cells are too few for order %" PetscInt_FMT ". Use -cells %" PetscInt_FMT " or more", grid->cells, grid->order, fewest);
  grid->h = (grid->right - grid->left) / grid->cells;

  PetscCall(DMStagCreate1d(comm, boundary, grid->cells, 1, 0, DMSTAG_STENCIL_NONE, 0, NULL, &grid->dm[MIMETIC_NODES]));
  PetscCall(DMSetUp(grid->dm[MIMETIC_NODES]));
  PetscCall(DMStagGetOwnershipRanges(grid->dm[MIMETIC_NODES], &cells, NULL, NULL));
  PetscCall(PetscMalloc1(ranks, &scalars));
  for (PetscMPIInt r = 0; r < ranks; r++) scalars[r] = cells[r] + (grid->periodic ? 0 : (r == 0) + (r == ranks - 1));
  PetscCall(DMStagCreate1d(comm, boundary, Size(grid, MIMETIC_SCALARS), 0, 1, DMSTAG_STENCIL_NONE, 0, scalars, &grid->dm[MIMETIC_SCALARS]));
  PetscCall(DMSetUp(grid->dm[MIMETIC_SCALARS]));
  PetscCall(PetscFree(scalars));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MimeticGridReset(MimeticGrid *grid)
{
  PetscFunctionBeginUser;
  PetscCall(DMDestroy(&grid->dm[MIMETIC_NODES]));
  PetscCall(DMDestroy(&grid->dm[MIMETIC_SCALARS]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
