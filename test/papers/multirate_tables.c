/* Kang and Constantinescu (2022), Table 4, and Constantinescu (2022), Figure 2 and the orders. ranks: 1 */
#include "multirate.h"

int main(int argc, char **argv)
{
  const struct {
    const char *options;
    PetscReal   order[2]; /* of an independent implementation, with the ratios 2 and 4 */
  } variants[] = {{"astable -ts_relax_mode none", {2.00, 2.00}},
                  {"astable", {2.06, 2.11}},
                  {"astable -ts_relax_mode idt", {1.00, 1.11}},
                  {"lstable -ts_relax_mode none", {1.00, 1.00}}};
  PetscReal errors[GRADED_ROWS][3], order, error;
  char      options[256];

  PetscCall(TestBegin(&argc, &argv));
  for (int flux = 0; flux < 2; flux++) {
    PetscCall(GradedCheck(GradedTable[flux], GRADED_ROWS, PETSC_TRUE, PetscRealConstant(2e-5), errors));
    for (int r = 0; r < GRADED_ROWS; r++) {
      const GradedRow *row = &GradedTable[flux][r];

      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "# | %s | %.3e |", row->flux, (double)row->dt));
      for (int mode = 0; mode < 3; mode++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %.3e | %.4e |", (double)row->paper[mode], (double)errors[r][mode]));
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
    }
  }
  for (int c = 0; c < STABILITY_CASES; c++) PetscCall(StabilityCheck(&StabilityTable[c], ""));
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(variants); v++)
    for (int m = 0; m < 2; m++) {
      PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_rmprk_implicit_type %s%s", variants[v].options, m ? " -ts_rmprk_ratio 4 -omega_peak 3.8" : ""));
      PetscCall(AdvDiffOrder(options, 1536, &order, &error));
      PetscCall(CheckNear(order, variants[v].order[m], 0.03, "%s: error %.2e, order", options, (double)error));
    }
  PetscCall(TestEnd());
  return 0;
}
