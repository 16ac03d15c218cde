/* Errors and orders of relaxed Runge-Kutta methods, against validation/reference. ranks: 1 */
#include "expected.h"
#include "solve.h"

/* In the order of the table's columns */
static const struct {
  const char *name, *options;
  PetscReal   lost; /* orders */
} Variants[] = {{"plain", "-ts_relax_mode none", 0},
                {"relaxed", BARE("stages") STEPOVER, 0},
                {"idt", BARE("stages") " -ts_relax_mode idt", 1},
                {"landed", BARE("stages"), 0}};

static PetscErrorCode Error(const char problem[], const char tableau[], const char options[], PetscReal dt, PetscReal *error)
{
  Outcome outcome;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type %s -ts_dt %.17g %s", tableau, (double)dt, options));
  PetscCall(SolveODE(problem, &outcome));
  *error = outcome.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Order(const char problem[], const char tableau[], const char options[], PetscReal dt, PetscReal *order)
{
  PetscReal coarse = 0, fine = 0;

  PetscFunctionBeginUser;
  PetscCall(Error(problem, tableau, options, dt, &coarse));
  PetscCall(Error(problem, tableau, options, dt / 2, &fine));
  *order = PetscLog2Real(coarse / fine);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRow(const char problem[], const char tableau[], PetscReal p)
{
  PetscReal expected[4], error = 0, order = 0;

  PetscFunctionBeginUser;
  PetscCall(Expected("runge_kutta", 4, expected, "%s %s", problem, tableau));
  for (int v = 0; v < 4; v++) {
    PetscCall(Error(problem, tableau, Variants[v].options, 0.025, &error));
    PetscCall(CheckNear(error, expected[v], 1e-3, "%s, %s, %s: error", problem, tableau, Variants[v].name));
    PetscCall(Order(problem, tableau, Variants[v].options, 0.0125, &order));
    PetscCall(CheckNear(order, p - Variants[v].lost, 0.03, "%s, %s, %s: order", problem, tableau, Variants[v].name));
  }
  PetscCall(Error(problem, tableau, "", 0.025, &error));
  PetscCall(CheckBelow(error, 1.01 * PetscMax(expected[0], expected[1]), "%s, %s, the defaults: landing adds nothing to the error", problem, tableau));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const struct {
    const char *name;
    PetscReal   order, dt;
  } tableaux[]                  = {{"2a", 2, 0.01},   {"2b", 2, 0.01}, {"3", 3, 0.01},   {"3bs", 3, 0.01}, {"5f", 5, 0.01},
                                   {"5dp", 5, 0.025}, {"5bs", 5, 0.1}, {"6vr", 6, 0.05}, {"7vr", 7, 0.1},  {"8vr", 8, 0.2}};
  const char *const estimates[] = {"-ts_relax_estimate stages", "-ts_relax_estimate conserve", "-ts_relax_estimate quadrature"};
  PetscReal         order       = 0;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ODERegisterTableaux());
  for (int conserved = 0; conserved < 2; conserved++) {
    const char *const problem = conserved ? "conserved" : "dissipated";

    PetscCall(CheckRow(problem, "ssprk33", 3));
    PetscCall(CheckRow(problem, "heun3", 3));
    PetscCall(CheckRow(problem, "4", 4));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tableaux); i++)
    for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(estimates); e++) {
      PetscCall(Order("kepler", tableaux[i].name, estimates[e], tableaux[i].dt, &order));
      PetscCall(Check(order >= tableaux[i].order - 0.3, "kepler, %s, %s: order %.2f", tableaux[i].name, estimates[e], (double)order));
    }
  PetscCall(TestEnd());
  return 0;
}
