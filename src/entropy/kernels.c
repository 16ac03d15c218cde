#include "entropy/kernels.h"
#include "entropy/simd.h"

/* Each kernel is a body over whole groups of lanes, run once on the bulk of the arrays and once on a padded copy of their tail. */

SIMD_INLINE void DotBody(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[], LaneSum *total)
{
  for (PetscInt begin = 0; begin < n; begin += SIMD_BLOCK) {
    const PetscInt end = PetscMin(n, begin + SIMD_BLOCK);
    Lanes          sum = {0};

    for (PetscInt k = begin; k < end; k += SIMD_LANES) {
      Lanes wx = CONST_LANES(x + k);

      if (w) wx *= CONST_LANES(w + k);
      sum += wx * CONST_LANES(y + k);
    }
    LaneSumAdd(total, &sum);
  }
}

SIMD_CLONES static PetscReal Dot(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[])
{
  const PetscInt tail = n % SIMD_LANES, bulk = n - tail;
  PetscReal      pad[3][SIMD_LANES];
  LaneSum        total = {0};

  DotBody(bulk, w, x, y, &total);
  if (tail) DotBody(SIMD_LANES, w ? LanesPad(pad[0], w + bulk, tail) : NULL, LanesPad(pad[1], x + bulk, tail), LanesPad(pad[2], y + bulk, tail), &total);
  return LaneSumTotal(&total);
}

SIMD_INLINE void LineBody(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], LaneSum total[3])
{
  for (PetscInt begin = 0; begin < n; begin += SIMD_BLOCK) {
    const PetscInt end = PetscMin(n, begin + SIMD_BLOCK);
    Lanes          uu = {0}, ud = {0}, dd = {0};

    for (PetscInt k = begin; k < end; k += SIMD_LANES) {
      const Lanes x = CONST_LANES(u + k), d = CONST_LANES(v + k) - x;
      Lanes       wx = x, wd = d;

      if (w) {
        wx *= CONST_LANES(w + k);
        wd *= CONST_LANES(w + k);
      }
      uu += wx * x;
      ud += wx * d;
      dd += wd * d;
    }
    LaneSumAdd(&total[0], &uu);
    LaneSumAdd(&total[1], &ud);
    LaneSumAdd(&total[2], &dd);
  }
}

SIMD_CLONES static void Line(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3])
{
  const PetscInt tail = n % SIMD_LANES, bulk = n - tail;
  PetscReal      pad[3][SIMD_LANES];
  LaneSum        total[3] = {0};

  LineBody(bulk, w, u, v, total);
  if (tail) LineBody(SIMD_LANES, w ? LanesPad(pad[0], w + bulk, tail) : NULL, LanesPad(pad[1], u + bulk, tail), LanesPad(pad[2], v + bulk, tail), total);
  for (int i = 0; i < 3; i++) sums[i] = LaneSumTotal(&total[i]);
}

SIMD_CLONES static void Stretch(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[])
{
  const PetscInt bulk = n - n % SIMD_LANES;

  for (PetscInt k = 0; k < bulk; k += SIMD_LANES) LANES(v + k) += delta * (CONST_LANES(v + k) - CONST_LANES(u + k));
  for (PetscInt k = bulk; k < n; k++) v[k] += delta * (v[k] - u[k]);
}

/* Inlined with a constant s, the loops over stages unroll and the slopes stay in registers. */
SIMD_INLINE void RungeKuttaBody(PetscInt n, const PetscReal w[], const int s, const PetscReal *restrict hA, const PetscReal *restrict hb,
                                const PetscReal *const *restrict f, PetscReal u[], LaneSum total[])
{
  for (PetscInt begin = 0; begin < n; begin += SIMD_BLOCK) {
    const PetscInt end = PetscMin(n, begin + SIMD_BLOCK);
    Lanes          uu = {0}, ud = {0}, dd = {0}, production[KERNEL_MAX_STAGES];

    for (int i = 0; i < s; i++) production[i] = uu;
    for (PetscInt k = begin; k < end; k += SIMD_LANES) {
      const Lanes x = CONST_LANES(u + k);
      Lanes       d = {0}, weight = d + 1, slope[KERNEL_MAX_STAGES];

      if (w) weight = CONST_LANES(w + k);
#pragma GCC unroll 8
      for (int i = 0; i < s; i++) {
        Lanes stage = x;

        slope[i] = CONST_LANES(f[i] + k);
#pragma GCC unroll 8
        for (int j = 0; j < i; j++) stage += hA[i * s + j] * slope[j];
        production[i] += weight * stage * slope[i];
        d += hb[i] * slope[i];
      }
      uu += weight * x * x;
      ud += weight * x * d;
      dd += weight * d * d;
      LANES(u + k) = x + d;
    }
    LaneSumAdd(&total[0], &uu);
    LaneSumAdd(&total[1], &ud);
    LaneSumAdd(&total[2], &dd);
    for (int i = 0; i < s; i++) LaneSumAdd(&total[3 + i], &production[i]);
  }
}

SIMD_CLONES static void RungeKuttaLanes(PetscInt n, const PetscReal w[], int s, const PetscReal hA[], const PetscReal hb[], const PetscReal *const f[],
                                        PetscReal u[], LaneSum total[])
{
  if (s == 2) RungeKuttaBody(n, w, 2, hA, hb, f, u, total);
  else if (s == 3) RungeKuttaBody(n, w, 3, hA, hb, f, u, total);
  else if (s == 4) RungeKuttaBody(n, w, 4, hA, hb, f, u, total);
  else if (s == 7) RungeKuttaBody(n, w, 7, hA, hb, f, u, total);
  else RungeKuttaBody(n, w, s, hA, hb, f, u, total);
}

/* The clones are static, because a compiler exports the dispatcher of one that is not. */

PetscReal TSRelaxKernelDot(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[])
{
  return Dot(n, w, x, y);
}

void TSRelaxKernelLine(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3])
{
  Line(n, w, u, v, sums);
}

void TSRelaxKernelStretch(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[])
{
  Stretch(n, delta, u, v);
}

void TSRelaxKernelRungeKutta(PetscInt n, const PetscReal w[], PetscInt s, const PetscReal hA[], const PetscReal hb[], const PetscReal *const f[], PetscReal u[],
                             PetscReal sums[3], PetscReal production[])
{
  const PetscInt tail = n % SIMD_LANES, bulk = n - tail;
  LaneSum        total[3 + KERNEL_MAX_STAGES];

  memset(total, 0, (size_t)(3 + s) * sizeof(total[0]));
  RungeKuttaLanes(bulk, w, (int)s, hA, hb, f, u, total);
  if (tail) {
    PetscReal        wpad[SIMD_LANES], upad[SIMD_LANES], fpad[KERNEL_MAX_STAGES][SIMD_LANES];
    const PetscReal *ftail[KERNEL_MAX_STAGES] = {NULL};

    for (PetscInt i = 0; i < s; i++) ftail[i] = LanesPad(fpad[i], f[i] + bulk, tail);
    (void)LanesPad(upad, u + bulk, tail);
    RungeKuttaLanes(SIMD_LANES, w ? LanesPad(wpad, w + bulk, tail) : NULL, (int)s, hA, hb, ftail, upad, total);
    for (PetscInt k = 0; k < tail; k++) u[bulk + k] = upad[k];
  }
  for (int i = 0; i < 3; i++) sums[i] = LaneSumTotal(&total[i]);
  for (PetscInt i = 0; i < s; i++) production[i] = LaneSumTotal(&total[3 + i]);
}
