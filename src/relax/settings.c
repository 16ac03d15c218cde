/* The public settings of the step, and its results. Each works for a TS of any type. */
#include "relax/relax.h"

const char *const TSRelaxModes[]      = {"relaxation", "idt", "projection", "none", "TSRelaxMode", "TS_RELAX_MODE_", NULL};
const char *const TSRelaxEstimates[]  = {"auto", "stages", "quadrature", "conserve", "TSRelaxEstimate", "TS_RELAX_ESTIMATE_", NULL};
const char *const TSRelaxOnFailures[] = {"auto", "retry", "keep", "error", "TSRelaxOnFailure", "TS_RELAX_ON_FAILURE_", NULL};

/*@
  TSRelaxSetMode - Chooses what is done to each step of the base method

  Logically Collective

  Options Database Key:
. -ts_relax_mode <relaxation,idt,projection,none> - the mode

.seealso: `TSRelaxMode`, `TSRelaxGetMode()`
@*/
PetscErrorCode TSRelaxSetMode(TS ts, TSRelaxMode mode)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, mode, 2);
  PetscCheck((unsigned)mode <= TS_RELAX_MODE_NONE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxMode", (int)mode);
  if (mode != relax->mode && relax->method && ts->steps) PetscCall(TSRestartStep(ts));
  relax->mode = mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMode - Gets what `TSRelaxSetMode()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetMode(TS ts, TSRelaxMode *mode)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(mode, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *mode = relax->mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetEstimate - Chooses how to find the change of entropy that a step should make

  Logically Collective

  Options Database Key:
. -ts_relax_estimate <auto,stages,quadrature,conserve> - the estimate

.seealso: `TSRelaxEstimate`, `TSRelaxGetEstimate()`
@*/
PetscErrorCode TSRelaxSetEstimate(TS ts, TSRelaxEstimate estimate)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, estimate, 2);
  PetscCheck((unsigned)estimate <= TS_RELAX_ESTIMATE_CONSERVE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxEstimate",
             (int)estimate);
  relax->estimate = estimate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEstimate - Gets what `TSRelaxSetEstimate()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetEstimate(TS ts, TSRelaxEstimate *estimate)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(estimate, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *estimate = relax->estimate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetGammaBounds - Sets the interval in which gamma is sought

  Logically Collective

  Options Database Key:
. -ts_relax_gamma_bounds <0.5,1.5> - the bounds, with 0 < lower < 1 < upper

.seealso: `TSRelaxGetGammaBounds()`, `TSRelaxSetOnFailure()`
@*/
PetscErrorCode TSRelaxSetGammaBounds(TS ts, PetscReal lower, PetscReal upper)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveReal(ts, lower, 2);
  PetscValidLogicalCollectiveReal(ts, upper, 3);
  PetscCheck(lower > 0 && lower < 1 && upper > 1 && !PetscIsInfOrNanReal(upper), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The bounds on gamma, [%g, %g], must be positive and finite, and enclose 1. Try -ts_relax_gamma_bounds 0.5,1.5", (double)lower, (double)upper);
  relax->bounds[0] = lower;
  relax->bounds[1] = upper;
  relax->boundsset = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetGammaBounds - Gets what `TSRelaxSetGammaBounds()` set. Either output may be NULL.

  Not Collective
@*/
PetscErrorCode TSRelaxGetGammaBounds(TS ts, PetscReal *lower, PetscReal *upper)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (lower) *lower = relax->bounds[0];
  if (upper) *upper = relax->bounds[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetOnFailure - Chooses what to do with a step that has no gamma within the bounds

  Logically Collective

  Options Database Key:
. -ts_relax_on_failure <auto,retry,keep,error> - the policy

  Note:
  `TSSetMaxStepRejections()` limits the retries of a step. A step that fails for good ends the run with `TS_DIVERGED_STEP_REJECTED`.

.seealso: `TSRelaxOnFailure`, `TSRelaxGetOnFailure()`, `TSRelaxGetFailureMessage()`
@*/
PetscErrorCode TSRelaxSetOnFailure(TS ts, TSRelaxOnFailure onfailure)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveEnum(ts, onfailure, 2);
  PetscCheck((unsigned)onfailure <= TS_RELAX_ON_FAILURE_ERROR, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxOnFailure",
             (int)onfailure);
  relax->onfailure = onfailure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetOnFailure - Gets what `TSRelaxSetOnFailure()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetOnFailure(TS ts, TSRelaxOnFailure *onfailure)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(onfailure, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *onfailure = relax->onfailure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetFused - Allows the one-pass kernels that serve host vectors. Without them, Vec operations do all the work.

  Logically Collective

  Options Database Key:
. -ts_relax_fused <true> - whether to allow them

.seealso: `TSRelaxGetFused()`
@*/
PetscErrorCode TSRelaxSetFused(TS ts, PetscBool fused)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, fused, 2);
  if (fused != relax->entropy.allowfused) PetscCall(TSRelaxEntropyReset(&relax->entropy));
  relax->entropy.allowfused = fused;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetFused - Gets what `TSRelaxSetFused()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetFused(TS ts, PetscBool *fused)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(fused, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *fused = relax->entropy.allowfused;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetGamma - Gets the gamma of the last step. It is 1 before the first step, and for a step or a type that is not relaxed.

  Not Collective
@*/
PetscErrorCode TSRelaxGetGamma(TS ts, PetscReal *gamma)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(gamma, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *gamma = relax->method ? relax->last.gamma : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyChange - Gets the change of entropy that the last step was held to, or that it made if it was kept. It is 0 under the mode none.

  Not Collective
@*/
PetscErrorCode TSRelaxGetEntropyChange(TS ts, PetscReal *change)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(change, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *change = relax->method ? relax->last.change : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetCounter - Gets how often something has happened since the TS was created

  Not Collective

.seealso: `TSRelaxCounter`, `TSView()`
@*/
PetscErrorCode TSRelaxGetCounter(TS ts, TSRelaxCounter counter, PetscInt *count)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(count, 3);
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCheck((unsigned)counter < PETSC_STATIC_ARRAY_LENGTH(relax->counter), PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "%d is not a TSRelaxCounter",
             (int)counter);
  *count = relax->counter[counter];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetFailureMessage - Gets why relaxation made the TS diverge, or "" if it did not. The text lasts until the next step.

  Not Collective
@*/
PetscErrorCode TSRelaxGetFailureMessage(TS ts, const char *message[])
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(message, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *message = relax->failure;
  PetscFunctionReturn(PETSC_SUCCESS);
}
