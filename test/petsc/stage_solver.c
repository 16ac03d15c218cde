/* src/petsc/stagesolve.c lends the TS the solver's DM during each evaluation, and hooks the coarse grids to its own stage. ranks: 1 */
#include "check.h"
#include <petscdmda.h>

#define POINTS 16

static struct {
  PetscInt coarse, mismatched; /* calls of the Jacobian */
} Seen;

/* u' = -u */
static PetscErrorCode IFunction(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(F, 1, U, Udot);
}

static PetscErrorCode IJacobian(TS ts, PETSC_UNUSED PetscReal t, Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, PETSC_UNUSED Mat A, Mat P,
                                PETSC_UNUSED void *ctx)
{
  DMDALocalInfo grid;
  PetscInt      n;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(U, &n));
  PetscCall(DMDAGetLocalInfo(DMOf(ts), &grid));
  Seen.coarse += n < POINTS;
  Seen.mismatched += n != grid.mx;
  PetscCall(MatZeroEntries(P));
  PetscCall(MatShift(P, shift + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscReal least;
  TS        ts;
  DM        dm;
  Vec       U;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, POINTS, 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &U));
  /* The second TS finds the DM without the first one's hooks, which would point to freed memory. */
  for (int life = 0; life < 2; life++) {
    PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type bdf2 -ts_dt 0.01 -ts_max_steps 10 -ts_exact_final_time stepover -pc_type mg -pc_mg_levels 3"));
    PetscCall(VecSet(U, 1));
    PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
    PetscCall(TSSetDM(ts, dm));
    PetscCall(TSSetIFunction(ts, NULL, IFunction, NULL));
    PetscCall(TSSetIJacobian(ts, NULL, NULL, IJacobian, NULL));
    PetscCall(TSSetFromOptions(ts));
    Seen.coarse = 0;
    PetscCall(TSSolve(ts, U));
    PetscCall(VecMin(U, NULL, &least));
    PetscCall(Check(Seen.coarse > 0, "the Jacobian is called on the coarse grids"));
    PetscCall(Check(!Seen.mismatched, "each call finds its own grid in the TS"));
    PetscCall(Check(DMOf(ts) == dm, "afterwards the TS has the user's again"));
    PetscCall(CheckNear(least, PetscExpReal(-TimeOf(ts)), 1e-4, "the solution, to h^2"));
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscCall(TestEnd());
  return 0;
}
