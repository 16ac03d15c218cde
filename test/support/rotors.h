/* One small problem that every type can run.
   Each point of a 3 by 2 DMDA turns at the speed omega (1 + |u|^2) / 2 and decays at the rate damping, so the solution is known. */
#pragma once

#include "methods.h"
#include <petscdm.h>

#define ROTORS_MAX_STEPS 4096
#define DRIFT            ROUNDING(1e-13) /* the relative change that a conserved entropy is allowed, under any method */
#define TIGHT_DRIFT      ROUNDING(2e-14) /* the same for a short run on the rotors */

typedef enum {
  RELAXED,
  PLAIN,    /* PETSc's own type */
  REFERENCE /* that, or its stand-in */
} Variant;

typedef struct {
  /* May be set before RotorsCreate() */
  PetscReal   damping;
  PetscReal   onset;   /* the exact solution is damped from this time on */
  PetscBool   quartic; /* the entropy is sum |u|^4 / 4, through a kernel, in place of sum |u|^2 / 2 */
  PetscInt    columns; /* of the grid, 3 unless given */
  const char *prefix;
  MPI_Comm   *comm;
  DM          dm; /* to share; it is referenced */

  const Method *method;
  TS            ts;
  Vec           U;
  PetscInt      evaluations; /* of the RHS */

  /* Kept by a monitor */
  PetscInt  steps;
  PetscReal time[ROTORS_MAX_STEPS];
  PetscReal shortest, longest; /* step */
  PetscReal eta, drift;        /* the first entropy, and the largest relative change from it */
  PetscBool backwards;         /* a step did not advance the time */
} Rotors;

/* A TS at time 0 with fixed steps of 0.1, and matchstep at time 2. The options, which become those of SetOptions(), may change that. */
PetscErrorCode RotorsCreate(Rotors *, const Method *, Variant, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(4, 5);
PetscErrorCode RotorsDestroy(Rotors *);

/* Gives rotors->ts, which has its DM and its solution, the equations and the monitor. */
PetscErrorCode RotorsAttach(Rotors *);
PetscErrorCode RotorsCreateGrid(MPI_Comm, PetscInt columns, DM *);

/* What the monitor does, for steps that are taken by hand. */
PetscErrorCode RotorsRecord(Rotors *);

PetscErrorCode RotorsExact(const Rotors *, PetscReal t, Vec U);
PetscErrorCode RotorsError(const Rotors *, PetscReal t, Vec U, PetscReal *error);
PetscErrorCode RotorsEntropy(const Rotors *, Vec U, PetscReal *eta);

TSRelaxPointwiseFn RotorsQuartic;
