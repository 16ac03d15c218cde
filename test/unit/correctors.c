/* A corrector meets its target, and changes nothing until its correction is applied. ranks: 1 */
#include "line.h"
#include "correct/corrector.h"

#define H 0.25

typedef struct {
  Line      line;
  Candidate candidate;
  Target    target;
} Step;

/* Heun's step from (1, 1/2) on u' = (-g_2, g_1), where g is the functional's gradient. That flow conserves it. */
static PetscErrorCode StepCreate(DensityFn *density, Step *step)
{
  PetscReal u[2] = {1, 0.5}, f[2][2], value;
  Line     *line = &step->line;

  PetscFunctionBeginUser;
  PetscCall(PetscMemzero(step, sizeof(*step)));
  for (int stage = 0; stage < 2; stage++)
    for (int i = 0; i < 2; i++) {
      PetscReal g = u[1 - i] + (stage ? H * f[0][1 - i] : 0);

      if (density) density(g, &value, &g);
      f[stage][i] = i ? g : -g;
    }
  *line = (Line){.density = density, .from = {u[0], u[1]}, .to = {u[0] + H * (f[0][0] + f[1][0]) / 2, u[1] + H * (f[0][1] + f[1][1]) / 2}};
  PetscCall(LineCreate(line));
  step->candidate = (Candidate){.h = H, .lower = 0.5, .upper = 1.5, .gamma_fixed = 1, .old = line->U, .U = line->V};
  step->target    = (Target){.residual = line->residual, .old = line->residual.reference};
  PetscCall(VecDuplicate(line->U, &step->target.first[0]));
  PetscCall(SetPair(step->target.first[0], f[0][0], f[0][1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepDestroy(Step *step)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&step->target.first[0]));
  PetscCall(LineDestroy(&step->line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUntouched(const Step *step, const Step *before, const char name[])
{
  PetscReal moved[3];
  Step      fresh;

  PetscFunctionBeginUser;
  PetscCall(StepCreate(step->line.density, &fresh));
  PetscCall(Distance(step->line.U, fresh.line.U, &moved[0]));
  PetscCall(Distance(step->line.V, fresh.line.V, &moved[1]));
  PetscCall(Distance(step->target.first[0], fresh.target.first[0], &moved[2]));
  PetscCall(CheckBelow(moved[0] + moved[1] + moved[2], 0, "%s: the states and the slope are as they were", name));
  PetscCall(Check(!memcmp(&step->candidate, &before->candidate, sizeof(Candidate)), "%s: so is the candidate", name));
  PetscCall(Check(!memcmp(&step->target, &before->target, sizeof(Target)), "%s: and the target", name));
  PetscCall(StepDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const CorrectorKind Kinds[] = {CORRECTOR_NONE, CORRECTOR_SCALE, CORRECTOR_IDT, CORRECTOR_BLEND, CORRECTOR_PROJECT};

static PetscErrorCode CheckCorrector(CorrectorKind kind, DensityFn *density)
{
  const Corrector *corrector = Correctors[kind];
  Correction       first, other, again;
  PetscReal        plain = 0, eta = 0;
  Step             step, before;
  char             name[64];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s, %s", corrector->name, density ? "exp" : "quadratic"));
  PetscCall(StepCreate(density, &step));
  PetscCall(PetscMemcpy(&before, &step, sizeof(step)));
  PetscCall(LineEvaluate(&step.line, step.line.V, &plain, NULL));
  PetscCall(corrector->solve(&step.candidate, &step.target, &first));
  PetscCall(CheckUntouched(&step, &before, name));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Kinds); k++) PetscCall(Correctors[Kinds[k]]->solve(&step.candidate, &step.target, &other));
  PetscCall(corrector->solve(&step.candidate, &step.target, &again));
  PetscCall(Check(THAT(again.gamma == first.gamma) && THAT(again.lambda == first.lambda) && THAT(again.miss == first.miss),
                  "%s: the same answer after all others were tried", name));
  if (kind == CORRECTOR_NONE) {
    PetscCall(Check(again.outcome == OUTCOME_NO_SOLUTION, "%s: there is no solution", name));
    PetscCall(CheckNear(again.miss, plain - step.target.old, ROUNDING(1e-11), "%s: the miss is the plain step's", name));
  } else {
    PetscCall(Check(again.outcome == OUTCOME_SOLVED, "%s: there is a solution", name));
    PetscCall(CorrectionApply(&step.line.space, &step.candidate, &again));
    PetscCall(LineEvaluate(&step.line, step.line.V, &eta, NULL));
    PetscCall(CheckNear(eta, step.target.old, ROUNDING(1e-15), "%s: once applied, it conserves the functional", name));
  }
  if (!density && (kind == CORRECTOR_SCALE || kind == CORRECTOR_IDT))
    PetscCall(CheckNear(again.gamma, 1 / (1 + H * H / 4), ROUNDING(1e-14), "%s: gamma", name));
  PetscCall(Check(corrector->movestime == (kind == CORRECTOR_SCALE), "%s: relaxation alone moves the time", name));
  PetscCall(StepDestroy(&step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A candidate that ends at this state, with an estimate that is off by this much from its true change */
static PetscErrorCode CheckOutcome(CorrectorKind kind, PetscReal end, PetscReal off, Outcome expected, const char description[])
{
  Correction correction;
  Sample     sample;
  PetscReal  eta = 0;
  Step       step;
  Residual  *r = &step.target.residual;

  PetscFunctionBeginUser;
  PetscCall(StepCreate(Exponential, &step));
  PetscCall(SetPair(step.line.V, end, 1));
  PetscCall(LineEvaluate(&step.line, step.line.V, &eta, NULL));
  r->segment.stamp = 0;
  r->e             = PetscIsInfOrNanReal(eta) ? 0 : eta - r->reference + off;
  PetscCall(FunctionalSampleNow(r->eta, &r->segment, 1, &sample));
  ResidualSetSample(r, &sample, 1, 0, PETSC_FALSE);
  PetscCall(Correctors[kind]->solve(&step.candidate, &step.target, &correction));
  PetscCall(Check(correction.outcome == expected, "%s: %s", Correctors[kind]->name, description));
  PetscCall(StepDestroy(&step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Kinds); k++) {
    PetscCall(CheckCorrector(Kinds[k], NULL));
    PetscCall(CheckCorrector(Kinds[k], Exponential));
    PetscCall(CheckOutcome(Kinds[k], NAN, 0, OUTCOME_NOT_FINITE, "a state that is not finite is reported"));
    PetscCall(CheckOutcome(Kinds[k], 0.5, -100, OUTCOME_NO_SOLUTION, "so is a target out of reach"));
    if (Kinds[k] != CORRECTOR_NONE) PetscCall(CheckOutcome(Kinds[k], 0.5, 0, OUTCOME_WITHIN_ROUNDOFF, "a step that meets its target stays"));
  }
  PetscCall(TestEnd());
  return 0;
}
