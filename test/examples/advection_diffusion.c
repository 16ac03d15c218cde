/* The advection-diffusion example: its exact solution, and each kind of method against that. ranks: 1 */
#include "expected.h"
#include "runs.h"

/* With a constant speed, the mode exp(i theta k) grows at the rate that the scheme's symbol gives. */
static PetscErrorCode CheckExact(const char flux[], PetscReal delta, PetscReal t)
{
  const PetscInt     n      = 16;
  const PetscReal    upwind = strcmp(flux, "upwind") ? 0 : 1;
  const PetscScalar *u;
  PetscReal          distance = 0;
  AdvDiff           *problem;
  Vec                exact;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-cells %" PetscInt_FMT " -omega_peak 1 -flux %s -delta %g", n, flux, (double)delta));
  PetscCall(AdvDiffCreate(PETSC_COMM_SELF, &problem));
  PetscCall(AdvDiffExact(problem, t, &exact));
  PetscCall(VecGetArrayRead(exact, &u));
  for (PetscInt k = 0; k < n; k++) {
    PetscReal sum = 0;

    for (PetscInt m = 0; m < n; m++) {
      const PetscReal theta = 2 * PETSC_PI * m / n, versine = 1 - PetscCosReal(theta);
      const PetscReal decay = n * versine * (2 * delta * n + upwind * versine / 3), frequency = n * PetscSinReal(theta) * (1 + upwind * versine / 3);

      for (PetscInt j = 0; j < n; j++) sum += AdvDiffInitialValue((j + 0.5) / n) * PetscExpReal(-decay * t) * PetscCosReal(theta * (k - j) - frequency * t) / n;
    }
    distance += PetscAbsScalar(u[k] - sum) / n;
  }
  PetscCall(VecRestoreArrayRead(exact, &u));
  PetscCall(CheckBelow(distance, ROUNDING(1e-14), "the exact solution, %s, delta %g", flux, (double)delta));
  PetscCall(VecDestroy(&exact));
  PetscCall(AdvDiffDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const struct {
  const char *options;
  PetscReal   order;
} Methods[] = {
  {"rrk", 3},
  {"rarkimex", 3},
  {"rarkimex -ts_arkimex_type 2e", 2},
  {"cn -flux central", 2},
  {"relax -ts_relax_base_type rosw", 3},
  {"mprk", 2},
  {"mprk -ts_use_splitrhsfunction", 2},
  {"mprk -ts_mprk_type 2a23 -ts_use_splitrhsfunction", 2},
};

int main(int argc, char **argv)
{
  AdvDiff  *problem;
  PetscReal largest, expected;
  Run       run[2];

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckExact("upwind", 0.05, 0.3));
  PetscCall(CheckExact("central", 0, 0.3));
  PetscCall(CheckExact("upwind", 100, 0.3));
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Methods); m++) {
    for (int i = 0; i < 2; i++) {
      PetscCall(
        SetOptions("-error -ts_exact_final_time stepover -delta 0.01 -ts_max_time 0.0625 -ts_dt %.17g -ts_type %s", 1. / (512 << i), Methods[m].options));
      PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &run[i]));
      PetscCall(VecDestroy(&run[i].U));
    }
    PetscCall(CheckNear(PetscLog2Real(run[0].error / run[1].error), Methods[m].order, 0.1, "%s: order", Methods[m].options));
    PetscCall(CheckBelow(run[0].mass, ROUNDING(1e-14), "%s: mass", Methods[m].options));
  }

  PetscCall(SetOptions("-ts_type rrk -flux central -delta 0 -omega_weights"));
  PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &run[0]));
  PetscCall(CheckBelow(run[0].track.drift, ROUNDING(1e-14), "the central flux conserves the weighted entropy"));
  PetscCall(VecDestroy(&run[0].U));

  /* The growth depends on every default, and on the zones. */
  PetscCall(SetOptions("-ts_type mprk -ts_dt 0.0125 -ts_max_steps 24"));
  PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &run[0]));
  PetscCall(VecNorm(run[0].U, NORM_INFINITY, &largest));
  PetscCall(Expected("multirate_implicit", 1, &expected, "largest a"));
  PetscCall(CheckNear(largest, expected, 1e-3, "explicit diffusion at the implicit step grows as in the reference"));
  PetscCall(VecDestroy(&run[0].U));

  PetscCall(SetOptions("-cells 4"));
  CheckError(AdvDiffCreate(PETSC_COMM_WORLD, &problem), "Raise -cells", "too few cells");
  PetscCall(SetOptions("-delta -1"));
  CheckError(AdvDiffCreate(PETSC_COMM_WORLD, &problem), "-delta must be", "negative diffusion");
  PetscCall(SetOptions("-omega_peak 0"));
  CheckError(AdvDiffCreate(PETSC_COMM_WORLD, &problem), "-omega_peak must be", "a speed that is not positive");
  PetscCall(TestEnd());
  return 0;
}
