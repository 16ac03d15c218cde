/* Rounding errors do not add up: with the estimate conserve, the entropy is within 1e-14 after a million steps. ranks: 1
   requires: time
   validation/million_steps.sh does the same for the other types. */
#include "solve.h"

int main(int argc, char **argv)
{
  const char *const problems[] = {"oscillator", "pendulum"}; /* gamma in closed form, and by iteration */
  Outcome           outcome;

  PetscCall(TestBegin(&argc, &argv));
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions("-ts_type rrk -ts_rk_type 2a -ts_relax_estimate conserve -ts_dt 0.1 -ts_max_time 1e9 -ts_max_steps 1000000"));
    PetscCall(SolveODE(problems[i], &outcome));
    PetscCall(CheckBelow(outcome.steps == 1000000 ? outcome.drift : NAN, ROUNDING(1e-14), "%s: drift", problems[i]));
  }
  PetscCall(TestEnd());
  return 0;
}
