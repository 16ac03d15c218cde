/* The rates of a step that was taken without them, under the mode none or the estimate conserve. Simpson's rule on Hermite's cubic takes three
   evaluations, and gives the equations' share to fourth order. It changes nothing that the next step reads. */
#include "step/context.h"

#define BOUND_IN_ERRORS 64 /* on the rounding error of a difference of entropies */
#define STIFF           4  /* A step is stiff if the rate at its middle is this many times those at its ends. The cubic then says nothing. */

/* The rates at the start, the end and the middle of the step, and the derivatives of eta along its chord at both ends */
static PetscErrorCode Evaluate(const RelaxRun *run, Vec old, const RelaxRecord *record, PetscReal sums[5])
{
  const PetscReal h = record->end - record->t;
  const Vec       U = run->ts->vec_sol;
  Vec            *work, F, G, Y;

  PetscFunctionBegin;
  PetscCall(SpaceGetWork(run->space, U, 3, &work));
  F = work[0];
  G = work[1];
  Y = work[2];
  PetscCall(VecWAXPY(Y, -1, old, U));
  PetscCall(FunctionalProduction(run->entropy, old, Y, &sums[3]));
  PetscCall(FunctionalProduction(run->entropy, U, Y, &sums[4]));
  PetscCall(RelaxComputeSlope(run, record->t, old, F));
  PetscCall(RelaxComputeSlope(run, record->end, U, G));
  PetscCall(FunctionalProduction(run->entropy, old, F, &sums[0]));
  PetscCall(FunctionalProduction(run->entropy, U, G, &sums[1]));
  PetscCall(VecAYPX(Y, PetscRealConstant(0.5), old));
  PetscCall(VecAXPBYPCZ(Y, h / 8, -h / 8, 1, F, G));
  PetscCall(RelaxComputeSlope(run, record->t + h / 2, Y, F));
  PetscCall(FunctionalProduction(run->entropy, Y, F, &sums[2]));
  PetscCall(ReductionSumNow(run->space->comm, 5, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TallyDiagnose(const RelaxRun *run, Vec old, RelaxRecord *record)
{
  const Functional entropy = run->entropy;
  Facts            facts   = {.h = record->end - record->t};
  RelaxMass        mass;
  PetscReal        after, size, sums[5], solver;

  PetscFunctionBegin;
  PetscCall(FunctionalSetUp(entropy, run->ts->vec_sol));
  PetscCall(FunctionalEvaluate(entropy, old, &facts.old, NULL));
  PetscCall(FunctionalEvaluate(entropy, run->ts->vec_sol, &after, &size));
  facts.change = after - facts.old;
  if (run->mode == TS_RELAX_MODE_NONE) record->change = record->defect = facts.change;
  PetscCall(RelaxGetMass(run, &mass));
  if (!entropy->hasgradient || (mass != RELAX_MASS_IDENTITY && mass != RELAX_MASS_GENERAL)) PetscFunctionReturn(PETSC_SUCCESS);
  run->relax->slopes.missing = PETSC_FALSE;
  PetscCall(Evaluate(run, old, record, sums));
  if (PetscIsInfOrNanReal(sums[0] + sums[1])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TargetRateNoise(run, facts.h, size, (sums[4] - sums[3]) / 2, &facts.ratenoise, &solver));
  facts.ratenoise = PetscMax(facts.ratenoise, BOUND_IN_ERRORS * PETSC_MACHINE_EPSILON * size * entropy->growth);
  facts.rates     = (Rates){.least = PetscMin(sums[0], sums[1]), .greatest = PetscMax(sums[0], sums[1])};
  facts.e         = facts.h * (sums[0] + 4 * sums[2] + sums[1]) / 6;
  if (!(PetscAbsReal(sums[2]) <= STIFF * PetscMax(facts.rates.greatest, -facts.rates.least)))
    facts.e = facts.h * PetscClipInterval(facts.change / facts.h, facts.rates.least, facts.rates.greatest);
  record->law = TallyLaw(&facts, facts.e);
  if (run->mode != TS_RELAX_MODE_NONE) {
    if (record->law == LAW_PRODUCES) record->estimate = facts.e;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  record->estimate = facts.e;
  record->defect   = facts.change - facts.e;
  PetscFunctionReturn(PETSC_SUCCESS);
}
