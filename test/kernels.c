/* The kernels of every instruction set: against plain loops at every length of a tail, their elementary functions, and their long sums. */
#include "check.h"
#include "relax/relax.h"
#include <float.h>

#define MAX_STAGES KERNEL_MAX_STAGES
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

static PetscErrorCode CountSumErrors(const EntropyKernels *kernels, PetscInt n, PetscBool weighted, PetscInt *errors)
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

static PetscErrorCode CountStepErrors(const EntropyKernels *kernels, PetscInt n, PetscInt s, PetscBool weighted, PetscInt *errors)
{
  PetscReal *w, *u, *next, *A, *b, *f[MAX_STAGES] = {NULL}, got[3 + MAX_STAGES], expected[3 + MAX_STAGES] = {0};

  PetscFunctionBeginUser;
  PetscCall(Fill(n, 0, &w));
  PetscCall(Fill(n, 1, &u));
  PetscCall(Fill(n, 1, &next));
  PetscCall(Fill(s * s, 2, &A));
  PetscCall(Fill(s, 5, &b));
  for (PetscInt i = 0; i < s; i++) PetscCall(Fill(n, 2 + i, &f[i]));
  if (s == 4 && n % 3 == 0) A[8] = A[12] = A[13] = 0; /* the shape of the classical method */
  kernels->rungekutta(n, weighted ? w : NULL, s, A, b, (const PetscReal *const *)f, next, got, got + 3);
  for (PetscInt k = 0; k < n; k++) {
    const PetscReal weight = weighted ? w[k] : 1;
    PetscReal       d      = 0;

    for (PetscInt i = 0; i < s; i++) {
      PetscReal stage = u[k];

      for (PetscInt j = 0; j < i; j++) stage += A[i * s + j] * f[j][k];
      expected[3 + i] += weight * stage * f[i][k];
      d += b[i] * f[i][k];
    }
    expected[0] += weight * u[k] * u[k];
    expected[1] += weight * u[k] * d;
    expected[2] += weight * d * d;
    *errors += next[k] != u[k] + d;
  }
  for (PetscInt i = 0; i < 3 + s; i++) *errors += got[i] != expected[i];
  for (PetscInt i = 0; i < s; i++) PetscCall(Drop(f[i]));
  PetscCall(Drop(w));
  PetscCall(Drop(u));
  PetscCall(Drop(next));
  PetscCall(Drop(A));
  PetscCall(Drop(b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLoops(const EntropyKernels *kernels)
{
  const PetscInt stages[] = {1, 2, 3, 4, 5, 7, 9, MAX_STAGES};
  PetscInt       sums = 0, steps = 0;

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < 1060; n = n == 35 ? 1020 : n + 1) /* every tail, alone and after whole blocks */
    for (int weighted = 0; weighted < 2; weighted++) {
      PetscCall(CountSumErrors(kernels, n, (PetscBool)weighted, &sums));
      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stages); i++) PetscCall(CountStepErrors(kernels, n, stages[i], (PetscBool)weighted, &steps));
    }
  for (PetscInt n = 65535; n <= 65537; n++) PetscCall(CountSumErrors(kernels, n, PETSC_TRUE, &sums)); /* a stretch goes in pieces */
  PetscCall(Check(!sums, "%s: sums and moves equal plain loops", kernels->name));
  PetscCall(Check(!steps, "%s: the Runge-Kutta update equals a plain loop", kernels->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Equal terms are the worst case: the error of a plain loop grows in proportion to their number. */
static PetscErrorCode TestLongSums(const EntropyKernels *kernels, PetscInt n, const PetscReal x[], PetscReal u[])
{
  const PetscReal zero = 0, exact = x[0] * x[0] * (PetscReal)n;
  PetscReal       got[8], mean    = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(u, x, n));
  got[0] = kernels->dot(n, NULL, x, x);
  kernels->line(n, NULL, x, x, got + 5);
  got[1] = got[5];
  kernels->rungekutta(n, NULL, 1, &zero, &zero, &x, u, got + 5, got + 2);
  got[3] = got[5];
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

static PetscErrorCode TestElementary(const EntropyKernels *kernels)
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

static PetscErrorCode TestEdges(const EntropyKernels *kernels)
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
static PetscErrorCode TestSystem(const EntropyKernels *kernels, const EntropyKernels *generic, PetscBool euler, PetscInt nc)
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

static PetscBool Available(TSRelaxSIMD simd)
{
#if defined(KERNEL_HAVE_AVX)
  if (simd == TS_RELAX_SIMD_AVX2) return (PetscBool)(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
  if (simd == TS_RELAX_SIMD_AVX512) return (PetscBool)(__builtin_cpu_supports("avx512f") != 0);
#endif
  return (PetscBool)(simd == TS_RELAX_SIMD_GENERIC);
}

/* The kernels are not exported, so they are taken from a TS. */
static PetscErrorCode Choose(TS ts, TSRelaxSIMD simd, const EntropyKernels **kernels)
{
  PetscContainer container;
  TSRelaxSIMD    chosen;
  Relax          relax;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_relax_simd %s", TSRelaxSIMDs[simd]));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRelaxGetSIMD(ts, &chosen));
  PetscCall(PetscObjectQuery((PetscObject)ts, "TSRelax", (PetscObject *)&container));
  PetscCall(PetscContainerGetPointer(container, (void **)&relax));
  *kernels = relax->entropy.kernels;
  PetscCall(Check(chosen == simd && (simd == TS_RELAX_SIMD_AUTO || !strcmp((*kernels)->name, TSRelaxSIMDs[simd])), "-ts_relax_simd %s", TSRelaxSIMDs[simd]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscInt        n       = 2000003;
  const EntropyKernels *generic = NULL, *kernels = NULL, *automatic;
  PetscReal            *x, *u;
  TS                    ts;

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
