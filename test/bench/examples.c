/* The examples: DG Burgers with its weighted quadratic entropy, and two systems with pointwise ones. ranks: 1 2; requires: real */
#include "workloads.h"

#define RK4 .options = "-ts_rk_type 4", .base = "-ts_type rk"

int main(int argc, char **argv)
{
  const BenchCase burgers   = {.name = "DG Burgers, RK4", BENCH_BURGERS, RK4, .ours = "-ts_type rrk", .atmost = 1.10};
  const BenchCase imex      = {.name = "DG Burgers, ARKIMEX 3", BENCH_BURGERS, .base = "-ts_type arkimex", .ours = "-ts_type rarkimex", .atmost = 1.05};
  const BenchCase systems[] = {
    {.name = "Shallow water, RK4, the example's kernel", .create = BenchCreateShallowWater, RK4, .ours = "-ts_type rrk", .atmost = 1.35},
    {.name   = "Shallow water, RK4, built-in entropy",
     .create = BenchCreateShallowWater,
     RK4,
     .ours   = "-ts_type rrk -ts_relax_entropy_type shallowwater",
     .atmost = 1.35},
    {.name = "Euler, RK4, stage estimate", .create = BenchCreateEuler, RK4, .ours = "-ts_type rrk -ts_relax_estimate stages", .atmost = 1.5},
  };

  PetscCall(BenchBegin(&argc, &argv));
  PetscCall(BenchCompareSizes(burgers, 3200, 2000000));
  PetscCall(BenchCompareSizes(imex, 3200, 400000));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(systems); i++) PetscCall(BenchCompareSizes(systems[i], 6912, 2000000));
  return BenchEnd();
}
