/* The base that relax takes, the short forms of its name, and what outlasts the change of type. ranks: 1 */
#include "check.h"

/* The application's TSSetType(), unless that is NULL, and then the options */
static PetscErrorCode TestBase(TSType chosen, const char options[], TSType expected)
{
  TSType base;
  TS     ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  if (chosen) PetscCall(TSSetType(ts, chosen));
  for (int i = 0; i < 2; i++) PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRelaxGetBaseType(ts, &base));
  PetscCall(Check(!strcmp(base, expected), "%s, then %s: %s", chosen ? chosen : "no type", options, base));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSettings(const char options[])
{
  PetscInt order;
  TS       ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSBDF));
  PetscCall(TSBDFSetOrder(ts, 4));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSBDFGetOrder(ts, &order));
  PetscCall(Check(order == 4, "%s keeps the order of bdf", options));
  PetscCall(TSSetType(ts, "rbdf"));
  PetscCall(TSBDFGetOrder(ts, &order));
  PetscCall(Check(order == 4, "and so does its short form after it"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNames(void)
{
  TSType name, base;
  TS     ts;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSROSW));
  PetscCall(TSGetType(ts, &name));
  PetscCall(TSSetType(ts, TSRELAX));
  PetscCall(Check(!strcmp(name, TSROSW), "the name from TSGetType() outlasts the change to relax"));
  PetscCall(TSRelaxSetBaseType(ts, name));
  PetscCall(TSGetType(ts, &name));
  PetscCall(TSRelaxSetBaseType(ts, TSBDF));
  PetscCall(TSRelaxSetBaseType(ts, TSSSP));
  PetscCall(Check(!strcmp(name, TSRELAX), "and a change of base"));
  PetscCall(TSSetType(ts, "ralpha"));
  PetscCall(TSRelaxGetBaseType(ts, &base));
  PetscCall(TSSetType(ts, base));
  PetscCall(TSGetType(ts, &name));
  PetscCall(Check(!strcmp(name, TSALPHA), "the name from TSRelaxGetBaseType() can be the next type"));
  CheckError(TSRelaxSetBaseType(ts, "rbdf"), "Its base type is bdf", "a short form is no base");
  CheckError(TSSetType(ts, "rpseudo"), "it seeks a steady state", "a short form of a type that cannot be relaxed");
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' = S grad F with F = |u|^2 / 2 and S = [0, omega; -omega, 0]. The context is omega. */
static PetscErrorCode Structure(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Mat S, void *ctx)
{
  const PetscScalar omega = *(PetscReal *)ctx, entries[] = {0, omega, -omega, 0};
  const PetscInt    rows[] = {0, 1};

  PetscFunctionBeginUser;
  PetscCall(MatSetOption(S, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatSetValues(S, 2, rows, 2, rows, entries, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(S, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(S, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Potential(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, PetscScalar *F, PETSC_UNUSED void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(VecDot(U, U, F));
  *F /= 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  return VecCopy(U, G);
}

static PetscErrorCode TestDiscreteGradient(TSType chosen, const char options[])
{
  PetscReal   omega = 2;
  PetscScalar u[]   = {1, 0};
  TS          ts;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -snes_fd -ts_max_time 1 -ts_exact_final_time matchstep", options));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_WORLD, 1, 2, u, &U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, chosen));
  PetscCall(TSDiscGradSetFormulation(ts, Structure, Potential, Gradient, &omega));
  PetscCall(TSSetTimeStep(ts, PetscRealConstant(0.02)));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, U));
  /* The midpoint rule lags by omega^3 h^2 t / 12 = 2.7e-4. */
  PetscCall(CheckBelow(PetscAbsScalar(u[0] - PetscCosReal(omega)), 3e-4, "%s keeps its formulation under %s", chosen, options));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  static const char *const bases[] = {TSSSP, TSBDF, TSROSW, TSCN, TSTHETA, TSALPHA, TSIRK, TSBASICSYMPLECTIC, TSDISCGRAD};

  PetscFunctionBeginUser;
  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(bases); i++) {
    char options[64];

    PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_type r%s", bases[i]));
    PetscCall(TestBase(TSRK, options, bases[i]));
    PetscCall(TestBase(bases[i], "-ts_type relax", bases[i]));
  }
  PetscCall(TestBase(TSRK, "-ts_type relax", TSRK));
  PetscCall(TestBase(TSRARKIMEX, "-ts_type relax", TSARKIMEX));
  PetscCall(TestBase(TSSSP, "-ts_type relax -ts_relax_base_type BDF", TSBDF));
  PetscCall(TestBase(TSBEULER, "-ts_type relax", TSCN));
  PetscCall(TestBase(TSGLEE, "-ts_type relax", TSCN));
  PetscCall(TestBase(NULL, "-ts_type relax", TSCN));
  PetscCall(TestSettings("-ts_type relax"));
  PetscCall(TestSettings("-ts_type rbdf"));
  PetscCall(TestNames());
  PetscCall(TestDiscreteGradient(TSDISCGRAD, "-ts_type relax"));
  PetscCall(TestDiscreteGradient(TSDISCGRAD, "-ts_type rdiscgrad"));
  PetscCall(TestDiscreteGradient("rdiscgrad", "-ts_type discgrad"));
  PetscCall(TestEnd());
  return 0;
}
