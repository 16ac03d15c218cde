/* Adds the relaxed types to PETSc, for an application that links to the library and for one that loads it. */
#include "impls/impls.h"

PetscLogEvent TSRELAX_Estimate, TSRELAX_Gamma, TSRELAX_Update;

static PetscBool Initialized;

/*@
  TSRelaxFinalizePackage - Frees what `TSRelaxInitializePackage()` made. `PetscFinalize()` calls it.

  Not Collective
@*/
PetscErrorCode TSRelaxFinalizePackage(void)
{
  PetscFunctionBegin;
  PetscCall(PetscFunctionListDestroy(&TSRelaxEntropyList));
  PetscCall(TSRelaxForgetCitations());
  Initialized = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxInitializePackage - Makes the relaxed types known to `TSSetType()` and -ts_type

  Not Collective

  Note:
  Call it after `PetscInitialize()`. A second call does nothing, and so does one after -dll_append has loaded the library.
@*/
PetscErrorCode TSRelaxInitializePackage(void)
{
  PetscFunctionBegin;
  if (Initialized) PetscFunctionReturn(PETSC_SUCCESS);
  Initialized = PETSC_TRUE;
  PetscCall(TSInitializePackage());
  PetscCall(TSRegister(TSRRK, TSCreate_RRK));
  PetscCall(TSRegister(TSRARKIMEX, TSCreate_RARKIMEX));
  PetscCall(TSRegister(TSRMPRK, TSCreate_RMPRK));
  PetscCall(TSRegister(TSRLMM, TSCreate_RLMM));
  PetscCall(TSRegister(TSRELAX, TSCreate_Relax));
  PetscCall(TSRelaxEntropyRegisterAll());
  PetscCall(PetscLogEventRegister("TSRelaxEstimate", TS_CLASSID, &TSRELAX_Estimate));
  PetscCall(PetscLogEventRegister("TSRelaxGamma", TS_CLASSID, &TSRELAX_Gamma));
  PetscCall(PetscLogEventRegister("TSRelaxUpdate", TS_CLASSID, &TSRELAX_Update));
  PetscCall(PetscRegisterFinalize(TSRelaxFinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What -dll_append calls. PETSc makes the name from that of the file. */
PETSCRELAX_EXTERN PetscErrorCode PetscDLLibraryRegister_petscrelax(void);
PetscErrorCode                   PetscDLLibraryRegister_petscrelax(void)
{
  return TSRelaxInitializePackage();
}
