/* What holds for every multistep method: its order with each estimate and old values, its cost, and the paper's theorems. ranks: 1 */
#include "expected.h"
#include "multistep.h"

static PetscErrorCode CheckOrder(const char problem[], const Multistep *method, PetscReal dt, PetscInt gain, const char options[])
{
  PetscReal order;

  PetscFunctionBeginUser;
  PetscCall(MultistepOrder(problem, method->name, dt, PETSC_FALSE, options, &order));
  PetscCall(Check(order > (PetscReal)(method->order + gain) - 0.25, "%s, %s,%s: order %.2f", problem, method->name, options, (double)order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOrders(const Multistep *method)
{
  PetscFunctionBeginUser;
  PetscCall(CheckOrder("kepler", method, 0.004, 0, " -ts_max_time 0.5"));
  PetscCall(CheckOrder("kepler", method, 0.004, 0, " -ts_max_time 0.5 -ts_relax_mode projection"));
  PetscCall(CheckOrder("dissipated", method, 0.005, 0, " -ts_max_time 0.5 -ts_relax_estimate stages" STEPOVER));
  PetscCall(CheckOrder("dissipated", method, 0.005, 0, " -ts_max_time 0.5 -ts_relax_estimate quadrature" STEPOVER));
  PetscCall(CheckOrder("dissipated", method, 0.005, 0, " -ts_max_time 0.5 -ts_rlmm_old_weights 0.25,0.75" STEPOVER));
  if (method->order == 3) PetscCall(CheckOrder("oscillator", method, 0.025, 1, " -ts_max_time 5" STEPOVER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An explicit method evaluates f at relaxed states alone. So u_2 - u_1 is linear in time, and relaxation gets the entropy right, which leaves no error. */
static PetscErrorCode CheckExact(const Multistep *method)
{
  Outcome outcome;

  PetscFunctionBeginUser;
  PetscCall(SolveMultistep("conserved", method->name, 0.01, PETSC_TRUE, BARE("stages") STEPOVER, &outcome));
  PetscCall(CheckBelow(outcome.error, ROUNDING(1e-13), "conserved, %s: error", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCost(const Multistep *method, const char problem[], const char options[], PetscInt perstep)
{
  Outcome few, many;
  char    limited[128];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(limited, sizeof(limited), "%s -ts_max_steps 10", options));
  PetscCall(SolveMultistep(problem, method->name, 0.005, PETSC_FALSE, limited, &few));
  PetscCall(PetscSNPrintf(limited, sizeof(limited), "%s -ts_max_steps 60", options));
  PetscCall(SolveMultistep(problem, method->name, 0.005, PETSC_FALSE, limited, &many));
  PetscCall(Check(many.evaluations - few.evaluations == 50 * perstep && many.starts == method->k - 1,
                  "%s, %s%s: %" PetscInt_FMT " RHS evaluations in 50 steps, after %" PetscInt_FMT " starting steps", problem, method->name, options,
                  many.evaluations - few.evaluations, many.starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With fixed coefficients the time runs away from the pseudotime n h, by O(h^(p - 2)). */
static PetscErrorCode CheckFixed(void)
{
  const char *const fixed = " -ts_rlmm_fixed_coefficients" BARE("stages") STEPOVER;
  const struct {
    const char *method;
    PetscInt    k;
    PetscReal   dt;
  } rows[] = {{"ssp32", 3, 0.01}, {"ssp32", 3, 0.001}, {"ssp43", 4, 0.01}, {"ssp43", 4, 0.001}};
  Outcome   outcome;
  PetscReal order, expected;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(rows); i++) {
    PetscCall(Expected("multistep_claims", 1, &expected, "lead %s %g", rows[i].method, (double)rows[i].dt));
    PetscCall(SolveMultistep("dissipated", rows[i].method, rows[i].dt, PETSC_TRUE, fixed, &outcome));
    PetscCall(CheckNear(outcome.time - (PetscReal)(outcome.steps + rows[i].k - 1) * rows[i].dt, expected, 1e-3, "fixed %s, step %g: time - pseudotime",
                        rows[i].method, (double)rows[i].dt));
    PetscCall(Check(!outcome.starts, "fixed %s, step %g: the default bounds admit every gamma", rows[i].method, (double)rows[i].dt));
  }
  PetscCall(SolveMultistep("oscillator", "adams3", 0.01, PETSC_TRUE, fixed, &outcome));
  PetscCall(Expected("multistep_claims", 1, &expected, "fixed oscillator adams3"));
  PetscCall(CheckNear(outcome.error, expected, 1e-3, "fixed adams3, oscillator: error"));
  for (const Multistep *method = Multisteps; method->name; method++)
    if (method->name[0] == 'a' || method->name[0] == 's' || IsNystrom(method)) {
      PetscCall(CheckOrder("dissipated", method, 0.002, 0, " -ts_max_time 0.2 -ts_rlmm_fixed_coefficients" STEPOVER));
      PetscCall(CheckOrder("dissipated", method, 0.005, 0, " -ts_max_time 0.5 -ts_rlmm_old_values alpha" STEPOVER));
    }
  PetscCall(MultistepOrder("dissipated", "ssp32", 0.002, PETSC_FALSE, "-ts_rlmm_fixed_coefficients", &order));
  PetscCall(SolveMultistep("dissipated", "ssp32", 0.002, PETSC_FALSE, "-ts_rlmm_fixed_coefficients", &outcome));
  PetscCall(Check(outcome.time == 5 && order > 1.75, "fixed ssp32 lands on the final time with gamma far from 1: order %.2f", (double)order));
  PetscCall(SolveMultistep("dissipated", "ssp32", 0.01, PETSC_TRUE,
                           "-ts_rlmm_fixed_coefficients -ts_relax_gamma_bounds 0.5,2 -ts_relax_on_failure retry" STEPOVER, &outcome));
  PetscCall(Check(outcome.starts > 0 && (PetscReal)outcome.steps * 2 * 0.01 > 4.9, "fixed ssp32: the user's bounds hold for the whole of gamma"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Outcome   outcome;
  PetscReal expected[2];

  PetscCall(TestBegin(&argc, &argv));
  for (const Multistep *method = Multisteps; method->name; method++) {
    const PetscInt  nodes = method->order > 2 ? 2 : 1;
    const PetscBool gauss = (PetscBool)(method->name[0] == 's' && strstr(method->name, "as"));

    PetscCall(CheckOrders(method));
    if (IsBDF(method)) {
      PetscCall(SolveMultistep("kepler", method->name, 0.02, PETSC_FALSE, "-snes_type ksponly", &outcome));
      PetscCall(CheckBelow(outcome.drift, ROUNDING(1e-13), "kepler, %s: the entropy under a loose solver", method->name));
      continue;
    }
    PetscCall(CheckExact(method));
    PetscCall(CheckCost(method, "kepler", " -ts_relax_estimate conserve", 1));
    PetscCall(CheckCost(method, "kepler", "", gauss ? 1 + nodes : 1));
    PetscCall(CheckCost(method, "dissipated", "", gauss ? 1 + nodes : 1));
    PetscCall(CheckCost(method, "dissipated", " -ts_relax_estimate quadrature", 1 + nodes * (strncmp(method->name, "ebdf4", 5) ? 1 : 4)));
  }
  PetscCall(SolveMultistep("conserved", "adams3", 0.01, PETSC_TRUE, "-ts_relax_mode none" STEPOVER, &outcome));
  PetscCall(Expected("multistep_claims", 2, expected, "conserved adams3"));
  PetscCall(CheckNear(outcome.error, expected[0], 1e-3, "conserved, adams3, plain: error"));
  PetscCall(SolveMultistep("conserved", "adams3", 0.01, PETSC_TRUE, "-ts_relax_mode projection" BARE("conserve") STEPOVER, &outcome));
  PetscCall(CheckNear(outcome.error, expected[1], 1e-3, "conserved, adams3, projected: error"));
  for (PetscInt p = 3; p <= 4; p++) { /* Without the relaxed times, an Adams method loses two orders here. */
    PetscReal order;

    PetscCall(MultistepOrder("kepler", Multisteps[p - 2].name, 0.0025, PETSC_TRUE, "-ts_relax_mode idt" BARE("stages") STEPOVER, &order));
    PetscCall(CheckNear(order, (PetscReal)(p - 2), 0.1, "kepler, adams%" PetscInt_FMT ", idt: order", p));
  }
  PetscCall(CheckFixed());
  PetscCall(TestEnd());
  return 0;
}
