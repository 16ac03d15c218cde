/* The life of TSRMPRK's settings. */
#include "methods/mprk/settings.h"

PetscErrorCode MPRKForgetLevels(MPRKSettings *settings)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&settings->scales));
  for (PetscInt l = 0; l < settings->nlevels; l++) {
    PetscCall(ISDestroy(&settings->zones[l]));
    PetscCall(ISDestroy(&settings->buffers[l]));
  }
  settings->nlevels  = 0;
  settings->buffered = PETSC_FALSE;
  settings->state++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SettingsCreate(PETSC_UNUSED TS ts, void *block)
{
  *(MPRKSettings *)block = (MPRKSettings){.ratio = PETSC_DECIDE, .width = PETSC_DECIDE};
  return PETSC_SUCCESS;
}

static PetscErrorCode SettingsDestroy(void *block)
{
  return MPRKForgetLevels((MPRKSettings *)block);
}

PetscErrorCode MPRKGetSettings(TS ts, MPRKSettings **settings)
{
  static const Attachment attachment = {"TSRMPRK", sizeof(MPRKSettings), SettingsCreate, SettingsDestroy};

  return AttachmentGet(ts, &attachment, settings);
}
