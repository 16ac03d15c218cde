/* src/petsc/inherit.c registers PETSc's own types again, wrapped.
   What an application has told a plain type still holds when the options choose the relaxed one, and the other way round. ranks: 1 */
#include "check.h"

/* The application's TSSetType(), after which it sets the base up, and calls TSSetFromOptions(). */
static PetscErrorCode Begin(TSType type, const char options[], TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetType(*ts, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRK(TSType first, TSType between, const char options[], TSRKType expected)
{
  TSRKType type;
  TS       ts;

  PetscFunctionBeginUser;
  PetscCall(Begin(first, options, &ts));
  PetscCall(TSRKSetType(ts, TSRK5F));
  PetscCall(TSSetType(ts, between));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRKGetType(ts, &type));
  PetscCall(Check(!strcmp(type, expected), "%s with 5f, then %s, then %s: %s", first, between, options, type));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOthers(void)
{
  const char *type;
  PetscBool   implicit;
  PetscInt    n;
  TS          ts;

  PetscFunctionBeginUser;
  PetscCall(Begin(TSARKIMEX, "-ts_type rarkimex", &ts));
  PetscCall(TSARKIMEXSetType(ts, TSARKIMEXPRSSP2));
  PetscCall(TSARKIMEXSetFullyImplicit(ts, PETSC_TRUE));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSARKIMEXGetType(ts, &type));
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(Check(!strcmp(type, TSARKIMEXPRSSP2) && implicit, "rarkimex keeps the tableau, and stays fully implicit"));
  PetscCall(TSDestroy(&ts));

  PetscCall(Begin(TSMPRK, "-ts_type rmprk", &ts));
  PetscCall(TSMPRKSetType(ts, TSMPRK2A32));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSMPRKGetType(ts, &type));
  PetscCall(Check(!strcmp(type, TSMPRK2A32), "rmprk keeps the tableau"));
  PetscCall(TSDestroy(&ts));

  PetscCall(Begin(TSSSP, "-ts_type relax -ts_relax_base_type ssp", &ts));
  PetscCall(TSSSPSetType(ts, TSSSPRKS3));
  PetscCall(TSSSPSetNumStages(ts, 16));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSSPGetType(ts, &type));
  PetscCall(TSSSPGetNumStages(ts, &n));
  PetscCall(Check(!strcmp(type, TSSSPRKS3) && n == 16, "relax keeps the scheme and the stages of ssp"));
  PetscCall(TSDestroy(&ts));

  PetscCall(Begin(TSBDF, "-ts_type relax -ts_relax_base_type bdf", &ts));
  PetscCall(TSBDFSetOrder(ts, 4));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSBDFGetOrder(ts, &n));
  PetscCall(Check(n == 4, "relax keeps the order of bdf"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every type that is watched can still give way to another plain one. */
static PetscErrorCode TestPlainChanges(void)
{
  const char *const types[] = {TSARKIMEX, TSMPRK, TSROSW, TSSSP, TSBDF, TSTHETA, TSALPHA, TSRK};
  TSRKType          type;
  TS                ts;

  PetscFunctionBeginUser;
  PetscCall(Begin(TSRK, "", &ts));
  PetscCall(TSRKSetType(ts, TSRK5F));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) PetscCall(TSSetType(ts, types[i]));
  PetscCall(TSRKGetType(ts, &type));
  PetscCall(Check(!strcmp(type, TSRK3BS), "a round of plain types ends with the default tableau, as without the plugin"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestRK(TSRK, TSRK, "-ts_type rrk", TSRK5F));
  PetscCall(TestRK(TSRRK, TSRRK, "-ts_type rk", TSRK5F));
  PetscCall(TestRK(TSRK, TSRK, "-ts_type relax -ts_relax_base_type rk", TSRK5F));
  PetscCall(TestRK(TSRK, TSRK, "-ts_type rrk -ts_rk_type 4", TSRK4));
  PetscCall(TestRK(TSRK, TSEULER, "-ts_type rk", TSRK3BS)); /* as without the plugin */
  PetscCall(TestOthers());
  PetscCall(TestPlainChanges());
  PetscCall(TestEnd());
  return 0;
}
