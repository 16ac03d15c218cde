/* Adds the relaxed types to PETSc, for an application that links to the library and for one that loads it. */
#include "interface/host.h"
#include "io/citations.h"
#include "petsc/basesettings.h"

static PetscBool Initialized;

/* The size of "int", "real" or "scalar" in the PETSc that is running, or 0. Its PetscBool may be wider than ours. */
static size_t RunningSize(const char name[])
{
  int           found = 0;
  PetscDataType type  = PETSC_DATATYPE_UNKNOWN;
  size_t        size  = 0;

  if (PetscDataTypeFromString(name, &type, (PetscBool *)&found) || type == PETSC_DATATYPE_UNKNOWN || PetscDataTypeGetSize(type, &size)) return 0;
  return size;
}

static void Describe(char text[], size_t length, int major, int minor, size_t index, size_t real, size_t scalar)
{
  (void)snprintf(text, length, "PETSc %d.%d with %s scalars of %d-bit precision and %d-bit indices", major, minor, scalar > real ? "complex" : "real",
                 (int)(8 * real), (int)(8 * index));
}

/* Loading this library brings in the PETSc that it was built for. If the application has another, our calls reach that one and misread its objects,
   or, where it is private to a module as under Python, they reach ours, which nobody has initialised.
   Even the call stack of a debug build may differ, so nothing here uses PetscFunctionBegin or PetscCall(). */
static PetscErrorCode CheckRunningPETSc(void)
{
  union {
    PetscInt index;
    int32_t  narrow;
    int64_t  wide;
  } major = {.wide = 0}, minor = {.wide = 0};
  char   built[128], running[128];
  size_t index;

  Describe(built, sizeof(built), PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, sizeof(PetscInt), sizeof(PetscReal), sizeof(PetscScalar));
  if (PETSC_COMM_WORLD == MPI_COMM_NULL) { /* and so PetscError() would be silent */
    (void)fprintf(stderr,
                  "petscrelax was built for %s, which is not initialised. Call PetscInitialize() first; if the application has, it uses another PETSc, so "
                  "rebuild petscrelax with the application's PETSC_DIR and PETSC_ARCH\n",
                  built);
    return PETSC_ERR_ORDER;
  }
  index = RunningSize("int");
  (void)PetscGetVersionNumber(&major.index, &minor.index, NULL, NULL);
  Describe(running, sizeof(running), index == 8 ? (int)major.wide : major.narrow, index == 8 ? (int)minor.wide : minor.narrow, index, RunningSize("real"),
           RunningSize("scalar"));
  PetscCheck(!strcmp(built, running), PETSC_COMM_WORLD, PETSC_ERR_LIB,
             "petscrelax was built for %s, but the application runs %s. Rebuild petscrelax with the application's PETSC_DIR and PETSC_ARCH", built, running);
  return PETSC_SUCCESS;
}

/*@
  TSRelaxFinalizePackage - Frees what `TSRelaxInitializePackage()` made

  Not Collective

  Level: developer

  Note:
  `PetscFinalize()` calls it.

.seealso: `TSRelaxInitializePackage()`, `PetscFinalize()`
@*/
PetscErrorCode TSRelaxFinalizePackage(void)
{
  PetscFunctionBegin;
  PetscCall(PetscFunctionListDestroy(&TSRelaxEntropyList));
  PetscCall(CitationsForget());
  Initialized = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxInitializePackage - Makes the relaxed types known to `TSSetType()` and -ts_type

  Not Collective

  Level: beginner

  Note:
  Call it after `PetscInitialize()`. A second call does nothing, and so does one after -dll_append has loaded the library.
  It is an error if the application runs another version, scalar type or index size of PETSc than the library was built for.

.seealso: `TSRRK`, `TSRARKIMEX`, `TSRMPRK`, `TSRLMM`, `TSRELAX`, `TSRelaxFinalizePackage()`
@*/
PetscErrorCode TSRelaxInitializePackage(void)
{
  PetscErrorCode ierr;

  if (Initialized) return PETSC_SUCCESS;
  ierr = CheckRunningPETSc();
  if (ierr) return ierr;
  PetscFunctionBegin;
  Initialized = PETSC_TRUE;
  PetscCall(TSInitializePackage());
  PetscCall(BaseSettingsWatchTypes());
  PetscCall(TypesRegisterAll());
  PetscCall(EntropyRegisterAll());
  PetscCall(PetscLogEventRegister("TSRelaxEstimate", TS_CLASSID, &TSRELAX_Estimate));
  PetscCall(PetscLogEventRegister("TSRelaxGamma", TS_CLASSID, &TSRELAX_Gamma));
  PetscCall(PetscLogEventRegister("TSRelaxUpdate", TS_CLASSID, &TSRELAX_Update));
  PetscCall(PetscRegisterFinalize(TSRelaxFinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What -dll_append calls. PETSc makes the name from that of the file.
   If the application is linked to another copy of the library, its calls go there, so the types must come from there too. */
PETSCRELAX_EXTERN PetscErrorCode PetscDLLibraryRegister_petscrelax(void);
PetscErrorCode                   PetscDLLibraryRegister_petscrelax(void)
{
  PetscErrorCode (*initialize)(void) = NULL;
  PetscErrorCode ierr                = CheckRunningPETSc();

  if (!ierr) ierr = PetscDLSym(NULL, "TSRelaxInitializePackage", (void **)&initialize);
  if (ierr) return ierr;
  return initialize ? initialize() : TSRelaxInitializePackage();
}
