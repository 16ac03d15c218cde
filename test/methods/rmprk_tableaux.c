/* TSRMPRK over each of PETSc's multirate tableaux, with and without split functions and buffers. ranks: 1 2 3 */
#include "refined.h"

typedef struct {
  const char *name;
  PetscInt    levels, ratio; /* a ratio of 0: no case of the multilevel scheme */
  PetscReal   order;
} Tableau;

static const Tableau Tableaux[] = {{"2a22", 2, 2, 2}, {"2a23", 3, 2, 2}, {"2a32", 2, 3, 2}, {"2a33", 3, 3, 2}, {"p2", 2, 0, 2}, {"p3", 2, 0, 3}};

static PetscErrorCode TestRun(const Tableau *tableau, Refined grid, int split, const char label[])
{
  /* Ranks that outnumber the cores make every message slow. So in parallel the comparison takes one step, and the orders are left to one rank. */
  const char *brief = Serial() ? "" : " -ts_max_steps 1";
  char        relaxed[128], plain[256], base[256];
  PetscReal   distance, mass, entropy, time, order;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(relaxed, sizeof(relaxed), "-ts_mprk_type %s -ts_use_splitrhsfunction %d", tableau->name, split));
  PetscCall(PetscSNPrintf(plain, sizeof(plain), "%s -ts_relax_mode none%s", relaxed, brief));
  PetscCall(PetscSNPrintf(base, sizeof(base), "%s -ts_type mprk%s", relaxed, brief));
  PetscCall(RefinedCompare(grid, plain, grid, base, &distance));
  PetscCall(Check(distance == 0, "%s: the mode none is TSMPRK, bit for bit", label));

  PetscCall(RefinedCreate(&grid, "%s -ts_max_time 0.23", relaxed));
  PetscCall(RefinedSolve(&grid, &mass, &entropy));
  PetscCall(TSGetTime(grid.ts, &time));
  PetscCall(RefinedDestroy(&grid));
  PetscCall(Check(time == (PetscReal)0.23, "%s: lands on the final time", label));
  PetscCall(CheckBelow(entropy, ROUNDING(1e-14), "%s: entropy", label));
  if (tableau->ratio || !split) PetscCall(CheckBelow(mass, ROUNDING(1e-14), "%s: mass", label)); /* the zones' weights are equal */

  if (grid.partition != REFINED_BUFFERED_SPLITS || !Serial()) PetscFunctionReturn(PETSC_SUCCESS);
  grid.viscosity = PetscRealConstant(0.05);
  PetscCall(RefinedOrder(grid, relaxed, REFINED_STEP / 2, &order));
  PetscCall(Check(order > tableau->order - PetscRealConstant(0.2), "%s: order %.2f with a dissipated entropy", label, (double)order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With (sum u)^2 in the entropy, each zone's share of the estimate depends on every other zone, also at the stages that the split functions skip. */
static PetscErrorCode Square(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, PETSC_UNUSED void *ctx)
{
  PetscScalar sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(U, &sum));
  PetscCall(VecDotRealPart(U, U, eta));
  *eta = (*eta + PetscSqr(PetscRealPart(sum))) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SquareGradient(PETSC_UNUSED TS ts, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  PetscScalar sum;

  PetscFunctionBeginUser;
  PetscCall(VecSum(U, &sum));
  PetscCall(VecCopy(U, G));
  PetscCall(VecShift(G, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCoupledEntropy(Refined grid)
{
  const char *const variants[] = {"-ts_use_splitrhsfunction", "-ts_rmprk_scheme multilevel", "-ts_rmprk_scheme multilevel -ts_use_splitrhsfunction"};
  Refined           whole      = grid;
  PetscReal         distance;

  PetscFunctionBeginUser;
  PetscCall(RefinedCreate(&whole, "-ts_mprk_type 2a23"));
  PetscCall(TSRelaxSetEntropy(whole.ts, Square, SquareGradient, NULL));
  PetscCall(TSSolve(whole.ts, NULL));
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(variants); v++) {
    PetscCall(RefinedCreate(&grid, "-ts_mprk_type 2a23 %s", variants[v]));
    PetscCall(TSRelaxSetEntropy(grid.ts, Square, SquareGradient, NULL));
    PetscCall(TSSolve(grid.ts, NULL));
    PetscCall(Distance(grid.U, whole.U, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-10), "an entropy that couples all zones, %s", variants[v]));
    PetscCall(RefinedDestroy(&grid));
  }
  PetscCall(RefinedDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Refined   grid = {.dim = 1, .n = 36, .function = REFINED_WHOLE}, other;
  char      text[128], base[128];
  PetscReal distance, order;

  PetscCall(TestBegin(&argc, &argv));
  for (const Tableau *tableau = Tableaux; tableau < Tableaux + PETSC_STATIC_ARRAY_LENGTH(Tableaux); tableau++) {
    grid.levels = tableau->levels;
    grid.ratio  = tableau->ratio;
    for (int k = 0; k < 4; k += Serial() ? 1 : 3) {
      grid.partition = k / 2 ? REFINED_BUFFERED_SPLITS : REFINED_SPLITS;
      PetscCall(PetscSNPrintf(text, sizeof(text), "%s%s%s", tableau->name, k % 2 ? ", split" : "", k / 2 ? ", buffers" : ""));
      PetscCall(TestRun(tableau, grid, k % 2, text));
    }
    if (!tableau->ratio) continue;
    other         = (Refined){.dim = 1, .n = grid.n, .levels = grid.levels, .ratio = grid.ratio, .unsteady = PETSC_TRUE};
    grid.unsteady = PETSC_TRUE;
    PetscCall(PetscSNPrintf(text, sizeof(text), "-ts_relax_mode none -ts_rmprk_ratio %" PetscInt_FMT, tableau->ratio));
    PetscCall(PetscSNPrintf(base, sizeof(base), "-ts_type mprk -ts_mprk_type %s", tableau->name));
    PetscCall(RefinedCompare(other, text, grid, base, &distance));
    PetscCall(CheckBelow(distance, ROUNDING(1e-14), "the multilevel scheme from cell sizes is %s", tableau->name));
    grid.unsteady = PETSC_FALSE;
  }
  grid.viscosity = PetscRealConstant(0.05);
  if (Serial()) {
    PetscCall(RefinedOrder(grid, "-ts_mprk_type p3 -ts_use_splitrhsfunction -ts_relax_estimate quadrature", REFINED_STEP / 2, &order));
    PetscCall(Check(order > PetscRealConstant(2.8), "p3, split: order %.2f with the quadrature estimate", (double)order));
    grid.levels = 3;
    PetscCall(TestCoupledEntropy(grid));
  }
  PetscCall(TestEnd());
  return 0;
}
