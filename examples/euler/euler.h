/* The compressible Euler equations of an ideal gas on the periodic interval [0, 2], by entropy-conservative finite differences of order 2.
   This is section 6.5 of Ranocha, Loczi and Ketcheson, "General relaxation methods for initial-value problems with application to multistep schemes". */
#pragma once

#include <petscrelax.h>

/* A TS with the grid, the equations, the built-in entropy and the initial state (rho, rho v, E). The caller chooses the method.
   The gas has the ratio of specific heats of TSRelaxSetEntropyHeatRatio(), and EulerExact() renews the state after that has changed. */
PetscErrorCode EulerCreateTS(MPI_Comm comm, PetscInt cells, TS *ts);

/* The density wave rho = 1 + sin(pi (x - t)) / 2, v = p = 1 */
PetscErrorCode EulerExact(TS ts, PetscReal t, Vec U);

/* The discrete L2 norm of the error in the density */
PetscErrorCode EulerError(TS ts, PetscReal t, Vec U, PetscReal *error);
