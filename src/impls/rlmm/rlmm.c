#include "impls/impls.h"

PetscErrorCode TSCreate_RLMM(TS ts)
{
  SETERRQ(PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "The type rlmm is not written yet");
}
