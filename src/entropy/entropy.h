/* The entropy eta: its value, its gradient, and its behaviour along a line. Nothing here knows about time steps. */
#pragma once

#include "entropy/kernels.h"

#define ENTROPY_MAX_TERMS 64

/* What one step needs to know. It is all real numbers, so that it travels in one reduction. */
typedef struct {
  PetscReal changed;                       /* nonzero if some rank saw the state change since the last step */
  PetscReal line[3];                       /* quadratic: <u, u>, <u, d> and <d, d> */
  PetscReal value;                         /* otherwise: eta(x) at x = u + gamma d, */
  PetscReal slope;                         /* eta'(x) d, */
  PetscReal scale;                         /* and the sum of the sizes that are rounded in eta(x) */
  PetscReal production[ENTROPY_MAX_TERMS]; /* eta'(Y_i) f_i, the rates of entropy production */
} EntropySums;

typedef enum {
  ENTROPY_QUADRATIC,
  ENTROPY_POINTWISE,
  ENTROPY_CALLBACK
} EntropyKind;

typedef struct _n_Entropy *Entropy;

/* A vector as it was at some moment */
typedef struct {
  PetscObjectId    id;
  PetscObjectState state;
} EntropyStamp;

/* A path is one way to compute the sums. On a fused path they are local to the rank until TSRelaxEntropyReduce(); on the others they are global. */
typedef struct {
  const char *name;
  PetscBool   fused;
  /* production[i] = eta'(Y[i]) F[i], except where Y[i] is NULL; then, if U is given, the sums for the line from U to V at gamma */
  PetscErrorCode (*sums)(Entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[], Vec U, Vec V, PetscReal gamma, EntropySums *);
  /* eta'(y) f over n entries from the local index first on; fused paths only */
  PetscErrorCode (*range)(Entropy, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *production);
  PetscErrorCode (*gradient)(Entropy, Vec U, Vec G);
} EntropyPath;

struct _n_Entropy {
  TS          ts; /* the owner, for callbacks */
  EntropyKind kind;
  char        type[PETSC_MAX_PATH_LEN];

  Vec        weights;
  PetscInt   ncomponentweights;
  PetscReal *componentweights;
  Mat        M;

  TSRelaxEntropyFn   *function;
  TSRelaxGradientFn  *gradient;
  TSRelaxPointwiseFn *kernel;
  PetscInt            components; /* of a point, or PETSC_DECIDE for the block size */
  PetscInt            mincomponents, maxcomponents;
  void               *ctx;
  PetscReal           gravity, heatratio;

  PetscBool             allowfused;
  TSRelaxSIMD           simd;
  const EntropyKernels *kernels; /* of that instruction set */

  /* Made by TSRelaxEntropySetUp() */
  const EntropyPath *path;
  PetscInt           generation; /* counts set-ups: values from an earlier one are of another function */
  PetscObjectState   weightsstate;
  PetscInt           n, N, nc;
  PetscBool          nest;
  PetscBool          standard;   /* VECSEQ or VECMPI */
  PetscBool          host;       /* standard, and the kernels are allowed, if only for sums */
  PetscBool          serialblas; /* VecDot() adds its terms one by one */
  PetscReal          growth;     /* the rounding error of a sum, over that of a compensated one */
  Vec                w;          /* one weight per entry, or for a pointwise entropy per point; NULL means 1 */
  Vec                work[3];
  EntropyStamp       difference[2]; /* work[0] holds the second of these vectors minus the first */
  PetscScalar       *buffer;
  PetscReal         *density;
};

PETSC_INTERN const EntropyPath  TSRelaxPathQuadraticFused, TSRelaxPathQuadraticVec, TSRelaxPathPointwiseFused, TSRelaxPathGeneralVec;
PETSC_INTERN TSRelaxPointwiseFn TSRelaxKernelExp, TSRelaxKernelBoltzmann, TSRelaxKernelShallowWater, TSRelaxKernelEuler;

PETSC_INTERN PetscErrorCode TSRelaxEntropyInitialize(Entropy, TS);
PETSC_INTERN PetscErrorCode TSRelaxEntropyFinalize(Entropy);
PETSC_INTERN PetscErrorCode TSRelaxEntropySetKind(Entropy, EntropyKind, const char type[]);
PETSC_INTERN PetscErrorCode TSRelaxEntropySetUp(Entropy, Vec);
PETSC_INTERN PetscErrorCode TSRelaxEntropyReset(Entropy);
PETSC_INTERN PetscErrorCode TSRelaxEntropyReduce(Entropy, PetscInt nterms, EntropySums *);
PETSC_INTERN PetscErrorCode TSRelaxEntropyCallback(Entropy, Vec, PetscReal *value);
PETSC_INTERN PetscErrorCode TSRelaxEntropyEvaluate(Entropy, Vec, PetscReal *value, PetscReal *scale);
PETSC_INTERN PetscErrorCode TSRelaxEntropyProductionByRange(Entropy, PetscInt n, const Vec Y[], const Vec F[], PetscReal production[]);
PETSC_INTERN PetscErrorCode TSRelaxEntropyDifference(Entropy, Vec U, Vec V, Vec *D);
PETSC_INTERN PetscErrorCode TSRelaxEntropyStretch(Entropy, PetscReal gamma, Vec U, Vec V);

PETSC_INTERN PetscErrorCode TSRelaxQuadraticRungeKutta(Entropy, PetscInt s, const PetscReal hA[], const PetscReal hb[], const Vec F[], Vec U, EntropySums *);
PETSC_INTERN PetscErrorCode TSRelaxPointwiseSetUp(Entropy);
PETSC_INTERN PetscErrorCode TSRelaxPointwiseEvaluate(Entropy, Vec U, PetscReal *value, Vec G);

static inline PetscBool TSRelaxEntropyHasGradient(Entropy entropy)
{
  return (PetscBool)(entropy->kind != ENTROPY_CALLBACK || entropy->gradient);
}

/* production = eta'(Y) F */
static inline PetscErrorCode TSRelaxEntropyProduction(Entropy entropy, Vec Y, Vec F, PetscReal *production)
{
  return entropy->path->sums(entropy, 1, &Y, &F, production, NULL, NULL, 0, NULL);
}

/* The array of a vector that may be NULL. */
static inline PetscErrorCode TSRelaxGetOptionalArray(Vec X, const PetscScalar **x)
{
  *x = NULL;
  return X ? VecGetArrayRead(X, x) : PETSC_SUCCESS;
}

static inline PetscErrorCode TSRelaxRestoreOptionalArray(Vec X, const PetscScalar **x)
{
  return X ? VecRestoreArrayRead(X, x) : PETSC_SUCCESS;
}
