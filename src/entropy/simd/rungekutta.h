/* The final update of an explicit Runge-Kutta step, with all the sums that a quadratic entropy needs. */
#pragma once

#include "entropy/simd/sums.h"

/* The coefficients, each spread over the lanes once, and the slopes. Being local, they cannot change when u is stored. */
typedef struct {
  Lanes            hA[KERNEL_MAX_STAGES * (KERNEL_MAX_STAGES - 1) / 2], hb[KERNEL_MAX_STAGES];
  const PetscReal *f[KERNEL_MAX_STAGES];
} RungeKuttaStep;

/* Inlined with a constant s, the loops over stages unroll and the slopes stay in registers. A stage depends on the band slopes before it. */
SIMD_INLINE void RungeKuttaLanes(PetscInt k, int m, Lanes w, const int s, const int band, const RungeKuttaStep *step, PetscReal u[], Lanes part[])
{
  const Lanes x = Load(u + k, m);
  Lanes       d = {0}, slope[KERNEL_MAX_STAGES];

#pragma GCC unroll 8
  for (int i = 0; i < s; i++) {
    Lanes stage = x;

    slope[i] = Load(step->f[i] + k, m);
#pragma GCC unroll 8
    for (int j = 0; j < i; j++)
      if (i - j <= band) stage += step->hA[i * (i - 1) / 2 + j] * slope[j];
    part[3 + i] += w * stage * slope[i];
    d = i ? d + step->hb[i] * slope[i] : step->hb[i] * slope[i];
  }
  AddLine(w, x, d, part);
  Store(u + k, m, x + d);
}

/* The entries from first to last, m at a time. */
SIMD_INLINE void RungeKuttaRange(PetscInt first, PetscInt last, const int m, const PetscReal w[], const int s, const int band, const RungeKuttaStep *step,
                                 PetscReal u[], LaneSum total[])
{
  for (PetscInt k = first; k < last;) {
    const PetscInt end = k + PetscMin(last - k, SIMD_BLOCK);
    Lanes          part[3 + KERNEL_MAX_STAGES];

#pragma GCC unroll 16
    for (int i = 0; i < 3 + s; i++) part[i] = Broadcast(0);
    if (w)
      for (; k < end; k += m) RungeKuttaLanes(k, m, Load(w + k, m), s, band, step, u, part);
    else
      for (; k < end; k += m) RungeKuttaLanes(k, m, Broadcast(1), s, band, step, u, part);
#pragma GCC unroll 16
    for (int i = 0; i < 3 + s; i++) LaneSumAdd(&total[i], part[i]);
  }
}

SIMD_KERNEL void SIMD_NAME(RungeKutta)(PetscInt n, const PetscReal w[], PetscInt s, const PetscReal hA[], const PetscReal hb[], const PetscReal *const f[],
                                       PetscReal u[], PetscReal sums[3], PetscReal production[])
{
  const PetscInt bulk = n - n % SIMD_LANES;
  LaneSum        total[3 + KERNEL_MAX_STAGES];
  RungeKuttaStep step;
  int            band = 0;

  memset(total, 0, (size_t)(3 + s) * sizeof(total[0]));
  for (int i = 0; i < s; i++) {
    step.f[i]  = f[i];
    step.hb[i] = Broadcast(hb[i]);
    for (int j = 0; j < i; j++) {
      step.hA[i * (i - 1) / 2 + j] = Broadcast(hA[i * s + j]);
      if (hA[i * s + j] != 0) band = PetscMax(band, i - j);
    }
  }
  if (s == 2) RungeKuttaRange(0, bulk, SIMD_LANES, w, 2, 1, &step, u, total);
  else if (s == 3) RungeKuttaRange(0, bulk, SIMD_LANES, w, 3, 2, &step, u, total);
  else if (s == 4 && band <= 1) RungeKuttaRange(0, bulk, SIMD_LANES, w, 4, 1, &step, u, total); /* the classical method */
  else if (s == 4) RungeKuttaRange(0, bulk, SIMD_LANES, w, 4, 3, &step, u, total);
  else if (s == 7) RungeKuttaRange(0, bulk, SIMD_LANES, w, 7, 6, &step, u, total);
  else RungeKuttaRange(0, bulk, SIMD_LANES, w, (int)s, KERNEL_MAX_STAGES, &step, u, total);
  RungeKuttaRange(bulk, n, (int)(n - bulk), w, (int)s, KERNEL_MAX_STAGES, &step, u, total);
  for (int i = 0; i < 3; i++) sums[i] = LaneSumTotal(&total[i]);
  for (PetscInt i = 0; i < s; i++) production[i] = LaneSumTotal(&total[3 + i]);
}
