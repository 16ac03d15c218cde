/* The mimetic example's errors: Table 1 of its paper, Burgers against an independent implementation, and orders against exact solutions. ranks: 1 3 */
#include "mimetic.h"

static PetscErrorCode CheckRow(const char flux[], const char order[], const char cells[], PetscReal plain, PetscReal relaxed)
{
  PetscReal error = 0;
  Track     track;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-flux %s -order %s -cells %s -ts_type rk", flux, order, cells));
  PetscCall(SolveMimetic(&track, &error));
  PetscCall(CheckNear(error, plain, 1e-4 + ROUNDING(2e-13) / plain, "%s, order %s, %s cells, plain", flux, order, cells));
  if (strtol(cells, NULL, 10) < 200) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetOptions("-flux %s -order %s -cells %s", flux, order, cells));
  PetscCall(SolveMimetic(&track, &error));
  PetscCall(CheckNear(error, relaxed, 0.02 + ROUNDING(2e-13) / relaxed, "%s, order %s, %s cells, relaxed", flux, order, cells));
  PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "%s, order %s, %s cells, relaxed: energy", flux, order, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTable(void)
{
  FILE *table = fopen("test/support/mimetic-table1.txt", "r");
  char  line[256], flux[16], order[16], cells[16];
  int   rows = 0;

  PetscFunctionBeginUser;
  PetscCheck(table, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Run this test from the root of the checkout");
  while (fgets(line, sizeof(line), table)) {
    double plain, relaxed;

    if (sscanf(line, "%15s %15s %15s %lf %lf", flux, order, cells, &plain, &relaxed) != 5) continue;
    PetscCall(CheckRow(flux, order, cells, plain, relaxed));
    rows++;
  }
  PetscCall(Check(!fclose(table) && rows == 20, "the table has 20 rows"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBurgers(void)
{
  const struct {
    const char *scheme;
    PetscReal   error[3];
  } rows[]        = {{"-order 4", {6.793e-4, 4.328e-5, 2.789e-6}},
                     {"-order 6", {1.883e-4, 6.805e-6, 1.261e-7}},
                     {"-order 4 -flux wicker", {6.436e-4, 5.133e-5, 3.296e-6}},
                     {"-order 6 -flux wicker", {3.458e-4, 8.958e-6, 1.665e-7}}};
  PetscReal error = 0;
  Track     track;

  PetscFunctionBeginUser;
  for (int r = 0; r < 4; r++)
    for (int n = 0; n < (PetscGlobalSize == 1 ? 3 : 1); n++) {
      PetscCall(SetOptions("-problem burgers %s -cells %d", rows[r].scheme, 50 << n));
      PetscCall(SolveMimetic(&track, &error));
      PetscCall(CheckNear(error, rows[r].error[n], 1e-3, "Burgers, %s, %d cells", rows[r].scheme, 50 << n));
      if (n == 1) PetscCall(CheckNear(track.change, 0.02282, 1e-3, "Burgers, %s: the growth of the energy", rows[r].scheme));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const struct {
    const char *options;
    PetscReal   order;
  } cases[] = {{"-order 2", 2},
               {"-order 2 -problem burgers", 2},
               {"-order 2 -problem wave -ts_max_time 7", 2}, /* after a reflection */
               {"-order 4 -problem wave -ts_max_time 7", 4},
               {"-order 6 -problem wave -ts_max_time 7", 6}};

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckTable());
  /* The pulse stays far from the ends, so that the bounded operators give the same table. */
  PetscCall(CheckRow("mimetic -periodic false", "4", "200", 1.5358e-04, 1.5257e-04));
  PetscCall(CheckRow("mimetic -periodic false", "6", "200", 2.3713e-06, 2.3712e-06));
  PetscCall(CheckBurgers());
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases) && PetscGlobalSize == 1; i++) {
    PetscReal error[2] = {0, 0};
    Track     track;

    for (int n = 0; n < 2; n++) {
      PetscCall(SetOptions("%s -cells %d", cases[i].options, 200 << n));
      PetscCall(SolveMimetic(&track, &error[n]));
    }
    PetscCall(CheckNear(PetscLog2Real(error[0] / error[1]), cases[i].order, 0.05, "%s: order", cases[i].options));
  }
  PetscCall(TestEnd());
  return 0;
}
