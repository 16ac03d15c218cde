/* What PETSc asks about a finished step: to interpolate in it, to integrate a cost over it, and to take it back. */
#include "relax/relax.h"

/* The base's interpolant at the fraction theta of its own, unrelaxed step. Only an error tells that a tableau has none. */
static PetscErrorCode InterpolateBase(TS ts, Relax relax, PetscReal theta, Vec X, PetscBool *done)
{
  const PetscReal end = ts->ptime, start = ts->ptime_prev;
  const int       depth = TSRelaxStackDepth();
  PetscErrorCode  ierr;

  ts->ptime_prev = relax->last.t;
  ts->ptime      = relax->last.t + relax->last.h;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  ierr = relax->base.interpolate(ts, relax->last.t + theta * relax->last.h, X);
  TSRelaxStackUnwind(depth);
  PetscCall(PetscPopErrorHandler());
  ts->ptime      = end;
  ts->ptime_prev = start;
  *done          = (PetscBool)!ierr;
  PetscCheck(!ierr || ierr == PETSC_ERR_SUP, PetscObjectComm((PetscObject)ts), ierr, "The base method's interpolation failed");
  return PETSC_SUCCESS;
}

/* X += P(theta) - (1 - theta) P(0) - theta P(1): how the base's interpolant P bends away from its chord. That of some tableaux has wrong coefficients,
   and is left out when its chord is far from the step's. */
static PetscErrorCode AddCurvature(TS ts, Relax relax, PetscReal theta, Vec P[], Vec X)
{
  const PetscReal at[] = {theta, 0, 1}, stretch = (relax->last.end - relax->last.t) / relax->last.h;
  PetscReal       length, miss;
  PetscBool       done = PETSC_TRUE;

  PetscFunctionBegin;
  for (int i = 0; i < 3 && done; i++) PetscCall(InterpolateBase(ts, relax, at[i], P[i], &done));
  if (!done) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAXPY(P[2], -1, P[1]));
  PetscCall(VecAXPBYPCZ(P[0], -1, -theta, 1, P[1], P[2]));
  PetscCall(VecWAXPY(P[1], -1, relax->step.old, ts->vec_sol));
  PetscCall(VecAYPX(P[2], -stretch, P[1]));
  PetscCall(VecNorm(P[1], NORM_2, &length));
  PetscCall(VecNorm(P[2], NORM_2, &miss));
  if (miss <= length / 4) PetscCall(VecAXPY(X, 1, P[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The chord of the relaxed step, plus the curvature of the base's interpolant. That has the base's order, and is exact at both ends. */
PetscErrorCode TSInterpolate_Relax(TS ts, PetscReal t, Vec X)
{
  Relax     relax;
  PetscReal theta;
  Vec      *work;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (relax->stepping || !relax->step.old) {
    if (!relax->stepping && !TSRelaxPassesThrough(relax) && t == ts->ptime) PetscCall(VecCopy(ts->vec_sol, X));
    else {
      PetscCheck(relax->base.interpolate && (relax->stepping || TSRelaxPassesThrough(relax)), PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
                 "There is no step to interpolate in, or the method has no interpolant. Call TSInterpolate() after a step that was not rolled back");
      PetscCall(relax->base.interpolate(ts, t, X));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  theta = (t - relax->last.t) / (relax->last.end - relax->last.t);
  PetscCall(TSRelaxGetWork(ts, relax, 4, &work));
  PetscCall(VecAXPBYPCZ(work[0], 1 - theta, theta, 0, relax->step.old, ts->vec_sol));
  if (relax->base.interpolate && theta != 0 && theta != 1) PetscCall(AddCurvature(ts, relax, theta, work + 1, work[0]));
  PetscCall(VecCopy(work[0], X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base integrates over h, and the step covered the time gamma h. */
PetscErrorCode TSForwardCostIntegral_Relax(TS ts)
{
  Vec   Q = ts->quadraturets->vec_sol;
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (TSRelaxPassesThrough(relax)) PetscCall(relax->base.forwardintegral(ts));
  else if (relax->integral) {
    const PetscReal end = ts->ptime, stretch = (relax->last.end - relax->last.t) / relax->last.h;

    PetscCall(VecCopy(relax->integral, Q));
    if (!relax->step.old) PetscFunctionReturn(PETSC_SUCCESS); /* the step failed */
    ts->ptime = relax->last.t + relax->last.h;
    PetscCall(relax->base.forwardintegral(ts));
    ts->ptime = end;
    PetscCall(VecAXPBY(Q, 1 - stretch, stretch, relax->integral));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRollBack_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck(relax->step.old || (TSRelaxPassesThrough(relax) && (relax->base.rollback || TSRelaxSolutionSavedByPETSc(ts))), PetscObjectComm((PetscObject)ts),
             PETSC_ERR_SUP, "There is no step to roll back, or the method cannot. Call TSRollBack() once, after a step that succeeded");
  if (relax->base.rollback) PetscCall(relax->base.rollback(ts));
  if (!relax->step.old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(relax->step.old, ts->vec_sol));
  if (relax->integral && ts->quadraturets) PetscCall(VecCopy(relax->integral, ts->quadraturets->vec_sol));
  relax->step.old = NULL;
  relax->last     = relax->beforelast;
  /* PETSc is about to set the step size to gamma h. */
  relax->planned = ts->ptime - ts->ptime_prev;
  relax->nominal = relax->wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}
