/* Example 5.3 of Ranocha, Loczi and Ketcheson: one step of SSPRK(2,2) on a rotation about (1, 1, 1), which keeps the energy and the mass. ranks: 1 */
#include "check.h"

static PetscErrorCode Rotate(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (int i = 0; i < 3; i++) f[i] = u[(i + 2) % 3] - u[(i + 1) % 3];
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStep(const char mode[], PetscReal dt, PetscReal expected)
{
  PetscScalar u[] = {-1, 0, 0};
  PetscReal   energy;
  TS          ts;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type 2a -ts_adapt_type none -ts_dt %g -ts_max_steps 1 -ts_relax_mode %s", (double)dt, mode));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_WORLD, 1, 3, u, &U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, Rotate, NULL));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &energy));
  PetscCall(CheckNear(energy, 0.5, ROUNDING(1e-15), "%s: energy", mode));
  PetscCall(CheckNear(PetscRealPart(u[0] + u[1] + u[2]), expected, ROUNDING(1e-15), "%s: mass", mode));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscReal dt = 0.5;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckStep("projection", dt, -PetscSqrtReal(2 / (2 + 3 * PetscPowRealInt(dt, 4)))));
  PetscCall(CheckStep("relaxation", dt, -1));
  PetscCall(TestEnd());
  return 0;
}
