/* The Hessians of the built-in functionals are the derivatives of their gradients, with weights too. ranks: 1 2 */
#include "functional/hessian.h"
#include "check.h"
#include "functional/kinds.h"

#define POINTS 7

/* A state in the domain of every density: the first and the last component are large, and the others small. */
static PetscErrorCode Fill(Vec U, PetscInt nc, PetscReal phase)
{
  PetscScalar *u;
  PetscInt     start, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &start, &end));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = start; i < end; i++) u[i - start] = (i % nc == 0 || i % nc == nc - 1 ? 2 : 0) + PetscSinReal(phase * (PetscReal)(i + 1));
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const BuiltIn *builtin, PetscInt nc, PetscBool weighted)
{
  struct _n_Space space;
  Functional      eta;
  Vec             U, *v;
  PetscReal       distance, size;

  PetscFunctionBeginUser;
  PetscCall(VecCreate(PETSC_COMM_WORLD, &U));
  PetscCall(VecSetSizes(U, PETSC_DECIDE, POINTS * nc));
  PetscCall(VecSetBlockSize(U, nc));
  PetscCall(VecSetType(U, VECSTANDARD));
  PetscCall(VecDuplicateVecs(U, 5, &v));
  PetscCall(Fill(U, nc, 1));
  PetscCall(Fill(v[0], nc, 2));
  PetscCall(PetscMemzero(&space, sizeof(space)));
  SpaceInitialize(&space);
  PetscCall(FunctionalCreate(NULL, &space, &eta));
  PetscCall(FunctionalSetBuiltIn(eta, builtin));
  if (weighted) {
    PetscCall(VecDuplicate(U, &eta->weights.given));
    PetscCall(Fill(eta->weights.given, 1, 3));
  }
  PetscCall(FunctionalSetUp(eta, U));
  PetscCheck(FunctionalHasHessian(eta), PETSC_COMM_WORLD, PETSC_ERR_PLIB, "%s has no Hessian", builtin->name);
  PetscCall(FunctionalHessianProduct(eta, U, v[0], v[1]));
  PetscCall(FieldDifference(NULL, FunctionalGradientField(eta), U, v[0], 1, v[3], v[4], v[2]));
  PetscCall(Distance(v[1], v[2], &distance));
  PetscCall(VecNorm(v[1], NORM_INFINITY, &size));
  PetscCall(CheckBelow(distance / size, 1e-8, "%s, %" PetscInt_FMT " components%s", builtin->name, nc, weighted ? ", weighted" : ""));
  PetscCall(FunctionalDestroy(&eta));
  PetscCall(SpaceReset(&space));
  PetscCall(VecDestroyVecs(5, &v));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (const BuiltIn *builtin = FunctionalBuiltIns; builtin->name; builtin++)
    for (PetscInt nc = builtin->fewest; nc <= builtin->most; nc++) {
      PetscCall(Compare(builtin, nc, PETSC_FALSE));
      PetscCall(Compare(builtin, nc, PETSC_TRUE));
    }
  PetscCall(TestEnd());
  return 0;
}
