/* The verdict, the budget, the summary and the warning. ranks: 1 2 */
#include "rotors.h"
#include <unistd.h>

static const struct {
  PetscReal      damping;
  TSRelaxVerdict verdict;
} Laws[] = {{0, TS_RELAX_VERDICT_CONSERVED}, {0.05, TS_RELAX_VERDICT_DISSIPATED}, {-0.05, TS_RELAX_VERDICT_NEITHER}};

static char File[PETSC_MAX_PATH_LEN];

/* How many lines of the file have this text */
static PetscErrorCode CountLines(const char text[], int *count)
{
  char  line[1024];
  FILE *file;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  file = fopen(File, "r");
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s", File);
  for (*count = 0; fgets(line, sizeof(line), file);) *count += strstr(line, text) != NULL;
  (void)fclose(file);
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestVerdict(const Method *method, size_t law, const char mode[])
{
  Rotors         rotors = {.damping = Laws[law].damping}, quiet = rotors;
  TSRelaxVerdict verdict;
  PetscReal      change, equations, added, eta, distance, exact;
  char           line[64];
  int            lines;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&quiet, method, RELAXED, "-ts_dt 0.05 -ts_relax_mode %s -ts_relax_warn false", mode));
  PetscCall(TSSolve(quiet.ts, NULL));
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_dt 0.05 -ts_relax_mode %s -ts_relax_warn false -ts_relax_summary ascii:%s", mode, File));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSRelaxGetVerdict(rotors.ts, &verdict));
  PetscCall(TSRelaxGetEntropyBudget(rotors.ts, &change, &equations, &added));
  PetscCall(RotorsEntropy(&rotors, rotors.U, &eta));
  PetscCall(Distance(rotors.U, quiet.U, &distance));
  PetscCall(PetscSNPrintf(line, sizeof(line), "verdict: %s\n", TSRelaxVerdicts[Laws[law].verdict]));
  PetscCall(CountLines(line, &lines));
  exact = rotors.eta * (PetscExpReal(-4 * rotors.damping) - 1);
  PetscCall(Check(THAT(verdict == Laws[law].verdict) && THAT(lines == 1) && THAT(distance == 0) &&
                    THAT(PetscAbsReal(change - (eta - rotors.eta)) <= 10 * DRIFT) &&
                    THAT(PetscAbsReal(equations - exact) <= 0.01 * PetscAbsReal(exact) + 1e-9) &&
                    THAT(strcmp(mode, "none") || PetscAbsReal(change - equations - added) <= 10 * DRIFT),
                  "%s, mode %s: the summary says %s, adds up, and changes no digit", method->name, mode, TSRelaxVerdicts[Laws[law].verdict]));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&quiet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A relaxed run knows what the plain one would have added. */
static PetscErrorCode TestAdded(const Method *method)
{
  Rotors    plain = {0}, relaxed = {0};
  PetscReal eta, added;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&plain, method, PLAIN, " "));
  PetscCall(TSSolve(plain.ts, NULL));
  PetscCall(RotorsEntropy(&plain, plain.U, &eta));
  PetscCall(RotorsCreate(&relaxed, method, RELAXED, " "));
  PetscCall(TSSolve(relaxed.ts, NULL));
  PetscCall(TSRelaxGetEntropyBudget(relaxed.ts, NULL, NULL, &added));
  PetscCall(CheckNear(added, eta - plain.eta, 0.1, "%s: what the plain method would have added", method->name));
  PetscCall(RotorsDestroy(&plain));
  PetscCall(RotorsDestroy(&relaxed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two solves */
static PetscErrorCode TestWarning(const Method *method, PetscReal damping, const char options[], int expected)
{
  Rotors rotors = {.damping = damping};
  int    lines;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 0.5 %s", options));
  PetscCall(CaptureStderrBegin(File));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSSetMaxTime(rotors.ts, 1));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(CaptureStderrEnd());
  PetscCall(CountLines("neither conserve nor dissipate the entropy \"quadratic\"", &lines));
  PetscCall(Check(lines == expected, "%s, damping %g %s: %d warnings", method->name, (double)damping, options, lines));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The verdict outlasts a save, and the production that it remembers keeps the next steps from being scaled. */
static PetscErrorCode TestSaved(const Method *method)
{
  Rotors         rotors = {.damping = -0.05}, loaded = {.damping = 0.05, .method = method};
  TSRelaxVerdict before, after;
  PetscViewer    viewer;

  PetscFunctionBeginUser;
  if (PetscGlobalSize > 1 && PetscDefined(USE_DEBUG)) {
    PetscCall(Skip("saving in parallel", "a debug build of PETSc fails its own checks in TSView(), for every type"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 0.5 -ts_relax_warn false -viewer_binary_skip_info"));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, File, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(rotors.ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &loaded.ts));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, File, FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(loaded.ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  loaded.dm = DMOf(loaded.ts); /* TSLoad() keeps a reference too many */
  PetscCall(TSRelaxGetVerdict(loaded.ts, &before));
  PetscCall(RotorsAttach(&loaded));
  PetscCall(TSSetMaxTime(loaded.ts, 1));
  PetscCall(TSSetExactFinalTime(loaded.ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSolve(loaded.ts, NULL));
  PetscCall(TSRelaxGetVerdict(loaded.ts, &after));
  PetscCall(Check(THAT(before == TS_RELAX_VERDICT_NEITHER) && THAT(after == before) && THAT(GammaOf(loaded.ts) == 1), "%s: a saved TS keeps the verdict",
                  method->name));
  PetscCall(RotorsDestroy(&loaded));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const Method *rk = FindMethod("rrk 4");

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ScratchFile(File, sizeof(File)));
  FOR_METHODS(method) {
    for (size_t law = 0; law < PETSC_STATIC_ARRAY_LENGTH(Laws); law++) {
      PetscCall(TestVerdict(method, law, "relaxation"));
      PetscCall(TestVerdict(method, law, "none"));
    }
    PetscCall(TestWarning(method, -0.05, "", 1));
    PetscCall(TestWarning(method, 0.05, "", 0));
  }
  PetscCall(TestWarning(rk, -0.05, "-ts_relax_warn false", 0));
  PetscCall(TestWarning(rk, -0.05, "-ts_relax_mode none", 0));
  PetscCall(TestAdded(rk));
  PetscCall(TestAdded(FindMethod("rarkimex 3")));
  PetscCall(TestSaved(rk));
  PetscCall(TestSaved(FindMethod("rlmm adams3")));
  (void)unlink(File);
  return TestEnd();
}
