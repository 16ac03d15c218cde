#include "nls.h"
#include <petscdmda.h>

#define LENGTH         ((PetscReal)24)
#define REFERENCE_STEP PetscRealConstant(0.04) /* in squares of the spacing */

typedef struct {
  PetscScalar re, im;
} Wave;

/* G = linear D psi + cubic |psi|^2 psi */
static PetscErrorCode Apply(TS ts, PetscReal linear, PetscReal cubic, Vec U, Vec G)
{
  const Wave   *u;
  Wave         *g;
  DMDALocalInfo grid;
  DM            dm;
  Vec           local;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMGetLocalVector(dm, &local));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(dm, local, &u));
  PetscCall(DMDAVecGetArrayWrite(dm, G, &g));
  linear *= PetscSqr(grid.mx / LENGTH);
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
    const PetscScalar potential = cubic * (u[i].re * u[i].re + u[i].im * u[i].im);

    g[i].re = linear * (u[i - 1].re - 2 * u[i].re + u[i + 1].re) + potential * u[i].re;
    g[i].im = linear * (u[i - 1].im - 2 * u[i].im + u[i + 1].im) + potential * u[i].im;
  }
  PetscCall(DMDAVecRestoreArrayWrite(dm, G, &g));
  PetscCall(DMDAVecRestoreArrayRead(dm, local, &u));
  PetscCall(DMRestoreLocalVector(dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F = i (linear D psi + cubic |psi|^2 psi) */
static PetscErrorCode Slope(TS ts, PetscReal linear, PetscReal cubic, Vec U, Vec F)
{
  PetscScalar *f;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(Apply(ts, linear, cubic, U, F));
  PetscCall(VecGetLocalSize(F, &n));
  PetscCall(VecGetArray(F, &f));
  for (Wave *z = (Wave *)f; z < (Wave *)f + n / 2; z++) *z = (Wave){-z->im, z->re};
  PetscCall(VecRestoreArray(F, &f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Whole(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return Slope(ts, 1, 2, U, F);
}

static PetscErrorCode ExplicitPart(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  return Slope(ts, 0, 2, U, F);
}

static PetscErrorCode ImplicitPart(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, PETSC_UNUSED void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(Slope(ts, -1, 0, U, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ImplicitJacobian(TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec U, PETSC_UNUSED Vec Udot, PetscReal shift, PETSC_UNUSED Mat A, Mat P,
                                       PETSC_UNUSED void *ctx)
{
  DMDALocalInfo grid;
  DM            dm;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++)
    for (PetscInt c = 0; c < 2; c++) {
      const PetscReal   side      = (c ? -1 : 1) * PetscSqr(grid.mx / LENGTH);
      const MatStencil  columns[] = {{.i = i, .c = c}, {.i = i - 1, .c = 1 - c}, {.i = i, .c = 1 - c}, {.i = i + 1, .c = 1 - c}};
      const PetscScalar row[]     = {shift, side, -2 * side, side};

      PetscCall(MatSetValuesStencil(P, 1, columns, 4, columns, row, INSERT_VALUES));
    }
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Energy(TS ts, Vec U, PetscReal *energy, PETSC_UNUSED void *ctx)
{
  DM  dm;
  Vec G;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetGlobalVector(dm, &G));
  PetscCall(Apply(ts, -1, -1, U, G));
  PetscCall(VecDotRealPart(U, G, energy));
  PetscCall(DMRestoreGlobalVector(dm, &G));
  *energy /= 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EnergyGradient(TS ts, Vec U, Vec G, PETSC_UNUSED void *ctx)
{
  return Apply(ts, -1, -2, U, G);
}

static PetscErrorCode SetInitialState(DM dm, PetscReal amplitude, Vec U)
{
  Wave         *u;
  DMDALocalInfo grid;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArrayWrite(dm, U, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) u[i] = (Wave){amplitude / PetscCoshReal(LENGTH * i / grid.mx - LENGTH / 2), 0};
  PetscCall(DMDAVecRestoreArrayWrite(dm, U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stage equations are linear, and one tight solve gives each. */
static PetscErrorCode SetImplicitPart(TS ts)
{
  SNES snes;
  KSP  ksp;

  PetscFunctionBeginUser;
  PetscCall(TSSetIFunction(ts, NULL, ImplicitPart, NULL));
  PetscCall(TSSetIJacobian(ts, NULL, NULL, ImplicitJacobian, NULL));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, PETSC_SMALL / 1000, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSCreateTS(MPI_Comm comm, PetscInt points, PetscReal amplitude, PetscBool imex, TS *ts)
{
  PetscMPIInt ranks;
  TSAdapt     adapt;
  DM          dm;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(points >= PetscMax(3, ranks), comm, PETSC_ERR_USER_INPUT,
             "%" PetscInt_FMT " points are too few: the stencil takes 3, and each rank 1. Use -points %d or more", points, PetscMax(3, ranks));
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, points, 2, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(SetInitialState(dm, amplitude, U));
  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, imex ? ExplicitPart : Whole, NULL));
  if (imex) PetscCall(SetImplicitPart(*ts));

  /* The mass is the default entropy. The equations conserve it, so the linear solver's error is not to count as a change. */
  PetscCall(TSRelaxSetEstimate(*ts, TS_RELAX_ESTIMATE_CONSERVE));
  PetscCall(TSRelaxAddInvariant(*ts, Energy, EnergyGradient, NULL));
  PetscCall(TSRelaxSetInvariantName(*ts, 0, "energy"));

  PetscCall(TSSetTimeStep(*ts, PetscRealConstant(0.05)));
  PetscCall(TSSetMaxTime(*ts, 20));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSError(TS ts, PetscReal amplitude, PetscReal *error)
{
  PetscReal t, spacing;
  PetscInt  N, steps;
  TS        fine;
  Vec       U, E;

  PetscFunctionBeginUser;
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecGetSize(U, &N));
  spacing = 2 * LENGTH / N;
  steps   = (PetscInt)PetscCeilReal(t / (REFERENCE_STEP * PetscSqr(PetscMin(spacing, 1))));
  PetscCall(NLSCreateTS(PetscObjectComm((PetscObject)ts), N / 2, amplitude, PETSC_FALSE, &fine));
  PetscCall(TSSetType(fine, TSRK));
  PetscCall(TSRKSetType(fine, TSRK8VR));
  if (steps) PetscCall(TSSetTimeStep(fine, t / (PetscReal)steps));
  PetscCall(TSSetMaxSteps(fine, steps));
  PetscCall(TSSetMaxTime(fine, PETSC_MAX_REAL));
  PetscCall(TSSolve(fine, NULL));
  PetscCall(TSGetSolution(fine, &E));
  PetscCall(VecAXPY(E, -1, U));
  PetscCall(VecNorm(E, NORM_2, error));
  PetscCall(TSDestroy(&fine));
  *error *= PetscSqrtReal(spacing);
  PetscFunctionReturn(PETSC_SUCCESS);
}
