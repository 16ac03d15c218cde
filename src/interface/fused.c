/* Whether the fused kernels are used, and their instruction set. */
#include "interface/host.h"
#include "interface/options.h"

const char *const TSRelaxSIMDs[] = {"auto", "generic", "avx2", "avx512", "TSRelaxSIMD", "TS_RELAX_SIMD_", NULL};

/*@
  TSRelaxSetFused - Allows or forbids the one-pass kernels that serve host vectors

  Logically Collective

  Input Parameters:
+ ts    - the `TS` context
- fused - `PETSC_TRUE` to use them where possible, `PETSC_FALSE` to do all the work by `Vec` operations

  Options Database Key:
. -ts_relax_fused <true> - use one-pass kernels on host vectors; false uses `Vec` operations alone

  Level: advanced

  Note:
  Both ways give the same answer to rounding.

.seealso: `TSRelaxGetFused()`, `TSRelaxSetSIMD()`
@*/
PetscErrorCode TSRelaxSetFused(TS ts, PetscBool fused)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, fused, 2);
  if (fused == relax->space.allowfused) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < relax->nfunctionals; k++) PetscCall(FunctionalReset(relax->functional[k]));
  relax->space.allowfused = fused;
  relax->space.ready      = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetFused - Gets whether the one-pass kernels are allowed

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. fused - `PETSC_TRUE` if they are allowed; `TSView()` shows whether they are in use

  Level: advanced

.seealso: `TSRelaxSetFused()`
@*/
PetscErrorCode TSRelaxGetFused(TS ts, PetscBool *fused)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(fused, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *fused = relax->space.allowfused;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetSIMD - Chooses the instruction set of the fused kernels

  Collective

  Input Parameters:
+ ts   - the `TS` context
- simd - the instruction set

  Options Database Key:
. -ts_relax_simd <auto,generic,avx2,avx512> - the instruction set of the one-pass kernels

  Level: advanced

  Note:
  Each set adds in another order. Name one to get the same rounding on different processors. One that a rank's processor lacks is an error.

.seealso: `TSRelaxSIMD`, `TSRelaxGetSIMD()`, `TSRelaxSetFused()`
@*/
PetscErrorCode TSRelaxSetSIMD(TS ts, TSRelaxSIMD simd)
{
  const Kernels *kernels = TSRelaxKernelsFind(simd);
  PetscBool      found;
  Relax          relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, simd, 2);
  PetscCheck((unsigned)simd <= TS_RELAX_SIMD_AVX512, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxSIMD", (int)simd);
  if (simd == relax->space.simd) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), (PetscBool)(kernels != NULL), &found));
  PetscCheck(found, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP_SYS,
             "The instruction set %s is not available on every rank. Use -ts_relax_simd auto or generic", TSRelaxSIMDs[simd]);
  relax->space.simd    = simd;
  relax->space.kernels = kernels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetSIMD - Gets the instruction set of the fused kernels

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. simd - the set as it was chosen, which may be `TS_RELAX_SIMD_AUTO`; `TSView()` shows the one in use

  Level: advanced

.seealso: `TSRelaxSIMD`, `TSRelaxSetSIMD()`
@*/
PetscErrorCode TSRelaxGetSIMD(TS ts, TSRelaxSIMD *simd)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(simd, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *simd = relax->space.simd;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  Relax     relax;
  PetscInt  choice;
  PetscBool fused;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  fused = relax->space.allowfused;
  PetscCall(PetscOptionsBool("-ts_relax_fused", "Use one-pass kernels on host vectors", "TSRelaxSetFused", fused, &fused, NULL));
  PetscCall(TSRelaxSetFused(ts, fused));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_simd", "Instruction set of the fused kernels", "TSRelaxSetSIMD", TSRelaxSIMDs, relax->space.simd,
                          &choice));
  PetscCall(TSRelaxSetSIMD(ts, (TSRelaxSIMD)choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  Relax       relax;
  Functional  entropy;
  const char *path = "Vec operations";

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  entropy = relax->run.entropy;
  if (entropy->ready && entropy->fused) path = "fused";
  else if (!entropy->ready && relax->space.allowfused) path = "fused where possible";
  PetscCall(PetscViewerASCIIPrintf(viewer, "  path: %s\n", path));
  if (entropy->ready ? relax->space.host : relax->space.allowfused)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  instruction set: %s\n", relax->space.kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The instruction set belongs to the machine, and is not saved. */
static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  PetscBool fused;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetFused(ts, &fused));
  PetscCall(RecordsWriteBool(viewer, "fused", fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  PetscBool fused;

  PetscFunctionBegin;
  PetscCall(RecordsGetBool(records, "fused", &fused));
  PetscCall(TSRelaxSetFused(ts, fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsFused = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
