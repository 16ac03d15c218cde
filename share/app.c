static const char help[] = "A program to start from: oscillators that keep their energy. Compare -ts_type rk with -ts_type rrk.\n\n";

#include <petscrelax.h>

/* q' = p, p' = -q for each pair (q, p) */
static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayWrite(F, &f));
  for (PetscInt i = 0; i < n; i += 2) {
    f[i]     = u[i + 1];
    f[i + 1] = -u[i];
  }
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscReal before, after;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 2, PETSC_DETERMINE, &U));
  PetscCall(VecSet(U, 1));

  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, RHS, NULL));
  PetscCall(TSSetType(ts, TSRRK));
  PetscCall(TSRelaxSetQuadraticEntropy(ts, NULL)); /* the energy, |u|^2 / 2 */
  PetscCall(TSSetTimeStep(ts, 0.1));
  PetscCall(TSSetMaxTime(ts, 10));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(TSRelaxComputeEntropy(ts, U, &before));
  PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &after));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative entropy change: %.3e\n", (double)((after - before) / before)));

  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscCall(PetscFinalize());
  return 0;
}
