/* Ops that go to the method or to the base, whichever took the last step. */
#include "petsc/takeover.h"

struct _n_Takeover {
  TS                 ts;
  struct _TSOps      base;
  const TakeoverOps *own;
  void              *data;
  PetscBool          active;
};

static PetscErrorCode Get(TS ts, Takeover *takeover)
{
  static const Attachment attachment = {"TSRelaxTakeover", sizeof(struct _n_Takeover), NULL, NULL};

  return AttachmentGet(ts, &attachment, takeover);
}

PetscErrorCode TakeoverIsDue(Takeover takeover, PetscBool *due)
{
  Vec *Y;

  PetscFunctionBeginHot;
  PetscCall(takeover->base.getstages(takeover->ts, NULL, &Y));
  *due = (PetscBool)(Y != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TakeoverBegin(Takeover takeover)
{
  takeover->active = PETSC_TRUE;
  return takeover->base.reset(takeover->ts);
}

void TakeoverEnd(Takeover takeover)
{
  takeover->active = PETSC_FALSE;
}

/* The base has no slope to carry over, so it restarts. */
static PetscErrorCode Step(TS ts)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  if (takeover->active) {
    PetscCall(takeover->own->handback(takeover->data));
    PetscCall(takeover->base.reset(ts));
    PetscCall(takeover->base.setup(ts));
    TakeoverEnd(takeover);
    ts->steprestart = PETSC_TRUE;
  }
  PetscCall(takeover->base.step(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetStages(TS ts, PetscInt *n, Vec **Y)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  PetscCall(takeover->active ? takeover->own->getstages(takeover->data, n, Y) : takeover->base.getstages(ts, n, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateStep(TS ts, PetscInt order, Vec X, PetscBool *done)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  PetscCall(takeover->active ? takeover->own->evaluatestep(takeover->data, order, X, done) : takeover->base.evaluatestep(ts, order, X, done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateWLTE(TS ts, PETSC_UNUSED NormType type, PetscInt *order, PetscReal *wlte)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  PetscCall(takeover->own->evaluatewlte(takeover->data, order, wlte));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(TS ts, PetscReal t, Vec X)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  PetscCall(takeover->active ? takeover->own->interpolate(takeover->data, t, X) : takeover->base.interpolate(ts, t, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForwardIntegral(TS ts)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  PetscCall(takeover->active ? takeover->own->forwardintegral(takeover->data) : takeover->base.forwardintegral(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The driver restores a relaxed step's old state from a copy. */
static PetscErrorCode RollBack(TS ts)
{
  Takeover takeover;

  PetscFunctionBegin;
  PetscCall(Get(ts, &takeover));
  if (!takeover->active && takeover->base.rollback) PetscCall(takeover->base.rollback(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TakeoverInstall(TS ts, const TakeoverOps *own, void *data, Takeover *takeover)
{
  PetscFunctionBegin;
  PetscCall(Get(ts, takeover));
  **takeover               = (struct _n_Takeover){.ts = ts, .base = *ts->ops, .own = own, .data = data};
  ts->ops->step            = Step;
  ts->ops->getstages       = GetStages;
  ts->ops->evaluatestep    = EvaluateStep;
  ts->ops->interpolate     = Interpolate;
  ts->ops->forwardintegral = ForwardIntegral;
  ts->ops->rollback        = RollBack;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The op is there only meanwhile, as the adaptors take another route without it, and the base's steps must not change. */
PetscErrorCode TakeoverChoose(Takeover takeover, PetscBool haswlte, PetscReal h, PetscReal *next, PetscBool *accept)
{
  const TS       ts = takeover->ts;
  PetscErrorCode ierr;

  PetscFunctionBeginHot;
  if (haswlte) ts->ops->evaluatewlte = EvaluateWLTE;
  ierr                  = BaseAdaptChoose(ts, h, next, accept);
  ts->ops->evaluatewlte = takeover->base.evaluatewlte;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
