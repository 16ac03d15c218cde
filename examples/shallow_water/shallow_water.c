#include "shallow_water.h"
#include <petscdmda.h>

typedef PetscScalar Cell[3];

/* The entropy is the total energy h |v|^2 / 2 + g h^2 / 2. The library adds up the points. Cells of unequal size need TSRelaxSetEntropyWeights(). */
static PetscErrorCode Entropy(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar q[], PetscReal eta[], PetscScalar gradient[], void *ctx)
{
  const PetscReal g = ((const ShallowWater *)ctx)->gravity;

  for (PetscInt p = 0; p < n; p++, q += nc, gradient += nc) {
    const PetscReal h = q[0] > 0 ? q[0] : NAN; /* NaN marks a state outside the domain */
    const PetscReal u = q[1] / h, v = q[2] / h, kinetic = (u * u + v * v) / 2;

    eta[p]      = h * (kinetic + g * h / 2);
    gradient[0] = g * h - kinetic;
    gradient[1] = u;
    gradient[2] = v;
  }
  return PETSC_SUCCESS;
}

/* An entropy-conservative flux between two states (h, u, v), of which component `normal` is the velocity through the face. */
static inline void Flux(const ShallowWater *problem, int normal, const Cell l, const Cell r, Cell flux)
{
  const PetscReal h = (l[0] + r[0]) / 2, speed = (l[normal] + r[normal]) / 2;

  flux[0] = h * speed;
  flux[1] = flux[0] * (l[1] + r[1]) / 2;
  flux[2] = flux[0] * (l[2] + r[2]) / 2;
  flux[normal] += problem->gravity * (l[0] * l[0] + r[0] * r[0]) / 4;
  if (problem->dissipation > 0) { /* any multiple of the jump in (h, hu, hv) dissipates a convex entropy */
    const PetscReal viscosity = problem->dissipation * (PetscAbsReal(speed) + PetscSqrtReal(problem->gravity * h)) / 2;

    flux[0] -= viscosity * (r[0] - l[0]);
    for (int c = 1; c < 3; c++) flux[c] -= viscosity * (r[0] * r[c] - l[0] * l[c]);
  }
}

static inline void Add(PetscReal a, const Cell x, Cell y)
{
  for (int c = 0; c < 3; c++) y[c] += a * x[c];
}

static PetscErrorCode RHSFunction(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *ctx)
{
  const ShallowWater problem = *(const ShallowWater *)ctx;
  DMDALocalInfo      grid;
  DM                 dm;
  Vec                W;
  Cell             **w, **f, flux;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMGetLocalVector(dm, &W));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, W));
  PetscCall(VecZeroEntries(F));
  PetscCall(DMDAVecGetArray(dm, W, &w));
  PetscCall(DMDAVecGetArray(dm, F, &f));
  for (PetscInt j = grid.gys; j < grid.gys + grid.gym; j++) /* from momenta to velocities */
    for (PetscInt i = grid.gxs; i < grid.gxs + grid.gxm; i++)
      for (int c = 1; c < 3; c++) w[j][i][c] /= w[j][i][0];
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; j++) /* the faces between (i - 1, j) and (i, j) */
    for (PetscInt i = grid.xs; i <= grid.xs + grid.xm; i++) {
      Flux(&problem, 1, w[j][i - 1], w[j][i], flux);
      if (i > grid.xs) Add(-grid.mx, flux, f[j][i - 1]);
      if (i < grid.xs + grid.xm) Add(grid.mx, flux, f[j][i]);
    }
  for (PetscInt j = grid.ys; j <= grid.ys + grid.ym; j++) /* the faces between (i, j - 1) and (i, j) */
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
      Flux(&problem, 2, w[j - 1][i], w[j][i], flux);
      if (j > grid.ys) Add(-grid.my, flux, f[j - 1][i]);
      if (j < grid.ys + grid.ym) Add(grid.my, flux, f[j][i]);
    }
  PetscCall(DMDAVecRestoreArray(dm, F, &f));
  PetscCall(DMDAVecRestoreArray(dm, W, &w));
  PetscCall(DMRestoreLocalVector(dm, &W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A hump of water in a uniform stream */
static PetscErrorCode InitialState(DM dm, Vec U)
{
  DMDALocalInfo grid;
  Cell        **q;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArray(dm, U, &q));
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; j++)
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
      const PetscReal x = (PetscReal)i / grid.mx - 0.5, y = (PetscReal)j / grid.my - 0.5;

      q[j][i][0] = 1 + PetscExpReal(-100 * (x * x + y * y)) / 2;
      q[j][i][1] = q[j][i][0] / 2;
      q[j][i][2] = q[j][i][0] / 4;
    }
  PetscCall(DMDAVecRestoreArray(dm, U, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShallowWaterCreateTS(MPI_Comm comm, ShallowWater *problem, TS *ts)
{
  const char *const names[] = {"h", "hu", "hv", NULL};
  const PetscInt    n       = problem->cells;
  PetscMPIInt       ranks, parts[2] = {0, 0};
  DMDALocalInfo     grid;
  DM                dm;
  Vec               U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCallMPI(MPI_Dims_create(ranks, 2, parts));
  PetscCheck(n >= PetscMax(3, parts[0]), comm, PETSC_ERR_USER_INPUT,
             "%" PetscInt_FMT " cells are too few: the stencil takes 3, and each rank 1. Use -cells %d or more", n, PetscMax(3, parts[0]));
  PetscCheck(problem->gravity > 0 && problem->dissipation >= 0, comm, PETSC_ERR_USER_INPUT, "-gravity must be positive, and -dissipation not negative");
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC, DMDA_STENCIL_BOX, n, n, parts[1], parts[0], 3, 1, NULL, NULL, &dm));
  PetscCall(DMSetFromOptions(dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDASetFieldNames(dm, names));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 1, 0, 1, 0, 0));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(PetscObjectSetName((PetscObject)U, "water"));
  PetscCall(InitialState(dm, U));

  PetscCall(TSCreate(comm, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetSolution(*ts, U));
  PetscCall(TSSetRHSFunction(*ts, NULL, RHSFunction, problem));
  PetscCall(TSRelaxSetPointwiseEntropy(*ts, 3, Entropy, problem)); /* all that relaxation needs to know */
  PetscCall(TSSetTimeStep(*ts, 0.4 / (PetscMax(grid.mx, grid.my) * (1 + PetscSqrtReal(1.5 * problem->gravity)))));
  PetscCall(TSSetMaxTime(*ts, 0.25));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(VecDestroy(&U));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
