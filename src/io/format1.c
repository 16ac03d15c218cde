/* The checksum is the sum, modulo 2^64, of (b xor (b >> 32)) (b or 1) over the bits b of each real and imaginary part as a double, in 16 hex digits. */
#include "io/format1.h"

PetscErrorCode Format1Checksum(Vec U, char text[FORMAT1_CHECKSUM_LENGTH])
{
  const PetscScalar *u;
  PetscInt           n;
  uint64_t           sum = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < n; i++) {
    const double parts[] = {(double)PetscRealPart(u[i]), (double)PetscImaginaryPart(u[i])};
    uint64_t     bits[2];

    memcpy(bits, parts, sizeof(bits));
    for (int j = 0; j < 2; j++) sum += (bits[j] ^ (bits[j] >> 32)) * (bits[j] | 1);
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, PetscObjectComm((PetscObject)U)));
  (void)snprintf(text, FORMAT1_CHECKSUM_LENGTH, "%016llx", (unsigned long long)sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}
