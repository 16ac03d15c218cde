/* The multilevel scheme on the Burgers example's graded mesh, at the largest steps of Kang and Constantinescu's Table 4. ranks: 1 2 3 */
#include "multirate.h"

int main(int argc, char **argv)
{
  PetscReal errors[2][3];

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(GradedCheck(GradedTable[0], 2, PetscRealConstant(1e-4), errors));
  PetscCall(GradedCheck(GradedTable[1], 1, PetscRealConstant(1e-4), errors));
  PetscCall(TestEnd());
  return 0;
}
