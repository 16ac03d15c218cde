/* Strict readers of options. */
#include "interface/options.h"
#include "functional/reduction.h"
#include <ctype.h>

#define WORD_LENGTH 128

/* PETSc reads an option without a value as if it were absent. */
PetscErrorCode OptionsRequireValue(TS ts, const char option[])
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
PetscErrorCode OptionsChoice(TS ts, TSRelaxOptionItems PetscOptionsObject, const char option[], const char text[], const char manual[],
                             const char *const names[], PetscInt current, PetscInt *choice)
{
  char      value[128], list[512] = "";
  PetscInt  n = 0;
  PetscBool given, found;

  PetscFunctionBegin;
  while (names[n + 2]) n++;
  PetscCall(OptionsRequireValue(ts, option));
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

PetscErrorCode OptionsFindName(PetscFunctionList list, const char typed[], const char *name[])
{
  const char **names;
  int          n;
  PetscErrorCode (*exact)(void) = NULL;

  PetscFunctionBegin;
  *name = typed;
  if (typed[0]) PetscCall(PetscFunctionListFind(list, typed, &exact));
  if (exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFunctionListGet(list, &names, &n));
  for (int i = 0; i < n && names[i]; i++) {
    PetscBool same;

    PetscCall(PetscStrcasecmp(names[i], typed, &same));
    if (same) *name = names[i];
  }
  PetscCall(PetscFree(names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds a word that goes on with the numbers of the value that PETSc holds for the key. -prefix_push may have supplied the start of the key. */
static PetscErrorCode FindRemainder(int n, char *const words[], const char key[], const char value[], char remainder[WORD_LENGTH])
{
  PetscFunctionBegin;
  for (int i = 0; i + 2 < n; i++) {
    const char *next = words[i + 2];
    PetscBool   same;

    if (words[i][0] != '-' || strlen(words[i] + 1) > strlen(key) || strcmp(words[i + 1], value) != 0) continue;
    PetscCall(PetscStrcasecmp(words[i] + 1, key + strlen(key) - strlen(words[i] + 1), &same));
    if (same && !next[strspn(next, "0123456789+-.,;eE")] && strpbrk(next, "0123456789,;")) PetscCall(PetscStrncpy(remainder, next, WORD_LENGTH));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc drops the rest of "1 2" or "1 ,2" without a word, on the command line and in PETSC_OPTIONS. In an options file it refuses it. */
static PetscErrorCode RefuseSplitValue(TS ts, const char option[], const char value[])
{
  MPI_Comm    comm   = PetscObjectComm((PetscObject)ts);
  const char *prefix = ((PetscObject)ts)->prefix;
  char        key[PETSC_MAX_PATH_LEN], remainder[WORD_LENGTH] = "", **words = NULL;
  int         n = 0;
  PetscBool   whole;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(key, sizeof(key), "%s%s", prefix ? prefix : "", option + 1));
  PetscCall(PetscGetArgs(&n, &words));
  if (words) PetscCall(FindRemainder(n, words, key, value, remainder));
  if (getenv("PETSC_OPTIONS")) {
    PetscCall(PetscStrToArray(getenv("PETSC_OPTIONS"), ' ', &n, &words));
    PetscCall(FindRemainder(n, words, key, value, remainder));
    PetscCall(PetscStrToArrayDestroy(n, words));
  }
  PetscCall(ReductionAll(comm, (PetscBool)!remainder[0], &whole));
  PetscCheck(whole, comm, PETSC_ERR_ARG_WRONG,
             "%s %s is followed by %s, which PETSc would ignore. Write the value without spaces, and with commas between its numbers", option, value,
             remainder[0] ? remainder : "a number");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads fewest to most numbers, or none if the option is absent. PetscOptionsRealArray() skips empty and surplus entries, so it serves -help alone. */
PetscErrorCode OptionsNumbers(TS ts, TSRelaxOptionItems PetscOptionsObject, const char option[], const char text[], const char manual[], const char form[],
                              PetscInt fewest, PetscInt most, PetscReal values[], PetscInt *n)
{
  const PetscObject object = (PetscObject)ts;
  const char       *value;
  PetscBool         given;

  PetscFunctionBegin;
  PetscCall(OptionsRequireValue(ts, option));
  PetscCall(PetscOptionsFindPair(object->options, object->prefix, option, &value, &given));
  *n = 0;
  if (given) {
    const char *entry = value;
    char       *end;
    PetscBool   valid;

    PetscCall(RefuseSplitValue(ts, option, value));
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

PetscErrorCode OptionsComponentWeights(TS ts, TSRelaxOptionItems PetscOptionsObject, const char option[], const char text[], const char manual[],
                                       PetscReal weights[MAX_COMPONENT_WEIGHTS], PetscInt *n)
{
  const char *const form = "one number per component, with commas and no space, such as 1,0.5 (at most " PetscStringize(MAX_COMPONENT_WEIGHTS) ")";

  weights[0] = 1; /* the default that -help shows */
  return OptionsNumbers(ts, PetscOptionsObject, option, text, manual, form, 1, MAX_COMPONENT_WEIGHTS, weights, n);
}

/* Whether name starts with start, in any case, and with - for _. */
static PetscBool Resembles(const char name[], const char start[])
{
  for (; *start; name++, start++)
    if (tolower((unsigned char)*name) != tolower((unsigned char)*start) && (*name != '-' || *start != '_')) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* What follows -ts_relax_ in the options that may be unread when ours have been read. One that ends in _ is the prefix of an object that reads its own. */
static const char *const ReadElsewhere[] = {"base_type", "base_order", "mass_"};

static PetscErrorCode IsReadElsewhere(const char name[], PetscBool *known)
{
  PetscFunctionBegin;
  *known = PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ReadElsewhere) && !*known; i++) {
    const size_t length = strlen(ReadElsewhere[i]);

    if (ReadElsewhere[i][length - 1] == '_') *known = Resembles(name, ReadElsewhere[i]);
    else PetscCall(PetscStrcasecmp(name, ReadElsewhere[i], known));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A misspelt option would leave the run with another entropy or estimate than the user meant. So one of ours that is still unread is an error. */
PetscErrorCode OptionsRefuseUnknown(TS ts)
{
  const PetscObject object = (PetscObject)ts;
  char              start[512], unknown[512] = "", **names;
  PetscInt          n;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(start, sizeof(start), "%sts_relax_", object->prefix ? object->prefix : ""));
  PetscCall(PetscOptionsLeftGet(object->options, &n, &names, NULL));
  for (PetscInt i = 0; i < n; i++) {
    const char *name  = names[i] + (names[i][0] == '-');
    PetscBool   known = PETSC_FALSE;

    if (!Resembles(name, start)) continue;
    if (!strchr(name, '-')) PetscCall(IsReadElsewhere(name + strlen(start), &known));
    if (!known) PetscCall(PetscStrncpy(unknown, names[i], sizeof(unknown)));
  }
  PetscCall(PetscOptionsLeftRestore(object->options, &n, &names, NULL));
  PetscCheck(!unknown[0], PetscObjectComm(object), PETSC_ERR_ARG_WRONG,
             "Unknown option -%s. -help lists the options that start with -%s; a space comes between an option and its value", unknown, start);
  PetscFunctionReturn(PETSC_SUCCESS);
}
