/* u_t + u_x = 0 on [0, 3], from rest, with the inflow g = sin(pi t). The second-order summation-by-parts operator, with a penalty term at the inflow,
   gives the energy the rate (g^2 - (u_first - g)^2 - u_last^2) / 2. The exact energy rises to 3/4 at t = 3, and stays there. */
#pragma once

#include <petscrelax.h>

/* A TS with the problem, its energy and its solution vector. The caller chooses the method. */
PetscErrorCode InflowCreateTS(MPI_Comm comm, PetscInt points, TS *ts);

/* The distance from the PDE's solution, in the operator's norm. */
PetscErrorCode InflowError(TS ts, PetscReal t, Vec U, PetscReal *error);
