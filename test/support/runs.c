#include "runs.h"

static PetscErrorCode Solve(TS ts, Vec U, Run *run)
{
  VecScatter scatter;

  PetscFunctionBeginUser;
  *run = (Run){.U = NULL};
  PetscCall(TrackSolve(ts, &run->track));
  PetscCall(TSGetStepRejections(ts, &run->rejections));
  PetscCall(TSGetSNESIterations(ts, &run->newton));
  PetscCall(TSGetKSPIterations(ts, &run->krylov));
  PetscCall(VecScatterCreateToAll(U, &scatter, &run->U));
  PetscCall(VecScatterBegin(scatter, U, run->U, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, U, run->U, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunBurgers(MPI_Comm comm, Run *run)
{
  PetscReal mass, entropy;
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(BurgersCreate(comm, &burgers));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass, &entropy));
  PetscCall(Solve(burgers->ts, burgers->Q, run));
  PetscCall(BurgersTotals(burgers, burgers->Q, &run->mass, &run->entropy));
  run->mass -= mass;
  run->entropy -= entropy;
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunAdvDiff(MPI_Comm comm, Run *run)
{
  PetscReal mass, entropy;
  PetscBool measure;
  AdvDiff  *problem;

  PetscFunctionBeginUser;
  PetscCall(AdvDiffCreate(comm, &problem));
  PetscCall(AdvDiffTotals(problem, problem->U, &mass, &entropy));
  PetscCall(Solve(problem->ts, problem->U, run));
  PetscCall(AdvDiffTotals(problem, problem->U, &run->mass, &run->entropy));
  run->mass -= mass;
  run->entropy -= entropy;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-error", &measure));
  if (measure) {
    Vec exact;

    PetscCall(AdvDiffExact(problem, run->track.time, &exact));
    PetscCall(AdvDiffError(problem, exact, &run->error));
    PetscCall(VecDestroy(&exact));
  }
  PetscCall(AdvDiffDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveMimetic(Track *track, PetscReal *error)
{
  MimeticProblem problem;

  PetscFunctionBeginUser;
  PetscCall(MimeticProblemSetUp(PETSC_COMM_WORLD, &problem));
  PetscCall(TrackSolve(problem.ts, track));
  if (error) PetscCall(MimeticError(&problem, track->time, error));
  PetscCall(MimeticProblemReset(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
