#include "euler.h"
#include <petscdmda.h>

#define LENGTH ((PetscReal)2)

typedef struct {
  PetscScalar density, momentum, energy;
} Conserved;

typedef struct {
  PetscReal rho, v, p, beta; /* beta = rho / p */
} Primitive;

static inline Primitive ToPrimitive(PetscReal kappa, Conserved u)
{
  const PetscReal v = u.momentum / u.density, p = (kappa - 1) * (u.energy - u.momentum * v / 2);

  return (Primitive){u.density, v, p, u.density / p};
}

/* (log b - log a) / (b - a) = 2 atanh(z) / (z (a + b)), with z = (b - a) / (a + b). Where z^8 / 9 is below rounding, the series serves. */
static inline PetscReal InverseLogMean(PetscReal a, PetscReal b)
{
  const PetscReal inverse = 1 / (a + b), z = (b - a) * inverse, z2 = z * z;

  if (PetscSqr(z2 * z2) < PETSC_MACHINE_EPSILON) return inverse * (2 + z2 * ((PetscReal)2 / 3 + z2 * ((PetscReal)2 / 5 + z2 * ((PetscReal)2 / 7))));
  return 2 * PetscAtanhReal(z) / (b - a);
}

/* Ranocha's flux, which conserves the entropy and keeps a uniform velocity and pressure uniform */
static inline Conserved Flux(PetscReal kappa, Primitive l, Primitive r)
{
  const PetscReal v = (l.v + r.v) / 2, mass = v / InverseLogMean(l.rho, r.rho);

  return (Conserved){mass, mass * v + (l.p + r.p) / 2, mass * (l.v * r.v / 2 + InverseLogMean(l.beta, r.beta) / (kappa - 1)) + (l.p * r.v + r.p * l.v) / 2};
}

static PetscErrorCode RHSFunction(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const Conserved *u;
  Conserved       *f, west;
  Primitive        here;
  PetscReal        kappa, scale;
  DMDALocalInfo    grid;
  DM               dm;
  Vec              local;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetEntropyHeatRatio(ts, &kappa));
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMGetLocalVector(dm, &local));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(dm, local, &u));
  PetscCall(DMDAVecGetArrayWrite(dm, F, &f));
  scale = grid.mx / LENGTH;
  here  = ToPrimitive(kappa, u[grid.xs]);
  west  = Flux(kappa, ToPrimitive(kappa, u[grid.xs - 1]), here);
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
    const Primitive next = ToPrimitive(kappa, u[i + 1]);
    const Conserved east = Flux(kappa, here, next);

    f[i] = (Conserved){scale * (west.density - east.density), scale * (west.momentum - east.momentum), scale * (west.energy - east.energy)};
    here = next;
    west = east;
  }
  PetscCall(DMDAVecRestoreArrayWrite(dm, F, &f));
  PetscCall(DMDAVecRestoreArrayRead(dm, local, &u));
  PetscCall(DMRestoreLocalVector(dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EulerExact(TS ts, PetscReal t, Vec U)
{
  Conserved    *u;
  PetscReal     kappa;
  DMDALocalInfo grid;
  DM            dm;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxGetEntropyHeatRatio(ts, &kappa));
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArrayWrite(dm, U, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
    const PetscReal rho = 1 + PetscSinReal(PETSC_PI * (LENGTH * i / grid.mx - t)) / 2;

    u[i] = (Conserved){rho, rho, 1 / (kappa - 1) + rho / 2};
  }
  PetscCall(DMDAVecRestoreArrayWrite(dm, U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EulerError(TS ts, PetscReal t, Vec U, PetscReal *error)
{
  PetscInt size;
  Vec      E;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(U, &size));
  PetscCall(VecDuplicate(U, &E));
  PetscCall(EulerExact(ts, t, E));
  PetscCall(VecAXPY(E, -1, U));
  PetscCall(VecStrideNorm(E, 0, NORM_2, error));
  PetscCall(VecDestroy(&E));
  *error *= PetscSqrtReal(3 * LENGTH / size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EulerCreateTS(MPI_Comm comm, PetscInt cells, TS *ts)
{
  const char *const names[] = {"density", "momentum", "energy", NULL};
  PetscMPIInt       ranks;
  DM                dm;
  Vec               U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(cells >= PetscMax(3, ranks), comm, PETSC_ERR_USER_INPUT,
             "%" PetscInt_FMT " cells are too few: the stencil takes 3, and each rank 1. Use -cells %d or more", cells, PetscMax(3, ranks));
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_PERIODIC, cells, 3, 1, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetFieldNames(dm, names));
  PetscCall(DMDASetUniformCoordinates(dm, 0, LENGTH, 0, 0, 0, 0));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(DMDAGetInfo(dm, NULL, &cells, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)); /* after -da_refine */

  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, NULL));
  PetscCall(TSRelaxSetEntropyType(*ts, TSRELAXENTROPYEULER));
  PetscCall(TSSetTimeStep(*ts, LENGTH / cells / 10));
  PetscCall(TSSetMaxTime(*ts, 50));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(EulerExact(*ts, 0, U));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
