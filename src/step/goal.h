/* A goal is what the steps are held to. It turns a candidate into targets, chooses a corrector, and keeps the books. */
#pragma once

#include "step/method.h"

#define GOAL_MAX_COLUMNS 16

/* All but measure and correct may be NULL. The goal's own state is relax->goaldata. */
typedef struct {
  const char *name;        /* for a message that refuses it */
  PetscBool   needsstages; /* see RelaxRun */
  /* Runs before every step that is not under the mode none, once the method is prepared. It refuses what the goal cannot do. */
  PetscErrorCode (*prepare)(Relax);
  /* Queues the sums that it needs of a candidate. The entropy's rates travel in the same reduction. */
  PetscErrorCode (*measure)(Relax, Candidate *, Reduction *);
  /* Either corrects the solution and fills the record up to its times, or leaves the solution alone and says why with RelaxExplain(). */
  PetscErrorCode (*correct)(Relax, Candidate *, RelaxRecord *, PetscBool *accept);
  /* The last accepted step is taken back. */
  PetscErrorCode (*rollback)(Relax);
  /* The columns that it adds to the monitor, for the state U */
  PetscErrorCode (*columns)(Relax, Vec U, PetscInt *n, const char *names[GOAL_MAX_COLUMNS], PetscReal values[GOAL_MAX_COLUMNS]);
  /* The lines that it adds to the summary */
  PetscErrorCode (*summarize)(Relax, PetscViewer);
  /* Frees all that depends on the solution's layout. */
  PetscErrorCode (*reset)(Relax);
  PetscErrorCode (*destroy)(Relax);
} RelaxGoal;

/* Destroys the goal that was there. */
PETSC_INTERN PetscErrorCode RelaxSetGoal(Relax, const RelaxGoal *, void *data);
/* Whether the application's checks allow a corrected state at the time t. It uses the space's work vectors from the third on. */
PETSC_INTERN PetscErrorCode RelaxIsAdmissible(Relax, PetscReal t, Vec X, PetscBool *);
/* Whether that can refuse a state. If not, a correction need not be formed beside the candidate first. */
PETSC_INTERN PetscBool RelaxHasChecks(Relax);

/* What the plain step does to the entropy */
typedef struct {
  PetscReal estimate, change;
  PetscReal size, curvature; /* the scales of a rate's rounding errors, as for TargetRateNoise() */
  PetscReal tolerance;       /* a smaller change is rounding */
} Appraisal;

/* appraise.c. Fills in the law, the estimate and the defect of a record. */
PETSC_INTERN PetscErrorCode RelaxAppraise(Relax, const Candidate *, Appraisal, RelaxRecord *);

/* balance.c: the entropy changes by its estimate. */
PETSC_INTERN const RelaxGoal RelaxGoalBalance;
