/* The goal of several invariants. Quantity 0 is the entropy, and quantity k is relax->functional[k]. */
#pragma once

#include "correct/several.h"
#include "step/context.h"

#define INVARIANT_NAME_LENGTH 48

/* Where the steps so far have left a quantity */
typedef struct {
  PetscBool   known;
  Compensated target;    /* what it would be without rounding, and without missed steps */
  PetscReal   value;     /* of the solution */
  PetscReal   tolerance; /* a larger difference of values is not rounding */
} Account;

typedef struct {
  Account   account[RELAX_MAX_FUNCTIONALS];
  PetscBool anchored;
  PetscReal distance, tolerance; /* the solution's squared distance from the anchor, and its rounding error */
} Ledger;

typedef struct {
  char      name[INVARIANT_NAME_LENGTH];
  char      kind[INVARIANT_NAME_LENGTH]; /* of its functional, as a file names it */
  PetscBool dissipated;
  PetscBool follows;  /* it has the entropy's weights and constants, as they change */
  PetscBool drifts;   /* it is to be conserved, but the equations change it */
  PetscReal worst;    /* the largest miss of its target, beyond rounding */
  PetscInt  examined; /* the functional's state when its noise was measured */
  PetscReal noise;
  Vec       storedweights; /* from TSLoad() until they are used, in the order of the file */
} Quantity;

typedef struct {
  Quantity  quantity[RELAX_MAX_FUNCTIONALS];
  Ledger    ledger, before; /* now, and for a rollback */
  Vec       anchor;         /* an earlier state with the solution's linear invariants */
  PetscInt  steps, missed;
  PetscInt  inexact; /* steps whose correction stayed above the adaptor's tolerance */
  PetscReal longest; /* correction, over the length of its step */

  /* From TSLoad() until the next step */
  PetscBool resuming;
  Ledger    loaded;
  Vec       storedanchor;

  /* The step under way */
  Survey    survey;
  PetscBool rated[RELAX_MAX_FUNCTIONALS];                     /* the quantity's rates are taken */
  PetscReal estimate[RELAX_MAX_FUNCTIONALS];                  /* h sum_i b_i eta_k'(Y_i) f_i */
  PetscReal rate[RELAX_MAX_FUNCTIONALS][CANDIDATE_MAX_TERMS]; /* of each stage */
} Invariants;

PETSC_INTERN const RelaxGoal RelaxGoalInvariants;

/* Gets quantity k ready for vectors like U. */
PETSC_INTERN PetscErrorCode InvariantsSetUp(Relax, PetscInt k, Vec U);
/* Takes up the ledger and the anchor from a file, if they wait. */
PETSC_INTERN PetscErrorCode InvariantsResume(Relax, Vec U);

/* NULL while the goal is another one */
static inline Invariants *InvariantsOf(Relax relax)
{
  return relax->goal == &RelaxGoalInvariants ? (Invariants *)relax->goaldata : NULL;
}

/* The TS must have invariants. */
static inline Quantity *QuantitiesOf(Relax relax)
{
  return ((Invariants *)relax->goaldata)->quantity;
}
