/* TSRELAX: relaxation around any TS type. Nothing is known of its stages, so the estimate is by quadrature, or is zero. */
#include "impls/relax/bases.h"

/* The ops that TSRELAX adds its own options and lines to. They belong to another relaxed type for some bases, as relax->data then does. */
typedef struct {
  PetscErrorCode (*setfromoptions)(TS, TSRelaxOptionItems);
  PetscErrorCode (*view)(TS, PetscViewer);
} Inner;

static PetscErrorCode InnerDestroy(TSRelaxDestroyArg arg)
{
  Inner *inner = (Inner *)TSRelaxDestroyTarget(arg);

  return PetscFree(inner);
}

static PetscErrorCode GetInner(TS ts, Inner **inner)
{
  return TSRelaxGetAttachment(ts, "TSRelaxInner", sizeof(Inner), InnerDestroy, NULL, inner);
}

static PetscErrorCode Prepare_Relax(TS ts, Relax relax)
{
  const RelaxBase *base   = TSRelaxFindBase(relax->basename);
  RelaxScheme      scheme = {.order = base ? base->order : 0};

  PetscFunctionBegin;
  PetscCheck(!ts->ops->solve, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "The base type %s runs its own time loop, and cannot be relaxed",
             relax->basename);
  PetscCall(PetscSNPrintf(scheme.name, sizeof(scheme.name), "The base type %s", relax->basename));
  if (base && base->describe) PetscCall(base->describe(ts, relax, &scheme));
  if (!scheme.order) scheme.order = relax->baseorder;
  PetscCheck(scheme.order > 0, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "%s is of an order that is not known. Give it with -ts_relax_base_order, if the method starts each step from the solution vector", scheme.name);
  relax->scheme = scheme;
  PetscCall(TSRelaxCite(RELAX_PAPER_MULTISTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt_Relax(TS ts, Relax relax, RelaxStep *step)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxSaveOld(ts, relax, step));
  PetscCall(TSRelaxStepBase(ts, relax, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Slope_Relax(TS ts, PetscReal t, Vec Y, Vec F)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(TSRelaxFindBase(relax->basename)->slope(ts, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetFromOptions_Wrapper(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  char      type[256];
  PetscInt  order;
  PetscBool given;
  Relax     relax;
  Inner    *inner;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscOptionsHeadBegin(PetscOptionsObject, "Options of relaxation around any type");
  PetscCall(
    PetscOptionsFList("-ts_relax_base_type", "The method that takes the steps", "TSRelaxSetBaseType", TSList, relax->basetype, type, sizeof(type), &given));
  if (given) PetscCall(TSRelaxSetBaseType(ts, type));
  PetscCall(PetscOptionsInt("-ts_relax_base_order", "Its order, where that is not known", "TSRelaxSetBaseOrder", relax->baseorder, &order, &given));
  if (given) PetscCall(TSRelaxSetBaseOrder(ts, order));
  PetscOptionsHeadEnd();
  PetscCall(GetInner(ts, &inner));
  PetscCall(inner->setfromoptions(ts, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSView_Wrapper(TS ts, PetscViewer viewer)
{
  PetscBool ascii;
  Relax     relax;
  Inner    *inner;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii) {
    const PetscInt order = relax->scheme.order ? relax->scheme.order : relax->baseorder;

    PetscCall(PetscViewerASCIIPrintf(viewer, "  base type: %s\n", relax->basetype));
    if (order > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  base order: %" PetscInt_FMT "\n", order));
  }
  PetscCall(GetInner(ts, &inner));
  PetscCall(inner->view(ts, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRELAX - Relaxation around any TS type of order 2 or more

  Options Database Keys:
+ -ts_relax_base_type <cn> - the method that takes the steps, whose own options and functions apply
- -ts_relax_base_order     - its order, for a type or a scheme that is not PETSc's own

  Note:
  The bases rk, arkimex and mprk give `TSRRK`, `TSRARKIMEX` and `TSRMPRK`. The others have the quadrature and conserve estimates.

.seealso: `TSRelaxSetBaseType()`, `TSRelaxSetBaseOrder()`, `TSRelaxSetEstimate()`
M*/
PetscErrorCode TSCreate_Relax(TS ts)
{
  static const RelaxMethod methods[] = {{.plansstops = PETSC_TRUE, .prepare = Prepare_Relax, .attempt = Attempt_Relax},
                                        {.plansstops = PETSC_TRUE, .prepare = Prepare_Relax, .attempt = Attempt_Relax, .slope = Slope_Relax}};
  const RelaxBase         *base;
  Relax                    relax;
  Inner                   *inner;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  base = TSRelaxFindBase(relax->basetype);
  if (base && base->create) PetscCall(base->create(ts));
  else PetscCall(TSRelaxDerive(ts, relax->basetype, &methods[base && base->slope ? 1 : 0], &relax));
  if (base && base->nointerpolant) relax->base.interpolate = NULL;
  PetscCall(GetInner(ts, &inner));
  *inner                  = (Inner){ts->ops->setfromoptions, ts->ops->view};
  ts->ops->setfromoptions = TSSetFromOptions_Wrapper;
  ts->ops->view           = TSView_Wrapper;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSetType() does nothing for the type that a TS already has, and forgets two of the user's callbacks. */
static PetscErrorCode Recreate(TS ts)
{
  const struct _TSOps ops = *ts->ops;

  PetscFunctionBegin;
  PetscCall(PetscObjectChangeTypeName((PetscObject)ts, ""));
  PetscCall(TSSetType(ts, TSRELAX));
  ts->ops->initcondition = ops.initcondition;
  ts->ops->exacterror    = ops.exacterror;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetBaseType - Chooses the method that `TSRELAX` relaxes

  Collective

  Options Database Key:
. -ts_relax_base_type <cn> - the type

  Note:
  The base's own functions, such as `TSRosWSetType()`, work once both this and `TSSetType()` have been called.

.seealso: `TSRELAX`, `TSRelaxGetBaseType()`, `TSRelaxSetBaseOrder()`
@*/
PetscErrorCode TSRelaxSetBaseType(TS ts, TSType type)
{
  const RelaxBase *base;
  PetscBool        active;
  Relax            relax;
  PetscErrorCode (*create)(TS);

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck(type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The base type is NULL");
  if (!strcmp(type, relax->basetype)) PetscFunctionReturn(PETSC_SUCCESS);
  base = TSRelaxFindBase(type);
  PetscCheck(!base || !base->refusal, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The type %s cannot be relaxed: %s. Choose another -ts_relax_base_type, such as cn, rosw or bdf", type, base->refusal);
  PetscCall(PetscFunctionListFind(TSList, type, &create));
  PetscCheck(create, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown base type %s. -help lists the types under -ts_type", type);
  PetscCall(PetscStrncpy(relax->basetype, type, sizeof(relax->basetype)));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRELAX, &active));
  if (active) PetscCall(Recreate(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetBaseType - Gets what `TSRelaxSetBaseType()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetBaseType(TS ts, TSType *type)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(type, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *type = relax->basetype;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetBaseOrder - Tells `TSRELAX` the order of a base that is not one of PETSc's own

  Logically Collective

  Options Database Key:
. -ts_relax_base_order - the order, or `PETSC_DECIDE`

  Note:
  The order sets the number of points in the quadrature estimate. Where it is known, this setting is not used.

.seealso: `TSRELAX`, `TSRelaxGetBaseOrder()`, `TSRelaxSetBaseType()`
@*/
PetscErrorCode TSRelaxSetBaseOrder(TS ts, PetscInt order)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, order, 2);
  PetscCheck(order > 0 || order == PETSC_DECIDE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The base order must be positive, or PETSC_DECIDE, not %" PetscInt_FMT, order);
  relax->baseorder = order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetBaseOrder - Gets what `TSRelaxSetBaseOrder()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetBaseOrder(TS ts, PetscInt *order)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(order, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *order = relax->baseorder;
  PetscFunctionReturn(PETSC_SUCCESS);
}
