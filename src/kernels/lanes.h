/* Arithmetic on one register of real numbers. It has the hardware's own width, as a compiler keeps any wider vector in memory. */
#pragma once

#include "kernels/compensated.h"
#include "kernels/kernels.h"

#if defined(__GNUC__) && !defined(__NVCOMPILER) && (defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_REAL_SINGLE))
  #define SIMD_HAVE_VECTORS
  #define SIMD_INLINE static inline __attribute__((always_inline)) SIMD_TARGET
typedef PetscReal Lanes __attribute__((vector_size(SIMD_BYTES)));
typedef PetscReal UnalignedLanes __attribute__((vector_size(SIMD_BYTES), aligned(sizeof(PetscReal)), may_alias));
  #if defined(PETSC_USE_REAL_DOUBLE)
typedef uint64_t LaneBits __attribute__((vector_size(SIMD_BYTES)));
  #else
typedef uint32_t LaneBits __attribute__((vector_size(SIMD_BYTES)));
  #endif
#else
  #define SIMD_INLINE static inline
typedef PetscReal Lanes, UnalignedLanes;
#endif

#define SIMD_KERNEL static SIMD_TARGET
#define SIMD_LANES  ((int)(sizeof(Lanes) / sizeof(PetscReal)))

/* Numbers per block. A block is summed lane by lane, and the blocks with compensation, so the error does not grow with the length. */
#define SIMD_BLOCK (64 * SIMD_LANES)

SIMD_INLINE Lanes Broadcast(PetscReal x)
{
  const Lanes zero = {0};

  return x - zero;
}

/* The m <= SIMD_LANES numbers from x on, padded with zeros. With a constant m = SIMD_LANES, this and Store() are one instruction. */
SIMD_INLINE Lanes Load(const PetscReal x[], int m)
{
  PetscReal padded[SIMD_LANES];

  if (m == SIMD_LANES) return *(const UnalignedLanes *)x;
  for (int i = 0; i < SIMD_LANES; i++) padded[i] = i < m ? x[i] : 0;
  return *(const UnalignedLanes *)padded;
}

SIMD_INLINE void Store(PetscReal x[], int m, Lanes value)
{
  PetscReal padded[SIMD_LANES];

  *(UnalignedLanes *)(m == SIMD_LANES ? x : padded) = value;
  if (m < SIMD_LANES)
    for (int i = 0; i < m; i++) x[i] = padded[i];
}

SIMD_INLINE Lanes Abs(Lanes x)
{
#if defined(SIMD_HAVE_VECTORS)
  return (Lanes)((LaneBits)x << 1 >> 1);
#else
  return PetscAbsReal(x);
#endif
}

#if defined(SIMD_HAVE_VECTORS)
  #define Select(condition, yes, no) ((Lanes)(((LaneBits)(condition) & (LaneBits)(yes)) | (~(LaneBits)(condition) & (LaneBits)(no))))
#else
  #define Select(condition, yes, no) ((condition) ? (yes) : (no))
#endif

SIMD_INLINE Lanes Larger(Lanes x, Lanes y)
{
  return Select(x > y, x, y);
}

typedef struct {
  Lanes sum, error;
} LaneSum;

/* For an initialiser, the compiler would clear the array in memory, with a string instruction that costs more than a short loop. */
SIMD_INLINE void Clear(const int count, Lanes x[])
{
#pragma GCC unroll 8
  for (int i = 0; i < count; i++) x[i] = Broadcast(0);
}

SIMD_INLINE void LaneSumClear(const int count, LaneSum total[])
{
#pragma GCC unroll 8
  for (int i = 0; i < count; i++) total[i].sum = total[i].error = Broadcast(0);
}

SIMD_INLINE void LaneSumAdd(LaneSum *total, Lanes block)
{
  COMPENSATED_ADD(Lanes, total, block);
}

SIMD_INLINE PetscReal LaneSumTotal(const LaneSum *total)
{
  PetscReal lane[SIMD_LANES];

  Store(lane, SIMD_LANES, total->sum + total->error);
#pragma GCC unroll 4
  for (int width = SIMD_LANES / 2; width; width /= 2)
    for (int i = 0; i < width; i++) lane[i] += lane[i + width];
  return lane[0];
}

/* Runs STATEMENT for each register's worth of n entries: m of them, from the entry k on. */
#define SIMD_EACH(n, STATEMENT) \
  do { \
    PetscInt k = 0; \
    for (const int m = SIMD_LANES; (n)-k >= m; k += m) (STATEMENT); \
    if (k < (n)) { \
      const int m = (int)((n)-k); \
      STATEMENT; \
    } \
  } while (0)

/* Likewise for a STATEMENT that adds to part[0], ..., part[count - 1], whose totals go to result[].
   Two sets of parts take turns, so that an addition need not wait for the one before it. */
#define SIMD_SUM(n, count, result, STATEMENT) \
  do { \
    LaneSum  total[count]; \
    PetscInt k = 0; \
    LaneSumClear(count, total); \
    while (k < (n)) { \
      const PetscInt end = k + PetscMin((n)-k, SIMD_BLOCK); \
      Lanes          parts[2][count], *part; \
      Clear(count, parts[0]); \
      Clear(count, parts[1]); \
      for (const int m = SIMD_LANES; end - k >= 2 * m; k += m) { \
        part = parts[0]; \
        STATEMENT; \
        part = parts[1]; \
        k += m; \
        STATEMENT; \
      } \
      for (part = parts[0]; k < end;) { \
        const int m = (int)PetscMin(end - k, SIMD_LANES); \
        STATEMENT; \
        k += m; \
      } \
      _Pragma("GCC unroll 4") for (int i = 0; i < (count); i++) LaneSumAdd(&total[i], parts[0][i] + parts[1][i]); \
    } \
    _Pragma("GCC unroll 4") for (int i = 0; i < (count); i++)(result)[i] = LaneSumTotal(&total[i]); \
  } while (0)
