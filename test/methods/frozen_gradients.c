/* With gamma frozen, gradients converge to the equations' own at the method's order. ranks: 1 2 */
#include "gradients.h"

#define COARSE      PetscRealConstant(0.05)
#define ORDER_SLACK 0.3

static const struct {
  const char *options;
  PetscInt    order;
  PetscBool   split;
} Schemes[] = {
  {"-ts_rk_type 2a -ts_relax_sensitivity frozen", 2, PETSC_FALSE}, {"-ts_rk_type 3bs -ts_relax_sensitivity frozen", 3, PETSC_FALSE},
  {"-ts_rk_type 4 -ts_relax_sensitivity frozen", 4, PETSC_FALSE},  {"-ts_rk_type 5dp -ts_relax_sensitivity frozen", 5, PETSC_FALSE},
  {"-ts_type relax -ts_relax_base_type cn", 2, PETSC_FALSE},       {"-ts_type relax -ts_relax_base_type theta", 2, PETSC_FALSE},
  {"-ts_type rarkimex -ts_arkimex_type 2e", 2, PETSC_TRUE},        {"-ts_type rarkimex -ts_arkimex_type 3", 3, PETSC_TRUE},
  {"-ts_type rarkimex -ts_arkimex_type 4", 4, PETSC_TRUE},
};

/* PETSc's own adjoint of its own method, with an error of about 1e-13 */
static PetscErrorCode Equations(Control control, Gradient *gradient)
{
  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_type rk -ts_rk_type 4 -ts_dt 0.0005"));
  PetscCall(ControlGradient(&control, BY_ADJOINT, gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Order(Control control, size_t scheme, const char relaxation[], Differentiation how, const Gradient *exact)
{
  PetscReal error[2];

  PetscFunctionBeginUser;
  control.split = Schemes[scheme].split;
  for (int i = 0; i < 2; i++) {
    Gradient gradient;

    PetscCall(ControlSetOptions(&control, "%s %s -ts_dt %g", Schemes[scheme].options, relaxation, (double)(i ? COARSE / 2 : COARSE)));
    PetscCall(ControlGradient(&control, how, &gradient));
    error[i] = GradientDistance(&gradient, exact, 0);
  }
  PetscCall(CheckAtLeast(PetscLog2Real(error[0] / error[1]), (PetscReal)Schemes[scheme].order - ORDER_SLACK, "%s %s, by the %s, error %.1e: order",
                         Schemes[scheme].options, relaxation, how == BY_ADJOINT ? "adjoint" : "tangent", (double)error[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's ARKIMEX has no forward sensitivities, and its adjoint no cost integrals. Before 3.20 it cannot differentiate the implicit damping. */
static PetscErrorCode Problem(Control control, const char relaxation[])
{
  Gradient exact;

  PetscFunctionBeginUser;
  PetscCall(Equations(control, &exact));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Schemes); i++) {
    if (Schemes[i].split && (!ARKIMEX_HAS_IJACOBIANP || control.integral)) continue;
    PetscCall(Order(control, i, relaxation, BY_ADJOINT, &exact));
    if (!Schemes[i].split) PetscCall(Order(control, i, relaxation, BY_TANGENT, &exact));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An independent implementation gives these distances from the exact gradient of the same run, to two digits. */
static PetscErrorCode Distances(void)
{
  const char *const tableaux[]  = {"2a", "4"};
  const PetscReal   distances[] = {9.0e-4, 1.0e-6};

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    Control   control = {.single = PETSC_TRUE, .energy = PETSC_TRUE, .q = {1, 0.1, 0.3}};
    Gradient  gradient[2];
    PetscReal distance = 0, size = 0;

    for (int frozen = 0; frozen < 2; frozen++) {
      PetscCall(ControlSetOptions(&control, "-ts_rk_type %s -ts_relax_estimate stages -ts_relax_landing scale -ts_relax_sensitivity %s", tableaux[i],
                                  frozen ? "frozen" : "exact"));
      PetscCall(ControlGradient(&control, BY_ADJOINT, &gradient[frozen]));
    }
    for (PetscInt j = 0; j < gradient[0].n; j++) {
      distance = PetscHypotReal(distance, gradient[1].by[j] - gradient[0].by[j]);
      size     = PetscHypotReal(size, gradient[0].by[j]);
    }
    PetscCall(CheckNear(distance / size, distances[i], 0.05, "%s: the frozen gradient's distance from the exact one", tableaux[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(Problem((Control){.rotor = PETSC_TRUE, .q = {1, 0, 0}}, ""));
  PetscCall(Problem((Control){.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}}, ""));
  PetscCall(Problem((Control){.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}, .integral = INTEGRAL_BACKWARD}, "-ts_relax_estimate quadrature"));
  if (!PetscDefined(USE_COMPLEX)) PetscCall(Distances());
  PetscCall(TestEnd());
  return 0;
}
