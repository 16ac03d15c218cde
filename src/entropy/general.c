/* Any entropy whose value and gradient come as a number and a vector: callbacks, and pointwise kernels off the fused path. */
#include "entropy/entropy.h"

/* Either output may be NULL. */
static PetscErrorCode Evaluate(Entropy entropy, Vec U, PetscReal *value, Vec G)
{
  PetscFunctionBegin;
  if (entropy->kind == ENTROPY_POINTWISE) PetscCall(TSRelaxPointwiseEvaluate(entropy, U, value, G));
  else {
    if (value) PetscCallBack("TSRelax callback entropy", entropy->function(entropy->ts, U, value, entropy->ctx));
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

static PetscErrorCode Sums_General(Entropy entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V, PetscReal gamma,
                                   EntropySums *sums)
{
  Vec         G = entropy->work[0], D = entropy->work[1], X = entropy->work[2];
  PetscScalar slope;
  PetscReal   size;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    if (!Y[i]) continue;
    PetscCall(Evaluate(entropy, Y[i], NULL, G));
    PetscCall(VecDotRealPart(F[i], G, &production[i]));
  }
  if (!U) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecWAXPY(D, -1, U, V));
  PetscCall(VecWAXPY(X, gamma - 1, D, V));
  PetscCall(Evaluate(entropy, X, &sums->value, TSRelaxEntropyHasGradient(entropy) ? G : NULL));
  sums->scale = PetscAbsReal(sums->value);
  sums->slope = 0;
  if (!TSRelaxEntropyHasGradient(entropy)) {
    if (U == V) PetscCall(ScaleByDifference(entropy, X, sums));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecPointwiseMult(X, X, G));
  if (entropy->nest) {
    PetscCall(VecDot(D, G, &slope));
    PetscCall(VecNorm(X, NORM_1, &size));
  } else {
    PetscCall(VecDotBegin(D, G, &slope));
    PetscCall(VecNormBegin(X, NORM_1, &size));
    PetscCall(VecDotEnd(D, G, &slope));
    PetscCall(VecNormEnd(X, NORM_1, &size));
  }
  sums->slope = PetscRealPart(slope);
  sums->scale += size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EntropyPath TSRelaxPathGeneralVec = {"Vec operations", PETSC_FALSE, 3, Sums_General, NULL, Gradient_General};
