/* A base's step says neither what size it took nor what its stages were, but it calls the stage callbacks. Ours stand in for the user's during the step,
   and call them in turn. The adaptor is told of no final time, as the driver plans the steps that end at one. */
#include "petsc/base.h"

struct _n_BaseStepping {
  const StageHooks *hooks;
  const Vec        *old;
  PetscReal         t, h;
  PetscInt          rejections;
  PetscErrorCode (*prestage)(TS, PetscReal);                   /* the user's */
  PetscErrorCode (*poststage)(TS, PetscReal, PetscInt, Vec *); /* the user's */
};

static PetscErrorCode GetStepping(TS ts, BaseStepping **stepping)
{
  Base *base;

  PetscFunctionBeginHot;
  *stepping = NULL;
  PetscCall(BaseGet(ts, &base));
  *stepping = base->stepping;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Notes the size of the attempt under way. Some types undo a rejected one by subtracting it, so the old state is put back too. */
static PetscErrorCode PreStage(TS ts, PetscReal time)
{
  BaseStepping *stepping;

  PetscFunctionBegin;
  PetscCall(GetStepping(ts, &stepping));
  if (ts->reject != stepping->rejections && *stepping->old && ts->ptime == stepping->t) PetscCall(VecCopy(*stepping->old, ts->vec_sol));
  stepping->rejections = ts->reject;
  stepping->h          = ts->time_step;
  if (stepping->prestage) PetscCall(stepping->prestage(ts, time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStage(TS ts, PetscReal time, PetscInt stage, Vec Y[])
{
  BaseStepping *stepping;

  PetscFunctionBegin;
  PetscCall(GetStepping(ts, &stepping));
  PetscCall(stepping->hooks->poststage(ts, time, stage, Y, stepping->hooks->ctx));
  if (stepping->poststage) PetscCall(stepping->poststage(ts, time, stage, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's ARKIMEX tableaux have the CFL coefficient 0, with which the cfl adaptor stalls. They get the 1 of a method that gives none. */
static PetscErrorCode SupplyCFL(TS ts)
{
  const TSAdapt adapt = ts->adapt;
  PetscBool     cfl;
  PetscReal     limit;

  PetscFunctionBegin;
  if (!adapt || !adapt->always_accept || TSRelaxLocatingEvent(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!adapt->candidates.n || adapt->candidates.ccfl[0] != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)adapt, TSADAPTCFL, &cfl));
  if (!cfl) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetCFLTime(ts, &limit));
  ts->time_step = PetscClipInterval(adapt->safety * limit, adapt->dt_min, adapt->dt_max);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BaseStep(Base *base, const StageHooks *hooks, const Vec *old, PetscReal *h)
{
  const TS                     ts        = base->ts;
  const TSExactFinalTimeOption finaltime = ts->exact_final_time;
  BaseStepping                 stepping  = {hooks, old, ts->ptime, ts->time_step, ts->reject, ts->prestage, ts->poststage};
  PetscErrorCode               ierr;

  PetscFunctionBegin;
  base->stepping       = &stepping;
  ts->exact_final_time = TS_EXACTFINALTIME_STEPOVER;
  ts->prestage         = PreStage;
  if (hooks) ts->poststage = PostStage;
  ierr                 = base->ops.step(ts);
  base->stepping       = NULL;
  ts->exact_final_time = finaltime;
  /* A callback may have set others. */
  if (ts->prestage == PreStage) ts->prestage = stepping.prestage;
  if (ts->poststage == PostStage) ts->poststage = stepping.poststage;
  PetscCall(ierr);
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  *h = ts->ptime == stepping.t + stepping.h ? stepping.h : ts->ptime - stepping.t;
  PetscCall(SupplyCFL(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BaseAdaptChoose(TS ts, PetscReal h, PetscReal *next, PetscBool *accept)
{
  const TSExactFinalTimeOption finaltime = ts->exact_final_time;
  PetscErrorCode               ierr;

  PetscFunctionBegin;
  ts->exact_final_time = TS_EXACTFINALTIME_STEPOVER;
  ierr                 = TSAdaptChoose(ts->adapt, ts, h, NULL, next, accept);
  ts->exact_final_time = finaltime;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
