/* Finds the least root. A cell is solved for only if it breaks its inequality at the least root so far, so the order of the cells does not matter. */
#include "correct/local.h"
#include "kernels/compensated.h"

#define TOLERANCE_ERRORS 16                   /* the rounding errors that a residual may have */
#define UNDERFLOW        (4 / PETSC_MAX_REAL) /* about the smallest normal number, for the tails into a state of 0 */
#define MAX_NEWTON_STEPS 50

enum {
  SUM_OLD,
  SUM_CHANGE,
  SUM_FIRST_SLOPE,
  SUM_LAST_SLOPE,
  SUM_TOLERANCE,
  NSUMS
};

/* Some cells in a row. Each has its part of each sum. */
typedef struct {
  PetscInt         first, n;
  const PetscReal *e;
  PetscReal        part[NSUMS][CELLS_AT_ONCE];
  PetscReal        at;      /* the gamma of the samples */
  CellSamples      samples; /* of a pointwise entropy */
} Batch;

static PetscReal Tolerance(PetscReal size)
{
  return TOLERANCE_ERRORS * PETSC_MACHINE_EPSILON * size + UNDERFLOW;
}

static void MeasureQuadratic(const Cells *cells, Batch *batch)
{
  CellLines lines;

  CellsLine(cells, batch->first, batch->n, &lines);
  for (PetscInt k = 0; k < batch->n; k++) {
    const PetscReal change = lines.ud[k] + lines.dd[k] / 2;

    batch->part[SUM_OLD][k]         = lines.uu[k] / 2;
    batch->part[SUM_CHANGE][k]      = change;
    batch->part[SUM_FIRST_SLOPE][k] = lines.ud[k];
    batch->part[SUM_LAST_SLOPE][k]  = lines.ud[k] + lines.dd[k];
    batch->part[SUM_TOLERANCE][k]   = Tolerance(3 * (lines.uu[k] + change)); /* eta + eta' x = 3 eta, at both ends */
  }
}

static PetscErrorCode MeasurePointwise(const Cells *cells, Batch *batch)
{
  const CellSamples *end = &batch->samples;
  CellSamples        start;

  PetscFunctionBeginHot;
  PetscCall(CellsSample(cells, batch->first, batch->n, 0, &start));
  PetscCall(CellsSample(cells, batch->first, batch->n, 1, &batch->samples));
  batch->at = 1;
  for (PetscInt k = 0; k < batch->n; k++) {
    batch->part[SUM_OLD][k]         = start.value[k];
    batch->part[SUM_CHANGE][k]      = end->value[k] - start.value[k];
    batch->part[SUM_FIRST_SLOPE][k] = start.derivative[k];
    batch->part[SUM_LAST_SLOPE][k]  = end->derivative[k];
    batch->part[SUM_TOLERANCE][k]   = Tolerance(start.size[k] + end->size[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From 1, Newton's method falls monotonically to the root of a convex residual. root returns 0 if it passes the lower bound, or does not fall. */
static PetscErrorCode Newton(const Cells *cells, const Batch *batch, PetscInt k, PetscReal lower, PetscReal *root)
{
  const PetscReal e     = batch->e[k];
  PetscReal       gamma = 1, r = batch->part[SUM_CHANGE][k] - e, derivative = batch->part[SUM_LAST_SLOPE][k] - e;
  CellSamples     cell;

  PetscFunctionBeginHot;
  *root = 0;
  for (int step = 0; step < MAX_NEWTON_STEPS && derivative > 0 && *root == 0; step++) {
    gamma -= r / derivative;
    if (!(gamma >= lower)) break;
    PetscCall(CellsSample(cells, batch->first + k, 1, gamma, &cell));
    r          = (cell.value[0] - batch->part[SUM_OLD][k]) - gamma * e;
    derivative = cell.derivative[0] - e;
    if (r <= batch->part[SUM_TOLERANCE][k]) *root = gamma;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The root of a cell that breaks its inequality at 1. Any number from least on stands for a root that is not below that. */
static PetscErrorCode FindRoot(const Cells *cells, Batch *batch, PetscInt k, PetscReal lower, PetscReal least, PetscReal *root)
{
  const PetscReal slack = batch->e[k] - batch->part[SUM_FIRST_SLOPE][k]; /* -r'(0) */

  PetscFunctionBeginHot;
  *root = 0;
  if (!(slack > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  if (cells->eta->ops->quadratic) {
    *root = slack / (batch->part[SUM_CHANGE][k] - batch->part[SUM_FIRST_SLOPE][k]);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (batch->at == 1 && least < 1) { /* once for all the cells, most of which it settles */
    PetscCall(CellsSample(cells, batch->first, batch->n, least, &batch->samples));
    batch->at = least;
  }
  *root = batch->at;
  if (!(batch->samples.value[k] - batch->part[SUM_OLD][k] <= batch->at * batch->e[k])) PetscCall(Newton(cells, batch, k, lower, root));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Count(Violations *violations, PetscReal excess)
{
  violations->count++;
  violations->excess = PetscMax(violations->excess, excess);
}

static PetscErrorCode Scan(const Cells *cells, Batch *batch, PetscReal lower, PetscReal *least, LocalRoots *roots)
{
  PetscFunctionBeginHot;
  for (PetscInt k = 0; k < batch->n; k++) {
    const PetscReal r = batch->part[SUM_CHANGE][k] - batch->e[k];
    PetscReal       root;

    if (r <= batch->part[SUM_TOLERANCE][k] && r >= PETSC_MIN_REAL) continue;
    if (!(r > 0 && r <= PETSC_MAX_REAL)) {
      roots->broken++;
      continue;
    }
    Count(&roots->plain, r);
    PetscCall(FindRoot(cells, batch, k, lower, *least, &root));
    if (root >= lower) *least = PetscMin(*least, root);
    else Count(&roots->unmet, r);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LocalSolve(Cells *cells, const Candidate *candidate, const PetscReal e[], PetscReal lower, Reduction *reduction, LocalRoots *roots)
{
  PetscReal *const sums[]       = {&roots->old,      &roots->change,      &roots->slope[0],    &roots->slope[1],
                                   &roots->rounding, &roots->plain.count, &roots->unmet.count, &roots->broken};
  PetscReal *const maxima[]     = {&roots->cut, &roots->plain.excess, &roots->unmet.excess};
  Compensated      total[NSUMS] = {{0, 0}};
  PetscReal        least        = 1;
  Batch            batch;

  PetscFunctionBegin;
  *roots = (LocalRoots){.cut = 0};
  PetscCall(CellsOpen(cells, candidate->old, candidate->U));
  for (batch.first = 0; batch.first < cells->n; batch.first += CELLS_AT_ONCE) {
    batch.n = PetscMin(CELLS_AT_ONCE, cells->n - batch.first);
    batch.e = e + batch.first;
    if (cells->eta->ops->quadratic) MeasureQuadratic(cells, &batch);
    else PetscCall(MeasurePointwise(cells, &batch));
    PetscCall(Scan(cells, &batch, lower, &least, roots));
    for (int i = 0; i < NSUMS; i++) {
      PetscReal sum[2];

      cells->eta->space->kernels->sum(batch.n, batch.part[i], sum);
      CompensatedAdd(&total[i], sum[0]);
    }
  }
  PetscCall(CellsClose(cells));
  roots->cut = 1 - least;
  PetscCall(WeightsQueueVerdict(&cells->eta->weights, reduction));
  for (int i = 0; i < NSUMS; i++) *sums[i] = CompensatedTotal(total[i]);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sums); i++) PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, sums[i]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(maxima); i++) PetscCall(ReductionAdd(reduction, REDUCE_MAX, 1, maxima[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hermite's cubic */
PetscReal LocalChange(const LocalRoots *roots, PetscReal gamma)
{
  const PetscReal rest = 1 - gamma;

  return gamma * (gamma * (3 - 2 * gamma) * roots->change + rest * (rest * roots->slope[0] - gamma * roots->slope[1]));
}
