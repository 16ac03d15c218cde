/* An application calls TSSetType(TSRK) and TSRKSetType(), and then reads -ts_type rrk. PETSc would drop the tableau with the old type, before the new
   one can ask for it. So the base types note their settings as they are destroyed, and those pass between a plain type and its relaxed one. */
#include "relax/relax.h"

typedef struct {
  RelaxArchive settings;
  int          base;
  PetscBool    relaxed;
} Legacy;

static struct {
  const char *name;
  PetscErrorCode (*create)(TS), (*destroy)(TS); /* PETSc's own */
} Bases[] = {{.name = TSRK}, {.name = TSARKIMEX}, {.name = TSMPRK}, {.name = TSROSW}, {.name = TSSSP}, {.name = TSBDF}, {.name = TSTHETA}, {.name = TSALPHA}};

static PetscErrorCode LegacyDestroy(TSRelaxDestroyArg arg)
{
  Legacy *legacy = (Legacy *)TSRelaxDestroyTarget(arg);

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveDestroy(&legacy->settings));
  PetscCall(PetscFree(legacy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define LEGACY "TSRelaxLegacy"

/* A relaxed type lends the TS the base's name while it calls the base. */
static PetscErrorCode CalledByRelaxedType(TS ts, PetscBool *relaxed)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  *relaxed = (PetscBool)(((PetscObject)ts)->type_name == relax->basename);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(TS ts, int base)
{
  PetscFunctionBegin;
  if (((PetscObject)ts)->refct > 0) { /* the type is changing */
    Legacy *legacy;

    PetscCall(TSRelaxGetAttachment(ts, LEGACY, sizeof(Legacy), LegacyDestroy, NULL, &legacy));
    PetscCall(TSRelaxArchiveDestroy(&legacy->settings));
    PetscCall(TSRelaxArchiveRemember(ts, Bases[base].name, &legacy->settings));
    PetscCall(CalledByRelaxedType(ts, &legacy->relaxed));
    legacy->base = base;
  }
  PetscCall(Bases[base].destroy(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts, int base, PetscErrorCode (*destroy)(TS))
{
  PetscObject attached;
  Legacy     *legacy;
  PetscBool   relaxed = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(Bases[base].create(ts));
  Bases[base].destroy = ts->ops->destroy;
  ts->ops->destroy    = destroy;
  PetscCall(PetscObjectQuery((PetscObject)ts, LEGACY, &attached));
  if (!attached) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxGetAttachment(ts, LEGACY, sizeof(Legacy), LegacyDestroy, NULL, &legacy));
  PetscCall(CalledByRelaxedType(ts, &relaxed));
  if (legacy->settings && legacy->base == base && legacy->relaxed != relaxed) PetscCall(TSRelaxArchiveBase(ts, Bases[base].name, legacy->settings));
  PetscCall(TSRelaxArchiveDestroy(&legacy->settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define WRAP(base) \
  static PetscErrorCode Destroy##base(TS ts) \
  { \
    return Destroy(ts, base); \
  } \
  static PetscErrorCode Create##base(TS ts) \
  { \
    return Create(ts, base, Destroy##base); \
  }
WRAP(0)
WRAP(1)
WRAP(2)
WRAP(3)
WRAP(4)
WRAP(5)
WRAP(6)
WRAP(7)

/* Puts the wrappers in place of PETSc's constructors. A change between two plain types behaves as before. */
PetscErrorCode TSRelaxWatchBases(void)
{
  static PetscErrorCode (*const wrappers[PETSC_STATIC_ARRAY_LENGTH(Bases)])(TS) = {Create0, Create1, Create2, Create3, Create4, Create5, Create6, Create7};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Bases); i++) {
    PetscErrorCode (*create)(TS);

    PetscCall(PetscFunctionListFind(TSList, Bases[i].name, &create));
    if (!create || create == wrappers[i]) continue;
    Bases[i].create = create;
    PetscCall(TSRegister(Bases[i].name, wrappers[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
