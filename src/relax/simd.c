/* The instruction set of the fused kernels. */
#include "relax/relax.h"

const char *const TSRelaxSIMDs[] = {"auto", "generic", "avx2", "avx512", "TSRelaxSIMD", "TS_RELAX_SIMD_", NULL};

/*@
  TSRelaxSetSIMD - Chooses the instruction set of the fused kernels

  Collective

  Options Database Key:
. -ts_relax_simd <auto,generic,avx2,avx512> - the instruction set

  Note:
  Each set adds in another order. Name one to get the same rounding on different processors. One that a rank's processor lacks is an error.

.seealso: `TSRelaxSIMD`, `TSRelaxGetSIMD()`, `TSRelaxSetFused()`
@*/
PetscErrorCode TSRelaxSetSIMD(TS ts, TSRelaxSIMD simd)
{
  const EntropyKernels *kernels = TSRelaxKernelsFind(simd);
  int                   found   = kernels != NULL;
  Relax                 relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, simd, 2);
  PetscCheck((unsigned)simd <= TS_RELAX_SIMD_AVX512, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxSIMD", (int)simd);
  if (simd == relax->entropy.simd) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)ts)));
  PetscCheck(found, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP_SYS,
             "The instruction set %s is not available on every rank. Use -ts_relax_simd auto or generic", TSRelaxSIMDs[simd]);
  relax->entropy.simd    = simd;
  relax->entropy.kernels = kernels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetSIMD - Gets what `TSRelaxSetSIMD()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetSIMD(TS ts, TSRelaxSIMD *simd)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(simd, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *simd = relax->entropy.simd;
  PetscFunctionReturn(PETSC_SUCCESS);
}
