/* Every way to state an entropy keeps it, or dissipates it at the equations' rate, on both paths and in every layout. ranks: 1 2 3 */
#include "ring.h"
#include "solve.h"

#define RUN "-ts_type rrk -ts_rk_type 3 -ts_dt 0.05 -ts_max_time 0.5"

static const struct {
  const char *name, *options;
  RingEntropy entropy;
  RingForm    form;
  PetscBool   weighted;
} Kinds[] = {
  {"quadratic", "", RING_QUADRATIC, RING_UNSTATED, PETSC_FALSE},
  {"quadratic with weights", "", RING_QUADRATIC, RING_BUILT_IN, PETSC_TRUE},
  {"quadratic with a matrix", "", RING_MATRIX, RING_BUILT_IN, PETSC_FALSE},
  {"callbacks", "", RING_EXP, RING_CALLBACK, PETSC_TRUE},
  {"callback without a gradient", "", RING_EXP, RING_NO_GRADIENT, PETSC_FALSE},
  {"pointwise", "", RING_QUADRATIC, RING_POINTWISE, PETSC_TRUE},
  {"exp", "-ts_relax_entropy_type exp", RING_EXP, RING_UNSTATED, PETSC_FALSE},
  {"boltzmann with weights", "-ts_relax_entropy_type boltzmann", RING_BOLTZMANN, RING_UNSTATED, PETSC_TRUE},
  {"registered, not convex", "-ts_relax_entropy_type cosine", RING_COSINE, RING_UNSTATED, PETSC_FALSE},
  {"not convex, without a gradient", "", RING_COSINE, RING_NO_GRADIENT, PETSC_FALSE},
};

static PetscErrorCode CreateCosine(TS ts)
{
  static Ring cosine = {.entropy = RING_COSINE};

  return TSRelaxSetPointwiseEntropy(ts, 1, RingKernel, &cosine);
}

/* The ring is longer than a kernel's run of points, and no multiple of a vector's lanes. */
static PetscErrorCode TestKind(size_t k, PetscReal diffusion)
{
  const char *const variants[] = {"fused", "an empty rank", "Vec path", "Vec path and an empty rank", "VECNEST"};
  const RingLayout  layouts[]  = {RING_EVEN, RING_EMPTY_RANK, RING_EVEN, RING_EMPTY_RANK, RING_NEST};
  const char       *name = Kinds[k].name, *options = Kinds[k].options, *system = diffusion > 0 ? "dissipated" : "conserved";
  Ring              alone = {.n = 301, .skew = 0.5, .diffusion = diffusion, .mean = 1, .amplitude = 0.75, .alone = PETSC_TRUE}, other;

  PetscFunctionBeginUser;
  alone.entropy  = Kinds[k].entropy;
  alone.form     = Kinds[k].form;
  alone.weighted = Kinds[k].weighted;
  other          = alone;
  PetscCall(RingSolve(&alone, RUN " %s", options));
  PetscCall(RingSolve(&other, RUN " %s -ts_relax_mode none", options));
  PetscCall(
    Check(alone.run.time == (PetscReal)0.5 && alone.run.counter[TS_RELAX_COUNTER_RELAXED] == alone.run.steps, "%s, %s: every step is relaxed", name, system));
  if (diffusion > 0) PetscCall(CheckNear(alone.run.drift, other.run.drift, 0.01, "%s, dissipated: the loss is the plain method's", name));
  else {
    PetscCall(CheckBelow(alone.run.drift, ROUNDING(2e-15), "%s, conserved: drift", name));
    PetscCall(CheckAbove(other.run.drift, 1e-8, "%s, conserved: the plain method's drift", name));
  }
  other.alone = PETSC_FALSE;
  for (int v = 0; v < 5; v++) {
    other.layout = layouts[v];
    PetscCall(RingSolve(&other, RUN " %s -ts_relax_fused %d", options, v != 2 && v != 3));
    PetscCall(CheckBelow(other.run.imbalance, ROUNDING(4e-15), "%s, %s, %s: entropy balance", name, system, variants[v]));
    PetscCall(CheckBelow(RingDistance(&alone, &other), ROUNDING(1e-11), "%s, %s, %s: distance from one rank's fused run", name, system, variants[v]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy is not convex, and the step is large. Ranks after the first own nothing. */
static PetscErrorCode TestPendulum(const char tableau[])
{
  Outcome relaxed, plain;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type %s -ts_dt 0.9 -ts_max_time 1000", tableau));
  PetscCall(SolveODE("pendulum", &relaxed));
  PetscCall(SetOptions("-ts_type rk -ts_rk_type %s -ts_dt 0.9 -ts_max_time 1000", tableau));
  PetscCall(SolveODE("pendulum", &plain));
  PetscCall(CheckBelow(relaxed.drift, ROUNDING(1e-13), "pendulum, %s: drift", tableau));
  PetscCall(CheckAbove(plain.drift, 0.1, "pendulum, %s: the plain method's drift", tableau));
  PetscCall(Check(relaxed.time == 1000 && relaxed.steps < 1.25 * plain.steps, "pendulum, %s: lands after %" PetscInt_FMT " steps", tableau, relaxed.steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(TSRelaxEntropyRegister("cosine", CreateCosine));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Kinds); k++) {
    PetscCall(TestKind(k, 0));
    if (Kinds[k].form != RING_NO_GRADIENT) PetscCall(TestKind(k, 0.25));
  }
  if (size < 3) PetscCall(TestPendulum("4"));
  if (size == 1) {
    PetscCall(TestPendulum("2a"));
    PetscCall(TestPendulum("3"));
    PetscCall(TestPendulum("3bs"));
  }
  PetscCall(TestEnd());
  return 0;
}
