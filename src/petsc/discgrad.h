/* The formulation u' = S grad F of TSDISCGRAD, which PETSc drops with the type. */
#pragma once

#include "petsc/compat.h"

/* Call it when the type has been created. It gets the last formulation back if restore is set. */
PETSC_INTERN PetscErrorCode DiscGradWatch(TS, PetscBool restore);
/* Call it before the type is destroyed. */
PETSC_INTERN PetscErrorCode DiscGradNote(TS);
/* F = S grad F(Y). The type takes its steps by these functions, and an application need not give a right-hand side as well. */
PETSC_INTERN PetscErrorCode DiscGradSlope(TS, PetscReal t, Vec Y, Vec F);
