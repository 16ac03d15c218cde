/* The queue of numbers that wait for a reduction. ranks: 1 3 */
#include "cost.h"
#include "functional/reduction.h"

#define LAST (PetscGlobalRank == PetscGlobalSize - 1)

/* Ends the reduction, and checks that it takes one message if there is anything in it. */
static PetscErrorCode End(Reduction *reduction, const char name[])
{
  const double expected = reduction->n && PetscGlobalSize > 1 && PetscDefined(USE_LOG) ? 1 : 0, before = CountReductions();
  double       count;

  PetscFunctionBeginUser;
  PetscCall(ReductionEnd(reduction));
  count = CountReductions() - before;
  PetscCall(Check(count == expected, "%s: %g messages", name, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckKinds(PetscBool mixed)
{
  const PetscReal rank = PetscGlobalRank, size = PetscGlobalSize;
  PetscReal       sums[] = {1, rank}, most = -1 - rank, same = 0.1, late = 2;
  Reduction       reduction;

  PetscFunctionBeginUser;
  ReductionBegin(&reduction, PETSC_COMM_WORLD);
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 2, sums));
  if (mixed) {
    PetscCall(ReductionAdd(&reduction, REDUCE_AGREE, 1, &same));
    PetscCall(ReductionAdd(&reduction, REDUCE_MAX, 1, &most));
  }
  PetscCall(ReductionAdd(&reduction, REDUCE_SUM, 1, &late));
  late = 3; /* a number counts as it is at the end */
  PetscCall(End(&reduction, mixed ? "all kinds" : "sums alone"));
  PetscCall(Check(THAT(sums[0] == size) && THAT(sums[1] == size * (size - 1) / 2) && THAT(late == 3 * size), "the sums are in their places"));
  if (mixed) {
    PetscCall(Check(most == -1, "so is a maximum of negative numbers"));
    PetscCall(Check(same == (PetscReal)0.1, "a number that all ranks agree on is unchanged"));
  }
  PetscCall(End(&reduction, "the queue is then empty"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNaN(ReductionKind kind, PetscBool first, const char name[])
{
  PetscReal x = (first ? PetscGlobalRank == 0 : LAST) ? NAN : 1, beside = PetscGlobalRank;
  Reduction reduction;

  PetscFunctionBeginUser;
  ReductionBegin(&reduction, PETSC_COMM_WORLD);
  PetscCall(ReductionAdd(&reduction, kind, 1, &x));
  PetscCall(ReductionAdd(&reduction, REDUCE_MAX, 1, &beside));
  PetscCall(ReductionEnd(&reduction));
  PetscCall(Check(PetscIsNanReal(x) && beside == PetscGlobalSize - 1, "%s: a NaN on the %s rank reaches all, and spoils no other number", name,
                  first ? "first" : "last"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckErrors(void)
{
  PetscReal numbers[REDUCTION_CAPACITY], wrong = 0;
  PetscBool all;
  Reduction reduction;

  PetscFunctionBeginUser;
  for (int i = 0; i < REDUCTION_CAPACITY; i++) numbers[i] = i;
  ReductionBegin(&reduction, PETSC_COMM_WORLD);
  PetscCall(ReductionAdd(&reduction, REDUCE_AGREE, REDUCTION_CAPACITY, numbers));
  CheckError(ReductionAdd(&reduction, REDUCE_SUM, 1, &wrong), "Use fewer invariants", "a full queue refuses more");
  PetscCall(End(&reduction, "a full queue"));
  for (int i = 0; i < REDUCTION_CAPACITY; i++) KeepMax(&wrong, PetscAbsReal(numbers[i] - i));
  PetscCall(CheckBelow(wrong, 0, "it keeps all that it had"));

  ReductionBegin(&reduction, PETSC_COMM_WORLD);
  PetscCall(ReductionRequire(&reduction, (PetscBool)!LAST, "The last rank objects"));
  CheckError(ReductionEnd(&reduction), "The last rank objects", "one rank's complaint is raised on all");
  PetscCall(ReductionAll(PETSC_COMM_WORLD, (PetscBool)!LAST, &all));
  PetscCall(Check(!all, "what is false on one rank is not true everywhere"));
  if (PetscGlobalSize == 1) PetscFunctionReturn(PETSC_SUCCESS);
  numbers[0] = LAST ? 1.001 : 1;
  ReductionBegin(&reduction, PETSC_COMM_WORLD);
  PetscCall(ReductionAdd(&reduction, REDUCE_AGREE, 1, numbers));
  CheckError(ReductionEnd(&reduction), "Every rank must return the whole", "ranks that should agree and do not");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckKinds(PETSC_FALSE));
  PetscCall(CheckKinds(PETSC_TRUE));
  for (int first = 0; first < 2; first++) {
    PetscCall(CheckNaN(REDUCE_SUM, (PetscBool)first, "a sum"));
    PetscCall(CheckNaN(REDUCE_MAX, (PetscBool)first, "a maximum"));
    PetscCall(CheckNaN(REDUCE_AGREE, (PetscBool)first, "an agreed number"));
  }
  PetscCall(CheckErrors());
  PetscCall(TestEnd());
  return 0;
}
