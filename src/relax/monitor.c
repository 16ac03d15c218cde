/* A row for each step: as text, as CSV, or as a point in two graphs. The entropy in a row is measured, not taken from the step's own account. */
#include "relax/relax.h"
#include <petscdraw.h>

const char *const TSRelaxStatuses[] = {"initial", "relaxed", "rounding", "kept", "projected", "plain"};

typedef struct {
  PetscInt    step, retries;
  PetscReal   time, gamma, eta, change, dt;
  PetscReal   jump; /* what callbacks did to the entropy since the last row */
  RelaxStatus status;
} Row;

static PetscErrorCode Print(const RelaxMonitor *monitor, const Row *row)
{
  const PetscViewer viewer = monitor->viewer;

  PetscFunctionBegin;
  if (monitor->format == PETSC_VIEWER_ASCII_CSV) {
    if (!monitor->rows) PetscCall(PetscViewerASCIIPrintf(viewer, "step,time,gamma,entropy,change,status,dt,retries,jump\n"));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT ",%.16e,%.16e,%.16e,%.16e,%s,%.16e,%" PetscInt_FMT ",%.16e\n", row->step, (double)row->time,
                                     (double)row->gamma, (double)row->eta, (double)row->change, TSRelaxStatuses[row->status], (double)row->dt, row->retries,
                                     (double)row->jump));
  } else {
    char retries[64] = "", jump[64] = "";

    if (row->retries) PetscCall(PetscSNPrintf(retries, sizeof(retries), " retries %" PetscInt_FMT, row->retries));
    if (row->jump != 0) PetscCall(PetscSNPrintf(jump, sizeof(jump), " jump %.3e", (double)row->jump));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " TS relax time %g gamma %.12f entropy %.15e change % .3e %s%s%s\n", row->step, (double)row->time,
                                     (double)row->gamma, (double)row->eta, (double)row->change, TSRelaxStatuses[row->status], retries, jump));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The window bears the quantity's name, which -draw_save takes for its files. */
static PetscErrorCode CreateGraph(TS ts, const char name[], const char label[], PetscDrawLG *graph)
{
  PetscDraw     draw;
  PetscDrawAxis axis;

  PetscFunctionBegin;
  PetscCall(PetscDrawCreate(PetscObjectComm((PetscObject)ts), NULL, name, PETSC_DECIDE, PETSC_DECIDE, 500, 350, &draw));
  PetscCall(PetscObjectSetName((PetscObject)draw, name));
  PetscCall(PetscDrawSetFromOptions(draw));
  PetscCall(PetscDrawLGCreate(draw, 1, graph));
  PetscCall(PetscDrawLGSetFromOptions(*graph));
  PetscCall(PetscDrawLGGetAxis(*graph, &axis));
  PetscCall(PetscDrawAxisSetLabels(axis, label, "time", NULL));
  PetscCall(PetscDrawDestroy(&draw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Draw(TS ts, RelaxMonitor *monitor, const Row *row)
{
  PetscFunctionBegin;
  if (!monitor->graph[0]) {
    PetscCall(CreateGraph(ts, "gamma", "gamma - 1", &monitor->graph[0]));
    PetscCall(CreateGraph(ts, "entropy", "entropy change since the start", &monitor->graph[1]));
    monitor->first = row->eta;
  }
  for (int i = 0; i < 2; i++) {
    const PetscReal y = i ? row->eta - monitor->first : row->gamma - 1;

    if (!PetscIsInfOrNanReal(y)) PetscCall(PetscDrawLGAddPoint(monitor->graph[i], &row->time, &y));
    PetscCall(PetscDrawLGDraw(monitor->graph[i]));
    PetscCall(PetscDrawLGSave(monitor->graph[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc shows a state again while it locates an event, and at the start of a second solve. It gets one row. */
static PetscErrorCode Report(TS ts, Relax relax, PetscInt step, PetscReal time, Vec U)
{
  RelaxMonitor      *monitor = &relax->monitor;
  const RelaxRecord *last    = &relax->last;
  const PetscBool    follows = (PetscBool)(monitor->rows && step == monitor->step + 1);
  Row                row     = {.step = step, .time = time, .gamma = 1, .status = RELAX_INITIAL};

  PetscFunctionBegin;
  if (step < 0 || (monitor->rows && step == monitor->step && time == monitor->time)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxComputeEntropy(ts, U, &row.eta));
  if (step > 0 && last->status != RELAX_INITIAL && last->end == time) {
    row.status  = last->status;
    row.gamma   = last->gamma;
    row.change  = last->change;
    row.dt      = last->end - last->t;
    row.retries = last->retries;
    if (last->status == RELAX_PLAIN) row.change = follows ? row.eta - monitor->eta : 0;
    else row.jump = follows ? (row.eta - monitor->eta) - last->change : row.eta - last->eta;
    if (PetscAbsReal(row.jump) <= last->tolerance) row.jump = 0;
  }
  if (monitor->viewer) PetscCall(Print(monitor, &row));
  if (monitor->draw) PetscCall(Draw(ts, monitor, &row));
  monitor->rows++;
  monitor->step = step;
  monitor->time = time;
  monitor->eta  = row.eta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSMonitor_Relax(TS ts, PetscInt step, PetscReal time, Vec U, void *ctx)
{
  Relax relax = (Relax)ctx;

  PetscFunctionBegin;
  if (!relax->method || !(relax->monitor.viewer || relax->monitor.draw)) PetscFunctionReturn(PETSC_SUCCESS);
  relax->monitor.called = PETSC_TRUE;
  PetscCall(Report(ts, relax, step, time, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Installed(TS ts)
{
  for (PetscInt i = 0; i < ts->numbermonitors; i++)
    if (ts->monitor[i] == TSMonitor_Relax) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* TSMonitorCancel() ends our monitors as it does any other. */
static PetscErrorCode NoticeCancel(TS ts, Relax relax)
{
  return Installed(ts) ? PETSC_SUCCESS : TSRelaxMonitorDestroy(&relax->monitor);
}

/* Serves an application that calls TSStep() by hand, and TSMonitor() never. */
PetscErrorCode TSRelaxMonitorAroundStep(TS ts, Relax relax, PetscBool after)
{
  RelaxMonitor *monitor = &relax->monitor;

  PetscFunctionBegin;
  if (!monitor->viewer && !monitor->draw) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NoticeCancel(ts, relax));
  if (!after && ts->steprollback && monitor->rows) PetscFunctionReturn(PETSC_SUCCESS); /* that state has its row */
  if (!monitor->called && (monitor->viewer || monitor->draw)) PetscCall(Report(ts, relax, ts->steps + (after ? 1 : 0), ts->ptime, ts->vec_sol));
  if (after) monitor->called = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxMonitorDestroy(RelaxMonitor *monitor)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerDestroy(&monitor->viewer));
  for (int i = 0; i < 2; i++) PetscCall(PetscDrawLGDestroy(&monitor->graph[i]));
  PetscCall(PetscMemzero(monitor, sizeof(*monitor)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetMonitor - Writes a line for each step: its gamma, the entropy, and what became of it

  Collective

  Input Parameters:
+ ts     - the time stepper
. viewer - an ASCII viewer, or NULL for no output
- format - `PETSC_VIEWER_ASCII_CSV` for a table with 17 digits, or `PETSC_VIEWER_DEFAULT`

  Options Database Key:
. -ts_relax_monitor [ascii:FILE:ascii_csv] - the viewer

.seealso: `TSRelaxGetMonitor()`, `TSRelaxSetMonitorDraw()`, `TSMonitorCancel()`
@*/
PetscErrorCode TSRelaxSetMonitor(TS ts, PetscViewer viewer, PetscViewerFormat format)
{
  Relax     relax;
  PetscBool ascii = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (viewer) PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCheck(ascii, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "The relaxation monitor writes text. Use -ts_relax_monitor ascii:FILE[:ascii_csv], or -ts_relax_monitor_draw");
  PetscCall(NoticeCancel(ts, relax));
  if (viewer) PetscCall(TSMonitorSet(ts, TSMonitor_Relax, relax, NULL));
  if (viewer != relax->monitor.viewer || format != relax->monitor.format) relax->monitor.rows = 0;
  PetscCall(PetscObjectReference((PetscObject)viewer));
  PetscCall(PetscViewerDestroy(&relax->monitor.viewer));
  relax->monitor.viewer = viewer;
  relax->monitor.format = format;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMonitor - Gets what `TSRelaxSetMonitor()` set. Either output may be NULL.

  Not Collective
@*/
PetscErrorCode TSRelaxGetMonitor(TS ts, PetscViewer *viewer, PetscViewerFormat *format)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  if (viewer) *viewer = Installed(ts) ? relax->monitor.viewer : NULL;
  if (format) *format = relax->monitor.format;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetMonitorDraw - Draws gamma and the entropy against time, in a window each

  Collective

  Options Database Key:
. -ts_relax_monitor_draw - whether to draw

.seealso: `TSRelaxGetMonitorDraw()`, `TSRelaxSetMonitor()`
@*/
PetscErrorCode TSRelaxSetMonitorDraw(TS ts, PetscBool draw)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscValidLogicalCollectiveBool(ts, draw, 2);
  PetscCall(NoticeCancel(ts, relax));
  if (draw) PetscCall(TSMonitorSet(ts, TSMonitor_Relax, relax, NULL));
  relax->monitor.draw = draw;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMonitorDraw - Gets what `TSRelaxSetMonitorDraw()` set

  Not Collective
@*/
PetscErrorCode TSRelaxGetMonitorDraw(TS ts, PetscBool *draw)
{
  Relax relax;

  PetscFunctionBegin;
  PetscAssertPointer(draw, 2);
  PetscCall(TSRelaxGet(ts, &relax));
  *draw = (PetscBool)(relax->monitor.draw && Installed(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
