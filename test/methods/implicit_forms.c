/* One system u' = f, written as many IFunctions with the same solution. Where the slopes of each are right, its relaxed run is that of the plain form.
   ranks: 1 2
   requires: real */
#include "check.h"
#include <petscdmda.h>

#define N        20
#define WAVE     (4 * PETSC_PI / N) /* the wave number */
#define END      1
#define SWITCHED 0.5 /* the time at which some forms change */
#define TIGHT    "-snes_rtol 1e-13 -snes_atol 0 -snes_stol 1e-12 -ksp_rtol 1e-13 -ksp_atol 0 -pc_type none"

typedef enum {
  IDENTITY,
  GROWING,     /* a mass that leaves the identity with time */
  PARAMETER,   /* one that a pre-step callback switches on */
  STATE,       /* a tridiagonal one that depends on the state */
  TINY,        /* one in small units */
  EXCHANGE,    /* one with no diagonal */
  CUBIC,       /* v + v^3 = f + f^3 */
  EXPONENTIAL, /* exp(v) = exp(f) */
  TURNS_DAE    /* a row becomes algebraic */
} Form;

static const char *const Forms[] = {"the identity",    "a growing mass", "a mass that is switched on", "a mass of the state", "a tiny mass",
                                    "a zero diagonal", "a cubic of u'",  "an exponential of u'"};

typedef struct {
  Form      form;
  PetscReal damping, mass;
} Ring;

static PetscReal Exact(const Ring *ring, PetscReal t, PetscInt i)
{
  return 3 * PetscExpReal(-ring->damping * t) * PetscSinReal(WAVE * i + 2 * PetscSinReal(WAVE) * t);
}

static PetscReal Slope(const Ring *ring, const PetscReal u[], PetscInt i)
{
  return u[i + 1] - u[i - 1] - ring->damping * u[i];
}

static PetscReal Row(const Ring *ring, PetscReal t, const PetscReal u[], const PetscReal v[], PetscInt i)
{
  const PetscReal f = Slope(ring, u, i), w = v[i] - f, left = v[i - 1] - Slope(ring, u, i - 1), right = v[i + 1] - Slope(ring, u, i + 1);

  switch (ring->form) {
  case GROWING:
    return (1 + (1 + i % 3) * PetscMax(t - SWITCHED, 0)) * w;
  case PARAMETER:
    return w + ring->mass * (left + right);
  case STATE:
    return (3 + u[i] * u[i]) * w + left + right;
  case TINY:
    return 1e-18 * (4 * w + left + right);
  case EXCHANGE:
    return i % 2 ? left : right;
  case CUBIC:
    return w + v[i] * v[i] * v[i] - f * f * f;
  case EXPONENTIAL:
    return PetscExpReal(v[i] / 4) - PetscExpReal(f / 4);
  case TURNS_DAE:
    return i == 0 && t > SWITCHED ? u[i] - Exact(ring, t, i) : w;
  default:
    return w;
  }
}

static PetscErrorCode Residual(DMDALocalInfo *info, PetscReal t, void *u, void *v, void *g, void *ctx)
{
  for (PetscInt i = info->xs; i < info->xs + info->xm; i++) ((PetscReal *)g)[i] = Row((Ring *)ctx, t, (PetscReal *)u, (PetscReal *)v, i);
  return PETSC_SUCCESS;
}

/* With an RHS function, every version of ARKIMEX evaluates its first slope. */
static PetscErrorCode Zero(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return VecZeroEntries(F);
}

static PetscErrorCode Switch(TS ts)
{
  Ring *ring;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &ring));
  ring->mass = TimeOf(ts) > SWITCHED ? 0.25 : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetExact(const Ring *ring, PetscReal t, Vec U)
{
  PetscInt   first, end;
  PetscReal *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(U, &first, &end));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = first; i < end; i++) u[i - first] = Exact(ring, t, i);
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(Ring *ring, const char options[], TS *ts)
{
  DM  dm;
  Vec U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(TIGHT " -ts_adapt_type none -ts_exact_final_time matchstep %s", options));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, N, 1, 2, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDATSSetIFunctionLocal(dm, INSERT_VALUES, Residual, ring));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(SetExact(ring, 0, U));
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetApplicationContext(*ts, ring));
  PetscCall(TSSetRHSFunction(*ts, NULL, Zero, NULL));
  PetscCall(TSSetPreStep(*ts, Switch));
  PetscCall(TSSetTimeStep(*ts, 0.1));
  PetscCall(TSSetMaxTime(*ts, END));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state after 9 steps, which depends on each step's gamma */
static PetscErrorCode Solve(Ring *ring, const char options[], Vec *U)
{
  TS ts;

  PetscFunctionBeginUser;
  PetscCall(Create(ring, options, &ts));
  PetscCall(TSSetMaxSteps(ts, 9));
  PetscCall(TSSetMaxTime(ts, 2 * END));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(VecDuplicate(SolutionOf(ts), U));
  PetscCall(VecCopy(SolutionOf(ts), *U));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckForms(const char options[], Form last, PetscReal damping)
{
  Ring ring = {IDENTITY, damping, 0};
  Vec  plain;

  PetscFunctionBeginUser;
  PetscCall(Solve(&ring, options, &plain));
  for (ring.form = GROWING; ring.form <= last; ring.form++) {
    PetscReal distance;
    Vec       U;

    PetscCall(Solve(&ring, options, &U));
    PetscCall(Distance(U, plain, &distance));
    PetscCall(CheckBelow(distance, 1e-10, "%s, damping %g: %s", options, (double)damping, Forms[ring.form]));
    PetscCall(VecDestroy(&U));
  }
  PetscCall(VecDestroy(&plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinalError(Ring *ring, const char options[], PetscReal *error, PetscInt *kept)
{
  TS  ts;
  Vec exact;

  PetscFunctionBeginUser;
  PetscCall(Create(ring, options, &ts));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(VecDuplicate(SolutionOf(ts), &exact));
  PetscCall(SetExact(ring, END, exact));
  PetscCall(Distance(SolutionOf(ts), exact, error));
  if (kept) PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, kept));
  PetscCall(VecDestroy(&exact));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the slopes end, the run goes on with the base's steps. */
static PetscErrorCode CheckTurnsDAE(void)
{
  Ring      ring = {TURNS_DAE, 0.2, 0};
  PetscReal plain, relaxed;
  PetscInt  kept;

  PetscFunctionBeginUser;
  PetscCall(FinalError(&ring, "-ts_type bdf", &plain, NULL));
  PetscCall(FinalError(&ring, "-ts_type relax -ts_relax_base_type bdf", &relaxed, &kept));
  PetscCall(CheckBelow(relaxed, 2 * plain, "equations that turn into a DAE: the error"));
  PetscCall(Check(kept >= 4, "and its %d steps as a DAE are kept", (int)kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Double(PETSC_UNUSED TS ts, Vec U, Vec C, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(C, 2, 0, U);
}

static PetscErrorCode CheckTransientVariable(void)
{
  Ring ring = {IDENTITY, 0, 0};
  TS   ts;

  PetscFunctionBeginUser;
  PetscCall(Create(&ring, "-ts_type relax -ts_relax_base_type bdf", &ts));
  PetscCall(TSSetTransientVariable(ts, Double, NULL));
  CheckError(TSSolve(ts, NULL), "transient variable", "a transient variable is refused");
  PetscCall(Check(TimeOf(ts) == 0, "before the first step"));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  /* The last has an explicit first stage, for which a mass matrix from the start is refused. */
  const struct {
    const char *options;
    Form        last;
  } runs[] = {
    {"-ts_type relax -ts_relax_base_type theta -ts_theta_theta 0.5", EXPONENTIAL},
    {"-ts_type relax -ts_relax_base_type bdf -ts_bdf_order 3", EXPONENTIAL},
    {"-ts_type rlmm -ts_rlmm_type bdf2", EXPONENTIAL},
    {"-ts_type rlmm -ts_rlmm_type bdf3 -ts_relax_estimate quadrature", EXPONENTIAL},
    {"-ts_type rarkimex -ts_arkimex_type ars443 -ts_relax_estimate quadrature", EXPONENTIAL},
    {"-ts_type rarkimex -ts_arkimex_type 3", PARAMETER},
  };

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(runs); i++) PetscCall(CheckForms(runs[i].options, runs[i].last, 0.2));
  PetscCall(CheckTurnsDAE());
  PetscCall(CheckTransientVariable());
  PetscCall(TestEnd());
  return 0;
}
