/* PETSc has no getter for an ARKIMEX tableau. src/petsc/probe.c reads its weights and slopes from the VecMAXPY() calls of the final update. ranks: 1 */
#include "solve.h"

/* One step's change must be gamma h sum_i (bt_i g_i + b_i f_i) Y_i. For u' = -u + 3u from 1, with the tableau "own", the stages are known. */
static PetscErrorCode Decay(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(F, 1, U, Udot);
}

static PetscErrorCode Growth(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(F, 3, 0, U);
}

static PetscErrorCode CheckSeparateWeights(void)
{
  const PetscReal h = 0.1, Y1 = (1 + 1.5 * h) / (1 + h / 2), Y2 = (1 - h / 2 + 3 * h * Y1) / (1 + h / 2);
  PetscReal       gamma, eta, gap;
  Vec             X;
  TS              ts = NULL;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rarkimex -ts_arkimex_type own -ts_relax_estimate stages -ts_dt 0.1 -ts_max_steps 1 " TIGHT_SOLVER));
  PetscCall(CreateODE("oscillator", &ts));
  PetscCall(TSSetIFunction(ts, NULL, Decay, NULL));
  PetscCall(TSSetRHSFunction(ts, NULL, Growth, NULL));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSRelaxGetGamma(ts, &gamma));
  PetscCall(TSRelaxComputeEntropy(ts, SolutionOf(ts), &eta));
  PetscCall(CheckNear(eta - 0.5, gamma * h * (3 * Y1 * Y1 - (1 + Y2 * Y2) / 2), ROUNDING(1e-13), "the change with separate weights"));
  PetscCall(CheckAbove(gamma - 1, 1e-4, "gamma - 1 in that step"));
  PetscCall(VecDuplicate(SolutionOf(ts), &X));
  PetscCall(VecZeroEntries(X));
  PetscCall(VecMAXPY(X, 1, (const PetscScalar[]){1}, (Vec[]){SolutionOf(ts)}));
  PetscCall(Distance(X, SolutionOf(ts), &gap));
  PetscCall(CheckBelow(gap, 0, "the user's vectors still have PETSc's VecMAXPY()"));
  PetscCall(CheckBelow(StepSizeOf(ts) - h, 0, "the step size is as it was"));
  PetscCall(VecDestroy(&X));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  /* The trapezoidal rule with the explicit midpoint rule */
  const PetscReal At[] = {0, 0, 0, 0, 0.5, 0, 0.5, 0, 0.5}, bt[] = {0.5, 0, 0.5}, A[] = {0, 0, 0, 0.5, 0, 0, 0, 1, 0}, b[] = {0, 1, 0};

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TSARKIMEXRegister("own", 2, 3, At, bt, NULL, A, b, NULL, NULL, NULL, 0, NULL, NULL));
  PetscCall(CheckSeparateWeights());
  PetscCall(TestEnd());
  return 0;
}
