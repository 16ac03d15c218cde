/* TSRMPRK: chooses between PETSc's multirate tableaux and the multilevel scheme, and hands each call to the one in use. */
#include "rmprk.h"

PetscErrorCode TSRMPRKGetData(TS ts, RMPRK **rmprk)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  *rmprk = (RMPRK *)relax->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseScheme(TS ts, const RMPRK *rmprk, PetscBool implicit, TSRMPRKScheme *scheme)
{
  const RMPRKSettings *settings = rmprk->settings;
  const PetscBool      levels   = (PetscBool)(settings->scales || settings->nlevels);
  IS                   fast;

  PetscFunctionBegin;
  PetscCall(TSRHSSplitGetIS(ts, TSRMPRKZoneNames[ZONE_FAST], &fast));
  *scheme = settings->scheme;
  if (*scheme == TS_RMPRK_SCHEME_AUTO)
    *scheme = fast && !implicit && settings->ratio == PETSC_DECIDE && (!levels || rmprk->named) ? TS_RMPRK_SCHEME_TABLEAU : TS_RMPRK_SCHEME_MULTILEVEL;
  PetscCheck(*scheme != TS_RMPRK_SCHEME_TABLEAU || !implicit, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "PETSc's multirate tableaux are explicit, but there is an IFunction. Use -ts_rmprk_scheme multilevel");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Four of PETSc's tableaux are cases of the multilevel scheme, and so name a ratio for it. */
static PetscErrorCode ChooseRatio(TS ts, const RMPRK *rmprk, PetscInt *ratio)
{
  TSMPRKType type;

  PetscFunctionBegin;
  PetscCall(TSMPRKGetType(ts, &type));
  *ratio = !strcmp(type, TSMPRK2A22) || !strcmp(type, TSMPRK2A23) ? 2 : !strcmp(type, TSMPRK2A32) || !strcmp(type, TSMPRK2A33) ? 3 : 0;
  PetscCheck(*ratio, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The tableau %s runs only on the splits of TSRHSSplitSetIS(), without an IFunction or -ts_rmprk_ratio. Drop -ts_mprk_type to use the multilevel "
             "scheme",
             type);
  if (rmprk->settings->ratio != PETSC_DECIDE) *ratio = rmprk->settings->ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset_RMPRK(PETSC_UNUSED TS ts, Relax relax)
{
  RMPRK *rmprk = (RMPRK *)relax->data;

  PetscFunctionBegin;
  PetscCall(TSRMPRKTableauReset(&rmprk->tableau));
  PetscCall(TSRMPRKMultilevelReset(&rmprk->multilevel));
  rmprk->scheme = TS_RMPRK_SCHEME_AUTO;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSMPRK frees the vectors of the tableau and the option that it has now, so it must see those that it was set up with. */
static PetscErrorCode ResetBase(TS ts)
{
  const PetscBool split = ts->use_splitrhsfunction;
  RMPRK          *rmprk = NULL;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  ts->use_splitrhsfunction = rmprk->split;
  PetscCall(rmprk->mprk.reset(ts));
  ts->use_splitrhsfunction = split;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_RMPRK(TS ts, PETSC_UNUSED Relax relax)
{
  return ResetBase(ts);
}

/* It stands in for the base's set-up, and runs again whenever a setting changes. */
static PetscErrorCode SetUp(TS ts)
{
  Relax         relax;
  RMPRK        *rmprk    = NULL;
  TSRMPRKScheme scheme   = TS_RMPRK_SCHEME_AUTO;
  PetscBool     implicit = PETSC_FALSE;
  PetscInt      ratio    = 0;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  rmprk = (RMPRK *)relax->data;
  PetscCall(Reset_RMPRK(ts, relax));
  PetscCall(ResetBase(ts));
  PetscCall(TSRelaxHasFunctions(ts, NULL, &implicit));
  PetscCall(ChooseScheme(ts, rmprk, implicit, &scheme));
  rmprk->split = ts->use_splitrhsfunction;
  if (scheme == TS_RMPRK_SCHEME_TABLEAU) PetscCall(TSRMPRKTableauSetUp(ts, (PetscBool)(relax->mode != TS_RELAX_MODE_NONE), rmprk->mprk.setup, &rmprk->tableau));
  else {
    PetscCall(ChooseRatio(ts, rmprk, &ratio));
    PetscCall(TSRMPRKMultilevelSetUp(ts, rmprk->settings, ratio, implicit, &rmprk->multilevel));
    ts->ops->evaluatestep = NULL;
  }
  ts->usessnes  = implicit;
  rmprk->scheme = scheme;
  rmprk->state  = rmprk->settings->state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the last set-up still holds. */
static PetscBool IsCurrent(TS ts, Relax relax, PetscBool implicit)
{
  const RMPRK *rmprk = (const RMPRK *)relax->data;

  if (rmprk->scheme == TS_RMPRK_SCHEME_AUTO || rmprk->state != rmprk->settings->state) return PETSC_FALSE;
  if (rmprk->split != ts->use_splitrhsfunction || implicit != rmprk->multilevel.implicit) return PETSC_FALSE;
  return (PetscBool)(!rmprk->tableau.faulty || !rmprk->tableau.merged.holder == (relax->mode == TS_RELAX_MODE_NONE));
}

/* Brings the scheme and its levels up to date. The levels stay as they are while an event is located, so that its indicator is a smooth function of the step. */
PetscErrorCode TSRMPRKRefresh(TS ts, Relax relax)
{
  RMPRK    *rmprk    = (RMPRK *)relax->data;
  PetscBool implicit = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, NULL, &implicit));
  if (!IsCurrent(ts, relax, implicit)) PetscUseTypeMethod(ts, setup);
  if (rmprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL && !(TSRelaxLocatingEvent(ts) && rmprk->multilevel.levels.nlevels))
    PetscCall(TSRMPRKMultilevelUpdate(ts, &rmprk->multilevel, TSRelaxWantedStep(ts, relax)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_RMPRK(TS ts, Relax relax)
{
  RMPRK       *rmprk  = (RMPRK *)relax->data;
  RelaxScheme *scheme = &relax->scheme;
  TSMPRKType   type;

  PetscFunctionBegin;
  PetscCall(TSRMPRKRefresh(ts, relax));
  PetscCall(TSRelaxCite(RELAX_PAPER_IMEX_MULTIRATE));
  if (rmprk->scheme == TS_RMPRK_SCHEME_TABLEAU) {
    *scheme = (RelaxScheme){.name = "The multirate tableau ", .order = rmprk->tableau.order, .stages = rmprk->tableau.stages};
    PetscCall(TSMPRKGetType(ts, &type));
    PetscCall(PetscStrlcat(scheme->name, type, sizeof(scheme->name)));
  } else if (rmprk->multilevel.implicit && rmprk->settings->implicit == TS_RMPRK_IMPLICIT_LSTABLE)
    *scheme = (RelaxScheme){.name = "The L-stable multirate extension", .order = 1};
  else *scheme = (RelaxScheme){.name = "The multilevel scheme", .order = 2, .stages = PETSC_TRUE};
  if (rmprk->multilevel.implicit) PetscCall(TSRMPRKImplicitPrepare(ts, relax, &rmprk->multilevel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt_RMPRK(TS ts, Relax relax, RelaxStep *step)
{
  RMPRK *rmprk = (RMPRK *)relax->data;

  if (rmprk->scheme == TS_RMPRK_SCHEME_TABLEAU) return TSRMPRKTableauAttempt(ts, relax, &rmprk->tableau, step);
  return TSRMPRKMultilevelAttempt(ts, relax, &rmprk->multilevel, step);
}

static PetscErrorCode Amend_RMPRK(PETSC_UNUSED TS ts, Relax relax, RelaxStep *step)
{
  const RMPRK *rmprk = (const RMPRK *)relax->data;

  if (rmprk->scheme == TS_RMPRK_SCHEME_TABLEAU) TSRMPRKTableauAmend(relax, &rmprk->tableau, step);
  return PETSC_SUCCESS;
}

static PetscErrorCode Slope_RMPRK(TS ts, PetscReal t, Vec Y, Vec F)
{
  RMPRK *rmprk = NULL;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  if (rmprk->scheme == TS_RMPRK_SCHEME_TABLEAU) PetscCall(TSRMPRKTableauSlope(ts, &rmprk->tableau, t, Y, F));
  else PetscCall(TSRMPRKMultilevelSlope(ts, &rmprk->multilevel, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The multilevel scheme keeps no stages. */
static PetscErrorCode TSGetStages_RMPRK(TS ts, PetscInt *ns, Vec *Y[])
{
  RMPRK   *rmprk = NULL;
  PetscInt s     = 0;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  if (Y) *Y = NULL;
  if (rmprk->scheme != TS_RMPRK_SCHEME_MULTILEVEL) PetscCall(rmprk->mprk.getstages(ts, &s, Y));
  if (ns) *ns = s;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base would set a new tableau up at once, with the zones of the old one. Here that waits for the next step. */
static PetscErrorCode TSMPRKSetType_RMPRK(TS ts, TSMPRKType type)
{
  const PetscBool ready = (PetscBool)(ts->setupcalled != 0);
  Relax           relax;
  RMPRK          *rmprk = NULL;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  rmprk = (RMPRK *)relax->data;
  PetscCall(Reset_RMPRK(ts, relax));
  PetscCall(ResetBase(ts));
  ts->setupcalled = PETSC_FALSE;
  ierr            = rmprk->settype(ts, type);
  ts->setupcalled = ready;
  PetscCall(ierr);
  if (!rmprk->loading) rmprk->named = PETSC_TRUE;
  rmprk->loading = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRMPRK - Relaxed multirate methods: PETSc's `TSMPRK`, a multilevel scheme for any number of levels, and its implicit extensions

  Options Database Keys:
+ -ts_rmprk_scheme <auto,tableau,multilevel> - see `TSRMPRKSetScheme()`
. -ts_mprk_type <2a22,2a23,2a32,2a33,p2,p3>  - the tableau, also one from `TSMPRKRegister()`
. -ts_use_splitrhsfunction                   - use the functions of `TSRHSSplitSetRHSFunction()`
. -ts_rmprk_ratio <m>                        - see `TSRMPRKSetRatio()`
. -ts_rmprk_buffer_width <w>                 - see `TSRMPRKSetBufferWidth()`
- -ts_rmprk_implicit_type <astable,lstable>  - see `TSRMPRKSetImplicitType()`

  Note:
  The time step is that of the slowest points. It is fixed, as under `TSMPRK`, but the run lands on its final time, time span and events.

.seealso: `TSMPRK`, `TSRHSSplitSetIS()`, `TSRMPRKSetCellSizes()`, `TSRMPRKSetStepLimits()`, `TSRMPRKSetLevelIS()`, `TSRMPRKSetRHSFunctionLocal()`
M*/
PetscErrorCode TSCreate_RMPRK(TS ts)
{
  static const RelaxMethod method = {.prepare  = Prepare_RMPRK,
                                     .attempt  = Attempt_RMPRK,
                                     .amend    = Amend_RMPRK,
                                     .slope    = Slope_RMPRK,
                                     .settings = TSRMPRKArchiveSettings,
                                     .reset    = Reset_RMPRK,
                                     .destroy  = Destroy_RMPRK};
  Relax                    relax;
  RMPRK                   *rmprk = NULL;

  PetscFunctionBegin;
  PetscCall(TSRelaxDerive(ts, TSMPRK, &method, &relax));
  PetscCall(PetscNew(&rmprk));
  relax->data = rmprk;
  PetscCall(TSRMPRKGetSettings(ts, &rmprk->settings));
  rmprk->mprk                = relax->base;
  relax->base.setup          = SetUp;
  relax->base.reset          = ResetBase;
  relax->base.setfromoptions = TSSetFromOptions_RMPRK;
  relax->base.view           = TSView_RMPRK;
  relax->base.snesfunction = ts->ops->snesfunction = TSRMPRKImplicitFunction;
  relax->base.snesjacobian = ts->ops->snesjacobian = TSRMPRKImplicitJacobian;
  ts->ops->getstages                               = TSGetStages_RMPRK;
  PetscCall(PetscObjectQueryFunction((PetscObject)ts, "TSMPRKSetType_C", &rmprk->settype));
  PetscCall(PetscObjectComposeFunction((PetscObject)ts, "TSMPRKSetType_C", TSMPRKSetType_RMPRK));
  PetscFunctionReturn(PETSC_SUCCESS);
}
