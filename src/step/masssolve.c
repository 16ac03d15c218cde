/* Newton's method for the slope. Its matrix M = dG/dV acts through differences of G, so it is never out of date. Only the preconditioner is kept from one
   solve to the next. For an equation that is linear in V, the second iteration refines the first to rounding. */
#include "step/masssolve.h"
#include "petsc/stagecalls.h"

#define KSP_KEY          "TSRelaxMassKSP"
#define MAX_NEWTON       50
#define MAX_KRYLOV       1000
#define MAX_HALVINGS     16                                /* of a Newton step that does not lower the residual */
#define LINEAR_TOLERANCE (64 * PETSC_SQRT_MACHINE_EPSILON) /* G counts as linear over a distance if it bends by no more than this share of its change. */
#define SHRINK           16                                /* Otherwise the distance is divided by this, */
#define MAX_SHRINKS      10                                /* up to this many times. */
#define SLOW_RATE        PetscRealConstant(0.1)            /* Corrections that fall more slowly call for a new preconditioner, */
#define SPARE_ITERATIONS 4                                 /* as does a solve with this many more than twice the iterations that it took when new. */
#define STATE_ERRORS     4096                              /* A correction that stagnates is noise if it moves the state by so many rounding errors. */

enum {
  RESIDUAL,   /* at V */
  CORRECTION, /* Newton's */
  POINT,      /* near V */
  VALUE,      /* the residual there */
  SIZES,      /* of M's rows, for a nest */
  DIRECTION,  /* random */
  NWORK
};

struct _n_MassSolver {
  KSP  ksp; /* belongs to the TS */
  Mat  M, P;
  Vec *work;

  PetscReal unit;       /* M and P are divided by the size of M's smallest row, as PETSc's test for a zero pivot is absolute. */
  PetscBool stale;      /* P is to be made anew */
  PetscInt  iterations; /* of the first solve with P */

  /* The solve under way */
  const SlopeEquation *equation;
  Vec                  V;
  PetscReal            distance; /* over which G is differenced, in the largest entry */
};

PetscErrorCode SlopeEquationResidual(const SlopeEquation *equation, Vec V, Vec R, PetscReal *norm)
{
  PetscBool outside;

  PetscFunctionBegin;
  PetscCall(TSComputeIFunction(equation->ts, equation->t, equation->Y, V, R, PETSC_TRUE));
  outside = TakeDomainError(equation->ts);
  if (equation->f) PetscCall(VecAXPY(R, -1, equation->f));
  if (!norm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceDots(equation->space, R, 1, &R, norm));
  if (outside) *norm = (PetscReal)INFINITY;
  PetscCall(ReductionSumNow(equation->space->comm, 1, norm));
  *norm = PetscSqrtReal(*norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MassGetKSP(TS ts, PetscBool create, KSP *ksp)
{
  const PetscObject object = (PetscObject)ts;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery(object, KSP_KEY, (PetscObject *)ksp));
  if (*ksp || !create) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPCreate(PetscObjectComm(object), ksp));
  PetscCall(PetscObjectCompose(object, KSP_KEY, (PetscObject)*ksp));
  PetscCall(PetscObjectDereference((PetscObject)*ksp));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)*ksp, object, 1));
  PetscCall(PetscObjectSetOptions((PetscObject)*ksp, object->options));
  PetscCall(KSPSetOptionsPrefix(*ksp, object->prefix));
  PetscCall(KSPAppendOptionsPrefix(*ksp, "ts_relax_mass_"));
  PetscCall(KSPSetTolerances(*ksp, PETSC_SQRT_MACHINE_EPSILON, 0, PETSC_DEFAULT, MAX_KRYLOV));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* work[VALUE] = G(V + step X) - G(V) */
static PetscErrorCode Difference(MassSolver solver, PetscReal step, Vec X)
{
  const Vec *work = solver->work;

  PetscFunctionBegin;
  PetscCall(VecWAXPY(work[POINT], step, X, solver->V));
  PetscCall(SlopeEquationResidual(solver->equation, work[POINT], work[VALUE], NULL));
  PetscCall(VecAXPY(work[VALUE], -1, work[RESIDUAL]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MassMult(Mat M, Vec X, Vec MX)
{
  MassSolver solver;
  PetscReal  size;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &solver));
  PetscCall(VecNorm(X, NORM_INFINITY, &size));
  PetscCall(VecZeroEntries(MX));
  if (!(size > 0) || PetscIsInfOrNanReal(size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Difference(solver, solver->distance / size, X));
  PetscCall(VecAXPY(MX, size / solver->distance / solver->unit, solver->work[VALUE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts, Vec like, MassSolver *result)
{
  MassSolver solver;
  PetscInt   n;

  PetscFunctionBegin;
  PetscCall(PetscNew(&solver));
  *result = solver;
  PetscCall(VecDuplicateVecs(like, NWORK, &solver->work));
  PetscCall(VecSetRandom(solver->work[DIRECTION], NULL));
  PetscCall(VecGetLocalSize(like, &n));
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)ts), n, n, PETSC_DETERMINE, PETSC_DETERMINE, solver, &solver->M));
  PetscCall(MatShellSetOperation(solver->M, MATOP_MULT, (void (*)(void))MassMult));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MassSolverDestroy(MassSolver *solver)
{
  PetscFunctionBegin;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  if ((*solver)->ksp) PetscCall(KSPReset((*solver)->ksp));
  PetscCall(MatDestroy(&(*solver)->M));
  PetscCall(MatDestroy(&(*solver)->P));
  PetscCall(VecDestroyVecs(NWORK, &(*solver)->work));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The longer the distance, the more digits a difference keeps. This finds the longest, up to the given one, over which G is straight. */
static PetscErrorCode ChooseDistance(MassSolver solver, PetscReal distance, PetscBool *linear)
{
  const Vec *work  = solver->work;
  PetscReal  least = PETSC_MAX_REAL;

  PetscFunctionBegin;
  solver->distance = distance;
  for (int k = 0; k <= MAX_SHRINKS && least > LINEAR_TOLERANCE; k++) {
    PetscReal change, bend;

    if (k) distance /= SHRINK;
    PetscCall(Difference(solver, distance, work[DIRECTION]));
    PetscCall(VecCopy(work[VALUE], work[CORRECTION]));
    PetscCall(VecNorm(work[CORRECTION], NORM_2, &change));
    PetscCall(Difference(solver, distance / 2, work[DIRECTION]));
    PetscCall(VecAXPY(work[CORRECTION], -2, work[VALUE]));
    PetscCall(VecNorm(work[CORRECTION], NORM_2, &bend));
    if (k == 0) *linear = (PetscBool)(bend <= LINEAR_TOLERANCE * change && !PetscIsInfOrNanReal(change));
    if (change == 0) break;
    if (!(bend / change < least)) continue;
    least            = bend / change;
    solver->distance = distance;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The preconditioners to try, in turn */
typedef enum {
  PRECONDITION_KEPT,
  PRECONDITION_ASSEMBLED,
  PRECONDITION_ROW_SIZES, /* An incomplete factorisation may fail where this does not. */
  PRECONDITION_EXHAUSTED
} Preconditioner;

static PetscErrorCode DivideBySizes(PC pc, Vec X, Vec Y)
{
  MassSolver solver;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &solver));
  PetscCall(VecPointwiseDivide(Y, X, solver->work[SIZES]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's preconditioners for an assembled matrix do not take a nest. */
static PetscErrorCode PreconditionNest(MassSolver solver, PC pc)
{
  PetscFunctionBegin;
  PetscCall(MatGetDiagonal(solver->P, solver->work[SIZES]));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, solver));
  PetscCall(PCShellSetApply(pc, DivideBySizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves no matrix if M has a row of zeros. *kind returns what was made. */
static PetscErrorCode Precondition(MassSolver solver, Preconditioner *kind)
{
  const TS  ts        = solver->equation->ts;
  Mat       assembled = NULL;
  PetscReal smallest;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(MatDestroy(&solver->P));
  solver->unit = 1;
  PetscCall(MassMatrixRowSizes(solver->M, solver->V, &solver->P, &smallest));
  if (!solver->P) PetscFunctionReturn(PETSC_SUCCESS);
  solver->unit = smallest;
  PetscCall(MatScale(solver->P, 1 / smallest));
  if (*kind == PRECONDITION_ASSEMBLED && !solver->equation->space->nest) PetscCall(MassMatrixAssemble(solver->M, ts, &assembled));
  if (assembled) {
    PetscCall(MatDestroy(&solver->P));
    solver->P = assembled;
  } else *kind = PRECONDITION_ROW_SIZES;
  PetscCall(MassGetKSP(ts, PETSC_TRUE, &solver->ksp));
  PetscCall(KSPReset(solver->ksp));
  PetscCall(KSPSetOperators(solver->ksp, solver->M, solver->P));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  if (solver->equation->space->nest) PetscCall(PreconditionNest(solver, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves M work[CORRECTION] = work[RESIDUAL]. */
static PetscErrorCode SolveLinear(MassSolver solver, PetscBool *solved)
{
  PetscFunctionBegin;
  *solved = PETSC_FALSE;
  for (Preconditioner kind = solver->P && !solver->stale ? PRECONDITION_KEPT : PRECONDITION_ASSEMBLED; kind < PRECONDITION_EXHAUSTED && !*solved; kind++) {
    KSPConvergedReason reason;
    PetscInt           iterations;

    if (kind != PRECONDITION_KEPT) PetscCall(Precondition(solver, &kind));
    if (!solver->P) break;
    PetscCall(VecZeroEntries(solver->work[CORRECTION]));
    PetscCall(KSPSolve(solver->ksp, solver->work[RESIDUAL], solver->work[CORRECTION]));
    PetscCall(VecScale(solver->work[CORRECTION], 1 / solver->unit));
    PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
    PetscCall(KSPGetIterationNumber(solver->ksp, &iterations));
    if (kind != PRECONDITION_KEPT) solver->iterations = iterations;
    *solved       = (PetscBool)(reason > 0);
    solver->stale = (PetscBool)(!*solved || iterations > 2 * solver->iterations + SPARE_ITERATIONS);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* V -= the correction, or with damping as much of it as lowers the residual. *norm is that of the residual, before and after. */
static PetscErrorCode Advance(MassSolver solver, PetscBool damping, PetscReal *norm)
{
  const Vec      *work   = solver->work;
  const PetscReal before = *norm;
  PetscReal       share  = 1;

  PetscFunctionBegin;
  for (int k = 0; k <= MAX_HALVINGS; k++) {
    PetscCall(VecWAXPY(work[POINT], -share, work[CORRECTION], solver->V));
    PetscCall(SlopeEquationResidual(solver->equation, work[POINT], work[RESIDUAL], norm));
    if (!damping || *norm < before) break;
    share /= 2;
  }
  PetscCall(VecCopy(work[POINT], solver->V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Iterates until the next correction, as the last two predict it, would be rounding, or until the corrections are noise. */
static PetscErrorCode Iterate(MassSolver solver, PetscReal norm, PetscReal speed, PetscBool linear, PetscBool *found)
{
  PetscReal previous = 0;
  PetscBool renewed  = PETSC_FALSE;

  PetscFunctionBegin;
  *found = (PetscBool)(norm == 0);
  for (int k = 0; k < MAX_NEWTON && !*found && !PetscIsInfOrNanReal(norm); k++) {
    PetscReal size, correction, noise, rate;
    PetscBool solved;

    PetscCall(SolveLinear(solver, &solved));
    if (!solved) break;
    PetscCall(VecNorm(solver->V, NORM_INFINITY, &size));
    PetscCall(VecNorm(solver->work[CORRECTION], NORM_INFINITY, &correction));
    noise  = PETSC_SQRT_MACHINE_EPSILON * size + STATE_ERRORS * PETSC_MACHINE_EPSILON * speed;
    rate   = previous > 0 ? correction / previous : 1;
    *found = (PetscBool)(PetscMin(rate, 1) * correction <= PETSC_MACHINE_EPSILON * size || (k > 0 && 2 * rate > 1 && correction <= noise));
    if (*found) PetscCall(VecAXPY(solver->V, -1, solver->work[CORRECTION]));
    else PetscCall(Advance(solver, (PetscBool)(!linear && correction > noise), &norm));
    if (norm == 0) *found = PETSC_TRUE;
    if (k > 0 && rate > SLOW_RATE && !*found && linear) {
      if (renewed && rate >= 1) break;
      if (!renewed) solver->stale = renewed = PETSC_TRUE;
    }
    previous = correction;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MassSolverSolve(MassSolver *handle, const SlopeEquation *equation, Vec V, SlopeOutcome *outcome)
{
  MassSolver solver;
  PetscReal  norm, size, speed;
  PetscBool  linear = PETSC_FALSE, found;

  PetscFunctionBegin;
  *outcome = SLOPE_NOT_FOUND;
  if (!*handle) PetscCall(Create(equation->ts, V, handle));
  solver           = *handle;
  solver->equation = equation;
  solver->V        = V;
  PetscCall(SlopeEquationResidual(equation, V, solver->work[RESIDUAL], &norm));
  if (PetscIsInfOrNanReal(norm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecNorm(V, NORM_INFINITY, &size));
  PetscCall(VecNorm(equation->Y, NORM_INFINITY, &speed));
  speed /= equation->h;
  PetscCall(ChooseDistance(solver, size + speed > 0 ? size + speed : 1, &linear));
  PetscCall(Iterate(solver, norm, speed, linear, &found));
  *outcome = found ? SLOPE_FOUND : linear ? SLOPE_SINGULAR : SLOPE_NOT_FOUND;
  PetscFunctionReturn(PETSC_SUCCESS);
}
