/* Every setting works before or after TSSetType(), survives a change of type and TSReset(), and is ignored by other types. ranks: 1 */
#include "ring.h"

#define PLAIN "-ts_type rk -ts_rk_type 3bs -ts_dt 0.1"

static const PetscReal Components[] = {3, 3};

static PetscErrorCode SetAll(TS ts)
{
  PetscFunctionBeginUser;
  PetscCall(TSRelaxSetMode(ts, TS_RELAX_MODE_IDT));
  PetscCall(TSRelaxSetEstimate(ts, TS_RELAX_ESTIMATE_CONSERVE));
  PetscCall(TSRelaxSetOnFailure(ts, TS_RELAX_ON_FAILURE_RETRY));
  PetscCall(TSRelaxSetGammaBounds(ts, 0.25, 2));
  PetscCall(TSRelaxSetFused(ts, PETSC_FALSE));
  PetscCall(TSRelaxSetEntropyComponentWeights(ts, 2, Components));
  PetscCall(TSRelaxSetEntropyGravity(ts, 2));
  PetscCall(TSRelaxSetEntropyHeatRatio(ts, 1.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define ALL(prefix) \
  " -" prefix "ts_relax_mode IDT -" prefix "ts_relax_estimate conserve -" prefix "ts_relax_on_failure retry -" prefix "ts_relax_gamma_bounds .25,2e0 -" prefix \
  "ts_relax_fused no -" prefix "ts_relax_entropy_weights 3,+3. -" prefix "ts_relax_entropy_gravity 2 -" prefix "ts_relax_entropy_heat_ratio 1.5"

/* The getters give what SetAll() set, or else the defaults. */
static PetscErrorCode CheckAll(TS ts, PetscBool set, const char description[])
{
  TSRelaxMode      mode;
  TSRelaxEstimate  estimate;
  TSRelaxOnFailure onfailure;
  PetscReal        lower, upper, gravity, ratio;
  const PetscReal *weights;
  PetscInt         n;
  PetscBool        fused;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetMode(ts, &mode));
  PetscCall(TSRelaxGetEstimate(ts, &estimate));
  PetscCall(TSRelaxGetOnFailure(ts, &onfailure));
  PetscCall(TSRelaxGetGammaBounds(ts, &lower, &upper));
  PetscCall(TSRelaxGetFused(ts, &fused));
  PetscCall(TSRelaxGetEntropyComponentWeights(ts, &n, &weights));
  PetscCall(TSRelaxGetEntropyGravity(ts, &gravity));
  PetscCall(TSRelaxGetEntropyHeatRatio(ts, &ratio));
  PetscCall(Check(mode == (set ? TS_RELAX_MODE_IDT : TS_RELAX_MODE_RELAXATION), "%s: mode", description));
  PetscCall(Check(estimate == (set ? TS_RELAX_ESTIMATE_CONSERVE : TS_RELAX_ESTIMATE_AUTO), "%s: estimate", description));
  PetscCall(Check(onfailure == (set ? TS_RELAX_ON_FAILURE_RETRY : TS_RELAX_ON_FAILURE_AUTO), "%s: failure policy", description));
  PetscCall(Check(lower == (set ? 0.25 : 0.5) && upper == (set ? 2 : 1.5), "%s: bounds", description));
  PetscCall(Check(fused == !set, "%s: fused", description));
  PetscCall(Check(set ? n == 2 && weights[0] == 3 && weights[1] == 3 : n == 0, "%s: weights", description));
  PetscCall(Check(gravity == (set ? 2 : PetscRealConstant(9.81)), "%s: gravity", description));
  PetscCall(Check(ratio == (set ? 1.5 : PetscRealConstant(1.4)), "%s: heat ratio", description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLifetime(void)
{
  const char *const types[] = {TSRRK, TSRARKIMEX, TSRK, TSRELAX, TSBEULER, TSRRK};
  TS                ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", ""));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(CheckAll(ts, PETSC_FALSE, "a TS without a type has the defaults"));
  PetscCall(SetAll(ts));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
    PetscCall(TSSetType(ts, types[i]));
    PetscCall(TSSetFromOptions(ts));
    PetscCall(TSReset(ts));
    PetscCall(CheckAll(ts, PETSC_TRUE, types[i]));
  }
  PetscCall(TSDestroy(&ts));

  PetscCall(SetOptions("-ts_type rrk -my_ts_type rrk -ts_relax_base_type rosw" ALL("my_")));
  for (int prefixed = 0; prefixed < 2; prefixed++) {
    PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
    if (prefixed) PetscCall(TSSetOptionsPrefix(ts, "my_"));
    PetscCall(TSSetFromOptions(ts));
    PetscCall(CheckAll(ts, (PetscBool)prefixed, prefixed ? "the options set what the setters do" : "options with another prefix do not"));
    PetscCall(TSDestroy(&ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ring states its entropy before it has a type. */
static PetscErrorCode TestRuns(RingEntropy entropy, RingForm form)
{
  Ring ring = {.n = 8, .skew = 1, .amplitude = 0.5, .entropy = entropy, .form = form, .weighted = PETSC_TRUE}, direct = ring, plain = ring;
  TS   ts;
  Vec  U;

  PetscFunctionBeginUser;
  PetscCall(RingSolve(&direct, PLAIN " -ts_type rrk"));
  PetscCall(RingSolve(&plain, PLAIN));

  PetscCall(SetOptions(PLAIN ALL("")));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(SetAll(ts));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(Check(RingDistance(&ring, &plain) == 0 && plain.run.drift > 1e-6, "entropy %d, form %d: rk ignores the settings", (int)entropy, (int)form));

  PetscCall(SetOptions(PLAIN " -ts_type rrk"));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(TSSetUp(ts));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSSetUp(ts));
  PetscCall(VecDuplicate(SolutionOf(ts), &U));
  PetscCall(VecCopy(SolutionOf(ts), U));
  PetscCall(TSReset(ts));
  PetscCall(TSSetSolution(ts, U));
  PetscCall(VecDestroy(&U));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(Check(RingDistance(&ring, &direct) == 0 && direct.run.drift <= ROUNDING(2e-15), "entropy %d, form %d: it survives a change of type and TSReset()",
                  (int)entropy, (int)form));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEntropy(TS ts, const char type[], PetscReal expected)
{
  TSRelaxEntropyType name;
  PetscReal          eta;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetEntropyType(ts, &name));
  PetscCall(TSRelaxComputeEntropy(ts, SolutionOf(ts), &eta));
  PetscCall(CheckNear(strcmp(name, type) ? NAN : eta, expected, ROUNDING(2e-15), "the entropy is %s", type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each entropy replaces the last one, and the weights stay. The state is four times 2. */
static PetscErrorCode TestReplacing(void)
{
  const PetscReal     components[] = {1, 4};
  Ring                ring         = {.n = 4, .mean = 2};
  TSRelaxEntropyFn   *function;
  TSRelaxGradientFn  *gradient;
  TSRelaxPointwiseFn *kernel;
  void               *ctx;
  PetscInt            nc;
  TS                  ts;
  Vec                 W, weights;
  Mat                 M, matrix;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk"));
  PetscCall(RingCreateTS(&ring, &ts));
  PetscCall(CheckEntropy(ts, "quadratic", 8));
  PetscCall(VecDuplicate(SolutionOf(ts), &W));
  PetscCall(VecSet(W, 3));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, W));
  PetscCall(CheckEntropy(ts, "quadratic", 24));
  PetscCall(VecSet(W, 5));
  PetscCall(TSRelaxSetEntropyComponentWeights(ts, 2, components));
  PetscCall(CheckEntropy(ts, "quadratic", 100));
  PetscCall(VecSet(W, 0.5));
  PetscCall(CheckEntropy(ts, "quadratic", 10));
  PetscCall(TSRelaxSetEntropyComponentWeights(ts, 0, NULL));
  PetscCall(TSRelaxSetEntropyType(ts, TSRELAXENTROPYEXP));
  PetscCall(CheckEntropy(ts, "exp", 2 * PetscExpReal(2)));
  PetscCall(TSRelaxSetEntropyType(ts, TSRELAXENTROPYBOLTZMANN));
  PetscCall(CheckEntropy(ts, "boltzmann", 4 * PetscLogReal(2)));

  PetscCall(TSRelaxSetPointwiseEntropy(ts, 2, RingKernel, &ring));
  PetscCall(CheckEntropy(ts, "pointwise", 4));
  PetscCall(TSRelaxGetPointwiseEntropy(ts, &nc, &kernel, &ctx));
  PetscCall(TSRelaxGetEntropyWeights(ts, &weights));
  PetscCall(Check(THAT(nc == 2) && THAT(kernel == RingKernel) && THAT(ctx == &ring) && THAT(weights == W), "the getters give the kernel and the weights"));
  PetscCall(TSRelaxSetEntropy(ts, RingEntropyFunction, RingEntropyGradient, &ring));
  PetscCall(CheckEntropy(ts, "callback", 8));
  PetscCall(TSRelaxGetPointwiseEntropy(ts, NULL, &kernel, NULL));
  PetscCall(TSRelaxGetEntropy(ts, &function, &gradient, &ctx));
  PetscCall(Check(THAT(!kernel) && THAT(function == RingEntropyFunction) && THAT(gradient == RingEntropyGradient) && THAT(ctx == &ring),
                  "the getters give the callbacks alone"));

  PetscCall(MatCreateConstantDiagonal(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 4, 4, 7, &M));
  PetscCall(TSRelaxSetQuadraticEntropyMat(ts, M));
  PetscCall(CheckEntropy(ts, "quadratic", 56));
  PetscCall(TSRelaxGetQuadraticEntropyMat(ts, &matrix));
  PetscCall(TSRelaxGetEntropy(ts, &function, NULL, NULL));
  PetscCall(Check(matrix == M && !function, "the getters give the matrix alone"));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, NULL));
  PetscCall(CheckEntropy(ts, "quadratic", 8));
  PetscCall(MatDestroy(&M));
  PetscCall(VecDestroy(&W));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestLifetime());
  PetscCall(TestRuns(RING_QUADRATIC, RING_BUILT_IN));
  PetscCall(TestRuns(RING_MATRIX, RING_BUILT_IN));
  PetscCall(TestRuns(RING_EXP, RING_BUILT_IN));
  PetscCall(TestRuns(RING_EXP, RING_POINTWISE));
  PetscCall(TestRuns(RING_EXP, RING_CALLBACK));
  PetscCall(TestReplacing());
  PetscCall(TestEnd());
  return 0;
}
