/* What a step shows of the entropy's law, for the goals that have no target of the usual kind. */
#include "step/context.h"

PetscErrorCode RelaxAppraise(Relax relax, const Candidate *candidate, Appraisal appraisal, RelaxRecord *record)
{
  Facts facts = {.h = candidate->h, .e = appraisal.estimate, .change = appraisal.change, .rates = CandidateRates(candidate)};

  PetscFunctionBegin;
  TallyFollow(&relax->tally, relax->run.entropy);
  PetscCall(TargetRateNoise(&relax->run, candidate->h, appraisal.size, appraisal.curvature, &facts.ratenoise, &facts.solvernoise));
  facts.ratenoise  = PetscMax(facts.ratenoise, appraisal.tolerance);
  record->estimate = facts.e;
  record->defect   = facts.change - facts.e;
  record->law      = TallyLaw(&facts, facts.e);
  PetscFunctionReturn(PETSC_SUCCESS);
}
