/* SNES has no getter for its domain error in every version, and no way to clear it. Evaluating its own function would overwrite the base's slopes. */
#include "petsc/domain.h"
#include "petsc/stagecalls.h"
#include <petsc/private/kspimpl.h>
#include <petsc/private/snesimpl.h>

PetscErrorCode SolverGetBounds(TS ts, Vec *lower, Vec *upper)
{
  const PetscBool bounded = (PetscBool)(SolverIsUsed(ts) && ts->snes->xl && ts->snes->xu);

  *lower = bounded ? ts->snes->xl : NULL;
  *upper = bounded ? ts->snes->xu : NULL;
  return PETSC_SUCCESS;
}

PetscErrorCode SolverFindsDomainError(TS ts, PetscBool imex, PetscReal t, Vec X, Vec zero, Vec residual, PetscBool *error)
{
  PetscBool        implicit = (PetscBool)!imex; /* the RHS function is part of what the solver sees */
  TSIFunctionFn   *ifunction;
  TSRHSFunctionFn *rhs;

  PetscFunctionBegin;
  *error = PETSC_FALSE;
  PetscTryMethod(ts, "TSARKIMEXGetFullyImplicit_C", (TS, PetscBool *), (ts, &implicit));
  PetscCall(DMTSGetIFunction(ts->dm, &ifunction, NULL));
  PetscCall(DMTSGetRHSFunction(ts->dm, &rhs, NULL));
  if (!ifunction && !(implicit && rhs)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StageCallsGetTime(ts, &t));
  (void)TakeDomainError(ts);
  PetscCall(VecZeroEntries(zero));
  PetscCall(TSComputeIFunction(ts, t, X, zero, residual, (PetscBool)!implicit));
  *error = TakeDomainError(ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A complete factorisation never looks at the tolerance, and an iteration can be one in effect, as with ILU on a banded matrix. Either counts as leaving
   half the digits, which allows for the matrix's condition. */
static PetscErrorCode LinearTolerances(KSP ksp, PetscReal *absolute, PetscReal *relative)
{
  PetscBool direct;

  PetscFunctionBegin;
  PetscCall(KSPGetTolerances(ksp, relative, absolute, NULL, NULL));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &direct));
  if (direct) PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp->pc, &direct, PCLU, PCCHOLESKY, ""));
  else direct = (PetscBool)(ksp->normtype != KSP_NORM_NONE && ksp->rnorm < PETSC_SQRT_MACHINE_EPSILON * ksp->rnorm0);
  if (direct) *relative = PetscMin(*relative, PETSC_SQRT_MACHINE_EPSILON);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A linear problem is solved as well as its one linear solve is. */
PetscErrorCode SolverGetTolerances(TS ts, PetscReal *absolute, PetscReal *relative)
{
  PetscBool linear;

  PetscFunctionBegin;
  *absolute = *relative = 0;
  if (!SolverIsUsed(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)ts->snes, SNESKSPONLY, &linear));
  if (linear && ts->snes->ksp) PetscCall(LinearTolerances(ts->snes->ksp, absolute, relative));
  else PetscCall(SNESGetTolerances(ts->snes, absolute, relative, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
