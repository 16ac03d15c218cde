/* Stands in for a functional that a file or a clone could not take along, until the user states one. Its data is the name of the one that was lost. */
#include "functional/kinds.h"

static PetscErrorCode SetUp_Missing(Functional eta, PETSC_UNUSED Vec U)
{
  const char *lost = (const char *)eta->data;

  PetscCheck(lost[0], eta->space->comm, PETSC_ERR_ARG_WRONGSTATE,
             "TSClone() does not copy the entropy. State it again for the clone; TSRelaxSetQuadraticEntropy() gives the default");
  SETERRQ(eta->space->comm, PETSC_ERR_ARG_WRONGSTATE, "The TS was saved with an entropy that a file cannot hold (%s). State it again, before or after TSLoad()",
          lost);
}

static const FunctionalOps Ops = {.setup = SetUp_Missing};

PetscErrorCode FunctionalSetMissing(Functional eta, const char lost[])
{
  const size_t size = strlen(lost) + 1;

  PetscFunctionBegin;
  PetscCall(FunctionalSetKind(eta, &Ops, "unstated", size));
  PetscCall(PetscStrncpy((char *)eta->data, lost, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *FunctionalGetMissing(Functional eta)
{
  return eta->ops == &Ops ? (const char *)eta->data : NULL;
}
