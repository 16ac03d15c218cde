/* A method that takes TSRK's steps itself also has to answer PETSc's questions about them, as the base has seen none. While it has taken over, the base's
   stage vectors are freed. A step of the base's own, under the mode none, brings them back. */
#pragma once

#include "petsc/base.h"

/* They stand in for the TS's ops of the same names. */
typedef struct {
  PetscErrorCode (*getstages)(void *data, PetscInt *n, Vec **Y);
  PetscErrorCode (*evaluatestep)(void *data, PetscInt order, Vec X, PetscBool *done);
  PetscErrorCode (*evaluatewlte)(void *data, PetscInt *order, PetscReal *wlte);
  PetscErrorCode (*interpolate)(void *data, PetscReal t, Vec X);
  PetscErrorCode (*forwardintegral)(void *data);
  PetscErrorCode (*handback)(void *data); /* frees the method's vectors */
} TakeoverOps;

typedef struct _n_Takeover *Takeover;

/* Follows the base's constructor. The result lives as long as the TS. */
PETSC_INTERN PetscErrorCode TakeoverInstall(TS, const TakeoverOps *, void *data, Takeover *);
/* Whether the base has vectors. It makes them at its set-up, and for each new tableau. */
PETSC_INTERN PetscErrorCode TakeoverIsDue(Takeover, PetscBool *);
PETSC_INTERN PetscErrorCode TakeoverBegin(Takeover);
/* The TS is being reset. */
PETSC_INTERN void TakeoverEnd(Takeover);
/* BaseAdaptChoose(). With haswlte, an adaptor that wants the error's norm gets it from evaluatewlte. */
PETSC_INTERN PetscErrorCode TakeoverChoose(Takeover, PetscBool haswlte, PetscReal h, PetscReal *next, PetscBool *accept);
