/* A post-stage callback may only look at a stage, or it may change it, as a limiter does. PETSc does not say which, so ours stands in for it and looks on. */
#pragma once

#include "functional/space.h"
#include "petsc/compat.h"

typedef struct _n_Limiter Limiter;
struct _n_Limiter {
  PetscReal writes; /* nonzero once the callback has asked to write to a stage: on this rank, and after a reduction on any */
  PetscInt  stage;  /* the index that it was last called with */

  /* While it is watched */
  TS         ts;
  Space      space;
  PetscReal *changed;
  Limiter   *outer; /* that of another TS, in whose callback this one steps */
  PetscErrorCode (*callback)(TS, PetscReal, PetscInt, Vec *);
};

/* Until the end, *changed becomes 1 when the callback changes this rank's part of a stage. The caller must reach the end also after an error. */
PETSC_INTERN PetscErrorCode LimiterWatchBegin(Limiter *, TS, Space, PetscReal *changed);
PETSC_INTERN PetscErrorCode LimiterWatchEnd(Limiter *);
/* Lets all ranks know whether the callback writes. */
PETSC_INTERN PetscErrorCode LimiterQueue(Limiter *, Reduction *);
/* Shows X to the callback as the last stage, and says whether it left this rank's part as it was. */
PETSC_INTERN PetscErrorCode LimiterApply(const Limiter *, TS, Space, PetscReal t, Vec X, PetscBool *unchanged);
