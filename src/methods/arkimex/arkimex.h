/* The state of TSRARKIMEX. */
#pragma once

#include "methods/common/fsal.h"
#include "petsc/probe.h"
#include "step/slope.h"

enum {
  IMPLICIT,
  EXPLICIT
};

typedef struct {
  /* The base's tableau and vectors */
  TSARKIMEXType type;
  PetscInt      order; /* as it was registered */
  UpdateSum     part[2];
  PetscInt      nparts;
  Vec          *Y;
  Vec           Yfirst;        /* referenced: it tells when the base has made new vectors */
  Vec           Ffirst, Flast; /* the first and the last implicit slope, referenced, so that they outlive that */
  PetscBool     explicitfirst; /* the first stage is the old state */
  PetscBool     rhs;           /* there was an RHS function when the parts were found; a newer base has no explicit part without one */
  RelaxMass     mass;          /* as the last explicit first stage found it */

  /* The candidate */
  const RelaxRun *run;
  PetscReal       start, h;  /* of the tableau's own step, which follows any starting step */
  PetscReal       moment;    /* sum_i b_i c_i */
  PetscBool       started;   /* it began with a starting step */
  PetscBool       truefirst; /* the first stage's slopes add up to u' at its start */

  /* For an implicit equation, the base takes its first slope from the last stage of the step before. */
  FSAL      fsal;
  PetscReal residual; /* of that slope at the accepted state. It stays the same to the bit unless the state or the equations are changed. */
  PetscBool stale;    /* the slope cannot follow the correction */
  PetscBool loaded;   /* it comes from a file, and has no residual */

  PetscBool warned; /* of a DAE whose RHS function is left out */
} ARKIMEX;

/* carry.c */
PETSC_INTERN PetscErrorCode ARKIMEXKeepSlope(const RelaxRun *, ARKIMEX *, const Candidate *);
PETSC_INTERN PetscErrorCode ARKIMEXSlopeIsStale(const RelaxRun *, const ARKIMEX *, PetscBool *);
PETSC_INTERN PetscErrorCode ARKIMEXCarrySlope(const RelaxRun *, ARKIMEX *, PetscReal h);

/* equations.c */
PETSC_INTERN PetscErrorCode ARKIMEXCarriesSlope(TS, const ARKIMEX *, PetscBool *);
PETSC_INTERN PetscErrorCode ARKIMEXCheckEquations(const RelaxRun *, ARKIMEX *);
PETSC_INTERN PetscErrorCode ARKIMEXGetForm(TS, SlopeForm *);
PETSC_INTERN PetscErrorCode ARKIMEXCheckFirstSlope(const RelaxRun *, ARKIMEX *);
