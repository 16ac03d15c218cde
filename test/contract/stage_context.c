/* An application that refreshes a context in its stage callbacks finds it fresh in the quadrature's evaluations too, and as the method left it afterwards.
   ranks: 1 2 */
#include "rotors.h"

#define STEPS 8

static struct Context {
  PetscErrorCode (*rhs)(TS, PetscReal, Vec, Vec, void *);
  PetscReal t, norm;           /* what the two callbacks last heard */
  PetscInt  evaluations;       /* of the RHS */
  PetscInt  oldtime, oldstate; /* those that found the context stale */
  PetscInt  strangeview;       /* those that saw the TS anywhere but at the step's start */
  PetscReal start;             /* of the step */
  PetscReal place;             /* of t in the last step, as a fraction of it */
  PetscInt  stage;
} Seen;

static PetscErrorCode PreStep(TS ts)
{
  return TSGetTime(ts, &Seen.start);
}

static PetscErrorCode PreStage(PETSC_UNUSED TS ts, PetscReal t)
{
  Seen.t = t;
  return PETSC_SUCCESS;
}

static PetscErrorCode PostStage(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, Vec Y[])
{
  Seen.stage = stage;
  return VecNorm(Y[stage], NORM_1, &Seen.norm);
}

static PetscErrorCode PostStep(TS ts)
{
  Seen.place = (Seen.t - Seen.start) / (TimeOf(ts) - Seen.start);
  return PETSC_SUCCESS;
}

static PetscErrorCode RHS(TS ts, PetscReal t, Vec U, Vec F, void *ctx)
{
  PetscReal norm;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(U, NORM_1, &norm));
  Seen.evaluations++;
  if (t != Seen.t && TimeOf(ts) == Seen.start) Seen.oldtime++;
  if (norm != Seen.norm) Seen.oldstate++;
  if (TimeOf(ts) != Seen.start) Seen.strangeview++;
  PetscCall(Seen.rhs(ts, t, U, F, ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const Method *method, const char options[], struct Context *seen)
{
  Rotors rotors = {0};

  PetscFunctionBeginUser;
  Seen = (struct Context){.t = 0};
  PetscCall(RotorsCreate(&rotors, method, RELAXED, "-ts_max_steps %d %s", STEPS, options));
  PetscCall(TSGetRHSFunction(rotors.ts, NULL, &Seen.rhs, NULL));
  PetscCall(TSSetRHSFunction(rotors.ts, NULL, RHS, &rotors));
  PetscCall(TSSetPreStep(rotors.ts, PreStep));
  PetscCall(TSSetPreStage(rotors.ts, PreStage));
  PetscCall(TSSetPostStage(rotors.ts, PostStage));
  PetscCall(TSSetPostStep(rotors.ts, PostStep));
  PetscCall(TSSolve(rotors.ts, NULL));
  PetscCall(RotorsDestroy(&rotors));
  *seen = Seen;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode none shows what the method does by itself. IDT has the same times. */
static PetscErrorCode CheckMethod(const Method *method)
{
  const PetscBool postfirst = (PetscBool)(!(method->features & (METHOD_IMEX | METHOD_IMPLICIT)) && strcmp(method->type, TSRELAX) != 0);
  struct Context  alone, idt, relaxed;

  PetscFunctionBeginUser;
  PetscCall(Run(method, "-ts_relax_mode none", &alone));
  PetscCall(Run(method, "-ts_relax_mode idt -ts_relax_estimate quadrature", &idt));
  PetscCall(Run(method, "-ts_relax_estimate quadrature", &relaxed));
  PetscCall(Check(idt.evaluations >= alone.evaluations + STEPS / 2, "%s: the quadrature evaluates the RHS", method->name));
  PetscCall(Check(idt.oldtime <= alone.oldtime, "%s: after the pre-stage callback (%d stale, of %d)", method->name, (int)idt.oldtime, (int)alone.oldtime));
  if (postfirst)
    PetscCall(Check(idt.oldstate <= alone.oldstate, "%s: and the post-stage one (%d stale, of %d)", method->name, (int)idt.oldstate, (int)alone.oldstate));
  /* Under a solver, each corrected state is also evaluated for a domain error alone. */
  PetscCall(Check(relaxed.strangeview <= (method->features & METHOD_IMPLICIT ? STEPS : 0), "%s: with the TS at the step's start", method->name));
  PetscCall(CheckBelow(relaxed.place - alone.place, ROUNDING(1e-13), "%s: the last time that the application hears of is the last stage's", method->name));
  PetscCall(Check(relaxed.stage == alone.stage, "%s: as is the last stage's number", method->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  FOR_METHODS(method) PetscCall(CheckMethod(method));
  PetscCall(TestEnd());
  return 0;
}
