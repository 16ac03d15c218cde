/* The shallow water example keeps mass and momentum, and conserves or dissipates its entropy. ranks: 1 3; requires: real */
#include "track.h"
#include "shallow_water/shallow_water.h"
#include <petscdmda.h>

static PetscErrorCode Solve(PetscReal dissipation, const char options[], Track *track)
{
  ShallowWater problem = {.cells = 20, .gravity = 9.81, .dissipation = dissipation};
  TS           ts;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_rk_type 4 -ts_adapt_type none %s", options));
  PetscCall(ShallowWaterCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TrackSolve(ts, track));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A smooth state q, and the equations' -d/dx (flux in x) - d/dy (flux in y) there by the product rule. */
static void Manufacture(PetscReal g, PetscReal x, PetscReal y, PetscScalar q[], PetscScalar f[])
{
  const PetscReal k[2] = {2 * PETSC_PI, 4 * PETSC_PI}, phase = k[0] * x + k[1] * y, s = PetscSinReal(phase), c = PetscCosReal(phase);
  const PetscReal h = 2 + s / 2, v[2] = {c, 1 - s}, dh = c / 2, dv[2] = {-s, -c};
  const PetscReal across = k[0] * v[0] + k[1] * v[1], dflux = dh * across + h * (k[0] * dv[0] + k[1] * dv[1]);

  q[0] = h;
  f[0] = -dflux;
  for (int d = 0; d < 2; d++) {
    q[1 + d] = h * v[d];
    f[1 + d] = -dflux * v[d] - h * across * dv[d] - g * h * k[d] * dh;
  }
}

static PetscErrorCode Truncation(PetscInt cells, PetscReal *error)
{
  ShallowWater   problem = {.cells = cells, .gravity = 3};
  DMDALocalInfo  grid;
  PetscScalar ***q, ***f;
  TS             ts;
  DM             dm;
  Vec            U, *F;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("-da_grid_y %" PetscInt_FMT, 2 * cells));
  PetscCall(ShallowWaterCreateTS(PETSC_COMM_WORLD, &problem, &ts));
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(TSGetSolution(ts, &U));
  PetscCall(VecDuplicateVecs(U, 2, &F));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArrayDOF(dm, U, &q));
  PetscCall(DMDAVecGetArrayDOF(dm, F[0], &f));
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; j++)
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) Manufacture(problem.gravity, (PetscReal)i / grid.mx, (PetscReal)j / grid.my, q[j][i], f[j][i]);
  PetscCall(DMDAVecRestoreArrayDOF(dm, F[0], &f));
  PetscCall(DMDAVecRestoreArrayDOF(dm, U, &q));
  PetscCall(TSComputeRHSFunction(ts, 0, U, F[1]));
  PetscCall(Distance(F[0], F[1], error));
  PetscCall(VecDestroyVecs(2, &F));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  /* The default estimate sums the flux's own production of entropy, so it tests the flux too. */
  const char *const conserving[]  = {"",
                                     "-ts_relax_estimate conserve",
                                     "-ts_relax_fused false",
                                     "-ts_relax_entropy_type shallowwater",
                                     "-ts_rk_type 3bs",
                                     "-ts_rk_type 5dp -ts_adapt_type basic"};
  const char *const dissipating[] = {"", "-ts_rk_type 2a", "-ts_rk_type 5dp"};
  ShallowWater      tiny = {.cells = 2, .gravity = 1}, antidiffusive = {.cells = 8, .gravity = 1, .dissipation = -1};
  PetscReal         coarse = 0, fine = 0;
  Track             track;
  TS                ts;

  PetscCall(TestBegin(&argc, &argv));
  PetscCall(Truncation(32, &coarse));
  PetscCall(Truncation(64, &fine));
  PetscCall(CheckNear(PetscLog2Real(coarse / fine), 2, 0.05, "the right-hand side tends to that of the equations, with order"));
  PetscCall(Solve(0, "-ts_relax_mode none", &track));
  PetscCall(CheckAbove(track.change, 1e-8, "the plain method changes the entropy"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(conserving); i++) {
    PetscCall(Solve(0, conserving[i], &track));
    PetscCall(CheckBelow(track.drift, ROUNDING(1e-13), "conservative %s: entropy", conserving[i]));
    PetscCall(CheckBelow(track.sums, ROUNDING(1e-14), "conservative %s: mass and momentum", conserving[i]));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(dissipating); i++)
    for (int weak = 0; weak < 2; weak++) {
      const PetscReal dissipation = weak ? 1e-6 : 1;

      PetscCall(Solve(dissipation, dissipating[i], &track));
      PetscCall(Check(track.rise == 0 && track.change < 0, "dissipation %g %s: the entropy never rises, and falls by %.3g", (double)dissipation, dissipating[i],
                      (double)-track.change));
      PetscCall(CheckBelow(track.sums, ROUNDING(1e-14), "dissipation %g %s: mass and momentum", (double)dissipation, dissipating[i]));
    }
  PetscCall(Solve(1e-6, "-ts_rk_type 2a -ts_relax_mode none", &track));
  PetscCall(CheckAbove(track.rise, 1e-8, "weak dissipation, 2a: the plain method raises the entropy"));
  CheckError(ShallowWaterCreateTS(PETSC_COMM_WORLD, &tiny, &ts), "Use -cells 3 or more", "a grid that is too small");
  CheckError(ShallowWaterCreateTS(PETSC_COMM_WORLD, &antidiffusive, &ts), "-dissipation not negative", "negative dissipation");
  PetscCall(TestEnd());
  return 0;
}
