/* The implicit extensions. The IFunction is u' - g, and of the s stages only the last sees g:  Y_s = Z + a h sum_{j <= s} g(Y_j), with a = 1/2 or 1. */
#include "io/citations.h"
#include "methods/mprk/multilevel.h"
#include "petsc/stagesolve.h"

PetscErrorCode MPRKImplicitPrepare(const RelaxRun *run, Multilevel *ml)
{
  const TS  ts = run->ts;
  RelaxMass mass;

  PetscFunctionBegin;
  PetscCall(RelaxGetMass(run, &mass));
  PetscCheck(mass == RELAX_MASS_IDENTITY || mass == RELAX_MASS_UNKNOWN, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The implicit multirate stage needs an IFunction of the form u' - g(t, u), but this one has a mass matrix or algebraic equations. Divide by the "
             "mass, or use -ts_type rarkimex");
  PetscCall(CitationsAdd(PAPER_IMPLICIT_MULTIRATE));
  if (ml->zero) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MPRKRequire(ts, &ml->G));
  PetscCall(MPRKRequire(ts, &ml->Gsum));
  PetscCall(MPRKRequire(ts, &ml->unknown));
  PetscCall(MPRKRequire(ts, &ml->Z));
  PetscCall(MPRKRequire(ts, &ml->zero));
  PetscCall(VecZeroEntries(ml->zero));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* G = g(t, Y) */
PetscErrorCode MPRKStiffTerm(TS ts, const Multilevel *ml, PetscReal t, Vec Y, Vec G)
{
  PetscFunctionBegin;
  PetscCall(TSComputeIFunction(ts, t, Y, ml->zero, G, PETSC_TRUE));
  PetscCall(VecScale(G, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves for ml->unknown at ml->time, from the explicit stage ml->Y[1] and the other stages' sum ml->Gsum.
   If that fails, the adaptor has either cut ts->time_step or ended the run. */
PetscErrorCode MPRKImplicitSolve(TS ts, Multilevel *ml, const Candidate *candidate, PetscBool *solved)
{
  const PetscReal a = ml->settings->implicit == TS_RMPRK_IMPLICIT_ASTABLE ? PetscRealConstant(0.5) : 1;
  const PetscInt  s = 2 * ml->levels.substeps[ml->levels.nlevels - 1];
  TSAdapt         adapt;

  PetscFunctionBegin;
  ml->time = candidate->t + a * (PetscReal)s * candidate->h;
  PetscCall(VecWAXPY(ml->Z, a * candidate->h, ml->Gsum, ml->Y[1]));
  PetscCall(VecCopy(ml->Y[1], ml->unknown));
  PetscCall(StageSolverSolve(ts, &(ImplicitStage){.t = ml->time, .diagonal = a * candidate->h, .Z = ml->Z, .slope = ml->G, .imex = PETSC_TRUE}, ml->unknown));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptCheckStage(adapt, ts, ml->time, ml->unknown, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}
