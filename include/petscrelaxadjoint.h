/* Gradients through relaxed steps. petscrelax.h includes this file. */
#ifndef PETSCRELAXADJOINT_H
#define PETSCRELAXADJOINT_H

#include <petscrelax.h>

/*E
  TSRelaxSensitivity - What `TSAdjointSolve()` and forward sensitivities differentiate

  Values:
+ `TS_RELAX_SENSITIVITY_AUTO`   - exact for `TSRRK`, and frozen for the other types
. `TS_RELAX_SENSITIVITY_EXACT`  - the discrete solution, with gamma and the times that it moves
- `TS_RELAX_SENSITIVITY_FROZEN` - the steps with each gamma and each time held constant, which is accurate to the method's order

  Level: intermediate

.seealso: `TSRelaxSetSensitivity()`
E*/
typedef enum {
  TS_RELAX_SENSITIVITY_AUTO,
  TS_RELAX_SENSITIVITY_EXACT,
  TS_RELAX_SENSITIVITY_FROZEN
} TSRelaxSensitivity;
PETSCRELAX_EXTERN const char *const TSRelaxSensitivities[];

/*S
  TSRelaxHessianProductFn - The product of the entropy's Hessian with a vector

  Collective

  Calling Sequence:
+ ts  - the `TS`
. U   - the state
. V   - the vector
. HV  - returns eta''(U) V, with any weights applied
- ctx - the user's context

  Level: advanced

.seealso: `TSRelaxSetEntropyHessianProduct()`
S*/
typedef PetscErrorCode TSRelaxHessianProductFn(TS ts, Vec U, Vec V, Vec HV, void *ctx);

/*S
  TSRelaxTimeDerivativeFn - The partial derivative of the right-hand side f(t, u) by time

  Collective

  Calling Sequence:
+ ts  - the `TS`
. t   - the time
. U   - the state
. Ft  - returns the derivative
- ctx - the user's context

  Level: advanced

.seealso: `TSRelaxSetRHSTimeDerivative()`
S*/
typedef PetscErrorCode TSRelaxTimeDerivativeFn(TS ts, PetscReal t, Vec U, Vec Ft, void *ctx);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetSensitivity(TS, TSRelaxSensitivity);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetSensitivity(TS, TSRelaxSensitivity *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetAutonomous(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetAutonomous(TS, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetRHSTimeDerivative(TS, TSRelaxTimeDerivativeFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetRHSTimeDerivative(TS, TSRelaxTimeDerivativeFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyHessianProduct(TS, TSRelaxHessianProductFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyHessianProduct(TS, TSRelaxHessianProductFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyGradientP(TS, TSRelaxGradientFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyGradientP(TS, TSRelaxGradientFn **, void **);

#endif
