/* The state holds all p_n, and then all v_n. */
#include "toda.h"

#define SPACING    40                     /* sites from one soliton to the next, which then overlap by less than rounding */
#define WAVENUMBER PetscRealConstant(1.0) /* kappa; a soliton moves at the speed sinh(kappa) / kappa */
#define FINAL_TIME 1000

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *p, *v;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &p));
  PetscCall(VecGetArrayWrite(F, &f));
  n /= 2;
  v    = p + n;
  f[0] = (v[n - 1] * v[n - 1] - v[0] * v[0]) / 2;
  for (PetscInt i = 1; i < n; i++) f[i] = (v[i - 1] * v[i - 1] - v[i] * v[i]) / 2;
  for (PetscInt i = 0; i < n - 1; i++) f[n + i] = v[i] * (p[i] - p[i + 1]) / 2;
  f[2 * n - 1] = v[n - 1] * (p[n - 1] - p[0]) / 2;
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(U, &p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With x = kappa n - beta t and beta = sinh kappa: p_n = beta (tanh x - tanh(x - kappa)), and v_n^2 / 2 = 1 + (beta / cosh x)^2. */
static PetscErrorCode Exact(PetscReal t, Vec U)
{
  const PetscReal beta = PetscSinhReal(WAVENUMBER), period = WAVENUMBER * SPACING;
  PetscScalar    *u;
  PetscInt        n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayWrite(U, &u));
  for (PetscInt i = 0; i < n / 2; i++) {
    const PetscReal phase = WAVENUMBER * (PetscReal)(i % SPACING) - beta * t, x = phase - period * PetscFloorReal(phase / period + PetscRealConstant(0.5));

    u[i]         = beta * (PetscTanhReal(x) - PetscTanhReal(x - WAVENUMBER));
    u[n / 2 + i] = PetscSqrtReal(2 + 2 * PetscSqr(beta / PetscCoshReal(x)));
  }
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TodaError(Vec U, PetscReal t, PetscReal *error)
{
  Vec E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(U, &E));
  PetscCall(Exact(t, E));
  PetscCall(Distance(U, E, error));
  PetscCall(VecDestroy(&E));
  *error /= 2 * PetscSinhReal(WAVENUMBER) * PetscTanhReal(WAVENUMBER / 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TodaCreateTS(PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  Vec U;

  PetscFunctionBeginUser;
  PetscCheck(size % (2 * SPACING) == 0 && PetscGlobalSize == 1, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "The lattice needs whole solitons, on one rank");
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &U));
  PetscCall(Exact(0, U));
  PetscCall(TSCreate(PETSC_COMM_SELF, ts));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(VecDestroy(&U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHS, NULL));
  PetscCall(TSSetMaxTime(*ts, FINAL_TIME));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
