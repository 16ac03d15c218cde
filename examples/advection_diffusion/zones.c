/* The index sets of PETSc's multirate tableaux, and an RHS for each, which -ts_use_splitrhsfunction calls. */
#include "advdiff.h"

/* Mass is kept if a buffer is twice as wide as the stencil's radius. */
#define BUFFER (2 * ADVDIFF_RADIUS)

/* Zone 0 is |x - 1/2| < 5/18, which covers the raised speed. The others lie around it in turn, and the last takes what is left. */
static PetscInt ZoneOf(PetscInt cells, PetscInt zones, PetscInt k)
{
  const PetscInt outside = (2 * cells + 4) / 9, distance = outside - PetscMin(k, cells - 1 - k);

  return distance <= 0 ? 0 : PetscMin((distance + BUFFER - 1) / BUFFER, zones - 1);
}

PetscErrorCode AdvDiffSetZones(AdvDiff *problem)
{
  const char *const two[] = {"fast", "slowbuffer", "slow"}, *const three[] = {"fast", "mediumbuffer", "medium", "slowbuffer", "slow"};
  char     tableau[256] = "";
  PetscInt zones, begin, end, *list;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_mprk_type", tableau, sizeof(tableau), NULL));
  zones = !strcmp(tableau, TSMPRK2A23) || !strcmp(tableau, TSMPRK2A33) ? 5 : 3;
  PetscCall(VecGetOwnershipRange(problem->U, &begin, &end));
  PetscCall(PetscMalloc1(end - begin, &list));
  for (PetscInt z = 0; z < zones; z++) {
    const char  *name = zones == 3 ? two[z] : three[z];
    AdvDiffZone *zone = &problem->zone[z];
    PetscInt     n    = 0;

    for (PetscInt k = begin; k < end; k++)
      if (ZoneOf(problem->cells, zones, k) == z) list[n++] = k;
    zone->problem = problem;
    PetscCall(ISCreateGeneral(PetscObjectComm((PetscObject)problem->ts), n, list, PETSC_COPY_VALUES, &zone->cells));
    PetscCall(TSRHSSplitSetIS(problem->ts, name, zone->cells));
    PetscCall(TSRHSSplitSetRHSFunction(problem->ts, name, NULL, AdvDiffZoneFunction, zone));
  }
  PetscCall(PetscFree(list));
  PetscFunctionReturn(PETSC_SUCCESS);
}
