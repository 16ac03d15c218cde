/* Inner products, and moves along the line from u to v. */
#pragma once

#include "kernels/lanes.h"

SIMD_KERNEL PetscReal SIMD_NAME(Dot)(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[])
{
  PetscReal dot[1];

  if (w) SIMD_SUM(n, 1, dot, part[0] += Load(w + k, m) * Load(x + k, m) * Load(y + k, m));
  else SIMD_SUM(n, 1, dot, part[0] += Load(x + k, m) * Load(y + k, m));
  return dot[0];
}

SIMD_INLINE void AddLine(Lanes w, Lanes u, Lanes d, Lanes part[3])
{
  part[0] += w * u * u;
  part[1] += w * u * d;
  part[2] += w * d * d;
}

SIMD_KERNEL void SIMD_NAME(Line)(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3])
{
  if (w) SIMD_SUM(n, 3, sums, AddLine(Load(w + k, m), Load(u + k, m), Load(v + k, m) - Load(u + k, m), part));
  else SIMD_SUM(n, 3, sums, AddLine(Broadcast(1), Load(u + k, m), Load(v + k, m) - Load(u + k, m), part));
}

SIMD_INLINE Lanes Along(PetscReal delta, Lanes u, Lanes v)
{
  return v + delta * (v - u);
}

SIMD_KERNEL void SIMD_NAME(Move)(PetscInt n, PetscReal delta, const PetscReal u[], const PetscReal v[], PetscReal x[])
{
  SIMD_EACH(n, Store(x + k, m, Along(delta, Load(u + k, m), Load(v + k, m))));
}

/* It starts with the end of the arrays, which the pass before it has left in the cache, and ends with the start, which the next step reads first. */
SIMD_KERNEL void SIMD_NAME(Stretch)(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[])
{
  const PetscInt piece = 1 << 15;

  for (PetscInt first = n - n % piece; first >= 0; first -= piece) SIMD_NAME(Move)(PetscMin(piece, n - first), delta, u + first, v + first, v + first);
}

SIMD_INLINE void AddSlope(Lanes gradient, Lanes d, Lanes x, Lanes part[2])
{
  part[0] += gradient * d;
  part[1] += Abs(gradient * x);
}

SIMD_KERNEL void SIMD_NAME(Slope)(PetscInt n, const PetscReal gradient[], const PetscReal u[], const PetscReal v[], const PetscReal x[], PetscReal sums[2])
{
  SIMD_SUM(n, 2, sums, AddSlope(Load(gradient + k, m), Load(v + k, m) - Load(u + k, m), Load(x + k, m), part));
}

SIMD_KERNEL void SIMD_NAME(Sum)(PetscInt n, const PetscReal x[], PetscReal sums[2])
{
  SIMD_SUM(n, 2, sums, (part[0] += Load(x + k, m), part[1] += Abs(Load(x + k, m))));
}
