/* Local entropy inequalities: the public functions, and their place in the options database, in -ts_view and in a saved TS. */
#include "step/local.h"
#include "interface/host.h"
#include "interface/options.h"

#define NFIGURES 5 /* the real numbers that a file holds of the run */

/*@
  TSRelaxSetLocalEntropy - Holds the steps of `TSRRK` to an entropy inequality in every cell, in place of the global balance

  Logically Collective

  Input Parameters:
+ ts     - the time stepper
. size   - how many consecutive entries of the solution make a cell, `PETSC_DECIDE` for its block size, or 0 for no local inequalities
. inflow - the entropy that flows into each cell, or `NULL` to bound each cell's change by its own production at the stages
- ctx    - its context

  Options Database Key:
. -ts_relax_local_size <0> - the entries of a cell that has an entropy inequality of its own, or 0 for none; an inflow that was set in code stays

  Level: intermediate

  Notes:
  The entropy must be a weighted quadratic or a convex pointwise one, and no cell may be split between ranks. The whole entropy then obeys an inequality
  too, even under a scheme that conserves it. This cannot be combined with `TSRelaxAddInvariant()`.

  gamma is the least of the cells' roots from 0.9 on, or from the lower bound of `TSRelaxSetGammaBounds()` if that was set. With an inflow, a step that
  leaves cells out is retried up to three times with half its size. Cells that are still not met are counted, and the run goes on.
  `TSRelaxSetOnFailure()` chooses otherwise.

  Prefer an inflow. Without one, cells beside a constant region cannot be met, and with one point in a cell the order is lost.

.seealso: `TSRelaxInflowFn`, `TSRelaxGetLocalEntropy()`, `TSRelaxGetLocalViolations()`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetPointwiseEntropy()`
@*/
PetscErrorCode TSRelaxSetLocalEntropy(TS ts, PetscInt size, TSRelaxInflowFn *inflow, void *ctx)
{
  Relax  relax;
  Local *local;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveInt(ts, size, 2);
  PetscCheck(size >= 0 || size == PETSC_DECIDE, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "A cell cannot have %" PetscInt_FMT " entries. Give a positive number, PETSC_DECIDE for the block size, or 0 for no local inequalities", size);
  local = LocalOf(relax);
  if (!size) {
    if (local) PetscCall(RelaxSetGoal(relax, &RelaxGoalBalance, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!local) {
    PetscCheck(relax->goal == &RelaxGoalBalance, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
               "Local inequalities cannot be combined with %s. Remove those first, with TSRelaxRemoveInvariant() or -ts_relax_invariants none",
               relax->goal->name);
    PetscCall(PetscNew(&local));
    local->leastgamma = 1;
    PetscCall(RelaxSetGoal(relax, &RelaxGoalLocal, local));
  }
  local->size   = size;
  local->inflow = inflow;
  local->ctx    = ctx;
  local->lost   = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetLocalEntropy - Gets what `TSRelaxSetLocalEntropy()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ size   - the entries of a cell, `PETSC_DECIDE`, or 0 if there are no local inequalities
. inflow - the inflow, or `NULL`
- ctx    - its context

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted.

.seealso: `TSRelaxSetLocalEntropy()`
@*/
PetscErrorCode TSRelaxGetLocalEntropy(TS ts, PetscInt *size, TSRelaxInflowFn **inflow, void **ctx)
{
  const Local *local;
  Relax        relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  local = LocalOf(relax);
  if (size) *size = local ? local->size : 0;
  if (inflow) *inflow = local ? local->inflow : NULL;
  if (ctx) *ctx = local ? local->ctx : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetLocalViolations - Gets how often a cell's inequality could not be met, since the local inequalities were turned on

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ count  - the pairs of a cell and a step, over all ranks, up to the largest `PetscInt`
- excess - a bound on what any of them gained beyond its inflow

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted. The monitor's column "unmet" has the count of each step.

.seealso: `TSRelaxSetLocalEntropy()`, `TSRelaxGetCounter()`
@*/
PetscErrorCode TSRelaxGetLocalViolations(TS ts, PetscInt *count, PetscReal *excess)
{
  Violations unmet = {0, 0};
  Relax      relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (LocalOf(relax)) unmet = LocalOf(relax)->unmet;
  if (count) *count = unmet.count < (PetscReal)PETSC_MAX_INT ? (PetscInt)unmet.count : PETSC_MAX_INT;
  if (excess) *excess = unmet.excess;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Changes the size alone. An inflow that a file has lost stays lost. */
static PetscErrorCode SetSize(Relax relax, PetscInt size)
{
  const Local old = LocalOf(relax) ? *LocalOf(relax) : (Local){.inflow = NULL};

  PetscFunctionBegin;
  PetscCall(TSRelaxSetLocalEntropy(relax->run.ts, size, old.inflow, old.ctx));
  if (LocalOf(relax)) LocalOf(relax)->lost = old.lost;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  const char *const form = "a whole number of entries, such as 4, or 0 for no local inequalities";
  PetscInt          size, n;
  PetscReal         number;
  Relax             relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(TSRelaxGetLocalEntropy(ts, &size, NULL, NULL));
  number = (PetscReal)size;
  PetscCall(OptionsNumbers(ts, PetscOptionsObject, "-ts_relax_local_size", "The entries of a cell that has an entropy inequality of its own; 0 for none",
                           "TSRelaxSetLocalEntropy", form, 1, 1, &number, &n));
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(number >= 0 && number < (PetscReal)PETSC_MAX_INT && number == PetscFloorReal(number), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "-ts_relax_local_size takes %s, not %g", form, (double)number);
  PetscCall(SetSize(relax, (PetscInt)number));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const Local *local;
  const char  *form;
  Relax        relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  local = LocalOf(relax);
  if (!local) PetscFunctionReturn(PETSC_SUCCESS);
  form = local->inflow || local->lost ? "flux" : "stage";
  if (local->size == PETSC_DECIDE) PetscCall(PetscViewerASCIIPrintf(viewer, "  local inequalities: %s form, in each block of the solution\n", form));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  local inequalities: %s form, in cells of %" PetscInt_FMT " entries\n", form, local->size));
  PetscCall(RelaxGoalLocal.summarize(relax, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  const Local *local;
  Relax        relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  local = LocalOf(relax);
  if (!local) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsWriteInts(viewer, "local size", 1, &local->size));
  PetscCall(RecordsWriteBool(viewer, "local inflow", (PetscBool)(local->inflow || local->lost)));
  PetscCall(RecordsWriteBool(viewer, "local unmet last", local->hopeless));
  PetscCall(RecordsWriteInts(viewer, "local steps", 2, (PetscInt[]){local->steps, local->unmetsteps}));
  PetscCall(RecordsWriteReals(viewer, "local figures", NFIGURES,
                              (PetscReal[]){local->plain.count, local->plain.excess, local->unmet.count, local->unmet.excess, local->leastgamma}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  PetscInt  size, steps[2];
  PetscReal figures[NFIGURES];
  PetscBool inflow, hopeless;
  Relax     relax;
  Local    *local;

  PetscFunctionBegin;
  if (!RecordsHave(records, "local size")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RecordsGetInts(records, "local size", 1, &size));
  PetscCall(RecordsGetBool(records, "local inflow", &inflow));
  PetscCall(RecordsGetBool(records, "local unmet last", &hopeless));
  PetscCall(RecordsGetInts(records, "local steps", 2, steps));
  PetscCall(RecordsGetReals(records, "local figures", NFIGURES, figures));
  PetscCall(SetSize(relax, size));
  local = LocalOf(relax);
  if (!local) PetscFunctionReturn(PETSC_SUCCESS);
  local->lost       = (PetscBool)(inflow && !local->inflow);
  local->hopeless   = hopeless;
  local->steps      = steps[0];
  local->unmetsteps = steps[1];
  local->plain      = (Violations){figures[0], figures[1]};
  local->unmet      = (Violations){figures[2], figures[3]};
  local->leastgamma = figures[4];
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsLocal = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
