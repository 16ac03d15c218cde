/* The tables of the relaxed types, and of the settings that all of them have. */
#include "interface/choices.h"
#include "methods/methods.h"

static const RelaxType Types[] = {
  {TSRRK, &RelaxMethodRK, NULL},           {TSRARKIMEX, &RelaxMethodARKIMEX, NULL}, {TSRMPRK, &RelaxMethodMPRK, &SettingsMPRK},
  {TSRLMM, &RelaxMethodLMM, &SettingsLMM}, {TSRELAX, &RelaxMethodGeneric, NULL},
};

/* In the order of -ts_view */
const Settings *const CommonSettings[] = {&SettingsStep,
                                          &SettingsEntropy,
                                          &SettingsInvariants,
                                          &SettingsLocal,
                                          &SettingsSensitivity,
                                          &SettingsSlope,
                                          &SettingsFused,
                                          &SettingsMonitor,
                                          &SettingsSummary,
                                          &SettingsResults,
                                          NULL};

static const RelaxType *FindByName(const char name[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Types); i++)
    if (!strcmp(name, Types[i].name)) return &Types[i];
  return NULL;
}

/* An r before the name of any type is short for TSRELAX over it, unless that name is taken. */
static PetscErrorCode RegisterShortForms(void)
{
  const char **names;
  int          n;

  PetscFunctionBegin;
  PetscCall(PetscFunctionListGet(TSList, &names, &n));
  for (int i = 0; i < n && names[i]; i++) {
    char name[BASE_NAME_LENGTH];
    PetscErrorCode (*base)(TS), (*taken)(TS);

    PetscCall(PetscSNPrintf(name, sizeof(name), "r%s", names[i]));
    PetscCall(PetscFunctionListFind(TSList, names[i], &base));
    PetscCall(PetscFunctionListFind(TSList, name, &taken));
    if (base != TSCreate_Relaxed && !taken) PetscCall(TSRegister(name, TSCreate_Relaxed));
  }
  PetscCall(PetscFree(names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TypesRegisterAll(void)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Types); i++) PetscCall(TSRegister(Types[i].name, TSCreate_Relaxed));
  PetscCall(RegisterShortForms());
  PetscFunctionReturn(PETSC_SUCCESS);
}

TSType TypesShortFormBase(TS ts)
{
  const char *name             = ((PetscObject)ts)->type_name;
  PetscErrorCode (*create)(TS) = NULL;

  if (!name || name[0] != 'r' || FindByName(name) || PetscFunctionListFind(TSList, name, &create)) return NULL;
  return create == TSCreate_Relaxed ? name + 1 : NULL;
}

/* TSRELAX over a base that has a relaxed type of its own is that type. */
PetscErrorCode TypesFind(TS ts, const RelaxType **type, TSType *base)
{
  const char *name = ((PetscObject)ts)->type_name;

  PetscFunctionBegin;
  *base = TypesShortFormBase(ts);
  *type = FindByName(*base ? TSRELAX : name);
  PetscCheck(*type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "%s is not a relaxed type", name);
  if ((*type)->method != &RelaxMethodGeneric) {
    *base = (*type)->method->base;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(*base ? GenericCheckBase(ts, *base) : GenericChooseBase(ts, base));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Types); i++)
    if (Types[i].method->base && !strcmp(*base, Types[i].method->base)) *type = &Types[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}
