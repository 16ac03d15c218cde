/* The kernels for AVX2 with FMA. */
#include "kernels/kernels.h"

#if defined(KERNEL_HAVE_AVX)
  #define SIMD_BYTES      32
  #define SIMD_TARGET     __attribute__((target("avx2,fma")))
  #define SIMD_NAME(name) name##_AVX2
  #include "kernels/table.h"

const Kernels TSRelaxKernelsAVX2 = SIMD_TABLE("avx2");
#endif
