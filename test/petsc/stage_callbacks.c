/* src/petsc/hooks.c puts stage callbacks of its own in place of the user's during a base's step, and hides the final time from it. ranks: 1 */
#include "rotors.h"

static PetscInt Calls[3]; /* of the first pre-stage callback, its successor, and the post-stage callback */

static PetscErrorCode Successor(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t)
{
  Calls[1]++;
  return PETSC_SUCCESS;
}

static PetscErrorCode PreStage(TS ts, PETSC_UNUSED PetscReal t)
{
  PetscFunctionBeginUser;
  Calls[0]++;
  if (StepsOf(ts) == 2) PetscCall(TSSetPreStage(ts, Successor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStage(TS ts, PetscReal t, PETSC_UNUSED PetscInt stage, PETSC_UNUSED Vec Y[])
{
  PetscFunctionBeginUser;
  Calls[2]++;
  PetscCheck(t < 0 || StepsOf(ts) < 4, PETSC_COMM_WORLD, PETSC_ERR_USER, "The callback gives up");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outside a step, PETSc's own calls must reach the user's functions directly. */
static PetscErrorCode CheckRestored(const Rotors *rotors, int pre, const char when[])
{
  TSExactFinalTimeOption option;
  Vec                    U = rotors->U;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(Calls, 3));
  PetscCall(TSPreStage(rotors->ts, -1));
  PetscCall(TSPostStage(rotors->ts, -1, 0, &U));
  PetscCall(TSGetExactFinalTime(rotors->ts, &option));
  PetscCall(
    Check(THAT(Calls[pre] == 1) && THAT(Calls[1 - pre] == 0) && THAT(Calls[2] == 1), "%s: the user's callbacks are in place %s", rotors->method->name, when));
  PetscCall(Check(option == TS_EXACTFINALTIME_MATCHSTEP, "%s: so is the way of ending", rotors->method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS_WITH(method, METHOD_STAGES, METHOD_VARIANT) {
    Rotors rotors = {0};

    PetscCall(RotorsCreate(&rotors, method, RELAXED, " "));
    PetscCall(TSSetPreStage(rotors.ts, PreStage));
    PetscCall(TSSetPostStage(rotors.ts, PostStage));
    PetscCall(TSStep(rotors.ts));
    PetscCall(CheckRestored(&rotors, 0, "after a step"));
    for (int i = 0; i < 3; i++) PetscCall(TSStep(rotors.ts));
    PetscCall(CheckRestored(&rotors, 1, "after one of them has set another"));
    CheckError(TSStep(rotors.ts), "The callback gives up", method->name);
    PetscCall(CheckRestored(&rotors, 1, "after an error in the step"));
    PetscCall(RotorsDestroy(&rotors));
  }
  PetscCall(TestEnd());
  return 0;
}
