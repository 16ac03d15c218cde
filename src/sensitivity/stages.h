/* A Runge-Kutta step of the run, and the derivatives of its stages Y_i, slopes F_i and rates rho_i = eta'(Y_i) F_i. Both sweeps read the same numbers,
   so that the adjoint is the transpose of the tangent to rounding. */
#pragma once

#include "sensitivity/sensitivity.h"
#include "sensitivity/vectors.h"

#define MAX_STAGES CANDIDATE_MAX_TERMS

typedef struct {
  PetscInt         s;
  const PetscReal *A, *b, *c;
  PetscBool        isfsal;
  Vec             *Y;
} Tableau;

typedef struct {
  Relax              relax;
  TS                 ts;
  const Sensitivity *sensitivity;
  const StepNote    *note;
  Tableau            rk;
  PetscReal          h;

  PetscBool exact;
  PetscBool carried; /* F_1 and rho_1 come from the step before, and are differentiated as such */
  PetscBool rated;   /* rates are differentiated */
  PetscBool forced;  /* the step's time varies, and f depends on it */

  const Field *byparameters; /* the entropy's gradient by the parameters, or NULL */
  Vec         *P;            /* for that, STEP_PARAMETER_VECTORS that are laid out like them */

  PetscBool hasslopes;
  Vec      *F;    /* once StepRequireSlopes() has run */
  Vec      *work; /* STEP_WORK_VECTORS that no function here keeps from one call to the next */
  Vec      *own;  /* those of a Stage, then those of a Chain */
  Vec      *rest; /* the caller's */
} LinearStep;

#define STEP_WORK_VECTORS      2
#define STAGE_VECTORS          3
#define CHAIN_VECTORS          3
#define STEP_PARAMETER_VECTORS 3 /* one of a Stage, one of a Chain, and one to work in */

/* delta F = J delta Y + Jp delta p + Ft delta t,   delta rho = G . delta F + HF . delta Y + Pp . delta p.   Those that vanish are NULL. */
typedef struct {
  Mat J, Jp;
  Vec Ft, G, HF, Pp;
} Stage;

PETSC_INTERN PetscErrorCode TableauGet(TS, Tableau *);
/* Starts on the step whose stages the TS holds. The caller gets nrest vectors to work in. P is NULL if there are no parameters. */
PETSC_INTERN PetscErrorCode StepLinearize(Relax, const Sensitivity *, const StepNote *, Vec P[], PetscInt nrest, LinearStep *);
PETSC_INTERN PetscErrorCode StepRequireSlopes(LinearStep *);
/* The entropy's gradient at U: in work, or U itself for |u|^2 / 2 */
PETSC_INTERN PetscErrorCode StepGradient(const LinearStep *, Vec U, Vec work, Vec *G);
/* The derivatives at stage i, which hold until the next call. Those of the rate are left out unless they are wanted. */
PETSC_INTERN PetscErrorCode StepLinearizeStage(LinearStep *, PetscInt i, PetscBool rate, Stage *);
