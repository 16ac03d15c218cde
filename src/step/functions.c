/* Which functions the user has given, and whether they are those of the last step. */
#include "step/context.h"

PetscErrorCode RelaxHasFunctions(TS ts, PetscBool *rhs, PetscBool *ifunction)
{
  TSRHSFunctionFn *f;
  TSIFunctionFn   *G;
  DM               dm;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMTSGetRHSFunction(dm, &f, NULL));
  PetscCall(DMTSGetIFunction(dm, &G, NULL));
  if (rhs) *rhs = (PetscBool)(f != NULL);
  if (ifunction) *ifunction = (PetscBool)(G != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a method has carried over belongs to the old functions, so new ones restart it. A new context alone may hold the same equations. It restarts only
   TSRRK and TSRLMM, which lose no order by that. */
PetscErrorCode RelaxReviewFunctions(Relax relax)
{
  const TS        ts   = relax->run.ts;
  const char     *base = relax->run.base->name;
  const Functions last = relax->functions;
  Functions      *now  = &relax->functions;
  PetscBool       changed;

  PetscFunctionBeginHot;
  PetscCall(DMTSGetRHSFunction(ts->dm, &now->rhs, &now->rhscontext));
  PetscCall(DMTSGetIFunction(ts->dm, &now->ifunction, &now->icontext));
  changed = (PetscBool)(now->rhs != last.rhs || now->ifunction != last.ifunction);
  if (now->rhscontext != last.rhscontext || now->icontext != last.icontext) changed = (PetscBool)(changed || !base[0] || RelaxIsBuiltOn(&relax->run, TSRK));
  if (changed && relax->run.phase != PHASE_FRESH) ts->steprestart = PETSC_TRUE;
  /* These bases look for one only in their set-up. */
  PetscCheck(!now->ifunction || !(RelaxIsBuiltOn(&relax->run, TSRK) || RelaxIsBuiltOn(&relax->run, TSSSP)), PetscObjectComm((PetscObject)ts),
             PETSC_ERR_ARG_INCOMP, "The explicit type %s would ignore the IFunction. Give the equations to TSSetRHSFunction() alone, or use -ts_type rarkimex",
             base);
  PetscFunctionReturn(PETSC_SUCCESS);
}
