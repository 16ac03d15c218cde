/* Several invariants: states, orders and long runs against an independent implementation's. ranks: 1 2 3 */
#include "check.h"
#include "invariants/systems.h"
#include "schroedinger/nls.h"

#define REFERENCE_TOLERANCE 1e-8
#define NLS_POINTS          48
#define NLS_AMPLITUDE       1.3
#define FINE_STEPS          4 /* of the eighth-order solution, in each of ours */

/* The problem "nls" is IMEX unless the options choose a tableau of TSRK. */
static PetscErrorCode Create(MPI_Comm comm, const char problem[], PetscInt m, PetscReal h, PetscInt steps, const char options[], TS *ts)
{
  const PetscBool imex = (PetscBool)!strstr(options, "-ts_rk_type");

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", options));
  if (strcmp(problem, "nls") != 0) PetscCall(SystemCreateTS(comm, problem, m, ts));
  else PetscCall(NLSCreateTS(comm, NLS_POINTS, NLS_AMPLITUDE, imex, ts));
  PetscCall(TSSetType(*ts, imex ? TSRARKIMEX : TSRRK));
  PetscCall(TSSetTimeStep(*ts, h));
  PetscCall(TSSetMaxSteps(*ts, steps));
  PetscCall(TSSetMaxTime(*ts, 1000));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest difference of the solution's entries, from the first on, from n numbers */
static PetscErrorCode Compare(TS ts, PetscInt first, PetscInt n, const PetscScalar expected[], PetscReal *gap)
{
  const PetscScalar *u;
  PetscInt           low, high;

  PetscFunctionBeginUser;
  *gap = 0;
  PetscCall(VecGetOwnershipRange(SolutionOf(ts), &low, &high));
  PetscCall(VecGetArrayRead(SolutionOf(ts), &u));
  for (PetscInt i = PetscMax(low, first); i < PetscMin(high, first + n); i++) KeepMax(gap, PetscAbsScalar(u[i - low] - expected[i - first]));
  PetscCall(VecRestoreArrayRead(SolutionOf(ts), &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same from the whole solution of a TS on this rank alone */
static PetscErrorCode CompareWithSerial(TS ts, TS serial, PetscReal *gap)
{
  const PetscScalar *u;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(SolutionOf(serial), &n));
  PetscCall(VecGetArrayRead(SolutionOf(serial), &u));
  PetscCall(Compare(ts, 0, n, u, gap));
  PetscCall(VecRestoreArrayRead(SolutionOf(serial), &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReferenceStates(const char options[])
{
  const struct {
    const char *problem, *method;
    PetscInt    m;
    PetscReal   h;
    PetscInt    first, n;
    PetscScalar state[SYSTEM_MAX_SIZE];
  } cases[] = {
    {"rigid_body", "-ts_rk_type 4", 2, 0.1, 0, 3, {1.2231265675, -0.0961559158, 0.7033601067}},
    {"damped_body", "-ts_rk_type 4", 2, 0.1, 0, 3, {1.3362820511, 0.2935073417, 0.3580554708}},
    {"kepler", "-ts_rk_type 4", 2, 0.1, 0, 4, {-1.2057682071, 0.6134830527, -0.5236618928, -0.4518013529}},
    {"kepler", "-ts_rk_type 4", 3, 0.1, 0, 4, {-1.2057682071, 0.6134830527, -0.5236618928, -0.4518013529}},
    {"lotka_volterra", "-ts_rk_type 4", 2, 0.1, 0, 3, {0.7632319235, 0.5218695667, 2.3850918410}},
    {"nls", "-ksp_rtol 1e-15", 2, 0.04, NLS_POINTS, 2, {-1.4593869735, 1.5563596099}},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    char      all[256];
    PetscReal gap;
    TS        ts[2];

    PetscCall(PetscSNPrintf(all, sizeof(all), "%s %s", cases[i].method, options));
    for (int serial = 0; serial < 2; serial++) {
      PetscCall(Create(serial ? PETSC_COMM_SELF : PETSC_COMM_WORLD, cases[i].problem, cases[i].m, cases[i].h, 20, serial ? cases[i].method : all, &ts[serial]));
      PetscCall(TSSolve(ts[serial], NULL));
    }
    PetscCall(Compare(ts[0], cases[i].first, cases[i].n, cases[i].state, &gap));
    PetscCall(CheckBelow(gap, REFERENCE_TOLERANCE, "%s, %d quantities%s: the reference state", cases[i].problem, (int)cases[i].m, options));
    PetscCall(Check(THAT(CounterOf(ts[0], TS_RELAX_COUNTER_KEPT) == 0) && THAT(PetscAbsReal(TimeOf(ts[0]) - 20 * cases[i].h) < ROUNDING(1e-14)),
                    "  no step is missed, and each ends at t + h"));
    PetscCall(CompareWithSerial(ts[0], ts[1], &gap));
    PetscCall(CheckBelow(gap, ROUNDING(1e-12), "  it is that of one rank with the kernels"));
    for (int serial = 0; serial < 2; serial++) PetscCall(TSDestroy(&ts[serial]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From 30 steps of h and 60 of half that */
static PetscErrorCode Order(const char problem[], PetscInt m, PetscReal h, const char options[], PetscReal expected)
{
  PetscReal error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    TS ts;

    PetscCall(Create(PETSC_COMM_SELF, problem, m, h / (1 + fine), 30 * (1 + fine), options, &ts));
    PetscCall(TSSolve(ts, NULL));
    PetscCall(strcmp(problem, "nls") != 0 ? SystemError(ts, &error[fine]) : NLSError(ts, NLS_AMPLITUDE, &error[fine]));
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(CheckAtLeast(PetscLog2Real(error[0] / error[1]), expected - 0.25, "%s, %d quantities, %s: the order", problem, (int)m, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Orders(void)
{
  const char *const methods[] = {"-ts_rk_type 2a", "-ts_rk_type 3bs", "-ts_rk_type 4", "-ts_rk_type 5dp"};

  PetscFunctionBeginUser;
  for (int i = 0; i < 4; i++) {
    PetscCall(Order("rigid_body", 2, 0.1, methods[i], 2 + i));
    PetscCall(Order("damped_body", 2, 0.1, methods[i], 2 + i));
    PetscCall(Order("kepler", 2, 0.025, methods[i], 2 + i));
    PetscCall(Order("kepler", 3, 0.025, methods[i], 2 + i));
    PetscCall(Order("lotka_volterra", 2, 0.05, methods[i], 2 + i));
    PetscCall(Order("nls", 2, 0.02, methods[i], 2 + i));
  }
  PetscCall(Order("nls", 2, 0.02, "-ts_arkimex_type 3", 3));
  PetscCall(Order("kepler", 3, 0.025, "-ts_rk_type 4 -ts_relax_mode projection", 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal error[2]; /* the largest up to a quarter of the run, and up to its end. Within an orbit the error swings several-fold. */
  PetscReal drift;    /* the largest change of a conserved quantity */
  PetscReal rise;     /* the largest gain of the last quantity in a step */
  PetscInt  missed;
} History;

static PetscErrorCode Follow(const char problem[], PetscReal h, PetscInt steps, const char options[], History *history)
{
  PetscReal first[SYSTEM_MAX_QUANTITIES], now[SYSTEM_MAX_QUANTITIES], last, gap;
  PetscBool dissipated;
  PetscInt  m;
  TS        ts, fine;

  PetscFunctionBeginUser;
  *history = (History){.drift = 0};
  PetscCall(Create(PETSC_COMM_SELF, problem, 1, h / FINE_STEPS, FINE_STEPS * steps, "-ts_type rk -ts_rk_type 8vr", &fine));
  PetscCall(Create(PETSC_COMM_SELF, problem, PETSC_DECIDE, h, steps, options, &ts));
  PetscCall(SystemQuantities(ts, &m, first));
  PetscCall(TSRelaxGetInvariantDissipated(ts, m - 2, &dissipated));
  last = first[m - 1];
  for (PetscInt n = 1; n <= steps; n++) {
    PetscCall(TSStep(ts));
    for (int i = 0; i < FINE_STEPS; i++) PetscCall(TSStep(fine));
    PetscCall(CompareWithSerial(ts, fine, &gap));
    for (int i = 4 * n <= steps ? 0 : 1; i < 2; i++) KeepMax(&history->error[i], gap);
    PetscCall(SystemQuantities(ts, &m, now));
    for (PetscInt k = 0; k < m - (dissipated ? 1 : 0); k++) KeepMax(&history->drift, PetscAbsReal(now[k] - first[k]));
    KeepMax(&history->rise, now[m - 1] - last);
    last = now[m - 1];
  }
  history->missed = CounterOf(ts, TS_RELAX_COUNTER_KEPT);
  PetscCall(TSDestroy(&ts));
  PetscCall(TSDestroy(&fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LongRun(const char problem[], const char tableau[], PetscReal h, PetscInt steps, PetscReal gain)
{
  char    options[2][64];
  History history[2];

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    PetscCall(PetscSNPrintf(options[plain], sizeof(options[plain]), "-ts_type %s -ts_rk_type %s", plain ? TSRK : TSRRK, tableau));
    PetscCall(Follow(problem, h, steps, options[plain], &history[plain]));
  }
  PetscCall(CheckBelow(history[0].drift, ROUNDING(1e-13), "%s, %d steps of %s: the invariants", problem, (int)steps, tableau));
  PetscCall(Check(history[0].missed == 0, "  no step is missed"));
  PetscCall(CheckNear(PetscLog2Real(history[0].error[1] / history[0].error[0]) / 2, 1, 0.15, "  the error grows linearly"));
  PetscCall(CheckAbove(history[1].error[1] / history[0].error[1], gain, "  the plain error %.1e over ours", (double)history[1].error[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OtherRuns(void)
{
  const char *const damped[] = {"-ts_rk_type 3bs", "-ts_rk_type 4", "-ts_rk_type 5dp"};
  History           history;

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    PetscCall(Follow("damped_body", 0.2, 1000, damped[i], &history));
    PetscCall(CheckBelow(history.drift, ROUNDING(1e-13), "damped_body, %s, down to rest: the momentum", damped[i]));
    PetscCall(CheckBelow(history.rise, ROUNDING(1e-14), "  the energy never rises"));
  }
  PetscCall(Follow("rigid_body", 0.2, 400, "-ts_rk_type 2a", &history));
  PetscCall(Check(history.missed >= 1 && history.missed <= 4, "two stages miss %d steps of 400, the first among them", (int)history.missed));
  PetscCall(Follow("rigid_body", 0.2, 400, "-ts_rk_type 2a -ts_relax_mode projection", &history));
  PetscCall(Check(THAT(history.missed == 0) && THAT(history.drift < ROUNDING(1e-13)), "projection misses none"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At these tolerances most corrections of the adaptor's own steps are above the tolerance. */
static PetscErrorCode Adaptive(const char tableau[], const char tolerance[])
{
  PetscReal error[2];

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    char options[256];
    TS   ts;

    PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_type %s -ts_rk_type %s -ts_adapt_type basic -ts_rtol %s -ts_atol %s -ts_max_time 40",
                            plain ? TSRK : TSRRK, tableau, tolerance, tolerance));
    PetscCall(Create(PETSC_COMM_SELF, "damped_body", PETSC_DECIDE, 0.2, 1000, options, &ts));
    PetscCall(TSSolve(ts, NULL));
    PetscCall(SystemError(ts, &error[plain]));
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(CheckBelow(error[0] / error[1], 2, "damped_body, %s at the tolerance %s: our error over the plain one", tableau, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(ReferenceStates(""));
  PetscCall(ReferenceStates(" -ts_relax_fused false"));
  if (size == 1) {
    PetscCall(Orders());
    PetscCall(LongRun("rigid_body", "3bs", 0.2, 1000, 50));
    PetscCall(LongRun("kepler", "5dp", 0.1, 600, 50));
    PetscCall(LongRun("circular_kepler", "4", 0.1, 300, 50));
    PetscCall(LongRun("lotka_volterra", "4", 0.1, 1000, 10)); /* the independent implementation gains 13.5 */
    PetscCall(OtherRuns());
    PetscCall(Adaptive("5dp", "1e-3"));
    PetscCall(Adaptive("5dp", "1e-4"));
  }
  return TestEnd();
}
