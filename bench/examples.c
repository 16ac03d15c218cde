/* The examples: DG Burgers with its weighted quadratic entropy, and two systems with pointwise ones. requires: real */
#include "support/workloads.h"

#define RK4   .options = "-ts_rk_type 4", .base = "-ts_type rk"
#define RRK   "-ts_type rrk"
#define EULER .create = BenchCreateEuler, RK4
#define WATER .create = BenchCreateShallowWater, RK4
#define SMALL 6912
#define LARGE 2000000

static const BenchCase Cases[] = {
  {.name = "DG Burgers, RK4", BENCH_BURGERS, RK4, .ours = RRK, .size = 3200},
  {.name = "DG Burgers, RK4", BENCH_BURGERS, RK4, .ours = RRK, .size = LARGE},
  {.name = "DG Burgers, ARKIMEX 3", BENCH_BURGERS, .base = "-ts_type arkimex", .ours = "-ts_type rarkimex", .size = 3200, .headline = PETSC_TRUE},
  {.name = "Shallow water, the example's kernel, RK4", WATER, .ours = RRK, .size = SMALL},
  {.name = "Shallow water, RK4", WATER, .ours = RRK " -ts_relax_entropy_type shallowwater", .size = SMALL},
  {.name = "Shallow water, RK4", WATER, .ours = RRK " -ts_relax_entropy_type shallowwater", .size = LARGE},
  {.name = "Euler, RK4", EULER, .ours = RRK, .size = SMALL, .atmost = 1.1, .headline = PETSC_TRUE},
  {.name = "Euler, RK4", EULER, .ours = RRK, .size = LARGE, .atmost = 1.1},
  {.name = "Euler, RK4, estimate `conserve`", EULER, .ours = RRK " -ts_relax_estimate conserve", .size = SMALL, .headline = PETSC_TRUE},
  {.name = "Euler, RK4, generic kernels", EULER, .ours = RRK " -ts_relax_simd generic", .size = SMALL},
};

int main(int argc, char **argv)
{
  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(BenchCompare(&Cases[i]));
  return BenchEnd();
}
