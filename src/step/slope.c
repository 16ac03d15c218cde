/* The slope u' at a given state, however the user wrote the equations: as u' = f, or as G(t, u, u') = f. */
#include "petsc/stagecalls.h"
#include "step/context.h"

enum {
  WORK_RHS,
  WORK_POINT,
  WORK_RESIDUAL,
  WORK_RATIO,
  WORK_TRIAL
};

static PetscErrorCode GetWork(const RelaxRun *run, int which, Vec *X)
{
  Vec *work = &run->relax->slopes.work[which];

  PetscFunctionBegin;
  *X = NULL;
  if (!*work) PetscCall(VecDuplicate(run->ts->vec_sol, work));
  *X = *work;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ratio_i = (M x)_i / x_i for a random x. finite says whether the IFunction is. */
static PetscErrorCode ProbeMass(const RelaxRun *run, const SlopeEquation *equation, Vec ratio, PetscBool *finite)
{
  Vec      *random = &run->relax->slopes.random, X, G0;
  PetscReal size;

  PetscFunctionBegin;
  if (!*random) {
    PetscCall(VecDuplicate(ratio, random));
    PetscCall(VecSetRandom(*random, NULL));
    PetscCall(VecShift(*random, 1));
  }
  PetscCall(GetWork(run, WORK_POINT, &X));
  PetscCall(GetWork(run, WORK_RESIDUAL, &G0));
  PetscCall(VecZeroEntries(X));
  PetscCall(SlopeEquationResidual(equation, X, G0, &size));
  *finite = (PetscBool)!PetscIsInfOrNanReal(size);
  if (!*finite) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAXPY(X, PetscMax(size, 1), *random));
  PetscCall(SlopeEquationResidual(equation, X, ratio, NULL));
  PetscCall(VecAXPY(ratio, -1, G0));
  PetscCall(VecPointwiseDivide(ratio, ratio, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kind of M at the state Y */
static PetscErrorCode ClassifyMass(const RelaxRun *run, PetscReal t, Vec Y, RelaxMass *kind)
{
  PetscReal offone, offboth, smallest, unit;
  PetscBool finite = PETSC_FALSE;
  Vec       ratio, X;

  PetscFunctionBegin;
  PetscCall(GetWork(run, WORK_RATIO, &ratio));
  PetscCall(GetWork(run, WORK_POINT, &X));
  PetscCall(ProbeMass(run, &(SlopeEquation){.ts = run->ts, .space = run->space, .t = t, .Y = Y}, ratio, &finite));
  *kind = finite ? RELAX_MASS_IDENTITY : RELAX_MASS_UNKNOWN;
  if (!finite) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(ratio, X));
  PetscCall(VecShift(X, -1));
  PetscCall(VecNorm(X, NORM_2, &offone)); /* which, unlike the largest entry, sees a NaN on every rank */
  *kind = RELAX_MASS_GENERAL;
  if (PetscIsInfOrNanReal(offone)) PetscFunctionReturn(PETSC_SUCCESS);
  if (offone > IDENTITY_TOLERANCE) PetscCall(VecNorm(X, NORM_INFINITY, &offone));
  if (offone <= IDENTITY_TOLERANCE) {
    *kind = RELAX_MASS_IDENTITY;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecPointwiseMult(X, X, ratio));
  PetscCall(VecNorm(X, NORM_INFINITY, &offboth));
  PetscCall(VecAbs(ratio));
  PetscCall(VecMin(ratio, NULL, &smallest));
  PetscCall(VecMax(ratio, NULL, &unit));
  if (smallest == 0) *kind = offboth <= IDENTITY_TOLERANCE && unit > IDENTITY_TOLERANCE ? RELAX_MASS_SEMIEXPLICIT : RELAX_MASS_SINGULAR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxGetMass(const RelaxRun *run, RelaxMass *kind)
{
  PetscBool ifunction = PETSC_FALSE;

  PetscFunctionBegin;
  *kind = RELAX_MASS_IDENTITY;
  PetscCall(RelaxHasFunctions(run->ts, NULL, &ifunction));
  if (ifunction) PetscCall(ClassifyMass(run, run->ts->ptime, run->ts->vec_sol, kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool MayRefuse(const RelaxRun *run)
{
  return (PetscBool)(RelaxIsStarting(run) && RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_QUADRATURE);
}

PetscErrorCode RelaxSlopeIsMissing(const RelaxRun *run, const char cause[], Vec F)
{
  PetscFunctionBegin;
  PetscCheck(!cause || !MayRefuse(run), PetscObjectComm((PetscObject)run->ts), PETSC_ERR_SUP,
             "The quadrature estimate needs u' at any state, %s. Use -ts_relax_estimate conserve, or a method with a stage estimate", cause);
  PetscCall(PetscInfo(run->ts, "Step %" PetscInt_FMT " needs u' at a state, %s\n", run->ts->steps, cause ? cause : "where the equations have none"));
  if (!run->relax->slopes.missing) run->relax->slopes.lasting = (PetscBool)(cause != NULL);
  run->relax->slopes.missing = PETSC_TRUE;
  PetscCall(VecZeroEntries(F));
  PetscCall(VecShift(F, (PetscReal)NAN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Evaluates f where the form has it. *f is NULL otherwise. */
static PetscErrorCode SetEquation(const RelaxRun *run, SlopeForm form, PetscReal t, Vec Y, SlopeEquation *equation, Vec *f)
{
  const TS  ts  = run->ts;
  PetscBool rhs = PETSC_FALSE;

  PetscFunctionBegin;
  *f        = NULL;
  *equation = (SlopeEquation){.ts = ts, .space = run->space, .t = t, .Y = Y, .h = ts->time_step};
  PetscCall(RelaxHasFunctions(ts, &rhs, NULL));
  if (rhs && form != FORM_IMPLICIT) {
    PetscCall(GetWork(run, WORK_RHS, f));
    PetscCall(TSComputeRHSFunction(ts, t, Y, *f));
  }
  if (form == FORM_WHOLE) equation->f = *f;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* V = f - G(t, Y, 0), and whether that solves the equation */
static PetscErrorCode SolveWithoutMass(const RelaxRun *run, const SlopeEquation *equation, Vec V, PetscBool *holds)
{
  PetscReal size, miss;
  Vec       R;

  PetscFunctionBegin;
  *holds = PETSC_FALSE;
  PetscCall(GetWork(run, WORK_RESIDUAL, &R));
  PetscCall(VecZeroEntries(R));
  PetscCall(SlopeEquationResidual(equation, R, V, &size));
  if (PetscIsInfOrNanReal(size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecScale(V, -1));
  PetscCall(SlopeEquationResidual(equation, V, R, &miss));
  *holds = (PetscBool)(miss <= IDENTITY_TOLERANCE * size);
  if (*holds) PetscCall(VecAXPY(V, -1, R));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSlopeResidual(const RelaxRun *run, SlopeForm form, PetscReal t, Vec Y, Vec F, PetscReal *norm)
{
  SlopeEquation equation;
  Vec           f, R;

  PetscFunctionBegin;
  PetscCall(SetEquation(run, form, t, Y, &equation, &f));
  PetscCall(GetWork(run, WORK_RESIDUAL, &R));
  PetscCall(SlopeEquationResidual(&equation, F, R, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSlopeWithoutMass(const RelaxRun *run, PetscReal t, Vec Y, Vec F, PetscBool *holds)
{
  SlopeEquation equation;
  PetscBool     ifunction = PETSC_FALSE;
  Vec           f;

  PetscFunctionBegin;
  *holds = PETSC_TRUE;
  PetscCall(RelaxHasFunctions(run->ts, NULL, &ifunction));
  if (ifunction) {
    PetscCall(SetEquation(run, FORM_WHOLE, t, Y, &equation, &f));
    PetscCall(SolveWithoutMass(run, &equation, F, holds));
  } else PetscCall(TSComputeRHSFunction(run->ts, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method starts from the candidate's chord, less the part f that is added later. Of several solutions it so finds the one that the base follows. */
static PetscErrorCode SolveWithMass(const RelaxRun *run, const SlopeEquation *equation, Vec f, Vec V)
{
  const Candidate *candidate = &run->relax->candidate;
  SlopeOutcome     outcome;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(V));
  if (run->phase == PHASE_STEPPING && candidate->old && candidate->old != candidate->U)
    PetscCall(VecAXPBYPCZ(V, 1 / candidate->h, -1 / candidate->h, 0, candidate->U, candidate->old));
  if (f) PetscCall(VecAXPY(V, -1, f));
  PetscCall(MassSolverSolve(&run->relax->slopes.solver, equation, V, &outcome));
  if (outcome == SLOPE_SINGULAR)
    PetscCall(RelaxSlopeIsMissing(run, "but the mass matrix is singular, as in a DAE, or needs a better solver under -ts_relax_mass_", V));
  if (outcome == SLOPE_NOT_FOUND) PetscCall(RelaxSlopeIsMissing(run, NULL, V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An implicit base may take a good step whose dense output leaves the RHS function's domain. */
static PetscErrorCode SlopeOfRHS(const RelaxRun *run, PetscReal t, Vec Y, Vec F)
{
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(TSComputeRHSFunction(run->ts, t, Y, F));
  if (!run->ts->usessnes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceDots(run->space, F, 1, &F, &size));
  if (TakeDomainError(run->ts)) size = (PetscReal)INFINITY;
  PetscCall(ReductionSumNow(run->space->comm, 1, &size));
  if (PetscIsInfOrNanReal(size)) PetscCall(RelaxSlopeIsMissing(run, NULL, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSlopeOfForm(const RelaxRun *run, SlopeForm form, PetscReal t, Vec Y, Vec F)
{
  SlopeEquation equation;
  PetscBool     ifunction = PETSC_FALSE, holds = PETSC_FALSE;
  RelaxMass     kind = RELAX_MASS_UNKNOWN;
  Vec           f;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(run->ts, NULL, &ifunction));
  if (!ifunction) {
    PetscCall(form == FORM_IMPLICIT ? VecZeroEntries(F) : SlopeOfRHS(run, t, Y, F));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (MayRefuse(run)) PetscCall(ClassifyMass(run, t, Y, &kind));
  if (kind == RELAX_MASS_SEMIEXPLICIT || kind == RELAX_MASS_SINGULAR) PetscCall(RelaxSlopeIsMissing(run, "which a DAE does not give", F));
  PetscCall(SetEquation(run, form, t, Y, &equation, &f));
  if (form != FORM_SPLIT) f = NULL;
  PetscCall(SolveWithoutMass(run, &equation, F, &holds));
  if (!holds) PetscCall(SolveWithMass(run, &equation, f, F));
  if (f) PetscCall(VecAXPY(F, 1, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxTrySlope(const RelaxRun *run, SlopeForm form, PetscReal t, Vec Y, Vec F, PetscBool *found)
{
  PetscBool      *missing = &run->relax->slopes.missing;
  const PetscBool before  = *missing;
  Vec             trial;

  PetscFunctionBegin;
  *missing = PETSC_FALSE;
  PetscCall(GetWork(run, WORK_TRIAL, &trial));
  PetscCall(RelaxSlopeOfForm(run, form, t, Y, trial));
  *found   = (PetscBool) !*missing;
  *missing = before;
  if (*found) PetscCall(VecCopy(trial, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxSlopeOfEquations(const RelaxRun *run, PetscReal t, Vec Y, Vec F)
{
  return RelaxSlopeOfForm(run, FORM_WHOLE, t, Y, F);
}

static PetscErrorCode Evaluate(const RelaxRun *run, PetscReal t, Vec Y, Vec F)
{
  const Relax relax = run->relax;

  PetscFunctionBegin;
  if (relax->slopes.missing) { /* Y may have been made from the slope that is missing */
    PetscCall(RelaxSlopeIsMissing(run, NULL, F));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(StageCallsAnnounce(run->ts, t, Y));
  PetscCall(relax->method->slope ? relax->method->slope(run, relax->data, t, Y, F) : RelaxSlopeOfEquations(run, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The application sees the TS as it does from a stage: at the step's start, with the step's size. */
PetscErrorCode RelaxComputeSlope(const RelaxRun *run, PetscReal t, Vec Y, Vec F)
{
  const TS         ts        = run->ts;
  const Candidate *candidate = &run->relax->candidate;
  StepView         view      = {ts->ptime, ts->time_step, ts->vec_sol};
  PetscErrorCode   ierr;

  PetscFunctionBegin;
  if (run->phase == PHASE_STEPPING) view = (StepView){candidate->t, candidate->h, candidate->old ? candidate->old : ts->vec_sol};
  view = StepViewSwap(ts, view);
  ierr = Evaluate(run, t, Y, F);
  StepViewSwap(ts, view);
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxFindSlope(const RelaxRun *run, PetscReal t, Vec Y, Vec F, PetscBool *found)
{
  PetscBool      *missing = &run->relax->slopes.missing;
  const PetscBool before  = *missing;

  PetscFunctionBegin;
  *missing = PETSC_FALSE;
  PetscCall(RelaxComputeSlope(run, t, Y, F));
  *found   = (PetscBool) !*missing;
  *missing = before;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SlopeSolverReset(SlopeSolver *solver)
{
  PetscFunctionBegin;
  for (int i = 0; i < SLOPE_NWORK; i++) PetscCall(VecDestroy(&solver->work[i]));
  PetscCall(VecDestroy(&solver->random));
  PetscCall(MassSolverDestroy(&solver->solver));
  solver->missing = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
