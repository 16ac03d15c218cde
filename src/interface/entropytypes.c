/* Entropies that are chosen by name: the built-in ones with their parameters, and those that users register. */
#include "functional/kinds.h"
#include "interface/host.h"
#include "interface/options.h"

PetscFunctionList TSRelaxEntropyList;

PetscErrorCode EntropySetBuiltIn(Functional eta, const char name[], PetscBool *found)
{
  PetscFunctionBegin;
  PetscCall(PetscStrcasecmp(name, TSRELAXENTROPYQUADRATIC, found));
  if (*found) PetscCall(FunctionalSetQuadratic(eta, NULL));
  for (const BuiltIn *builtin = FunctionalBuiltIns; builtin->name && !*found; builtin++) {
    PetscCall(PetscStrcasecmp(name, builtin->name, found));
    if (*found) PetscCall(FunctionalSetBuiltIn(eta, builtin));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stands for every built-in entropy in the registry. TSRelaxSetEntropyType() knows the name, and does the work. */
static PetscErrorCode CreateBuiltIn(PETSC_UNUSED TS ts)
{
  return PETSC_SUCCESS;
}

PetscErrorCode EntropyRegisterAll(void)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxEntropyRegister(TSRELAXENTROPYQUADRATIC, CreateBuiltIn));
  for (const BuiltIn *builtin = FunctionalBuiltIns; builtin->name; builtin++) PetscCall(TSRelaxEntropyRegister(builtin->name, CreateBuiltIn));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxEntropyRegister - Adds an entropy that -ts_relax_entropy_type can choose

  Not Collective

  Input Parameters:
+ name   - its name
- create - states it for a TS, by `TSRelaxSetPointwiseEntropy()` or one of its like

  Level: advanced

.seealso: `TSRelaxEntropyType`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxEntropyRegister(const char name[], PetscErrorCode (*create)(TS))
{
  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(PetscFunctionListAdd(&TSRelaxEntropyList, name, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyType - Chooses an entropy by name

  Logically Collective

  Input Parameters:
+ ts   - the time stepper
- type - a built-in or a registered name, in any case

  Options Database Key:
. -ts_relax_entropy_type <quadratic,exp,boltzmann,shallowwater,euler> - a built-in or registered entropy

  Level: beginner

  Note:
  The weights of `TSRelaxSetEntropyWeights()` apply to it.

.seealso: `TSRelaxEntropyType`, `TSRelaxGetEntropyType()`, `TSRelaxEntropyRegister()`, `TSRelaxSetEntropyGravity()`, `TSRelaxSetEntropyHeatRatio()`
@*/
PetscErrorCode TSRelaxSetEntropyType(TS ts, TSRelaxEntropyType type)
{
  Relax     relax;
  PetscBool same, found;
  PetscErrorCode (*create)(TS);

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCheck(type, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_NULL, "The entropy type is NULL");
  PetscCall(OptionsFindName(TSRelaxEntropyList, type, &type));
  PetscCall(PetscStrcmp(type, relax->run.entropy->name, &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFunctionListFind(TSRelaxEntropyList, type, &create));
  PetscCheck(create, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown entropy type %s. Choose quadratic, exp, boltzmann, shallowwater or euler, or add it with TSRelaxEntropyRegister()", type);
  PetscCall(create == CreateBuiltIn ? EntropySetBuiltIn(relax->run.entropy, type, &found) : create(ts));
  PetscCall(FunctionalSetName(relax->run.entropy, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyType - Gets the name of the entropy

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. type - a built-in or a registered name, "callback", "pointwise", or "library:symbol"

  Level: intermediate

.seealso: `TSRelaxEntropyType`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxGetEntropyType(TS ts, TSRelaxEntropyType *type)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(type, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *type = relax->run.entropy->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyGravity - Sets the g of the shallowwater entropy |m|^2 / 2h + g h^2 / 2

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- gravity - the acceleration of gravity, which is positive

  Options Database Key:
. -ts_relax_entropy_gravity <9.81> - the acceleration of gravity in the shallowwater entropy

  Level: beginner

.seealso: `TSRelaxGetEntropyGravity()`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxSetEntropyGravity(TS ts, PetscReal gravity)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, gravity, 2);
  PetscCheck(gravity > 0 && !PetscIsInfOrNanReal(gravity), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "Gravity must be positive and finite, not %g", (double)gravity);
  PetscCall(FunctionalReset(relax->run.entropy));
  relax->run.entropy->parameter[FUNCTIONAL_GRAVITY] = gravity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyGravity - Gets what `TSRelaxSetEntropyGravity()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. gravity - the acceleration of gravity

  Level: intermediate

.seealso: `TSRelaxSetEntropyGravity()`
@*/
PetscErrorCode TSRelaxGetEntropyGravity(TS ts, PetscReal *gravity)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(gravity, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *gravity = relax->run.entropy->parameter[FUNCTIONAL_GRAVITY];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEntropyHeatRatio - Sets the ratio of specific heats in the euler entropy

  Logically Collective

  Input Parameters:
+ ts    - the time stepper
- ratio - the ratio, which is above 1

  Options Database Key:
. -ts_relax_entropy_heat_ratio <1.4> - the ratio of specific heats in the euler entropy

  Level: beginner

.seealso: `TSRelaxGetEntropyHeatRatio()`, `TSRelaxSetEntropyType()`
@*/
PetscErrorCode TSRelaxSetEntropyHeatRatio(TS ts, PetscReal ratio)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, ratio, 2);
  PetscCheck(ratio > 1 && !PetscIsInfOrNanReal(ratio), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The ratio of specific heats must be finite and above 1, not %g", (double)ratio);
  PetscCall(FunctionalReset(relax->run.entropy));
  relax->run.entropy->parameter[FUNCTIONAL_HEAT_RATIO] = ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyHeatRatio - Gets what `TSRelaxSetEntropyHeatRatio()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. ratio - the ratio of specific heats

  Level: intermediate

.seealso: `TSRelaxSetEntropyHeatRatio()`
@*/
PetscErrorCode TSRelaxGetEntropyHeatRatio(TS ts, PetscReal *ratio)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(ratio, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *ratio = relax->run.entropy->parameter[FUNCTIONAL_HEAT_RATIO];
  PetscFunctionReturn(PETSC_SUCCESS);
}
