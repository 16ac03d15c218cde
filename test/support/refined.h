/* Two Burgers equations by finite volumes, on a periodic tensor-product grid whose cells shrink near one corner, so that the last rank in 1D has no fast ones.
   The flux conserves the mass and half the integral of u^2. The problem reaches TSRMPRK in each of the ways that it offers. */
#pragma once

#include "check.h"
#include <petscdmda.h>

#define REFINED_DOF 2

typedef enum {
  REFINED_BOXES,
  REFINED_POINTS,
  REFINED_WHOLE
} RefinedFunction;

typedef enum {
  REFINED_SIZES,
  REFINED_LIMITS, /* the sizes times REFINED_STEP, over the largest size */
  REFINED_SETS,   /* these all have the levels of RefinedLevel() */
  REFINED_BUFFERED_SETS,
  REFINED_SPLITS, /* with split functions */
  REFINED_BUFFERED_SPLITS,
  REFINED_NOTHING
} RefinedPartition;

#define REFINED_STEP PetscRealConstant(0.125)

typedef struct _n_Refined Refined;

typedef struct {
  Refined *grid;
  IS       is;
} RefinedZone;

/* Zero is a useful default for every member but the first three. */
struct _n_Refined {
  PetscInt         dim, n, levels;       /* n cells along each axis */
  PetscInt         ratio;                /* of the sizes; 0 means 2 */
  PetscInt         radius;               /* of the stencil, 1 or 2; 0 means 1 */
  PetscBool        box, walls;           /* a box stencil; no flux through the ends of the grid */
  PetscBool        hidden;               /* the TS is not told of the DMDA */
  PetscBool        unsteady;             /* the flux depends on time */
  PetscReal        viscosity, stiffness; /* diffusion in the RHS, and in an IFunction */
  RefinedFunction  function;
  RefinedPartition partition;

  TS          ts;
  DM          dm;
  Vec         U, volumes, scales;
  RefinedZone zones[2 * TS_RMPRK_MAX_LEVELS];
  PetscReal   evaluations; /* of the RHS at a point, on this rank */
};

/* Long runs cost little on one rank, and much on more ranks than cores. So there, a test takes the short ones. */
static inline PetscBool Serial(void)
{
  PetscMPIInt size = 0;

  (void)MPI_Comm_size(PETSC_COMM_WORLD, &size);
  return (PetscBool)(size == 1);
}

/* The level and the pace of a cell, from their definitions. */
PetscInt RefinedLevel(const Refined *, const PetscInt cell[3]);
PetscInt RefinedPace(const Refined *, const PetscInt cell[3]);
/* The coordinates of this rank's p-th cell. */
void RefinedCell(const DMDALocalInfo *, PetscInt p, PetscInt cell[3]);

/* Makes grid->ts, of type rmprk with steps of REFINED_STEP up to time 1, or 1/4 in parallel, unless the options say otherwise. */
PetscErrorCode RefinedCreate(Refined *grid, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* Gives the problem to a TS. */
PetscErrorCode RefinedDescribe(Refined *, TS);
PetscErrorCode RefinedDestroy(Refined *);
/* Solves, and returns the relative changes of the mass and the entropy. Either may be NULL. */
PetscErrorCode RefinedSolve(Refined *, PetscReal *mass, PetscReal *entropy);
/* Solves two problems, each with its own options, and returns the distance between the results. */
PetscErrorCode RefinedCompare(Refined one, const char options[], Refined other, const char others[], PetscReal *distance);
/* The order with the steps h and h / 2, against the classical Runge-Kutta method. */
PetscErrorCode RefinedOrder(Refined grid, const char options[], PetscReal h, PetscReal *order);
