/* PETSc's splits: finding them, and evaluating their functions into whole vectors. */
#include "methods/mprk/splits.h"
#include <petscdm.h>

const char *const MPRKZoneNames[NZONES] = {"slow", "slowbuffer", "medium", "mediumbuffer", "fast"};

PetscErrorCode MPRKSplitsFind(TS ts, Splits *splits)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    PetscCall(TSRHSSplitGetIS(ts, MPRKZoneNames[z], &splits->is[z]));
    PetscCall(TSRHSSplitGetSubTS(ts, MPRKZoneNames[z], &splits->ts[z]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKSplitsCheckFunctions(TS ts, const Splits *splits)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    TSRHSFunctionFn *function;
    DM               dm;

    if (!splits->is[z]) continue;
    PetscCall(TSGetDM(splits->ts[z], &dm));
    PetscCall(DMTSGetRHSFunction(dm, &function, NULL));
    PetscCheck(function, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
               "-ts_use_splitrhsfunction is set, but the split %s has no function. Call TSRHSSplitSetRHSFunction(), or drop the option", MPRKZoneNames[z]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKSplitsCreateScatters(TS ts, Splits *splits)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    Vec part;

    if (!splits->is[z]) continue;
    PetscCall(VecGetSubVector(ts->vec_sol, splits->is[z], &part));
    PetscCall(VecDuplicate(part, &splits->F[z]));
    PetscCall(VecRestoreSubVector(ts->vec_sol, splits->is[z], &part));
    PetscCall(VecScatterCreate(splits->F[z], NULL, ts->vec_sol, splits->is[z], &splits->scatter[z]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A split function looks for the grid in the TS that it is called with, as TSMPRK lets it. */
PetscErrorCode MPRKSplitsShareDM(TS ts, const Splits *splits)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    DM clone;

    if (!splits->is[z]) continue;
    PetscCall(DMClone(ts->dm, &clone));
    PetscCall(TSSetDM(splits->ts[z], clone)); /* which keeps the functions */
    PetscCall(DMDestroy(&clone));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forwards, from a zone's part into a whole vector. */
PetscErrorCode MPRKSplitsScatter(const Splits *splits, int zone, Vec from, Vec to, InsertMode insert, ScatterMode mode)
{
  PetscFunctionBegin;
  PetscCall(VecScatterBegin(splits->scatter[zone], from, to, insert, mode));
  PetscCall(VecScatterEnd(splits->scatter[zone], from, to, insert, mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills the zone's entries of F. An absent zone has none. */
PetscErrorCode MPRKSplitsEvaluate(const Splits *splits, int zone, PetscReal t, Vec Y, Vec F)
{
  PetscFunctionBegin;
  if (!splits->is[zone]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSComputeRHSFunction(splits->ts[zone], t, Y, splits->F[zone]));
  PetscCall(MPRKSplitsScatter(splits, zone, splits->F[zone], F, INSERT_VALUES, SCATTER_FORWARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKSplitsReset(Splits *splits)
{
  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    PetscCall(VecDestroy(&splits->F[z]));
    PetscCall(VecScatterDestroy(&splits->scatter[z]));
  }
  PetscCall(PetscMemzero(splits, sizeof(*splits)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
