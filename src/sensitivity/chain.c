/* Puts each kind of correction in the one form that both sweeps differentiate. */
#include "sensitivity/chain.h"

/* gamma is differentiated only where r' is this many times the tolerance for rounding. Nearer to a steady state it is made of rounding errors. */
#define RESOLVED 16

static PetscReal EstimateWeight(const LinearStep *step, PetscInt i)
{
  const StepNote *note = step->note;

  if (note->weights == WEIGHTS_TABLEAU) return step->rk.b[i];
  return note->weights == WEIGHTS_LEAST && i == note->least ? 1 : 0;
}

static void FillWeights(const LinearStep *step, Chain *chain)
{
  const PetscReal scale = NoteScale(step->note), euler = NoteEuler(step->note), gamma = step->note->record.gamma;

  for (PetscInt i = 0; i < step->rk.s; i++) {
    chain->B[i] = scale * step->rk.b[i];
    chain->C[i] = scale * EstimateWeight(step, i);
  }
  chain->B[0] -= euler;
  if (step->rated) chain->C[0] -= euler;
  chain->share[0]              = 1 - gamma;
  chain->share[step->rk.s - 1] = gamma;
}

PetscErrorCode ChainMeanSlope(LinearStep *step, const Chain *chain, Vec X)
{
  Sum sum = {0};

  PetscFunctionBegin;
  PetscCall(StepRequireSlopes(step));
  for (PetscInt i = 0; i < step->rk.s; i++) SumAdd(&sum, chain->B[i], step->F[i]);
  PetscCall(SumInto(&sum, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = d for a scaling, and d - h F_1 for a blend. Either way u_new = u + scale z + blend h F_1, where blend is 0 or 1. */
static PetscErrorCode Direction(LinearStep *step, PetscReal blend, Vec z, Vec Unew)
{
  Sum direction = {0}, state = {0};

  PetscFunctionBegin;
  PetscCall(StepRequireSlopes(step));
  for (PetscInt i = 0; i < step->rk.s; i++) SumAdd(&direction, step->h * (step->rk.b[i] - (i ? 0 : blend)), step->F[i]);
  PetscCall(SumInto(&direction, z));
  SumAdd(&state, 1, step->rk.Y[0]);
  SumAdd(&state, NoteScale(step->note), z);
  SumAdd(&state, blend * step->h, step->F[0]);
  PetscCall(SumInto(&state, Unew));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParameterChange(const LinearStep *step, Vec Unew, Vec change)
{
  const Field *field = step->byparameters;

  PetscFunctionBegin;
  PetscCallBack("TSRelax callback gradient", field->function(step->ts, Unew, change, field->ctx));
  PetscCallBack("TSRelax callback gradient", field->function(step->ts, step->rk.Y[0], step->P[2], field->ctx));
  PetscCall(VecAXPY(change, -1, step->P[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that was right to rounding is differentiated like any other: its neighbours are not right, and have a gamma. */
static PetscErrorCode LinearizeResidual(LinearStep *step, Chain *chain)
{
  const StepNote *note  = step->note;
  const PetscReal blend = note->record.corrector == CORRECTOR_BLEND ? 1 : 0;
  const PetscReal slope = note->record.estimate - blend * step->h * note->firstrate; /* of the change, by x */
  Vec *const      own   = step->own + STAGE_VECTORS;
  PetscScalar     D     = -slope;

  PetscFunctionBegin;
  chain->z = own[0];
  PetscCall(Direction(step, blend, chain->z, own[1]));
  if (step->byparameters) {
    chain->Pchange = step->P[1];
    PetscCall(ParameterChange(step, own[1], chain->Pchange));
  }
  /* Gold overwrites u_new only where the gradients are not the states themselves. */
  PetscCall(StepGradient(step, own[1], own[2], &chain->Gnew));
  PetscCall(StepGradient(step, step->rk.Y[0], own[1], &chain->Gold));
  PetscCall(AddDot(1, chain->Gnew, chain->z, &D));
  chain->D          = PetscRealPart(D);
  chain->live       = (PetscBool)(PetscAbsReal(chain->D) > RESOLVED * note->record.balance.tolerance);
  chain->movestime  = NoteMovesTime(note);
  chain->movesshare = (PetscBool)(blend == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ChainCreate(LinearStep *step, Chain *chain)
{
  const StepNote *note = step->note;

  PetscFunctionBegin;
  *chain = (Chain){.change = note->record.change, .stretch = NoteMovesTime(note) ? note->record.gamma : 1};
  FillWeights(step, chain);
  if (!step->exact) PetscFunctionReturn(PETSC_SUCCESS);
  chain->alpha     = note->startvaries ? note->alpha : 0;
  chain->endvaries = NoteEndVaries(note);
  if (note->record.corrector != CORRECTOR_NONE) PetscCall(LinearizeResidual(step, chain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
