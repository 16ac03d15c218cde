/* Projection along the entropy's gradient, for comparison with relaxation. */
#include "relax/relax.h"

/* Moves u_new, whose r(1) is in root->residual, to the wanted entropy. root->gamma returns the length of the move in units of its first Newton step. */
PetscErrorCode TSRelaxProject(TS ts, Relax relax, const RelaxLine *step, PetscReal owed, RelaxRoot *root)
{
  const Entropy   entropy = &relax->entropy;
  const PetscReal r1 = root->residual, repaid = PetscAbsReal(owed - r1) > 2 * step->ulp ? owed : 0;
  EntropySums     sums = {0};
  RelaxLine       line = {.entropy = entropy, .U = ts->vec_sol, .reference = step->reference + step->e + repaid, .r0 = r1 - repaid, .floor = step->floor};
  RelaxRoot       move = {.found = PETSC_FALSE};
  PetscReal       norm;
  Vec            *work;

  PetscFunctionBegin;
  if (PetscAbsReal(line.r0) > step->noise) {
    PetscCall(TSRelaxGetWork(ts, relax, 1, &work));
    line.V           = work[0];
    line.evaluations = step->evaluations;
    PetscCall(entropy->path->gradient(entropy, line.U, line.V));
    PetscCall(VecNorm(line.V, NORM_2, &norm));
    if (norm > 0 && !PetscIsInfOrNanReal(norm)) {
      PetscCall(VecAYPX(line.V, -line.r0 / norm / norm, line.U));
      PetscCall(entropy->path->sums(entropy, 0, NULL, NULL, NULL, line.U, line.V, 1, &sums));
      PetscCall(TSRelaxEntropyReduce(entropy, 0, &sums));
      TSRelaxLineSetUp(&line, &sums, 1, 0, PETSC_FALSE);
      PetscCall(TSRelaxLineSolve(&line, PetscRealConstant(0.25), 4, &move));
    }
  }
  if (move.found) {
    PetscCall(TSRelaxEntropyStretch(entropy, move.gamma, line.U, line.V));
    PetscCall(VecCopy(line.V, ts->vec_sol));
    *root = (RelaxRoot){PETSC_TRUE, move.gamma, move.residual + repaid, 0};
  } else if (PetscAbsReal(r1) <= step->wide) *root = (RelaxRoot){PETSC_TRUE, 0, r1, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
