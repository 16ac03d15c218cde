#include "check.h"
#include <unistd.h>

static PetscOptions options;
static char         message[2048];
static int          depth;
static FILE        *uncaptured;

PetscErrorCode TestBegin(int *argc, char ***argv)
{
  PetscCall(PetscInitialize(argc, argv, NULL, NULL));
  PetscCall(TSRelaxInitializePackage());
  return PETSC_SUCCESS;
}

static PetscErrorCode DropOptions(void)
{
  if (options) PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&options));
  options = NULL;
  return PETSC_SUCCESS;
}

PetscErrorCode TestEnd(void)
{
  PetscCall(DropOptions());
  return PetscFinalize();
}

#define FORMAT(buffer, format) \
  do { \
    va_list arguments; \
    va_start(arguments, format); \
    (void)vsnprintf(buffer, sizeof(buffer), format, arguments); \
    va_end(arguments); \
  } while (0)

PetscErrorCode SetOptions(const char format[], ...)
{
  char text[4096];

  FORMAT(text, format);
  PetscCall(DropOptions());
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsPush(options));
  PetscCall(PetscOptionsInsertString(NULL, text));
  return PETSC_SUCCESS;
}

PetscErrorCode Check(int condition, const char format[], ...)
{
  char text[4096];
  int  passed = condition != 0;

  FORMAT(text, format);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &passed, 1, MPI_INT, MPI_MIN, PETSC_COMM_WORLD));
  return PetscPrintf(PETSC_COMM_WORLD, "%sok - %s\n", passed ? "" : "not ", text);
}

int Unmet(const char condition[])
{
  (void)printf("# false on rank %d: %s\n", PetscGlobalRank, condition);
  (void)fflush(stdout);
  return 0;
}

PetscErrorCode CheckBelow(PetscReal value, PetscReal bound, const char format[], ...)
{
  char text[1024];

  FORMAT(text, format);
  return Check(PetscAbsReal(value) <= bound, "%s: %.3g within %.3g", text, (double)value, (double)bound);
}

PetscErrorCode CheckAbove(PetscReal value, PetscReal bound, const char format[], ...)
{
  char text[1024];

  FORMAT(text, format);
  return Check(PetscAbsReal(value) >= bound, "%s: %.3g beyond %.3g", text, (double)value, (double)bound);
}

PetscErrorCode CheckAtLeast(PetscReal value, PetscReal bound, const char format[], ...)
{
  char text[1024];

  FORMAT(text, format);
  return Check(value >= bound, "%s: %.3g, at least %.3g", text, (double)value, (double)bound);
}

PetscErrorCode CheckNear(PetscReal value, PetscReal expected, PetscReal tolerance, const char format[], ...)
{
  char text[1024];

  FORMAT(text, format);
  return Check(PetscAbsReal(value - expected) <= tolerance * PetscAbsReal(expected), "%s: %.5g, expected %.5g", text, (double)value, (double)expected);
}

PetscErrorCode Skip(const char description[], const char reason[])
{
  return PetscPrintf(PETSC_COMM_WORLD, "ok - %s # SKIP %s\n", description, reason);
}

static PetscErrorCode Record(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line, PETSC_UNUSED const char *function, PETSC_UNUSED const char *file,
                             PetscErrorCode code, PetscErrorType type, const char *text, PETSC_UNUSED void *ctx)
{
  if (type == PETSC_ERROR_INITIAL && text) (void)snprintf(message, sizeof(message), "%s", text);
  return code;
}

/* A debug build keeps a stack of calls, and an error that is caught leaves its frames there. */
static int *StackDepth(void)
{
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
  return &petscstack.currentsize;
#else
  return &depth;
#endif
}

PetscErrorCode CatchBegin(void)
{
  message[0] = 0;
  depth      = *StackDepth();
  return PetscPushErrorHandler(Record, NULL);
}

PetscErrorCode CatchEnd(PetscErrorCode ierr, const char text[], const char description[])
{
  const int named = ierr && strstr(message, text);

  *StackDepth() = depth;
  PetscCall(PetscPopErrorHandler());
  return Check(named, "%s%s%s", description, named ? "" : ierr ? "; the message was: " : "; there was no error", named ? "" : message);
}

PetscErrorCode ScratchFile(char name[], size_t size)
{
  const char *directory = getenv("TMPDIR");

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, size, "%s/petscrelax-XXXXXX", directory ? directory : "/tmp"));
  if (PetscGlobalRank == 0) {
    const int file = mkstemp(name);

    PetscCheck(file >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot make %s", name);
    (void)close(file);
  }
  PetscCallMPI(MPI_Bcast(name, (PetscMPIInt)size, MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadText(const char file[], char text[], size_t size)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, file, "r", &stream));
  text[fread(text, 1, size - 1, stream)] = 0;
  PetscCall(PetscFClose(PETSC_COMM_SELF, stream));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ViewText(TS ts, char text[], size_t size)
{
  char        file[PETSC_MAX_PATH_LEN];
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(ScratchFile(file, sizeof(file)));
  PetscCall(PetscViewerASCIIOpen(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(TSView(ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ReadText(file, text, size));
  if (PetscGlobalRank == 0) PetscCheck(!remove(file), PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot remove %s", file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaptureStderrBegin(const char file[])
{
  uncaptured = PETSC_STDERR;
  return PetscFOpen(PETSC_COMM_WORLD, file, "w", &PETSC_STDERR);
}

PetscErrorCode CaptureStderrEnd(void)
{
  FILE *const captured = PETSC_STDERR;

  PETSC_STDERR = uncaptured;
  return PetscFClose(PETSC_COMM_WORLD, captured);
}

PetscErrorCode Distance(Vec X, Vec Y, PetscReal *distance)
{
  Vec D;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(X, &D));
  PetscCall(VecWAXPY(D, -1, X, Y));
  PetscCall(VecNorm(D, NORM_1, distance)); /* unlike the largest entry, this norm keeps a NaN */
  if (!PetscIsInfOrNanReal(*distance)) PetscCall(VecNorm(D, NORM_INFINITY, distance));
  PetscCall(VecDestroy(&D));
  PetscFunctionReturn(PETSC_SUCCESS);
}
