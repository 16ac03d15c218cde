/* The application changes the entropy's weights or matrix during a run. Each rotor keeps its own |u|, so every weighted sum is conserved: the sum with
   the new weights must stay where the change left it. ranks: 1 2 */
#include "rotors.h"

#define CHANGE_STEP 7

typedef enum {
  WRAPPED_ARRAY, /* PETSc sees nothing */
  ONE_RANK,      /* the first rank alone gets and restores the array */
  MATRIX
} Route;

static const struct {
  const char *name, *options;
  Route       route;
  PetscBool   quartic;
} Cases[] = {
  {"a wrapped array", "", WRAPPED_ARRAY, PETSC_FALSE},
  {"a wrapped array, with component weights", "-ts_relax_entropy_weights 1,1", WRAPPED_ARRAY, PETSC_FALSE},
  {"a wrapped array, with a kernel", "", WRAPPED_ARRAY, PETSC_TRUE},
  {"one rank", "", ONE_RANK, PETSC_FALSE},
  {"one rank, with a kernel", "", ONE_RANK, PETSC_TRUE},
  {"a matrix", "", MATRIX, PETSC_FALSE},
};

typedef struct {
  Rotors       rotors;
  PetscScalar *array;
  Vec          W;
  Mat          M;
} Run;

static PetscErrorCode Multiply(Mat M, Vec X, Vec Y)
{
  Vec W;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(M, &W));
  PetscCall(VecPointwiseMult(Y, W, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunCreate(Run *run, const Method *method, const char options[], Route route)
{
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run->rotors, method, RELAXED, "%s", options));
  PetscCall(VecGetLocalSize(run->rotors.U, &n));
  PetscCall(PetscMalloc1(n, &run->array));
  PetscCall(VecCreateMPIWithArray(PETSC_COMM_WORLD, 2, n, PETSC_DETERMINE, run->array, &run->W));
  PetscCall(VecSet(run->W, 1));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, n, n, PETSC_DETERMINE, PETSC_DETERMINE, run->W, &run->M));
  PetscCall(MatShellSetOperation(run->M, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(route == MATRIX ? TSRelaxSetQuadraticEntropyMat(run->rotors.ts, run->M) : TSRelaxSetEntropyWeights(run->rotors.ts, run->W));
  PetscCall(TSSetMaxSteps(run->rotors.ts, CHANGE_STEP));
  PetscCall(TSSolve(run->rotors.ts, run->rotors.U));
  PetscCall(TSSetMaxSteps(run->rotors.ts, ROTORS_MAX_STEPS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunDestroy(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(RotorsDestroy(&run->rotors));
  PetscCall(MatDestroy(&run->M));
  PetscCall(VecDestroy(&run->W));
  PetscCall(PetscFree(run->array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the first rotor that weight. */
static PetscErrorCode Change(Run *run, Route route, PetscReal weight)
{
  PetscScalar *w = run->array;
  PetscMPIInt  rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank) PetscFunctionReturn(PETSC_SUCCESS);
  if (route == ONE_RANK) PetscCall(VecGetArray(run->W, &w));
  w[0] = w[1] = weight;
  if (route == ONE_RANK) PetscCall(VecRestoreArray(run->W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sum(const Run *run, PetscReal *sum)
{
  const PetscScalar *u;
  PetscInt           n;

  PetscFunctionBeginUser;
  *sum = 0;
  PetscCall(VecGetLocalSize(run->rotors.U, &n));
  PetscCall(VecGetArrayRead(run->rotors.U, &u));
  for (PetscInt i = 0; i < n; i += 2) {
    const PetscReal square = PetscRealPart(u[i] * u[i] + u[i + 1] * u[i + 1]);

    *sum += PetscRealPart(run->array[i]) * (run->rotors.quartic ? square * square / 4 : square / 2);
  }
  PetscCall(VecRestoreArrayRead(run->rotors.U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestChange(const Method *method, size_t i)
{
  Run       run = {.rotors.quartic = Cases[i].quartic};
  PetscReal before, after;

  PetscFunctionBeginUser;
  PetscCall(RunCreate(&run, method, Cases[i].options, Cases[i].route));
  PetscCall(Change(&run, Cases[i].route, PetscRealConstant(1.001)));
  PetscCall(Sum(&run, &before));
  PetscCall(TSSolve(run.rotors.ts, run.rotors.U));
  PetscCall(Sum(&run, &after));
  PetscCall(CheckNear(after, before, DRIFT, "%s, %s", method->name, Cases[i].name));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestInvalid(const Method *method)
{
  Run       run = {.M = NULL};
  Vec       old;
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(RunCreate(&run, method, "", ONE_RANK));
  PetscCall(VecDuplicate(run.rotors.U, &old));
  PetscCall(VecCopy(run.rotors.U, old));
  PetscCall(Change(&run, ONE_RANK, -1));
  CheckError(TSStep(run.rotors.ts), "negative or not finite", "a negative weight on one rank is an error on all");
  PetscCall(Distance(old, run.rotors.U, &distance));
  PetscCall(Check(distance == 0, "%s keeps the state", method->name));
  PetscCall(VecDestroy(&old));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscFunctionBeginUser;
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(TestChange(method, i));
    PetscCall(TestInvalid(method));
  }
  PetscCall(TestEnd());
  return 0;
}
