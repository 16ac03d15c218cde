/* Every type runs on vectors that have no host array, as it does on standard ones, and its sums travel together. ranks: 1 2 */
#include "cost.h"
#include "opaque.h"
#include <petsc/private/petscimpl.h>

#define POINTS   6 /* on each rank; a point is two entries */
#define WARM     5 /* steps that set things up, and start a multistep method */
#define STEPS    6
#define IMPLICIT " -snes_type nrichardson -snes_linesearch_type cp -snes_rtol 1e-6" /* which solves the linear stage equation in one iteration */

typedef enum {
  QUADRATIC,
  WEIGHTED,
  CALLBACKS,
  NENTROPIES
} Entropy;

static const char *const EntropyNames[] = {"quadratic", "weighted", "callbacks"};

/* The reductions of a step with a quadratic entropy are counted where no solver makes any. */
static const struct {
  const char *options;
  PetscBool   implicit;
} Cases[] = {
  {"-ts_type rrk -ts_rk_type 4", PETSC_FALSE},
  {"-ts_type rrk -ts_rk_type 5dp", PETSC_FALSE},
  {"-ts_type rrk -ts_rk_type 8vr -ts_relax_estimate quadrature", PETSC_FALSE},
  {"-ts_type rarkimex" IMPLICIT, PETSC_TRUE},
  {"-ts_type rmprk", PETSC_FALSE},
  {"-ts_type rmprk" IMPLICIT, PETSC_TRUE},
  {"-ts_type rlmm -ts_rlmm_type adams3", PETSC_FALSE},
  {"-ts_type relax -ts_relax_base_type ssp", PETSC_FALSE},
};

/* Each point turns at the speed (1 + |u|^2) / 2. */
static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(OpaqueEntries(U), &u));
  PetscCall(VecGetArray(OpaqueEntries(F), &f));
  for (int i = 0; i < 2 * POINTS; i += 2) {
    const PetscScalar speed = (1 + u[i] * u[i] + u[i + 1] * u[i + 1]) / 2;

    f[i]     = -speed * u[i + 1];
    f[i + 1] = speed * u[i];
  }
  PetscCall(VecRestoreArray(OpaqueEntries(F), &f));
  PetscCall(VecRestoreArrayRead(OpaqueEntries(U), &u));
  PetscCall(PetscObjectStateIncrease((PetscObject)F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Damping(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(F, PetscRealConstant(0.125), U, Udot);
}

static PetscErrorCode Square(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, PETSC_UNUSED void *ctx)
{
  return VecDotRealPart(U, U, eta);
}

static PetscErrorCode SquareGradient(PETSC_UNUSED TS ts, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(G, 1, U, U);
}

/* The entries of a rank's point p are (first + p / 8, second + slope p). */
static PetscErrorCode CreateVector(PetscBool opaque, PetscReal first, PetscReal second, PetscReal slope, Vec *X)
{
  PetscScalar *x;
  Vec          standard;

  PetscFunctionBeginUser;
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 2 * POINTS, PETSC_DETERMINE, &standard));
  PetscCall(VecGetArray(standard, &x));
  for (int p = 0; p < POINTS; p++) {
    x[2 * p]     = first + (PetscReal)p / 8;
    x[2 * p + 1] = second + slope * (PetscReal)p;
  }
  PetscCall(VecRestoreArray(standard, &x));
  *X = standard;
  if (!opaque) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OpaqueCreate(standard, X));
  PetscCall(VecDestroy(&standard));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Three levels of two points each */
static PetscErrorCode SetLevels(TS ts, Vec U)
{
  IS       is[3];
  PetscInt first;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, NULL));
  for (int l = 0; l < 3; l++) PetscCall(ISCreateStride(PETSC_COMM_WORLD, 4, first + 4 * l, 1, &is[l]));
  PetscCall(TSRMPRKSetLevelIS(ts, 3, is, NULL));
  for (int l = 0; l < 3; l++) PetscCall(ISDestroy(&is[l]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(size_t k, Entropy entropy, PetscBool opaque, TS *ts)
{
  Vec U, W;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -ts_adapt_type none -ts_exact_final_time stepover -ts_max_time 100", Cases[k].options));
  PetscCall(CreateVector(opaque, PetscRealConstant(0.5), (PetscReal)PetscGlobalRank / 4, 0, &U));
  PetscCall(CreateVector(opaque, 1, 1, (PetscReal)1 / 8, &W));
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHS, NULL));
  if (Cases[k].implicit) PetscCall(TSSetIFunction(*ts, NULL, Damping, NULL));
  if (entropy == WEIGHTED) PetscCall(TSRelaxSetQuadraticEntropy(*ts, W));
  if (entropy == CALLBACKS) PetscCall(TSRelaxSetEntropy(*ts, Square, SquareGradient, NULL));
  if (strstr(Cases[k].options, "rmprk")) PetscCall(SetLevels(*ts, U));
  PetscCall(TSSetTimeStep(*ts, strstr(Cases[k].options, "8vr") ? 1 : PetscRealConstant(0.125)));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(VecDestroy(&U));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(size_t k, Entropy entropy)
{
  const char *name = Cases[k].options;
  TS          ts[2];
  Vec         W;
  PetscReal   gap;
  PetscInt    own   = 0;
  double      total = 0;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(Create(k, entropy, (PetscBool)i, &ts[i]));
    /* New weights are checked on the host, once. */
    PetscCall(TSRelaxGetEntropyWeights(ts[i], &W));
    for (int step = 0; step < WARM; step++) {
      if (W) OpaqueReveal(W, (PetscBool)!step);
      PetscCall(TSStep(ts[i]));
    }
    own   = -OpaqueReductions();
    total = -CountReductions();
    for (int step = 0; step < STEPS; step++) PetscCall(TSStep(ts[i]));
    own += OpaqueReductions();
    total += CountReductions();
  }
  PetscCall(Distance(SolutionOf(ts[0]), OpaqueEntries(SolutionOf(ts[1])), &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-10), "%s, %s: the distance from the run on standard vectors", name, EntropyNames[entropy]));
  PetscCall(Check(CounterOf(ts[1], TS_RELAX_COUNTER_RELAXED) == WARM + STEPS, "%s, %s: every step was scaled", name, EntropyNames[entropy]));
  if (!Cases[k].implicit && entropy != CALLBACKS) {
    PetscCall(Check(own == 0, "%s, %s: %" PetscInt_FMT " reductions by the vectors", name, EntropyNames[entropy], own));
    if (PetscGlobalSize > 1 && !PetscDefined(USE_DEBUG) && PetscDefined(USE_LOG))
      PetscCall(Check(total == STEPS, "%s, %s: %g reductions in %d steps", name, EntropyNames[entropy], total, STEPS));
  }
  for (int i = 0; i < 2; i++) PetscCall(TSDestroy(&ts[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscScalar *x;
  Vec                X;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CreateVector(PETSC_TRUE, 0, 0, 0, &X));
  CheckError(VecGetArrayRead(X, &x), "asked for its array", "the vector refuses its array");
  PetscCall(VecDestroy(&X));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Cases); k++)
    for (int entropy = 0; entropy < NENTROPIES; entropy++) PetscCall(Compare(k, (Entropy)entropy));
  return TestEnd();
}
