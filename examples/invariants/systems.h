/* Small ODEs with two or three invariants. The first is the entropy, and the others are added to it. The unknowns are spread over the ranks. */
#pragma once

#include <petscrelax.h>

#define SYSTEM_MAX_SIZE       4
#define SYSTEM_MAX_QUANTITIES 3

/* rigid_body, damped_body, kepler, circular_kepler or lotka_volterra. The TS has the equations, the initial state, a fixed step, and the first
   m quantities, or all of them for PETSC_DECIDE. The caller chooses the method. */
PetscErrorCode SystemCreateTS(MPI_Comm comm, const char name[], PetscInt m, TS *ts);
/* The entropy, and then the invariants, of the TS's solution */
PetscErrorCode SystemQuantities(TS ts, PetscInt *m, PetscReal values[SYSTEM_MAX_QUANTITIES]);
/* The distance of the TS's solution from that of an eighth-order method with a small step */
PetscErrorCode SystemError(TS ts, PetscReal *error);
