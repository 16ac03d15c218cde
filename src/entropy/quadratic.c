/* eta = <u, u> / 2, with weights or a matrix in the inner product. */
#include "entropy/entropy.h"
#include "entropy/kernels.h"

/* WX = W X or M X. Without either it is X itself. */
static PetscErrorCode Weigh(Entropy entropy, Vec X, Vec work, Vec *WX)
{
  PetscFunctionBegin;
  *WX = entropy->M || entropy->w ? work : X;
  if (entropy->M) PetscCall(MatMult(entropy->M, X, work));
  else if (entropy->w) PetscCall(VecPointwiseMult(work, entropy->w, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Quadratic(Entropy entropy, Vec U, Vec G)
{
  Vec WU;

  PetscFunctionBegin;
  PetscCall(Weigh(entropy, U, G, &WU));
  PetscCall(VecCopy(WU, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Inner products that share one split-phase reduction. A nest's "local" product is already global, so a nest takes them one by one. */
typedef struct {
  PetscBool  split;
  PetscInt   n;
  Vec        first[ENTROPY_MAX_TERMS + 3]; /* VecDotEnd() checks it against VecDotBegin()'s */
  PetscReal *result[ENTROPY_MAX_TERMS + 3];
} DotQueue;

static PetscErrorCode DotQueueAdd(DotQueue *queue, Vec X, Vec Y, PetscReal *result)
{
  PetscScalar dot = 0;

  PetscFunctionBegin;
  if (queue->split) {
    PetscCall(VecDotBegin(X, Y, &dot));
    queue->first[queue->n]    = X;
    queue->result[queue->n++] = result;
  } else PetscCall(VecDotRealPart(X, Y, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sums_QuadraticVec(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V,
                                        PETSC_UNUSED PetscReal gamma, EntropySums *sums)
{
  DotQueue queue = {.split = (PetscBool)!entropy->nest};
  Vec      D     = entropy->work[0], WX;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    if (!Y[i]) continue;
    PetscCall(Weigh(entropy, Y[i], entropy->work[1], &WX));
    PetscCall(DotQueueAdd(&queue, WX, F[i], &production[i]));
  }
  if (U) {
    PetscCall(Weigh(entropy, U, entropy->work[1], &WX));
    PetscCall(DotQueueAdd(&queue, WX, U, &sums->line[0]));
    sums->line[1] = sums->line[2] = 0;
    if (V != U) {
      PetscCall(VecWAXPY(D, -1, U, V));
      PetscCall(DotQueueAdd(&queue, WX, D, &sums->line[1]));
      PetscCall(Weigh(entropy, D, entropy->work[1], &WX));
      PetscCall(DotQueueAdd(&queue, WX, D, &sums->line[2]));
    }
  }
  for (PetscInt i = 0; i < queue.n; i++) {
    PetscScalar dot;

    PetscCall(VecDotEnd(queue.first[i], queue.first[i], &dot));
    *queue.result[i] = PetscRealPart(dot);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Range_QuadraticFused(Entropy entropy, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *production)
{
  const PetscScalar *w;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  *production = TSRelaxKernelDot(n * REALS_PER_SCALAR, w ? (const PetscReal *)(w + first) : NULL, (const PetscReal *)y, (const PetscReal *)f);
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  PetscCall(PetscLogFlops(2.0 * n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sums_QuadraticFused(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V,
                                          PETSC_UNUSED PetscReal gamma, EntropySums *sums)
{
  const PetscScalar *w, *u, *v;

  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyProductionByRange(entropy, n, Y, F, production));
  if (!U) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayRead(V, &v));
  TSRelaxKernelLine(entropy->n * REALS_PER_SCALAR, (const PetscReal *)w, (const PetscReal *)u, (const PetscReal *)v, sums->line);
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  PetscCall(PetscLogFlops(7.0 * entropy->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* U += sum_i hb_i F_i, with all the sums of that step from the same pass. For the fused path only. */
PetscErrorCode TSRelaxQuadraticRungeKutta(Entropy entropy, PetscInt s, const PetscReal hA[], const PetscReal hb[], const Vec F[], Vec U, EntropySums *sums)
{
  const PetscScalar *w, *f[KERNEL_MAX_STAGES];
  const PetscReal   *real[KERNEL_MAX_STAGES] = {NULL};
  PetscScalar       *u;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  for (PetscInt i = 0; i < s; i++) {
    PetscCall(VecGetArrayRead(F[i], &f[i]));
    real[i] = (const PetscReal *)f[i];
  }
  PetscCall(VecGetArray(U, &u));
  TSRelaxKernelRungeKutta(entropy->n * REALS_PER_SCALAR, (const PetscReal *)w, s, hA, hb, real, (PetscReal *)u, sums->line, sums->production);
  PetscCall(VecRestoreArray(U, &u));
  for (PetscInt i = 0; i < s; i++) PetscCall(VecRestoreArrayRead(F[i], &f[i]));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  PetscCall(PetscLogFlops((s * (s + 4.0) + 9.0) * entropy->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EntropyPath TSRelaxPathQuadraticFused = {"fused", PETSC_TRUE, 0, Sums_QuadraticFused, Range_QuadraticFused, Gradient_Quadratic};
const EntropyPath TSRelaxPathQuadraticVec   = {"Vec operations", PETSC_FALSE, 2, Sums_QuadraticVec, NULL, Gradient_Quadratic};
