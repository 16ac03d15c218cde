#include "systems.h"

#define REFERENCE_STEP PetscRealConstant(0.04)
#define DAMPING        PetscRealConstant(0.1)

/* The rigid body's inverse moments of inertia are 1, BETA and ALPHA. */
#define ROOT  PetscRealConstant(1.228820572744450759181216380627) /* of 1.51 */
#define ALPHA (1 + 1 / ROOT)
#define BETA  (1 - PetscRealConstant(0.51) / ROOT)

typedef struct {
  const char *name;
  PetscReal (*evaluate)(const PetscReal u[], PetscReal gradient[]); /* or NULL for sum_i w_i u_i^2 / 2 */
  PetscReal w[SYSTEM_MAX_SIZE];
  PetscBool dissipated;
} Quantity;

typedef struct {
  const char *name;
  PetscInt    n, m;
  PetscReal   dt, T; /* the defaults */
  PetscReal   start[SYSTEM_MAX_SIZE];
  void (*rhs)(const PetscReal u[], PetscReal f[]);
  Quantity quantity[SYSTEM_MAX_QUANTITIES];
} System;

static void RigidBody(const PetscReal u[], PetscReal f[])
{
  f[0] = (ALPHA - BETA) * u[1] * u[2];
  f[1] = (1 - ALPHA) * u[2] * u[0];
  f[2] = (BETA - 1) * u[0] * u[1];
}

/* Friction inside the body takes energy, and leaves the angular momentum. */
static void DampedBody(const PetscReal u[], PetscReal f[])
{
  const PetscReal B[]      = {1, BETA, ALPHA};
  PetscReal       momentum = 0, energy = 0;

  for (int i = 0; i < 3; i++) {
    momentum += u[i] * u[i];
    energy += B[i] * u[i] * u[i];
  }
  RigidBody(u, f);
  for (int i = 0; i < 3; i++) f[i] -= DAMPING * (momentum * B[i] - energy) * u[i];
}

/* u holds the position, and then the velocity. */
static void Kepler(const PetscReal u[], PetscReal f[])
{
  const PetscReal r = PetscHypotReal(u[0], u[1]);

  for (int i = 0; i < 2; i++) {
    f[i]     = u[2 + i];
    f[2 + i] = -u[i] / (r * r * r);
  }
}

static PetscReal Energy(const PetscReal u[], PetscReal gradient[])
{
  const PetscReal r = PetscHypotReal(u[0], u[1]);

  for (int i = 0; i < 2; i++) {
    gradient[i]     = u[i] / (r * r * r);
    gradient[2 + i] = u[2 + i];
  }
  return (u[2] * u[2] + u[3] * u[3]) / 2 - 1 / r;
}

static PetscReal AngularMomentum(const PetscReal u[], PetscReal gradient[])
{
  for (int i = 0; i < 4; i++) gradient[i] = (i == 0 || i == 3 ? 1 : -1) * u[3 - i];
  return u[0] * u[3] - u[1] * u[2];
}

/* The length of the Runge-Lenz vector, which follows from the other two */
static PetscReal Eccentricity(const PetscReal u[], PetscReal gradient[])
{
  PetscReal       dH[4], dL[4];
  const PetscReal H = Energy(u, dH), L = AngularMomentum(u, dL), length = PetscSqrtReal(1 + 2 * H * L * L);

  for (int i = 0; i < 4; i++) gradient[i] = L * (L * dH[i] + 2 * H * dL[i]) / length;
  return length;
}

static void LotkaVolterra(const PetscReal u[], PetscReal f[])
{
  f[0] = u[0] * (u[2] - u[1]);
  f[1] = u[1] * (u[0] - u[2] + 1);
  f[2] = u[2] * (u[1] - u[0] - 1);
}

static PetscReal Casimir(const PetscReal u[], PetscReal gradient[])
{
  for (int i = 0; i < 3; i++) gradient[i] = 1 / u[i];
  return PetscLogReal(u[0] * u[1] * u[2]);
}

static PetscReal Hamiltonian(const PetscReal u[], PetscReal gradient[])
{
  for (int i = 0; i < 3; i++) gradient[i] = i ? 1 - 1 / u[i] : 1;
  return u[0] + u[1] + u[2] - PetscLogReal(u[1] * u[2]);
}

#define SQRT3 PetscRealConstant(1.732050807568877293527446341506)
#define BODY(isdamped) \
  { \
    {.name = "momentum", .w = {1, 1, 1}}, {.name = "energy", .w = {1, BETA, ALPHA}, .dissipated = (isdamped)}, \
  }
#define ORBIT \
  { \
    {.name = "energy", .evaluate = Energy}, {.name = "momentum", .evaluate = AngularMomentum}, {.name = "eccentricity", .evaluate = Eccentricity}, \
  }

static PetscErrorCode Find(MPI_Comm comm, const char name[], const System **system)
{
  static const System systems[] = {
    {"rigid_body", 3, 2, 0.2, 200, {0, 1, 1}, RigidBody, BODY(PETSC_FALSE)},
    {"damped_body", 3, 2, 0.2, 200, {0, 1, 1}, DampedBody, BODY(PETSC_TRUE)},
    {"kepler", 4, 3, 0.1, 60, {0.5, 0, 0, SQRT3}, Kepler, ORBIT},
    {"circular_kepler", 4, 2, 0.1, 30, {1, 0, 0, 1}, Kepler, ORBIT},
    {"lotka_volterra",
     3,
     2,
     0.1,
     100,
     {1, 1.9, 0.5},
     LotkaVolterra,
     {{.name = "casimir", .evaluate = Casimir}, {.name = "hamiltonian", .evaluate = Hamiltonian}}},
  };

  PetscFunctionBeginUser;
  *system = NULL;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(systems); i++)
    if (!strcmp(name, systems[i].name)) *system = &systems[i];
  PetscCheck(*system, comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown problem %s. Choose rigid_body, damped_body, kepler, circular_kepler or lotka_volterra", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All ranks get the whole of U. */
static PetscErrorCode Gather(Vec U, PetscReal whole[SYSTEM_MAX_SIZE])
{
  const PetscScalar *u;
  PetscInt           first, last;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < SYSTEM_MAX_SIZE; i++) whole[i] = i >= first && i < last ? PetscRealPart(u[i - first]) : 0;
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole, SYSTEM_MAX_SIZE, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Spread(const PetscReal whole[SYSTEM_MAX_SIZE], Vec U)
{
  PetscScalar *u;
  PetscInt     first, last;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArrayWrite(U, &u));
  for (PetscInt i = first; i < last; i++) u[i - first] = whole[i];
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const System *system = (const System *)ctx;
  PetscReal     u[SYSTEM_MAX_SIZE], f[SYSTEM_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(U, u));
  system->rhs(u, f);
  PetscCall(Spread(f, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Value(PETSC_UNUSED TS ts, Vec U, PetscReal *value, void *ctx)
{
  PetscReal u[SYSTEM_MAX_SIZE], gradient[SYSTEM_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(U, u));
  *value = ((const Quantity *)ctx)->evaluate(u, gradient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  PetscReal u[SYSTEM_MAX_SIZE], gradient[SYSTEM_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(U, u));
  (void)((const Quantity *)ctx)->evaluate(u, gradient);
  PetscCall(Spread(gradient, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This is all that relaxation needs. Other types ignore it. */
static PetscErrorCode StateQuantities(TS ts, const System *system, PetscInt m, Vec U)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < m; k++) {
    const Quantity *quantity = &system->quantity[k];
    Vec             W;

    if (quantity->evaluate) PetscCall((k ? TSRelaxAddInvariant : TSRelaxSetEntropy)(ts, Value, Gradient, (void *)quantity));
    else {
      PetscCall(VecDuplicate(U, &W));
      PetscCall(Spread(quantity->w, W));
      PetscCall(k ? TSRelaxAddQuadraticInvariant(ts, W, NULL) : TSRelaxSetQuadraticEntropy(ts, W));
      PetscCall(VecDestroy(&W));
    }
    if (k) PetscCall(TSRelaxSetInvariantName(ts, k - 1, quantity->name));
    if (k) PetscCall(TSRelaxSetInvariantDissipated(ts, k - 1, quantity->dissipated));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemCreateTS(MPI_Comm comm, const char name[], PetscInt m, TS *ts)
{
  const System *system;
  TSAdapt       adapt;
  Vec           U;

  PetscFunctionBeginUser;
  PetscCall(Find(comm, name, &system));
  if (m == PETSC_DECIDE) m = system->m;
  PetscCheck(m >= 1 && m <= system->m, comm, PETSC_ERR_USER_INPUT, "%s has 1 to %" PetscInt_FMT " quantities to hold, not %" PetscInt_FMT, name, system->m, m);
  PetscCall(VecCreate(comm, &U));
  PetscCall(VecSetSizes(U, PETSC_DECIDE, system->n));
  PetscCall(VecSetFromOptions(U));
  PetscCall(Spread(system->start, U));
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetApplicationContext(*ts, (void *)system));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, (void *)system));
  PetscCall(StateQuantities(*ts, system, m, U));
  PetscCall(TSSetTimeStep(*ts, system->dt));
  PetscCall(TSSetMaxTime(*ts, system->T));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SystemQuantities(TS ts, PetscInt *m, PetscReal values[SYSTEM_MAX_QUANTITIES])
{
  Vec U;

  PetscFunctionBeginUser;
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(TSRelaxGetNumInvariants(ts, m));
  *m = PetscMin(*m + 1, SYSTEM_MAX_QUANTITIES);
  PetscCall(TSRelaxComputeEntropy(ts, U, &values[0]));
  for (PetscInt k = 1; k < *m; k++) PetscCall(TSRelaxComputeInvariant(ts, k - 1, U, &values[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank solves for the reference by itself. */
PetscErrorCode SystemError(TS ts, PetscReal *error)
{
  PetscReal     u[SYSTEM_MAX_SIZE], reference[SYSTEM_MAX_SIZE], t;
  const System *system;
  PetscInt      steps;
  TS            fine;
  Vec           U;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &system));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(Gather(U, u));
  steps = (PetscInt)PetscCeilReal(t / REFERENCE_STEP);
  PetscCall(SystemCreateTS(PETSC_COMM_SELF, system->name, 1, &fine));
  PetscCall(TSSetType(fine, TSRK));
  PetscCall(TSRKSetType(fine, TSRK8VR));
  if (steps) PetscCall(TSSetTimeStep(fine, t / (PetscReal)steps));
  PetscCall(TSSetMaxSteps(fine, steps));
  PetscCall(TSSetMaxTime(fine, PETSC_MAX_REAL));
  PetscCall(TSSolve(fine, NULL));
  PetscCall(TSGetSolution(fine, &U));
  PetscCall(Gather(U, reference));
  PetscCall(TSDestroy(&fine));
  *error = 0;
  for (PetscInt i = 0; i < system->n; i++) *error = PetscHypotReal(*error, u[i] - reference[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
