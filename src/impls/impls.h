/* The constructors of the relaxed types. */
#pragma once

#include "relax/relax.h"

PETSC_INTERN PetscErrorCode TSCreate_RRK(TS);
PETSC_INTERN PetscErrorCode TSCreate_RARKIMEX(TS);
PETSC_INTERN PetscErrorCode TSCreate_RMPRK(TS);
PETSC_INTERN PetscErrorCode TSCreate_RLMM(TS);
PETSC_INTERN PetscErrorCode TSCreate_Relax(TS);
