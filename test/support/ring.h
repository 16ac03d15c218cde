/* A random system u' = (S - D) eta'(u) + source on a ring of points, with S skew and D positive semidefinite, for any entropy, layout and TS type.
   Without decay and source it keeps sum u. The system does not depend on the number of ranks, and a run is audited without the library's own sums. */
#pragma once

#include "methods.h"

#define RING_MAX_SIZE 640

typedef enum {
  RING_QUADRATIC,
  RING_MATRIX,    /* u^T M u / 2, with a periodic tridiagonal M; explicit only */
  RING_EXP,       /* exp u */
  RING_BOLTZMANN, /* u log u */
  RING_COSINE     /* 1 - cos u: not convex, and near 0 a small difference of large terms */
} RingEntropy;

typedef enum {
  RING_BUILT_IN,
  RING_POINTWISE,
  RING_CALLBACK,
  RING_NO_GRADIENT,
  RING_UNSTATED
} RingForm;

typedef enum {
  RING_EVEN,
  RING_EMPTY_RANK, /* rank 0 owns nothing, unless it is alone */
  RING_NEST
} RingLayout;

typedef struct {
  PetscReal u[RING_MAX_SIZE]; /* the last state, on every rank */
  PetscReal time, eta;
  PetscInt  steps;
  PetscBool forwards;  /* time rose in every step */
  PetscReal imbalance; /* the most by which a step missed the change it reported, */
  PetscReal rise;      /* the most that a step raised the entropy, */
  PetscReal drift;     /* and its largest distance from the start, all relative to the largest size of its terms so far */
  PetscReal mass;      /* the largest change of sum u, relative to sum |u| */
  PetscBool intact;    /* the solution vector holds the state that the last step left */

  TSConvergedReason reason;
  PetscInt          counter[TS_RELAX_COUNTER_EVALUATIONS + 1];
  char              failure[640];
} RingRun;

/* Zero is a useful default for every member but n. */
typedef struct {
  PetscInt    n;
  unsigned    seed;
  PetscReal   skew, diffusion, decay; /* the sizes of S and of D's two parts */
  PetscReal   drain, forcing;         /* the source is forcing sin(t) - drain at every point */
  PetscReal   mean, amplitude;        /* of the first state */
  RingEntropy entropy;
  PetscBool   weighted;
  RingForm    form;
  PetscReal   scale, shift; /* the library is given scale eta + shift; a scale of 0 means 1, and a shift needs callbacks */
  RingLayout  layout;
  PetscBool   implicit; /* D is in an IFunction */
  PetscBool   alone;    /* every rank solves the whole system by itself */

  RingRun   run;
  PetscReal start[2], size; /* the audit's first entropy and mass, and its scale */
} Ring;

/* In [0, 1), and the same everywhere. */
PetscReal RingRandom(unsigned seed, unsigned stream, PetscInt i);

/* The ring's entropy as a kernel, and as callbacks. The context is the Ring. */
TSRelaxPointwiseFn RingKernel;
TSRelaxEntropyFn   RingEntropyFunction;
TSRelaxGradientFn  RingEntropyGradient;

/* Steps are fixed, and set from the options of SetOptions(). A step that fails is no error. */
PetscErrorCode RingCreateTS(Ring *, TS *);
/* Solves, and completes ring->run. */
PetscErrorCode RingSolveTS(Ring *, TS);
/* Both, with these options. */
PetscErrorCode RingSolve(Ring *, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* The largest difference between the last states of two runs. */
PetscReal RingDistance(const Ring *, const Ring *);
