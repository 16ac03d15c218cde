/* TSRLMM: a plain multistep stepper, and its ties to the relaxation step. */
#include "rlmm.h"

/* One step of size ts->time_step that the adaptor accepts. */
static PetscErrorCode TSStep_RLMM(TS ts)
{
  LMM      *lmm    = (LMM *)ts->data;
  PetscBool accept = PETSC_TRUE, valid = PETSC_TRUE;
  PetscReal next = ts->time_step;

  PetscFunctionBegin;
  for (PetscInt rejections = 1;; rejections++) {
    lmm->relax->step.summed = PETSC_FALSE;
    TSRLMMChooseStep(ts, lmm);
    PetscCall(lmm->starting ? TSRLMMStarter(ts, lmm, &valid) : TSRLMMMultistep(ts, lmm, &valid));
    if (valid) {
      const PetscReal ssp = lmm->method->family == LMM_SSP ? 1 / (PetscReal)lmm->method->order : 1;

      PetscCall(TSAdaptCandidatesClear(ts->adapt));
      PetscCall(TSAdaptCandidateAdd(ts->adapt, lmm->starting ? "start" : lmm->method->name, lmm->method->order, 1, ssp, 1, PETSC_TRUE));
      PetscCall(TSAdaptChoose(ts->adapt, ts, ts->time_step, NULL, &next, &accept));
      /* A Runge-Kutta step would grow to a size that the multistep formula then rejects. */
      ts->time_step = lmm->starting ? PetscMin(next, ts->time_step) : next;
      if (accept) break;
    }
    accept = PETSC_FALSE;
    ts->reject++;
    PetscCall(VecCopy(lmm->point[0].U, ts->vec_sol));
    if (!ts->reason && ((ts->max_reject >= 0 && rejections > ts->max_reject) || !(ts->ptime + ts->time_step > ts->ptime))) {
      PetscCall(PetscInfo(ts, "Step %" PetscInt_FMT " was rejected %" PetscInt_FMT " times, which ends the run\n", ts->steps, rejections));
      ts->reason = TS_DIVERGED_STEP_REJECTED;
    }
    if (ts->reason) PetscFunctionReturn(PETSC_SUCCESS);
  }
  ts->ptime += lmm->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSEvaluateWLTE_RLMM(TS ts, NormType type, PetscInt *order, PetscReal *wlte)
{
  LMM      *lmm = (LMM *)ts->data;
  PetscInt  power;
  PetscReal absolute, relative;

  PetscFunctionBegin;
  PetscCheck(lmm->relax->stepping && lmm->adaptive, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSRLMM estimates its error only for an adaptor, during a step. Use -ts_adapt_type basic");
  PetscCall(lmm->starting ? TSRLMMStarterEmbedded(ts, lmm, &power, lmm->Y) : TSRLMMMultistepEmbedded(ts, lmm, &power, lmm->Y));
  PetscCall(TSErrorWeightedNorm(ts, ts->vec_sol, lmm->Y, type, wlte, &absolute, &relative));
  if (order) *order = power;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSInterpolate_RLMM(TS ts, PetscReal t, Vec X)
{
  const LMM *lmm = (const LMM *)ts->data;

  PetscFunctionBegin;
  PetscCheck(!lmm->relax->stepping, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSRLMM cannot interpolate during a step. Call TSInterpolate() from a post-step callback");
  PetscCall(TSRLMMDense(lmm, (t - lmm->from[0].time) / lmm->h, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSRollBack_RLMM(TS ts)
{
  TSRLMMHistoryPop((LMM *)ts->data);
  return PETSC_SUCCESS;
}

static PetscErrorCode TSReset_RLMM(TS ts)
{
  return TSRLMMHistoryReset(ts, (LMM *)ts->data);
}

static PetscErrorCode TSDestroy_RLMM(TS ts)
{
  PetscFunctionBegin;
  PetscCall(TSReset_RLMM(ts));
  PetscCall(PetscFree(ts->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSView_RLMM(TS ts, PetscViewer viewer)
{
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii) PetscCall(TSRLMMViewASCII((const LMM *)ts->data, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEquations(TS ts, const LMMMethod *method)
{
  MPI_Comm  comm     = PetscObjectComm((PetscObject)ts);
  Vec       velocity = ts->vec_dot;
  PetscBool transient, ifunction;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(TSHasTransientVariable(ts, &transient));
  PetscCheck(!velocity, comm, PETSC_ERR_SUP, "TSRLMM does not solve second-order equations. Write them as a first-order system");
  PetscCheck(!ifunction || TSRLMMIsImplicit(method), comm, PETSC_ERR_ARG_INCOMP,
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

static PetscErrorCode Prepare_RLMM(TS ts, Relax relax)
{
  LMM             *lmm    = (LMM *)ts->data;
  const LMMMethod *method = lmm->settings->method;
  PetscBool        none;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ts->adapt, &none, TSADAPTNONE, TSADAPTCFL, ""));
  lmm->adaptive  = (PetscBool)!none;
  lmm->oldvalues = TSRLMMOldValuesInUse(lmm->settings);
  lmm->attempts  = 0;
  PetscCall(CheckEquations(ts, method));
  PetscCall(CheckSettings(ts, lmm));
  if (lmm->method != method) {
    const PetscReal even[] = {0, -1, -2, -3};

    TSRLMMFormula(method, even, &lmm->uniform);
    PetscCall(PetscSNPrintf(relax->scheme.name, sizeof(relax->scheme.name), "The multistep method %s", method->name));
    PetscCall(TSRelaxCite(RELAX_PAPER_MULTISTEP));
  }
  relax->scheme.order      = method->order;
  relax->scheme.stages     = (PetscBool)(!method->gauss || relax->estimate == TS_RELAX_ESTIMATE_STAGES);
  relax->scheme.quadrature = PETSC_TRUE;
  if (lmm->adaptive) { /* A step that grew any faster would be the starter's. */
    const PetscReal growth = method->family == LMM_SSP ? PetscRealConstant(1.15) : 1 + (method->ratio - 1) * 4 / 5;

    ts->adapt->clip[1] = PetscMin(ts->adapt->clip[1], growth);
  }
  PetscCall(TSRLMMHistoryBegin(ts, lmm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt_RLMM(TS ts, Relax relax, RelaxStep *step)
{
  LMM *lmm = (LMM *)ts->data;

  PetscFunctionBegin;
  if (lmm->stale) PetscCall(TSRLMMHistoryBegin(ts, lmm));
  else lmm->attempts++;
  step->old = lmm->point[0].U;
  PetscCall(TSRelaxStepBase(ts, relax, step));
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  step->h = lmm->h;
  if (relax->mode != TS_RELAX_MODE_NONE) PetscCall(TSRLMMEstimate(ts, lmm, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Amend_RLMM(TS ts, PETSC_UNUSED Relax relax, RelaxStep *step)
{
  LMM *lmm = (LMM *)ts->data;

  step->again = lmm->stale = (PetscBool)(lmm->assumed && step->sums.changed != 0);
  lmm->assumed             = PETSC_FALSE;
  return step->again ? PETSC_SUCCESS : TSRLMMAmendEstimate(ts, lmm, step);
}

static PetscErrorCode Accept_RLMM(TS ts, Relax relax, PETSC_UNUSED const RelaxStep *step)
{
  LMM *lmm = (LMM *)ts->data;

  relax->last.gamma *= lmm->speed;
  if (lmm->starting) lmm->startingsteps++;
  return TSRLMMHistoryPush(ts, lmm);
}

/*MC
  TSRLMM - Relaxed linear multistep methods

  Options Database Keys:
+ -ts_rlmm_type <adams3>                         - the method
. -ts_rlmm_old_values <auto,last,alpha,weights>  - the earlier states from which a step is scaled
. -ts_rlmm_old_weights <nu_1,...,nu_m>           - their weights, the latest first
- -ts_rlmm_fixed_coefficients <false>            - keep the coefficients of equal steps

  Notes:
  The coefficients are recomputed from the relaxed times. Relaxed Runge-Kutta steps start the method, restart it after an event or a change of the
  state, and stand in while the earlier steps are too uneven.

  The BDF methods take an IFunction, an RHS or both. All others are explicit, and take an RHS alone.

.seealso: `TSRLMMSetType()`, `TSRLMMSetOldValues()`, `TSRLMMSetFixedCoefficients()`, `TSRLMMSetStartingValues()`, `TSRelaxSetMode()`
M*/
PetscErrorCode TSCreate_RLMM(TS ts)
{
  static const RelaxMethod method = {.prepare  = Prepare_RLMM,
                                     .attempt  = Attempt_RLMM,
                                     .amend    = Amend_RLMM,
                                     .accept   = Accept_RLMM,
                                     .settings = TSRLMMArchiveSettings,
                                     .history  = TSRLMMArchiveHistory};
  LMM                     *lmm;

  PetscFunctionBegin;
  PetscCall(PetscNew(&lmm));
  PetscCall(TSRLMMGetSettings(ts, &lmm->settings));
  ts->data                 = lmm;
  ts->usessnes             = TSRLMMIsImplicit(lmm->settings->method);
  ts->default_adapt_type   = TSADAPTNONE;
  ts->ops->step            = TSStep_RLMM;
  ts->ops->evaluatewlte    = TSEvaluateWLTE_RLMM;
  ts->ops->interpolate     = TSInterpolate_RLMM;
  ts->ops->rollback        = TSRollBack_RLMM;
  ts->ops->forwardintegral = TSForwardCostIntegral_RLMM;
  ts->ops->snesfunction    = SNESTSFormFunction_RLMM;
  ts->ops->snesjacobian    = SNESTSFormJacobian_RLMM;
  ts->ops->setfromoptions  = TSSetFromOptions_RLMM;
  ts->ops->view            = TSView_RLMM;
  ts->ops->reset           = TSReset_RLMM;
  ts->ops->destroy         = TSDestroy_RLMM;
  PetscCall(TSRelaxDerive(ts, NULL, &method, &lmm->relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}
