/* The bases of TSRELAX that want the problem in a form of their own: split in position and momentum, or with a matrix. ranks: 1 2 */
#include "check.h"

#define N 4 /* oscillators q' = p, p' = -q, on each rank */

static PetscErrorCode Velocity(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec P, Vec F, PETSC_UNUSED void *ctx)
{
  return VecCopy(P, F);
}

static PetscErrorCode Force(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Q, Vec F, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(F, -1, 0, Q);
}

static PetscErrorCode Residual(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *ctx)
{
  return MatMultAdd((Mat)ctx, U, Udot, F);
}

static PetscErrorCode Jacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, Mat J,
                               PETSC_UNUSED Mat P, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(MatCopy((Mat)ctx, J, SAME_NONZERO_PATTERN));
  PetscCall(MatShift(J, shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Exact(PetscReal t, PetscReal damping, Vec U)
{
  PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < N; i++) {
    u[2 * i]     = PetscExpReal(-damping * t) * PetscCosReal(t + (PetscReal)i / 8);
    u[2 * i + 1] = -PetscExpReal(-damping * t) * PetscSinReal(t + (PetscReal)i / 8);
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetSplits(TS ts, PetscInt first)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 2; k++) {
    IS is;

    PetscCall(ISCreateStride(PETSC_COMM_WORLD, N, first + k, 2, &is));
    PetscCall(TSRHSSplitSetIS(ts, k ? "momentum" : "position", is));
    PetscCall(TSRHSSplitSetRHSFunction(ts, k ? "momentum" : "position", NULL, k ? Force : Velocity, NULL));
    PetscCall(ISDestroy(&is));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(const char base[], PetscReal damping, PetscReal dt, PetscReal *error, PetscReal *drift)
{
  PetscReal before, after;
  PetscInt  first;
  TS        ts;
  Vec       U, exact;
  Mat       A, J;

  PetscFunctionBeginUser;
  PetscCall(
    SetOptions("-ts_type relax -ts_max_time 2 -ts_exact_final_time stepover -snes_rtol 1e-13 -ksp_rtol 1e-14 -pc_type none -ts_dt %g -ts_relax_base_type %s",
               (double)dt, base));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, 2 * N, 2 * N, PETSC_DETERMINE, PETSC_DETERMINE, 2, NULL, 0, NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &first, NULL));
  for (PetscInt i = first; i < first + 2 * N; i += 2) {
    const PetscInt    rows[]  = {i, i + 1};
    const PetscScalar block[] = {damping, -1, 1, damping};

    PetscCall(MatSetValues(A, 2, rows, 2, rows, block, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &J));
  PetscCall(MatCreateVecs(A, &U, &exact));
  PetscCall(Exact(0, damping, U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetSolution(ts, U));
  if (strstr(base, "symplectic")) PetscCall(SetSplits(ts, first));
  else {
    PetscCall(TSSetIFunction(ts, NULL, Residual, A));
    PetscCall(TSSetIJacobian(ts, J, J, Jacobian, A));
  }
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSRelaxComputeEntropy(ts, U, &before));
  PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &after));
  PetscCall(Exact(TimeOf(ts), damping, exact));
  PetscCall(Distance(U, exact, error));
  *drift = after / before - 1;
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscCall(VecDestroy(&exact));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const struct {
    const char *base;
    PetscReal   order, dt, damping;
  } cases[]        = {{"basicsymplectic -ts_basicsymplectic_type 2", 2, 0.05, 0},
                      {"basicsymplectic -ts_basicsymplectic_type 3", 3, 0.05, 0},
                      {"basicsymplectic -ts_basicsymplectic_type 4", 4, 0.05, 0},
                      {"basicsymplectic -ts_basicsymplectic_type 4 -ts_relax_estimate conserve", 4, 0.05, 0},
                      {"irk -ts_irk_nstages 2 -ts_relax_estimate conserve", 4, 0.1, 0},
                      {"irk -ts_irk_nstages 2", 4, 0.1, 0.5},
                      {"irk -ts_irk_nstages 3", 6, 0.25, 0.5}};
  PetscReal coarse = 0, fine = 1, drift = 1;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Solve(cases[i].base, cases[i].damping, cases[i].dt, &coarse, &drift));
    PetscCall(Solve(cases[i].base, cases[i].damping, cases[i].dt / 2, &fine, &drift));
    PetscCall(Check(PetscLog2Real(coarse / fine) > cases[i].order - 0.25, "%s: order %.2f", cases[i].base, (double)PetscLog2Real(coarse / fine)));
    if (cases[i].damping == 0) PetscCall(CheckBelow(drift, ROUNDING(1e-13), "%s: drift", cases[i].base));
  }
  PetscCall(TestEnd());
  return 0;
}
