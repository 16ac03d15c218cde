/* Portable vector arithmetic for the fused kernels, which see every array as real numbers. */
#pragma once

#include <petscsys.h>

/* The loader picks the best version of a function marked SIMD_CLONES. The sanitizers start too late for that. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute) && !defined(__SANITIZE_ADDRESS__) && !defined(__clang_analyzer__)
  #if __has_attribute(target_clones)
    #define SIMD_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
  #endif
#endif
#if !defined(SIMD_CLONES)
  #define SIMD_CLONES
#endif

#if defined(__GNUC__) && (defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_REAL_SINGLE))
  #define SIMD_LANES  8
  #define SIMD_INLINE static inline __attribute__((always_inline))
typedef PetscReal Lanes __attribute__((vector_size(SIMD_LANES * sizeof(PetscReal)), aligned(sizeof(PetscReal)), may_alias));
#else
  #define SIMD_LANES  1
  #define SIMD_INLINE static inline
typedef PetscReal Lanes;
#endif

/* The SIMD_LANES numbers from p on, to read or to write. */
#define LANES(p)       (*(Lanes *)(p))
#define CONST_LANES(p) (*(const Lanes *)(p))

/* Numbers per block. A block is summed lane by lane, and the blocks with compensation, so the error does not grow with the length. */
#define SIMD_BLOCK 512

typedef struct {
  Lanes sum, error;
} LaneSum;

SIMD_INLINE void LaneSumAdd(LaneSum *total, const Lanes *block)
{
  const Lanes sum = total->sum + *block, added = sum - total->sum;

  total->error += (total->sum - (sum - added)) + (*block - added);
  total->sum = sum;
}

SIMD_INLINE PetscReal LaneSumTotal(const LaneSum *total)
{
  PetscReal lane[SIMD_LANES];

  LANES(lane) = total->sum + total->error;
  for (int width = SIMD_LANES / 2; width; width /= 2)
    for (int i = 0; i < width; i++) lane[i] += lane[i + width];
  return lane[0];
}

/* Copies the last n < SIMD_LANES numbers of an array into a whole group of lanes, padded with zeros. */
SIMD_INLINE const PetscReal *LanesPad(PetscReal padded[SIMD_LANES], const PetscReal x[], PetscInt n)
{
  for (int i = 0; i < SIMD_LANES; i++) padded[i] = i < n ? x[i] : 0;
  return padded;
}
