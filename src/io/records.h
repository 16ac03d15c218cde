/* The block that a relaxed TS adds to PETSc's binary file: a list of named records. A reader skips those that it does not know. */
#pragma once

#include <petscrelax.h>

/* A block is written as it comes, between RecordsWriteBegin() and RecordsWriteEnd(). */
PETSC_INTERN PetscErrorCode RecordsWriteBegin(PetscViewer);
PETSC_INTERN PetscErrorCode RecordsWriteEnd(PetscViewer);
PETSC_INTERN PetscErrorCode RecordsWriteInts(PetscViewer, const char key[], PetscInt n, const PetscInt values[]);
PETSC_INTERN PetscErrorCode RecordsWriteReals(PetscViewer, const char key[], PetscInt n, const PetscReal values[]);
PETSC_INTERN PetscErrorCode RecordsWriteBool(PetscViewer, const char key[], PetscBool value);
PETSC_INTERN PetscErrorCode RecordsWriteString(PetscViewer, const char key[], const char text[]);
PETSC_INTERN PetscErrorCode RecordsWriteVec(PetscViewer, const char key[], Vec X);

/* A block that was read into memory. Asking for a record that is missing, or has another kind or size, is an error. */
typedef struct _n_Records *Records;

/* The caller destroys the records, also after an error. */
PETSC_INTERN PetscErrorCode RecordsRead(PetscViewer, Records *);
PETSC_INTERN PetscErrorCode RecordsDestroy(Records *);
/* The number of entries in a record, or -1 if there is none */
PETSC_INTERN PetscInt       RecordsLength(Records, const char key[]);
PETSC_INTERN PetscErrorCode RecordsGetInts(Records, const char key[], PetscInt n, PetscInt values[]);
PETSC_INTERN PetscErrorCode RecordsGetReals(Records, const char key[], PetscInt n, PetscReal values[]);
PETSC_INTERN PetscErrorCode RecordsGetBool(Records, const char key[], PetscBool *value);
/* The text belongs to the records. */
PETSC_INTERN PetscErrorCode RecordsGetString(Records, const char key[], const char *text[]);
/* The value of an enum, which was written as its name. The names are a list as for PetscOptionsEnum(). */
PETSC_INTERN PetscErrorCode RecordsGetChoice(Records, const char key[], const char *const names[], PetscInt *choice);
/* X is a duplicate of the solution. */
PETSC_INTERN PetscErrorCode RecordsGetVec(Records, const char key[], Vec X);
/* The vector in the order of the file. It belongs to the records. */
PETSC_INTERN PetscErrorCode RecordsGetStoredVec(Records, const char key[], Vec *stored);
/* Copies such a vector into one like the solution. */
PETSC_INTERN PetscErrorCode RecordsDistribute(Vec stored, Vec X);

static inline PetscBool RecordsHave(Records records, const char key[])
{
  return (PetscBool)(RecordsLength(records, key) >= 0);
}
