/* The zones that an application has given to TSRHSSplitSetIS(), under the names that TSMPRK knows. */
#pragma once

#include "methods/mprk/settings.h"

/* A zone is followed by its buffer, so zone / 2 is 0 for slow, 1 for medium and 2 for fast. */
typedef enum {
  ZONE_SLOW,
  ZONE_SLOWBUFFER,
  ZONE_MEDIUM,
  ZONE_MEDIUMBUFFER,
  ZONE_FAST,
  NZONES
} Zone;

typedef struct {
  IS         is[NZONES];      /* NULL for a zone that is absent; the TS owns these */
  TS         ts[NZONES];      /* and these, which hold the split functions */
  Vec        F[NZONES];       /* the zone's part of a vector, */
  VecScatter scatter[NZONES]; /* and its way into a whole one */
} Splits;

PETSC_INTERN const char *const MPRKZoneNames[NZONES];

PETSC_INTERN PetscErrorCode MPRKSplitsFind(TS, Splits *);
PETSC_INTERN PetscErrorCode MPRKSplitsCheckFunctions(TS, const Splits *);
PETSC_INTERN PetscErrorCode MPRKSplitsCreateScatters(TS, Splits *);
PETSC_INTERN PetscErrorCode MPRKSplitsShareDM(TS, const Splits *);
PETSC_INTERN PetscErrorCode MPRKSplitsScatter(const Splits *, int zone, Vec from, Vec to, InsertMode, ScatterMode);
PETSC_INTERN PetscErrorCode MPRKSplitsEvaluate(const Splits *, int zone, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode MPRKSplitsReset(Splits *);
