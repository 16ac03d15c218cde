/* One stage: the user's callbacks, and the implicit equation that the TS's SNES solves. */
#include "methods/lmm/lmm.h"
#include "step/slope.h"

/* A callback finds the stage at Y[index]. */
PetscErrorCode LMMFinishStage(TS ts, PetscReal t, PetscInt index, Vec Y, PetscBool *valid)
{
  Vec stages[LMM_MAX_STAGES] = {Y, Y, Y, Y, Y};

  PetscFunctionBegin;
  PetscCall(TSPostStage(ts, t, index, stages));
  PetscCall(TSAdaptCheckStage(ts->adapt, ts, t, Y, valid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves Y = Z + diagonal F from the guess in Y. F comes from that equation, and so agrees with Y however loose the solver was. */
PetscErrorCode LMMSolveStage(TS ts, LMM *lmm, PetscReal t, PetscReal diagonal, PetscInt index, Vec Y, Vec F, PetscBool *valid)
{
  PetscFunctionBegin;
  lmm->implicit = (ImplicitStage){.t = t, .diagonal = diagonal, .Z = lmm->Z, .slope = F};
  PetscCall(TSPreStage(ts, t));
  PetscCall(StageSolverSolve(ts, &lmm->implicit, Y));
  PetscCall(LMMFinishStage(ts, t, index, Y, valid));
  PetscCall(ImplicitStageSlope(&lmm->implicit, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The production at a solved stage, which uses up Z. Where one evaluation gives the slope, that is taken, so that the solver's tolerance does not
   make a conserved entropy drift. */
PetscErrorCode LMMImplicitProduction(const LMM *lmm, Vec Y, PetscReal *production)
{
  PetscBool direct;

  PetscFunctionBegin;
  PetscCall(RelaxSlopeWithoutMass(lmm->run, lmm->implicit.t, Y, lmm->Z, &direct));
  PetscCall(FunctionalProduction(lmm->run->entropy, Y, direct ? lmm->Z : lmm->implicit.slope, production));
  PetscFunctionReturn(PETSC_SUCCESS);
}
