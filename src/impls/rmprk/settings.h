/* What the user has told TSRMPRK. It hangs on the TS, whatever the type. */
#pragma once

#include "impls/impls.h"

#define MAX_SUBSTEPS ((PetscInt)1 << (TS_RMPRK_MAX_LEVELS - 1))

typedef struct {
  PetscInt            state; /* counts the changes that need a new set-up */
  TSRMPRKScheme       scheme;
  TSRMPRKImplicitType implicit;
  PetscInt            ratio, width; /* or PETSC_DECIDE */

  /* The levels come from a vector, */
  Vec       scales;
  PetscInt  reading; /* which has been given so many times, */
  PetscBool limits;  /* of step limits, not of cell sizes, */
  /* or from index sets, of which any may be NULL. */
  PetscInt  nlevels;
  IS        zones[TS_RMPRK_MAX_LEVELS], buffers[TS_RMPRK_MAX_LEVELS];
  PetscBool buffered;

  /* At most one of the two functions is set. */
  TSRMPRKRHSFunctionFn      *function;
  TSRMPRKRHSFunctionLocalFn *local;
  void                      *ctx;
} RMPRKSettings;

PETSC_INTERN PetscErrorCode TSRMPRKGetSettings(TS, RMPRKSettings **);

/* validate.c */
PETSC_INTERN PetscErrorCode TSRMPRKCheckScales(TS, Vec, PetscBool limits);
PETSC_INTERN PetscErrorCode TSRMPRKCheckSets(TS, PetscInt nsets, const IS sets[], const char what[], PetscInt label[]);
