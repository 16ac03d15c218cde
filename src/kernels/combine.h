/* x = u + sum_j c_j f_j, with the sums of a quadratic entropy from the same pass, and the norm of an error estimate. */
#pragma once

#include "kernels/sums.h"

/* A copy of the terms, with each coefficient spread over the lanes. Being local, it cannot change when x is stored. */
typedef struct {
  Lanes            c[KERNEL_MAX_TERMS];
  const PetscReal *f[KERNEL_MAX_TERMS];
} LaneTerms;

SIMD_INLINE void Spread(const int count, const KernelTerms *terms, LaneTerms *spread)
{
#pragma GCC unroll 6
  for (int j = 0; j < count; j++) {
    spread->c[j] = Broadcast(terms->c[j]);
    spread->f[j] = terms->f[j];
  }
}

SIMD_INLINE Lanes SumTerms(const int count, const LaneTerms *terms, PetscInt k, int m)
{
  Lanes d = count ? terms->c[0] * Load(terms->f[0] + k, m) : Broadcast(0);

#pragma GCC unroll 6
  for (int j = 1; j < count; j++) d += terms->c[j] * Load(terms->f[j] + k, m);
  return d;
}

SIMD_INLINE void CombineLanes(const int nsums, const int count, const LaneTerms *terms, const KernelCombination *a, PetscInt k, int m, Lanes w, Lanes part[])
{
  const Lanes u = Load(a->u + k, m), d = SumTerms(count, terms, k, m);

  if (nsums >= KERNEL_RATE) part[0] += w * Load(a->y + k, m) * Load(a->g + k, m);
  if (nsums == KERNEL_RATE_AND_LINE) AddLine(w, u, d, part + 1);
  Store(a->x + k, m, u + d);
}

/* The entries from first to last, m at a time */
SIMD_INLINE void CombineRange(const int nsums, const int count, const KernelTerms *given, const KernelCombination *arrays, PetscInt first, PetscInt last,
                              const int m, LaneSum total[])
{
  const KernelCombination a = *arrays;
  LaneTerms               terms;

  Spread(count, given, &terms);
  for (PetscInt k = first; k < last;) {
    const PetscInt end = k + PetscMin(last - k, SIMD_BLOCK);
    Lanes          part[KERNEL_RATE_AND_LINE], other = {0};

    Clear(KERNEL_RATE_AND_LINE, part);
    if (nsums && a.w)
      for (; k < end; k += m) CombineLanes(nsums, count, &terms, &a, k, m, Load(a.w + k, m), part);
    /* A short loop would wait for its one sum, so two take turns. */
    for (; nsums == KERNEL_RATE && count <= 2 && end - k >= 2 * m; k += 2 * m) {
      CombineLanes(nsums, count, &terms, &a, k, m, Broadcast(1), part);
      CombineLanes(nsums, count, &terms, &a, k + m, m, Broadcast(1), &other);
    }
    for (; k < end; k += m) CombineLanes(nsums, count, &terms, &a, k, m, Broadcast(1), part);
    part[0] += other;
#pragma GCC unroll 4
    for (int i = 0; i < nsums; i++) LaneSumAdd(&total[i], part[i]);
  }
}

SIMD_INLINE void CombineAll(const int nsums, PetscInt first, PetscInt last, const KernelTerms *terms, const KernelCombination *a, PetscReal sums[])
{
  const PetscInt bulk = last - (last - first) % SIMD_LANES;
  LaneSum        total[KERNEL_RATE_AND_LINE];

  LaneSumClear(nsums, total);
  if (terms->n == 1) CombineRange(nsums, 1, terms, a, first, bulk, SIMD_LANES, total);
  else if (terms->n == 2) CombineRange(nsums, 2, terms, a, first, bulk, SIMD_LANES, total);
  else if (terms->n == 3) CombineRange(nsums, 3, terms, a, first, bulk, SIMD_LANES, total);
  else if (terms->n == 4) CombineRange(nsums, 4, terms, a, first, bulk, SIMD_LANES, total);
  else if (terms->n == 5) CombineRange(nsums, 5, terms, a, first, bulk, SIMD_LANES, total);
  else CombineRange(nsums, terms->n, terms, a, first, bulk, SIMD_LANES, total);
  if (bulk < last) CombineRange(nsums, terms->n, terms, a, bulk, last, (int)(last - bulk), total);
#pragma GCC unroll 4
  for (int i = 0; i < nsums; i++) sums[i] = LaneSumTotal(&total[i]);
}

SIMD_KERNEL void SIMD_NAME(Combine)(KernelSums nsums, PetscInt first, PetscInt last, const KernelTerms *terms, const KernelCombination *a, PetscReal sums[])
{
  if (nsums == KERNEL_NO_SUMS) CombineAll(KERNEL_NO_SUMS, first, last, terms, a, sums);
  else if (nsums == KERNEL_RATE) CombineAll(KERNEL_RATE, first, last, terms, a, sums);
  else CombineAll(KERNEL_RATE_AND_LINE, first, last, terms, a, sums);
}

/* The error is rounded to the digits of x, as it is when PETSc subtracts two states. */
SIMD_INLINE Lanes SquaredError(Lanes x, Lanes error, PetscReal atol, PetscReal rtol)
{
  const Lanes y = x + error, ratio = (y - x) / (atol + rtol * Larger(Abs(x), Abs(y)));

  return ratio * ratio;
}

SIMD_INLINE PetscReal ErrorRange(const int count, const KernelTerms *given, PetscInt first, PetscInt last, const PetscReal x[], PetscReal atol, PetscReal rtol)
{
  LaneSum   total = {0};
  LaneTerms terms;

  Spread(count, given, &terms);
  SIMD_EACH(last - first, total.sum += SquaredError(Load(x + first + k, m), SumTerms(count, &terms, first + k, m), atol, rtol));
  return LaneSumTotal(&total);
}

SIMD_KERNEL PetscReal SIMD_NAME(Error)(PetscInt first, PetscInt last, const KernelTerms *terms, const PetscReal x[], PetscReal atol, PetscReal rtol)
{
  if (terms->n == 4) return ErrorRange(4, terms, first, last, x, atol, rtol); /* Bogacki and Shampine's pair */
  if (terms->n == 6) return ErrorRange(6, terms, first, last, x, atol, rtol); /* Dormand and Prince's */
  return ErrorRange(terms->n, terms, first, last, x, atol, rtol);
}
