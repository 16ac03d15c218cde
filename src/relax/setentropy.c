/* The public ways to state an entropy in code. Each works for a TS of any type, and replaces the entropy that was stated before. */
#include "relax/relax.h"

/*@
  TSRelaxSetEntropy - States the entropy by callbacks on whole vectors

  Logically Collective

  Input Parameters:
+ ts       - the time stepper
. function - the entropy, which need not be convex
. gradient - its gradient, or NULL, with which the entropy can only be conserved
- ctx      - a context for both

  Note:
  A sum over grid points is cheaper through `TSRelaxSetPointwiseEntropy()`.

.seealso: `TSRelaxEntropyFn`, `TSRelaxGradientFn`, `TSRelaxGetEntropy()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropy(TS ts, TSRelaxEntropyFn *function, TSRelaxGradientFn *gradient, void *ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck(function, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL,
             "The entropy function is NULL. For the default entropy, call TSRelaxSetQuadraticEntropy()");
  PetscCall(TSRelaxEntropySetKind(&relax->entropy, ENTROPY_CALLBACK, "callback"));
  relax->entropy.function = function;
  relax->entropy.gradient = gradient;
  relax->entropy.ctx      = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropy - Gets what `TSRelaxSetEntropy()` set, if that is in use. Any output may be NULL.

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropy(TS ts, TSRelaxEntropyFn **function, TSRelaxGradientFn **gradient, void **ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (function) *function = relax->entropy.function;
  if (gradient) *gradient = relax->entropy.gradient;
  if (ctx) *ctx = relax->entropy.function ? relax->entropy.ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetQuadraticEntropy - States the entropy sum_i w_i |u_i|^2 / 2

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- weights - a vector like the solution with no negative entry, or NULL for ones

.seealso: `TSRelaxGetEntropyWeights()`, `TSRelaxSetQuadraticEntropyMat()`, `TSRelaxSetEntropyComponentWeights()`
@*/
PetscErrorCode TSRelaxSetQuadraticEntropy(TS ts, Vec weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxSetEntropyWeights(ts, weights));
  PetscCall(TSRelaxEntropySetKind(&relax->entropy, ENTROPY_QUADRATIC, TSRELAXENTROPYQUADRATIC));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetQuadraticEntropyMat - States the entropy u^H M u / 2

  Logically Collective

  Input Parameters:
+ ts - the time stepper
- M  - a Hermitian matrix, of which only `MatMult()` is needed, or NULL for none

  Note:
  While there is a matrix, the weights of `TSRelaxSetEntropyWeights()` are not used.

.seealso: `TSRelaxGetQuadraticEntropyMat()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetQuadraticEntropyMat(TS ts, Mat M)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (M) PetscValidHeaderSpecific(M, MAT_CLASSID, 2);
  PetscCall(PetscObjectReference((PetscObject)M));
  PetscCall(TSRelaxEntropySetKind(&relax->entropy, ENTROPY_QUADRATIC, TSRELAXENTROPYQUADRATIC));
  relax->entropy.M = M;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetQuadraticEntropyMat - Gets what `TSRelaxSetQuadraticEntropyMat()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetQuadraticEntropyMat(TS ts, Mat *M)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(M, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *M = relax->entropy.M;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetPointwiseEntropy - States the entropy sum_p w_p density(u_p) over the points of a grid

  Logically Collective

  Input Parameters:
+ ts     - the time stepper
. nc     - the number of components at a point, or `PETSC_DECIDE` for the solution's block size
. kernel - the density and its gradient
- ctx    - its context

.seealso: `TSRelaxPointwiseFn`, `TSRelaxGetPointwiseEntropy()`, `TSRelaxSetEntropyWeights()`, `TSRelaxSetEntropyFunctionName()`
@*/
PetscErrorCode TSRelaxSetPointwiseEntropy(TS ts, PetscInt nc, TSRelaxPointwiseFn *kernel, void *ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, nc, 2);
  PetscCheck(kernel, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL,
             "The entropy kernel is NULL. For the default entropy, call TSRelaxSetQuadraticEntropy()");
  PetscCheck(nc > 0 || nc == PETSC_DECIDE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "A point cannot have %" PetscInt_FMT " components. Give a positive number, or PETSC_DECIDE for the block size", nc);
  PetscCall(TSRelaxEntropySetKind(&relax->entropy, ENTROPY_POINTWISE, "pointwise"));
  relax->entropy.components = nc;
  relax->entropy.kernel     = kernel;
  relax->entropy.ctx        = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetPointwiseEntropy - Gets what `TSRelaxSetPointwiseEntropy()` set, if that is in use. Any output may be NULL.

  Not Collective
@*/
PetscErrorCode TSRelaxGetPointwiseEntropy(TS ts, PetscInt *nc, TSRelaxPointwiseFn **kernel, void **ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (nc) *nc = relax->entropy.components;
  if (kernel) *kernel = relax->entropy.kernel;
  if (ctx) *ctx = relax->entropy.kernel ? relax->entropy.ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyWeights - Gives the quadrature weights or cell volumes of a quadratic or pointwise entropy

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- weights - a vector like the solution, or NULL for ones

  Note:
  A pointwise entropy reads the weight of each point's first component, and also takes a vector with one entry per point.
  The weights stay when another entropy is chosen. Their size and signs are checked when they are first used, and after they change.

.seealso: `TSRelaxGetEntropyWeights()`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetPointwiseEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyWeights(TS ts, Vec weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (weights) PetscValidHeaderSpecific(weights, VEC_CLASSID, 2);
  PetscCall(PetscObjectReference((PetscObject)weights));
  PetscCall(TSRelaxEntropyReset(&relax->entropy));
  PetscCall(VecDestroy(&relax->entropy.weights));
  relax->entropy.weights = weights;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyWeights - Gets what `TSRelaxSetEntropyWeights()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyWeights(TS ts, Vec *weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(weights, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *weights = relax->entropy.weights;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyComponentWeights - Gives the quadratic entropy one weight per component, which multiplies any other weights

  Logically Collective

  Options Database Key:
. -ts_relax_entropy_weights <w0,w1,...> - the weights

.seealso: `TSRelaxGetEntropyComponentWeights()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyComponentWeights(TS ts, PetscInt n, const PetscReal weights[])
{
  Relax     relax;
  PetscReal sum = 0, *copy;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, n, 2);
  PetscCheck(n == 0 || (n > 0 && weights), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "Give one weight per component, or n = 0 for none");
  for (PetscInt i = 0; i < n; i++) {
    PetscCheck(weights[i] >= 0 && !PetscIsInfOrNanReal(weights[i]), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
               "The entropy's weight %g for component %" PetscInt_FMT
               " is negative or not finite. Give positive weights, or zero for a component that should not count",
               (double)weights[i], i);
    sum += weights[i];
  }
  PetscCheck(n == 0 || sum > 0, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The entropy's component weights are all zero. Give positive weights");
  PetscCall(PetscMalloc1(n, &copy));
  for (PetscInt i = 0; i < n; i++) copy[i] = weights[i];
  PetscCall(TSRelaxEntropyReset(&relax->entropy));
  PetscCall(PetscFree(relax->entropy.componentweights));
  relax->entropy.componentweights  = copy;
  relax->entropy.ncomponentweights = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyComponentWeights - Gets what `TSRelaxSetEntropyComponentWeights()` set, if that is in use. Any output may be NULL.

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyComponentWeights(TS ts, PetscInt *n, const PetscReal *weights[])
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (n) *n = relax->entropy.ncomponentweights;
  if (weights) *weights = relax->entropy.componentweights;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxComputeEntropy - Evaluates the entropy that was stated, for a TS of any type

  Collective

  Note:
  On the fused path the rounding error of the sum does not grow with the size of U.

.seealso: `TSRelaxGetEntropyChange()`, `TSRelaxSetMonitor()`
@*/
PetscErrorCode TSRelaxComputeEntropy(TS ts, Vec U, PetscReal *eta)
{
  Relax relax;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(U, VEC_CLASSID, 2);
  PetscAssertPointer(eta, 3);
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxDistributeWeights(ts, relax, U));
  PetscCall(TSRelaxEntropySetUp(&relax->entropy, U));
  PetscCall(TSRelaxEntropyEvaluate(&relax->entropy, U, eta, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
