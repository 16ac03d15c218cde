/* Host vectors take the kernels, and others split-phase reductions. A nest's "local" product is already global, so a nest takes them one by one. */
#include "entropy/dots.h"

/* On standard vectors VecDot() is the BLAS's, and VecMDot() a loop of PETSc's. That loop is slower than a vectorised BLAS, but faster and more accurate
   than the reference BLAS, which adds the terms one by one. Such a sum gives itself away: after a 1, it loses every term below rounding. */
PetscErrorCode TSRelaxDotsSetUp(Entropy entropy)
{
  PetscScalar x[256], dot;
  Vec         X;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(x); i++) x[i] = i ? PETSC_SQRT_MACHINE_EPSILON / 4 : 1;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, PETSC_STATIC_ARRAY_LENGTH(x), x, &X));
  PetscCall(VecDot(X, X, &dot));
  PetscCall(VecDestroy(&X));
  entropy->serialblas = (PetscBool)(PetscRealPart(dot) == 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxDotsAdd(Dots *dots, Vec X, Vec Y, PetscReal *xy, Vec Z, PetscReal *xz)
{
  const Entropy    entropy   = dots->entropy;
  const PetscInt   n         = Z ? 2 : 1;
  const Vec        other[2]  = {Y, Z};
  PetscReal *const result[2] = {xy, xz};
  PetscScalar      dot[2];

  PetscFunctionBegin;
  if (entropy->host) {
    const PetscScalar *x, *y;

    PetscCall(VecGetArrayRead(X, &x));
    for (PetscInt i = 0; i < n; i++) {
      PetscCall(VecGetArrayRead(other[i], &y));
      TSRelaxDotsAddLocal(dots, entropy->kernels->dot(entropy->n * REALS_PER_SCALAR, NULL, (const PetscReal *)x, (const PetscReal *)y), result[i]);
      PetscCall(VecRestoreArrayRead(other[i], &y));
    }
    PetscCall(VecRestoreArrayRead(X, &x));
    PetscCall(PetscLogFlops(2.0 * n * entropy->n));
  } else if (entropy->nest) {
    for (PetscInt i = 0; i < n; i++) PetscCall(VecDotRealPart(X, other[i], result[i]));
  } else {
    const PetscBool together = entropy->standard ? entropy->serialblas : (PetscBool)(n > 1);

    if (together) PetscCall(VecMDotBegin(X, n, other, dot));
    else
      for (PetscInt i = 0; i < n; i++) PetscCall(VecDotBegin(X, other[i], dot));
    for (PetscInt i = 0; i < n; i++) {
      dots->first[dots->n]    = X;
      dots->result[dots->n++] = result[i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxDotsFinish(Dots *dots)
{
  const Entropy entropy = dots->entropy;

  PetscFunctionBegin;
  if (entropy->host && dots->n)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, dots->local, (PetscMPIInt)dots->n, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)entropy->ts)));
  for (PetscInt i = 0; i < dots->n; i++) {
    PetscScalar dot = dots->local[i];

    if (!entropy->host) PetscCall(VecMDotEnd(dots->first[i], 1, &dots->first[i], &dot));
    *dots->result[i] = PetscRealPart(dot);
  }
  dots->n = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
