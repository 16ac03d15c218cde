/* TSRLMM's functions and options. The settings hang on the TS, so they may be made before its type is set. */
#include "interface/host.h"
#include "interface/options.h"
#include "methods/lmm/settings.h"

const char *const TSRLMMOldValuesNames[] = {"auto", "last", "alpha", "weights", "TSRLMMOldValues", "TS_RLMM_OLD_VALUES_", NULL};

#define MAX_METHODS 32

/* The names, as a list for PetscOptionsEnum(). Returns how many there are. */
static PetscInt ListMethods(const char *names[MAX_METHODS + 3])
{
  PetscInt n = 0;

  for (; LMMMethods[n].name; n++) names[n] = LMMMethods[n].name;
  names[n]     = "TSRLMMType";
  names[n + 1] = "TSRLMM";
  names[n + 2] = NULL;
  return n;
}

static PetscErrorCode GetSettings(TS ts, LMMSettings **settings)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(LMMGetSettings(ts, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMSetType - Chooses the multistep method

  Logically Collective

  Input Parameters:
+ ts   - the `TS` context
- type - the method, such as `TSRLMMADAMS3`

  Options Database Key:
. -ts_rlmm_type <adams3> - the multistep method, one of `TSRLMMType`

  Level: beginner

  Note:
  A change in the middle of a run restarts the method. Choose a BDF method before `TSSetFromOptions()`, which then reads the options of the `SNES`.

.seealso: `TSRLMM`, `TSRLMMType`, `TSRLMMGetType()`
@*/
PetscErrorCode TSRLMMSetType(TS ts, TSRLMMType type)
{
  const char  *names[MAX_METHODS + 3];
  char         list[512] = "";
  LMMSettings *settings;
  PetscInt     n = ListMethods(names), choice;
  PetscBool    found, ours;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(type, 2);
  PetscCall(PetscEListFind(n, names, type, &choice, &found));
  for (PetscInt i = 0; i < n && !found; i++) {
    if (i) PetscCall(PetscStrlcat(list, ", ", sizeof(list)));
    PetscCall(PetscStrlcat(list, names[i], sizeof(list)));
  }
  PetscCheck(found, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown multistep method %s. Choose one of %s", type, list);
  settings->method = &LMMMethods[choice];
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRLMM, &ours));
  if (ours) ts->usessnes = LMMIsImplicit(settings->method);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetType - Gets the name of the multistep method

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. type - the method

  Level: intermediate

.seealso: `TSRLMM`, `TSRLMMType`, `TSRLMMSetType()`
@*/
PetscErrorCode TSRLMMGetType(TS ts, TSRLMMType *type)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(type, 2);
  *type = settings->method->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetOrder - Gets the order of the multistep method

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. order - the order

  Level: intermediate

.seealso: `TSRLMMSetType()`, `TSRLMMGetHistoryLength()`
@*/
PetscErrorCode TSRLMMGetOrder(TS ts, PetscInt *order)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(order, 2);
  *order = settings->method->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetHistoryLength - Gets the k of the k-step method, which reads the solution and k - 1 earlier states

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. k - the number of states that a step reads

  Level: intermediate

.seealso: `TSRLMMSetType()`, `TSRLMMSetStartingValues()`
@*/
PetscErrorCode TSRLMMGetHistoryLength(TS ts, PetscInt *k)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(k, 2);
  *k = settings->method->k;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMSetOldValues - Chooses the combination u_old of earlier states from which a step is scaled, to u_old + gamma (u_new - u_old)

  Logically Collective

  Input Parameters:
+ ts        - the `TS` context
- oldvalues - the combination

  Options Database Key:
. -ts_rlmm_old_values <auto,last,alpha,weights> - the earlier states from which a step is scaled

  Level: advanced

  Note:
  The time and the entropy are combined in the same way. With alpha, an SSP method's coefficient C becomes C / gamma.

.seealso: `TSRLMMOldValues`, `TSRLMMGetOldValues()`, `TSRLMMSetOldWeights()`
@*/
PetscErrorCode TSRLMMSetOldValues(TS ts, TSRLMMOldValues oldvalues)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveEnum(ts, oldvalues, 2);
  PetscCheck((unsigned)oldvalues <= TS_RLMM_OLD_VALUES_WEIGHTS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "%d is not a TSRLMMOldValues. Use one of the TS_RLMM_OLD_VALUES_ constants", (int)oldvalues);
  settings->oldvalues = oldvalues;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetOldValues - Gets the combination of earlier states from which a step is scaled

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. oldvalues - the combination as it was set, which may be `TS_RLMM_OLD_VALUES_AUTO`

  Level: advanced

.seealso: `TSRLMMOldValues`, `TSRLMMSetOldValues()`
@*/
PetscErrorCode TSRLMMGetOldValues(TS ts, TSRLMMOldValues *oldvalues)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(oldvalues, 2);
  *oldvalues = settings->oldvalues;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMSetOldWeights - Scales each step from a given convex combination of the last m states

  Logically Collective

  Input Parameters:
+ ts - the `TS` context
. m  - the number of states, at most the method's k
- nu - their weights, the latest state's first; none may be negative, and they must add up to 1

  Options Database Key:
. -ts_rlmm_old_weights <nu_1,...,nu_m> - the weights of the earlier states from which a step is scaled, the latest first

  Level: advanced

  Note:
  This also chooses `TS_RLMM_OLD_VALUES_WEIGHTS`.

.seealso: `TSRLMMGetOldWeights()`, `TSRLMMSetOldValues()`
@*/
PetscErrorCode TSRLMMSetOldWeights(TS ts, PetscInt m, const PetscReal nu[])
{
  LMMSettings *settings;
  PetscReal    sum = 0;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, m, 2);
  PetscCheck(m >= 1 && m <= LMM_MAX_STEPS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "Give from 1 to %d old weights, such as -ts_rlmm_old_weights 0,1", LMM_MAX_STEPS);
  PetscAssertPointer(nu, 3);
  for (PetscInt j = 0; j < m; j++) {
    PetscCheck(nu[j] >= 0, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
               "The old weights are not a convex combination, as one is %g. Give weights that are not negative and add up to 1", (double)nu[j]);
    sum += nu[j];
  }
  PetscCheck(PetscAbsReal(sum - 1) <= PETSC_SQRT_MACHINE_EPSILON, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The old weights are not a convex combination, as they add up to %.10g. Give weights that are not negative and add up to 1", (double)sum);
  for (PetscInt j = 0; j < m; j++) settings->nu[j] = nu[j] / sum;
  settings->m         = m;
  settings->oldvalues = TS_RLMM_OLD_VALUES_WEIGHTS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetOldWeights - Gets the weights that `TS_RLMM_OLD_VALUES_WEIGHTS` uses

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ m  - the number of weights, or `NULL` if not needed
- nu - the weights, the latest state's first, or `NULL` if not needed; the array belongs to the `TS`

  Level: advanced

.seealso: `TSRLMMSetOldWeights()`
@*/
PetscErrorCode TSRLMMGetOldWeights(TS ts, PetscInt *m, const PetscReal *nu[])
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (m) *m = settings->m;
  if (nu) *nu = settings->nu;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMSetFixedCoefficients - Keeps the coefficients of equal steps, although relaxation makes the steps uneven

  Logically Collective

  Input Parameters:
+ ts    - the `TS` context
- fixed - `PETSC_TRUE` to keep them, `PETSC_FALSE` to compute them from the relaxed times in each step

  Options Database Key:
. -ts_rlmm_fixed_coefficients <false> - keep the multistep coefficients of equal steps

  Level: advanced

  Notes:
  This is for the Adams, Nystrom and SSP methods, without an adaptor. It keeps the order, but is less accurate than the default.

  The step size is then one of a pseudotime, and gamma is the rate at which the time follows it. That may drift far from 1, so unless
  `TSRelaxSetGammaBounds()` is called, gamma may be from 0.5 to 1.5 times the last one, and from 1/50 to 50.

.seealso: `TSRLMMGetFixedCoefficients()`, `TSRLMMSetOldValues()`
@*/
PetscErrorCode TSRLMMSetFixedCoefficients(TS ts, PetscBool fixed)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveBool(ts, fixed, 2);
  settings->fixed = fixed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetFixedCoefficients - Gets whether the coefficients of equal steps are kept

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. fixed - `PETSC_TRUE` if they are kept

  Level: advanced

.seealso: `TSRLMMSetFixedCoefficients()`
@*/
PetscErrorCode TSRLMMGetFixedCoefficients(TS ts, PetscBool *fixed)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(fixed, 2);
  *fixed = settings->fixed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMSetStartingValues - Gives the states that came before the solution, so that the next step needs no Runge-Kutta start

  Collective

  Input Parameters:
+ ts     - the `TS` context
. n      - the number of states, from 0 to 4; a k-step method reads k - 1, and one more under an adaptor
. times  - their times, increasing, and all before the time of the `TS`
- states - the states, which are copied

  Level: advanced

  Note:
  The next step takes the values, and they are then gone. Runge-Kutta steps make up for values that are missing, or whose spacing is far from the
  step size.

.seealso: `TSRLMMGetStartingValues()`, `TSRLMMGetHistoryLength()`, `TSRLMMGetStartingSteps()`
@*/
PetscErrorCode TSRLMMSetStartingValues(TS ts, PetscInt n, const PetscReal times[], const Vec states[])
{
  LMMSettings *settings;
  Vec          copies[LMM_MAX_STEPS] = {NULL};

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscValidLogicalCollectiveInt(ts, n, 2);
  PetscCheck(n >= 0 && n <= LMM_MAX_STEPS, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "Give from 0 to %d starting values, not %" PetscInt_FMT,
             LMM_MAX_STEPS, n);
  for (PetscInt i = 0; i < n; i++) {
    PetscAssertPointer(times, 3);
    PetscAssertPointer(states, 4);
    PetscValidHeaderSpecific(states[i], VEC_CLASSID, 4);
    PetscCheck(!PetscIsInfOrNanReal(times[i]) && (!i || times[i] > times[i - 1]), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
               "The times of the starting values must be finite and increase. Give the oldest value first");
  }
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(VecDuplicate(states[i], &copies[i]));
    PetscCall(VecCopy(states[i], copies[i]));
  }
  PetscCall(LMMDropStartingValues(settings));
  for (PetscInt i = 0; i < n; i++) {
    settings->times[i]    = times[i];
    settings->supplied[i] = copies[i];
  }
  settings->nsupplied = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetStartingValues - Gets the starting values that no step has taken yet

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameters:
+ n      - the number of states
. times  - their times, the oldest first
- states - the copies of the states

  Level: advanced

  Note:
  Any output may be `NULL`. The arrays and the vectors belong to the `TS`, and hold until its next step.

.seealso: `TSRLMMSetStartingValues()`
@*/
PetscErrorCode TSRLMMGetStartingValues(TS ts, PetscInt *n, const PetscReal *times[], const Vec *states[])
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  if (n) *n = settings->nsupplied;
  if (times) *times = settings->times;
  if (states) *states = settings->supplied;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRLMMGetStartingSteps - Gets how many steps of a `TSRLMM` were Runge-Kutta steps

  Not Collective

  Input Parameter:
. ts - the `TS` context

  Output Parameter:
. steps - the count since the type was set, with steps that were later rolled back

  Level: intermediate

.seealso: `TSRLMM`, `TSRLMMSetStartingValues()`, `TSRelaxGetCounter()`
@*/
PetscErrorCode TSRLMMGetStartingSteps(TS ts, PetscInt *steps)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscAssertPointer(steps, 2);
  *steps = settings->startingsteps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOldWeights(TS ts, const LMMSettings *settings, TSRelaxOptionItems PetscOptionsObject)
{
  const PetscObject object                = (PetscObject)ts;
  PetscReal         nu[LMM_MAX_STEPS + 1] = {0};
  PetscInt          m                     = settings->m;
  PetscBool         given;

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(nu, settings->nu, m));
  PetscCall(PetscOptionsRealArray("-ts_rlmm_old_weights", "The old values' convex weights, the latest first", "TSRLMMSetOldWeights", nu, &m, NULL));
  PetscCall(PetscOptionsHasName(object->options, object->prefix, "-ts_rlmm_old_weights", &given));
  m = LMM_MAX_STEPS + 1; /* to see one too many */
  PetscCall(PetscOptionsGetRealArray(object->options, object->prefix, "-ts_rlmm_old_weights", nu, &m, NULL));
  if (given) PetscCall(TSRLMMSetOldWeights(ts, m, nu));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  LMMSettings *settings;
  const char  *names[MAX_METHODS + 3];
  PetscInt     choice;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscOptionsHeadBegin(PetscOptionsObject, "Multistep options");
  (void)ListMethods(names);
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_rlmm_type", "The method", "TSRLMMSetType", names, (PetscInt)(settings->method - LMMMethods), &choice));
  PetscCall(TSRLMMSetType(ts, names[choice]));
  PetscCall(ReadOldWeights(ts, settings, PetscOptionsObject));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_rlmm_old_values", "The earlier states from which a step is scaled", "TSRLMMSetOldValues",
                          TSRLMMOldValuesNames, settings->oldvalues, &choice));
  PetscCall(TSRLMMSetOldValues(ts, (TSRLMMOldValues)choice));
  PetscCall(PetscOptionsBool("-ts_rlmm_fixed_coefficients", "Keep the coefficients of equal steps", "TSRLMMSetFixedCoefficients", settings->fixed,
                             &settings->fixed, NULL));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  LMMSettings    *settings;
  TSRLMMOldValues oldvalues;
  char            list[256] = "";

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  oldvalues = LMMOldValuesInUse(settings);
  if (oldvalues == TS_RLMM_OLD_VALUES_WEIGHTS) PetscCall(PetscFormatRealArray(list, sizeof(list), "%g", settings->m, settings->nu));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  multistep method: %s, with %" PetscInt_FMT " steps, of order %" PetscInt_FMT "\n", settings->method->name,
                                   settings->method->k, settings->method->order));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  coefficients: %s\n", settings->fixed ? "fixed" : "from the relaxed times"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  old values: %s%s%s\n", TSRLMMOldValuesNames[oldvalues], list[0] ? " " : "", list));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  starting steps: %" PetscInt_FMT "\n", settings->startingsteps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  LMMSettings *settings;

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscCall(RecordsWriteString(viewer, "lmm type", settings->method->name));
  PetscCall(RecordsWriteString(viewer, "lmm old values", TSRLMMOldValuesNames[settings->oldvalues]));
  PetscCall(RecordsWriteInts(viewer, "lmm old count", 1, &settings->m));
  PetscCall(RecordsWriteReals(viewer, "lmm old weights", LMM_MAX_STEPS, settings->nu));
  PetscCall(RecordsWriteBool(viewer, "lmm fixed", settings->fixed));
  PetscCall(RecordsWriteInts(viewer, "lmm starting steps", 1, &settings->startingsteps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  LMMSettings *settings;
  const char  *name;
  PetscInt     oldvalues, m;
  PetscReal    nu[LMM_MAX_STEPS];

  PetscFunctionBegin;
  PetscCall(GetSettings(ts, &settings));
  PetscCall(RecordsGetString(records, "lmm type", &name));
  PetscCall(RecordsGetChoice(records, "lmm old values", TSRLMMOldValuesNames, &oldvalues));
  PetscCall(RecordsGetInts(records, "lmm old count", 1, &m));
  PetscCall(RecordsGetReals(records, "lmm old weights", LMM_MAX_STEPS, nu));
  PetscCall(RecordsGetBool(records, "lmm fixed", &settings->fixed));
  PetscCall(RecordsGetInts(records, "lmm starting steps", 1, &settings->startingsteps));
  PetscCall(TSRLMMSetType(ts, name));
  PetscCall(TSRLMMSetOldWeights(ts, m, nu));
  PetscCall(TSRLMMSetOldValues(ts, (TSRLMMOldValues)oldvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsLMM = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
