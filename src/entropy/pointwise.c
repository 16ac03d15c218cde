/* eta = sum_p w_p density(u_p). The kernel runs on a few points at a time, whose results are used while they are in the cache. */
#include "entropy/entropy.h"
#include "entropy/kernels.h"
#include "entropy/simd.h"

#define RUN 256 /* points per call of the kernel */

typedef struct {
  PetscReal sum, error;
} Compensated;

static inline void CompensatedAdd(Compensated *total, PetscReal x)
{
  const PetscReal sum = total->sum + x, added = sum - total->sum;

  total->error += (total->sum - (sum - added)) + (x - added);
  total->sum = sum;
}

PetscErrorCode TSRelaxPointwiseSetUp(Entropy entropy)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc2((size_t)3 * RUN * entropy->nc, &entropy->buffer, RUN, &entropy->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SIMD_INLINE void WeighBody(PetscInt n, const PetscInt nc, const PetscScalar *restrict w, PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++)
    for (PetscInt c = 0; c < nc; c++) gradient[p * nc + c] *= PetscRealPart(w[p]);
}

SIMD_CLONES static void Weigh(PetscInt n, PetscInt nc, const PetscScalar *restrict w, PetscReal *restrict density, PetscScalar *restrict gradient)
{
  for (PetscInt p = 0; p < n; p++) density[p] *= PetscRealPart(w[p]);
  if (nc == 1) WeighBody(n, 1, w, gradient);
  else if (nc == 2) WeighBody(n, 2, w, gradient);
  else if (nc == 3) WeighBody(n, 3, w, gradient);
  else if (nc == 4) WeighBody(n, 4, w, gradient);
  else WeighBody(n, nc, w, gradient);
}

/* d = v - u and x = v + delta d */
SIMD_CLONES static void Move(PetscInt n, PetscReal delta, const PetscScalar *restrict u, const PetscScalar *restrict v, PetscScalar *restrict d,
                             PetscScalar *restrict x)
{
  for (PetscInt k = 0; k < n; k++) {
    d[k] = v[k] - u[k];
    x[k] = v[k] + delta * d[k];
  }
}

SIMD_CLONES static PetscReal Sum(PetscInt n, const PetscReal x[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum) simdlen(16)
  for (PetscInt k = 0; k < n; k++) sum += x[k];
  return sum;
}

/* sum |density| + sum |gradient x|: by how much rounding the terms, or the state, can move their sum */
SIMD_CLONES static PetscReal Scale(PetscInt n, const PetscReal density[], PetscInt m, const PetscReal gradient[], const PetscReal x[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt k = 0; k < n; k++) sum += PetscAbsReal(density[k]);
#pragma omp simd reduction(+ : sum)
  for (PetscInt k = 0; k < m; k++) sum += PetscAbsReal(gradient[k] * x[k]);
  return sum;
}

/* The weighted densities (in entropy->density) and gradients of n points from the local point first on. */
static PetscErrorCode Run(Entropy entropy, const PetscScalar w[], PetscInt first, PetscInt n, const PetscScalar x[], PetscScalar gradient[])
{
  PetscFunctionBeginHot;
  PetscCall(entropy->kernel(first, n, entropy->nc, x, entropy->density, gradient, entropy->ctx));
  if (w) Weigh(n, entropy->nc, w + first, entropy->density, gradient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Range_Pointwise(Entropy entropy, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *production)
{
  const PetscInt     nc       = entropy->nc;
  PetscScalar       *gradient = entropy->buffer;
  Compensated        total    = {0, 0};
  const PetscScalar *w;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  for (PetscInt k = 0; k < n; k += RUN * nc) {
    const PetscInt m = PetscMin(RUN * nc, n - k);

    PetscCall(Run(entropy, w, (first + k) / nc, m / nc, y + k, gradient));
    CompensatedAdd(&total, TSRelaxKernelDot(m * REALS_PER_SCALAR, NULL, (const PetscReal *)gradient, (const PetscReal *)(f + k)));
  }
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  *production = total.sum + total.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sums_Pointwise(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V, PetscReal gamma,
                                     EntropySums *sums)
{
  const PetscInt     nc = entropy->nc, length = RUN * nc;
  PetscScalar       *gradient = entropy->buffer, *d = gradient + length, *x = d + length;
  Compensated        value = {0, 0}, slope = {0, 0};
  const PetscScalar *w, *u, *v;

  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyProductionByRange(entropy, n, Y, F, production));
  if (!U) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayRead(V, &v));
  sums->scale = 0;
  for (PetscInt k = 0; k < entropy->n; k += length) {
    const PetscInt m = PetscMin(length, entropy->n - k);

    Move(m, gamma - 1, u + k, v + k, d, x);
    PetscCall(Run(entropy, w, k / nc, m / nc, x, gradient));
    CompensatedAdd(&value, Sum(m / nc, entropy->density));
    CompensatedAdd(&slope, TSRelaxKernelDot(m * REALS_PER_SCALAR, NULL, (const PetscReal *)gradient, (const PetscReal *)d));
    sums->scale += Scale(m / nc, entropy->density, m * REALS_PER_SCALAR, (const PetscReal *)gradient, (const PetscReal *)x);
  }
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  sums->value = value.sum + value.error;
  sums->slope = slope.sum + slope.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The gradient as a vector and, if asked, the global value. This is how the Vec path sees a pointwise entropy. */
PetscErrorCode TSRelaxPointwiseEvaluate(Entropy entropy, Vec U, PetscReal *value, Vec G)
{
  const PetscInt     nc    = entropy->nc;
  Compensated        total = {0, 0};
  const PetscScalar *w, *u;
  PetscScalar       *g;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetOptionalArray(entropy->w, &w));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(G, &g));
  for (PetscInt k = 0; k < entropy->n; k += RUN * nc) {
    const PetscInt points = PetscMin(RUN, (entropy->n - k) / nc);

    PetscCall(Run(entropy, w, k / nc, points, u + k, g + k));
    CompensatedAdd(&total, Sum(points, entropy->density));
  }
  PetscCall(VecRestoreArray(G, &g));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  if (value) {
    *value = total.sum + total.error;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, value, 1, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)U)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Pointwise(Entropy entropy, Vec U, Vec G)
{
  return TSRelaxPointwiseEvaluate(entropy, U, NULL, G);
}

const EntropyPath TSRelaxPathPointwiseFused = {"fused", PETSC_TRUE, 0, Sums_Pointwise, Range_Pointwise, Gradient_Pointwise};
