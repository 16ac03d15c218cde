/* One of PETSc's types as the base of a relaxed one. Its constructor runs on the same TS, so that its options and functions work unchanged. Its table
   of ops is kept here, and the TS's own table has ours. */
#pragma once

#include "petsc/attach.h"

#define BASE_NAME_LENGTH 256

typedef struct _n_BaseStepping BaseStepping;

typedef struct {
  TS            ts;
  char          name[BASE_NAME_LENGTH]; /* empty for a method of our own, whose plain ops are then the base's */
  struct _TSOps ops;
  PetscBool     straight; /* its interpolant is a line, and is not to be called */
  PetscBool     calling;  /* a relaxed type is inside BaseCall() */
  BaseStepping *stepping; /* the step under way, if any */
} Base;

/* Calls one of the base's ops. Some types share their code, and tell themselves apart by name. So the TS bears the base's name meanwhile. */
#define BaseCall(base, call) \
  do { \
    const PetscObject object_  = (PetscObject)(base)->ts; \
    char *const       name_    = object_->type_name; \
    const PetscBool   calling_ = (base)->calling; \
    PetscErrorCode    ierr_; \
\
    if ((base)->name[0]) object_->type_name = (base)->name; \
    (base)->calling    = PETSC_TRUE; \
    ierr_              = (call); \
    (base)->calling    = calling_; \
    object_->type_name = name_; \
    PetscCall(ierr_); \
  } while (0)

/* base.c */
PETSC_INTERN PetscErrorCode BaseGet(TS, Base **);
/* Runs the constructor of that type, unless the name is NULL. */
PETSC_INTERN PetscErrorCode BaseCreate(Base *, TSType name);
/* Keeps the TS's ops as the base's, and puts in their place those of ours that are not NULL. */
PETSC_INTERN void BaseOverride(Base *, const struct _TSOps *ours);
/* The same for the stepping ops, which some bases install during their set-up */
PETSC_INTERN void BaseOverrideStepping(Base *, const struct _TSOps *ours);
/* TSSetType() for the type that the TS has already */
PETSC_INTERN PetscErrorCode BaseRecreate(TS);
/* Whether TSClone() is making this TS */
PETSC_INTERN PetscBool BaseIsBeingCloned(TS);
/* The base's interpolant in the step from t to t + h. done says whether it has one that bends. */
PETSC_INTERN PetscErrorCode BaseInterpolate(Base *, PetscReal t, PetscReal h, PetscReal theta, Vec X, PetscBool *done);

/* hooks.c. What a method does inside the base's step. */
typedef struct {
  PetscErrorCode (*poststage)(TS, PetscReal t, PetscInt stage, Vec Y[], void *ctx); /* before the user's */
  void *ctx;
} StageHooks;

/* The base's step, of the size ts->time_step or less, which h returns. *old, if it is set by then, replaces the solution after a rejection. */
PETSC_INTERN PetscErrorCode BaseStep(Base *, const StageHooks *, const Vec *old, PetscReal *h);
/* TSAdaptChoose() for a stepper of our own */
PETSC_INTERN PetscErrorCode BaseAdaptChoose(TS, PetscReal h, PetscReal *next, PetscBool *accept);
