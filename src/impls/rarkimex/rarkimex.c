#include "impls/impls.h"

PetscErrorCode TSCreate_RARKIMEX(TS ts)
{
  SETERRQ(PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "The type rarkimex is not written yet");
}
