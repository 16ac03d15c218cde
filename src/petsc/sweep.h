/* What a sweep for sensitivities needs of PETSc, and has no function for. */
#pragma once

#include "petsc/compat.h"

/* Refuses a TS that has no way to the Jacobian of its right-hand side, or with integral to that of its cost integrand. */
PETSC_INTERN PetscErrorCode SweepRequireJacobians(TS, PetscBool integral);
/* The Jacobian of the right-hand side, from the user's function or by the SNES's differences. The matrix belongs to the TS. */
PETSC_INTERN PetscErrorCode SweepComputeJacobian(TS, PetscReal t, Vec U, Mat *J);
/* That by the parameters, or NULL if it is zero */
PETSC_INTERN PetscErrorCode SweepComputeJacobianP(TS, PetscReal t, Vec U, Mat *Jp);
/* Calls a function while the TS has an adaptor that accepts every step. */
PETSC_INTERN PetscErrorCode SweepWithoutAdaptor(TS, PetscErrorCode (*)(void *ctx), void *ctx);

/* The reasons for which a trajectory may take steps again during an adjoint sweep */
typedef struct {
  PetscBool nostages;  /* it keeps the solutions alone */
  PetscBool strides;   /* it keeps a part of the steps, on disk */
  PetscBool scheduled; /* this PETSc has a package that may schedule its checkpoints */
} SweepStorage;

/* Of the TS's trajectory, once that is set up. Collective. */
PETSC_INTERN PetscErrorCode SweepGetStorage(TS, SweepStorage *);

static inline PetscBool SweepRecomputes(SweepStorage storage)
{
  return (PetscBool)(storage.nostages || storage.strides || storage.scheduled);
}
