/* The corrector for local inequalities (Ranocha, Dalcin and Parsani). Cell k has the convex residual r_k(gamma) = eta_k(u + gamma d) - eta_k(u) - gamma e_k,
   which is 0 at 0. So the least of the roots below 1 makes r_k <= 0 in every cell. Roots below a bound are left out, or the run would stall on them. */
#pragma once

#include "correct/candidate.h"
#include "functional/cells.h"

/* Cells that break their inequality */
typedef struct {
  PetscReal count;
  PetscReal excess; /* the largest r_k(1), which bounds r_k(gamma) */
} Violations;

/* What the cells say together */
typedef struct {
  PetscReal  cut;          /* 1 - gamma */
  Violations plain, unmet; /* at 1, and at gamma */
  PetscReal  broken;       /* the cells with a number that is not finite */
  PetscReal  old, change;  /* the whole entropy at u, and its change at 1 */
  PetscReal  slope[2];     /* its derivative by gamma, at 0 and at 1 */
  PetscReal  rounding;     /* the sum of the cells' tolerances */
} LocalRoots;

/* Queues what this rank's cells say. e holds the change that each of them may make. */
PETSC_INTERN PetscErrorCode LocalSolve(Cells *, const Candidate *, const PetscReal e[], PetscReal lower, Reduction *, LocalRoots *);
/* The whole entropy's change at gamma, without another reduction. It is exact for a quadratic entropy. */
PETSC_INTERN PetscReal LocalChange(const LocalRoots *, PetscReal gamma);
