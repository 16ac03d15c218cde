/* The entropy's weights from the coordinates of a DMDA or a DMStag. ranks: 1 2 3 */
#include "check.h"
#include <petscdmda.h>
#include <petscdmstag.h>

#define EXACT ROUNDING(1e-14)
#define WATER "-ts_relax_entropy_type shallowwater -ts_relax_entropy_gravity 1" /* of density 1 where h = m = 1 */

/* Maps [0, 1] onto itself, and has the period 1 beyond it. */
static PetscReal Stretch(PetscReal s)
{
  return s + PetscSinReal(2 * PETSC_PI * s + 1) / 10 - PetscSinReal(1.0) / 10;
}

static PetscErrorCode MapCoordinates(Vec X)
{
  PetscScalar *x;
  PetscInt     n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(X, &n));
  PetscCall(VecGetArray(X, &x));
  for (PetscInt i = 0; i < n; i++) x[i] = Stretch(PetscRealPart(x[i]));
  PetscCall(VecRestoreArray(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTS(DM dm, const char options[], TS *ts, Vec *U)
{
  PetscFunctionBeginUser;
  PetscCall(SetOptions("-ts_type rrk -ts_relax_entropy_from_dm %s", options));
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(DMCreateGlobalVector(dm, U));
  PetscCall(VecSet(*U, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEntropy(TS ts, Vec U, PetscReal expected, const char description[])
{
  PetscReal eta;

  PetscFunctionBeginUser;
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, expected, EXACT, "%s", description));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entropy of u = 1 is expected, or else there is an error with that text. */
static PetscErrorCode CheckOnes(DM dm, const char options[], PetscReal expected, const char error[], const char description[])
{
  PetscReal eta;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(CreateTS(dm, options, &ts, &U));
  if (error) CheckError(TSRelaxComputeEntropy(ts, U, &eta), error, description);
  else PetscCall(CheckEntropy(ts, U, expected, description));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The unit box */
static PetscErrorCode CreateDA(PetscInt dim, DMBoundaryType boundary, PetscInt dof, PetscBool stretched, DM *dm)
{
  Vec X;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetDimension(*dm, dim));
  PetscCall(DMDASetSizes(*dm, 12, dim > 1 ? 9 : 1, dim > 2 ? 7 : 1));
  PetscCall(DMDASetBoundaryType(*dm, boundary, dim > 1 ? boundary : DM_BOUNDARY_NONE, dim > 2 ? boundary : DM_BOUNDARY_NONE));
  PetscCall(DMDASetDof(*dm, dof));
  PetscCall(DMDASetStencilWidth(*dm, 1));
  PetscCall(DMSetUp(*dm));
  PetscCall(DMDASetUniformCoordinates(*dm, 0, 1, 0, 1, 0, 1));
  PetscCall(DMGetCoordinates(*dm, &X));
  if (stretched) PetscCall(MapCoordinates(X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetPeriod(DM dm, PetscReal period)
{
  const PetscReal cell[] = {period / 2, period / 2, period / 2}, start[] = {0, 0, 0}, length[] = {period, period, period};

  return DMSetPeriodicity(dm, cell, start, length);
}

/* The trapezoidal rule is exact for u^2 = (1 + x)(1 + y)(1 + z) on any grid. */
static PetscErrorCode TestTrapezoid(PetscInt dim)
{
  const PetscScalar *x;
  PetscScalar       *u;
  PetscInt           n;
  DM                 dm;
  TS                 ts;
  Vec                U, X;

  PetscFunctionBeginUser;
  PetscCall(CreateDA(dim, DM_BOUNDARY_NONE, 1, PETSC_TRUE, &dm));
  PetscCall(CreateTS(dm, "", &ts, &U));
  PetscCall(DMGetCoordinates(dm, &X));
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt i = 0; i < n * dim; i++) u[i / dim] *= PetscSqrtScalar(1 + x[i]);
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(CheckEntropy(ts, U, PetscPowRealInt(1.5, dim) / 2, "a stretched DMDA has the trapezoidal rule"));
  PetscCall(VecScale(X, 2));
  PetscCall(CheckEntropy(ts, U, PetscPowRealInt(3, dim) / 2, "and follows coordinates that change in place"));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestKindsOfDA(void)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(CreateDA(2, DM_BOUNDARY_PERIODIC, 3, PETSC_FALSE, &dm));
  PetscCall(CheckOnes(dm, "", 1.5, NULL, "a uniform periodic DMDA"));
  PetscCall(CheckOnes(dm, "-ts_relax_entropy_weights 4,2,0", 3, NULL, "with component weights"));
  PetscCall(CheckOnes(dm, "-ts_relax_entropy_type exp", 3 * PetscExpReal(1.0), NULL, "with exp"));
  PetscCall(CheckOnes(dm, "-ts_relax_entropy_type ShallowWater -ts_relax_entropy_gravity 3", 2.5, NULL, "with shallow water"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateDA(2, DM_BOUNDARY_PERIODIC, 1, PETSC_TRUE, &dm));
  PetscCall(DMSetPeriodicity(dm, NULL, NULL, NULL));
  PetscCall(CheckOnes(dm, "", 0, "DMSetPeriodicity()", "a stretched periodic DMDA needs its period"));
  PetscCall(SetPeriod(dm, 3));
  PetscCall(CheckOnes(dm, "", 0, "DMSetPeriodicity()", "and one that fits"));
  PetscCall(SetPeriod(dm, 1));
  PetscCall(CheckOnes(dm, "", 0.5, NULL, "and then fills it"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateDA(1, DM_BOUNDARY_NONE, 1, PETSC_FALSE, &dm));
  PetscCall(DMDASetInterpolationType(dm, DMDA_Q0));
  PetscCall(CheckOnes(dm, "", (PetscReal)12 / 11 / 2, NULL, "a cell-centred DMDA has whole cells at its ends"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateDA(1, DM_BOUNDARY_GHOSTED, 1, PETSC_FALSE, &dm));
  PetscCall(CheckOnes(dm, "", (PetscReal)12 / 11 / 2, NULL, "and so has one with ghost points"));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  PetscScalar *x;
  PetscReal    eta;
  DM           dm;
  TS           ts;
  Vec          X;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 9, 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(CheckOnes(dm, "", 0, "it has no coordinates", "a DMDA without coordinates"));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 1, 0, 1, 0, 1));
  PetscCall(DMGetCoordinatesLocal(dm, &X));
  PetscCall(VecScale(X, 2));
  PetscCall(CheckOnes(dm, "", 0, "global and local coordinates differ", "two sets of coordinates"));
  PetscCall(PetscObjectReference((PetscObject)X));
  PetscCall(DMSetCoordinatesLocal(dm, X));
  PetscCall(VecDestroy(&X));
  PetscCall(CheckOnes(dm, "", 1, NULL, "local coordinates alone"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateDA(2, DM_BOUNDARY_NONE, 1, PETSC_FALSE, &dm));
  PetscCall(DMGetCoordinates(dm, &X));
  PetscCall(VecGetArray(X, &x));
  x[0] += PetscRealConstant(0.01);
  PetscCall(VecRestoreArray(X, &x));
  PetscCall(CheckOnes(dm, "", 0, "curvilinear", "a curvilinear DMDA"));
  PetscCall(DMDestroy(&dm));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 1, PETSC_DETERMINE, &X));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSRelaxSetEntropyFromDM(ts, PETSC_TRUE));
  CheckError(TSRelaxComputeEntropy(ts, X, &eta), "its type is shell", "a TS without a DM");
  PetscCall(CreateDA(1, DM_BOUNDARY_NONE, 1, PETSC_FALSE, &dm));
  PetscCall(TSSetDM(ts, dm));
  CheckError(TSRelaxComputeEntropy(ts, X, &eta), "layout of the DM's global vectors", "a solution of another size");
  PetscCall(DMDestroy(&dm));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u_i' = -(u_{i+1} - u_{i-1}) / (x_{i+1} - x_{i-1}) conserves sum (x_{i+1} - x_{i-1}) u_i^2 / 4, and no other such sum. */
static PetscReal Width(PetscInt i)
{
  return Stretch((PetscReal)(i + 1) / 12) - Stretch((PetscReal)(i - 1) / 12);
}

static PetscErrorCode Advect(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const DM     dm = DMOf(ts);
  PetscScalar *u, *f;
  PetscInt     first, n;
  Vec          local;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetCorners(dm, &first, NULL, NULL, &n, NULL, NULL));
  PetscCall(DMGetLocalVector(dm, &local));
  PetscCall(DMGlobalToLocal(dm, U, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(dm, local, &u));
  PetscCall(DMDAVecGetArray(dm, F, &f));
  for (PetscInt i = first; i < first + n; i++) f[i] = -(u[i + 1] - u[i - 1]) / Width(i);
  PetscCall(DMDAVecRestoreArray(dm, F, &f));
  PetscCall(DMDAVecRestoreArrayRead(dm, local, &u));
  PetscCall(DMRestoreLocalVector(dm, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Energy(Vec U, PetscReal *energy)
{
  const PetscScalar *u;
  PetscInt           first, last;

  PetscFunctionBeginUser;
  *energy = 0;
  PetscCall(VecGetOwnershipRange(U, &first, &last));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = first; i < last; i++) *energy += Width(i) * PetscSqr(PetscAbsScalar(u[i - first])) / 4;
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energy, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRun(const char method[])
{
  PetscReal before, after;
  char      options[256];
  DM        dm;
  TS        ts;
  Vec       U, X;

  PetscFunctionBeginUser;
  PetscCall(CreateDA(1, DM_BOUNDARY_PERIODIC, 1, PETSC_TRUE, &dm));
  PetscCall(SetPeriod(dm, 1));
  PetscCall(PetscSNPrintf(options, sizeof(options), "%s -ts_adapt_type none -ts_max_time 0.3 -ts_exact_final_time matchstep", method));
  PetscCall(CreateTS(dm, options, &ts, &U));
  PetscCall(TSSetTimeStep(ts, PetscRealConstant(0.01)));
  PetscCall(TSSetRHSFunction(ts, NULL, Advect, NULL));
  PetscCall(DMGetCoordinates(dm, &X));
  PetscCall(VecCopy(X, U));
  PetscCall(Energy(U, &before));
  PetscCall(TSSolve(ts, U));
  PetscCall(Energy(U, &after));
  PetscCall(CheckNear(after, before, 10 * EXACT, "%s conserves the energy of a stretched periodic grid", method));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first rank alone moves the left end of the grid. Then the TS gets another DM of the same size. */
static PetscErrorCode TestChanges(void)
{
  PetscScalar *x;
  PetscMPIInt  rank;
  DM           dm;
  TS           ts;
  Vec          U, X;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(CreateDA(1, DM_BOUNDARY_NONE, 2, PETSC_TRUE, &dm));
  PetscCall(CreateTS(dm, WATER, &ts, &U));
  PetscCall(CheckEntropy(ts, U, 1, "shallow water on the unit interval"));
  PetscCall(DMGetCoordinates(dm, &X));
  if (!rank) {
    PetscCall(VecGetArray(X, &x));
    x[0] = -1;
    PetscCall(VecRestoreArray(X, &x));
  }
  PetscCall(CheckEntropy(ts, U, 2, "after one rank has moved a point"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateDA(1, DM_BOUNDARY_NONE, 2, PETSC_FALSE, &dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 5, 0, 0, 0, 0));
  PetscCall(TSSetDM(ts, dm));
  PetscCall(CheckEntropy(ts, U, 5, "after TSSetDM()"));
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSaving(void)
{
  char        file[PETSC_MAX_PATH_LEN];
  PetscViewer viewer;
  PetscMPIInt rank, size;
  PetscInt    components;
  DM          dm;
  TS          ts;
  Vec         U;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  if (PetscDefined(USE_DEBUG) && size > 1) PetscFunctionReturn(Skip("saving", "a debug PETSc cannot save a TS in parallel"));
  PetscCall(CreateDA(1, DM_BOUNDARY_NONE, 2, PETSC_TRUE, &dm));
  PetscCall(CreateTS(dm, WATER " -ts_relax_entropy_components 2", &ts, &U));
  PetscCall(TSSetSolution(ts, U));
  PetscCall(ScratchFile(file, sizeof(file)));
  PetscCall(SetOptions("-viewer_binary_skip_info"));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_WRITE, &viewer));
  PetscCall(TSView(ts, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(TSDestroy(&ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_READ, &viewer));
  PetscCall(TSLoad(ts, viewer));
  PetscCall(PetscObjectDereference((PetscObject)DMOf(ts))); /* TSLoad() forgets to */
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(CheckEntropy(ts, SolutionOf(ts), 1, "the weights come from the DM after TSLoad()"));
  PetscCall(TSRelaxGetEntropyComponents(ts, &components));
  PetscCall(Check(components == 2, "which restores the number of components"));
  if (!rank) (void)remove(file);
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define STAG_CELLS 6

static PetscErrorCode CreateStag(PetscInt dim, DMBoundaryType boundary, const PetscInt dof[4], DM *dm)
{
  const PetscInt n = STAG_CELLS, any = PETSC_DECIDE;

  PetscFunctionBeginUser;
  if (dim == 1) PetscCall(DMStagCreate1d(PETSC_COMM_WORLD, boundary, n, dof[0], dof[1], DMSTAG_STENCIL_BOX, 1, NULL, dm));
  else if (dim == 2)
    PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, boundary, boundary, n, n, any, any, dof[0], dof[1], dof[2], DMSTAG_STENCIL_BOX, 1, NULL, NULL, dm));
  else
    PetscCall(DMStagCreate3d(PETSC_COMM_WORLD, boundary, boundary, boundary, n, n, n, any, any, any, dof[0], dof[1], dof[2], dof[3], DMSTAG_STENCIL_BOX, 1,
                             NULL, NULL, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each location of an element, such as its left face, tiles the box. */
static PetscErrorCode TestStagVolumes(PetscInt dim, DMBoundaryType boundary, PetscBool product)
{
  static const PetscInt all[]      = {1, 1, 1, 1};
  PetscInt              centres[4] = {0};
  DM                    dm;

  PetscFunctionBeginUser;
  centres[dim] = 2;
  for (int i = 0; i < 2; i++) {
    PetscCall(CreateStag(dim, boundary, i ? centres : all, &dm));
    PetscCall((product ? DMStagSetUniformCoordinatesProduct : DMStagSetUniformCoordinatesExplicit)(dm, 0, 2, 1, 4, -1, 4));
    PetscCall(CheckOnes(dm, "", (dim == 1 ? 2 : dim == 2 ? 6 : 30) * (i ? 2 : 1 << dim) / (PetscReal)2, NULL, "the locations of a DMStag tile its box"));
    PetscCall(DMDestroy(&dm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Face(PetscInt i)
{
  return Stretch((PetscReal)i / STAG_CELLS);
}

/* One unknown at a time, on a stretched periodic grid whose centres halve the cells */
static PetscErrorCode TestStagSizes(void)
{
  static const PetscInt dof[]    = {0, 1, 1, 0};
  const PetscInt        last     = STAG_CELLS - 1;
  const DMStagStencil   where[]  = {{DMSTAG_ELEMENT, last, 1, 0, 0}, {DMSTAG_LEFT, 0, 2, 0, 0}};
  const PetscReal       volume[] = {(Face(last + 1) - Face(last)) * (Face(2) - Face(1)), (Face(1) - Face(-1)) / 2 * (Face(3) - Face(2))};
  const PetscScalar     one      = 1;
  PetscScalar         **x[2];
  PetscInt              start[2], n[2], left, centre;
  DM                    dm;
  TS                    ts;
  Vec                   U;

  PetscFunctionBeginUser;
  PetscCall(CreateStag(2, DM_BOUNDARY_PERIODIC, dof, &dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(dm, 0, 1, 0, 1, 0, 0));
  PetscCall(CreateTS(dm, "", &ts, &U));
  PetscCall(CheckEntropy(ts, U, 1.5, "a DMStag before it is stretched"));
  PetscCall(DMStagGetCorners(dm, &start[0], &start[1], NULL, &n[0], &n[1], NULL, NULL, NULL, NULL));
  PetscCall(DMStagGetProductCoordinateLocationSlot(dm, DMSTAG_LEFT, &left));
  PetscCall(DMStagGetProductCoordinateLocationSlot(dm, DMSTAG_ELEMENT, &centre));
  PetscCall(DMStagGetProductCoordinateArrays(dm, &x[0], &x[1], NULL));
  for (int d = 0; d < 2; d++)
    for (PetscInt i = start[d]; i < start[d] + n[d]; i++) {
      x[d][i][left]   = Face(i);
      x[d][i][centre] = (Face(i) + Face(i + 1)) / 2;
    }
  PetscCall(DMStagRestoreProductCoordinateArrays(dm, &x[0], &x[1], NULL));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecZeroEntries(U));
    if (where[k].i >= start[0] && where[k].i < start[0] + n[0] && where[k].j >= start[1] && where[k].j < start[1] + n[1])
      PetscCall(DMStagVecSetValuesStencil(dm, U, 1, &where[k], &one, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(U));
    PetscCall(VecAssemblyEnd(U));
    PetscCall(CheckEntropy(ts, U, volume[k] / 2, k ? "the face on the seam" : "the cell before the seam"));
  }
  PetscCall(VecDestroy(&U));
  PetscCall(TSDestroy(&ts));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStagDensities(void)
{
  static const PetscInt staggered[] = {1, 1, 0, 0}, centred[] = {0, 2, 0, 0};
  DM                    dm;

  PetscFunctionBeginUser;
  PetscCall(CreateStag(1, DM_BOUNDARY_PERIODIC, staggered, &dm));
  PetscCall(CheckOnes(dm, "", 0, "it has no coordinates", "a DMStag without coordinates"));
  PetscCall(DMStagSetUniformCoordinatesProduct(dm, 0, 1, 0, 0, 0, 0));
  PetscCall(CheckOnes(dm, "-ts_relax_entropy_type shallowwater -ts_relax_entropy_components 2", 0, "staggered grid", "a density of staggered unknowns"));
  PetscCall(DMDestroy(&dm));
  PetscCall(CreateStag(1, DM_BOUNDARY_NONE, centred, &dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(dm, 0, 1, 0, 0, 0, 0));
  PetscCall(CheckOnes(dm, "-ts_relax_entropy_type shallowwater -ts_relax_entropy_gravity 3", 2, NULL, "a density of unknowns in the cells"));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscFunctionBeginUser;
  PetscCall(TestBegin(&argc, &argv));
  for (PetscInt dim = 1; dim <= 3; dim++) {
    PetscCall(TestTrapezoid(dim));
    for (int i = 0; i < 4; i++) PetscCall(TestStagVolumes(dim, i / 2 ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE, (PetscBool)(i % 2)));
  }
  PetscCall(TestKindsOfDA());
  PetscCall(TestRefusals());
  PetscCall(TestRun("-ts_rk_type 3"));
  PetscCall(TestRun("-ts_type rssp"));
  PetscCall(TestRun("-ts_type rlmm -ts_rlmm_type adams3"));
  PetscCall(TestChanges());
  PetscCall(TestSaving());
  PetscCall(TestStagSizes());
  PetscCall(TestStagDensities());
  PetscCall(TestEnd());
  return 0;
}
