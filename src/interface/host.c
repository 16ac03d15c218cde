/* The ops of a relaxed TS. Each hands its call to the driver, to the settings or to the base. */
#include "interface/host.h"
#include "functional/kinds.h"
#include "interface/choices.h"
#include "interface/options.h"
#include "petsc/stagecalls.h"

static PetscErrorCode HostCreate(TS ts, void *block)
{
  Host *host = (Host *)block;

  PetscFunctionBegin;
  PetscCall(TSRelaxInitializePackage());
  PetscCall(RelaxCreate(ts, &host->relax));
  if (BaseIsBeingCloned(ts)) PetscCall(FunctionalSetMissing(host->relax->run.entropy, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HostDestroy(void *block)
{
  Host *host = (Host *)block;

  PetscFunctionBegin;
  PetscCall(RecordsDestroy(&host->checkpoint));
  PetscCall(VecDestroy(&host->storedweights));
  PetscCall(MonitorDestroy(&host->monitor));
  PetscCall(RelaxDestroy(&host->relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HostGet(TS ts, Host **host)
{
  static const Attachment attachment = {"TSRelax", sizeof(Host), HostCreate, HostDestroy};

  return AttachmentGet(ts, &attachment, host);
}

PetscErrorCode HostGetRelax(TS ts, Relax *relax)
{
  Host *host;

  PetscFunctionBegin;
  *relax = NULL;
  PetscCall(HostGet(ts, &host));
  *relax = host->relax;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The driver's step, after which the application's stage callbacks have last heard of the method's last stage */
static PetscErrorCode Step(Relax relax)
{
  const RelaxRun *run   = &relax->run;
  const PetscReal start = run->ts->ptime;
  StageCalls      calls = NULL;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(StageCallsBegin(run->ts, &calls));
  ierr = RelaxStep(relax);
  if (!ierr) ierr = StageCallsRepeat(calls, start, run->phase == PHASE_ACCEPTED ? (run->last.end - start) / run->last.h : 1);
  PetscCall(StageCallsEnd(calls));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSStep_Relaxed(TS ts)
{
  Host *host;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  PetscCall(MonitorAroundStep(host, PETSC_FALSE));
  if (RelaxPassesThrough(host->relax)) PetscCall(CheckpointDrop(host));
  if (host->relax->run.mode != TS_RELAX_MODE_NONE) PetscCall(EntropyPrepare(host, ts->vec_sol));
  PetscCall(Step(host->relax));
  if (ts->reason >= 0) PetscCall(MonitorAroundStep(host, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSInterpolate_Relaxed(TS ts, PetscReal t, Vec X)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RelaxInterpolate(relax, t, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSRollBack_Relaxed(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RelaxRollBack(relax));
  if (!RelaxPassesThrough(relax)) TSRelaxSpanRollBack(ts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSForwardCostIntegral_Relaxed(TS ts)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(RelaxCostIntegral(relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const struct _TSOps *OurOps(void);

static PetscErrorCode TSSetUp_Relaxed(TS ts)
{
  Relax relax;
  Base *base;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  base = relax->run.base;
  PetscCheck(ts->ops->snesfunction == base->ops.snesfunction, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "TSClone() does not copy the base type of a relaxed TS. Call TSRelaxSetBaseType() on the clone, and give it the entropy");
  PetscCall(GenericAnnounceBase(ts));
  if (relax->method->setup) BaseCall(base, relax->method->setup(&relax->run, relax->data));
  else if (base->ops.setup) BaseCall(base, base->ops.setup(ts));
  BaseOverrideStepping(base, OurOps());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next step has no history to go on from, and PETSc's types would not notice. Some take theirs through a resize. */
static PetscErrorCode Forget(Host *host)
{
  const TS        ts = host->relax->run.ts;
  PetscBool       carries;
  const PetscBool resizing = TSRelaxResizing(ts, &host->relax->run.base->ops, &carries);

  PetscFunctionBegin;
  PetscCall(CheckpointDrop(host));
  PetscCall(RelaxReset(host->relax));
  PetscCall(StageCallsReset(ts));
  if (ts->steps && !(resizing && (carries || RelaxPassesThrough(host->relax)))) ts->steprestart = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_Relaxed(TS ts)
{
  Host *host;
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  relax = host->relax;
  if (relax->method->reset) PetscCall(relax->method->reset(&relax->run, relax->data));
  if (relax->run.base->ops.reset) PetscCall(relax->run.base->ops.reset(ts));
  PetscCall(Forget(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSDestroy_Relaxed(TS ts)
{
  Host *host;
  Relax relax;
  Base *base;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  relax = host->relax;
  base  = relax->run.base;
  PetscCall(SummaryFinish(host));
  if (relax->method->reset) PetscCall(relax->method->reset(&relax->run, relax->data));
  if (relax->method->destroy) PetscCall(relax->method->destroy(&relax->run, relax->data));
  if (base->ops.destroy) BaseCall(base, base->ops.destroy(ts));
  PetscCall(PetscFree(relax->data));
  PetscCall(Forget(host));
  relax->method = NULL;
  host->type    = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base type comes first, as choosing it replaces the method. */
static PetscErrorCode TSSetFromOptions_Relaxed(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  Host *host;
  Base *base;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  base = host->relax->run.base;
  PetscCall(SettingsGeneric.setfromoptions(ts, PetscOptionsObject));
  PetscOptionsHeadBegin(PetscOptionsObject, "Relaxation options");
  for (const Settings *const *group = CommonSettings; *group; group++)
    if ((*group)->setfromoptions) PetscCall((*group)->setfromoptions(ts, PetscOptionsObject));
  PetscCall(OptionsRefuseUnknown(ts));
  if (host->type->settings) PetscCall(host->type->settings->setfromoptions(ts, PetscOptionsObject));
  if (base->ops.setfromoptions) BaseCall(base, base->ops.setfromoptions(ts, PetscOptionsObject));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSView_Relaxed(TS ts, PetscViewer viewer)
{
  const Settings *own;
  Host           *host;
  Base           *base;
  PetscBool       ascii, binary;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  base = host->relax->run.base;
  own  = host->type->settings;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERBINARY, &binary));
  if (ascii) {
    PetscCall(SettingsGeneric.view(ts, viewer));
    for (const Settings *const *group = CommonSettings; *group; group++)
      if ((*group)->view) PetscCall((*group)->view(ts, viewer));
    if (own) PetscCall(own->view(ts, viewer));
  }
  if (binary) PetscCall(CheckpointSave(host, viewer));
  else if (base->ops.view && !(own && own->viewsbase)) BaseCall(base, base->ops.view(ts, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base's own load is not called: some expect a SNES where TSView() writes none. */
static PetscErrorCode TSLoad_Relaxed(TS ts, PetscViewer viewer)
{
  Host *host;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  PetscCall(CheckpointLoad(host, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const struct _TSOps *OurOps(void)
{
  static const struct _TSOps ops = {.setup           = TSSetUp_Relaxed,
                                    .step            = TSStep_Relaxed,
                                    .interpolate     = TSInterpolate_Relaxed,
                                    .rollback        = TSRollBack_Relaxed,
                                    .forwardintegral = TSForwardCostIntegral_Relaxed,
                                    .reset           = TSReset_Relaxed,
                                    .destroy         = TSDestroy_Relaxed,
                                    .setfromoptions  = TSSetFromOptions_Relaxed,
                                    .view            = TSView_Relaxed,
                                    .load            = TSLoad_Relaxed};

  return &ops;
}

PetscErrorCode TSCreate_Relaxed(TS ts)
{
  const RelaxType *type;
  TSType           base;
  Host            *host;
  Relax            relax;
  TSAdapt          adapt;
  char            *data;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  relax = host->relax;
  PetscCall(TSGetAdapt(ts, &adapt)); /* by sharing which a clone gives itself away */
  PetscCall(TypesFind(ts, &type, &base));
  PetscCall(BaseCreate(relax->run.base, base));
  PetscCall(PetscCalloc1(type->method->size, &data));
  host->type        = type;
  relax->method     = type->method;
  relax->data       = data;
  relax->run.scheme = (RelaxScheme){.order = 0};
  if (type->method->create) PetscCall(type->method->create(&relax->run, data));
  BaseOverride(relax->run.base, OurOps());
  SensitivityOverride(relax);
  if (ts->steps) ts->steprestart = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
