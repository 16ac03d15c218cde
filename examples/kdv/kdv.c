#include "kdv.h"
#include <petscdmda.h>

#define LENGTH    80
#define AMPLITUDE 2

/* The derivatives of the trigonometric interpolant of a unit vector, without the mode that the grid cannot differentiate. Both are odd. */
static void Differentiate(KdV *kdv)
{
  const PetscInt N = kdv->N;

  for (PetscInt i = 1; 2 * i < N; i++) {
    PetscReal first = 0, third = 0;

    for (PetscInt mode = 1; 2 * mode < N; mode++) {
      const PetscReal k    = 2 * PETSC_PI * (PetscReal)mode / LENGTH,
                      wave = 2 * PetscSinReal(2 * PETSC_PI * (PetscReal)(mode * i % N) / (PetscReal)N) / (PetscReal)N;

      first -= k * wave;
      third += k * k * k * wave;
    }
    kdv->first[i] = kdv->first[N + i] = first;
    kdv->third[i] = kdv->third[N + i] = third;
    kdv->first[N - i] = kdv->first[2 * N - i] = -first;
    kdv->third[N - i] = kdv->third[2 * N - i] = -third;
  }
}

static PetscErrorCode Gather(const KdV *kdv, Vec U, const PetscScalar **u)
{
  PetscFunctionBeginUser;
  PetscCall(VecScatterBegin(kdv->gather, U, kdv->whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(kdv->gather, U, kdv->whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArrayRead(kdv->whole, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const KdV         *kdv = (const KdV *)ctx;
  const PetscScalar *u;
  PetscScalar       *f;
  PetscInt           start, end;

  PetscFunctionBeginUser;
  PetscCall(Gather(kdv, U, &u));
  PetscCall(VecGetOwnershipRange(F, &start, &end));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = start; i < end; i++) {
    const PetscReal *D = kdv->first + kdv->N + i, *D3 = kdv->third + kdv->N + i;
    PetscScalar      steepening = 0, dispersion = 0;

    for (PetscInt j = 0; j < kdv->N; j++) {
      steepening += D[-j] * (u[i] + u[j]) * u[j];
      dispersion += D3[-j] * u[j];
    }
    f[i - start] = -steepening / 3 - dispersion;
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(kdv->whole, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Mat J, Mat P, void *ctx)
{
  const KdV         *kdv = (const KdV *)ctx;
  const PetscScalar *u;
  PetscInt           start, end;

  PetscFunctionBeginUser;
  PetscCall(Gather(kdv, U, &u));
  PetscCall(VecGetOwnershipRange(U, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscReal *D = kdv->first + kdv->N + i, *D3 = kdv->third + kdv->N + i;
    PetscScalar      derivative = 0;

    for (PetscInt j = 0; j < kdv->N; j++) {
      kdv->row[j] = -D[-j] * (u[i] + 2 * u[j]) / 3 - D3[-j];
      derivative += D[-j] * u[j];
    }
    kdv->row[i] -= derivative / 3;
    PetscCall(MatSetValues(P, 1, &i, kdv->N, kdv->columns, kdv->row, INSERT_VALUES));
  }
  PetscCall(VecRestoreArrayRead(kdv->whole, &u));
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  if (J != P) {
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Soliton(const KdV *kdv, PetscReal t, Vec U)
{
  PetscScalar *u;
  PetscInt     start, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &start, &end));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = start; i < end; i++) {
    const PetscReal x = LENGTH * (PetscReal)i / (PetscReal)kdv->N - AMPLITUDE * t / 3, offset = x - LENGTH * (PetscFloorReal(x / LENGTH) + (PetscReal)0.5);

    u[i - start] = AMPLITUDE / PetscSqr(PetscCoshReal(PetscSqrtReal(3 * AMPLITUDE) * offset / 6));
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KdVError(const KdV *kdv, PetscReal t, Vec U, PetscReal *error)
{
  Vec E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(U, &E));
  PetscCall(Soliton(kdv, t, E));
  PetscCall(VecAXPY(E, -1, U));
  PetscCall(VecNorm(E, NORM_2, error));
  PetscCall(VecDestroy(&E));
  *error *= PetscSqrtReal(LENGTH / (PetscReal)kdv->N);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KdVTotals(const KdV *kdv, Vec U, PetscReal *mass, PetscReal *energy)
{
  PetscScalar sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(U, &sum));
  *mass = PetscRealPart(sum) * LENGTH / (PetscReal)kdv->N;
  PetscCall(TSRelaxComputeEntropy(kdv->ts, U, energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Jacobian is small and dense, so each rank factors a copy of it. */
static PetscErrorCode SetJacobian(KdV *kdv, Vec U)
{
  PetscInt n;
  Mat      J;
  SNES     snes;
  KSP      ksp;
  PC       pc;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(MatCreateDense(PetscObjectComm((PetscObject)U), n, n, kdv->N, kdv->N, NULL, &J));
  PetscCall(TSSetRHSJacobian(kdv->ts, J, J, RHSJacobian, kdv));
  PetscCall(MatDestroy(&J));
  PetscCall(TSGetSNES(kdv->ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KdVCreate(MPI_Comm comm, PetscInt points, KdV *kdv)
{
  PetscMPIInt ranks;
  PetscReal   dx;
  DM          dm;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(points >= PetscMax(3, ranks), comm, PETSC_ERR_USER_INPUT, "%" PetscInt_FMT " points are too few. Use -points %d or more", points,
             PetscMax(3, ranks));
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, points, 1, 0, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, LENGTH, 0, 0, 0, 0));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(VecGetSize(U, &kdv->N));
  PetscCall(VecScatterCreateToAll(U, &kdv->gather, &kdv->whole));
  PetscCall(PetscCalloc4(2 * kdv->N, &kdv->first, 2 * kdv->N, &kdv->third, kdv->N, &kdv->columns, kdv->N, &kdv->row));
  for (PetscInt j = 0; j < kdv->N; j++) kdv->columns[j] = j;
  Differentiate(kdv);
  PetscCall(Soliton(kdv, 0, U));

  dx = LENGTH / (PetscReal)kdv->N;
  PetscCall(TSCreate(comm, &kdv->ts));
  PetscCall(TSSetDM(kdv->ts, dm));
  PetscCall(TSSetSolution(kdv->ts, U));
  PetscCall(TSSetRHSFunction(kdv->ts, NULL, RHSFunction, kdv));
  PetscCall(SetJacobian(kdv, U));
  PetscCall(TSRelaxSetEntropyComponentWeights(kdv->ts, 1, &dx));
  PetscCall(TSRelaxSetEstimate(kdv->ts, TS_RELAX_ESTIMATE_CONSERVE));
  PetscCall(TSSetTimeStep(kdv->ts, 0.1));
  PetscCall(TSSetMaxTime(kdv->ts, 500));
  PetscCall(TSSetExactFinalTime(kdv->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KdVDestroy(KdV *kdv)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&kdv->ts));
  PetscCall(VecScatterDestroy(&kdv->gather));
  PetscCall(VecDestroy(&kdv->whole));
  PetscCall(PetscFree4(kdv->first, kdv->third, kdv->columns, kdv->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}
