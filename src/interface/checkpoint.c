/* What TSView() saves of a relaxed TS, and TSLoad() restores. PETSc loads the DM and the solution after us, so the history waits for the first step. */
#include "interface/host.h"
#include "io/format1.h"
#include "petsc/basesettings.h"

#define NNUMBERS 13 /* with the end of the list */

/* The run's real numbers: the clock, and the last step with the entropy's balance */
typedef struct {
  const char *key;
  PetscReal  *value;
} Number;

static void ListNumbers(Relax relax, Number numbers[NNUMBERS])
{
  const TS     ts            = relax->run.ts;
  RelaxRecord *last          = &relax->run.last;
  const Number all[NNUMBERS] = {{"time", &ts->ptime},
                                {"time step", &ts->time_step},
                                {"nominal step", &relax->size.next},
                                {"planned step", &relax->size.reported},
                                {"last gamma", &last->gamma},
                                {"last change", &last->change},
                                {"last start", &last->t},
                                {"last size", &last->h},
                                {"last end", &last->end},
                                {"last entropy", &last->balance.eta},
                                {"entropy tolerance", &last->balance.tolerance},
                                {"entropy noise", &last->balance.noise},
                                {NULL, NULL}};

  for (int i = 0; i < NNUMBERS; i++) numbers[i] = all[i];
}

static PetscErrorCode SaveRun(Relax relax, PetscViewer viewer)
{
  const RelaxRecord *last     = &relax->run.last;
  const PetscReal    target[] = {last->balance.target.sum, last->balance.target.error};
  Number             numbers[NNUMBERS];

  PetscFunctionBegin;
  ListNumbers(relax, numbers);
  for (const Number *number = numbers; number->key; number++) PetscCall(RecordsWriteReals(viewer, number->key, 1, number->value));
  PetscCall(RecordsWriteReals(viewer, "entropy target", 2, target));
  PetscCall(RecordsWriteInts(viewer, "steps", 1, &relax->run.ts->steps));
  PetscCall(RecordsWriteInts(viewer, "counters", FORMAT1_COUNTERS, relax->totals.counter));
  PetscCall(RecordsWriteInts(viewer, "kept steps", 2, relax->totals.kept));
  PetscCall(RecordsWriteInts(viewer, "last retries", 1, &last->retries));
  PetscCall(RecordsWriteString(viewer, "last status", RelaxStatuses[last->status]));
  PetscCall(RecordsWriteBool(viewer, "altered", relax->totals.everrelaxed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadRun(Relax relax, Records records)
{
  RelaxRecord *last = &relax->run.last;
  PetscReal    target[2];
  Number       numbers[NNUMBERS];
  PetscInt     status;

  PetscFunctionBegin;
  ListNumbers(relax, numbers);
  for (const Number *number = numbers; number->key; number++) PetscCall(RecordsGetReals(records, number->key, 1, number->value));
  PetscCall(RecordsGetReals(records, "entropy target", 2, target));
  PetscCall(RecordsGetInts(records, "steps", 1, &relax->run.ts->steps));
  PetscCall(RecordsGetInts(records, "counters", FORMAT1_COUNTERS, relax->totals.counter));
  PetscCall(RecordsGetInts(records, "kept steps", 2, relax->totals.kept));
  PetscCall(RecordsGetInts(records, "last retries", 1, &last->retries));
  PetscCall(RecordsGetChoice(records, "last status", RelaxStatuses, &status));
  PetscCall(RecordsGetBool(records, "altered", &relax->totals.everrelaxed));
  last->status         = (RelaxStatus)status;
  last->balance.target = (Compensated){target[0], target[1]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveBase(const Base *base, PetscViewer viewer)
{
  BaseSettings settings = {.countname = NULL};

  PetscFunctionBegin;
  PetscCall(BaseSettingsGet(base->ts, base->name, &settings));
  if (settings.countname) PetscCall(RecordsWriteInts(viewer, settings.countname, 1, &settings.count));
  if (settings.switchname) PetscCall(RecordsWriteBool(viewer, settings.switchname, settings.on));
  if (settings.fastslow) PetscCall(RecordsWriteBool(viewer, "base fast-slow", settings.fastslow));
  if (settings.hastableau) PetscCall(RecordsWriteString(viewer, "base tableau", settings.tableau));
  if (settings.nparameters) PetscCall(RecordsWriteReals(viewer, "base parameters", settings.nparameters, settings.parameter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadBase(const Base *base, Records records)
{
  BaseSettings settings = {.countname = NULL};
  const char  *tableau  = "";

  PetscFunctionBegin;
  PetscCall(BaseSettingsGet(base->ts, base->name, &settings));
  if (settings.countname) PetscCall(RecordsGetInts(records, settings.countname, 1, &settings.count));
  if (settings.switchname) PetscCall(RecordsGetBool(records, settings.switchname, &settings.on));
  if (RecordsHave(records, "base fast-slow")) PetscCall(RecordsGetBool(records, "base fast-slow", &settings.fastslow));
  if (settings.hastableau) PetscCall(RecordsGetString(records, "base tableau", &tableau));
  if (settings.nparameters) PetscCall(RecordsGetReals(records, "base parameters", settings.nparameters, settings.parameter));
  PetscCall(PetscStrncpy(settings.tableau, tableau, sizeof(settings.tableau)));
  PetscCall(BaseSettingsSet(base->ts, base->name, &settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the next step takes over from the last one */
static PetscErrorCode SaveHistory(Relax relax, PetscViewer viewer)
{
  const RelaxRun *run = &relax->run;
  const TS        ts  = run->ts;
  char            checksum[FORMAT1_CHECKSUM_LENGTH];
  PetscBool       changed, unchanged;

  PetscFunctionBegin;
  PetscCall(RecordsWriteBool(viewer, "account", RelaxBalanceIsKnown(run)));
  if (run->phase != PHASE_ACCEPTED || ts->steprollback || TSRelaxRestarting(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RelaxSolutionChanged(relax, &changed));
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), (PetscBool)!changed, &unchanged));
  PetscCall(Format1Checksum(ts->vec_sol, checksum));
  PetscCall(RecordsWriteString(viewer, "fingerprint", checksum));
  PetscCall(RecordsWriteString(viewer, "scheme", run->scheme.name));
  PetscCall(RecordsWriteBool(viewer, "touched", (PetscBool)!unchanged));
  if (relax->method->save) PetscCall(relax->method->save(run, relax->data, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The method goes on from its history if the state, the time and the scheme are those that were saved. Otherwise it restarts. */
static PetscErrorCode LoadHistory(Relax relax, Records records)
{
  RelaxRun       *run     = &relax->run;
  const TS        ts      = run->ts;
  RelaxBalance   *balance = &run->last.balance;
  const PetscBool restart = (PetscBool)(ts->steprestart || ts->ptime != run->last.end);
  const char     *saved = "", *scheme = "";
  char            checksum[FORMAT1_CHECKSUM_LENGTH];
  PetscBool       balanced = PETSC_FALSE;
  PetscReal       eta;

  PetscFunctionBegin;
  ts->steprestart = run->solutionchanged = PETSC_TRUE;
  PetscCall(RecordsGetBool(records, "account", &balanced));
  if (balanced && run->mode != TS_RELAX_MODE_NONE) {
    PetscCall(FunctionalEvaluate(run->entropy, ts->vec_sol, &eta, NULL));
    if (PetscAbsReal(eta - balance->eta) <= balance->tolerance) balance->state = run->entropy->state;
  }
  if (restart || !RecordsHave(records, "fingerprint")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsGetString(records, "fingerprint", &saved));
  PetscCall(RecordsGetString(records, "scheme", &scheme));
  PetscCall(Format1Checksum(ts->vec_sol, checksum));
  if (strcmp(saved, checksum) != 0 || strcmp(scheme, run->scheme.name) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsGetBool(records, "touched", &run->solutionchanged));
  if (!relax->method->load) PetscFunctionReturn(PETSC_SUCCESS);
  ts->steprestart = PETSC_FALSE;
  PetscCall(relax->method->load(run, relax->data, records));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(Relax relax)
{
  Host          *host;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(HostGet(relax->run.ts, &host));
  ierr = LoadHistory(relax, host->checkpoint);
  if (ierr) relax->run.ts->steprestart = PETSC_TRUE;
  PetscCall(RecordsDestroy(&host->checkpoint));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forgets a history that was loaded, and has not been used. */
PetscErrorCode CheckpointDrop(Host *host)
{
  if (host->checkpoint) host->relax->run.ts->steprestart = PETSC_TRUE;
  host->relax->resume = NULL;
  return RecordsDestroy(&host->checkpoint);
}

PetscErrorCode CheckpointSave(Host *host, PetscViewer viewer)
{
  const TS ts = host->relax->run.ts;
  TSAdapt  adapt;
  PetscInt unknowns;

  PetscFunctionBegin;
  PetscCheck(ts->vec_sol, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE, "A TS cannot be saved without a solution. Call TSSetSolution() first");
  /* TSView() goes on to write the adaptor only if there is one, and a reader could not tell. */
  PetscCall(TSGetAdapt(ts, &adapt));
  if (!((PetscObject)adapt)->type_name) PetscCall(TSAdaptSetType(adapt, ts->default_adapt_type));
  PetscCall(RecordsWriteBegin(viewer));
  for (const Settings *const *group = CommonSettings; *group; group++)
    if ((*group)->save) PetscCall((*group)->save(ts, viewer));
  PetscCall(SettingsGeneric.save(ts, viewer));
  if (host->type->settings) PetscCall(host->type->settings->save(ts, viewer));
  PetscCall(VecGetSize(ts->vec_sol, &unknowns));
  PetscCall(RecordsWriteInts(viewer, "unknowns", 1, &unknowns));
  PetscCall(SaveBase(host->relax->run.base, viewer));
  PetscCall(SaveRun(host->relax, viewer));
  PetscCall(SaveHistory(host->relax, viewer));
  PetscCall(RecordsWriteEnd(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSLoad() is about to replace the DM and the solution, and resets nothing. The user's matrices and solver settings stay, unless they no longer fit. */
static PetscErrorCode ResetForLoad(TS ts, Records records)
{
  PetscInt before = 0, after;

  PetscFunctionBegin;
  if (ts->setupcalled) PetscCall(VecGetSize(ts->vec_sol, &before));
  after = before;
  if (ts->setupcalled && RecordsHave(records, "unknowns")) PetscCall(RecordsGetInts(records, "unknowns", 1, &after));
  if (after != before) PetscCall(TSReset(ts));
  else PetscUseTypeMethod(ts, reset);
  PetscCall(VecDestroy(&ts->vec_sol));
  ts->setupcalled = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base type comes before the settings of the base and the method, as choosing it replaces both. */
static PetscErrorCode Load(Host *host, PetscViewer viewer, Records *records)
{
  const TS ts = host->relax->run.ts;
  TSAdapt  adapt;

  PetscFunctionBegin;
  PetscCall(RecordsRead(viewer, records));
  PetscCall(SettingsGeneric.load(ts, *records));
  for (const Settings *const *group = CommonSettings; *group; group++)
    if ((*group)->load) PetscCall((*group)->load(ts, *records));
  PetscCall(LoadBase(host->relax->run.base, *records));
  if (host->type->settings) PetscCall(host->type->settings->load(ts, *records));
  PetscCall(LoadRun(host->relax, *records));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptLoad(adapt, viewer));
  PetscCall(ResetForLoad(ts, *records));
  ts->ptime_prev      = ts->ptime;
  ts->steprestart     = PETSC_FALSE;
  ts->steprollback    = PETSC_FALSE;
  host->relax->resume = Resume;
  host->checkpoint    = *records;
  *records            = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointLoad(Host *host, PetscViewer viewer)
{
  Records        records = NULL;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  ierr = Load(host, viewer, &records);
  PetscCall(RecordsDestroy(&records));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
