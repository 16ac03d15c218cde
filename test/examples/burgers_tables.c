/* The coarsest rows of the IMEX paper's tables of errors. validation/imex_tables.sh has them all. ranks: 1 2 */
#include "expected.h"
#include "runs.h"

int main(int argc, char **argv)
{
  const char *const methods[]    = {"arkimex", "rarkimex", "rarkimex -ts_relax_mode idt"};
  Vec               reference[2] = {NULL, NULL}; /* for each flux */
  char              line[256];
  int               rows = 0;
  FILE             *table;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, "test/data/imex_tables.txt", "r", &table));
  while (fgets(line, sizeof(line), table)) {
    char   tableau[8], flux[8];
    double dt, paper[3];

    if (sscanf(line, "%7s %7s 0 %lf %lf %lf %lf", tableau, flux, &dt, &paper[0], &paper[1], &paper[2]) != 6) continue;
    rows++;
    for (int m = 0; m < 3; m++) {
      Burgers  *burgers;
      PetscReal error;

      PetscCall(SetOptions("-flux %s -ts_arkimex_type %s -ts_dt %g -ts_type %s" BARE("stages"), flux, tableau, dt, methods[m]));
      PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
      PetscCall(TSSolve(burgers->ts, NULL));
      if (!reference[burgers->dissipative]) PetscCall(BurgersReference(burgers, 0.2, 2.5e-4, &reference[burgers->dissipative]));
      PetscCall(BurgersError(burgers, reference[burgers->dissipative], &error));
      PetscCall(CheckNear(error, paper[m], 0.002, "%s, %s, %s", tableau, flux, methods[m]));
      PetscCall(BurgersDestroy(&burgers));
    }
  }
  PetscCall(PetscFClose(PETSC_COMM_SELF, table));
  PetscCall(Check(rows == 4, "a row for each tableau and flux"));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&reference[i]));
  PetscCall(TestEnd());
  return 0;
}
