/* The entropy holds at a size where plain sums lose four digits, on both paths. This test measures it by a sum of its own. ranks: 1 */
#include "cheap.h"

#define N 2000000

/* sum |u|^2 / 2, or sum u log u, in pairs */
static PetscReal Pairwise(PetscInt n, const PetscScalar u[], PetscBool boltzmann)
{
  const PetscReal x = PetscRealPart(u[0]);

  if (n == 1) return boltzmann ? x * PetscLogReal(x) : x * x / 2;
  return Pairwise(n / 2, u, boltzmann) + Pairwise(n - n / 2, u + n / 2, boltzmann);
}

static PetscErrorCode Entropy(Vec U, PetscBool boltzmann, PetscReal *eta)
{
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  *eta = Pairwise(N, u, boltzmann);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPath(const char options[], PetscBool boltzmann)
{
  PetscReal before, after, change, changes = 0;
  PetscInt  relaxed;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type 2a %s", options));
  PetscCall(CheapCreateTS(N, NULL, &ts));
  PetscCall(Entropy(SolutionOf(ts), boltzmann, &before));
  for (int step = 0; step < 6; step++) {
    PetscCall(TSStep(ts));
    PetscCall(TSRelaxGetEntropyChange(ts, &change));
    if (boltzmann) changes += change; /* the scheme conserves the quadratic entropy alone */
  }
  PetscCall(Entropy(SolutionOf(ts), boltzmann, &after));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_RELAXED, &relaxed));
  PetscCall(Check(relaxed == 6, "%s: every step needs a gamma", options));
  PetscCall(CheckBelow((after - before - changes) / before, ROUNDING(1e-13), "%s: drift", options));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(TestPath("-ts_relax_fused true", PETSC_FALSE));
  PetscCall(TestPath("-ts_relax_fused false", PETSC_FALSE));
  PetscCall(TestPath("-ts_relax_entropy_type boltzmann", PETSC_TRUE));
  return TestEnd();
}
