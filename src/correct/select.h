/* What becomes of a candidate, as functions of plain numbers. All ranks have the same numbers, and so take the same branch. */
#pragma once

#include "correct/corrector.h"

/* Changes of the entropy are counted from the candidate's origin. */
typedef struct {
  /* The settings */
  TSRelaxMode      mode;
  TSRelaxEstimate  estimate;  /* the one in use */
  PetscBool        automatic; /* the user left the estimate to us, with its safeguards */
  TSRelaxOnFailure onfailure;
  TSRelaxLanding   landing;
  PetscBool3       inequality;

  /* The method and the run */
  PetscBool ssp;       /* the step is a convex combination of Euler steps */
  PetscBool scalesall; /* the method needs every step to be relaxed */
  PetscBool produced;  /* the equations have raised the entropy in an earlier step */
  PetscBool decayed;   /* an earlier step was a decay */

  /* The candidate */
  PetscBool fixedtime;        /* it must keep its end */
  PetscBool last;             /* halving has done what it can for it */
  PetscBool lagged;           /* it is scaled from earlier states than the last */
  PetscBool limited;          /* a callback has changed one of its stages, or the solver's bounds may have */
  PetscBool quadratic;        /* the entropy is */
  PetscReal h, old, e;        /* its size, the entropy before it, and the estimate */
  PetscReal offset;           /* the entropy of the origin, minus the old one */
  PetscReal change;           /* that it makes to the entropy */
  PetscReal curvature;        /* r'(1), which is about eta''(d, d) / 2 */
  Rates     rates;            /* of its stages */
  PetscReal earliest, latest; /* their times, as in the candidate */
  PetscReal trend;            /* how e differs from that of the step before, for equal sizes; negative if that is not known */

  /* What cannot be told from 0 */
  Roundoff  roundoff;
  PetscReal ratenoise;   /* in h times a rate */
  PetscReal solvernoise; /* in the change, from the tolerances of an implicit method's solver */
} Facts;

/* Whether no stage changes the entropy */
PETSC_INTERN PetscBool SelectConserves(const Facts *);
/* Whether the step is a decay, and not a lightly damped oscillation. Modes that die out would then set gamma, and those that last would bear its harm. */
PETSC_INTERN PetscBool SelectDecays(const Facts *);
/* Whether a step that changes the entropy by so much, from the old state, shows that the equations produce it */
PETSC_INTERN PetscBool SelectProduces(const Facts *, PetscReal change);
/* Whether the estimate raises the entropy although every stage dissipates, as negative weights can make it do */
PETSC_INTERN PetscBool SelectHasWrongSign(const Facts *);
/* The estimate that replaces such a one: the nearest change to the candidate's that the stages allow */
PETSC_INTERN PetscReal SelectGuardedEstimate(const Facts *);
/* Whether gamma must be at most 1 */
PETSC_INTERN PetscBool SelectIsInequality(const Facts *);
/* Whether no law of the entropy asks for a correction, so that the candidate may stay as it is wherever a correction would cost something */
PETSC_INTERN PetscBool SelectIsOptional(const Facts *);
/* The corrector to try, or none for a candidate that is better left as it is */
PETSC_INTERN CorrectorKind SelectCorrector(const Facts *);
/* The corrector to try once a blend has failed, or has given this lambda; the blend if it stands */
PETSC_INTERN CorrectorKind SelectAfterBlend(const Facts *, PetscBool solved, PetscReal lambda);
/* Whether a root would spoil a candidate that is good as it is */
PETSC_INTERN PetscBool SelectDistrustsRoot(const Facts *, const Root *);
/* Whether a candidate without a correction may stay, or must be retried */
PETSC_INTERN PetscBool SelectMayKeep(const Facts *);
