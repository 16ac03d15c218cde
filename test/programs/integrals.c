/* Shows a tutorial's own integrals with all their digits. Its source is unchanged: the compiler's -D sends two of its calls here. */
#include <petscdmplex.h>
#include <petscts.h>

#define SHORT_FORMAT "%12s [%10.7g,%10.7g] int %10.7g"

PetscErrorCode PrintAllDigits(char text[], size_t length, const char format[], size_t *used, ...);
PetscErrorCode SolveAndIntegrate(TS ts, Vec U);

/* In place of PetscSNPrintfCount(), by which ex11 prints the range and the integral of a functional */
PetscErrorCode PrintAllDigits(char text[], size_t length, const char format[], size_t *used, ...)
{
  va_list arguments;

  va_start(arguments, used);
  *used = (size_t)vsnprintf(text, length, strcmp(format, SHORT_FORMAT) ? format : "%s [%g,%g] integral %.17g", arguments) + 1;
  va_end(arguments);
  return 0;
}

static PetscErrorCode Zero(PETSC_UNUSED PetscInt dim, PETSC_UNUSED PetscReal t, PETSC_UNUSED const PetscReal x[], PetscInt nc, PetscScalar u[],
                           PETSC_UNUSED void *ctx)
{
  return PetscArrayzero(u, nc);
}

/* The tutorials measure their error by DMComputeL2Diff(). The distance from zero is the norm. */
static PetscErrorCode PrintHalfSquare(TS ts, PETSC_UNUSED PetscInt step, PetscReal t, Vec U, PETSC_UNUSED void *ctx)
{
  PetscErrorCode (*zero[])(PetscInt, PetscReal, const PetscReal[], PetscInt, PetscScalar[], void *) = {Zero};
  PetscReal norm;
  DM        dm;
  Vec       local;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetLocalVector(dm, &local));
  PetscCall(DMPlexInsertBoundaryValues(dm, PETSC_TRUE, local, t, NULL, NULL, NULL));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, local));
  PetscCall(DMPlexComputeL2DiffLocal(dm, t, zero, NULL, local, &norm));
  PetscCall(DMRestoreLocalVector(dm, &local));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "integral %.17g\n", (double)(norm * norm / 2)));
  PetscFunctionReturn(0);
}

/* In place of TSSolve() */
PetscErrorCode SolveAndIntegrate(TS ts, Vec U)
{
  PetscFunctionBeginUser;
  PetscCall(TSMonitorSet(ts, PrintHalfSquare, NULL, NULL));
  PetscCall(TSSolve(ts, U));
  PetscFunctionReturn(0);
}
