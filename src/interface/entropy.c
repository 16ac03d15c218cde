/* The public ways to state an entropy in code. Each works for a TS of any type, and replaces the entropy that was stated before. */
#include "functional/kinds.h"
#include "interface/choices.h"

/*@
  TSRelaxSetEntropy - States the entropy by callbacks on whole vectors

  Logically Collective

  Input Parameters:
+ ts       - the time stepper
. function - the entropy, which need not be convex
. gradient - its gradient, or `NULL`, with which the entropy can only be conserved
- ctx      - a context for both

  Level: beginner

  Notes:
  A sum over grid points is cheaper through `TSRelaxSetPointwiseEntropy()`.

  No weights are applied to this entropy: the callbacks bring their own.

.seealso: `TSRelaxEntropyFn`, `TSRelaxGradientFn`, `TSRelaxGetEntropy()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropy(TS ts, TSRelaxEntropyFn *function, TSRelaxGradientFn *gradient, void *ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCheck(function, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL,
             "The entropy function is NULL. For the default entropy, call TSRelaxSetQuadraticEntropy()");
  PetscCall(FunctionalSetShell(relax->run.entropy, (Callbacks){function, gradient, ctx}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropy - Gets what `TSRelaxSetEntropy()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ function - the entropy, or `NULL` if it was stated in another way
. gradient - its gradient, or `NULL` if there is none
- ctx      - their context

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted.

.seealso: `TSRelaxSetEntropy()`, `TSRelaxGetEntropyType()`
@*/
PetscErrorCode TSRelaxGetEntropy(TS ts, TSRelaxEntropyFn **function, TSRelaxGradientFn **gradient, void **ctx)
{
  const Callbacks *callbacks;
  Relax            relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  callbacks = FunctionalGetCallbacks(relax->run.entropy);
  if (function) *function = callbacks ? callbacks->function : NULL;
  if (gradient) *gradient = callbacks ? callbacks->gradient : NULL;
  if (ctx) *ctx = callbacks ? callbacks->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetQuadraticEntropy - States the entropy sum_i w_i |u_i|^2 / 2

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- weights - a vector like the solution with no negative entry, or `NULL` for ones

  Level: beginner

.seealso: `TSRelaxGetEntropyWeights()`, `TSRelaxSetQuadraticEntropyMat()`, `TSRelaxSetEntropyComponentWeights()`
@*/
PetscErrorCode TSRelaxSetQuadraticEntropy(TS ts, Vec weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(TSRelaxSetEntropyWeights(ts, weights));
  PetscCall(FunctionalSetQuadratic(relax->run.entropy, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetQuadraticEntropyMat - States the entropy u^H M u / 2

  Logically Collective

  Input Parameters:
+ ts - the time stepper
- M  - a Hermitian matrix, of which only `MatMult()` is needed, or `NULL` for none

  Level: beginner

  Note:
  While there is a matrix, the weights of `TSRelaxSetEntropyWeights()` are not used.

.seealso: `TSRelaxGetQuadraticEntropyMat()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetQuadraticEntropyMat(TS ts, Mat M)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (M) PetscValidHeaderSpecific(M, MAT_CLASSID, 2);
  PetscCall(FunctionalSetQuadratic(relax->run.entropy, M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetQuadraticEntropyMat - Gets what `TSRelaxSetQuadraticEntropyMat()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. M - the matrix, or `NULL` if the entropy has none

  Level: intermediate

.seealso: `TSRelaxSetQuadraticEntropyMat()`, `TSRelaxGetEntropyWeights()`
@*/
PetscErrorCode TSRelaxGetQuadraticEntropyMat(TS ts, Mat *M)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(M, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *M = FunctionalGetMatrix(relax->run.entropy);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckComponents(TS ts, PetscInt nc)
{
  PetscFunctionBegin;
  PetscCheck(nc > 0 || nc == PETSC_DECIDE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "A point cannot have %" PetscInt_FMT " components. Give a positive number, or PETSC_DECIDE for the block size", nc);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetPointwiseEntropy - States the entropy sum_p w_p density(u_p) over the points of a grid

  Logically Collective

  Input Parameters:
+ ts     - the time stepper
. nc     - the number of components at a point, or `PETSC_DECIDE` for that of `TSRelaxSetEntropyComponents()`
. kernel - the density and its gradient
- ctx    - its context

  Level: beginner

.seealso: `TSRelaxPointwiseFn`, `TSRelaxGetPointwiseEntropy()`, `TSRelaxSetEntropyWeights()`, `TSRelaxSetEntropyFunctionName()`
@*/
PetscErrorCode TSRelaxSetPointwiseEntropy(TS ts, PetscInt nc, TSRelaxPointwiseFn *kernel, void *ctx)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, nc, 2);
  PetscCheck(kernel, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL,
             "The entropy kernel is NULL. For the default entropy, call TSRelaxSetQuadraticEntropy()");
  PetscCall(CheckComponents(ts, nc));
  PetscCall(FunctionalSetPointwise(relax->run.entropy, (Density){.kernel = kernel, .ctx = ctx, .components = nc}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetPointwiseEntropy - Gets what `TSRelaxSetPointwiseEntropy()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ nc     - the number of components at a point, or `PETSC_DECIDE`
. kernel - the density, or `NULL` if the entropy is not a pointwise one
- ctx    - its context

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted.

.seealso: `TSRelaxSetPointwiseEntropy()`, `TSRelaxGetEntropyType()`
@*/
PetscErrorCode TSRelaxGetPointwiseEntropy(TS ts, PetscInt *nc, TSRelaxPointwiseFn **kernel, void **ctx)
{
  const Density *density;
  Relax          relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  density = FunctionalGetDensity(FunctionalAsStated(relax->run.entropy));
  if (nc) *nc = density ? density->components : PETSC_DECIDE;
  if (kernel) *kernel = density ? density->kernel : NULL;
  if (ctx) *ctx = density ? density->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyWeights - Gives the quadrature weights or cell volumes of a quadratic or pointwise entropy

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- weights - a vector like the solution, or `NULL` for ones

  Level: beginner

  Notes:
  A pointwise entropy reads the weight of each point's first component, and also takes a vector with one entry per point.

  The weights stay when another entropy is chosen. The application may change their entries between steps, on any of the ranks.

.seealso: `TSRelaxGetEntropyWeights()`, `TSRelaxSetEntropyFromDM()`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetPointwiseEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyWeights(TS ts, Vec weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (weights) PetscValidHeaderSpecific(weights, VEC_CLASSID, 2);
  PetscCall(PetscObjectReference((PetscObject)weights));
  PetscCall(FunctionalReset(relax->run.entropy));
  PetscCall(VecDestroy(&relax->run.entropy->weights.given));
  relax->run.entropy->weights.given = weights;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyWeights - Gets what `TSRelaxSetEntropyWeights()` or `TSRelaxSetQuadraticEntropy()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. weights - the vector, or `NULL` if none was given

  Level: intermediate

.seealso: `TSRelaxSetEntropyWeights()`, `TSRelaxGetEntropyComponentWeights()`
@*/
PetscErrorCode TSRelaxGetEntropyWeights(TS ts, Vec *weights)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(weights, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *weights = relax->run.entropy->weights.given;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyComponentWeights - Gives the quadratic entropy one weight per component, which multiplies any other weights

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
. n       - the number of components, or 0 for no such weights
- weights - the weights, which are copied; zero leaves a component out

  Options Database Key:
. -ts_relax_entropy_weights <w0,w1,...> - the quadratic entropy's weight for each component

  Level: beginner

.seealso: `TSRelaxGetEntropyComponentWeights()`, `TSRelaxSetQuadraticEntropy()`
@*/
PetscErrorCode TSRelaxSetEntropyComponentWeights(TS ts, PetscInt n, const PetscReal weights[])
{
  Relax     relax;
  PetscReal sum = 0, *copy;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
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
  PetscCall(FunctionalReset(relax->run.entropy));
  PetscCall(PetscFree(relax->run.entropy->weights.component));
  relax->run.entropy->weights.component   = copy;
  relax->run.entropy->weights.ncomponents = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyComponentWeights - Gets what `TSRelaxSetEntropyComponentWeights()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ n       - the number of weights, or 0
- weights - the weights, which belong to the time stepper

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted.

.seealso: `TSRelaxSetEntropyComponentWeights()`, `TSRelaxGetEntropyWeights()`
@*/
PetscErrorCode TSRelaxGetEntropyComponentWeights(TS ts, PetscInt *n, const PetscReal *weights[])
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (n) *n = relax->run.entropy->weights.ncomponents;
  if (weights) *weights = relax->run.entropy->weights.component;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyFromDM - Makes a quadratic or pointwise entropy an integral over the mesh of the TS's DM

  Logically Collective

  Input Parameters:
+ ts   - the time stepper
- flag - whether to take the weights from the DM, in place of any from `TSRelaxSetEntropyWeights()`

  Options Database Key:
. -ts_relax_entropy_from_dm <false,true> - take the entropy's weights from the DM: cell volumes, or the finite elements' quadrature

  Level: beginner

  Notes:
  On a `DMPLEX` with unknowns in its cells, the weights are the cell volumes, and zero in ghost cells.
  With a `PetscFE` the density is integrated by the elements' quadrature, so the quadratic entropy is that of the mass matrix.
  Constrained unknowns count with the values of `DMPlexInsertBoundaryValues()`, and a kernel's points are the quadrature points.

  On a `DMDA` or a `DMSTAG` the cell of an unknown reaches halfway to its neighbours. A point on the boundary has half a cell.
  The end points of a `DMDA` have whole cells if it has `DMDA_Q0` interpolation or `DM_BOUNDARY_GHOSTED`.
  The grid must be a product of one-dimensional ones. A periodic grid whose coordinates do not tell the period needs `DMSetPeriodicity()`.

  The weights follow a new DM, and coordinates that move. To notice that, each step reads the coordinates and makes one more reduction.

  Setting `PETSC_FALSE` silences the warning about a `DMPLEX` without weights.

.seealso: `TSRelaxGetEntropyFromDM()`, `TSRelaxSetEntropyWeights()`, `TSRelaxSetEntropyType()`, `TSSetDM()`
@*/
PetscErrorCode TSRelaxSetEntropyFromDM(TS ts, PetscBool flag)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, flag, 2);
  if (flag != relax->run.entropy->weights.fromdm) PetscCall(FunctionalReset(relax->run.entropy));
  relax->run.entropy->weights.fromdm   = flag;
  relax->run.entropy->weights.declined = (PetscBool)!flag;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyFromDM - Gets what `TSRelaxSetEntropyFromDM()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. flag - whether the weights are taken from the DM

  Level: intermediate

.seealso: `TSRelaxSetEntropyFromDM()`
@*/
PetscErrorCode TSRelaxGetEntropyFromDM(TS ts, PetscBool *flag)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(flag, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *flag = relax->run.entropy->weights.fromdm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyComponents - Says how many components a point has, for a pointwise entropy that leaves this open

  Logically Collective

  Input Parameters:
+ ts - the time stepper
- nc - the number, or `PETSC_DECIDE`

  Options Database Key:
. -ts_relax_entropy_components <n> - the components at a point, for a loaded kernel, shallowwater or euler; by default the block size

  Level: intermediate

  Note:
  `PETSC_DECIDE` takes the solution's block size, or under `TSRelaxSetEntropyFromDM()` the unknowns that the DM has at one place.

.seealso: `TSRelaxGetEntropyComponents()`, `TSRelaxSetEntropyFunctionName()`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxSetEntropyComponents(TS ts, PetscInt nc)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, nc, 2);
  PetscCall(CheckComponents(ts, nc));
  if (PetscMax(nc, 0) != relax->run.entropy->weights.pointsize) PetscCall(FunctionalReset(relax->run.entropy));
  relax->run.entropy->weights.pointsize = PetscMax(nc, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyComponents - Gets what `TSRelaxSetEntropyComponents()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. nc - the number of components at a point, or `PETSC_DECIDE`

  Level: intermediate

.seealso: `TSRelaxSetEntropyComponents()`
@*/
PetscErrorCode TSRelaxGetEntropyComponents(TS ts, PetscInt *nc)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(nc, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *nc = relax->run.entropy->weights.pointsize ? relax->run.entropy->weights.pointsize : PETSC_DECIDE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxComputeEntropy - Evaluates the entropy that was stated, for a TS of any type

  Collective

  Input Parameters:
+ ts - the time stepper
- U  - a vector like the solution

  Output Parameter:
. eta - its entropy, on all ranks

  Level: beginner

  Note:
  On the fused path the rounding error of the sum does not grow with the size of `U`.

.seealso: `TSRelaxGetEntropyChange()`, `TSRelaxSetMonitor()`
@*/
PetscErrorCode TSRelaxComputeEntropy(TS ts, Vec U, PetscReal *eta)
{
  Host *host;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(U, VEC_CLASSID, 2);
  PetscAssertPointer(eta, 3);
  PetscCall(HostGet(ts, &host));
  PetscCall(EntropyPrepare(host, U));
  PetscCall(FunctionalSetUp(host->relax->run.entropy, U));
  PetscCall(FunctionalEvaluate(host->relax->run.entropy, U, eta, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
