/* Stands between a TS and its trajectory's two ops, to see its recomputations, and to mend a plan for the wrong number of steps. */
#include "petsc/schedule.h"
#include "petsc/sweep.h"

typedef struct {
  TSTrajectory watched; /* if it has a plan, and until the sweep starts; it is not referenced */
  PetscInt     planned;
  SweepStorage storage;
  PetscReal    start;
  Vec          first;
  PetscBool    restoring; /* the trajectory's op get is under way */
} Schedule;

/* The ops of the type memory, which are the same for all its trajectories */
static struct _TSTrajectoryOps Memory;

static PetscErrorCode Destroy(void *block)
{
  return VecDestroy(&((Schedule *)block)->first);
}

static const Attachment Kind = {"TSRelaxSchedule", sizeof(Schedule), NULL, Destroy};

static PetscErrorCode FindWatching(TSTrajectory trajectory, TS ts, Schedule **schedule)
{
  PetscFunctionBegin;
  *schedule = NULL;
  if (ts) PetscCall(AttachmentFind(ts, &Kind, schedule));
  if (*schedule && (*schedule)->watched != trajectory) *schedule = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps beyond the plan would overrun the stack. PETSc's own strides expect no entry for the last step, which the TS still holds, but leave that out only
   if the last stride is whole. Without stages it is the entry at the step's start. */
static PetscBool IsLeftOut(const Schedule *schedule, PetscInt step)
{
  const PetscInt last = schedule->storage.nostages ? schedule->planned - 1 : schedule->planned;

  return (PetscBool)(step > schedule->planned || (!schedule->storage.scheduled && step == last));
}

static PetscErrorCode Set(TSTrajectory trajectory, TS ts, PetscInt step, PetscReal t, Vec U)
{
  Schedule *schedule;

  PetscFunctionBegin;
  PetscCall(FindWatching(trajectory, ts, &schedule));
  if (!schedule || !IsLeftOut(schedule, step)) PetscCall(Memory.set(trajectory, ts, step, t, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The set-up wants to make the directory of its files itself. */
static PetscErrorCode Replan(void *ctx)
{
  const TS    ts = (TS)ctx;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PetscObjectComm((PetscObject)ts), &rank));
  PetscCall(TSTrajectoryReset(ts->trajectory));
  if (rank == 0 && ts->trajectory->dirname) PetscCall(PetscRMTree(ts->trajectory->dirname));
  PetscCall(TSTrajectorySetUp(ts->trajectory, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The TS has the limits of the run that it made. It takes that run again, with the callback that PETSc calls in a recomputation. */
static PetscErrorCode Refill(TS ts, const Schedule *schedule)
{
  PetscFunctionBegin;
  ts->ptime     = schedule->start;
  ts->time_step = (ts->max_time - ts->ptime) / (PetscReal)(ts->max_steps + 1); /* The plan is the lesser of two numbers, and is to be max_steps. */
  ts->steps     = 0;
  PetscCall(VecCopy(schedule->first, ts->vec_sol));
  PetscCall(SweepWithoutAdaptor(ts, Replan, ts));
  PetscCall(TSTrajectorySet(ts->trajectory, ts, 0, ts->ptime, ts->vec_sol));
  while (ts->steps < ts->max_steps) {
    PetscCall(TSStep(ts));
    if (ts->steps == ts->max_steps) ts->reason = TS_CONVERGED_ITS;
    PetscCall(TSTrajectorySet(ts->trajectory, ts, ts->steps, ts->ptime, ts->vec_sol));
    PetscCall(TSPostStep(ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mend(TS ts, Schedule *schedule)
{
  const PetscInt          maxsteps = ts->max_steps;
  const PetscReal         maxtime  = ts->max_time;
  const TSConvergedReason reason   = ts->reason;
  PetscErrorCode          ierr;

  PetscFunctionBegin;
  PetscCheck(!ts->event, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The trajectory has planned for %" PetscInt_FMT " steps, and the run, which has events, took %" PetscInt_FMT ". Use a trajectory without strides",
             schedule->planned, ts->steps);
  ts->max_steps     = ts->steps;
  ts->max_time      = ts->ptime;
  schedule->planned = ts->steps;
  ierr              = Refill(ts, schedule);
  ts->max_steps     = maxsteps;
  ts->max_time      = maxtime;
  ts->reason        = reason;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restore(TSTrajectory trajectory, TS ts, PetscInt step, PetscReal *t)
{
  Schedule *schedule;

  PetscFunctionBegin;
  PetscCall(FindWatching(trajectory, ts, &schedule));
  if (schedule) {
    if (ts->steps != schedule->planned) PetscCall(Mend(ts, schedule));
    schedule->watched = NULL;
    PetscCall(VecDestroy(&schedule->first));
  }
  PetscCall(Memory.get(trajectory, ts, step, t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Get(TSTrajectory trajectory, TS ts, PetscInt step, PetscReal *t)
{
  Schedule      *schedule;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Kind, &schedule));
  schedule->restoring = PETSC_TRUE;
  ierr                = Restore(trajectory, ts, step, t);
  schedule->restoring = PETSC_FALSE;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under an adaptor, strides have no plan at all, and a trajectory without strides keeps every step. */
PetscErrorCode ScheduleWatch(TS ts)
{
  const TSTrajectory trajectory = ts->trajectory;
  const PetscReal    steps      = PetscCeilReal((ts->max_time - ts->ptime) / ts->time_step);
  PetscBool          fixed      = PETSC_TRUE;
  SweepStorage       storage;
  Schedule          *schedule;

  PetscFunctionBegin;
  PetscCall(SweepGetStorage(ts, &storage));
  if (!SweepRecomputes(storage)) PetscFunctionReturn(PETSC_SUCCESS);
  if (trajectory->ops->get != Get) {
    Memory               = *trajectory->ops;
    trajectory->ops->set = Set;
    trajectory->ops->get = Get;
  }
  PetscCall(AttachmentGet(ts, &Kind, &schedule));
  PetscCall(VecDestroy(&schedule->first));
  *schedule = (Schedule){.storage = storage, .start = ts->ptime};
  if (ts->adapt) PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTNONE, &fixed));
  if (!storage.strides && !(storage.scheduled && fixed)) PetscFunctionReturn(PETSC_SUCCESS);
  schedule->watched = trajectory;
  if (fixed) schedule->planned = steps < (PetscReal)ts->max_steps ? (PetscInt)steps : ts->max_steps;
  PetscCall(VecDuplicate(ts->vec_sol, &schedule->first));
  PetscCall(VecCopy(ts->vec_sol, schedule->first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScheduleIsRecomputing(TS ts, PetscBool *recomputing)
{
  Schedule *schedule;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(ts, &Kind, &schedule));
  *recomputing = (PetscBool)(schedule && schedule->restoring);
  PetscFunctionReturn(PETSC_SUCCESS);
}
