/* What the steps so far have shown about the entropy. It is what the summary prints, and what decides the warning. */
#pragma once

#include "step/target.h"

typedef struct {
  RelaxLaw  law;       /* the weakest that a step has shown */
  PetscInt  steps;     /* that are counted here */
  PetscReal change;    /* that they made to the entropy; callbacks may have made more */
  PetscReal equations; /* the share of the equations */
  PetscReal method;    /* what the plain steps added to that, or would have */
  PetscReal gamma[2];  /* the least and the greatest */
} TallyTotals;

typedef struct {
  TallyTotals totals;
  TallyTotals before;     /* the last step, for a rollback */
  PetscInt    definition; /* of the entropy that the totals belong to; 0 takes the next one */
  PetscBool   diagnoses;  /* steps whose rates are not known evaluate some */
  PetscBool   quiet;      /* the user wants no warning */
  PetscBool   warned;
  PetscBool   hasnews; /* a step has come since the last summary */
} Tally;

/* tally.c */
PETSC_INTERN RelaxLaw TallyLaw(const Facts *, PetscReal change);
/* Enters the last step, which went from old to the solution, and warns if it is the first to show that the entropy has no law. */
PETSC_INTERN PetscErrorCode TallyStep(Relax, Vec old);
PETSC_INTERN void           TallyRollBack(Tally *);
/* Starts again if the user has stated another entropy. */
PETSC_INTERN void TallyFollow(Tally *, Functional entropy);

/* diagnose.c. Fills in the law, the estimate, the defect and the change of the last step from evaluations of its own. */
PETSC_INTERN PetscErrorCode TallyDiagnose(const RelaxRun *, Vec old, RelaxRecord *);
