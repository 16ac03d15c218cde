/* The verdict on the entropy: the warning, the summary at the end of a solve, and the functions that return the same. */
#include "interface/host.h"

const char *const TSRelaxVerdicts[] = {"unknown", "conserved", "dissipated", "neither", "TSRelaxVerdict", "TS_RELAX_VERDICT_", NULL};

static const TSRelaxVerdict Verdicts[] = {[LAW_UNSEEN]     = TS_RELAX_VERDICT_UNKNOWN,
                                          [LAW_CONSERVES]  = TS_RELAX_VERDICT_CONSERVED,
                                          [LAW_DISSIPATES] = TS_RELAX_VERDICT_DISSIPATED,
                                          [LAW_PRODUCES]   = TS_RELAX_VERDICT_NEITHER};

typedef struct {
  PetscViewer viewer;
} Summary;

static PetscErrorCode SummaryDestroy(void *block)
{
  return PetscViewerDestroy(&((Summary *)block)->viewer);
}

static const Attachment Printed = {"TSRelaxSummary", sizeof(Summary), NULL, SummaryDestroy};

static const char *Advice(const RelaxRun *run, RelaxLaw law)
{
  const PetscBool relaxed = (PetscBool)(run->mode != TS_RELAX_MODE_NONE);

  if (!run->entropy->hasgradient) return "The entropy has no gradient, so the equations were not asked whether they keep it.";
  if (law == LAW_UNSEEN) return "No step has shown what the equations do to this entropy.";
  if (law == LAW_PRODUCES) return "The equations raise this entropy, so relaxation has no law to enforce. State one that they conserve or dissipate.";
  return relaxed ? NULL : "Relaxation would remove what the method added. Drop -ts_relax_mode none.";
}

static PetscErrorCode Print(Relax relax, PetscViewer viewer)
{
  const RelaxRun    *run     = &relax->run;
  const TallyTotals *totals  = &relax->tally.totals;
  const PetscInt    *counter = relax->totals.counter;
  const char        *advice  = Advice(run, totals->law);
  PetscReal          gamma[2];

  PetscFunctionBegin;
  relax->tally.hasnews = PETSC_FALSE;
  PetscCall(TSRelaxGetGammaRange(run->ts, &gamma[0], &gamma[1]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "Relaxation summary at time %g, in the mode %s\n", (double)run->ts->ptime, TSRelaxModes[run->mode]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "entropy: %s\n", run->entropy->name));
  PetscCall(PetscViewerASCIIPrintf(viewer, "verdict: %s\n", TSRelaxVerdicts[Verdicts[totals->law]]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "entropy change: %.6e\n", (double)totals->change));
  PetscCall(PetscViewerASCIIPrintf(viewer, "made by the equations: %.6e\n", (double)totals->equations));
  PetscCall(PetscViewerASCIIPrintf(viewer, "added by the plain method: %.6e\n", (double)totals->method));
  PetscCall(PetscViewerASCIIPrintf(viewer, "gamma range: %.12f %.12f\n", (double)gamma[0], (double)gamma[1]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "relaxed: %" PetscInt_FMT "\n", counter[TS_RELAX_COUNTER_RELAXED]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "right to rounding: %" PetscInt_FMT "\n", counter[TS_RELAX_COUNTER_ROUNDING]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "kept: %" PetscInt_FMT "\n", counter[TS_RELAX_COUNTER_KEPT]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "retried: %" PetscInt_FMT "\n", counter[TS_RELAX_COUNTER_RETRIES]));
  if (relax->goal->summarize) PetscCall(relax->goal->summarize(relax, viewer));
  if (advice) PetscCall(PetscViewerASCIIPrintf(viewer, "%s\n", advice));
  PetscCall(PetscViewerFlush(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Prints the summary if one is asked for, and a step has come since the last. That serves an application that steps by hand, as its TS is destroyed. */
PetscErrorCode SummaryFinish(Host *host)
{
  Summary *summary;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(host->relax->run.ts, &Printed, &summary));
  if (summary && summary->viewer && host->relax->tally.hasnews) PetscCall(Print(host->relax, summary->viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSolve() shows its monitors the last state once it has a reason to stop. */
static PetscErrorCode TSMonitor_Summary(TS ts, PETSC_UNUSED PetscInt step, PETSC_UNUSED PetscReal time, PETSC_UNUSED Vec U, void *ctx)
{
  return ts->reason && ((Host *)ctx)->type ? SummaryFinish((Host *)ctx) : PETSC_SUCCESS;
}

/*@
  TSRelaxSetSummary - Prints at the end of each solve what the run has shown about the entropy

  Collective

  Input Parameters:
+ ts     - the time stepper
. on     - whether to gather all that the summary needs
- viewer - an ASCII viewer to print it to, or NULL to leave it to `TSRelaxGetVerdict()` and its like

  Options Database Key:
. -ts_relax_summary [viewer] - print at the end of a solve whether the entropy is conserved, dissipated or neither, and what relaxation did

  Level: beginner

  Notes:
  Under `TS_RELAX_MODE_NONE` this tells whether relaxation would help. The steps stay those of the plain method, and each costs three more evaluations
  of the equations, as it does under `TS_RELAX_ESTIMATE_CONSERVE`. Otherwise the summary is free.

  An application that calls `TSStep()` gets it from `TSDestroy()`.

.seealso: `TSRelaxGetSummary()`, `TSRelaxGetVerdict()`, `TSRelaxGetEntropyBudget()`, `TSRelaxGetGammaRange()`, `TSRelaxGetCounter()`
@*/
PetscErrorCode TSRelaxSetSummary(TS ts, PetscBool on, PetscViewer viewer)
{
  PetscBool ascii = PETSC_TRUE;
  Summary  *summary;
  Host     *host;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  PetscValidLogicalCollectiveBool(ts, on, 2);
  if (!on) viewer = NULL;
  if (viewer) PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCheck(ascii, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG, "The summary is text. Use -ts_relax_summary, or -ts_relax_summary ascii:FILE");
  PetscCall(AttachmentGet(ts, &Printed, &summary));
  if (viewer) PetscCall(TSMonitorSet(ts, TSMonitor_Summary, host, NULL));
  PetscCall(PetscObjectReference((PetscObject)viewer));
  PetscCall(PetscViewerDestroy(&summary->viewer));
  summary->viewer              = viewer;
  host->relax->tally.diagnoses = on;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetSummary - Gets whether the summary is gathered, and where it is printed

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ on     - whether it is gathered; may be NULL
- viewer - the viewer, which is NULL if there is none; may be NULL

  Level: intermediate

.seealso: `TSRelaxSetSummary()`
@*/
PetscErrorCode TSRelaxGetSummary(TS ts, PetscBool *on, PetscViewer *viewer)
{
  Summary *summary;
  Relax    relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(AttachmentFind(ts, &Printed, &summary));
  if (on) *on = relax->tally.diagnoses;
  if (viewer) *viewer = summary ? summary->viewer : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetWarn - Chooses whether a run warns, once and on stderr, that its entropy has no law

  Logically Collective

  Input Parameters:
+ ts   - the time stepper
- warn - whether to warn

  Options Database Key:
. -ts_relax_warn <true> - warn when the equations are seen to raise the entropy, or to change an invariant

  Level: beginner

.seealso: `TSRelaxGetWarn()`, `TSRelaxGetVerdict()`
@*/
PetscErrorCode TSRelaxSetWarn(TS ts, PetscBool warn)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, warn, 2);
  relax->tally.quiet = (PetscBool)!warn;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetWarn - Gets whether a run warns that its entropy has no law

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. warn - whether it does

  Level: intermediate

.seealso: `TSRelaxSetWarn()`
@*/
PetscErrorCode TSRelaxGetWarn(TS ts, PetscBool *warn)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(warn, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *warn = (PetscBool)!relax->tally.quiet;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetVerdict - Gets what the equations have done to the entropy, in all steps since it was stated

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. verdict - conserved, dissipated or neither, or unknown before the first step

  Level: beginner

  Notes:
  A run that starts again, at step 0 and another time, has a verdict of its own.

  Under `TS_RELAX_MODE_NONE` and `TS_RELAX_ESTIMATE_CONSERVE` the equations are asked only after `TSRelaxSetSummary()`. Without it the first leaves the
  verdict unknown, and the second takes the user's word.

.seealso: `TSRelaxVerdict`, `TSRelaxSetSummary()`, `TSRelaxGetEntropyBudget()`
@*/
PetscErrorCode TSRelaxGetVerdict(TS ts, TSRelaxVerdict *verdict)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(verdict, 2);
  PetscCall(HostGetRelax(ts, &relax));
  *verdict = Verdicts[relax->tally.totals.law];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetEntropyBudget - Gets the entropy's change in all steps since it was stated, and whose doing that was

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ change    - what the steps made; may be NULL
. equations - the share of the equations; may be NULL
- method    - what the plain method added to that share, or would have added without relaxation; may be NULL

  Level: intermediate

  Note:
  What callbacks do to the state is in none of the three. The split is only as good as the estimate, which says little in a stiff step.

.seealso: `TSRelaxGetVerdict()`, `TSRelaxSetSummary()`, `TSRelaxGetEntropyChange()`
@*/
PetscErrorCode TSRelaxGetEntropyBudget(TS ts, PetscReal *change, PetscReal *equations, PetscReal *method)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  if (change) *change = relax->tally.totals.change;
  if (equations) *equations = relax->tally.totals.equations;
  if (method) *method = relax->tally.totals.method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetGammaRange - Gets the extremes of gamma in all steps since the entropy was stated

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ least    - the least gamma, or 1 before the first step; may be NULL
- greatest - the greatest, likewise; may be NULL

  Level: intermediate

.seealso: `TSRelaxGetGamma()`, `TSRelaxSetSummary()`
@*/
PetscErrorCode TSRelaxGetGammaRange(TS ts, PetscReal *least, PetscReal *greatest)
{
  const TallyTotals *totals;
  Relax              relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  totals = &relax->tally.totals;
  if (least) *least = totals->steps ? totals->gamma[0] : 1;
  if (greatest) *greatest = totals->steps ? totals->gamma[1] : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  PetscViewer       viewer;
  PetscViewerFormat format;
  PetscBool         given, warn;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetWarn(ts, &warn));
  PetscCall(PetscOptionsBool("-ts_relax_warn", "Warn when the equations raise the entropy", "TSRelaxSetWarn", warn, &warn, NULL));
  PetscCall(TSRelaxSetWarn(ts, warn));
  PetscCall(PetscOptionsViewer("-ts_relax_summary", "Say at the end what the run has shown about the entropy", "TSRelaxSetSummary", &viewer, &format, &given));
  if (given) {
    const PetscErrorCode ierr = TSRelaxSetSummary(ts, PETSC_TRUE, viewer);

    PetscCall(TSRelaxOptionsViewerRelease(&viewer));
    PetscCall(ierr);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  TSRelaxVerdict verdict;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetVerdict(ts, &verdict));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  verdict so far: %s\n", TSRelaxVerdicts[verdict]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  const Tally *tally;
  Relax        relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  tally = &relax->tally;
  PetscCall(RecordsWriteString(viewer, "verdict", TSRelaxVerdicts[Verdicts[tally->totals.law]]));
  PetscCall(RecordsWriteInts(viewer, "budget steps", 1, &tally->totals.steps));
  PetscCall(RecordsWriteReals(viewer, "budget", 3, (PetscReal[]){tally->totals.change, tally->totals.equations, tally->totals.method}));
  PetscCall(RecordsWriteReals(viewer, "gamma range", 2, tally->totals.gamma));
  PetscCall(RecordsWriteBool(viewer, "quiet", tally->quiet));
  PetscCall(RecordsWriteReals(viewer, "last rate", 1, &relax->run.last.balance.rate));
  PetscCall(RecordsWriteBool(viewer, "well scaled", relax->run.last.balance.wellscaled));
  PetscCall(RecordsWriteBool(viewer, "decayed", relax->run.last.balance.decayed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entropy that is stated after the load is the one that the totals belong to. A file of release 0.1.0 has none of these records. */
static PetscErrorCode Load(TS ts, Records records)
{
  TallyTotals totals = {.law = LAW_UNSEEN};
  PetscReal   budget[3];
  PetscInt    verdict;
  Relax       relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  relax->run.last.balance.rate       = NAN;
  relax->run.last.balance.wellscaled = PETSC_FALSE;
  relax->run.last.balance.decayed    = PETSC_FALSE;
  if (RecordsHave(records, "verdict")) {
    PetscCall(RecordsGetChoice(records, "verdict", TSRelaxVerdicts, &verdict));
    PetscCall(RecordsGetInts(records, "budget steps", 1, &totals.steps));
    PetscCall(RecordsGetReals(records, "budget", 3, budget));
    PetscCall(RecordsGetReals(records, "gamma range", 2, totals.gamma));
    PetscCall(RecordsGetBool(records, "quiet", &relax->tally.quiet));
    PetscCall(RecordsGetReals(records, "last rate", 1, &relax->run.last.balance.rate));
    PetscCall(RecordsGetBool(records, "well scaled", &relax->run.last.balance.wellscaled));
    PetscCall(RecordsGetBool(records, "decayed", &relax->run.last.balance.decayed));
    while (Verdicts[totals.law] != (TSRelaxVerdict)verdict) totals.law++;
    totals.change    = budget[0];
    totals.equations = budget[1];
    totals.method    = budget[2];
  }
  relax->tally.totals = relax->tally.before = totals;
  relax->tally.definition                   = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsSummary = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
