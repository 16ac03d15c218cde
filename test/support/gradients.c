#include "gradients.h"

#define DIFFERENCE PetscRealConstant(1e-5) /* Its square, and rounding over it, are both below 1e-9. */

static const PetscReal Start[2 * CONTROL_MAX_POINTS] = {1, 0.5, -0.4, 0.8};

static PetscInt States(const Control *control)
{
  return control->single ? 2 : 2 * CONTROL_MAX_POINTS;
}

/* A function of one point, and its derivatives by (x, y), by q and by t */
typedef struct {
  PetscReal f[2], u[2][2], q[2][3], t[2];
} Terms;

typedef Terms TermsFn(const Control *, PetscReal t, PetscReal x, PetscReal y);

static Terms Damping(const Control *control, PETSC_UNUSED PetscReal t, PetscReal x, PetscReal y)
{
  const PetscReal q = control->q[1], both = control->rotor ? 1 : 0;

  return (Terms){.f = {both * q * x, q * y}, .u = {{both * q, 0}, {0, q}}, .q = {{0, both * x, 0}, {0, y, 0}}};
}

static Terms Motion(const Control *control, PetscReal t, PetscReal x, PetscReal y)
{
  const PetscReal *q = control->q, w = q[0] + x * x / 2;
  const Terms      damping = Damping(control, t, x, y);
  Terms            terms;

  if (control->rotor) terms = (Terms){.f = {-w * y, w * x}, .u = {{-x * y, -w}, {w + x * x, 0}}, .q = {{-y}, {x}}};
  else terms = (Terms){.f = {y, -q[0] * PetscSinReal(x)}, .u = {{0, 1}, {-q[0] * PetscCosReal(x), 0}}, .q = {{0}, {-PetscSinReal(x)}}};
  terms.f[1] += q[2] * PetscCosReal(2 * t);
  terms.q[1][2] = PetscCosReal(2 * t);
  terms.t[1]    = -2 * q[2] * PetscSinReal(2 * t);
  for (int i = 0; i < 2 && !control->split; i++) {
    terms.f[i] -= damping.f[i];
    terms.u[i][i] -= damping.u[i][i];
    terms.q[i][1] -= damping.q[i][1];
  }
  return terms;
}

/* These have one value, in f[0]. */
static Terms Integrand(const Control *control, PetscReal t, PetscReal x, PetscReal y)
{
  return (Terms){.f = {x * x * (1 + PetscSinReal(t)) + control->q[1] * y}, .u = {{2 * x * (1 + PetscSinReal(t)), control->q[1]}}, .q = {{0, y, 0}}};
}

static Terms Final(PETSC_UNUSED const Control *control, PETSC_UNUSED PetscReal t, PetscReal x, PetscReal y)
{
  return (Terms){.f = {x + y * y / 2}, .u = {{1, y}}};
}

static Terms Energy(const Control *control, PETSC_UNUSED PetscReal t, PetscReal x, PetscReal y)
{
  return (Terms){.f = {y * y / 2 - control->q[0] * PetscCosReal(x)}, .u = {{control->q[0] * PetscSinReal(x), y}}, .q = {{-PetscCosReal(x)}}};
}

/* The terms at this rank's points, whose entries are those from start to end */
typedef struct {
  PetscInt start, end;
  Terms    at[CONTROL_MAX_POINTS];
} Local;

static PetscErrorCode Evaluate(const Control *control, TermsFn *function, PetscReal t, Vec U, Local *local)
{
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(PetscMemzero(local, sizeof(*local)));
  PetscCall(VecGetOwnershipRange(U, &local->start, &local->end));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = local->start; i < local->end; i += 2)
    local->at[i / 2] = function(control, t, PetscRealPart(u[i - local->start]), PetscRealPart(u[i + 1 - local->start]));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Vec X, Mat A)
{
  PetscFunctionBeginUser;
  PetscCall(X ? VecAssemblyBegin(X) : MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(X ? VecAssemblyEnd(X) : MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Values(const Control *control, TermsFn *function, PetscReal t, Vec U, PetscBool bytime, Vec F)
{
  Local local;

  PetscFunctionBeginUser;
  PetscCall(Evaluate(control, function, t, U, &local));
  for (PetscInt i = local.start; i < local.end; i++) PetscCall(VecSetValue(F, i, bytime ? local.at[i / 2].t[i % 2] : local.at[i / 2].f[i % 2], INSERT_VALUES));
  PetscCall(Assemble(F, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ByState(const Control *control, TermsFn *function, PetscReal t, Vec U, PetscReal shift, Mat J)
{
  Local local;

  PetscFunctionBeginUser;
  PetscCall(Evaluate(control, function, t, U, &local));
  for (PetscInt i = local.start; i < local.end; i++)
    for (PetscInt j = 0; j < 2; j++) PetscCall(MatSetValue(J, i, i - i % 2 + j, local.at[i / 2].u[i % 2][j] + (j == i % 2 ? shift : 0), INSERT_VALUES));
  PetscCall(Assemble(NULL, J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ByParameters(const Control *control, TermsFn *function, PetscReal t, Vec U, Mat J)
{
  Local local;

  PetscFunctionBeginUser;
  PetscCall(Evaluate(control, function, t, U, &local));
  for (PetscInt i = local.start; i < local.end; i++)
    for (PetscInt j = 0; j < 3; j++) PetscCall(MatSetValue(J, i, States(control) + j, local.at[i / 2].q[i % 2][j], INSERT_VALUES));
  PetscCall(Assemble(NULL, J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum over all points of a function with one value: that value, and the derivatives by the inputs */
static PetscErrorCode Total(const Control *control, TermsFn *function, PetscReal t, Vec U, Gradient *total)
{
  Local local;

  PetscFunctionBeginUser;
  *total = (Gradient){.n = States(control) + 3};
  PetscCall(Evaluate(control, function, t, U, &local));
  for (PetscInt p = local.start / 2; p < local.end / 2; p++) {
    total->cost += local.at[p].f[0];
    for (PetscInt j = 0; j < 2; j++) total->by[2 * p + j] = local.at[p].u[0][j];
    for (PetscInt j = 0; j < 3; j++) total->by[States(control) + j] += local.at[p].q[0][j];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total->cost, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, total->by, CONTROL_MAX_INPUTS, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts x[i] in each row i of a vector, or of a matrix with one column. The rows before first get 0. */
static PetscErrorCode Fill(const PetscReal x[], PetscInt first, Vec X, Mat A)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(X ? VecGetOwnershipRange(X, &start, &end) : MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++)
    PetscCall(X ? VecSetValue(X, i, i < first ? 0 : x[i], INSERT_VALUES) : MatSetValue(A, i, 0, i < first ? 0 : x[i], INSERT_VALUES));
  PetscCall(Assemble(X, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RHSFunction(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  return Values((Control *)ctx, Motion, t, U, PETSC_FALSE, F);
}

PetscErrorCode ControlTimeDerivative(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  return Values((Control *)ctx, Motion, t, U, PETSC_TRUE, F);
}

static PetscErrorCode RHSJacobian(PETSC_UNUSED TS ts, PetscReal t, Vec U, Mat J, PETSC_UNUSED Mat P, void *ctx)
{
  return ByState((Control *)ctx, Motion, t, U, 0, J);
}

static PetscErrorCode RHSJacobianP(PETSC_UNUSED TS ts, PetscReal t, Vec U, Mat J, void *ctx)
{
  return ByParameters((Control *)ctx, Motion, t, U, J);
}

static PetscErrorCode IFunction(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Values((Control *)ctx, Damping, t, U, PETSC_FALSE, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IJacobian(PETSC_UNUSED TS ts, PetscReal t, Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, Mat J, PETSC_UNUSED Mat P, void *ctx)
{
  return ByState((Control *)ctx, Damping, t, U, shift, J);
}

static PetscErrorCode IJacobianP(PETSC_UNUSED TS ts, PetscReal t, Vec U, PETSC_UNUSED Vec Udot, PETSC_UNUSED PetscReal shift, Mat J, void *ctx)
{
  return ByParameters((Control *)ctx, Damping, t, U, J);
}

static PetscErrorCode QuadratureFunction(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec R, void *ctx)
{
  Gradient total;

  PetscFunctionBeginUser;
  PetscCall(Total((Control *)ctx, Integrand, t, U, &total));
  PetscCall(VecSet(R, total.cost));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode QuadratureJacobian(PETSC_UNUSED TS ts, PetscReal t, Vec U, Mat J, PETSC_UNUSED Mat P, void *ctx)
{
  Gradient total;

  PetscFunctionBeginUser;
  PetscCall(Total((Control *)ctx, Integrand, t, U, &total));
  PetscCall(Fill(total.by, 0, NULL, J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode QuadratureJacobianP(PETSC_UNUSED TS ts, PetscReal t, Vec U, Mat J, void *ctx)
{
  Gradient total;

  PetscFunctionBeginUser;
  PetscCall(Total((Control *)ctx, Integrand, t, U, &total));
  PetscCall(Fill(total.by, States((Control *)ctx), NULL, J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EnergyDensity(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                    void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    const Terms terms = Energy((Control *)ctx, 0, PetscRealPart(u[p * nc]), PetscRealPart(u[p * nc + 1]));

    eta[p] = terms.f[0];
    for (PetscInt c = 0; c < 2; c++) gradient[p * nc + c] = terms.u[0][c];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode EnergyGradientP(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  Gradient total;

  PetscFunctionBeginUser;
  PetscCall(Total((Control *)ctx, Energy, 0, U, &total));
  PetscCall(Fill(total.by, States((Control *)ctx), G, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Terms EnergyCurvature(const Control *control, PETSC_UNUSED PetscReal t, PetscReal x, PETSC_UNUSED PetscReal y)
{
  return (Terms){.f = {control->q[0] * PetscCosReal(x), 1}};
}

PetscErrorCode ControlEnergyHessian(PETSC_UNUSED TS ts, Vec U, Vec V, Vec HV, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Values((Control *)ctx, EnergyCurvature, 0, U, PETSC_FALSE, HV));
  PetscCall(VecPointwiseMult(HV, HV, V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ControlSetOptions(Control *control, const char format[], ...)
{
  va_list arguments;
  int     length;

  va_start(arguments, format);
  length = vsnprintf(control->options, sizeof(control->options), format, arguments);
  va_end(arguments);
  return length >= 0 && (size_t)length < sizeof(control->options) ? PETSC_SUCCESS : PETSC_ERR_ARG_SIZ;
}

/* A matrix of zeros whose rows are laid out like one vector, and its columns like another. Without that it has one column. */
static PetscErrorCode CreateDense(Vec rows, Vec columns, Mat *A)
{
  PetscInt m, n = PETSC_DECIDE;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(rows, &m));
  if (columns) PetscCall(VecGetLocalSize(columns, &n));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, m, n, PETSC_DETERMINE, columns ? PETSC_DETERMINE : 1, NULL, A));
  PetscCall(Assemble(NULL, *A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateJacobian(const Control *control, Mat *J)
{
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(control->U, &n));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, n, n, PETSC_DETERMINE, PETSC_DETERMINE, 2, NULL, 0, NULL, J));
  PetscCall(ByState(control, Motion, 0, control->U, 0, *J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetEquations(Control *control)
{
  Mat  J[4] = {NULL};
  SNES snes;

  PetscFunctionBeginUser;
  PetscCall(CreateJacobian(control, &J[0]));
  PetscCall(CreateDense(control->U, control->mu, &J[1]));
  PetscCall(TSSetRHSFunction(control->ts, NULL, RHSFunction, control));
  PetscCall(TSGetSNES(control->ts, &snes));
  if (control->coloured) PetscCall(SNESSetJacobian(snes, J[0], J[0], SNESComputeJacobianDefaultColor, NULL));
  else if (!control->bare) PetscCall(TSSetRHSJacobian(control->ts, J[0], J[0], RHSJacobian, control));
  if (control->rhsbyq != JACOBIANP_MISSING) PetscCall(TSSetRHSJacobianP(control->ts, J[1], control->rhsbyq == JACOBIANP_GIVEN ? RHSJacobianP : NULL, control));
  if (control->split) {
    PetscCall(CreateJacobian(control, &J[2]));
    PetscCall(CreateDense(control->U, control->mu, &J[3]));
    PetscCall(TSSetIFunction(control->ts, NULL, IFunction, control));
    PetscCall(TSSetIJacobian(control->ts, J[2], J[2], IJacobian, control));
    if (control->ibyq != JACOBIANP_MISSING) PetscCall(TSSetIJacobianP(control->ts, J[3], control->ibyq == JACOBIANP_GIVEN ? IJacobianP : NULL, control));
  }
  for (int i = 0; i < 4; i++) PetscCall(MatDestroy(&J[i]));
  if (!control->energy) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxSetPointwiseEntropy(control->ts, 2, EnergyDensity, control));
  PetscCall(TSRelaxSetEntropyGradientP(control->ts, EnergyGradientP, control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetIntegral(Control *control, PetscBool forward)
{
  Mat Ru, Rp;

  PetscFunctionBeginUser;
  PetscCall(TSCreateQuadratureTS(control->ts, forward, &control->quadrature));
  PetscCall(CreateDense(control->U, NULL, &Ru));
  PetscCall(CreateDense(control->mu, NULL, &Rp));
  PetscCall(TSSetRHSFunction(control->quadrature, NULL, QuadratureFunction, control));
  PetscCall(TSSetRHSJacobian(control->quadrature, Ru, Ru, control->opaque ? NULL : QuadratureJacobian, control));
  PetscCall(TSSetRHSJacobianP(control->quadrature, Rp, QuadratureJacobianP, control));
  PetscCall(MatDestroy(&Ru));
  PetscCall(MatDestroy(&Rp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTangent(Control *control)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(CreateDense(control->U, control->mu, &control->S));
  PetscCall(MatGetOwnershipRange(control->S, &start, &end));
  for (PetscInt i = start; i < end; i++) PetscCall(MatSetValue(control->S, i, i, 1, INSERT_VALUES));
  PetscCall(Assemble(NULL, control->S));
  PetscCall(TSForwardSetSensitivities(control->ts, States(control) + 3, control->S));
  if (!control->quadrature) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateDense(control->mu, NULL, &control->SQ));
  PetscCall(TSForwardSetSensitivities(control->quadrature, States(control) + 3, control->SQ));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ControlCreate(Control *control, Differentiation how)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_adapt_type none -ts_trajectory_type memory -snes_rtol 1e-13 -snes_stol 1e-14 -ksp_rtol 1e-14 %s", control->options));
  PetscCall(VecCreate(PETSC_COMM_WORLD, &control->U));
  PetscCall(VecSetSizes(control->U, PETSC_DECIDE, States(control)));
  PetscCall(VecSetBlockSize(control->U, 2));
  PetscCall(VecSetType(control->U, VECSTANDARD));
  PetscCall(Fill(Start, 0, control->U, NULL));
  PetscCall(VecDuplicate(control->U, &control->lambda));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, States(control) + 3, &control->mu));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &control->ts));
  PetscCall(TSSetSolution(control->ts, control->U));
  PetscCall(TSSetTimeStep(control->ts, PetscRealConstant(0.1)));
  PetscCall(TSSetMaxTime(control->ts, 2));
  PetscCall(TSSetExactFinalTime(control->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(SetEquations(control));
  if (control->integral) PetscCall(SetIntegral(control, (PetscBool)(control->integral == INTEGRAL_FORWARD || how != BY_ADJOINT)));
  if (how == BY_ADJOINT) PetscCall(TSSetSaveTrajectory(control->ts));
  if (how == BY_TANGENT) PetscCall(SetTangent(control));
  if (how != BY_ADJOINT) PetscCall(PetscOptionsClearValue(NULL, "-ts_trajectory_type"));
  if (!strstr(control->options, "-ts_type rk")) PetscCall(TSRelaxSetWarn(control->ts, PETSC_FALSE));
  if (control->prepare) PetscCall(control->prepare(control));
  PetscCall(TSSetFromOptions(control->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ControlDestroy(Control *control)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&control->ts));
  PetscCall(VecDestroy(&control->U));
  PetscCall(VecDestroy(&control->lambda));
  PetscCall(VecDestroy(&control->mu));
  PetscCall(MatDestroy(&control->S));
  PetscCall(MatDestroy(&control->SQ));
  control->quadrature = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x += X, on all ranks */
static PetscErrorCode AddEntries(Vec X, PetscReal x[])
{
  PetscReal          part[CONTROL_MAX_INPUTS] = {0};
  const PetscScalar *own;
  PetscInt           start, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(X, &start, &end));
  PetscCall(VecGetArrayRead(X, &own));
  for (PetscInt i = start; i < end; i++) part[i] = PetscRealPart(own[i - start]);
  PetscCall(VecRestoreArrayRead(X, &own));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, part, CONTROL_MAX_INPUTS, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  for (PetscInt i = 0; i < CONTROL_MAX_INPUTS; i++) x[i] += part[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Differentiate(Control *control, Gradient *gradient)
{
  TSTrajectory trajectory;

  PetscFunctionBeginUser;
  PetscCall(TSGetTrajectory(control->ts, &trajectory));
  PetscCall(VecZeroEntries(control->mu));
  if (control->S) PetscCall(MatMultTranspose(control->S, control->lambda, control->mu));
  else if (trajectory) {
    PetscCall(TSSetCostGradients(control->ts, 1, &control->lambda, &control->mu));
    PetscCall(control->sweep ? control->sweep(control) : TSAdjointSolve(control->ts));
    PetscCall(AddEntries(control->lambda, gradient->by));
  }
  PetscCall(AddEntries(control->mu, gradient->by));
  if (!control->SQ) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetColumnVector(control->SQ, control->mu, 0));
  PetscCall(AddEntries(control->mu, gradient->by));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ControlRun(Control *control, Gradient *gradient)
{
  Gradient    final;
  Vec         Q;
  PetscScalar integral;

  PetscFunctionBeginUser;
  PetscCall(control->solve ? control->solve(control) : TSSolve(control->ts, NULL));
  PetscCall(Total(control, Final, 0, control->U, &final));
  PetscCall(Fill(final.by, 0, control->lambda, NULL));
  *gradient = (Gradient){.n = final.n, .cost = final.cost};
  PetscCall(Differentiate(control, gradient));
  if (!control->quadrature) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetSolution(control->quadrature, &Q));
  PetscCall(VecSum(Q, &integral));
  gradient->cost += PetscRealPart(integral);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One run, with one input moved by that much */
static PetscErrorCode RunMoved(Control control, Differentiation how, PetscInt input, PetscReal by, Gradient *gradient)
{
  PetscReal start[2 * CONTROL_MAX_POINTS];

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(start, Start, 2 * CONTROL_MAX_POINTS));
  if (input < States(&control)) start[input] += by;
  else control.q[input - States(&control)] += by;
  PetscCall(ControlCreate(&control, how));
  PetscCall(Fill(start, 0, control.U, NULL));
  PetscCall(ControlRun(&control, gradient));
  PetscCall(ControlDestroy(&control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ControlGradient(const Control *control, Differentiation how, Gradient *gradient)
{
  PetscFunctionBeginUser;
  PetscCall(RunMoved(*control, how, 0, 0, gradient));
  for (PetscInt i = 0; i < gradient->n && how == BY_DIFFERENCES; i++) {
    Gradient above, below;

    PetscCall(RunMoved(*control, how, i, DIFFERENCE, &above));
    PetscCall(RunMoved(*control, how, i, -DIFFERENCE, &below));
    gradient->by[i] = (above.cost - below.cost) / (2 * DIFFERENCE);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal GradientDistance(const Gradient *a, const Gradient *b, PetscInt skipped)
{
  PetscReal distance = 0, size = 0;

  for (PetscInt i = 0; i < a->n - skipped; i++) {
    if (PetscIsInfOrNanReal(a->by[i] - b->by[i])) return NAN;
    distance = PetscMax(distance, PetscAbsReal(a->by[i] - b->by[i]));
    size     = PetscMax(size, PetscAbsReal(b->by[i]));
  }
  return distance / size;
}
