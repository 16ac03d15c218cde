/* A bad option raises an error that names the cause and the cure, on every rank. ranks: 1 2 */
#include "ring.h"

/* The options, and a part of the message */
static const char *const Cases[][2] = {
  {"-ts_relax_mode relax", "Choose one of relaxation, idt, projection, none"},
  {"-ts_relax_mode", "-ts_relax_mode needs a value"},
  {"-ts_relax_estimate stage", "Choose one of auto, stages, quadrature, conserve"},
  {"-ts_relax_on_failure 1", "Choose one of auto, retry, keep, error"},
  {"-ts_relax_entropy_type boltzman", "Unknown entropy type boltzman. Choose quadratic"},
  {"-ts_relax_entropy_type", "needs a value"},
  {"-ts_relax_fused maybe", "maybe"},
  {"-ts_relax_gamma_bounds 1.1,1.5", "enclose 1. Try"},
  {"-ts_relax_gamma_bounds 0.5,0.99", "enclose 1. Try"},
  {"-ts_relax_gamma_bounds 1.5,0.5", "enclose 1. Try"},
  {"-ts_relax_gamma_bounds 0,2", "must be positive"},
  {"-ts_relax_gamma_bounds nan,2", "enclose 1. Try"},
  {"-ts_relax_gamma_bounds 0.5,inf", "finite"},
  {"-ts_relax_gamma_bounds 0.5", "takes two numbers"},
  {"-ts_relax_gamma_bounds 0.5, 1.5", "takes two numbers"},
  {"-ts_relax_gamma_bounds 0,5,1,5", "takes two numbers"},
  {"-ts_relax_gamma_bounds 0.5-1.5", "takes two numbers"},
  {"-ts_relax_gamma_bounds [0.5,1.5]", "takes two numbers"},
  {"-ts_relax_entropy_weights 1,-1", "Give positive weights"},
  {"-ts_relax_entropy_weights 0,0", "all zero"},
  {"-ts_relax_entropy_weights 1, 2", "one number per component"},
  {"-ts_relax_entropy_weights 1,,2", "one number per component"},
  {"-ts_relax_entropy_weights 1;2", "one number per component"},
  {"-ts_relax_entropy_weights 1/2", "one number per component"},
  {"-ts_relax_entropy_gravity 9,81", "takes one number, such as 9.81"},
  {"-ts_relax_entropy_gravity -9.81", "Gravity must be positive"},
  {"-ts_relax_entropy_heat_ratio 1", "above 1"},
  {"-ts_relax_entropy_function Kernel", "library:symbol"},
  {"-ts_relax_entropy_function ./missing.so:Kernel", "Cannot load the entropy's library ./missing.so"},
  {"-ts_relax_entropy_function :Missing", "has no symbol Missing"},
  {"-ts_relax_entropy_type exp -ts_relax_entropy_function a:b", "Give only one"},
  {"-ts_relax_entropy_weight 1,2", "Unknown option -ts_relax_entropy_weight."},
  {"-ts_relax_mode=idt", "Unknown option -ts_relax_mode=idt."},
  {"-ts-relax-mode idt", "Unknown option -ts-relax-mode."},
  {"--ts_relax_mode idt", "Unknown option --ts_relax_mode."},
  {"-ts_relax_invariants", "needs a value"},
  {"-ts_relax_invariants mass", "has no type"},
  {"-ts_relax_invariants linear,", "cannot name"},
  {"-ts_relax_invariants linear;exp", "cannot name"},
  {"-ts_relax_invariants mass -ts_relax_invariant_mass_type lineal", "Unknown invariant type"},
  {"-ts_relax_invariants mass -ts_relax_invariant_mass_type :NoSuchKernel", "no symbol"},
  {"-ts_relax_invariants linear -ts_relax_invariant_linear_weights 1,1,1,1", "applies to a quadratic"},
  {"-ts_relax_invariants linear -ts_relax_invariant_lineal_dissipated", "Unknown option"},
  {"-ts_relax_local_size 2.5", "whole number"},
  {"-ts_relax_local_size four", "Cannot read"},
};

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  /* After any error, PETSc's TSSetFromOptions() leaks the list of options that it has begun. */
  PetscCall(PetscOptionsClearValue(NULL, "-malloc_dump"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) {
    Ring ring = {.n = 12, .skew = 1, .mean = 1, .amplitude = 0.5};
    TS   ts;

    PetscCall(SetOptions("-ts_type rrk"));
    PetscCall(RingCreateTS(&ring, &ts));
    PetscCall(SetOptions("%s", Cases[i][0]));
    CheckError(TSSetFromOptions(ts), Cases[i][1], Cases[i][0]);
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(TestEnd());
  return 0;
}
