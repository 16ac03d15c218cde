/* What the run has done: the last step, the counters, and why it failed. */
#include "interface/host.h"

/*@
  TSRelaxGetGamma - Gets the gamma of the last step

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. gamma - the factor by which the step was scaled

  Level: beginner

  Note:
  It is 1 before the first step, for a step that was kept or corrected at fixed time by a blend, and for a type that is not relaxed.

.seealso: `TSRelaxGetGammaRange()`, `TSRelaxSetMonitor()`
@*/
PetscErrorCode TSRelaxGetGamma(TS ts, PetscReal *gamma)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(gamma, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *gamma = relax->method ? relax->run.last.gamma : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyChange - Gets the change of entropy in the last step

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. change - what the step was held to, or what it made if it was kept; 0 under the mode none

  Level: intermediate

.seealso: `TSRelaxComputeEntropy()`, `TSRelaxGetEntropyBudget()`
@*/
PetscErrorCode TSRelaxGetEntropyChange(TS ts, PetscReal *change)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(change, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *change = relax->method ? relax->run.last.change : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetCounter - Gets how often something has happened since the TS was created

  Not Collective

  Input Parameters:
+ ts      - the time stepper
- counter - what is counted

  Output Parameter:
. count - how often it has happened

  Level: intermediate

.seealso: `TSRelaxCounter`, `TSRelaxSetSummary()`, `TSView()`
@*/
PetscErrorCode TSRelaxGetCounter(TS ts, TSRelaxCounter counter, PetscInt *count)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(count, 3);
  PetscCall(HostGetRelax(ts, &relax));
  PetscCheck((unsigned)counter < PETSC_STATIC_ARRAY_LENGTH(relax->totals.counter), PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxCounter",
             (int)counter);
  *count = relax->totals.counter[counter];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetFailureMessage - Gets why relaxation made the TS diverge

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. message - the reason, or "" if it did not; the text lasts until the next step

  Level: intermediate

.seealso: `TSRelaxSetOnFailure()`, `TSGetConvergedReason()`
@*/
PetscErrorCode TSRelaxGetFailureMessage(TS ts, const char *message[])
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(message, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *message = relax->failure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const char *const labels[] = {"steps relaxed",
                                "steps right to rounding",
                                "steps kept unrelaxed",
                                "steps landed on a given time",
                                "retries with a smaller step",
                                "attempts with an entropy that was not finite",
                                "estimates of the wrong sign",
                                "evaluations of the residual"};
  Relax             relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  last gamma: %.12f\n", (double)relax->run.last.gamma));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(labels); i++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %" PetscInt_FMT "\n", labels[i], relax->totals.counter[i]));
  if (relax->totals.counter[TS_RELAX_COUNTER_KEPT])
    PetscCall(PetscViewerASCIIPrintf(viewer, "  the first step kept was %" PetscInt_FMT ", the last %" PetscInt_FMT "; -ts_relax_monitor marks each\n",
                                     relax->totals.kept[0], relax->totals.kept[1]));
  if (relax->failure[0]) PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", relax->failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsResults = {.view = View};
