/* Under the estimate auto, a method with negative weights never raises a dissipated entropy, and keeps its order. ranks: 1 */
#include "ring.h"

static const struct {
  const char *options;
  PetscBool   implicit;
  PetscReal   order, dt;
} Schemes[] = {
  {"rrk -ts_rk_type 5f", PETSC_FALSE, 5, 0.04},
  {"rrk -ts_rk_type 5dp", PETSC_FALSE, 5, 0.02},
  {"rarkimex -ts_arkimex_type 3", PETSC_TRUE, 3, 0.02},
  {"rarkimex -ts_arkimex_type 4", PETSC_TRUE, 4, 0.02},
  {"rarkimex -ts_arkimex_type 5", PETSC_TRUE, 5, 0.04},
  {"rarkimex -ts_arkimex_type ars443", PETSC_TRUE, 3, 0.02},
  {"rarkimex -ts_arkimex_type bpr3", PETSC_TRUE, 3, 0.02},
};

/* Steps from well resolved to far beyond that, on systems from nearly conservative to stiff. The stage estimate shows that the guard has work to do. */
static PetscErrorCode TestRise(size_t m, PetscInt *guarded, PetscInt *unguarded)
{
  PetscReal rise = 0;
  PetscInt  runs = 0, finished = 0;

  PetscFunctionBeginUser;
  for (unsigned seed = 0; seed < 48; seed++) {
    const PetscReal dt   = PetscPowReal(2, (PetscReal)(seed % 4) - 3);
    Ring            ring = {.n = 4, .seed = seed, .amplitude = 0.5, .entropy = seed % 3 ? RING_QUADRATIC : RING_EXP, .implicit = Schemes[m].implicit};

    ring.skew      = RingRandom(seed, 100, 0);
    ring.diffusion = PetscPowReal(10, (ring.implicit ? 4 : 2) * RingRandom(seed, 100, 1) - 2);
    PetscCall(RingSolve(&ring, "-ts_type %s -ts_dt %g -ts_max_time %g", Schemes[m].options, (double)dt, (double)(4 * dt)));
    KeepMax(&rise, ring.run.rise);
    runs++;
    finished += ring.run.reason == TS_CONVERGED_TIME || ring.run.reason == TS_DIVERGED_NONLINEAR_SOLVE;
    *guarded += ring.run.counter[TS_RELAX_COUNTER_GUARDED];
    if (!ring.run.counter[TS_RELAX_COUNTER_GUARDED]) continue;
    PetscCall(RingSolve(&ring, "-ts_type %s -ts_dt %g -ts_max_time %g -ts_relax_estimate stages", Schemes[m].options, (double)dt, (double)(4 * dt)));
    *unguarded += ring.run.rise > 1e-10;
  }
  PetscCall(CheckBelow(rise, ROUNDING(4e-15), "%s: the largest rise", Schemes[m].options));
  PetscCall(
    Check(finished == runs, "%s: relaxation ends none of the runs (%" PetscInt_FMT " of %" PetscInt_FMT ")", Schemes[m].options, runs - finished, runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against the plain eighth-order method. PETSc's bpr3 has its order only without an explicit part. */
static PetscErrorCode TestOrder(size_t m, RingEntropy entropy)
{
  Ring      ring = {.n = 5, .skew = strstr(Schemes[m].options, "bpr3") ? 0 : 1, .diffusion = 0.5, .amplitude = 0.5, .entropy = entropy}, exact = ring;
  PetscReal error[2], order;

  PetscFunctionBeginUser;
  ring.implicit = Schemes[m].implicit;
  PetscCall(RingSolve(&exact, "-ts_type rk -ts_rk_type 8vr -ts_dt 0.02 -ts_max_time 0.4"));
  for (int fine = 0; fine < 2; fine++) {
    PetscCall(RingSolve(&ring, "-ts_type %s -ts_dt %g -ts_max_time 0.4", Schemes[m].options, (double)(Schemes[m].dt / (1 + fine))));
    error[fine] = RingDistance(&ring, &exact);
  }
  order = PetscLog2Real(error[0] / error[1]);
  PetscCall(Check(order >= Schemes[m].order - 0.25, "%s, entropy %d: order %.2f", Schemes[m].options, (int)entropy, (double)order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt guarded = 0, unguarded = 0;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Schemes); m++) {
    PetscCall(TestRise(m, &guarded, &unguarded));
    PetscCall(TestOrder(m, RING_QUADRATIC));
    PetscCall(TestOrder(m, RING_EXP));
  }
  PetscCall(Check(guarded > 0 && unguarded > 0,
                  "%" PetscInt_FMT " estimates had the wrong sign, and without the guard %" PetscInt_FMT " runs raise the entropy", guarded, unguarded));
  PetscCall(TestEnd());
  return 0;
}
