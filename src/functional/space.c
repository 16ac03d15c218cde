/* Host vectors take the kernels. Others take Vec operations alone, with the local half of PETSc's split-phase reductions. */
#include "functional/space.h"

#define CACHED_ENTRIES (1 << 18) /* A few vectors of up to this length stay in the cache. */

void SpaceInitialize(Space space)
{
  *space = (struct _n_Space){.allowfused = PETSC_TRUE, .simd = TS_RELAX_SIMD_AUTO, .kernels = TSRelaxKernelsFind(TS_RELAX_SIMD_AUTO)};
}

/* On standard vectors VecDot() is the BLAS's, and VecMDot() a loop of PETSc's. That loop is slower than a vectorised BLAS, but faster and more accurate
   than the reference BLAS, which adds the terms one by one. Such a sum gives itself away: after a 1, it loses every term below rounding. */
static PetscErrorCode DetectSerialBLAS(PetscBool *serial)
{
  PetscScalar x[256], dot;
  Vec         X;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(x); i++) x[i] = i ? PETSC_SQRT_MACHINE_EPSILON / 4 : 1;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, PETSC_STATIC_ARRAY_LENGTH(x), x, &X));
  PetscCall(VecDot(X, X, &dot));
  PetscCall(VecDestroy(&X));
  *serial = (PetscBool)(PetscRealPart(dot) == 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It is cheap when nothing has changed. */
PetscErrorCode SpaceSetUp(Space space, Vec like)
{
  PetscInt N;

  PetscFunctionBegin;
  PetscCall(VecGetSize(like, &N));
  if (space->ready && space->N == N) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&space->difference));
  space->N    = N;
  space->comm = PetscObjectComm((PetscObject)like);
  PetscCallMPI(MPI_Comm_rank(space->comm, &space->rank));
  PetscCallMPI(MPI_Comm_size(space->comm, &space->size));
  PetscCall(VecGetLocalSize(like, &space->n));
  PetscCall(PetscObjectTypeCompare((PetscObject)like, VECNEST, &space->nest));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)like, &space->standard, VECSEQ, VECMPI, ""));
  space->host = (PetscBool)(space->standard && SpaceIsPlain(like) && space->allowfused);
  if (space->standard && !space->host) PetscCall(DetectSerialBLAS(&space->serialblas));
  space->ready = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops all that depends on the layout, and keeps the settings. */
PetscErrorCode SpaceReset(Space space)
{
  PetscFunctionBegin;
  space->ready = PETSC_FALSE;
  PetscCall(VecDestroy(&space->difference));
  while (space->nwork) PetscCall(VecDestroy(&space->work[--space->nwork]));
  PetscCall(PetscFree(space->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceGetWork(Space space, Vec like, PetscInt n, Vec *work[])
{
  PetscFunctionBegin;
  if (n > space->nwork) {
    Vec *grown;

    PetscCall(PetscMalloc1(n, &grown));
    for (PetscInt i = 0; i < space->nwork; i++) grown[i] = space->work[i];
    PetscCall(PetscFree(space->work));
    space->work = grown;
    for (; space->nwork < n; space->nwork++) PetscCall(VecDuplicate(like, &grown[space->nwork]));
  }
  *work = space->work;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DotsOnHost(Space space, Vec X, PetscInt n, const Vec Y[], PetscReal dot[])
{
  const PetscScalar *x, *y;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(X, &x));
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(VecGetArrayRead(Y[i], &y));
    dot[i] = space->kernels->dot(space->n * REALS_PER_SCALAR, NULL, (const PetscReal *)x, (const PetscReal *)y);
    PetscCall(VecRestoreArrayRead(Y[i], &y));
  }
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(PetscLogFlops(2.0 * n * space->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A nest's "local" product is already global. So for a nest, and for a type that has none, the first rank takes the whole as its part. */
PetscErrorCode SpaceDots(Space space, Vec X, PetscInt n, const Vec Y[], PetscReal dot[])
{
  const PetscBool together = space->standard ? space->serialblas : (PetscBool)(n > 1);
  const PetscBool whole    = (PetscBool)(space->nest || !X->ops->dot_local);
  PetscScalar     product[2];

  PetscFunctionBegin;
  if (space->host) {
    PetscCall(DotsOnHost(space, X, n, Y, dot));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!whole && together && X->ops->mdot_local) PetscUseTypeMethod(X, mdot_local, n, Y, product);
  else
    for (PetscInt i = 0; i < n; i++) PetscCall(whole ? VecDot(X, Y[i], &product[i]) : X->ops->dot_local(X, Y[i], &product[i]));
  for (PetscInt i = 0; i < n; i++) dot[i] = whole && space->rank ? 0 : PetscRealPart(product[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceAbsSum(Space space, Vec X, PetscReal *sum)
{
  PetscFunctionBegin;
  if (!space->nest && X->ops->norm_local) PetscUseTypeMethod(X, norm_local, NORM_1, sum);
  else {
    PetscCall(VecNorm(X, NORM_1, sum));
    if (space->rank) *sum = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In host memory VecWAXPY() is a loop of PETSc's. Within the cache, a copy and the BLAS's axpy are faster. */
PetscErrorCode SpaceWAXPY(Space space, Vec W, PetscScalar a, Vec X, Vec Y)
{
  PetscFunctionBeginHot;
  if (space->standard && space->N / space->size <= CACHED_ENTRIES) {
    PetscCall(VecCopy(Y, W));
    PetscCall(VecAXPY(W, a, X));
  } else PetscCall(VecWAXPY(W, a, X, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceDifference(Space space, Segment *segment, Vec *D)
{
  PetscFunctionBegin;
  if (!space->difference) {
    PetscCall(VecDuplicate(segment->V, &space->difference));
    segment->stamp = 0;
  }
  *D = space->difference;
  if (segment->stamp && segment->stamp == space->differences) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceWAXPY(space, *D, -1, segment->U, segment->V));
  segment->stamp = ++space->differences;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceMove(Space space, Segment *segment, PetscReal gamma, Vec X)
{
  const PetscScalar *u, *v;
  PetscScalar       *x;
  Vec                D;

  PetscFunctionBegin;
  if (!space->host) {
    PetscCall(SpaceDifference(space, segment, &D));
    PetscCall(SpaceWAXPY(space, X, gamma - 1, D, segment->V));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(segment->U, &u));
  PetscCall(VecGetArrayRead(segment->V, &v));
  PetscCall(VecGetArrayWrite(X, &x));
  space->kernels->move(space->n * REALS_PER_SCALAR, gamma - 1, (const PetscReal *)u, (const PetscReal *)v, (PetscReal *)x);
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(segment->V, &v));
  PetscCall(VecRestoreArrayRead(segment->U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceScaleStep(Space space, Segment *segment, PetscReal gamma)
{
  const PetscScalar *u;
  PetscScalar       *v;
  Vec                D;

  PetscFunctionBegin;
  if (gamma == 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (!space->host) {
    PetscCall(SpaceDifference(space, segment, &D));
    PetscCall(VecAXPY(segment->V, gamma - 1, D));
    segment->stamp = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(segment->U, &u));
  PetscCall(VecGetArray(segment->V, &v));
  space->kernels->stretch(space->n * REALS_PER_SCALAR, gamma - 1, (const PetscReal *)u, (PetscReal *)v);
  PetscCall(VecRestoreArray(segment->V, &v));
  PetscCall(VecRestoreArrayRead(segment->U, &u));
  PetscCall(PetscLogFlops(3.0 * space->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpaceEqual(Space space, Vec X, Vec Y, PetscBool *equal)
{
  const PetscScalar *x, *y;

  PetscFunctionBegin;
  if (!space->standard) {
    PetscReal size;
    Segment   line = {X, Y, 0};
    Vec       D;

    PetscCall(SpaceDifference(space, &line, &D));
    PetscCall(SpaceAbsSum(space, D, &size));
    *equal = (PetscBool)(size == 0);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(PetscArraycmp(x, y, space->n, equal));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
