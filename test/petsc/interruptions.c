/* What an application does in or between the steps: it interpolates, stops, meets an event, replaces its functions, and resizes. ranks: 1 2 */
#include "rotors.h"

#define CHANGE   1 /* the time of the event, or of the change of equations */
#define HARMLESS 4 /* The relaxed error is within this many times the plain one. */

static const Method Alpha = {"relax alpha", TSRELAX, TSALPHA, "-ts_relax_base_type alpha -ts_alpha_radius 0.5", 2, METHOD_IMPLICIT, NULL};

static TSRHSFunctionFn *Original; /* the rotors' RHS */

static PetscErrorCode Interpolate(TS ts)
{
  Vec X;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(SolutionOf(ts), &X));
  PetscCall(TSInterpolate(ts, (TimeOf(ts) + PreviousTimeOf(ts)) / 2, X));
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A newer TSALPHA recomputes its velocity from the solution when it interpolates. */
static PetscErrorCode CheckInterpolation(const Method *method)
{
  Rotors    run[2] = {{.damping = 0.1}, {.damping = 0.1}};
  PetscReal gap;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(RotorsCreate(&run[i], method, RELAXED, "-ts_dt 0.13"));
    if (i) PetscCall(TSSetPostStep(run[i].ts, Interpolate));
    PetscCall(TSSolve(run[i].ts, NULL));
  }
  PetscCall(Distance(run[0].U, run[1].U, &gap));
  PetscCall(CheckBelow(gap, 0, "%s: interpolating leaves the run as it was", method->name));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StopInside(TS ts, PetscReal t, PETSC_UNUSED Vec U, PetscBool *inside)
{
  *inside = (PetscBool)(t < CHANGE + 0.03 && TimeOf(ts) < CHANGE + 0.03);
  return *inside ? PETSC_SUCCESS : TSSetConvergedReason(ts, TS_CONVERGED_USER);
}

static PetscErrorCode CheckStop(const Method *method)
{
  Rotors    run = {0};
  PetscReal error;
  PetscBool held;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run, method, RELAXED, " "));
  PetscCall(TSSetFunctionDomainError(run.ts, StopInside));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(RotorsError(&run, TimeOf(run.ts), run.U, &error));
  /* If the check first fails at a corrected state, the uncorrected one stays. */
  held = (PetscBool)(run.drift <= DRIFT || CounterOf(run.ts, TS_RELAX_COUNTER_KEPT) == 1);
  PetscCall(Check(THAT(ReasonOf(run.ts) == TS_CONVERGED_USER) && THAT(TimeOf(run.ts) < CHANGE + 0.15) && THAT(error < 0.05) && THAT(held),
                  "%s: a stop in the domain check ends the run at the last good state", method->name));
  PetscCall(TSSetFunctionDomainError(run.ts, NULL));
  PetscCall(TSSetTimeStep(run.ts, 0.1));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(RotorsError(&run, 2, run.U, &error));
  PetscCall(Check(THAT(TimeOf(run.ts) == 2) && THAT(error < 0.1), "%s: from which it can go on", method->name));
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clock(PETSC_UNUSED TS ts, PetscReal t, PETSC_UNUSED Vec U, TSRelaxIndicator value[], void *ctx)
{
  value[0] = t - *(PetscReal *)ctx;
  return PETSC_SUCCESS;
}

/* -u is a solution too. */
static PetscErrorCode Flip(PETSC_UNUSED TS ts, PETSC_UNUSED PetscInt n, PETSC_UNUSED PetscInt list[], PETSC_UNUSED PetscReal t, Vec U,
                           PETSC_UNUSED PetscBool forward, PETSC_UNUSED void *ctx)
{
  return VecScale(U, -1);
}

static PetscErrorCode CheckEventBeforeSpan(const Method *method, PetscReal lead)
{
  PetscReal times[] = {0, CHANGE, CHANGE + 0.05, 2}, when = CHANGE - lead, worst = 0;
  Rotors    run = {0};
  PetscInt  n;
  Vec      *stored;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run, method, RELAXED, "-ts_dt 0.07"));
  PetscCall(TSSetTimeSpan(run.ts, 4, times));
  PetscCall(TSSetEventHandler(run.ts, 1, (PetscInt[]){0}, (PetscBool[]){PETSC_FALSE}, Clock, Flip, &when));
  PetscCall(TSSetEventTolerances(run.ts, 1e-10, NULL));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(TSRelaxGetSpanSolutions(run.ts, &n, &stored));
  for (PetscInt i = 1; i < n; i++) {
    PetscReal error;

    PetscCall(VecScale(stored[i], -1));
    PetscCall(RotorsError(&run, times[i], stored[i], &error));
    KeepMax(&worst, error);
  }
  PetscCall(Check(THAT(n == 4) && THAT(worst < 0.04), "%s: the span has the states after an event %g before its point (%g)", method->name, (double)lead,
                  (double)worst));
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Backwards(TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Original(ts, t, U, F, ctx));
  PetscCall(VecScale(F, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second solve returns to the start. A method that kept its slopes would be off by about a step. */
static PetscErrorCode CheckNewRHS(const Method *method)
{
  Rotors    run = {0};
  PetscReal there, back;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run, method, RELAXED, "-ts_dt 0.02 -ts_max_time %d -snes_fd", CHANGE));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(RotorsError(&run, CHANGE, run.U, &there));
  PetscCall(TSGetRHSFunction(run.ts, NULL, &Original, NULL));
  PetscCall(TSSetRHSFunction(run.ts, NULL, Backwards, &run));
  PetscCall(TSSetMaxTime(run.ts, 2 * CHANGE));
  PetscCall(TSSetTimeStep(run.ts, 0.02));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(RotorsError(&run, 0, run.U, &back));
  PetscCall(Check(THAT(back < HARMLESS * there) && THAT(run.drift <= DRIFT), "%s: a new RHS function after the first solve (%g, %g)", method->name,
                  (double)back, (double)there));
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' + u = f */
static PetscErrorCode Damp(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec V, Vec G, PETSC_UNUSED void *ctx)
{
  return VecWAXPY(G, 1, U, V);
}

/* It is heeded or refused, and never ignored. */
static PetscErrorCode CheckLateIFunction(const Method *method)
{
  Rotors    run = {0};
  PetscReal before, after;

  PetscFunctionBeginUser;
  PetscCall(RotorsCreate(&run, method, RELAXED, "-ts_dt 0.02 -ts_max_time %d -snes_fd", CHANGE));
  PetscCall(TSSolve(run.ts, NULL));
  PetscCall(VecNorm(run.U, NORM_2, &before));
  PetscCall(TSSetIFunction(run.ts, NULL, Damp, NULL));
  PetscCall(TSSetMaxTime(run.ts, CHANGE + 1));
  PetscCall(TSSetTimeStep(run.ts, 0.02));
  if (method->features & (METHOD_IMEX | METHOD_IMPLICIT | METHOD_SPLIT)) {
    PetscCall(TSSolve(run.ts, NULL));
    PetscCall(VecNorm(run.U, NORM_2, &after));
    PetscCall(CheckNear(after, before / PetscExpReal(1), 1e-3, "%s: an IFunction after the first solve", method->name));
  } else CheckError(TSSolve(run.ts, NULL), "IFunction", method->name);
  PetscCall(RotorsDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The RHS is set again and evaluated, as for a diagnostic. */
static PetscErrorCode Meddle(TS ts, PetscReal t, PetscInt stage, Vec Y[])
{
  Rotors *run;
  Vec     F;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &run));
  PetscCall(TSSetRHSFunction(ts, NULL, Original, run));
  PetscCall(VecDuplicate(Y[stage], &F));
  PetscCall(TSComputeRHSFunction(ts, t, Y[stage], F));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMeddling(const Method *method)
{
  Rotors    run[2] = {{.damping = 0.1}, {.damping = 0.1}};
  PetscReal gap;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(RotorsCreate(&run[i], method, RELAXED, " "));
    PetscCall(TSGetRHSFunction(run[i].ts, NULL, &Original, NULL));
    if (i) PetscCall(TSSetPostStage(run[i].ts, Meddle));
    PetscCall(TSSolve(run[i].ts, NULL));
  }
  PetscCall(Distance(run[0].U, run[1].U, &gap));
  PetscCall(CheckBelow(gap, 1e-10, "%s: a stage callback may set and evaluate the RHS function", method->name));
  for (int i = 0; i < 2; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EveryThird(PETSC_UNUSED TS ts, PetscInt step, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PetscBool *resize, PETSC_UNUSED void *ctx)
{
  *resize = (PetscBool)(step % 3 == 0);
  return PETSC_SUCCESS;
}

/* The mesh stays as it is, but TSReset() has dropped the matrices and the splits. */
static PetscErrorCode Transfer(TS ts, PetscInt n, Vec from[], Vec to[], void *ctx)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(VecDuplicate(from[i], &to[i]));
    PetscCall(VecCopy(from[i], to[i]));
  }
  PetscCall(TSSetSolution(ts, to[0]));
  PetscCall(TSMonitorCancel(ts));
  PetscCall(RotorsAttach((Rotors *)ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckResize(const Method *method)
{
  Rotors    run[3] = {{0}};
  PetscReal gap, plain, relaxed;
  PetscBool available = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    PetscCall(RotorsCreate(&run[i], method, i ? RELAXED : PLAIN, "-ts_dt 0.0625 %s", i == 1 ? "-ts_relax_mode none" : ""));
    PetscCall(TSRelaxSetResize(run[i].ts, PETSC_FALSE, EveryThird, Transfer, &run[i], &available));
    if (available) PetscCall(TSSolve(run[i].ts, NULL));
  }
  PetscCall(Distance(SolutionOf(run[0].ts), SolutionOf(run[1].ts), &gap));
  PetscCall(RotorsError(&run[0], 2, SolutionOf(run[0].ts), &plain));
  PetscCall(RotorsError(&run[2], 2, SolutionOf(run[2].ts), &relaxed));
  if (available) {
    PetscCall(CheckBelow(gap, 0, "%s: resizing under the mode none is as under the plain type", method->name));
    PetscCall(CheckBelow(relaxed, 2 * plain, "%s: and a relaxed run is no worse", method->name));
  } else PetscCall(Skip(method->name, "this PETSc has no TSSetResize()"));
  for (int i = 0; i < 3; i++) PetscCall(RotorsDestroy(&run[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckInterpolation(&Alpha));
  PetscCall(CheckResize(&Alpha));
  FOR_METHODS(method) {
    PetscCall(CheckInterpolation(method));
    if (strcmp(method->name, "relax ssp") != 0) /* which takes any rejection for a failure */
      PetscCall(CheckStop(method));
    PetscCall(CheckEventBeforeSpan(method, 0.03));
    PetscCall(CheckEventBeforeSpan(method, 1e-5));
    if (!(method->features & METHOD_IMEX)) PetscCall(CheckNewRHS(method));
    PetscCall(CheckLateIFunction(method));
    PetscCall(CheckMeddling(method));
    PetscCall(CheckResize(method));
  }
  PetscCall(TestEnd());
  return 0;
}
