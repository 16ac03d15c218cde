/* The settings of TSRELAX, and what is known of PETSc's types as its bases. */
#pragma once

#include "step/method.h"

/* They hang on the TS, whatever its type. */
typedef struct {
  char     type[BASE_NAME_LENGTH];
  PetscInt order; /* or PETSC_DECIDE */
} GenericSettings;

PETSC_INTERN PetscErrorCode GenericGetSettings(TS, GenericSettings **);

typedef struct {
  const char *name;
  const char *refusal;                                         /* why it cannot be relaxed, or NULL */
  PetscInt    order;                                           /* 0 if that depends on its settings */
  PetscErrorCode (*describe)(const RelaxRun *, RelaxScheme *); /* finds the order then */
  PetscErrorCode (*slope)(TS, PetscReal t, Vec Y, Vec F);      /* if the TS's functions do not give it */
  PetscBool nointerpolant;
  PetscBool straight; /* as in Base */
} GenericBase;

/* Returns NULL for a type that is not in the table. */
PETSC_INTERN const GenericBase *GenericFindBase(const char name[]);
