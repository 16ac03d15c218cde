/* A minmod limiter, applied after each step. It shrinks an element's values towards their mean, so it keeps the mass and cannot raise the entropy. */
#include "burgers.h"

static PetscReal Mean(const BurgersElement q)
{
  return PetscRealPart(q[0] + q[3] + 5 * (q[1] + q[2])) / 12;
}

/* The size of minmod(a, b, c). */
static PetscReal Minmod(PetscReal a, PetscReal b, PetscReal c)
{
  return PetscMax(0, PetscMax(PetscMin(a, PetscMin(b, c)), -PetscMax(a, PetscMax(b, c))));
}

PetscErrorCode BurgersLimit(TS ts)
{
  Burgers        *burgers;
  BurgersElement *old, *q;
  Vec             Q, local;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &burgers));
  PetscCall(TSGetSolution(ts, &Q));
  PetscCall(DMGetLocalVector(burgers->dm, &local));
  PetscCall(DMGlobalToLocal(burgers->dm, Q, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(burgers->dm, local, &old));
  PetscCall(DMDAVecGetArray(burgers->dm, Q, &q));
  for (PetscInt e = burgers->begin; e < burgers->end; e++) {
    const PetscReal mean = Mean(old[e]), behind = mean - Mean(old[e - 1]), ahead = Mean(old[e + 1]) - mean;
    const PetscReal left = mean - PetscRealPart(old[e][0]), right = PetscRealPart(old[e][3]) - mean;
    /* Sizes are added. With their signs, the two deviations of a linear function would cancel, and the ratio could be anything. */
    const PetscReal present = PetscAbsReal(left) + PetscAbsReal(right), allowed = Minmod(left, behind, ahead) + Minmod(right, behind, ahead);

    if (allowed < present)
      for (PetscInt i = 0; i < BURGERS_NODES; i++) q[e][i] = mean + (old[e][i] - mean) * (allowed / present);
  }
  PetscCall(DMDAVecRestoreArray(burgers->dm, Q, &q));
  PetscCall(DMDAVecRestoreArrayRead(burgers->dm, local, &old));
  PetscCall(DMRestoreLocalVector(burgers->dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}
