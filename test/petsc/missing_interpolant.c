/* BaseInterpolate() in src/petsc/base.c provokes an error, to learn that a tableau has no interpolant. The application must see nothing of it. ranks: 1 */
#include "rotors.h"

/* Under the plain type, these cannot interpolate. */
static const struct {
  const char *method, *options;
} Cases[] = {{"rarkimex 3", "-ts_arkimex_type prssp2"}, {"relax rosw", "-ts_rosw_type rodas3"}};

static PetscErrorCode Count(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line, PETSC_UNUSED const char *function, PETSC_UNUSED const char *file,
                            PetscErrorCode code, PETSC_UNUSED PetscErrorType type, PETSC_UNUSED const char *text, void *ctx)
{
  ++*(int *)ctx;
  return code;
}

/* It has no frame on the stack of a debug build, as the error that it raises would take one off. */
static PetscErrorCode CheckCase(const Method *method, const char options[])
{
  Rotors    plain = {0}, rotors = {0};
  PetscReal start, end, error;
  int       errors = 0;
  Vec       X;

  PetscCall(RotorsCreate(&plain, method, PLAIN, "%s", options));
  PetscCall(VecDuplicate(plain.U, &X));
  PetscCall(TSStep(plain.ts));
  CheckError(TSInterpolate(plain.ts, 0.05, X), "interpolation formula", "the plain type has no interpolant");

  PetscCall(RotorsCreate(&rotors, method, RELAXED, "%s", options));
  for (int i = 0; i < 2; i++) PetscCall(TSStep(rotors.ts));
  start = PreviousTimeOf(rotors.ts);
  end   = TimeOf(rotors.ts);
  PetscCall(PetscPushErrorHandler(Count, &errors));
  /* More often than a debug build's stack of calls has places */
  for (int i = 0; i < 100; i++) PetscCall(TSInterpolate(rotors.ts, (start + end) / 2, X));
  PetscCall(Check(!errors, "%s: the application's error handler is not called", method->name));
  (void)PetscError(PETSC_COMM_SELF, __LINE__, NULL, NULL, PETSC_ERR_USER, PETSC_ERROR_INITIAL, "An error of the application's");
  PetscCall(Check(errors == 1, "%s: and is still in place", method->name));
  PetscCall(PetscPopErrorHandler());
  PetscCall(Check(PreviousTimeOf(rotors.ts) == start && TimeOf(rotors.ts) == end, "%s: the step's times are as they were", method->name));
  PetscCall(RotorsError(&rotors, (start + end) / 2, X, &error));
  PetscCall(CheckBelow(error, 3e-3, "%s: the interpolant's error, against h^2 |u''| / 8", method->name));
  PetscCall(VecDestroy(&X));
  PetscCall(RotorsDestroy(&rotors));
  PetscCall(RotorsDestroy(&plain));
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(CheckCase(FindMethod(Cases[i].method), Cases[i].options));
  PetscCall(TestEnd());
  return 0;
}
