/* PETSc's multirate tableaux. TSMPRK takes the steps under the mode none, and partitioned.c all others. */
#pragma once

#include "methods/mprk/splits.h"

/* What TSMPRK does in each zone. A stage that it does not evaluate there has no column of its own: its coefficients are added to those of the one it repeats. */
typedef struct {
  PetscInt   s;
  PetscReal *A[NZONES], *b[NZONES], *c[NZONES];
  PetscBool *evaluated[NZONES];
} Probe;

typedef struct {
  Splits    splits;
  Probe     full;      /* without buffers, so that every zone has every stage */
  PetscBool relaxed;   /* the steps are ours */
  PetscBool misplaced; /* with the given buffers, the base does not follow its tableau */
  PetscBool split;     /* the split functions are in use */
  PetscInt  order;
  PetscBool stages; /* there is a stage estimate */

  /* Zones with equal weights form a group. */
  PetscInt  ngroups, group[NZONES];
  PetscReal b[NZONES][CANDIDATE_MAX_TERMS];      /* of each group */
  PetscBool repeats;                             /* a zone's slope may be that of an earlier stage, */
  PetscInt  source[NZONES][CANDIDATE_MAX_TERMS]; /* namely this one */

  /* Of a relaxed step */
  Vec         *Y, *F[NZONES]; /* the stages, and each zone's part of the slopes that it evaluates */
  Vec          whole;         /* one slope */
  PetscScalar *weight;        /* room for the terms of one sum */
  Vec         *term;
} Tableau;

/* probe.c */
PETSC_INTERN PetscErrorCode MPRKProbe(TSMPRKType, PetscBool split, const PetscBool present[NZONES], Probe *);
PETSC_INTERN PetscErrorCode MPRKProbeDestroy(Probe *);
PETSC_INTERN PetscInt       MPRKProbeOrder(const Probe *, PetscBool medium);
PETSC_INTERN PetscReal      MPRKProbeAbscissa(const Probe *, int zone, PetscInt i);

/* partitioned.c */
PETSC_INTERN PetscErrorCode MPRKTableauStep(const RelaxRun *, Tableau *, Candidate *);

/* tableau.c */
PETSC_INTERN PetscErrorCode MPRKTableauSetUp(Base *, PetscBool relaxed, Tableau *);
PETSC_INTERN void           MPRKTableauAdjust(const RelaxRun *, const Tableau *, Candidate *);
PETSC_INTERN PetscErrorCode MPRKTableauSlope(TS, const Tableau *, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode MPRKTableauReset(Tableau *);

/* The zone whose coefficients this one has: a buffer has those of its zone. */
static inline int MPRKRate(int zone)
{
  return zone - zone % 2;
}

/* The stage at which the zone's slope for stage i is evaluated */
static inline PetscInt MPRKSource(const Tableau *tableau, int zone, PetscInt i)
{
  return tableau->repeats ? tableau->source[zone][i] : i;
}
