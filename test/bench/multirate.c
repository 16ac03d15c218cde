/* The multilevel scheme against single-rate RK2 at its finest substep, and the cost of relaxing it. ranks: 1 2
   The problem is the Burgers example on six levels, with 90% of the elements on the coarsest and 2% on each other. */
#include "bench.h"
#include "burgers/burgers.h"

#define MESH "-mesh graded -bands 90,2,2,2,2,2 -ts_max_time 0.02"

static PetscErrorCode DestroyProblem(TSRelaxDestroyArg arg)
{
  Burgers *burgers = (Burgers *)TSRelaxDestroyTarget(arg);

  burgers->ts = NULL; /* it is being destroyed */
  return BurgersDestroy(&burgers);
}

/* On so fine a mesh the example's smooth state has gamma = 1 to rounding. A short wave on top makes every step need relaxing. */
static PetscErrorCode Roughen(const Burgers *burgers)
{
  BurgersElement *q;

  PetscFunctionBeginUser;
  PetscCall(DMDAVecGetArray(burgers->dm, burgers->Q, &q));
  for (PetscInt e = burgers->begin; e < burgers->end; e++)
    for (PetscInt i = 0; i < BURGERS_NODES; i++) q[e][i] += PetscSinReal((PetscReal)(3 * e + i) / 2) / 1000;
  PetscCall(DMDAVecRestoreArray(burgers->dm, burgers->Q, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(PETSC_UNUSED PetscInt size, PETSC_UNUSED const void *ctx, TS *ts)
{
  Burgers       *burgers;
  PetscContainer container;

  PetscFunctionBeginUser;
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(Roughen(burgers));
  *ts = burgers->ts;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, burgers));
  PetscCall(PetscContainerSetCtxDestroy(container, DestroyProblem));
  PetscCall(PetscObjectCompose((PetscObject)*ts, "problem", (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor by which the scheme evaluates the right-hand side on fewer elements. */
static PetscErrorCode Saving(const char options[], PetscReal *saving)
{
  PetscOptions database;
  PetscReal    multirate, singlerate;
  Burgers     *burgers;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscOptionsInsertString(database, options));
  PetscCall(PetscOptionsSetValue(database, "-ts_type", TSRMPRK));
  PetscCall(PetscOptionsPush(database));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(TSRMPRKGetWork(burgers->ts, &multirate, &singlerate));
  PetscCall(BurgersDestroy(&burgers));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&database));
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
    BenchCase bench  = {.create = Create, .size = BURGERS_NODES * elements[i], .options = options, .ours = "-ts_type rmprk"};

    PetscCall(PetscSNPrintf(options, sizeof(options), MESH " -elements %" PetscInt_FMT, elements[i]));
    PetscCall(Saving(options, &saving));
    bench.name   = "Multilevel, relaxed: speed-up over RK2 at the finest step";
    bench.base   = "-ts_type rk -ts_rk_type 2a";
    bench.faster = PetscRealConstant(0.7) * saving;
    PetscCall(BenchCompare(&bench));
    bench.name   = "Multilevel, relaxed over plain";
    bench.base   = "-ts_type rmprk -ts_relax_mode none";
    bench.faster = 0;
    bench.atmost = PetscRealConstant(1.15);
    PetscCall(BenchCompare(&bench));
  }
  return BenchEnd();
}
