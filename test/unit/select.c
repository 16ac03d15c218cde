/* The choice of a corrector, as a table. Each row changes a few facts of one step: a lightly damped wave that is a little off its estimate. */
#include "check.h"
#include "correct/select.h"

/* Later members override earlier ones. */
#pragma GCC diagnostic ignored "-Woverride-init"
#if defined(__clang__)
  #pragma clang diagnostic ignored "-Winitializer-overrides"
#endif

#define RATES(low, high) .rates = {(high) > 0 ? (high) : 0, (low) < 0 ? -(low) : 0, low, high, 0}
#define WAVE \
  .estimate = TS_RELAX_ESTIMATE_STAGES, .automatic = PETSC_TRUE, .inequality = PETSC_BOOL3_UNKNOWN, .quadratic = PETSC_TRUE, .h = 1, .old = 50, .e = -0.1, \
  .change = -0.0999, .curvature = 0.5, RATES(-0.101, -0.099), .latest = 1, .trend = -1, .roundoff = {.value = 1e-14, .typical = 1e-15, .bound = 1e-14}, \
  .ratenoise = 1e-10
#define CONSERVED RATES(-1e-13, 1e-13), .e = 0, .change = 1e-4
#define FORCED    RATES(0.099, 0.101), .e = 0.1, .change = 0.1001
#define DECAY     RATES(-11, -9), .e = -10, .change = -9.999
#define TOO_MUCH  .change = -0.1001

static const struct {
  const char   *step;
  Facts         facts;
  CorrectorKind corrector;
  PetscBool     maykeep; /* if it has no root */
} Rows[] = {
  {"a damped wave", {WAVE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"at a stop", {WAVE, .fixedtime = PETSC_TRUE}, CORRECTOR_BLEND, PETSC_TRUE},
  {"at a stop, landing by scale", {WAVE, .fixedtime = PETSC_TRUE, .landing = TS_RELAX_LANDING_SCALE}, CORRECTOR_IDT, PETSC_TRUE},
  {"in the mode idt", {WAVE, .mode = TS_RELAX_MODE_IDT}, CORRECTOR_IDT, PETSC_TRUE},
  {"forced, in the mode projection", {WAVE, FORCED, .mode = TS_RELAX_MODE_PROJECTION}, CORRECTOR_PROJECT, PETSC_TRUE},
  {"conserved", {WAVE, CONSERVED}, CORRECTOR_SCALE, PETSC_FALSE},
  {"conserved, after production", {WAVE, CONSERVED, .produced = PETSC_TRUE, .decayed = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_FALSE},
  {"conserved, with a limited stage", {WAVE, CONSERVED, .limited = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"conserved to the solver's tolerance", {WAVE, CONSERVED, .solvernoise = 1e-3}, CORRECTOR_SCALE, PETSC_TRUE},
  {"conserved, and told to keep", {WAVE, CONSERVED, .onfailure = TS_RELAX_ON_FAILURE_KEEP}, CORRECTOR_SCALE, PETSC_TRUE},
  {"conserved, and a slight miss in the last try", {WAVE, CONSERVED, .change = 1e-6, .last = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"the same, with a miss that is not slight", {WAVE, CONSERVED, .last = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_FALSE},
  {"the same, under the quadrature", {WAVE, CONSERVED, .last = PETSC_TRUE, .estimate = TS_RELAX_ESTIMATE_QUADRATURE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"a slight miss of a law that may be wrong",
   {WAVE, CONSERVED, .change = 1e-6, .last = PETSC_TRUE, .estimate = TS_RELAX_ESTIMATE_CONSERVE},
   CORRECTOR_SCALE,
   PETSC_FALSE},
  {"forced", {WAVE, FORCED}, CORRECTOR_NONE, PETSC_TRUE},
  {"forced, under a named estimate", {WAVE, FORCED, .automatic = PETSC_FALSE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"forced, and told to retry", {WAVE, FORCED, .onfailure = TS_RELAX_ON_FAILURE_RETRY}, CORRECTOR_SCALE, PETSC_FALSE},
  {"forced, by a method that needs every gamma", {WAVE, FORCED, .scalesall = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"forced, and outside what its rates allow", {WAVE, FORCED, .change = 0.2}, CORRECTOR_SCALE, PETSC_TRUE},
  {"the same, with rates from inside the step", {WAVE, FORCED, .change = 0.2, .earliest = 0.2, .latest = 0.8}, CORRECTOR_NONE, PETSC_TRUE},
  {"damped, after production", {WAVE, .produced = PETSC_TRUE}, CORRECTOR_NONE, PETSC_TRUE},
  {"damped, after production, and rising", {WAVE, .produced = PETSC_TRUE, .change = 0.01}, CORRECTOR_SCALE, PETSC_FALSE},
  {"a decay", {WAVE, DECAY}, CORRECTOR_NONE, PETSC_TRUE},
  {"a decay that rises", {WAVE, DECAY, .change = 1}, CORRECTOR_SCALE, PETSC_FALSE},
  {"a decay of another entropy", {WAVE, DECAY, .quadratic = PETSC_FALSE}, CORRECTOR_NONE, PETSC_TRUE},
  {"a wave after a decay", {WAVE, .decayed = PETSC_TRUE}, CORRECTOR_NONE, PETSC_TRUE},
  {"a strong damping that sets in", {WAVE, RATES(-0.3, 0)}, CORRECTOR_NONE, PETSC_TRUE},
  {"an entropy that is linear along the step", {WAVE, .quadratic = PETSC_FALSE, .curvature = 1e-4}, CORRECTOR_NONE, PETSC_TRUE},
  {"dissipating too much", {WAVE, TOO_MUCH}, CORRECTOR_SCALE, PETSC_TRUE},
  {"too much, as an inequality", {WAVE, TOO_MUCH, .inequality = PETSC_BOOL3_TRUE}, CORRECTOR_NONE, PETSC_TRUE},
  {"too little, as an inequality", {WAVE, .inequality = PETSC_BOOL3_TRUE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"too much, by an SSP method", {WAVE, TOO_MUCH, .ssp = PETSC_TRUE}, CORRECTOR_NONE, PETSC_TRUE},
  {"the same, with the inequality off", {WAVE, TOO_MUCH, .ssp = PETSC_TRUE, .inequality = PETSC_BOOL3_FALSE}, CORRECTOR_SCALE, PETSC_TRUE},
  {"a loss of a conserved entropy, by an SSP method", {WAVE, CONSERVED, .change = -1e-4, .ssp = PETSC_TRUE}, CORRECTOR_SCALE, PETSC_FALSE},
};

int main(int argc, char **argv)
{
  const Facts wave = {WAVE}, conserved = {WAVE, CONSERVED}, ssp = {WAVE, .ssp = PETSC_TRUE}, noisy = {WAVE, CONSERVED, .solvernoise = 1e-3};
  const Facts negative = {WAVE, .e = 1e-3, .change = 0.02};
  const Root  far = {.found = PETSC_TRUE, .gamma = 1.2, .derivative = 0.5}, off = {.found = PETSC_TRUE, .gamma = 0.98, .derivative = 0.5},
             close = {.found = PETSC_TRUE, .gamma = 0.995, .derivative = 0.5};

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Rows); i++)
    PetscCall(Check(THAT(SelectCorrector(&Rows[i].facts) == Rows[i].corrector) && THAT(SelectMayKeep(&Rows[i].facts) == Rows[i].maykeep), "%s", Rows[i].step));
  PetscCall(Check(SelectAfterBlend(&wave, PETSC_TRUE, 0.1) == CORRECTOR_BLEND, "a blend stands"));
  PetscCall(Check(SelectAfterBlend(&ssp, PETSC_TRUE, 0.1) == CORRECTOR_NONE, "but no large one of an SSP step"));
  PetscCall(Check(SelectAfterBlend(&wave, PETSC_FALSE, 0) == CORRECTOR_NONE, "without a blend, a step that dissipates is kept"));
  PetscCall(Check(SelectAfterBlend(&conserved, PETSC_FALSE, 0) == CORRECTOR_IDT, "and one that should conserve is scaled"));
  PetscCall(Check(THAT(SelectDistrustsRoot(&noisy, &far)) && THAT(!SelectDistrustsRoot(&conserved, &far)), "a far root of the solver's noise is not taken"));
  PetscCall(Check(THAT(SelectDistrustsRoot(&wave, &far)) && THAT(SelectDistrustsRoot(&wave, &off)) && THAT(!SelectDistrustsRoot(&wave, &close)) &&
                    THAT(!SelectDistrustsRoot(&noisy, &off)),
                  "nor one above 1%% that no law asks for"));
  PetscCall(Check(THAT(!SelectDistrustsRoot(&ssp, &off)) && THAT(SelectDistrustsRoot(&ssp, &far)), "the inequality asks for one up to 10%%"));
  PetscCall(Check(THAT(SelectHasWrongSign(&negative)) && THAT(!SelectHasWrongSign(&wave)) && THAT(SelectGuardedEstimate(&negative) == 0),
                  "an estimate above 0 from rates below it is replaced"));
  return TestEnd();
}
