/* A weighted quadratic or a pointwise functional, cell by cell. A cell is a fixed number of consecutive entries on one rank. Nothing here communicates,
   but for the set-up. */
#pragma once

#include "functional/functional.h"

#define CELLS_AT_ONCE 128

typedef struct {
  Functional   eta;
  PetscInt     size, n;      /* the entries of a cell, and the cells of this rank */
  PetscScalar *x, *gradient; /* of one run of points */

  /* Between CellsOpen() and CellsClose() */
  Vec                U, V;
  const PetscScalar *w, *u, *v;
} Cells;

/* A quadratic functional on the line from u to v = u + d: the products <u, u>, <u, d> and <d, d> in each cell */
typedef struct {
  PetscReal uu[CELLS_AT_ONCE], ud[CELLS_AT_ONCE], dd[CELLS_AT_ONCE];
} CellLines;

/* A pointwise functional at one point of that line, as in a Sample */
typedef struct {
  PetscReal value[CELLS_AT_ONCE], derivative[CELLS_AT_ONCE], size[CELLS_AT_ONCE];
} CellSamples;

/* Refuses a functional that is no sum over such cells, on all ranks. The functional is set up. */
PETSC_INTERN PetscErrorCode CellsSetUp(Cells *, Functional, PetscInt size);
PETSC_INTERN PetscErrorCode CellsReset(Cells *);
/* sum[k] += weight eta_k'(Y) F, for all cells */
PETSC_INTERN PetscErrorCode CellsAddProduction(Cells *, Vec Y, Vec F, PetscReal weight, PetscReal sum[]);

PETSC_INTERN PetscErrorCode CellsOpen(Cells *, Vec U, Vec V);
PETSC_INTERN PetscErrorCode CellsClose(Cells *);
/* These two take n <= CELLS_AT_ONCE cells, from the first on. */
PETSC_INTERN void           CellsLine(const Cells *, PetscInt first, PetscInt n, CellLines *);
PETSC_INTERN PetscErrorCode CellsSample(const Cells *, PetscInt first, PetscInt n, PetscReal gamma, CellSamples *);
