/* TSRMPRK: chooses between PETSc's multirate tableaux and the multilevel scheme, and hands each call to the one in use. */
#include "methods/mprk/mprk.h"
#include "io/citations.h"
#include "io/format1.h"
#include "methods/methods.h"
#include "petsc/stagesolve.h"

static PetscErrorCode ChooseScheme(TS ts, const MPRK *mprk, PetscBool implicit, TSRMPRKScheme *scheme)
{
  const MPRKSettings *settings = mprk->settings;
  const PetscBool     levels   = (PetscBool)(settings->scales || settings->nlevels);
  IS                  fast;

  PetscFunctionBegin;
  PetscCall(TSRHSSplitGetIS(ts, MPRKZoneNames[ZONE_FAST], &fast));
  *scheme = settings->scheme;
  if (*scheme == TS_RMPRK_SCHEME_AUTO)
    *scheme = fast && !implicit && settings->ratio == PETSC_DECIDE && (!levels || mprk->named) ? TS_RMPRK_SCHEME_TABLEAU : TS_RMPRK_SCHEME_MULTILEVEL;
  PetscCheck(*scheme != TS_RMPRK_SCHEME_TABLEAU || !implicit, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "PETSc's multirate tableaux are explicit, but there is an IFunction. Use -ts_rmprk_scheme multilevel");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Four of PETSc's tableaux are cases of the multilevel scheme, and so name a ratio for it. */
static PetscErrorCode ChooseRatio(TS ts, const MPRK *mprk, PetscInt *ratio)
{
  TSMPRKType type;

  PetscFunctionBegin;
  PetscCall(TSMPRKGetType(ts, &type));
  *ratio = !strcmp(type, TSMPRK2A22) || !strcmp(type, TSMPRK2A23) ? 2 : !strcmp(type, TSMPRK2A32) || !strcmp(type, TSMPRK2A33) ? 3 : 0;
  PetscCheck(*ratio, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The tableau %s runs only on the splits of TSRHSSplitSetIS(), without an IFunction or -ts_rmprk_ratio. Drop -ts_mprk_type to use the multilevel "
             "scheme",
             type);
  if (mprk->settings->ratio != PETSC_DECIDE) *ratio = mprk->settings->ratio;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSMPRK frees the vectors of the tableau and the option that it has now, so it must see those that it was set up with. */
static PetscErrorCode Reset_MPRK(const RelaxRun *run, void *data)
{
  const TS        ts    = run->ts;
  MPRK           *mprk  = (MPRK *)data;
  const PetscBool split = ts->use_splitrhsfunction;

  PetscFunctionBegin;
  PetscCall(MPRKTableauReset(&mprk->tableau));
  PetscCall(MPRKMultilevelReset(&mprk->multilevel));
  PetscCall(StageSolverReset(ts));
  mprk->scheme             = TS_RMPRK_SCHEME_AUTO;
  ts->use_splitrhsfunction = mprk->split;
  PetscCall(run->base->ops.reset(ts));
  ts->use_splitrhsfunction = split;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It runs again whenever a setting changes. */
static PetscErrorCode SetUp_MPRK(const RelaxRun *run, void *data)
{
  const TS      ts       = run->ts;
  MPRK         *mprk     = (MPRK *)data;
  TSRMPRKScheme scheme   = TS_RMPRK_SCHEME_AUTO;
  PetscBool     implicit = PETSC_FALSE;
  PetscInt      ratio    = 0;

  PetscFunctionBegin;
  PetscCall(Reset_MPRK(run, mprk));
  PetscCall(RelaxHasFunctions(ts, NULL, &implicit));
  PetscCall(ChooseScheme(ts, mprk, implicit, &scheme));
  mprk->split = ts->use_splitrhsfunction;
  if (scheme == TS_RMPRK_SCHEME_TABLEAU) PetscCall(MPRKTableauSetUp(run->base, (PetscBool)(run->mode != TS_RELAX_MODE_NONE), &mprk->tableau));
  else {
    PetscCall(ChooseRatio(ts, mprk, &ratio));
    PetscCall(MPRKMultilevelSetUp(ts, mprk->settings, ratio, implicit, &mprk->multilevel));
  }
  if (scheme == TS_RMPRK_SCHEME_MULTILEVEL || mprk->tableau.relaxed) ts->ops->evaluatestep = NULL; /* the base has not been set up */
  ts->usessnes = implicit;
  mprk->scheme = scheme;
  mprk->state  = mprk->settings->state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the last set-up still holds. */
static PetscBool IsCurrent(const MPRK *mprk, PetscBool implicit)
{
  const PetscBool relaxed = (PetscBool)(mprk->run->mode != TS_RELAX_MODE_NONE);

  if (mprk->scheme == TS_RMPRK_SCHEME_AUTO || mprk->state != mprk->settings->state) return PETSC_FALSE;
  if (mprk->split != mprk->run->ts->use_splitrhsfunction || implicit != mprk->multilevel.implicit) return PETSC_FALSE;
  return (PetscBool)(mprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL || mprk->tableau.relaxed == relaxed);
}

/* The levels stay as they are while an event is located, so that its indicator is a smooth function of the step. */
PetscErrorCode MPRKRefresh(MPRK *mprk)
{
  const TS  ts       = mprk->run->ts;
  PetscBool implicit = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(ts, NULL, &implicit));
  if (!IsCurrent(mprk, implicit)) PetscUseTypeMethod(ts, setup);
  if (mprk->scheme == TS_RMPRK_SCHEME_MULTILEVEL && !(TSRelaxLocatingEvent(ts) && mprk->multilevel.levels.nlevels))
    PetscCall(MPRKMultilevelUpdate(ts, &mprk->multilevel, RelaxNominalStep(mprk->run)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_MPRK(const RelaxRun *run, void *data, RelaxScheme *scheme)
{
  MPRK      *mprk = (MPRK *)data;
  TSMPRKType type;

  PetscFunctionBegin;
  PetscCall(MPRKRefresh(mprk));
  PetscCall(CitationsAdd(PAPER_IMEX_MULTIRATE));
  if (mprk->scheme == TS_RMPRK_SCHEME_TABLEAU) {
    *scheme = (RelaxScheme){.order = mprk->tableau.order, .stages = mprk->tableau.stages, .ssp = (PetscBool)(mprk->tableau.order == 2)};
    PetscCall(TSMPRKGetType(run->ts, &type));
    PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_MPRK, type));
  } else if (mprk->multilevel.implicit && mprk->settings->implicit == TS_RMPRK_IMPLICIT_LSTABLE)
    *scheme = (RelaxScheme){.name = FORMAT1_SCHEME_LSTABLE, .order = 1};
  else *scheme = (RelaxScheme){.name = FORMAT1_SCHEME_MULTILEVEL, .order = 2, .stages = PETSC_TRUE, .ssp = (PetscBool)!mprk->multilevel.implicit};
  if (mprk->multilevel.implicit) PetscCall(MPRKImplicitPrepare(run, &mprk->multilevel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step_MPRK(const RelaxRun *run, void *data, Candidate *candidate)
{
  MPRK *mprk = (MPRK *)data;

  if (mprk->scheme == TS_RMPRK_SCHEME_TABLEAU) return MPRKTableauStep(run, &mprk->tableau, candidate);
  return MPRKMultilevelStep(run, &mprk->multilevel, candidate);
}

static PetscErrorCode Adjust_MPRK(const RelaxRun *run, void *data, Candidate *candidate)
{
  const MPRK *mprk = (const MPRK *)data;

  if (mprk->scheme == TS_RMPRK_SCHEME_TABLEAU) MPRKTableauAdjust(run, &mprk->tableau, candidate);
  return PETSC_SUCCESS;
}

static PetscErrorCode Slope_MPRK(const RelaxRun *run, void *data, PetscReal t, Vec Y, Vec F)
{
  MPRK *mprk = (MPRK *)data;

  if (mprk->scheme == TS_RMPRK_SCHEME_TABLEAU) return MPRKTableauSlope(run->ts, &mprk->tableau, t, Y, F);
  return MPRKMultilevelSlope(run->ts, &mprk->multilevel, t, Y, F);
}

/* The multilevel scheme keeps no stages. */
static PetscErrorCode TSGetStages_RMPRK(TS ts, PetscInt *ns, Vec *Y[])
{
  MPRKSettings *settings;
  PetscInt      s = 0;

  PetscFunctionBegin;
  PetscCall(MPRKGetSettings(ts, &settings));
  if (Y) *Y = NULL;
  if (settings->inuse->scheme != TS_RMPRK_SCHEME_MULTILEVEL) PetscCall(settings->inuse->getstages(ts, &s, Y));
  if (Y && settings->inuse->tableau.relaxed) *Y = settings->inuse->tableau.Y;
  if (ns) *ns = s;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base would set a new tableau up at once, with the zones of the old one. Here that waits for the next step. */
static PetscErrorCode TSMPRKSetType_RMPRK(TS ts, TSMPRKType type)
{
  const PetscBool ready = (PetscBool)(ts->setupcalled != 0);
  MPRKSettings   *settings;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(MPRKGetSettings(ts, &settings));
  PetscCall(Reset_MPRK(settings->inuse->run, settings->inuse));
  ts->setupcalled = PETSC_FALSE;
  ierr            = settings->inuse->settype(ts, type);
  ts->setupcalled = ready;
  PetscCall(ierr);
  settings->inuse->named = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create_MPRK(const RelaxRun *run, void *data)
{
  const TS ts   = run->ts;
  MPRK    *mprk = (MPRK *)data;

  PetscFunctionBegin;
  PetscCall(MPRKGetSettings(ts, &mprk->settings));
  mprk->run             = run;
  mprk->settings->inuse = mprk;
  mprk->getstages       = ts->ops->getstages;
  ts->ops->getstages    = TSGetStages_RMPRK;
  PetscCall(StageSolverCreate(ts));
  PetscCall(PetscObjectQueryFunction((PetscObject)ts, "TSMPRKSetType_C", &mprk->settype));
  PetscCall(PetscObjectComposeFunction((PetscObject)ts, "TSMPRKSetType_C", TSMPRKSetType_RMPRK));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_MPRK(PETSC_UNUSED const RelaxRun *run, void *data)
{
  ((MPRK *)data)->settings->inuse = NULL;
  return PETSC_SUCCESS;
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

  Level: intermediate

  Note:
  The time step is that of the slowest points. It is fixed, as under `TSMPRK`, but the run lands on its final time, time span and events.

.seealso: `TSMPRK`, `TSRHSSplitSetIS()`, `TSRMPRKSetCellSizes()`, `TSRMPRKSetStepLimits()`, `TSRMPRKSetLevelIS()`, `TSRMPRKSetRHSFunctionLocal()`
M*/
const RelaxMethod RelaxMethodMPRK = {.base    = TSMPRK,
                                     .size    = sizeof(MPRK),
                                     .create  = Create_MPRK,
                                     .setup   = SetUp_MPRK,
                                     .prepare = Prepare_MPRK,
                                     .step    = Step_MPRK,
                                     .adjust  = Adjust_MPRK,
                                     .slope   = Slope_MPRK,
                                     .reset   = Reset_MPRK,
                                     .destroy = Destroy_MPRK};
