/* What several invariants and local inequalities refuse, on all ranks. ranks: 1 2 */
#include "bodies.h"

static PetscErrorCode HalfGradient(TS ts, Vec U, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(BodiesEnergyGradient(ts, U, G, ctx));
  PetscCall(VecScale(G, 0.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NotFinite(PETSC_UNUSED TS ts, PETSC_UNUSED Vec U, PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = PetscGlobalRank ? 1 : NAN;
  return PETSC_SUCCESS;
}

static PetscErrorCode Calls(void)
{
  Bodies    bodies = {.count = 0};
  PetscInt  n;
  PetscReal value;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(" "));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_BY_WEIGHTS, &bodies));
  ts = bodies.ts;
  CheckError(TSRelaxAddInvariant(ts, BodiesEnergy, NULL, &bodies), "needs its gradient", "no gradient");
  CheckError(TSRelaxAddInvariant(ts, NULL, BodiesEnergyGradient, &bodies), "is NULL", "no function");
  CheckError(TSRelaxAddPointwiseInvariant(ts, NULL, 0, BodiesEnergyDensity, &bodies), "cannot have 0 components", "a point without components");
  CheckError(TSRelaxAddInvariantOfType(ts, "cubic"), "Unknown invariant type cubic", "an unknown type");
  CheckError(TSRelaxRemoveInvariant(ts, 1), "no invariant 1", "a number beyond the list");
  CheckError(TSRelaxComputeInvariant(ts, -1, bodies.U, &value), "no invariant -1", "a negative number");
  CheckError(TSRelaxSetInvariantName(ts, 0, "a,b"), "cannot name", "a name that would break the monitor's table");
  CheckError(TSRelaxSetInvariantName(ts, 0, "time"), "is taken", "the name of another column");
  CheckError(TSRelaxSetLocalEntropy(ts, BODY_SIZE, NULL, NULL), "cannot be combined", "local inequalities beside invariants");
  PetscCall(TSRelaxGetNumInvariants(ts, &n));
  PetscCall(Check(n == 1, "a refused call leaves the list as it was"));
  for (int k = 1; k < 8; k++) PetscCall(BodiesAddEnergy(&bodies, ENERGY_BY_KERNEL));
  CheckError(TSRelaxSetInvariantName(ts, 1, "Invariant0"), "has the name", "the name of another invariant");
  CheckError(TSRelaxAddInvariantOfType(ts, "linear"), "room for 8", "too many");
  for (int k = 0; k < 8; k++) PetscCall(TSRelaxRemoveInvariant(ts, 0));
  CheckError(TSRelaxSetLocalEntropy(ts, -4, NULL, NULL), "cannot have -4", "a cell of negative size");
  PetscCall(TSRelaxSetLocalEntropy(ts, BODY_SIZE, NULL, NULL));
  CheckError(TSRelaxAddInvariantOfType(ts, "linear"), "cannot be combined", "invariants beside local inequalities");
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step fails with this text, and leaves the state as it was. */
static PetscErrorCode Refused(Bodies *bodies, const char text[], const char description[])
{
  PetscReal gap;
  Vec       old;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(bodies->U, &old));
  PetscCall(VecCopy(bodies->U, old));
  CheckError(TSStep(bodies->ts), text, description);
  PetscCall(Distance(bodies->U, old, &gap));
  PetscCall(Check(gap == 0, "  the state is kept"));
  PetscCall(VecDestroy(&old));
  PetscCall(BodiesDestroy(bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Steps(void)
{
  const char *const cases[][2] = {
    {"-ts_relax_invariants linear -ts_type rlmm", "-ts_type rlmm cannot hold further"},
    {"-ts_relax_invariants linear -ts_type relax -ts_relax_base_type ssp", "-ts_type relax cannot hold further"},
    {"-ts_relax_local_size 4 -ts_type rarkimex", "-ts_type rarkimex cannot hold local"},
    {"-ts_relax_local_size 4 -ts_relax_mode projection", "Projection cannot"},
    {"-ts_relax_local_size 7", "do not divide"},
    {"-ts_relax_local_size 600", "split between ranks"},
  };
  Bodies      bodies = {.count = 0};
  PetscMPIInt size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases) - (size > 1 ? 0 : 1); i++) {
    PetscCall(SetOptions("%s", cases[i][0]));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &bodies));
    PetscCall(Refused(&bodies, cases[i][1], cases[i][0]));
  }
  for (int i = 0; i < 5; i++) {
    const char *const texts[] = {"gradient of invariant0 is not", "invariant0 or its gradient is not finite", "entropy needs its gradient", "a callback is not",
                                 "not a whole number of the entropy's points"};

    PetscCall(SetOptions(i < 3 ? " " : "-ts_relax_local_size 2"));
    PetscCall(BodiesCreate(PETSC_COMM_WORLD, i == 2 ? ENERGY_BY_WEIGHTS : ENERGY_UNSTATED, &bodies));
    if (i < 2) PetscCall(TSRelaxAddInvariant(bodies.ts, i ? NotFinite : BodiesEnergy, HalfGradient, &bodies));
    else PetscCall(TSRelaxSetEntropyComponentWeights(bodies.ts, 0, NULL));
    if (i == 2 || i == 3) PetscCall(TSRelaxSetEntropy(bodies.ts, BodiesEnergy, NULL, &bodies));
    if (i == 4) PetscCall(TSRelaxSetPointwiseEntropy(bodies.ts, BODY_SIZE, BodiesEnergyDensity, &bodies));
    PetscCall(Refused(&bodies, texts[i], texts[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(Calls());
  PetscCall(Steps());
  return TestEnd();
}
