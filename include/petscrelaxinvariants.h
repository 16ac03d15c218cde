/* Several invariants, and local entropy inequalities. petscrelax.h includes this file. */
#ifndef PETSCRELAXINVARIANTS_H
#define PETSCRELAXINVARIANTS_H

#include <petscrelax.h>

PETSCRELAX_EXTERN PetscErrorCode TSRelaxAddInvariant(TS, TSRelaxEntropyFn *, TSRelaxGradientFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxAddQuadraticInvariant(TS, Vec, Mat);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxAddPointwiseInvariant(TS, Vec, PetscInt, TSRelaxPointwiseFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxAddInvariantOfType(TS, const char[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxRemoveInvariant(TS, PetscInt);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetNumInvariants(TS, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetInvariantName(TS, PetscInt, const char[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetInvariantName(TS, PetscInt, const char *[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetInvariantDissipated(TS, PetscInt, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetInvariantDissipated(TS, PetscInt, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxComputeInvariant(TS, PetscInt, Vec, PetscReal *);

/*S
  TSRelaxInflowFn - The entropy that flows into each cell in unit time

  Collective

  Calling Sequence:
+ ts     - the time stepper
. t      - the time
. U      - the state, which is a stage of the step
. inflow - returns a number for each cell that this rank owns: the numerical entropy flux into it, plus the entropy of any sources
- ctx    - the user's context

  Level: intermediate

  Note:
  The inflow has the units of the cell's entropy, weights included. An entropy-stable scheme makes it an upper bound on the rate at which that changes.

.seealso: `TSRelaxSetLocalEntropy()`
S*/
typedef PetscErrorCode TSRelaxInflowFn(TS ts, PetscReal t, Vec U, PetscReal inflow[], void *ctx);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetLocalEntropy(TS, PetscInt, TSRelaxInflowFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetLocalEntropy(TS, PetscInt *, TSRelaxInflowFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetLocalViolations(TS, PetscInt *, PetscReal *);

#endif
