/* Reads options more strictly than PETSc does, which skips in silence what it cannot read. Each error is raised on all ranks. */
#pragma once

#include "petsc/compat.h"

#define MAX_COMPONENT_WEIGHTS 1024

PETSC_INTERN PetscErrorCode OptionsRequireValue(TS, const char option[]);
/* names is a list as for PetscOptionsEnum(). choice returns current if the option is absent. */
PETSC_INTERN PetscErrorCode OptionsChoice(TS, TSRelaxOptionItems, const char option[], const char text[], const char manual[], const char *const names[],
                                          PetscInt current, PetscInt *choice);
/* form says in an error what the option takes. */
PETSC_INTERN PetscErrorCode OptionsNumbers(TS, TSRelaxOptionItems, const char option[], const char text[], const char manual[], const char form[],
                                           PetscInt fewest, PetscInt most, PetscReal values[], PetscInt *n);
/* One number for each component. n returns 0 if the option is absent. */
PETSC_INTERN PetscErrorCode OptionsComponentWeights(TS, TSRelaxOptionItems, const char option[], const char text[], const char manual[],
                                                    PetscReal weights[MAX_COMPONENT_WEIGHTS], PetscInt *n);
/* The name in the list that differs from typed in case at the most, or else typed itself */
PETSC_INTERN PetscErrorCode OptionsFindName(PetscFunctionList, const char typed[], const char *name[]);
PETSC_INTERN PetscErrorCode OptionsRefuseUnknown(TS);
