/* One stage: the user's callbacks, and the implicit equation that the TS's SNES solves. */
#include "rlmm.h"
#include <petscdm.h>

#define COARSE_Z     "TSRLMM_Z"
#define COARSE_SLOPE "TSRLMM_Slope"

/* A callback finds the stage at Y[index]. */
PetscErrorCode TSRLMMFinishStage(TS ts, PetscReal t, PetscInt index, Vec Y, PetscBool *valid)
{
  Vec stages[LMM_MAX_STAGES] = {Y, Y, Y, Y, Y};

  PetscFunctionBegin;
  PetscCall(TSPostStage(ts, t, index, stages));
  PetscCall(TSAdaptCheckStage(ts->adapt, ts, t, Y, valid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StageSlope(const LMM *lmm, Vec Z, Vec Y, Vec F)
{
  PetscFunctionBegin;
  PetscCall(VecWAXPY(F, -1, Z, Y));
  PetscCall(VecScale(F, 1 / lmm->diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves Y = Z + diagonal F from the guess in Y. F comes from that equation, and so agrees with Y however loose the solver was. */
PetscErrorCode TSRLMMSolveStage(TS ts, LMM *lmm, PetscReal t, PetscReal diagonal, PetscInt index, Vec Y, Vec F, PetscBool *valid)
{
  PetscInt iterations, linear;
  SNES     snes;

  PetscFunctionBegin;
  lmm->stagetime = t;
  lmm->diagonal  = diagonal;
  lmm->slope     = F;
  PetscCall(TSPreStage(ts, t));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSolve(snes, NULL, Y));
  PetscCall(SNESGetIterationNumber(snes, &iterations));
  PetscCall(SNESGetLinearSolveIterations(snes, &linear));
  ts->snes_its += iterations;
  ts->ksp_its += linear;
  PetscCall(TSRLMMFinishStage(ts, t, index, Y, valid));
  PetscCall(StageSlope(lmm, lmm->Z, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The production at a solved stage, which uses up Z. Where one evaluation gives the slope, that is taken, so that the solver's tolerance does not
   make a conserved entropy drift. */
PetscErrorCode TSRLMMImplicitProduction(TS ts, const LMM *lmm, Vec Y, PetscReal *production)
{
  RelaxMass mass;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetMass(ts, lmm->relax, &mass));
  if (mass == RELAX_MASS_IDENTITY) PetscCall(TSRelaxComputeSlope(ts, lmm->relax, lmm->stagetime, Y, lmm->Z));
  PetscCall(TSRelaxEntropyProduction(&lmm->relax->entropy, Y, mass == RELAX_MASS_IDENTITY ? lmm->Z : lmm->slope, production));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual in R, or without R the Jacobian. Under multigrid the solver's DM is a coarse one, with vectors of its own. */
static PetscErrorCode Form(SNES snes, TS ts, Vec Y, Vec R, Mat J, Mat P)
{
  const LMM     *lmm  = (const LMM *)ts->data;
  DM             fine = ts->dm, dm;
  Vec            Z = lmm->Z, F = lmm->slope;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(SNESGetDM(snes, &dm));
  if (dm != fine) {
    PetscCall(DMGetNamedGlobalVector(dm, COARSE_Z, &Z));
    PetscCall(DMGetNamedGlobalVector(dm, COARSE_SLOPE, &F));
  }
  PetscCall(StageSlope(lmm, Z, Y, F));
  ts->dm = dm;
  ierr = R ? TSComputeIFunction(ts, lmm->stagetime, Y, F, R, PETSC_FALSE) : TSComputeIJacobian(ts, lmm->stagetime, Y, F, 1 / lmm->diagonal, J, P, PETSC_FALSE);
  ts->dm = fine;
  if (dm != fine) {
    PetscCall(DMRestoreNamedGlobalVector(dm, COARSE_SLOPE, &F));
    PetscCall(DMRestoreNamedGlobalVector(dm, COARSE_Z, &Z));
  }
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESTSFormFunction_RLMM(SNES snes, Vec Y, Vec R, TS ts)
{
  return Form(snes, ts, Y, R, NULL, NULL);
}

PetscErrorCode SNESTSFormJacobian_RLMM(SNES snes, Vec Y, Mat J, Mat P, TS ts)
{
  return Form(snes, ts, Y, NULL, J, P);
}

static PetscErrorCode Restrict(DM dm, Mat restriction, Vec scale, PETSC_UNUSED Mat injection, DM coarse, void *ctx)
{
  const TS ts = (TS)ctx;
  Vec      Z, coarseZ;

  PetscFunctionBegin;
  if (dm == ts->dm) Z = ((const LMM *)ts->data)->Z;
  else PetscCall(DMGetNamedGlobalVector(dm, COARSE_Z, &Z));
  PetscCall(DMGetNamedGlobalVector(coarse, COARSE_Z, &coarseZ));
  PetscCall(MatRestrict(restriction, Z, coarseZ));
  PetscCall(VecPointwiseMult(coarseZ, scale, coarseZ));
  PetscCall(DMRestoreNamedGlobalVector(coarse, COARSE_Z, &coarseZ));
  if (dm != ts->dm) PetscCall(DMRestoreNamedGlobalVector(dm, COARSE_Z, &Z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Passes the hooks on, so that every level has its Z. */
static PetscErrorCode Coarsen(PETSC_UNUSED DM dm, DM coarse, void *ctx)
{
  return DMCoarsenHookAdd(coarse, Coarsen, Restrict, ctx);
}

PetscErrorCode TSRLMMHookDM(TS ts, PetscBool add)
{
  DM dm;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  if (add) PetscCall(DMCoarsenHookAdd(dm, Coarsen, Restrict, ts));
  else PetscCall(DMCoarsenHookRemove(dm, Coarsen, Restrict, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
