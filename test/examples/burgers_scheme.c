/* The parts of the Burgers example: meshes, Jacobians and the limiter. ranks: 3 */
#include "runs.h"

static PetscErrorCode CheckMesh(const char options[], PetscInt elements, PetscReal coarsest, PetscInt finest)
{
  BurgersMesh mesh;
  PetscReal   edge = -1, gap = 0;
  PetscInt    count = 0;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  PetscCall(BurgersMeshSetFromOptions(PETSC_COMM_WORLD, &mesh));
  for (PetscInt e = 0; e < mesh.elements; e++) {
    PetscReal left, size;

    if (BurgersMeshLocate(&mesh, e, &left, &size) == mesh.bands - 1) count++;
    KeepMax(&gap, PetscAbsReal(left - edge));
    edge = left + size;
  }
  PetscCall(Check(THAT(mesh.elements == elements) && THAT(count == finest) && THAT(PetscAbsReal(mesh.coarsest / coarsest - 1) < ROUNDING(1e-15)),
                  "%s: the sizes", options));
  PetscCall(CheckBelow(gap + PetscAbsReal(edge - 1), ROUNDING(2e-15), "%s: the elements fill the interval", options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A multirate step evaluates 8184 elements of the graded mesh, and none more than 64 times. */
static PetscErrorCode CheckPartition(void)
{
  BurgersMesh mesh;
  PetscInt    begin, n, work = 0;
  PetscMPIInt size;
  DM          dm;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-mesh graded"));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(BurgersMeshSetFromOptions(PETSC_COMM_WORLD, &mesh));
  PetscCall(BurgersMeshCreateDM(PETSC_COMM_WORLD, &mesh, PETSC_TRUE, &dm));
  PetscCall(DMDAGetCorners(dm, &begin, NULL, NULL, &n, NULL, NULL));
  for (PetscInt e = begin; e < begin + n; e++) {
    const PetscInt inwards = PetscMin(e, 195 - e) + 2; /* the buffers count with the finer band */

    work += 2 << ((inwards >= 8) + (inwards >= 12) + (inwards >= 20) + (inwards >= 30) + (inwards >= 50));
  }
  PetscCall(CheckBelow(work - (PetscReal)8184 / size, 64, "the ranks share the work of a multirate step"));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The functions are piecewise quadratic, so a central difference that crosses no kink is exact. */
static PetscErrorCode CheckJacobian(const char options[])
{
  const PetscReal step = 1e-5, shift = 3;
  Burgers        *burgers;
  PetscReal       distance;
  Vec            *work, V, X, Xdot, F, G;
  Mat             J;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-mesh graded -bands 2,2 %s", options));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  PetscCall(VecDuplicateVecs(burgers->Q, 5, &work));
  V = work[0], X = work[1], Xdot = work[2], F = work[3], G = work[4];
  for (PetscInt k = BURGERS_NODES * burgers->begin; k < BURGERS_NODES * burgers->end; k++) {
    PetscCall(VecSetValue(burgers->Q, k, PetscSinReal((PetscReal)(k * k + 1)), INSERT_VALUES));
    PetscCall(VecSetValue(V, k, PetscCosReal((PetscReal)(7 * k)), INSERT_VALUES));
  }
  PetscCall(VecAssemblyBegin(burgers->Q));
  PetscCall(VecAssemblyEnd(burgers->Q));
  PetscCall(VecAssemblyBegin(V));
  PetscCall(VecAssemblyEnd(V));
  PetscCall(TSPreStep(burgers->ts));
  for (int sign = -1; sign <= 1; sign += 2) {
    PetscCall(VecWAXPY(X, sign * step, V, burgers->Q));
    PetscCall(VecAXPBY(Xdot, sign * step * shift, 0, V));
    if (burgers->frozen) PetscCall(BurgersImplicitPart(burgers->ts, 0, X, Xdot, sign < 0 ? G : F, burgers));
    else PetscCall(BurgersRHSFunction(burgers->ts, 0, X, sign < 0 ? G : F, burgers));
  }
  PetscCall(VecAXPBY(F, -1 / (2 * step), 1 / (2 * step), G));
  PetscCall(DMCreateMatrix(burgers->dm, &J));
  if (burgers->frozen) PetscCall(BurgersImplicitJacobian(burgers->ts, 0, burgers->Q, Xdot, shift, J, J, burgers));
  else PetscCall(BurgersRHSJacobian(burgers->ts, 0, burgers->Q, J, J, burgers));
  PetscCall(MatMult(J, V, G));
  PetscCall(Distance(F, G, &distance));
  PetscCall(CheckBelow(distance, 1e-8, "the Jacobian for %s", options));
  PetscCall(MatDestroy(&J));
  PetscCall(VecDestroyVecs(5, &work));
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact solution stays within [1, 2]. */
static PetscErrorCode CheckLimiter(const char method[])
{
  Run       run;
  PetscReal low, high;

  PetscFunctionBeginUser;
  for (int limit = 0; limit < 2; limit++) {
    PetscCall(SetOptions("-elements 30 -flux es -ts_max_time 0.8 -ts_dt 4e-3 -limiter %d -ts_type %s", limit, method));
    PetscCall(RunBurgers(PETSC_COMM_SELF, &run));
    PetscCall(VecMin(run.U, NULL, &low));
    PetscCall(VecMax(run.U, NULL, &high));
    PetscCall(VecDestroy(&run.U));
    if (!limit) PetscCall(Check(low < 0.99 || high > 2.01, "%s overshoots, to [%.4f, %.4f]", method, (double)low, (double)high));
  }
  PetscCall(Check(THAT(low >= 1) && THAT(high <= 2) && THAT(high > 1.7), "%s with the limiter stays in [%.4f, %.4f]", method, (double)low, (double)high));
  PetscCall(CheckBelow(run.mass, ROUNDING(1e-13), "%s with the limiter: mass", method));
  PetscCall(CheckBelow(run.track.rise, ROUNDING(2e-15), "%s with the limiter: the largest rise of entropy", method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Burgers *burgers;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckMesh("-elements 7", 7, (PetscReal)2 / 7, 7));
  PetscCall(CheckMesh("-mesh graded", 196, (PetscReal)1 / 16, 96));
  PetscCall(CheckMesh("-mesh graded -elements 784", 784, (PetscReal)1 / 64, 384));
  PetscCall(CheckMesh("-mesh graded -bands 90,2,2,2,2,2 -elements 20000", 20000, 2 / (18000 + (PetscReal)400 * 31 / 32), 400));
  PetscCall(CheckPartition());
  PetscCall(CheckJacobian("-flux ec"));
  PetscCall(CheckJacobian("-flux es"));
  PetscCall(CheckJacobian("-ts_type rarkimex"));
  PetscCall(CheckJacobian("-ts_type rarkimex -central_split"));
  PetscCall(CheckLimiter(TSRRK));
  PetscCall(CheckLimiter(TSRARKIMEX));
  PetscCall(SetOptions("-elements 2"));
  CheckError(BurgersCreate(PETSC_COMM_WORLD, &burgers), "Raise -elements", "too few elements");
  PetscCall(SetOptions("-bands 4,4"));
  CheckError(BurgersCreate(PETSC_COMM_WORLD, &burgers), "Add -mesh graded", "bands of a uniform mesh");
  PetscCall(SetOptions("-mesh graded -bands 4,0"));
  CheckError(BurgersCreate(PETSC_COMM_WORLD, &burgers), "must be positive", "an empty band");
  PetscCall(TestEnd());
  return 0;
}
