/* Where ARKIMEX's adjoint would be wrong, rarkimex refuses, and what its message advises gives the right gradient. requires: real; ranks: 1 2 */
#include "gradients.h"

#define DAMPING 5 /* the input q_2, which is the IFunction's only parameter */

/* Central differences are good to 1e-9. The wrong gradients are off by about 1. */
#define TOLERANCE 1e-7

static const Control Split = {.rotor = PETSC_TRUE, .split = PETSC_TRUE, .q = {1, 0.1, 0.3}};

static PetscErrorCode Refused(Control control, const char options[], const char message[])
{
  Gradient  gradient;
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_type rarkimex %s", options));
  PetscCall(ControlCreate(&control, BY_ADJOINT));
  CheckError(ControlRun(&control, &gradient), message, message);
  PetscCall(VecNorm(control.mu, NORM_INFINITY, &size));
  PetscCall(Check(size == 0, "and nothing was added to the gradient"));
  PetscCall(ControlDestroy(&control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The derivative by a parameter of a part that is said to have none is 0. */
static PetscErrorCode Right(Control control, const char options[], const char what[])
{
  Gradient gradient, expected;

  PetscFunctionBeginUser;
  PetscCall(ControlSetOptions(&control, "-ts_dt 0.025 %s", options));
  PetscCall(ControlGradient(&control, BY_ADJOINT, &gradient));
  PetscCall(ControlGradient(&control, BY_DIFFERENCES, &expected));
  if (control.ibyq != JACOBIANP_GIVEN) expected.by[DAMPING] = 0;
  if (control.rhsbyq != JACOBIANP_GIVEN) expected.by[DAMPING - 1] = expected.by[DAMPING + 1] = 0;
  PetscCall(CheckBelow(GradientDistance(&gradient, &expected, 0), TOLERANCE, "%s, %s: distance from central differences", options, what));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TwiceTheSlope(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(F, 2, 0, Udot);
}

static PetscErrorCode TwiceTheShift(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, Mat J,
                                    PETSC_UNUSED Mat P, PETSC_UNUSED void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(MatZeroEntries(J));
  PetscCall(MatShift(J, 2 * shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveMass(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetIFunction(control->ts, NULL, TwiceTheSlope, NULL));
  PetscCall(TSSetIJacobian(control->ts, NULL, NULL, TwiceTheShift, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Control WithJacobians(ControlJacobianP rhsbyq, ControlJacobianP ibyq)
{
  Control control = Split;

  control.rhsbyq = rhsbyq;
  control.ibyq   = ibyq;
  return control;
}

static PetscErrorCode ARKIMEX(void)
{
  Control whole = Split, coloured = Split, massive = Split;

  PetscFunctionBeginUser;
  whole.split       = PETSC_FALSE;
  coloured.coloured = PETSC_TRUE;
  massive.prepare   = GiveMass;
  PetscCall(Refused(whole, "", "needs TSSetIJacobian()"));
  PetscCall(Refused(coloured, "", "TSSetRHSJacobian() if there is an RHS function"));
  PetscCall(Refused(Split, "-ts_arkimex_fully_implicit", "counts the RHS function twice"));
  PetscCall(Refused(massive, "-ts_arkimex_type l2", "neither a mass matrix"));
  PetscCall(Refused(WithJacobians(JACOBIANP_GIVEN, JACOBIANP_MISSING), "", "each with a matrix of its own"));
  PetscCall(Refused(WithJacobians(JACOBIANP_MISSING, JACOBIANP_GIVEN), "", "each with a matrix of its own"));
  PetscCall(Right(WithJacobians(JACOBIANP_GIVEN, JACOBIANP_ZERO), "-ts_type rarkimex", "no function for the implicit part"));
  if (ARKIMEX_HAS_IJACOBIANP) PetscCall(Right(WithJacobians(JACOBIANP_ZERO, JACOBIANP_GIVEN), "-ts_type rarkimex", "no function for the explicit part"));
  else PetscCall(Refused(Split, "", "has the wrong sign"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Control massive = WithJacobians(JACOBIANP_GIVEN, JACOBIANP_MISSING);

  massive.prepare = GiveMass;
  PetscCall(TestBegin(&argc, &argv));
  if (ARKIMEX_HAS_ADJOINT) PetscCall(ARKIMEX());
  PetscCall(Right(Split, "-ts_type rcn", "parameters in both parts"));
  PetscCall(Right(WithJacobians(JACOBIANP_GIVEN, JACOBIANP_MISSING), "-ts_type rcn", "no matrix for the implicit part"));
  PetscCall(Right(WithJacobians(JACOBIANP_MISSING, JACOBIANP_GIVEN), "-ts_type rcn", "no matrix for the explicit part"));
  PetscCall(Right(massive, "-ts_type rcn", "a mass matrix"));
  PetscCall(Right(massive, "-ts_type rtheta", "a mass matrix"));
  PetscCall(TestEnd());
  return 0;
}
