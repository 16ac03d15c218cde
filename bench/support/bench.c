/* The clock, the rounds, and the rows that bench/report.py reads. */
#include "bench.h"
#include <time.h>
#if defined(__GLIBC__)
  #include <malloc.h>
#endif

#define MIN_ROUNDS    7
#define MAX_ROUNDS    4096
#define WARM_STEPS    4    /* untimed: set-up, the first touch of memory, and the start of a multistep method */
#define TRIALS        5    /* each with new vectors, as their addresses can move a time by some percent */
#define ROUND_SECONDS 2e-3 /* at least, for the faster contender */
#define REPEATS       2    /* of a whole run, whose shortest time counts */
#define DRIFT         ROUNDING(1e-13)

static char      filter[256], added[256];
static PetscInt  maxsize = PETSC_MAX_INT;
static PetscReal budget  = 1;
static PetscBool cpu, failed;

/* Index 0 is the base, and 1 is ours. */
typedef struct {
  PetscInt  N;
  double    ratio[3];       /* the quartiles of our time over the base's, or of the inverse for a speed-up */
  double    nanoseconds[2]; /* per step and unknown; the median */
  double    bytes[2];       /* per unknown: how much the processes grew while the contender was made and took its first steps */
  double    drift[2];       /* the worst relative change of the entropy */
  double    reductions;     /* per step, beyond the base's */
  double    unscaled;       /* the part of our steps that needed no gamma */
  PetscBool held;
} BenchResult;

typedef struct {
  TS               ts;
  const BenchPeer *peer;
  void            *data;
  PetscReal        time, h; /* where it is, and its last step */
  PetscReal        drift;
  PetscInt         steps, unscaled;
  double           reductions, bytes;
  double           cost[MAX_ROUNDS], perstep[MAX_ROUNDS]; /* seconds per unit of time, and per step */
} Contender;

PetscErrorCode BenchBegin(int *argc, char ***argv)
{
  PetscCall(TestBegin(argc, argv));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-bench_filter", filter, sizeof(filter), NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-bench_ours", added, sizeof(added), NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-bench_max_size", &maxsize, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-bench_seconds", &budget, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-bench_cpu", &cpu, NULL));
  return PETSC_SUCCESS;
}

int BenchEnd(void)
{
  return TestEnd() || failed;
}

PetscBool BenchSelected(const BenchCase *bench)
{
  return (PetscBool)(strstr(bench->name, filter) && bench->size <= maxsize && (PetscGlobalSize == 1 || bench->parallel));
}

/* Rank 0's clock, once all ranks have arrived. */
static PetscErrorCode Clock(double *seconds)
{
  struct timespec now;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCheck(!clock_gettime(cpu ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC, &now), PETSC_COMM_SELF, PETSC_ERR_SYS, "Cannot read the clock");
  *seconds = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
  PetscCallMPI(MPI_Bcast(seconds, 1, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResidentBytes(double *bytes)
{
  PetscFunctionBeginUser;
#if defined(__GLIBC__)
  (void)malloc_trim(0); /* or freed vectors would still count */
#endif
  PetscCall(PetscMemoryGetCurrentUsage(bytes));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bytes, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Compare(const void *a, const void *b)
{
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Returns the median. */
static double Sort(PetscInt n, double x[])
{
  qsort(x, (size_t)n, sizeof(*x), Compare);
  return (x[(n - 1) / 2] + x[n / 2]) / 2;
}

static PetscErrorCode Step(Contender *c)
{
  const PetscReal start = c->time;

  PetscFunctionBeginUser;
  if (c->peer) PetscCall(c->peer->step(c->data, &c->time));
  else {
    PetscCall(TSPreStep(c->ts));
    PetscCall(TSStep(c->ts));
    PetscCall(TSPostStep(c->ts));
    PetscCall(TSGetTime(c->ts, &c->time));
  }
  c->h = c->time - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps to about the time end, and enters the cost as that of the given round. */
static PetscErrorCode Advance(Contender *c, PetscReal end, PetscInt round)
{
  const PetscReal start = c->time;
  PetscInt        steps = 0;
  double          before, after;

  PetscFunctionBeginUser;
  PetscCall(Clock(&before));
  c->reductions -= CountReductions();
  do {
    PetscCall(Step(c));
    steps++;
  } while (c->time + c->h / 2 < end);
  c->reductions += CountReductions();
  PetscCall(Clock(&after));
  c->steps += steps;
  c->cost[round]    = (after - before) / (double)(c->time - start);
  c->perstep[round] = (after - before) / (double)steps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base's TS measures both entropies, so that options which change how ours sums do not change the measure. */
static PetscErrorCode ComputeEntropy(const Contender c[2], int i, PetscReal *eta)
{
  return TSRelaxComputeEntropy(c[0].ts, c[i].ts->vec_sol, eta);
}

/* Makes both contenders, and adds rounds until the given time has been spent or the problem ends. */
static PetscErrorCode Trial(const BenchCase *bench, Contender c[2], double seconds, PetscInt *rounds, PetscInt *N)
{
  const PetscInt earlier = *rounds;
  PetscReal      first[2], interval, end;
  double         began, now, warm[2], before, after;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions("%s %s %s", i ? added : "", bench->options ? bench->options : "", i ? bench->ours : bench->base));
    PetscCall(ResidentBytes(&before));
    PetscCall(bench->create(bench->size, bench->ctx, &c[i].ts));
    PetscCall(ComputeEntropy(c, i, &first[i]));
    PetscCall(TSGetTime(c[i].ts, &c[i].time));
    if (c[i].peer) PetscCall(c[i].peer->create(c[i].ts, &c[i].data));
    for (int k = 1; k < WARM_STEPS; k++) PetscCall(Step(&c[i]));
    PetscCall(Clock(&began));
    PetscCall(Step(&c[i]));
    PetscCall(Clock(&now));
    warm[i] = (now - began) / (double)c[i].h;
    PetscCall(ResidentBytes(&after));
    if (!*rounds) c[i].bytes = after - before;
  }
  PetscCall(VecGetSize(c[1].ts->vec_sol, N));
  interval = PetscMin((PetscReal)(ROUND_SECONDS / PetscMin(warm[0], warm[1])), c[1].ts->max_time / 8);
  end      = PetscMax(c[0].time, c[1].time);
  PetscCall(Clock(&began));
  do {
    end += PetscMax(interval, PetscMax(c[0].h, c[1].h));
    for (int i = 0; i < 2; i++) PetscCall(Advance(&c[(i + *rounds) % 2], end, *rounds));
    ++*rounds;
    PetscCall(Clock(&now));
  } while ((now - began < seconds || *rounds < earlier + MIN_ROUNDS) && *rounds < MAX_ROUNDS && end + 2 * PetscMax(interval, c[1].h) < c[1].ts->max_time);
  for (int i = 1; i >= 0; i--) {
    PetscReal eta, drift;
    PetscInt  unscaled;

    PetscCall(TSRelaxGetCounter(c[i].ts, TS_RELAX_COUNTER_ROUNDING, &unscaled));
    c[i].unscaled += unscaled;
    PetscCall(ComputeEntropy(c, i, &eta));
    drift = (eta - first[i]) / PetscAbsReal(first[i]);
    if (PetscIsNanReal(drift) || c[i].drift == 0 || (bench->dissipative ? drift > c[i].drift : PetscAbsReal(drift) > PetscAbsReal(c[i].drift)))
      c[i].drift = drift;
    if (c[i].peer) PetscCall(c[i].peer->destroy(c[i].data));
    PetscCall(bench->destroy ? bench->destroy(&c[i].ts) : TSDestroy(&c[i].ts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(const BenchCase *bench, BenchResult *result)
{
  Contender *c;
  PetscInt   rounds = 0;
  double     began, now, ratio[MAX_ROUNDS] = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(2, &c));
  c[0].peer = bench->peer;
  PetscCall(Clock(&began));
  do {
    PetscCall(Trial(bench, c, (double)budget / TRIALS, &rounds, &result->N));
    PetscCall(Clock(&now));
  } while ((now - began < budget || rounds < MIN_ROUNDS) && rounds < MAX_ROUNDS);
  for (PetscInt r = 0; r < rounds; r++) ratio[r] = bench->faster > 0 ? c[0].cost[r] / c[1].cost[r] : c[1].cost[r] / c[0].cost[r];
  result->ratio[1] = Sort(rounds, ratio);
  result->ratio[0] = ratio[rounds / 4];
  result->ratio[2] = ratio[rounds - 1 - rounds / 4];
  for (int i = 0; i < 2; i++) {
    result->nanoseconds[i] = 1e9 * Sort(rounds, c[i].perstep) / (double)result->N;
    result->bytes[i]       = c[i].bytes / (double)result->N;
    result->drift[i]       = (double)c[i].drift;
  }
  result->reductions = c[1].reductions / (double)c[1].steps - c[0].reductions / (double)c[0].steps;
  result->unscaled   = PetscMin(1, (double)c[1].unscaled / (double)c[1].steps);
  result->held       = (PetscBool)(bench->unrelaxed || (bench->dissipative ? c[1].drift : PetscAbsReal(c[1].drift)) <= DRIFT);
  PetscCall(PetscFree(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The columns are those of Row in bench/report.py. */
PetscErrorCode BenchCompare(const BenchCase *bench)
{
  BenchResult r;

  PetscFunctionBeginUser;
  if (!BenchSelected(bench)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Measure(bench, &r));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "ratio\t%s\t%" PetscInt_FMT "\t%d\t%d\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\t%g\n", bench->name, r.N,
                        PetscGlobalSize, (int)bench->headline, (double)bench->atmost, (double)bench->faster, r.ratio[0], r.ratio[1], r.ratio[2],
                        r.nanoseconds[0], r.nanoseconds[1], r.bytes[0], r.bytes[1], r.drift[0], r.drift[1], r.reductions, r.unscaled));
  if (r.held) PetscFunctionReturn(PETSC_SUCCESS);
  failed = PETSC_TRUE;
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "%s: the entropy changed by %g\n", bench->name, r.drift[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One run to the final time, or just past it */
static PetscErrorCode TimeRun(const BenchCase *bench, PetscReal h, BenchErrorFn *function, double *seconds, PetscReal *error)
{
  Contender *c;
  double     began, now;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&c));
  c->peer = bench->peer;
  PetscCall(SetOptions("%s", bench->options));
  PetscCall(bench->create(bench->size, bench->ctx, &c->ts));
  PetscCall(TSSetTimeStep(c->ts, h));
  PetscCall(Clock(&began));
  if (c->peer) PetscCall(c->peer->create(c->ts, &c->data));
  while (c->time < c->ts->max_time) PetscCall(Step(c));
  PetscCall(Clock(&now));
  *seconds = now - began;
  PetscCall(function(c->ts->vec_sol, c->time, error));
  if (c->peer) PetscCall(c->peer->destroy(c->data));
  PetscCall(TSDestroy(&c->ts));
  PetscCall(PetscFree(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The columns are those of Point in bench/report.py. */
PetscErrorCode BenchWorkPrecision(PetscInt n, const BenchCase methods[], PetscReal h, BenchErrorFn *function)
{
  PetscFunctionBeginUser;
  for (int repeat = 0; repeat < REPEATS; repeat++)
    for (const BenchCase *bench = methods; bench < methods + n; bench++) {
      double    seconds = 0;
      PetscReal error;

      if (!BenchSelected(bench)) continue;
      PetscCall(TimeRun(bench, h, function, &seconds, &error));
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "precision\t%s\t%g\t%g\t%g\n", bench->name, (double)h, seconds, (double)error));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
