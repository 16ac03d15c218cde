/* TSRRK's state and its parts. PETSc's TSRK keeps the options and the tableaux, and the steps are taken here. */
#pragma once

#include "methods/common/erk.h"
#include "methods/common/fsal.h"
#include "petsc/takeover.h"

/* All that goes when the tableau or the solution's layout changes */
typedef struct {
  TSRKType         name;
  PetscInt         order;
  PetscInt         degree;  /* of the interpolant */
  const PetscReal *binterp; /* its coefficients */
  PetscReal       *berror;  /* the embedded method's weights minus b, or NULL */
  PetscReal       *weight;  /* room for one row */

  ERKStep   step;    /* the one under way, or the last one; its slopes all stay, as the interpolant needs them */
  Vec      *stage;   /* the vectors behind step.Y, made when they are first needed */
  PetscBool keeps;   /* Each stage has a vector of its own. Otherwise the first is the old state, and the others share the last one. */
  Vec       old;     /* the state that the step started from */
  PetscReal squares; /* of the error's entries: this rank's part, until the adaptor asks for the norm */

  FSAL      fsal;
  PetscBool disturbed; /* the state or the entropy was changed before this step */
  PetscBool loaded;    /* the carried slope is from a file */
  PetscInt  watch;     /* counts down from the last stale slope */
  PetscInt  distrust;  /* For this many more steps, no slope is carried. */
} RKState;

typedef struct {
  const RelaxRun *run;
  Takeover        takeover;
  Candidate      *candidate; /* of the step under way */
  RKState         state;
} RK;

/* stages.c */
PETSC_INTERN const TakeoverOps RKTakeoverOps;
/* Takes the base's tableau, if it is new. */
PETSC_INTERN PetscErrorCode RKRefresh(RK *);
PETSC_INTERN PetscErrorCode RKFree(RK *);
/* Copies the old state, and gives the stages their vectors. */
PETSC_INTERN PetscErrorCode RKBeginStep(RK *, Candidate *);

static inline PetscBool RKHasStageCallbacks(TS ts)
{
  return (PetscBool)(ts->prestage || ts->poststage);
}

/* The embedded solution minus u_new */
static inline SlopeSum RKErrorSum(const RKState *state)
{
  return (SlopeSum){state->step.h, state->step.tableau.s, state->berror, state->step.F};
}
