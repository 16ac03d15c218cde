/* All kernels, for the instruction set that the including file describes:
   SIMD_BYTES in a register, the attribute SIMD_TARGET, and SIMD_NAME(), which makes the names that a profile shows. */
#pragma once

#include "kernels/sums.h"
#include "kernels/combine.h"
#include "kernels/multirate.h"
#include "kernels/densities.h"
#include "kernels/gram.h"

#define SIMD_TABLE(text) \
  { \
    .name = (text), .dot = SIMD_NAME(Dot), .line = SIMD_NAME(Line), .stretch = SIMD_NAME(Stretch), .combine = SIMD_NAME(Combine), .error = SIMD_NAME(Error), \
    .heun = SIMD_NAME(Heun), .add = SIMD_NAME(Add), .move = SIMD_NAME(Move), .slope = SIMD_NAME(Slope), .sum = SIMD_NAME(Sum), .weigh = SIMD_NAME(Weigh), \
    .exp = SIMD_NAME(Exp), .boltzmann = SIMD_NAME(Boltzmann), .shallowwater = SIMD_NAME(ShallowWater), .euler = SIMD_NAME(Euler), \
    .differences = SIMD_NAME(Differences), .gram = SIMD_NAME(Gram), .multiply = SIMD_NAME(Multiply) \
  }
