/* Combinations of differences, and the inner products of a few arrays with each other. */
#pragma once

#include "kernels/lanes.h"

#define GRAM_SIDE   3 /* The products are taken in squares of this side, whose sums and factors fill the registers. */
#define GRAM_UNROLL 4 /* registers that share one pass over the coefficients */

/* width registers from the entry k on. The differences are added up before they meet the base, so that the result is rounded once at the base's size. */
SIMD_INLINE void DifferencesLanes(PetscInt k, int m, const int width, PetscInt count, const PetscReal c[], const PetscReal *const plus[],
                                  const PetscReal *const minus[], const PetscReal base[], PetscReal y[])
{
  Lanes sum[GRAM_UNROLL] = {0};

  for (PetscInt j = 0; j < count; j++) {
#pragma GCC unroll 4
    for (int i = 0; i < width; i++) sum[i] += c[j] * (Load(plus[j] + k + i * m, m) - Load(minus[j] + k + i * m, m));
  }
#pragma GCC unroll 4
  for (int i = 0; i < width; i++) Store(y + k + i * m, m, base ? Load(base + k + i * m, m) + sum[i] : sum[i]);
}

SIMD_INLINE void Difference(PetscInt n, PetscReal c, const PetscReal plus[], const PetscReal minus[], PetscReal y[])
{
  SIMD_EACH(n, Store(y + k, m, c * (Load(plus + k, m) - Load(minus + k, m))));
}

SIMD_KERNEL void SIMD_NAME(Differences)(PetscInt n, PetscInt count, const PetscReal c[], const PetscReal *const plus[], const PetscReal *const minus[],
                                        const PetscReal base[], PetscReal y[])
{
  PetscInt k = 0;

  if (count == 1 && !base) {
    Difference(n, c[0], plus[0], minus[0], y);
    return;
  }
  for (; n - k >= GRAM_UNROLL * SIMD_LANES; k += GRAM_UNROLL * SIMD_LANES) DifferencesLanes(k, SIMD_LANES, GRAM_UNROLL, count, c, plus, minus, base, y);
  for (; k < n; k += SIMD_LANES) DifferencesLanes(k, (int)PetscMin(n - k, SIMD_LANES), 1, count, c, plus, minus, base, y);
}

SIMD_INLINE void SquareLanes(PetscInt k, int m, const int diagonal, const PetscReal w[], const PetscReal *const x[], const PetscReal *const y[],
                             Lanes sum[GRAM_SIDE][GRAM_SIDE])
{
#pragma GCC unroll 3
  for (int i = 0; i < GRAM_SIDE; i++) {
    const Lanes left = w ? Load(w + k, m) * Load(x[i] + k, m) : Load(x[i] + k, m);

#pragma GCC unroll 3
    for (int j = 0; j < GRAM_SIDE; j++)
      if (!diagonal || j <= i) sum[i][j] += left * Load((diagonal ? x : y)[j] + k, m);
  }
}

/* The square whose first row and column are given. Where it overhangs the matrix, it repeats the last array. */
SIMD_INLINE void Square(PetscInt n, const int diagonal, const PetscReal w[], PetscInt count, const PetscReal *const x[], PetscInt row, PetscInt column,
                        PetscReal products[])
{
  const PetscReal *left[GRAM_SIDE], *right[GRAM_SIDE];
  Lanes            sum[GRAM_SIDE][GRAM_SIDE] = {0};

  for (int i = 0; i < GRAM_SIDE; i++) {
    left[i]  = x[PetscMin(row + i, count - 1)];
    right[i] = x[PetscMin(column + i, count - 1)];
  }
  if (w) SIMD_EACH(n, SquareLanes(k, m, diagonal, w, left, right, sum));
  else SIMD_EACH(n, SquareLanes(k, m, diagonal, NULL, left, right, sum));
#pragma GCC unroll 3
  for (int i = 0; i < GRAM_SIDE; i++) {
#pragma GCC unroll 3
    for (int j = 0; j < GRAM_SIDE; j++)
      if (row + i < count && (!diagonal || j <= i)) products[(row + i) * (row + i + 1) / 2 + column + j] = LaneSumTotal(&(LaneSum){.sum = sum[i][j]});
  }
}

SIMD_KERNEL void SIMD_NAME(Gram)(PetscInt n, const PetscReal w[], PetscInt first, PetscInt count, const PetscReal *const x[], PetscReal products[])
{
  for (PetscInt row = first - first % GRAM_SIDE; row < count; row += GRAM_SIDE) {
    for (PetscInt column = 0; column < row; column += GRAM_SIDE) Square(n, 0, w, count, x, row, column, products);
    Square(n, 1, w, count, x, row, row, products);
  }
}

SIMD_KERNEL void SIMD_NAME(Multiply)(PetscInt n, const PetscReal w[], const PetscReal x[], PetscReal y[])
{
  SIMD_EACH(n, Store(y + k, m, Load(w + k, m) * Load(x + k, m)));
}
