/* TSRELAX keeps the order of its bases and the entropy, and refuses by name what it cannot relax. ranks: 1 */
#include "solve.h"

static const struct {
  const char *type, *options;
  PetscReal   order, dt;
} Bases[] = {
  {"cn", "", 2, 0.025},
  {"theta", "-ts_theta_theta 0.5", 2, 0.025},
  {"alpha", "", 2, 0.0125},
  {"bdf", "", 2, 0.0125},
  {"rosw", "-ts_rosw_type 2m", 2, 0.0125},
  {"rosw", "", 3, 0.0125},
  {"rosw", "-ts_rosw_type grk4t", 4, 0.05},
  {"ssp", "", 2, 0.025},
  {"ssp", "-ts_ssp_type rks3", 3, 0.025},
  {"ssp", "-ts_ssp_type rk104 -ts_ssp_nstages 10", 4, 0.05},
  {"rk", "-ts_rk_type 4", 4, 0.025},
  {"arkimex", "", 3, 0.025},
  {"dirk", "-ts_dirk_type s212", 2, 0.025},
  {"dirk", "-ts_dirk_type es213sal", 2, 0.025},
  {"dirk", "-ts_dirk_type es324sal", 3, 0.025},
};

static const struct {
  const char *options, *message;
} Refused[] = {
  {"beuler", "beuler is first order"},
  {"euler", "euler is first order"},
  {"theta -ts_theta_theta 0.7", "theta = 0.7 is first order"},
  {"bdf -ts_bdf_order 1", "is first order"},
  {"rosw -ts_rosw_type theta1", "theta1 is first order"},
  {"cn -ts_relax_estimate stages", "has no stage estimate"},
  {"own", "-ts_relax_base_order"},
};

/* A user's own type: PETSc's RK under a name that the library does not know. */
static PetscErrorCode TSCreate_Own(TS ts)
{
  PetscErrorCode (*create)(TS);

  PetscCall(PetscFunctionListFind(TSList, TSRK, &create));
  return create(ts);
}

/* Implicit bases get an IFunction, as Rosenbrock methods leave an RHS out of their Jacobian. */
static PetscErrorCode Solve(const char problem[], const char options[], PetscReal dt, Outcome *outcome)
{
  Split split = {.problem = problem, .implicit = strstr(options, "ssp") || strstr(options, "-ts_rk_type") ? 0 : 1};

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type relax -ts_max_time 0.5 -ts_exact_final_time stepover " TIGHT_SOLVER " -ts_dt %g %s", (double)dt, options));
  PetscCall(SolveSplit(&split, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBase(const char type[], const char own[], PetscReal order, PetscReal dt)
{
  const char *const cases[][2] = {{"conserved", "conserve"}, {"conserved", "quadrature"}, {"dissipated", "quadrature"}};
  Outcome           coarse = {0}, fine = {0};
  char              options[256];

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) {
    PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_relax_base_type %s %s -ts_relax_estimate %s", type, own, cases[k][1]));
    PetscCall(Solve(cases[k][0], options, dt, &coarse));
    PetscCall(Solve(cases[k][0], options, dt / 2, &fine));
    /* Some methods solve the conserved problem exactly once they are relaxed. */
    PetscCall(Check(PetscLog2Real(coarse.error / fine.error) > order - 0.25 || coarse.error < ROUNDING(1e-12), "%s, %s: errors %.2e and %.2e", cases[k][0],
                    options, (double)coarse.error, (double)fine.error));
    PetscCall(Check(coarse.relaxed == coarse.steps, "%s, %s: all steps are relaxed", cases[k][0], options));
    if (k < 2) PetscCall(CheckBelow(fine.drift, ROUNDING(1e-13), "%s: drift", options));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const named[] = {"glle", "glee", "eimex", "mimex", "pseudo", "alpha2", "sundials", "rrk", "relax"};
  TSType            type;
  TS                ts;
  PetscErrorCode (*create)(TS);

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TSRegister("own", TSCreate_Own));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Bases); i++) {
    PetscCall(PetscFunctionListFind(TSList, Bases[i].type, &create));
    if (create) PetscCall(CheckBase(Bases[i].type, Bases[i].options, Bases[i].order, Bases[i].dt));
    else PetscCall(Skip(Bases[i].options, "this PETSc has no such type"));
  }
  PetscCall(CheckBase("own", "-ts_rk_type 3 -ts_relax_base_order 3", 3, 0.025));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Refused); i++) {
    PetscCall(SetOptions("-ts_type relax -ts_relax_base_type %s", Refused[i].options));
    PetscCall(CreateODE("conserved", &ts));
    CheckError(TSSolve(ts, NULL), Refused[i].message, Refused[i].options);
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(SetOptions("-ts_type relax -ts_relax_base_type ssp"));
  PetscCall(CreateODE("conserved", &ts));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(named); i++) CheckError(TSRelaxSetBaseType(ts, named[i]), "cannot be relaxed", named[i]);
  CheckError(TSRelaxSetBaseType(ts, "leapfrog"), "Unknown base type leapfrog", "an unknown base");
  PetscCall(TSRelaxGetBaseType(ts, &type));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(Check(!strcmp(type, TSSSP) && TimeOf(ts) == 1, "after these refusals the TS still runs its base"));
  PetscCall(TSDestroy(&ts));
  PetscCall(TestEnd());
  return 0;
}
