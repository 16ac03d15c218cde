/* Follows the run, refuses what has no derivative here, and hands each step of a sweep to the part that has it. */
#include "sensitivity/sensitivity.h"
#include "methods/methods.h"
#include "petsc/schedule.h"
#include "petsc/sweep.h"
#include "sensitivity/integral.h"

#define NO_SUCH_STEP "this TS took no such relaxed step. Save the trajectory with the same TS, and use one type and mode for the whole run"
#define TRY_FROZEN   "-ts_relax_sensitivity frozen, which is accurate to the method's order"

static PetscErrorCode FreeVectors(Sensitivity *sensitivity)
{
  PetscFunctionBegin;
  PetscCall(AdjointDestroy(&sensitivity->adjoint));
  PetscCall(TangentDestroy(&sensitivity->tangent));
  PetscCall(FrozenReset(sensitivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *block)
{
  Sensitivity *sensitivity = (Sensitivity *)block;

  PetscFunctionBegin;
  PetscCall(FreeVectors(sensitivity));
  PetscCall(NotesDestroy(&sensitivity->notes));
  sensitivity->swept = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Attachment State = {"TSRelaxSensitivity", sizeof(Sensitivity), NULL, Destroy};

PetscErrorCode SensitivityGet(TS ts, Sensitivity **sensitivity)
{
  return AttachmentGet(ts, &State, sensitivity);
}

static PetscBool IsRungeKutta(Relax relax)
{
  return (PetscBool)(relax->method == &RelaxMethodRK);
}

PetscBool SensitivityIsExact(Relax relax, const Sensitivity *sensitivity)
{
  return (PetscBool)(sensitivity->choice == TS_RELAX_SENSITIVITY_EXACT || (sensitivity->choice == TS_RELAX_SENSITIVITY_AUTO && IsRungeKutta(relax)));
}

const Field *SensitivityByParameters(Relax relax, const Sensitivity *sensitivity)
{
  const EntropyDerivatives *entropy = &sensitivity->entropy;

  return entropy->byparameters.function && !(entropy->ofusers && FunctionalHasHessian(relax->run.entropy)) ? &entropy->byparameters : NULL;
}

/* A run that was never relaxed has the base's own sensitivities. */
static PetscBool IsPlain(Relax relax)
{
  return (PetscBool)(RelaxPassesThrough(relax) && !relax->totals.everrelaxed);
}

/* The type and its settings. kind is "Adjoint" or "Forward", and op is the base's step of that kind. */
static PetscErrorCode CheckMethod(Relax relax, const Sensitivity *sensitivity, const char kind[], PetscErrorCode (*op)(TS))
{
  const RelaxRun *run  = &relax->run;
  const TS        ts   = run->ts;
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  const char     *type = ((PetscObject)ts)->type_name, *base = run->base->name;
  const PetscBool covered =
    (PetscBool)(RelaxIsBuiltOn(run, TSRK) || RelaxIsBuiltOn(run, TSARKIMEX) || RelaxIsBuiltOn(run, TSTHETA) || RelaxIsBuiltOn(run, TSCN));

  PetscFunctionBegin;
  PetscCheck(covered, comm, PETSC_ERR_SUP,
             "%s sensitivities of the type %s%s%s are not supported. Use rrk, rarkimex, or relax over theta or cn; or the plain type", kind, type,
             base[0] ? " over " : "", base);
  PetscCheck(op, comm, PETSC_ERR_SUP, "%s sensitivities of the type %s are not supported, as this PETSc has none for %s. Use rrk, or relax over theta or cn",
             kind, type, base);
  PetscCheck(!ts->vecs_sensi2, comm, PETSC_ERR_SUP,
             "Second-order adjoints of a relaxed method are not supported. Use -ts_relax_mode none for the whole run, or the plain type");
  if (!SensitivityIsExact(relax, sensitivity)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(IsRungeKutta(relax), comm, PETSC_ERR_SUP, "Exact sensitivities are supported for rrk alone, not for %s. Use " TRY_FROZEN, type);
  PetscCheck(!PetscDefined(USE_COMPLEX), comm, PETSC_ERR_SUP,
             "Exact sensitivities are not supported with complex scalars, as gamma is not analytic. Use " TRY_FROZEN);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One step, as it was taken or as it will be */
static PetscErrorCode CheckStep(Relax relax, const Sensitivity *sensitivity, const StepNote *note)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)relax->run.ts);

  PetscFunctionBegin;
  PetscCheck(note->goal == &RelaxGoalBalance, comm, PETSC_ERR_SUP,
             "Sensitivities of steps that are held to %s are not supported. Hold them to one entropy, or use -ts_relax_mode none for the whole run",
             note->goal->name);
  PetscCheck(note->record.corrector != CORRECTOR_PROJECT, comm, PETSC_ERR_SUP,
             "Sensitivities of projected steps are not supported. Use -ts_relax_mode relaxation or idt");
  if (!SensitivityIsExact(relax, sensitivity)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(note->estimate != TS_RELAX_ESTIMATE_QUADRATURE, comm, PETSC_ERR_SUP,
             "Exact sensitivities under the quadrature estimate are not supported. Use -ts_relax_estimate stages, or " TRY_FROZEN);
  PetscCheck(relax->run.entropy->hasgradient, comm, PETSC_ERR_SUP,
             "Exact sensitivities need the entropy's gradient. Give one to TSRelaxSetEntropy(), or use " TRY_FROZEN);
  PetscCheck(
    !note->limited, comm, PETSC_ERR_SUP,
    "Exact sensitivities are not supported where a callback changes the stages. -ts_relax_sensitivity frozen ignores that change, as the plain type does");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refuses before the step what the settings already rule out, so that the state and its sensitivities stay together. */
static PetscErrorCode CheckForward(Relax relax, const Sensitivity *sensitivity)
{
  const RelaxRun *run     = &relax->run;
  const StepNote  planned = {
     .record.corrector = run->mode == TS_RELAX_MODE_PROJECTION ? CORRECTOR_PROJECT : CORRECTOR_NONE, .goal = relax->goal, .estimate = run->estimate};

  PetscFunctionBegin;
  if (RelaxPassesThrough(relax) && (IsPlain(relax) || !run->ts->steps)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckMethod(relax, sensitivity, "Forward", run->base->ops.forwardstep));
  PetscCheck(!RelaxPassesThrough(relax), PetscObjectComm((PetscObject)run->ts), PETSC_ERR_SUP,
             "Forward sensitivities cannot go on under the mode none after relaxed steps. Use one mode for the whole run");
  PetscCall(CheckStep(relax, sensitivity, &planned));
  if (IsRungeKutta(relax)) PetscCall(SweepRequireJacobians(run->ts, (PetscBool)(run->ts->quadraturets && run->ts->quadraturets->mat_sensip)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The note of the step that the trajectory is recomputing, or NULL. A run that was never relaxed has none, and the base takes its steps. */
static PetscErrorCode FindRepeated(Relax relax, const Sensitivity *sensitivity, const StepNote **note)
{
  const TS  ts = relax->run.ts;
  PetscBool recomputing;

  PetscFunctionBeginHot;
  PetscCall(ScheduleIsRecomputing(ts, &recomputing));
  if (!recomputing || IsPlain(relax)) PetscFunctionReturn(PETSC_SUCCESS);
  *note = NotesFind(&sensitivity->notes, ts->steps);
  PetscCheck(*note && (*note)->record.t == ts->ptime, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "The trajectory recomputes step %" PetscInt_FMT " from time %g, and " NO_SUCH_STEP, ts->steps + 1, (double)ts->ptime);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step to come belongs to the run, and not to a sweep. */
static PetscErrorCode GoForward(Relax relax, Sensitivity *sensitivity)
{
  const TS ts = relax->run.ts;

  PetscFunctionBeginHot;
  sensitivity->swept = 0;
  if (ts->forward_solve) PetscCall(CheckForward(relax, sensitivity));
  if (RelaxPassesThrough(relax)) NotesForget(&sensitivity->notes, ts->steps);
  else if (ts->trajectory && !ts->steps && !ts->steprollback) PetscCall(ScheduleWatch(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Before(Relax relax, PetscBool *taken)
{
  const TS        ts       = relax->run.ts;
  const StepNote *repeated = NULL;
  Sensitivity    *sensitivity;

  PetscFunctionBeginHot;
  if (!ts->trajectory && !ts->forward_solve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscCall(FindRepeated(relax, sensitivity, &repeated));
  *taken             = (PetscBool)(repeated != NULL);
  sensitivity->taken = ts->steps;
  if (repeated) {
    PetscCall(CheckStep(relax, sensitivity, repeated));
    PetscCall(RepeatStep(relax, &sensitivity->notes, repeated));
  } else PetscCall(GoForward(relax, sensitivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Accept(Relax relax)
{
  const TS     ts = relax->run.ts;
  Sensitivity *sensitivity;

  PetscFunctionBeginHot;
  if (!ts->trajectory && !ts->forward_solve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscCall(NotesAdd(&sensitivity->notes, relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RollBack(Relax relax)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(relax->run.ts, &State, &sensitivity));
  if (!sensitivity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TangentRollBack(relax->run.ts, sensitivity->tangent, &sensitivity->notes.latest));
  sensitivity->notes.latest = sensitivity->notes.beforelatest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(Relax relax)
{
  Sensitivity *sensitivity;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(relax->run.ts, &State, &sensitivity));
  if (sensitivity) PetscCall(Destroy(sensitivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const RelaxObserver SensitivityObserver = {.before = Before, .accept = Accept, .rollback = RollBack, .reset = Reset};

/* The base is set up in any case, as the mode may yet change. */
PetscErrorCode SensitivityAdjointSetUp(Relax relax)
{
  const struct _TSOps *base = &relax->run.base->ops;
  Sensitivity         *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(relax->run.ts, &sensitivity));
  if (!IsPlain(relax)) PetscCall(CheckMethod(relax, sensitivity, "Adjoint", base->adjointstep));
  PetscCall(AdjointDestroy(&sensitivity->adjoint));
  PetscCall(FrozenReset(sensitivity));
  if (base->adjointsetup) PetscCall(base->adjointsetup(relax->run.ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SensitivityForwardSetUp(Relax relax)
{
  const struct _TSOps *base = &relax->run.base->ops;
  Sensitivity         *sensitivity;

  PetscFunctionBegin;
  PetscCall(SensitivityGet(relax->run.ts, &sensitivity));
  PetscCall(CheckForward(relax, sensitivity));
  PetscCall(FreeVectors(sensitivity));
  if (base->forwardsetup) PetscCall(base->forwardsetup(relax->run.ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step that the trajectory has just restored */
static PetscErrorCode FindRestored(TS ts, const Sensitivity *sensitivity, const StepNote **note)
{
  PetscFunctionBegin;
  *note = NotesFind(&sensitivity->notes, ts->steps);
  PetscCheck(*note && (*note)->record.end == ts->ptime, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "The trajectory has a step %" PetscInt_FMT " that ends at time %g, and " NO_SUCH_STEP, ts->steps + 1, (double)ts->ptime);
  PetscCheck(!ts->trajectory->solution_only || sensitivity->taken == ts->steps, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "The trajectory has neither kept nor recomputed the stages of step %" PetscInt_FMT ". Use -ts_trajectory_solution_only 0", ts->steps + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SensitivityAdjointStep(Relax relax)
{
  const TS        ts = relax->run.ts;
  const StepNote *note;
  Sensitivity    *sensitivity;
  PetscBool       continues;

  PetscFunctionBegin;
  if (IsPlain(relax)) {
    PetscCall(relax->run.base->ops.adjointstep(ts));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscCall(CheckMethod(relax, sensitivity, "Adjoint", relax->run.base->ops.adjointstep));
  PetscCall(FindRestored(ts, sensitivity, &note));
  PetscCall(CheckStep(relax, sensitivity, note));
  continues = (PetscBool)(sensitivity->swept == ts->steps + 1);
  if (!continues && IsRungeKutta(relax)) PetscCall(SweepRequireJacobians(ts, (PetscBool)(ts->quadraturets != NULL)));
  if (!continues && RelaxIsBuiltOn(&relax->run, TSARKIMEX)) PetscCall(ARKIMEXCheckAdjoint(&relax->run));
  if (note->record.h != 0) {
    if (IsRungeKutta(relax)) PetscCall(AdjointStep(relax, sensitivity, note, continues));
    else PetscCall(FrozenAdjointStep(relax, sensitivity, note));
  }
  sensitivity->swept = ts->steps;
  ts->steprestart    = PETSC_TRUE; /* for a run that goes on from here */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SensitivityAdjointIntegral(Relax relax)
{
  const TS        ts = relax->run.ts;
  const StepNote *note;
  Sensitivity    *sensitivity;

  PetscFunctionBegin;
  if (IsPlain(relax)) {
    PetscCall(relax->run.base->ops.adjointintegral(ts));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SensitivityGet(ts, &sensitivity));
  PetscCall(FindRestored(ts, sensitivity, &note));
  if (note->record.h != 0) PetscCall(IsRungeKutta(relax) ? IntegralAddStep(ts, &note->record) : FrozenAdjointIntegral(relax, note));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSolve() also comes here after a step that has failed. */
PetscErrorCode SensitivityForwardStep(Relax relax)
{
  const TS        ts = relax->run.ts;
  const StepNote *note;
  Sensitivity    *sensitivity;

  PetscFunctionBegin;
  if (relax->run.phase == PHASE_PASSED_THROUGH) PetscCall(relax->run.base->ops.forwardstep(ts));
  if (relax->run.phase != PHASE_ACCEPTED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SensitivityGet(ts, &sensitivity));
  note = &sensitivity->notes.latest;
  PetscCheck(note->goal && note->record.end == ts->ptime, PetscObjectComm((PetscObject)ts), PETSC_ERR_ORDER,
             "Call TSForwardSetSensitivities() before the step, and TSForwardStep() right after it");
  PetscCall(CheckStep(relax, sensitivity, note));
  PetscCall(IsRungeKutta(relax) ? TangentStep(relax, sensitivity, note) : FrozenForwardStep(relax, sensitivity, note));
  PetscFunctionReturn(PETSC_SUCCESS);
}
