/* The public settings of the step. Each works for a TS of any type. */
#include "interface/host.h"
#include "interface/options.h"

const char *const TSRelaxModes[]      = {"relaxation", "idt", "projection", "none", "TSRelaxMode", "TS_RELAX_MODE_", NULL};
const char *const TSRelaxOnFailures[] = {"auto", "retry", "keep", "error", "TSRelaxOnFailure", "TS_RELAX_ON_FAILURE_", NULL};
const char *const TSRelaxLandings[]   = {"auto", "scale", "TSRelaxLanding", "TS_RELAX_LANDING_", NULL};

/*@
  TSRelaxSetMode - Chooses what is done to each step of the base method

  Logically Collective

  Input Parameters:
+ ts   - the time stepper
- mode - the mode

  Options Database Key:
. -ts_relax_mode <relaxation,idt,projection,none> - what is done to each step; none is the plain method

  Level: beginner

.seealso: `TSRelaxMode`, `TSRelaxGetMode()`
@*/
PetscErrorCode TSRelaxSetMode(TS ts, TSRelaxMode mode)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, mode, 2);
  PetscCheck((unsigned)mode <= TS_RELAX_MODE_NONE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxMode", (int)mode);
  if (mode != relax->run.mode && relax->method && ts->steps) PetscCall(TSRestartStep(ts));
  relax->run.mode = mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMode - Gets what is done to each step of the base method

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. mode - the mode

  Level: intermediate

.seealso: `TSRelaxMode`, `TSRelaxSetMode()`
@*/
PetscErrorCode TSRelaxGetMode(TS ts, TSRelaxMode *mode)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(mode, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *mode = relax->run.mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEstimate - Chooses how to find the change of entropy that a step should make

  Logically Collective

  Input Parameters:
+ ts       - the time stepper
- estimate - the estimate

  Options Database Key:
. -ts_relax_estimate <auto,stages,quadrature,conserve> - how a step's change of entropy is found

  Level: intermediate

  Note:
  Only `TS_RELAX_ESTIMATE_AUTO` leaves a step alone where scaling would harm it. The others are the papers' bare formulas.

.seealso: `TSRelaxEstimate`, `TSRelaxGetEstimate()`
@*/
PetscErrorCode TSRelaxSetEstimate(TS ts, TSRelaxEstimate estimate)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, estimate, 2);
  PetscCheck((unsigned)estimate <= TS_RELAX_ESTIMATE_CONSERVE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxEstimate",
             (int)estimate);
  relax->run.estimate = estimate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEstimate - Gets how the change of entropy that a step should make is found

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. estimate - the estimate, as it was set

  Level: intermediate

.seealso: `TSRelaxEstimate`, `TSRelaxSetEstimate()`
@*/
PetscErrorCode TSRelaxGetEstimate(TS ts, TSRelaxEstimate *estimate)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(estimate, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *estimate = relax->run.estimate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetGammaBounds - Sets the interval in which gamma is sought

  Logically Collective

  Input Parameters:
+ ts    - the time stepper
. lower - the least gamma, between 0 and 1
- upper - the greatest, which is 1 or more

  Options Database Key:
. -ts_relax_gamma_bounds <0.5,1.5> - the least and the greatest gamma

  Level: intermediate

  Note:
  An upper bound of 1 acts as `TSRelaxSetInequality()` does.

.seealso: `TSRelaxGetGammaBounds()`, `TSRelaxSetOnFailure()`
@*/
PetscErrorCode TSRelaxSetGammaBounds(TS ts, PetscReal lower, PetscReal upper)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, lower, 2);
  PetscValidLogicalCollectiveReal(ts, upper, 3);
  PetscCheck(lower > 0 && lower < 1 && upper >= 1 && !PetscIsInfOrNanReal(upper), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The bounds on gamma, [%g, %g], must be positive and finite, and enclose 1. Try -ts_relax_gamma_bounds 0.5,1.5", (double)lower, (double)upper);
  relax->run.bounds[0] = lower;
  relax->run.bounds[1] = upper;
  relax->run.boundsset = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetGammaBounds - Gets the interval in which gamma is sought

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ lower - the least gamma; may be NULL
- upper - the greatest; may be NULL

  Level: intermediate

.seealso: `TSRelaxSetGammaBounds()`
@*/
PetscErrorCode TSRelaxGetGammaBounds(TS ts, PetscReal *lower, PetscReal *upper)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (lower) *lower = relax->run.bounds[0];
  if (upper) *upper = relax->run.bounds[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetOnFailure - Chooses what to do with a step that has no gamma within the bounds

  Logically Collective

  Input Parameters:
+ ts        - the time stepper
- onfailure - the policy

  Options Database Key:
. -ts_relax_on_failure <auto,retry,keep,error> - what to do with a step that has no gamma

  Level: intermediate

  Note:
  `TSSetMaxStepRejections()` limits the retries of a step. A step that fails for good ends the run with `TS_DIVERGED_STEP_REJECTED`.

.seealso: `TSRelaxOnFailure`, `TSRelaxGetOnFailure()`, `TSRelaxGetFailureMessage()`
@*/
PetscErrorCode TSRelaxSetOnFailure(TS ts, TSRelaxOnFailure onfailure)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, onfailure, 2);
  PetscCheck((unsigned)onfailure <= TS_RELAX_ON_FAILURE_ERROR, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxOnFailure",
             (int)onfailure);
  relax->run.onfailure = onfailure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetOnFailure - Gets what is done with a step that has no gamma within the bounds

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. onfailure - the policy

  Level: intermediate

.seealso: `TSRelaxOnFailure`, `TSRelaxSetOnFailure()`
@*/
PetscErrorCode TSRelaxGetOnFailure(TS ts, TSRelaxOnFailure *onfailure)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(onfailure, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *onfailure = relax->run.onfailure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetLanding - Chooses how a step is corrected that must end at the final time, a point of a time span or an event

  Logically Collective

  Input Parameters:
+ ts      - the time stepper
- landing - the way

  Options Database Key:
. -ts_relax_landing <auto,scale> - how a step that must end at a given time is corrected

  Level: intermediate

  Note:
  Scaling such a step is the rule of release 0.1.0. It ruins the accuracy of a run with frequent output.

.seealso: `TSRelaxLanding`, `TSRelaxGetLanding()`, `TSSetExactFinalTime()`
@*/
PetscErrorCode TSRelaxSetLanding(TS ts, TSRelaxLanding landing)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, landing, 2);
  PetscCheck((unsigned)landing <= TS_RELAX_LANDING_SCALE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxLanding",
             (int)landing);
  relax->run.landing = landing;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetLanding - Gets how a step is corrected that must end at a given time

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. landing - the way

  Level: intermediate

.seealso: `TSRelaxLanding`, `TSRelaxSetLanding()`
@*/
PetscErrorCode TSRelaxGetLanding(TS ts, TSRelaxLanding *landing)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(landing, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *landing = relax->run.landing;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetInequality - Asks only that a step dissipate at least its estimate

  Logically Collective

  Input Parameters:
+ ts         - the time stepper
- inequality - whether gamma is at most 1, and a step that dissipates enough is kept

  Options Database Key:
. -ts_relax_inequality <bool> - keep gamma at most 1, and keep a step that dissipates at least its estimate

  Level: intermediate

  Note:
  The new state then lies between the old one and the plain step's, and keeps their bounds and positivity. Until this is called, it holds for the steps
  of an SSP method that change the entropy, under `TS_RELAX_ESTIMATE_AUTO`.

.seealso: `TSRelaxGetInequality()`, `TSRelaxSetGammaBounds()`
@*/
PetscErrorCode TSRelaxSetInequality(TS ts, PetscBool inequality)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, inequality, 2);
  relax->run.inequality = PetscBoolToBool3(inequality);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetInequality - Gets whether the inequality has been asked for

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. inequality - whether it holds for every step; false if it has not been set

  Level: intermediate

.seealso: `TSRelaxSetInequality()`
@*/
PetscErrorCode TSRelaxGetInequality(TS ts, PetscBool *inequality)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(inequality, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *inequality = PetscBool3ToBool(relax->run.inequality);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  Relax     relax;
  PetscReal bounds[2];
  PetscInt  choice, n;
  PetscBool inequality, given;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(TSRelaxGetGammaBounds(ts, &bounds[0], &bounds[1]));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_mode", "What is done to each step", "TSRelaxSetMode", TSRelaxModes, relax->run.mode, &choice));
  PetscCall(TSRelaxSetMode(ts, (TSRelaxMode)choice));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_estimate", "How a step's change of entropy is found", "TSRelaxSetEstimate", TSRelaxEstimates,
                          relax->run.estimate, &choice));
  PetscCall(TSRelaxSetEstimate(ts, (TSRelaxEstimate)choice));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_on_failure", "What to do with a step that has no gamma", "TSRelaxSetOnFailure", TSRelaxOnFailures,
                          relax->run.onfailure, &choice));
  PetscCall(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)choice));
  PetscCall(OptionsNumbers(ts, PetscOptionsObject, "-ts_relax_gamma_bounds", "The least and the greatest gamma", "TSRelaxSetGammaBounds",
                           "two numbers and no space, such as 0.5,1.5", 2, 2, bounds, &n));
  if (n) PetscCall(TSRelaxSetGammaBounds(ts, bounds[0], bounds[1]));
  PetscCall(OptionsChoice(ts, PetscOptionsObject, "-ts_relax_landing", "How a step that must end at a given time is corrected", "TSRelaxSetLanding",
                          TSRelaxLandings, relax->run.landing, &choice));
  PetscCall(TSRelaxSetLanding(ts, (TSRelaxLanding)choice));
  PetscCall(TSRelaxGetInequality(ts, &inequality));
  PetscCall(PetscOptionsBool("-ts_relax_inequality", "Keep gamma at most 1, and keep a step that dissipates enough", "TSRelaxSetInequality", inequality,
                             &inequality, &given));
  if (given) PetscCall(TSRelaxSetInequality(ts, inequality));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const RelaxRun *run;
  Relax           relax;
  PetscBool       decided;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  run     = &relax->run;
  decided = (PetscBool)(run->scheme.order && run->mode != TS_RELAX_MODE_NONE);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  relaxation mode: %s\n", TSRelaxModes[run->mode]));
  if (run->estimate == TS_RELAX_ESTIMATE_AUTO && decided)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  estimate: auto (%s)\n", TSRelaxEstimates[RelaxEstimateInUse(run)]));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  estimate: %s\n", TSRelaxEstimates[run->estimate]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  gamma bounds: [%g, %g]\n", (double)run->bounds[0], (double)run->bounds[1]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  on failure: %s\n", TSRelaxOnFailures[run->onfailure]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  landing: %s\n", TSRelaxLandings[run->landing]));
  if (run->inequality == PETSC_BOOL3_UNKNOWN) PetscCall(PetscViewerASCIIPrintf(viewer, "  inequality: for SSP methods, where the entropy changes\n"));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  inequality: %s\n", PetscBool3ToBool(run->inequality) ? "always" : "never"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RecordsWriteString(viewer, "mode", TSRelaxModes[relax->run.mode]));
  PetscCall(RecordsWriteString(viewer, "estimate", TSRelaxEstimates[relax->run.estimate]));
  PetscCall(RecordsWriteString(viewer, "on failure", TSRelaxOnFailures[relax->run.onfailure]));
  PetscCall(RecordsWriteReals(viewer, "gamma bounds", 2, relax->run.bounds));
  PetscCall(RecordsWriteBool(viewer, "gamma bounds set", relax->run.boundsset));
  PetscCall(RecordsWriteString(viewer, "landing", TSRelaxLandings[relax->run.landing]));
  if (relax->run.inequality != PETSC_BOOL3_UNKNOWN) PetscCall(RecordsWriteBool(viewer, "inequality", PetscBool3ToBool(relax->run.inequality)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  Relax     relax;
  PetscInt  choice;
  PetscReal bounds[2];

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RecordsGetChoice(records, "mode", TSRelaxModes, &choice));
  PetscCall(TSRelaxSetMode(ts, (TSRelaxMode)choice));
  PetscCall(RecordsGetChoice(records, "estimate", TSRelaxEstimates, &choice));
  PetscCall(TSRelaxSetEstimate(ts, (TSRelaxEstimate)choice));
  PetscCall(RecordsGetChoice(records, "on failure", TSRelaxOnFailures, &choice));
  PetscCall(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)choice));
  PetscCall(RecordsGetReals(records, "gamma bounds", 2, bounds));
  PetscCall(TSRelaxSetGammaBounds(ts, bounds[0], bounds[1]));
  PetscCall(RecordsGetBool(records, "gamma bounds set", &relax->run.boundsset));
  /* A file of release 0.1.0 has neither of these, and leaves them as they are. */
  if (!RecordsHave(records, "landing")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsGetChoice(records, "landing", TSRelaxLandings, &choice));
  PetscCall(TSRelaxSetLanding(ts, (TSRelaxLanding)choice));
  relax->run.inequality = PETSC_BOOL3_UNKNOWN;
  if (RecordsHave(records, "inequality")) {
    PetscBool inequality;

    PetscCall(RecordsGetBool(records, "inequality", &inequality));
    PetscCall(TSRelaxSetInequality(ts, inequality));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsStep = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
