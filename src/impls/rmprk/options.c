/* TSRMPRK's settings in the options database, and in a saved TS. */
#include "rmprk.h"

PetscErrorCode TSSetFromOptions_RMPRK(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  RMPRK   *rmprk;
  PetscInt value;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  PetscOptionsHeadBegin(PetscOptionsObject, "Relaxed multirate options");
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_rmprk_scheme", "PETSc's tableaux, or the multilevel scheme", "TSRMPRKSetScheme", TSRMPRKSchemes,
                                 rmprk->settings->scheme, &value));
  PetscCall(TSRMPRKSetScheme(ts, (TSRMPRKScheme)value));
  PetscCall(TSRelaxOptionsChoice(ts, PetscOptionsObject, "-ts_rmprk_implicit_type", "How the last stage treats the IFunction", "TSRMPRKSetImplicitType",
                                 TSRMPRKImplicitTypes, rmprk->settings->implicit, &value));
  PetscCall(TSRMPRKSetImplicitType(ts, (TSRMPRKImplicitType)value));
  value = rmprk->settings->ratio;
  PetscCall(TSRelaxOptionsRequireValue(ts, "-ts_rmprk_ratio"));
  PetscCall(PetscOptionsInt("-ts_rmprk_ratio", "Substeps of a level for each one of the next coarser; -1 decides", "TSRMPRKSetRatio", value, &value, NULL));
  PetscCall(TSRMPRKSetRatio(ts, value));
  value = rmprk->settings->width;
  PetscCall(TSRelaxOptionsRequireValue(ts, "-ts_rmprk_buffer_width"));
  PetscCall(PetscOptionsInt("-ts_rmprk_buffer_width", "Points in the buffer around a level; -1 is twice the stencil width", "TSRMPRKSetBufferWidth", value,
                            &value, NULL));
  PetscCall(TSRMPRKSetBufferWidth(ts, value));
  PetscOptionsHeadEnd();
  PetscCall(rmprk->mprk.setfromoptions(ts, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The levels and the functions are the application's to give again, as are PETSc's splits. */
PetscErrorCode TSRMPRKArchiveSettings(TS ts, Relax relax, RelaxArchive archive)
{
  RMPRK   *rmprk  = (RMPRK *)relax->data;
  PetscInt scheme = rmprk->settings->scheme, implicit = rmprk->settings->implicit, ratio = rmprk->settings->ratio, width = rmprk->settings->width;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveChoice(archive, "rmprk scheme", TS_RMPRK_SCHEME_MULTILEVEL + 1, TSRMPRKSchemes, &scheme));
  PetscCall(TSRelaxArchiveChoice(archive, "rmprk implicit type", TS_RMPRK_IMPLICIT_LSTABLE + 1, TSRMPRKImplicitTypes, &implicit));
  PetscCall(TSRelaxArchiveInts(archive, "rmprk ratio", 1, &ratio));
  PetscCall(TSRelaxArchiveInts(archive, "rmprk buffer width", 1, &width));
  PetscCall(TSRelaxArchiveBool(archive, "rmprk tableau named", &rmprk->named));
  PetscCall(TSRelaxArchiveBool(archive, "rmprk split functions", &ts->use_splitrhsfunction));
  if (!TSRelaxArchiveLoading(archive)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRMPRKSetScheme(ts, (TSRMPRKScheme)scheme));
  PetscCall(TSRMPRKSetImplicitType(ts, (TSRMPRKImplicitType)implicit));
  PetscCall(TSRMPRKSetRatio(ts, ratio));
  PetscCall(TSRMPRKSetBufferWidth(ts, width));
  rmprk->loading = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
