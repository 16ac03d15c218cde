/* The -ts_relax_ options that all relaxed types share. */
#include "relax/relax.h"
#include <ctype.h>

#define MAX_COMPONENT_WEIGHTS 1024

/* PETSc reads an option without a value as if it were absent. */
PetscErrorCode TSRelaxOptionsRequireValue(TS ts, const char option[])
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
  PetscCall(TSRelaxOptionsRequireValue(ts, option));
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

/* PETSc drops the rest of a command line's "1 2" or "1 ,2" without a word. */
static PetscErrorCode RefuseSplitValue(TS ts, const char option[])
{
  const char *prefix = ((PetscObject)ts)->prefix;
  char        key[512], **argv = NULL;
  int         argc = 0;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(key, sizeof(key), "-%s%s", prefix ? prefix : "", option + 1));
  PetscCall(PetscGetArgs(&argc, &argv));
  for (int i = 1; argv && i + 2 < argc; i++) {
    PetscBool same;

    PetscCall(PetscStrcasecmp(argv[i], key, &same));
    PetscCheck(!same || !argv[i + 2][0] || argv[i + 2][strspn(argv[i + 2], "0123456789+-.,;eE")] || !strpbrk(argv[i + 2], "0123456789,;"),
               PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
               "%s %s is followed by %s, which PETSc would ignore. Write the value without spaces, and with commas between its numbers", key, argv[i + 1],
               argv[i + 2]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads fewest to most numbers, or none if the option is absent. PetscOptionsRealArray() skips empty and surplus entries, so it serves -help alone. */
static PetscErrorCode ReadNumbers(TS ts, TSRelaxOptionItems PetscOptionsObject, const char option[], const char text[], const char manual[], const char form[],
                                  PetscInt fewest, PetscInt most, PetscReal values[], PetscInt *n)
{
  const PetscObject object = (PetscObject)ts;
  const char       *value;
  PetscBool         given;

  PetscFunctionBegin;
  PetscCall(TSRelaxOptionsRequireValue(ts, option));
  PetscCall(PetscOptionsFindPair(object->options, object->prefix, option, &value, &given));
  *n = 0;
  if (given) {
    const char *entry = value;
    char       *end;
    PetscBool   valid;

    PetscCall(RefuseSplitValue(ts, option));
    do {
      const double number = strtod(entry, &end);

      valid = (PetscBool)(end > entry && *n < most && (!*end || *end == ','));
      if (valid) values[(*n)++] = (PetscReal)number;
      entry = end + 1;
    } while (valid && *end);
    PetscCheck(valid && *n >= fewest, PetscObjectComm(object), PETSC_ERR_ARG_WRONG, "Cannot read \"%s\" for %s, which takes %s", value, option, form);
  }
  fewest = given ? *n : fewest;
  PetscCall(PetscOptionsRealArray(option, text, manual, values, &fewest, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStepOptions(TS ts, Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  PetscReal bounds[] = {relax->bounds[0], relax->bounds[1]};
  PetscInt  choice, n;
  PetscBool fused = relax->entropy.allowfused;

  PetscFunctionBegin;
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_mode", "What is done to each step", "TSRelaxSetMode", TSRelaxModes, relax->mode, &choice));
  PetscCall(TSRelaxSetMode(ts, (TSRelaxMode)choice));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_estimate", "How a step's change of entropy is found", "TSRelaxSetEstimate",
                                 TSRelaxEstimates, relax->estimate, &choice));
  PetscCall(TSRelaxSetEstimate(ts, (TSRelaxEstimate)choice));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_on_failure", "What to do with a step that has no gamma", "TSRelaxSetOnFailure",
                                 TSRelaxOnFailures, relax->onfailure, &choice));
  PetscCall(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)choice));
  PetscCall(ReadNumbers(ts, PetscOptionsObject, "-ts_relax_gamma_bounds", "The least and the greatest gamma", "TSRelaxSetGammaBounds",
                        "two numbers and no space, such as 0.5,1.5", 2, 2, bounds, &n));
  if (n) PetscCall(TSRelaxSetGammaBounds(ts, bounds[0], bounds[1]));
  PetscCall(PetscOptionsBool("-ts_relax_fused", "Use one-pass kernels on host vectors", "TSRelaxSetFused", fused, &fused, NULL));
  PetscCall(TSRelaxSetFused(ts, fused));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_relax_simd", "Instruction set of the fused kernels", "TSRelaxSetSIMD", TSRelaxSIMDs,
                                 relax->entropy.simd, &choice));
  PetscCall(TSRelaxSetSIMD(ts, (TSRelaxSIMD)choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntropyOptions(TS ts, Entropy entropy, TSRelaxOptionItems PetscOptionsObject)
{
  char      name[PETSC_MAX_PATH_LEN];
  PetscReal weights[MAX_COMPONENT_WEIGHTS] = {1}, gravity = entropy->gravity, ratio = entropy->heatratio;
  PetscInt  n;
  PetscBool typed, given;

  PetscFunctionBegin;
  PetscCall(TSRelaxOptionsRequireValue(ts, "-ts_relax_entropy_type"));
  PetscCall(TSRelaxOptionsRequireValue(ts, "-ts_relax_entropy_function"));
  PetscCall(PetscOptionsFList("-ts_relax_entropy_type", "The entropy", "TSRelaxSetEntropyType", TSRelaxEntropyList, entropy->type, name, sizeof(name), &typed));
  if (typed) PetscCall(TSRelaxSetEntropyType(ts, name));
  PetscCall(PetscOptionsString("-ts_relax_entropy_function", "A pointwise entropy, as library:symbol", "TSRelaxSetEntropyFunctionName", "", name, sizeof(name),
                               &given));
  PetscCheck(!typed || !given, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "-ts_relax_entropy_type and -ts_relax_entropy_function each choose the entropy. Give only one");
  if (given) PetscCall(TSRelaxSetEntropyFunctionName(ts, name));
  PetscCall(ReadNumbers(ts, PetscOptionsObject, "-ts_relax_entropy_weights", "The quadratic entropy's weight for each component",
                        "TSRelaxSetEntropyComponentWeights", "one number per component, with commas and no space, such as 1,0.5 (at most 1024)", 1,
                        MAX_COMPONENT_WEIGHTS, weights, &n));
  if (n) PetscCall(TSRelaxSetEntropyComponentWeights(ts, n, weights));
  PetscCall(ReadNumbers(ts, PetscOptionsObject, "-ts_relax_entropy_gravity", "g of the shallowwater entropy", "TSRelaxSetEntropyGravity",
                        "one number, such as 9.81", 1, 1, &gravity, &n));
  if (n) PetscCall(TSRelaxSetEntropyGravity(ts, gravity));
  PetscCall(ReadNumbers(ts, PetscOptionsObject, "-ts_relax_entropy_heat_ratio", "The euler entropy's ratio of specific heats", "TSRelaxSetEntropyHeatRatio",
                        "one number, such as 1.4", 1, 1, &ratio, &n));
  if (n) PetscCall(TSRelaxSetEntropyHeatRatio(ts, ratio));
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

/* Whether name starts with start, in any case, and with - for _. */
static PetscBool Resembles(const char name[], const char start[])
{
  for (; *start; name++, start++)
    if (tolower((unsigned char)*name) != tolower((unsigned char)*start) && (*name != '-' || *start != '_')) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* A misspelt option would leave the run with another entropy or estimate than the user meant. So one of ours that is still unread is an error. */
static PetscErrorCode RefuseUnknownOptions(TS ts)
{
  const PetscObject object = (PetscObject)ts;
  const char       *prefix = object->prefix ? object->prefix : "";
  char              start[512], base[2][512], unknown[512] = "", **names;
  PetscInt          n;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(start, sizeof(start), "%sts_relax_", prefix));
  PetscCall(PetscSNPrintf(base[0], sizeof(base[0]), "%sbase_type", start)); /* TSRELAX reads these two, and the other types ignore them */
  PetscCall(PetscSNPrintf(base[1], sizeof(base[1]), "%sbase_order", start));
  PetscCall(PetscOptionsLeftGet(object->options, &n, &names, NULL));
  for (PetscInt i = 0; i < n; i++) {
    PetscBool known[2];

    for (int k = 0; k < 2; k++) PetscCall(PetscStrcasecmp(names[i], base[k], &known[k]));
    if (!known[0] && !known[1] && Resembles(names[i] + (names[i][0] == '-'), start)) PetscCall(PetscStrncpy(unknown, names[i], sizeof(unknown)));
  }
  PetscCall(PetscOptionsLeftRestore(object->options, &n, &names, NULL));
  PetscCheck(!unknown[0], PetscObjectComm(object), PETSC_ERR_ARG_WRONG,
             "Unknown option -%s. -help lists the options that start with -%s; a space comes between an option and its value", unknown, start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxSetFromOptions(TS ts, Relax relax, TSRelaxOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Relaxation options");
  PetscCall(ReadStepOptions(ts, relax, PetscOptionsObject));
  PetscCall(ReadEntropyOptions(ts, &relax->entropy, PetscOptionsObject));
  PetscCall(ReadMonitorOptions(ts, relax, PetscOptionsObject));
  PetscCall(RefuseUnknownOptions(ts));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}
