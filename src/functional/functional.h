/* A functional eta of the state, such as an entropy or an invariant: its value, its gradient, and its behaviour along a line.
   A kind of functional is a table of ops and a block of data. Nothing here knows about time steps. */
#pragma once

#include "functional/weights.h"

typedef struct _n_Functional *Functional;

/* eta on the line x = u + gamma d */
typedef struct {
  PetscReal uu, ud, dd; /* of a quadratic functional: the inner products of u and d, which give the whole line */
  PetscReal value;      /* of any other: eta(x) at one gamma */
  PetscReal derivative; /* eta'(x) d there, or 0 without a gradient */
  PetscReal size;       /* the sum of the sizes of all that is rounded in eta(x) */
} Sample;

typedef struct {
  PetscBool quadratic; /* a Sample has uu, ud and dd */
  /* Checks the functional against vectors like U, and fills the fields that Functional lists under set-up. */
  PetscErrorCode (*setup)(Functional, Vec U);
  /* This rank's part of the production eta'(Y) F */
  PetscErrorCode (*production)(Functional, Vec Y, Vec F, PetscReal *part);
  /* Queues the sample at gamma. */
  PetscErrorCode (*sample)(Functional, Segment *, PetscReal gamma, Reduction *, Sample *);
  PetscErrorCode (*gradient)(Functional, Vec U, Vec G);

  /* The rest may be NULL. */
  /* Queues eta(U), where that is cheaper than a sample. */
  PetscErrorCode (*value)(Functional, Vec U, Reduction *, PetscReal *value);
  /* eta'(y) f over n entries from the local index first on, which are whole points. Only a fused functional is asked. */
  PetscErrorCode (*range)(Functional, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *part);
  /* The same, and eta(y) over those entries. A fused functional has it unless it is quadratic. */
  PetscErrorCode (*rangewithvalue)(Functional, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *part, PetscReal *value);
  PetscErrorCode (*view)(Functional, PetscViewer);
  PetscErrorCode (*reset)(Functional);
  PetscErrorCode (*destroy)(Functional);
} FunctionalOps;

/* The constants of the built-in functionals */
typedef enum {
  FUNCTIONAL_GRAVITY,
  FUNCTIONAL_HEAT_RATIO,
  FUNCTIONAL_NPARAMETERS
} FunctionalParameter;

struct _n_Functional {
  const FunctionalOps *ops;
  void                *data;
  char                 name[PETSC_MAX_PATH_LEN];
  PetscBool            hasgradient;
  PetscInt             definition; /* counts the changes of kind */

  /* These outlast a change of kind. */
  TS        owner; /* for the user's callbacks */
  Space     space;
  Weights   weights;
  PetscReal parameter[FUNCTIONAL_NPARAMETERS];
  PetscInt  state; /* counts the set-ups: a value from an earlier one is that of another function */

  /* Set-up */
  PetscBool ready;
  PetscInt  N;       /* the size of the vectors */
  PetscInt  nc;      /* the entries of a point */
  PetscBool fused;   /* the sums come from one pass over host arrays */
  PetscReal growth;  /* the rounding error of a sum, over that of a compensated one */
  Vec       work[2]; /* for the kind's own use. On host arrays, one that is not fused has the first, where a stepper may put its gradient. */
};

/* A new functional is |u|^2 / 2. */
PETSC_INTERN PetscErrorCode FunctionalCreate(TS owner, Space, Functional *);
PETSC_INTERN PetscErrorCode FunctionalDestroy(Functional *);
/* Replaces the kind, and gives it zeroed data of that size. */
PETSC_INTERN PetscErrorCode FunctionalSetKind(Functional, const FunctionalOps *, const char name[], size_t size);
PETSC_INTERN PetscErrorCode FunctionalSetName(Functional, const char name[]);
PETSC_INTERN PetscErrorCode FunctionalSetUp(Functional, Vec U);
PETSC_INTERN PetscErrorCode FunctionalReset(Functional);
PETSC_INTERN PetscErrorCode FunctionalView(Functional, const char role[], PetscViewer);
/* eta(U) on all ranks. size may be NULL; it returns what the rounding error is relative to. */
PETSC_INTERN PetscErrorCode FunctionalEvaluate(Functional, Vec U, PetscReal *value, PetscReal *size);
/* A sample with a reduction of its own */
PETSC_INTERN PetscErrorCode FunctionalSampleNow(Functional, Segment *, PetscReal gamma, Sample *);
/* Queues a sample whose numbers are all this rank's parts of sums. */
PETSC_INTERN PetscErrorCode FunctionalQueueSample(Functional, Reduction *, Sample *);
/* The production of a fused functional: its range op over all that the rank owns */
PETSC_INTERN PetscErrorCode FunctionalProductionByRange(Functional, Vec Y, Vec F, PetscReal *part);
/* The growth of a plain sum's rounding error, if the errors of its terms are random */
PETSC_INTERN PetscReal FunctionalRandomGrowth(Functional);

static inline PetscErrorCode FunctionalProduction(Functional eta, Vec Y, Vec F, PetscReal *part)
{
  return eta->ops->production(eta, Y, F, part);
}

static inline PetscErrorCode FunctionalSample(Functional eta, Segment *segment, PetscReal gamma, Reduction *reduction, Sample *sample)
{
  return eta->ops->sample(eta, segment, gamma, reduction, sample);
}

static inline PetscErrorCode FunctionalGradient(Functional eta, Vec U, Vec G)
{
  return eta->ops->gradient(eta, U, G);
}

/* Whether a stepper may take the functional's sums in a pass of its own, with the weights eta->weights.w */
static inline PetscBool FunctionalIsFusedQuadratic(Functional eta)
{
  return (PetscBool)(eta->ready && eta->fused && eta->ops->quadratic);
}
