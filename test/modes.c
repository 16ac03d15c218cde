/* What the modes idt and projection keep, and what they lose. ranks: 1 */
#include "ring.h"
#include "solve.h"

/* Both keep the entropy and the plain method's times. Only idt stays on the step's line, and so keeps the mass. */
static PetscErrorCode TestInvariants(const RingMethod *method, RingEntropy entropy, PetscReal diffusion)
{
  Ring           ring = {.n = 7, .skew = 0.5, .diffusion = diffusion, .mean = 0.5, .amplitude = 0.5, .entropy = entropy, .weighted = PETSC_TRUE};
  const RingRun *run  = &ring.run;

  PetscFunctionBeginUser;
  ring.implicit = method->implicit;
  /* Under idt a multistep method loses two orders, and its gamma leaves the bounds. */
  for (int project = strstr(method->options, "rlmm") ? 1 : 0; project < 2; project++) {
    const char *mode = project ? "projection" : "idt";

    PetscCall(RingSolve(&ring, "%s -ts_relax_mode %s -ts_dt 0.03125 -ts_max_time 0.49 -ts_exact_final_time stepover", method->options, mode));
    PetscCall(Check(run->steps == 16 && run->time == 0.5 && run->counter[TS_RELAX_COUNTER_RELAXED] > 8 && run->imbalance <= ROUNDING(4e-15) &&
                      (diffusion > 0 ? run->rise : run->drift) <= ROUNDING(4e-15) && (project ? run->mass > 1e-11 : run->mass <= ROUNDING(4e-15)),
                    "%s, %s, entropy %d, diffusion %g: %" PetscInt_FMT " steps, imbalance %.1e, mass %.1e", method->options, mode, (int)entropy,
                    (double)diffusion, run->steps, (double)run->imbalance, (double)run->mass));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a quadratic entropy, projection scales the plain step back to the sphere. */
static PetscErrorCode TestProjectedStep(void)
{
  Ring      ring = {.n = 7, .skew = 1, .amplitude = 1}, plain = ring;
  PetscReal factor;

  PetscFunctionBeginUser;
  PetscCall(RingSolve(&plain, "-ts_type rk -ts_rk_type 2a -ts_dt 0.25 -ts_max_steps 1"));
  PetscCall(RingSolve(&ring, "-ts_type rrk -ts_rk_type 2a -ts_dt 0.25 -ts_max_steps 1 -ts_relax_mode projection"));
  factor = PetscSqrtReal(plain.start[0] / plain.run.eta);
  for (PetscInt i = 0; i < ring.n; i++) plain.run.u[i] *= factor;
  PetscCall(CheckAbove(factor - 1, 1e-3, "the plain step leaves the sphere"));
  PetscCall(CheckBelow(RingDistance(&ring, &plain), ROUNDING(2e-15), "projection scales it back"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestProjectedOrder(const char problem[], const char tableau[], PetscReal order)
{
  Outcome outcome[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    PetscCall(SetOptions("-ts_type rrk -ts_rk_type %s -ts_relax_mode projection -ts_dt %g", tableau, fine ? 0.01 : 0.02));
    PetscCall(SolveODE(problem, &outcome[fine]));
  }
  PetscCall(CheckNear(PetscLog2Real(outcome[0].error / outcome[1].error), order, 0.05, "projection, %s, %s: order", problem, tableau));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (const RingMethod *method = RingMethods; method->options; method++)
    for (int dissipative = 0; dissipative < 2; dissipative++) {
      PetscCall(TestInvariants(method, RING_QUADRATIC, dissipative ? 0.25 : 0));
      PetscCall(TestInvariants(method, RING_EXP, dissipative ? 0.25 : 0));
    }
  PetscCall(TestProjectedStep());
  PetscCall(TestProjectedOrder("conserved", "3bs", 3));
  PetscCall(TestProjectedOrder("conserved", "4", 4));
  PetscCall(TestProjectedOrder("dissipated", "3", 3));
  PetscCall(TestEnd());
  return 0;
}
