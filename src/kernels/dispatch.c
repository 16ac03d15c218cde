/* The choice of an instruction set, at run time. */
#include "kernels/kernels.h"

const Kernels *TSRelaxKernelsFind(TSRelaxSIMD simd)
{
  const PetscBool any = (PetscBool)(simd == TS_RELAX_SIMD_AUTO);

#if defined(KERNEL_HAVE_AVX)
  if ((any || simd == TS_RELAX_SIMD_AVX512) && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("fma")) return &TSRelaxKernelsAVX512;
  if ((any || simd == TS_RELAX_SIMD_AVX2) && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &TSRelaxKernelsAVX2;
#endif
  return any || simd == TS_RELAX_SIMD_GENERIC ? &TSRelaxKernelsGeneric : NULL;
}
