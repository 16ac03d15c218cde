/* With split functions and a buffer, TSMPRK misplaces the coefficients of some tableaux (p2 and p3) in the slow zone, and does not converge.
   Without buffers it is right. So it is then shown each zone and its buffer as one split, whose function calls both of theirs. */
#include "tableau.h"

static PetscErrorCode Concatenate(PETSC_UNUSED TS ts, PetscReal t, Vec Y, Vec F, void *ctx)
{
  const MergedZone *merged = (const MergedZone *)ctx;
  const Splits     *given  = merged->given;
  PetscInt          offset = 0;

  PetscFunctionBegin;
  for (int z = merged->zone; z < PetscMin(merged->zone + 2, NZONES); z++) {
    const PetscScalar *part;
    PetscScalar       *f;
    PetscInt           n;

    if (!given->is[z]) continue;
    PetscCall(TSComputeRHSFunction(given->ts[z], t, Y, given->F[z]));
    PetscCall(VecGetLocalSize(given->F[z], &n));
    PetscCall(VecGetArrayRead(given->F[z], &part));
    PetscCall(VecGetArray(F, &f));
    if (n) PetscCall(PetscArraycpy(f + offset, part, n));
    PetscCall(VecRestoreArray(F, &f));
    PetscCall(VecRestoreArrayRead(given->F[z], &part));
    offset += n;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces splits, which have no vectors yet, with those of merged->holder. */
PetscErrorCode TSRMPRKMerge(TS ts, Splits *splits, Merged *merged)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)ts);

  PetscFunctionBegin;
  merged->given = *splits;
  PetscCall(TSRMPRKSplitsShareDM(ts, &merged->given));
  PetscCall(TSRMPRKSplitsCreateScatters(ts, &merged->given));
  PetscCall(TSCreate(comm, &merged->holder));
  for (int z = 0; z < NZONES; z += 2) {
    IS both;

    if (!splits->is[z]) continue;
    merged->zones[z / 2] = (MergedZone){&merged->given, z};
    PetscCall(ISConcatenate(comm, z != ZONE_FAST && splits->is[z + 1] ? 2 : 1, splits->is + z, &both));
    PetscCall(TSRHSSplitSetIS(merged->holder, TSRMPRKZoneNames[z], both));
    PetscCall(TSRHSSplitSetRHSFunction(merged->holder, TSRMPRKZoneNames[z], NULL, Concatenate, &merged->zones[z / 2]));
    PetscCall(ISDestroy(&both));
  }
  PetscCall(TSRMPRKSplitsFind(merged->holder, splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSMPRK looks the splits up only in its set-up. */
PetscErrorCode TSRMPRKMergedSetUpBase(TS ts, const Merged *merged, PetscErrorCode (*setup)(TS))
{
  const TS_RHSSplitLink own = ts->tsrhssplit;
  PetscErrorCode        ierr;

  PetscFunctionBegin;
  if (merged->holder) ts->tsrhssplit = merged->holder->tsrhssplit;
  ierr           = setup(ts);
  ts->tsrhssplit = own;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRMPRKMergedReset(Merged *merged)
{
  PetscFunctionBegin;
  PetscCall(TSRMPRKSplitsReset(&merged->given));
  PetscCall(TSDestroy(&merged->holder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
