#include "workloads.h"
#include "burgers/burgers.h"
#include "euler/euler.h"
#include "shallow_water/shallow_water.h"

PetscErrorCode BenchCreateBurgers(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  char     elements[32];
  Burgers *burgers;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(elements, sizeof(elements), "%" PetscInt_FMT, size / BURGERS_NODES));
  PetscCall(PetscOptionsSetValue(NULL, "-elements", elements));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  *ts = burgers->ts;
  PetscCall(Roughen(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchDestroyBurgers(TS *ts)
{
  Burgers *burgers;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(*ts, &burgers));
  PetscCall(BurgersDestroy(&burgers));
  *ts = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchCreateShallowWater(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  static ShallowWater problem = {.gravity = 9.81};

  PetscFunctionBeginUser;
  problem.cells = (PetscInt)PetscSqrtReal((PetscReal)size / 3);
  PetscCall(ShallowWaterCreateTS(PETSC_COMM_WORLD, &problem, ts));
  PetscCall(Roughen(*ts));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchCreateEuler(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(EulerCreateTS(PETSC_COMM_WORLD, size / 3, ts));
  PetscCall(Roughen(*ts));
  PetscCall(TSSetTimeStep(*ts, 4 * (*ts)->time_step));
  PetscCall(TSSetMaxTime(*ts, 1000 * (*ts)->time_step));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
