/* The slope u' at a given state, however the user wrote the equations: as u' = f, or as G(t, u, u') = M u' - f = 0. */
#include "relax/relax.h"

/* Which of the two functions the user has given. Either output may be NULL. */
PetscErrorCode TSRelaxHasFunctions(TS ts, PetscBool *rhs, PetscBool *ifunction)
{
  TSRHSFunctionFn *f;
  TSIFunctionFn   *G;
  DM               dm;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMTSGetRHSFunction(dm, &f, NULL));
  PetscCall(DMTSGetIFunction(dm, &G, NULL));
  if (rhs) *rhs = (PetscBool)(f != NULL);
  if (ifunction) *ifunction = (PetscBool)(G != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* M x = (G(t, Y, size x) - G(t, Y, 0)) / size, with size so large that the difference keeps its digits. */
typedef struct {
  TS        ts;
  PetscReal t, norm;
  Vec       Y, G0, X;
} MassContext;

static PetscErrorCode MassMult(Mat M, Vec X, Vec MX)
{
  MassContext *mass;
  PetscReal    size;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &mass));
  PetscCall(VecNorm(X, NORM_2, &size));
  size = size > 0 ? mass->norm / PETSC_SQRT_MACHINE_EPSILON / size : 1;
  PetscCall(VecAXPBY(mass->X, size, 0, X));
  PetscCall(TSComputeIFunction(mass->ts, mass->t, mass->Y, mass->X, MX, PETSC_FALSE));
  PetscCall(VecAXPBY(MX, -1 / size, 1 / size, mass->G0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MassDestroy(Mat M)
{
  MassContext *mass;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(M, &mass));
  PetscCall(VecDestroy(&mass->G0));
  PetscCall(VecDestroy(&mass->X));
  PetscCall(PetscFree(mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMassSolver(TS ts, KSP *ksp)
{
  MPI_Comm     comm = PetscObjectComm((PetscObject)ts);
  MassContext *mass;
  PetscInt     n;
  Mat          M;
  PC           pc;

  PetscFunctionBegin;
  PetscCall(PetscNew(&mass));
  mass->ts = ts;
  PetscCall(VecDuplicate(ts->vec_sol, &mass->G0));
  PetscCall(VecDuplicate(ts->vec_sol, &mass->X));
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(MatCreateShell(comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, mass, &M));
  PetscCall(MatShellSetOperation(M, MATOP_MULT, (void (*)(void))MassMult));
  PetscCall(MatShellSetOperation(M, MATOP_DESTROY, (void (*)(void))MassDestroy));
  PetscCall(KSPCreate(comm, ksp));
  PetscCall(KSPSetOperators(*ksp, M, M));
  PetscCall(MatDestroy(&M));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscCall(KSPSetTolerances(*ksp, 64 * PETSC_MACHINE_EPSILON, 0, PETSC_DEFAULT, 1000));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves M F = -G(t, Y, 0). It uses the user's function alone, as their Jacobian belongs to the nonlinear solver. */
static PetscErrorCode SolveMass(TS ts, Relax relax, PetscReal t, Vec Y, Vec F)
{
  MassContext       *mass;
  Mat                M;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  if (!relax->massksp) PetscCall(CreateMassSolver(ts, &relax->massksp));
  PetscCall(KSPGetOperators(relax->massksp, &M, NULL));
  PetscCall(MatShellGetContext(M, &mass));
  mass->t = t;
  mass->Y = Y;
  PetscCall(VecZeroEntries(F));
  PetscCall(TSComputeIFunction(ts, t, Y, F, mass->G0, PETSC_FALSE));
  PetscCall(VecNorm(mass->G0, NORM_2, &mass->norm));
  if (mass->norm == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (PetscIsInfOrNanReal(mass->norm)) { /* the step will fail, as it does for any slope that is not finite */
    PetscCall(VecCopy(mass->G0, F));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(KSPSolve(relax->massksp, mass->G0, F));
  PetscCall(KSPGetConvergedReason(relax->massksp, &reason));
  PetscCheck(reason > 0, PetscObjectComm((PetscObject)ts), PETSC_ERR_NOT_CONVERGED,
             "The quadrature estimate could not solve the IFunction for u' (%s), so its mass matrix may be singular. Use -ts_relax_estimate conserve, or the "
             "stage estimate of rarkimex",
             KSPConvergedReasons[reason]);
  PetscCall(VecScale(F, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the kind of M from the ratios (M v)_i / v_i for a random v. The vectors are work space. */
static PetscErrorCode ClassifyMass(TS ts, Vec X, Vec G0, Vec ratio, RelaxMass *kind)
{
  const PetscReal tolerance = PETSC_SQRT_MACHINE_EPSILON;
  PetscReal       size, offone, offboth, smallest, unit;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(X));
  PetscCall(TSComputeIFunction(ts, ts->ptime, ts->vec_sol, X, G0, PETSC_TRUE));
  PetscCall(VecNorm(G0, NORM_INFINITY, &size));
  if (PetscIsInfOrNanReal(size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecSetRandom(X, NULL));
  PetscCall(VecShift(X, 1));
  PetscCall(VecScale(X, PetscMax(size, 1)));
  PetscCall(TSComputeIFunction(ts, ts->ptime, ts->vec_sol, X, ratio, PETSC_TRUE));
  PetscCall(VecAXPY(ratio, -1, G0));
  PetscCall(VecPointwiseDivide(ratio, ratio, X));
  PetscCall(VecCopy(ratio, X));
  PetscCall(VecShift(X, -1));
  PetscCall(VecNorm(X, NORM_INFINITY, &offone));
  PetscCall(VecPointwiseMult(X, X, ratio));
  PetscCall(VecNorm(X, NORM_INFINITY, &offboth));
  PetscCall(VecAbs(ratio));
  PetscCall(VecMin(ratio, NULL, &smallest));
  PetscCall(VecMax(ratio, NULL, &unit));
  if (offone <= tolerance) *kind = RELAX_MASS_IDENTITY;
  else if (smallest > 0) *kind = RELAX_MASS_GENERAL;
  else *kind = offboth <= tolerance && unit > tolerance ? RELAX_MASS_SEMIEXPLICIT : RELAX_MASS_SINGULAR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kind is unknown only where the user's function is not finite. */
PetscErrorCode TSRelaxGetMass(TS ts, Relax relax, RelaxMass *kind)
{
  PetscBool ifunction = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, NULL, &ifunction));
  if (ifunction && relax->mass == RELAX_MASS_UNKNOWN) {
    const PetscInt calls = ts->ifuncs;
    Vec           *work;
    PetscErrorCode ierr;

    PetscCall(VecDuplicateVecs(ts->vec_sol, 3, &work));
    ierr = ClassifyMass(ts, work[0], work[1], work[2], &relax->mass);
    PetscCall(VecDestroyVecs(3, &work));
    PetscCall(ierr);
    ts->ifuncs = calls;
  }
  *kind = ifunction ? relax->mass : RELAX_MASS_IDENTITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxComputeSlope(TS ts, Relax relax, PetscReal t, Vec Y, Vec F)
{
  PetscBool ifunction = PETSC_FALSE;
  RelaxMass kind;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(TSRelaxGetMass(ts, relax, &kind));
  PetscCheck(kind != RELAX_MASS_SEMIEXPLICIT && kind != RELAX_MASS_SINGULAR, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The quadrature estimate needs u' at any state, which a DAE does not give. Use -ts_relax_estimate conserve, or the stage estimate of rarkimex");
  if (relax->method->slope) PetscCall(relax->method->slope(ts, t, Y, F));
  else if (!ifunction) PetscCall(TSComputeRHSFunction(ts, t, Y, F));
  else if (kind == RELAX_MASS_GENERAL) PetscCall(SolveMass(ts, relax, t, Y, F));
  else {
    if (!relax->zero) {
      PetscCall(VecDuplicate(ts->vec_sol, &relax->zero));
      PetscCall(VecZeroEntries(relax->zero));
    }
    PetscCall(TSComputeIFunction(ts, t, Y, relax->zero, F, PETSC_FALSE));
    PetscCall(VecScale(F, -1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
