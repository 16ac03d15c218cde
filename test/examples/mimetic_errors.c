/* The mimetic example's errors: Table 1 of its paper, its coarse rows and Burgers against validation/reference, and orders against exact solutions. ranks: 1 3 */
#include "expected.h"
#include "runs.h"

static PetscErrorCode CheckRow(const char flux[], const char order[], const char cells[], PetscReal plain, PetscReal relaxed, PetscReal tolerance)
{
  PetscReal error = 0;
  Track     track;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-flux %s -order %s -cells %s -ts_type rk", flux, order, cells));
  PetscCall(SolveMimetic(&track, &error));
  PetscCall(CheckNear(error, plain, 1e-4 + ROUNDING(2e-13) / plain, "%s, order %s, %s cells, plain", flux, order, cells));
  PetscCall(SetOptions("-flux %s -order %s -cells %s" BARE("conserve"), flux, order, cells));
  PetscCall(SolveMimetic(&track, &error));
  PetscCall(CheckNear(error, relaxed, tolerance + ROUNDING(2e-13) / relaxed, "%s, order %s, %s cells, relaxed", flux, order, cells));
  PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "%s, order %s, %s cells, relaxed: energy", flux, order, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTable(void)
{
  FILE *table = fopen("test/data/mimetic_table1.txt", "r");
  char  line[256], flux[16], order[16], cells[16];
  int   rows = 0;

  PetscFunctionBeginUser;
  PetscCheck(table, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Run this test from the root of the checkout");
  while (fgets(line, sizeof(line), table)) {
    double plain, relaxed;

    if (sscanf(line, "%15s %15s %15s %lf %lf", flux, order, cells, &plain, &relaxed) != 5) continue;
    PetscCall(CheckRow(flux, order, cells, plain, relaxed, 0.008)); /* the paper ends its relaxed runs in another way: see validation/NOTES.md */
    rows++;
  }
  PetscCall(Check(!fclose(table) && rows == 18, "the table has 18 rows"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckScheme(const char flux[], const char order[])
{
  PetscReal expected[4], error = 0;
  Track     track;

  PetscFunctionBeginUser;
  PetscCall(Expected("mimetic", 2, expected, "advection %s %s 100", flux, order));
  PetscCall(CheckRow(flux, order, "100", expected[0], expected[1], 2e-4));
  /* The pulse stays far from the ends, so that the bounded operators give the same errors. */
  PetscCall(Expected("mimetic", 2, expected, "advection %s %s 200", flux, order));
  PetscCall(CheckRow(strcmp(flux, "mimetic") ? flux : "mimetic -periodic false", order, "200", expected[0], expected[1], 2e-4));

  PetscCall(Expected("mimetic", 4, expected, "burgers %s %s", flux, order));
  for (int n = 0; n < (PetscGlobalSize == 1 ? 3 : 1); n++) {
    PetscCall(SetOptions("-problem burgers -flux %s -order %s -cells %d" BARE("stages"), flux, order, 50 << n));
    PetscCall(SolveMimetic(&track, &error));
    PetscCall(CheckNear(error, expected[n], 1e-3, "Burgers, %s, order %s, %d cells", flux, order, 50 << n));
    if (n == 1) PetscCall(CheckNear(track.change, expected[3], 1e-3, "Burgers, %s, order %s: the growth of the energy", flux, order));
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
  for (int k = 0; k < 4; k++) PetscCall(CheckScheme(k / 2 ? "wicker" : "mimetic", k % 2 ? "6" : "4"));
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
