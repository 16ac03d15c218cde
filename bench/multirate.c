/* The multilevel scheme against single-rate RK2 at its finest substep, and the cost of relaxing it. requires: real
   The problem is the Burgers example on six levels, with 90% of the elements on the coarsest and 2% on each other. */
#include "burgers/burgers.h"
#include "support/workloads.h"

#define MESH "-mesh graded -bands 90,2,2,2,2,2 -ts_max_time 0.02"

/* The factor by which the scheme evaluates the right-hand side on fewer elements. */
static PetscErrorCode Saving(const char options[], PetscReal *saving)
{
  PetscReal multirate, singlerate;
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -ts_type rmprk", options));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(TSRMPRKGetWork(burgers->ts, &multirate, &singlerate));
  PetscCall(BurgersDestroy(&burgers));
  *saving = singlerate / multirate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const PetscInt elements[] = {20000, 200000};

  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(elements); i++) {
    char      options[256];
    PetscReal saving = 0;
    BenchCase bench  = {BENCH_BURGERS, .size = BURGERS_NODES * elements[i], .options = options, .ours = "-ts_type rmprk"};

    PetscCall(PetscSNPrintf(options, sizeof(options), MESH " -elements %" PetscInt_FMT, elements[i]));
    PetscCall(Saving(options, &saving));
    bench.name   = "Multilevel: speed-up over RK2 at the finest step";
    bench.base   = "-ts_type rk -ts_rk_type 2a";
    bench.faster = PetscRealConstant(0.7) * saving;
    PetscCall(BenchCompare(&bench));
    bench.name   = "Multilevel, over its mode `none`";
    bench.base   = "-ts_type rmprk -ts_relax_mode none";
    bench.faster = 0;
    bench.atmost = PetscRealConstant(1.15);
    PetscCall(BenchCompare(&bench));
  }
  return BenchEnd();
}
