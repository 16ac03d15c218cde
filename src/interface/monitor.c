/* A row for each step: as text, as CSV, or as a point in two graphs. The entropy in a row is measured, not taken from the step's own balance. */
#include "interface/host.h"
#include <petscdraw.h>

#define COLUMN_LENGTH 128 /* of a name and its value */

const char *const RelaxStatuses[] = {"initial", "relaxed", "rounding", "kept", "projected", "plain", "RelaxStatus", "RELAX_", NULL};

struct _n_Monitor {
  PetscViewer       viewer;
  PetscViewerFormat format;
  PetscBool         draw;
  PetscDrawLG       graph[2];
  PetscBool         called;    /* by TSMonitor(), since the last step */
  PetscInt          rows;      /* so far */
  PetscInt          step;      /* of the last row */
  PetscReal         time, eta; /* of the last row */
  PetscReal         first;     /* the entropy at the start of the graph */
};

typedef struct {
  PetscInt    step, retries;
  PetscReal   time, gamma, eta, change, dt;
  PetscReal   jump; /* what callbacks did to the entropy since the last row */
  RelaxStatus status;

  /* The goal's columns */
  PetscInt    n;
  const char *names[GOAL_MAX_COLUMNS];
  PetscReal   values[GOAL_MAX_COLUMNS];
} Row;

static PetscErrorCode Print(Monitor monitor, const Row *row)
{
  const PetscViewer viewer                                  = monitor->viewer;
  const PetscBool   csv                                     = (PetscBool)(monitor->format == PETSC_VIEWER_ASCII_CSV);
  char              names[GOAL_MAX_COLUMNS * COLUMN_LENGTH] = "", values[GOAL_MAX_COLUMNS * COLUMN_LENGTH] = "", retries[64] = "", jump[64] = "";

  PetscFunctionBegin;
  for (PetscInt i = 0; i < row->n; i++) {
    PetscCall(PetscSNPrintf(names + strlen(names), COLUMN_LENGTH, ",%s", row->names[i]));
    if (csv) PetscCall(PetscSNPrintf(values + strlen(values), COLUMN_LENGTH, ",%.16e", (double)row->values[i]));
    else PetscCall(PetscSNPrintf(values + strlen(values), COLUMN_LENGTH, " %s %.15e", row->names[i], (double)row->values[i]));
  }
  if (csv) {
    if (!monitor->rows) PetscCall(PetscViewerASCIIPrintf(viewer, "step,time,gamma,entropy,change,status,dt,retries,jump%s\n", names));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT ",%.16e,%.16e,%.16e,%.16e,%s,%.16e,%" PetscInt_FMT ",%.16e%s\n", row->step, (double)row->time,
                                     (double)row->gamma, (double)row->eta, (double)row->change, RelaxStatuses[row->status], (double)row->dt, row->retries,
                                     (double)row->jump, values));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (row->retries) PetscCall(PetscSNPrintf(retries, sizeof(retries), " retries %" PetscInt_FMT, row->retries));
  if (row->jump != 0) PetscCall(PetscSNPrintf(jump, sizeof(jump), " jump %.3e", (double)row->jump));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " TS relax time %g gamma %.12f entropy %.15e change % .3e %s%s%s%s\n", row->step, (double)row->time,
                                   (double)row->gamma, (double)row->eta, (double)row->change, RelaxStatuses[row->status], retries, jump, values));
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

static PetscErrorCode Draw(TS ts, Monitor monitor, const Row *row)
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
static PetscErrorCode Report(TS ts, const Host *host, PetscInt step, PetscReal time, Vec U)
{
  const Monitor      monitor = host->monitor;
  const RelaxRecord *last    = &host->relax->run.last;
  const PetscBool    follows = (PetscBool)(monitor->rows && step == monitor->step + 1);
  Row                row     = {.step = step, .time = time, .gamma = 1, .status = RELAX_INITIAL};

  PetscFunctionBegin;
  if (step < 0 || (monitor->rows && step == monitor->step && time == monitor->time)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxComputeEntropy(ts, U, &row.eta));
  if (host->relax->goal->columns) PetscCall(host->relax->goal->columns(host->relax, U, &row.n, row.names, row.values));
  if (step > 0 && last->status != RELAX_INITIAL && last->end == time) {
    row.status  = last->status;
    row.gamma   = last->gamma;
    row.change  = last->change;
    row.dt      = last->end - last->t;
    row.retries = last->retries;
    if (last->status == RELAX_PLAIN) row.change = follows ? row.eta - monitor->eta : 0;
    else row.jump = follows ? (row.eta - monitor->eta) - last->change : row.eta - last->balance.eta;
    if (PetscAbsReal(row.jump) <= last->balance.tolerance) row.jump = 0;
  }
  if (monitor->viewer) PetscCall(Print(monitor, &row));
  if (monitor->draw) PetscCall(Draw(ts, monitor, &row));
  monitor->rows++;
  monitor->step = step;
  monitor->time = time;
  monitor->eta  = row.eta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsActive(Monitor monitor)
{
  return (PetscBool)(monitor && (monitor->viewer || monitor->draw));
}

static PetscErrorCode TSMonitor_Relax(TS ts, PetscInt step, PetscReal time, Vec U, void *ctx)
{
  const Host *host = (const Host *)ctx;

  PetscFunctionBegin;
  if (!host->type || !IsActive(host->monitor)) PetscFunctionReturn(PETSC_SUCCESS);
  host->monitor->called = PETSC_TRUE;
  PetscCall(Report(ts, host, step, time, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Installed(TS ts)
{
  for (PetscInt i = 0; i < ts->numbermonitors; i++)
    if (ts->monitor[i] == TSMonitor_Relax) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode MonitorDestroy(Monitor *monitor)
{
  PetscFunctionBegin;
  if (!*monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerDestroy(&(*monitor)->viewer));
  for (int i = 0; i < 2; i++) PetscCall(PetscDrawLGDestroy(&(*monitor)->graph[i]));
  PetscCall(PetscFree(*monitor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the host's monitor. TSMonitorCancel() ends ours as it does any other. */
static PetscErrorCode GetHost(TS ts, Host **host)
{
  PetscFunctionBegin;
  PetscCall(HostGet(ts, host));
  if (IsActive((*host)->monitor) && !Installed(ts)) PetscCall(MonitorDestroy(&(*host)->monitor));
  if (!(*host)->monitor) PetscCall(PetscNew(&(*host)->monitor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Serves an application that calls TSStep() by hand, and TSMonitor() never. */
PetscErrorCode MonitorAroundStep(Host *host, PetscBool after)
{
  const TS      ts      = host->relax->run.ts;
  const Monitor monitor = host->monitor;

  PetscFunctionBegin;
  if (!IsActive(monitor) || !Installed(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!after && ts->steprollback && monitor->rows) PetscFunctionReturn(PETSC_SUCCESS); /* that state has its row */
  if (!monitor->called) PetscCall(Report(ts, host, ts->steps + (after ? 1 : 0), ts->ptime, ts->vec_sol));
  if (after) monitor->called = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetMonitor - Writes a line for each step: its gamma, the entropy, and what became of it

  Collective

  Input Parameters:
+ ts     - the time stepper
. viewer - an ASCII viewer, or `NULL` for no output
- format - `PETSC_VIEWER_ASCII_CSV` for a table with 17 digits, or `PETSC_VIEWER_DEFAULT`

  Options Database Key:
. -ts_relax_monitor [FILE] - write a line for each step, to the screen, a file or a viewer; FILE.csv gets a table

  Level: beginner

.seealso: `TSRelaxGetMonitor()`, `TSRelaxSetMonitorDraw()`, `TSMonitorCancel()`
@*/
PetscErrorCode TSRelaxSetMonitor(TS ts, PetscViewer viewer, PetscViewerFormat format)
{
  Host     *host;
  PetscBool ascii = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(GetHost(ts, &host));
  if (viewer) PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCheck(ascii, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONG,
             "The relaxation monitor writes text. Use -ts_relax_monitor ascii:FILE[:ascii_csv], or -ts_relax_monitor_draw");
  if (viewer) PetscCall(TSMonitorSet(ts, TSMonitor_Relax, host, NULL));
  if (viewer != host->monitor->viewer || format != host->monitor->format) host->monitor->rows = 0;
  PetscCall(PetscObjectReference((PetscObject)viewer));
  PetscCall(PetscViewerDestroy(&host->monitor->viewer));
  host->monitor->viewer = viewer;
  host->monitor->format = format;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMonitor - Gets what `TSRelaxSetMonitor()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameters:
+ viewer - the viewer, or `NULL` if there is none
- format - its format

  Level: intermediate

  Note:
  Pass `NULL` for an output that is not wanted.

.seealso: `TSRelaxSetMonitor()`, `TSRelaxGetMonitorDraw()`
@*/
PetscErrorCode TSRelaxGetMonitor(TS ts, PetscViewer *viewer, PetscViewerFormat *format)
{
  Host *host;

  PetscFunctionBegin;
  PetscCall(GetHost(ts, &host));
  if (viewer) *viewer = host->monitor->viewer;
  if (format) *format = host->monitor->format;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxSetMonitorDraw - Draws gamma and the entropy against time, in a window each

  Collective

  Input Parameters:
+ ts   - the time stepper
- draw - whether to draw

  Options Database Key:
. -ts_relax_monitor_draw <false,true> - draw gamma and the entropy against time

  Level: intermediate

.seealso: `TSRelaxGetMonitorDraw()`, `TSRelaxSetMonitor()`
@*/
PetscErrorCode TSRelaxSetMonitorDraw(TS ts, PetscBool draw)
{
  Host *host;

  PetscFunctionBegin;
  PetscCall(GetHost(ts, &host));
  PetscValidLogicalCollectiveBool(ts, draw, 2);
  if (draw) PetscCall(TSMonitorSet(ts, TSMonitor_Relax, host, NULL));
  host->monitor->draw = draw;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  TSRelaxGetMonitorDraw - Gets what `TSRelaxSetMonitorDraw()` set

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. draw - whether gamma and the entropy are drawn

  Level: intermediate

.seealso: `TSRelaxSetMonitorDraw()`, `TSRelaxGetMonitor()`
@*/
PetscErrorCode TSRelaxGetMonitorDraw(TS ts, PetscBool *draw)
{
  Host *host;

  PetscFunctionBegin;
  PetscAssertPointer(draw, 2);
  PetscCall(GetHost(ts, &host));
  *draw = host->monitor->draw;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the value ends in the name of a CSV file, and so gives no format of its own */
static PetscErrorCode NamesTable(const char value[], PetscBool *table)
{
  const char *extension = strrchr(value, '.');

  return PetscStrcasecmp(extension ? extension : "", ".csv", table);
}

/* PETSc would fail on the first rank alone. */
static PetscErrorCode OpenFile(MPI_Comm comm, const char name[], PetscViewer *viewer)
{
  PetscMPIInt rank;
  FILE       *file;
  PetscBool   writable;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  file = rank ? NULL : fopen(name, "a");
  PetscCall(ReductionAll(comm, (PetscBool)(rank || (file && !fclose(file))), &writable));
  PetscCheck(writable, comm, PETSC_ERR_FILE_OPEN, "Cannot write the file %s of -ts_relax_monitor. Check that its directory exists", name);
  PetscCall(PetscViewerASCIIOpen(comm, name, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would take a bare file name for the type of a viewer. */
static PetscErrorCode ViewerFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  static const char option[] = "-ts_relax_monitor", text[] = "Write a line for each step; FILE.csv for a table", manual[] = "TSRelaxSetMonitor";
  char              value[PETSC_MAX_PATH_LEN] = "";
  PetscViewer       viewer, own = NULL;
  PetscViewerFormat format = PETSC_VIEWER_DEFAULT;
  PetscBool         given, bare, table;
  PetscErrorCode    ierr;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(((PetscObject)ts)->options, ((PetscObject)ts)->prefix, option, value, sizeof(value), NULL));
  bare = (PetscBool)(!strchr(value, ':') && strpbrk(value, "./"));
  if (bare) {
    PetscCall(PetscOptionsString(option, text, manual, "", value, sizeof(value), &given));
    PetscCall(OpenFile(PetscObjectComm((PetscObject)ts), value, &own));
    viewer = own;
  } else PetscCall(PetscOptionsViewer(option, text, manual, &viewer, &format, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NamesTable(value, &table));
  ierr = TSRelaxSetMonitor(ts, viewer, table ? PETSC_VIEWER_ASCII_CSV : format);
  if (!bare) PetscCall(TSRelaxOptionsViewerRelease(&viewer));
  PetscCall(PetscViewerDestroy(&own));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  PetscBool given, draw;

  PetscFunctionBegin;
  PetscCall(ViewerFromOptions(ts, PetscOptionsObject));
  PetscCall(TSRelaxGetMonitorDraw(ts, &draw));
  PetscCall(PetscOptionsBool("-ts_relax_monitor_draw", "Draw gamma and the entropy against time", "TSRelaxSetMonitorDraw", draw, &draw, &given));
  if (given) PetscCall(TSRelaxSetMonitorDraw(ts, draw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  const char *text = "no text";
  Host       *host;

  PetscFunctionBegin;
  PetscCall(GetHost(ts, &host));
  if (host->monitor->viewer) text = host->monitor->format == PETSC_VIEWER_ASCII_CSV ? "CSV" : "text";
  PetscCall(PetscViewerASCIIPrintf(viewer, "  monitor: %s%s\n", text, host->monitor->draw ? ", graphs" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsMonitor = {.setfromoptions = SetFromOptions, .view = View};
