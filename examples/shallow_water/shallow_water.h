/* The shallow water equations over a flat bottom, on the periodic unit square, by finite volumes. */
#pragma once

#include <petscrelax.h>

typedef struct {
  PetscInt  cells; /* in each direction */
  PetscReal gravity;
  PetscReal dissipation; /* 0 conserves the entropy, and 1 adds that of Rusanov's flux */
} ShallowWater;

/* A TS with the grid, the equations, their entropy and the initial state (h, hu, hv). The problem must outlive it. The caller chooses the method. */
PetscErrorCode ShallowWaterCreateTS(MPI_Comm comm, ShallowWater *problem, TS *ts);
