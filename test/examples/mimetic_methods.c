/* The mimetic example under its own tableaux, and under implicit and Rosenbrock methods through TSRELAX. ranks: 1 3 */
#include "runs.h"

#define TIGHT "-snes_rtol 1e-12 -ksp_type preonly -pc_type redundant"

static const struct {
  const char *name, *options;
  PetscReal   order;
} Methods[] = {{"heun3", "-ts_rk_type heun3", 3},
               {"verner6", "-ts_rk_type verner6", 6},
               {"bdf2", "-ts_type relax -ts_relax_base_type bdf " TIGHT, 2},
               {"cn", "-ts_type relax -ts_relax_base_type cn " TIGHT, 2},
               {"ra34pw2", "-ts_type relax -ts_relax_base_type rosw -ts_rosw_type ra34pw2 " TIGHT, 3}};

/* The order in time alone, on a fixed grid: the distance between runs falls by 2^order when the step is halved. */
static PetscErrorCode CheckOrder(const char options[], PetscReal dt, size_t m)
{
  MimeticProblem problem[3];
  PetscReal      coarse, fine;
  Track          track;

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    PetscCall(SetOptions("%s %s -ts_dt %.17g", options, Methods[m].options, (double)dt / (Methods[m].order > 2 ? 1 : 2) / (1 << i)));
    PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem[i]));
    PetscCall(TrackSolve(problem[i].ts, &track));
  }
  PetscCall(Distance(problem[0].U, problem[1].U, &coarse));
  PetscCall(Distance(problem[1].U, problem[2].U, &fine));
  PetscCall(Check(PetscLog2Real(coarse / fine) > Methods[m].order - 0.3, "%s, %s: order %.2f", Methods[m].name, options, (double)PetscLog2Real(coarse / fine)));
  PetscCall(CheckBelow(strstr(options, "periodic") ? track.drift : track.gap, ROUNDING(1e-13), "%s, %s: energy", Methods[m].name, options));
  for (int i = 0; i < 3; i++) PetscCall(MimeticProblemReset(&problem[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The right-hand sides are at most quadratic, so a central difference of any width is exact. */
static PetscErrorCode CheckJacobian(const char options[])
{
  MimeticProblem problem;
  PetscReal      distance, size;
  Mat            J;
  Vec           *V;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s -cells 20", options));
  PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
  PetscCall(TSSetUp(problem.ts));
  PetscCall(VecDuplicateVecs(problem.U, 4, &V));
  PetscCall(VecSetRandom(V[0], NULL));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecWAXPY(V[1], i - 0.5, V[0], problem.U));
    PetscCall(TSComputeRHSFunction(problem.ts, 0, V[1], V[2 + i]));
  }
  PetscCall(VecAXPY(V[3], -1, V[2]));
  PetscCall(TSGetRHSJacobian(problem.ts, &J, NULL, NULL, NULL));
  PetscCall(TSComputeRHSJacobian(problem.ts, 0, problem.U, J, J));
  PetscCall(MatMult(J, V[0], V[2]));
  PetscCall(Distance(V[2], V[3], &distance));
  PetscCall(VecNorm(V[3], NORM_INFINITY, &size));
  PetscCall(CheckBelow(distance / size, ROUNDING(1e-13), "%s: Jacobian", options));
  PetscCall(VecDestroyVecs(4, &V));
  PetscCall(MimeticProblemReset(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Verner's embedded method has order 5, so that one step of it is O(h^6) from the main one. */
static PetscErrorCode CheckEmbedded(void)
{
  PetscReal distance[2];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    MimeticProblem problem;
    Vec            Lower;

    PetscCall(SetOptions("-problem burgers -order 6 -cells 20 -ts_type rk -ts_dt %g", 0.004 / (1 << i)));
    PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
    PetscCall(VecDuplicate(problem.U, &Lower));
    PetscCall(TSStep(problem.ts));
    PetscCall(TSEvaluateStep(problem.ts, 5, Lower, NULL));
    PetscCall(Distance(Lower, problem.U, &distance[i]));
    PetscCall(VecDestroy(&Lower));
    PetscCall(MimeticProblemReset(&problem));
  }
  PetscCall(CheckNear(PetscLog2Real(distance[0] / distance[1]), 6, 0.05, "verner6: the local order of its error estimate"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckJacobian("-problem advection -periodic false"));
  PetscCall(CheckJacobian("-problem wave"));
  PetscCall(CheckJacobian("-problem burgers"));
  PetscCall(CheckEmbedded());
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(Methods); m++) {
    if (PetscGlobalSize == 1) PetscCall(CheckOrder("-problem advection -periodic -cells 40 -ts_max_time 0.5", 0.05, m));
    PetscCall(CheckOrder("-problem wave -periodic -cells 40 -ts_max_time 0.5", 0.05, m));
    if (PetscGlobalSize == 1) PetscCall(CheckOrder("-problem wave -cells 40 -ts_max_time 0.5", 0.05, m));
    if (PetscGlobalSize == 1) PetscCall(CheckOrder("-problem burgers -cells 20 -ts_max_time 0.05", 0.005, m));
  }
  PetscCall(TestEnd());
  return 0;
}
