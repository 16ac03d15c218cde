/* Kang and Constantinescu (2022), Table 4, and Constantinescu (2022), Figure 2 and the orders. ranks: 1 */
#include "multirate.h"

int main(int argc, char **argv)
{
  const char *const variants[][2] = {{"astable", "none"}, {"astable", "relaxation"}, {"astable", "idt"}, {"lstable", "none"}};
  PetscReal         expected[2], order, error;
  char              options[256];

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(GradedCheck("ec", GRADED_ROWS, PETSC_TRUE, PetscRealConstant(2e-5)));
  PetscCall(GradedCheck("es", GRADED_ROWS, PETSC_TRUE, PetscRealConstant(2e-5)));
  for (int c = 0; c < STABILITY_CASES; c++) PetscCall(StabilityCheck(&StabilityTable[c], ""));
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(variants); v++)
    for (int m = 0; m < 2; m++) {
      PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_rmprk_implicit_type %s -ts_relax_mode %s%s", variants[v][0], variants[v][1],
                              m ? " -ts_rmprk_ratio 4 -omega_peak 3.8" : ""));
      PetscCall(Expected("multirate_implicit", 2, expected, "order %s %s", variants[v][0], variants[v][1]));
      PetscCall(AdvDiffOrder(options, 1536, &order, &error));
      PetscCall(CheckNear(order, expected[m], 0.005, "%s: error %.2e, order", options, (double)error));
    }
  PetscCall(TestEnd());
  return 0;
}
