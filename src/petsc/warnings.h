/* Warnings on the standard error stream, of things that PETSc lets pass in silence. */
#pragma once

#include "petsc/compat.h"

/* Arranges for PetscFinalize() to name the options of ours that nothing has read. */
PETSC_INTERN PetscErrorCode WarningsInitialize(void);
/* The first rank prints a line, unless this process has warned of that topic before. It does not communicate. */
PETSC_INTERN PetscErrorCode WarnOnce(MPI_Comm, const char topic[], const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
/* Names the options of ours that were meant for this TS, whose type is a plain one. */
PETSC_INTERN PetscErrorCode WarnOfPlainType(TS);
/* Tells that this process takes part in a TS, and so would have read the options. */
PETSC_INTERN void WarningsNoteTS(void);
