/* TSRLMM's settings, and its answers to bad ones. ranks: 1 2 */
#include "expected.h"
#include "multistep.h"

static PetscErrorCode Residual(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec Udot, Vec R, PETSC_UNUSED void *ctx)
{
  return VecCopy(Udot, R);
}

static PetscErrorCode Transient(PETSC_UNUSED TS ts, Vec U, Vec C, PETSC_UNUSED void *ctx)
{
  return VecCopy(U, C);
}

static PetscErrorCode Create(TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_max_steps 6"));
  PetscCall(CreateODE("oscillator", ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAndSolve(TS ts)
{
  PetscCall(TSSetFromOptions(ts));
  return TSSolve(ts, NULL);
}

static PetscErrorCode CheckOptions(void)
{
  const struct {
    const char *options, *message;
  } cases[] = {
    {"-ts_rlmm_old_values alpha -ts_rlmm_type ebdf3", "not a convex combination"},
    {"-ts_rlmm_old_weights 0,0,0,1", "adams3 keeps only 3 states"},
    {"-ts_rlmm_fixed_coefficients -ts_rlmm_type bdf2", "alpha are not negative"},
    {"-ts_rlmm_fixed_coefficients -ts_rlmm_type ssp32 -ts_rlmm_old_values last", "only with the old values alpha"},
    {"-ts_rlmm_fixed_coefficients -ts_adapt_type basic", "need a fixed step size"},
  };
  TS ts;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Create(&ts));
    PetscCall(SetOptions("%s", cases[i].options));
    CheckError(ReadAndSolve(ts), cases[i].message, cases[i].options);
    PetscCall(TSDestroy(&ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCalls(void)
{
  const PetscReal negative[] = {1.5, -0.5}, heavy[] = {0.6, 0.6}, nan[] = {NAN, 1}, falling[] = {-1, -2}, zero = 0;
  PetscReal       moved;
  TS              ts;
  Vec             U, states[2];

  PetscFunctionBeginUser;
  PetscCall(Create(&ts));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecDuplicate(U, &states[0]));
  PetscCall(VecCopy(U, states[0]));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 3, &states[1]));
  CheckError(TSRLMMSetType(ts, "adams5"), "Unknown multistep method adams5. Choose one of adams2, ", "an unknown method");
  CheckError(TSRLMMSetOldWeights(ts, 2, negative), "not a convex combination, as one is -0.5", "a negative old weight");
  CheckError(TSRLMMSetOldWeights(ts, 2, heavy), "not a convex combination, as they add up to 1.2", "old weights that exceed 1");
  CheckError(TSRLMMSetOldWeights(ts, 2, nan), "not a convex combination", "an old weight that is NaN");
  CheckError(TSRLMMSetOldWeights(ts, 0, NULL), "from 1 to 4 old weights", "no old weights");
  CheckError(TSRLMMSetOldValues(ts, (TSRLMMOldValues)7), "is not a TSRLMMOldValues", "unknown old values");
  CheckError(TSRLMMSetStartingValues(ts, 2, falling, states), "must be finite and increase", "starting values in the wrong order");
  CheckError(TSRLMMSetStartingValues(ts, 5, NULL, NULL), "from 0 to 4 starting values", "too many starting values");
  PetscCall(TSRLMMSetStartingValues(ts, 1, &zero, states));
  CheckError(TSStep(ts), "not before the solution's time", "a starting value that is not earlier");
  PetscCall(TSRLMMSetStartingValues(ts, 1, falling, states + 1));
  CheckError(TSStep(ts), "not laid out as the solution", "a starting value of another size");
  PetscCall(TSRLMMSetStartingValues(ts, 0, NULL, NULL));
  PetscCall(TSSetIFunction(ts, NULL, Residual, NULL));
  CheckError(TSStep(ts), "The explicit method adams3 cannot use an IFunction", "an IFunction for an explicit method");
  PetscCall(TSRLMMSetType(ts, TSRLMMBDF2));
  PetscCall(TSSetTransientVariable(ts, Transient, NULL));
  CheckError(TSStep(ts), "transient variable", "a transient variable");
  PetscCall(Distance(U, states[0], &moved));
  PetscCall(Check(THAT(moved == 0) && THAT(TimeOf(ts) == 0) && THAT(StepsOf(ts) == 0), "the errors leave the state as it was"));
  PetscCall(VecDestroy(&states[0]));
  PetscCall(VecDestroy(&states[1]));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLifetime(void)
{
  const PetscReal given[] = {0.25, 0.75}, *nu;
  TSRLMMType      type;
  TSRLMMOldValues oldvalues;
  PetscBool       fixed;
  PetscInt        m, starts;
  TS              ts;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSRLMMSetType(ts, TSRLMMSSP43));
  PetscCall(TSRLMMSetOldWeights(ts, 2, given));
  PetscCall(TSRLMMSetFixedCoefficients(ts, PETSC_TRUE));
  PetscCall(TSSetType(ts, TSRLMM));
  PetscCall(TSSetType(ts, TSRK));
  PetscCall(TSRLMMGetStartingSteps(ts, &starts));
  PetscCall(TSReset(ts));
  PetscCall(TSSetType(ts, TSRLMM));
  PetscCall(SetOptions("-ts_rlmm_type bdf2 -my_ts_rlmm_type edc23 -my_ts_rlmm_old_weights 0,0,1 -my_ts_rlmm_fixed_coefficients 0"));
  for (int prefixed = 0; prefixed < 2; prefixed++) {
    PetscCall(TSRLMMGetType(ts, &type));
    PetscCall(TSRLMMGetOldValues(ts, &oldvalues));
    PetscCall(TSRLMMGetOldWeights(ts, &m, &nu));
    PetscCall(TSRLMMGetFixedCoefficients(ts, &fixed));
    if (prefixed) PetscCall(Check(THAT(!strcmp(type, "edc23")) && THAT(m == 3) && THAT(nu[2] == 1) && THAT(!fixed), "the options honour the prefix"));
    else
      PetscCall(Check(THAT(!strcmp(type, "ssp43")) && THAT(oldvalues == TS_RLMM_OLD_VALUES_WEIGHTS) && THAT(m == 2) && THAT(nu[1] == given[1]) && THAT(fixed) &&
                        THAT(!starts),
                      "settings made before the type outlast a change of type and a reset"));
    PetscCall(TSSetOptionsPrefix(ts, "my_"));
    PetscCall(TSSetFromOptions(ts));
  }
  for (const Multistep *method = Multisteps; method->name; method++) {
    PetscInt k, order;

    PetscCall(TSRLMMSetType(ts, method->name));
    PetscCall(TSRLMMGetHistoryLength(ts, &k));
    PetscCall(TSRLMMGetOrder(ts, &order));
    PetscCall(Check(k == method->k && order == method->order, "%s has %" PetscInt_FMT " steps and order %" PetscInt_FMT, method->name, k, order));
  }
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Still(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return VecZeroEntries(F);
}

/* With f = 0, a step from the states 0, 1, 0 gives the second one's alpha. */
static PetscErrorCode CheckUnevenCoefficient(const char method[])
{
  const PetscReal times[] = {-2.1, -0.9};
  PetscReal       alpha;
  PetscScalar     mean;
  PetscInt        waiting[2];
  TS              ts;
  Vec             U, *states;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type %s -ts_dt 1 -ts_relax_mode none", method));
  PetscCall(CreateODE("oscillator", &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, Still, NULL));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecZeroEntries(U));
  PetscCall(VecDuplicateVecs(U, 2, &states));
  for (int i = 0; i < 2; i++) PetscCall(VecSet(states[i], i));
  PetscCall(TSRLMMSetStartingValues(ts, 2, times, states));
  PetscCall(VecDestroyVecs(2, &states));
  PetscCall(TSRLMMGetStartingValues(ts, &waiting[0], NULL, NULL));
  PetscCall(TSStep(ts));
  PetscCall(TSRLMMGetStartingValues(ts, &waiting[1], NULL, NULL));
  PetscCall(VecMean(U, &mean));
  PetscCall(Expected("multistep_claims", 1, &alpha, "alpha %s", method));
  PetscCall(CheckNear(PetscRealPart(mean), alpha, 1e-9, "%s: alpha at uneven steps", method));
  PetscCall(Check(waiting[0] == 2 && waiting[1] == 0, "%s: the step takes the starting values", method));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckOptions());
  PetscCall(CheckCalls());
  PetscCall(CheckLifetime());
  PetscCall(CheckUnevenCoefficient("edc22"));
  PetscCall(CheckUnevenCoefficient("ebdf3as"));
  PetscCall(CheckUnevenCoefficient("ebdf3"));
  PetscCall(TestEnd());
  return 0;
}
