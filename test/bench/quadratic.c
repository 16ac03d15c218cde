/* A quadratic entropy beside the cheapest RHS, where relaxation has nothing to hide behind. ranks: 1 2; requires: real */
#include "bench.h"
#include "cheap.h"

#define RK  .create = CheapCreateTS, .base = "-ts_type rk"
#define RRK RK, .ours = "-ts_type rrk"
#define RK4 "-ts_rk_type 4"
#define TOL " -ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6"

static PetscErrorCode Entropy(PETSC_UNUSED TS ts, Vec U, PetscReal *eta, PETSC_UNUSED void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(VecDotRealPart(U, U, eta));
  *eta /= 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient(PETSC_UNUSED TS ts, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  return VecCopy(U, G);
}

static PetscErrorCode CreateWithCallbacks(PetscInt size, const void *ctx, TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(CheapCreateTS(size, ctx, ts));
  PetscCall(TSRelaxSetEntropy(*ts, Entropy, Gradient, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const BenchCase cases[] = {
    {.name = "Control: rk over rk", RK, .ours = "-ts_type rk", .options = RK4, .unrelaxed = PETSC_TRUE},
    {.name = "Cheapest RHS, RK4", RRK, .options = RK4, .atmost = 1.20},
    {.name = "Cheapest RHS, RK4, weights", RRK, .options = RK4, .ctx = "weights", .atmost = 1.25},
    {.name = "Cheapest RHS, 3bs, error control", RRK, .options = "-ts_rk_type 3bs" TOL, .atmost = 1.25},
    {.name = "Cheapest RHS, 5dp, error control", RRK, .options = "-ts_rk_type 5dp" TOL, .atmost = 1.25},
    {.name = "Cheapest RHS, RK4, Vec operations", RK, .ours = "-ts_type rrk -ts_relax_fused false", .options = RK4, .atmost = 1.6},
    {.name    = "Cheapest RHS, adams3 over mode none",
     .create  = CheapCreateTS,
     .options = "-ts_type rlmm -ts_rlmm_type adams3 -ts_relax_estimate conserve",
     .base    = "-ts_relax_mode none",
     .ours    = "",
     .atmost  = 1.35},
  };

  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(BenchCompareSizes(cases[i], 4000, 2000000));
  PetscCall(BenchCompare(&(BenchCase){
    .name = "Cheapest RHS, RK4, callbacks", .create = CreateWithCallbacks, .size = 4000, .options = RK4, .base = "-ts_type rk", .ours = "-ts_type rrk"}));
  return BenchEnd();
}
