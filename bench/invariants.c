/* Two quadratic quantities on the cheapest RHS, and local inequalities on the Burgers example. ranks: 1 2; requires: real */
#include "support/workloads.h"

#define PERIOD       500 /* of the weights, in cells */
#define SMOOTH_UNTIL 48  /* Then the ripple breaks, and the slopes no longer reach two independent targets. */

/* Burgers' equation conserves one quadratic quantity alone. So the second has weights that vary, and changes by its own estimate, or has constant ones. */
static PetscErrorCode CreateWithInvariant(PetscInt size, const void *varying, TS *ts)
{
  PetscScalar *w;
  PetscInt     first, last;
  Vec          W;

  PetscFunctionBeginUser;
  PetscCall(CheapCreateTS(size, NULL, ts));
  PetscCall(VecDuplicate(SolutionOf(*ts), &W));
  PetscCall(VecGetOwnershipRange(W, &first, &last));
  PetscCall(VecGetArray(W, &w));
  for (PetscInt i = first; i < last; i++) w[i - first] = 2 + (varying ? PetscSinReal(2 * PETSC_PI * (PetscReal)(i % PERIOD) / PERIOD) : 0);
  PetscCall(VecRestoreArray(W, &w));
  PetscCall(TSRelaxAddQuadraticInvariant(*ts, W, NULL));
  PetscCall(TSRelaxSetInvariantDissipated(*ts, 0, (PetscBool)(varying != NULL)));
  PetscCall(VecDestroy(&W));
  if (varying) PetscCall(TSSetMaxTime(*ts, SMOOTH_UNTIL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define SHOWN       .headline = PETSC_TRUE
#define TWO         .create = CreateWithInvariant, .options = "-ts_rk_type 4", .base = "-ts_type rk", .ours = "-ts_type rrk", .atmost = 2
#define LOCAL(form) BENCH_BURGERS, .options = "-ts_rk_type 4", .base = "-ts_type rk", .ours = "-local " form, .atmost = 1.5, .dissipative = PETSC_TRUE

static const BenchCase Cases[] = {
  {.name = "RK4, two quadratic invariants", TWO, .size = 4000, SHOWN, .parallel = PETSC_TRUE},
  {.name = "RK4, two quadratic invariants", TWO, .size = 2000000, SHOWN},
  {.name = "RK4, two quadratic quantities, one not conserved", TWO, .ctx = "varying", .size = 4000},
  {.name = "RK4, two quadratic quantities, one not conserved", TWO, .ctx = "varying", .size = 2000000},
  {.name = "DG Burgers, RK4, local inequalities", LOCAL("flux"), .size = 3200, SHOWN, .parallel = PETSC_TRUE},
  {.name = "DG Burgers, RK4, local inequalities", LOCAL("flux"), .size = 2000000, SHOWN},
  {.name = "DG Burgers, RK4, local inequalities in the stage form", LOCAL("stage"), .size = 3200},
  {.name = "DG Burgers, RK4, local inequalities in the stage form", LOCAL("stage"), .size = 2000000},
};

int main(int argc, char **argv)
{
  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(BenchCompare(&Cases[i]));
  return BenchEnd();
}
