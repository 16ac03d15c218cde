#include "methods.h"

const Method Methods[] = {
  {"rrk 2a", TSRRK, TSRK, "-ts_rk_type 2a", 2, METHOD_ADAPTIVE | METHOD_STAGES, NULL},
  {"rrk 3bs", TSRRK, TSRK, "-ts_rk_type 3bs", 3, METHOD_ADAPTIVE | METHOD_STAGES | METHOD_RING, NULL},
  {"rrk 4", TSRRK, TSRK, "-ts_rk_type 4", 4, METHOD_STAGES | METHOD_RING, NULL},
  {"rrk 5dp", TSRRK, TSRK, "-ts_rk_type 5dp", 5, METHOD_ADAPTIVE | METHOD_STAGES, NULL},
  {"rarkimex 3", TSRARKIMEX, TSARKIMEX, "-ts_arkimex_type 3", 3, METHOD_IMEX | METHOD_ADAPTIVE | METHOD_STAGES | METHOD_RING, NULL},
  {"rarkimex l2", TSRARKIMEX, TSARKIMEX, "-ts_arkimex_type l2", 2, METHOD_IMEX | METHOD_STAGES, NULL},
  {"rmprk 2a22", TSRMPRK, TSMPRK, "-ts_mprk_type 2a22", 2, METHOD_SPLIT | METHOD_STAGES | METHOD_RING, "-ts_type rmprk -ts_relax_mode none"},
  {"rmprk multilevel", TSRMPRK, NULL, "-ts_rmprk_ratio 3", 2, METHOD_SPLIT, NULL},
  {"rlmm adams3", TSRLMM, NULL, "-ts_rlmm_type adams3", 3, METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_RING, NULL},
  {"rlmm bdf2", TSRLMM, NULL, "-ts_rlmm_type bdf2", 2, METHOD_IMPLICIT | METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_RING, NULL},
  {"relax cn", TSRELAX, TSCN, "-ts_relax_base_type cn", 2, METHOD_IMPLICIT | METHOD_ADAPTIVE | METHOD_STAGES, NULL},
  {"relax rosw", TSRELAX, TSROSW, "-ts_relax_base_type rosw -ts_rosw_type ra34pw2", 3, METHOD_IMPLICIT | METHOD_ADAPTIVE | METHOD_RING, NULL},
  {"relax ssp", TSRELAX, TSSSP, "-ts_relax_base_type ssp -ts_ssp_type rks3 -ts_ssp_nstages 4", 3, METHOD_RING, "-ts_type rk -ts_rk_type ssprk43"},
  {"relax bdf", TSRELAX, TSBDF, "-ts_relax_base_type bdf -ts_bdf_order 2", 2, METHOD_IMPLICIT | METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_STAGES, NULL},
  {"rarkimex 2e", TSRARKIMEX, TSARKIMEX, "-ts_arkimex_type 2e", 2, METHOD_IMEX | METHOD_ADAPTIVE | METHOD_STAGES | METHOD_VARIANT | METHOD_RING, NULL},
  {"rmprk p2", TSRMPRK, TSMPRK, "-ts_mprk_type p2", 2, METHOD_SPLIT | METHOD_STAGES | METHOD_VARIANT, "-ts_type rmprk -ts_relax_mode none"},
  {"rmprk implicit", TSRMPRK, NULL, "-ts_rmprk_implicit_type astable", 2, METHOD_SPLIT | METHOD_IMEX | METHOD_VARIANT, NULL},
  {"rlmm ssp43", TSRLMM, NULL, "-ts_rlmm_type ssp43", 3, METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_VARIANT | METHOD_RING, NULL},
  {"rlmm ebdf4", TSRLMM, NULL, "-ts_rlmm_type ebdf4", 4, METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_VARIANT, NULL},
  {"rlmm nystrom4as", TSRLMM, NULL, "-ts_rlmm_type nystrom4as", 4, METHOD_MULTISTEP | METHOD_VARIANT, NULL},
  {"rlmm bdf3", TSRLMM, NULL, "-ts_rlmm_type bdf3", 3, METHOD_IMPLICIT | METHOD_ADAPTIVE | METHOD_MULTISTEP | METHOD_VARIANT, NULL},
  {"rlmm fixed", TSRLMM, NULL, "-ts_rlmm_type ssp43 -ts_rlmm_fixed_coefficients", 3, METHOD_MULTISTEP | METHOD_VARIANT, NULL},
  {"rlmm old weights", TSRLMM, NULL, "-ts_rlmm_type ssp43 -ts_rlmm_old_weights 0.5,0,0,0.5", 3, METHOD_MULTISTEP | METHOD_VARIANT, NULL},
  {NULL, NULL, NULL, NULL, 0, 0, NULL},
};

const Method *NextMethod(const Method *from, PetscInt all, PetscInt none)
{
  const char *start = getenv("TEST_METHOD");

  while (from->name && ((from->features & (all | none)) != all || (start && !MethodIs(from, start)))) from++;
  return from;
}

const Method *FindMethod(const char name[])
{
  const Method *method = Methods;

  while (method->name && strcmp(method->name, name) != 0) method++;
  return method;
}

PetscErrorCode SplitAt(TS ts, PetscInt slow, PetscInt n)
{
  PetscFunctionBeginUser;
  for (int fast = 0; fast < 2; fast++) {
    IS part;

    PetscCall(ISCreateStride(PETSC_COMM_SELF, fast ? n - slow : slow, fast * slow, 1, &part));
    PetscCall(TSRHSSplitSetIS(ts, fast ? "fast" : "slow", part));
    PetscCall(ISDestroy(&part));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
