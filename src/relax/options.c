/* The -ts_relax_ options that all relaxed types share. */
#include "relax/relax.h"

#define MAX_COMPONENT_WEIGHTS 1024

/* PETSc reads an option without a value as if it were absent. */
static PetscErrorCode RequireValue(TS ts, const char option[])
{
  const PetscObject object = (PetscObject)ts;
  const char       *value;
  PetscBool         given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(object->options, object->prefix, option, &value, &given));
  PetscCheck(!given || (value && value[0]), PetscObjectComm(object), PETSC_ERR_ARG_WRONG, "%s needs a value. -help lists the choices", option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PetscOptionsEnum(), whose error does not list the choices in all versions, and is raised on each rank alone. */
PetscErrorCode TSRelaxOptionsChoice(TS ts, TSRelaxOptionItems PetscOptionsObject, const char option[], const char text[], const char manual[],
                                    const char *const names[], PetscInt current, PetscInt *choice)
{
  char      value[128], list[512] = "";
  PetscInt  n = 0;
  PetscBool given, found;

  PetscFunctionBegin;
  while (names[n + 2]) n++;
  PetscCall(RequireValue(ts, option));
  PetscCall(PetscOptionsGetString(((PetscObject)ts)->options, ((PetscObject)ts)->prefix, option, value, sizeof(value), &given));
  if (given) {
    PetscCall(PetscEListFind(n, names, value, choice, &found));
    for (PetscInt i = 0; i < n; i++) {
      if (i) PetscCall(PetscStrlcat(list, ", ", sizeof(list)));
      PetscCall(PetscStrlcat(list, names[i], sizeof(list)));
    }
    PetscCheck(found, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown value %s for %s. Choose one of %s", value, option, list);
  }
  *choice = current;
  PetscCall(PetscOptionsEList(option, text, manual, names, n, names[current], choice, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStepOptions(TS ts, Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  PetscReal bounds[3] = {relax->bounds[0], relax->bounds[1], 0};
  PetscInt  choice, n    = 2;
  PetscBool given, fused = relax->entropy.allowfused;

  PetscFunctionBegin;
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_mode", "What is done to each step", "TSRelaxSetMode", TSRelaxModes, relax->mode, &choice));
  PetscCall(TSRelaxSetMode(ts, (TSRelaxMode)choice));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_estimate", "How a step's change of entropy is found", "TSRelaxSetEstimate",
                                 TSRelaxEstimates, relax->estimate, &choice));
  PetscCall(TSRelaxSetEstimate(ts, (TSRelaxEstimate)choice));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_on_failure", "What to do with a step that has no gamma", "TSRelaxSetOnFailure",
                                 TSRelaxOnFailures, relax->onfailure, &choice));
  PetscCall(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)choice));
  PetscCall(RequireValue(ts, "-ts_relax_gamma_bounds"));
  PetscCall(PetscOptionsRealArray("-ts_relax_gamma_bounds", "The least and the greatest gamma", "TSRelaxSetGammaBounds", bounds, &n, &given));
  if (given) {
    n = 3; /* to see a third number */
    PetscCall(PetscOptionsGetRealArray(((PetscObject)ts)->options, ((PetscObject)ts)->prefix, "-ts_relax_gamma_bounds", bounds, &n, NULL));
    PetscCheck(n == 2, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_SIZ, "-ts_relax_gamma_bounds takes two numbers and no space, such as 0.5,1.5");
    PetscCall(TSRelaxSetGammaBounds(ts, bounds[0], bounds[1]));
  }
  PetscCall(PetscOptionsBool("-ts_relax_fused", "Use one-pass kernels on host vectors", "TSRelaxSetFused", fused, &fused, NULL));
  PetscCall(TSRelaxSetFused(ts, fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntropyOptions(TS ts, Entropy entropy, TSRelaxOptionItems PetscOptionsObject)
{
  const char *const valued[] = {"-ts_relax_entropy_type", "-ts_relax_entropy_function", "-ts_relax_entropy_weights", "-ts_relax_entropy_gravity",
                                "-ts_relax_entropy_heat_ratio"};
  char              name[PETSC_MAX_PATH_LEN];
  PetscReal         weights[MAX_COMPONENT_WEIGHTS + 1] = {1}, value;
  PetscInt          n                                  = 1;
  PetscBool         typed, given;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(valued); i++) PetscCall(RequireValue(ts, valued[i]));
  PetscCall(PetscOptionsFList("-ts_relax_entropy_type", "The entropy", "TSRelaxSetEntropyType", TSRelaxEntropyList, entropy->type, name, sizeof(name), &typed));
  if (typed) PetscCall(TSRelaxSetEntropyType(ts, name));
  PetscCall(PetscOptionsString("-ts_relax_entropy_function", "A pointwise entropy, as library:symbol", "TSRelaxSetEntropyFunctionName", "", name, sizeof(name),
                               &given));
  PetscCheck(!typed || !given, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "-ts_relax_entropy_type and -ts_relax_entropy_function each choose the entropy. Give only one");
  if (given) PetscCall(TSRelaxSetEntropyFunctionName(ts, name));
  PetscCall(PetscOptionsRealArray("-ts_relax_entropy_weights", "The quadratic entropy's weight for each component", "TSRelaxSetEntropyComponentWeights",
                                  weights, &n, &given));
  if (given) {
    n = MAX_COMPONENT_WEIGHTS + 1;
    PetscCall(PetscOptionsGetRealArray(((PetscObject)ts)->options, ((PetscObject)ts)->prefix, "-ts_relax_entropy_weights", weights, &n, NULL));
    PetscCheck(n <= MAX_COMPONENT_WEIGHTS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_SIZ,
               "-ts_relax_entropy_weights takes up to %d numbers. Call TSRelaxSetEntropyComponentWeights() for more", MAX_COMPONENT_WEIGHTS);
    PetscCall(TSRelaxSetEntropyComponentWeights(ts, n, weights));
  }
  PetscCall(PetscOptionsReal("-ts_relax_entropy_gravity", "g of the shallowwater entropy", "TSRelaxSetEntropyGravity", entropy->gravity, &value, &given));
  if (given) PetscCall(TSRelaxSetEntropyGravity(ts, value));
  PetscCall(PetscOptionsReal("-ts_relax_entropy_heat_ratio", "The euler entropy's ratio of specific heats", "TSRelaxSetEntropyHeatRatio", entropy->heatratio,
                             &value, &given));
  if (given) PetscCall(TSRelaxSetEntropyHeatRatio(ts, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMonitorOptions(TS ts, Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  PetscViewer       viewer;
  PetscViewerFormat format;
  PetscBool         given, draw;

  PetscFunctionBegin;
  PetscCall(
    PetscOptionsViewer("-ts_relax_monitor", "Write a line for each step; ascii:FILE:ascii_csv for a table", "TSRelaxSetMonitor", &viewer, &format, &given));
  if (given) {
    const PetscErrorCode ierr = TSRelaxSetMonitor(ts, viewer, format);

    PetscCall(TSRelaxOptionsViewerRelease(&viewer));
    PetscCall(ierr);
  }
  PetscCall(PetscOptionsBool("-ts_relax_monitor_draw", "Draw gamma and the entropy against time", "TSRelaxSetMonitorDraw", relax->monitor.draw, &draw, &given));
  if (given) PetscCall(TSRelaxSetMonitorDraw(ts, draw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxSetFromOptions(TS ts, Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Relaxation options");
  PetscCall(ReadStepOptions(ts, relax, PetscOptionsObject));
  PetscCall(ReadEntropyOptions(ts, &relax->entropy, PetscOptionsObject));
  PetscCall(ReadMonitorOptions(ts, relax, PetscOptionsObject));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}
