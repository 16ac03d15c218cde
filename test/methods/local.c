/* Local entropy inequalities on Burgers' equation, against an independent implementation's numbers. ranks: 1 2 3 */
#include "burgers/burgers.h"
#include "cost.h"

#define WAVE "-initial wave -flux es -elements 8 -ts_max_time 10"
#define BOX  "-initial box -flux es -elements 40 -ts_dt 0.002 -ts_max_steps 200 -ts_max_time 10"

static PetscErrorCode FirstEntry(Vec U, PetscReal *value)
{
  const PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(U, &u));
  *value = PetscRealPart(u[0]);
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Bcast(value, 1, MPIU_REAL, 0, PetscObjectComm((PetscObject)U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u^2 / 2 as a user would give it */
static PetscErrorCode Square(PETSC_UNUSED PetscInt first, PetscInt n, PETSC_UNUSED PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                             PETSC_UNUSED void *ctx)
{
  for (PetscInt p = 0; p < n; p++) {
    eta[p]      = PetscRealPart(u[p] * u[p]) / 2;
    gradient[p] = u[p];
  }
  return PETSC_SUCCESS;
}

/* expected: the first gamma, and after 10 steps the time, the entropy and the first entry */
static PetscErrorCode Reference(const char options[], PetscBool pointwise, const PetscReal expected[4])
{
  PetscReal found[4], gap = 0;
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(WAVE " -ts_rk_type 2a -ts_dt 0.01 %s", options));
  PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
  if (pointwise) PetscCall(TSRelaxSetPointwiseEntropy(burgers->ts, 1, Square, NULL));
  for (int n = 0; n < 10; n++) {
    PetscCall(TSStep(burgers->ts));
    if (!n) found[0] = GammaOf(burgers->ts);
  }
  found[1] = TimeOf(burgers->ts);
  PetscCall(TSRelaxComputeEntropy(burgers->ts, burgers->Q, &found[2]));
  PetscCall(FirstEntry(burgers->Q, &found[3]));
  for (int i = 0; i < 4; i++) KeepMax(&gap, PetscAbsReal(found[i] - expected[i]));
  PetscCall(CheckBelow(gap, 1e-8, "%s%s: the reference's gamma, time, entropy and state", options, pointwise ? ", pointwise" : ""));
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Order(const char form[], const char tableau[], PetscReal expected)
{
  PetscReal error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    Burgers *burgers;
    Vec      exact;

    PetscCall(SetOptions(WAVE " -local %s -ts_rk_type %s -ts_dt %g -ts_max_time 0.3", form, tableau, fine ? 0.0025 : 0.005));
    PetscCall(BurgersCreate(PETSC_COMM_SELF, &burgers));
    PetscCall(TSSolve(burgers->ts, NULL));
    PetscCall(BurgersReference(burgers, TimeOf(burgers->ts), 1e-4, &exact));
    PetscCall(BurgersError(burgers, exact, &error[fine]));
    PetscCall(VecDestroy(&exact));
    PetscCall(BurgersDestroy(&burgers));
  }
  PetscCall(CheckAtLeast(PetscLog2Real(error[0] / error[1]), expected - 0.15, "%s form, %s: the order", form, tableau));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt  violations; /* by the example's own count */
  PetscInt  unmet, retries;
  PetscReal time, mass, entropy;
} Box;

static PetscErrorCode RunBox(MPI_Comm comm, const char options[], Box *box)
{
  PetscReal mass;
  Burgers  *burgers;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(BOX " %s", options));
  PetscCall(BurgersCreate(comm, &burgers));
  PetscCall(BurgersStartAudit(burgers, PETSC_FALSE));
  PetscCall(BurgersTotals(burgers, burgers->Q, &mass, &box->entropy));
  PetscCall(TSSolve(burgers->ts, NULL));
  PetscCall(BurgersTotals(burgers, burgers->Q, &box->mass, &box->entropy));
  PetscCall(TSRelaxGetLocalViolations(burgers->ts, &box->unmet, NULL));
  box->mass -= mass;
  box->time       = TimeOf(burgers->ts);
  box->violations = burgers->audit.violations;
  box->retries    = CounterOf(burgers->ts, TS_RELAX_COUNTER_RETRIES);
  PetscCall(BurgersDestroy(&burgers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Boxes(void)
{
  Box box, serial;

  PetscFunctionBeginUser;
  PetscCall(RunBox(PETSC_COMM_WORLD, "-ts_rk_type 2a -ts_type rk", &box));
  PetscCall(CheckNear((PetscReal)box.violations, 424, 0.1, "the box: violations of the plain 2a"));
  for (int fourth = 0; fourth < 2; fourth++) {
    const char *options = fourth ? "-ts_rk_type 4 -local flux" : "-ts_rk_type 2a -local flux";

    PetscCall(RunBox(PETSC_COMM_WORLD, options, &box));
    PetscCall(Check(THAT(box.violations == 0) && THAT(box.unmet == 0) && THAT(box.retries == 0), "%s: no violation, and no retry", options));
    PetscCall(CheckBelow(box.mass, ROUNDING(1e-14), "  the mass"));
    PetscCall(RunBox(PETSC_COMM_SELF, options, &serial));
    PetscCall(CheckBelow(PetscAbsReal(box.time - serial.time) + PetscAbsReal(box.entropy - serial.entropy), ROUNDING(1e-14), "  it is the run of one rank"));
  }
  PetscCall(RunBox(PETSC_COMM_WORLD, "-ts_rk_type 2a -local stage", &box));
  PetscCall(
    Check(THAT(box.unmet > 0) && THAT(box.retries == 0) && THAT(box.time > 0.9 * 0.4), "the stage form counts %d cells, and does not stall", (int)box.unmet));
  PetscCall(RunBox(PETSC_COMM_WORLD, "-ts_rk_type 2a -local flux -ts_dt 0.004 -ts_max_steps 50", &box));
  PetscCall(Check(THAT(box.violations == 0) && THAT(box.unmet == 0) && THAT(box.retries > 0), "a step that is too long for the flux form is halved"));
  PetscCall(RunBox(PETSC_COMM_WORLD, "-ts_rk_type 2a -local flux -ts_dt 0.004 -ts_max_steps 50 -ts_relax_on_failure keep", &box));
  PetscCall(Check(THAT(box.violations > 0) && THAT(box.unmet >= box.violations) && THAT(box.retries == 0), "or it is kept, and every violation is counted"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without regard to the scaling, the adaptor's steps give 16 and 5 times the plain error. */
static PetscErrorCode Adaptive(const char problem[], const char form[], const char tolerance[])
{
  PetscReal error[2];
  Vec       reference = NULL;

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    Burgers *burgers;

    PetscCall(SetOptions("%s -elements 40 -ts_max_time 0.3 -ts_rk_type 5dp -ts_adapt_type basic -ts_rtol %s -ts_atol %s %s", problem, tolerance, tolerance,
                         plain ? "-ts_type rk" : form));
    PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
    PetscCall(TSSolve(burgers->ts, NULL));
    if (!reference) PetscCall(BurgersReference(burgers, 0.3, 1e-4, &reference));
    PetscCall(BurgersError(burgers, reference, &error[plain]));
    PetscCall(BurgersDestroy(&burgers));
  }
  PetscCall(VecDestroy(&reference));
  PetscCall(CheckBelow(error[0] / error[1], 3, "%s %s at the tolerance %s: our error over the plain one", problem, form, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reductions(const char options[])
{
  double   count[2];
  Burgers *burgers;

  PetscFunctionBeginUser;
  for (int plain = 0; plain < 2; plain++) {
    PetscCall(SetOptions(WAVE " -ts_rk_type 2a -ts_dt 0.01 %s", plain ? "-ts_type rk" : options));
    PetscCall(BurgersCreate(PETSC_COMM_WORLD, &burgers));
    PetscCall(TSStep(burgers->ts));
    count[plain] = -CountReductions();
    for (int n = 0; n < 10; n++) PetscCall(TSStep(burgers->ts));
    count[plain] += CountReductions();
    PetscCall(BurgersDestroy(&burgers));
  }
  /* A debug PETSc makes reductions of its own to check arguments. */
  if (PetscDefined(USE_DEBUG)) PetscCall(Skip(options, "a debug build"));
  else PetscCall(Check(count[0] - count[1] == 10, "%s: %g reductions in 10 steps", options, count[0] - count[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const tableaux[] = {"2a", "3bs", "4"};
  const PetscReal   stage[] = {0.997860483, 0.099366226, 1.124992292, 1.181326729}, flux[] = {0.997875181, 0.099410176, 1.124992866, 1.181415726};
  const PetscReal   exponential[] = {0.996121322, 0.099408453, 5.781671931, 1.181412233};
  PetscMPIInt       size;

  PetscCall(TestBegin(&argc, &argv));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  for (int pointwise = 0; pointwise < 2; pointwise++) {
    PetscCall(Reference("-local stage", (PetscBool)pointwise, stage));
    PetscCall(Reference("-local flux", (PetscBool)pointwise, flux));
  }
  PetscCall(Reference("-local flux -ts_relax_fused false", PETSC_FALSE, flux));
  PetscCall(Reference("-ts_relax_local_size 4 -ts_relax_entropy_type exp -ts_relax_warn false", PETSC_FALSE, exponential));
  for (int i = 0; i < 3 && size == 1; i++) {
    PetscCall(Order("stage", tableaux[i], 2 + i));
    PetscCall(Order("flux", tableaux[i], 2 + i));
  }
  PetscCall(Boxes());
  if (size == 1) {
    PetscCall(Adaptive("-initial box -flux es", "-local stage", "1e-4"));
    PetscCall(Adaptive("-initial pulse -flux ec", "-local flux", "1e-7"));
  }
  if (size > 1) {
    PetscCall(Reductions("-local flux"));
    PetscCall(Reductions("-local stage -ts_relax_entropy_type exp -ts_relax_warn false"));
  }
  return TestEnd();
}
