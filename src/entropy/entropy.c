/* The life of an entropy: checking its weights, choosing its path, and the operations that all paths share. */
#include "entropy/dots.h"

PetscErrorCode TSRelaxEntropyInitialize(Entropy entropy, TS ts)
{
  PetscFunctionBegin;
  entropy->ts         = ts;
  entropy->allowfused = PETSC_TRUE;
  entropy->kernels    = TSRelaxKernelsFind(TS_RELAX_SIMD_AUTO);
  entropy->gravity    = PetscRealConstant(9.81);
  entropy->heatratio  = PetscRealConstant(1.4);
  PetscCall(TSRelaxEntropySetKind(entropy, ENTROPY_QUADRATIC, TSRELAXENTROPYQUADRATIC));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops all that depends on the solution's layout, and keeps the settings. */
PetscErrorCode TSRelaxEntropyReset(Entropy entropy)
{
  PetscFunctionBegin;
  entropy->path = NULL;
  PetscCall(PetscArrayzero(entropy->difference, 2));
  PetscCall(VecDestroy(&entropy->w));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(entropy->work); i++) PetscCall(VecDestroy(&entropy->work[i]));
  PetscCall(PetscFree2(entropy->buffer, entropy->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxEntropyFinalize(Entropy entropy)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyReset(entropy));
  PetscCall(VecDestroy(&entropy->weights));
  PetscCall(MatDestroy(&entropy->M));
  PetscCall(PetscFree(entropy->componentweights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forgets the last entropy. The weights stay, as they belong to the grid. */
PetscErrorCode TSRelaxEntropySetKind(Entropy entropy, EntropyKind kind, const char type[])
{
  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyReset(entropy));
  PetscCall(MatDestroy(&entropy->M));
  PetscCall(PetscStrncpy(entropy->type, type, sizeof(entropy->type)));
  entropy->kind          = kind;
  entropy->function      = NULL;
  entropy->gradient      = NULL;
  entropy->kernel        = NULL;
  entropy->ctx           = NULL;
  entropy->components    = PETSC_DECIDE;
  entropy->mincomponents = entropy->maxcomponents = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnAllRanks(Vec U, PetscBool here, PetscBool *everywhere)
{
  int all = here ? 1 : 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)U)));
  *everywhere = all ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckWeightSigns(Vec W)
{
  const PetscScalar *w;
  PetscInt           n;
  PetscBool          valid = PETSC_TRUE, zero = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(W, &n));
  PetscCall(VecGetArrayRead(W, &w));
  for (PetscInt i = 0; i < n; i++) {
    if (PetscIsInfOrNanScalar(w[i]) || PetscRealPart(w[i]) < 0 || PetscImaginaryPart(w[i]) != 0) valid = PETSC_FALSE;
    if (PetscRealPart(w[i]) != 0) zero = PETSC_FALSE;
  }
  PetscCall(VecRestoreArrayRead(W, &w));
  PetscCall(OnAllRanks(W, valid, &valid));
  PetscCall(OnAllRanks(W, zero, &zero));
  PetscCheck(valid, PetscObjectComm((PetscObject)W), PETSC_ERR_ARG_OUTOFRANGE,
             "The entropy's weights have an entry that is negative or not finite. Give positive weights, or zero for an entry that should not count");
  PetscCheck(!zero, PetscObjectComm((PetscObject)W), PETSC_ERR_ARG_OUTOFRANGE, "The entropy's weights are all zero. Give positive weights, or NULL for ones");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks the user's weights against the solution's layout. They may be given per entry, or per point of nc entries. */
static PetscErrorCode CheckWeights(Entropy entropy, Vec U, PetscInt *stride)
{
  PetscInt  n, N;
  PetscBool fits;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(entropy->weights, &n));
  PetscCall(VecGetSize(entropy->weights, &N));
  *stride = N == entropy->N ? entropy->nc : 1;
  PetscCall(OnAllRanks(U, (PetscBool)(n * entropy->nc == entropy->n * *stride), &fits));
  PetscCheck(fits, PetscObjectComm((PetscObject)U), PETSC_ERR_ARG_SIZ,
             "The entropy's weights (size %" PetscInt_FMT ") do not have the size and parallel layout of the solution (size %" PetscInt_FMT
             "). Make them with VecDuplicate(), and set them again when the solution changes size",
             N, entropy->N);
  PetscCall(CheckWeightSigns(entropy->weights));
  PetscCall(PetscObjectStateGet((PetscObject)entropy->weights, &entropy->weightsstate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes entropy->w: the user's own vector where it has the right form, else a copy. */
static PetscErrorCode SetUpWeights(Entropy entropy, Vec U)
{
  const PetscInt     ncw    = entropy->ncomponentweights;
  PetscInt           stride = 1;
  PetscBool          fits;
  const PetscScalar *given;
  PetscScalar       *w;

  PetscFunctionBegin;
  if (entropy->kind == ENTROPY_CALLBACK || entropy->M || !(entropy->weights || ncw)) PetscFunctionReturn(PETSC_SUCCESS);
  if (entropy->weights) PetscCall(CheckWeights(entropy, U, &stride));
  if (!ncw && stride == 1) {
    PetscCall(PetscObjectReference((PetscObject)entropy->weights));
    entropy->w = entropy->weights;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (ncw) {
    PetscInt bs;

    PetscCall(VecGetBlockSize(U, &bs));
    PetscCall(OnAllRanks(U, (PetscBool)(bs > 1 ? ncw == bs : entropy->n % ncw == 0), &fits));
    PetscCheck(fits, PetscObjectComm((PetscObject)U), PETSC_ERR_ARG_SIZ,
               "-ts_relax_entropy_weights has %" PetscInt_FMT " numbers, but the solution has size %" PetscInt_FMT " and block size %" PetscInt_FMT
               ". Give one weight per component",
               ncw, entropy->N, bs);
  }
  if (entropy->nc == 1) PetscCall(VecDuplicate(U, &entropy->w));
  else PetscCall(VecCreateMPI(PetscObjectComm((PetscObject)U), entropy->n / entropy->nc, PETSC_DETERMINE, &entropy->w));
  PetscCall(TSRelaxGetOptionalArray(entropy->weights, &given));
  PetscCall(VecGetArray(entropy->w, &w));
  for (PetscInt p = 0; p < entropy->n / entropy->nc; p++) w[p] = (given ? given[p * stride] : 1) * (ncw ? entropy->componentweights[p % ncw] : 1);
  PetscCall(VecRestoreArray(entropy->w, &w));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->weights, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Otherwise M u is not the gradient of u^H M u / 2, and gamma would keep nothing. Two random vectors tell, with MatMult() alone. */
static PetscErrorCode CheckHermitian(Mat M, Vec U)
{
  Vec        *v;
  PetscRandom random;
  PetscScalar dot[2];
  PetscReal   norm[2];

  PetscFunctionBegin;
  PetscCall(VecDuplicateVecs(U, 3, &v));
  PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)U), &random));
  PetscCall(PetscRandomSetType(random, PETSCRANDER48));
  for (int i = 0; i < 2; i++) PetscCall(VecSetRandom(v[i], random));
  for (int i = 0; i < 2; i++) {
    PetscCall(MatMult(M, v[i], v[2]));
    PetscCall(VecDot(v[2], v[1 - i], &dot[i]));
    PetscCall(VecNorm(v[2], NORM_1, &norm[i]));
  }
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(VecDestroyVecs(3, &v));
  PetscCheck(PetscAbsScalar(dot[0] - PetscConj(dot[1])) <= PETSC_SQRT_MACHINE_EPSILON * (norm[0] + norm[1]), PetscObjectComm((PetscObject)U),
             PETSC_ERR_ARG_WRONG, "The entropy's matrix is not symmetric (Hermitian), or not finite. Give its symmetric part, (M + M^H) / 2");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpComponents(Entropy entropy, Vec U)
{
  MPI_Comm  comm = PetscObjectComm((PetscObject)U);
  PetscBool fits;

  PetscFunctionBegin;
  entropy->nc = 1;
  PetscCheck(!entropy->ncomponentweights || (entropy->kind == ENTROPY_QUADRATIC && !entropy->M), comm, PETSC_ERR_ARG_INCOMP,
             "-ts_relax_entropy_weights applies to the quadratic entropy without a matrix, but the entropy is %s. Drop it, or add -ts_relax_entropy_type "
             "quadratic",
             entropy->type);
  if (entropy->M) {
    PetscInt m, n;

    PetscCall(MatGetLocalSize(entropy->M, &m, &n));
    PetscCall(OnAllRanks(U, (PetscBool)(m == entropy->n && n == entropy->n), &fits));
    PetscCheck(fits, comm, PETSC_ERR_ARG_SIZ, "The entropy's matrix must be square, with the size (%" PetscInt_FMT ") and parallel layout of the solution",
               entropy->N);
    PetscCall(CheckHermitian(entropy->M, U));
  }
  if (entropy->kind != ENTROPY_POINTWISE) PetscFunctionReturn(PETSC_SUCCESS);
  if (entropy->components > 0) entropy->nc = entropy->components;
  else PetscCall(VecGetBlockSize(U, &entropy->nc));
  PetscCheck(!entropy->mincomponents || (entropy->nc >= entropy->mincomponents && entropy->nc <= entropy->maxcomponents), comm, PETSC_ERR_ARG_SIZ,
             "The %s entropy needs %" PetscInt_FMT " to %" PetscInt_FMT " components at a point, but the solution has block size %" PetscInt_FMT
             ". Give the DM that many degrees of freedom, or call VecSetBlockSize()",
             entropy->type, entropy->mincomponents, entropy->maxcomponents, entropy->nc);
  PetscCall(OnAllRanks(U, (PetscBool)(entropy->n % entropy->nc == 0), &fits));
  PetscCheck(fits, comm, PETSC_ERR_ARG_SIZ,
             "The pointwise entropy has %" PetscInt_FMT " components, but some rank's part of the solution is not a whole number of such points", entropy->nc);
  PetscCall(TSRelaxPointwiseSetUp(entropy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vectors of a path that is not fused: V - U, and then the weighted vector, or the gradient and the state on the line. */
static PetscErrorCode SetUpWork(Entropy entropy, Vec U)
{
  const PetscBool quadratic = (PetscBool)(entropy->kind == ENTROPY_QUADRATIC);

  PetscFunctionBegin;
  if (entropy->standard && !entropy->host) PetscCall(TSRelaxDotsSetUp(entropy));
  if (quadratic || !entropy->host) PetscCall(VecDuplicate(U, &entropy->work[0]));
  if (!quadratic || entropy->M || entropy->w) PetscCall(VecDuplicate(U, &entropy->work[1]));
  if (!quadratic) PetscCall(VecDuplicate(U, &entropy->work[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors of a sum that is not compensated grow like sqrt(N) if they are random. Those of PETSc's loops grow like N on periodic data. */
static PetscReal ErrorGrowth(Entropy entropy)
{
  const PetscReal N = (PetscReal)entropy->N, random = PetscMax(1, PetscSqrtReal(N) / 16);

  if (entropy->kind == ENTROPY_CALLBACK) return random;
  if (entropy->kind == ENTROPY_POINTWISE || entropy->host) return 1;
  return entropy->standard || entropy->nest ? PetscMax(random, N / 512) : random;
}

/* Gets ready for vectors like U. It is cheap when nothing has changed. */
PetscErrorCode TSRelaxEntropySetUp(Entropy entropy, Vec U)
{
  const EntropyPath *path;
  PetscInt           N;

  PetscFunctionBegin;
  PetscCall(VecGetSize(U, &N));
  if (entropy->path && entropy->N == N) {
    PetscObjectState state = entropy->weightsstate;

    if (entropy->w && entropy->weights) PetscCall(PetscObjectStateGet((PetscObject)entropy->weights, &state));
    if (state == entropy->weightsstate) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSRelaxEntropyReset(entropy));
  entropy->N = N;
  PetscCall(VecGetLocalSize(U, &entropy->n));
  PetscCall(PetscObjectTypeCompare((PetscObject)U, VECNEST, &entropy->nest));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)U, &entropy->standard, VECSEQ, VECMPI, ""));
  entropy->host = (PetscBool)(entropy->standard && entropy->allowfused);
  PetscCall(SetUpComponents(entropy, U));
  PetscCall(SetUpWeights(entropy, U));

  /* The kernels read complex arrays as pairs of reals, which a vector of weights does not match. */
  if (entropy->kind == ENTROPY_QUADRATIC)
    path = entropy->host && !entropy->M && !(entropy->w && REALS_PER_SCALAR > 1) ? &TSRelaxPathQuadraticFused : &TSRelaxPathQuadraticVec;
  else path = entropy->host && entropy->kind == ENTROPY_POINTWISE ? &TSRelaxPathPointwiseFused : &TSRelaxPathGeneralVec;
  if (!path->fused) PetscCall(SetUpWork(entropy, U));
  entropy->growth = ErrorGrowth(entropy);
  entropy->path   = path;
  entropy->generation++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the sums and their first nterms productions global. */
PetscErrorCode TSRelaxEntropyReduce(Entropy entropy, PetscInt nterms, EntropySums *sums)
{
  const PetscMPIInt count = (PetscMPIInt)(offsetof(EntropySums, production) / sizeof(PetscReal) + (size_t)nterms);

  PetscFunctionBegin;
  if (entropy->path->fused) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)entropy->ts)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* eta(U), and if asked the size that its rounding error is relative to. */
PetscErrorCode TSRelaxEntropyEvaluate(Entropy entropy, Vec U, PetscReal *value, PetscReal *scale)
{
  EntropySums sums = {0};

  PetscFunctionBegin;
  if (entropy->kind == ENTROPY_CALLBACK && !scale) {
    PetscCall(TSRelaxEntropyCallback(entropy, U, value));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(entropy->path->sums(entropy, 0, NULL, NULL, NULL, U, U, 1, &sums));
  PetscCall(TSRelaxEntropyReduce(entropy, 0, &sums));
  *value = entropy->kind == ENTROPY_QUADRATIC ? sums.line[0] / 2 : sums.value;
  if (scale) *scale = entropy->kind == ENTROPY_QUADRATIC ? PetscAbsReal(sums.line[0]) : sums.scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The productions of a fused path: its range operation over all that the rank owns. */
PetscErrorCode TSRelaxEntropyProductionByRange(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    const PetscScalar *y, *f;

    if (!Y[i]) continue;
    PetscCall(VecGetArrayRead(Y[i], &y));
    PetscCall(VecGetArrayRead(F[i], &f));
    PetscCall(entropy->path->range(entropy, 0, entropy->n, y, f, &production[i]));
    PetscCall(VecRestoreArrayRead(F[i], &f));
    PetscCall(VecRestoreArrayRead(Y[i], &y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stamp(Vec U, Vec V, EntropyStamp stamp[2])
{
  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) {
    PetscCall(PetscObjectGetId((PetscObject)(i ? V : U), &stamp[i].id));
    PetscCall(PetscObjectStateGet((PetscObject)(i ? V : U), &stamp[i].state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* D = V - U, in a work vector, where TSRelaxEntropyStretch() finds it again. */
PetscErrorCode TSRelaxEntropyDifference(Entropy entropy, Vec U, Vec V, Vec *D)
{
  PetscFunctionBegin;
  *D = entropy->work[0];
  PetscCall(VecWAXPY(*D, -1, U, V));
  PetscCall(Stamp(U, V, entropy->difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* V += (gamma - 1) (V - U), which rounds once, where (1 - gamma) U + gamma V would round three times. */
PetscErrorCode TSRelaxEntropyStretch(Entropy entropy, PetscReal gamma, Vec U, Vec V)
{
  const PetscScalar *u;
  PetscScalar       *v;

  PetscFunctionBegin;
  if (gamma == 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (!entropy->host) {
    EntropyStamp now[2];
    PetscBool    known;
    Vec          D = entropy->work[0];

    PetscCall(Stamp(U, V, now));
    PetscCall(PetscArraycmp(now, entropy->difference, 2, &known));
    if (!known) PetscCall(TSRelaxEntropyDifference(entropy, U, V, &D));
    PetscCall(VecAXPY(V, gamma - 1, D));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(V, &v));
  entropy->kernels->stretch(entropy->n * REALS_PER_SCALAR, gamma - 1, (const PetscReal *)u, (PetscReal *)v);
  PetscCall(VecRestoreArray(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(PetscLogFlops(3.0 * entropy->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}
