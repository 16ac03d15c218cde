/* A corrector finds a state near a candidate's that meets a target. It changes neither of them, nor the solution, so several can be tried on one step. */
#pragma once

#include "correct/candidate.h"
#include "correct/residual.h"

/* What a step should do to a functional */
typedef struct {
  Residual  residual;   /* on the line from the candidate's origin to its end */
  PetscReal old;        /* eta(u) */
  PetscReal drift;      /* what the rounding errors of earlier steps have taken from it */
  PetscBool steady;     /* A step within the bound on rounding stays as it is, and repays no drift. */
  PetscBool wellscaled; /* Moving gamma by what eta's rounding errors ask for is known to move the state by rounding errors alone. */

  /* For a blend */
  Vec       first[2];  /* the slope at the step's start, as in a candidate */
  PetscReal firstrate; /* the rate that belongs to it */
} Target;

typedef enum {
  OUTCOME_SOLVED,
  OUTCOME_WITHIN_ROUNDOFF, /* the candidate meets the target as it is */
  OUTCOME_NO_SOLUTION,
  OUTCOME_NOT_FINITE
} Outcome;

typedef struct {
  Outcome   outcome;
  PetscReal gamma;  /* The new state is origin + gamma (u_new - origin), unless one of the next two says otherwise. */
  PetscReal lambda; /* If this is not 0, it is V + lambda (V - U) on the line below. */
  Vec       state;  /* If this is given, it is the new state, in a work vector of the space. */
  Segment   line;
  PetscReal change;   /* of eta from the origin, that the step is held to */
  PetscReal miss;     /* what eta changes by beyond that; without a solution, r(1) */
  Root      root;     /* of a scaling or a blend, before any drift is repaid */
  Residual  residual; /* the target's, with the samples that the corrector took */
} Correction;

typedef struct {
  const char *name;
  PetscBool   movestime; /* the time is scaled by gamma too */
  PetscErrorCode (*solve)(const Candidate *, const Target *, Correction *);
} Corrector;

typedef enum {
  CORRECTOR_NONE,
  CORRECTOR_SCALE,
  CORRECTOR_IDT,
  CORRECTOR_BLEND,
  CORRECTOR_PROJECT,
  CORRECTOR_SEVERAL, /* These two have targets of their own kind, and no solve op: see several.h and local.h. */
  CORRECTOR_LOCAL,
  NCORRECTORS
} CorrectorKind;

PETSC_INTERN const Corrector        CorrectorScale, CorrectorIDT, CorrectorBlend, CorrectorProject;
PETSC_INTERN const Corrector *const Correctors[NCORRECTORS];

/* X = the corrected state of a complete candidate */
PETSC_INTERN PetscErrorCode CorrectionPreview(Space, Correction *, Vec X);
/* Moves the solution. The candidate's line is then gone. */
PETSC_INTERN PetscErrorCode CorrectionApply(Space, const Candidate *, Correction *);

/* The most that gamma moves to repay drift. A root further from 1 than this is no matter of rounding. */
#define MAX_DRIFT_CORRECTION PetscRealConstant(0.01)
/* Drift is repaid once it is this many rounding errors of eta, and so can be measured. */
#define MEASURABLE_DRIFT 2

/* Whatever the scales in the state, a change of gamma up to this does no harm that can be seen beside a truncation error. */
#define HARMLESS_CHANGE (PETSC_SQRT_MACHINE_EPSILON / 4)
