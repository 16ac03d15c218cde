/* Hosting a base type, and the questions that PETSc has no function for. */
#include "petsc/base.h"

PetscErrorCode BaseGet(TS ts, Base **base)
{
  static const Attachment attachment = {"TSRelaxBase", sizeof(Base), NULL, NULL};

  PetscFunctionBeginHot;
  PetscCall(AttachmentGet(ts, &attachment, base));
  (*base)->ts = ts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BaseCreate(Base *base, TSType name)
{
  PetscErrorCode (*create)(TS);

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(base->name, name ? name : "", sizeof(base->name)));
  base->straight = PETSC_FALSE;
  if (name) {
    PetscCall(PetscFunctionListFind(TSList, name, &create));
    PetscCheck(create, PetscObjectComm((PetscObject)base->ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown base type %s. -help lists the types under -ts_type", name);
    BaseCall(base, create(base->ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define OVERRIDE(op) \
  do { \
    if (ours->op && base->ts->ops->op != ours->op) { \
      base->ops.op      = base->ts->ops->op; \
      base->ts->ops->op = ours->op; \
    } \
  } while (0)

void BaseOverrideStepping(Base *base, const struct _TSOps *ours)
{
  base->ops.evaluatestep = base->ts->ops->evaluatestep;
  base->ops.snesfunction = base->ts->ops->snesfunction;
  OVERRIDE(step);
  OVERRIDE(interpolate);
  OVERRIDE(rollback);
}

void BaseOverride(Base *base, const struct _TSOps *ours)
{
  base->ops = *base->ts->ops;
  BaseOverrideStepping(base, ours);
  OVERRIDE(setup);
  OVERRIDE(reset);
  OVERRIDE(destroy);
  OVERRIDE(setfromoptions);
  OVERRIDE(view);
  OVERRIDE(load);
  /* PETSc says by itself that a type has none. */
  if (base->ops.forwardintegral) OVERRIDE(forwardintegral);
}

/* TSSetType() does nothing for the type that a TS already has, so the name is blanked. It also forgets two of the user's callbacks. */
PetscErrorCode BaseRecreate(TS ts)
{
  const struct _TSOps ops = *ts->ops;
  char                type[BASE_NAME_LENGTH];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(type, ((PetscObject)ts)->type_name, sizeof(type)));
  PetscCall(PetscObjectChangeTypeName((PetscObject)ts, ""));
  PetscCall(TSSetType(ts, type));
  ts->ops->initcondition = ops.initcondition;
  ts->ops->exacterror    = ops.exacterror;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only TSClone() shares an adaptor with a TS that has neither a solution nor data. It gives no way to reach the original. */
PetscBool BaseIsBeingCloned(TS ts)
{
  const PetscBool empty = (PetscBool)(!ts->vec_sol && !ts->data);

  if (!empty || !((PetscObject)ts)->type_name) return PETSC_FALSE;
  return (PetscBool)(ts->adapt && ((PetscObject)ts->adapt)->refct > 1);
}

/* Only an error tells that a tableau has no interpolant. It is caught, and its frames are taken off the stack of a debug build. */
PetscErrorCode BaseInterpolate(Base *base, PetscReal t, PetscReal h, PetscReal theta, Vec X, PetscBool *done)
{
  const TS        ts  = base->ts;
  const PetscReal end = ts->ptime, start = ts->ptime_prev;
  const int       depth = TSRelaxStackDepth();
  PetscErrorCode  ierr;

  *done = PETSC_FALSE;
  if (base->straight) return PETSC_SUCCESS;
  ts->ptime_prev = t;
  ts->ptime      = t + h;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  ierr = base->ops.interpolate(ts, t + theta * h, X);
  TSRelaxStackUnwind(depth);
  PetscCall(PetscPopErrorHandler());
  ts->ptime      = end;
  ts->ptime_prev = start;
  *done          = (PetscBool)!ierr;
  PetscCheck(!ierr || ierr == PETSC_ERR_SUP, PetscObjectComm((PetscObject)ts), ierr, "The base method's interpolation failed");
  return PETSC_SUCCESS;
}
