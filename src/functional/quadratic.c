/* eta = <u, u> / 2, with weights or a matrix in the inner product. */
#include "functional/kinds.h"

#define PERIODIC_SUM_LENGTH 512 /* On periodic data the error of PETSc's loops grows by one unit in this many terms. */

typedef struct {
  Mat M;
} Quadratic;

/* Otherwise M u is not the gradient of u^H M u / 2, and gamma would keep nothing. Two random vectors tell, with MatMult() alone. */
static PetscErrorCode CheckHermitian(MPI_Comm comm, Mat M, Vec U)
{
  Vec        *v;
  PetscRandom random;
  PetscScalar dot[2];
  PetscReal   norm[2];

  PetscFunctionBegin;
  PetscCall(VecDuplicateVecs(U, 3, &v));
  PetscCall(PetscRandomCreate(comm, &random));
  PetscCall(PetscRandomSetType(random, PETSCRANDER48));
  for (int i = 0; i < 2; i++) PetscCall(VecSetRandom(v[i], random));
  for (int i = 0; i < 2; i++) {
    PetscCall(MatMult(M, v[i], v[2]));
    PetscCall(VecDot(v[2], v[1 - i], &dot[i]));
    PetscCall(VecNorm(v[2], NORM_1, &norm[i]));
  }
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(VecDestroyVecs(3, &v));
  PetscCheck(PetscAbsScalar(dot[0] - PetscConj(dot[1])) <= PETSC_SQRT_MACHINE_EPSILON * (norm[0] + norm[1]), comm, PETSC_ERR_ARG_WRONG,
             "The entropy's matrix is not symmetric (Hermitian), or not finite. Give its symmetric part, (M + M^H) / 2");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMatrix(Space space, Mat M, Vec U)
{
  PetscInt  m, n;
  PetscBool fits;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(M, &m, &n));
  PetscCall(ReductionAll(space->comm, (PetscBool)(m == space->n && n == space->n), &fits));
  PetscCheck(fits, space->comm, PETSC_ERR_ARG_SIZ, "The entropy's matrix must be square, with the size (%" PetscInt_FMT ") and parallel layout of the solution",
             space->N);
  PetscCall(CheckHermitian(space->comm, M, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp_Quadratic(Functional eta, Vec U)
{
  const Space space = eta->space;
  const Mat   M     = FunctionalGetMatrix(eta);

  PetscFunctionBegin;
  if (M) PetscCall(CheckMatrix(space, M, U));
  else PetscCall(WeightsSetUp(&eta->weights, space, U, 1));
  eta->fused = (PetscBool)(space->host && !M);
  /* The kernels read complex arrays as pairs of reals, which a vector of weights does not match. */
  if (eta->weights.w && REALS_PER_SCALAR > 1) eta->fused = PETSC_FALSE;
  if (!eta->fused && (M || eta->weights.w)) PetscCall(VecDuplicate(U, &eta->work[0]));
  if (space->host) PetscFunctionReturn(PETSC_SUCCESS);
  eta->growth = FunctionalRandomGrowth(eta);
  if (space->standard || space->nest) eta->growth = PetscMax(eta->growth, (PetscReal)eta->N / PERIODIC_SUM_LENGTH);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* WX = W X or M X, in work. Without either it is X itself. */
static PetscErrorCode Weigh(Functional eta, Vec X, Vec work, Vec *WX)
{
  const Mat M = FunctionalGetMatrix(eta);

  PetscFunctionBegin;
  *WX = M || eta->weights.w ? work : X;
  if (M) PetscCall(MatMult(M, X, work));
  else if (eta->weights.w) PetscCall(VecPointwiseMult(work, eta->weights.w, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Quadratic(Functional eta, Vec U, Vec G)
{
  Vec WU;

  PetscFunctionBegin;
  PetscCall(Weigh(eta, U, G, &WU));
  PetscCall(VecCopy(WU, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Range_Quadratic(Functional eta, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *part)
{
  const PetscScalar *w;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  *part = eta->space->kernels->dot(n * REALS_PER_SCALAR, w ? (const PetscReal *)(w + first) : NULL, (const PetscReal *)y, (const PetscReal *)f);
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  PetscCall(PetscLogFlops(2.0 * n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Production_Quadratic(Functional eta, Vec Y, Vec F, PetscReal *part)
{
  Vec WY;

  PetscFunctionBegin;
  if (eta->fused) PetscCall(FunctionalProductionByRange(eta, Y, F, part));
  else {
    PetscCall(Weigh(eta, Y, eta->work[0], &WY));
    PetscCall(SpaceDots(eta->space, WY, 1, &F, part));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LineByKernel(Functional eta, const Segment *segment, PetscReal sums[3])
{
  const Space        space = eta->space;
  const PetscScalar *w, *u, *v;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  PetscCall(VecGetArrayRead(segment->U, &u));
  PetscCall(VecGetArrayRead(segment->V, &v));
  space->kernels->line(space->n * REALS_PER_SCALAR, (const PetscReal *)w, (const PetscReal *)u, (const PetscReal *)v, sums);
  PetscCall(VecRestoreArrayRead(segment->V, &v));
  PetscCall(VecRestoreArrayRead(segment->U, &u));
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  PetscCall(PetscLogFlops(7.0 * space->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LineByVec(Functional eta, Segment *segment, PetscReal sums[3])
{
  Vec WX, pair[2] = {segment->U, NULL};

  PetscFunctionBegin;
  PetscCall(Weigh(eta, segment->U, eta->work[0], &WX));
  PetscCall(SpaceDots(eta->space, WX, 1, pair, sums));
  if (segment->V == segment->U) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceDifference(eta->space, segment, &pair[1]));
  PetscCall(Weigh(eta, pair[1], eta->work[0], &WX));
  PetscCall(SpaceDots(eta->space, WX, 2, pair, sums + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample_Quadratic(Functional eta, Segment *segment, PETSC_UNUSED PetscReal gamma, Reduction *reduction, Sample *sample)
{
  PetscReal sums[3] = {0};

  PetscFunctionBegin;
  PetscCall(eta->fused ? LineByKernel(eta, segment, sums) : LineByVec(eta, segment, sums));
  *sample = (Sample){.uu = sums[0], .ud = sums[1], .dd = sums[2]};
  PetscCall(FunctionalQueueSample(eta, reduction, sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_Quadratic(Functional eta)
{
  return MatDestroy(&((Quadratic *)eta->data)->M);
}

static const FunctionalOps Ops = {.quadratic  = PETSC_TRUE,
                                  .setup      = SetUp_Quadratic,
                                  .production = Production_Quadratic,
                                  .sample     = Sample_Quadratic,
                                  .gradient   = Gradient_Quadratic,
                                  .range      = Range_Quadratic,
                                  .destroy    = Destroy_Quadratic};

PetscErrorCode FunctionalSetQuadratic(Functional eta, Mat M)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)M));
  PetscCall(FunctionalSetKind(eta, &Ops, TSRELAXENTROPYQUADRATIC, sizeof(Quadratic)));
  ((Quadratic *)eta->data)->M = M;
  PetscFunctionReturn(PETSC_SUCCESS);
}

Mat FunctionalGetMatrix(Functional eta)
{
  return eta->ops == &Ops ? ((const Quadratic *)eta->data)->M : NULL;
}
