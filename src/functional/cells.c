/* Sums over the entries of each cell. */
#include "functional/cells.h"
#include "functional/kinds.h"

/* Calls an inline function with the cell's size as its first argument. For the usual sizes that is a constant, and the compiler vectorises across cells. */
#define WITH_SIZE(size, function, ...) \
  do { \
    if ((size) == 1) function(1, __VA_ARGS__); \
    else if ((size) == 2) function(2, __VA_ARGS__); \
    else if ((size) == 4) function(4, __VA_ARGS__); \
    else function(size, __VA_ARGS__); \
  } while (0)

PetscErrorCode CellsSetUp(Cells *cells, Functional eta, PetscInt size)
{
  const Space space = eta->space;
  PetscBool   whole;

  PetscFunctionBegin;
  PetscCall(CellsReset(cells));
  PetscCheck(FunctionalAsStated(eta) == eta, space->comm, PETSC_ERR_SUP,
             "Local inequalities need a weight for each point, which an integral over finite elements does not have. Give lumped weights to "
             "TSRelaxSetEntropyWeights(), in place of -ts_relax_entropy_from_dm");
  PetscCheck(FunctionalTakesWeights(eta), space->comm, PETSC_ERR_SUP,
             "Local inequalities need an entropy that is a sum over cells, and a %s is not. State it with TSRelaxSetQuadraticEntropy() or "
             "TSRelaxSetPointwiseEntropy()",
             FunctionalKindName(eta));
  PetscCheck(space->N % size == 0, space->comm, PETSC_ERR_ARG_SIZ,
             "Cells of %" PetscInt_FMT " entries do not divide the solution, which has %" PetscInt_FMT ". Give the number of unknowns in one cell", size,
             space->N);
  PetscCheck(size % eta->nc == 0, space->comm, PETSC_ERR_ARG_SIZ,
             "A cell of %" PetscInt_FMT " entries is not a whole number of the entropy's points, which have %" PetscInt_FMT
             " components. Give the number of unknowns in one cell",
             size, eta->nc);
  PetscCall(ReductionAll(space->comm, (PetscBool)(space->n % size == 0), &whole));
  PetscCheck(whole, space->comm, PETSC_ERR_ARG_SIZ, "A cell of %" PetscInt_FMT " entries is split between ranks. Give each rank a whole number of cells", size);
  PetscCall(PetscMalloc2(KERNEL_RUN * eta->nc, &cells->x, KERNEL_RUN * eta->nc, &cells->gradient));
  cells->eta  = eta;
  cells->size = size;
  cells->n    = space->n / size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellsReset(Cells *cells)
{
  cells->eta = NULL;
  return PetscFree2(cells->x, cells->gradient);
}

PetscErrorCode CellsOpen(Cells *cells, Vec U, Vec V)
{
  PetscFunctionBegin;
  cells->U = U;
  cells->V = V;
  PetscCall(SpaceGetOptionalArray(cells->eta->weights.w, &cells->w));
  PetscCall(VecGetArrayRead(U, &cells->u));
  PetscCall(VecGetArrayRead(V, &cells->v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellsClose(Cells *cells)
{
  PetscFunctionBegin;
  PetscCall(VecRestoreArrayRead(cells->V, &cells->v));
  PetscCall(VecRestoreArrayRead(cells->U, &cells->u));
  PetscCall(SpaceRestoreOptionalArray(cells->eta->weights.w, &cells->w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscReal Product(PetscScalar x, PetscScalar y)
{
  return PetscRealPart(PetscConj(x) * y);
}

static inline void Lines(const PetscInt size, PetscInt n, const PetscScalar w[], const PetscScalar u[], const PetscScalar v[], CellLines *PETSC_RESTRICT lines)
{
  for (PetscInt k = 0; k < n; k++) {
    PetscReal uu = 0, ud = 0, dd = 0;

    for (PetscInt i = 0; i < size; i++) {
      const PetscScalar x = u[k * size + i], d = v[k * size + i] - x;
      const PetscReal   weight = w ? PetscRealPart(w[k * size + i]) : 1;

      uu += Product(weight * x, x);
      ud += Product(weight * x, d);
      dd += Product(weight * d, d);
    }
    lines->uu[k] = uu;
    lines->ud[k] = ud;
    lines->dd[k] = dd;
  }
}

void CellsLine(const Cells *cells, PetscInt first, PetscInt n, CellLines *lines)
{
  const PetscInt offset = first * cells->size;

  if (cells->w) WITH_SIZE(cells->size, Lines, n, cells->w + offset, cells->u + offset, cells->v + offset, lines);
  else WITH_SIZE(cells->size, Lines, n, NULL, cells->u + offset, cells->v + offset, lines);
}

static inline void AddProducts(const PetscInt size, PetscInt n, const PetscScalar w[], const PetscScalar y[], const PetscScalar f[], PetscReal weight,
                               PetscReal *PETSC_RESTRICT sum)
{
  for (PetscInt k = 0; k < n; k++) {
    PetscReal product = 0;

    for (PetscInt i = k * size; i < (k + 1) * size; i++) product += Product(w ? PetscRealPart(w[i]) * y[i] : y[i], f[i]);
    sum[k] += weight * product;
  }
}

/* The weighted densities of n <= KERNEL_RUN points from the first on, and their gradients in cells->gradient */
static PetscErrorCode Densities(const Cells *cells, PetscInt first, PetscInt n, const PetscScalar x[], PetscReal values[])
{
  const Functional eta     = cells->eta;
  const Density   *density = FunctionalGetDensity(eta);

  PetscFunctionBeginHot;
  PetscCall(density->kernel(first, n, eta->nc, x, values, cells->gradient, density->ctx));
  if (cells->w) eta->space->kernels->weigh(n, eta->nc, cells->w + first, values, cells->gradient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPointwiseProduction(const Cells *cells, PetscReal weight, PetscReal sum[])
{
  const PetscInt nc = cells->eta->nc, points = cells->size / nc, end = cells->n * points;
  PetscReal      values[KERNEL_RUN];

  PetscFunctionBegin;
  for (PetscInt first = 0; first < end; first += KERNEL_RUN) {
    const PetscInt n = PetscMin(KERNEL_RUN, end - first);

    PetscCall(Densities(cells, first, n, cells->u + first * nc, values));
    for (PetscInt p = 0, k = first / points, left = points - first % points; p < n; p += left, k++, left = points)
      AddProducts(PetscMin(left, n - p) * nc, 1, NULL, cells->gradient + p * nc, cells->v + (first + p) * nc, weight, &sum[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellsAddProduction(Cells *cells, Vec Y, Vec F, PetscReal weight, PetscReal sum[])
{
  PetscFunctionBegin;
  PetscCall(CellsOpen(cells, Y, F));
  if (!cells->eta->ops->quadratic) PetscCall(AddPointwiseProduction(cells, weight, sum));
  else if (cells->w) WITH_SIZE(cells->size, AddProducts, cells->n, cells->w, cells->u, cells->v, weight, sum);
  else WITH_SIZE(cells->size, AddProducts, cells->n, NULL, cells->u, cells->v, weight, sum);
  PetscCall(CellsClose(cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The n entries from the offset on, at gamma. They are rounded as SpaceMove() rounds them. */
static const PetscScalar *PointsAt(const Cells *cells, PetscInt offset, PetscInt n, PetscReal gamma)
{
  const PetscScalar *u = cells->u + offset, *v = cells->v + offset;

  if (gamma == 0 || gamma == 1) return gamma == 0 ? u : v;
  cells->eta->space->kernels->move(n * REALS_PER_SCALAR, gamma - 1, (const PetscReal *)u, (const PetscReal *)v, (PetscReal *)cells->x);
  return cells->x;
}

PetscErrorCode CellsSample(const Cells *cells, PetscInt first, PetscInt n, PetscReal gamma, CellSamples *samples)
{
  const PetscInt nc = cells->eta->nc, points = cells->size / nc, end = (first + n) * points;
  PetscInt       cell = 0, taken = 0;
  PetscReal      values[KERNEL_RUN];

  PetscFunctionBeginHot;
  for (PetscInt k = 0; k < n; k++) samples->value[k] = samples->derivative[k] = samples->size[k] = 0;
  for (PetscInt start = first * points; start < end; start += KERNEL_RUN) {
    const PetscInt     run = PetscMin(KERNEL_RUN, end - start);
    const PetscScalar *x = PointsAt(cells, start * nc, run * nc, gamma), *u = cells->u + start * nc, *v = cells->v + start * nc;

    PetscCall(Densities(cells, start, run, x, values));
    for (PetscInt p = 0; p < run; p++) {
      PetscReal derivative = 0, size = PetscAbsReal(values[p]);

      for (PetscInt i = p * nc; i < (p + 1) * nc; i++) {
        derivative += Product(cells->gradient[i], v[i] - u[i]);
        size += PetscAbsReal(Product(cells->gradient[i], x[i]));
      }
      samples->value[cell] += values[p];
      samples->derivative[cell] += derivative;
      samples->size[cell] += size;
      if (++taken < points) continue;
      taken = 0;
      cell++;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
