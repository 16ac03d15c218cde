/* TSRLMM's history in a binary file. The latest state is the solution. The slopes are left out, and are evaluated again. */
#include "methods/lmm/lmm.h"

#define POINT_KEY "lmm point %" PetscInt_FMT
#define STATE_KEY "lmm state %" PetscInt_FMT

PetscErrorCode LMMSaveHistory(const RelaxRun *run, void *data, PetscViewer viewer)
{
  const LMM *lmm = (const LMM *)data;
  PetscBool  continues;

  PetscFunctionBegin;
  PetscCall(LMMHistoryContinues(run->ts, lmm, &continues));
  if (!continues) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsWriteInts(viewer, "lmm points", 1, &lmm->n));
  PetscCall(RecordsWriteBool(viewer, "lmm relaxed", (PetscBool)(lmm->state != 0)));
  for (PetscInt j = 0; j < lmm->n; j++) {
    const LMMPoint *point     = &lmm->point[j];
    const PetscReal numbers[] = {point->time, point->size, point->change, point->gamma_fixed, point->production, point->hasproduction ? 1 : 0};
    char            key[32];

    PetscCall(PetscSNPrintf(key, sizeof(key), POINT_KEY, j));
    PetscCall(RecordsWriteReals(viewer, key, PETSC_STATIC_ARRAY_LENGTH(numbers), numbers));
    PetscCall(PetscSNPrintf(key, sizeof(key), STATE_KEY, j));
    if (j) PetscCall(RecordsWriteVec(viewer, key, point->U));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadPoint(Records records, PetscInt j, LMMPoint *point)
{
  PetscReal x[6];
  char      key[32];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(key, sizeof(key), POINT_KEY, j));
  PetscCall(RecordsGetReals(records, key, PETSC_STATIC_ARRAY_LENGTH(x), x));
  PetscCall(PetscSNPrintf(key, sizeof(key), STATE_KEY, j));
  if (j) PetscCall(RecordsGetVec(records, key, point->U));
  *point = (LMMPoint){
    .time = x[0], .size = x[1], .change = x[2], .gamma_fixed = x[3], .production = x[4], .hasproduction = (PetscBool)(x[5] != 0), .U = point->U, .F = point->F};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A load finds the history that a restart has just made. It extends that, unless it has the user's starting values, or the entropy is another. */
PetscErrorCode LMMLoadHistory(const RelaxRun *run, void *data, Records records)
{
  LMM      *lmm = (LMM *)data;
  PetscInt  n;
  PetscBool relaxed;

  PetscFunctionBegin;
  if (lmm->n != 1 || !RecordsHave(records, "lmm points")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsGetInts(records, "lmm points", 1, &n));
  PetscCall(RecordsGetBool(records, "lmm relaxed", &relaxed));
  PetscCheck(n >= 1 && n <= lmm->method->k + 1, PetscObjectComm((PetscObject)run->ts), PETSC_ERR_FILE_UNEXPECTED,
             "The file is damaged: %s cannot have a history of %" PetscInt_FMT " points", lmm->method->name, n);
  if (lmm->state && !(relaxed && RelaxBalanceIsKnown(run))) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < n; j++) PetscCall(LoadPoint(records, j, &lmm->point[j]));
  lmm->n       = n;
  lmm->changed = run->solutionchanged;
  PetscFunctionReturn(PETSC_SUCCESS);
}
