/* The ODE example's problems in the forms that implicit methods take. Rank 0 owns all entries. */
#pragma once

#include "solve.h"

typedef struct {
  const char    *problem;
  PetscReal      implicit; /* the share of f that is in the IFunction; at 1 there is no RHS */
  PetscReal      trade;    /* the IFunction's part has -trade u, and the RHS +trade u */
  PetscBool      mass;     /* the IFunction is multiplied by a full matrix */
  TSEquationType type;     /* 0 leaves it unset */
  PetscReal      nanafter; /* if positive, the IFunction is NaN after this time */
  const ODE     *ode;
} Split;

/* Options that solve the stages to rounding, with an exact enough Jacobian by differences. */
#define TIGHT_SOLVER "-snes_fd -snes_rtol 1e-15 -snes_atol 0 -snes_stol 1e-13 -snes_linesearch_type basic -ksp_rtol 1e-14 -pc_type none"

/* Set from the options of SetOptions(), as by CreateODE(). */
PetscErrorCode CreateSplit(Split *split, TS *ts);
PetscErrorCode SolveSplit(Split *split, Outcome *outcome);

/* Solves with the options and the step dt, then with half of it. fine is the second outcome. */
PetscErrorCode SplitOrder(Split *split, const char options[], PetscReal dt, PetscReal *order, Outcome *fine);
