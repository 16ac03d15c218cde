/* Files that release 0.1.0 saved in the middle of a run load, and go on to the state that 0.1.0 reached.
   With -write DIRECTORY this program makes such files. Do that once for each new format, and never replace old ones.
   ranks: 1 2
   requires: real */
#include "rotors.h"

#define SAVED_STEPS 7
#define ALL_STEPS   14

/* Each has a history that the next step needs, or settings of its own, or both. */
static const struct {
  const char *file, *method, *options;
  PetscReal   damping;
} Runs[] = {
  {"rrk", "rrk 3bs", "-ts_relax_estimate stages", 0.25},
  {"rarkimex", "rarkimex 3", "-ts_relax_estimate stages -ts_arkimex_fully_implicit -snes_fd", 0.25},
  {"rmprk", "rmprk multilevel", "-ts_relax_entropy_weights 2,2", 0},
  {"rlmm", "rlmm adams3", "-ts_relax_estimate stages -ts_rlmm_old_weights 0.5,0.5", 0.25},
  {"relax", "relax rosw", "-ts_relax_gamma_bounds 0.6,1.4", 0},
};

static PetscErrorCode Open(const char directory[], const char name[], const char suffix[], PetscFileMode mode, PetscViewer *viewer)
{
  char path[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(path, sizeof(path), "%s/%s.%s", directory, name, suffix));
  PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, viewer));
  PetscCall(PetscViewerSetType(*viewer, PETSCVIEWERBINARY));
  PetscCall(PetscViewerBinarySetSkipInfo(*viewer, PETSC_TRUE));
  PetscCall(PetscViewerFileSetMode(*viewer, mode));
  PetscCall(PetscViewerFileSetName(*viewer, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(TS ts, size_t run, PetscInt steps)
{
  PetscFunctionBeginUser;
  if (strstr(Runs[run].options, "fully_implicit")) PetscCall(TSSetEquationType(ts, TS_EQ_ODE_IMPLICIT));
  PetscCall(TSSetMaxTime(ts, 100));
  PetscCall(TSSetMaxSteps(ts, steps));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSolve(ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const char directory[], size_t run)
{
  Rotors      rotors = {.damping = Runs[run].damping};
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod(Runs[run].method), RELAXED, "%s -ts_relax_monitor ascii:%s/%s.csv:ascii_csv", Runs[run].options, directory,
                         Runs[run].file));
  PetscCall(Advance(rotors.ts, run, SAVED_STEPS));
  PetscCall(Open(directory, Runs[run].file, "ts", FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(rotors.ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(Advance(rotors.ts, run, ALL_STEPS));
  PetscCall(Open(directory, Runs[run].file, "end", FILE_MODE_WRITE, &viewer));
  PetscCall(VecView(rotors.U, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A method that lost its history would restart, and miss the stored state by its truncation error, which is above 1e-7. */
static PetscErrorCode Continue(const char directory[], size_t run)
{
  Rotors      rotors = {.damping = Runs[run].damping, .method = FindMethod(Runs[run].method)};
  PetscViewer viewer;
  PetscInt    relaxed;
  PetscReal   distance;
  Vec         stored;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", strstr(Runs[run].options, "-snes_fd") ? "-snes_fd" : ""));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &rotors.ts));
  PetscCall(Open(directory, Runs[run].file, "ts", FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(rotors.ts, viewer));
  PetscCall(PetscObjectDereference((PetscObject)DMOf(rotors.ts))); /* TSLoad() forgets to */
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSRelaxGetCounter(rotors.ts, TS_RELAX_COUNTER_RELAXED, &relaxed));
  /* PETSc counts the step that starts an implicit equation as two. */
  PetscCall(Check(relaxed == SAVED_STEPS - (strstr(Runs[run].options, "fully_implicit") ? 1 : 0), "%s/%s: the counters are loaded", directory, Runs[run].file));
  PetscCall(RotorsAttach(&rotors));
  PetscCall(TSSetFromOptions(rotors.ts));
  PetscCall(Advance(rotors.ts, run, ALL_STEPS));
  PetscCall(VecDuplicate(rotors.U, &stored));
  PetscCall(Open(directory, Runs[run].file, "end", FILE_MODE_READ, &viewer));
  PetscCall(VecLoad(stored, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(Distance(rotors.U, stored, &distance));
  PetscCall(CheckBelow(distance, 1e-12, "%s/%s: the run goes on to the stored state", directory, Runs[run].file));
  PetscCall(VecDestroy(&stored));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *directory = argc > 2 && !strcmp(argv[1], "-write") ? argv[2] : NULL;

  PetscCall(TestBegin(&argc, &argv));
  if (sizeof(PetscInt) != 4 || sizeof(PetscScalar) != 8 || sizeof(PetscBool) != 4)
    PetscCall(Skip("files of 0.1.0", "PETSc's own records depend on the size of its indices, scalars and booleans"));
  else
    for (size_t run = 0; run < PETSC_STATIC_ARRAY_LENGTH(Runs); run++) PetscCall(directory ? Write(directory, run) : Continue("test/compat/0.1.0", run));
  PetscCall(TestEnd());
  return 0;
}
