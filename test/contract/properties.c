/* Random systems, entropies, methods, steps and layouts: the entropy balances, mass is kept, time increases, and the paths agree. ranks: 1 2 3
   -cases N and -seed S try more. */
#include "ring.h"

typedef struct {
  unsigned seed;
  PetscInt draws;
} Dice;

static PetscReal Uniform(Dice *dice)
{
  return RingRandom(dice->seed, 100, dice->draws++);
}

static PetscInt Choose(Dice *dice, size_t n)
{
  return (PetscInt)(Uniform(dice) * (PetscReal)n);
}

#define PICK(dice, list) ((list)[Choose(dice, PETSC_STATIC_ARRAY_LENGTH(list))])

/* Every tableau and family, where the table of methods has a few of each type */
static const struct Scheme {
  const char *options;
  PetscBool   implicit;
} Schemes[] = {
  {"rrk -ts_rk_type 2a", PETSC_FALSE},
  {"rrk -ts_rk_type 2b", PETSC_FALSE},
  {"rrk -ts_rk_type 3", PETSC_FALSE},
  {"rrk -ts_rk_type 3bs", PETSC_FALSE},
  {"rrk -ts_rk_type 4", PETSC_FALSE},
  {"rrk -ts_rk_type 5f", PETSC_FALSE},
  {"rrk -ts_rk_type 5dp", PETSC_FALSE},
  {"rrk -ts_rk_type 5bs", PETSC_FALSE},
  {"rrk -ts_rk_type 6vr", PETSC_FALSE},
  {"rrk -ts_rk_type 8vr", PETSC_FALSE},
  {"rarkimex -ts_arkimex_type a2", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type l2", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type ars122", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 2c", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 2d", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 2e", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type prssp2", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 3", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type bpr3", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type ars443", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 4", PETSC_TRUE},
  {"rarkimex -ts_arkimex_type 5", PETSC_TRUE},
  {"rmprk -ts_mprk_type 2a22", PETSC_FALSE},
  {"rmprk -ts_mprk_type 2a32", PETSC_FALSE},
  {"rlmm -ts_rlmm_type adams2", PETSC_FALSE},
  {"rlmm -ts_rlmm_type adams3", PETSC_FALSE},
  {"rlmm -ts_rlmm_type adams4", PETSC_FALSE},
  {"rlmm -ts_rlmm_type nystrom3as", PETSC_FALSE},
  {"rlmm -ts_rlmm_type ebdf3", PETSC_FALSE},
  {"rlmm -ts_rlmm_type ebdf4as", PETSC_FALSE},
  {"rlmm -ts_rlmm_type edc22", PETSC_FALSE},
  {"rlmm -ts_rlmm_type ssp32", PETSC_FALSE},
  {"rlmm -ts_rlmm_type ssp43", PETSC_FALSE},
  {"rlmm -ts_rlmm_type ssp43as", PETSC_FALSE},
  {"rlmm -ts_rlmm_type bdf2", PETSC_TRUE},
  {"rlmm -ts_rlmm_type bdf4", PETSC_TRUE},
  {"relax -ts_relax_base_type ssp -ts_ssp_type rk104", PETSC_FALSE},
  {"relax -ts_relax_base_type cn", PETSC_TRUE},
  {"relax -ts_relax_base_type bdf", PETSC_TRUE},
  {"relax -ts_relax_base_type rosw", PETSC_TRUE},
};

static PetscErrorCode TestCase(unsigned seed)
{
  const char *const modes[] = {"relaxation", "relaxation", "relaxation", "idt"}, *const estimates[] = {"auto", "auto", "quadrature", "conserve"};
  Dice                dice   = {seed, 0};
  const struct Scheme method = PICK(&dice, Schemes);
  const PetscReal     dt = PetscPowReal(10, -1 - 3 * PetscSqr(Uniform(&dice))), T = dt * (6 + 6 * Uniform(&dice));
  const PetscBool     conservative = (PetscBool)Choose(&dice, 2);
  const char         *mode = modes[Choose(&dice, strstr(method.options, "rlmm") ? 3 : 4)], *estimate = estimates[Choose(&dice, conservative ? 4 : 3)];
  Ring                ring = {.seed = seed, .mean = 1, .implicit = method.implicit}, other;
  char                options[256];
  PetscReal           distance;

  PetscFunctionBeginUser;
  ring.n         = 4 + Choose(&dice, 20);
  ring.amplitude = (PetscReal)0.1 + Uniform(&dice) / 4;
  ring.skew      = (PetscReal)0.2 + Uniform(&dice) / 2;
  ring.diffusion = conservative ? 0 : PetscPowReal(10, -(PetscReal)0.5 - 4 * Uniform(&dice));
  ring.entropy   = (RingEntropy)Choose(&dice, RING_COSINE + 1);
  ring.weighted  = (PetscBool)Choose(&dice, 2);
  ring.form      = (RingForm)Choose(&dice, conservative && strcmp(estimate, "quadrature") ? RING_NO_GRADIENT + 1 : RING_CALLBACK + 1);
  ring.layout    = (RingLayout)Choose(&dice, RING_EMPTY_RANK + 1);
  if (ring.entropy == RING_MATRIX && ring.implicit) ring.entropy = RING_QUADRATIC;
  if (ring.entropy == RING_MATRIX && ring.form == RING_POINTWISE) ring.form = RING_BUILT_IN;
  if (ring.entropy == RING_COSINE) ring.mean = 0.5;
  other = ring;
  PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_type %s -ts_dt %.3e -ts_max_time %.3e -ts_relax_mode %s -ts_relax_estimate %s", method.options,
                          (double)dt, (double)T, mode, estimate));
  PetscCall(RingSolve(&ring, "%s", options));
  PetscCall(RingSolve(&other, "%s -ts_relax_fused false", options));
  distance = RingDistance(&ring, &other);
  for (const RingRun *run = &ring.run; run; run = run == &ring.run ? &other.run : NULL) {
    const PetscBool ran     = (PetscBool)(run->reason == TS_CONVERGED_TIME && run->forwards && run->steps <= 2 * T / dt);
    const PetscReal entropy = conservative ? run->drift : run->rise;

    PetscCall(Check(THAT(ran) && THAT(run->imbalance <= ROUNDING(2e-14)) && THAT(entropy <= ROUNDING(2e-14)) && THAT(run->mass <= ROUNDING(2e-14)) &&
                      THAT(distance <= ROUNDING(1e-9)),
                    "seed %u (entropy %d, form %d, %s%s): %" PetscInt_FMT " steps, imbalance %.1e, %s %.1e, mass %.1e, paths %.1e %s", seed, (int)ring.entropy,
                    (int)ring.form, options, run == &ring.run ? "" : " -ts_relax_fused false", run->steps, (double)run->imbalance,
                    conservative ? "drift" : "rise", (double)entropy, (double)run->mass, (double)distance, run->failure));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;
  PetscInt    cases, seed;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  cases = size == 1 ? 200 : 20;
  seed  = 1000 * size;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-cases", &cases, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  for (PetscInt i = 0; i < cases; i++) PetscCall(TestCase((unsigned)(seed + i)));
  PetscCall(TestEnd());
  return 0;
}
