/* The multilevel scheme on the Burgers example's graded mesh, at the largest steps of Kang and Constantinescu's Table 4. ranks: 1 2 3 */
#include "multirate.h"
#include "refined.h"

int main(int argc, char **argv)
{
  PetscReal errors[2][3];

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(GradedCheck(GradedTable[0], Serial() ? 2 : 1, Serial(), PetscRealConstant(2e-4), errors));
  if (Serial()) PetscCall(GradedCheck(GradedTable[1], 1, PETSC_TRUE, PetscRealConstant(2e-4), errors));
  PetscCall(TestEnd());
  return 0;
}
