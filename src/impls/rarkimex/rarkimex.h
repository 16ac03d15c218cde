#pragma once

#include "impls/impls.h"

enum {
  IMPLICIT,
  EXPLICIT
};

typedef struct {
  /* The base's tableau and vectors */
  TSARKIMEXType type;
  PetscInt      order; /* as it was registered */
  RelaxUpdate   part[2];
  PetscInt      nparts;
  Vec          *Y;
  Vec           held[3]; /* Y[0], and the first and last implicit slope: they tell when the base has made new vectors, and outlive that */
  PetscBool     explicitfirst;

  /* The attempt under way */
  PetscErrorCode (*poststage)(TS, PetscReal, PetscInt, Vec *); /* the user's */
  PetscReal start, h;                                          /* of the tableau's own step, which follows any starting step */
  PetscReal moment;                                            /* sum_i b_i c_i */

  /* For an implicit equation, the base takes its first slope from the last stage of the step before. */
  PetscBool pending;  /* that slope is still the one before relaxation, */
  PetscReal stretch;  /* which moved the end of the tableau's step to this fraction of it */
  PetscBool started;  /* the last attempt began with a starting step */
  PetscReal first;    /* the production that stands for that of the first slope, */
  PetscReal next;     /* and what it will be in the next step */
  PetscInt  known[2]; /* the generations of the entropy that these two belong to; 0 means none */

  PetscBool warned;
} RARKIMEX;

/* equations.c */
PETSC_INTERN PetscErrorCode TSRelaxARKIMEXCarriesSlope(TS, const RARKIMEX *, PetscBool *);
PETSC_INTERN PetscErrorCode TSRelaxARKIMEXCheckEquations(TS, Relax, RARKIMEX *);
PETSC_INTERN PetscErrorCode TSRelaxARKIMEXCheckMass(TS, Relax, const RARKIMEX *);
