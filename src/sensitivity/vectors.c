/* Linear combinations, products, and the entries of short vectors. */
#include "sensitivity/vectors.h"

PetscErrorCode SumInto(Sum *sum, Vec X)
{
  const PetscScalar *a     = sum->coefficient;
  PetscInt           taken = 1;

  PetscFunctionBegin;
  if (!sum->n) PetscCall(VecZeroEntries(X));
  else if (sum->vector[0] == X) PetscCall(VecScale(X, a[0]));
  else if (sum->n == 1 || sum->vector[0] == sum->vector[1]) PetscCall(VecAXPBY(X, a[0], 0, sum->vector[0]));
  else {
    PetscCall(VecAXPBYPCZ(X, a[0], a[1], 0, sum->vector[0], sum->vector[1]));
    taken = 2;
  }
  if (sum->n > taken) PetscCall(VecMAXPY(X, sum->n - taken, a + taken, sum->vector + taken));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddDot(PetscScalar factor, Vec X, Vec Y, PetscScalar *total)
{
  PetscScalar dot;

  PetscFunctionBegin;
  if (factor == (PetscScalar)0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecTDot(X, Y, &dot));
  *total += factor * dot;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllAgree(MPI_Comm comm, PetscMPIInt n, const PetscScalar x[], PetscBool *agree)
{
  PetscScalar *first;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n, &first));
  PetscCall(PetscArraycpy(first, x, n));
  PetscCallMPI(MPI_Bcast(first, n, MPIU_SCALAR, 0, comm));
  *agree = PETSC_TRUE;
  for (PetscMPIInt k = 0; k < n; k++)
    if (first[k] != x[k]) *agree = PETSC_FALSE;
  PetscCall(PetscFree(first));
  PetscCall(ReductionAll(comm, *agree, agree));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GatherEntries(MPI_Comm comm, Vec X, PetscInt n, PetscScalar x[])
{
  const PetscScalar *own;
  PetscInt           start, end;
  PetscMPIInt        ranks, sharers, count;
  PetscBool          agree = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(X, &start, &end));
  PetscCall(VecGetArrayRead(X, &own));
  for (PetscInt k = 0; k < n; k++) x[k] = k >= start && k < end ? own[k - start] : 0;
  PetscCall(VecRestoreArrayRead(X, &own));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMPIIntCast(n, &count));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)X), &sharers));
  if (sharers == 1) PetscCall(AllAgree(comm, count, x, &agree));
  if (!agree) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, x, count, MPIU_SCALAR, MPIU_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
