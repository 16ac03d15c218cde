/* Mass and entropy of Burgers' equation on 800 elements up to T = 2, long after the shock. ranks: 1, requires: time long */
#include "runs.h"

/* The steps are larger than the paper's, and the solver is direct, to save time. validation/imex_burgers.sh takes the paper's steps. */
#define IMEX "-ts_type rarkimex -snes_type ksponly -ksp_type preonly -pc_type lu -ts_arkimex_type "

static const struct {
  const char *name, *options;
  PetscBool   dissipative;
} Cases[] = {
  {"rrk 4, conservative", "-ts_type rrk -ts_rk_type 4 -ts_dt 2.5e-4", PETSC_FALSE},
  {"rrk 4, dissipative", "-ts_type rrk -ts_rk_type 4 -ts_dt 2.5e-4", PETSC_TRUE},
  {"rarkimex 2e, conservative", IMEX "2e -ts_dt 6.25e-4", PETSC_FALSE},
  {"rarkimex 3, conservative, 200 elements", IMEX "3 -ts_dt 1.25e-3 -elements 200", PETSC_FALSE},
  {"rarkimex 2e, dissipative", IMEX "2e -ts_dt 1.25e-3", PETSC_TRUE},
  {"rarkimex 3, dissipative", IMEX "3 -ts_dt 1.25e-3", PETSC_TRUE},
};

int main(int argc, char **argv)
{
  Run run;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) {
    PetscCall(SetOptions("-elements 800 -ts_max_time 2 -flux %s %s", Cases[i].dissipative ? "es" : "ec", Cases[i].options));
    PetscCall(RunBurgers(PETSC_COMM_WORLD, &run));
    PetscCall(
      Check(run.track.time == 2, "%s: ends at T, after %" PetscInt_FMT " steps and %" PetscInt_FMT " retries", Cases[i].name, run.track.steps, run.rejections));
    PetscCall(CheckBelow(run.mass, ROUNDING(1e-13), "%s: mass", Cases[i].name));
    if (Cases[i].dissipative) {
      PetscCall(CheckBelow(run.track.rise, ROUNDING(2e-15), "%s: the largest rise of entropy", Cases[i].name));
      PetscCall(CheckAbove(run.track.drift, 0.01, "%s: the shock dissipates", Cases[i].name));
    } else {
      PetscCall(CheckBelow(run.track.drift, ROUNDING(1e-13), "%s: relative entropy at every step", Cases[i].name));
      PetscCall(CheckBelow(run.entropy, ROUNDING(1e-13), "%s: entropy at the end", Cases[i].name));
    }
    PetscCall(VecDestroy(&run.U));
  }
  PetscCall(SetOptions("-elements 800 -ts_max_time 2 -ts_type rk -ts_rk_type 4 -ts_dt 2.5e-4"));
  PetscCall(RunBurgers(PETSC_COMM_WORLD, &run));
  PetscCall(CheckAbove(run.track.drift, 1e-3, "rk 4, conservative: the entropy drifts"));
  PetscCall(VecDestroy(&run.U));
  PetscCall(TestEnd());
  return 0;
}
