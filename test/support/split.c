#include "split.h"

/* share f(u) + trade u */
static PetscErrorCode Part(const Split *split, PetscReal share, PetscReal trade, Vec U, PetscInt *n, PetscReal f[])
{
  PetscReal          x[ODE_MAX_SIZE];
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < *n; i++) x[i] = PetscRealPart(u[i]);
  if (*n) split->ode->rhs(x, f);
  for (PetscInt i = 0; i < *n; i++) f[i] = share * f[i] + trade * x[i];
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const Split *split = (const Split *)ctx;
  PetscReal    part[ODE_MAX_SIZE];
  PetscScalar *f;
  PetscInt     n = 0;

  PetscFunctionBeginUser;
  PetscCall(Part(split, 1 - split->implicit, split->trade, U, &n, part));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < n; i++) f[i] = part[i];
  PetscCall(VecRestoreArray(F, &f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IFunction(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  const Split       *split = (const Split *)ctx;
  PetscReal          part[ODE_MAX_SIZE];
  const PetscScalar *udot;
  PetscScalar       *f, sum = 0;
  PetscInt           n = 0;

  PetscFunctionBeginUser;
  PetscCall(Part(split, split->implicit, -split->trade, U, &n, part));
  PetscCall(VecGetArrayRead(Udot, &udot));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < n; i++) sum += f[i] = udot[i] - part[i];
  for (PetscInt i = 0; i < n && split->mass; i++) f[i] = (PetscReal)(2 + i) * f[i] + sum / 2;
  if (n && split->nanafter > 0 && t > split->nanafter) f[0] = NAN;
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(Udot, &udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateSplit(Split *split, TS *ts)
{
  TSAdapt adapt;
  DM      dm;
  DMTS    callbacks;

  PetscFunctionBeginUser;
  PetscCall(ODEFind(split->problem, &split->ode));
  PetscCall(ODECreateTS(PETSC_COMM_WORLD, split->ode, ts));
  PetscCall(TSSetIFunction(*ts, NULL, IFunction, split));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, split));
  PetscCall(TSGetDM(*ts, &dm));
  PetscCall(DMGetDMTS(dm, &callbacks));
  if (split->implicit == 1 && split->trade == 0) callbacks->ops->rhsfunction = NULL;
  if (split->type) PetscCall(TSSetEquationType(*ts, split->type));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveSplit(Split *split, Outcome *outcome)
{
  PetscReal before, after;
  TS        ts = NULL;

  PetscFunctionBeginUser;
  PetscCall(CreateSplit(split, &ts));
  PetscCall(TSRelaxComputeEntropy(ts, ts->vec_sol, &before));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSRelaxComputeEntropy(ts, ts->vec_sol, &after));
  *outcome = (Outcome){.time = ts->ptime, .drift = (after - before) / PetscAbsReal(before), .steps = ts->steps};
  PetscCall(ODEError(split->ode, ts->ptime, ts->vec_sol, &outcome->error));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SplitOrder(Split *split, const char options[], PetscReal dt, PetscReal *order, Outcome *fine)
{
  Outcome coarse = {0};

  PetscFunctionBeginUser;
  PetscCall(SetOptions(TIGHT_SOLVER " -ts_dt %.17g %s", (double)dt, options));
  PetscCall(SolveSplit(split, &coarse));
  PetscCall(SetOptions(TIGHT_SOLVER " -ts_dt %.17g %s", (double)dt / 2, options));
  PetscCall(SolveSplit(split, fine));
  *order = PetscLog2Real(coarse.error / fine->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
