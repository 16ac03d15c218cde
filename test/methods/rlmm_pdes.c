/* The multistep paper's PDE examples. The numbers are from validation/reference, or from the equations. ranks: 1 2 */
#include "expected.h"
#include "solve.h"
#include "burgers_fd/burgers_fd.h"
#include "inflow/inflow.h"
#include "kdv/kdv.h"

typedef struct {
  PetscReal mass, excess; /* the change of the one, and the energy above that of the ODEs' solution */
} Balance;

/* The reference starts with plain Runge-Kutta steps, which one TS takes here for another. */
static PetscErrorCode StartPlainly(TS ts)
{
  PetscReal times[4];
  PetscInt  k;
  TS        plain;
  Vec      *states;

  PetscFunctionBeginUser;
  PetscCall(TSRLMMGetHistoryLength(ts, &k));
  PetscCall(VecDuplicateVecs(SolutionOf(ts), k - 1, &states));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &plain));
  PetscCall(TSSetDM(plain, DMOf(ts)));
  PetscCall(TSSetSolution(plain, SolutionOf(ts)));
  PetscCall(TSSetType(plain, TSRLMM));
  PetscCall(TSRLMMSetType(plain, TSRLMMSSP43));
  PetscCall(TSRelaxSetMode(plain, TS_RELAX_MODE_NONE));
  PetscCall(TSSetTimeStep(plain, StepSizeOf(ts)));
  PetscCall(TSSetMaxSteps(plain, k));
  PetscCall(TSSetExactFinalTime(plain, TS_EXACTFINALTIME_STEPOVER));
  for (PetscInt j = 0; j < k - 1; j++) {
    times[j] = TimeOf(plain);
    PetscCall(VecCopy(SolutionOf(ts), states[j]));
    PetscCall(TSStep(plain));
  }
  PetscCall(TSSetTime(ts, TimeOf(plain)));
  PetscCall(TSRLMMSetStartingValues(ts, k - 1, times, states));
  PetscCall(VecDestroyVecs(k - 1, &states));
  PetscCall(TSDestroy(&plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveBurgers(const char method[], const char options[], const char mode[], Balance *balance)
{
  BurgersFD problem = {.cells = 50, .epsilon = 0.01};
  PetscReal mass, energy, error;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type %s %s -ts_relax_mode %s" BARE("stages") STEPOVER, method, options, mode));
  PetscCall(BurgersFDCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(BurgersFDTotals(ts, SolutionOf(ts), &mass, &energy));
  PetscCall(StartPlainly(ts));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(BurgersFDTotals(ts, SolutionOf(ts), &balance->mass, &energy));
  PetscCall(BurgersFDError(ts, TimeOf(ts), SolutionOf(ts), &error, &balance->excess));
  balance->mass -= mass;
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBurgers(const char method[], const char options[])
{
  Balance   balance;
  PetscReal expected[3];

  PetscFunctionBeginUser;
  PetscCall(Expected("multistep_claims", 3, expected, "burgers %s", method));
  PetscCall(SolveBurgers(method, options, "none", &balance));
  PetscCall(CheckNear(balance.excess, expected[0], 1e-3, "Burgers, %s, plain: excess energy", method));
  PetscCall(SolveBurgers(method, options, "projection", &balance));
  PetscCall(CheckNear(balance.mass, expected[2], 1e-3, "Burgers, %s, projected: mass", method));
  PetscCall(SolveBurgers(method, options, "relaxation", &balance));
  PetscCall(CheckNear(balance.excess, expected[1], 1e-3, "Burgers, %s, relaxed: excess energy", method));
  PetscCall(CheckBelow(balance.mass, ROUNDING(1e-15), "Burgers, %s, relaxed: mass", method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepLeast(PETSC_UNUSED TS ts, PETSC_UNUSED PetscInt step, PETSC_UNUSED PetscReal t, Vec U, void *ctx)
{
  PetscReal least;

  PetscCall(VecMin(U, NULL, &least));
  KeepMin((PetscReal *)ctx, least);
  return PETSC_SUCCESS;
}

/* With this much dissipation, Euler steps up to dx keep u positive. So does an SSP method at its share of that, also around short steps. */
static PetscErrorCode CheckPositive(const char method[], PetscReal share, PetscBool ssp)
{
  BurgersFD problem = {.cells = 20, .epsilon = 0.5};
  PetscReal least = 0, dt = share / 10, times[] = {0, 3.3 * dt, 4.6 * dt, 9.1 * dt, 20 * dt};
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type %s -ts_dt %.17g -ts_relax_mode none", method, (double)dt));
  PetscCall(BurgersFDCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSetTimeSpan(ts, 5, times));
  PetscCall(VecZeroEntries(SolutionOf(ts)));
  PetscCall(VecSetValue(SolutionOf(ts), 10, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(SolutionOf(ts)));
  PetscCall(VecAssemblyEnd(SolutionOf(ts)));
  PetscCall(TSMonitorSet(ts, KeepLeast, &least, NULL));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(Check(ssp ? least > -ROUNDING(1e-15) : least <= -ROUNDING(1e-15), "a spike under %s at %.2f dx %s positive: %.1e", method, (double)share,
                  ssp ? "stays" : "does not stay", (double)least));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors at two times. Several ranks check the first alone, and relaxed. The reference starts with another method, and so with a step that is 0.04% longer. */
static PetscErrorCode CheckKdV(const char mode[])
{
  const PetscReal times[] = {100, 500};
  PetscReal       expected[2], error, mass[2], energy[2];
  PetscMPIInt     ranks;
  KdV             kdv;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks > 1 && !strcmp(mode, "none")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type bdf2 -ts_relax_mode %s -snes_rtol 1e-6" STEPOVER, mode));
  PetscCall(Expected("kdv", 2, expected, "%s", mode));
  PetscCall(KdVCreate(PETSC_COMM_WORLD, 64, &kdv));
  PetscCall(TSSetFromOptions(kdv.ts));
  PetscCall(KdVTotals(&kdv, SolutionOf(kdv.ts), &mass[0], &energy[0]));
  for (int i = 0; i < (ranks == 1 ? 2 : 1); i++) {
    PetscCall(TSSetMaxTime(kdv.ts, times[i]));
    PetscCall(TSSolve(kdv.ts, NULL));
    PetscCall(KdVError(&kdv, TimeOf(kdv.ts), SolutionOf(kdv.ts), &error));
    PetscCall(CheckNear(error, expected[i], 5e-3, "KdV, mode %s: error at time %g", mode, (double)times[i]));
  }
  PetscCall(KdVTotals(&kdv, SolutionOf(kdv.ts), &mass[1], &energy[1]));
  PetscCall(CheckBelow(mass[1] / mass[0] - 1, ROUNDING(1e-13), "KdV, mode %s: mass", mode));
  if (strcmp(mode, "none") != 0) PetscCall(CheckBelow(energy[1] / energy[0] - 1, ROUNDING(1e-13), "KdV, mode %s: energy", mode));
  PetscCall(KdVDestroy(&kdv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal booked;  /* the sum of the estimates */
  PetscReal gap;     /* its largest distance from the energy */
  PetscReal settled; /* the energy's largest distance from 3/4, once the wave has filled the domain */
} Ledger;

static PetscErrorCode Book(TS ts, PetscInt step, PetscReal t, Vec U, void *ctx)
{
  Ledger   *ledger = (Ledger *)ctx;
  PetscReal change = 0, energy;

  PetscFunctionBeginUser;
  if (step) PetscCall(TSRelaxGetEntropyChange(ts, &change));
  PetscCall(TSRelaxComputeEntropy(ts, U, &energy));
  ledger->booked += change;
  KeepMax(&ledger->gap, PetscAbsReal(energy - ledger->booked));
  if (t >= 3) KeepMax(&ledger->settled, PetscAbsReal(energy - (PetscReal)0.75));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveInflow(PetscInt points, Ledger *ledger, PetscReal *error, PetscInt *kept)
{
  TS ts;

  PetscFunctionBeginUser;
  *ledger = (Ledger){.booked = 0};
  PetscCall(SetOptions("-ts_type rlmm -ts_rlmm_type ssp32" BARE("stages")));
  PetscCall(InflowCreateTS(PETSC_COMM_WORLD, points, &ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSMonitorSet(ts, Book, ledger, NULL));
  PetscCall(TSSolve(ts, NULL));
  PetscCall(InflowError(ts, TimeOf(ts), SolutionOf(ts), error));
  PetscCall(TSRelaxGetCounter(ts, TS_RELAX_COUNTER_KEPT, kept));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckInflow(void)
{
  Ledger    coarse, fine;
  PetscReal error[2];
  PetscInt  kept;

  PetscFunctionBeginUser;
  PetscCall(SolveInflow(100, &coarse, &error[0], &kept));
  PetscCall(SolveInflow(200, &fine, &error[1], &kept));
  PetscCall(Check(kept <= 5, "inflow: %" PetscInt_FMT " steps of the start from rest are kept unrelaxed", kept));
  PetscCall(CheckBelow(fine.gap, ROUNDING(1e-13), "inflow: the energy follows its estimate"));
  PetscCall(CheckBelow(fine.settled, 0.75 / 400, "inflow: the energy settles at 3/4"));
  PetscCall(CheckAbove(coarse.settled / fine.settled, 3.4, "inflow: what half the spacing gains in energy"));
  PetscCall(CheckAbove(error[0] / error[1], 3.4, "inflow: and in error"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(TestBegin(&argc, &argv));
  PetscCall(CheckBurgers("ssp32", ""));
  PetscCall(CheckBurgers("ssp43", "-ts_rlmm_old_values alpha"));
  PetscCall(CheckPositive("ssp32", 0.5, PETSC_TRUE));
  PetscCall(CheckPositive("ssp43", (PetscReal)1 / 3, PETSC_TRUE));
  PetscCall(CheckPositive("ssp32", 1, PETSC_FALSE));
  PetscCall(CheckKdV("relaxation")); /* five times the time, and five times the error */
  PetscCall(CheckKdV("none"));       /* a linear term, and a quadratic one that takes over */
  PetscCall(CheckInflow());
  PetscCall(TestEnd());
  return 0;
}
