/* Whole runs of the ODE example's problems. */
#pragma once

#include "check.h"
#include "ode/problems.h"

typedef struct {
  PetscReal time, error; /* the error is 0 without an exact solution */
  PetscReal drift;       /* the relative change of the entropy */
  PetscInt  steps, evaluations;
} Outcome;

/* The named problem, set from the options of SetOptions(). Steps are fixed unless those name an adaptor. */
PetscErrorCode CreateODE(const char name[], TS *ts);
PetscErrorCode SolveODE(const char name[], Outcome *outcome);
