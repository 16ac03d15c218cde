/* Errors and orders of the multistep methods, against validation/reference. ranks: 1 */
#include "expected.h"
#include "solve.h"

static const struct {
  const char *problem, *options, *methods[10];
} Cases[] = {
  {"oscillator", BARE("conserve") STEPOVER, {"adams2", "adams3", "adams4", "ebdf3", "edc22", "ssp43", "nystrom2as", "nystrom3as", "nystrom4as"}},
  {"kepler", BARE("conserve") STEPOVER, {"ebdf3", "ebdf4", "adams3", "adams4"}},
  {"dissipated", BARE("quadrature") STEPOVER, {"adams3", "adams4", "ebdf3as", "edc22", "edc23", "edc33", "ssp32as", "ssp43as"}},
  {"dissipated", BARE("stages") STEPOVER, {"ssp32", "ssp43"}},
};

/* The error is 0 where it is of order one, and the order is 0 where there is none yet. */
static PetscErrorCode CheckRun(const char problem[], const char method[], const char options[], PetscReal dt, PetscReal error, PetscReal order)
{
  char      name[160];
  Outcome   outcome, finer;
  PetscReal selfstarted;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s, %s,%s", problem, method, options));
  PetscCall(SolveMultistep(problem, method, dt, PETSC_TRUE, options, &outcome));
  if (error > 0) PetscCall(CheckNear(outcome.error, error, 1e-3, "%s: error", name));
  else PetscCall(CheckAtLeast(outcome.error, 0.1, "%s: error", name));
  PetscCall(Check(!outcome.starts, "%s: no Runge-Kutta step", name));
  if (order == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolveMultistep(problem, method, dt / 2, PETSC_TRUE, options, &finer));
  PetscCall(CheckNear(PetscLog2Real(outcome.error / finer.error), order, 2e-3, "%s: order", name));
  PetscCall(MultistepOrder(problem, method, dt, PETSC_FALSE, options, &selfstarted));
  PetscCall(CheckNear(selfstarted, order, 0.02, "%s: order when self-started", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++)
    for (const char *const *method = Cases[i].methods; *method; method++) {
      PetscReal row[5]; /* the step, the plain and the relaxed error, and their orders */

      PetscCall(Expected("multistep_errors", 5, row, "%s %s", Cases[i].problem, *method));
      PetscCall(CheckRun(Cases[i].problem, *method, " -ts_relax_mode none" STEPOVER, row[0], row[1], row[3]));
      PetscCall(CheckRun(Cases[i].problem, *method, Cases[i].options, row[0], row[2], row[4]));
    }
  PetscCall(TestEnd());
  return 0;
}
