/* The semi-discrete equation u' = A u has the solution exp(t A) u_0. Every rank works it out, with dense matrices. */
#include "advdiff.h"

#define MAX_CELLS 4000
#define TERMS     10 /* of the Taylor series, enough for a matrix of norm 1/8 */

/* E = exp(t A) - I, by scaling and squaring */
static PetscErrorCode Exponential(const AdvDiff *problem, PetscReal t, Mat *E)
{
  const PetscInt n         = problem->cells;
  PetscInt       squarings = 0;
  PetscReal      norm;
  Mat            A, product;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, n, n, NULL, &A));
  for (PetscInt k = 0; k < n; k++) {
    PetscScalar row[2 * ADVDIFF_RADIUS + 1];

    AdvDiffStencil(problem, PETSC_TRUE, n, k, row);
    for (PetscInt j = 0; j <= 2 * ADVDIFF_RADIUS; j++) PetscCall(MatSetValue(A, k, (n + k + j - ADVDIFF_RADIUS) % n, row[j], ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatNorm(A, NORM_INFINITY, &norm));
  for (; 8 * t * norm > 1; t /= 2) squarings++;
  PetscCall(MatScale(A, t));
  PetscCall(MatDuplicate(A, MAT_DO_NOT_COPY_VALUES, E));
  for (PetscInt j = TERMS; j > 0; j--) { /* E <- A (I + E) / j */
    PetscCall(MatMatMult(A, *E, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &product));
    PetscCall(MatAXPY(product, 1, A, SAME_NONZERO_PATTERN));
    PetscCall(MatScale(product, 1 / (PetscReal)j));
    PetscCall(MatCopy(product, *E, SAME_NONZERO_PATTERN));
    PetscCall(MatDestroy(&product));
  }
  for (PetscInt j = 0; j < squarings; j++) { /* E <- 2 E + E^2 */
    PetscCall(MatMatMult(*E, *E, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &product));
    PetscCall(MatAYPX(*E, 2, product, SAME_NONZERO_PATTERN));
    PetscCall(MatDestroy(&product));
  }
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffExact(const AdvDiff *problem, PetscReal t, Vec *exact)
{
  const PetscInt     n = problem->cells;
  const PetscScalar *change;
  PetscScalar       *u, gained;
  PetscInt           begin, end;
  Vec                Start, Change;
  Mat                E = NULL;

  PetscFunctionBeginUser;
  PetscCheck(n <= MAX_CELLS, PetscObjectComm((PetscObject)problem->ts), PETSC_ERR_SUP,
             "The exact solution needs dense matrices. Use at most %d cells with -error", MAX_CELLS);
  PetscCall(Exponential(problem, t, &E));
  PetscCall(MatCreateVecs(E, &Start, &Change));
  PetscCall(VecGetArray(Start, &u));
  for (PetscInt k = 0; k < n; k++) u[k] = AdvDiffInitialValue((k + (PetscReal)0.5) / n);
  PetscCall(VecRestoreArray(Start, &u));
  PetscCall(MatMult(E, Start, Change));
  PetscCall(VecSum(Change, &gained)); /* rounding, which each squaring doubled */

  PetscCall(VecDuplicate(problem->U, exact));
  PetscCall(VecGetOwnershipRange(*exact, &begin, &end));
  PetscCall(VecGetArray(*exact, &u));
  PetscCall(VecGetArrayRead(Change, &change));
  for (PetscInt k = begin; k < end; k++) u[k - begin] = AdvDiffInitialValue((k + (PetscReal)0.5) / n) + change[k] - gained / (PetscReal)n;
  PetscCall(VecRestoreArrayRead(Change, &change));
  PetscCall(VecRestoreArray(*exact, &u));
  PetscCall(VecDestroy(&Start));
  PetscCall(VecDestroy(&Change));
  PetscCall(MatDestroy(&E));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvDiffError(const AdvDiff *problem, Vec exact, PetscReal *error)
{
  Vec E;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(exact, &E));
  PetscCall(VecWAXPY(E, -1, exact, problem->U));
  PetscCall(VecNorm(E, NORM_2, error));
  PetscCall(VecDestroy(&E));
  *error /= PetscSqrtReal((PetscReal)problem->cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}
