/* Further invariants in the options database and in -ts_view. */
#include "functional/kinds.h"
#include "interface/invariants.h"
#include "interface/options.h"

#define OPTION_LENGTH (INVARIANT_NAME_LENGTH + 64)

static PetscErrorCode OptionOf(const char name[], const char suffix[], char option[OPTION_LENGTH])
{
  return PetscSNPrintf(option, OPTION_LENGTH, "-ts_relax_invariant_%s_%s", name, suffix);
}

/* A new one has the type that its option gives, or else the type that has its name. */
static PetscErrorCode AddByName(Relax relax, const char name[])
{
  const PetscObject object = (PetscObject)relax->run.ts;
  char              option[OPTION_LENGTH], type[PETSC_MAX_PATH_LEN];
  PetscBool         given, istype;
  PetscInt          k;
  Functional        eta;

  PetscFunctionBegin;
  PetscCall(InvariantCheckName(relax->run.ts, name));
  PetscCall(InvariantFind(relax, name, &k));
  if (k) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OptionOf(name, "type", option));
  PetscCall(OptionsRequireValue(relax->run.ts, option));
  PetscCall(PetscOptionsGetString(object->options, object->prefix, option, type, sizeof(type), &given));
  PetscCall(InvariantIsType(name, &istype));
  PetscCheck(given || istype, PetscObjectComm(object), PETSC_ERR_ARG_WRONG,
             "The invariant %s has no type. Give %s, with linear, a type of -ts_relax_entropy_type, or a kernel as library:symbol", name, option);
  PetscCall(InvariantCreateOfType(relax, given ? type : name, &eta));
  PetscCall(InvariantPut(relax, relax->nfunctionals, eta, PETSC_TRUE));
  PetscCall(TSRelaxSetInvariantName(relax->run.ts, relax->nfunctionals - 2, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetListFromOptions(Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  char      list[PETSC_MAX_PATH_LEN];
  PetscBool given, none;

  PetscFunctionBegin;
  PetscCall(OptionsRequireValue(relax->run.ts, "-ts_relax_invariants"));
  PetscCall(PetscOptionsString("-ts_relax_invariants", "The names of further invariants, with commas; none removes all", "TSRelaxAddInvariantOfType", "", list,
                               sizeof(list), &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrcasecmp(list, "none", &none));
  while (none && relax->nfunctionals > 1) PetscCall(TSRelaxRemoveInvariant(relax->run.ts, 0));
  for (char *name = none ? NULL : list, *next; name; name = next) {
    next = strchr(name, ',');
    if (next) *next++ = 0;
    PetscCall(AddByName(relax, name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOneFromOptions(Relax relax, PetscInt k, TSRelaxOptionItems PetscOptionsObject)
{
  const TS   ts       = relax->run.ts;
  Quantity  *quantity = &InvariantsOf(relax)->quantity[k];
  char       option[OPTION_LENGTH], type[PETSC_MAX_PATH_LEN];
  PetscReal  weights[MAX_COMPONENT_WEIGHTS];
  PetscBool  given;
  PetscInt   n;
  Functional eta = relax->functional[k];

  PetscFunctionBegin;
  PetscCall(OptionOf(quantity->name, "type", option));
  PetscCall(OptionsRequireValue(ts, option));
  PetscCall(PetscOptionsString(option, "linear, an entropy's type, or library:symbol", "TSRelaxAddInvariantOfType", eta->name, type, sizeof(type), &given));
  if (given && (strcmp(type, eta->name) != 0 || FunctionalGetMatrix(eta))) {
    PetscCall(InvariantCreateOfType(relax, type, &eta));
    PetscCall(InvariantPut(relax, k, eta, PETSC_TRUE));
  }
  PetscCall(OptionOf(quantity->name, "weights", option));
  PetscCall(
    OptionsComponentWeights(ts, PetscOptionsObject, option, "The quadratic invariant's weight for each component", "TSRelaxAddInvariantOfType", weights, &n));
  PetscCheck(!n || FunctionalIsDiagonal(eta), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "%s applies to a quadratic invariant without a matrix, but this one is %s. Drop it", option, quantity->kind);
  if (n) PetscCall(InvariantSetComponentWeights(relax, k, n, weights));
  PetscCall(OptionOf(quantity->name, "dissipated", option));
  PetscCall(PetscOptionsBool(option, "It changes as the equations say", "TSRelaxSetInvariantDissipated", quantity->dissipated, &quantity->dissipated, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(SetListFromOptions(relax, PetscOptionsObject));
  for (PetscInt k = 1; k < relax->nfunctionals; k++) PetscCall(SetOneFromOptions(relax, k, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (!InvariantsOf(relax)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 1; k < relax->nfunctionals; k++) {
    const Quantity *quantity = &InvariantsOf(relax)->quantity[k];
    char            role[OPTION_LENGTH];

    PetscCall(PetscSNPrintf(role, sizeof(role), "%s quantity %s", quantity->dissipated ? "dissipated" : "conserved", quantity->name));
    PetscCall(FunctionalView(relax->functional[k], role, viewer));
  }
  PetscCall(RelaxGoalInvariants.summarize(relax, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsInvariants = {.setfromoptions = SetFromOptions, .view = View, .save = InvariantsSave, .load = InvariantsLoad};
