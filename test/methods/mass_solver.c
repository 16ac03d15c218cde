/* Advection by linear elements whose sizes span 1 : 10^6, as M u' + K u = 0. It conserves u^T M u, and the quadrature finds that only if M is solved to
   rounding. On 3 ranks the last owns nothing.
   ranks: 1 3
   requires: real */
#include "check.h"

#define N       120
#define GRADING 1e6
#define STEPS   6

typedef struct {
  Mat      M, K;
  PetscInt residuals, jacobians;
  TS       ts;
} Elements;

static PetscErrorCode Residual(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec V, Vec G, void *ctx)
{
  PetscFunctionBeginUser;
  ((Elements *)ctx)->residuals++;
  PetscCall(MatMult(((Elements *)ctx)->M, V, G));
  PetscCall(MatMultAdd(((Elements *)ctx)->K, U, G, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec V, PetscReal shift, PETSC_UNUSED Mat A, Mat P,
                               void *ctx)
{
  Elements *elements = (Elements *)ctx;

  PetscFunctionBeginUser;
  elements->jacobians++;
  PetscCall(MatZeroEntries(P));
  PetscCall(MatAXPY(P, 1, elements->K, SAME_NONZERO_PATTERN));
  PetscCall(MatAXPY(P, shift, elements->M, SAME_NONZERO_PATTERN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The place of node i in [0, 1] */
static PetscReal Node(PetscInt i)
{
  return (1 - PetscPowReal(GRADING, -(PetscReal)i / N)) / (1 - 1 / GRADING);
}

static PetscErrorCode Assemble(Elements *elements, Vec *U)
{
  const PetscInt n = PetscGlobalSize == 1 ? N : PetscGlobalRank < 2 ? N / 2 : 0;
  PetscInt       first, end;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, n, n, N, N, 3, NULL, 2, NULL, &elements->M));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, n, n, N, N, 3, NULL, 2, NULL, &elements->K));
  PetscCall(MatCreateVecs(elements->M, U, NULL));
  PetscCall(VecGetOwnershipRange(*U, &first, &end));
  for (PetscInt i = first; i < end; i++) {
    const PetscInt  columns[] = {(i + N - 1) % N, i, (i + 1) % N};
    const PetscReal left = Node(columns[0] + 1) - Node(columns[0]), right = Node(i + 1) - Node(i);

    PetscCall(MatSetValues(elements->M, 1, &i, 3, columns, (PetscReal[]){left / 6, (left + right) / 3, right / 6}, INSERT_VALUES));
    PetscCall(MatSetValues(elements->K, 1, &i, 3, columns, (PetscReal[]){-0.5, 0, 0.5}, INSERT_VALUES));
    PetscCall(VecSetValue(*U, i, PetscSinReal(2 * PETSC_PI * Node(i)), INSERT_VALUES));
  }
  for (int k = 0; k < 2; k++) {
    PetscCall(MatAssemblyBegin(k ? elements->K : elements->M, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(k ? elements->K : elements->M, MAT_FINAL_ASSEMBLY));
  }
  PetscCall(VecAssemblyBegin(*U));
  PetscCall(VecAssemblyEnd(*U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a pattern, the Jacobian is an operator that shows no entries. */
static PetscErrorCode Create(Elements *elements, PetscBool pattern, const char options[])
{
  Vec U;
  Mat J;

  PetscFunctionBeginUser;
  *elements = (Elements){.jacobians = 0};
  PetscCall(SetOptions("-app_ts_type relax -app_ts_relax_base_type bdf -app_ts_adapt_type none -app_ksp_rtol 1e-12 -app_pc_type redundant %s", options));
  PetscCall(Assemble(elements, &U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &elements->ts));
  PetscCall(TSSetOptionsPrefix(elements->ts, "app_"));
  PetscCall(TSSetSolution(elements->ts, U));
  PetscCall(TSSetIFunction(elements->ts, NULL, Residual, elements));
  PetscCall(MatDuplicate(elements->M, MAT_COPY_VALUES, &J));
  if (pattern) PetscCall(TSSetIJacobian(elements->ts, J, J, Jacobian, elements));
  PetscCall(TSRelaxSetQuadraticEntropyMat(elements->ts, elements->M));
  PetscCall(TSSetTimeStep(elements->ts, pattern ? 0.01 : 1e-7));
  PetscCall(TSSetMaxSteps(elements->ts, STEPS));
  PetscCall(TSSetExactFinalTime(elements->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(elements->ts));
  PetscCall(MatDestroy(&J));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Elements *elements)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&elements->ts));
  PetscCall(MatDestroy(&elements->M));
  PetscCall(MatDestroy(&elements->K));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* evaluations returns how many a step took. */
static PetscErrorCode CheckRun(const char name[], PetscBool pattern, const char options[], PetscInt *evaluations)
{
  Elements  elements;
  PetscReal before, after;
  PetscInt  kept, newton;

  PetscFunctionBeginUser;
  PetscCall(Create(&elements, pattern, options));
  PetscCall(TSRelaxComputeEntropy(elements.ts, SolutionOf(elements.ts), &before));
  PetscCall(TSSolve(elements.ts, NULL));
  PetscCall(TSRelaxComputeEntropy(elements.ts, SolutionOf(elements.ts), &after));
  PetscCall(TSRelaxGetCounter(elements.ts, TS_RELAX_COUNTER_KEPT, &kept));
  PetscCall(Check(StepsOf(elements.ts) == STEPS && kept == 0 && RejectionsOf(elements.ts) == 0, "%s: every step has its slopes", name));
  PetscCall(CheckNear(after, before, ROUNDING(1e-13), "%s: the entropy", name));
  PetscCall(TSGetSNESIterations(elements.ts, &newton));
  if (pattern) PetscCall(Check(elements.jacobians == newton, "%s: only the base's solver asks for the Jacobian", name));
  *evaluations = elements.residuals / STEPS;
  PetscCall(Destroy(&elements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Elements elements;
  PetscInt standard, direct, diagonal, other;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckRun("the default solver", PETSC_TRUE, "", &standard));
  PetscCall(CheckRun("a direct solver", PETSC_TRUE, "-app_ts_relax_mass_ksp_type preonly -app_ts_relax_mass_pc_type redundant", &direct));
  PetscCall(CheckRun("CG and Jacobi", PETSC_TRUE, "-app_ts_relax_mass_ksp_type cg -app_ts_relax_mass_pc_type jacobi", &diagonal));
  PetscCall(Check(direct < standard && standard < diagonal, "the options choose the solver: %d, %d and %d evaluations a step", (int)direct, (int)standard,
                  (int)diagonal));
  PetscCall(CheckRun("no matrix", PETSC_FALSE,
                     "-app_ts_relax_estimate quadrature -app_snes_mf -app_pc_type none -app_ksp_gmres_restart 200 -app_ksp_rtol 1e-6 -app_snes_rtol 1e-5",
                     &other));

  PetscCall(Create(&elements, PETSC_TRUE, "-app_ts_relax_mass_pc_type none -app_ts_relax_mass_ksp_max_it 3"));
  CheckError(TSSolve(elements.ts, NULL), "-ts_relax_mass_", "a solver that is too weak is refused");
  PetscCall(Check(TimeOf(elements.ts) == 0, "before the first step"));
  PetscCall(Destroy(&elements));
  PetscCall(TestEnd());
  return 0;
}
