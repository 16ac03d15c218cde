/* A correction at fixed time that keeps the order and the linear invariants. It blends the step with Euler's, in the state and in the estimate alike:

     u_new + lambda w,   w = u_new - (u + h f_1),   eta(u_new + lambda w) = eta(u) + e + lambda (e - h rho_1).

   That is a scaling by 1 + lambda from the end of Euler's step. As w is O(h^2), it moves the state no further from the solution than relaxation does. */
#include "correct/scale.h"

#define MAX_BLEND PetscRealConstant(0.5)

static PetscErrorCode Solve_Blend(const Candidate *candidate, const Target *target, Correction *correction)
{
  const Functional eta   = target->residual.eta;
  const PetscReal  euler = candidate->h * target->firstrate, e = candidate->origin.offset + target->residual.e;
  Residual         line;
  Sample           sample;
  PetscReal        r1, gamma;
  Vec             *work;

  PetscFunctionBegin;
  PetscCall(Correctors[CORRECTOR_NONE]->solve(candidate, target, correction));
  if (correction->outcome == OUTCOME_NOT_FINITE) PetscFunctionReturn(PETSC_SUCCESS);
  r1 = correction->miss;
  PetscCall(SpaceGetWork(eta->space, candidate->U, 1, &work));
  PetscCall(CandidateEulerStep(candidate, target->first, work[0]));
  line                = (Residual){.eta = eta, .segment = {work[0], candidate->U, 0}, .reference = target->old + euler, .e = e - euler};
  line.roundoff.floor = correction->residual.roundoff.floor;
  PetscCall(FunctionalSampleNow(eta, &line.segment, 1, &sample));
  ResidualSetSample(&line, &sample, 1, 0, PETSC_FALSE);
  if (eta->ops->quadratic) { /* The candidate's own r(1) has no error of the size of eta's. */
    line.r0       = r1 - ((sample.ud - line.e) + sample.dd / 2);
    line.roundoff = correction->residual.roundoff;
  }
  PetscCall(ScaleSolve(&line, target, (Search){1 - MAX_BLEND, 1 + MAX_BLEND, 1}, correction, &gamma));
  correction->residual.evaluations += line.evaluations + 1;
  correction->lambda = gamma - 1;
  correction->line   = line.segment;
  correction->change = target->residual.e + correction->lambda * line.e;
  /* The candidate itself is finite, whatever Euler's step is. */
  if (correction->outcome == OUTCOME_NOT_FINITE) correction->outcome = OUTCOME_NO_SOLUTION;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Corrector CorrectorBlend = {"blend", PETSC_FALSE, Solve_Blend};
