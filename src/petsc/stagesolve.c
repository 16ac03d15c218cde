/* Under multigrid or domain decomposition the solver has DMs of its own, with their own Z. TSComputeIFunction() takes the DM from the TS, so the TS
   lends its place to the solver's during each evaluation, as in PETSc's implicit types. */
#include "petsc/stagesolve.h"
#include <petscdm.h>

#define OTHER_Z     "TSRelax_Z"
#define OTHER_SLOPE "TSRelax_Slope"

typedef struct {
  ImplicitStage stage;
  DM            hooked; /* the DM that hands Z on to the solver's; it is referenced */
} StageSolver;

static PetscErrorCode SolverDestroy(void *block)
{
  return DMDestroy(&((StageSolver *)block)->hooked);
}

static const Attachment Solver = {"TSRelaxStageSolver", sizeof(StageSolver), NULL, SolverDestroy};

PetscErrorCode ImplicitStageSlope(const ImplicitStage *stage, Vec Y)
{
  PetscFunctionBegin;
  PetscCall(VecWAXPY(stage->slope, -1, stage->Z, Y));
  PetscCall(VecScale(stage->slope, 1 / stage->diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stage with that DM's vectors */
static PetscErrorCode GetStage(TS ts, DM dm, ImplicitStage *stage)
{
  StageSolver *solver;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Solver, &solver));
  *stage = solver->stage;
  if (dm == ts->dm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMGetNamedGlobalVector(dm, OTHER_Z, &stage->Z));
  PetscCall(DMGetNamedGlobalVector(dm, OTHER_SLOPE, &stage->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreStage(TS ts, DM dm, ImplicitStage *stage)
{
  PetscFunctionBegin;
  if (dm == ts->dm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMRestoreNamedGlobalVector(dm, OTHER_SLOPE, &stage->slope));
  PetscCall(DMRestoreNamedGlobalVector(dm, OTHER_Z, &stage->Z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual in R, or without R the Jacobian */
static PetscErrorCode Form(SNES snes, TS ts, Vec Y, Vec R, Mat J, Mat P)
{
  const DM       own = ts->dm;
  ImplicitStage  stage;
  DM             dm;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(GetStage(ts, dm, &stage));
  PetscCall(ImplicitStageSlope(&stage, Y));
  ts->dm = dm;
  if (R) ierr = TSComputeIFunction(ts, stage.t, Y, stage.slope, R, stage.imex);
  else ierr = TSComputeIJacobian(ts, stage.t, Y, stage.slope, 1 / stage.diagonal, J, P, stage.imex);
  ts->dm = own;
  PetscCall(RestoreStage(ts, dm, &stage));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFunction(SNES snes, Vec Y, Vec R, TS ts)
{
  return Form(snes, ts, Y, R, NULL, NULL);
}

static PetscErrorCode FormJacobian(SNES snes, Vec Y, Mat J, Mat P, TS ts)
{
  return Form(snes, ts, Y, NULL, J, P);
}

static PetscErrorCode Restrict(DM dm, Mat restriction, Vec scale, PETSC_UNUSED Mat injection, DM coarse, void *ctx)
{
  ImplicitStage from, to;

  PetscFunctionBegin;
  PetscCall(GetStage((TS)ctx, dm, &from));
  PetscCall(GetStage((TS)ctx, coarse, &to));
  PetscCall(MatRestrict(restriction, from.Z, to.Z));
  PetscCall(VecPointwiseMult(to.Z, scale, to.Z));
  PetscCall(RestoreStage((TS)ctx, coarse, &to));
  PetscCall(RestoreStage((TS)ctx, dm, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestrictToSubdomain(DM dm, VecScatter global, PETSC_UNUSED VecScatter local, DM subdomain, void *ctx)
{
  ImplicitStage from, to;

  PetscFunctionBegin;
  PetscCall(GetStage((TS)ctx, dm, &from));
  PetscCall(GetStage((TS)ctx, subdomain, &to));
  PetscCall(VecScatterBegin(global, from.Z, to.Z, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(global, from.Z, to.Z, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(RestoreStage((TS)ctx, subdomain, &to));
  PetscCall(RestoreStage((TS)ctx, dm, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Passes the hooks on, so that every level has its Z. */
static PetscErrorCode Coarsen(PETSC_UNUSED DM dm, DM coarse, void *ctx)
{
  return DMCoarsenHookAdd(coarse, Coarsen, Restrict, ctx);
}

PetscErrorCode StageSolverCreate(TS ts)
{
  ts->ops->snesfunction = FormFunction;
  ts->ops->snesjacobian = FormJacobian;
  return PETSC_SUCCESS;
}

PetscErrorCode StageSolverReset(TS ts)
{
  StageSolver *solver;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(ts, &Solver, &solver));
  if (!solver || !solver->hooked) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMCoarsenHookRemove(solver->hooked, Coarsen, Restrict, ts));
  PetscCall(DMSubDomainHookRemove(solver->hooked, NULL, RestrictToSubdomain, ts));
  PetscCall(DMDestroy(&solver->hooked));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageSolverSolve(TS ts, const ImplicitStage *stage, Vec Y)
{
  StageSolver *solver;
  PetscInt     nonlinear, linear;
  SNES         snes;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Solver, &solver));
  if (solver->hooked != ts->dm) {
    PetscCall(StageSolverReset(ts));
    PetscCall(PetscObjectReference((PetscObject)ts->dm));
    solver->hooked = ts->dm;
    PetscCall(DMCoarsenHookAdd(ts->dm, Coarsen, Restrict, ts));
    PetscCall(DMSubDomainHookAdd(ts->dm, NULL, RestrictToSubdomain, ts));
  }
  solver->stage = *stage;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSolve(snes, NULL, Y));
  PetscCall(SNESGetIterationNumber(snes, &nonlinear));
  PetscCall(SNESGetLinearSolveIterations(snes, &linear));
  ts->snes_its += nonlinear;
  ts->ksp_its += linear;
  PetscFunctionReturn(PETSC_SUCCESS);
}
