/* The goal of an entropy inequality in every cell. */
#pragma once

#include "correct/local.h"
#include "step/context.h"

typedef struct {
  PetscInt         size;   /* of a cell, or PETSC_DECIDE for the block size */
  TSRelaxInflowFn *inflow; /* NULL takes the stage form */
  void            *ctx;
  PetscBool        lost; /* a file could not hold the inflow */

  /* Over the run. A count of cells and steps may be beyond a PetscInt. */
  Violations plain, unmet; /* that the candidates made, and that are left */
  PetscInt   steps, unmetsteps;
  PetscReal  leastgamma;
  PetscReal  lastunmet; /* the cells of the last step */
  PetscBool  hopeless;  /* halving did not help the last step */

  /* Set-up */
  Cells      cells;
  PetscInt   state;      /* of the entropy */
  PetscReal *e, *buffer; /* for each cell: the change that it may make, and one stage's inflow */

  /* The step under way */
  LocalRoots roots;
  PetscInt   halvings;
} Local;

PETSC_INTERN const RelaxGoal RelaxGoalLocal;

/* NULL while the goal is another one */
static inline Local *LocalOf(Relax relax)
{
  return relax->goal == &RelaxGoalLocal ? (Local *)relax->goaldata : NULL;
}
