/* TSRLMM's part of a binary file. The slopes are left out, and are evaluated again. */
#include "rlmm.h"

PetscErrorCode TSRLMMArchiveSettings(TS ts, PETSC_UNUSED Relax relax, RelaxArchive archive)
{
  LMM        *lmm       = (LMM *)ts->data;
  LMMSettings settings  = *lmm->settings;
  const char *name      = settings.method->name;
  PetscInt    oldvalues = settings.oldvalues;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveString(archive, "lmm type", &name));
  PetscCall(TSRelaxArchiveChoice(archive, "lmm old values", TS_RLMM_OLD_VALUES_WEIGHTS + 1, TSRLMMOldValuesNames, &oldvalues));
  PetscCall(TSRelaxArchiveInts(archive, "lmm old count", 1, &settings.m));
  PetscCall(TSRelaxArchiveReals(archive, "lmm old weights", LMM_MAX_STEPS, settings.nu));
  PetscCall(TSRelaxArchiveBool(archive, "lmm fixed", &settings.fixed));
  PetscCall(TSRelaxArchiveInts(archive, "lmm starting steps", 1, &lmm->startingsteps));
  if (!TSRelaxArchiveLoading(archive)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRLMMSetType(ts, name));
  PetscCall(TSRLMMSetOldWeights(ts, settings.m, settings.nu));
  PetscCall(TSRLMMSetOldValues(ts, (TSRLMMOldValues)oldvalues));
  PetscCall(TSRLMMSetFixedCoefficients(ts, settings.fixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The latest point's state is the solution. */
static PetscErrorCode ArchivePoint(RelaxArchive archive, PetscInt j, LMMPoint *point)
{
  PetscReal numbers[] = {point->time, point->size, point->change, point->speed, point->production, point->measured ? 1 : 0};
  char      key[32];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(key, sizeof(key), "lmm point %" PetscInt_FMT, j));
  PetscCall(TSRelaxArchiveReals(archive, key, 6, numbers));
  PetscCall(PetscSNPrintf(key, sizeof(key), "lmm state %" PetscInt_FMT, j));
  if (j) PetscCall(TSRelaxArchiveVec(archive, key, point->U));
  if (TSRelaxArchiveLoading(archive))
    *point = (LMMPoint){.time       = numbers[0],
                        .size       = numbers[1],
                        .change     = numbers[2],
                        .speed      = numbers[3],
                        .production = numbers[4],
                        .measured   = (PetscBool)(numbers[5] != 0),
                        .U          = point->U,
                        .F          = point->F};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A load finds the history that a restart has just made, and extends it unless that has the user's starting values, or the entropy is another. */
PetscErrorCode TSRLMMArchiveHistory(TS ts, Relax relax, RelaxArchive archive)
{
  LMM      *lmm = (LMM *)ts->data;
  PetscInt  n   = lmm->n;
  PetscBool continues, relaxed = (PetscBool)(lmm->generation != 0);

  PetscFunctionBegin;
  if (TSRelaxArchiveLoading(archive)) continues = (PetscBool)(n == 1 && TSRelaxArchiveLength(archive, "lmm points") >= 0);
  else PetscCall(TSRLMMHistoryContinues(ts, lmm, PETSC_TRUE, &continues));
  if (!continues) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxArchiveInts(archive, "lmm points", 1, &n));
  PetscCall(TSRelaxArchiveBool(archive, "lmm relaxed", &relaxed));
  PetscCheck(n >= 1 && n <= lmm->method->k + 1, PetscObjectComm((PetscObject)ts), PETSC_ERR_FILE_UNEXPECTED,
             "The file is damaged: %s cannot have a history of %" PetscInt_FMT " points", lmm->method->name, n);
  if (TSRelaxArchiveLoading(archive) && lmm->generation && !(relaxed && relax->last.generation)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < n; j++) PetscCall(ArchivePoint(archive, j, &lmm->point[j]));
  lmm->n = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}
