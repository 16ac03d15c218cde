/* One small problem that every type can run, and the methods that the tests of behaviour loop over.
   Each point of a 3 by 2 DMDA turns at the speed omega (1 + |u|^2) / 2 and decays at the rate damping, so the solution is known. */
#pragma once

#include "check.h"
#include <petscdm.h>

#define ROTORS_MAX_STEPS 4096
#define DRIFT            ROUNDING(1e-13) /* the relative change that a conserved entropy is allowed */

enum {
  METHOD_IMEX      = 1,  /* takes the linear terms as an IFunction */
  METHOD_IMPLICIT  = 2,  /* needs the Jacobian of the RHS */
  METHOD_SPLIT     = 4,  /* needs a slow and a fast part */
  METHOD_ADAPTIVE  = 8,  /* has an error estimate */
  METHOD_MULTISTEP = 16, /* its history is lost in a restart */
  METHOD_STAGES    = 32  /* calls the post-stage callback */
};

typedef struct {
  const char *name;
  const char *type, *plain; /* plain is NULL if PETSc has no such type */
  const char *options;
  PetscInt    order, features;
  const char *reference; /* options for the same scheme, where the plain type cannot land on a time or roll back */
} Method;

extern const Method Methods[]; /* ends with a NULL name */

/* Loops over the methods. To look at some alone, put the start of their name in the environment variable TEST_METHOD. */
#define FOR_METHODS(method) for (const Method *method = NextMethod(Methods); method->name; method = NextMethod(method + 1))
const Method *NextMethod(const Method *from);
const Method *FindMethod(const char name[]);

typedef enum {
  RELAXED,
  PLAIN,    /* PETSc's own type */
  REFERENCE /* that, or its stand-in */
} Variant;

typedef struct {
  /* May be set before RotorsCreate() */
  PetscReal   damping;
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
  PetscBool backwards;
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

/* Makes an empty file in TMPDIR, which the caller removes. All ranks get its name. */
PetscErrorCode ScratchFile(char name[], size_t size);
