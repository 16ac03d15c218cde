/* The slope that ARKIMEX carries from the last stage of one step to the first of the next. Where it would be wrong, it is solved for instead. */
#include "methods/arkimex/arkimex.h"
#include "petsc/stagecalls.h"

/* A stage's slope is a difference of states over the step's size, so a short step magnifies the solver's error in it. */
#define SHORT_RATIO 16   /* A step is short if the next is this many times as long. */
#define TINY_RATIO  1024 /* Beyond this, the slope at its start is the better one for a DAE, which gives no other. */

static PetscErrorCode MeasureSlope(const RelaxRun *run, const ARKIMEX *ark, PetscReal *norm)
{
  SlopeForm form = FORM_WHOLE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXGetForm(run->ts, &form));
  PetscCall(RelaxSlopeResidual(run, form, run->ts->ptime, run->ts->vec_sol, ark->Flast, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step is accepted. */
PetscErrorCode ARKIMEXKeepSlope(const RelaxRun *run, ARKIMEX *ark, const Candidate *candidate)
{
  PetscBool carries = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXCarriesSlope(run->ts, ark, &carries));
  if (!carries) PetscFunctionReturn(PETSC_SUCCESS);
  FSALAccept(&ark->fsal, run, candidate, candidate->nterms - candidate->perstage, 1 + (run->last.gamma - 1) * (candidate->h / ark->h));
  ark->loaded = PETSC_FALSE;
  ark->stale  = (PetscBool)!FSALCanCarry(&ark->fsal, run);
  if (!ark->stale) PetscCall(MeasureSlope(run, ark, &ark->residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ARKIMEXSlopeIsStale(const RelaxRun *run, const ARKIMEX *ark, PetscBool *stale)
{
  PetscReal residual;

  PetscFunctionBegin;
  *stale = (PetscBool)(ark->fsal.pending && ark->stale);
  if (!ark->fsal.pending || ark->stale || ark->loaded) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureSlope(run, ark, &residual));
  *stale = (PetscBool)(residual != ark->residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Renew(const RelaxRun *run, ARKIMEX *ark, PetscBool *found)
{
  const TS  ts   = run->ts;
  SlopeForm form = FORM_WHOLE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXGetForm(ts, &form));
  PetscCall(StageCallsAnnounce(ts, ts->ptime, ts->vec_sol));
  PetscCall(RelaxTrySlope(run, form, ts->ptime, ts->vec_sol, ark->Flast, found));
  if (*found) ark->fsal = (FSAL){.pending = PETSC_FALSE};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step of size h starts from the last one. */
static PetscErrorCode Carry(const RelaxRun *run, ARKIMEX *ark, PetscReal h)
{
  PetscBool carries = PETSC_TRUE, stale = PETSC_TRUE, found = PETSC_FALSE;

  PetscFunctionBegin;
  /* The base begins to carry when it loses its RHS function, or is told that the equation is implicit. */
  if (!ark->fsal.pending) PetscCall(ARKIMEXCarriesSlope(run->ts, ark, &carries));
  else if (h <= SHORT_RATIO * run->last.h) PetscCall(ARKIMEXSlopeIsStale(run, ark, &stale));
  if (carries && stale) PetscCall(Renew(run, ark, &found));
  if (found) PetscFunctionReturn(PETSC_SUCCESS);
  if (h > TINY_RATIO * run->last.h) ark->fsal = (FSAL){.pending = ark->fsal.pending, .theta = 0};
  PetscCall(FSALCarry(&ark->fsal, run, ark->Ffirst, ark->Flast));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rollback leaves the carried slope and its rate as they were. */
PetscErrorCode ARKIMEXCarrySlope(const RelaxRun *run, ARKIMEX *ark, PetscReal h)
{
  const TS ts = run->ts;

  PetscFunctionBegin;
  if (ts->steprollback && ark->started) ts->steprestart = PETSC_TRUE; /* the base holds the slope from after its starting step */
  if (TSRelaxRestarting(ts)) ark->fsal.first.state = 0;
  else if (!ts->steprollback) PetscCall(Carry(run, ark, h));
  ark->fsal.pending = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
