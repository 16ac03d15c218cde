/* Products with the Hessian: by formula for the quadratic and the built-in functionals, and by a difference of gradients for any other. */
#include "functional/hessian.h"
#include "functional/kinds.h"

#define MAX_COMPONENTS 5 /* of a built-in density */

/* y = density''(u) v at one point */
typedef void PointHessianFn(PetscInt nc, PetscReal parameter, const PetscReal u[], const PetscReal v[], PetscReal y[]);

static void Exp(PETSC_UNUSED PetscInt nc, PETSC_UNUSED PetscReal parameter, const PetscReal u[], const PetscReal v[], PetscReal y[])
{
  y[0] = PetscExpReal(u[0]) * v[0];
}

/* At u = 0 the density's gradient is a constant. */
static void Boltzmann(PETSC_UNUSED PetscInt nc, PETSC_UNUSED PetscReal parameter, const PetscReal u[], const PetscReal v[], PetscReal y[])
{
  y[0] = u[0] == 0 ? 0 : v[0] / u[0];
}

/* The gradient is (g h - |velocity|^2 / 2, velocity). */
static void ShallowWater(PetscInt nc, PetscReal g, const PetscReal u[], const PetscReal v[], PetscReal y[])
{
  y[0] = g * v[0];
  for (PetscInt c = 1; c < nc; c++) {
    const PetscReal velocity = u[c] / u[0];

    y[c] = (v[c] - velocity * v[0]) / u[0];
    y[0] -= velocity * y[c];
  }
}

/* The gradient is ((kappa - s) / (kappa - 1) - k / p, m / p, -rho / p), with the kinetic energy k. A leading d marks a change along v. */
static void Euler(PetscInt nc, PetscReal kappa, const PetscReal u[], const PetscReal v[], PetscReal y[])
{
  const PetscInt last = nc - 1;
  PetscReal      k = 0, dk = 0, p, dlogp;

  for (PetscInt c = 1; c < last; c++) {
    const PetscReal velocity = u[c] / u[0];

    k += u[c] * velocity / 2;
    dk += velocity * (v[c] - velocity * v[0] / 2);
  }
  p     = (kappa - 1) * (u[last] - k);
  dlogp = (kappa - 1) * (v[last] - dk) / p;
  y[0]  = (kappa * v[0] / u[0] - dlogp) / (kappa - 1) - (dk - k * dlogp) / p;
  for (PetscInt c = 1; c < last; c++) y[c] = (v[c] - u[c] * dlogp) / p;
  y[last] = (u[0] * dlogp - v[0]) / p;
}

static PointHessianFn *FindPointHessian(const BuiltIn *builtin)
{
  static const struct {
    const char     *name;
    PointHessianFn *hessian;
  } table[] = {{TSRELAXENTROPYEXP, Exp}, {TSRELAXENTROPYBOLTZMANN, Boltzmann}, {TSRELAXENTROPYSHALLOWWATER, ShallowWater}, {TSRELAXENTROPYEULER, Euler}};

  for (size_t i = 0; builtin && i < PETSC_STATIC_ARRAY_LENGTH(table); i++)
    if (!strcmp(builtin->name, table[i].name)) return table[i].hessian;
  return NULL;
}

PetscBool FunctionalHasHessian(Functional eta)
{
  return (PetscBool)(eta->ops->quadratic || FindPointHessian(FunctionalGetBuiltIn(eta)));
}

static PetscErrorCode PointwiseProduct(Functional eta, const BuiltIn *builtin, Vec U, Vec V, Vec HV)
{
  PointHessianFn *const hessian = FindPointHessian(builtin);
  const PetscInt        nc      = eta->nc;
  const PetscScalar    *w, *u, *v;
  PetscScalar          *hv;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArrayWrite(HV, &hv));
  for (PetscInt p = 0; p < eta->space->n / nc; p++) {
    PetscReal state[MAX_COMPONENTS] = {0}, direction[MAX_COMPONENTS] = {0}, product[MAX_COMPONENTS] = {0};

    for (PetscInt c = 0; c < nc; c++) {
      state[c]     = PetscRealPart(u[p * nc + c]);
      direction[c] = PetscRealPart(v[p * nc + c]);
    }
    hessian(nc, eta->parameter[builtin->parameter], state, direction, product);
    for (PetscInt c = 0; c < nc; c++) hv[p * nc + c] = w ? w[p] * product[c] : product[c];
  }
  PetscCall(VecRestoreArrayWrite(HV, &hv));
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalHessianProduct(Functional eta, Vec U, Vec V, Vec HV)
{
  return eta->ops->quadratic ? FunctionalGradient(eta, V, HV) : PointwiseProduct(eta, FunctionalGetBuiltIn(eta), U, V, HV);
}

static PetscErrorCode Gradient(PETSC_UNUSED TS ts, Vec U, Vec G, void *ctx)
{
  return FunctionalGradient((Functional)ctx, U, G);
}

Field FunctionalGradientField(Functional eta)
{
  return (Field){Gradient, eta};
}

/* The state moves by the cube root of the precision, relative to its size, which balances truncation and rounding. */
PetscErrorCode FieldDifference(TS ts, Field field, Vec U, Vec V, PetscReal reach, Vec X, Vec work, Vec DV)
{
  PetscReal size, speed, step;

  PetscFunctionBegin;
  PetscCall(VecNorm(U, NORM_INFINITY, &size));
  PetscCall(VecNorm(V, NORM_INFINITY, &speed));
  if (speed == 0) {
    PetscCall(VecZeroEntries(DV));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  step = PetscMin(reach, PetscCbrtReal(PETSC_MACHINE_EPSILON) * PetscMax(size / speed, reach));
  PetscCall(VecWAXPY(X, step, V, U));
  PetscCallBack("TSRelax callback gradient", field.function(ts, X, DV, field.ctx));
  PetscCall(VecWAXPY(X, -step, V, U));
  PetscCallBack("TSRelax callback gradient", field.function(ts, X, work, field.ctx));
  PetscCall(VecAXPY(DV, -1, work));
  PetscCall(VecScale(DV, 1 / (2 * step)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
