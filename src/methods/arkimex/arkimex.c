/* Relaxation around PETSc's additive Runge-Kutta methods. The estimate uses the very slopes of the update, however loose SNES was. */
#include "methods/arkimex/arkimex.h"
#include "io/citations.h"
#include "io/format1.h"
#include "methods/common/stepper.h"
#include "methods/methods.h"

#define TIME_ERRORS 256 /* the rounding errors of t that the moment may have, as it comes from the stage times */

static PetscErrorCode Reset_ARKIMEX(PETSC_UNUSED const RelaxRun *run, void *data)
{
  ARKIMEX *ark = (ARKIMEX *)data;

  PetscFunctionBegin;
  PetscCall(VecDestroy(&ark->Yfirst));
  PetscCall(VecDestroy(&ark->Ffirst));
  PetscCall(VecDestroy(&ark->Flast));
  *ark = (ARKIMEX){.warned = ark->warned};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_ARKIMEX(const RelaxRun *run, void *data, RelaxScheme *scheme)
{
  ARKIMEX      *ark = (ARKIMEX *)data;
  TSARKIMEXType type;
  PetscBool     euler;

  PetscFunctionBegin;
  scheme->stages = PETSC_TRUE;
  PetscCall(ARKIMEXCheckEquations(run, ark));
  PetscCall(TSARKIMEXGetType(run->ts, &type));
  if (type == ark->type) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Reset_ARKIMEX(run, ark));
  PetscCall(BaseFindOrder(run->base, &ark->order));
  PetscCall(PetscStrcmp(type, TSARKIMEX1BEE, &euler)); /* two half steps of backward Euler, registered as second order */
  PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_ARKIMEX, type));
  PetscCall(CitationsAdd(PAPER_IMEX_MULTIRATE));
  ark->type     = type;
  scheme->order = euler ? 1 : ark->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Hold(Vec X, Vec *held)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)X));
  PetscCall(VecDestroy(held));
  *held = X;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the weights and the slopes. A fully implicit method may skip the final update, so the base is asked for the IMEX one. */
static PetscErrorCode FindSlopes(const RelaxRun *run, ARKIMEX *ark)
{
  const TS         ts   = run->ts;
  const UpdateSum *part = &ark->part[IMPLICIT];
  PetscBool        implicit;
  PetscErrorCode   ierr;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(ts, &ark->rhs, NULL));
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(TSARKIMEXSetFullyImplicit(ts, PETSC_FALSE));
  ierr = BaseFindUpdate(run->base, ark->order, 2, ark->part, &ark->nparts);
  PetscCall(TSARKIMEXSetFullyImplicit(ts, implicit));
  PetscCall(ierr);
  PetscCheck((ark->nparts == 1 || ark->nparts == 2) && 2 * part->n <= CANDIDATE_MAX_TERMS, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "%s has more than %d stages, or does not end its step with a sum of slopes. Choose another tableau, or use -ts_relax_mode none", run->scheme.name,
             CANDIDATE_MAX_TERMS / 2);
  PetscCall(Hold(part->F[0], &ark->Ffirst));
  PetscCall(Hold(part->F[part->n - 1], &ark->Flast));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStage(TS ts, PetscReal time, PetscInt stage, Vec Y[], void *ctx)
{
  ARKIMEX  *ark = (ARKIMEX *)ctx;
  PetscBool rhs = PETSC_FALSE;

  PetscFunctionBegin;
  if (stage == 0) {
    PetscCall(RelaxHasFunctions(ts, &rhs, NULL));
    if (Y[0] != ark->Yfirst || rhs != ark->rhs) {
      PetscCall(FindSlopes(ark->run, ark));
      PetscCall(Hold(Y[0], &ark->Yfirst));
      ark->Y = Y;
    }
    ark->explicitfirst = (PetscBool)(time == ts->ptime);
    ark->start         = ts->ptime;
    ark->h             = ts->time_step;
    ark->moment        = 0;
    PetscCall(ARKIMEXCheckFirstSlope(ark->run, ark));
  }
  ark->moment += ark->part[IMPLICIT].weight[stage] * (time - ark->start) / ark->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Slope_ARKIMEX(const RelaxRun *run, PETSC_UNUSED void *data, PetscReal t, Vec Y, Vec F)
{
  SlopeForm form = FORM_WHOLE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXGetForm(run->ts, &form));
  PetscCall(RelaxSlopeOfForm(run, form, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stages are shown unless a starting step came before them. */
static void ListStages(const ARKIMEX *ark, PetscInt nparts, Candidate *candidate)
{
  const UpdateSum *part = ark->part;

  if (!ark->started) candidate->stages = (Stages){part[IMPLICIT].n, nparts, ark->Y, {part[0].F, part[1].F}, {part[0].weight, part[1].weight}, NULL};
  for (PetscInt k = 0; ark->truefirst && k < candidate->stages.nparts; k++) candidate->first[k] = part[k].F[0];
}

/* e = h sum_i eta'(Y_i) (bt_i g_i + b_i f_i). The first stage also stands for the time of a starting step, which is only first order. */
static PetscErrorCode ListTerms(TS ts, const ARKIMEX *ark, PetscInt nparts, Candidate *candidate)
{
  const UpdateSum *part = ark->part;
  const PetscInt   s    = part[IMPLICIT].n;
  PetscBool        carries, ifunction;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(ARKIMEXCarriesSlope(ts, ark, &carries));
  candidate->perstage = nparts;
  candidate->nterms   = s * nparts;
  for (PetscInt i = 0; i < s; i++) {
    const PetscBool weighted = (PetscBool)(part[IMPLICIT].weight[i] != 0 || part[nparts - 1].weight[i] != 0);
    const TermState state    = weighted || (carries && (i == 0 || i == s - 1)) ? TERM_WANTED : TERM_UNUSED;
    const PetscReal starting = i == 0 ? ark->start - candidate->t : 0;

    for (PetscInt k = 0; k < nparts; k++) candidate->term[i * nparts + k] = (Term){state, ark->h * part[k].weight[i] + starting, ark->Y[i], part[k].F[i]};
    /* There is no implicit part then, and its slope is the solver's error. */
    if (!ifunction && nparts == 2) candidate->term[2 * i + IMPLICIT].state = TERM_UNUSED;
  }
  /* A first implicit slope without weight may be no slope at all, under a mass matrix. */
  if (ark->explicitfirst && !carries && part[IMPLICIT].weight[0] == 0) candidate->partial = nparts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step_ARKIMEX(const RelaxRun *run, void *data, Candidate *candidate)
{
  ARKIMEX  *ark  = (ARKIMEX *)data;
  SlopeForm form = FORM_WHOLE;
  PetscReal slack;
  PetscInt  nparts;

  PetscFunctionBegin;
  ark->run = run;
  PetscCall(ARKIMEXCarrySlope(run, ark, candidate->h));
  PetscCall(RelaxKeepOld(run, candidate));
  PetscCall(BaseStep(run->base, &(StageHooks){.poststage = PostStage, .ctx = ark}, &candidate->old, &candidate->h));
  if (run->ts->reason < 0 || (run->ts->reason > 0 && (run->ts->ptime == candidate->t || run->ts->ptime == ark->start))) PetscFunctionReturn(PETSC_SUCCESS);
  ark->started = (PetscBool)(ark->start != candidate->t);
  slack        = TIME_ERRORS * PETSC_MACHINE_EPSILON * PetscAbsReal(ark->start) / ark->h;
  PetscCall(RelaxRefuseFirstOrder(run, (PetscBool)!StepperIsSecondOrder(ark->moment, slack)));
  PetscCall(ARKIMEXGetForm(run->ts, &form));
  nparts = form == FORM_SPLIT ? ark->nparts : 1;
  ListStages(ark, nparts, candidate);
  if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES) PetscCall(ListTerms(run->ts, ark, nparts, candidate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the two parts trade entropy and have different weights, the estimate is not zero for a sum that conserves. The implicit weights have the same order. */
static PetscErrorCode Adjust_ARKIMEX(const RelaxRun *run, void *data, Candidate *candidate)
{
  const FSAL *fsal = &((ARKIMEX *)data)->fsal;
  Rates       rates;

  if (fsal->first.slack == 0 || !FSALRateIsStale(fsal, run, candidate)) FSALAdjust(fsal, run, candidate); /* a loaded rate has no slack */
  if (candidate->perstage != 2 || run->estimate != TS_RELAX_ESTIMATE_AUTO) return PETSC_SUCCESS;
  rates = CandidateRates(candidate);
  if (2 * (rates.produced + rates.dissipated) < rates.parts) CandidateShareWeights(candidate, IMPLICIT);
  return PETSC_SUCCESS;
}

static PetscErrorCode Accept_ARKIMEX(const RelaxRun *run, void *data, const Candidate *candidate)
{
  return ARKIMEXKeepSlope(run, (ARKIMEX *)data, candidate);
}

static PetscErrorCode Save_ARKIMEX(const RelaxRun *run, void *data, PetscViewer viewer)
{
  const ARKIMEX *ark   = (const ARKIMEX *)data;
  PetscBool      stale = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXSlopeIsStale(run, ark, &stale));
  if (stale) PetscCall(RecordsWriteBool(viewer, "arkimex stale", stale));
  PetscCall(FSALSave(&ark->fsal, run, "arkimex", ark->Ffirst, ark->Flast, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The carried slope goes to the place where the base looks for it. */
static PetscErrorCode Load_ARKIMEX(const RelaxRun *run, void *data, Records records)
{
  ARKIMEX *ark = (ARKIMEX *)data;

  PetscFunctionBegin;
  run->ts->steprestart = (PetscBool)!RecordsHave(records, "arkimex slope");
  if (run->ts->steprestart) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindSlopes(run, ark));
  PetscCall(FSALLoad(&ark->fsal, run, "arkimex", records, ark->Flast));
  PetscCall(VecCopy(ark->Flast, ark->Ffirst));
  ark->loaded = PETSC_TRUE;
  ark->stale  = RecordsHave(records, "arkimex stale");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRARKIMEX - Relaxed additive Runge-Kutta methods, implicit-explicit or fully implicit

  Options Database Key:
. -ts_arkimex_type - any tableau of order 2 or more, also one from `TSARKIMEXRegister()`

  Level: beginner

  Notes:
  All the options and functions of `TSARKIMEX` apply, and those of `TSRelaxSetMode()` and its like.
  Equations that `TSARKIMEX` would integrate wrongly, such as a mass matrix under an explicit first stage, are refused.

.seealso: `TSARKIMEX`, `TSRRK`, `TSRelaxSetEstimate()`, `TSRelaxSetOnFailure()`
M*/
const RelaxMethod RelaxMethodARKIMEX = {.base       = TSARKIMEX,
                                        .plansstops = PETSC_TRUE,
                                        .size       = sizeof(ARKIMEX),
                                        .prepare    = Prepare_ARKIMEX,
                                        .step       = Step_ARKIMEX,
                                        .adjust     = Adjust_ARKIMEX,
                                        .accept     = Accept_ARKIMEX,
                                        .slope      = Slope_ARKIMEX,
                                        .save       = Save_ARKIMEX,
                                        .load       = Load_ARKIMEX,
                                        .reset      = Reset_ARKIMEX};
