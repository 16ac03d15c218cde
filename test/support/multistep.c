#include "multistep.h"

const Multistep Multisteps[] = {{"adams2", 2, 2},     {"adams3", 3, 3},     {"adams4", 4, 4},     {"nystrom2", 2, 2}, {"nystrom3", 3, 3}, {"nystrom4", 4, 4},
                                {"nystrom2as", 2, 2}, {"nystrom3as", 3, 3}, {"nystrom4as", 4, 4}, {"ebdf2", 2, 2},    {"ebdf3", 3, 3},    {"ebdf4", 4, 4},
                                {"ebdf2as", 2, 2},    {"ebdf3as", 3, 3},    {"ebdf4as", 4, 4},    {"edc22", 3, 3},    {"edc23", 4, 4},    {"edc33", 4, 4},
                                {"ssp32", 3, 2},      {"ssp43", 4, 3},      {"ssp32as", 3, 2},    {"ssp43as", 4, 3},  {"bdf2", 2, 2},     {"bdf3", 3, 3},
                                {"bdf4", 4, 4},       {NULL, 0, 0}};

PetscErrorCode SolveMultistep(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], Outcome *outcome,
                              PetscInt *starts)
{
  const ODE *ode;
  PetscReal  before, after;
  TS         ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type %s -ts_dt %.17g %s" TIGHT_SNES, method, (double)dt, options));
  PetscCall(ODEFind(problem, &ode));
  PetscCall(CreateODE(problem, &ts));
  if (exactstart) PetscCall(ODEStartExactly(ode, ts));
  PetscCall(TSRelaxComputeEntropy(ts, ts->vec_sol, &before));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(TSRelaxComputeEntropy(ts, ts->vec_sol, &after));
  *outcome = (Outcome){.time = ts->ptime, .drift = after / before - 1, .steps = ts->steps, .evaluations = ts->rhsfuncs};
  PetscCall(ODEError(ode, ts->ptime, ts->vec_sol, &outcome->error));
  if (starts) PetscCall(TSRLMMGetStartingSteps(ts, starts));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultistepOrder(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], PetscReal *order)
{
  Outcome coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(SolveMultistep(problem, method, dt, exactstart, options, &coarse, NULL));
  PetscCall(SolveMultistep(problem, method, dt / 2, exactstart, options, &fine, NULL));
  *order = PetscLog2Real(coarse.error / fine.error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
