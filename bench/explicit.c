/* Explicit methods on Burgers' three-point flux. It is the cheapest RHS, where relaxation has nothing to hide behind. ranks: 1 2; requires: real */
#include "support/bench.h"

#define RK     .create = CheapCreateTS, .base = "-ts_type rk"
#define RRK    RK, .ours = "-ts_type rrk"
#define RK4    .options = "-ts_rk_type 4"
#define SHOWN  .headline = PETSC_TRUE
#define BOTH   .parallel = PETSC_TRUE
#define SMALL  4000
#define MEDIUM 100000
#define LARGE  2000000
#define TOL    " -ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6"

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

#define DOPRI     .options = "-ts_rk_type 5dp" TOL
#define VEC       RK, RK4, .ours = "-ts_type rrk -ts_relax_fused false"
#define CALLBACKS .create = CreateWithCallbacks, RK4, .base = "-ts_type rk", .ours = "-ts_type rrk"
#define ADAMS     .create = CheapCreateTS, .options = "-ts_type rlmm -ts_rlmm_type adams3", .base = "-ts_relax_mode none", .ours = ""

static const BenchCase Cases[] = {
  {.name = "Control: `rk` over `rk`", RK, RK4, .ours = "-ts_type rk", .size = SMALL, .unrelaxed = PETSC_TRUE},
  {.name = "RK4", RRK, RK4, .size = 40, .atmost = 1.2, SHOWN},
  {.name = "RK4", RRK, RK4, .size = SMALL, .atmost = 0.75, SHOWN},
  {.name = "RK4", RRK, RK4, .size = MEDIUM, .atmost = 0.75, SHOWN},
  {.name = "RK4", RRK, RK4, .size = LARGE, .atmost = 0.95, SHOWN, BOTH},
  {.name = "RK4, weights", RRK, RK4, .ctx = "weights", .size = SMALL, BOTH},
  {.name = "RK4, weights", RRK, RK4, .ctx = "weights", .size = LARGE},
  {.name = "Adaptive `3bs`", RRK, .options = "-ts_rk_type 3bs" TOL, .size = SMALL},
  {.name = "Adaptive `5dp`", RRK, DOPRI, .size = SMALL, BOTH},
  {.name = "Adaptive `5dp`", RRK, DOPRI, .size = MEDIUM, .atmost = 0.75, SHOWN},
  {.name = "Adaptive `5dp`", RRK, DOPRI, .size = LARGE},
  {.name = "RK4, Vec operations alone", VEC, .size = SMALL, .atmost = 1.3},
  {.name = "RK4, Vec operations alone", VEC, .size = MEDIUM, .atmost = 1.3, SHOWN},
  {.name = "RK4, Vec operations alone", VEC, .size = LARGE, .atmost = 1.3},
  {.name = "RK4, entropy by callbacks", CALLBACKS, .size = SMALL, .atmost = 1.3, BOTH},
  {.name = "RK4, entropy by callbacks", CALLBACKS, .size = MEDIUM, .atmost = 1.3, SHOWN},
  {.name = "`adams3`, over its mode `none`", ADAMS, .size = SMALL},
  {.name = "`adams3`, over its mode `none`", ADAMS, .size = LARGE, .atmost = 1.2, SHOWN},
};

int main(int argc, char **argv)
{
  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(BenchCompare(&Cases[i]));
  return BenchEnd();
}
