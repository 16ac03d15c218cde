/* The kernels for AVX-512. */
#include "kernels/kernels.h"

#if defined(KERNEL_HAVE_AVX)
  #define SIMD_BYTES      64
  #define SIMD_TARGET     __attribute__((target("avx512f,fma")))
  #define SIMD_NAME(name) name##_AVX512
  #include "kernels/table.h"

const Kernels TSRelaxKernelsAVX512 = SIMD_TABLE("avx512");
#endif
