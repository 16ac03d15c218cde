/* The settings of PETSc's own types in a saved TS. PETSc saves none of them. */
#include "relax/relax.h"

/* The type's functions are found by name, as not every version of PETSc has every type. */
static const struct {
  const char *base, *getter, *setter;
} Tableaux[] = {
  {"rk", "TSRKGetType_C", "TSRKSetType_C"},
  {"arkimex", "TSARKIMEXGetType_C", "TSARKIMEXSetType_C"},
  {"dirk", "TSDIRKGetType_C", "TSDIRKSetType_C"},
  {"mprk", "TSMPRKGetType_C", "TSMPRKSetType_C"},
  {"rosw", "TSRosWGetType_C", "TSRosWSetType_C"},
  {"ssp", "TSSSPGetType_C", "TSSSPSetType_C"},
  {"irk", "TSIRKGetType_C", "TSIRKSetType_C"},
  {"glee", "TSGLEEGetType_C", "TSGLEESetType_C"},
  {"basicsymplectic", "TSBasicSymplecticGetType_C", "TSBasicSymplecticSetType_C"},
};

static const struct {
  const char *base, *key;
  PetscErrorCode (*get)(TS, PetscInt *);
  PetscErrorCode (*set)(TS, PetscInt);
} Counts[] = {
  {TSSSP, "base stages", TSSSPGetNumStages, TSSSPSetNumStages},
  {TSIRK, "base stages", TSIRKGetNumStages, TSIRKSetNumStages},
  {TSBDF, "base bdf order", TSBDFGetOrder, TSBDFSetOrder},
};

static const struct {
  const char *base, *key;
  PetscErrorCode (*get)(TS, PetscBool *);
  PetscErrorCode (*set)(TS, PetscBool);
} Switches[] = {
  {TSRK, "base multirate", TSRKGetMultirate, TSRKSetMultirate},
  {TSARKIMEX, "base fully implicit", TSARKIMEXGetFullyImplicit, TSARKIMEXSetFullyImplicit},
  {TSTHETA, "base endpoint", TSThetaGetEndpoint, TSThetaSetEndpoint},
};

static PetscErrorCode ArchiveTableau(TS ts, RelaxArchive archive, const char getter[], const char setter[])
{
  const char *name = NULL;

  PetscFunctionBegin;
  if (!TSRelaxArchiveLoading(archive)) PetscTryMethod(ts, getter, (TS, const char **), (ts, &name));
  if (!name) name = "";
  PetscCall(TSRelaxArchiveString(archive, "base tableau", &name));
  if (TSRelaxArchiveLoading(archive) && name[0]) PetscUseMethod(ts, setter, (TS, const char *), (ts, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ArchiveParameters(TS ts, const char base[], RelaxArchive archive)
{
  const PetscBool loading = TSRelaxArchiveLoading(archive);
  PetscReal       p[4];

  PetscFunctionBegin;
  if (!strcmp(base, TSTHETA)) {
    PetscCall(TSThetaGetTheta(ts, p));
    PetscCall(TSRelaxArchiveReals(archive, "base parameters", 1, p));
    if (loading) PetscCall(TSThetaSetTheta(ts, p[0]));
  } else if (!strcmp(base, TSALPHA)) {
    PetscCall(TSAlphaGetParams(ts, p, p + 1, p + 2));
    PetscCall(TSRelaxArchiveReals(archive, "base parameters", 3, p));
    if (loading) PetscCall(TSAlphaSetParams(ts, p[0], p[1], p[2]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ArchiveCounts(TS ts, const char base[], RelaxArchive archive)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Counts); i++) {
    PetscInt before, value;

    if (strcmp(base, Counts[i].base) != 0) continue;
    PetscCall(Counts[i].get(ts, &before));
    value = before;
    PetscCall(TSRelaxArchiveInts(archive, Counts[i].key, 1, &value));
    if (value != before) PetscCall(Counts[i].set(ts, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxArchiveBase(TS ts, const char base[], RelaxArchive archive)
{
  PetscFunctionBegin;
  PetscCall(ArchiveCounts(ts, base, archive));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Switches); i++) {
    PetscBool before, value;

    if (strcmp(base, Switches[i].base) != 0) continue;
    PetscCall(Switches[i].get(ts, &before));
    value = before;
    PetscCall(TSRelaxArchiveBool(archive, Switches[i].key, &value));
    if (value != before) PetscCall(Switches[i].set(ts, value));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Tableaux); i++)
    if (!strcmp(base, Tableaux[i].base)) PetscCall(ArchiveTableau(ts, archive, Tableaux[i].getter, Tableaux[i].setter));
  /* TSIRK needs its number of stages before the tableau, and TSSSP forgets it there. */
  if (TSRelaxArchiveLoading(archive)) PetscCall(ArchiveCounts(ts, base, archive));
  PetscCall(ArchiveParameters(ts, base, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}
