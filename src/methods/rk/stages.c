/* TSRRK's vectors, and the answers to what PETSc and the application ask about a step. */
#include "methods/rk/rk.h"

PetscErrorCode RKFree(RK *rk)
{
  RKState *state = &rk->state;

  PetscFunctionBegin;
  for (PetscInt i = 0; state->stage && i < state->step.tableau.s; i++) {
    PetscCall(VecDestroy(&state->stage[i]));
    PetscCall(VecDestroy(&state->step.F[i]));
  }
  PetscCall(PetscFree4(state->stage, state->step.Y, state->step.F, state->weight));
  PetscCall(PetscFree(state->berror));
  PetscCall(PetscMemzero(state, sizeof(*state)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RKRefresh(RK *rk)
{
  const TS         ts      = rk->run->ts;
  RKState         *state   = &rk->state;
  ERKTableau      *tableau = &state->step.tableau;
  const PetscReal *embedded;
  PetscBool        due, multirate;

  PetscFunctionBeginHot;
  PetscCall(TakeoverIsDue(rk->takeover, &due));
  if (!due) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRKGetMultirate(ts, &multirate));
  PetscCheck(!multirate, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "-ts_rk_multirate cannot be relaxed: its fast steps interpolate the slow ones, and give no estimate of the entropy. Use -ts_type rmprk, or "
             "-ts_relax_mode none");
  PetscCall(RKFree(rk));
  PetscCall(TakeoverBegin(rk->takeover));
  PetscCall(TSRKGetTableau(ts, &tableau->s, &tableau->A, &tableau->b, &tableau->c, &embedded, &state->degree, &state->binterp, &tableau->fsal));
  PetscCall(TSRKGetOrder(ts, &state->order));
  PetscCall(TSRKGetType(ts, &state->name));
  tableau->stride = tableau->s;
  PetscCall(PetscCalloc4(tableau->s, &state->stage, tableau->s, &state->step.Y, tableau->s, &state->step.F, tableau->s, &state->weight));
  if (embedded) PetscCall(PetscMalloc1(tableau->s, &state->berror));
  for (PetscInt i = 0; i < tableau->s; i++) {
    if (embedded) state->berror[i] = embedded[i] - tableau->b[i];
    PetscCall(VecDuplicate(ts->vec_sol, &state->step.F[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeStage(RK *rk, PetscInt i)
{
  return rk->state.stage[i] ? PETSC_SUCCESS : VecDuplicate(rk->run->ts->vec_sol, &rk->state.stage[i]);
}

/* From now on every stage is kept. Those of the last step that have been overwritten are formed again from the slopes. */
static PetscErrorCode KeepStages(RK *rk)
{
  RKState *state = &rk->state;
  ERKStep *step  = &state->step;

  PetscFunctionBegin;
  for (PetscInt i = 0; !state->keeps && i < step->tableau.s; i++) {
    PetscCall(MakeStage(rk, i));
    if (i < step->nformed && step->Y[i] != state->stage[i]) PetscCall(PassCombine(rk->run, state->old, ERKStageSum(step, i), state->stage[i]));
    step->Y[i] = state->stage[i];
  }
  state->keeps = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool StagesAreRead(const RelaxRun *run)
{
  const TS ts = run->ts;

  return (PetscBool)(run->needsstages || RKHasStageCallbacks(ts) || ts->trajectory || ts->forward_solve || ts->quadraturets);
}

/* The first stage is the old state, unless a callback may change it. */
PetscErrorCode RKBeginStep(RK *rk, Candidate *candidate)
{
  const TS       ts    = rk->run->ts;
  RKState       *state = &rk->state;
  ERKStep       *step  = &state->step;
  const PetscInt last  = step->tableau.s - 1;

  PetscFunctionBeginHot;
  rk->candidate  = candidate;
  step->nformed  = 0;
  step->hasfirst = (PetscBool)!RKHasStageCallbacks(ts);
  if (StagesAreRead(rk->run)) PetscCall(KeepStages(rk));
  if (!step->hasfirst || (!state->keeps && TSRelaxSolutionSavedByPETSc(ts))) PetscCall(RelaxKeepOld(rk->run, candidate));
  else {
    PetscCall(MakeStage(rk, 0));
    PetscCall(VecCopy(ts->vec_sol, state->stage[0]));
    candidate->old = state->stage[0];
  }
  state->old = candidate->old;
  if (state->keeps) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MakeStage(rk, last));
  for (PetscInt i = 0; i <= last; i++) step->Y[i] = i ? state->stage[last] : state->old;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetStages(void *data, PetscInt *n, Vec **Y)
{
  RK *rk = (RK *)data;

  PetscFunctionBegin;
  PetscCall(RKRefresh(rk));
  if (n) *n = rk->state.step.tableau.s;
  if (!Y) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KeepStages(rk));
  *Y = rk->state.step.Y;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateStep(void *data, PetscInt order, Vec X, PetscBool *done)
{
  RK            *rk    = (RK *)data;
  const TS       ts    = rk->run->ts;
  const RKState *state = &rk->state;
  PetscBool      embedded;

  PetscFunctionBegin;
  PetscCall(RKRefresh(rk));
  embedded = (PetscBool)(order == state->order - 1 && state->berror);
  if (done) *done = (PetscBool)(embedded || order == state->order);
  if (embedded && state->old) PetscCall(PassCombine(rk->run, ts->vec_sol, RKErrorSum(state), X));
  else if (embedded || order == state->order) PetscCall(VecCopy(ts->vec_sol, X));
  else
    PetscCheck(done, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
               "RK '%s' of order %" PetscInt_FMT " cannot evaluate step at order %" PetscInt_FMT
               ". Use -ts_adapt_type none, or a tableau with an embedded method",
               state->name, state->order, order);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the update has taken the entropy's sums too, one reduction serves both, and costs a rejected step nothing more. */
static PetscErrorCode ReduceError(RK *rk)
{
  const RelaxRun *run       = rk->run;
  Candidate      *candidate = rk->candidate;

  PetscFunctionBegin;
  if (candidate->sampled && !run->needsstages && RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_QUADRATURE) {
    candidate->extra = &rk->state.squares;
    PetscCall(RelaxReduce(run, candidate));
    candidate->extra = NULL;
  } else PetscCall(ReductionSumNow(run->space->comm, 1, &rk->state.squares));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateWLTE(void *data, PetscInt *order, PetscReal *wlte)
{
  RK         *rk    = (RK *)data;
  const Space space = rk->run->space;
  RKState    *state = &rk->state;

  PetscFunctionBegin;
  PetscCall(ReduceError(rk));
  *wlte = PetscSqrtReal(state->squares / (PetscReal)PetscMax(space->N, 1));
  PetscCheck(
    !PetscIsInfOrNanReal(*wlte), space->comm, PETSC_ERR_FP,
    "Infinite or not-a-number generated in norm of the step's error. Start with a smaller step, or reject such states with TSSetFunctionDomainError()");
  if (order) *order = state->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(void *data, PetscReal t, Vec X)
{
  const RK      *rk    = (const RK *)data;
  const RKState *state = &rk->state;
  const ERKStep *step  = &state->step;
  PetscReal      theta;

  PetscFunctionBegin;
  PetscCheck(state->old, PetscObjectComm((PetscObject)X), PETSC_ERR_ARG_WRONGSTATE, "There is no step to interpolate in. Call TSInterpolate() after a step");
  theta = (t - step->t) / step->h;
  for (PetscInt i = 0; i < step->tableau.s; i++) {
    state->weight[i] = 0;
    for (PetscInt j = state->degree - 1; j >= 0; j--) state->weight[i] = (state->weight[i] + state->binterp[i * state->degree + j]) * theta;
  }
  PetscCall(PassCombine(rk->run, state->old, (SlopeSum){step->h, step->tableau.s, state->weight, step->F}, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tableau's own quadrature of the cost, over the unrelaxed step */
static PetscErrorCode ForwardIntegral(void *data)
{
  RK            *rk   = (RK *)data;
  const TS       ts   = rk->run->ts;
  const ERKStep *step = &rk->state.step;

  PetscFunctionBegin;
  PetscCall(KeepStages(rk));
  for (PetscInt i = 0; i < step->nformed; i++) {
    if (step->tableau.b[i] == 0) continue;
    PetscCall(TSComputeRHSFunction(ts->quadraturets, step->t + step->h * step->tableau.c[i], step->Y[i], ts->vec_costintegrand));
    PetscCall(VecAXPY(ts->quadraturets->vec_sol, step->h * step->tableau.b[i], ts->vec_costintegrand));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HandBack(void *data)
{
  return RKFree((RK *)data);
}

const TakeoverOps RKTakeoverOps = {.getstages       = GetStages,
                                   .evaluatestep    = EvaluateStep,
                                   .evaluatewlte    = EvaluateWLTE,
                                   .interpolate     = Interpolate,
                                   .forwardintegral = ForwardIntegral,
                                   .handback        = HandBack};
