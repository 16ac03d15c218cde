/* Pointwise entropies: the shallow water example with its own kernel and with the built-in one, and the Euler example. ranks: 1 2; requires: real */
#include "bench.h"
#include "euler/euler.h"
#include "shallow_water/shallow_water.h"

#define RK4 .base = "-ts_type rk", .options = "-ts_rk_type 4 -ts_relax_estimate stages"

static PetscErrorCode CreateShallowWater(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  static ShallowWater problem = {.gravity = 9.81};

  PetscFunctionBeginUser;
  problem.cells = (PetscInt)PetscSqrtReal((PetscReal)size / 3);
  PetscCall(ShallowWaterCreateTS(PETSC_COMM_WORLD, &problem, ts));
  PetscCall(BenchRoughen(*ts));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEuler(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(EulerCreateTS(PETSC_COMM_WORLD, size / 3, ts));
  PetscCall(BenchRoughen(*ts));
  PetscCall(TSSetTimeStep(*ts, 4 * (*ts)->time_step));
  PetscCall(TSSetMaxTime(*ts, 1000 * (*ts)->time_step));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const BenchCase cases[] = {
    {.name = "Shallow water, RK4, its own kernel", RK4, .create = CreateShallowWater, .ours = "-ts_type rrk", .atmost = 1.35},
    {.name = "Shallow water, RK4, built-in", RK4, .create = CreateShallowWater, .ours = "-ts_type rrk -ts_relax_entropy_type shallowwater", .atmost = 1.35},
    {.name = "Euler, RK4", RK4, .create = CreateEuler, .ours = "-ts_type rrk", .atmost = 1.5},
  };

  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(BenchCompareSizes(cases[i], 12288, 2000000));
  return BenchEnd();
}
