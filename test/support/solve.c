#include "solve.h"
#include <petscdmshell.h>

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
  Split       *split = (Split *)ctx;
  PetscReal    part[ODE_MAX_SIZE];
  PetscScalar *f;
  PetscInt     n = 0;

  PetscFunctionBeginUser;
  split->evaluations++;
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

static PetscErrorCode Configure(TS ts)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateODE(const char name[], TS *ts)
{
  const ODE *ode;

  PetscFunctionBeginUser;
  PetscCall(ODEFind(name, &ode));
  PetscCall(ODECreateTS(PETSC_COMM_WORLD, ode, ts));
  PetscCall(Configure(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equations are on a new DM, as PETSc has no way to take the example's RHS away. */
PetscErrorCode CreateSplit(Split *split, TS *ts)
{
  DM dm;

  PetscFunctionBeginUser;
  split->evaluations = 0;
  PetscCall(ODEFind(split->problem, &split->ode));
  PetscCall(ODECreateTS(PETSC_COMM_WORLD, split->ode, ts));
  PetscCall(DMShellCreate(PETSC_COMM_WORLD, &dm));
  PetscCall(DMShellSetGlobalVector(dm, SolutionOf(*ts)));
  if (split->implicit > 0) PetscCall(DMTSSetIFunction(dm, IFunction, split));
  if (split->implicit < 1 || split->trade != 0) PetscCall(DMTSSetRHSFunction(dm, RHSFunction, split));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(DMDestroy(&dm));
  if (split->type) PetscCall(TSSetEquationType(*ts, split->type));
  PetscCall(Configure(*ts));
  if (split->exactstart) PetscCall(ODEStartExactly(split->ode, *ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveSplit(Split *split, Outcome *outcome)
{
  PetscBool multistep;
  Track     track;
  TS        ts = NULL;

  PetscFunctionBeginUser;
  PetscCall(CreateSplit(split, &ts));
  PetscCall(TrackSolve(ts, &track));
  *outcome         = (Outcome){.time = track.time, .drift = track.drift, .steps = StepsOf(ts), .evaluations = split->evaluations};
  outcome->relaxed = CounterOf(ts, TS_RELAX_COUNTER_RELAXED);
  if (split->ode->exact) PetscCall(ODEError(split->ode, track.time, SolutionOf(ts), &outcome->error));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRLMM, &multistep));
  if (multistep) PetscCall(TSRLMMGetStartingSteps(ts, &outcome->starts));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveODE(const char name[], Outcome *outcome)
{
  return SolveSplit(&(Split){.problem = name}, outcome);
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

PetscErrorCode SolveMultistep(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], Outcome *outcome)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type %s -ts_dt %.17g %s" TIGHT_SNES, method, (double)dt, options));
  PetscCall(SolveSplit(&(Split){.problem = problem, .exactstart = exactstart}, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultistepOrder(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], PetscReal *order)
{
  Outcome coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(SolveMultistep(problem, method, dt, exactstart, options, &coarse));
  PetscCall(SolveMultistep(problem, method, dt / 2, exactstart, options, &fine));
  *order = PetscLog2Real(coarse.error / fine.error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
