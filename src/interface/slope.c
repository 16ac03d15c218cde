/* The options and the view of the solver for the mass matrix. */
#include "interface/host.h"

/* A solver that is not made here reads its options when it is first needed. */
static PetscErrorCode SetFromOptions_Slope(TS ts, PETSC_UNUSED TSRelaxOptionItems PetscOptionsObject)
{
  PetscBool ifunction = PETSC_FALSE;
  KSP       ksp;

  PetscFunctionBegin;
  if (ts->dm) PetscCall(RelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(MassGetKSP(ts, PETSC_FALSE, &ksp));
  PetscCall(ksp ? KSPSetFromOptions(ksp) : MassGetKSP(ts, ifunction, &ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View_Slope(TS ts, PetscViewer viewer)
{
  PetscBool used = PETSC_FALSE;
  KSP       ksp;

  PetscFunctionBegin;
  PetscCall(MassGetKSP(ts, PETSC_FALSE, &ksp));
  if (ksp) PetscCall(KSPGetOperatorsSet(ksp, &used, NULL));
  if (!used) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  Solver for the mass matrix:\n"));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(KSPView(ksp, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsSlope = {.setfromoptions = SetFromOptions_Slope, .view = View_Slope};
