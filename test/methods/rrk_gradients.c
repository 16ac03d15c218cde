/* The gradient of rrk is that of its discrete solution. requires: real; ranks: 1 2 */
#include "gradients.h"

#define OF_DIFFERENCES 1e-7
#define OF_TANGENT     1e-11
#define EVENT_TIME     PetscRealConstant(0.93)

/* From an independent implementation, which agrees with complex-step derivatives to 3e-14: tableau 4, 19 steps of 0.11, landing by scaling. */
static const struct {
  PetscBool   energy;
  const char *estimate, *mode;
  Gradient    gradient;
} References[] = {
  {PETSC_FALSE, "stages", "relaxation", {5, 1.0613910286, {1.0498529528, 1.3755884852, -0.4168884088, -0.7089176702, 0.9895405034}}},
  {PETSC_FALSE, "stages", "idt", {5, 1.0613853995, {1.0498458792, 1.3755961954, -0.4168940026, -0.7088899061, 0.9895225393}}},
  {PETSC_TRUE, "stages", "relaxation", {5, 1.0613901712, {1.0498524885, 1.3755875509, -0.4168880149, -0.7089148341, 0.9895348986}}},
  {PETSC_TRUE, "conserve", "relaxation", {5, 0.8336885813, {0.9660080167, 1.4567728736, -0.5643770314, -1.0802613979, 0.8821008715}}},
  {PETSC_TRUE, "conserve", "idt", {5, 0.8336884633, {0.9660080832, 1.4567711507, -0.5643715803, -10.5161273055, 12.1775872782}}},
};

static PetscErrorCode GiveDerivatives(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSRelaxSetEntropyHessianProduct(control->ts, ControlEnergyHessian, control));
  PetscCall(TSRelaxSetRHSTimeDerivative(control->ts, ControlTimeDerivative, control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reference(size_t row, PetscBool given)
{
  const Gradient *expected = &References[row].gradient;
  const PetscReal driven   = strcmp(References[row].estimate, "conserve") ? 1 : 0;
  Control control = {.single = PETSC_TRUE, .energy = References[row].energy, .q = {1, driven * 0.1, driven * 0.3}, .prepare = given ? GiveDerivatives : NULL};

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_rk_type 4 -ts_dt 0.11 -ts_relax_landing scale -ts_relax_estimate %s -ts_relax_mode %s", References[row].estimate,
                              References[row].mode));
  for (Differentiation how = BY_ADJOINT; how <= BY_TANGENT; how++) {
    Gradient  gradient;
    PetscReal error;

    PetscCall(ControlGradient(&control, how, &gradient));
    error = PetscAbsReal(gradient.cost - expected->cost);
    for (PetscInt i = 0; i < gradient.n; i++) error += PetscAbsReal(gradient.by[i] - expected->by[i]);
    PetscCall(CheckBelow(error, 1e-8, "reference: %s, %s, %s, by the %s, derivatives %s", control.energy ? "energy" : "quadratic", References[row].estimate,
                         References[row].mode, how == BY_ADJOINT ? "adjoint" : "tangent", given ? "given" : "differenced"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The default rule for a step depends on whether the entropy is conserved, dissipated or produced. So the solution need have no derivative by a damping
   or a forcing that is 0. */
static PetscErrorCode Compare(const Control *control, const char name[])
{
  const PetscInt skipped = strstr(control->options, "-ts_relax_estimate") || control->q[2] != 0 ? 0 : control->q[1] == 0 ? 2 : 1;
  Gradient       adjoint, tangent, differences;

  PetscFunctionBeginUser;
  PetscCall(ControlGradient(control, BY_ADJOINT, &adjoint));
  PetscCall(ControlGradient(control, BY_TANGENT, &tangent));
  PetscCall(ControlGradient(control, BY_DIFFERENCES, &differences));
  PetscCall(CheckBelow(PetscMax(GradientDistance(&adjoint, &differences, skipped), PetscAbsReal(adjoint.cost - differences.cost)), OF_DIFFERENCES,
                       "%s, %s: adjoint against differences", name, control->options));
  PetscCall(CheckBelow(GradientDistance(&adjoint, &tangent, 0), OF_TANGENT, "%s, %s: adjoint against tangent", name, control->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tableau(const char tableau[], const char options[], ControlIntegral integral)
{
  const char *const names[] = {"conservative", "damped", "forced"};
  const PetscReal   q[][3]  = {{1, 0, 0}, {1, 0.1, 0}, {1, 0.1, 0.3}};

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    Control control = {.rotor = PETSC_TRUE, .q = {q[i][0], q[i][1], q[i][2]}, .integral = integral};

    PetscCall(ControlSetOptions(&control, "-ts_rk_type %s -ts_dt 0.11%s", tableau, options));
    PetscCall(Compare(&control, names[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Weighted(Control *control)
{
  const PetscReal weights[] = {2, 0.5};

  return TSRelaxSetEntropyComponentWeights(control->ts, 2, weights);
}

static PetscErrorCode Span(Control *control)
{
  PetscReal times[] = {0, 0.68, 1.3, 2};

  return TSSetTimeSpan(control->ts, PETSC_STATIC_ARRAY_LENGTH(times), times);
}

static PetscErrorCode Clock(PETSC_UNUSED TS ts, PetscReal t, PETSC_UNUSED Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  value[0] = t - EVENT_TIME;
  return PETSC_SUCCESS;
}

/* The size that the handler gives the next step counts as a constant, and is none. */
static PetscErrorCode AfterEvent(TS ts)
{
  PetscReal t;

  PetscFunctionBeginUser;
  PetscCall(TSGetTime(ts, &t));
  if (t > EVENT_TIME - PETSC_SMALL && t < 1.5) PetscCall(TSSetTimeStep(ts, PetscRealConstant(0.1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The handler rolls a step back, and lands on the event. */
static PetscErrorCode Event(Control *control)
{
  PetscInt  direction = 0;
  PetscBool terminate = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(TSSetEventHandler(control->ts, 1, &direction, &terminate, Clock, NULL, NULL));
  PetscCall(TSSetPostStep(control->ts, AfterEvent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Variant(const char name[], PetscErrorCode (*prepare)(Control *), const char options[])
{
  Control control = {.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}, .integral = INTEGRAL_FORWARD, .prepare = prepare};

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_relax_estimate stages %s", options));
  PetscCall(Compare(&control, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Near the edge of stability, the negative weight gives estimates of the wrong sign. Some of those steps are scaled to the guard's estimate. */
static PetscErrorCode Guarded(void)
{
  Control  control = {.rotor = PETSC_TRUE, .q = {19, 24, 0}};
  Gradient gradient;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_rk_type 5dp -ts_dt 0.11 -ts_max_time 0.5"));
  PetscCall(Compare(&control, "guarded"));
  PetscCall(ControlCreate(&control, BY_ADJOINT));
  PetscCall(ControlRun(&control, &gradient));
  PetscCall(
    Check(CounterOf(control.ts, TS_RELAX_COUNTER_GUARDED) > CounterOf(control.ts, TS_RELAX_COUNTER_KEPT), "more of its estimates are guarded than steps kept"));
  PetscCall(ControlDestroy(&control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's coloured differences take the place of the Jacobian, and limit the accuracy. */
static PetscErrorCode Coloured(void)
{
  Control   control = {.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}};
  Gradient  given, coloured;
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_relax_estimate stages"));
  PetscCall(ControlGradient(&control, BY_ADJOINT, &given));
  control.coloured = PETSC_TRUE;
  PetscCall(ControlGradient(&control, BY_ADJOINT, &coloured));
  distance = GradientDistance(&coloured, &given, 0);
  PetscCall(Check(distance > 0 && distance < 1e-6, "a Jacobian by colouring serves too: %.1e", (double)distance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const tableaux[] = {"2a", "3bs", "4", "5dp"};

  PetscCall(TestBegin(&argc, &argv));
  for (size_t row = 0; row < PETSC_STATIC_ARRAY_LENGTH(References); row++) {
    PetscCall(Reference(row, PETSC_FALSE));
    PetscCall(Reference(row, PETSC_TRUE));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tableaux); i++) PetscCall(Tableau(tableaux[i], "", INTEGRAL_NONE));
  PetscCall(Tableau("3bs", " -ts_relax_estimate stages", INTEGRAL_BACKWARD));
  PetscCall(Variant("two half steps", NULL, "-ts_rk_type 2a -ts_dt 0.1985 -ts_max_time 1 -ts_relax_landing scale"));
  PetscCall(Variant("scaled landing", NULL, "-ts_rk_type 3bs -ts_relax_landing scale"));
  PetscCall(Variant("fixed times", NULL, "-ts_rk_type 3bs -ts_relax_mode idt"));
  PetscCall(Variant("no landing", NULL, "-ts_rk_type 3bs -ts_dt 0.11 -ts_exact_final_time stepover"));
  PetscCall(Variant("many stages", NULL, "-ts_rk_type 8vr -ts_dt 0.45"));
  PetscCall(Variant("a weight of 0", NULL, "-ts_rk_type 5f -ts_dt 0.22"));
  PetscCall(Variant("built-in entropy", NULL, "-ts_rk_type 3bs -ts_relax_entropy_type exp"));
  PetscCall(Variant("weights", Weighted, "-ts_rk_type 3bs"));
  PetscCall(Variant("time span", Span, "-ts_rk_type 3bs"));
  PetscCall(Variant("time span", Span, "-ts_rk_type 3bs -ts_relax_landing scale"));
  PetscCall(Variant("event", Event, "-ts_rk_type 3bs"));
  PetscCall(Variant("retries", NULL, "-ts_rk_type 2a -ts_dt 0.21 -ts_relax_gamma_bounds 0.98,1.02 -ts_relax_on_failure retry"));
  PetscCall(Variant("kept steps", NULL, "-ts_rk_type 3bs -ts_dt 0.21 -ts_relax_gamma_bounds 0.995,1.005 -ts_relax_on_failure keep"));
  PetscCall(Guarded());
  PetscCall(Coloured());
  PetscCall(TestEnd());
  return 0;
}
