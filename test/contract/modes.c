/* What the modes idt and projection keep, and what they lose. ranks: 1 */
#include "ring.h"
#include "solve.h"

/* Both keep the entropy and the plain method's times. Only idt stays on the step's line, and so keeps the mass. */
static PetscErrorCode TestInvariants(const Method *method, RingEntropy entropy, PetscReal diffusion)
{
  Ring            ring      = {.n = 7, .skew = 0.5, .diffusion = diffusion, .mean = 0.5, .amplitude = 0.5, .entropy = entropy, .weighted = PETSC_TRUE};
  const RingRun  *run       = &ring.run;
  const PetscBool multistep = MethodIs(method, "rlmm");
  const PetscReal dt        = 0.0625;

  PetscFunctionBeginUser;
  ring.implicit = MethodSolves(method);
  /* Under idt a multistep method loses two orders, and its gamma leaves the bounds. */
  for (int project = multistep ? 1 : 0; project < 2; project++) {
    const char *mode = project ? "projection" : "idt";

    PetscCall(RingSolve(&ring, "-ts_type %s %s %s -ts_relax_mode %s -ts_dt %g -ts_max_steps 16 -ts_max_time 2" STEPOVER, method->type, method->options,
                        diffusion > 0 ? MethodEstimate(method) : "", mode, (double)dt));
    PetscCall(Check(THAT(run->steps == 16) && THAT(run->time == 16 * dt) && THAT(run->counter[TS_RELAX_COUNTER_RELAXED] > 8) &&
                      THAT(run->imbalance <= ROUNDING(4e-15)) && THAT((diffusion > 0 ? run->rise : run->drift) <= ROUNDING(4e-15)) &&
                      THAT(project ? run->mass > 1e-11 : run->mass <= ROUNDING(4e-15)),
                    "%s, %s, entropy %d, diffusion %g: %" PetscInt_FMT " steps, imbalance %.1e, mass %.1e", method->name, mode, (int)entropy, (double)diffusion,
                    run->steps, (double)run->imbalance, (double)run->mass));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A multistep method under idt may find no gamma. It must then stop with a reason and the last good state, and until then keep what it promises. */
static PetscErrorCode TestMultistepIDT(const Method *method)
{
  Ring           ring = {.n = 7, .skew = 0.5, .mean = 0.5, .amplitude = 0.5, .implicit = MethodSolves(method)};
  const RingRun *run  = &ring.run;

  PetscFunctionBeginUser;
  PetscCall(RingSolve(&ring, "-ts_type %s %s -ts_relax_mode idt -ts_dt 0.0625", method->type, method->options));
  PetscCall(
    Check(run->time == 1 || (run->reason < 0 && run->failure[0]), "%s, idt: %s at time %g", method->name, TSConvergedReasons[run->reason], (double)run->time));
  PetscCall(Check(run->intact, "%s, idt: the state is that of the last step", method->name));
  PetscCall(CheckBelow(run->drift, ROUNDING(4e-15), "%s, idt: entropy", method->name));
  PetscCall(CheckBelow(run->mass, ROUNDING(4e-15), "%s, idt: mass", method->name));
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
  FOR_RING_METHODS(method)
    for (int dissipative = 0; dissipative < 2; dissipative++) {
      PetscCall(TestInvariants(method, RING_QUADRATIC, dissipative ? 0.25 : 0));
      PetscCall(TestInvariants(method, RING_EXP, dissipative ? 0.25 : 0));
    }
  FOR_METHODS_WITH(method, METHOD_RING | METHOD_MULTISTEP, 0) PetscCall(TestMultistepIDT(method));
  PetscCall(TestProjectedStep());
  PetscCall(TestProjectedOrder("conserved", "3bs", 3));
  PetscCall(TestProjectedOrder("conserved", "4", 4));
  PetscCall(TestProjectedOrder("dissipated", "3", 3));
  PetscCall(TestEnd());
  return 0;
}
