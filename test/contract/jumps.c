/* The equations jump at a time of which the TS is not told. A step across it may have no gamma however short it is, and yet the run finishes, as the plain
   one does. requires: real */
#include "methods.h"

#define N    4
#define STEP 0.05
#define END  2.0

/* Two pairs turn, and grow at some rate. The first number holds before the jump, and the second after it. */
typedef struct {
  const char *name;
  PetscReal   speed[2], growth[2];
} Jump;

static const Jump Jumps[] = {
  {"the motion starts", {0, 1}, {0, 0}},  {"the motion stops", {1, 0}, {0, 0}},      {"a damping starts", {1, 1}, {0, -0.5}},
  {"a damping stops", {1, 1}, {-0.5, 0}}, {"a growth starts", {1, 1}, {-0.03, 0.5}}, {"all comes to rest", {1, 0}, {-0.5, 0}},
};

typedef struct {
  const Jump *jump;
  PetscReal   time;
  PetscBool   early; /* the new equations hold at that very time */
} Problem;

static PetscErrorCode RHS(PETSC_UNUSED TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  const Problem   *problem = (const Problem *)ctx;
  const int        after   = problem->early ? t >= problem->time : t > problem->time;
  const PetscReal  speed = problem->jump->speed[after], growth = problem->jump->growth[after];
  const PetscReal *u;
  PetscReal       *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < N; i += 2) {
    f[i]     = growth * u[i] - speed * u[i + 1];
    f[i + 1] = growth * u[i + 1] + speed * u[i];
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With pause, a first solve ends at the jump. The error is that of the first pair, over its size. Both results are NaN if the run does not finish. */
static PetscErrorCode Run(const Method *method, Problem problem, PetscBool pause, PetscReal *error, PetscReal *drift)
{
  const Jump     *jump  = problem.jump;
  const PetscReal angle = jump->speed[0] * problem.time + jump->speed[1] * (END - problem.time);
  const PetscReal size  = PetscExpReal(jump->growth[0] * problem.time + jump->growth[1] * (END - problem.time));
  PetscReal       u[N]  = {1, 0, 0, 1}, norm;
  TS              ts;
  Vec             U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type %s %s -ts_dt %g -ts_max_time %.17g -ts_adapt_type none -ts_exact_final_time matchstep -ts_relax_warn false "
                       "-ts_error_if_step_fails false -snes_fd -snes_rtol 1e-13 -snes_stol 1e-13 -pc_type lu",
                       method->type, method->options, STEP, pause ? problem.time : END));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, N, u, &U));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetRHSFunction(ts, NULL, RHS, &problem));
  if (method->features & METHOD_SPLIT) PetscCall(SplitAt(ts, 2, N));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, U));
  if (pause && ReasonOf(ts) == TS_CONVERGED_TIME) {
    PetscCall(TSSetMaxTime(ts, END));
    PetscCall(TSSolve(ts, U));
  }
  PetscCall(VecNorm(U, NORM_2, &norm));
  *error = ReasonOf(ts) == TS_CONVERGED_TIME ? hypot(u[0] / size - PetscCosReal(angle), u[1] / size - PetscSinReal(angle)) : NAN;
  *drift = ReasonOf(ts) == TS_CONVERGED_TIME ? PetscAbsReal(norm * norm / 2 - 1) : NAN;
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any method is first order across a jump. It may misplace it by a step, and a multistep method by two, which costs that time times the jump of the slope. */
static PetscErrorCode TestJump(const Method *method, const Jump *jump)
{
  const PetscReal height = hypot(jump->speed[1] - jump->speed[0], jump->growth[1] - jump->growth[0]);
  PetscReal       worst = 0, drifted = 0;

  PetscFunctionBeginUser;
  for (int way = 0; way < 4; way++) {
    const PetscBool pause = (PetscBool)(way / 2);
    PetscReal       error = NAN, drift = NAN;

    PetscCall(Run(method, (Problem){jump, pause ? 1 : 1.02, (PetscBool)(way % 2)}, pause, &error, &drift));
    KeepMax(&worst, error);
    KeepMax(&drifted, drift);
  }
  PetscCall(CheckBelow(worst, 2 * STEP * height, "%s, %s: the error", method->name, jump->name));
  if (jump->growth[0] == 0 && jump->growth[1] == 0) PetscCall(CheckBelow(drifted, 1e-6, "%s, %s: the entropy's drift", method->name, jump->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method)
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(Jumps); j++) PetscCall(TestJump(method, &Jumps[j]));
  return TestEnd();
}
