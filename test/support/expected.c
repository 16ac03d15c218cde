#include "expected.h"

PetscErrorCode Expected(const char table[], PetscInt n, PetscReal values[], const char key[], ...)
{
  char     path[PETSC_MAX_PATH_LEN], wanted[128], line[512];
  PetscInt found = 0;
  va_list  arguments;
  FILE    *file;

  PetscFunctionBeginUser;
  va_start(arguments, key);
  (void)vsnprintf(wanted, sizeof(wanted), key, arguments);
  va_end(arguments);
  PetscCall(PetscSNPrintf(path, sizeof(path), "test/data/%s.txt", table));
  file = fopen(path, "r");
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s. Run this test from the root of the checkout", path);
  while (!found && fgets(line, sizeof(line), file)) {
    char *at = line + strlen(wanted), *end;

    if (strncmp(line, wanted, strlen(wanted)) != 0 || *at++ != ':') continue;
    for (; found < n; found++, at = end) {
      values[found] = (PetscReal)strtod(at, &end);
      if (end == at) break;
    }
  }
  (void)fclose(file);
  PetscCheck(found == n, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s has no row \"%s\" of %" PetscInt_FMT " numbers", path, wanted, n);
  PetscFunctionReturn(PETSC_SUCCESS);
}
