/* The vector arithmetic of a stage on one run, in one pass. */
#include "multilevel.h"

/* With dot it returns sum w y k, a quadratic entropy's production; w may be NULL. */
PetscReal TSRMPRKUpdate(UpdateKind kind, PetscBool dot, PetscInt n, PetscReal H, PetscReal W, const PetscReal w[], const PetscReal y[], const PetscReal k[],
                        PetscReal z[], PetscReal d[])
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < n; i++) {
    if (dot) sum += (w ? w[i] * y[i] : y[i]) * k[i];
    if (kind != UPDATE_SECOND) z[i] = y[i] + H * k[i];
    d[i] = kind == UPDATE_START ? W * k[i] : d[i] + W * k[i];
  }
  return sum;
}

/* y = q + d */
void TSRMPRKAdd(PetscInt n, const PetscReal q[], const PetscReal d[], PetscReal y[])
{
  for (PetscInt i = 0; i < n; i++) y[i] = q[i] + d[i];
}
