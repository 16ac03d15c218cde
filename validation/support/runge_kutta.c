/* The experiments of Renstrom's report on relaxation Runge-Kutta methods, for validation/runge_kutta.sh. Lines "NAME;series,x,y" are for its figures. */
#include "expected.h"
#include "solve.h"

static const char *const Problems[] = {"conserved", "dissipated"};

/* The orders are read between the step dt of each problem and its half, where the errors are above rounding.
   As in the report, the eighth-order method runs on the dissipated problem alone. */
static const struct {
  const char *name;
  PetscReal   order, dt[2];
} Methods[] = {
  {"ssprk33", 3, {0.0125, 0.0125}}, {"heun3", 3, {0.0125, 0.0125}}, {"4", 4, {0.0125, 0.0125}}, {"6vr", 6, {0.05, 0.05}}, {"8vr", 8, {0, 0.125}},
};

static const struct {
  const char *name, *options;
  PetscReal   lost; /* orders */
} Variants[] = {{"plain", "-ts_relax_mode none", 0}, {"relaxed", "-ts_exact_final_time stepover", 0}, {"IDT", "-ts_relax_mode idt", 1}, {"landed", "", 0}};

static PetscErrorCode Choose(size_t m, PetscReal dt, const char options[])
{
  return SetOptions("-ts_type rrk -ts_rk_type %s -ts_relax_gamma_bounds 0.5,2 -ts_dt %.17g %s" BARE("stages"), Methods[m].name, (double)dt, options);
}

/* r at the n given points, and the library's gamma. The relaxed step gives the direction d and the estimate e. */
static PetscErrorCode FirstResidual(int p, size_t m, PetscReal dt, PetscInt n, const PetscReal at[], PetscReal r[], PetscReal *gamma)
{
  PetscReal change, eta;
  TS        ts;
  Vec      *v;

  PetscFunctionBeginUser;
  PetscCall(Choose(m, dt, "-ts_max_steps 1 -ts_max_time 100"));
  PetscCall(CreateODE(Problems[p], &ts));
  PetscCall(VecDuplicateVecs(SolutionOf(ts), 3, &v));
  PetscCall(VecCopy(SolutionOf(ts), v[0]));
  PetscCall(TSRelaxComputeEntropy(ts, v[0], &eta));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSRelaxGetGamma(ts, gamma));
  PetscCall(TSRelaxGetEntropyChange(ts, &change));
  PetscCall(VecWAXPY(v[1], -1, v[0], SolutionOf(ts)));
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(VecWAXPY(v[2], at[i] / *gamma, v[1], v[0]));
    PetscCall(TSRelaxComputeEntropy(ts, v[2], &r[i]));
    r[i] = r[i] - eta - at[i] / *gamma * change;
  }
  PetscCall(VecDestroyVecs(3, &v));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Figures 1a and 4a */
static PetscErrorCode Shape(int p, PetscReal dt)
{
  PetscReal at[31], r[31], gamma;
  PetscBool shaped = PETSC_TRUE;

  PetscFunctionBeginUser;
  for (int i = 0; i < 31; i++) at[i] = (PetscReal)(i - 4) / 20 + (PetscReal)0.01;
  PetscCall(FirstResidual(p, 0, dt, 31, at, r, &gamma));
  for (int i = 0; i < 31; i++) {
    if ((r[i] < 0) != (at[i] > 0 && at[i] < gamma) || (i > 1 && r[i] - r[i - 1] <= r[i - 1] - r[i - 2])) shaped = PETSC_FALSE;
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "shape;%s h = %g,%g,%g\n", Problems[p], (double)dt, (double)at[i], (double)(r[i] / (dt * dt))));
  }
  PetscCall(Check(shaped, "%s, h = %g: r is convex, and negative just between 0 and gamma = %.6f", Problems[p], (double)dt, (double)gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOrder(const PetscReal size[2], PetscReal expected, int p, size_t m, const char what[])
{
  const PetscReal order = PetscLog2Real(PetscAbsReal(size[0] / size[1]));

  /* The high orders reach rounding before they are asymptotic. */
  return Check(PetscAbsReal(order - expected) <= (Methods[m].order > 4 ? 0.5 : 0.1), "%s, %s, %s: order %.2f, paper %g", Problems[p], Methods[m].name, what,
               (double)order, (double)expected);
}

/* Figures 1b and 4b */
static PetscErrorCode ResidualOrder(int p, size_t m)
{
  const PetscReal one = 1;
  PetscReal       r[2], gamma;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FirstResidual(p, m, Methods[m].dt[p] / (1 + k), 1, &one, &r[k], &gamma));
  if (Methods[m].order < 8) PetscCall(CheckOrder(r, Methods[m].order + 1, p, m, "r(1)"));
  else /* it is rounding noise before it is asymptotic */
    PetscCall(CheckAtLeast(PetscLog2Real(PetscAbsReal(r[0] / r[1])), 8, "%s, %s, r(1): order, paper 9", Problems[p], Methods[m].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Error(int p, size_t m, int v, PetscReal dt, PetscReal *error)
{
  Outcome outcome;

  PetscFunctionBeginUser;
  PetscCall(Choose(m, dt, Variants[v].options));
  PetscCall(SolveODE(Problems[p], &outcome));
  *error = outcome.error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Figures 2 and 5 */
static PetscErrorCode Convergence(int p, size_t m, int v)
{
  PetscReal error[2], expected[4];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(Error(p, m, v, Methods[m].dt[p] / (1 + k), &error[k]));
  PetscCall(CheckOrder(error, Methods[m].order - Variants[v].lost, p, m, Variants[v].name));
  PetscCall(Error(p, m, v, 0.025, error));
  if (Methods[m].order <= 4) {
    PetscCall(Expected("runge_kutta", 4, expected, "%s %s", Problems[p], Methods[m].name));
    PetscCall(CheckNear(error[0], expected[v], 1e-3, "%s, %s, %s: error", Problems[p], Methods[m].name, Variants[v].name));
  }
  for (int k = 0; k < 6 && v < 3 && m != 1 && m != 4; k++) {
    const PetscReal dt = (PetscReal)0.2 / (1 << k);

    PetscCall(Error(p, m, v, dt, error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s;%s %s,%g,%g\n", Problems[p], Methods[m].name, Variants[v].name, (double)dt, (double)error[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest distance, over the steps, from the exact solution's entropy. */
static PetscErrorCode EntropyError(int p, size_t m, int v, PetscReal dt, PetscReal *worst)
{
  const ODE *ode;
  TS         ts;
  Vec        exact;

  PetscFunctionBeginUser;
  PetscCall(Choose(m, dt, Variants[v].options));
  PetscCall(ODEFind(Problems[p], &ode));
  PetscCall(CreateODE(Problems[p], &ts));
  PetscCall(VecDuplicate(SolutionOf(ts), &exact));
  for (*worst = 0; !ReasonOf(ts);) {
    PetscReal eta[2];

    PetscCall(TSStep(ts));
    PetscCall(ODEExact(ode, TimeOf(ts), exact));
    PetscCall(TSRelaxComputeEntropy(ts, SolutionOf(ts), &eta[0]));
    PetscCall(TSRelaxComputeEntropy(ts, exact, &eta[1]));
    KeepMax(worst, PetscAbsReal(eta[0] - eta[1]));
    if (m == 0) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "entropy;%s %s,%g,%g\n", Problems[p], Variants[v].name, (double)TimeOf(ts), (double)(eta[0] - eta[1])));
  }
  PetscCall(VecDestroy(&exact));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Figures 3 and 6 */
static PetscErrorCode Entropy(int p, size_t m)
{
  const PetscReal dt = p ? 0.025 : 0.1, rounding = 2e-14;
  PetscReal       error[3];
  PetscBool       agrees;

  PetscFunctionBeginUser;
  for (int v = 0; v < 3; v++) PetscCall(EntropyError(p, m, v, dt, &error[v]));
  if (!p) agrees = (PetscBool)(error[1] <= rounding && error[2] <= rounding && error[0] > 100 * rounding);
  else if (Methods[m].order <= 4) agrees = (PetscBool)(error[2] > 10 * PetscMax(error[0], error[1]) && (m == 1 || error[0] < error[1]));
  else agrees = (PetscBool)(PetscMax(error[0], error[1]) <= PetscMax(error[2], rounding) && error[1] < 1e-11);
  PetscCall(Check(agrees, "%s, %s, h = %g: error of the entropy %.1e plain, %.1e relaxed, %.1e IDT", Problems[p], Methods[m].name, (double)dt, (double)error[0],
                  (double)error[1], (double)error[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ODERegisterTableaux());
  for (int p = 0; p < 2; p++) {
    PetscCall(Shape(p, 0.1));
    PetscCall(Shape(p, 0.3));
    for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Methods); m++) {
      if (Methods[m].dt[p] == 0) continue;
      PetscCall(ResidualOrder(p, m));
      for (int v = 0; v < 4; v++) PetscCall(Convergence(p, m, v));
      PetscCall(Entropy(p, m));
    }
  }
  PetscCall(TestEnd());
  return 0;
}
