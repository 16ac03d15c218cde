/* The multilevel scheme: Heun's method, which a point of level l takes in m^l substeps. docs/multirate.md gives the formulas.

   A point's pace is the finest level that its slopes depend on. They change only with that level's substeps, and are evaluated no more often.
   So "active at pace l" means the points whose pace is l or more, and every list here has the finest pace first. */
#pragma once

#include "splits.h"
#include <petscdmda.h>
#include <petscsf.h>

typedef struct {
  PetscInt  ratio, width; /* the width is -1 if no buffers were worked out */
  PetscInt  nlevels;      /* 0 until they are assigned */
  PetscInt  substeps[TS_RMPRK_MAX_LEVELS];
  PetscInt  n, bs; /* this rank's points, and the entries of one */
  PetscInt *level, *pace;
  PetscInt  zonepace[NZONES];                                           /* of the splits, if the levels come from them */
  PetscInt  count[TS_RMPRK_MAX_LEVELS], pacecount[TS_RMPRK_MAX_LEVELS]; /* on all ranks */

  /* What the vector of sizes or limits asked for, at this reading and step size */
  PetscInt *wanted, reading;
  PetscReal h;
} Levels;

/* Consecutive entries with the same level and pace. */
typedef struct {
  PetscInt first, ghosted; /* in a global vector, and in a local one */
  PetscInt n, level, pace;
} Run;

typedef struct {
  PetscInt start[3], size[3];
} Box;

/* The first nruns[l] runs are active at pace l, and likewise for the other lists. Only the one that the user's function takes is made. */
typedef struct {
  Run      *runs;
  PetscInt *points;
  Box      *boxes;
  PetscInt  nruns[TS_RMPRK_MAX_LEVELS], npoints[TS_RMPRK_MAX_LEVELS], nboxes[TS_RMPRK_MAX_LEVELS];
  PetscInt  grain;   /* the last size that TSRMPRKScheduleAligned() was asked about, */
  int       aligned; /* and its answer */
} Schedule;

/* What a local function works on: the two stages with their ghost points, and the slope. The arrays are held for as long as the vectors live. */
typedef struct {
  DM            dm;
  DMDALocalInfo info;
  Vec           vector[3];
  PetscScalar  *array[3];
  void         *indexed[3];
  PetscSF       halo[TS_RMPRK_MAX_LEVELS]; /* fills the ghost points that are active at a pace */
} Grid;

#define GRID_SLOPE 2

typedef enum {
  RHS_WHOLE,
  RHS_SPLITS,
  RHS_POINTS,
  RHS_BOXES
} RHSKind;

typedef struct {
  const RMPRKSettings *settings;
  RHSKind              kind;
  PetscBool            implicit;
  Splits               splits;
  Levels               levels;
  Schedule             schedule;
  Grid                 grid;

  /* Made when they are first needed */
  Vec       D;                           /* the step so far */
  Vec       Y[2], F;                     /* the stages and the slope, unless the grid holds them */
  Vec       held[2];                     /* each point's latest two slopes */
  Vec       staged;                      /* a copy of the stage, for a callback to change */
  Vec       G, Gsum, zero, unknown, rhs; /* of the implicit stage */
  PetscReal time, shift;
  PetscBool inside; /* rhs is part of the function that SNES sees */
} Multilevel;

/* levels.c */
PETSC_INTERN PetscErrorCode TSRMPRKLevelsUpdate(TS, Multilevel *, PetscReal h, PetscBool *changed);
PETSC_INTERN PetscErrorCode TSRMPRKLevelsReset(Levels *);

/* schedule.c */
PETSC_INTERN PetscErrorCode TSRMPRKScheduleCreate(Multilevel *);
PETSC_INTERN PetscErrorCode TSRMPRKScheduleAligned(TS, Schedule *, PetscInt nc, PetscBool *);
PETSC_INTERN PetscErrorCode TSRMPRKScheduleReset(Schedule *);

/* grid.c */
PETSC_INTERN PetscErrorCode TSRMPRKGetDMDA(TS, DM *);
PETSC_INTERN PetscInt       TSRMPRKGhostedIndex(const DMDALocalInfo *, PetscInt point);
PETSC_INTERN PetscErrorCode TSRMPRKDilate(DM scalar, PetscInt width, const PetscInt in[], PetscInt out[]);
PETSC_INTERN PetscErrorCode TSRMPRKGridCreate(DM, const Levels *, Grid *);
PETSC_INTERN PetscErrorCode TSRMPRKGridReset(Grid *);

/* rhs.c */
PETSC_INTERN PetscErrorCode TSRMPRKEvaluateOnGrid(TS, Multilevel *, PetscReal t, PetscInt pace, PetscInt changed, int stage);
PETSC_INTERN PetscErrorCode TSRMPRKEvaluate(TS, Multilevel *, PetscReal t, PetscInt pace, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode TSRMPRKCopyActive(const Schedule *, PetscInt pace, Vec from, Vec to);

/* implicit.c */
PETSC_INTERN PetscErrorCode TSRMPRKImplicitPrepare(TS, Relax, Multilevel *);
PETSC_INTERN PetscErrorCode TSRMPRKStiffTerm(TS, const Multilevel *, PetscReal t, Vec Y, Vec G);
PETSC_INTERN PetscErrorCode TSRMPRKImplicitSolve(TS, Multilevel *, const RelaxStep *, PetscBool *solved);
PETSC_INTERN PetscErrorCode TSRMPRKImplicitFunction(SNES, Vec, Vec, TS);
PETSC_INTERN PetscErrorCode TSRMPRKImplicitJacobian(SNES, Vec, Mat, Mat, TS);

/* multilevel.c */
PETSC_INTERN PetscErrorCode TSRMPRKMultilevelSetUp(TS, const RMPRKSettings *, PetscInt ratio, PetscBool implicit, Multilevel *);
PETSC_INTERN PetscErrorCode TSRMPRKMultilevelUpdate(TS, Multilevel *, PetscReal h);
PETSC_INTERN PetscErrorCode TSRMPRKMultilevelSlope(TS, Multilevel *, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode TSRMPRKMultilevelReset(Multilevel *);

/* substeps.c */
PETSC_INTERN PetscErrorCode TSRMPRKMultilevelAttempt(TS, Relax, Multilevel *, RelaxStep *);

/* Makes a vector like the solution, unless it is there. */
static inline PetscErrorCode TSRMPRKRequire(TS ts, Vec *X)
{
  return *X ? PETSC_SUCCESS : VecDuplicate(ts->vec_sol, X);
}
