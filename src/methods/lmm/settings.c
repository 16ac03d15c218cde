/* The life of TSRLMM's settings. */
#include "methods/lmm/settings.h"
#include "petsc/attach.h"

PetscErrorCode LMMDropStartingValues(LMMSettings *settings)
{
  PetscFunctionBegin;
  while (settings->nsupplied) PetscCall(VecDestroy(&settings->supplied[--settings->nsupplied]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SettingsCreate(PETSC_UNUSED TS ts, void *block)
{
  const LMMMethod *method = LMMMethods;

  while (strcmp(method->name, TSRLMMADAMS3) != 0) method++;
  *(LMMSettings *)block = (LMMSettings){.method = method, .m = 1, .nu = {1}};
  return PETSC_SUCCESS;
}

static PetscErrorCode SettingsDestroy(void *block)
{
  return LMMDropStartingValues((LMMSettings *)block);
}

PetscErrorCode LMMGetSettings(TS ts, LMMSettings **settings)
{
  static const Attachment attachment = {"TSRLMM", sizeof(LMMSettings), SettingsCreate, SettingsDestroy};

  return AttachmentGet(ts, &attachment, settings);
}

TSRLMMOldValues LMMOldValuesInUse(const LMMSettings *settings)
{
  const LMMFamily family = settings->method->family;

  if (settings->oldvalues != TS_RLMM_OLD_VALUES_AUTO) return settings->oldvalues;
  return settings->fixed || family == LMM_NYSTROM || family == LMM_NYSTROM_AS ? TS_RLMM_OLD_VALUES_ALPHA : TS_RLMM_OLD_VALUES_LAST;
}
