/* Relaxation methods for PETSc's time steppers. */
#ifndef PETSCRELAX_H
#define PETSCRELAX_H

#include <petscts.h>

#define PETSCRELAX_VERSION_MAJOR    0
#define PETSCRELAX_VERSION_MINOR    2
#define PETSCRELAX_VERSION_SUBMINOR 0
#define PETSCRELAX_VERSION_GE(major, minor, subminor) \
  (PETSCRELAX_VERSION_MAJOR * 1000000 + PETSCRELAX_VERSION_MINOR * 1000 + PETSCRELAX_VERSION_SUBMINOR >= (major)*1000000 + (minor)*1000 + (subminor))

#if defined(__GNUC__)
  #define PETSCRELAX_VISIBLE __attribute__((visibility("default")))
#else
  #define PETSCRELAX_VISIBLE
#endif
#if defined(__cplusplus)
  #define PETSCRELAX_EXTERN extern "C" PETSCRELAX_VISIBLE
#else
  #define PETSCRELAX_EXTERN extern PETSCRELAX_VISIBLE
#endif

/* PETSc has this name from 3.19 on. With it, one program serves all versions. */
#if PETSC_VERSION_LT(3, 19, 0) && !defined(PETSC_SUCCESS)
  #define PETSC_SUCCESS 0
#endif

#define TSRRK      "rrk"
#define TSRARKIMEX "rarkimex"
#define TSRMPRK    "rmprk"
#define TSRLMM     "rlmm"
#define TSRELAX    "relax"

/*E
  TSRelaxMode - What is done to the step u -> u + d of size h that the base method took

  Values:
+ `TS_RELAX_MODE_RELAXATION` - move to u + gamma d at t + gamma h, which keeps the order
. `TS_RELAX_MODE_IDT`        - move to u + gamma d at t + h, which loses one order
. `TS_RELAX_MODE_PROJECTION` - move from u + d along the entropy's gradient, which loses linear invariants
- `TS_RELAX_MODE_NONE`       - nothing

  Level: beginner

.seealso: `TSRelaxSetMode()`
E*/
typedef enum {
  TS_RELAX_MODE_RELAXATION,
  TS_RELAX_MODE_IDT,
  TS_RELAX_MODE_PROJECTION,
  TS_RELAX_MODE_NONE
} TSRelaxMode;
PETSCRELAX_EXTERN const char *const TSRelaxModes[];

/*E
  TSRelaxEstimate - How to find the change of entropy that a step should make

  Values:
+ `TS_RELAX_ESTIMATE_AUTO`       - the type's best estimate, guarded so that a dissipated entropy never rises
. `TS_RELAX_ESTIMATE_STAGES`     - the method's own weights, h sum_i b_i eta'(Y_i) f_i
. `TS_RELAX_ESTIMATE_QUADRATURE` - Gauss quadrature of eta'(y) f(y) on dense output
- `TS_RELAX_ESTIMATE_CONSERVE`   - no change

  Level: intermediate

.seealso: `TSRelaxSetEstimate()`
E*/
typedef enum {
  TS_RELAX_ESTIMATE_AUTO,
  TS_RELAX_ESTIMATE_STAGES,
  TS_RELAX_ESTIMATE_QUADRATURE,
  TS_RELAX_ESTIMATE_CONSERVE
} TSRelaxEstimate;
PETSCRELAX_EXTERN const char *const TSRelaxEstimates[];

/*E
  TSRelaxOnFailure - What to do with a step that has no gamma within the bounds

  Values:
+ `TS_RELAX_ON_FAILURE_AUTO`  - keep it if the entropy is meant to change and does not rise where it should fall, else retry
. `TS_RELAX_ON_FAILURE_RETRY` - retry with half the step
. `TS_RELAX_ON_FAILURE_KEEP`  - keep it, unless its entropy is not finite
- `TS_RELAX_ON_FAILURE_ERROR` - diverge at once

  Level: intermediate

.seealso: `TSRelaxSetOnFailure()`
E*/
typedef enum {
  TS_RELAX_ON_FAILURE_AUTO,
  TS_RELAX_ON_FAILURE_RETRY,
  TS_RELAX_ON_FAILURE_KEEP,
  TS_RELAX_ON_FAILURE_ERROR
} TSRelaxOnFailure;
PETSCRELAX_EXTERN const char *const TSRelaxOnFailures[];

/*E
  TSRelaxCounter - The things that relaxation counts. Steps that were later rolled back count too.

  Values:
+ `TS_RELAX_COUNTER_RELAXED`     - steps scaled by gamma, or projected
. `TS_RELAX_COUNTER_ROUNDING`    - steps that were already right to rounding
. `TS_RELAX_COUNTER_KEPT`        - steps kept unrelaxed
. `TS_RELAX_COUNTER_LANDED`      - steps that had to end at a given time
. `TS_RELAX_COUNTER_RETRIES`     - attempts that were thrown away and tried with a smaller step
. `TS_RELAX_COUNTER_NOT_FINITE`  - attempts whose entropy or estimate was not finite
. `TS_RELAX_COUNTER_GUARDED`     - estimates that had the wrong sign, and were replaced
- `TS_RELAX_COUNTER_EVALUATIONS` - evaluations of the residual r(gamma)

  Level: intermediate

.seealso: `TSRelaxGetCounter()`
E*/
typedef enum {
  TS_RELAX_COUNTER_RELAXED,
  TS_RELAX_COUNTER_ROUNDING,
  TS_RELAX_COUNTER_KEPT,
  TS_RELAX_COUNTER_LANDED,
  TS_RELAX_COUNTER_RETRIES,
  TS_RELAX_COUNTER_NOT_FINITE,
  TS_RELAX_COUNTER_GUARDED,
  TS_RELAX_COUNTER_EVALUATIONS
} TSRelaxCounter;

/*E
  TSRelaxSIMD - The instruction set of the fused kernels

  Values:
+ `TS_RELAX_SIMD_AUTO`    - the widest that the processor has
. `TS_RELAX_SIMD_GENERIC` - what the compiler's flags allow, such as SSE2 or NEON
. `TS_RELAX_SIMD_AVX2`    - AVX2 with FMA
- `TS_RELAX_SIMD_AVX512`  - AVX-512

  Level: advanced

.seealso: `TSRelaxSetSIMD()`
E*/
typedef enum {
  TS_RELAX_SIMD_AUTO,
  TS_RELAX_SIMD_GENERIC,
  TS_RELAX_SIMD_AVX2,
  TS_RELAX_SIMD_AVX512
} TSRelaxSIMD;
PETSCRELAX_EXTERN const char *const TSRelaxSIMDs[];

/*J
  TSRelaxEntropyType - The name of an entropy

  Values:
+ `TSRELAXENTROPYQUADRATIC`    - |u|^2 / 2
. `TSRELAXENTROPYEXP`          - exp u
. `TSRELAXENTROPYBOLTZMANN`    - u log u, for u >= 0
. `TSRELAXENTROPYSHALLOWWATER` - |m|^2 / 2h + g h^2 / 2, for the height h and 1 or 2 components of momentum m
- `TSRELAXENTROPYEULER`        - -rho (log p - kappa log rho) / (kappa - 1), for the density, 1 to 3 components of momentum, and the total energy

  Level: beginner

.seealso: `TSRelaxSetEntropyType()`, `TSRelaxEntropyRegister()`
J*/
typedef const char *TSRelaxEntropyType;
#define TSRELAXENTROPYQUADRATIC    "quadratic"
#define TSRELAXENTROPYEXP          "exp"
#define TSRELAXENTROPYBOLTZMANN    "boltzmann"
#define TSRELAXENTROPYSHALLOWWATER "shallowwater"
#define TSRELAXENTROPYEULER        "euler"

/*S
  TSRelaxEntropyFn - The entropy of a whole vector

  Collective

  Calling Sequence:
+ ts  - the time stepper
. U   - the state
. eta - returns the same number on every rank, and NaN for a state outside the domain
- ctx - the user's context

  Level: beginner

.seealso: `TSRelaxSetEntropy()`, `TSRelaxGradientFn`
S*/
typedef PetscErrorCode TSRelaxEntropyFn(TS ts, Vec U, PetscReal *eta, void *ctx);

/*S
  TSRelaxGradientFn - The gradient of a `TSRelaxEntropyFn`

  Collective

  Calling Sequence:
+ ts  - the time stepper
. U   - the state
. G   - returns G_i = d eta / d u_i
- ctx - the user's context

  Level: beginner

  Note:
  For complex scalars it is the G with which a small change d changes eta by Re(G^H d).

.seealso: `TSRelaxSetEntropy()`, `TSRelaxEntropyFn`
S*/
typedef PetscErrorCode TSRelaxGradientFn(TS ts, Vec U, Vec G, void *ctx);

/*S
  TSRelaxPointwiseFn - The entropy density and its gradient on a run of grid points

  Not Collective

  Calling Sequence:
+ first    - the index of the run's first point among those that this rank owns
. n        - the number of points in the run
. nc       - the number of components at a point
. u        - the states, component c of point p in u[p * nc + c]
. eta      - returns the n densities, NaN for a state outside the domain
. gradient - returns their derivatives, laid out as `u`
- ctx      - the user's context

  Level: beginner

  Note:
  The library applies the weights and adds up. With finite elements under `TSRelaxSetEntropyFromDM()`, the points are those of their quadrature.

.seealso: `TSRelaxSetPointwiseEntropy()`
S*/
typedef PetscErrorCode TSRelaxPointwiseFn(PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxInitializePackage(void);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxFinalizePackage(void);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropy(TS, TSRelaxEntropyFn *, TSRelaxGradientFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropy(TS, TSRelaxEntropyFn **, TSRelaxGradientFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetQuadraticEntropy(TS, Vec);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetQuadraticEntropyMat(TS, Mat);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetQuadraticEntropyMat(TS, Mat *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetPointwiseEntropy(TS, PetscInt, TSRelaxPointwiseFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetPointwiseEntropy(TS, PetscInt *, TSRelaxPointwiseFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyFunctionName(TS, const char[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyWeights(TS, Vec);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyWeights(TS, Vec *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyComponentWeights(TS, PetscInt, const PetscReal[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyComponentWeights(TS, PetscInt *, const PetscReal *[]);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyFromDM(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyFromDM(TS, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyComponents(TS, PetscInt);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyComponents(TS, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyType(TS, TSRelaxEntropyType);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyType(TS, TSRelaxEntropyType *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxEntropyRegister(const char[], PetscErrorCode (*)(TS));
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyGravity(TS, PetscReal);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyGravity(TS, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEntropyHeatRatio(TS, PetscReal);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyHeatRatio(TS, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxComputeEntropy(TS, Vec, PetscReal *);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetMode(TS, TSRelaxMode);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetMode(TS, TSRelaxMode *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetEstimate(TS, TSRelaxEstimate);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEstimate(TS, TSRelaxEstimate *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetGammaBounds(TS, PetscReal, PetscReal);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetGammaBounds(TS, PetscReal *, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetOnFailure(TS, TSRelaxOnFailure);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetOnFailure(TS, TSRelaxOnFailure *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetFused(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetFused(TS, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetSIMD(TS, TSRelaxSIMD);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetSIMD(TS, TSRelaxSIMD *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetMonitor(TS, PetscViewer, PetscViewerFormat);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetMonitor(TS, PetscViewer *, PetscViewerFormat *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetMonitorDraw(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetMonitorDraw(TS, PetscBool *);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetBaseType(TS, TSType);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetBaseType(TS, TSType *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetBaseOrder(TS, PetscInt);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetBaseOrder(TS, PetscInt *);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetGamma(TS, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyChange(TS, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetCounter(TS, TSRelaxCounter, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetFailureMessage(TS, const char *[]);

#include <petscrelaxadjoint.h>
#include <petscrelaxinvariants.h>
#include <petscrelaxlmm.h>
#include <petscrelaxmprk.h>
#include <petscrelaxsummary.h>

#endif
