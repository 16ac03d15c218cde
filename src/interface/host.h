/* What hangs on a TS from the first TSRelaxSet...() to TSDestroy(), whatever its type, and the groups of settings that it has. */
#pragma once

#include "step/context.h"

/* A group of settings in the options database, in -ts_view and in a saved TS. Any op may be NULL. */
typedef struct {
  PetscErrorCode (*setfromoptions)(TS, TSRelaxOptionItems);
  PetscErrorCode (*view)(TS, PetscViewer); /* to an ASCII viewer */
  PetscErrorCode (*save)(TS, PetscViewer);
  PetscErrorCode (*load)(TS, Records); /* runs in TSLoad(), before there is a solution */
  PetscBool viewsbase;                 /* the view calls the base's */
} Settings;

typedef struct {
  TSType             name;
  const RelaxMethod *method;
  const Settings    *settings; /* the type's own, or NULL */
} RelaxType;

typedef struct _n_Monitor *Monitor;

typedef struct {
  Relax            relax;
  const RelaxType *type;    /* whose method is in use; NULL while the TS's type is not a relaxed one */
  Monitor          monitor; /* NULL until one is asked for */

  /* From TSLoad() until they are used */
  Records checkpoint;
  Vec     storedweights; /* in the order of the file */
} Host;

/* host.c */
PETSC_INTERN PetscErrorCode HostGet(TS, Host **);
PETSC_INTERN PetscErrorCode HostGetRelax(TS, Relax *);
/* The constructor of every relaxed type */
PETSC_INTERN PetscErrorCode TSCreate_Relaxed(TS);

/* types.c */
PETSC_INTERN const Settings *const CommonSettings[]; /* those of all types; it ends with NULL */
PETSC_INTERN const Settings        SettingsStep, SettingsEntropy, SettingsFused, SettingsMonitor, SettingsResults, SettingsGeneric, SettingsLMM, SettingsMPRK;
PETSC_INTERN const Settings        SettingsInvariants, SettingsLocal, SettingsSensitivity, SettingsSlope, SettingsSummary;
PETSC_INTERN PetscErrorCode        TypesRegisterAll(void);
/* The method and the base for the name that the TS has */
PETSC_INTERN PetscErrorCode TypesFind(TS, const RelaxType **, TSType *base);

/* sensitivity.c. Puts our ops for sensitivities in the TS's table, once the base's are kept. */
PETSC_INTERN void SensitivityOverride(Relax);

/* checkpoint.c */
PETSC_INTERN PetscErrorCode CheckpointSave(Host *, PetscViewer);
PETSC_INTERN PetscErrorCode CheckpointLoad(Host *, PetscViewer);
PETSC_INTERN PetscErrorCode CheckpointDrop(Host *);

/* entropysettings.c. Lays loaded weights out like U, unless the user has set others since. */
PETSC_INTERN PetscErrorCode EntropyDistributeWeights(Host *, Vec U);

/* entropytypes.c */
PETSC_INTERN PetscFunctionList TSRelaxEntropyList;
PETSC_INTERN PetscErrorCode    EntropyRegisterAll(void);
/* Makes a functional the built-in one of that name. found says whether there is one. */
PETSC_INTERN PetscErrorCode EntropySetBuiltIn(Functional, const char name[], PetscBool *found);

/* summary.c */
PETSC_INTERN PetscErrorCode SummaryFinish(Host *);

/* monitor.c */
PETSC_INTERN const char *const RelaxStatuses[];
PETSC_INTERN PetscErrorCode    MonitorAroundStep(Host *, PetscBool after);
PETSC_INTERN PetscErrorCode    MonitorDestroy(Monitor *);
