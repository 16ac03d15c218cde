/* A soliton of the Korteweg-de Vries equation u_t + u u_x + u_xxx = 0 on [0, 80), by Fourier collocation. The split form
   u' = -(u Du + D u^2) / 3 - D^3 u conserves the mass and the energy. It is stiff. */
#pragma once

#include <petscrelax.h>

/* Every derivative reads the whole grid, so each rank gathers it. */
typedef struct {
  TS           ts; /* with the problem, its Jacobian, its energy and its solution vector. The caller chooses the method. */
  PetscInt     N;
  PetscReal   *first, *third; /* D and D^3 are circulant: entry (i, j) is number i - j + N of these 2 N */
  PetscInt    *columns;
  PetscScalar *row;
  VecScatter   gather;
  Vec          whole;
} KdV;

/* The TS keeps the address of kdv. */
PetscErrorCode KdVCreate(MPI_Comm comm, PetscInt points, KdV *kdv);
PetscErrorCode KdVDestroy(KdV *kdv);

/* The L2 distance from the soliton at time t. It levels off near 5.1, when the two no longer overlap. */
PetscErrorCode KdVError(const KdV *kdv, PetscReal t, Vec U, PetscReal *error);
PetscErrorCode KdVTotals(const KdV *kdv, Vec U, PetscReal *mass, PetscReal *energy);
