/* The list of further invariants, for the files that fill it from code, from options and from a saved TS. Here k counts from 1, as relax->functional[] does. */
#pragma once

#include "interface/host.h"
#include "step/invariants.h"

/* Makes a functional of the type that has this name, or of the kernel library:symbol. */
PETSC_INTERN PetscErrorCode InvariantCreateOfType(Relax, const char type[], Functional *);
/* Whether a type has this name. A library is not looked for. */
PETSC_INTERN PetscErrorCode InvariantIsType(const char name[], PetscBool *);
/* Puts the functional in place k, which is the end of the list if k is relax->nfunctionals. The list owns it, also after an error. */
PETSC_INTERN PetscErrorCode InvariantPut(Relax, PetscInt k, Functional, PetscBool follows);
/* The place of the invariant with this name, in any case, or 0 */
PETSC_INTERN PetscErrorCode InvariantFind(Relax, const char name[], PetscInt *k);
/* Refuses a name that cannot be a column of the monitor and a part of an option. */
PETSC_INTERN PetscErrorCode InvariantCheckName(TS, const char name[]);
PETSC_INTERN PetscErrorCode InvariantSetComponentWeights(Relax, PetscInt k, PetscInt n, const PetscReal weights[]);

/* invariantfile.c */
PETSC_INTERN PetscErrorCode InvariantsSave(TS, PetscViewer);
PETSC_INTERN PetscErrorCode InvariantsLoad(TS, Records);
