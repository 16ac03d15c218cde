/* eta = sum_p w_p density(u_p). The kernel runs on a few points at a time, whose results are used while they are in the cache. */
#include "entropy/entropy.h"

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
  PetscCall(PetscMalloc2((size_t)2 * KERNEL_RUN * entropy->nc, &entropy->buffer, KERNEL_RUN, &entropy->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weighted densities (in entropy->density) and gradients of n points from the local point first on. */
static PetscErrorCode Run(Entropy entropy, const PetscScalar w[], PetscInt first, PetscInt n, const PetscScalar x[], PetscScalar gradient[])
{
  PetscFunctionBeginHot;
  PetscCall(entropy->kernel(first, n, entropy->nc, x, entropy->density, gradient, entropy->ctx));
  if (w) entropy->kernels->weigh(n, entropy->nc, w + first, entropy->density, gradient);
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
  for (PetscInt k = 0; k < n; k += KERNEL_RUN * nc) {
    const PetscInt m = PetscMin(KERNEL_RUN * nc, n - k);

    PetscCall(Run(entropy, w, (first + k) / nc, m / nc, y + k, gradient));
    CompensatedAdd(&total, entropy->kernels->dot(m * REALS_PER_SCALAR, NULL, (const PetscReal *)gradient, (const PetscReal *)(f + k)));
  }
  PetscCall(TSRelaxRestoreOptionalArray(entropy->w, &w));
  *production = total.sum + total.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sums_Pointwise(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V, PetscReal gamma,
                                     EntropySums *sums)
{
  const PetscInt     nc = entropy->nc, length = KERNEL_RUN * nc;
  PetscScalar       *gradient = entropy->buffer, *x = gradient + length;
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
    const PetscInt   m    = PetscMin(length, entropy->n - k);
    const PetscReal *from = (const PetscReal *)(u + k), *to = (const PetscReal *)(v + k);
    PetscReal        densities[2], gradients[2];

    entropy->kernels->move(m * REALS_PER_SCALAR, gamma - 1, from, to, (PetscReal *)x);
    PetscCall(Run(entropy, w, k / nc, m / nc, x, gradient));
    entropy->kernels->sum(m / nc, entropy->density, densities);
    entropy->kernels->slope(m * REALS_PER_SCALAR, (const PetscReal *)gradient, from, to, (const PetscReal *)x, gradients);
    CompensatedAdd(&value, densities[0]);
    CompensatedAdd(&slope, gradients[0]);
    sums->scale += densities[1] + gradients[1]; /* by how much rounding the terms, or the state, can move their sum */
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
  for (PetscInt k = 0; k < entropy->n; k += KERNEL_RUN * nc) {
    const PetscInt points = PetscMin(KERNEL_RUN, (entropy->n - k) / nc);
    PetscReal      densities[2];

    PetscCall(Run(entropy, w, k / nc, points, u + k, g + k));
    entropy->kernels->sum(points, entropy->density, densities);
    CompensatedAdd(&total, densities[0]);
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

const EntropyPath TSRelaxPathPointwiseFused = {"fused", PETSC_TRUE, Sums_Pointwise, Range_Pointwise, Gradient_Pointwise};
