/* Burgers' equation on the periodic interval [-1, 1), from u = exp(-30 x^2), by conservative finite differences with some dissipation. */
#pragma once

#include <petscrelax.h>

typedef struct {
  PetscInt  cells;
  PetscReal epsilon; /* the flux has the term -epsilon (u_right - u_left) */
  PetscBool central; /* the rest is the mean of u^2 / 2, and not the flux that conserves the energy */
} BurgersFD;

/* A TS with the problem, its energy and its solution vector. It keeps the address of problem. The caller chooses the method. */
PetscErrorCode BurgersFDCreateTS(MPI_Comm comm, BurgersFD *problem, TS *ts);

PetscErrorCode BurgersFDTotals(TS ts, Vec U, PetscReal *mass, PetscReal *energy);

/* Compares U with the solution of the same ODEs at time t, computed to about 1e-13: their L2 distance, and U's excess of energy. */
PetscErrorCode BurgersFDError(TS ts, PetscReal t, Vec U, PetscReal *error, PetscReal *excess);
