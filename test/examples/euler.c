/* The Euler example keeps entropy, mass, momentum and energy at once. ranks: 2; requires: real */
#include "track.h"
#include "euler/euler.h"

/* The density wave has uniform velocity and pressure, and hides most of the flux. Noise of this relative size shows the rest. */
static PetscErrorCode Solve(PetscInt cells, PetscReal noise, Track *track, PetscReal *error)
{
  PetscInt     start, end;
  PetscScalar *u;
  TS           ts;
  Vec          U;

  PetscFunctionBeginUser;
  PetscCall(EulerCreateTS(PETSC_COMM_WORLD, cells, &ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(EulerExact(ts, 0, U));
  PetscCall(VecGetOwnershipRange(U, &start, &end));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = start; i < end; i++) u[i - start] *= 1 + noise * PetscSinReal(i * i);
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(TrackSolve(ts, track));
  PetscCall(EulerError(ts, track->time, U, error));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const methods[] = {"-ts_type rrk -ts_rk_type 3", "-ts_type rrk -ts_rk_type 4 -ts_relax_entropy_heat_ratio 1.67",
                                 "-ts_type rlmm -ts_rlmm_type ssp43"};
  PetscReal         coarse = 0, fine = 0;
  Track             track;
  TS                ts;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(methods); m++) {
    PetscCall(SetOptions("%s -ts_max_time 0.7", methods[m]));
    PetscCall(Solve(50, 0, &track, &coarse));
    PetscCall(Solve(100, 0, &track, &fine));
    PetscCall(CheckNear(PetscLog2Real(coarse / fine), 2, 0.05, "%s: order", methods[m]));
    PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "%s: entropy", methods[m]));
    PetscCall(CheckBelow(track.sums, ROUNDING(1e-14), "%s: mass, momentum and energy", methods[m]));

    PetscCall(SetOptions("%s -ts_max_time 0.2", methods[m]));
    PetscCall(Solve(100, 0.1, &track, &fine));
    PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "%s, rough state: entropy", methods[m]));
    PetscCall(CheckBelow(track.sums, ROUNDING(1e-14), "%s, rough state: mass, momentum and energy", methods[m]));
    PetscCall(SetOptions("%s -ts_max_time 0.2 -ts_relax_mode none", methods[m]));
    PetscCall(Solve(100, 0.1, &track, &fine));
    PetscCall(CheckAbove(track.change, 1e-8, "%s, rough state: the plain method changes the entropy", methods[m]));
    PetscCall(SetOptions("%s -ts_max_time 0.2 -ts_relax_mode projection", methods[m]));
    PetscCall(Solve(100, 0.1, &track, &fine));
    PetscCall(CheckAbove(track.sums, 1e-10, "%s, rough state: projection changes mass, momentum or energy", methods[m]));
  }
  CheckError(EulerCreateTS(PETSC_COMM_WORLD, 2, &ts), "Use -cells 3 or more", "a grid that is too small");
  PetscCall(TestEnd());
  return 0;
}
