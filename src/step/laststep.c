/* What PETSc asks about a finished step: to interpolate in it, to integrate a cost over it, and to take it back. */
#include "step/context.h"

#define CHORD_MISS 4 /* An interpolant is trusted if its chord is within one part in this many of the step's. */

/* Adds to X how the base's interpolant P bends away from its chord, P(theta) - (1 - theta) P(0) - theta P(1), scaled to the relaxed step. That of some tableaux has wrong coefficients,
   and is left out when its chord is far from the step's. */
static PetscErrorCode AddCurvature(Relax relax, PetscReal theta, Vec P[], Vec X)
{
  const RelaxRecord *last = &relax->run.last;
  const PetscReal    at[] = {theta, 0, 1}, stretch = (last->end - last->t) / last->h;
  PetscReal          length, miss;
  PetscBool          done = PETSC_TRUE;

  PetscFunctionBegin;
  for (int i = 0; i < 3 && done; i++) PetscCall(BaseInterpolate(relax->run.base, last->t, last->h, at[i], P[i], &done));
  if (!done) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAXPY(P[2], -1, P[1]));
  PetscCall(VecAXPBYPCZ(P[0], -1, -theta, 1, P[1], P[2]));
  PetscCall(VecWAXPY(P[1], -1, relax->candidate.old, relax->run.ts->vec_sol));
  PetscCall(VecAYPX(P[2], -stretch, P[1]));
  PetscCall(VecNorm(P[1], NORM_2, &length));
  PetscCall(VecNorm(P[2], NORM_2, &miss));
  if (miss <= length / CHORD_MISS) PetscCall(VecAXPY(X, stretch * stretch, P[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The chord of the relaxed step, plus the curvature of the base's interpolant. That has the base's order, and is exact at both ends. */
PetscErrorCode RelaxInterpolate(Relax relax, PetscReal t, Vec X)
{
  const RelaxRun *run   = &relax->run;
  const TS        ts    = run->ts;
  const PetscBool plain = (PetscBool)(run->phase == PHASE_STEPPING || RelaxPassesThrough(relax));
  PetscReal       theta;
  Vec            *work;

  PetscFunctionBegin;
  if (run->phase != PHASE_ACCEPTED) {
    PetscCheck(plain ? run->base->ops.interpolate != NULL : t == ts->ptime, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
               "There is no step to interpolate in, or the method has no interpolant. Call TSInterpolate() after a step that was not rolled back");
    PetscCall(plain ? run->base->ops.interpolate(ts, t, X) : VecCopy(ts->vec_sol, X));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  theta = (t - run->last.t) / (run->last.end - run->last.t);
  PetscCall(SpaceGetWork(run->space, ts->vec_sol, 4, &work));
  PetscCall(VecAXPBYPCZ(work[0], 1 - theta, theta, 0, relax->candidate.old, ts->vec_sol));
  if (run->base->ops.interpolate && theta != 0 && theta != 1) PetscCall(AddCurvature(relax, theta, work + 1, work[0]));
  PetscCall(VecCopy(work[0], X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxKeepCostIntegral(Relax relax)
{
  const TS ts = relax->run.ts;

  PetscFunctionBegin;
  if (!ts->quadraturets || !ts->costintegralfwd) PetscFunctionReturn(PETSC_SUCCESS);
  if (!relax->integral) PetscCall(VecDuplicate(ts->quadraturets->vec_sol, &relax->integral));
  PetscCall(VecCopy(ts->quadraturets->vec_sol, relax->integral));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base integrates over h, and the step covered the time gamma h. */
PetscErrorCode RelaxCostIntegral(Relax relax)
{
  const RelaxRun *run = &relax->run;
  const TS        ts  = run->ts;
  const Vec       Q   = ts->quadraturets->vec_sol;

  PetscFunctionBegin;
  if (RelaxPassesThrough(relax)) PetscCall(run->base->ops.forwardintegral(ts));
  else if (relax->integral) {
    const PetscReal end = ts->ptime, stretch = (run->last.end - run->last.t) / run->last.h;

    PetscCall(VecCopy(relax->integral, Q));
    if (run->phase != PHASE_ACCEPTED) PetscFunctionReturn(PETSC_SUCCESS);
    ts->ptime = run->last.t + run->last.h;
    PetscCall(run->base->ops.forwardintegral(ts));
    ts->ptime = end;
    PetscCall(VecAXPBY(Q, 1 - stretch, stretch, relax->integral));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxRollBack(Relax relax)
{
  RelaxRun       *run     = &relax->run;
  const TS        ts      = run->ts;
  const PetscBool basecan = (PetscBool)(run->base->ops.rollback || TSRelaxSolutionSavedByPETSc(ts));

  PetscFunctionBegin;
  PetscCheck(run->phase == PHASE_ACCEPTED || (RelaxPassesThrough(relax) && basecan), PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "There is no step to roll back, or the method cannot. Call TSRollBack() once, after a step that succeeded");
  if (run->base->ops.rollback) PetscCall(run->base->ops.rollback(ts));
  TallyRollBack(&relax->tally);
  if (run->phase != PHASE_ACCEPTED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(relax->candidate.old, ts->vec_sol));
  if (relax->integral && ts->quadraturets) PetscCall(VecCopy(relax->integral, ts->quadraturets->vec_sol));
  run->phase = PHASE_ROLLED_BACK;
  run->last  = relax->beforelast;
  if (relax->goal->rollback) PetscCall(relax->goal->rollback(relax));
  PetscCall(RelaxNotify(relax, rollback, relax));
  StepSizeRollBack(&relax->size, ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}
