/* The kernels for any processor. 16 bytes suit SSE2, NEON and VSX. */
#define SIMD_BYTES 16
#define SIMD_TARGET
#define SIMD_NAME(name) name##_Generic
#include "kernels/table.h"

const Kernels TSRelaxKernelsGeneric = SIMD_TABLE("generic");
