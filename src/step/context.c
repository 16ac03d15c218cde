/* The life of the driver's state. */
#include "step/context.h"

const char *const TSRelaxEstimates[] = {"auto", "stages", "quadrature", "conserve", "TSRelaxEstimate", "TS_RELAX_ESTIMATE_", NULL};

PetscLogEvent TSRELAX_Estimate, TSRELAX_Gamma, TSRELAX_Update;

PetscErrorCode RelaxCreate(TS ts, Relax *result)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(PetscNew(&relax));
  *result = relax;
  SpaceInitialize(&relax->space);
  PetscCall(FunctionalCreate(ts, &relax->space, &relax->functional[0]));
  relax->nfunctionals = 1;
  relax->goal         = &RelaxGoalBalance;
  relax->run          = (RelaxRun){.relax      = relax,
                                   .ts         = ts,
                                   .space      = &relax->space,
                                   .entropy    = relax->functional[0],
                                   .bounds     = {PetscRealConstant(0.5), PetscRealConstant(1.5)},
                                   .inequality = PETSC_BOOL3_UNKNOWN,
                                   .last.gamma = 1};
  PetscCall(BaseGet(ts, &relax->run.base));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSetGoal(Relax relax, const RelaxGoal *goal, void *data)
{
  PetscFunctionBegin;
  if (relax->goal->reset) PetscCall(relax->goal->reset(relax));
  if (relax->goal->destroy) PetscCall(relax->goal->destroy(relax));
  relax->goal                   = goal;
  relax->goaldata               = data;
  relax->run.needsstages        = goal->needsstages;
  relax->run.last.balance.state = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxReset(Relax relax)
{
  PetscFunctionBegin;
  if (relax->goal->reset) PetscCall(relax->goal->reset(relax));
  PetscCall(RelaxNotify(relax, reset, relax));
  for (PetscInt k = 0; k < relax->nfunctionals; k++) PetscCall(FunctionalReset(relax->functional[k]));
  PetscCall(SpaceReset(&relax->space));
  PetscCall(SlopeSolverReset(&relax->slopes));
  PetscCall(VecDestroy(&relax->old));
  PetscCall(VecDestroy(&relax->integral));
  relax->run.phase              = PHASE_FRESH;
  relax->run.last.balance.state = 0;
  relax->curvature              = (Curvature){.known = PETSC_FALSE};
  relax->nstalled               = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxDestroy(Relax *relax)
{
  PetscFunctionBegin;
  if (!*relax) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RelaxSetGoal(*relax, &RelaxGoalBalance, NULL));
  (*relax)->observer = NULL; /* Its state hangs on the TS, whose list of attachments is being freed. */
  PetscCall(RelaxReset(*relax));
  while ((*relax)->nfunctionals) PetscCall(FunctionalDestroy(&(*relax)->functional[--(*relax)->nfunctionals]));
  PetscCall(PetscFree(*relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TSRelaxEstimate RelaxEstimateInUse(const RelaxRun *run)
{
  if (run->mode == TS_RELAX_MODE_NONE) return TS_RELAX_ESTIMATE_CONSERVE;
  if (run->estimate != TS_RELAX_ESTIMATE_AUTO) return run->estimate;
  if (!run->entropy->hasgradient) return TS_RELAX_ESTIMATE_CONSERVE;
  return run->scheme.stages ? TS_RELAX_ESTIMATE_STAGES : TS_RELAX_ESTIMATE_QUADRATURE;
}

PetscErrorCode RelaxKeepOld(const RelaxRun *run, Candidate *candidate)
{
  const Relax relax = run->relax;

  PetscFunctionBegin;
  candidate->old = TSRelaxSolutionSavedByPETSc(run->ts);
  if (candidate->old) PetscFunctionReturn(PETSC_SUCCESS);
  if (!relax->old) PetscCall(VecDuplicate(candidate->U, &relax->old));
  PetscCall(VecCopy(candidate->U, relax->old));
  candidate->old = relax->old;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSolutionChanged(Relax relax, PetscBool *changed)
{
  const TS         ts = relax->run.ts;
  PetscObjectId    id;
  PetscObjectState state;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)ts->vec_sol, &id));
  PetscCall(PetscObjectStateGet((PetscObject)ts->vec_sol, &state));
  *changed = (PetscBool)(id != relax->run.last.id || state != relax->run.last.state || TSRelaxRestarting(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxNoteSolution(Relax relax)
{
  const PetscObject solution = (PetscObject)relax->run.ts->vec_sol;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId(solution, &relax->run.last.id));
  PetscCall(PetscObjectStateGet(solution, &relax->run.last.state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
