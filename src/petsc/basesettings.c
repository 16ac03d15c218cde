/* Reads and sets them by each type's own functions. */
#include "petsc/basesettings.h"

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

PetscErrorCode BaseSettingsGet(TS ts, const char base[], BaseSettings *settings)
{
  PetscReal *p = settings->parameter;

  PetscFunctionBegin;
  PetscCall(PetscMemzero(settings, sizeof(*settings)));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Counts); i++) {
    if (strcmp(base, Counts[i].base) != 0) continue;
    settings->countname = Counts[i].key;
    PetscCall(Counts[i].get(ts, &settings->count));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Switches); i++) {
    if (strcmp(base, Switches[i].base) != 0) continue;
    settings->switchname = Switches[i].key;
    PetscCall(Switches[i].get(ts, &settings->on));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Tableaux); i++) {
    const char *name = NULL;

    if (strcmp(base, Tableaux[i].base) != 0) continue;
    settings->hastableau = PETSC_TRUE;
    PetscTryMethod(ts, Tableaux[i].getter, (TS, const char **), (ts, &name));
    PetscCall(PetscStrncpy(settings->tableau, name ? name : "", sizeof(settings->tableau)));
  }
  if (!strcmp(base, TSARKIMEX)) PetscCall(TSRelaxARKIMEXIsFastSlow(ts, &settings->fastslow));
  if (!strcmp(base, TSTHETA)) {
    settings->nparameters = 1;
    PetscCall(TSThetaGetTheta(ts, p));
  } else if (!strcmp(base, TSALPHA)) {
    settings->nparameters = 3;
    PetscCall(TSAlphaGetParams(ts, p, p + 1, p + 2));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetCount(TS ts, const char base[], PetscInt count)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Counts); i++) {
    PetscInt before;

    if (strcmp(base, Counts[i].base) != 0) continue;
    PetscCall(Counts[i].get(ts, &before));
    if (count != before) PetscCall(Counts[i].set(ts, count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BaseSettingsSet(TS ts, const char base[], const BaseSettings *settings)
{
  const PetscReal *p = settings->parameter;

  PetscFunctionBegin;
  PetscCall(SetCount(ts, base, settings->count));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Switches); i++) {
    PetscBool before;

    if (strcmp(base, Switches[i].base) != 0) continue;
    PetscCall(Switches[i].get(ts, &before));
    if (settings->on != before) PetscCall(Switches[i].set(ts, settings->on));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Tableaux); i++)
    if (!strcmp(base, Tableaux[i].base) && settings->tableau[0]) PetscUseMethod(ts, Tableaux[i].setter, (TS, const char *), (ts, settings->tableau));
  if (settings->fastslow) PetscUseMethod(ts, "TSARKIMEXSetFastSlowSplit_C", (TS, PetscBool), (ts, PETSC_TRUE));
  /* TSIRK needs its number of stages before the tableau, and TSSSP forgets it there. */
  PetscCall(SetCount(ts, base, settings->count));
  if (!strcmp(base, TSTHETA)) PetscCall(TSThetaSetTheta(ts, p[0]));
  else if (!strcmp(base, TSALPHA)) PetscCall(TSAlphaSetParams(ts, p[0], p[1], p[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
