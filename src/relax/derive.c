/* Makes a TS type into a relaxed one: the base's ops table is kept, and a few entries of the TS's are replaced. */
#include "relax/relax.h"

/* Some types share their code, and tell themselves apart by name. So the TS bears the base's name during such a call. */
#define CallAsBase(ts, relax, call) \
  do { \
    char *const    name_ = ((PetscObject)(ts))->type_name; \
    PetscErrorCode ierr_; \
\
    if ((relax)->basename[0]) ((PetscObject)(ts))->type_name = (relax)->basename; \
    ierr_                          = (call); \
    ((PetscObject)(ts))->type_name = name_; \
    PetscCall(ierr_); \
  } while (0)

/* Puts our stepping ops in place of the base's, also of those that the base installs during its set-up. */
static void TakeOverStepping(TS ts, Relax relax)
{
  if (ts->ops->step != TSStep_Relax) relax->base.step = ts->ops->step;
  if (ts->ops->interpolate != TSInterpolate_Relax) relax->base.interpolate = ts->ops->interpolate;
  if (ts->ops->rollback != TSRollBack_Relax) relax->base.rollback = ts->ops->rollback;
  relax->base.evaluatestep = ts->ops->evaluatestep;
  ts->ops->step            = TSStep_Relax;
  ts->ops->interpolate     = TSInterpolate_Relax;
  ts->ops->rollback        = TSRollBack_Relax;
}

static PetscErrorCode TSSetUp_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck(ts->ops->snesfunction == relax->base.snesfunction, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "TSClone() does not copy the base type of a relaxed TS. Call TSRelaxSetBaseType() on the clone, and give it the entropy");
  if (relax->base.setup) CallAsBase(ts, relax, relax->base.setup(ts));
  TakeOverStepping(ts, relax);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (relax->method->reset) PetscCall(relax->method->reset(ts, relax));
  if (relax->base.reset) PetscCall(relax->base.reset(ts));
  PetscCall(TSRelaxResetRun(relax));
  /* The base has dropped its history, and would not notice. */
  if (ts->steps) ts->steprestart = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSDestroy_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (relax->method->reset) PetscCall(relax->method->reset(ts, relax));
  if (relax->method->destroy) PetscCall(relax->method->destroy(ts, relax));
  if (relax->base.destroy) CallAsBase(ts, relax, relax->base.destroy(ts));
  PetscCall(PetscFree(relax->data));
  PetscCall(TSRelaxResetRun(relax));
  relax->method = NULL;
  /* The next type has no slope to carry over, and PETSc's would not notice. */
  if (ts->steps) ts->steprestart = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetFromOptions_Relax(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxSetFromOptions(ts, relax, PetscOptionsObject));
  if (relax->base.setfromoptions) CallAsBase(ts, relax, relax->base.setfromoptions(ts, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSView_Relax(TS ts, PetscViewer viewer)
{
  Relax     relax;
  PetscBool ascii, binary;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERBINARY, &binary));
  if (ascii) PetscCall(TSRelaxViewASCII(relax, viewer));
  if (binary) PetscCall(TSRelaxViewBinary(ts, viewer));
  else if (relax->base.view) CallAsBase(ts, relax, relax->base.view(ts, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxCheckSensitivities(TS ts, Relax relax, const char kind[])
{
  PetscFunctionBegin;
  PetscCheck(TSRelaxPassesThrough(relax) && !relax->altered, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "%s sensitivities of a relaxed method are not supported: the base method's would ignore gamma, and give a wrong gradient. Use -ts_relax_mode "
             "none for the whole run, or the plain type",
             kind);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSAdjointSetUp_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxCheckSensitivities(ts, relax, "Adjoint"));
  if (relax->base.adjointsetup) PetscCall(relax->base.adjointsetup(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSAdjointStep_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxCheckSensitivities(ts, relax, "Adjoint"));
  PetscCall(relax->base.adjointstep(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSForwardSetUp_Relax(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxCheckSensitivities(ts, relax, "Forward"));
  if (relax->base.forwardsetup) PetscCall(relax->base.forwardsetup(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Called by a relaxed type's constructor. With base NULL, that has filled ts->ops with a plain method of its own. relax->data is freed with the type. */
PetscErrorCode TSRelaxDerive(TS ts, TSType base, const RelaxMethod *method, Relax *result)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(PetscStrncpy(relax->basename, base ? base : "", sizeof(relax->basename)));
  if (base) {
    PetscErrorCode (*create)(TS);

    PetscCall(PetscFunctionListFind(TSList, base, &create));
    PetscCheck(create, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown base type %s. -help lists the types under -ts_type", base);
    CallAsBase(ts, relax, create(ts));
  }
  PetscCall(PetscMemzero(&relax->scheme, sizeof(relax->scheme)));
  relax->method = method;
  relax->base   = *ts->ops;
  TakeOverStepping(ts, relax);
  ts->ops->setup          = TSSetUp_Relax;
  ts->ops->reset          = TSReset_Relax;
  ts->ops->destroy        = TSDestroy_Relax;
  ts->ops->setfromoptions = TSSetFromOptions_Relax;
  ts->ops->view           = TSView_Relax;
  ts->ops->load           = TSLoad_Relax;
  ts->ops->adjointsetup   = TSAdjointSetUp_Relax;
  ts->ops->forwardsetup   = TSForwardSetUp_Relax;
  if (ts->ops->adjointstep) ts->ops->adjointstep = TSAdjointStep_Relax;
  if (ts->ops->forwardintegral) ts->ops->forwardintegral = TSForwardCostIntegral_Relax;
  if (ts->steps) ts->steprestart = PETSC_TRUE;
  *result = relax;
  PetscFunctionReturn(PETSC_SUCCESS);
}
