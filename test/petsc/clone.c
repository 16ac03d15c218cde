/* BaseIsBeingCloned() in src/petsc/base.c tells TSClone() from other callers of TSSetType() by the adaptor's reference count. ranks: 1 */
#include "rotors.h"

static PetscErrorCode CheckClone(const Method *method)
{
  Rotors    rotors = {.quartic = PETSC_TRUE};
  PetscReal eta;
  TS        clone;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, " "));
  PetscCall(TSClone(rotors.ts, &clone));
  CheckError(TSRelaxComputeEntropy(clone, rotors.U, &eta), "TSClone() does not copy the entropy", method->name);
  PetscCall(TSDestroy(&clone));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An application that holds a reference to the adaptor, and then changes the type, has made no clone. */
static PetscErrorCode CheckHeldAdaptor(const Method *method)
{
  Rotors    rotors = {.quartic = PETSC_TRUE};
  PetscReal eta, expected;
  TSAdapt   adapt;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, method, RELAXED, " "));
  PetscCall(TSGetAdapt(rotors.ts, &adapt));
  PetscCall(PetscObjectReference((PetscObject)adapt));
  PetscCall(TSSetType(rotors.ts, TSEULER));
  PetscCall(TSSetType(rotors.ts, method->type));
  PetscCall(TSRelaxComputeEntropy(rotors.ts, rotors.U, &eta));
  PetscCall(RotorsEntropy(&rotors, rotors.U, &expected));
  PetscCall(CheckNear(eta, expected, ROUNDING(1e-15), "%s: a TS whose adaptor is held keeps its entropy", method->name));
  PetscCall(TSAdaptDestroy(&adapt));
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *last = "";

  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    if (!strcmp(method->type, last)) continue;
    last = method->type;
    PetscCall(CheckClone(method));
    PetscCall(CheckHeldAdaptor(method));
  }
  PetscCall(TestEnd());
  return 0;
}
