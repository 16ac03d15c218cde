/* Assembles the mass matrix, or a stand-in for it, from its products with vectors. */
#include "step/masssolve.h"

#define ROW_PROBES 8    /* random vectors, which give the size of a row to about a quarter */
#define MAX_ROW    2048 /* A pattern with a longer row would take too many products. */

static PetscErrorCode CreateDiagonal(Vec D, Mat *P)
{
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(D, &n));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)D), n, n, PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL, P));
  PetscCall(MatDiagonalSet(*P, D, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The size of row i is sum |(M x)_i| / sum |x_i| over random x. That is exact for a diagonal matrix, and no row sum can cancel in it. */
static PetscErrorCode ProbeRows(Mat M, PetscRandom random, Vec work[], Mat *P, PetscReal *smallest)
{
  const Vec X = work[0], MX = work[1], sizes = work[2], weights = work[3];
  PetscReal total;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(sizes));
  PetscCall(VecZeroEntries(weights));
  for (int k = 0; k < ROW_PROBES; k++) {
    PetscCall(VecSetRandom(X, random));
    PetscCall(VecShift(X, -0.5));
    PetscCall(MatMult(M, X, MX));
    PetscCall(VecAbs(X));
    PetscCall(VecAbs(MX));
    PetscCall(VecAXPY(sizes, 1, MX));
    PetscCall(VecAXPY(weights, 1, X));
  }
  PetscCall(VecPointwiseDivide(sizes, sizes, weights));
  PetscCall(VecNorm(sizes, NORM_1, &total));
  PetscCall(VecMin(sizes, NULL, smallest));
  if (!PetscIsInfOrNanReal(total) && *smallest > 0) PetscCall(CreateDiagonal(sizes, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MassMatrixRowSizes(Mat M, Vec like, Mat *P, PetscReal *smallest)
{
  PetscRandom    random;
  Vec           *work;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  *P = NULL;
  PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)M), &random));
  PetscCall(PetscRandomSetType(random, PETSCRANDER48));
  PetscCall(VecDuplicateVecs(like, 4, &work));
  ierr = ProbeRows(M, random, work, P, smallest);
  PetscCall(VecDestroyVecs(4, &work));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix with the Jacobian's nonzeros and a full diagonal, or NULL */
static PetscErrorCode CopyPattern(Mat J, Mat *P)
{
  PetscInt  first, end;
  PetscBool narrow = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(MatConvert(J, MATAIJ, MAT_INITIAL_MATRIX, P));
  PetscCall(MatGetOwnershipRange(*P, &first, &end));
  for (PetscInt i = first; i < end && narrow; i++) {
    PetscInt length;

    PetscCall(MatGetRow(*P, i, &length, NULL, NULL));
    narrow = (PetscBool)(length <= MAX_ROW);
    PetscCall(MatRestoreRow(*P, i, &length, NULL, NULL));
  }
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)J), narrow, &narrow));
  if (!narrow) {
    PetscCall(MatDestroy(P));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatSetOption(*P, MAT_SPD, PETSC_FALSE));
  PetscCall(MatSetOption(*P, MAT_SYMMETRIC, PETSC_FALSE));
  PetscCall(MatSetOption(*P, MAT_NEW_NONZERO_LOCATIONS, PETSC_TRUE));
  PetscCall(MatSetOption(*P, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatShift(*P, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(PETSC_UNUSED void *solver, Vec X, Vec MX, void *M)
{
  return MatMult((Mat)M, X, MX);
}

/* Columns that share no row of P get their entries from one product. */
static PetscErrorCode FillByColoring(Mat M, Mat P)
{
  MatColoring    colorer;
  ISColoring     colors;
  MatFDColoring  differences;
  Vec            zero;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(MatColoringCreate(P, &colorer));
  PetscCall(MatColoringSetDistance(colorer, 2));
  PetscCall(MatColoringSetType(colorer, MATCOLORINGSL));
  PetscCall(MatColoringApply(colorer, &colors));
  PetscCall(MatColoringDestroy(&colorer));
  PetscCall(MatFDColoringCreate(P, colors, &differences));
  PetscCall(MatFDColoringSetFunction(differences, TSRelaxColoringFunction(Multiply), M));
  PetscCall(MatFDColoringSetUp(P, colors, differences));
  PetscCall(ISColoringDestroy(&colors));
  PetscCall(MatCreateVecs(P, &zero, NULL));
  PetscCall(VecZeroEntries(zero));
  ierr = MatFDColoringApply(P, differences, zero, NULL);
  PetscCall(VecDestroy(&zero));
  PetscCall(MatFDColoringDestroy(&differences));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Jacobian is dG/du + shift dG/du', so its pattern includes the mass matrix's. A smaller one, made for a preconditioner, lumps the rest. */
PetscErrorCode MassMatrixAssemble(Mat M, TS ts, Mat *P)
{
  PetscBool assembled = PETSC_FALSE, sparse, dense;
  PetscInt  N;
  Mat       J = NULL;

  PetscFunctionBegin;
  *P = NULL;
  if (ts->snes) PetscCall(SNESGetJacobian(ts->snes, NULL, &J, NULL, NULL));
  if (J) PetscCall(MatAssembled(J, &assembled));
  if (!assembled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)J, &sparse, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)J, &dense, MATSEQDENSE, MATMPIDENSE, ""));
  PetscCall(MatGetSize(M, &N, NULL));
  if (dense && N <= MAX_ROW) PetscCall(MatComputeOperator(M, MATAIJ, P));
  if (sparse) PetscCall(CopyPattern(J, P));
  if (sparse && *P) PetscCall(FillByColoring(M, *P));
  PetscFunctionReturn(PETSC_SUCCESS);
}
