/* Bad input raises an error that names the cause and the cure, on every rank, and leaves the state alone. ranks: 1 2 */
#include "ring.h"

static const Ring Base = {.n = 12, .skew = 1, .mean = 1, .amplitude = 0.5};

static PetscErrorCode Create(Ring *ring, TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_dt 0.1"));
  PetscCall(RingCreateTS(ring, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve is refused, and the TS is then as good as new. */
static PetscErrorCode Refused(Ring *ring, TS *ts, const char text[], const char description[])
{
  Ring fresh = Base;

  PetscFunctionBeginUser;
  CheckError(TSSolve(*ts, NULL), text, description);
  PetscCall(TSRelaxSetQuadraticEntropy(*ts, NULL));
  PetscCall(TSRelaxSetEntropyComponentWeights(*ts, 0, NULL));
  PetscCall(TSRelaxSetEstimate(*ts, TS_RELAX_ESTIMATE_AUTO));
  PetscCall(TSRelaxSetMode(*ts, TS_RELAX_MODE_RELAXATION));
  PetscCall(TSRKSetType(*ts, TSRK3BS));
  PetscCall(RingSolveTS(ring, *ts));
  PetscCall(TSDestroy(ts));
  PetscCall(RingSolve(&fresh, "-ts_type rrk -ts_dt 0.1"));
  PetscCall(Check(ring->run.time == 1 && RingDistance(ring, &fresh) == 0, "%s: once mended, the run is that of a new TS", description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the last rank sees the bad entry. */
static PetscErrorCode TestWeights(PetscInt n, PetscReal others, PetscReal last, const char text[], const char description[])
{
  Ring ring = Base;
  TS   ts;
  Vec  W;

  PetscFunctionBeginUser;
  PetscCall(Create(&ring, &ts));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, n, &W));
  PetscCall(VecSet(W, others));
  PetscCall(VecSetValue(W, n - 1, last, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(W));
  PetscCall(VecAssemblyEnd(W));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, W));
  PetscCall(VecDestroy(&W));
  PetscCall(Refused(&ring, &ts, text, description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestMatrix(PetscInt n, PetscReal corner, const char text[], const char description[])
{
  Ring ring = Base;
  TS   ts;
  Mat  M;

  PetscFunctionBeginUser;
  PetscCall(Create(&ring, &ts));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, NULL, &M));
  PetscCall(MatSetValue(M, 0, n - 1, corner, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(M, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(M, MAT_FINAL_ASSEMBLY));
  PetscCall(MatShift(M, 1));
  PetscCall(TSRelaxSetQuadraticEntropyMat(ts, M));
  PetscCall(MatDestroy(&M));
  PetscCall(Refused(&ring, &ts, text, description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As when the cell size is left out of the gradient alone. */
static PetscErrorCode ScaledGradient(TS ts, Vec U, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(RingEntropyGradient(ts, U, G, ctx));
  PetscCall(VecScale(G, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScaledKernel(PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  PetscCall(RingKernel(first, n, nc, u, eta, gradient, ctx));
  for (PetscInt p = 0; p < n; p++) eta[p] *= 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode LocalEntropy(TS ts, Vec U, PetscReal *eta, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(RingEntropyFunction(ts, U, eta, ctx));
  *eta /= PetscGlobalRank + 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSolves(void)
{
  const char *const cases[][2] = {
    {"-ts_rk_type 1fe", "is first order, and so has no gamma near 1. Choose a method of order 2 or more, or run it with -ts_relax_mode none"},
    {"-ts_rk_type boastful", "is first order"},
    {"-ts_relax_entropy_weights 1,2,3,4,5", "Give one weight per component"},
    {"-ts_relax_entropy_weights 1,2 -ts_relax_entropy_type exp", "applies to the quadratic entropy"},
    {"-ts_relax_entropy_type euler", "needs 3 to 5 components"},
  };
  const char *const needgradient[] = {"-ts_relax_estimate stages", "-ts_relax_estimate quadrature", "-ts_relax_mode projection"};
  const PetscReal   A[] = {0, 0, 1, 0}, b[] = {0.75, 0.25};
  Ring              ring = Base;
  TS                ts;

  PetscFunctionBeginUser;
  PetscCall(TSRKRegister("boastful", 2, 2, A, b, NULL, NULL, 0, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(SetOptions("-ts_type rrk -ts_dt 0.1 %s", cases[i][0]));
    PetscCall(RingCreateTS(&ring, &ts));
    PetscCall(Refused(&ring, &ts, cases[i][1], cases[i][0]));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(needgradient); i++) {
    PetscCall(SetOptions("-ts_type rrk -ts_dt 0.1 %s", needgradient[i]));
    PetscCall(RingCreateTS(&ring, &ts));
    PetscCall(TSRelaxSetEntropy(ts, RingEntropyFunction, NULL, &ring));
    PetscCall(Refused(&ring, &ts, "needs the entropy's gradient. Give one to TSRelaxSetEntropy(), or use", needgradient[i]));
  }
  PetscCall(Create(&ring, &ts));
  PetscCall(TSRelaxSetEntropy(ts, RingEntropyFunction, ScaledGradient, &ring));
  PetscCall(Refused(&ring, &ts, "is not the derivative", "a gradient that is twice too large"));
  PetscCall(Create(&ring, &ts));
  PetscCall(TSRelaxSetPointwiseEntropy(ts, 1, ScaledKernel, &ring));
  PetscCall(Refused(&ring, &ts, "is not the derivative", "a kernel whose density is twice too large"));
  PetscCall(Create(&ring, &ts));
  PetscCall(TSRelaxSetPointwiseEntropy(ts, 5, RingKernel, &ring));
  PetscCall(Refused(&ring, &ts, "not a whole number of such points", "a kernel with too many components"));
  if (PetscGlobalSize == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Create(&ring, &ts));
  PetscCall(TSRelaxSetEntropy(ts, LocalEntropy, NULL, &ring));
  PetscCall(Refused(&ring, &ts, "Every rank must return the whole entropy", "an entropy function that returns each rank's own part"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSetters(void)
{
  Ring ring = Base;
  TS   ts;

  PetscFunctionBeginUser;
  PetscCall(Create(&ring, &ts));
  CheckError(TSRelaxSetMode(ts, (TSRelaxMode)7), "is not a TSRelaxMode", "a mode out of range");
  CheckError(TSRelaxSetEstimate(ts, (TSRelaxEstimate)-1), "is not a TSRelaxEstimate", "an estimate out of range");
  CheckError(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)4), "is not a TSRelaxOnFailure", "a policy out of range");
  CheckError(TSRelaxSetGammaBounds(ts, 1, 1), "enclose 1", "bounds that are both 1");
  CheckError(TSRelaxSetEntropy(ts, NULL, NULL, NULL), "call TSRelaxSetQuadraticEntropy()", "no entropy function");
  CheckError(TSRelaxSetPointwiseEntropy(ts, 1, NULL, NULL), "call TSRelaxSetQuadraticEntropy()", "no kernel");
  CheckError(TSRelaxSetPointwiseEntropy(ts, 0, RingKernel, NULL), "Give a positive number", "a point without components");
  CheckError(TSRelaxSetEntropyType(ts, NULL), "is NULL", "no entropy type");
  PetscCall(RingSolveTS(&ring, ts));
  PetscCall(Check(ring.run.time == 1 && ring.run.drift < ROUNDING(1e-14), "settings that were refused have changed nothing"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestSetters());
  PetscCall(TestSolves());
  PetscCall(
    TestWeights(Base.n + 1, 1, 1, "do not have the size and parallel layout of the solution (size 12). Make them with VecDuplicate()", "too many weights"));
  PetscCall(TestWeights(Base.n, 1, -1, "negative or not finite. Give positive weights", "a negative weight"));
  PetscCall(TestWeights(Base.n, 1, NAN, "negative or not finite. Give positive weights", "a weight that is NaN"));
  PetscCall(TestWeights(Base.n, 0, 0, "all zero", "weights that are all zero"));
  PetscCall(TestMatrix(Base.n - 1, 0, "must be square, with the size (12)", "a matrix that is too small"));
  PetscCall(TestMatrix(Base.n, 0.5, "Hermitian", "a matrix that is not symmetric"));
  PetscCall(TestEnd());
  return 0;
}
