/* Small jobs on vectors that both sweeps have. */
#pragma once

#include "correct/candidate.h"

/* A linear combination. Terms with the coefficient 0 are left out, and their vectors may be NULL. */
typedef struct {
  PetscInt    n;
  PetscScalar coefficient[CANDIDATE_MAX_TERMS + 4];
  Vec         vector[CANDIDATE_MAX_TERMS + 4];
} Sum;

static inline void SumAdd(Sum *sum, PetscScalar coefficient, Vec X)
{
  if (coefficient == (PetscScalar)0) return;
  sum->coefficient[sum->n] = coefficient;
  sum->vector[sum->n++]    = X;
}

/* X = the sum. X may be its first vector. */
PETSC_INTERN PetscErrorCode SumInto(Sum *, Vec X);
/* *total += factor X . Y, without complex conjugation */
PETSC_INTERN PetscErrorCode AddDot(PetscScalar factor, Vec X, Vec Y, PetscScalar *total);
/* The first n entries of a short vector, on all ranks of comm, and 0 beyond its end. Sequential vectors that differ are the ranks' parts of a sum. */
PETSC_INTERN PetscErrorCode GatherEntries(MPI_Comm, Vec X, PetscInt n, PetscScalar x[]);
