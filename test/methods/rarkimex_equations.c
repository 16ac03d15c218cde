/* Implicit equations, mass matrices and DAEs are relaxed where ARKIMEX is valid, and refused elsewhere. Failed solves go as under ARKIMEX. ranks: 1 2 */
#include "solve.h"

static const struct {
  const char *name, *tableau, *options;
  Split       split;
  PetscReal   order; /* 2 at most after ARKIMEX's starting step */
} Valid[] = {
  {"an IFunction alone", "3", "", {.implicit = 1}, 3},
  {"an implicit equation", "2e", "", {.implicit = 1, .type = TS_EQ_IMPLICIT}, 2},
  {"an implicit equation", "a2", "", {.implicit = 1, .type = TS_EQ_IMPLICIT}, 2},
  {"an implicit equation with an RHS", "3", "-ts_arkimex_fully_implicit", {.implicit = 0.5, .type = TS_EQ_IMPLICIT}, 2},
  {"a mass matrix", "l2", "", {.implicit = 1, .mass = PETSC_TRUE}, 2},
  {"a mass matrix, by quadrature", "l2", "-ts_relax_estimate quadrature", {.implicit = 1, .mass = PETSC_TRUE}, 2},
  {"a mass matrix and an RHS", "ars443", "", {.implicit = 0.5, .mass = PETSC_TRUE}, 3},
  {"a mass matrix and an RHS, by quadrature", "l2", "-ts_relax_estimate quadrature", {.implicit = 0.5, .mass = PETSC_TRUE}, 2},
  {"extrapolated guesses", "3", "-ts_arkimex_initial_guess_extrapolate", {.implicit = 0.5}, 3},
};

static const struct {
  const char *name, *options, *message;
  Split       split;
} Invalid[] = {
  {"a mass matrix under an explicit first stage", "", "mass matrix other than the identity", {.implicit = 0.5, .mass = PETSC_TRUE}},
  {"an implicit equation whose RHS would be dropped", "", "-ts_arkimex_fully_implicit", {.implicit = 0.5, .type = TS_EQ_IMPLICIT}},
};

/* The oscillator, with its frequency as an algebraic variable. */
static PetscErrorCode DAE(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u, *udot;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArrayRead(Udot, &udot));
  PetscCall(VecGetArray(F, &f));
  if (n) {
    f[0] = udot[0] + u[2] * u[1];
    f[1] = udot[1] - u[2] * u[0];
    f[2] = u[2] * (u[0] * u[0] + u[1] * u[1]) - 1;
  }
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(Udot, &udot));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOscillator(PetscReal t, Vec U)
{
  PetscFunctionBeginUser;
  PetscCall(VecSet(U, 1));
  PetscCall(VecSetValue(U, 0, PetscCosReal(t), INSERT_VALUES));
  PetscCall(VecSetValue(U, 1, PetscSinReal(t), INSERT_VALUES));
  PetscCall(VecAssemblyBegin(U));
  PetscCall(VecAssemblyEnd(U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveDAE(const char options[], PetscReal dt, const char refusal[], Outcome *outcome)
{
  PetscReal eta;
  TS        ts;
  Vec       U, exact;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(TIGHT_SOLVER " -ts_adapt_type none -ts_max_time 1 -ts_exact_final_time matchstep -ts_dt %g %s", (double)dt, options));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PetscGlobalRank ? 0 : 3, 3, &U));
  PetscCall(VecDuplicate(U, &exact));
  PetscCall(SetOscillator(0, U));
  PetscCall(SetOscillator(1, exact));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetSolution(ts, U));
  PetscCall(TSSetIFunction(ts, NULL, DAE, NULL));
  PetscCall(TSSetEquationType(ts, TS_EQ_DAE_SEMI_EXPLICIT_INDEX1));
  PetscCall(TSRelaxSetEntropyComponentWeights(ts, 3, (const PetscReal[]){1, 1, 0}));
  PetscCall(TSSetFromOptions(ts));
  if (refusal) CheckError(TSSolve(ts, U), refusal, options);
  else PetscCall(TSSolve(ts, U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(Distance(U, exact, &outcome->error));
  outcome->drift = 2 * eta - 1;
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&U));
  PetscCall(VecDestroy(&exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDAE(const char options[], PetscReal order)
{
  Outcome coarse = {0}, fine = {0};

  PetscFunctionBeginUser;
  PetscCall(SolveDAE(options, 0.04, NULL, &coarse));
  PetscCall(SolveDAE(options, 0.02, NULL, &fine));
  PetscCall(CheckAbove(coarse.error / fine.error, PetscPowReal(2, order - 0.25), "a DAE, %s: the ratio of errors", options));
  PetscCall(CheckBelow(fine.drift, ROUNDING(1e-13), "a DAE, %s: drift", options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solves of the fourth step fail, until it is short enough or the limit is reached. IDT keeps the times of the plain method. */
static PetscErrorCode CheckFailedSolves(const char limits[])
{
  const char *const types[] = {"arkimex", "rarkimex -ts_relax_mode idt"};
  Split             split   = {.problem = "oscillator", .implicit = 0.5, .nanafter = 0.35};
  TS                ts[2];
  PetscReal         eta, error = 1;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(SetOptions(TIGHT_SOLVER " -ts_type %s -ts_arkimex_type 2e -ts_dt 0.1 -ts_max_steps 7 -ts_error_if_step_fails 0 %s", types[i], limits));
    PetscCall(CreateSplit(&split, &ts[i]));
    PetscCall(TSSolve(ts[i], NULL));
  }
  PetscCall(
    Check(THAT(SolverFailuresOf(ts[1]) > 0) && THAT(SolverFailuresOf(ts[0]) == SolverFailuresOf(ts[1])) && THAT(RejectionsOf(ts[0]) == RejectionsOf(ts[1])),
          "%s: %d failed solves and %d rejections in both", limits, (int)SolverFailuresOf(ts[1]), (int)RejectionsOf(ts[1])));
  PetscCall(Check(THAT(ReasonOf(ts[0]) == ReasonOf(ts[1])) && THAT(StepsOf(ts[0]) == StepsOf(ts[1])) && THAT(TimeOf(ts[0]) == TimeOf(ts[1])) &&
                    THAT(StepSizeOf(ts[0]) == StepSizeOf(ts[1])),
                  "%s: both end with %s, at the same step, time and step size", limits, TSConvergedReasons[ReasonOf(ts[1])]));
  PetscCall(TSRelaxComputeEntropy(ts[1], SolutionOf(ts[1]), &eta));
  PetscCall(ODEError(split.ode, TimeOf(ts[1]), SolutionOf(ts[1]), &error));
  PetscCall(CheckBelow(2 * eta - 1, ROUNDING(1e-14), "%s: the entropy of the state that is left", limits));
  PetscCall(CheckBelow(error, 0.01, "%s: its error", limits));
  for (int i = 0; i < 2; i++) PetscCall(TSDestroy(&ts[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Outcome   outcome = {0};
  PetscReal order = 0, error = 1;
  char      options[256];
  TS        ts;

  PetscCall(TestBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Valid) && PetscGlobalSize == 1; i++)
    for (int conserved = 0; conserved < 2; conserved++) {
      Split split = Valid[i].split;

      split.problem = conserved ? "conserved" : "dissipated";
      PetscCall(PetscSNPrintf(options, sizeof(options), "-ts_type rarkimex -ts_max_time 0.5 -ts_exact_final_time stepover -ts_arkimex_type %s %s",
                              Valid[i].tableau, Valid[i].options));
      PetscCall(SplitOrder(&split, options, 0.01, &order, &outcome));
      PetscCall(Check(order > Valid[i].order - 0.25, "%s, %s, %s: order %.2f", Valid[i].name, Valid[i].tableau, split.problem, (double)order));
      if (conserved) PetscCall(CheckBelow(outcome.drift, ROUNDING(1e-13), "%s, %s: drift", Valid[i].name, Valid[i].tableau));
    }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Invalid); i++) {
    Split split = Invalid[i].split;

    split.problem = "conserved";
    PetscCall(SetOptions("-ts_type rarkimex %s", Invalid[i].options));
    PetscCall(CreateSplit(&split, &ts));
    CheckError(TSSolve(ts, NULL), Invalid[i].message, Invalid[i].name);
    PetscCall(ODEError(split.ode, 0, SolutionOf(ts), &error));
    PetscCall(CheckBelow(error + TimeOf(ts), ROUNDING(1e-15), "and the state is kept"));
    PetscCall(TSDestroy(&ts));
  }
  PetscCall(CheckDAE("-ts_type rarkimex -ts_arkimex_type 2e", 2));
  PetscCall(CheckDAE("-ts_type rarkimex -ts_arkimex_type 3", 3));
  PetscCall(CheckDAE("-ts_type relax -ts_relax_base_type bdf -ts_relax_estimate conserve", 2));
  PetscCall(SolveDAE("-ts_type relax -ts_relax_base_type bdf", 0.1, "which a DAE does not give", &outcome));
  PetscCall(CheckFailedSolves("-ts_max_snes_failures 1"));
  PetscCall(CheckFailedSolves("-ts_max_snes_failures 100"));
  PetscCall(TestEnd());
  return 0;
}
