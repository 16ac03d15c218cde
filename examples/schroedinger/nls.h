/* The nonlinear Schroedinger equation psi' = i (D psi + 2 |psi|^2 psi) on the periodic interval [-12, 12), where D is the second difference.
   The unknowns of a point are Re psi and Im psi. The entropy is the mass sum |psi|^2 / 2, and the invariant is the energy
   -sum (Re conj(psi) D psi + |psi|^4) / 2. D is the implicit part for TSARKIMEX. */
#pragma once

#include <petscrelax.h>

/* A TS with the state amplitude sech(x) and a fixed step. Without imex, the whole equation is explicit. The caller chooses the method. */
PetscErrorCode NLSCreateTS(MPI_Comm comm, PetscInt points, PetscReal amplitude, PetscBool imex, TS *ts);
/* The discrete L2 distance of the TS's solution from that of an eighth-order method with a small step */
PetscErrorCode NLSError(TS ts, PetscReal amplitude, PetscReal *error);
