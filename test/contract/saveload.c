/* A run that is saved and loaded goes on as if it had not stopped, also on another number of ranks. ranks: 1 2 */
#include "rotors.h"
#include <unistd.h>

static char File[PETSC_MAX_PATH_LEN];

static PetscErrorCode Open(MPI_Comm comm, PetscFileMode mode, PetscViewer *viewer)
{
  PetscFunctionBeginUser;
  PetscCall(PetscViewerCreate(comm, viewer));
  PetscCall(PetscViewerSetType(*viewer, PETSCVIEWERBINARY));
  PetscCall(PetscViewerBinarySetSkipInfo(*viewer, PETSC_TRUE));
  PetscCall(PetscViewerFileSetMode(*viewer, mode));
  PetscCall(PetscViewerFileSetName(*viewer, File));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts)
{
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCall(Open(PETSC_COMM_WORLD, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadInto(TS ts)
{
  PetscViewer    viewer;
  PetscErrorCode ierr;

  PetscFunctionBeginUser;
  PetscCall(Open(PetscObjectComm((PetscObject)ts), FILE_MODE_READ, &viewer));
  ierr = TSLoad(ts, viewer);
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ierr);
  PetscCall(PetscObjectDereference((PetscObject)DMOf(ts))); /* TSLoad() forgets to */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equations and the limits of the run are all that is set again. No option is left in the database. */
static PetscErrorCode Load(MPI_Comm comm, const Method *method, Rotors *rotors)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions(" "));
  rotors->method = method;
  PetscCall(TSCreate(comm, &rotors->ts));
  PetscCall(LoadInto(rotors->ts));
  PetscCall(RotorsAttach(rotors));
  PetscCall(TSSetMaxSteps(rotors->ts, 40));
  PetscCall(TSSetMaxTime(rotors->ts, 100));
  PetscCall(TSSetExactFinalTime(rotors->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact solution tells the points apart, and the entropy their weights. */
static PetscErrorCode Weigh(Rotors *rotors)
{
  Vec W;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(rotors->U, &W));
  PetscCall(RotorsExact(rotors, 0, W));
  {
    PetscScalar *w;
    PetscInt     n;

    PetscCall(VecGetLocalSize(W, &n));
    PetscCall(VecGetArray(W, &w));
    for (PetscInt i = 0; i < n; i += 2) w[i + 1] = w[i];
    PetscCall(VecRestoreArray(W, &w));
  }
  PetscCall(TSRelaxSetEntropyWeights(rotors->ts, W));
  PetscCall(VecDestroy(&W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Continue(const Method *method, PetscBool quartic, const char options[])
{
  const PetscBool restarts = (PetscBool)!strcmp(method->type, TSRELAX); /* as the history of PETSc's types is private */
  Rotors          whole    = {.damping = 0.1, .quartic = quartic};
  PetscReal       error, eta;
  PetscInt        relaxed;
  PetscMPIInt     size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(RotorsCreate(&whole, method, RELAXED, "-ts_max_time 100 -ts_max_steps 20 %s", options));
  PetscCall(Weigh(&whole));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(TSRelaxComputeEntropy(whole.ts, whole.U, &eta));
  PetscCall(Save(whole.ts));
  if (restarts) PetscCall(TSRestartStep(whole.ts));
  PetscCall(TSSetMaxSteps(whole.ts, 40));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(RotorsError(&whole, TimeOf(whole.ts), whole.U, &error));
  PetscCall(TSRelaxGetCounter(whole.ts, TS_RELAX_COUNTER_RELAXED, &relaxed));
  for (int alone = 0; alone < PetscMin(size, 2); alone++) {
    Rotors    loaded = {.damping = 0.1, .quartic = quartic};
    PetscReal first, gap;
    PetscInt  count;

    PetscCall(Load(alone ? PETSC_COMM_SELF : PETSC_COMM_WORLD, method, &loaded));
    if (quartic) PetscCall(TSRelaxSetPointwiseEntropy(loaded.ts, 2, RotorsQuartic, NULL));
    PetscCall(TSRelaxComputeEntropy(loaded.ts, loaded.U, &first));
    PetscCall(TSSolve(loaded.ts, NULL));
    PetscCall(TSRelaxGetCounter(loaded.ts, TS_RELAX_COUNTER_RELAXED, &count));
    if (alone) {
      PetscCall(RotorsError(&loaded, TimeOf(loaded.ts), loaded.U, &gap));
      gap -= error;
    } else PetscCall(Distance(loaded.U, whole.U, &gap));
    gap = PetscAbsReal(gap) + PetscAbsReal(first - eta) + PetscAbsReal(TimeOf(loaded.ts) - TimeOf(whole.ts)) + (PetscReal)PetscAbsInt(loaded.steps - 40);
    if (!alone) gap += (PetscReal)PetscAbsInt(count - relaxed);
    PetscCall(CheckBelow(gap,
                         alone      ? 1e-9
                         : restarts ? ROUNDING(1e-12)
                                    : 0,
                         "%s %s%s: 20 and 20 steps are 40, on %s", method->name, options, quartic ? ", quartic" : "",
                         alone ? "fewer ranks" : "the same ranks"));
    PetscCall(RotorsDestroy(&loaded));
  }
  PetscCall(RotorsDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A state that is changed after the load must not meet the saved slopes. The two runs differ only in their last half. */
static PetscErrorCode ChangeState(const Method *method)
{
  Rotors    whole = {0}, loaded = {0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&whole, method, RELAXED, "-ts_max_time 100 -ts_max_steps 20"));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(Save(whole.ts));
  PetscCall(VecScale(whole.U, 0.5));
  PetscCall(TSRestartStep(whole.ts));
  PetscCall(TSSetMaxSteps(whole.ts, 40));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(Load(PETSC_COMM_WORLD, method, &loaded));
  PetscCall(VecScale(loaded.U, 0.5));
  PetscCall(TSSolve(loaded.ts, NULL));
  PetscCall(Distance(loaded.U, whole.U, &gap));
  PetscCall(CheckBelow(gap, 1e-9, "%s: a state that is changed after the load restarts the method", method->name));
  PetscCall(RotorsDestroy(&loaded));
  PetscCall(RotorsDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Settings(void)
{
  const Method      *method = FindMethod("rrk 4");
  Rotors             saved = {0}, loaded = {0};
  const PetscReal   *weights;
  PetscReal          lower, upper, gravity;
  PetscInt           n;
  PetscBool          fused;
  TSRelaxMode        mode;
  TSRelaxEstimate    estimate;
  TSRelaxOnFailure   onfailure;
  TSRelaxEntropyType type;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&saved, method, RELAXED,
                         "-ts_relax_mode idt -ts_relax_estimate conserve -ts_relax_on_failure keep -ts_relax_gamma_bounds 0.75,2 -ts_relax_fused 0 "
                         "-ts_relax_entropy_type shallowwater -ts_relax_entropy_gravity 3 -ts_relax_entropy_weights 4,5"));
  PetscCall(Save(saved.ts));
  PetscCall(Load(PETSC_COMM_WORLD, method, &loaded));
  PetscCall(TSRelaxGetMode(loaded.ts, &mode));
  PetscCall(TSRelaxGetEstimate(loaded.ts, &estimate));
  PetscCall(TSRelaxGetOnFailure(loaded.ts, &onfailure));
  PetscCall(TSRelaxGetGammaBounds(loaded.ts, &lower, &upper));
  PetscCall(TSRelaxGetFused(loaded.ts, &fused));
  PetscCall(TSRelaxGetEntropyType(loaded.ts, &type));
  PetscCall(TSRelaxGetEntropyGravity(loaded.ts, &gravity));
  PetscCall(TSRelaxGetEntropyComponentWeights(loaded.ts, &n, &weights));
  PetscCall(Check(THAT(mode == TS_RELAX_MODE_IDT) && THAT(estimate == TS_RELAX_ESTIMATE_CONSERVE) && THAT(onfailure == TS_RELAX_ON_FAILURE_KEEP) &&
                    THAT(lower == 0.75) && THAT(upper == 2) && THAT(!fused) && THAT(!strcmp(type, "shallowwater")) && THAT(gravity == 3) && THAT(n == 2) &&
                    THAT(weights[0] == 4) && THAT(weights[1] == 5),
                  "the settings of a TS that has not run come back"));
  PetscCall(RotorsDestroy(&loaded));
  PetscCall(RotorsDestroy(&saved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Unstated(PetscBool matrix)
{
  const Method *method = FindMethod("rrk 3bs");
  Rotors        saved = {.quartic = PETSC_TRUE}, loaded = {0};
  PetscReal     eta, gap;
  Mat           M = NULL;
  Vec           end;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&saved, method, RELAXED, "-ts_max_time 100 -ts_max_steps 20"));
  if (matrix) {
    PetscInt n;

    PetscCall(VecGetLocalSize(saved.U, &n));
    PetscCall(MatCreateConstantDiagonal(PETSC_COMM_WORLD, n, n, PETSC_DETERMINE, PETSC_DETERMINE, 2, &M));
    PetscCall(TSRelaxSetQuadraticEntropyMat(saved.ts, M));
    PetscCall(MatDestroy(&M));
  }
  PetscCall(TSSolve(saved.ts, NULL));
  PetscCall(Save(saved.ts));
  PetscCall(Load(PETSC_COMM_WORLD, method, &loaded));
  CheckError(TSSolve(loaded.ts, NULL), matrix ? "(matrix). State it again" : "(pointwise). State it again", "an entropy that the file lacks stops the run");
  CheckError(TSRelaxComputeEntropy(loaded.ts, loaded.U, &eta), "State it again", "and is not evaluated");
  PetscCall(RotorsDestroy(&loaded));

  PetscCall(TSSetMaxSteps(saved.ts, 40));
  PetscCall(TSSolve(saved.ts, NULL));
  PetscCall(VecDuplicate(saved.U, &end));
  PetscCall(VecCopy(saved.U, end));
  PetscCall(LoadInto(saved.ts));
  PetscCall(RotorsAttach(&saved));
  PetscCall(TSSolve(saved.ts, NULL));
  PetscCall(Distance(saved.U, end, &gap));
  PetscCall(CheckBelow(gap, 0, "a TS that has the entropy already goes back to the file, and repeats its steps"));
  PetscCall(VecDestroy(&end));
  PetscCall(RotorsDestroy(&saved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *key, *text;
  PetscInt    kind, n;
  PetscReal   value[8];
} Record;

/* Format 1, as docs/formats.md gives it. Every later release must load this. */
static const Record Sample[] = {
  {"mode", "idt", 3, 3, {0}},
  {"estimate", "auto", 3, 4, {0}},
  {"on failure", "auto", 3, 4, {0}},
  {"gamma bounds", NULL, 2, 2, {0.5, 1.5}},
  {"gamma bounds set", NULL, 1, 1, {0}},
  {"entropy", "quadratic", 3, 9, {0}},
  {"gravity", NULL, 2, 1, {9.81}},
  {"heat ratio", NULL, 2, 1, {1.4}},
  {"fused", NULL, 1, 1, {1}},
  {"component weights", NULL, 2, 0, {0}},
  {"base type", "cn", 3, 2, {0}},
  {"base order", NULL, 1, 1, {-1}},
  {"base multirate", NULL, 1, 1, {0}},
  {"base tableau", "5f", 3, 2, {0}},
  {"a record of a later release", NULL, 2, 3, {1, 2, 3}},
  {"time", NULL, 2, 1, {1.5}},
  {"time step", NULL, 2, 1, {0.125}},
  {"nominal step", NULL, 2, 1, {0.125}},
  {"planned step", NULL, 2, 1, {0.125}},
  {"last gamma", NULL, 2, 1, {1.25}},
  {"last change", NULL, 2, 1, {0}},
  {"last start", NULL, 2, 1, {1.375}},
  {"last size", NULL, 2, 1, {0.125}},
  {"last end", NULL, 2, 1, {1.5}},
  {"last entropy", NULL, 2, 1, {2}},
  {"entropy target", NULL, 2, 2, {2, 0}},
  {"entropy tolerance", NULL, 2, 1, {1e-14}},
  {"entropy noise", NULL, 2, 1, {0}},
  {"steps", NULL, 1, 1, {12}},
  {"counters", NULL, 1, 8, {11, 1, 0, 0, 0, 0, 0, 12}},
  {"kept steps", NULL, 1, 2, {0, 0}},
  {"last retries", NULL, 1, 1, {0}},
  {"last status", "relaxed", 3, 7, {0}},
  {"altered", NULL, 1, 1, {1}},
  {"account", NULL, 1, 1, {1}},
  {"", NULL, 0, 0, {0}},
};

static PetscErrorCode WriteText(PetscViewer viewer, const char text[], PetscInt length)
{
  char padded[256] = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(padded, text, sizeof(padded)));
  PetscCall(PetscViewerBinaryWrite(viewer, padded, length, PETSC_CHAR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes the records from first to before end, and if that is the last one, PETSc's part of the file too. */
static PetscErrorCode WriteSample(const Rotors *rotors, const char magic[], PetscInt version, size_t first, size_t end)
{
  PetscInt    classid = TS_FILE_CLASSID, head[] = {version, (PetscInt)sizeof(PetscReal), (PetscInt)sizeof(PetscScalar)};
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCall(Open(PETSC_COMM_WORLD, FILE_MODE_WRITE, &viewer));
  PetscCall(PetscViewerBinaryWrite(viewer, &classid, 1, PETSC_INT));
  PetscCall(WriteText(viewer, TSRRK, 256));
  PetscCall(WriteText(viewer, magic, 16));
  PetscCall(PetscViewerBinaryWrite(viewer, head, 3, PETSC_INT));
  for (const Record *record = Sample + first; record < Sample + end; record++) {
    PetscInt numbers[10] = {record->kind, record->n};
    Record   copy        = *record; /* PETSc swaps the bytes in place */

    for (int i = 0; i < 8; i++) numbers[2 + i] = (PetscInt)record->value[i];
    PetscCall(WriteText(viewer, record->key, 32));
    PetscCall(PetscViewerBinaryWrite(viewer, numbers, record->kind == 1 ? 2 + record->n : 2, PETSC_INT));
    if (record->kind == 2 && record->n) PetscCall(PetscViewerBinaryWrite(viewer, copy.value, record->n, PETSC_REAL));
    if (record->kind == 3) PetscCall(WriteText(viewer, record->text, record->n));
  }
  if (end == PETSC_STATIC_ARRAY_LENGTH(Sample)) {
    PetscCall(WriteText(viewer, TSADAPTNONE, 256));
    PetscCall(DMView(rotors->dm, viewer));
    PetscCall(VecView(rotors->U, viewer));
    for (int i = 0; i < 6; i++) PetscCall(WriteText(viewer, "", 64)); /* the names of callbacks */
  }
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Format(void)
{
  const Method *method = FindMethod("rrk 4");
  const size_t  n      = PETSC_STATIC_ARRAY_LENGTH(Sample);
  Rotors        rotors = {0}, loaded = {0};
  PetscReal     gamma;
  PetscInt      count;
  TSRKType      tableau;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, " "));
  PetscCall(WriteSample(&rotors, "petscrelax\n", 1, 0, n));
  PetscCall(Load(PETSC_COMM_WORLD, method, &loaded));
  PetscCall(TSRKGetType(loaded.ts, &tableau));
  PetscCall(TSRelaxGetGamma(loaded.ts, &gamma));
  PetscCall(TSRelaxGetCounter(loaded.ts, TS_RELAX_COUNTER_RELAXED, &count));
  PetscCall(TSSolve(loaded.ts, NULL));
  PetscCall(Check(THAT(!strcmp(tableau, "5f")) && THAT(gamma == 1.25) && THAT(count == 11) && THAT(TimeOf(loaded.ts) == 1.5 + 28 * 0.125),
                  "a file of format 1 loads and runs"));
  PetscCall(RotorsDestroy(&loaded));

  PetscCall(WriteSample(&rotors, "petscrelax\n", 2, 0, n));
  CheckError(LoadInto(rotors.ts), "newer petscrelax", "a newer format is refused");
  PetscCall(WriteSample(&rotors, "something else", 1, 0, n));
  CheckError(LoadInto(rotors.ts), "none of its data", "so is a file without the block");
  PetscCall(WriteSample(&rotors, "petscrelax\n", 1, 0, n / 2));
  CheckError(LoadInto(rotors.ts), "truncated", "and a truncated one");
  PetscCall(WriteSample(&rotors, "petscrelax\n", 1, 1, n));
  CheckError(LoadInto(rotors.ts), "\"mode\" is missing", "and one that lacks a record");
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(Check(TimeOf(rotors.ts) == 2 && rotors.drift <= ROUNDING(1e-14), "the TS still runs after these"));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  if (size > 1 && PetscDefined(USE_DEBUG)) {
    PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView(), for every type"));
    PetscCall(TestEnd());
    return 0;
  }
  PetscCall(ScratchFile(File, sizeof(File)));
  FOR_ALL_METHODS(method) {
    PetscCall(Continue(method, PETSC_FALSE, ""));
    PetscCall(Continue(method, PETSC_TRUE, method->features & METHOD_ADAPTIVE ? "-ts_adapt_type basic" : "-ts_relax_mode idt"));
    PetscCall(ChangeState(method));
  }
  PetscCall(Continue(FindMethod("rrk 4"), PETSC_FALSE, "-ts_relax_mode none"));
  PetscCall(Continue(FindMethod("rlmm ssp43"), PETSC_FALSE, "-ts_relax_mode none"));
  PetscCall(Continue(FindMethod("rrk 3bs"), PETSC_FALSE, "-ts_relax_mode projection"));
  PetscCall(Continue(FindMethod("rrk 5dp"), PETSC_TRUE, "-ts_relax_estimate quadrature"));
  PetscCall(Settings());
  PetscCall(Unstated(PETSC_FALSE));
  PetscCall(Unstated(PETSC_TRUE));
  PetscCall(Format());
  if (PetscGlobalRank == 0) (void)unlink(File);
  PetscCall(TestEnd());
  return 0;
}
