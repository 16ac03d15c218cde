/* A TS that is cloned, or loaded into after a run, and a solution that is a nest. ranks: 1 2 */
#include "rotors.h"

/* A clone has no entropy, and must not take the default for the original's. */
static PetscErrorCode CheckEarlyClone(void)
{
  Rotors run = {.method = FindMethod("rrk 3bs")};
  TS     original;
  Vec    U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(" "));
  PetscCall(RotorsCreateGrid(PETSC_COMM_WORLD, 3, &run.dm));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &original));
  PetscCall(TSSetDM(original, run.dm));
  PetscCall(TSSetType(original, TSRRK));
  PetscCall(TSRelaxSetPointwiseEntropy(original, 2, RotorsQuartic, NULL));
  PetscCall(TSSetMaxTime(original, 1));
  PetscCall(TSClone(original, &run.ts));
  PetscCall(DMCreateGlobalVector(run.dm, &U));
  PetscCall(RotorsExact(&run, 0, U));
  PetscCall(TSSetSolution(run.ts, U));
  PetscCall(RotorsAttach(&run));
  CheckError(TSSolve(run.ts, NULL), "TSClone", "a clone that is made before any set-up asks for its entropy");
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&original));
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadAndFinish(Rotors *run, const char file[])
{
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(run->ts, viewer));
  PetscCall(PetscObjectDereference((PetscObject)DMOf(run->ts))); /* TSLoad() forgets to */
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSMonitorCancel(run->ts));
  PetscCall(RotorsAttach(run));
  PetscCall(TSSetMaxSteps(run->ts, 12));
  PetscCall(TSSolve(run->ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other run has its own step size, damping and history, and perhaps another grid. */
static PetscErrorCode CheckLoadAfterRun(const Method *method, PetscInt columns)
{
  Rotors      saved = {0}, fresh = {0}, used = {.columns = columns, .damping = 0.3};
  char        file[PETSC_MAX_PATH_LEN];
  PetscViewer viewer;
  PetscReal   gap;

  PetscFunctionBeginUser;
  PetscCall(ScratchFile(file, sizeof(file)));
  PetscCall(RotorsCreate(&used, method, RELAXED, "-ts_dt 0.03 -ts_max_steps 9"));
  PetscCall(TSSolve(used.ts, NULL));
  PetscCall(RotorsCreate(&saved, method, RELAXED, "-ts_max_steps 6 -viewer_binary_skip_info"));
  PetscCall(TSSolve(saved.ts, NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(saved.ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(RotorsCreate(&fresh, method, RELAXED, "-viewer_binary_skip_info"));
  PetscCall(LoadAndFinish(&fresh, file));
  used.damping = 0;
  PetscCall(LoadAndFinish(&used, file));
  PetscCall(Distance(fresh.U, used.U, &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-13), "%s: a load into a TS that has run on %d columns", method->name, (int)columns));
  if (PetscGlobalRank == 0) (void)remove(file);
  PetscCall(RotorsDestroy(&saved));
  PetscCall(RotorsDestroy(&fresh));
  PetscCall(RotorsDestroy(&used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* q' = -p and p' = q */
static PetscErrorCode Turn(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  Vec *u, *f;

  PetscFunctionBeginUser;
  PetscCall(VecNestGetSubVecs(U, NULL, &u));
  PetscCall(VecNestGetSubVecs(F, NULL, &f));
  PetscCall(VecAXPBY(f[0], -1, 0, u[1]));
  PetscCall(VecCopy(u[0], f[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 2 (u' - f) */
static PetscErrorCode Heavy(TS ts, PetscReal t, Vec U, Vec V, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Turn(ts, t, U, G, ctx));
  PetscCall(VecAXPBY(G, 2, -2, V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reverses the momentum through the application's own handle, which the nest does not notice. */
static PetscErrorCode Bounce(TS ts)
{
  Vec *parts;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &parts));
  if (StepsOf(ts) == 10) PetscCall(VecScale(parts[1], -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* IDT keeps the times, so after 20 steps the oscillator is back at its start. */
static PetscErrorCode CheckNest(const char options[], PetscReal bound)
{
  Vec       parts[2], U;
  TS        ts;
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -ts_relax_mode idt -ts_adapt_type none -ts_dt 0.05 -ts_max_steps 20 -ts_exact_final_time stepover", options));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 1, PETSC_DETERMINE, &parts[i]));
    PetscCall(VecSet(parts[i], 1 - i));
  }
  PetscCall(VecCreateNest(PETSC_COMM_WORLD, 2, NULL, parts, &U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetSolution(ts, U));
  PetscCall(strstr(options, "-snes_mf") ? TSSetIFunction(ts, NULL, Heavy, NULL) : TSSetRHSFunction(ts, NULL, Turn, NULL));
  PetscCall(TSSetApplicationContext(ts, parts));
  PetscCall(TSSetPostStep(ts, Bounce));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(VecNorm(parts[1], NORM_INFINITY, &error));
  PetscCall(CheckBelow(error, bound, "%s: a change to a part of a nest", options));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&parts[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckEarlyClone());
  /* The bounds are h^2, where a slope from before the change costs about h. */
  PetscCall(CheckNest("-ts_type rrk -ts_rk_type 3bs", 0.0025));
  PetscCall(CheckNest("-ts_type rlmm -ts_rlmm_type adams3", 0.0025));
  PetscCall(CheckNest("-ts_type rlmm -ts_rlmm_type bdf2 -snes_mf", 0.0025));
  PetscCall(CheckNest("-ts_type rarkimex -ts_arkimex_type l2 -snes_mf -ts_relax_estimate quadrature", 0.0025));
  PetscCall(CheckNest("-ts_type relax -ts_relax_base_type cn -snes_mf", 0.0025));
  PetscCall(CheckNest("-ts_type relax -ts_relax_base_type bdf -snes_mf", 0.1)); /* TSBDF goes on from its history, as the plain type does, but it must finish */
  if (PetscGlobalSize > 1 && PetscDefined(USE_DEBUG)) {
    PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView(), for every type"));
    return TestEnd();
  }
  FOR_METHODS(method) {
    PetscCall(CheckLoadAfterRun(method, 3));
    PetscCall(CheckLoadAfterRun(method, 6));
  }
  PetscCall(TestEnd());
  return 0;
}
