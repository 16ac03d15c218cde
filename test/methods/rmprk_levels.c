/* The multilevel scheme in 1, 2 and 3 dimensions: its levels, its stages, its work and what it conserves. ranks: 1 2 3 */
#include "refined.h"

static PetscErrorCode TestLevels(Refined *grid, const char label[])
{
  const PetscInt *level, *pace;
  PetscInt        nlevels, n, wrong = 0, cell[3];
  DMDALocalInfo   info;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid->dm, &info));
  PetscCall(TSRMPRKGetLevels(grid->ts, &nlevels, &n, &level, &pace));
  for (PetscInt p = 0; p < n; p++) {
    RefinedCell(&info, p, cell);
    if (level[p] != RefinedLevel(grid, cell) || pace[p] != RefinedPace(grid, cell)) wrong++;
  }
  PetscCall(Check(THAT(nlevels == grid->levels) && THAT(n == info.xm * info.ym * info.zm) && THAT(!wrong), "%s: levels, balance and buffers", label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X += h a_ij K_j in the partitioned method with s = 2 m^L stages and equal weights. On level l, with blocks of s / m^l stages,
   a_ij is 1 / s for j in an earlier block, and 1 / m^l for the second stage of a pair. The row i = s holds the weights. */
static PetscErrorCode AddStage(const Refined *grid, const PetscInt substeps[], PetscInt s, PetscInt i, PetscInt j, Vec K, Vec X)
{
  const PetscScalar *k;
  PetscScalar       *x;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(grid->U, &n));
  PetscCall(VecGetArrayRead(K, &k));
  PetscCall(VecGetArray(X, &x));
  for (PetscInt e = 0; e < n; e++) {
    const PetscInt m = substeps[e / REFINED_DOF], block = s / m;

    if (j / block < i / block) x[e] += REFINED_STEP * k[e] / (PetscReal)s;
    else if (i % 2 && j == i - 1) x[e] += REFINED_STEP * k[e] / (PetscReal)m;
  }
  PetscCall(VecRestoreArray(X, &x));
  PetscCall(VecRestoreArrayRead(K, &k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first step, with every stage evaluated everywhere and stored. */
static PetscErrorCode StepByTableau(Refined *grid, Vec X)
{
  const PetscInt ratio = grid->ratio ? grid->ratio : 2, s = 2 * PetscPowInt(ratio, grid->levels - 1);
  PetscInt      *substeps, n, cell[3];
  DMDALocalInfo  info;
  Vec           *K;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(grid->dm, &info));
  n = info.xm * info.ym * info.zm;
  PetscCall(PetscMalloc1(n, &substeps));
  for (PetscInt p = 0; p < n; p++) {
    RefinedCell(&info, p, cell);
    substeps[p] = PetscPowInt(ratio, RefinedLevel(grid, cell));
  }
  PetscCall(VecDuplicateVecs(X, s, &K));
  for (PetscInt i = 0; i <= s; i++) {
    PetscCall(VecCopy(grid->U, X));
    for (PetscInt j = 0; j < i; j++) PetscCall(AddStage(grid, substeps, s, i, j, K[j], X));
    if (i < s) PetscCall(TSComputeRHSFunction(grid->ts, i % 2 ? REFINED_STEP : 0, X, K[i]));
  }
  PetscCall(VecDestroyVecs(s, &K));
  PetscCall(PetscFree(substeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestGrid(Refined grid, const char label[])
{
  PetscReal distance, multirate, singlerate, mass, entropy;
  Vec       X;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&grid, "-ts_relax_mode none -ts_max_time 0.375"));
  PetscCall(TestLevels(&grid, label));
  PetscCall(VecDuplicate(grid.U, &X));
  PetscCall(StepByTableau(&grid, X));
  grid.evaluations = 0;
  PetscCall(TSStep(grid.ts));
  PetscCall(Distance(grid.U, X, &distance));
  PetscCall(CheckBelow(distance, ROUNDING(1e-14), "%s: a step is that of the full partitioned method", label));
  PetscCall(TSRMPRKGetWork(grid.ts, &multirate, &singlerate));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &grid.evaluations, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscCall(Check(grid.evaluations == multirate && multirate < singlerate, "%s: %g evaluations, %g reported, %g at a single rate", label,
                  (double)grid.evaluations, (double)multirate, (double)singlerate));
  PetscCall(TSRelaxSetMode(grid.ts, TS_RELAX_MODE_RELAXATION));
  PetscCall(RefinedSolve(&grid, &mass, &entropy));
  PetscCall(CheckBelow(mass, ROUNDING(1e-13), "%s: mass", label));
  if (!grid.walls) PetscCall(CheckBelow(entropy, ROUNDING(1e-13), "%s: entropy", label));
  PetscCall(VecDestroy(&X));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every way to state the problem gives the same relaxed run. */
static PetscErrorCode TestForms(const char options[])
{
  const struct {
    const char      *name, *options;
    RefinedFunction  function;
    RefinedPartition partition;
    PetscBool        hidden;
  } forms[]          = {{"a whole-vector function", "", REFINED_WHOLE, REFINED_SIZES, PETSC_FALSE},
                        {"step limits, lists of points", "", REFINED_POINTS, REFINED_LIMITS, PETSC_FALSE},
                        {"index sets, on a DMDA", "", REFINED_BOXES, REFINED_SETS, PETSC_FALSE},
                        {"index sets, without a DM", "", REFINED_POINTS, REFINED_SETS, PETSC_TRUE},
                        {"index sets with buffers, without a DM", "", REFINED_POINTS, REFINED_BUFFERED_SETS, PETSC_TRUE},
                        {"split functions", "-ts_rmprk_scheme multilevel -ts_use_splitrhsfunction", REFINED_WHOLE, REFINED_BUFFERED_SPLITS, PETSC_FALSE},
                        {"Vec operations", "-ts_relax_fused 0", REFINED_BOXES, REFINED_SIZES, PETSC_FALSE}};
  const Refined grid = {.dim = 1, .n = 36, .levels = 3, .unsteady = PETSC_TRUE, .viscosity = PetscRealConstant(0.05)};
  PetscReal     distance;
  char          both[256];

  PetscFunctionBeginUser;
  for (size_t f = 0; f < PETSC_STATIC_ARRAY_LENGTH(forms); f++) {
    Refined other = grid;

    other.function  = forms[f].function;
    other.partition = forms[f].partition;
    other.hidden    = forms[f].hidden;
    PetscCall(PetscSNPrintf(both, sizeof(both), "%s %s", options, forms[f].options));
    PetscCall(RefinedCompare(grid, options, other, both, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-11), "%s: %s", options, forms[f].name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The levels follow the time step and the limits. */
static PetscErrorCode TestChanges(void)
{
  Refined      grid = {.dim = 1, .n = 36, .levels = 3, .partition = REFINED_LIMITS};
  PetscInt     nlevels[3];
  PetscReal    mass, entropy;
  PetscMPIInt  rank;
  PetscScalar *limits;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(RefinedCreate(&grid, "-ts_max_time 0.375"));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSRMPRKGetLevels(grid.ts, &nlevels[0], NULL, NULL, NULL));
  PetscCall(TSSetTimeStep(grid.ts, REFINED_STEP / 2));
  PetscCall(TSStep(grid.ts));
  PetscCall(TSRMPRKGetLevels(grid.ts, &nlevels[1], NULL, NULL, NULL));
  if (!rank) {
    PetscCall(VecGetArray(grid.scales, &limits));
    limits[0] = REFINED_STEP / 17;
    PetscCall(VecRestoreArray(grid.scales, &limits));
  }
  PetscCall(TSRMPRKSetStepLimits(grid.ts, grid.scales));
  PetscCall(RefinedSolve(&grid, &mass, &entropy));
  PetscCall(TSRMPRKGetLevels(grid.ts, &nlevels[2], NULL, NULL, NULL));
  PetscCall(Check(THAT(nlevels[0] == 3) && THAT(nlevels[1] == 2) && THAT(nlevels[2] == 5), "the levels follow the time step and the limits"));
  PetscCall(CheckBelow(PetscAbsReal(mass) + PetscAbsReal(entropy), ROUNDING(1e-14), "mass and entropy after such changes"));
  PetscCall(RefinedDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const estimates[] = {"-ts_relax_estimate stages", "-ts_relax_estimate quadrature", "-ts_relax_entropy_type exp", "-ts_relax_mode projection"};
  const Refined     smooth      = {.dim = 1, .n = 36, .levels = 4, .unsteady = PETSC_TRUE, .viscosity = PetscRealConstant(0.05)};
  PetscReal         order;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestGrid((Refined){.dim = 1, .n = 60, .levels = 6, .unsteady = PETSC_TRUE}, "1D, 6 levels"));
  PetscCall(TestGrid((Refined){.dim = 1, .n = 48, .levels = 3, .ratio = 4, .radius = 2, .walls = PETSC_TRUE}, "1D, ratio 4, radius 2, walls"));
  PetscCall(TestGrid((Refined){.dim = 2, .n = 24, .levels = 4}, "2D, star"));
  PetscCall(TestGrid((Refined){.dim = 2, .n = 24, .levels = 2, .radius = 2, .box = PETSC_TRUE, .function = REFINED_POINTS}, "2D, box, radius 2"));
  PetscCall(TestGrid((Refined){.dim = 3, .n = 14, .levels = 2, .box = PETSC_TRUE}, "3D, box"));
  PetscCall(TestGrid((Refined){.dim = 3, .n = 14, .levels = 3, .walls = PETSC_TRUE}, "3D, star, walls"));
  for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(estimates); e++) {
    if (e == 0 || Serial()) PetscCall(TestForms(estimates[e]));
    if (!Serial()) continue;
    PetscCall(RefinedOrder(smooth, estimates[e], REFINED_STEP / 2, &order));
    PetscCall(CheckNear(order, 2, 0.1, "%s: order", estimates[e]));
  }
  PetscCall(TestChanges());
  PetscCall(TestEnd());
  return 0;
}
