/* An application changes what a step might remember, checks the states that it gets, and has scales of its own.
   requires: real */
#include "rotors.h"

#define N 4

/* Two pairs (x, y) with x' = y and y' = -stiffness x, each about its own centre, at its own speed and with its own damping */
typedef struct {
  PetscReal u[N], stiffness, speed[2], centre[2], damping;
  PetscBool energy; /* the entropy has the stiffness in it */
  PetscReal lowest; /* entry of any accepted state */
  PetscReal eta;    /* at the start */
  TS        ts;
  Vec       U;
} App;

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const App       *app = (const App *)ctx;
  const PetscReal *u;
  PetscReal       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (int i = 0; i < N; i += 2) {
    const PetscReal x = u[i] - app->centre[i / 2], y = u[i + 1], w = app->speed[i / 2];

    f[i]     = w * y - app->damping * x;
    f[i + 1] = -w * app->stiffness * x - app->damping * y;
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Energy(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscReal u[], PetscReal eta[], PetscReal gradient[],
                             void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    gradient[2 * p]     = ((const App *)ctx)->stiffness * u[2 * p];
    gradient[2 * p + 1] = u[2 * p + 1];
    eta[p]              = (gradient[2 * p] * u[2 * p] + u[2 * p + 1] * u[2 * p + 1]) / 2;
  }
  return PETSC_SUCCESS;
}

static PetscReal EnergyOf(const App *app)
{
  return (app->stiffness * (PetscSqr(app->u[0]) + PetscSqr(app->u[2])) + PetscSqr(app->u[1]) + PetscSqr(app->u[3])) / 2;
}

/* The solution wraps the application's array, so no counter sees a write to it. */
static PetscErrorCode Create(App *app, const Method *method, const char options[])
{
  PetscFunctionBeginUser;
  PetscCall(
    SetOptions("-ts_type %s %s -ts_adapt_type none -ts_dt 0.1 -ts_max_time 4 -ts_exact_final_time matchstep -ts_relax_warn false -snes_fd -snes_rtol 1e-14 "
               "-snes_stol 1e-14 -pc_type lu -ts_error_if_step_fails false %s %s",
               method->type, method->options, method->features & METHOD_IMEX ? "-ts_arkimex_fully_implicit" : "", options));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 2, N, app->u, &app->U));
  PetscCall(TSCreate(PETSC_COMM_SELF, &app->ts));
  PetscCall(TSSetApplicationContext(app->ts, app));
  PetscCall(TSSetRHSFunction(app->ts, NULL, RHS, app));
  PetscCall(TSSetSolution(app->ts, app->U));
  if (method->features & METHOD_SPLIT) PetscCall(SplitAt(app->ts, 2, N));
  if (app->energy) PetscCall(TSRelaxSetPointwiseEntropy(app->ts, 2, Energy, app));
  PetscCall(TSSetFromOptions(app->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(App *app)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&app->ts));
  PetscCall(VecDestroy(&app->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between steps the application changes its stiffness, or scales the state. */
static PetscErrorCode TestChange(const Method *method, PetscBool parameter)
{
  App       app = {.u = {1, 0, 0.5, 0}, .stiffness = 1, .speed = {1, 1}, .energy = parameter};
  PetscReal eta = EnergyOf(&app), drift = 0, x = 1, y = 0, gamma[2];

  PetscFunctionBeginUser;
  PetscCall(Create(&app, method, "-ts_dt 0.02"));
  for (int k = 1; k <= 40; k++) {
    const PetscReal start = TimeOf(app.ts), w = PetscSqrtReal(app.stiffness), was = x;

    PetscCall(TSStep(app.ts));
    KeepMax(&drift, PetscAbsReal(EnergyOf(&app) / eta - 1));
    x = was * PetscCosReal(w * (TimeOf(app.ts) - start)) + y / w * PetscSinReal(w * (TimeOf(app.ts) - start));
    y = y * PetscCosReal(w * (TimeOf(app.ts) - start)) - was * w * PetscSinReal(w * (TimeOf(app.ts) - start));
    if (k % 10) continue;
    if (parameter) app.stiffness *= 1.0001;
    else {
      for (int i = 0; i < N; i++) app.u[i] *= 1.0001;
      x *= 1.0001;
      y *= 1.0001;
    }
    eta = EnergyOf(&app);
  }
  PetscCall(TSRelaxGetGammaRange(app.ts, &gamma[0], &gamma[1]));
  PetscCall(Check(THAT(drift <= DRIFT) && THAT(hypot(app.u[0] - x, app.u[1] - y) <= 2e-3),
                  "%s: a change of %s between steps; drift %.1e, error %.1e, gamma %g to %g", method->name,
                  parameter ? "the entropy's parameter" : "the wrapped array", (double)drift, hypot(app.u[0] - x, app.u[1] - y), (double)gamma[0],
                  (double)gamma[1]));
  PetscCall(Destroy(&app));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At the end of the fourth step, the domain lacks the states with the first entropy: just where a correction leads. */
static PetscErrorCode IsInside(App *app, PetscReal t, Vec U, PetscBool *inside)
{
  PetscReal norm;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(U, NORM_2, &norm));
  *inside = (PetscBool)(t < 0.39 || t > 0.45 || PetscAbsReal(norm * norm / 2 / app->eta - 1) > DRIFT || TimeOf(app->ts) > 0.35);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Domain(TS ts, PetscReal t, Vec U, PetscBool *inside)
{
  App *app;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &app));
  PetscCall(IsInside(app, t, U, inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStage(PETSC_UNUSED TSAdapt adapt, TS ts, PetscReal t, Vec U, PetscBool *inside)
{
  return Domain(ts, t, U, inside);
}

/* Newton's method starts from a state with that entropy too, but from one that has not turned so far. */
static PetscErrorCode GuardedRHS(TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  const PetscReal *u;
  PetscBool        inside = PETSC_TRUE;
  SNES             snes;

  PetscFunctionBeginUser;
  PetscCall(RHS(ts, t, U, F, ctx));
  PetscCall(IsInside((App *)ctx, t, U, &inside));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(VecGetArrayRead(U, &u));
  if (!inside && u[0] < cos(0.35)) PetscCall(SNESSetFunctionDomainError(snes));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum {
  BY_TS,
  BY_ADAPTOR,
  BY_SOLVER
} Guard;

static PetscErrorCode TestDomain(const Method *method, Guard guard)
{
  const char *const names[] = {"the domain", "the adaptor's check", "the solver's domain"};
  App               app     = {.u = {1, 0, 0.5, 0}, .stiffness = 1, .speed = {1, 2}};
  TSAdapt           adapt;

  PetscFunctionBeginUser;
  app.eta = EnergyOf(&app);
  PetscCall(Create(&app, method, "-ts_max_time 1"));
  PetscCall(TSGetAdapt(app.ts, &adapt));
  if (guard == BY_TS) PetscCall(TSSetFunctionDomainError(app.ts, Domain));
  else if (guard == BY_ADAPTOR) PetscCall(TSAdaptSetCheckStage(adapt, CheckStage));
  else PetscCall(TSSetRHSFunction(app.ts, NULL, GuardedRHS, &app));
  PetscCall(TSSolve(app.ts, NULL));
  PetscCall(Check(THAT(TimeOf(app.ts) == 1) && THAT(CounterOf(app.ts, TS_RELAX_COUNTER_KEPT) == 1) && THAT(RejectionsOf(app.ts) == 0),
                  "%s: the step is kept whose correction %s refuses", method->name, names[guard]));
  PetscCall(Destroy(&app));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clip(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, Vec Y[])
{
  PetscReal *y;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(Y[stage], &y));
  for (int i = 0; i < N; i++) y[i] = PetscMax(y[i], -0.5);
  PetscCall(VecRestoreArray(Y[stage], &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteLowest(PETSC_UNUSED TS ts, PETSC_UNUSED PetscInt step, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, void *ctx)
{
  App *app = (App *)ctx;

  for (int i = 0; i < N; i++) KeepMin(&app->lowest, app->u[i]);
  return PETSC_SUCCESS;
}

/* A limiter takes entropy away, which no gamma gives back. Where it holds the plain solution, it holds the relaxed one. */
static PetscErrorCode TestLimiter(const Method *method)
{
  App app[2];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    app[k] = (App){.u = {1, 0, 0.3, 0}, .stiffness = 1, .speed = {1, 2}};
    PetscCall(Create(&app[k], method, k ? "" : "-ts_relax_mode none"));
    PetscCall(TSSetPostStage(app[k].ts, Clip));
    PetscCall(TSMonitorSet(app[k].ts, NoteLowest, &app[k], NULL));
    PetscCall(TSSolve(app[k].ts, NULL));
  }
  PetscCall(Check(THAT(TimeOf(app[1].ts) >= TimeOf(app[0].ts)) && THAT(app[0].lowest < -0.5 || app[1].lowest >= -0.5),
                  "%s: a limiter; lowest %g, and %g when plain", method->name, (double)app[1].lowest, (double)app[0].lowest));
  for (int k = 0; k < 2; k++) PetscCall(Destroy(&app[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver stops the first entry at a bound, and a gamma above 1 would carry it past. */
static PetscErrorCode TestBounds(const Method *method)
{
  App app = {.u = {1, 0, 0.3, 0}, .stiffness = 1, .speed = {1, 2}};
  Vec bound[2];

  PetscFunctionBeginUser;
  PetscCall(Create(&app, method, "-snes_type vinewtonrsls -snes_rtol 1e-10 -snes_stol 1e-10"));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecDuplicate(app.U, &bound[k]));
    PetscCall(VecSet(bound[k], k ? 10 : -0.5));
  }
  PetscCall(TSVISetVariableBounds(app.ts, bound[0], bound[1]));
  PetscCall(TSMonitorSet(app.ts, NoteLowest, &app, NULL));
  PetscCall(TSSolve(app.ts, NULL));
  PetscCall(Check(THAT(TimeOf(app.ts) == 4) && THAT(app.lowest == -0.5), "%s: the solver's bounds hold; lowest %.17g", method->name, (double)app.lowest));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&bound[k]));
  PetscCall(Destroy(&app));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of the second pair, at the end of a run from this start */
static PetscErrorCode TestAsAccurate(const Method *method, App start, const char options[], const char description[])
{
  PetscReal error[2], end[2];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    App       app = start;
    PetscReal size;
    char      all[256];

    PetscCall(PetscSNPrintf(all, sizeof(all), "%s -ts_relax_mode %s", options, k ? "relaxation" : "none"));
    PetscCall(Create(&app, method, all));
    PetscCall(TSSolve(app.ts, NULL));
    end[k]   = TimeOf(app.ts);
    size     = (start.u[2] - start.centre[1]) * PetscExpReal(-app.damping * end[k]);
    error[k] = hypot(app.u[2] - app.centre[1] - size * PetscCosReal(app.speed[1] * end[k]), app.u[3] + size * PetscSinReal(app.speed[1] * end[k]));
    PetscCall(Destroy(&app));
  }
  PetscCall(Check(THAT(end[1] >= end[0]) && THAT(error[1] <= 3 * error[0]), "%s: %s; error %.1e, and %.1e when plain", method->name, description,
                  (double)error[1], (double)error[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const App slow = {.u = {1e6, 0, 1, 0}, .stiffness = 1, .speed = {1e-7, 1}};
  const App rest = {.u = {1, 0, 1, 0}, .stiffness = 1, .speed = {1, 1}, .centre = {0.5, 0.5}, .damping = 1};

  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) {
    PetscCall(TestChange(method, PETSC_TRUE));
    /* PETSc's own BDF and Crank-Nicolson go on from what they remember, unless they are told to restart. */
    if (!strstr(method->name, "relax bdf") && !strstr(method->name, "relax cn")) PetscCall(TestChange(method, PETSC_FALSE));
    /* Crank-Nicolson conserves this entropy by itself, and has nothing to correct. */
    for (int k = 0; k < 2 && !strstr(method->name, "relax cn"); k++) PetscCall(TestDomain(method, (Guard)k));
    if (method->features & (METHOD_IMPLICIT | METHOD_IMEX) && !strstr(method->name, "relax cn")) PetscCall(TestDomain(method, BY_SOLVER));
    PetscCall(TestLimiter(method));
    PetscCall(TestAsAccurate(method, slow, "-ts_dt 0.02", "a small part beside a large and slow one"));
    if (method->features & (METHOD_IMPLICIT | METHOD_IMEX))
      PetscCall(TestAsAccurate(method, rest, "-snes_atol 1e-8 -ts_max_time 30", "settling within the solver's tolerance"));
  }
  PetscCall(TestBounds(FindMethod("rlmm bdf2")));
  PetscCall(TestBounds(FindMethod("relax bdf")));
  return TestEnd();
}
