/* Vectors like the solution, and the arithmetic on them that does not depend on a functional. Sums are this rank's part, for a Reduction to complete. */
#pragma once

#include "functional/reduction.h"
#include "kernels/kernels.h"
#include <petsc/private/vecimpl.h>

typedef struct _n_Space *Space;
struct _n_Space {
  PetscBool      allowfused; /* the user allows the kernels */
  TSRelaxSIMD    simd;       /* the instruction set that the user asked for */
  const Kernels *kernels;    /* the kernels of that set */

  /* Found by SpaceSetUp() */
  PetscBool   ready;
  MPI_Comm    comm;
  PetscMPIInt rank, size;
  PetscInt    n, N;        /* the local and the global size */
  PetscBool   standard;    /* the type is VECSEQ or VECMPI */
  PetscBool   nest;        /* the type is VECNEST */
  PetscBool   host;        /* the type is standard, and the kernels are allowed */
  PetscBool   serialblas;  /* VecDot() adds its terms one by one */
  Vec         difference;  /* holds the difference of one Segment, where the kernels are not used */
  PetscInt64  differences; /* how many it has held */

  PetscInt nwork;
  Vec     *work;
};

/* The line through U and V. Neither may change while the segment is in use, except by SpaceScaleStep(), which ends its use. */
typedef struct {
  Vec        U, V;
  PetscInt64 stamp; /* which of the space's differences is V - U; 0 means none */
} Segment;

PETSC_INTERN void           SpaceInitialize(Space);
PETSC_INTERN PetscErrorCode SpaceSetUp(Space, Vec like);
PETSC_INTERN PetscErrorCode SpaceReset(Space);

/* At least n vectors, which hold nothing from one use to the next. A later call may move the array, but not the vectors. */
PETSC_INTERN PetscErrorCode SpaceGetWork(Space, Vec like, PetscInt n, Vec *work[]);

/* dot[i] = this rank's part of Re <X, Y[i]>, for n of 1 or 2 */
PETSC_INTERN PetscErrorCode SpaceDots(Space, Vec X, PetscInt n, const Vec Y[], PetscReal dot[]);
/* This rank's part of sum |x_i| */
PETSC_INTERN PetscErrorCode SpaceAbsSum(Space, Vec X, PetscReal *sum);
/* Whether this rank's parts are the same. Off the standard types, that takes the vector of SpaceDifference(). */
PETSC_INTERN PetscErrorCode SpaceEqual(Space, Vec X, Vec Y, PetscBool *);
/* W = a X + Y, by Vec operations */
PETSC_INTERN PetscErrorCode SpaceWAXPY(Space, Vec W, PetscScalar a, Vec X, Vec Y);
/* D = V - U, in a vector of the space's that holds until the next segment's */
PETSC_INTERN PetscErrorCode SpaceDifference(Space, Segment *, Vec *D);
/* X = V + (gamma - 1) (V - U), which rounds once, where (1 - gamma) U + gamma V would round three times */
PETSC_INTERN PetscErrorCode SpaceMove(Space, Segment *, PetscReal gamma, Vec X);
/* The same move of V itself */
PETSC_INTERN PetscErrorCode SpaceScaleStep(Space, Segment *, PetscReal gamma);

static inline PetscBool SpaceIsPlain(Vec X)
{
  return (PetscBool)(X->petscnative && !X->ops->getarray && !X->ops->getarrayread);
}

/* A standard vector's array needs no restoring after it is read, as its type has no ops for either. On a small system the two calls for each vector of a
   pass would take longer than the arithmetic. Only for a space with host set. */
static inline PetscErrorCode SpaceHostArray(Vec X, const PetscScalar **x)
{
  PetscCheck(SpaceIsPlain(X), PetscObjectComm((PetscObject)X), PETSC_ERR_ARG_WRONG,
             "The solution's vector type has changed since the first step. Call TSReset() before TSSetSolution()");
  *x = *(const PetscScalar **)X->data;
  return PETSC_SUCCESS;
}

/* The array of a vector that may be NULL */
static inline PetscErrorCode SpaceGetOptionalArray(Vec X, const PetscScalar **x)
{
  *x = NULL;
  return X ? VecGetArrayRead(X, x) : PETSC_SUCCESS;
}

static inline PetscErrorCode SpaceRestoreOptionalArray(Vec X, const PetscScalar **x)
{
  return X ? VecRestoreArrayRead(X, x) : PETSC_SUCCESS;
}
