/* The zones that an application has given to TSRHSSplitSetIS(), under the names that TSMPRK knows. */
#pragma once

#include "settings.h"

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

PETSC_INTERN const char *const TSRMPRKZoneNames[NZONES];

PETSC_INTERN PetscErrorCode TSRMPRKSplitsFind(TS, Splits *);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsCheckFunctions(TS, const Splits *);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsCreateScatters(TS, Splits *);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsShareDM(TS, const Splits *);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsScatter(const Splits *, int zone, Vec from, Vec to, ScatterMode);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsEvaluate(const Splits *, int zone, PetscReal t, Vec Y, Vec F);
PETSC_INTERN PetscErrorCode TSRMPRKSplitsReset(Splits *);
