/* One direction of a structured grid. Place 2i is the node at the start of cell i, and place 2i + 1 is its centre. */
#pragma once

#include <petscrelax.h>

typedef struct {
  PetscInt   last; /* the place of the last node */
  PetscBool  periodic;
  PetscReal  period;  /* as the DM has it, or 0 */
  PetscReal *x;       /* the largest coordinate that was given for each place */
  PetscReal *negated; /* minus the smallest */
  PetscReal *size;    /* of the cell around each place, from AxisMeasure() */
} Axis;

PETSC_INTERN PetscErrorCode AxisCreate(PetscInt cells, PetscBool periodic, PetscReal period, Axis *);
PETSC_INTERN PetscErrorCode AxisDestroy(Axis *);
/* Between them the ranks give all nodes, or all centres, or both. A periodic axis has no last node. */
PETSC_INTERN void AxisGive(Axis *, PetscInt place, PetscReal x);
/* Collective. If the sizes cannot be found, *why is set to the reason. */
PETSC_INTERN PetscErrorCode AxisMeasure(MPI_Comm, Axis *, const char **why);
