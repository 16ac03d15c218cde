/* What the user has told TSRMPRK. It hangs on the TS, whatever the type. */
#pragma once

#include "step/method.h"

#define MAX_SUBSTEPS ((PetscInt)1 << (TS_RMPRK_MAX_LEVELS - 1))

typedef struct {
  PetscInt            state; /* counts the changes that need a new set-up */
  TSRMPRKScheme       scheme;
  TSRMPRKImplicitType implicit;
  PetscInt            ratio, width; /* or PETSC_DECIDE */

  /* The levels come from a vector. */
  Vec       scales;
  PetscInt  scalesstate; /* counts the times that the vector was given */
  PetscBool limits;      /* it holds step limits, and not cell sizes */

  /* Or they come from index sets, of which any may be NULL. */
  PetscInt  nlevels;
  IS        zones[TS_RMPRK_MAX_LEVELS], buffers[TS_RMPRK_MAX_LEVELS];
  PetscBool buffered;

  /* At most one of the two functions is set. */
  TSRMPRKRHSFunctionFn      *function;
  TSRMPRKRHSFunctionLocalFn *local;
  void                      *ctx;

  struct _n_MPRK *inuse; /* the method's state, while it is the TS's */
} MPRKSettings;

PETSC_INTERN PetscErrorCode MPRKGetSettings(TS, MPRKSettings **);
PETSC_INTERN PetscErrorCode MPRKForgetLevels(MPRKSettings *);

/* validate.c */
PETSC_INTERN PetscErrorCode MPRKCheckScales(TS, Vec, PetscBool limits);
PETSC_INTERN PetscErrorCode MPRKCheckSets(TS, PetscInt nsets, const IS sets[], const char what[], PetscInt label[]);
