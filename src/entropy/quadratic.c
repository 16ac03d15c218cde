/* eta = <u, u> / 2, with weights or a matrix in the inner product. */
#include "entropy/dots.h"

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

static PetscErrorCode Sums_QuadraticVec(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V,
                                        PETSC_UNUSED PetscReal gamma, EntropySums *sums)
{
  Dots     dots  = {.entropy = entropy};
  PetscInt start = -1; /* the stage that is U, whose product comes from the same pass as <U, U> */
  Vec      WX, D;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    if (!Y[i]) continue;
    if (Y[i] == U && start < 0) {
      start = i;
      continue;
    }
    PetscCall(Weigh(entropy, Y[i], entropy->work[1], &WX));
    PetscCall(TSRelaxDotsAdd(&dots, WX, F[i], &production[i], NULL, NULL));
  }
  if (U) {
    sums->line[1] = sums->line[2] = 0;
    PetscCall(Weigh(entropy, U, entropy->work[1], &WX));
    PetscCall(TSRelaxDotsAdd(&dots, WX, U, &sums->line[0], start < 0 ? NULL : F[start], start < 0 ? NULL : &production[start]));
  }
  if (U && V != U) {
    PetscCall(TSRelaxEntropyDifference(entropy, U, V, &D));
    PetscCall(Weigh(entropy, D, entropy->work[1], &WX));
    PetscCall(TSRelaxDotsAdd(&dots, WX, U, &sums->line[1], D, &sums->line[2]));
  }
  PetscCall(TSRelaxDotsFinish(&dots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Range_QuadraticFused(Entropy entropy, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *production)
{
  const PetscScalar *w;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  *production = entropy->kernels->dot(n * REALS_PER_SCALAR, w ? (const PetscReal *)(w + first) : NULL, (const PetscReal *)y, (const PetscReal *)f);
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
  entropy->kernels->line(entropy->n * REALS_PER_SCALAR, (const PetscReal *)w, (const PetscReal *)u, (const PetscReal *)v, sums->line);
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
  entropy->kernels->rungekutta(entropy->n * REALS_PER_SCALAR, (const PetscReal *)w, s, hA, hb, real, (PetscReal *)u, sums->line, sums->production);
  PetscCall(VecRestoreArray(U, &u));
  for (PetscInt i = 0; i < s; i++) PetscCall(VecRestoreArrayRead(F[i], &f[i]));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  PetscCall(PetscLogFlops((s * (s + 4.0) + 9.0) * entropy->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EntropyPath TSRelaxPathQuadraticFused = {"fused", PETSC_TRUE, Sums_QuadraticFused, Range_QuadraticFused, Gradient_Quadratic};
const EntropyPath TSRelaxPathQuadraticVec   = {"Vec operations", PETSC_FALSE, Sums_QuadraticVec, NULL, Gradient_Quadratic};
