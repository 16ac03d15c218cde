#include "impls/impls.h"

PetscErrorCode TSCreate_RMPRK(TS ts)
{
  SETERRQ(PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "The type rmprk is not written yet");
}
