/* Relaxation around a step that TSMPRK takes. */
#pragma once

#include "splits.h"

/* What TSMPRK does in each zone. A stage that it does not evaluate there has no column of its own: its coefficients are added to those of the one it repeats. */
typedef struct {
  PetscInt   s;
  PetscReal *A[NZONES], *b[NZONES];
  PetscBool *evaluated[NZONES];
} Probe;

typedef struct {
  const Splits *given;
  int           zone;
} MergedZone;

typedef struct {
  Splits     given;
  TS         holder; /* of the merged splits; NULL if the given ones are in use */
  MergedZone zones[(NZONES + 1) / 2];
} Merged;

typedef struct {
  Splits    splits;
  Merged    merged;
  PetscBool faulty; /* with the given buffers, the base does not follow its tableau */
  PetscBool split;  /* the split functions are in use */
  PetscInt  s, order;
  PetscBool stages; /* there is a stage estimate */

  /* Zones with equal weights form a group. */
  PetscInt  ngroups, group[NZONES];
  PetscReal b[NZONES][ENTROPY_MAX_TERMS];      /* of each group */
  PetscInt  source[NZONES][ENTROPY_MAX_TERMS]; /* the stage at which a zone's slope was evaluated */

  Vec      *Y;                            /* the base's stages, */
  Vec       F[NZONES][ENTROPY_MAX_TERMS]; /* and its slopes, as the taps saw them; whole ones are under zone 0 */
  PetscBool tapped;
} Tableau;

/* probe.c */
PETSC_INTERN PetscErrorCode TSRMPRKProbe(TSMPRKType, PetscBool split, const PetscBool present[NZONES], Probe *);
PETSC_INTERN PetscErrorCode TSRMPRKProbeDestroy(Probe *);
PETSC_INTERN PetscInt       TSRMPRKProbeOrder(const Probe *, PetscBool medium);

/* merge.c */
PETSC_INTERN PetscErrorCode TSRMPRKMerge(TS, Splits *, Merged *);
PETSC_INTERN PetscErrorCode TSRMPRKMergedSetUpBase(TS, const Merged *, PetscErrorCode (*setup)(TS));
PETSC_INTERN PetscErrorCode TSRMPRKMergedReset(Merged *);

/* tableau.c */
PETSC_INTERN PetscErrorCode TSRMPRKTableauSetUp(TS, PetscBool mend, PetscErrorCode (*setupbase)(TS), Tableau *);
PETSC_INTERN PetscErrorCode TSRMPRKTableauAttempt(TS, Relax, Tableau *, RelaxStep *);
PETSC_INTERN void           TSRMPRKTableauAmend(Relax, const Tableau *, RelaxStep *);
PETSC_INTERN PetscErrorCode TSRMPRKTableauSlope(TS, const Tableau *, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode TSRMPRKTableauReset(Tableau *);
