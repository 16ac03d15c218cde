/* TSRMPRK's own state. */
#pragma once

#include "multilevel.h"
#include "tableau.h"

typedef struct {
  RMPRKSettings *settings;
  PetscBool      named;   /* the user has chosen a tableau */
  PetscBool      loading; /* TSLoad() is about to set the saved one */

  /* What the set-up chose, from these settings */
  TSRMPRKScheme scheme; /* auto until then */
  PetscInt      state;
  PetscBool     split;
  Tableau       tableau;
  Multilevel    multilevel;

  struct _TSOps mprk;                        /* TSMPRK's own ops, */
  PetscErrorCode (*settype)(TS, TSMPRKType); /* and its TSMPRKSetType() */
} RMPRK;

/* rmprk.c */
PETSC_INTERN PetscErrorCode TSRMPRKGetData(TS, RMPRK **);
PETSC_INTERN PetscErrorCode TSRMPRKRefresh(TS, Relax);

/* options.c, view.c */
PETSC_INTERN PetscErrorCode TSSetFromOptions_RMPRK(TS, TSRelaxOptionItems);
PETSC_INTERN PetscErrorCode TSRMPRKArchiveSettings(TS, Relax, RelaxArchive);
PETSC_INTERN PetscErrorCode TSView_RMPRK(TS, PetscViewer);
