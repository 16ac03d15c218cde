/* The kinds of functional. Each setter replaces the kind that was there. Each getter returns NULL for a functional of another kind. */
#pragma once

#include "functional/functional.h"

/* quadratic.c: <u, u> / 2, with the matrix or else the weights in the inner product */
PETSC_INTERN PetscErrorCode FunctionalSetQuadratic(Functional, Mat M);
PETSC_INTERN Mat            FunctionalGetMatrix(Functional);

/* Whether it is quadratic without a matrix */
static inline PetscBool FunctionalIsDiagonal(Functional eta)
{
  return (PetscBool)(eta->ops->quadratic && !FunctionalGetMatrix(eta));
}

/* The name that a saved TS has for its kind */
static inline const char *FunctionalKindName(Functional eta)
{
  return FunctionalGetMatrix(eta) ? "matrix" : eta->name;
}

/* pointwise.c: sum_p w_p density(u_p) */
typedef struct {
  TSRelaxPointwiseFn *kernel;
  void               *ctx;
  PetscInt            components;   /* of a point, or PETSC_DECIDE for the block size */
  PetscInt            fewest, most; /* the components that the kernel can take; 0 means any */
} Density;

PETSC_INTERN PetscErrorCode FunctionalSetPointwise(Functional, Density);
PETSC_INTERN const Density *FunctionalGetDensity(Functional);

/* shell.c: the user's callbacks on whole vectors */
typedef struct {
  TSRelaxEntropyFn  *function;
  TSRelaxGradientFn *gradient; /* may be NULL */
  void              *ctx;
} Callbacks;

PETSC_INTERN PetscErrorCode   FunctionalSetShell(Functional, Callbacks);
PETSC_INTERN const Callbacks *FunctionalGetCallbacks(Functional);

/* elements.c: a quadratic or pointwise functional of a finite-element function. It replaces the stated kind until the next reset. */
PETSC_INTERN PetscErrorCode FunctionalUseElements(Functional);
/* The functional whose kind the getters should be asked about: itself, or what the elements stand in for */
PETSC_INTERN Functional FunctionalAsStated(Functional);
/* Gives the constrained unknowns their values at the owner's time. Other kinds have none. */
PETSC_INTERN PetscErrorCode FunctionalUpdateBoundary(Functional);

/* functional.c: whether the kind is a sum over points, to which weights apply */
PETSC_INTERN PetscBool FunctionalTakesWeights(Functional);

/* missing.c: one that a file or a clone could not take along. Its use is an error. lost is its name, or "" in a clone. */
PETSC_INTERN PetscErrorCode FunctionalSetMissing(Functional, const char lost[]);
PETSC_INTERN const char    *FunctionalGetMissing(Functional);

/* builtin.c: the densities that have a name */
typedef struct {
  const char         *name;
  TSRelaxPointwiseFn *kernel;       /* its context is the Functional */
  PetscInt            fewest, most; /* components */
  const char         *label;        /* of its parameter, or NULL if it has none */
  FunctionalParameter parameter;
} BuiltIn;

PETSC_INTERN const BuiltIn  FunctionalBuiltIns[]; /* ends with a NULL name */
PETSC_INTERN PetscErrorCode FunctionalSetBuiltIn(Functional, const BuiltIn *);
PETSC_INTERN const BuiltIn *FunctionalGetBuiltIn(Functional);

/* bygradient.c: the ops of a kind that gives its gradient as a vector. They use both of the functional's work vectors. */
PETSC_INTERN PetscErrorCode FunctionalProductionByGradient(Functional, Vec Y, Vec F, PetscReal *part);
/* This rank's parts of a sample's derivative and size, from the point X and the gradient G there. X is lost. */
PETSC_INTERN PetscErrorCode FunctionalSampleByGradient(Functional, Segment *, Vec X, Vec G, Sample *);
