/* Habits of single bases: ARKIMEX's carried slope and its splits, and BDF of a high order. ranks: 1 2 */
#include "rotors.h"

static const Method Implicit = {"rarkimex 3", TSRARKIMEX, TSARKIMEX, "-ts_arkimex_type 3 -ts_arkimex_fully_implicit", 3, METHOD_IMPLICIT, NULL};
static const Method Split    = {"rarkimex 2e", TSRARKIMEX, TSARKIMEX, "-ts_arkimex_type 2e", 2, METHOD_SPLIT, NULL};

static PetscErrorCode Advance(TS ts, PetscReal h, PetscInt steps)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetTimeStep(ts, h));
  PetscCall(TSSetMaxSteps(ts, StepsOf(ts) + steps));
  PetscCall(TSSolve(ts, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum {
  SHORT_STEP, /* whose slopes are mostly rounding */
  NEW_STATE,  /* -u, which is a solution too */
  NEW_DAMPING
} Interlude;

/* How far the step after the interlude is from that of a TS that has just evaluated its slope */
static PetscErrorCode CheckCarriedSlope(Interlude interlude, const char name[])
{
  Rotors    run = {0}, fresh = {0};
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&fresh, &Implicit, RELAXED, "-ts_relax_estimate stages"));
  PetscCall(RotorsCreate(&run, &Implicit, RELAXED, "-ts_relax_estimate stages"));
  PetscCall(TSSetEquationType(run.ts, TS_EQ_ODE_IMPLICIT));
  PetscCall(Advance(run.ts, 0.05, 5));
  if (interlude == SHORT_STEP) PetscCall(Advance(run.ts, 1e-14, 1));
  if (interlude == NEW_STATE) PetscCall(VecScale(run.U, -1));
  if (interlude == NEW_DAMPING) run.damping = fresh.damping = 0.1;
  PetscCall(VecCopy(run.U, fresh.U));
  PetscCall(Advance(run.ts, 0.05, 1));
  PetscCall(Advance(fresh.ts, 0.05, 1));
  PetscCall(Distance(run.U, fresh.U, &gap));
  PetscCall(CheckBelow(gap, 1e-9, "the first slope after %s", name));
  PetscCall(RotorsDestroy(&run));
  PetscCall(RotorsDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' = 0 */
static PetscErrorCode Rest(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, Vec V, Vec G, PETSC_UNUSED void *ctx)
{
  return VecCopy(V, G);
}

/* u' = -u */
static PetscErrorCode Decay(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return VecAXPBY(F, -1, 0, U);
}

/* A newer ARKIMEX has no explicit part until there is an RHS function. */
static PetscErrorCode CheckLateRHS(void)
{
  TS        ts;
  Vec       U;
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rarkimex -ts_relax_estimate stages -ts_adapt_type none -snes_mf -ts_exact_final_time stepover"));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 1, PETSC_DETERMINE, &U));
  PetscCall(VecSet(U, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetSolution(ts, U));
  PetscCall(TSSetIFunction(ts, NULL, Rest, NULL));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(Advance(ts, 0.05, 2));
  PetscCall(TSSetRHSFunction(ts, NULL, Decay, NULL));
  PetscCall(Advance(ts, 0.05, 10));
  PetscCall(VecNorm(U, NORM_INFINITY, &size));
  PetscCall(CheckNear(size, PetscExpReal(0.1 - TimeOf(ts)), 1e-4, "an RHS function after the first solve is heeded"));
  PetscCall(Check(CounterOf(ts, TS_RELAX_COUNTER_RETRIES) == 0, "and is in the estimate"));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFastSlow(void)
{
  Rotors run = {0};
  PetscErrorCode (*set)(TS, PetscBool);

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run, &Split, PLAIN, " "));
  PetscCall(PetscObjectQueryFunction((PetscObject)run.ts, "TSARKIMEXSetFastSlowSplit_C", &set));
  if (set) {
    PetscCall(set(run.ts, PETSC_TRUE));
    PetscCall(TSSetType(run.ts, TSRARKIMEX));
    CheckError(TSSolve(run.ts, NULL), "fast-slow", "the fast-slow split survives the change of type, and is refused");
  } else PetscCall(Skip("the fast-slow split", "this PETSc has none"));
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's BDF works its way up from first order, and its high orders have little stability to spare for uneven steps. Above order 4, steps that would
   need them are kept, so the entropy is not held exactly. */
static PetscErrorCode CheckBDF(int order, PetscReal damping, const char options[])
{
  Rotors    run[2] = {{.damping = damping}, {.damping = damping}};
  PetscReal error[2];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(RotorsCreate(&run[i], FindMethod("relax bdf"), i ? RELAXED : PLAIN, "-ts_bdf_order %d -ts_max_time 4 -ts_dt 0.05 %s", order, options));
    PetscCall(TSSolve(run[i].ts, NULL));
    PetscCall(RotorsError(&run[i], 4, run[i].U, &error[i]));
  }
  PetscCall(Check(THAT(error[1] <= 4 * error[0]) && THAT(run[1].steps <= 2 * run[0].steps) && THAT(damping > 0 || order > 4 || run[1].drift <= DRIFT),
                  "bdf %d, damping %g %s: error %.2g in %d steps, for %.2g in %d", order, (double)damping, options, (double)error[1], (int)run[1].steps,
                  (double)error[0], (int)run[0].steps));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckCarriedSlope(SHORT_STEP, "a very short step"));
  PetscCall(CheckCarriedSlope(NEW_STATE, "a change of the state"));
  PetscCall(CheckCarriedSlope(NEW_DAMPING, "a change of a parameter"));
  PetscCall(CheckLateRHS());
  PetscCall(CheckFastSlow());
  for (int order = 3; order <= 6; order++)
    for (int damped = 0; damped < 2; damped++) {
      PetscCall(CheckBDF(order, 0.02 * damped, ""));
      PetscCall(CheckBDF(order, 0.02 * damped, "-ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6"));
    }
  PetscCall(TestEnd());
  return 0;
}
