/* The multilevel scheme's arithmetic in Vec operations alone, for device and nested vectors. It works on whole vectors, and masks pick the points. */
#include "methods/mprk/masks.h"

/* X = value[level or pace] at each point */
static PetscErrorCode Fill(TS ts, const Schedule *schedule, PetscBool bypace, const PetscReal value[], Vec *X)
{
  const PetscBool nest = (PetscBool)!ts->vec_sol->ops->setvalues;
  PetscScalar    *x;
  PetscInt       *index = NULL, n, offset;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(ts->vec_sol, X));
  PetscCall(VecGetLocalSize(*X, &n));
  PetscCall(VecGetOwnershipRange(*X, &offset, NULL));
  if (nest) PetscCall(VecGetArray(*X, &x)); /* a nest has no other way */
  else PetscCall(PetscMalloc2(n, &x, n, &index));
  for (const Run *run = schedule->runs; run < schedule->runs + schedule->nruns[0]; run++)
    for (PetscInt k = run->first; k < run->first + run->n; k++) x[k] = value[bypace ? run->pace : run->level];
  if (nest) {
    PetscCall(VecRestoreArray(*X, &x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt k = 0; k < n; k++) index[k] = offset + k;
  PetscCall(VecSetValues(*X, n, index, x, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(*X));
  PetscCall(VecAssemblyEnd(*X));
  PetscCall(PetscFree2(x, index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It is cheap unless the levels are new. */
PetscErrorCode MPRKMasksSetUp(TS ts, Multilevel *ml)
{
  Masks    *masks                      = &ml->masks;
  PetscReal value[TS_RMPRK_MAX_LEVELS] = {0};

  PetscFunctionBegin;
  if (masks->work) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt l = ml->levels.nlevels - 1; l > 0; l--) {
    value[l] = 1;
    PetscCall(Fill(ts, &ml->schedule, PETSC_FALSE, value, &masks->level[l]));
    PetscCall(Fill(ts, &ml->schedule, PETSC_TRUE, value, &masks->pace[l]));
  }
  for (PetscInt l = 0; l < ml->levels.nlevels; l++) value[l] = 1 / (PetscReal)ml->levels.substeps[l];
  PetscCall(Fill(ts, &ml->schedule, PETSC_FALSE, value, &masks->substep));
  PetscCall(Fill(ts, &ml->schedule, PETSC_TRUE, value, &masks->share));
  PetscCall(VecDuplicate(ts->vec_sol, &masks->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKMasksReset(Masks *masks)
{
  PetscFunctionBegin;
  for (int l = 0; l < TS_RMPRK_MAX_LEVELS; l++) {
    PetscCall(VecDestroy(&masks->level[l]));
    PetscCall(VecDestroy(&masks->pace[l]));
  }
  PetscCall(VecDestroy(&masks->substep));
  PetscCall(VecDestroy(&masks->share));
  PetscCall(VecDestroy(&masks->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* to = from where the mask is 1, or everywhere without one. Nothing is rounded. */
static PetscErrorCode Select(const Masks *masks, Vec mask, Vec from, Vec to)
{
  PetscFunctionBegin;
  if (!mask) PetscCall(VecCopy(from, to));
  else {
    PetscCall(VecPointwiseMult(masks->work, mask, to));
    PetscCall(VecAXPY(to, -1, masks->work));
    PetscCall(VecPointwiseMult(masks->work, mask, from));
    PetscCall(VecAXPY(to, 1, masks->work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKMasksCopyActive(const Masks *masks, PetscInt pace, Vec from, Vec to)
{
  return Select(masks, masks->pace[pace], from, to);
}

/* The second stage is formed again before it is read, so it serves as room. */
PetscErrorCode MPRKMasksRestart(const Multilevel *ml, PetscInt level, Vec old)
{
  PetscFunctionBegin;
  if (level) PetscCall(VecWAXPY(ml->Y[1], 1, ml->D, old));
  else PetscCall(VecZeroEntries(ml->D));
  PetscCall(Select(&ml->masks, ml->masks.level[level], level ? ml->Y[1] : old, ml->Y[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each point's latest slopes are in lastslope, so the second stage comes out as it was at a point that is not active. */
PetscErrorCode MPRKMasksAdvance(const Multilevel *ml, int stage, PetscInt pace, PetscReal h)
{
  const Masks *masks = &ml->masks;

  PetscFunctionBegin;
  PetscCall(VecPointwiseMult(masks->work, masks->share, ml->lastslope[stage]));
  if (pace) PetscCall(VecPointwiseMult(masks->work, masks->pace[pace], masks->work));
  PetscCall(VecAXPY(ml->D, h / 2, masks->work));
  if (stage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecPointwiseMult(masks->work, masks->substep, ml->lastslope[0]));
  PetscCall(VecWAXPY(ml->Y[1], h, masks->work, ml->Y[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
