/* TSRMPRK's own state. */
#pragma once

#include "methods/mprk/multilevel.h"
#include "methods/mprk/tableau.h"

typedef struct _n_MPRK {
  const RelaxRun *run;
  MPRKSettings   *settings;
  PetscBool       named; /* the user has chosen a tableau */

  /* What the set-up chose, from these settings */
  TSRMPRKScheme scheme; /* auto until then */
  PetscInt      state;
  PetscBool     split;
  Tableau       tableau;
  Multilevel    multilevel;

  /* TSMPRK's own, for which ours stand in */
  PetscErrorCode (*getstages)(TS, PetscInt *, Vec **);
  PetscErrorCode (*settype)(TS, TSMPRKType);
} MPRK;

/* Brings the scheme and its levels up to date. */
PETSC_INTERN PetscErrorCode MPRKRefresh(MPRK *);
