/* Named records come back as they were written, and a file that is cut anywhere is refused on all ranks. ranks: 1 2 */
#include "check.h"
#include "io/records.h"
#include <petscdmda.h>
#include <sys/stat.h>
#include <unistd.h>

static const PetscInt    Ints[]   = {-1, 0, PETSC_MAX_INT};
static const PetscReal   Reals[]  = {0.1, PETSC_MIN_REAL};
static const char *const Colors[] = {"red", "green", "Color", "COLOR_", NULL};
static char              File[PETSC_MAX_PATH_LEN];

/* Each entry is its place in the natural order of a 4 by 3 grid, which two ranks cut across. */
static PetscErrorCode CreateGridVector(MPI_Comm comm, Vec *X)
{
  PetscScalar **x;
  DMDALocalInfo grid;
  DM            dm;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 4, 3, PETSC_DECIDE, 1, 1, 0, NULL, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMCreateGlobalVector(dm, X));
  PetscCall(DMDAVecGetArray(dm, *X, &x));
  for (PetscInt j = 0; j < 3; j++)
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) x[j][i] = (PetscReal)(4 * j + i);
  PetscCall(DMDAVecRestoreArray(dm, *X, &x));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(void)
{
  PetscViewer viewer;
  Vec         X;

  PetscFunctionBeginUser;
  PetscCall(CreateGridVector(PETSC_COMM_WORLD, &X));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, File, FILE_MODE_WRITE, &viewer));
  PetscCall(RecordsWriteBegin(viewer));
  PetscCall(RecordsWriteInts(viewer, "ints", 3, Ints));
  PetscCall(RecordsWriteReals(viewer, "reals", 2, Reals));
  PetscCall(RecordsWriteReals(viewer, "none", 0, NULL));
  PetscCall(RecordsWriteVec(viewer, "vector", X));
  PetscCall(RecordsWriteBool(viewer, "switch", PETSC_TRUE));
  PetscCall(RecordsWriteString(viewer, "color", "green"));
  PetscCall(RecordsWriteString(viewer, "shape", "round"));
  PetscCall(RecordsWriteString(viewer, "empty", ""));
  CheckError(RecordsWriteBool(viewer, "a key of thirty-two characters..", PETSC_TRUE), "too long", "a key that does not fit");
  PetscCall(RecordsWriteEnd(viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(VecDestroy(&X));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckContents(MPI_Comm comm)
{
  PetscInt    ints[3], choice;
  PetscReal   reals[3], distance;
  PetscBool   on;
  const char *text;
  PetscViewer viewer;
  Records     records;
  Vec         X, Y;

  PetscFunctionBeginUser;
  PetscCall(PetscViewerBinaryOpen(comm, File, FILE_MODE_READ, &viewer));
  PetscCall(RecordsRead(viewer, &records));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(RecordsGetChoice(records, "color", Colors, &choice));
  PetscCall(Check(choice == 1, "a choice, asked for out of order"));
  PetscCall(RecordsGetInts(records, "ints", 3, ints));
  PetscCall(Check(!memcmp(ints, Ints, sizeof(Ints)), "integers"));
  PetscCall(RecordsGetReals(records, "reals", 2, reals));
  PetscCall(Check(reals[0] == Reals[0] && reals[1] == Reals[1], "reals"));
  PetscCall(RecordsGetBool(records, "switch", &on));
  PetscCall(Check(on, "a switch"));
  PetscCall(RecordsGetString(records, "empty", &text));
  PetscCall(Check(!text[0], "an empty string"));
  PetscCall(Check(RecordsLength(records, "none") == 0 && !RecordsHave(records, "int"), "an empty record differs from a missing one"));
  PetscCall(CreateGridVector(comm, &X));
  PetscCall(VecDuplicate(X, &Y));
  PetscCall(RecordsGetVec(records, "vector", Y));
  PetscCall(Distance(X, Y, &distance));
  PetscCall(CheckBelow(distance, 0, "a vector, on %s", comm == PETSC_COMM_SELF ? "one rank" : "the ranks that wrote it"));
  CheckError(RecordsGetInts(records, "int", 3, ints), "\"int\" is missing", "a missing record");
  CheckError(RecordsGetReals(records, "reals", 3, reals), "wrong size", "a record of another size");
  CheckError(RecordsGetReals(records, "ints", 3, reals), "\"ints\"", "a record of another kind");
  CheckError(RecordsGetChoice(records, "shape", Colors, &choice), "unknown shape", "a choice that is not on the list");
  PetscCall(VecDestroy(&X));
  PetscCall(VecDestroy(&Y));
  PetscCall(RecordsDestroy(&records));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCuts(int stride)
{
  struct stat status;

  PetscFunctionBeginUser;
  PetscCheck(!stat(File, &status), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot find %s", File);
  for (off_t size = status.st_size - 1; size >= 0; size -= stride) {
    PetscViewer viewer;
    Records     records = NULL;
    char        name[64];

    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    PetscCheck(PetscGlobalRank || !truncate(File, size), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot cut %s", File);
    PetscCall(PetscSNPrintf(name, sizeof(name), "a file that ends after %d bytes", (int)size));
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, File, FILE_MODE_READ, &viewer));
    CheckError(RecordsRead(viewer, &records), "truncated", name);
    PetscCall(RecordsDestroy(&records));
    PetscCall(PetscViewerDestroy(&viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(SetOptions("-viewer_binary_skip_info"));
  PetscCall(ScratchFile(File, sizeof(File)));
  PetscCall(Write());
  PetscCall(CheckContents(PETSC_COMM_WORLD));
  if (PetscGlobalSize > 1) PetscCall(CheckContents(PETSC_COMM_SELF));
  PetscCall(CheckCuts(PetscGlobalSize > 1 ? 37 : 7));
  if (PetscGlobalRank == 0) (void)remove(File);
  PetscCall(TestEnd());
  return 0;
}
