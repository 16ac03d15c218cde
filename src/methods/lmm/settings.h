/* What the user has told TSRLMM. It hangs on the TS, whatever the type. */
#pragma once

#include "methods/lmm/coefficients.h"

typedef struct {
  const LMMMethod *method;
  TSRLMMOldValues  oldvalues;
  PetscInt         m;
  PetscReal        nu[LMM_MAX_STEPS];
  PetscBool        fixed;
  PetscInt         nsupplied; /* starting values, the oldest first, until a step takes them */
  PetscReal        times[LMM_MAX_STEPS];
  Vec              supplied[LMM_MAX_STEPS];
  PetscInt         startingsteps; /* counts the Runge-Kutta steps since the type was set */
} LMMSettings;

PETSC_INTERN PetscErrorCode LMMGetSettings(TS, LMMSettings **);
PETSC_INTERN PetscErrorCode LMMDropStartingValues(LMMSettings *);
/* Never auto */
PETSC_INTERN TSRLMMOldValues LMMOldValuesInUse(const LMMSettings *);
