/* The stages, in the order of PETSc's own loop as far as the application can tell. */
#include "methods/common/erk.h"

/* Has the pass take the rate at the latest stage along. */
static void SetRate(const ERKStep *step, Pass *pass)
{
  const PetscInt i = step->nformed - 1;

  pass->rate = pass->value = NULL;
  if (!step->rate || i < step->skipped || !ERKHasRate(&step->tableau, i)) return;
  pass->rate  = &step->rate[i];
  pass->value = i ? NULL : step->first;
  pass->Y     = step->latest;
  pass->F     = step->F[i];
}

static PetscErrorCode FormStage(const RelaxRun *run, ERKStep *step, PetscInt i, Pass *pass)
{
  PetscFunctionBeginHot;
  pass->X = step->Y[i];
  pass->U = run->ts->vec_sol;
  pass->d = ERKStageSum(step, i);
  SetRate(step, pass);
  if (i) PetscCall(PassRun(run, pass));
  else if (!step->hasfirst) PetscCall(VecCopy(pass->U, pass->X));
  step->nformed = i + 1;
  step->latest  = pass->X;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ERKTakeStages(const RelaxRun *run, ERKStep *step, PetscBool *valid)
{
  const TS ts = run->ts;
  Pass     pass;

  PetscFunctionBeginHot;
  PassBegin(&pass);
  *valid        = PETSC_TRUE;
  step->nformed = step->skipped;
  for (PetscInt i = step->skipped; i < step->tableau.s; i++) {
    const PetscReal t = step->t + step->h * step->tableau.c[i];

    if (ts->prestage) PetscCall(TSPreStage(ts, t));
    PetscCall(FormStage(run, step, i, &pass));
    if (ts->poststage) PetscCall(TSPostStage(ts, t, i - step->skipped, step->Y + step->skipped));
    if (ts->functiondomainerror || ts->adapt->checkstage || ts->snes) PetscCall(TSAdaptCheckStage(ts->adapt, ts, t, step->latest, valid));
    if (!*valid) break;
    if (i || !step->hasslope) PetscCall(TSComputeRHSFunction(ts, t, step->latest, step->F[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ERKUpdate(const RelaxRun *run, const ERKStep *step, Pass *pass)
{
  pass->X = pass->U = run->ts->vec_sol;
  pass->d           = (SlopeSum){step->h, step->tableau.s, step->tableau.b, step->F};
  SetRate(step, pass);
  return PassRun(run, pass);
}
