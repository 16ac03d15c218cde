/* The one queue of numbers that wait for a reduction. Each is replaced in place by ReductionEnd(), which makes one MPI_Allreduce() for all of them. */
#pragma once

#include <petscrelax.h>

#define REDUCTION_CAPACITY 512

typedef enum {
  REDUCE_SUM,
  REDUCE_MAX,
  REDUCE_AGREE /* Every rank should hold the same number already. It becomes NaN if one rank's is not finite, and other differences are an error. */
} ReductionKind;

typedef struct {
  MPI_Comm      comm;
  PetscInt      n;
  PetscReal    *number[REDUCTION_CAPACITY];
  ReductionKind kind[REDUCTION_CAPACITY];
  const char   *complaint; /* of ReductionRequire(), or NULL */
  PetscReal     faults;
} Reduction;

static inline void ReductionBegin(Reduction *reduction, MPI_Comm comm)
{
  reduction->comm      = comm;
  reduction->n         = 0;
  reduction->complaint = NULL;
}

/* The n numbers must stay where they are until ReductionEnd(). All ranks queue the same kinds in the same order. */
PETSC_INTERN PetscErrorCode ReductionAdd(Reduction *, ReductionKind, PetscInt n, PetscReal numbers[]);
/* ReductionEnd() raises the complaint on all ranks if the condition fails on one. All calls for one reduction give the same complaint. */
PETSC_INTERN PetscErrorCode ReductionRequire(Reduction *, PetscBool holds, const char complaint[]);
PETSC_INTERN PetscErrorCode ReductionEnd(Reduction *);
/* Adds up n numbers at once. */
PETSC_INTERN PetscErrorCode ReductionSumNow(MPI_Comm, PetscInt n, PetscReal numbers[]);
PETSC_INTERN PetscErrorCode ReductionAll(MPI_Comm, PetscBool here, PetscBool *everywhere);
