#include "ring.h"

enum {
  START,
  WEIGHT,
  SKEW,
  DIFFUSION
};

PetscReal RingRandom(unsigned seed, unsigned stream, PetscInt i)
{
  uint64_t x = ((uint64_t)seed << 32) + ((uint64_t)stream << 20) + (uint64_t)i + 1;

  for (int round = 0; round < 3; round++) {
    x *= 0x9e3779b97f4a7c15u;
    x ^= x >> 29;
  }
  return (PetscReal)(x >> 40) / (1 << 24);
}

static PetscReal Coefficient(const Ring *ring, unsigned stream, PetscInt i)
{
  return (PetscReal)0.5 + RingRandom(ring->seed, stream, i);
}

static PetscReal Weight(const Ring *ring, PetscInt i)
{
  return ring->weighted ? Coefficient(ring, WEIGHT, i) : 1;
}

static PetscReal Scale(const Ring *ring)
{
  return ring->scale != 0 ? ring->scale : 1;
}

/* The density and its first two derivatives. */
static void Density(const Ring *ring, PetscReal u, PetscReal d[3])
{
  if (ring->entropy == RING_EXP) d[0] = d[1] = d[2] = PetscExpReal(u);
  else if (ring->entropy == RING_BOLTZMANN) {
    d[0] = u * PetscLogReal(u);
    d[1] = PetscLogReal(u) + 1;
    d[2] = 1 / u;
  } else if (ring->entropy == RING_COSINE) {
    d[2] = PetscCosReal(u);
    d[1] = PetscSinReal(u);
    d[0] = 1 - d[2];
  } else {
    d[0] = u * u / 2;
    d[1] = u;
    d[2] = 1;
  }
}

/* eta and its gradient g, summed in extended precision. */
static PetscReal Evaluate(const Ring *ring, const PetscReal u[], PetscReal g[])
{
  const PetscInt n   = ring->n;
  long double    eta = 0;

  for (PetscInt i = 0; i < n; i++) {
    PetscReal d[3];

    Density(ring, u[i], d);
    g[i] = ring->entropy == RING_MATRIX ? (u[(i + n - 1) % n] + 4 * u[i] + u[(i + 1) % n]) / 8 : Weight(ring, i) * d[1];
    eta += ring->entropy == RING_MATRIX ? u[i] * g[i] / 2 : Weight(ring, i) * d[0];
  }
  return (PetscReal)eta;
}

/* f -= D g */
static void Dissipate(const Ring *ring, const PetscReal g[], PetscReal f[])
{
  for (PetscInt i = 0; i < ring->n; i++) {
    const PetscInt  j    = (i + 1) % ring->n;
    const PetscReal flux = ring->diffusion != 0 ? ring->diffusion * Coefficient(ring, DIFFUSION, i) * (g[i] - g[j]) : 0;

    f[i] -= flux + (ring->decay != 0 ? ring->decay * g[i] : 0);
    f[j] += flux;
  }
}

static PetscErrorCode Gather(const Ring *ring, Vec U, PetscReal all[])
{
  const PetscScalar *u;
  PetscInt           first, last;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(all, ring->n));
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = first; i < last; i++) all[i] = PetscRealPart(u[i - first]);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, (PetscMPIInt)ring->n, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Scatter(const PetscReal all[], PetscReal factor, Vec U)
{
  PetscScalar *u;
  PetscInt     first, last;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = first; i < last; i++) u[i - first] = factor * all[i];
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  const Ring *ring = (const Ring *)ctx;
  PetscReal   u[RING_MAX_SIZE], g[RING_MAX_SIZE], f[RING_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(ring, U, u));
  (void)Evaluate(ring, u, g);
  for (PetscInt i = 0; i < ring->n; i++) f[i] = ring->forcing * PetscSinReal(t) - ring->drain;
  for (PetscInt i = 0; i < ring->n && ring->skew != 0; i++) { /* a circulation around each three neighbours */
    const PetscInt  j = (i + 1) % ring->n, k = (i + 2) % ring->n;
    const PetscReal a = ring->skew * Coefficient(ring, SKEW, i);

    f[i] += a * (g[j] - g[k]);
    f[j] += a * (g[k] - g[i]);
    f[k] += a * (g[i] - g[j]);
  }
  if (!ring->implicit) Dissipate(ring, g, f);
  PetscCall(Scatter(f, 1, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  const Ring *ring = (const Ring *)ctx;
  PetscReal   u[RING_MAX_SIZE], g[RING_MAX_SIZE], f[RING_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(ring, U, u));
  PetscCall(PetscArrayzero(f, ring->n));
  (void)Evaluate(ring, u, g);
  Dissipate(ring, g, f);
  PetscCall(Scatter(f, -1, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It leaves out S, which a fully implicit method then iterates on. */
static PetscErrorCode IJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, PETSC_UNUSED Mat A, Mat P,
                                void *ctx)
{
  const Ring *ring = (const Ring *)ctx;
  PetscReal   u[RING_MAX_SIZE];
  PetscInt    first, last;

  PetscFunctionBeginUser;
  PetscCall(Gather(ring, U, u));
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(MatZeroEntries(P));
  for (PetscInt i = first; i < last; i++) {
    const PetscInt  columns[] = {(i + ring->n - 1) % ring->n, i, (i + 1) % ring->n};
    const PetscReal left = ring->diffusion * Coefficient(ring, DIFFUSION, columns[0]), right = ring->diffusion * Coefficient(ring, DIFFUSION, i);
    const PetscReal D[] = {-left, left + right + ring->decay, -right};

    for (int c = 0; c < 3; c++) {
      PetscReal d[3];

      Density(ring, u[columns[c]], d);
      PetscCall(MatSetValue(P, i, columns[c], D[c] * Weight(ring, columns[c]) * d[2] + (c == 1 ? shift : 0), ADD_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RingKernel(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    eta[p] = 0;
    for (PetscInt k = p * nc; k < (p + 1) * nc; k++) {
      PetscReal d[3];

      Density((const Ring *)ctx, PetscRealPart(u[k]), d);
      eta[p] += d[0];
      gradient[k] = d[1];
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode RingEntropyFunction(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, void *ctx)
{
  const Ring *ring = (const Ring *)ctx;
  PetscReal   u[RING_MAX_SIZE], g[RING_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(ring, U, u));
  *eta = Scale(ring) * Evaluate(ring, u, g) + ring->shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RingEntropyGradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  const Ring *ring = (const Ring *)ctx;
  PetscReal   u[RING_MAX_SIZE], g[RING_MAX_SIZE];

  PetscFunctionBeginUser;
  PetscCall(Gather(ring, U, u));
  (void)Evaluate(ring, u, g);
  PetscCall(Scatter(g, Scale(ring), G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Audit(TS ts, PetscInt step, PetscReal time, Vec U, void *ctx)
{
  Ring     *ring = (Ring *)ctx;
  RingRun  *run  = &ring->run;
  PetscReal g[RING_MAX_SIZE], eta, change, size, mass = 0, total = 1 / PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  if (step < 0 || (step > 0 && step == run->steps)) PetscFunctionReturn(PETSC_SUCCESS); /* no step was taken */
  PetscCall(Gather(ring, U, run->u));
  PetscCall(TSRelaxGetEntropyChange(ts, &change));
  eta  = Evaluate(ring, run->u, g);
  size = PetscAbsReal(eta) + PetscAbsReal(ring->shift / Scale(ring)) + (ring->entropy == RING_COSINE ? ring->n : 0) + 1 / PETSC_MAX_REAL;
  for (PetscInt i = 0; i < ring->n; i++) {
    size += PetscAbsReal(g[i] * run->u[i]);
    total += PetscAbsReal(run->u[i]);
    mass += run->u[i];
  }
  if (!step) {
    ring->start[0] = eta;
    ring->start[1] = mass;
    ring->size     = size;
    run->forwards  = PETSC_TRUE;
    run->imbalance = run->rise = run->drift = run->mass = 0;
  } else {
    KeepMax(&ring->size, size);
    run->forwards = (PetscBool)(run->forwards && time > run->time);
    KeepMax(&run->imbalance, PetscAbsReal(eta - run->eta - change / Scale(ring)) / ring->size);
    KeepMax(&run->rise, (eta - run->eta) / ring->size);
    KeepMax(&run->drift, PetscAbsReal(eta - ring->start[0]) / ring->size);
    KeepMax(&run->mass, PetscAbsReal(mass - ring->start[1]) / total);
  }
  run->steps = step;
  run->time  = time;
  run->eta   = eta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVector(const Ring *ring, MPI_Comm comm, Vec *U)
{
  PetscMPIInt rank, size;
  PetscInt    owners, owner, local;
  Vec         parts[2];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  owners = ring->layout == RING_EMPTY_RANK && size > 1 ? size - 1 : size;
  owner  = rank - (size - owners);
  local  = owner < 0 ? 0 : ring->n / owners + (owner < ring->n % owners ? 1 : 0);
  if (ring->layout != RING_NEST) {
    PetscCall(VecCreate(comm, U));
    PetscCall(VecSetSizes(*U, local, ring->n));
    PetscCall(VecSetType(*U, VECSTANDARD));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int i = 0; i < 2; i++) PetscCall(VecCreateMPI(comm, i ? local - local / 3 : local / 3, PETSC_DETERMINE, &parts[i]));
  PetscCall(VecCreateNest(comm, 2, NULL, parts, U));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&parts[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The periodic tridiagonal matrix with the rows (1, 4, 1) factor. */
static PetscErrorCode CreateMatrix(const Ring *ring, Vec U, PetscReal factor, Mat *M)
{
  PetscInt first, last;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)U), last - first, last - first, ring->n, ring->n, 3, NULL, 2, NULL, M));
  for (PetscInt i = first; i < last; i++)
    for (PetscInt j = i - 1; j <= i + 1; j++) PetscCall(MatSetValue(*M, i, (j + ring->n) % ring->n, (j == i ? 4 : 1) * factor, ADD_VALUES));
  PetscCall(MatAssemblyBegin(*M, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*M, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StateEntropy(Ring *ring, TS ts, Vec U)
{
  PetscFunctionBeginUser;
  if (ring->form == RING_CALLBACK || ring->form == RING_NO_GRADIENT) {
    PetscCall(TSRelaxSetEntropy(ts, RingEntropyFunction, ring->form == RING_CALLBACK ? RingEntropyGradient : NULL, ring));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (ring->entropy == RING_MATRIX) {
    Mat M;

    PetscCall(CreateMatrix(ring, U, Scale(ring) / 8, &M));
    PetscCall(TSRelaxSetQuadraticEntropyMat(ts, M));
    PetscCall(MatDestroy(&M));
  } else if (ring->weighted || Scale(ring) != 1) {
    PetscReal w[RING_MAX_SIZE];
    Vec       W;

    for (PetscInt i = 0; i < ring->n; i++) w[i] = Weight(ring, i);
    PetscCall(VecDuplicate(U, &W));
    PetscCall(Scatter(w, Scale(ring), W));
    PetscCall(TSRelaxSetQuadraticEntropy(ts, W));
    PetscCall(VecDestroy(&W));
  }
  if (ring->form == RING_UNSTATED) PetscFunctionReturn(PETSC_SUCCESS);
  if (ring->form == RING_POINTWISE || ring->entropy == RING_COSINE) PetscCall(TSRelaxSetPointwiseEntropy(ts, 1, RingKernel, ring));
  else if (ring->entropy == RING_EXP) PetscCall(TSRelaxSetEntropyType(ts, TSRELAXENTROPYEXP));
  else if (ring->entropy == RING_BOLTZMANN) PetscCall(TSRelaxSetEntropyType(ts, TSRELAXENTROPYBOLTZMANN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a multirate type, the first half of each rank's points is slow. */
static PetscErrorCode SetSplits(TS ts, Vec U)
{
  PetscInt  first, last;
  PetscBool multirate;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ts, &multirate, TSMPRK, TSRMPRK, ""));
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  for (int fast = 0; fast < 2 && multirate; fast++) {
    const PetscInt middle = (first + last) / 2;
    IS             is;

    PetscCall(ISCreateStride(PetscObjectComm((PetscObject)ts), fast ? last - middle : middle - first, fast ? middle : first, 1, &is));
    PetscCall(TSRHSSplitSetIS(ts, fast ? "fast" : "slow", is));
    PetscCall(ISDestroy(&is));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetImplicitPart(Ring *ring, TS ts, Vec U)
{
  Mat  J;
  SNES snes;
  KSP  ksp;
  PC   pc;

  PetscFunctionBeginUser;
  PetscCall(CreateMatrix(ring, U, 1, &J));
  PetscCall(TSSetIFunction(ts, NULL, IFunction, ring));
  PetscCall(TSSetIJacobian(ts, J, J, IJacobian, ring));
  PetscCall(MatDestroy(&J));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetTolerances(snes, 1e4 / PetscSqrtReal(PETSC_MAX_REAL), ROUNDING(1e-14), ROUNDING(1e-14), 200, 10000));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, ROUNDING(1e-14), 0, PETSC_DEFAULT, 100));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RingCreateTS(Ring *ring, TS *ts)
{
  MPI_Comm comm = ring->alone ? PETSC_COMM_SELF : PETSC_COMM_WORLD;
  TSAdapt  adapt;
  Vec      U;

  PetscFunctionBeginUser;
  PetscCheck(ring->n > 0 && ring->n <= RING_MAX_SIZE, comm, PETSC_ERR_ARG_OUTOFRANGE, "A ring has 1 to %d points", RING_MAX_SIZE);
  PetscCall(PetscMemzero(&ring->run, sizeof(ring->run)));
  for (PetscInt i = 0; i < ring->n; i++) ring->run.u[i] = ring->mean + ring->amplitude * (2 * RingRandom(ring->seed, START, i) - 1);
  PetscCall(CreateVector(ring, comm, &U));
  PetscCall(Scatter(ring->run.u, 1, U));
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, ring));
  if (ring->implicit) PetscCall(SetImplicitPart(ring, *ts, U));
  PetscCall(StateEntropy(ring, *ts, U));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetMaxTime(*ts, 1));
  PetscCall(TSSetMaxSteps(*ts, 100000));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetErrorIfStepFails(*ts, PETSC_FALSE));
  PetscCall(TSMonitorSet(*ts, Audit, ring, NULL));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(SetSplits(*ts, U));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RingSolveTS(Ring *ring, TS ts)
{
  RingRun    *run = &ring->run;
  PetscReal   u[RING_MAX_SIZE];
  const char *failure;

  PetscFunctionBeginUser;
  PetscCall(TSSolve(ts, NULL));
  PetscCall(Gather(ring, SolutionOf(ts), u));
  run->intact = (PetscBool)(TimeOf(ts) == run->time);
  for (PetscInt i = 0; i < ring->n; i++) run->intact = (PetscBool)(run->intact && u[i] == run->u[i]);
  run->reason = ReasonOf(ts);
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(run->counter); c++) PetscCall(TSRelaxGetCounter(ts, (TSRelaxCounter)c, &run->counter[c]));
  PetscCall(TSRelaxGetFailureMessage(ts, &failure));
  PetscCall(PetscStrncpy(run->failure, failure, sizeof(run->failure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RingSolve(Ring *ring, const char format[], ...)
{
  char    options[1024];
  va_list arguments;
  TS      ts;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(options, sizeof(options), format, arguments);
  va_end(arguments);
  PetscCall(SetOptions("%s", options));
  PetscCall(RingCreateTS(ring, &ts));
  PetscCall(RingSolveTS(ring, ts));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal RingDistance(const Ring *a, const Ring *b)
{
  PetscReal distance = 0;

  for (PetscInt i = 0; i < a->n; i++) KeepMax(&distance, PetscAbsReal(a->run.u[i] - b->run.u[i]));
  return distance;
}
