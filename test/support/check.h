/* Checks for C tests. Each is collective over PETSC_COMM_WORLD, passes only if it does on all ranks, and prints one line of TAP. */
#pragma once

#include "getters.h"
#include "versions.h"
#include <petscrelax.h>

/* A bound that is stated for double precision, in the precision of this build. */
#define ROUNDING(bound) ((PetscReal)((bound) / 2.220446049250313e-16 * PETSC_MACHINE_EPSILON))

PetscErrorCode TestBegin(int *argc, char ***argv);
PetscErrorCode TestEnd(void);

/* Replaces the options database, until the next call. */
PetscErrorCode SetOptions(const char format[], ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

PetscErrorCode Check(int condition, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* One of several conditions in a Check(), joined by &&. If it is false, the output says so. */
#define THAT(condition) ((condition) ? 1 : Unmet(#condition))
int Unmet(const char condition[]);
/* |value| <= bound; |value| >= bound; value >= bound, as for an order; |value - expected| <= tolerance |expected|. NaN fails all four. */
PetscErrorCode CheckBelow(PetscReal value, PetscReal bound, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode CheckAbove(PetscReal value, PetscReal bound, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode CheckAtLeast(PetscReal value, PetscReal bound, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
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

/* A running maximum or minimum that stays NaN once it has met one. PetscMax() and PetscMin() drop it. */
static inline void KeepMax(PetscReal *most, PetscReal x)
{
  if (x > *most || PetscIsNanReal(x)) *most = x;
}

static inline void KeepMin(PetscReal *least, PetscReal x)
{
  if (x < *least || PetscIsNanReal(x)) *least = x;
}

/* Makes an empty file in TMPDIR, which the caller removes. All ranks get its name. */
PetscErrorCode ScratchFile(char name[], size_t size);
/* Reads as much of a file as fits, on all ranks. It may be written up to the call, and changed or removed right after. */
PetscErrorCode ReadText(const char file[], char text[], size_t size);
/* What TSView() prints, on all ranks */
PetscErrorCode ViewText(TS, char text[], size_t size);

/* Between these, what is printed on PETSC_STDERR goes to the file. */
PetscErrorCode CaptureStderrBegin(const char file[]);
PetscErrorCode CaptureStderrEnd(void);

/* The largest entry of |X - Y|. */
PetscErrorCode Distance(Vec X, Vec Y, PetscReal *distance);
