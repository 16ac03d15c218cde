/* A method, a problem, and callbacks that change the state, the parameters and the step are drawn from a seed. The relaxed run finishes wherever the plain
   one does, within 4 times its error. -cases N and -seed S try more. requires: real */
#include "ring.h"

#define PAIRS   3
#define WINDOWS 5 /* each is a call of TSSolve() */

typedef enum {
  NEVER,
  BETWEEN_SOLVES,
  POST_STEP,
  POST_EVALUATE,
  NPLACES
} Place;

/* Each pair turns about its centre at the rate speed (1 + twist r^2), and decays. That has a law for the entropy only if the centres are 0. */
typedef struct {
  unsigned  seed;
  PetscReal speed[PAIRS], centre[PAIRS], twist, damping, dt, window;
  Place     state, parameter; /* who changes these at the end of a window */
  PetscBool raw;              /* the state is written through the array that the solution wraps */
  PetscBool jitters;          /* a pre-step callback chooses each step's size */

  PetscReal u[2 * PAIRS], exact[2 * PAIRS], error;
  PetscInt  k; /* the window under way */
} App;

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const App       *app = (const App *)ctx;
  const PetscReal *u;
  PetscReal       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt p = 0; p < PAIRS; p++) {
    const PetscReal x = u[2 * p] - app->centre[p], y = u[2 * p + 1], w = app->speed[p] * (1 + app->twist * (x * x + y * y));

    f[2 * p]     = -w * y - app->damping * x;
    f[2 * p + 1] = w * x - app->damping * y;
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AdvanceExactly(App *app)
{
  const PetscReal T = app->window, decay = PetscExpReal(-app->damping * T), integral = app->damping != 0 ? (1 - decay * decay) / (2 * app->damping) : T;

  for (PetscInt p = 0; p < PAIRS; p++) {
    const PetscReal x = app->exact[2 * p] - app->centre[p], y = app->exact[2 * p + 1], angle = app->speed[p] * (T + app->twist * (x * x + y * y) * integral);

    app->exact[2 * p]     = decay * (x * PetscCosReal(angle) - y * PetscSinReal(angle)) + app->centre[p];
    app->exact[2 * p + 1] = decay * (x * PetscSinReal(angle) + y * PetscCosReal(angle));
  }
}

static PetscErrorCode Change(TS ts, Place place)
{
  App       *app;
  PetscReal  factor;
  PetscReal *u = NULL;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &app));
  if (TimeOf(ts) != MaxTimeOf(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  factor = 1 + (RingRandom(app->seed, 1, app->k) - PetscRealConstant(0.5)) / 2;
  if (app->parameter == place) app->speed[app->k % PAIRS] *= factor;
  if (app->state != place) PetscFunctionReturn(PETSC_SUCCESS);
  if (!app->raw) PetscCall(VecGetArray(SolutionOf(ts), &u));
  app->u[app->k] *= factor;
  app->exact[app->k] *= factor;
  if (!app->raw) PetscCall(VecRestoreArray(SolutionOf(ts), &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStep(TS ts)
{
  return Change(ts, POST_STEP);
}

static PetscErrorCode PostEvaluate(TS ts)
{
  return Change(ts, POST_EVALUATE);
}

/* PETSc's types shorten a step for the final time before this is called. */
static PetscErrorCode PreStep(TS ts)
{
  App      *app;
  PetscReal dt, left = MaxTimeOf(ts) - TimeOf(ts);

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &app));
  dt = app->dt * (1 + RingRandom(app->seed, 2, StepsOf(ts)) / 8);
  if (left > 3 * dt) PetscCall(TSSetTimeStep(ts, dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error is the root of the summed squares at the ends of the windows, or NaN if the run does not get there. */
static PetscErrorCode Run(App *app, const Method *method, const char mode[])
{
  TS  ts;
  Vec U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type %s %s -ts_relax_mode %s -ts_adapt_type none -ts_exact_final_time matchstep -ts_relax_warn false -snes_fd -snes_rtol 1e-13 "
                       "-snes_stol 1e-13 -pc_type lu -ts_error_if_step_fails false %s",
                       method->type, method->options, mode, MethodIs(method, "rarkimex") ? "-ts_arkimex_fully_implicit" : ""));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, 2 * PAIRS, app->u, &U));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetApplicationContext(ts, app));
  PetscCall(TSSetRHSFunction(ts, NULL, RHS, app));
  if (method->features & METHOD_SPLIT) PetscCall(SplitAt(ts, 2, 2 * PAIRS));
  if (app->state == POST_STEP || app->parameter == POST_STEP) PetscCall(TSSetPostStep(ts, PostStep));
  if (app->state == POST_EVALUATE || app->parameter == POST_EVALUATE) PetscCall(TSSetPostEvaluate(ts, PostEvaluate));
  if (app->jitters) PetscCall(TSSetPreStep(ts, PreStep));
  PetscCall(TSSetFromOptions(ts));
  for (app->k = 0; app->k < WINDOWS && !PetscIsNanReal(app->error); app->k++) {
    AdvanceExactly(app);
    PetscCall(TSSetMaxTime(ts, (PetscReal)(app->k + 1) * app->window));
    PetscCall(TSSetTimeStep(ts, app->dt));
    PetscCall(TSSolve(ts, U));
    PetscCall(Change(ts, BETWEEN_SOLVES));
    for (PetscInt i = 0; i < 2 * PAIRS; i++) app->error = hypot(app->error, app->u[i] - app->exact[i]);
    if (ReasonOf(ts) != TS_CONVERGED_TIME) app->error = NAN;
  }
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCase(unsigned seed, PetscInt nmethods)
{
  const PetscReal dampings[] = {0, 0, 0.02, 1, -0.1};
  PetscInt        draws      = 0;
#define UNIFORM   RingRandom(seed, 0, draws++)
#define CHOOSE(n) ((PetscInt)(UNIFORM * (PetscReal)(n)))
  const Method   *method = &Methods[CHOOSE(nmethods)];
  const PetscReal offset = CHOOSE(3) ? 0 : 3;
  App             app    = {.seed = seed}, plain;

  PetscFunctionBeginUser;
  app.damping   = dampings[CHOOSE(PETSC_STATIC_ARRAY_LENGTH(dampings))];
  app.twist     = CHOOSE(2) ? UNIFORM / 2 : 0;
  app.dt        = PetscRealConstant(0.0625) / (PetscReal)(1 + CHOOSE(2));
  app.window    = app.dt * (PetscReal)(1 + CHOOSE(16));
  app.state     = (Place)CHOOSE(NPLACES);
  app.parameter = (Place)CHOOSE(NPLACES);
  app.raw       = (PetscBool)CHOOSE(2);
  app.jitters   = (PetscBool)(CHOOSE(2) && !strstr(method->options, "fixed"));
  for (PetscInt p = 0; p < PAIRS; p++) {
    app.speed[p]  = 1 + UNIFORM;
    app.centre[p] = offset * UNIFORM;
    app.u[2 * p] = app.exact[2 * p] = app.centre[p] + PetscRealConstant(0.2) + UNIFORM;
  }
  plain = app;
  PetscCall(Run(&plain, method, "none"));
  PetscCall(Run(&app, method, "relaxation"));
  if (PetscIsNanReal(plain.error)) PetscCall(Skip(method->name, "the plain run does not finish"));
  else
    PetscCall(CheckBelow(app.error / plain.error, 4, "seed %u, %s, damping %g, offset %g, changes %d %d %d %d: the error over the plain one", seed,
                         method->name, (double)app.damping, (double)offset, (int)app.state, (int)app.parameter, (int)app.raw, (int)app.jitters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt cases = 300, seed = 1, nmethods = 0;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-cases", &cases, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  while (Methods[nmethods].name) nmethods++;
  for (PetscInt i = 0; i < cases; i++) PetscCall(TestCase((unsigned)(seed + i), nmethods));
  return TestEnd();
}
