/* The multilevel scheme on the Burgers example's graded mesh, at the largest steps of Kang and Constantinescu's Table 4. ranks: 1 2 3 */
#include "multirate.h"
#include "refined.h"

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(GradedCheck("ec", Serial() ? 2 : 1, Serial(), PetscRealConstant(2e-4)));
  if (Serial()) PetscCall(GradedCheck("es", 1, PETSC_TRUE, PetscRealConstant(2e-4)));
  PetscCall(TestEnd());
  return 0;
}
