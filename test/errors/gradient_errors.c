/* Gradients that are not covered are refused by name, and -ts_view says how the others are made. requires: real; ranks: 1 2 */
#include "gradients.h"
#include "rotors.h"

static const Control Forced = {.rotor = PETSC_TRUE, .q = {1, 0.1, 0.3}};

/* A refusal of forward sensitivities comes before the first step. */
static PetscErrorCode Refused(Control control, Differentiation how, const char options[], const char message[])
{
  Gradient gradient;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "%s", options));
  PetscCall(ControlCreate(&control, how));
  CheckError(ControlRun(&control, &gradient), message, message);
  if (how == BY_TANGENT) PetscCall(Check(StepsOf(control.ts) == 0, "and no step was taken"));
  PetscCall(ControlDestroy(&control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusedBothWays(PetscErrorCode (*prepare)(Control *), const char options[], const char message[])
{
  Control control = Forced;

  PetscFunctionBeginUser;
  control.prepare = prepare;
  PetscCall(Refused(control, BY_ADJOINT, options, message));
  PetscCall(Refused(control, BY_TANGENT, options, message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusedSweep(PetscErrorCode (*sweep)(Control *), const char message[])
{
  Control control = Forced;

  control.sweep = sweep;
  return Refused(control, BY_ADJOINT, "", message);
}

/* Every method either has an adjoint or names itself in the refusal. */
static PetscErrorCode Type(const Method *method)
{
  const PetscBool imex   = (PetscBool)(!strcmp(method->type, TSRARKIMEX));
  Rotors          rotors = {0};
  Vec             lambda;
  char            message[128];

  PetscFunctionBeginUser;
  if (!strcmp(method->type, TSRRK) || strstr(method->name, "relax cn") || strstr(method->name, "relax theta") || (imex && ARKIMEX_HAS_ADJOINT))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 0.5 -ts_save_trajectory -ts_trajectory_type memory -ts_trajectory_solution_only"));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(VecDuplicate(rotors.U, &lambda));
  PetscCall(TSSetCostGradients(rotors.ts, 1, &lambda, NULL));
  PetscCall(PetscSNPrintf(message, sizeof(message), "Adjoint sensitivities of the type %s", method->type));
  CheckError(TSAdjointSolve(rotors.ts), message, method->name);
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(VecDestroy(&lambda));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddInvariant(Control *control)
{
  return TSRelaxAddInvariantOfType(control->ts, TSRELAXENTROPYEXP);
}

static PetscErrorCode Localize(Control *control)
{
  return TSRelaxSetLocalEntropy(control->ts, 2, NULL, NULL);
}

static PetscErrorCode HalfSquare(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, PETSC_UNUSED void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(VecNorm(U, NORM_2, eta));
  *eta *= *eta / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DropGradient(Control *control)
{
  control->q[1] = control->q[2] = 0;
  return TSRelaxSetEntropy(control->ts, HalfSquare, NULL, NULL);
}

static PetscErrorCode Shrink(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, Vec Y[])
{
  return stage ? VecScale(Y[stage], 0.999) : PETSC_SUCCESS;
}

static PetscErrorCode Limit(Control *control)
{
  return TSSetPostStage(control->ts, Shrink);
}

static PetscErrorCode GiveMatrixAlone(Control *control)
{
  Mat J;

  PetscFunctionBeginUser;
  PetscCall(TSGetRHSJacobian(control->ts, &J, NULL, NULL, NULL));
  PetscCall(TSSetRHSJacobian(control->ts, J, J, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a function, PETSc crashes or takes a Jacobian by the state for zero. For one by the parameters, zero is what that means. */
static PetscErrorCode MissingJacobians(Differentiation how)
{
  Control  bare = Forced, matrix, integral = Forced, zero = Forced;
  Gradient expected, gradient;

  PetscFunctionBeginUser;
  bare.bare         = PETSC_TRUE;
  matrix            = bare;
  matrix.prepare    = GiveMatrixAlone;
  integral.integral = INTEGRAL_FORWARD;
  integral.opaque   = PETSC_TRUE;
  PetscCall(Refused(bare, how, "", "need the Jacobian of the right-hand side"));
  PetscCall(Refused(matrix, how, "", "need the Jacobian of the right-hand side"));
  PetscCall(Refused(integral, how, "", "needs that of its integrand"));
  PetscCall(ControlSetOptions(&zero, "-ts_rk_type 4"));
  PetscCall(ControlGradient(&zero, how, &expected));
  zero.rhsbyq = JACOBIANP_ZERO;
  PetscCall(ControlGradient(&zero, how, &gradient));
  for (PetscInt i = expected.n - 3; i < expected.n; i++) expected.by[i] = 0;
  PetscCall(CheckBelow(GradientDistance(&gradient, &expected, 0), ROUNDING(1e-14), "a matrix without a function gives no gradient by the parameters"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SecondOrder(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetCostHessianProducts(control->ts, 1, &control->U, NULL, control->U));
  PetscCall(TSAdjointSolve(control->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AnotherEntropy(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSRelaxSetEntropyType(control->ts, TSRELAXENTROPYEXP));
  PetscCall(TSAdjointSolve(control->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TwoModes(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetMaxTime(control->ts, 1));
  PetscCall(TSSolve(control->ts, NULL));
  PetscCall(TSRelaxSetMode(control->ts, TS_RELAX_MODE_NONE));
  PetscCall(TSSetMaxTime(control->ts, 2));
  PetscCall(TSSolve(control->ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepUnderNone(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSRelaxSetMode(control->ts, TS_RELAX_MODE_NONE));
  PetscCall(TSAdjointSolve(control->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The gradient is that of the steps that were taken. */
static PetscErrorCode LateMode(void)
{
  Control  control = Forced;
  Gradient expected, gradient;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_relax_estimate stages"));
  PetscCall(ControlGradient(&control, BY_ADJOINT, &expected));
  control.sweep = SweepUnderNone;
  PetscCall(ControlGradient(&control, BY_ADJOINT, &gradient));
  PetscCall(Check(GradientDistance(&gradient, &expected, 0) == 0, "the mode none, set after the run, does not bring in the base's adjoint"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoScratch(void)
{
  const char *const own = getenv("TMPDIR");
  char              kept[PETSC_MAX_PATH_LEN], missing[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(kept, own ? own : "/tmp", sizeof(kept)));
  PetscCall(PetscSNPrintf(missing, sizeof(missing), "%s/no-such-directory", kept));
  if (PetscGlobalRank == 0) PetscCheck(!setenv("TMPDIR", missing, 1), PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot set TMPDIR");
  PetscCall(Refused(Forced, BY_ADJOINT, "-ts_rk_type 3bs -ts_trajectory_solution_only", "Set TMPDIR"));
  PetscCheck(!setenv("TMPDIR", kept, 1), PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot set TMPDIR");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveDerivatives(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSRelaxSetEntropyHessianProduct(control->ts, ControlEnergyHessian, control));
  PetscCall(TSRelaxSetRHSTimeDerivative(control->ts, ControlTimeDerivative, control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Viewed(Control control, const char options[], const char expected[])
{
  char text[8192];

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "%s", options));
  PetscCall(ControlCreate(&control, BY_ADJOINT));
  PetscCall(ViewText(control.ts, text, sizeof(text)));
  PetscCall(ControlDestroy(&control));
  PetscCall(Check(strstr(text, expected) != NULL, "the view says: %s", expected));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Views(void)
{
  const Control bare = {.energy = PETSC_TRUE}, given = {.energy = PETSC_TRUE, .prepare = GiveDerivatives};

  PetscFunctionBeginUser;
  PetscCall(Viewed(bare, "", "sensitivities: exact"));
  PetscCall(Viewed(bare, "-ts_type relax", "sensitivities: frozen"));
  PetscCall(Viewed(bare, "", "Hessian: by differences of the gradient"));
  PetscCall(Viewed(bare, "", "right-hand side: by differences"));
  PetscCall(Viewed(bare, "-ts_relax_autonomous", "right-hand side: none, declared autonomous"));
  PetscCall(Viewed(given, "", "Hessian: the user's"));
  PetscCall(Viewed(given, "", "right-hand side: the user's"));
  PetscCall(Viewed(given, "", "by the parameters: the user's"));
  PetscCall(Viewed(given, "-ts_relax_entropy_type exp", "Hessian: built in"));
  PetscCall(Viewed(given, "-ts_relax_entropy_type exp", "by the parameters: zero"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Control limited = Forced, mixed = Forced;

  limited.prepare = Limit;
  mixed.solve     = TwoModes;
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) PetscCall(Type(method));
  PetscCall(RefusedBothWays(NULL, "-ts_type rlmm -ts_trajectory_solution_only", "sensitivities of the type rlmm are not supported"));
  PetscCall(RefusedBothWays(NULL, "-ts_type relax -ts_relax_sensitivity exact", "Exact sensitivities are supported for rrk alone"));
  PetscCall(RefusedBothWays(NULL, "-ts_relax_mode projection", "Sensitivities of projected steps"));
  PetscCall(RefusedBothWays(NULL, "-ts_relax_estimate quadrature", "under the quadrature estimate"));
  PetscCall(RefusedBothWays(AddInvariant, "-ts_rk_type 4", "held to several invariants"));
  PetscCall(RefusedBothWays(Localize, "-ts_rk_type 4", "held to local"));
  PetscCall(RefusedBothWays(DropGradient, "", "need the entropy's gradient"));
  PetscCall(Refused(Forced, BY_TANGENT, "-ts_type rarkimex", "Forward sensitivities of the type rarkimex"));
  PetscCall(Refused(limited, BY_ADJOINT, "", "where a callback changes the stages"));
  PetscCall(Refused(mixed, BY_ADJOINT, "-ts_trajectory_type basic", "one type and mode for the whole run"));
  PetscCall(RefusedSweep(SecondOrder, "Second-order adjoints"));
  PetscCall(RefusedSweep(AnotherEntropy, "were set anew after the step"));
  PetscCall(MissingJacobians(BY_ADJOINT));
  PetscCall(MissingJacobians(BY_TANGENT));
  PetscCall(LateMode());
  PetscCall(NoScratch());
  PetscCall(Views());
  PetscCall(TestEnd());
  return 0;
}
