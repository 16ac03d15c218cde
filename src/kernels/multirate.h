/* The vector arithmetic of the multilevel scheme on one run of entries. */
#pragma once

#include "kernels/sums.h"

/* part may be NULL. */
SIMD_INLINE void HeunLanes(const KernelHeunStage stage, const KernelHeun *a, PetscInt k, int m, Lanes w, Lanes part[])
{
  const Lanes f = Load(a->f + k, m), before = stage == KERNEL_HEUN_START ? Broadcast(0) : Load(a->d + k, m), d = before + a->W * f;
  const Lanes y = Load(a->y + k, m), u = stage == KERNEL_HEUN_ONLY ? y - 2 * before : stage == KERNEL_HEUN_LAST ? Load(a->u + k, m) : y;

  if (stage <= KERNEL_HEUN_FIRST) Store(a->z + k, m, y + a->H * f);
  Store(a->d + k, m, d);
  if (!part) return;
  part[0] += w * y * f;
  if (stage >= KERNEL_HEUN_LAST) AddLine(w, u, d, part + 1);
  if (stage == KERNEL_HEUN_ONLY) part[4] += w * u * before;
}

#define HEUN_SUM(stage, count) \
  do { \
    if (a.w) SIMD_SUM(n, count, sums, HeunLanes(stage, &a, k, m, Load(a.w + k, m), part)); \
    else SIMD_SUM(n, count, sums, HeunLanes(stage, &a, k, m, Broadcast(1), part)); \
  } while (0)

SIMD_KERNEL void SIMD_NAME(Heun)(KernelHeunStage stage, PetscInt n, const KernelHeun *arrays, PetscReal sums[5])
{
  const KernelHeun a = *arrays; /* which no store can then change */

  if (!sums && stage == KERNEL_HEUN_START) SIMD_EACH(n, HeunLanes(KERNEL_HEUN_START, &a, k, m, Broadcast(1), NULL));
  else if (!sums && stage == KERNEL_HEUN_FIRST) SIMD_EACH(n, HeunLanes(KERNEL_HEUN_FIRST, &a, k, m, Broadcast(1), NULL));
  else if (!sums) SIMD_EACH(n, HeunLanes(KERNEL_HEUN_SECOND, &a, k, m, Broadcast(1), NULL));
  else if (stage == KERNEL_HEUN_START) HEUN_SUM(KERNEL_HEUN_START, 1);
  else if (stage == KERNEL_HEUN_FIRST) HEUN_SUM(KERNEL_HEUN_FIRST, 1);
  else if (stage == KERNEL_HEUN_SECOND) HEUN_SUM(KERNEL_HEUN_SECOND, 1);
  else if (stage == KERNEL_HEUN_LAST) HEUN_SUM(KERNEL_HEUN_LAST, 4);
  else HEUN_SUM(KERNEL_HEUN_ONLY, 5);
}

SIMD_KERNEL void SIMD_NAME(Add)(PetscInt n, const PetscReal u[], const PetscReal d[], PetscReal y[])
{
  SIMD_EACH(n, Store(y + k, m, Load(u + k, m) + Load(d + k, m)));
}
