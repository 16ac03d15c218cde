/* Whole runs of the ODE example's problems, also in the forms that implicit methods take. Rank 0 owns all entries. */
#pragma once

#include "track.h"
#include "ode/problems.h"

typedef struct {
  const char    *problem;
  PetscReal      implicit;   /* the share of f that is in the IFunction; at 0 there is none, and at 1 there is no RHS */
  PetscReal      trade;      /* the IFunction's part has -trade u, and the RHS +trade u */
  PetscBool      mass;       /* the IFunction is multiplied by a full matrix */
  TSEquationType type;       /* 0 leaves it unset */
  PetscReal      nanafter;   /* if positive, the IFunction is NaN after this time */
  PetscBool      exactstart; /* a multistep method gets its starting values from the exact solution */

  const ODE *ode;
  PetscInt   evaluations; /* of the RHS */
} Split;

typedef struct {
  PetscReal time, error; /* the error is 0 without an exact solution */
  PetscReal drift;       /* the largest relative change of the entropy, at any step */
  PetscInt  steps, relaxed, evaluations;
  PetscInt  starts; /* the Runge-Kutta steps of TSRLMM */
} Outcome;

/* Options that solve the stages to rounding, with an exact enough Jacobian by differences. */
#define TIGHT_SOLVER "-snes_fd -snes_rtol 1e-15 -snes_atol 0 -snes_stol 1e-13 -snes_linesearch_type basic -ksp_rtol 1e-14 -pc_type none"
#define TIGHT_SNES   " -snes_rtol 1e-13 -snes_stol 1e-13 -snes_atol 1e-12 -snes_fd -pc_type redundant"
#define STEPOVER     " -ts_exact_final_time stepover"

/* These take the options of SetOptions(). Steps are fixed unless those name an adaptor. */
PetscErrorCode CreateODE(const char name[], TS *ts);
PetscErrorCode CreateSplit(Split *split, TS *ts);
PetscErrorCode SolveODE(const char name[], Outcome *outcome);
PetscErrorCode SolveSplit(Split *split, Outcome *outcome);

/* Solves with the options and the step dt, then with half of it. fine is the second outcome. */
PetscErrorCode SplitOrder(Split *split, const char options[], PetscReal dt, PetscReal *order, Outcome *fine);

/* The same under TSRLMM with that method */
PetscErrorCode SolveMultistep(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], Outcome *outcome);
PetscErrorCode MultistepOrder(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], PetscReal *order);
