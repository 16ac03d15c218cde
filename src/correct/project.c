/* Projection along the functional's gradient at u_new. It is there for comparison: it loses linear invariants. */
#include "correct/corrector.h"

#define MAX_NEWTON_RATIO 4 /* The move is sought within this factor of its first Newton step. */

/* Seeks the root of line, which starts at u_new, and leaves the state in its V. */
static PetscErrorCode Project(Residual *line, Root *root)
{
  const Functional eta = line->eta;
  Segment         *way = &line->segment;
  Sample           sample;
  PetscReal        norm;
  Vec             *work;

  PetscFunctionBegin;
  PetscCall(SpaceGetWork(eta->space, way->U, 1, &work));
  way->V = work[0];
  PetscCall(FunctionalGradient(eta, way->U, way->V));
  PetscCall(VecNorm(way->V, NORM_2, &norm));
  if (!(norm > 0) || PetscIsInfOrNanReal(norm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAYPX(way->V, -line->r0 / norm / norm, way->U));
  PetscCall(FunctionalSampleNow(eta, way, 1, &sample));
  ResidualSetSample(line, &sample, 1, 0, PETSC_FALSE);
  PetscCall(ResidualSolve(line, (PetscReal)1 / MAX_NEWTON_RATIO, MAX_NEWTON_RATIO, root));
  if (root->found) PetscCall(SpaceScaleStep(eta->space, way, root->gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve_Project(const Candidate *candidate, const Target *target, Correction *correction)
{
  const Residual *r    = &correction->residual;
  Root            root = {.found = PETSC_FALSE};
  Residual        line;
  PetscReal       r1, repaid;

  PetscFunctionBegin;
  PetscCall(Correctors[CORRECTOR_NONE]->solve(candidate, target, correction));
  if (correction->outcome == OUTCOME_NOT_FINITE) PetscFunctionReturn(PETSC_SUCCESS);
  r1     = correction->miss;
  repaid = PetscAbsReal(target->drift - r1) > MEASURABLE_DRIFT * r->roundoff.value ? target->drift : 0;
  line =
    (Residual){.eta = r->eta, .segment.U = candidate->U, .reference = r->reference + r->e + repaid, .r0 = r1 - repaid, .roundoff.floor = r->roundoff.floor};
  if (PetscAbsReal(line.r0) > r->roundoff.typical) PetscCall(Project(&line, &root));
  correction->residual.evaluations += line.evaluations;
  correction->change = r->e;
  if (root.found) {
    correction->outcome = OUTCOME_SOLVED;
    correction->state   = line.segment.V;
    correction->miss    = root.residual + repaid;
  } else if (PetscAbsReal(r1) <= r->roundoff.bound) correction->outcome = OUTCOME_WITHIN_ROUNDOFF;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Corrector CorrectorProject = {"project", PETSC_FALSE, Solve_Project};
