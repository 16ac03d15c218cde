/* Any entropy whose value and gradient come as a number and a vector: callbacks, and pointwise kernels off the fused path. */
#include "entropy/dots.h"

/* The user's value, made the same on all ranks. They would part ways over a NaN that one of them returns, or over a sum that was never reduced. */
PetscErrorCode TSRelaxEntropyCallback(Entropy entropy, Vec U, PetscReal *value)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)entropy->ts);
  PetscReal   most[3];
  PetscMPIInt size;

  PetscFunctionBegin;
  *value = NAN;
  PetscCallBack("TSRelax callback entropy", entropy->function(entropy->ts, U, value, entropy->ctx));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  most[0] = PetscIsInfOrNanReal(*value) ? 1 : 0;
  most[1] = most[0] > 0 ? 0 : *value;
  most[2] = -most[1];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 3, MPIU_REAL, MPIU_MAX, comm));
  *value = most[0] > 0 ? NAN : most[1];
  PetscCheck(most[0] > 0 || most[1] + most[2] <= PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(most[1]), comm, PETSC_ERR_ARG_WRONG,
             "The entropy function returned %g on one rank and %g on another. Every rank must return the whole entropy: add up the parts with MPI_Allreduce()",
             (double)-most[2], (double)most[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Either output may be NULL. */
static PetscErrorCode Evaluate(Entropy entropy, Vec U, PetscReal *value, Vec G)
{
  PetscFunctionBegin;
  if (entropy->kind == ENTROPY_POINTWISE) PetscCall(TSRelaxPointwiseEvaluate(entropy, U, value, G));
  else {
    if (value) PetscCall(TSRelaxEntropyCallback(entropy, U, value));
    if (G) PetscCallBack("TSRelax callback gradient", entropy->gradient(entropy->ts, U, G, entropy->ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_General(Entropy entropy, Vec U, Vec G)
{
  return Evaluate(entropy, U, NULL, G);
}

/* The value alone may be a small difference of large terms. Without a gradient, |eta'(x) x| by a finite difference stands in for their size. */
static PetscErrorCode ScaleByDifference(Entropy entropy, Vec X, EntropySums *sums)
{
  const PetscReal delta = PETSC_SQRT_MACHINE_EPSILON;
  PetscReal       shrunk;

  PetscFunctionBegin;
  PetscCall(VecScale(X, 1 - delta));
  PetscCall(Evaluate(entropy, X, &shrunk, NULL));
  if (!PetscIsInfOrNanReal(shrunk)) sums->scale += PetscAbsReal(sums->value - shrunk) / delta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X = V + (gamma - 1) (V - U), rounded as the update will be. */
static PetscErrorCode Move(Entropy entropy, Vec U, Vec V, PetscReal gamma, Vec X)
{
  const PetscScalar *u, *v;
  PetscScalar       *x;
  Vec                D;

  PetscFunctionBegin;
  if (!entropy->host) {
    PetscCall(TSRelaxEntropyDifference(entropy, U, V, &D));
    PetscCall(VecWAXPY(X, gamma - 1, D, V));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArrayWrite(X, &x));
  entropy->kernels->move(entropy->n * REALS_PER_SCALAR, gamma - 1, (const PetscReal *)u, (const PetscReal *)v, (PetscReal *)x);
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* slope = <G, V - U> and size = sum |G_i X_i|, in one reduction with the products that are waiting. X is lost. */
static PetscErrorCode Slope(Dots *dots, Vec G, Vec U, Vec V, Vec X, PetscReal *slope, PetscReal *size)
{
  const Entropy entropy = dots->entropy;

  PetscFunctionBegin;
  if (entropy->host) {
    const Vec          vectors[4] = {G, U, V, X};
    const PetscScalar *a[4];
    PetscReal          local[2];

    for (int i = 0; i < 4; i++) PetscCall(VecGetArrayRead(vectors[i], &a[i]));
    entropy->kernels->slope(entropy->n * REALS_PER_SCALAR, (const PetscReal *)a[0], (const PetscReal *)a[1], (const PetscReal *)a[2], (const PetscReal *)a[3],
                            local);
    for (int i = 0; i < 4; i++) PetscCall(VecRestoreArrayRead(vectors[i], &a[i]));
    TSRelaxDotsAddLocal(dots, local[0], slope);
    TSRelaxDotsAddLocal(dots, local[1], size);
    PetscCall(TSRelaxDotsFinish(dots));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecPointwiseMult(X, X, G));
  PetscCall(TSRelaxDotsAdd(dots, G, entropy->work[0], slope, NULL, NULL));
  if (!entropy->nest) PetscCall(VecNormBegin(X, NORM_1, size));
  PetscCall(TSRelaxDotsFinish(dots));
  PetscCall(entropy->nest ? VecNorm(X, NORM_1, size) : VecNormEnd(X, NORM_1, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sums_General(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V, PetscReal gamma,
                                   EntropySums *sums)
{
  const PetscBool gradient = TSRelaxEntropyHasGradient(entropy);
  Dots            dots     = {.entropy = entropy};
  Vec             G = entropy->work[1], X = entropy->work[2];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    if (!Y[i]) continue;
    PetscCall(Evaluate(entropy, Y[i], NULL, G));
    PetscCall(TSRelaxDotsAdd(&dots, G, F[i], &production[i], NULL, NULL));
    /* The user's code may fail, or start a split-phase reduction of its own, so none may be open. */
    if (!entropy->host) PetscCall(TSRelaxDotsFinish(&dots));
  }
  if (U) {
    PetscCall(Move(entropy, U, V, gamma, X));
    PetscCall(Evaluate(entropy, X, &sums->value, gradient ? G : NULL));
    sums->slope = sums->scale = 0;
    if (gradient) PetscCall(Slope(&dots, G, U, V, X, &sums->slope, &sums->scale));
    else if (U == V) PetscCall(ScaleByDifference(entropy, X, sums));
    sums->scale += PetscAbsReal(sums->value);
  }
  PetscCall(TSRelaxDotsFinish(&dots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EntropyPath TSRelaxPathGeneralVec = {"Vec operations", PETSC_FALSE, Sums_General, NULL, Gradient_General};
