/* Errors and orders of the multistep methods, against an independent implementation that starts from exact values. ranks: 1 */
#include "multistep.h"

typedef struct {
  const char *problem, *method;
  PetscReal   dt, error[2], order[2]; /* plain and relaxed; the orders are from dt and dt / 2, and 0 means that there is none */
} Row;

static const Row Table[] = {
  {"oscillator", "adams2", 0.025, {3.643e-3, 5.207e-3}, {1.72, 2.00}},     {"oscillator", "adams3", 0.025, {2.338e-3, 3.620e-6}, {3.00, 4.00}},
  {"oscillator", "adams4", 0.025, {6.204e-7, 2.711e-6}, {0, 4.00}},        {"oscillator", "ebdf3", 0.025, {4.672e-3, 7.409e-6}, {3.00, 4.00}},
  {"oscillator", "edc22", 0.025, {3.633e-3, 5.673e-6}, {3.00, 4.00}},      {"oscillator", "ssp43", 0.025, {1.870e-3, 3.912e-6}, {3.00, 4.00}},
  {"oscillator", "nystrom2as", 0.025, {2.083e-3, 2.083e-3}, {2.00, 2.00}}, {"oscillator", "nystrom3as", 0.025, {0, 1.127e-6}, {0, 4.00}},
  {"oscillator", "nystrom4as", 0.025, {0, 1.254e-6}, {0, 4.00}},           {"kepler", "ebdf3", 0.005, {1.780e-4, 2.136e-5}, {2.98, 3.00}},
  {"kepler", "ebdf4", 0.005, {1.482e-5, 1.835e-7}, {3.98, 4.03}},          {"kepler", "adams3", 0.005, {8.796e-5, 1.068e-5}, {2.97, 3.00}},
  {"kepler", "adams4", 0.005, {6.489e-6, 7.808e-8}, {3.99, 4.01}},         {"dissipated", "adams3", 0.01, {5.289e-7, 1.052e-6}, {2.99, 2.98}},
  {"dissipated", "adams4", 0.01, {2.115e-8, 4.187e-8}, {3.96, 3.96}},      {"dissipated", "ebdf3as", 0.01, {1.065e-6, 1.202e-5}, {2.99, 2.93}},
  {"dissipated", "edc22", 0.01, {8.276e-7, 3.299e-6}, {2.99, 2.99}},       {"dissipated", "edc23", 0.01, {3.272e-8, 1.303e-7}, {3.97, 3.97}},
  {"dissipated", "edc33", 0.01, {4.122e-8, 4.932e-7}, {3.97, 3.97}},       {"dissipated", "ssp32", 0.01, {1.713e-5, 1.834e-5}, {1.99, 2.04}},
  {"dissipated", "ssp32as", 0.01, {1.713e-5, 2.224e-5}, {1.99, 1.98}},     {"dissipated", "ssp43", 0.01, {4.124e-7, 8.600e-7}, {2.97, 3.00}},
  {"dissipated", "ssp43as", 0.01, {4.124e-7, 5.299e-7}, {2.97, 2.97}},
};

static PetscErrorCode CheckRow(const Row *row, int relaxed)
{
  const PetscBool gauss   = (PetscBool)(!strcmp(row->problem, "dissipated") && strncmp(row->method, "ssp", 3) != 0);
  const char     *options = !relaxed ? STEPOVER " -ts_relax_mode none" : gauss ? STEPOVER " -ts_relax_estimate quadrature" : STEPOVER;
  char            name[64];
  Outcome         outcome, finer;
  PetscInt        starts;
  PetscReal       order;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s, %s, %s", row->problem, row->method, relaxed ? "relaxed" : "plain"));
  PetscCall(SolveMultistep(row->problem, row->method, row->dt, PETSC_TRUE, options, &outcome, &starts));
  if (row->error[relaxed] > 0) PetscCall(CheckNear(outcome.error, row->error[relaxed], 0.02, "%s: error", name));
  else PetscCall(CheckAbove(outcome.error, 0.1, "%s: error", name));
  PetscCall(Check(!starts, "%s: no Runge-Kutta step", name));
  if (row->order[relaxed] == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolveMultistep(row->problem, row->method, row->dt / 2, PETSC_TRUE, options, &finer, NULL));
  PetscCall(CheckNear(PetscLog2Real(outcome.error / finer.error), row->order[relaxed], 0.02, "%s: order", name));
  PetscCall(MultistepOrder(row->problem, row->method, row->dt, PETSC_FALSE, options, &order));
  PetscCall(CheckNear(order, row->order[relaxed], 0.02, "%s: order when self-started", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Table); i++)
    for (int relaxed = 0; relaxed < 2; relaxed++) PetscCall(CheckRow(&Table[i], relaxed));
  PetscCall(TestEnd());
  return 0;
}
