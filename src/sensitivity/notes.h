/* What the derivative of a step needs beyond its stages, which the trajectory has. A few numbers are noted for each accepted step. */
#pragma once

#include "step/context.h"

/* Which rates the estimate e = h sum_i beta_i rho_i was made of */
typedef enum {
  WEIGHTS_NONE,    /* e = 0 */
  WEIGHTS_TABLEAU, /* beta = b */
  WEIGHTS_LEAST    /* the guard took the least rate alone */
} EstimateWeights;

typedef struct {
  RelaxRecord      record;
  const RelaxGoal *goal; /* NULL if the step was not noted */
  TSRelaxEstimate  estimate;
  EstimateWeights  weights;
  PetscInt         least;               /* the stage with the least rate */
  PetscReal        firstrate, lastrate; /* of the first and the last stage, under the stage estimate */
  PetscBool        limited;             /* a callback has changed a stage */

  PetscReal alpha;          /* h = alpha (stop - t), or 0 if h does not depend on t */
  PetscBool pinned;         /* it ends on a stop */
  PetscBool startvaries;    /* its time depends on the gamma of an earlier step */
  PetscBool carried;        /* the first slope and its rate are a blend of the last step's */
  PetscBool carriedclipped; /* but that rate was cut off at 0 */
  PetscBool slopesaved;
} StepNote;

typedef struct {
  StepNote latest, beforelatest;

  /* By the step's number, while the TS has a trajectory */
  PetscInt  n, capacity;
  StepNote *step;

  /* The carried slopes, which a trajectory that recomputes steps does not hold. They go to a file, as it is there to save memory. */
  PetscObjectId trajectory; /* the one that savesslopes is known for */
  PetscBool     savesslopes;
  FILE         *slopes;
} Notes;

/* Notes the step that is being accepted. */
PETSC_INTERN PetscErrorCode NotesAdd(Notes *, Relax);
PETSC_INTERN PetscErrorCode NotesDestroy(Notes *);
/* The note of the step with that number, or NULL */
PETSC_INTERN const StepNote *NotesFind(const Notes *, PetscInt number);
/* A step that is not noted takes the place of the one with that number. */
PETSC_INTERN void NotesForget(Notes *, PetscInt number);
/* The carried first slope of a step that has slopesaved */
PETSC_INTERN PetscErrorCode NotesLoadSlope(Notes *, PetscInt number, Vec F);

/* Every correction is u_new = u + scale d - euler h f_1. */
static inline PetscReal NoteEuler(const StepNote *note)
{
  return note->record.corrector == CORRECTOR_BLEND ? note->record.lambda : 0;
}

static inline PetscReal NoteScale(const StepNote *note)
{
  return note->record.corrector == CORRECTOR_BLEND ? 1 + note->record.lambda : note->record.gamma;
}

static inline PetscBool NoteMovesTime(const StepNote *note)
{
  return Correctors[note->record.corrector]->movestime;
}

/* Whether the time at the step's end depends on some gamma */
static inline PetscBool NoteEndVaries(const StepNote *note)
{
  return (PetscBool)(!note->pinned && (note->startvaries || NoteMovesTime(note)));
}
