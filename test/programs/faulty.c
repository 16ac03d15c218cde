/* A test whose one check passes, and which then commits the fault that its argument names. */
#include "check.h"

int main(int argc, char **argv)
{
  const char *fault = argc > 1 ? argv[1] : "";
  PetscReal  *numbers;
  int         big = INT_MAX - 2;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(SetOptions("-ts_type rrk"));
  PetscCall(Check(1, "all is well so far"));
  PetscCall(PetscCalloc1(2, &numbers));
  if (!strcmp(fault, "overrun")) numbers[argc] = 1;
  if (!strcmp(fault, "overflow")) numbers[0] = (big + argc) + argc;
  if (strcmp(fault, "leak") != 0) PetscCall(PetscFree(numbers));
  PetscCall(TestEnd());
  return 0;
}
