/* Burgers and advection-diffusion give on several ranks what they give on one, with their default solvers. ranks: 2 3 */
#include "runs.h"

static const struct {
  RunFn      *run;
  const char *options;
} Cases[] = {
  {RunBurgers, "-ts_type rrk -elements 20 -ts_rk_type 4"},
  {RunBurgers, "-ts_type rrk -elements 20 -flux es -limiter -ts_max_time 0.05"},
  {RunBurgers, "-ts_type rrk -elements 3 -ts_relax_fused false"},
  {RunBurgers, "-ts_type rarkimex -elements 20 -ts_arkimex_type 2e"},
  {RunBurgers, "-ts_type rarkimex -elements 20 -flux es -ts_dt 0.02"},
  {RunBurgers, "-ts_type rarkimex -elements 3"},
  {RunBurgers, "-ts_type rarkimex -mesh graded -ts_dt 2e-3 -ts_max_time 0.02 -flux es"},
  {RunAdvDiff, "-ts_type rrk -ts_max_time 0.03"},
  {RunAdvDiff, "-ts_type rarkimex"},
  {RunAdvDiff, "-ts_type rarkimex -ts_arkimex_type 2e -delta 1 -omega_peak 1 -ts_max_time 0.1"},
};

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) {
    const char *name = Cases[i].run == RunBurgers ? "burgers" : "advection_diffusion";
    Run         one, all;
    PetscReal   distance;

    PetscCall(SetOptions("%s", Cases[i].options));
    PetscCall(Cases[i].run(PETSC_COMM_SELF, &one));
    PetscCall(Cases[i].run(PETSC_COMM_WORLD, &all));
    PetscCall(Distance(one.U, all.U, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-13), "%s %s", name, Cases[i].options));
    PetscCall(Check(THAT(one.track.steps == all.track.steps) && THAT(one.track.kept == all.track.kept) && THAT(PetscAbsReal(all.mass) < ROUNDING(1e-14)),
                    "the same steps, and the mass is kept"));
    PetscCall(VecDestroy(&one.U));
    PetscCall(VecDestroy(&all.U));
  }
  PetscCall(TestEnd());
  return 0;
}
