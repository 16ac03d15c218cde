/* The application's checks of a state: its domain, its solver's bounds and its limiter. PETSc applies them to the stages, and a correction moves the
   solution after those. */
#include "petsc/domain.h"
#include "petsc/stagecalls.h"
#include "step/context.h"

#define FIRST_WORK 2 /* The work vectors before this one may hold a corrector's line and the state itself. */

static PetscBool HasLimiter(Relax relax)
{
  return (PetscBool)(relax->run.ts->poststage && relax->limiter.writes != 0);
}

PetscBool RelaxHasChecks(Relax relax)
{
  const TS ts = relax->run.ts;

  if (ts->functiondomainerror || (ts->adapt && ts->adapt->checkstage)) return PETSC_TRUE;
  return (PetscBool)(SolverIsUsed(ts) || HasLimiter(relax));
}

/* Whether X <= Y in this rank's part */
static PetscErrorCode IsBelow(Space space, Vec X, Vec Y, Vec work, PetscBool *below)
{
  PetscReal excess;

  PetscFunctionBegin;
  PetscCall(VecPointwiseMin(work, X, Y));
  PetscCall(VecAXPY(work, -1, X));
  PetscCall(SpaceAbsSum(space, work, &excess));
  if (excess > 0) *below = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AskSolver(Relax relax, PetscReal t, Vec X, Vec work[2], PetscBool *admissible)
{
  Vec       lower, upper;
  PetscBool error;

  PetscFunctionBegin;
  PetscCall(SolverFindsDomainError(relax->run.ts, RelaxIsBuiltOn(&relax->run, TSMPRK), t, X, work[0], work[1], &error));
  if (error) *admissible = PETSC_FALSE;
  PetscCall(SolverGetBounds(relax->run.ts, &lower, &upper));
  if (lower) {
    PetscCall(IsBelow(relax->run.space, lower, X, work[0], admissible));
    PetscCall(IsBelow(relax->run.space, X, upper, work[0], admissible));
  }
  PetscCall(ReductionAll(relax->run.space->comm, *admissible, admissible));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassesLimiter(Relax relax, PetscReal t, Vec X, Vec work, PetscBool *passes)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(X, work));
  PetscCall(LimiterApply(&relax->limiter, relax->run.ts, relax->run.space, t, work, passes));
  PetscCall(ReductionAll(relax->run.space->comm, *passes, passes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the callback would change the candidate too, as a filter does, the plain method's solution is not held to it either. */
static PetscErrorCode AskLimiter(Relax relax, PetscReal t, Vec X, Vec work, PetscBool *admissible)
{
  PetscBool plain;

  PetscFunctionBegin;
  PetscCall(PassesLimiter(relax, t, X, work, admissible));
  if (*admissible) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PassesLimiter(relax, t, relax->candidate.U, work, &plain));
  *admissible = (PetscBool)!plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Ask(Relax relax, PetscReal t, Vec X, PetscBool *admissible)
{
  const TS        ts     = relax->run.ts;
  const PetscBool solver = SolverIsUsed(ts), limiter = HasLimiter(relax);
  Vec            *work;

  PetscFunctionBegin;
  *admissible = PETSC_TRUE;
  /* These two are collective, and PETSc trusts all ranks to get the same answer. */
  if (ts->functiondomainerror) PetscCall(TSFunctionDomainError(ts, t, X, admissible));
  if (*admissible && ts->adapt && ts->adapt->checkstage) PetscCall(ts->adapt->checkstage(ts->adapt, ts, t, X, admissible));
  if (!*admissible || !(solver || limiter)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(relax->run.space, X, FIRST_WORK + (solver ? 2 : 1), &work));
  if (solver) PetscCall(AskSolver(relax, t, X, work + FIRST_WORK, admissible));
  if (*admissible && limiter) PetscCall(AskLimiter(relax, t, X, work[FIRST_WORK], admissible));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callbacks find the TS as they do in a stage. */
PetscErrorCode RelaxIsAdmissible(Relax relax, PetscReal t, Vec X, PetscBool *admissible)
{
  const Candidate     *candidate = &relax->candidate;
  const StepView       view      = StepViewSwap(relax->run.ts, (StepView){candidate->t, candidate->h, candidate->old});
  const PetscErrorCode ierr      = Ask(relax, t, X, admissible);

  StepViewSwap(relax->run.ts, view);
  return ierr;
}
