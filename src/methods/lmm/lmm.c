/* TSRLMM: a plain multistep stepper, and its ties to the relaxation step. */
#include "methods/lmm/lmm.h"
#include "io/citations.h"
#include "io/format1.h"
#include "methods/common/stepper.h"
#include "methods/methods.h"

#define SSP_GROWTH   PetscRealConstant(1.15) /* Faster growth would leave an SSP method with a negative alpha. */
#define GROWTH_SHARE 4                       /* Otherwise a step may grow by this many fifths of what the method allows. Relaxation needs the rest. */

/* The limit on the growth of the step under an adaptor that has such a limit, or 0. A step that grew any faster would be the starter's. */
static PetscErrorCode GetMaxGrowth(TS ts, const LMM *lmm, PetscReal *growth)
{
  PetscBool clips = PETSC_FALSE;

  PetscFunctionBegin;
  if (lmm->adaptive) PetscCall(PetscObjectTypeCompareAny((PetscObject)ts->adapt, &clips, TSADAPTBASIC, TSADAPTDSP, ""));
  if (!clips) *growth = 0;
  else *growth = lmm->method->family == LMM_SSP ? SSP_GROWTH : 1 + (lmm->method->ratio - 1) * GROWTH_SHARE / 5;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Asks the adaptor about the step that was just taken, and sets the size of the next try or step. */
static PetscErrorCode Adapt(TS ts, const LMM *lmm, PetscBool *accept)
{
  const PetscReal ssp = lmm->method->family == LMM_SSP ? 1 / (PetscReal)lmm->method->order : 1, growth = lmm->candidate->maxgrowth;
  PetscReal       next = ts->time_step;

  PetscFunctionBegin;
  PetscCall(TSAdaptCandidatesClear(ts->adapt));
  PetscCall(TSAdaptCandidateAdd(ts->adapt, lmm->starting ? "start" : lmm->method->name, lmm->method->order, 1, ssp, 1, PETSC_TRUE));
  PetscCall(BaseAdaptChoose(ts, ts->time_step, &next, accept));
  if (growth > 0) next = PetscMin(next, PetscMax(growth * ts->time_step, ts->adapt->dt_min));
  /* A Runge-Kutta step would grow to a size that the multistep formula then rejects. */
  ts->time_step = lmm->starting ? PetscMin(next, ts->time_step) : next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One step of size ts->time_step or less that the adaptor accepts, with its estimate */
static PetscErrorCode TakeStep(TS ts, LMM *lmm, Candidate *candidate)
{
  PetscBool accept = PETSC_TRUE;

  PetscFunctionBegin;
  lmm->rejections    = 0;
  lmm->candidate     = candidate;
  candidate->old     = lmm->point[0].U;
  candidate->changed = lmm->changed ? 1 : 0;
  PetscCall(GetMaxGrowth(ts, lmm, &candidate->maxgrowth));
  for (;;) {
    PetscBool valid = PETSC_TRUE;

    candidate->sampled = PETSC_FALSE;
    candidate->h       = ts->time_step;
    LMMChooseStep(ts, lmm);
    PetscCall(lmm->starting ? LMMStarter(ts, lmm, &valid) : LMMMultistep(ts, lmm, &valid));
    if (valid) PetscCall(Adapt(ts, lmm, &accept));
    if (valid && accept) break;
    accept = PETSC_FALSE; /* which tells the adaptor that the last try was rejected */
    PetscCall(VecCopy(candidate->old, ts->vec_sol));
    PetscCall(StepperReject(ts, &lmm->rejections));
    if (ts->reason) PetscFunctionReturn(PETSC_SUCCESS);
  }
  ts->ptime += lmm->h;
  candidate->h           = lmm->h;
  candidate->gamma_fixed = lmm->gamma_fixed;
  if (lmm->run->mode != TS_RELAX_MODE_NONE) PetscCall(LMMEstimate(ts, lmm, candidate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSEvaluateWLTE_RLMM(TS ts, NormType type, PetscInt *order, PetscReal *wlte)
{
  LMM      *lmm = (LMM *)ts->data;
  PetscInt  power;
  PetscReal absolute, relative;

  PetscFunctionBegin;
  PetscCheck(lmm->run->phase == PHASE_STEPPING && lmm->adaptive, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSRLMM estimates its error only for an adaptor, during a step. Use -ts_adapt_type basic");
  PetscCall(lmm->starting ? LMMStarterEmbedded(ts, lmm, &power, lmm->Y) : LMMMultistepEmbedded(ts, lmm, &power, lmm->Y));
  PetscCall(TSErrorWeightedNorm(ts, ts->vec_sol, lmm->Y, type, wlte, &absolute, &relative));
  if (order) *order = power;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSInterpolate_RLMM(TS ts, PetscReal t, Vec X)
{
  const LMM *lmm = (const LMM *)ts->data;

  PetscFunctionBegin;
  PetscCheck(lmm->run->phase != PHASE_STEPPING, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSRLMM cannot interpolate during a step. Call TSInterpolate() from a post-step callback");
  PetscCall(LMMDense(lmm, (t - lmm->from[0].time) / lmm->h, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSRollBack_RLMM(TS ts)
{
  LMMHistoryPop((LMM *)ts->data);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckEquations(TS ts, const LMMMethod *method)
{
  MPI_Comm  comm     = PetscObjectComm((PetscObject)ts);
  Vec       velocity = ts->vec_dot;
  PetscBool transient, ifunction;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(TSHasTransientVariable(ts, &transient));
  PetscCheck(!velocity, comm, PETSC_ERR_SUP, "TSRLMM does not solve second-order equations. Write them as a first-order system");
  PetscCheck(!ifunction || LMMIsImplicit(method), comm, PETSC_ERR_ARG_INCOMP,
             "The explicit method %s cannot use an IFunction. Give the equations to TSSetRHSFunction() alone, or use -ts_rlmm_type bdf2, bdf3 or bdf4",
             method->name);
  PetscCheck(!transient, comm, PETSC_ERR_SUP,
             "TSRLMM does not support a transient variable, whose conservation relaxation would lose. Solve for the conserved variables");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(TS ts, const LMM *lmm)
{
  MPI_Comm           comm     = PetscObjectComm((PetscObject)ts);
  const LMMSettings *settings = lmm->settings;
  const LMMMethod   *method   = settings->method;
  const PetscBool    convex   = (PetscBool)(method->family != LMM_EBDF && method->family != LMM_SLACK && method->family != LMM_BDF);

  PetscFunctionBegin;
  PetscCheck(!settings->fixed || convex, comm, PETSC_ERR_ARG_INCOMP,
             "Fixed coefficients need a method whose alpha are not negative, unlike those of %s. Use an adams, nystrom or ssp method, or drop "
             "-ts_rlmm_fixed_coefficients",
             method->name);
  PetscCheck(!settings->fixed || lmm->oldvalues == TS_RLMM_OLD_VALUES_ALPHA, comm, PETSC_ERR_ARG_INCOMP,
             "Fixed coefficients keep the order only with the old values alpha. Drop -ts_rlmm_old_values and -ts_rlmm_old_weights");
  PetscCheck(!settings->fixed || !lmm->adaptive, comm, PETSC_ERR_ARG_INCOMP,
             "Fixed coefficients need a fixed step size. Use -ts_adapt_type none, or drop -ts_rlmm_fixed_coefficients");
  PetscCheck(lmm->oldvalues != TS_RLMM_OLD_VALUES_ALPHA || convex, comm, PETSC_ERR_ARG_INCOMP,
             "The alpha of %s are not a convex combination, as some are negative. Use -ts_rlmm_old_values last, or give -ts_rlmm_old_weights", method->name);
  PetscCheck(lmm->oldvalues != TS_RLMM_OLD_VALUES_WEIGHTS || settings->m <= method->k, comm, PETSC_ERR_ARG_INCOMP,
             "There are %" PetscInt_FMT " old weights, and %s keeps only %" PetscInt_FMT " states. Give fewer to -ts_rlmm_old_weights", settings->m,
             method->name, method->k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_LMM(const RelaxRun *run, void *data, RelaxScheme *scheme)
{
  const TS         ts     = run->ts;
  LMM             *lmm    = (LMM *)data;
  const LMMMethod *method = lmm->settings->method;
  PetscBool        none;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ts->adapt, &none, TSADAPTNONE, TSADAPTCFL, ""));
  lmm->adaptive  = (PetscBool)!none;
  lmm->oldvalues = LMMOldValuesInUse(lmm->settings);
  lmm->attempts  = 0;
  PetscCall(CheckEquations(ts, method));
  PetscCall(CheckSettings(ts, lmm));
  if (lmm->method != method) {
    const PetscReal even[] = {0, -1, -2, -3};

    LMMStepFormula(method, even, &lmm->uniform);
    PetscCall(PetscSNPrintf(scheme->name, sizeof(scheme->name), FORMAT1_SCHEME_LMM, method->name));
    PetscCall(CitationsAdd(PAPER_MULTISTEP));
  }
  scheme->order      = method->order;
  scheme->stages     = (PetscBool)(!method->gauss || run->estimate == TS_RELAX_ESTIMATE_STAGES);
  scheme->quadrature = PETSC_TRUE;
  scheme->scalesall  = lmm->settings->fixed;
  scheme->ssp        = (PetscBool)(method->family == LMM_SSP);
  PetscCall(LMMHistoryBegin(ts, lmm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step's reduction tells the ranks whether somebody has changed the state, if they assumed not, or the entropy. Then they restart and step again. */
static PetscErrorCode Step_LMM(const RelaxRun *run, void *data, Candidate *candidate)
{
  const TS        ts      = run->ts;
  LMM            *lmm     = (LMM *)data;
  const Candidate request = *candidate;

  PetscFunctionBegin;
  lmm->attempts++;
  PetscCall(TakeStep(ts, lmm, candidate));
  if (run->mode == TS_RELAX_MODE_NONE || ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RelaxReduce(run, candidate));
  if (candidate->changed == 0 && !(lmm->n > 1 && RelaxEntropyJumped(run, candidate))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(candidate->old, ts->vec_sol));
  *candidate    = request;
  ts->ptime     = request.t;
  ts->time_step = request.h;
  lmm->stale    = PETSC_TRUE;
  PetscCall(LMMHistoryBegin(ts, lmm));
  PetscCall(TakeStep(ts, lmm, candidate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adjust_LMM(const RelaxRun *run, void *data, Candidate *candidate)
{
  return LMMAdjustEstimate(run->ts, (LMM *)data, candidate);
}

static PetscErrorCode Accept_LMM(const RelaxRun *run, void *data, PETSC_UNUSED const Candidate *candidate)
{
  LMM *lmm = (LMM *)data;

  if (lmm->starting) lmm->settings->startingsteps++;
  return LMMHistoryPush(run->ts, lmm);
}

static PetscErrorCode Reset_LMM(const RelaxRun *run, void *data)
{
  return LMMHistoryReset(run->ts, (LMM *)data);
}

static PetscErrorCode Destroy_LMM(const RelaxRun *run, void *data)
{
  ((LMM *)data)->settings->startingsteps = 0;
  run->ts->data                          = NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode Create_LMM(const RelaxRun *run, void *data)
{
  const TS ts  = run->ts;
  LMM     *lmm = (LMM *)data;

  PetscFunctionBegin;
  lmm->run = run;
  PetscCall(LMMGetSettings(ts, &lmm->settings));
  PetscCall(StageSolverCreate(ts));
  ts->data                 = lmm;
  ts->usessnes             = LMMIsImplicit(lmm->settings->method);
  ts->default_adapt_type   = TSADAPTNONE;
  ts->ops->evaluatewlte    = TSEvaluateWLTE_RLMM;
  ts->ops->interpolate     = TSInterpolate_RLMM;
  ts->ops->rollback        = TSRollBack_RLMM;
  ts->ops->forwardintegral = TSForwardCostIntegral_RLMM;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRLMM - Relaxed linear multistep methods

  Options Database Keys:
+ -ts_rlmm_type <adams3>                         - the method
. -ts_rlmm_old_values <auto,last,alpha,weights>  - the earlier states from which a step is scaled
. -ts_rlmm_old_weights <nu_1,...,nu_m>           - their weights, the latest first
- -ts_rlmm_fixed_coefficients <false>            - keep the coefficients of equal steps

  Level: intermediate

  Notes:
  The coefficients are recomputed from the relaxed times. Relaxed Runge-Kutta steps start the method, restart it after an event or a change of the
  state, and stand in while the earlier steps are too uneven.

  The BDF methods take an IFunction, an RHS or both. All others are explicit, and take an RHS alone.

.seealso: `TSRLMMSetType()`, `TSRLMMSetOldValues()`, `TSRLMMSetFixedCoefficients()`, `TSRLMMSetStartingValues()`, `TSRelaxSetMode()`
M*/
const RelaxMethod RelaxMethodLMM = {.size    = sizeof(LMM),
                                    .create  = Create_LMM,
                                    .prepare = Prepare_LMM,
                                    .step    = Step_LMM,
                                    .adjust  = Adjust_LMM,
                                    .accept  = Accept_LMM,
                                    .save    = LMMSaveHistory,
                                    .load    = LMMLoadHistory,
                                    .reset   = Reset_LMM,
                                    .destroy = Destroy_LMM};
