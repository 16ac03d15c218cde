/* The logarithm and the exponential of a whole register, within about one unit in the last place. */
#pragma once

#include "kernels/lanes.h"
#include <float.h>

#if defined(SIMD_HAVE_VECTORS) && defined(PETSC_USE_REAL_DOUBLE) && FLT_EVAL_METHOD == 0 && !defined(__FAST_MATH__)
  /* log 2 in two parts. The first is short, so its product with an exponent is exact. */
  #define LOG2_HIGH 0x1.62e42fefa38p-1
  #define LOG2_LOW  0x1.ef35793c7673p-45
  /* Adding this rounds a small number to an integer, which then stands in the lowest bits. */
  #define TO_INTEGER 0x1.8p52
  #define MANTISSA   (((uint64_t)1 << 52) - 1)

/* x = 2^k (1 + f), with 1 + f from sqrt(1 / 2) to sqrt(2), and s = f / (2 + f). */
typedef struct {
  Lanes k, f, s;
} LogParts;

SIMD_INLINE LogParts SplitNormalLog(Lanes x)
{
  const LaneBits lowest = (LaneBits)Broadcast(0x1.6a09e667f3bcdp-1), shifted = (LaneBits)x + ((LaneBits)Broadcast(1) - lowest);
  const Lanes    k = (Lanes)((shifted >> 52) + (LaneBits)Broadcast(TO_INTEGER)) - (TO_INTEGER + 1023), f = (Lanes)((shifted & MANTISSA) + lowest) - 1;

  return (LogParts){k, f, f / (2 + f)};
}

/* k is NaN unless x is positive and finite. */
SIMD_INLINE LogParts SplitLog(Lanes x)
{
  const LaneBits subnormal = (LaneBits)(x < DBL_MIN);
  LogParts       parts     = SplitNormalLog(x * Select(subnormal, Broadcast(0x1p54), Broadcast(1)));

  parts.k = (Lanes)((LaneBits)(parts.k - (Lanes)(subnormal & (LaneBits)Broadcast(54))) | ~((LaneBits)(x > 0) & (LaneBits)(x <= DBL_MAX)));
  return parts;
}

/* log(1 + f) = 2 atanh s = f - f^2 / 2 + s (f^2 / 2 + tail) */
SIMD_INLINE Lanes FinishLog(LogParts parts)
{
  const Lanes k = parts.k, f = parts.f, s = parts.s, half = f * f * 0.5, z = s * s, z2 = z * z;
  const Lanes odd  = 2.0 / 3 + z2 * (2.0 / 7 + z2 * (2.0 / 11 + z2 * (2.0 / 15 + z2 * (2.0 / 19))));
  const Lanes even = 2.0 / 5 + z2 * (2.0 / 9 + z2 * (2.0 / 13 + z2 * (2.0 / 17 + z2 * (2.0 / 21))));
  const Lanes tail = z * odd + z2 * even;

  return k * LOG2_HIGH + (f - (half - (s * (half + tail) + k * LOG2_LOW)));
}

/* 2^k for a whole number k in the range of exponents */
SIMD_INLINE Lanes PowerOfTwo(Lanes k)
{
  return (Lanes)((LaneBits)(k + (TO_INTEGER + 1023)) << 52);
}

/* exp x = 2^k exp r with |r| <= log(2) / 2, by Taylor's series. 2^k is applied in two halves, so that it overflows and underflows as it should. */
SIMD_INLINE Lanes Exp(Lanes x)
{
  const Lanes clipped = Select(x > 710, Broadcast(710), Select(x < -746, Broadcast(-746), x));
  const Lanes k = (clipped * 0x1.71547652b82fep0 + TO_INTEGER) - TO_INTEGER, half = (k * 0.5 + TO_INTEGER) - TO_INTEGER;
  const Lanes r = (clipped - k * LOG2_HIGH) - k * LOG2_LOW, r2 = r * r;
  const Lanes even = 1.0 / 2 + r2 * (1.0 / 24 + r2 * (1.0 / 720 + r2 * (1.0 / 40320 + r2 * (1.0 / 3628800 + r2 * (1.0 / 479001600)))));
  const Lanes odd  = 1.0 / 6 + r2 * (1.0 / 120 + r2 * (1.0 / 5040 + r2 * (1.0 / 362880 + r2 * (1.0 / 39916800 + r2 * (1.0 / 6227020800)))));

  return (1 + (r + r2 * (even + r * odd))) * PowerOfTwo(half) * PowerOfTwo(k - half);
}

/* Of n <= KERNEL_RUN numbers. In one loop, the chain of operations would be too long for the processor to overlap one register's with the next's. */
SIMD_INLINE void Logs(PetscInt n, PetscReal x[])
{
  LogParts parts[KERNEL_RUN / SIMD_LANES], *part = parts;

  SIMD_EACH(n, *part++ = SplitLog(Load(x + k, m)));
  part = parts;
  SIMD_EACH(n, Store(x + k, m, FinishLog(*part++)));
}

/* x = scale log x, for positive normal numbers */
SIMD_INLINE void ScaledLogs(PetscInt n, PetscReal scale, PetscReal x[])
{
  LogParts parts[KERNEL_RUN / SIMD_LANES], *part = parts;

  SIMD_EACH(n, *part++ = SplitNormalLog(Load(x + k, m)));
  part = parts;
  SIMD_EACH(n, Store(x + k, m, scale * FinishLog(*part++)));
}

SIMD_INLINE void Exps(PetscInt n, PetscReal x[])
{
  SIMD_EACH(n, Store(x + k, m, Exp(Load(x + k, m))));
}
#else
SIMD_INLINE void Logs(PetscInt n, PetscReal x[])
{
  for (PetscInt k = 0; k < n; k++) x[k] = x[k] > 0 ? PetscLogReal(x[k]) : NAN;
}

SIMD_INLINE void ScaledLogs(PetscInt n, PetscReal scale, PetscReal x[])
{
  for (PetscInt k = 0; k < n; k++) x[k] = scale * PetscLogReal(x[k]);
}

SIMD_INLINE void Exps(PetscInt n, PetscReal x[])
{
  for (PetscInt k = 0; k < n; k++) x[k] = PetscExpReal(x[k]);
}
#endif
