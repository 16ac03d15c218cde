/* The table of correctors, and the one place where a correction changes the solution. */
#include "correct/corrector.h"

/* Leaves the candidate as it is. */
static PetscErrorCode Solve_None(PETSC_UNUSED const Candidate *candidate, const Target *target, Correction *correction)
{
  PetscFunctionBegin;
  *correction = (Correction){.gamma = 1, .residual = target->residual};
  PetscCall(ResidualEvaluate(&correction->residual, 1, &correction->miss, NULL));
  correction->outcome = PetscIsInfOrNanReal(correction->miss) ? OUTCOME_NOT_FINITE : OUTCOME_NO_SOLUTION;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Corrector CorrectorNone = {"none", PETSC_FALSE, Solve_None};

static const Corrector CorrectorSeveral = {.name = "several", .movestime = PETSC_FALSE};
static const Corrector CorrectorLocal   = {.name = "local", .movestime = PETSC_TRUE};

const Corrector *const Correctors[NCORRECTORS] = {
  [CORRECTOR_NONE] = &CorrectorNone,       [CORRECTOR_SCALE] = &CorrectorScale,     [CORRECTOR_IDT] = &CorrectorIDT,     [CORRECTOR_BLEND] = &CorrectorBlend,
  [CORRECTOR_PROJECT] = &CorrectorProject, [CORRECTOR_SEVERAL] = &CorrectorSeveral, [CORRECTOR_LOCAL] = &CorrectorLocal,
};

PetscErrorCode CorrectionPreview(Space space, Correction *correction, Vec X)
{
  if (correction->state) return VecCopy(correction->state, X);
  if (correction->lambda != 0) return SpaceMove(space, &correction->line, 1 + correction->lambda, X);
  return SpaceMove(space, &correction->residual.segment, correction->gamma, X);
}

PetscErrorCode CorrectionApply(Space space, const Candidate *candidate, Correction *correction)
{
  PetscFunctionBegin;
  if (correction->state) PetscCall(VecCopy(correction->state, candidate->U));
  else if (correction->lambda != 0) PetscCall(SpaceScaleStep(space, &correction->line, 1 + correction->lambda));
  else if (candidate->increment) PetscCall(VecAXPY(candidate->U, correction->gamma, candidate->increment));
  else PetscCall(SpaceScaleStep(space, &correction->residual.segment, correction->gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}
