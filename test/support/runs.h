/* Whole runs of the Burgers, advection-diffusion and mimetic examples, set from the options of SetOptions(). */
#pragma once

#include "track.h"
#include "advection_diffusion/advdiff.h"
#include "burgers/burgers.h"
#include "mimetic/problems.h"

typedef struct {
  Track     track;
  PetscReal mass, entropy; /* their changes at the end, by the example's own sums */
  PetscReal error;         /* for advection-diffusion, with -error */
  PetscInt  rejections, newton, krylov;
  Vec       U; /* the whole final state, on every rank; the caller destroys it */
} Run;

typedef PetscErrorCode RunFn(MPI_Comm comm, Run *run);
RunFn                  RunBurgers, RunAdvDiff;

/* The error may be NULL. */
PetscErrorCode SolveMimetic(Track *track, PetscReal *error);
