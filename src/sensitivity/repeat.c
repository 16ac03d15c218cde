/* A step that a trajectory recomputes. Its size and its correction come from the notes, so no adaptor and no rounding error can make it another step. */
#include "methods/methods.h"
#include "petsc/sweep.h"
#include "sensitivity/stages.h"

static PetscErrorCode LoadCarriedSlope(TS ts, Notes *notes, const StepNote *note, Vec F)
{
  PetscFunctionBegin;
  PetscCheck(note->slopesaved, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "This kind of trajectory was not expected to recompute steps, so their first slopes were not saved. Use -ts_trajectory_type memory, or a tableau "
             "that is not first same as last, such as -ts_rk_type 4");
  PetscCall(NotesLoadSlope(notes, ts->steps, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RepeatRungeKutta(Relax relax, Notes *notes, const StepNote *note)
{
  const TS        ts     = relax->run.ts;
  const PetscReal h      = note->record.h;
  Sum             update = {0};
  Tableau         rk;
  Vec            *F;

  PetscFunctionBegin;
  PetscCall(TableauGet(ts, &rk));
  PetscCall(SpaceGetWork(relax->run.space, ts->vec_sol, rk.s, &F));
  SumAdd(&update, 1, ts->vec_sol);
  for (PetscInt i = 0; i < rk.s; i++) {
    const PetscReal t     = note->record.t + rk.c[i] * h;
    Sum             stage = {0};

    SumAdd(&stage, 1, ts->vec_sol);
    for (PetscInt j = 0; j < i; j++) SumAdd(&stage, h * rk.A[i * rk.s + j], F[j]);
    PetscCall(TSPreStage(ts, t));
    PetscCall(SumInto(&stage, rk.Y[i]));
    PetscCall(TSPostStage(ts, t, i, rk.Y));
    if (i == 0 && note->carried) PetscCall(LoadCarriedSlope(ts, notes, note, F[i]));
    else if (i < rk.s - 1 || rk.b[i] != 0) PetscCall(TSComputeRHSFunction(ts, t, rk.Y[i], F[i]));
    SumAdd(&update, h * (NoteScale(note) * rk.b[i] - (i ? 0 : NoteEuler(note))), F[i]);
  }
  PetscCall(SumInto(&update, ts->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeCandidate(void *ctx)
{
  const Relax relax = (Relax)ctx;

  return relax->method->step(&relax->run, relax->data, &relax->candidate);
}

/* The method restarts, as what it carries belongs to the end of the run. */
static PetscErrorCode RepeatByMethod(Relax relax, const StepNote *note)
{
  const TS        ts = relax->run.ts;
  const PetscReal t = note->record.t, h = note->record.h, scale = NoteScale(note), euler = NoteEuler(note);
  Candidate      *candidate = &relax->candidate;
  Vec            *work;

  PetscFunctionBegin;
  *candidate       = (Candidate){.t = t, .h = h, .stop = PETSC_MAX_REAL, .gamma_fixed = 1, .U = ts->vec_sol, .perstage = 1, .changed = 1};
  ts->steprestart  = PETSC_TRUE;
  relax->run.phase = PHASE_STEPPING;
  PetscCall(SweepWithoutAdaptor(ts, TakeCandidate, relax));
  PetscCheck(ts->reason >= 0 && PetscAbsReal(candidate->h - h) <= PETSC_SQRT_MACHINE_EPSILON * h, PetscObjectComm((PetscObject)ts), PETSC_ERR_NOT_CONVERGED,
             "The base method could not take the step from time %g again. Use a trajectory that keeps all stages", (double)t);
  PetscCall(CandidateComplete(candidate));
  PetscCall(VecAXPBY(ts->vec_sol, 1 - scale, scale, candidate->old));
  if (euler == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(relax->run.space, ts->vec_sol, 1, &work));
  PetscCall(RelaxComputeSlope(&relax->run, t, candidate->old, work[0]));
  PetscCall(VecAXPY(ts->vec_sol, -euler * h, work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RepeatStep(Relax relax, Notes *notes, const StepNote *note)
{
  RelaxRun *run = &relax->run;

  PetscFunctionBegin;
  if (note->record.h != 0) {
    run->ts->time_step = note->record.h;
    PetscCall(relax->method == &RelaxMethodRK ? RepeatRungeKutta(relax, notes, note) : RepeatByMethod(relax, note));
  }
  run->ts->ptime = note->record.end;
  run->last      = note->record;
  run->phase     = PHASE_ROLLED_BACK; /* The method has no step to interpolate in. */
  PetscFunctionReturn(PETSC_SUCCESS);
}
