#include "bodies.h"

#define DEFAULT_COUNT 150

static PetscReal InverseMoment(const Bodies *bodies, PetscInt c)
{
  const PetscReal moments[BODY_SIZE] = {1, 0.5, 2 + bodies->inertia, 0};

  return moments[c % BODY_SIZE];
}

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const Bodies      *bodies = (const Bodies *)ctx;
  const PetscScalar *u;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayWrite(F, &f));
  for (PetscInt p = 0; p < n; p += BODY_SIZE) {
    for (int c = 0; c < 3; c++) {
      const int a = (c + 1) % 3, b = (c + 2) % 3;

      f[p + c] = (InverseMoment(bodies, b) - InverseMoment(bodies, a)) * u[p + a] * u[p + b] - bodies->friction * u[p + c];
    }
    f[p + 3] = -(f[p] + f[p + 1] + f[p + 2]);
  }
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesEnergyDensity(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                   void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    eta[p] = 0;
    for (PetscInt i = p * nc; i < (p + 1) * nc; i++) {
      gradient[i] = InverseMoment((const Bodies *)ctx, i) * u[i];
      eta[p] += PetscRealPart(gradient[i] * u[i]) / 2;
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Totals(const Bodies *bodies, Vec U, PetscReal totals[3])
{
  const PetscScalar *u;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(totals, 3));
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal x = PetscRealPart(u[i]);

    totals[0] += i % BODY_SIZE < 3 ? x * x / 2 : 0;
    totals[1] += InverseMoment(bodies, i) * x * x / 2;
    totals[2] += x;
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, totals, 3, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesTotals(const Bodies *bodies, PetscReal totals[3])
{
  return Totals(bodies, bodies->U, totals);
}

PetscErrorCode BodiesEnergy(PETSC_UNUSED TS ts, Vec U, PetscReal *energy, void *ctx)
{
  PetscReal totals[3];

  PetscFunctionBeginUser;
  PetscCall(Totals((const Bodies *)ctx, U, totals));
  *energy = totals[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetMoments(const Bodies *bodies, Vec W)
{
  PetscScalar *w;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(W, &n));
  PetscCall(VecGetArrayWrite(W, &w));
  for (PetscInt i = 0; i < n; i++) w[i] = InverseMoment(bodies, i);
  PetscCall(VecRestoreArrayWrite(W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesEnergyGradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(SetMoments((const Bodies *)ctx, G));
  PetscCall(VecPointwiseMult(G, G, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddQuadratic(Bodies *bodies, PetscBool matrix)
{
  PetscInt n;
  Vec      W;
  Mat      M = NULL;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(bodies->U, &W));
  PetscCall(SetMoments(bodies, W));
  PetscCall(VecGetLocalSize(W, &n));
  if (matrix) {
    PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)W), n, n, PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL, &M));
    PetscCall(MatDiagonalSet(M, W, INSERT_VALUES));
  }
  PetscCall(TSRelaxAddQuadraticInvariant(bodies->ts, matrix ? NULL : W, M));
  PetscCall(MatDestroy(&M));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesAddEnergy(Bodies *bodies, EnergyKind kind)
{
  PetscFunctionBeginUser;
  if (kind == ENERGY_BY_KERNEL) PetscCall(TSRelaxAddPointwiseInvariant(bodies->ts, NULL, BODY_SIZE, BodiesEnergyDensity, bodies));
  else if (kind == ENERGY_BY_CALLBACKS) PetscCall(TSRelaxAddInvariant(bodies->ts, BodiesEnergy, BodiesEnergyGradient, bodies));
  else if (kind != ENERGY_UNSTATED) PetscCall(AddQuadratic(bodies, (PetscBool)(kind == ENERGY_BY_MATRIX)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesAttach(Bodies *bodies)
{
  PetscFunctionBeginUser;
  bodies->U = SolutionOf(bodies->ts);
  PetscCall(TSSetApplicationContext(bodies->ts, bodies));
  PetscCall(TSSetRHSFunction(bodies->ts, NULL, RHS, bodies));
  PetscCall(TSSetMaxSteps(bodies->ts, 40));
  PetscCall(TSSetMaxTime(bodies->ts, 1000));
  PetscCall(TSSetExactFinalTime(bodies->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesCreate(MPI_Comm comm, EnergyKind kind, Bodies *bodies)
{
  const PetscInt count = bodies->count ? bodies->count : DEFAULT_COUNT;
  PetscScalar   *u;
  PetscInt       first, last;
  TSAdapt        adapt;
  Vec            U;

  PetscFunctionBeginUser;
  PetscCall(VecCreate(comm, &U));
  PetscCall(VecSetSizes(U, PETSC_DECIDE, BODY_SIZE * count));
  PetscCall(VecSetBlockSize(U, BODY_SIZE));
  PetscCall(VecSetType(U, VECSTANDARD));
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArrayWrite(U, &u));
  for (PetscInt i = first; i < last; i++) u[i - first] = (PetscReal)(1 + i % BODY_SIZE) / 3 + PetscSinReal((PetscReal)i) / 10;
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscCall(TSCreate(comm, &bodies->ts));
  PetscCall(TSSetSolution(bodies->ts, U));
  PetscCall(VecDestroy(&U));
  PetscCall(BodiesAttach(bodies));
  PetscCall(TSRelaxSetEntropyComponentWeights(bodies->ts, BODY_SIZE, (PetscReal[]){1, 1, 1, 0}));
  PetscCall(BodiesAddEnergy(bodies, kind));
  PetscCall(TSSetType(bodies->ts, TSRRK));
  PetscCall(TSRKSetType(bodies->ts, TSRK4));
  PetscCall(TSSetTimeStep(bodies->ts, 0.1));
  PetscCall(TSGetAdapt(bodies->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(bodies->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesDestroy(Bodies *bodies)
{
  return TSDestroy(&bodies->ts);
}

PetscErrorCode BodiesSolve(Bodies *bodies, PetscReal changes[3])
{
  PetscReal before[3];

  PetscFunctionBeginUser;
  PetscCall(BodiesTotals(bodies, before));
  PetscCall(TSSolve(bodies->ts, NULL));
  PetscCall(BodiesTotals(bodies, changes));
  for (int i = 0; i < 3; i++) changes[i] = PetscAbsReal(changes[i] / before[i] - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransferTS(TS ts, const char file[], PetscFileMode mode)
{
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCall(PetscOptionsSetValue(NULL, "-viewer_binary_skip_info", NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, mode, &viewer));
  PetscCall(mode == FILE_MODE_WRITE ? TSView(ts, viewer) : TSLoad(ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  if (mode == FILE_MODE_READ) PetscCall(PetscObjectDereference((PetscObject)DMOf(ts))); /* TSLoad() forgets to */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RefuseCorrection(TS ts, PETSC_UNUSED PetscReal t, Vec X, PetscBool *accept)
{
  PetscInt s;
  Vec     *Y;

  PetscFunctionBeginUser;
  PetscCall(TSGetStages(ts, &s, &Y));
  *accept = (PetscBool)(X == SolutionOf(ts));
  for (PetscInt i = 0; i < s; i++)
    if (X == Y[i]) *accept = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
