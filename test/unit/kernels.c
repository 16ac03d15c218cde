/* The kernels of every instruction set: against plain loops at every length of a tail, their elementary functions, and their long sums. */
#include "check.h"
#include "kernels/kernels.h"
#include <float.h>

#define MAX_STAGES KERNEL_MAX_TERMS
#define EPS        PETSC_MACHINE_EPSILON
#define SAMPLES    40 /* runs of arguments for the elementary functions */

/* Small multiples of 1/2, so that all sums of their products are exact in any order. The arrays have no slack, and are not aligned. */
static PetscErrorCode Fill(PetscInt n, PetscInt seed, PetscReal **x)
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(n + 1, x));
  ++*x;
  for (PetscInt k = 0; k < n; k++) (*x)[k] = (PetscReal)(((k % 7 + 2 * seed + 1) * (k % 7) + seed) % 7 - 3) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Drop(PetscReal *x)
{
  PetscReal *start = x - 1;

  return PetscFree(start);
}

static PetscErrorCode CountSumErrors(const Kernels *kernels, PetscInt n, PetscBool weighted, PetscInt *errors)
{
  PetscReal *w, *u, *v, *x, got[8], expected[8] = {0};

  PetscFunctionBeginUser;
  PetscCall(Fill(n, 0, &w));
  PetscCall(Fill(n, 1, &u));
  PetscCall(Fill(n, 2, &v));
  PetscCall(Fill(n, 3, &x));
  for (PetscInt k = 0; k < n; k++) {
    const PetscReal weight = weighted ? w[k] : 1, d = v[k] - u[k];
    const PetscReal terms[] = {weight * u[k] * v[k], weight * u[k] * u[k], weight * u[k] * d, weight * d * d, w[k] * d, PetscAbsReal(w[k] * x[k]), u[k],
                               PetscAbsReal(u[k])};

    for (int i = 0; i < 8; i++) expected[i] += terms[i];
  }
  got[0] = kernels->dot(n, weighted ? w : NULL, u, v);
  kernels->line(n, weighted ? w : NULL, u, v, got + 1);
  kernels->slope(n, w, u, v, x, got + 4);
  kernels->sum(n, u, got + 6);
  for (int i = 0; i < 8; i++) *errors += got[i] != expected[i];
  kernels->move(n, 0.25, u, v, x);
  for (PetscInt k = 0; k < n; k++) *errors += x[k] != v[k] + (v[k] - u[k]) / 4;
  kernels->stretch(n, 0.25, u, v);
  for (PetscInt k = 0; k < n; k++) *errors += v[k] != x[k];
  PetscCall(Drop(w));
  PetscCall(Drop(u));
  PetscCall(Drop(v));
  PetscCall(Drop(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entries from 1 on get x = u + d. With atol a power of 2 and rtol = 0, the error's squares are exact too. */
static PetscErrorCode CountStepErrors(const Kernels *kernels, PetscInt n, PetscInt s, PetscBool weighted, PetscInt *errors)
{
  const KernelSums kinds[] = {KERNEL_NO_SUMS, KERNEL_RATE, KERNEL_RATE_AND_LINE};
  const PetscInt   first   = PetscMin(n, 1);
  PetscReal       *w, *u, *x, *f[MAX_STAGES] = {NULL};
  KernelTerms      terms = {.n = (int)s};

  PetscFunctionBeginUser;
  PetscCall(Fill(n, 0, &w));
  PetscCall(Fill(n, 1, &u));
  for (PetscInt i = 0; i < s; i++) {
    PetscCall(Fill(n, 2 + i, &f[i]));
    terms.c[i] = (PetscReal)(i % 3) - PetscRealConstant(0.5);
    terms.f[i] = f[i];
  }
  for (size_t kind = 0; kind < PETSC_STATIC_ARRAY_LENGTH(kinds); kind++) {
    PetscReal got[KERNEL_RATE_AND_LINE], expected[KERNEL_RATE_AND_LINE] = {0}, squares = 0, relative = 0;

    PetscCall(Fill(n, 3, &x));
    for (PetscInt k = first; k < n; k++) expected[0] += (weighted ? w[k] : 1) * x[k] * u[k];
    kernels->combine(kinds[kind], first, n, &terms, &(KernelCombination){.w = weighted ? w : NULL, .u = u, .y = x, .g = u, .x = x}, got);
    for (PetscInt k = first; k < n; k++) {
      const PetscReal weight = weighted ? w[k] : 1;
      PetscReal       d      = 0;

      for (PetscInt i = 0; i < s; i++) d += terms.c[i] * f[i][k];
      expected[1] += weight * u[k] * u[k];
      expected[2] += weight * u[k] * d;
      expected[3] += weight * d * d;
      squares += 4 * d * d;
      relative += PetscSqr(d / (1 + 3 * PetscMax(PetscAbsReal(u[k]), PetscAbsReal(u[k] + d))));
      *errors += x[k] != u[k] + d;
    }
    for (int i = 0; i < (int)kinds[kind]; i++) *errors += got[i] != expected[i];
    *errors += kernels->error(first, n, &terms, u, PetscRealConstant(0.5), 0) != squares;
    *errors += !(PetscAbsReal(kernels->error(first, n, &terms, u, 1, 3) - relative) <= (PetscReal)n * EPS * relative);
    PetscCall(Drop(x));
  }
  for (PetscInt i = 0; i < s; i++) PetscCall(Drop(f[i]));
  PetscCall(Drop(w));
  PetscCall(Drop(u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLoops(const Kernels *kernels)
{
  const PetscInt stages[] = {0, 1, 2, 3, 4, 5, 6, 9, MAX_STAGES};
  PetscInt       sums = 0, steps = 0;

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < 1060; n = n == 35 ? 1020 : n + 1) /* every tail, alone and after whole blocks */
    for (int weighted = 0; weighted < 2; weighted++) {
      PetscCall(CountSumErrors(kernels, n, (PetscBool)weighted, &sums));
      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stages); i++) PetscCall(CountStepErrors(kernels, n, stages[i], (PetscBool)weighted, &steps));
    }
  for (PetscInt n = 65535; n <= 65537; n++) PetscCall(CountSumErrors(kernels, n, PETSC_TRUE, &sums)); /* a stretch goes in pieces */
  PetscCall(Check(!sums, "%s: sums and moves equal plain loops", kernels->name));
  PetscCall(Check(!steps, "%s: a combination, its sums and its error equal plain loops", kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Equal terms are the worst case: the error of a plain loop grows in proportion to their number. */
static PetscErrorCode TestLongSums(const Kernels *kernels, PetscInt n, const PetscReal x[], PetscReal u[])
{
  const PetscReal exact = x[0] * x[0] * (PetscReal)n;
  PetscReal       got[8], mean = 0;

  PetscFunctionBeginUser;
  got[0] = kernels->dot(n, NULL, x, x);
  kernels->line(n, NULL, x, x, got + 5);
  got[1] = got[5];
  kernels->combine(KERNEL_RATE_AND_LINE, 0, n, &(KernelTerms){.n = 0}, &(KernelCombination){.u = x, .y = x, .g = x, .x = u}, got + 2);
  kernels->sum(n, x, got + 5);
  got[4] = got[5] * x[0];
  for (int i = 0; i < 5; i++) mean += PetscAbsReal(got[i] / exact - 1) / 5;
  PetscCall(CheckBelow(mean, 8 * EPS, "%s: the mean error in sums of %" PetscInt_FMT " terms", kernels->name, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The larger of worst and the error of got, in units of eps |exact|. NaN stays. */
static PetscReal Worse(PetscReal worst, PetscReal got, long double exact)
{
  const PetscReal error = got == exact ? 0 : (PetscReal)(fabsl(got - exact) / (EPS * fabsl(exact)));

  return error > worst || PetscIsNanReal(error) ? error : worst;
}

static PetscErrorCode TestElementary(const Kernels *kernels)
{
  const PetscReal range = PetscLogReal(PETSC_MAX_REAL) - 8, slack = LDBL_EPSILON < EPS / 16 ? 0 : 1; /* where long double is no better */
  PetscScalar     x[KERNEL_RUN], gradient[KERNEL_RUN];
  PetscReal       eta[KERNEL_RUN], exp = 0, xlogx = 0;

  PetscFunctionBeginUser;
  for (int run = 0; run < SAMPLES; run++) {
    const PetscReal width = range / PetscPowRealInt(2, run / 2); /* from all exponents to arguments very near 0, and near 1 */
    const PetscInt  n     = KERNEL_RUN - run;

    for (PetscInt p = 0; p < n; p++) x[p] = width * PetscSinReal((PetscReal)(p + run * KERNEL_RUN));
    kernels->exp(n, 1, 0, x, eta, gradient);
    for (PetscInt p = 0; p < n; p++) {
      exp  = Worse(Worse(exp, eta[p], expl(PetscRealPart(x[p]))), PetscRealPart(gradient[p]), eta[p]);
      x[p] = eta[p];
    }
    kernels->boltzmann(n, 1, 0, x, eta, gradient);
    for (PetscInt p = 0; p < n; p++) xlogx = Worse(xlogx, eta[p], PetscRealPart(x[p]) * logl(PetscRealPart(x[p])));
  }
  PetscCall(CheckBelow(exp, 1 + slack, "%s: the error of exp x, in units of eps", kernels->name));
  PetscCall(CheckBelow(xlogx, 1.5 + slack, "%s: the error of x log x, in units of eps", kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestEdges(const Kernels *kernels)
{
  const PetscReal   subnormal = 1 / PETSC_MAX_REAL / 1024, huge = PETSC_MAX_REAL;
  const PetscScalar x[] = {0, 1, -1, NAN, huge, -huge, subnormal, PetscLogReal(subnormal), PetscLogReal(huge / 2), PetscLogReal(huge) + 1};
  PetscScalar       gradient[10];
  PetscReal         eta[10];

  PetscFunctionBeginUser;
  kernels->exp(10, 1, 0, x, eta, gradient);
  PetscCall(Check(eta[0] == 1 && PetscIsNanReal(eta[3]) && eta[4] > huge && eta[5] == 0 && eta[9] > huge, "%s: exp of 0 and NaN; overflow and underflow",
                  kernels->name));
  PetscCall(
    CheckBelow(PetscAbsReal(eta[7] / subnormal - 1) + PetscAbsReal(eta[8] / (huge / 2) - 1), 8192 * EPS, "%s: exp at both ends of its range", kernels->name));
  kernels->boltzmann(10, 1, 0, x, eta, gradient);
  PetscCall(Check(eta[0] == 0 && !PetscIsInfOrNanScalar(gradient[0]) && eta[1] == 0 && gradient[1] == 1 && PetscIsNanReal(eta[2]) && PetscIsNanReal(eta[3]) &&
                    PetscIsNanReal(eta[5]),
                  "%s: x log x at 0 and 1, and outside its domain", kernels->name));
  PetscCall(CheckBelow(Worse(Worse(0, PetscRealPart(gradient[4]), logl(huge) + 1), PetscRealPart(gradient[6]), logl(subnormal) + 1), 2,
                       "%s: log at both ends of its range, in units of eps", kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A whole run, weighted, against its points one by one under the generic set. entropy_systems.c checks the formulas. */
static PetscErrorCode TestSystem(const Kernels *kernels, const Kernels *generic, PetscBool euler, PetscInt nc)
{
  PetscScalar u[5 * KERNEL_RUN], gradient[5 * KERNEL_RUN], w[KERNEL_RUN], one[5] = {0};
  PetscReal   eta[KERNEL_RUN], density = 0, error = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < nc * KERNEL_RUN; k++) u[k] = PetscSinReal((PetscReal)k) / 2 + (k % nc == 0 ? 1 : 0) + (euler && k % nc == nc - 1 ? 3 : 0);
  for (PetscInt p = 0; p < KERNEL_RUN; p++) w[p] = (PetscReal)(1 + p % 3) / 2;
  for (PetscInt n = 1; n <= KERNEL_RUN; n = n == 20 ? KERNEL_RUN - 1 : n + 1) {
    (euler ? kernels->euler : kernels->shallowwater)(n, nc, 1.5, u, eta, gradient);
    kernels->weigh(n, nc, w, eta, gradient);
    for (PetscInt p = 0; p < n; p++) {
      PetscReal sum;

      (euler ? generic->euler : generic->shallowwater)(1, nc, 1.5, u + p * nc, &density, one);
      sum = PetscAbsScalar(eta[p] - w[p] * density);
      for (PetscInt c = 0; c < nc; c++) sum += PetscAbsScalar(gradient[p * nc + c] - w[p] * one[c]);
      if (sum > error || PetscIsNanReal(sum)) error = sum;
    }
  }
  PetscCall(CheckBelow(error, 32 * EPS, "%s: %s with %" PetscInt_FMT " components", kernels->name, euler ? "Euler" : "shallow water", nc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against the formulas with the C library's logarithm. The ratios 7/5 and 5/3 take one logarithm, unless the state's scale is extreme. */
static PetscErrorCode TestGas(const Kernels *kernels, PetscReal kappa, PetscReal scale)
{
  const PetscInt n = 37;
  PetscScalar    u[3 * KERNEL_RUN], gradient[3 * KERNEL_RUN];
  PetscReal      eta[KERNEL_RUN], error = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 3 * n; k++) u[k] = scale * (PetscSinReal((PetscReal)k) / 2 + (k % 3 == 0 ? 1 : 0) + (k % 3 == 2 ? 3 : 0));
  kernels->euler(n, 3, kappa, u, eta, gradient);
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal rho = PetscRealPart(u[3 * i]), v = PetscRealPart(u[3 * i + 1]) / rho, p = (kappa - 1) * (PetscRealPart(u[3 * i + 2]) - rho * v * v / 2);
    const PetscReal s = PetscLogReal(p) - kappa * PetscLogReal(rho), size = (1 + PetscAbsReal(PetscLogReal(rho))) / (kappa - 1);

    KeepMax(&error, PetscAbsReal(eta[i] / rho + s / (kappa - 1)) / size);
    KeepMax(&error, PetscAbsScalar(gradient[3 * i] - ((kappa - s) / (kappa - 1) - rho * v * v / (2 * p))) / size);
    KeepMax(&error, PetscAbsScalar(gradient[3 * i + 1] * p / rho - v) + PetscAbsScalar(gradient[3 * i + 2] * p / rho + 1));
  }
  PetscCall(CheckBelow(error, 8 * EPS, "%s: a gas with the ratio %g, at the scale %g", kernels->name, (double)kappa, (double)scale));
  for (int k = 0; k < 3; k++) u[k] = -u[k];
  u[5] = -u[5];
  kernels->euler(n, 3, kappa, u, eta, gradient);
  PetscCall(Check(THAT(PetscIsNanReal(eta[0])) && THAT(PetscIsNanReal(eta[1])) && THAT(!PetscIsNanReal(eta[2])),
                  "%s: it has no entropy at a negative density or pressure", kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestGases(const Kernels *kernels)
{
  const PetscReal ratios[] = {PetscRealConstant(1.4), (PetscReal)5 / 3, PetscRealConstant(1.25)};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ratios); i++) {
    PetscCall(TestGas(kernels, ratios[i], 1));
    PetscCall(TestGas(kernels, ratios[i], PetscSqrtReal(PETSC_MAX_REAL)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Available(TSRelaxSIMD simd)
{
#if defined(KERNEL_HAVE_AVX)
  if (simd == TS_RELAX_SIMD_AVX2) return (PetscBool)(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
  if (simd == TS_RELAX_SIMD_AVX512) return (PetscBool)(__builtin_cpu_supports("avx512f") != 0);
#endif
  return (PetscBool)(simd == TS_RELAX_SIMD_GENERIC);
}

static PetscErrorCode Choose(TS ts, TSRelaxSIMD simd, const Kernels **kernels)
{
  TSRelaxSIMD chosen;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_relax_simd %s", TSRelaxSIMDs[simd]));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRelaxGetSIMD(ts, &chosen));
  *kernels = TSRelaxKernelsFind(chosen);
  PetscCall(Check(chosen == simd && (simd == TS_RELAX_SIMD_AUTO || !strcmp((*kernels)->name, TSRelaxSIMDs[simd])), "-ts_relax_simd %s", TSRelaxSIMDs[simd]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscInt n       = 2000003;
  const Kernels *generic = NULL, *kernels = NULL, *automatic;
  PetscReal     *x, *u;
  TS             ts;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(PetscMalloc2(n, &x, n, &u));
  for (PetscInt k = 0; k < n; k++) x[k] = PetscRealConstant(0.1);
  for (int simd = TS_RELAX_SIMD_GENERIC; simd <= TS_RELAX_SIMD_AVX512; simd++) {
    if (!Available((TSRelaxSIMD)simd)) {
      CheckError(TSRelaxSetSIMD(ts, (TSRelaxSIMD)simd), "is not available", "an instruction set that the processor lacks is refused");
      continue;
    }
    PetscCall(Choose(ts, (TSRelaxSIMD)simd, &kernels));
    if (!generic) generic = kernels;
    PetscCall(TestLoops(kernels));
    PetscCall(TestGases(kernels));
    PetscCall(TestLongSums(kernels, n, x, u));
    PetscCall(TestElementary(kernels));
    PetscCall(TestEdges(kernels));
    for (PetscInt nc = 2; nc <= 3; nc++) PetscCall(TestSystem(kernels, generic, PETSC_FALSE, nc));
    for (PetscInt nc = 3; nc <= 5; nc++) PetscCall(TestSystem(kernels, generic, PETSC_TRUE, nc));
  }
  PetscCall(Choose(ts, TS_RELAX_SIMD_AUTO, &automatic));
  PetscCall(Check(automatic == kernels, "auto takes the widest set, %s", automatic->name));
  CheckError(TSRelaxSetSIMD(ts, (TSRelaxSIMD)4), "is not a TSRelaxSIMD", "an unknown instruction set is refused");
  PetscCall(PetscFree2(x, u));
  PetscCall(TSDestroy(&ts));
  return TestEnd();
}
