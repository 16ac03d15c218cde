/* The ops and the settings for adjoint and forward sensitivities. */
#include "sensitivity/sensitivity.h"
#include "interface/host.h"
#include "interface/options.h"
#include "sensitivity/timederivative.h"

const char *const TSRelaxSensitivities[] = {"auto", "exact", "frozen", "TSRelaxSensitivity", "TS_RELAX_SENSITIVITY_", NULL};

static PetscErrorCode WithDriver(TS ts, PetscErrorCode (*op)(Relax))
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(op(relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSAdjointSetUp_Relaxed(TS ts)
{
  return WithDriver(ts, SensitivityAdjointSetUp);
}

static PetscErrorCode TSAdjointStep_Relaxed(TS ts)
{
  return WithDriver(ts, SensitivityAdjointStep);
}

static PetscErrorCode TSAdjointCostIntegral_Relaxed(TS ts)
{
  return WithDriver(ts, SensitivityAdjointIntegral);
}

static PetscErrorCode TSForwardSetUp_Relaxed(TS ts)
{
  return WithDriver(ts, SensitivityForwardSetUp);
}

static PetscErrorCode TSForwardStep_Relaxed(TS ts)
{
  return WithDriver(ts, SensitivityForwardStep);
}

/* Where the base lacks an op, the set-up refuses a relaxed run, and PETSc a plain one. */
void SensitivityOverride(Relax relax)
{
  const TS ts = relax->run.ts;

  relax->observer       = &SensitivityObserver;
  ts->ops->adjointsetup = TSAdjointSetUp_Relaxed;
  ts->ops->forwardsetup = TSForwardSetUp_Relaxed;
  if (ts->ops->adjointstep) ts->ops->adjointstep = TSAdjointStep_Relaxed;
  if (ts->ops->adjointintegral) ts->ops->adjointintegral = TSAdjointCostIntegral_Relaxed;
  if (ts->ops->forwardstep) ts->ops->forwardstep = TSForwardStep_Relaxed;
}

/*@
  TSRelaxSetSensitivity - Chooses what `TSAdjointSolve()` and forward sensitivities differentiate

  Logically Collective

  Input Parameters:
+ ts   - the `TS` context
- kind - exact, frozen, or the best that the type has

  Options Database Key:
. -ts_relax_sensitivity <auto,exact,frozen> - differentiate gamma too (rrk alone), or hold it constant in gradients; auto is exact for rrk

  Level: intermediate

  Notes:
  The exact gradient is that of the discrete solution, with the adaptor's step sizes as constants. It passes a check by finite differences.

  The frozen gradient differs from that, and from the equations' own, by an error of the method's order. It needs no derivative of the entropy, and none
  by time. `TSRARKIMEX`, and `TSRELAX` over `TSTHETA` or `TSCN`, have this one alone.

.seealso: `TSRelaxSensitivity`, `TSRelaxGetSensitivity()`, `TSRelaxSetAutonomous()`, `TSRelaxSetEntropyHessianProduct()`, `TSAdjointSolve()`,
          `TSForwardSetSensitivities()`
@*/
PetscErrorCode TSRelaxSetSensitivity(TS ts, TSRelaxSensitivity kind)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscValidLogicalCollectiveEnum(ts, kind, 2);
  PetscCheck((unsigned)kind <= TS_RELAX_SENSITIVITY_FROZEN, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxSensitivity",
             (int)kind);
  sensitivity->choice = kind;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetSensitivity - Gets what `TSAdjointSolve()` and forward sensitivities differentiate

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. kind - the choice; `TSView()` shows what auto stands for

  Level: intermediate

.seealso: `TSRelaxSensitivity`, `TSRelaxSetSensitivity()`
@*/
PetscErrorCode TSRelaxGetSensitivity(TS ts, TSRelaxSensitivity *kind)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscAssertPointer(kind, 2);
  PetscCall(SensitivityGet(ts, &sensitivity));
  *kind = sensitivity->choice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetAutonomous - Declares that the right-hand side does not depend on time, which saves exact sensitivities from finding that out

  Logically Collective

  Input Parameters:
+ ts         - the `TS` context, or its quadrature `TS` for a cost integrand
- autonomous - `PETSC_TRUE` if f(t, u) is the same for all t

  Options Database Key:
. -ts_relax_autonomous <false> - the right-hand side does not depend on time, so exact gradients need no derivative by it

  Level: advanced

  Note:
  gamma moves the time, so the exact gradient has a term in the derivative of f by t. Without this declaration or `TSRelaxSetRHSTimeDerivative()`, f is
  evaluated at two times in each step. Once these differ, the derivative is taken by a central difference at each stage.

.seealso: `TSRelaxGetAutonomous()`, `TSRelaxSetRHSTimeDerivative()`, `TSRelaxSetSensitivity()`
@*/
PetscErrorCode TSRelaxSetAutonomous(TS ts, PetscBool autonomous)
{
  TimeDependence *dependence;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  PetscValidLogicalCollectiveBool(ts, autonomous, 2);
  dependence->autonomous = autonomous;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetAutonomous - Gets whether the right-hand side was declared not to depend on time

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. autonomous - `PETSC_TRUE` if it was

  Level: advanced

.seealso: `TSRelaxSetAutonomous()`
@*/
PetscErrorCode TSRelaxGetAutonomous(TS ts, PetscBool *autonomous)
{
  TimeDependence *dependence;

  PetscFunctionBegin;
  PetscAssertPointer(autonomous, 2);
  PetscCall(TimeDependenceGet(ts, &dependence));
  *autonomous = dependence->autonomous;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxSetRHSTimeDerivative - Gives exact sensitivities the derivative of the right-hand side by time

  Logically Collective

  Input Parameters:
+ ts       - the `TS` context, or its quadrature `TS` for a cost integrand
. function - the derivative, or `NULL` to take it by differences
- ctx      - its context

  Level: advanced

  Note:
  It is not called for a problem that is declared autonomous.

.seealso: `TSRelaxTimeDerivativeFn`, `TSRelaxGetRHSTimeDerivative()`, `TSRelaxSetAutonomous()`, `TSRelaxSetSensitivity()`
@*/
PetscErrorCode TSRelaxSetRHSTimeDerivative(TS ts, TSRelaxTimeDerivativeFn *function, void *ctx)
{
  TimeDependence *dependence;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  dependence->function = function;
  dependence->ctx      = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxGetRHSTimeDerivative - Gets the user's derivative of the right-hand side by time

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ function - the derivative, or `NULL` if none was given; pass `NULL` to ignore it
- ctx      - its context; pass `NULL` to ignore it

  Level: advanced

.seealso: `TSRelaxSetRHSTimeDerivative()`
@*/
PetscErrorCode TSRelaxGetRHSTimeDerivative(TS ts, TSRelaxTimeDerivativeFn **function, void **ctx)
{
  TimeDependence *dependence;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  if (function) *function = dependence->function;
  if (ctx) *ctx = dependence->ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxSetEntropyHessianProduct - Gives exact sensitivities the Hessian of the user's entropy

  Logically Collective

  Input Parameters:
+ ts       - the `TS` context
. function - the product with the Hessian, or `NULL` to take it by a difference of two gradients
- ctx      - its context

  Level: advanced

  Note:
  The Hessians of the quadratic and the built-in entropies are known, and the function is not called for them. The conserve estimate needs none.

.seealso: `TSRelaxHessianProductFn`, `TSRelaxGetEntropyHessianProduct()`, `TSRelaxSetEntropy()`, `TSRelaxSetPointwiseEntropy()`, `TSRelaxSetSensitivity()`
@*/
PetscErrorCode TSRelaxSetEntropyHessianProduct(TS ts, TSRelaxHessianProductFn *function, void *ctx)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(ts, &sensitivity));
  sensitivity->entropy.hessian    = function;
  sensitivity->entropy.hessianctx = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxGetEntropyHessianProduct - Gets the user's product with the entropy's Hessian

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ function - the product, or `NULL` if none was given; pass `NULL` to ignore it
- ctx      - its context; pass `NULL` to ignore it

  Level: advanced

.seealso: `TSRelaxSetEntropyHessianProduct()`
@*/
PetscErrorCode TSRelaxGetEntropyHessianProduct(TS ts, TSRelaxHessianProductFn **function, void **ctx)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(ts, &sensitivity));
  if (function) *function = sensitivity->entropy.hessian;
  if (ctx) *ctx = sensitivity->entropy.hessianctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxSetEntropyGradientP - Gives exact sensitivities the gradient of the entropy by the problem's parameters

  Logically Collective

  Input Parameters:
+ ts       - the `TS` context
. function - sets all entries of its vector G, which is laid out like the parameters, to the entropy's derivatives by them; `NULL` if it has none
- ctx      - its context

  Level: advanced

  Notes:
  The parameters are the columns of the matrix of `TSSetRHSJacobianP()`. Without this function the entropy counts as the same for all of them. The gradient
  is then still accurate to the method's order under the stage estimate, and wrong under the conserve estimate.

  Call it after the entropy is set. If that is the user's, and an option replaces it by one of the library's, the function is not called.

.seealso: `TSRelaxGradientFn`, `TSRelaxGetEntropyGradientP()`, `TSRelaxSetEntropy()`, `TSRelaxSetSensitivity()`, `TSSetRHSJacobianP()`
@*/
PetscErrorCode TSRelaxSetEntropyGradientP(TS ts, TSRelaxGradientFn *function, void *ctx)
{
  Sensitivity *sensitivity;
  Relax        relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(SensitivityGet(ts, &sensitivity));
  sensitivity->entropy.byparameters = (Field){function, ctx};
  sensitivity->entropy.ofusers      = (PetscBool)!FunctionalHasHessian(relax->run.entropy);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSRelaxGetEntropyGradientP - Gets the user's gradient of the entropy by the parameters

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ function - the gradient, or `NULL` if none was given; pass `NULL` to ignore it
- ctx      - its context; pass `NULL` to ignore it

  Level: advanced

.seealso: `TSRelaxSetEntropyGradientP()`
@*/
PetscErrorCode TSRelaxGetEntropyGradientP(TS ts, TSRelaxGradientFn **function, void **ctx)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(ts, &sensitivity));
  if (function) *function = sensitivity->entropy.byparameters.function;
  if (ctx) *ctx = sensitivity->entropy.byparameters.ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  TSRelaxSensitivity kind;
  PetscInt           choice;
  PetscBool          autonomous;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetSensitivity(ts, &kind));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_sensitivity", "Whether gradients differentiate gamma, or hold it constant",
                          "TSRelaxSetSensitivity", TSRelaxSensitivities, kind, &choice));
  PetscCall(TSRelaxSetSensitivity(ts, (TSRelaxSensitivity)choice));
  PetscCall(TSRelaxGetAutonomous(ts, &autonomous));
  PetscCall(PetscOptionsBool("-ts_relax_autonomous", "The right-hand side does not depend on time", "TSRelaxSetAutonomous", autonomous, &autonomous, NULL));
  PetscCall(TSRelaxSetAutonomous(ts, autonomous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *HessianSource(Relax relax, const Sensitivity *sensitivity)
{
  if (RelaxEstimateInUse(&relax->run) == TS_RELAX_ESTIMATE_CONSERVE) return "not needed";
  if (FunctionalHasHessian(relax->run.entropy)) return "built in";
  return sensitivity->entropy.hessian ? "the user's" : "by differences of the gradient";
}

static PetscErrorCode ViewTimeDerivative(TS ts, const char subject[], PetscViewer viewer)
{
  TimeDependence *dependence;
  const char     *source;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  source = dependence->function ? "the user's" : "by differences";
  PetscCall(PetscViewerASCIIPrintf(viewer, "    time derivative of the %s: %s\n", subject, dependence->autonomous ? "none, declared autonomous" : source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It shows only in a run that may have sensitivities, or where one of the settings was changed. */
static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  Sensitivity *sensitivity;
  Relax        relax;
  PetscBool    exact, autonomous;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscCall(TSRelaxGetAutonomous(ts, &autonomous));
  if (relax->run.mode == TS_RELAX_MODE_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  if (!ts->trajectory && !ts->forward_solve && !autonomous && sensitivity->choice == TS_RELAX_SENSITIVITY_AUTO) PetscFunctionReturn(PETSC_SUCCESS);
  exact = SensitivityIsExact(relax, sensitivity);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  sensitivities: %s\n", TSRelaxSensitivities[exact ? TS_RELAX_SENSITIVITY_EXACT : TS_RELAX_SENSITIVITY_FROZEN]));
  if (!exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "    entropy's Hessian: %s\n", HessianSource(relax, sensitivity)));
  PetscCall(
    PetscViewerASCIIPrintf(viewer, "    entropy's gradient by the parameters: %s\n", SensitivityByParameters(relax, sensitivity) ? "the user's" : "zero"));
  PetscCall(ViewTimeDerivative(ts, "right-hand side", viewer));
  if (ts->quadraturets) PetscCall(ViewTimeDerivative(ts->quadraturets, "cost integrand", viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  TSRelaxSensitivity kind;
  PetscBool          autonomous;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetSensitivity(ts, &kind));
  PetscCall(TSRelaxGetAutonomous(ts, &autonomous));
  PetscCall(RecordsWriteString(viewer, "sensitivity", TSRelaxSensitivities[kind]));
  PetscCall(RecordsWriteBool(viewer, "autonomous", autonomous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  PetscInt  choice     = TS_RELAX_SENSITIVITY_AUTO;
  PetscBool autonomous = PETSC_FALSE;

  PetscFunctionBegin;
  if (RecordsHave(records, "sensitivity")) PetscCall(RecordsGetChoice(records, "sensitivity", TSRelaxSensitivities, &choice));
  if (RecordsHave(records, "autonomous")) PetscCall(RecordsGetBool(records, "autonomous", &autonomous));
  PetscCall(TSRelaxSetSensitivity(ts, (TSRelaxSensitivity)choice));
  PetscCall(TSRelaxSetAutonomous(ts, autonomous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsSensitivity = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
