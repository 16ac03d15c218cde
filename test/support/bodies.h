/* Many rigid bodies, spread over the ranks. A body has three components, and a fourth that makes their sum a linear invariant.
   The entropy is the sum of the squared momenta, and the invariant the sum of the energies. Neither has the fourth component in it. */
#pragma once

#include "check.h"

#define BODY_SIZE 4

typedef enum {
  ENERGY_BY_WEIGHTS,
  ENERGY_BY_MATRIX,
  ENERGY_BY_KERNEL,
  ENERGY_BY_CALLBACKS,
  ENERGY_UNSTATED
} EnergyKind;

typedef struct {
  PetscInt  count;    /* of bodies; 0 means 150, which is more than one tile of the kernels */
  PetscReal inertia;  /* is added to the third inverse moment, in the equations and in a kernel or a callback */
  PetscReal friction; /* the rate at which the state decays */
  TS        ts;
  Vec       U;
} Bodies;

/* With the options of SetOptions(), over the defaults rrk, 4, and 40 steps of 0.1 */
PetscErrorCode BodiesCreate(MPI_Comm, EnergyKind, Bodies *);
PetscErrorCode BodiesAddEnergy(Bodies *, EnergyKind);
/* Gives a TS that was loaded the equations and the limits of the run. */
PetscErrorCode BodiesAttach(Bodies *);
PetscErrorCode BodiesDestroy(Bodies *);
/* The momentum, the energy and the linear invariant, by sums of the test's own */
PetscErrorCode BodiesTotals(const Bodies *, PetscReal totals[3]);
/* Solves, and returns the relative changes of the three. */
PetscErrorCode BodiesSolve(Bodies *, PetscReal changes[3]);

TSRelaxPointwiseFn BodiesEnergyDensity;
TSRelaxEntropyFn   BodiesEnergy;
TSRelaxGradientFn  BodiesEnergyGradient;

/* Saves a TS to a binary file, or loads it. */
PetscErrorCode TransferTS(TS, const char file[], PetscFileMode);
/* For TSSetFunctionDomainError(). It allows the stages and the candidate, and no corrected state. */
PetscErrorCode RefuseCorrection(TS, PetscReal t, Vec X, PetscBool *accept);

/* A debug build of PETSc fails its own checks in a parallel TSView(), for every type. The calling function is skipped there. */
#define SKIP_UNLESS_SAVABLE() \
  do { \
    if (PetscGlobalSize > 1 && PetscDefined(USE_DEBUG)) { \
      PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView()")); \
      PetscFunctionReturn(PETSC_SUCCESS); \
    } \
  } while (0)
