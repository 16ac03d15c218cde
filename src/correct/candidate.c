/* Sums over a candidate's terms, and states that it leads to. */
#include "correct/candidate.h"

Rates CandidateRates(const Candidate *candidate)
{
  Rates     rates = {0, 0, 0, 0, 0};
  PetscBool any   = PETSC_FALSE;

  for (PetscInt i = candidate->partial; i < candidate->nterms; i += candidate->perstage) {
    PetscReal rate = 0;
    PetscBool used = PETSC_FALSE;

    for (PetscInt j = i; j < i + candidate->perstage; j++) {
      rate += candidate->rate[j];
      rates.parts += PetscAbsReal(candidate->rate[j]);
      if (candidate->term[j].state != TERM_UNUSED) used = PETSC_TRUE;
    }
    if (!used) continue;
    rates.produced += PetscMax(rate, 0);
    rates.dissipated += PetscMax(-rate, 0);
    rates.least    = any ? PetscMin(rates.least, rate) : rate;
    rates.greatest = any ? PetscMax(rates.greatest, rate) : rate;
    any            = PETSC_TRUE;
  }
  return rates;
}

PetscReal CandidateEstimate(const Candidate *candidate)
{
  PetscReal e = candidate->constant;

  for (PetscInt i = 0; i < candidate->nterms; i++)
    if (candidate->term[i].weight != 0) e += candidate->term[i].weight * candidate->rate[i];
  return e;
}

void CandidateShareWeights(Candidate *candidate, PetscInt part)
{
  for (PetscInt i = 0; i < candidate->nterms; i++) candidate->term[i].weight = candidate->term[i - i % candidate->perstage + part].weight;
}

PetscErrorCode CandidateComplete(Candidate *candidate)
{
  PetscFunctionBegin;
  if (candidate->increment) PetscCall(VecAXPY(candidate->U, 1, candidate->increment));
  candidate->increment = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CandidateEulerStep(const Candidate *candidate, const Vec first[2], Vec X)
{
  const Vec F = first[0] ? first[0] : first[1];

  PetscFunctionBegin;
  PetscCall(F == X ? VecAYPX(X, candidate->h, candidate->old) : VecWAXPY(X, candidate->h, F, candidate->old));
  if (first[0] && first[1]) PetscCall(VecAXPY(X, candidate->h, first[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
