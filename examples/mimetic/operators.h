/* The mimetic operators of Corbino and Castillo, of order 2, 4 or 6, on N cells of width h.

   nodes    |-------|-------|-- ... --|-------|    N + 1 values
   scalars  o   o       o       ...       o   o    N + 2 values: the cells' centres and the two ends

   A periodic grid has N of each. */
#pragma once

#include <petscrelax.h>
#include <petscdmstag.h>

typedef enum {
  MIMETIC_NODES,
  MIMETIC_SCALARS
} MimeticPlace;

typedef struct {
  PetscInt  order, cells;
  PetscBool periodic;
  PetscReal left, right;
  /* Set by MimeticGridSetUp() */
  PetscReal h;
  DM        dm[2]; /* a DMStag for each place. That of the scalars holds the two ends as elements without width. */
} MimeticGrid;

PetscErrorCode MimeticGridSetUp(MPI_Comm comm, MimeticGrid *grid);
PetscErrorCode MimeticGridReset(MimeticGrid *grid);

/* The coordinate of entry i of a global vector */
PetscReal MimeticCoordinate(const MimeticGrid *grid, MimeticPlace place, PetscInt i);

/* From nodes to scalars this is the divergence D, from scalars to nodes the gradient G, and from a place to itself a central difference. */
PetscErrorCode MimeticCreateDerivative(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, Mat *A);

/* From scalars to nodes this is I_D, and from nodes to scalars I_G. */
PetscErrorCode MimeticCreateInterpolant(const MimeticGrid *grid, MimeticPlace from, MimeticPlace to, Mat *A);

/* The quadrature weights: p on the nodes and q on the scalars, with which G f and D v sum to the difference of their end values. The ends' q is 0. */
PetscErrorCode MimeticCreateWeights(const MimeticGrid *grid, MimeticPlace place, Vec *W);
