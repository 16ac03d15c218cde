/* What TSRMPRK refuses, on all ranks, and that the run goes on once the fault is mended. ranks: 1 2 3 */
#include "refined.h"

static const Refined Line = {.dim = 1, .n = 36, .levels = 2, .function = REFINED_WHOLE, .partition = REFINED_NOTHING}; /* 72 unknowns */

/* The indices from first to last. The last rank holds them all, whoever owns them. */
static PetscErrorCode Range(PetscInt first, PetscInt last, IS *is)
{
  PetscMPIInt rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(ISCreateStride(PETSC_COMM_WORLD, rank == size - 1 ? last - first + 1 : 0, first, 1, is));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSets(PetscBool splits, PetscInt slowlast, PetscInt fastfirst, PetscInt fastlast, const char text[])
{
  Refined grid = Line;
  IS      sets[2];

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "%s", ""));
  PetscCall(Range(0, slowlast, &sets[0]));
  PetscCall(Range(fastfirst, fastlast, &sets[1]));
  if (splits) {
    PetscCall(TSRHSSplitSetIS(grid.ts, "slow", sets[0]));
    PetscCall(TSRHSSplitSetIS(grid.ts, "fast", sets[1]));
  } else PetscCall(TSRMPRKSetLevelIS(grid.ts, 2, sets, NULL));
  CheckError(TSSetUp(grid.ts), text, text);
  for (int k = 0; k < 2; k++) PetscCall(ISDestroy(&sets[k]));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetEntry(Vec X, PetscInt i, PetscReal value)
{
  PetscScalar *x;
  PetscInt     start, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(X, &start, &end));
  PetscCall(VecGetArray(X, &x));
  if (i >= start && i < end) x[i - start] = value;
  PetscCall(VecRestoreArray(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLimits(void)
{
  const PetscReal bad[] = {0, -1, INFINITY, NAN};
  Refined         grid  = {.dim = 1, .n = 36, .levels = 2, .partition = REFINED_LIMITS};
  PetscReal       distance, entropy;
  Vec             other, kept;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "%s", ""));
  PetscCall(VecDuplicate(grid.scales, &other));
  PetscCall(VecCopy(grid.scales, other));
  for (int k = 0; k < 4; k++) PetscCall(SetEntry(other, k < 2 ? 11 + k : 10 * k + 3, bad[k]));
  CheckError(TSRMPRKSetStepLimits(grid.ts, other), "step limits are not positive and finite at the points 11-12, 23, 33 (4 in all)", "bad step limits");
  CheckError(TSRMPRKSetCellSizes(grid.ts, other), "cell sizes are not positive and finite", "bad cell sizes");
  for (PetscInt i = 0; i < 36; i++) PetscCall(SetEntry(other, i, (PetscReal)(i % 2)));
  CheckError(TSRMPRKSetStepLimits(grid.ts, other), "12, 14, ... (18 in all)", "a long list is cut");
  PetscCall(TSRMPRKGetStepLimits(grid.ts, &kept));
  PetscCall(Distance(kept, grid.scales, &distance));
  PetscCall(Check(distance == 0, "the earlier limits stay"));
  PetscCall(VecDestroy(&other));

  PetscCall(TSStep(grid.ts));
  PetscCall(VecDuplicate(grid.U, &kept));
  PetscCall(VecCopy(grid.U, kept));
  PetscCall(SetEntry(grid.scales, 35, REFINED_STEP / 600000));
  PetscCall(TSRMPRKSetStepLimits(grid.ts, grid.scales));
  CheckError(TSStep(grid.ts), "more than the 20 levels", "too many levels");
  PetscCall(TSRMPRKSetRatio(grid.ts, 4));
  CheckError(TSStep(grid.ts), "more than the 10 levels", "too many levels for the ratio 4");
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 37, &other));
  PetscCall(VecSet(other, 1));
  PetscCall(TSRMPRKSetStepLimits(grid.ts, other));
  CheckError(TSStep(grid.ts), "one entry for each point", "limits of another size");
  PetscCall(Distance(grid.U, kept, &distance));
  PetscCall(Check(distance == 0, "the state is kept"));
  PetscCall(VecSet(kept, REFINED_STEP / 2));
  PetscCall(TSRMPRKSetStepLimits(grid.ts, kept));
  PetscCall(TSSetMaxTime(grid.ts, 3 * REFINED_STEP));
  PetscCall(RefinedSolve(&grid, NULL, &entropy));
  PetscCall(CheckBelow(entropy, ROUNDING(1e-14), "the run goes on, with a limit for each unknown"));
  PetscCall(VecDestroy(&other));
  PetscCall(VecDestroy(&kept));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Massive(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(F, 2, Udot, U);
}

static PetscErrorCode TestSetters(void)
{
  Refined grid                          = {.dim = 1, .n = 36, .levels = 2, .function = REFINED_POINTS};
  IS      sets[TS_RMPRK_MAX_LEVELS + 1] = {NULL};

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "%s", ""));
  CheckError(TSRMPRKSetLevelIS(grid.ts, TS_RMPRK_MAX_LEVELS + 1, sets, NULL), "up to 20 levels", "too many index sets");
  CheckError(TSRMPRKSetLevelIS(grid.ts, 2, NULL, NULL), "zones is NULL", "no index sets");
  CheckError(TSRMPRKSetRatio(grid.ts, 0), "ratio between levels", "the ratio 0");
  CheckError(TSRMPRKSetBufferWidth(grid.ts, 0), "at least 1", "the buffer width 0");
  PetscCall(Range(0, 20, &sets[0]));
  PetscCall(Range(21, 71, &sets[1]));
  PetscCall(TSRMPRKSetLevelIS(grid.ts, 2, sets, NULL));
  CheckError(TSStep(grid.ts), "divide the 2 components", "sets that divide a point");
  PetscCall(TSRMPRKSetRHSFunction(grid.ts, NULL, NULL));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSSetIFunction(grid.ts, NULL, Massive, NULL));
  CheckError(TSStep(grid.ts), "mass matrix", "a mass matrix");
  for (int k = 0; k < 2; k++) PetscCall(ISDestroy(&sets[k]));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const struct {
    const char *options, *text;
    Refined     grid;
  } cases[] = {
    {"", "which points are fast", {.levels = 2, .partition = REFINED_NOTHING}},
    {"", "need the solution's DMDA", {.levels = 2, .hidden = PETSC_TRUE, .function = REFINED_WHOLE}},
    {"", "TSRMPRKSetRHSFunctionLocal() needs", {.levels = 2, .hidden = PETSC_TRUE, .partition = REFINED_SETS}},
    {"-ts_rmprk_ratio 1000", "more than the 2 levels", {.levels = 3, .partition = REFINED_SETS}},
    {"-ts_rmprk_scheme tableau", "needs the splits slow and fast", {.levels = 2}},
    {"-ts_mprk_type 2a23", "needs the splits slow, medium and fast", {.levels = 2, .partition = REFINED_SPLITS}},
    {"-ts_mprk_type 2a22", "none for the split medium", {.levels = 3, .partition = REFINED_SPLITS}},
    {"-ts_mprk_type p2", "runs only on the splits", {.levels = 2}},
    {"-ts_rmprk_scheme tableau", "tableaux are explicit", {.levels = 2, .stiffness = 1, .partition = REFINED_SPLITS}},
    {"-ts_rmprk_implicit_type lstable", "-ts_relax_mode none", {.levels = 2, .stiffness = 1}},
    {"-ts_rmprk_implicit_type lstable -ts_relax_mode idt", "first order", {.levels = 2, .stiffness = 1}},
  };

  PetscCall(TestBegin(&argc, &argv));
  for (int splits = 0; splits < 2; splits++) {
    PetscCall(TestSets((PetscBool)splits, 49, 20, 71, "overlap at the points 20-49 (30 in all)"));
    PetscCall(TestSets((PetscBool)splits, 4, 6, 69, "leave out the points 5, 70-71 (3 in all)"));
    PetscCall(TestSets((PetscBool)splits, 19, 20, 73, "hold the points 72-73 (2 in all), outside"));
  }
  PetscCall(TestLimits());
  PetscCall(TestSetters());
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(cases); c++) {
    Refined grid = cases[c].grid;

    grid.dim = 1;
    grid.n   = 36;
    PetscCall(RefinedCreate(&grid, "%s", cases[c].options));
    CheckError(TSStep(grid.ts), cases[c].text, cases[c].text);
    PetscCall(RefinedDestroy(&grid));
  }
  PetscCall(TestEnd());
  return 0;
}
