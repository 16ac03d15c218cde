/* Errors and orders of relaxed Runge-Kutta methods, against an independent implementation. ranks: 1 */
#include "solve.h"

typedef struct {
  const char *problem, *tableau;
  PetscReal   order, error[4]; /* at the step 0.025, in the order of Variants; the reference lands by a short last step, so its error is not ours */
} Row;

static const struct {
  const char *name, *options;
  PetscReal   lost; /* orders */
} Variants[] = {{"plain", "-ts_relax_mode none", 0}, {"relaxed", "-ts_exact_final_time stepover", 0}, {"idt", "-ts_relax_mode idt", 1}, {"landed", "", 0}};

static const Row Table[] = {
  {"conserved", "ssprk33", 3, {3.461e-5, 1.116e-5, 1.775e-3}}, {"conserved", "heun3", 3, {1.442e-5, 2.374e-6, 3.117e-4}},
  {"conserved", "4", 4, {3.323e-7, 2.647e-7, 5.700e-6}},       {"dissipated", "ssprk33", 3, {1.584e-7, 3.170e-7, 4.179e-5}},
  {"dissipated", "heun3", 3, {2.844e-7, 2.110e-7, 4.335e-5}},  {"dissipated", "4", 4, {3.504e-10, 4.515e-9, 3.537e-7}},
};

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

int main(int argc, char **argv)
{
  const struct {
    const char *name;
    PetscReal   order, dt;
  } tableaux[]                  = {{"2a", 2, 0.01},   {"2b", 2, 0.01}, {"3", 3, 0.01},   {"3bs", 3, 0.01}, {"5f", 5, 0.01},
                                   {"5dp", 5, 0.025}, {"5bs", 5, 0.1}, {"6vr", 6, 0.05}, {"7vr", 7, 0.1},  {"8vr", 8, 0.2}};
  const char *const estimates[] = {"-ts_relax_estimate stages", "-ts_relax_estimate conserve", "-ts_relax_estimate quadrature"};
  PetscReal         error = 0, order = 0;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ODERegisterTableaux());
  for (const Row *row = Table; row < Table + PETSC_STATIC_ARRAY_LENGTH(Table); row++)
    for (int v = 0; v < 4; v++) {
      PetscCall(Error(row->problem, row->tableau, Variants[v].options, 0.025, &error));
      if (row->error[v] > 0) PetscCall(CheckNear(error, row->error[v], 0.01, "%s, %s, %s: error", row->problem, row->tableau, Variants[v].name));
      PetscCall(Order(row->problem, row->tableau, Variants[v].options, 0.0125, &order));
      PetscCall(CheckNear(order, row->order - Variants[v].lost, 0.03, "%s, %s, %s: order", row->problem, row->tableau, Variants[v].name));
    }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tableaux); i++)
    for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(estimates); e++) {
      PetscCall(Order("kepler", tableaux[i].name, estimates[e], tableaux[i].dt, &order));
      PetscCall(Check(order >= tableaux[i].order - 0.3, "kepler, %s, %s: order %.2f", tableaux[i].name, estimates[e], (double)order));
    }
  PetscCall(TestEnd());
  return 0;
}
