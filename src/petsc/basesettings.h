/* The settings of PETSc's own types, which PETSc neither saves nor keeps across a change of type. */
#pragma once

#include "petsc/compat.h"

typedef struct {
  const char *countname; /* as a saved TS has it, or NULL if the type has no such setting */
  PetscInt    count;
  const char *switchname; /* likewise */
  PetscBool   on;
  PetscBool   fastslow; /* ARKIMEX's split */
  PetscBool   hastableau;
  char        tableau[256]; /* empty if none has been chosen */
  PetscInt    nparameters;
  PetscReal   parameter[3];
} BaseSettings;

/* basesettings.c. The TS has the type base, or a relaxed type over it. */
PETSC_INTERN PetscErrorCode BaseSettingsGet(TS, const char base[], BaseSettings *);
PETSC_INTERN PetscErrorCode BaseSettingsSet(TS, const char base[], const BaseSettings *);

/* inherit.c */
PETSC_INTERN PetscErrorCode BaseSettingsWatchTypes(void);
/* The type of PETSc's that the TS had last, alone or as a base, or NULL */
PETSC_INTERN PetscErrorCode BaseGetFormerType(TS, TSType *);
/* Keeps the string that TSGetType() has returned alive through the next few changes of type, each of which would free it. */
PETSC_INTERN PetscErrorCode BaseKeepTypeName(TS);
