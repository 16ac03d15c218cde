/* Checks for C tests. Each is collective over PETSC_COMM_WORLD, passes only if it does on all ranks, and prints one line of TAP. */
#pragma once

#include "compat.h"
#include <petscrelax.h>

/* A bound that is stated for double precision, in the precision of this build. */
#define ROUNDING(bound) ((PetscReal)((bound) / 2.220446049250313e-16 * PETSC_MACHINE_EPSILON))

PetscErrorCode TestBegin(int *argc, char ***argv);
PetscErrorCode TestEnd(void);

/* Replaces the options database, until the next call. */
PetscErrorCode SetOptions(const char format[], ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

PetscErrorCode Check(int condition, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* |value| <= bound; |value| >= bound; |value - expected| <= tolerance |expected|. NaN fails all three. */
PetscErrorCode CheckBelow(PetscReal value, PetscReal bound, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode CheckAbove(PetscReal value, PetscReal bound, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode CheckNear(PetscReal value, PetscReal expected, PetscReal tolerance, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(4, 5);
PetscErrorCode Skip(const char description[], const char reason[]);

/* The call must raise an error on every rank, with this text in its message. */
#define CheckError(call, text, description) \
  do { \
    PetscCall(CatchBegin()); \
    PetscCall(CatchEnd((call), text, description)); \
  } while (0)
PetscErrorCode CatchBegin(void);
PetscErrorCode CatchEnd(PetscErrorCode ierr, const char text[], const char description[]);

/* The largest entry of |X - Y|. */
PetscErrorCode Distance(Vec X, Vec Y, PetscReal *distance);
