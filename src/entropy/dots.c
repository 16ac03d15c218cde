/* Host vectors take the kernels, and others split-phase reductions. A nest's "local" product is already global, so a nest takes them one by one. */
#include "entropy/dots.h"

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
    /* On standard vectors VecDot() is the BLAS's. The reference one takes twice as long as VecMDot(), and rounds more. */
    PetscCall(Z || entropy->standard ? VecMDotBegin(X, n, other, dot) : VecDotBegin(X, Y, dot));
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
