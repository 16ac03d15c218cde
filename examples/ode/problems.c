#include "problems.h"

#define SQRT3 PetscRealConstant(1.732050807568877293527446341505872367)

/* u' = (-exp u_2, exp u_1) conserves exp u_1 + exp u_2. */
static void ConservedRHS(const PetscReal u[], PetscReal f[])
{
  f[0] = -PetscExpReal(u[1]);
  f[1] = PetscExpReal(u[0]);
}

static void ConservedEntropy(const PetscReal u[], PetscReal *eta, PetscReal gradient[])
{
  gradient[0] = PetscExpReal(u[0]);
  gradient[1] = PetscExpReal(u[1]);
  *eta        = gradient[0] + gradient[1];
}

static void ConservedExact(PetscReal t, PetscReal u[])
{
  const PetscReal root = PetscExpReal(0.5), S = root * root + root;

  u[1] = PetscLogReal(S) - PetscLogReal(1 + root * PetscExpReal(-S * t));
  u[0] = u[1] + (PetscReal)0.5 - S * t;
}

/* u' = -exp u dissipates exp u. */
static void DissipatedRHS(const PetscReal u[], PetscReal f[])
{
  f[0] = -PetscExpReal(u[0]);
}

static void DissipatedEntropy(const PetscReal u[], PetscReal *eta, PetscReal gradient[])
{
  *eta = gradient[0] = PetscExpReal(u[0]);
}

static void DissipatedExact(PetscReal t, PetscReal u[])
{
  u[0] = -PetscLogReal(PetscExpReal(-0.5) + t);
}

/* The pendulum's velocity and angle. Its energy is not convex. */
static void PendulumRHS(const PetscReal u[], PetscReal f[])
{
  f[0] = -PetscSinReal(u[1]);
  f[1] = u[0];
}

static void PendulumEntropy(const PetscReal u[], PetscReal *eta, PetscReal gradient[])
{
  *eta        = u[0] * u[0] / 2 - PetscCosReal(u[1]);
  gradient[0] = u[0];
  gradient[1] = PetscSinReal(u[1]);
}

/* u' = (-u_2, u_1) / |u|^2 conserves |u|^2 / 2, the default entropy. */
static void OscillatorRHS(const PetscReal u[], PetscReal f[])
{
  const PetscReal square = u[0] * u[0] + u[1] * u[1];

  f[0] = -u[1] / square;
  f[1] = u[0] / square;
}

static void OscillatorExact(PetscReal t, PetscReal u[])
{
  u[0] = PetscCosReal(t);
  u[1] = PetscSinReal(t);
}

/* Position and momentum on an orbit of eccentricity 1/2. */
static void KeplerRHS(const PetscReal u[], PetscReal f[])
{
  const PetscReal r = PetscSqrtReal(u[0] * u[0] + u[1] * u[1]);

  for (int i = 0; i < 2; i++) {
    f[i]     = u[2 + i];
    f[2 + i] = -u[i] / (r * r * r);
  }
}

static void KeplerEnergy(const PetscReal u[], PetscReal *eta, PetscReal gradient[])
{
  const PetscReal r = PetscSqrtReal(u[0] * u[0] + u[1] * u[1]);

  *eta = (u[2] * u[2] + u[3] * u[3]) / 2 - 1 / r;
  for (int i = 0; i < 2; i++) {
    gradient[i]     = u[i] / (r * r * r);
    gradient[2 + i] = u[2 + i];
  }
}

static void KeplerMomentum(const PetscReal u[], PetscReal *eta, PetscReal gradient[])
{
  *eta        = u[0] * u[3] - u[1] * u[2];
  gradient[0] = u[3];
  gradient[1] = -u[2];
  gradient[2] = -u[1];
  gradient[3] = u[0];
}

static void KeplerExact(PetscReal t, PetscReal u[])
{
  PetscReal E = t, rate;

  for (int i = 0; i < 120; i++) E = t + PetscSinReal(E) / 2; /* Kepler's equation; each sweep gains a bit */
  rate = 1 / (1 - PetscCosReal(E) / 2);
  u[0] = PetscCosReal(E) - (PetscReal)0.5;
  u[1] = SQRT3 / 2 * PetscSinReal(E);
  u[2] = -PetscSinReal(E) * rate;
  u[3] = SQRT3 / 2 * PetscCosReal(E) * rate;
}

static const ODE Problems[] = {
  {"conserved", 2, 2, 0.025, 1, {1, 0.5}, ConservedRHS, ConservedEntropy, ConservedExact},
  {"dissipated", 1, 1, 0.025, 5, {0.5}, DissipatedRHS, DissipatedEntropy, DissipatedExact},
  {"pendulum", 2, 2, 0.9, 1000, {1.5, 0}, PendulumRHS, PendulumEntropy, NULL},
  {"oscillator", 2, 2, 0.025, 20, {1, 0}, OscillatorRHS, NULL, OscillatorExact},
  {"kepler", 4, 2, 0.005, 5, {0.5, 0, 0, SQRT3}, KeplerRHS, KeplerEnergy, KeplerExact},
  {"kepler_momentum", 4, 2, 0.005, 5, {0.5, 0, 0, SQRT3}, KeplerRHS, KeplerMomentum, KeplerExact},
};

PetscErrorCode ODEFind(const char name[], const ODE **ode)
{
  PetscFunctionBeginUser;
  *ode = NULL;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Problems); i++)
    if (!strcmp(name, Problems[i].name)) *ode = &Problems[i];
  PetscCheck(*ode, PETSC_COMM_WORLD, PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown problem %s. Choose conserved, dissipated, pendulum, oscillator, kepler or kepler_momentum", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ODERegisterTableaux(void)
{
  const PetscReal third = (PetscReal)1 / 3;
  const PetscReal ssp[] = {0, 0, 0, 1, 0, 0, 0.25, 0.25, 0}, sspb[] = {third / 2, third / 2, 2 * third};
  const PetscReal heun[] = {0, 0, 0, third, 0, 0, 0, 2 * third, 0}, heunb[] = {0.25, 0, 0.75};

  PetscFunctionBeginUser;
  PetscCall(TSRKRegister("ssprk33", 3, 3, ssp, sspb, NULL, NULL, 0, NULL));
  PetscCall(TSRKRegister("heun3", 3, 3, heun, heunb, NULL, NULL, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the entries that this rank owns, and says how many there are. */
static PetscErrorCode Read(Vec U, PetscInt *n, PetscReal values[])
{
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < *n; i++) values[i] = PetscRealPart(u[i]);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const PetscReal values[], Vec U)
{
  PetscScalar *u;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < n; i++) u[i] = values[i];
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  PetscReal u[ODE_MAX_SIZE], f[ODE_MAX_SIZE] = {0};
  PetscInt  n;

  PetscFunctionBeginUser;
  PetscCall(Read(U, &n, u));
  if (n) ((const ODE *)ctx)->rhs(u, f);
  PetscCall(Write(f, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entropy is collective: every rank returns the whole of it. */
static PetscErrorCode EntropyFunction(TS ts, Vec U, PetscReal *eta, void *ctx)
{
  PetscReal u[ODE_MAX_SIZE], gradient[ODE_MAX_SIZE];
  PetscInt  n;

  PetscFunctionBeginUser;
  PetscCall(Read(U, &n, u));
  if (n) ((const ODE *)ctx)->entropy(u, eta, gradient);
  PetscCallMPI(MPI_Bcast(eta, 1, MPIU_REAL, 0, PetscObjectComm((PetscObject)ts)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EntropyGradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  PetscReal u[ODE_MAX_SIZE], eta, gradient[ODE_MAX_SIZE] = {0};
  PetscInt  n;

  PetscFunctionBeginUser;
  PetscCall(Read(U, &n, u));
  if (n) ((const ODE *)ctx)->entropy(u, &eta, gradient);
  PetscCall(Write(gradient, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ODECreateTS(MPI_Comm comm, const ODE *ode, TS *ts)
{
  PetscMPIInt rank;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(VecCreate(comm, &U));
  PetscCall(VecSetSizes(U, rank ? 0 : ode->n, ode->n));
  PetscCall(VecSetFromOptions(U));
  PetscCall(Write(ode->start, U));
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(VecDestroy(&U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, (void *)ode));
  if (ode->entropy) PetscCall(TSRelaxSetEntropy(*ts, EntropyFunction, EntropyGradient, (void *)ode));
  PetscCall(TSSetTimeStep(*ts, ode->dt));
  PetscCall(TSSetMaxTime(*ts, ode->T));
  PetscCall(TSSetMaxSteps(*ts, 100000000));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ODEExact(const ODE *ode, PetscReal t, Vec U)
{
  PetscReal exact[ODE_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCheck(ode->exact, PetscObjectComm((PetscObject)U), PETSC_ERR_SUP, "The %s problem has no exact solution here, and so no error", ode->name);
  ode->exact(t, exact);
  PetscCall(Write(exact, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ODEStartExactly(const ODE *ode, TS ts)
{
  PetscReal h, times[4];
  PetscInt  k;
  PetscBool multistep;
  Vec       U, *earlier;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRLMM, &multistep));
  if (!multistep) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRLMMGetHistoryLength(ts, &k));
  PetscCall(TSGetTimeStep(ts, &h));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(ODEExact(ode, (PetscReal)(k - 1) * h, U));
  PetscCall(TSSetTime(ts, (PetscReal)(k - 1) * h));
  PetscCall(VecDuplicateVecs(U, k - 1, &earlier));
  for (PetscInt j = 0; j < k - 1; j++) {
    times[j] = (PetscReal)j * h;
    PetscCall(ODEExact(ode, times[j], earlier[j]));
  }
  PetscCall(TSRLMMSetStartingValues(ts, k - 1, times, earlier));
  PetscCall(VecDestroyVecs(k - 1, &earlier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ODEError(const ODE *ode, PetscReal t, Vec U, PetscReal *error)
{
  PetscReal e[ODE_MAX_SIZE];
  PetscInt  n;
  Vec       E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(U, &E));
  PetscCall(ODEExact(ode, t, E));
  PetscCall(VecAXPY(E, -1, U));
  PetscCall(Read(E, &n, e));
  for (PetscInt i = ode->measured; i < n; i++) e[i] = 0;
  PetscCall(Write(e, E));
  PetscCall(VecNorm(E, NORM_2, error));
  PetscCall(VecDestroy(&E));
  PetscFunctionReturn(PETSC_SUCCESS);
}
