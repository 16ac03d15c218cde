/* u_t + (omega(x) u)_x = delta u_xx on the periodic interval [0, 1], by finite volumes. The speed omega is 1, and rises smoothly to a peak in the middle. */
#pragma once

#include <petscdmda.h>
#include <petscrelax.h>

#define ADVDIFF_RADIUS 2 /* of the stencil */
#define ADVDIFF_ZONES  5

typedef struct _n_AdvDiff AdvDiff;

/* This rank's cells in one zone of a multirate method. */
typedef struct {
  const AdvDiff *problem;
  IS             cells;
} AdvDiffZone;

struct _n_AdvDiff {
  TS          ts;
  DM          dm;
  Vec         U;       /* the solution */
  Vec         weights; /* of the entropy */
  Vec         omega;   /* with ghosts */
  PetscInt    cells;
  PetscReal   delta, peak;
  PetscReal   flux[3];  /* the weights of omega u in the cells k - 1, k and k + 1, for the face between the last two */
  PetscBool   implicit; /* diffusion is in the IFunction, not in the RHS */
  AdvDiffZone zone[ADVDIFF_ZONES];
};

/* problem.c. The options choose the equation and the method; TSSolve(problem->ts, NULL) then advances problem->U. */
PetscErrorCode AdvDiffCreate(MPI_Comm comm, AdvDiff **problem);
PetscErrorCode AdvDiffDestroy(AdvDiff **problem);
PetscErrorCode AdvDiffTotals(const AdvDiff *problem, Vec U, PetscReal *mass, PetscReal *entropy);
PetscReal      AdvDiffSpeed(const AdvDiff *problem, PetscReal x);
PetscReal      AdvDiffInitialValue(PetscReal x);

/* operators.c */
PetscErrorCode AdvDiffRHSFunction(TS ts, PetscReal t, Vec U, Vec F, void *ctx);
PetscErrorCode AdvDiffZoneFunction(TS ts, PetscReal t, Vec U, Vec F, void *zone);
PetscErrorCode AdvDiffRHSJacobian(TS ts, PetscReal t, Vec U, Mat A, Mat P, void *ctx);
PetscErrorCode AdvDiffIFunction(TS ts, PetscReal t, Vec U, Vec Udot, Vec F, void *ctx);
PetscErrorCode AdvDiffIJacobian(TS ts, PetscReal t, Vec U, Vec Udot, PetscReal shift, Mat A, Mat P, void *ctx);
/* Row k of the operator on a grid of n cells, from column k - 2 to k + 2. */
void AdvDiffStencil(const AdvDiff *problem, PetscBool advection, PetscInt n, PetscInt k, PetscScalar row[2 * ADVDIFF_RADIUS + 1]);

/* zones.c */
PetscErrorCode AdvDiffSetZones(AdvDiff *problem);

/* exact.c. A new vector with the solution of the semi-discrete equation at time t, and the L2 norm of problem->U - exact. */
PetscErrorCode AdvDiffExact(const AdvDiff *problem, PetscReal t, Vec *exact);
PetscErrorCode AdvDiffError(const AdvDiff *problem, Vec exact, PetscReal *error);
