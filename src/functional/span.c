/* One pass over host arrays gives all the products. Other vectors take Vec operations. */
#include "functional/span.h"
#include "kernels/compensated.h"

#define TILE       480 /* real numbers. Six columns of them stay in the first cache, and do not share its sets as a power of two would. */
#define CACHE_LINE 64

/* The arrays of a span's vectors */
typedef struct {
  const PetscScalar *plus[SPAN_MAX_COLUMNS][2], *minus[SPAN_MAX_COLUMNS][2];
} Arrays;

/* The sums over the tiles so far */
typedef struct {
  Compensated gram[1 + SPAN_MAX_METRICS][SPAN_PACKED(SPAN_MAX_COLUMNS)], cross[SPAN_PACKED(SPAN_MAX_METRICS)];
} Totals;

static PetscErrorCode Access(const Span *span, PetscInt first, PetscInt n, PetscErrorCode (*access)(Vec, const PetscScalar **), Arrays *arrays)
{
  PetscFunctionBeginHot;
  for (PetscInt j = first; j < first + n; j++) {
    const Column *column = &span->column[j];

    for (PetscInt k = 0; k < PetscMax(column->n, 1); k++) PetscCall(access(column->plus[k], &arrays->plus[j][k]));
    for (PetscInt k = 0; k < column->n; k++) PetscCall(access(column->minus[k], &arrays->minus[j][k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpanStore(Span *span, PetscInt j, Vec X)
{
  Column *column = &span->column[j];

  PetscFunctionBegin;
  PetscCall(column->n ? VecWAXPY(X, -1, column->minus[0], column->plus[0]) : VecCopy(column->plus[0], X));
  if (column->n > 1) PetscCall(VecAXPBYPCZ(X, 1, -1, 1, column->plus[1], column->minus[1]));
  *column = (Column){.plus = {X}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The n numbers of column j from the offset on. A difference goes into the buffer. */
static const PetscReal *ColumnTile(const Span *span, const Arrays *arrays, PetscInt j, PetscInt offset, PetscInt n, PetscReal buffer[])
{
  const PetscReal  ones[] = {1, 1};
  const PetscInt   pairs  = span->column[j].n;
  const PetscReal *plus[2], *minus[2];

  if (!pairs) return (const PetscReal *)arrays->plus[j][0] + offset;
  for (PetscInt k = 0; k < pairs; k++) {
    plus[k]  = (const PetscReal *)arrays->plus[j][k] + offset;
    minus[k] = (const PetscReal *)arrays->minus[j][k] + offset;
  }
  span->space->kernels->differences(n, pairs, ones, plus, minus, NULL, buffer);
  return buffer;
}

static void AddProducts(const Kernels *kernels, PetscInt n, const PetscReal w[], PetscInt first, PetscInt count, const PetscReal *const x[],
                        Compensated total[])
{
  PetscReal products[SPAN_PACKED(SPAN_MAX_COLUMNS)];

  kernels->gram(n, w, first, count, x, products);
  for (PetscInt i = SPAN_PACKED(first); i < SPAN_PACKED(count); i++) CompensatedAdd(&total[i], products[i]);
}

static void AddTile(const Span *span, const Arrays *arrays, PetscInt first, PetscInt nmetrics, const PetscScalar *const w[], PetscInt offset, Totals *totals)
{
  const Kernels                 *kernels = span->space->kernels;
  const PetscInt                 n       = PetscMin(TILE, span->space->n * REALS_PER_SCALAR - offset);
  _Alignas(CACHE_LINE) PetscReal buffer[SPAN_MAX_COLUMNS][TILE];
  const PetscReal               *x[SPAN_MAX_COLUMNS] = {NULL}, *weighted[SPAN_MAX_METRICS];

  for (PetscInt j = 0; j < span->n; j++) x[j] = ColumnTile(span, arrays, j, offset, n, buffer[j]);
  AddProducts(kernels, n, NULL, first, span->n, x, totals->gram[0]);
  for (PetscInt k = 0; k < nmetrics; k++)
    if (w[k]) AddProducts(kernels, n, (const PetscReal *)w[k] + offset, 0, span->n, x, totals->gram[1 + k]);
  for (PetscInt k = 0; k < nmetrics; k++) {
    if (w[k]) kernels->multiply(n, (const PetscReal *)w[k] + offset, x[0], buffer[1 + k]);
    weighted[k] = w[k] ? buffer[1 + k] : x[0];
  }
  if (nmetrics) AddProducts(kernels, n, NULL, 0, nmetrics, weighted, totals->cross);
}

static void Collect(PetscInt first, PetscInt count, const Compensated total[], PetscReal products[])
{
  for (PetscInt i = SPAN_PACKED(first); i < SPAN_PACKED(count); i++) products[i] = CompensatedTotal(total[i]);
}

static PetscErrorCode ProductsOnHost(const Span *span, PetscInt first, PetscReal gram[], Metrics *metrics)
{
  const PetscInt     nmetrics = metrics ? metrics->n : 0, n = span->space->n * REALS_PER_SCALAR;
  const PetscScalar *w[SPAN_MAX_METRICS];
  Arrays             arrays;
  Totals             totals;

  PetscFunctionBegin;
  for (PetscInt k = 0; k <= nmetrics; k++) PetscCall(PetscArrayzero(totals.gram[k], SPAN_PACKED(span->n)));
  PetscCall(PetscArrayzero(totals.cross, SPAN_PACKED(nmetrics)));
  PetscCall(Access(span, 0, span->n, VecGetArrayRead, &arrays));
  for (PetscInt k = 0; k < nmetrics; k++) PetscCall(SpaceGetOptionalArray(metrics->w[k], &w[k]));
  for (PetscInt offset = 0; offset < n; offset += TILE) AddTile(span, &arrays, first, nmetrics, w, offset, &totals);
  PetscCall(Access(span, 0, span->n, VecRestoreArrayRead, &arrays));
  Collect(first, span->n, totals.gram[0], gram);
  for (PetscInt k = 0; k < nmetrics; k++) {
    PetscCall(SpaceRestoreOptionalArray(metrics->w[k], &w[k]));
    Collect(0, span->n, totals.gram[1 + k], metrics->gram[k]);
  }
  if (nmetrics) Collect(0, nmetrics, totals.cross, metrics->cross);
  PetscCall(PetscLogFlops((PetscLogDouble)n * (PetscMax(nmetrics, 1) * span->n * (span->n + 1) - first * (first + 1))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpanProducts(const Span *span, PetscInt first, PetscReal gram[], Metrics *metrics)
{
  PetscFunctionBegin;
  if (span->space->host) PetscCall(ProductsOnHost(span, first, gram, metrics));
  else
    for (PetscInt i = first; i < span->n; i++)
      for (PetscInt j = 0; j <= i; j++) PetscCall(SpaceDots(span->space, span->column[i].plus[0], 1, span->column[j].plus, &gram[SpanIndex(i, j)]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveByDifferences(const Span *span, PetscInt first, PetscInt n, const PetscReal c[], Vec base, Vec X)
{
  const PetscInt     length = span->space->n * REALS_PER_SCALAR;
  const PetscReal   *plus[2 * SPAN_MAX_COLUMNS], *minus[2 * SPAN_MAX_COLUMNS];
  PetscReal          factor[2 * SPAN_MAX_COLUMNS];
  PetscInt           count = 0;
  const PetscScalar *from;
  PetscScalar       *x;
  Arrays             arrays;

  PetscFunctionBegin;
  PetscCall(VecGetArray(X, &x));
  PetscCall(VecGetArrayRead(base, &from));
  PetscCall(Access(span, first, n, VecGetArrayRead, &arrays));
  for (PetscInt j = first; j < first + n; j++)
    for (PetscInt k = 0; k < span->column[j].n && c[j - first] != 0; k++, count++) {
      factor[count] = c[j - first];
      plus[count]   = (const PetscReal *)arrays.plus[j][k];
      minus[count]  = (const PetscReal *)arrays.minus[j][k];
    }
  span->space->kernels->differences(length, count, factor, plus, minus, (const PetscReal *)from, (PetscReal *)x);
  PetscCall(Access(span, first, n, VecRestoreArrayRead, &arrays));
  PetscCall(VecRestoreArrayRead(base, &from));
  PetscCall(VecRestoreArray(X, &x));
  PetscCall(PetscLogFlops(3.0 * count * length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpanMove(const Span *span, PetscInt first, PetscInt n, const PetscReal c[], Vec base, Vec X)
{
  PetscScalar factor[SPAN_MAX_COLUMNS];
  Vec         terms[SPAN_MAX_COLUMNS];
  PetscInt    count = 0;

  PetscFunctionBegin;
  if (span->column[first].n) {
    PetscCall(MoveByDifferences(span, first, n, c, base, X));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt j = 0; j < n; j++) {
    factor[count] = c[j];
    terms[count]  = span->column[first + j].plus[0];
    if (c[j] != 0) count++;
  }
  PetscCall(VecZeroEntries(X));
  PetscCall(VecMAXPY(X, count, factor, terms));
  PetscCall(VecAXPY(X, 1, base));
  PetscFunctionReturn(PETSC_SUCCESS);
}
