/* The slopes of a step from its stages, and the derivatives at each. */
#include "sensitivity/stages.h"
#include "functional/kinds.h"
#include "petsc/sweep.h"
#include "sensitivity/timederivative.h"

#define MAX_AMPLIFICATION 1000 /* of the stages' rounding errors, in a slope that is found from them */
#define DIFFERENCE_REACH  16   /* A difference of gradients leaves a stage by at most the step over this, and so stays in the entropy's domain. */

PetscErrorCode TableauGet(TS ts, Tableau *rk)
{
  PetscFunctionBegin;
  PetscCall(TSRKGetTableau(ts, &rk->s, &rk->A, &rk->b, &rk->c, NULL, NULL, NULL, &rk->isfsal));
  PetscCheck(rk->s <= MAX_STAGES, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "Sensitivities of a tableau with more than %d stages are not supported",
             MAX_STAGES);
  PetscCall(TSGetStages(ts, NULL, &rk->Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEntropy(Relax relax, const StepNote *note)
{
  const Functional entropy = relax->run.entropy;

  PetscFunctionBegin;
  PetscCall(FunctionalSetUp(entropy, relax->run.ts->vec_sol));
  PetscCheck(entropy->state == note->record.balance.state, PetscObjectComm((PetscObject)relax->run.ts), PETSC_ERR_ARG_WRONGSTATE,
             "The entropy or its weights were set anew after the step from time %g, so that step has no exact derivative. Set them before the run, or use "
             "-ts_relax_sensitivity frozen",
             (double)note->record.t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepLinearize(Relax relax, const Sensitivity *sensitivity, const StepNote *note, Vec P[], PetscInt nrest, LinearStep *step)
{
  const TS        ts    = relax->run.ts;
  const PetscBool exact = SensitivityIsExact(relax, sensitivity);

  PetscFunctionBegin;
  *step = (LinearStep){.relax = relax, .ts = ts, .sensitivity = sensitivity, .note = note, .h = note->record.h, .exact = exact, .P = P};
  PetscCall(TableauGet(ts, &step->rk));
  PetscCall(SpaceGetWork(relax->run.space, ts->vec_sol, step->rk.s + STEP_WORK_VECTORS + STAGE_VECTORS + CHAIN_VECTORS + nrest, &step->F));
  step->work = step->F + step->rk.s;
  step->own  = step->work + STEP_WORK_VECTORS;
  step->rest = step->own + STAGE_VECTORS + CHAIN_VECTORS;
  if (!exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckEntropy(relax, note));
  step->carried      = note->carried;
  step->rated        = (PetscBool)(note->estimate == TS_RELAX_ESTIMATE_STAGES);
  step->byparameters = P ? SensitivityByParameters(relax, sensitivity) : NULL;
  if (note->startvaries) PetscCall(TimeDerivativeIsNeeded(ts, &note->record, step->rk.Y[0], step->work, &step->forced));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F_i from Y_{i+1} = Y_1 + h sum_{j <= i} a_j F_j */
static PetscErrorCode RecoverSlope(LinearStep *step, PetscInt i, const PetscReal a[])
{
  Sum sum = {0};

  PetscFunctionBegin;
  SumAdd(&sum, 1 / (step->h * a[i]), step->rk.Y[i + 1]);
  SumAdd(&sum, -1 / (step->h * a[i]), step->rk.Y[0]);
  for (PetscInt j = 0; j < i; j++) SumAdd(&sum, -a[j] / a[i], step->F[j]);
  PetscCall(SumInto(&sum, step->F[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The trajectory holds no slopes. Most follow from the stages, which is cheaper than f, and the only way to a carried one. */
PetscErrorCode StepRequireSlopes(LinearStep *step)
{
  const Tableau *rk                        = &step->rk;
  PetscReal      amplification[MAX_STAGES] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < rk->s && !step->hasslopes; i++) {
    const PetscReal *a       = i + 1 < rk->s ? rk->A + (i + 1) * rk->s : NULL;
    const PetscBool  carried = (PetscBool)(i == 0 && step->note->carried);
    PetscReal        errors  = 1;

    for (PetscInt j = 0; a && j < i; j++) errors += PetscAbsReal(a[j]) * amplification[j];
    if (a && a[i] != 0 && (carried || errors <= MAX_AMPLIFICATION * PetscAbsReal(a[i]))) {
      amplification[i] = errors / PetscAbsReal(a[i]);
      PetscCall(RecoverSlope(step, i, a));
    } else PetscCall(TSComputeRHSFunction(step->ts, step->note->record.t + rk->c[i] * step->h, rk->Y[i], step->F[i]));
  }
  step->hasslopes = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsHalfSquare(Functional eta)
{
  return (PetscBool)(eta->ops->quadratic && !eta->weights.w && !FunctionalGetMatrix(eta));
}

PetscErrorCode StepGradient(const LinearStep *step, Vec U, Vec work, Vec *G)
{
  const Functional entropy = step->relax->run.entropy;

  *G = IsHalfSquare(entropy) ? U : work;
  return *G == U ? PETSC_SUCCESS : FunctionalGradient(entropy, U, work);
}

static PetscErrorCode HessianProduct(const LinearStep *step, Vec Y, Vec F, Vec work, Vec *HF)
{
  const Functional          entropy = step->relax->run.entropy;
  const EntropyDerivatives *given   = &step->sensitivity->entropy;

  PetscFunctionBegin;
  *HF = IsHalfSquare(entropy) ? F : work;
  if (*HF == F) PetscFunctionReturn(PETSC_SUCCESS);
  if (FunctionalHasHessian(entropy)) PetscCall(FunctionalHessianProduct(entropy, Y, F, work));
  else if (given->hessian) PetscCallBack("TSRelax callback Hessian product", given->hessian(step->ts, Y, F, work, given->hessianctx));
  else PetscCall(FieldDifference(step->ts, FunctionalGradientField(entropy), Y, F, step->h / DIFFERENCE_REACH, step->work[0], step->work[1], work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinearizeRate(LinearStep *step, PetscInt i, Stage *stage)
{
  const Vec Y = step->rk.Y[i];

  PetscFunctionBegin;
  PetscCall(StepRequireSlopes(step));
  PetscCall(StepGradient(step, Y, step->own[0], &stage->G));
  PetscCall(HessianProduct(step, Y, step->F[i], step->own[1], &stage->HF));
  if (!step->byparameters || !step->P) PetscFunctionReturn(PETSC_SUCCESS);
  stage->Pp = step->P[0];
  PetscCall(FieldDifference(step->ts, *step->byparameters, Y, step->F[i], step->h / DIFFERENCE_REACH, step->work[0], step->P[2], stage->Pp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Jacobian comes last, as TSComputeRHSFunctionLinear() overwrites it. */
PetscErrorCode StepLinearizeStage(LinearStep *step, PetscInt i, PetscBool rate, Stage *stage)
{
  const TS        ts = step->ts;
  const Vec       Y  = step->rk.Y[i];
  const PetscReal t  = step->note->record.t + step->rk.c[i] * step->h;

  PetscFunctionBegin;
  *stage = (Stage){.Ft = step->forced ? step->own[2] : NULL};
  if (rate) PetscCall(LinearizeRate(step, i, stage));
  if (stage->Ft) PetscCall(TimeDerivativeCompute(ts, &step->note->record, step->rk.c[i], Y, step->work[0], stage->Ft));
  if (step->P) PetscCall(SweepComputeJacobianP(ts, t, Y, &stage->Jp));
  PetscCall(SweepComputeJacobian(ts, t, Y, &stage->J));
  PetscFunctionReturn(PETSC_SUCCESS);
}
