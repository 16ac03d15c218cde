/* Scales each step so that no cell gains more entropy than flows into it. Cells that would need too short a step are counted, and do not hold the run up. */
#include "step/local.h"
#include "io/citations.h"

#define LEAST_GAMMA  PetscRealConstant(0.9) /* unless the user has chosen the bounds */
#define MAX_HALVINGS 3                      /* of a step in the flux form */

static PetscErrorCode Reset_Local(Relax relax)
{
  Local *local = LocalOf(relax);

  PetscFunctionBegin;
  PetscCall(CellsReset(&local->cells));
  PetscCall(PetscFree2(local->e, local->buffer));
  local->state = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_Local(Relax relax)
{
  const RelaxRun *run   = &relax->run;
  MPI_Comm        comm  = PetscObjectComm((PetscObject)run->ts);
  Local          *local = LocalOf(relax);
  PetscInt        size  = local->size;

  PetscFunctionBegin;
  PetscCheck(RelaxIsBuiltOn(run, TSRK), comm, PETSC_ERR_SUP,
             "-ts_type %s cannot hold local inequalities, which need the stages of an explicit Runge-Kutta method. Use rrk, or -ts_relax_local_size 0",
             ((PetscObject)run->ts)->type_name);
  PetscCheck(run->mode != TS_RELAX_MODE_PROJECTION, comm, PETSC_ERR_SUP,
             "Projection cannot hold local inequalities. Use -ts_relax_mode relaxation, or -ts_relax_local_size 0");
  PetscCheck(!local->lost, comm, PETSC_ERR_ARG_WRONGSTATE,
             "The TS was saved with an inflow function, which a file cannot hold. Call TSRelaxSetLocalEntropy() again, before or after TSLoad()");
  PetscCall(CitationsAdd(PAPER_LOCAL_INEQUALITIES));
  local->halvings = 0;
  if (size == PETSC_DECIDE) PetscCall(VecGetBlockSize(run->ts->vec_sol, &size));
  if (local->state == run->entropy->state && local->cells.size == size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Reset_Local(relax));
  PetscCall(CellsSetUp(&local->cells, run->entropy, size));
  PetscCall(PetscMalloc2(local->cells.n, &local->e, local->cells.n, &local->buffer));
  local->state = run->entropy->state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An entry that the callback leaves out is 0. */
static PetscErrorCode AddInflow(TS ts, Local *local, PetscReal t, Vec Y, PetscReal weight)
{
  const PetscInt            n = local->cells.n;
  PetscReal *PETSC_RESTRICT e = local->e;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(local->buffer, n));
  PetscCallBack("TSRelax callback inflow", local->inflow(ts, t, Y, local->buffer, local->ctx));
  for (PetscInt k = 0; k < n; k++) e[k] += weight * local->buffer[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal LowerBound(const RelaxRun *run)
{
  return run->boundsset ? run->bounds[0] : LEAST_GAMMA;
}

static PetscErrorCode Measure_Local(Relax relax, Candidate *candidate, Reduction *reduction)
{
  const Stages *stages = &candidate->stages;
  Local        *local  = LocalOf(relax);

  PetscFunctionBegin;
  PetscCheck(stages->s, reduction->comm, PETSC_ERR_SUP, "%s has too many stages for local inequalities. Choose another tableau", relax->run.scheme.name);
  PetscCall(PetscArrayzero(local->e, local->cells.n));
  for (PetscInt i = 0; i < stages->s; i++) {
    const PetscReal weight = candidate->h * stages->b[0][i];

    if (weight == 0) continue;
    if (local->inflow) PetscCall(AddInflow(relax->run.ts, local, candidate->t + stages->c[i] * candidate->h, stages->Y[i], weight));
    else PetscCall(CellsAddProduction(&local->cells, stages->Y[i], stages->F[0][i], weight, local->e));
  }
  PetscCall(LocalSolve(&local->cells, candidate, local->e, LowerBound(&relax->run), reduction, &local->roots));
  relax->totals.counter[TS_RELAX_COUNTER_EVALUATIONS]++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the application's checks refuse the scaled state, the candidate stays, with all that it breaks. */
static PetscErrorCode CheckScaled(Relax relax, const Candidate *candidate, LocalRoots *roots)
{
  const PetscReal gamma = 1 - roots->cut;
  Segment         step  = {candidate->old, candidate->U, 0};
  PetscBool       admissible;
  Vec            *work;

  PetscFunctionBegin;
  if (gamma == 1 || !RelaxHasChecks(relax)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(&relax->space, candidate->U, 1, &work));
  PetscCall(SpaceMove(&relax->space, &step, gamma, work[0]));
  PetscCall(RelaxIsAdmissible(relax, candidate->t + gamma * candidate->h, work[0], &admissible));
  if (admissible) PetscFunctionReturn(PETSC_SUCCESS);
  roots->cut   = 0;
  roots->unmet = roots->plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An inequality is never optional, so a scaling that adds more than the adaptor's tolerance asks for a shorter step. */
static PetscErrorCode ControlError(Relax relax, Candidate *candidate, PetscReal cut, PetscBool *accept)
{
  const PetscBool fixedtime = (PetscBool)(relax->run.mode == TS_RELAX_MODE_IDT || StepEndTime(candidate, 1 - cut) == candidate->stop);
  PetscReal       error;

  PetscFunctionBegin;
  PetscCall(AccuracyOfCorrection(&relax->run, &relax->curvature, candidate, cut, fixedtime, &error));
  PetscCall(AccuracyLimitStep(&relax->run, candidate, error, 0, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shorter step leaves the flux form more slack, and the stage form none. The limits are those at which the driver would end the run. */
static PetscBool WantsRetry(Relax relax, const Candidate *candidate)
{
  const TS     ts    = relax->run.ts;
  const Local *local = LocalOf(relax);

  if (relax->run.onfailure != TS_RELAX_ON_FAILURE_AUTO) return (PetscBool)(relax->run.onfailure != TS_RELAX_ON_FAILURE_KEEP);
  if (!local->inflow || local->hopeless || local->halvings >= MAX_HALVINGS) return PETSC_FALSE;
  if (ts->max_reject >= 0 && local->halvings >= ts->max_reject) return PETSC_FALSE;
  return (PetscBool)(candidate->t + candidate->h / 2 > candidate->t && !(ts->adapt && candidate->h / 2 < ts->adapt->dt_min));
}

static void Add(Violations *total, Violations step)
{
  total->count += step.count;
  total->excess = PetscMax(total->excess, step.excess);
}

static void Count(Local *local)
{
  const LocalRoots *roots = &local->roots;

  Add(&local->plain, roots->plain);
  Add(&local->unmet, roots->unmet);
  local->steps++;
  local->leastgamma = PetscMin(local->leastgamma, 1 - roots->cut);
  local->lastunmet  = roots->unmet.count;
  local->hopeless   = (PetscBool)(roots->unmet.count > 0);
  if (local->hopeless) local->unmetsteps++;
}

/* The tolerance covers the interpolation in the change, so that the monitor does not take its error for a callback's doing. */
static PetscErrorCode Record(Relax relax, const Candidate *candidate, const LocalRoots *roots, RelaxRecord *record)
{
  const RelaxRun *run           = &relax->run;
  const Appraisal appraisal     = {.estimate  = CandidateEstimate(candidate),
                                   .change    = roots->change,
                                   .size      = 2 * roots->old,
                                   .curvature = (roots->slope[1] - roots->slope[0]) / 2,
                                   .tolerance = roots->rounding};
  const PetscReal interpolation = run->entropy->ops->quadratic ? 0 : PetscSqr(roots->cut) * PetscAbsReal(roots->slope[1] - roots->slope[0]);

  PetscFunctionBegin;
  record->gamma     = 1 - roots->cut;
  record->corrector = run->mode == TS_RELAX_MODE_IDT ? CORRECTOR_IDT : CORRECTOR_LOCAL;
  record->change    = LocalChange(roots, record->gamma);
  if (record->gamma < 1) record->status = RELAX_RELAXED;
  else record->status = roots->unmet.count > 0 ? RELAX_KEPT : RELAX_ROUNDING;
  record->balance            = (RelaxBalance){.state = run->entropy->state, .eta = roots->old + record->change, .tolerance = roots->rounding + interpolation};
  record->balance.target.sum = record->balance.eta;
  PetscCall(RelaxAppraise(relax, candidate, appraisal, record));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct_Local(Relax relax, Candidate *candidate, RelaxRecord *record, PetscBool *accept)
{
  Local      *local = LocalOf(relax);
  LocalRoots *roots = &local->roots;
  Segment     step  = {candidate->old, candidate->U, 0};

  PetscFunctionBegin;
  *accept = PETSC_FALSE;
  if (roots->broken > 0 || PetscIsInfOrNanReal(roots->rounding)) {
    local->halvings++;
    relax->totals.counter[TS_RELAX_COUNTER_NOT_FINITE]++;
    PetscCall(RelaxExplain(relax, "the entropy or the inflow of a cell is not finite. Check the entropy's domain, and the step size"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(CheckScaled(relax, candidate, roots));
  if (roots->unmet.count > 0 && WantsRetry(relax, candidate)) {
    local->halvings++;
    PetscCall(RelaxExplain(relax,
                           "no admissible gamma from %g on meets the inequality of %.0f cells, in a step of size %g. Give an inflow that bounds the scheme's "
                           "production, or see -ts_relax_on_failure",
                           (double)LowerBound(&relax->run), (double)roots->unmet.count, (double)candidate->h));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ControlError(relax, candidate, roots->cut, accept));
  if (!*accept) PetscFunctionReturn(PETSC_SUCCESS);
  Count(local);
  PetscCall(Record(relax, candidate, roots, record));
  PetscCall(PetscLogEventBegin(TSRELAX_Update, relax->run.ts, 0, 0, 0));
  PetscCall(SpaceScaleStep(&relax->space, &step, record->gamma));
  PetscCall(PetscLogEventEnd(TSRELAX_Update, relax->run.ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Columns_Local(Relax relax, PETSC_UNUSED Vec U, PetscInt *n, const char *names[GOAL_MAX_COLUMNS], PetscReal values[GOAL_MAX_COLUMNS])
{
  const RelaxStatus status = relax->run.last.status;

  *n        = 1;
  names[0]  = "unmet";
  values[0] = relax->run.phase == PHASE_ACCEPTED && status != RELAX_PLAIN ? LocalOf(relax)->lastunmet : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode Summarize_Local(Relax relax, PetscViewer viewer)
{
  const Local *local = LocalOf(relax);

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  cells that broke their inequality before scaling, over all steps: %.0f; least gamma: %.6f\n",
                                   (double)local->plain.count, (double)local->leastgamma));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  cells that could not be met: %.0f, in %" PetscInt_FMT " of %" PetscInt_FMT " steps\n", (double)local->unmet.count,
                                   local->unmetsteps, local->steps));
  if (local->unmet.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  They gained at most %.1e too much in a step. %s\n", (double)local->unmet.excess,
                                   local->inflow ? "Check that the inflow bounds the scheme's production, or take smaller steps."
                                                 : "The stage form has no slack beside a constant region; an inflow function gives it some."));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_Local(Relax relax)
{
  return PetscFree(relax->goaldata);
}

const RelaxGoal RelaxGoalLocal = {.name        = "local inequalities",
                                  .needsstages = PETSC_TRUE,
                                  .prepare     = Prepare_Local,
                                  .measure     = Measure_Local,
                                  .correct     = Correct_Local,
                                  .columns     = Columns_Local,
                                  .summarize   = Summarize_Local,
                                  .reset       = Reset_Local,
                                  .destroy     = Destroy_Local};
