/* The multilevel scheme: Heun's method, which a point of level l takes in m^l substeps. docs/methods.md gives the formulas.

   A point's pace is the finest level that its slopes depend on. They change only with that level's substeps, and are evaluated no more often.
   So "active at pace l" means the points whose pace is l or more, and every list here has the finest pace first. */
#pragma once

#include "methods/mprk/splits.h"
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

  /* What the vector of sizes or limits asked for, in this state and for this step size */
  PetscInt *wanted, scalesstate;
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
  PetscInt  grain;   /* the last size that MPRKScheduleAligned() was asked about, */
  PetscBool aligned; /* and its answer */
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

/* What stands in for the schedule in Vec operations */
typedef struct {
  Vec level[TS_RMPRK_MAX_LEVELS], pace[TS_RMPRK_MAX_LEVELS]; /* 1 at the points of that level or pace or a finer one, and 0 elsewhere; NULL for all points */
  Vec substep, share;                                        /* 1 / m^level and 1 / m^pace */
  Vec work;
} Masks;

typedef enum {
  RHS_WHOLE,
  RHS_SPLITS,
  RHS_POINTS,
  RHS_BOXES
} RHSKind;

typedef struct {
  const MPRKSettings *settings;
  RHSKind             kind;
  PetscBool           implicit;
  Splits              splits;
  Levels              levels;
  Schedule            schedule;
  Grid                grid;
  Masks               masks;

  /* Made when they are first needed */
  Vec       D;                         /* the step so far */
  Vec       Y[2], F;                   /* the stages and the slope, unless the grid holds them */
  Vec       lastslope[2];              /* each point's latest two slopes */
  Vec       staged;                    /* a copy of the stage, for a callback to change */
  Vec       G, Gsum, zero, unknown, Z; /* of the implicit stage */
  PetscReal time;                      /* of the implicit stage */
} Multilevel;

/* levels.c */
PETSC_INTERN PetscErrorCode MPRKLevelsUpdate(TS, Multilevel *, PetscReal h, PetscBool *changed);
PETSC_INTERN PetscErrorCode MPRKLevelsReset(Levels *);

/* schedule.c */
PETSC_INTERN PetscErrorCode MPRKScheduleCreate(Multilevel *);
PETSC_INTERN PetscErrorCode MPRKScheduleAligned(TS, Schedule *, PetscInt nc, PetscBool *);
PETSC_INTERN PetscErrorCode MPRKScheduleReset(Schedule *);

/* grid.c */
PETSC_INTERN PetscErrorCode MPRKGetDMDA(TS, DM *);
PETSC_INTERN PetscInt       MPRKGhostedIndex(const DMDALocalInfo *, PetscInt point);
PETSC_INTERN PetscErrorCode MPRKDilate(DM scalar, PetscInt width, const PetscInt in[], PetscInt out[]);
PETSC_INTERN PetscErrorCode MPRKGridCreate(DM, const Levels *, Grid *);
PETSC_INTERN PetscErrorCode MPRKGridReset(Grid *);

/* rhs.c */
PETSC_INTERN PetscErrorCode MPRKEvaluateOnGrid(TS, Multilevel *, PetscReal t, PetscInt pace, PetscInt changed, int stage);
PETSC_INTERN PetscErrorCode MPRKEvaluate(TS, Multilevel *, PetscReal t, PetscInt pace, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode MPRKCopyActive(const Schedule *, PetscInt pace, Vec from, Vec to);

/* implicit.c */
PETSC_INTERN PetscErrorCode MPRKImplicitPrepare(const RelaxRun *, Multilevel *);
PETSC_INTERN PetscErrorCode MPRKStiffTerm(TS, const Multilevel *, PetscReal t, Vec Y, Vec G);
PETSC_INTERN PetscErrorCode MPRKImplicitSolve(TS, Multilevel *, const Candidate *, PetscBool *solved);

/* multilevel.c */
PETSC_INTERN PetscErrorCode MPRKMultilevelSetUp(TS, const MPRKSettings *, PetscInt ratio, PetscBool implicit, Multilevel *);
PETSC_INTERN PetscErrorCode MPRKMultilevelUpdate(TS, Multilevel *, PetscReal h);
PETSC_INTERN PetscErrorCode MPRKMultilevelSlope(TS, Multilevel *, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode MPRKMultilevelReset(Multilevel *);

/* substeps.c */
PETSC_INTERN PetscErrorCode MPRKMultilevelStep(const RelaxRun *, Multilevel *, Candidate *);

/* Makes a vector like the solution, unless it is there. */
static inline PetscErrorCode MPRKRequire(TS ts, Vec *X)
{
  return *X ? PETSC_SUCCESS : VecDuplicate(ts->vec_sol, X);
}
