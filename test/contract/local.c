/* Local inequalities with cells of any size, and beside an application's checks and files. ranks: 1 2 */
#include "bodies.h"
#include "burgers/burgers.h"
#include <unistd.h>

/* The bodies exchange nothing, so nothing flows in. The inflow that they are given is the context. */
static PetscErrorCode ConstantInflow(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, PetscReal inflow[], void *ctx)
{
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  for (PetscInt k = 0; k < n / BODY_SIZE; k++) inflow[k] = *(const PetscReal *)ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each body conserves its momentum and its energy, and the plain 2a raises both. */
static PetscErrorCode EachBody(PetscBool pointwise, PetscBool flux)
{
  Bodies             bodies = {.count = 0};
  PetscReal          none = 0, rise = 0;
  PetscScalar        gradient[BODY_SIZE];
  const PetscScalar *u[2];
  PetscInt           n, unmet;
  Vec                old;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_rk_type 2a"));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &bodies));
  PetscCall(TSRelaxSetEntropyComponentWeights(bodies.ts, pointwise ? 0 : BODY_SIZE, (PetscReal[]){1, 0.5, 2, 0}));
  if (pointwise) PetscCall(TSRelaxSetPointwiseEntropy(bodies.ts, BODY_SIZE, BodiesEnergyDensity, &bodies));
  PetscCall(TSRelaxSetLocalEntropy(bodies.ts, PETSC_DECIDE, flux ? ConstantInflow : NULL, &none));
  PetscCall(VecDuplicate(bodies.U, &old));
  PetscCall(VecGetLocalSize(old, &n));
  for (int step = 0; step < 20; step++) {
    PetscCall(VecCopy(bodies.U, old));
    PetscCall(TSStep(bodies.ts));
    for (int i = 0; i < 2; i++) PetscCall(VecGetArrayRead(i ? bodies.U : old, &u[i]));
    for (PetscInt p = 0; p < n; p += BODY_SIZE) {
      PetscReal energy[2];

      for (int i = 0; i < 2; i++) PetscCall(BodiesEnergyDensity(0, 1, BODY_SIZE, u[i] + p, &energy[i], gradient, &bodies));
      KeepMax(&rise, energy[1] / energy[0] - 1);
    }
    for (int i = 0; i < 2; i++) PetscCall(VecRestoreArrayRead(i ? bodies.U : old, &u[i]));
  }
  PetscCall(TSRelaxGetLocalViolations(bodies.ts, &unmet, NULL));
  PetscCall(CheckBelow(rise, ROUNDING(3e-14), "%s entropy, %s form: no body gains energy", pointwise ? "pointwise" : "quadratic", flux ? "flux" : "stage"));
  PetscCall(Check(THAT(unmet == 0) && THAT(CounterOf(bodies.ts, TS_RELAX_COUNTER_RELAXED) > 0), "  steps are scaled, and all cells are met"));
  PetscCall(VecDestroy(&old));
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell of 300 points is longer than a run of the entropy's kernel. Alone in the domain, it has the global gamma where that is below 1. */
static PetscErrorCode OneCell(void)
{
  PetscReal gamma[2], change[2];

  PetscFunctionBeginUser;
  for (int local = 0; local < 2; local++) {
    Burgers *burgers;

    PetscCall(SetOptions("-initial wave -ts_rk_type 2a -elements 75 -ts_dt 0.02 -ts_relax_entropy_type exp -ts_relax_local_size %d", 300 * local));
    PetscCall(BurgersCreate(PETSC_COMM_SELF, &burgers));
    PetscCall(TSStep(burgers->ts));
    PetscCall(TSRelaxGetEntropyChange(burgers->ts, &change[local]));
    gamma[local] = GammaOf(burgers->ts);
    PetscCall(BurgersDestroy(&burgers));
  }
  PetscCall(Check(gamma[0] < 1 - 1e-5, "the global gamma is %.9f", (double)gamma[0]));
  PetscCall(CheckNear(gamma[1], gamma[0], 1e-9, "one cell has the same"));
  PetscCall(CheckBelow(change[1] - change[0], 1e-11, "and the same change of entropy"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Unmeetable(void)
{
  Bodies    bodies  = {.count = 10};
  PetscReal outflow = -1, excess;
  PetscInt  unmet;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(" "));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &bodies));
  PetscCall(TSRelaxSetLocalEntropy(bodies.ts, BODY_SIZE, ConstantInflow, &outflow));
  PetscCall(TSSolve(bodies.ts, NULL));
  PetscCall(TSRelaxGetLocalViolations(bodies.ts, &unmet, &excess));
  PetscCall(Check(THAT(unmet == 40 * 10) && THAT(CounterOf(bodies.ts, TS_RELAX_COUNTER_RETRIES) == 3) && THAT(TimeOf(bodies.ts) > 3.9),
                  "an inflow that no step can meet is counted, and costs the retries of one step"));
  PetscCall(CheckNear(excess, 0.1, 1e-4, "  the excess is the outflow of a step"));
  outflow = NAN;
  CheckError(TSStep(bodies.ts), "not finite", "an inflow that is not finite ends the run");
  PetscCall(BodiesDestroy(&bodies));

  PetscCall(SetOptions("-ts_rk_type 2a -ts_relax_local_size 4"));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &bodies));
  PetscCall(TSSetFunctionDomainError(bodies.ts, RefuseCorrection));
  PetscCall(TSSolve(bodies.ts, NULL));
  PetscCall(TSRelaxGetLocalViolations(bodies.ts, &unmet, NULL));
  PetscCall(Check(THAT(unmet > 0) && THAT(CounterOf(bodies.ts, TS_RELAX_COUNTER_RELAXED) == 0) && THAT(CounterOf(bodies.ts, TS_RELAX_COUNTER_KEPT) > 0),
                  "a scaled state that the application refuses is left out, and its cells are counted"));
  PetscCall(BodiesDestroy(&bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveAndLoad(void)
{
  char      file[PETSC_MAX_PATH_LEN];
  Bodies    whole = {.count = 10}, loaded = {.count = 10};
  PetscReal outflow = -1, gap;
  PetscInt  unmet[2];

  PetscFunctionBeginUser;
  SKIP_UNLESS_SAVABLE();
  PetscCall(ScratchFile(file, sizeof(file)));
  PetscCall(SetOptions("-ts_rk_type 2a -ts_max_steps 5"));
  PetscCall(BodiesCreate(PETSC_COMM_WORLD, ENERGY_UNSTATED, &whole));
  PetscCall(TSRelaxSetLocalEntropy(whole.ts, BODY_SIZE, ConstantInflow, &outflow));
  PetscCall(TSSolve(whole.ts, NULL));
  PetscCall(TransferTS(whole.ts, file, FILE_MODE_WRITE));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &loaded.ts));
  PetscCall(TransferTS(loaded.ts, file, FILE_MODE_READ));
  PetscCall(BodiesAttach(&loaded));
  CheckError(TSStep(loaded.ts), "saved with an inflow", "a loaded TS asks for its inflow");
  PetscCall(TSRelaxSetLocalEntropy(loaded.ts, BODY_SIZE, ConstantInflow, &outflow));
  outflow = 0;
  for (int i = 0; i < 2; i++) {
    PetscCall(TSSetMaxSteps(i ? loaded.ts : whole.ts, 20));
    PetscCall(TSSolve(i ? loaded.ts : whole.ts, NULL));
    PetscCall(TSRelaxGetLocalViolations(i ? loaded.ts : whole.ts, &unmet[i], NULL));
  }
  PetscCall(Distance(loaded.U, whole.U, &gap));
  PetscCall(Check(THAT(gap < ROUNDING(1e-14)) && THAT(unmet[0] == 5 * 10) && THAT(unmet[1] == unmet[0]), "and then goes on, with its counts"));
  PetscCall(BodiesDestroy(&loaded));
  PetscCall(BodiesDestroy(&whole));
  (void)unlink(file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  for (int i = 0; i < 4; i++) PetscCall(EachBody((PetscBool)(i / 2), (PetscBool)(i % 2)));
  PetscCall(OneCell());
  PetscCall(Unmeetable());
  PetscCall(SaveAndLoad());
  return TestEnd();
}
