/* The three-point flux, its initial state, and a ripple for other problems. */
#include "cheap.h"

#define WAVELENGTH 4000 /* cells, at most; a longer grid has more waves, so that a step does the same at every size */

typedef struct {
  PetscInt    n;
  PetscMPIInt left, right; /* the neighbouring ranks, or MPI_PROC_NULL on one rank */
  PetscReal  *factor;      /* -1 / (6 w_i), in the same block, or NULL for cells of width 1 */
} Cheap;

/* The difference of the fluxes (a^2 + a b + b^2) / 6 on both sides of a cell, times 6. */
static inline PetscScalar Difference(PetscScalar left, PetscScalar centre, PetscScalar right)
{
  return (right - left) * (left + centre + right);
}

static PetscErrorCode Slopes(TS ts, const PetscScalar u[], PetscScalar f[])
{
  const PetscReal sixth = PetscRealConstant(1.0) / 6;
  const Cheap    *cheap;
  PetscScalar     left, right;
  PetscInt        n;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &cheap));
  n     = cheap->n;
  left  = u[n - 1];
  right = u[0];
  if (cheap->left != MPI_PROC_NULL) {
    MPI_Comm comm = PetscObjectComm((PetscObject)ts);

    PetscCallMPI(MPI_Sendrecv_replace(&left, 1, MPIU_SCALAR, cheap->right, 0, cheap->left, 0, comm, MPI_STATUS_IGNORE));
    PetscCallMPI(MPI_Sendrecv_replace(&right, 1, MPIU_SCALAR, cheap->left, 0, cheap->right, 0, comm, MPI_STATUS_IGNORE));
  }
  f[0] = (cheap->factor ? cheap->factor[0] : -sixth) * Difference(left, u[0], u[1]);
  if (cheap->factor)
    for (PetscInt i = 1; i < n - 1; i++) f[i] = cheap->factor[i] * Difference(u[i - 1], u[i], u[i + 1]);
  else
    for (PetscInt i = 1; i < n - 1; i++) f[i] = -sixth * Difference(u[i - 1], u[i], u[i + 1]);
  f[n - 1] = (cheap->factor ? cheap->factor[n - 1] : -sixth) * Difference(u[n - 2], u[n - 1], right);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHS(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayWrite(F, &f));
  PetscCall(Slopes(ts, u, f));
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetWidths(TS ts, Vec U, Cheap *cheap)
{
  PetscScalar *w;
  PetscInt     first;
  Vec          W;

  PetscFunctionBeginUser;
  cheap->factor = (PetscReal *)(cheap + 1);
  PetscCall(VecDuplicate(U, &W));
  PetscCall(VecGetOwnershipRange(W, &first, NULL));
  PetscCall(VecGetArray(W, &w));
  for (PetscInt i = 0; i < cheap->n; i++) {
    const PetscReal width = 1 + PetscAbsReal((PetscReal)((first + i) % 500) / 500 - PetscRealConstant(0.5));

    w[i]             = width;
    cheap->factor[i] = -1 / (6 * width);
  }
  PetscCall(VecRestoreArray(W, &w));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, W));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheapCreateTS(PetscInt N, const void *ctx, TS *ts)
{
  const PetscInt wavelength = PetscMin(N, WAVELENGTH);
  PetscContainer container;
  PetscMPIInt    rank, size;
  PetscScalar   *u;
  PetscInt       first, n;
  TSAdapt        adapt;
  Cheap         *cheap;
  Vec            U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCheck(N >= 2 * size, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "Each rank needs two cells");
  PetscCall(VecCreate(PETSC_COMM_WORLD, &U));
  PetscCall(VecSetSizes(U, PETSC_DECIDE, N));
  PetscCall(VecSetType(U, VECSTANDARD));
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(PetscMalloc(sizeof(*cheap) + (ctx ? (size_t)n * sizeof(PetscReal) : 0), &cheap));
  *cheap = (Cheap){n, size > 1 ? (rank + size - 1) % size : MPI_PROC_NULL, size > 1 ? (rank + 1) % size : MPI_PROC_NULL, NULL};
  PetscCall(VecGetOwnershipRange(U, &first, NULL));

  /* A long wave, and a short one so that every step's gamma differs from 1 by more than rounding. */
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < cheap->n; i++) {
    const PetscReal phase = 2 * PETSC_PI * (PetscReal)((first + i) % wavelength);

    u[i] = i >= wavelength ? u[i - wavelength] : 1 + PetscSinReal(phase / (PetscReal)wavelength) / 4 + PetscSinReal(phase / 20) / 20;
  }
  PetscCall(VecRestoreArray(U, &u));

  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, cheap));
  PetscCall(TSRelaxContainerFreesPointer(container));
  PetscCall(PetscObjectCompose((PetscObject)*ts, "Cheap", (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(TSSetApplicationContext(*ts, cheap));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHS, NULL));
  if (ctx) PetscCall(SetWidths(*ts, U, cheap));
  PetscCall(VecDestroy(&U));
  PetscCall(TSSetTimeStep(*ts, PetscRealConstant(0.25)));
  PetscCall(TSSetMaxTime(*ts, 2000));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Roughen(TS ts)
{
  Vec          U;
  PetscScalar *u;
  PetscInt     first, last, bs;

  PetscFunctionBeginUser;
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetBlockSize(U, &bs));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = first; i < last; i++) u[i - first] *= 1 + PetscSinReal(PETSC_PI * (PetscReal)(i / bs % 16) / 8) / 20;
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
