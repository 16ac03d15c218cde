/* Relaxed explicit Runge-Kutta steps, by PETSc's tableaux. */
#include "methods/rk/rk.h"
#include "io/format1.h"
#include "methods/common/ssp.h"
#include "methods/common/stepper.h"
#include "methods/methods.h"

#define CFL_COEFFICIENT 1 /* that of a method which gives none. TSRK's is 0, with which the cfl adaptor stalls. */

/* A stale slope costs a whole step. So after the second in WATCHED_STEPS, the next DISTRUSTED_STEPS evaluate theirs. */
#define WATCHED_STEPS    32
#define DISTRUSTED_STEPS 16

static PetscErrorCode Create_RK(const RelaxRun *run, void *data)
{
  RK *rk = (RK *)data;

  rk->run = run;
  return TakeoverInstall(run->ts, &RKTakeoverOps, rk, &rk->takeover);
}

/* Taking over now keeps the array valid that TSGetStages() returns before the first step. */
static PetscErrorCode SetUp_RK(const RelaxRun *run, void *data)
{
  PetscBool multirate;

  PetscFunctionBegin;
  PetscCall(run->base->ops.setup(run->ts));
  PetscCall(TSRKGetMultirate(run->ts, &multirate));
  if (run->mode != TS_RELAX_MODE_NONE && !multirate) PetscCall(RKRefresh((RK *)data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset_RK(PETSC_UNUSED const RelaxRun *run, void *data)
{
  RK *rk = (RK *)data;

  TakeoverEnd(rk->takeover);
  return RKFree(rk);
}

static PetscErrorCode Prepare_RK(PETSC_UNUSED const RelaxRun *run, void *data, RelaxScheme *scheme)
{
  RK               *rk      = (RK *)data;
  const ERKTableau *tableau = &rk->state.step.tableau;
  PetscReal         moment  = 0;

  PetscFunctionBeginHot;
  PetscCall(RKRefresh(rk));
  if (rk->state.old) PetscFunctionReturn(PETSC_SUCCESS); /* a step has used this tableau */
  PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_RK, rk->state.name));
  for (PetscInt i = 0; i < tableau->s; i++)
    for (PetscInt j = 0; j < i; j++) moment += tableau->b[i] * tableau->A[i * tableau->stride + j];
  scheme->order  = StepperIsSecondOrder(moment, 0) ? rk->state.order : 1;
  scheme->ssp    = TableauIsSSP(tableau->s, tableau->A, tableau->b);
  scheme->stages = (PetscBool)(tableau->s <= CANDIDATE_MAX_TERMS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the last step's slope may serve the next */
static PetscBool CanCarry(const RelaxRun *run, const RKState *state)
{
  if (!FSALCanCarry(&state->fsal, run) || state->distrust) return PETSC_FALSE;
  return (PetscBool)(RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_STAGES || CarriedRateHolds(state->fsal.next, run));
}

static PetscErrorCode CarrySlope(const RelaxRun *run, RKState *state)
{
  const PetscBool continues = (PetscBool)(state->loaded || (!run->ts->steprollback && !TSRelaxRestarting(run->ts)));
  Vec            *first = &state->step.F[0], *last = &state->step.F[state->step.tableau.s - 1];
  const Vec       spare = *first;

  PetscFunctionBeginHot;
  state->step.hasslope = (PetscBool)(continues && CanCarry(run, state));
  if (!state->step.hasslope) state->fsal = (FSAL){.pending = PETSC_FALSE};
  else {
    PetscCall(FSALCarry(&state->fsal, run, *first, *last));
    *first = *last;
    *last  = spare;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the adaptor will ask for the error's norm, and the update can sum it up */
static PetscErrorCode MeasuresError(const RelaxRun *run, const RKState *state, PetscBool *measures)
{
  *measures = PETSC_FALSE;
  if (!state->berror || !PassCanMeasureError(run, state->step.tableau.s)) return PETSC_SUCCESS;
  return PetscObjectTypeCompareAny((PetscObject)run->ts->adapt, measures, TSADAPTBASIC, TSADAPTDSP, "");
}

static void Describe(const RelaxRun *run, const RKState *state, Candidate *candidate)
{
  const ERKStep    *step    = &state->step;
  const ERKTableau *tableau = &step->tableau;
  const TermState   rated   = step->rate ? TERM_SUMMED : TERM_WANTED;

  candidate->h         = step->h;
  candidate->first[0]  = step->F[0];
  candidate->carried   = step->hasslope;
  candidate->hasbefore = (PetscBool)(step->first != NULL);
  if (state->keeps) candidate->stages = (Stages){tableau->s, 1, step->Y, {step->F}, {tableau->b}, tableau->c};
  candidate->nterms = RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES ? tableau->s : 0;
  for (PetscInt i = 0; i < candidate->nterms; i++)
    candidate->term[i] = (Term){ERKHasRate(tableau, i) ? rated : TERM_UNUSED, step->h * tableau->b[i], state->keeps ? step->Y[i] : NULL, step->F[i]};
}

/* Moves the solution to u_new, and asks the adaptor about it. next returns the size of the next try or step. */
static PetscErrorCode Complete(RK *rk, Candidate *candidate, PetscReal *next, PetscBool *accept)
{
  const RelaxRun *run   = rk->run;
  const TSAdapt   adapt = run->ts->adapt;
  RKState        *state = &rk->state;
  const PetscInt  s     = state->step.tableau.s;
  Pass            pass;
  PetscBool       measures;

  PetscFunctionBeginHot;
  PassBegin(&pass);
  PetscCall(MeasuresError(run, state, &measures));
  candidate->sampled = (PetscBool)(state->step.hasfirst && PassCanSample(run, s));
  if (candidate->sampled) pass.sample = &candidate->sample;
  if (measures) {
    pass.squares = &state->squares;
    pass.error   = RKErrorSum(state);
  }
  PetscCall(ERKUpdate(run, &state->step, &pass));
  Describe(run, state, candidate);
  if (adapt->candidates.n != 1 || adapt->candidates.name[0] != state->name || adapt->candidates.ccfl[0] != CFL_COEFFICIENT) {
    PetscCall(TSAdaptCandidatesClear(adapt));
    PetscCall(TSAdaptCandidateAdd(adapt, state->name, state->order, 1, CFL_COEFFICIENT, (PetscReal)s, PETSC_TRUE));
  }
  PetscCall(TakeoverChoose(rk->takeover, measures, state->step.h, next, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves a step of size ts->time_step or less that the adaptor accepts, or a ts->reason. */
static PetscErrorCode TakeStep(RK *rk, Candidate *candidate, PetscReal *next)
{
  const TS  ts         = rk->run->ts;
  ERKStep  *step       = &rk->state.step;
  PetscInt  rejections = 0;
  PetscBool accept     = PETSC_TRUE;
  /* A stage callback may change the entropy too, so under one the driver takes all rates afterwards. */
  const PetscBool rated = (PetscBool)(step->hasfirst && RelaxEstimateInUse(rk->run) == TS_RELAX_ESTIMATE_STAGES);

  PetscFunctionBeginHot;
  step->t     = ts->ptime;
  step->rate  = rated ? candidate->rate : NULL;
  step->first = rated && PassCanEvaluate(rk->run, step->tableau.s) ? &candidate->before.value : NULL;
  while (!ts->reason) {
    PetscBool valid;

    step->h            = ts->time_step;
    candidate->reduced = PETSC_FALSE;
    PetscCall(ERKTakeStages(rk->run, step, &valid));
    if (valid) PetscCall(Complete(rk, candidate, next, &accept));
    if (valid && accept) break;
    if (valid) ts->time_step = *next;
    accept = PETSC_FALSE; /* which tells the adaptor that the last try was rejected */
    PetscCall(VecCopy(candidate->old, ts->vec_sol));
    PetscCall(StepperReject(ts, &rejections));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the step's reduction tells all ranks that the state or the entropy was changed under a carried slope. The step is then taken again. */
static PetscErrorCode CheckCarriedSlope(RK *rk, Candidate *candidate, PetscReal *next)
{
  const RelaxRun *run   = rk->run;
  RKState        *state = &rk->state;

  PetscFunctionBeginHot;
  PetscCall(RelaxReduce(run, candidate));
  state->disturbed = (PetscBool)(candidate->changed != 0 || RelaxEntropyJumped(run, candidate) || FSALRateIsStale(&state->fsal, run, candidate));
  if (!state->disturbed || !state->step.hasslope) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(run->ts, "Step %" PetscInt_FMT " is taken again with a fresh first slope, as the state or the entropy was changed\n", run->ts->steps));
  PetscCall(VecCopy(candidate->old, candidate->U));
  state->fsal          = (FSAL){.pending = PETSC_FALSE};
  state->step.hasslope = PETSC_FALSE;
  state->distrust      = state->watch ? DISTRUSTED_STEPS : 0;
  state->watch         = WATCHED_STEPS;
  PetscCall(TakeStep(rk, candidate, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step_RK(const RelaxRun *run, void *data, Candidate *candidate)
{
  const TS        ts     = run->ts;
  RK             *rk     = (RK *)data;
  const PetscBool loaded = rk->state.loaded;
  PetscReal       next   = ts->time_step;

  PetscFunctionBeginHot;
  PetscCall(CarrySlope(run, &rk->state));
  rk->state.loaded = PETSC_FALSE;
  PetscCall(RKBeginStep(rk, candidate));
  PetscCall(TakeStep(rk, candidate, &next));
  if (ts->reason >= 0 && rk->state.step.tableau.fsal && !loaded) PetscCall(CheckCarriedSlope(rk, candidate, &next));
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  ts->ptime += candidate->h;
  ts->time_step = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adjust_RK(const RelaxRun *run, void *data, Candidate *candidate)
{
  FSALAdjust(&((RK *)data)->state.fsal, run, candidate);
  return PETSC_SUCCESS;
}

static PetscErrorCode Accept_RK(const RelaxRun *run, void *data, const Candidate *candidate)
{
  RKState *state = &((RK *)data)->state;

  if (state->distrust) state->distrust = state->disturbed ? DISTRUSTED_STEPS : state->distrust - 1;
  else if (state->watch) state->watch--;
  if (state->step.tableau.fsal) FSALAccept(&state->fsal, run, candidate, state->step.tableau.s - 1, run->last.gamma);
  return PETSC_SUCCESS;
}

static PetscErrorCode Save_RK(const RelaxRun *run, void *data, PetscViewer viewer)
{
  const RKState *state = &((const RK *)data)->state;

  return CanCarry(run, state) ? FSALSave(&state->fsal, run, "rk", state->step.F[0], state->step.F[state->step.tableau.s - 1], viewer) : PETSC_SUCCESS;
}

static PetscErrorCode Load_RK(const RelaxRun *run, void *data, Records records)
{
  RKState *state = &((RK *)data)->state;

  PetscFunctionBegin;
  if (!RecordsHave(records, "rk slope") || !RelaxBalanceIsKnown(run)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FSALLoad(&state->fsal, run, "rk", records, state->step.F[state->step.tableau.s - 1]));
  state->loaded = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRRK - Relaxed explicit Runge-Kutta methods

  Options Database Key:
. -ts_rk_type - any tableau of order 2 or more, also one from `TSRKRegister()`

  Level: beginner

  Note:
  All the options and functions of `TSRK` apply, and those of `TSRelaxSetMode()` and its like.

.seealso: `TSRK`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetPointwiseEntropy()`, `TSRelaxSetEntropy()`
M*/
const RelaxMethod RelaxMethodRK = {.base       = TSRK,
                                   .plansstops = PETSC_TRUE,
                                   .size       = sizeof(RK),
                                   .create     = Create_RK,
                                   .setup      = SetUp_RK,
                                   .prepare    = Prepare_RK,
                                   .step       = Step_RK,
                                   .adjust     = Adjust_RK,
                                   .accept     = Accept_RK,
                                   .save       = Save_RK,
                                   .load       = Load_RK,
                                   .reset      = Reset_RK};
