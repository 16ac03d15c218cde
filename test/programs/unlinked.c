/* An application that has never heard of the plugin: a rotation, which keeps |u|^2. */
#include <petscts.h>

#if defined(PRETEND_OLDER)
/* Takes the place of PETSc's function, where no second version is at hand. */
PetscErrorCode PetscGetVersionNumber(PetscInt *major, PetscInt *minor, PETSC_UNUSED PetscInt *subminor, PETSC_UNUSED PetscInt *release)
{
  *major = 3;
  *minor = 17;
  return (PetscErrorCode)0;
}
#endif

int main(int argc, char **argv)
{
  const PetscInt    rows[]    = {0, 1};
  const PetscScalar entries[] = {0, 1, -1, 0};
  PetscReal         norm;
  Mat               A;
  Vec               U;
  TS                ts;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 2, 2, 2, NULL, 2, NULL, &A));
  PetscCall(MatSetValues(A, 2, rows, 2, rows, entries, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(A, &U, NULL));
  PetscCall(VecSet(U, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, TSComputeRHSFunctionLinear, NULL));
  PetscCall(TSSetRHSJacobian(ts, A, A, TSComputeRHSJacobianConstant, NULL));
  PetscCall(TSSetTimeStep(ts, 0.1));
  PetscCall(TSSetMaxTime(ts, 2));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, U));
  PetscCall(VecNorm(U, NORM_2, &norm));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "relative entropy change: %.3e\n", (double)(norm * norm / 2 - 1)));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return 0;
}
