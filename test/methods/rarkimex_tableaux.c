/* Every ARKIMEX tableau keeps its order and the entropy, however the equation is split. ranks: 1 */
#include "solve.h"

/* PETSc's bpr3 has 3/5 for 3/4 in its explicit part, and is first order without relaxation too. */
static const struct {
  const char *name;
  PetscReal   order, dt;
} Tableaux[] = {{"ars122", 2, 0.02}, {"a2", 2, 0.02},     {"l2", 2, 0.02},   {"2c", 2, 0.02}, {"2d", 2, 0.02}, {"2e", 2, 0.02}, {"prssp2", 2, 0.02},
                {"3", 3, 0.02},      {"ars443", 3, 0.02}, {"bpr3", 1, 0.02}, {"4", 4, 0.04},  {"5", 5, 0.05},  {"own", 2, 0.02}};

static const struct {
  const char *name, *options;
  Split       split;
  PetscBool   conserved;
} Forms[] = {
  {"halves", "", {.problem = "conserved", .implicit = 0.5}, PETSC_TRUE},
  {"parts that trade entropy", "", {.problem = "conserved", .implicit = 0.5, .trade = 1}, PETSC_TRUE},
  {"fully implicit", "-ts_arkimex_fully_implicit", {.problem = "conserved", .implicit = 0.5}, PETSC_TRUE},
  {"quadrature", "-ts_relax_estimate quadrature", {.problem = "conserved", .implicit = 0.5}, PETSC_TRUE},
  {"separate weights", "-ts_relax_estimate stages", {.problem = "dissipated", .implicit = 0.5, .trade = 1}, PETSC_FALSE},
};

int main(int argc, char **argv)
{
  /* The trapezoidal rule with the explicit midpoint rule; and backward Euler that claims to be second order */
  const PetscReal At[] = {0, 0, 0, 0, 0.5, 0, 0.5, 0, 0.5}, bt[] = {0.5, 0, 0.5}, A[] = {0, 0, 0, 0.5, 0, 0, 0, 1, 0}, b[] = {0, 1, 0}, one = 1, zero = 0;
  const char     *refused[] = {"1bee", "boast"};
  Outcome         outcome   = {0};
  PetscReal       order     = 0;
  char            options[256];
  TS              ts;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TSARKIMEXRegister("own", 2, 3, At, bt, NULL, A, b, NULL, NULL, NULL, 0, NULL, NULL));
  PetscCall(TSARKIMEXRegister("boast", 2, 1, &one, &one, NULL, &zero, &one, NULL, NULL, NULL, 0, NULL, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Tableaux); i++) {
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Forms); k++) {
      Split split = Forms[k].split;

      PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_type rarkimex -ts_arkimex_type %s -ts_max_time 1 -ts_exact_final_time stepover %s",
                              Tableaux[i].name, Forms[k].options));
      PetscCall(SplitOrder(&split, options, Tableaux[i].dt, &order, &outcome));
      PetscCall(Check(order > Tableaux[i].order - 0.25, "%s, %s: order %.2f", Tableaux[i].name, Forms[k].name, (double)order));
      if (Forms[k].conserved) PetscCall(CheckBelow(outcome.drift, ROUNDING(1e-13), "%s, %s: drift", Tableaux[i].name, Forms[k].name));
    }
    PetscCall(SetOptions("-ts_type rarkimex -ts_arkimex_type %s", Tableaux[i].name));
    PetscCall(SolveODE("conserved", &outcome));
    PetscCall(CheckBelow(outcome.drift, ROUNDING(1e-13), "%s, an RHS alone, the default solver: drift", Tableaux[i].name));
  }
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions("-ts_type rarkimex -ts_arkimex_type %s", refused[i]));
    PetscCall(CreateODE("conserved", &ts));
    CheckError(TSSolve(ts, NULL), "is first order", refused[i]);
    PetscCall(Check(TimeOf(ts) == 0, "%s has not moved", refused[i]));
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(TestEnd());
  return 0;
}
