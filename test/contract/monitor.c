/* The monitor's text and CSV, the counters in -ts_view, and the log events say what the run did. ranks: 1 2 */
#include "rotors.h"

#define MAX_ROWS 128

typedef struct {
  int    step, retries;
  double time, gamma, entropy, change, dt, jump;
  char   status[16];
} Row;

static char File[PETSC_MAX_PATH_LEN], Text[1 << 15];
static Row  Rows[MAX_ROWS];

/* Ends the run, which closes the file, and reads that on every rank. */
static PetscErrorCode ReadBack(Rotors *rotors)
{
  PetscFunctionBeginUser;
  PetscCall(RotorsDestroy(rotors));
  PetscCall(ReadText(File, Text, sizeof(Text)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The number of rows, or -1 for a wrong header or a line that is no row. */
static int Parse(PetscBool csv)
{
  const char  header[] = "step,time,gamma,entropy,change,status,dt,retries,jump\n";
  const char *line     = csv ? Text + strlen(header) : Text;
  int         n;

  if (csv && strncmp(Text, header, strlen(header)) != 0) return -1;
  for (n = 0; *line && n < MAX_ROWS; n++, line = strchr(line, '\n') + 1) {
    Row *r = &Rows[n];

    if (!strchr(line, '\n')) return -1;
    if (csv && sscanf(line, "%d,%lf,%lf,%lf,%lf,%15[a-z],%lf,%d,%lf", &r->step, &r->time, &r->gamma, &r->entropy, &r->change, r->status, &r->dt, &r->retries,
                      &r->jump) != 9)
      return -1;
    if (!csv &&
        sscanf(line, "%d TS relax time %lf gamma %lf entropy %lf change %lf %15s", &r->step, &r->time, &r->gamma, &r->entropy, &r->change, r->status) != 6)
      return -1;
  }
  return n;
}

/* Whether there is a row for each step of the run, at its time, and the entropy of each is that of the last plus its change and its jump. */
static int Balances(const Rotors *rotors, int n)
{
  int good = n == rotors->steps + 1 && !strcmp(Rows[0].status, "initial") && Rows[0].gamma == 1 && Rows[0].change == 0;

  for (int i = 0; good && i < n; i++) {
    good = Rows[i].step == i && Rows[i].time == (double)rotors->time[i];
    if (!i) continue;
    good = good && Rows[i].dt == Rows[i].time - Rows[i - 1].time;
    good = good && fabs(Rows[i].entropy - Rows[i - 1].entropy - Rows[i].change - Rows[i].jump) <= (double)ROUNDING(1e-14) * Rows[0].entropy;
  }
  return good;
}

static int CountStatus(int n, const char status[])
{
  int count = 0;

  for (int i = 0; i < n; i++) count += !strcmp(Rows[i].status, status);
  return count;
}

static PetscErrorCode Table(const Method *method, const char mode[], const char status[])
{
  Rotors    rotors = {.damping = 0.25};
  PetscReal gamma, eta, jumps = 0;
  int       n;

  PetscFunctionBeginUser;
  PetscCall(
    RotorsCreate(&rotors, method, RELAXED, "-ts_max_time 0.93 -ts_relax_mode %s -ts_relax_monitor ascii:%s:ascii_csv %s", mode, File, MethodEstimate(method)));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(TSRelaxGetGamma(rotors.ts, &gamma));
  PetscCall(RotorsEntropy(&rotors, rotors.U, &eta));
  PetscCall(ReadBack(&rotors));
  n = Parse(PETSC_TRUE);
  for (int i = 0; i < n; i++) jumps += fabs(Rows[i].jump);
  PetscCall(Check(THAT(Balances(&rotors, n)) && THAT(jumps == 0) && THAT(CountStatus(n, status) == n - 1) && THAT(Rows[n - 1].gamma == (double)gamma) &&
                    THAT(PetscAbsReal(Rows[n - 1].entropy / eta - 1) <= DRIFT),
                  "%s, mode %s: the CSV has %d rows that balance", method->name, mode, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lines(void)
{
  Rotors    rotors = {0};
  PetscReal worst  = 0;
  int       n;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 2a"), RELAXED, "-ts_max_steps 15 -ts_relax_monitor ascii:%s", File));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(ReadBack(&rotors));
  n = Parse(PETSC_FALSE);
  for (int i = 1; i < n; i++) KeepMax(&worst, fabs(Rows[i].gamma - 10 * (rotors.time[i] - rotors.time[i - 1])) + fabs(Rows[i].entropy - rotors.eta));
  PetscCall(Check(THAT(n == rotors.steps + 1) && THAT(worst <= 1e-11) && THAT(CountStatus(n, "relaxed") == n - 1),
                  "the text has a line for each step, with its gamma"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Halve(TS ts)
{
  return StepsOf(ts) == 4 ? VecScale(SolutionOf(ts), 0.5) : PETSC_SUCCESS;
}

static PetscErrorCode Clock(PETSC_UNUSED TS ts, PetscReal t, PETSC_UNUSED Vec U, TSRelaxIndicator value[], PETSC_UNUSED void *ctx)
{
  value[0] = PetscSinReal(4 * t + 1);
  return PETSC_SUCCESS;
}

typedef enum {
  BY_HAND,
  BY_HAND_MONITORED,
  BY_HAND_ROLLED_BACK,
  TWO_SOLVES,
  EVENTS,
  JUMP,
  JUMP_BEFORE,
  JUMP_BY_HAND,
  WAYS
} Way;

static PetscErrorCode Drive(Way way)
{
  const char *const names[]   = {"TSStep() by hand",
                                 "TSStep() and TSMonitor() by hand",
                                 "a step that is rolled back",
                                 "two solves",
                                 "events",
                                 "a post-step change",
                                 "a pre-step change",
                                 "a change between steps"};
  Rotors            rotors    = {.damping = 0.25, .quartic = PETSC_TRUE};
  PetscInt          direction = 0;
  PetscBool         terminate = PETSC_FALSE;
  int               n, jumps = 0;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 3bs"), RELAXED, "-ts_relax_monitor ascii:%s:ascii_csv", File));
  if (way == EVENTS) PetscCall(TSSetEventHandler(rotors.ts, 1, &direction, &terminate, Clock, NULL, NULL));
  if (way == JUMP) PetscCall(TSSetPostStep(rotors.ts, Halve));
  if (way == JUMP_BEFORE) PetscCall(TSSetPreStep(rotors.ts, Halve));
  if (way <= BY_HAND_ROLLED_BACK || way == JUMP_BY_HAND)
    for (int i = 0; i <= 8; i++) {
      if (i) PetscCall(TSStep(rotors.ts));
      if (i == 4 && way == BY_HAND_ROLLED_BACK) {
        PetscCall(TSRollBack(rotors.ts));
        PetscCall(TSSetTimeStep(rotors.ts, 0.0625));
        PetscCall(TSStep(rotors.ts));
      }
      if (way == JUMP_BY_HAND) PetscCall(Halve(rotors.ts));
      PetscCall(way == BY_HAND_MONITORED ? TSMonitor(rotors.ts, StepsOf(rotors.ts), TimeOf(rotors.ts), rotors.U) : RotorsRecord(&rotors));
    }
  else PetscCall(TSSolve(rotors.ts, NULL));
  if (way == TWO_SOLVES) {
    PetscCall(TSSetMaxTime(rotors.ts, 3));
    PetscCall(TSSolve(rotors.ts, NULL));
  }
  PetscCall(ReadBack(&rotors));
  n = Parse(PETSC_TRUE);
  if (way == BY_HAND_ROLLED_BACK && n > 5 && Rows[5].step == 4) memmove(Rows + 4, Rows + 5, sizeof(Row) * (size_t)(--n - 4)); /* the later row counts */
  for (int i = 0; i < n; i++) jumps += Rows[i].jump != 0;
  PetscCall(Check(Balances(&rotors, n) && jumps == (way >= JUMP), "%s: %d rows, %d with a jump", names[way], n, jumps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Cancel(PetscBool hand)
{
  Rotors      rotors = {0};
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 4"), RELAXED, "-ts_max_steps 3 -ts_relax_monitor ascii:%s:ascii_csv", File));
  for (int i = 0; i < 2; i++) {
    for (int step = 0; step < 3 && hand; step++) PetscCall(TSStep(rotors.ts));
    if (!hand) PetscCall(TSSolve(rotors.ts, NULL));
    PetscCall(TSMonitorCancel(rotors.ts));
    PetscCall(TSRelaxGetMonitor(rotors.ts, &viewer, NULL));
    PetscCall(Check(!viewer, "TSMonitorCancel() takes the monitor away"));
    PetscCall(TSSetMaxSteps(rotors.ts, 6));
  }
  PetscCall(ReadBack(&rotors));
  PetscCall(Check(Parse(PETSC_TRUE) == 4, "and ends the rows%s", hand ? " of steps by hand" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Viewed(const char label[])
{
  const char *at = strstr(Text, label);

  return at ? (int)strtol(at + strlen(label), NULL, 10) : -1;
}

/* Bounds that no gamma meets make steps be kept or retried. The counters must tell the story of the monitor's rows. */
static PetscErrorCode Counters(const char options[], PetscBool kept)
{
  int rows[4] = {0};

  PetscFunctionBeginUser;
  for (int view = 0; view < 2; view++) {
    Rotors rotors = {.damping = 0.25};

    PetscCall(RotorsCreate(&rotors, FindMethod("rrk 2a"), RELAXED, "-ts_time_span 0,0.5,0.52,3 -ts_relax_gamma_bounds 0.999,1.001 %s %s ascii:%s%s", options,
                           view ? "-ts_view" : "-ts_relax_monitor", File, view ? "" : ":ascii_csv"));
    PetscCall(TSSolve(rotors.ts, NULL));
    PetscCall(ReadBack(&rotors));
    if (!view) {
      const int n = Parse(PETSC_TRUE);

      rows[0] = CountStatus(n, "relaxed");
      rows[1] = CountStatus(n, "kept");
      for (int i = 0; i < n; i++) rows[2] += Rows[i].retries;
      rows[3] = Balances(&rotors, n);
    }
  }
  PetscCall(Check(THAT(rows[3]) && THAT(rows[0] > 0) && THAT(rows[kept ? 1 : 2] > 0) && THAT(Viewed("steps relaxed: ") == rows[0]) &&
                    THAT(Viewed("steps kept unrelaxed: ") == rows[1]) && THAT(Viewed("retries with a smaller step: ") == rows[2]) &&
                    THAT(Viewed("rejected steps=") == rows[2]) && THAT(Viewed("steps landed on a given time: ") == 3) &&
                    THAT(Viewed("evaluations of the residual: ") >= rows[0] + rows[1] + rows[2]),
                  "-ts_view counts %d steps relaxed, %d kept and %d retries", rows[0], rows[1], rows[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LogEvents(void)
{
  const char *const names[] = {"TSRelaxEstimate", "TSRelaxGamma", "TSRelaxUpdate"};
  Rotors            rotors  = {.quartic = PETSC_TRUE};

  PetscFunctionBeginUser;
  if (!PetscDefined(USE_LOG)) PetscFunctionReturn(Skip("log events", "this PETSc has no logging"));
  PetscCall(PetscLogDefaultBegin());
  PetscCall(RotorsCreate(&rotors, FindMethod("rrk 2a"), RELAXED, "-ts_max_steps 7"));
  PetscCall(TSSolve(rotors.ts, NULL));
  for (int i = 0; i < 3; i++) {
    PetscLogEvent      event;
    PetscEventPerfInfo info;

    PetscCall(PetscLogEventGetId(names[i], &event));
    PetscCall(PetscLogEventGetPerfInfo(0, event, &info));
    PetscCall(Check(info.count == 7 && info.depth == 0, "the log event %s is counted %d times in 7 steps", names[i], info.count));
  }
  PetscCall(RotorsDestroy(&rotors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(ScratchFile(File, sizeof(File)));
  FOR_METHODS(method) PetscCall(Table(method, "relaxation", "relaxed"));
  PetscCall(Table(FindMethod("rrk 3bs"), "idt", "relaxed"));
  PetscCall(Table(FindMethod("rrk 3bs"), "projection", "projected"));
  PetscCall(Table(FindMethod("rrk 3bs"), "none", "plain"));
  PetscCall(Table(FindMethod("rlmm adams3"), "none", "plain"));
  PetscCall(Lines());
  for (Way way = BY_HAND; way < WAYS; way++) PetscCall(Drive(way));
  PetscCall(Cancel(PETSC_FALSE));
  PetscCall(Cancel(PETSC_TRUE));
  PetscCall(Counters("-ts_relax_on_failure keep", PETSC_TRUE));
  PetscCall(Counters("-ts_relax_on_failure retry", PETSC_FALSE));
  PetscCall(LogEvents());
  if (PetscGlobalRank == 0) (void)remove(File);
  PetscCall(TestEnd());
  return 0;
}
