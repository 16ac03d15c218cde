/* Several invariants beside an application's callbacks, options, monitor and files. ranks: 1 3 */
#include "bodies.h"
#include "cost.h"
#include <unistd.h>

#define HELD      ROUNDING(2e-14)
#define SAME      ROUNDING(1e-11) /* A correction magnifies rounding up to a hundred times. */
#define BY_OPTION "-ts_relax_invariants energy -ts_relax_invariant_energy_type quadratic -ts_relax_invariant_energy_weights 1,0.5,2,0"

static char File[PETSC_MAX_PATH_LEN];

static PetscErrorCode CheckHeld(Bodies *bodies, const char description[])
{
  PetscReal changes[3], worst = 0;

  PetscFunctionBeginUser;
  PetscCall(BodiesSolve(bodies, changes));
  for (int i = 0; i < 3; i++) KeepMax(&worst, changes[i]);
  PetscCall(CheckBelow(worst, HELD, "%s: both quantities, and the linear invariant", description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Kinds(void)
{
  const struct {
    const char *name, *options;
    EnergyKind  kind;
    PetscInt    copies;
  } cases[]       = {{"a matrix", "", ENERGY_BY_MATRIX, 1},
                     {"a kernel", "", ENERGY_BY_KERNEL, 1},
                     {"callbacks", "", ENERGY_BY_CALLBACKS, 1},
                     {"Vec operations", "-ts_relax_fused false", ENERGY_BY_WEIGHTS, 1},
                     {"the generic kernels", "-ts_relax_simd generic", ENERGY_BY_WEIGHTS, 1},
                     {"options", BY_OPTION, ENERGY_UNSTATED, 1},
                     {"a listed linear invariant", "-ts_relax_invariants linear", ENERGY_BY_WEIGHTS, 1},
                     {"eight copies", "", ENERGY_BY_WEIGHTS, 8}};
  Bodies    first = {.count = 0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(" "));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &first));
  PetscCall(CheckHeld(&first, "weights"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Bodies bodies = {.count = 0};

    PetscCall(SetOptions("%s ", cases[i].options));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, cases[i].kind, &bodies));
    for (PetscInt k = 1; k < cases[i].copies; k++) PetscCall(BodiesAddEnergy(&bodies, cases[i].kind));
    PetscCall(CheckHeld(&bodies, cases[i].name));
    PetscCall(Distance(bodies.U, first.U, &gap));
    PetscCall(CheckBelow(gap, SAME, "  the state is that with weights"));
    PetscCall(BodiesDestroy(&bodies));
  }
  PetscCall(BodiesDestroy(&first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Methods(void)
{
  const char *const held[] = {
    "-ts_rk_type 8vr -ts_dt 0.6",
    "-ts_rk_type 5dp -ts_adapt_type basic -ts_rtol 1e-5 -ts_atol 1e-5",
    "-ts_time_span 0,0.33,0.5,1.07",
    "-ts_type rarkimex -ts_arkimex_type 3 -snes_atol 1e-15 -snes_rtol 0 -snes_stol 1e-15", /* or its error drifts the linear invariant */
    "-ts_type relax -ts_relax_base_type rk",
    "-ts_relax_estimate quadrature",
    "-ts_relax_mode projection -ts_relax_invariants linear"};
  Bodies    bodies = {.count = 2};
  PetscReal changes[3];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(held); i++) {
    PetscCall(SetOptions("%s", held[i]));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
    PetscCall(CheckHeld(&bodies, held[i]));
    PetscCall(BodiesDestroy(&bodies));
  }
  PetscCall(SetOptions("-ts_relax_mode projection"));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
  PetscCall(BodiesSolve(&bodies, changes));
  PetscCall(Check(THAT(changes[0] + changes[1] < HELD) && THAT(changes[2] > 1e-9), "projection loses a linear invariant that is not listed"));
  PetscCall(BodiesDestroy(&bodies));
  PetscCall(SetOptions(" "));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_CALLBACKS, &bodies));
  PetscCall(VecZeroEntries(bodies.U));
  PetscCall(TSSolve(bodies.ts, NULL));
  PetscCall(Check(CounterOf(bodies.ts, TS_RELAX_COUNTER_ROUNDING) == 40, "a state at rest needs no correction"));
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reductions(void)
{
  const int steps = 20;
  double    count[2];

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    Bodies bodies = {.count = 0};

    PetscCall(SetOptions(plain ? "-ts_type rk" : "-ts_relax_invariant_invariant0_dissipated"));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
    PetscCall(TSStep(bodies.ts));
    count[plain] = -CountReductions();
    for (int n = 0; n < steps; n++) PetscCall(TSStep(bodies.ts));
    count[plain] += CountReductions();
    PetscCall(BodiesDestroy(&bodies));
  }
  /* A debug PETSc makes reductions of its own, and complex weights have no closed form. */
  if (PetscDefined(USE_DEBUG) || PetscDefined(USE_COMPLEX)) PetscCall(Skip("reductions", "a debug or a complex build"));
  else PetscCall(Check(count[0] - count[1] <= steps, "weighted quadratic quantities share one reduction: %g in %d steps", count[0] - count[1], steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Ramp(TS ts)
{
  Bodies *bodies;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &bodies));
  bodies->inertia = TimeOf(ts) / 100;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Changes the linear invariant alone. PETSc does not see a write through an array that was taken for reading. */
static PetscErrorCode Shift(TS ts)
{
  const PetscScalar *u;
  PetscInt           n;

  PetscFunctionBeginUser;
  if (StepsOf(ts) != 20) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(SolutionOf(ts), &n));
  PetscCall(VecGetArrayRead(SolutionOf(ts), &u));
  for (PetscInt i = BODY_SIZE - 1; i < n; i += BODY_SIZE) ((PetscScalar *)u)[i] += 1;
  PetscCall(VecRestoreArrayRead(SolutionOf(ts), &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shrink(TS ts)
{
  return VecScale(SolutionOf(ts), 0.999);
}

static PetscErrorCode Callbacks(void)
{
  PetscErrorCode (*const callbacks[])(TS) = {Ramp, Shift, Shrink};
  const char *const names[]               = {"a parameter of the invariant", "the state, unseen", "the state"};

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    Bodies    bodies[2] = {{.count = 0}, {.count = 0}};
    PetscReal totals[2][3], gap;

    for (int plain = 0; plain < 2; plain++) {
      PetscCall(SetOptions("-ts_dt 0.05 -ts_type %s", plain ? TSRK : TSRRK));
      PetscCall(BodiesCreate(PETSC_COMM_WORLD, i ? ENERGY_BY_WEIGHTS : ENERGY_BY_KERNEL, &bodies[plain]));
      PetscCall(TSSetPreStep(bodies[plain].ts, callbacks[i]));
      PetscCall(TSSolve(bodies[plain].ts, NULL));
      PetscCall(BodiesTotals(&bodies[plain], totals[plain]));
    }
    PetscCall(Distance(bodies[0].U, bodies[1].U, &gap));
    PetscCall(CheckBelow(gap, 1e-5, "a callback changes %s: the state is the plain method's, to its error", names[i]));
    PetscCall(CheckNear(totals[0][2], totals[1][2], HELD, "  and so is the linear invariant"));
    PetscCall(Check(CounterOf(bodies[0].ts, TS_RELAX_COUNTER_KEPT) == 0, "  no step is missed"));
    for (int plain = 0; plain < 2; plain++) PetscCall(BodiesDestroy(&bodies[plain]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RollBack(void)
{
  Bodies    bodies[2] = {{.friction = 0.1}, {.friction = 0.1}};
  PetscReal gap;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions("-ts_relax_invariant_invariant0_dissipated"));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies[i]));
    for (int n = 0; n < 5 + i; n++) PetscCall(TSStep(bodies[i].ts));
    if (i) PetscCall(TSRollBack(bodies[i].ts));
    PetscCall(TSSolve(bodies[i].ts, NULL));
  }
  PetscCall(Distance(bodies[0].U, bodies[1].U, &gap));
  PetscCall(CheckBelow(gap, ROUNDING(1e-13), "a step that is rolled back leaves no trace in the targets or the anchor"));
  for (int i = 0; i < 2; i++) PetscCall(BodiesDestroy(&bodies[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether TSView() has this text, or without a TS, the file as it is */
static PetscErrorCode ViewSays(TS ts, const char text[], PetscBool *found)
{
  static char whole[8192];

  PetscFunctionBeginUser;
  PetscCall(ts ? ViewText(ts, whole, sizeof(whole)) : ReadText(File, whole, sizeof(whole)));
  *found = (PetscBool)(strstr(whole, text) != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Misses(void)
{
  Bodies    bodies[2] = {{.count = 0}, {.count = 0}};
  PetscBool says;
  PetscReal gap;

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    PetscCall(SetOptions("-ts_type %s", plain ? TSRK : TSRRK));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies[plain]));
    PetscCall(TSSetFunctionDomainError(bodies[plain].ts, RefuseCorrection));
    PetscCall(TSSolve(bodies[plain].ts, NULL));
  }
  PetscCall(Distance(bodies[0].U, bodies[1].U, &gap));
  PetscCall(ViewSays(bodies[0].ts, "steps that missed a target: 40 of 40", &says));
  PetscCall(Check(THAT(gap < ROUNDING(1e-13)) && THAT(says), "a correction that the application refuses is left out, and counted"));
  for (int plain = 0; plain < 2; plain++) PetscCall(BodiesDestroy(&bodies[plain]));

  PetscCall(SetOptions("-ts_rk_type 2a -ts_relax_on_failure error"));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies[0]));
  CheckError(TSStep(bodies[0].ts), "misses the target", "a miss is an error on request");
  PetscCall(BodiesDestroy(&bodies[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NotInvariant(PetscBool warn)
{
  Bodies    bodies = {.friction = 0.01};
  PetscBool warned, says;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_max_steps 2 -ts_relax_warn %d", (int)warn));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
  PetscCall(CaptureStderrBegin(File));
  PetscCall(TSSolve(bodies.ts, NULL));
  PetscCall(CaptureStderrEnd());
  PetscCall(ViewSays(NULL, "do not conserve the invariant invariant0", &warned));
  PetscCall(ViewSays(bodies.ts, "do not conserve invariant0", &says));
  PetscCall(Check(THAT(says) && THAT(warned == warn), "a quantity that the equations change is reported, %s a warning", warn ? "with" : "without"));
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The correction that holds such a quantity falls only in proportion to the step. */
static PetscErrorCode NoStall(const char adaptor[], PetscInt most)
{
  PetscInt  steps[2];
  PetscBool says = PETSC_FALSE, finished = PETSC_TRUE;

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    Bodies bodies = {.count = 2, .friction = 1e-4};

    PetscCall(SetOptions("-ts_type %s -ts_rk_type 5dp %s -ts_rtol 1e-9 -ts_atol 1e-9 -ts_dt 1e-5 -ts_max_time 4 -ts_max_steps 1000 -ts_relax_warn false",
                         plain ? TSRK : TSRRK, adaptor));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
    PetscCall(TSSolve(bodies.ts, NULL));
    PetscCall(TSGetStepNumber(bodies.ts, &steps[plain]));
    if (TimeOf(bodies.ts) < 4) finished = PETSC_FALSE;
    if (!plain) PetscCall(ViewSays(bodies.ts, "corrections above the adaptor's tolerance", &says));
    PetscCall(BodiesDestroy(&bodies));
  }
  PetscCall(Check(THAT(finished) && THAT(steps[0] <= most * steps[1]) && THAT(says), "%s: %d steps for %d, and the corrections are reported", adaptor,
                  (int)steps[0], (int)steps[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An entropy that was left at a default without a law must not be held, as that would cost accuracy. */
static PetscErrorCode Verdicts(void)
{
  const char *const    options[]  = {" ", "-ts_relax_invariant_invariant0_dissipated", "-ts_relax_entropy_weights 1,1,1,1 -ts_relax_warn false"};
  const TSRelaxVerdict expected[] = {TS_RELAX_VERDICT_CONSERVED, TS_RELAX_VERDICT_DISSIPATED, TS_RELAX_VERDICT_NEITHER};
  TSRelaxVerdict       verdict;

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    Bodies    bodies = {.friction = i == 1 ? 0.1 : 0};
    PetscReal changes[3];

    PetscCall(SetOptions("-ts_rk_type 2a %s", options[i]));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
    PetscCall(BodiesSolve(&bodies, changes));
    PetscCall(TSRelaxGetVerdict(bodies.ts, &verdict));
    PetscCall(Check(verdict == expected[i], "the verdict on the entropy is %s", TSRelaxVerdicts[expected[i]]));
    if (i == 2)
      PetscCall(Check(THAT(changes[1] < HELD) && THAT(CounterOf(bodies.ts, TS_RELAX_COUNTER_KEPT) == 0), "  it is left free, so two stages miss no step"));
    PetscCall(BodiesDestroy(&bodies));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode List(void)
{
  Bodies      bodies = {.count = 0};
  PetscReal   totals[3], value;
  PetscBool   says;
  PetscInt    n;
  const char *name;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_relax_invariants linear,energy -ts_relax_invariant_energy_type quadratic -ts_relax_invariant_energy_weights 1,0.5,2,0 "
                       "-ts_max_steps 3 -ts_relax_monitor ascii:%s:ascii_csv",
                       File));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &bodies));
  PetscCall(TSSolve(bodies.ts, NULL));
  PetscCall(TSRelaxSetMonitor(bodies.ts, NULL, PETSC_VIEWER_DEFAULT));
  PetscCall(ViewSays(NULL, ",linear,energy\n0,", &says));
  PetscCall(Check(says, "the monitor's last columns are the invariants"));
  PetscCall(PetscOptionsClearValue(NULL, "-ts_relax_monitor"));
  PetscCall(TSSetFromOptions(bodies.ts));
  PetscCall(TSRelaxRemoveInvariant(bodies.ts, 0));
  PetscCall(TSRelaxGetNumInvariants(bodies.ts, &n));
  PetscCall(TSRelaxGetInvariantName(bodies.ts, 0, &name));
  PetscCall(Check(THAT(n == 1) && THAT(!strcmp(name, "energy")), "options that are read again add nothing, and a removal moves the rest down"));
  PetscCall(TSSetType(bodies.ts, TSRK));
  PetscCall(TSRelaxComputeInvariant(bodies.ts, 0, bodies.U, &value));
  PetscCall(BodiesTotals(&bodies, totals));
  PetscCall(CheckNear(value, totals[1], HELD, "a TS of any type evaluates an invariant"));
  PetscCall(TSSetType(bodies.ts, TSRRK));
  PetscCall(TSSetMaxSteps(bodies.ts, 10));
  PetscCall(CheckHeld(&bodies, "after a change of type"));
  PetscCall(TSRelaxRemoveInvariant(bodies.ts, 0));
  PetscCall(TSStep(bodies.ts));
  PetscCall(Check(GammaOf(bodies.ts) != 1, "without invariants, the step is scaled again"));
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With two stages, a run that had lost its anchor or its targets would miss a step, and end elsewhere. */
static PetscErrorCode SaveAndLoad(const char description[], EnergyKind kind, const char options[], PetscBool before)
{
  Bodies    whole = {.count = 0}, loaded = {.count = 0};
  PetscReal gap;
  PetscInt  n;

  PetscFunctionBeginUser;
  SKIP_UNLESS_SAVABLE();
  PetscCall(SetOptions("-ts_rk_type 2a -ts_max_steps 20 %s", options));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, kind, &whole));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(TransferTS(whole.ts, File, FILE_MODE_WRITE));
  PetscCall(TSSetMaxSteps(whole.ts, 40));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(SetOptions(" "));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &loaded.ts));
  if (before) PetscCall(BodiesAddEnergy(&loaded, kind));
  PetscCall(TransferTS(loaded.ts, File, FILE_MODE_READ));
  PetscCall(BodiesAttach(&loaded));
  if (kind == ENERGY_BY_CALLBACKS && !before) {
    CheckError(TSStep(loaded.ts), "callback, as the invariant invariant0", "a loaded TS asks for its callbacks");
    PetscCall(BodiesAddEnergy(&loaded, kind));
  }
  PetscCall(TSSolve(loaded.ts, NULL));
  PetscCall(Distance(loaded.U, whole.U, &gap));
  PetscCall(TSRelaxGetNumInvariants(loaded.ts, &n));
  PetscCall(
    Check(THAT(gap < ROUNDING(1e-13)) && THAT(n == 1) && THAT(CounterOf(loaded.ts, TS_RELAX_COUNTER_KEPT) == CounterOf(whole.ts, TS_RELAX_COUNTER_KEPT)),
          "%s: a loaded run goes on as if it had not stopped", description));
  PetscCall(BodiesDestroy(&loaded));
  PetscCall(BodiesDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ScratchFile(File, sizeof(File)));
  PetscCall(Kinds());
  PetscCall(Methods());
  PetscCall(Reductions());
  PetscCall(Callbacks());
  PetscCall(RollBack());
  PetscCall(Misses());
  PetscCall(NotInvariant(PETSC_TRUE));
  PetscCall(NotInvariant(PETSC_FALSE));
  PetscCall(NoStall("-ts_adapt_type basic", 3));
  PetscCall(NoStall("-ts_adapt_type basic -ts_adapt_clip 0.5,1.2", 3));
  PetscCall(NoStall("-ts_adapt_type dsp", 11)); /* Its filter and limiter propose twice a step only once that is 10.4 times too short. */
  PetscCall(Verdicts());
  PetscCall(List());
  PetscCall(SaveAndLoad("weights", ENERGY_BY_WEIGHTS, "", PETSC_FALSE));
  PetscCall(SaveAndLoad("options", ENERGY_UNSTATED, BY_OPTION, PETSC_FALSE));
  PetscCall(SaveAndLoad("callbacks after the load", ENERGY_BY_CALLBACKS, "", PETSC_FALSE));
  PetscCall(SaveAndLoad("callbacks before the load", ENERGY_BY_CALLBACKS, "", PETSC_TRUE));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  (void)unlink(File);
  return TestEnd();
}
