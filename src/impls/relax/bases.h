#pragma once

#include "impls/impls.h"

/* What is known of one of PETSc's types. */
typedef struct {
  const char *name;
  const char *refusal;                                    /* why it cannot be relaxed, or */
  PetscErrorCode (*create)(TS);                           /* the relaxed type that serves it, or */
  PetscInt order;                                         /* its order, or */
  PetscErrorCode (*describe)(TS, Relax, RelaxScheme *);   /* how to find that */
  PetscErrorCode (*slope)(TS, PetscReal t, Vec Y, Vec F); /* if the TS's functions do not give it */
  PetscBool nointerpolant;
} RelaxBase;

/* Returns NULL for a type that is not in the table. */
PETSC_INTERN const RelaxBase *TSRelaxFindBase(const char name[]);
