#include "impls/impls.h"

PetscErrorCode TSCreate_Relax(TS ts)
{
  SETERRQ(PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP, "The type relax is not written yet");
}
