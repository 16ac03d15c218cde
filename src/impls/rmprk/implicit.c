/* The implicit extensions. The IFunction is u' - g, and of the s stages only the last sees g:  Y_s = Z + a h sum_{j <= s} g(Y_j), with a = 1/2 or 1. */
#include "rmprk.h"

PetscErrorCode TSRMPRKImplicitPrepare(TS ts, Relax relax, Multilevel *ml)
{
  RelaxMass mass;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetMass(ts, relax, &mass));
  PetscCheck(mass == RELAX_MASS_IDENTITY || mass == RELAX_MASS_UNKNOWN, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The implicit multirate stage needs an IFunction of the form u' - g(t, u), but this one has a mass matrix or algebraic equations. Divide by the "
             "mass, or use -ts_type rarkimex");
  PetscCall(TSRelaxCite(RELAX_PAPER_IMPLICIT_MULTIRATE));
  if (ml->zero) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRMPRKRequire(ts, &ml->G));
  PetscCall(TSRMPRKRequire(ts, &ml->Gsum));
  PetscCall(TSRMPRKRequire(ts, &ml->unknown));
  PetscCall(TSRMPRKRequire(ts, &ml->rhs));
  PetscCall(TSRMPRKRequire(ts, &ml->zero));
  PetscCall(VecZeroEntries(ml->zero));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* G = g(t, Y) */
PetscErrorCode TSRMPRKStiffTerm(TS ts, const Multilevel *ml, PetscReal t, Vec Y, Vec G)
{
  PetscFunctionBegin;
  PetscCall(TSComputeIFunction(ts, t, Y, ml->zero, G, PETSC_TRUE));
  PetscCall(VecScale(G, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equation is shift Y - g(Y) = rhs. On a coarse grid or a subdomain there is no rhs: a Jacobian does not depend on it, and a nonlinear solver
   that works there is given it as SNES's right-hand side. With F this evaluates the function, and otherwise the Jacobian. */
static PetscErrorCode Evaluate(SNES snes, TS ts, Vec Y, Vec F, Mat A, Mat P)
{
  const DM       own = ts->dm;
  RMPRK         *rmprk;
  DM             dm;
  Vec            Ydot;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(TSRMPRKGetData(ts, &rmprk));
  PetscCall(SNESGetDM(snes, &dm));
  if (dm == own) Ydot = rmprk->multilevel.G;
  else PetscCall(DMGetGlobalVector(dm, &Ydot));
  PetscCall(VecAXPBY(Ydot, rmprk->multilevel.shift, 0, Y));
  if (dm == own && rmprk->multilevel.inside) PetscCall(VecAXPY(Ydot, -1, rmprk->multilevel.rhs));
  ts->dm = dm;
  if (F) ierr = TSComputeIFunction(ts, rmprk->multilevel.time, Y, Ydot, F, PETSC_TRUE);
  else ierr = TSComputeIJacobian(ts, rmprk->multilevel.time, Y, Ydot, rmprk->multilevel.shift, A, P, PETSC_TRUE);
  ts->dm = own;
  if (dm != own) PetscCall(DMRestoreGlobalVector(dm, &Ydot));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRMPRKImplicitFunction(SNES snes, Vec Y, Vec F, TS ts)
{
  return Evaluate(snes, ts, Y, F, NULL, NULL);
}

PetscErrorCode TSRMPRKImplicitJacobian(SNES snes, Vec Y, Mat A, Mat P, TS ts)
{
  return Evaluate(snes, ts, Y, NULL, A, P);
}

/* Solves for ml->unknown at ml->time, from the explicit stage ml->Y[1] and the other stages' sum ml->Gsum.
   If that fails, the adaptor has either cut ts->time_step or ended the run. */
PetscErrorCode TSRMPRKImplicitSolve(TS ts, Multilevel *ml, const RelaxStep *step, PetscBool *solved)
{
  const PetscReal a = ml->settings->implicit == TS_RMPRK_IMPLICIT_ASTABLE ? PetscRealConstant(0.5) : 1;
  const PetscInt  s = 2 * ml->levels.substeps[ml->levels.nlevels - 1];
  PetscInt        nonlinear, linear;
  PetscBool       newton, nested;
  SNES            snes;
  TSAdapt         adapt;

  PetscFunctionBegin;
  ml->time  = step->t + a * (PetscReal)s * step->h;
  ml->shift = 1 / (a * step->h);
  PetscCall(VecWAXPY(ml->rhs, ml->shift, ml->Y[1], ml->Gsum));
  PetscCall(VecCopy(ml->Y[1], ml->unknown));
  PetscCall(TSGetSNES(ts, &snes));
  /* Newton's method gets no right-hand side, which SNES would also subtract where it differences a Jacobian on a coarse grid. */
  PetscCall(PetscObjectTypeCompareAny((PetscObject)snes, &newton, SNESNEWTONLS, SNESNEWTONTR, SNESKSPONLY, ""));
  PetscCall(SNESHasNPC(snes, &nested));
  ml->inside = (PetscBool)((newton || !((PetscObject)snes)->type_name) && !nested);
  PetscCall(SNESSolve(snes, ml->inside ? NULL : ml->rhs, ml->unknown));
  PetscCall(SNESGetIterationNumber(snes, &nonlinear));
  PetscCall(SNESGetLinearSolveIterations(snes, &linear));
  ts->snes_its += nonlinear;
  ts->ksp_its += linear;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptCheckStage(adapt, ts, ml->time, ml->unknown, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}
