/* The entropy as an integral over a DMPlex, against PETSc's own integrals. ranks: 1 2 */
#include "check.h"
#include <petscdmplex.h>
#include <petscds.h>

#define EXACT     ROUNDING(1e-13)
#define BOX       "-dm_plex_simplex 0 -dm_plex_box_faces 4,3 -dm_plex_box_upper 2,3 -petscpartitioner_type simple "
#define TRIANGLES "-triangles -dm_refine_pre 2 -petscpartitioner_type simple "
#define AREA      6
#define BENT_AREA PetscRealConstant(7.5)
#define GRAVITY   3

/* The arguments of PETSc's pointwise functions, up to the time */
#define POINT \
  PETSC_UNUSED PetscInt dim, PETSC_UNUSED PetscInt Nf, PETSC_UNUSED PetscInt NfAux, PETSC_UNUSED const PetscInt uOff[], PETSC_UNUSED const PetscInt uOff_x[], \
    PETSC_UNUSED const PetscScalar u[], PETSC_UNUSED const PetscScalar u_t[], PETSC_UNUSED const PetscScalar u_x[], PETSC_UNUSED const PetscInt aOff[], \
    PETSC_UNUSED const PetscInt aOff_x[], PETSC_UNUSED const PetscScalar a[], PETSC_UNUSED const PetscScalar a_t[], PETSC_UNUSED const PetscScalar a_x[], \
    PETSC_UNUSED PetscReal t
#define CONSTANTS PETSC_UNUSED const PetscReal x[], PETSC_UNUSED PetscInt numConstants, PETSC_UNUSED const PetscScalar constants[]

typedef void Integrand(POINT, CONSTANTS, PetscScalar f[]);

static void HalfSquare(POINT, CONSTANTS, PetscScalar f[])
{
  f[0] = 0;
  for (PetscInt c = 0; c < uOff[Nf]; c++) f[0] += u[c] * u[c] / 2;
}

static void FirstSquare(POINT, CONSTANTS, PetscScalar f[])
{
  f[0] = u[0] * u[0];
}

static void Exponential(POINT, CONSTANTS, PetscScalar f[])
{
  f[0] = 0;
  for (PetscInt c = 0; c < uOff[Nf]; c++) f[0] += PetscExpScalar(u[c]);
}

static void WaterEnergy(POINT, CONSTANTS, PetscScalar f[])
{
  f[0] = (u[1] * u[1] + u[2] * u[2]) / (2 * u[0]) + GRAVITY * u[0] * u[0] / 2;
}

/* Positive, and not a polynomial */
static PetscErrorCode Wave(PetscInt dim, PETSC_UNUSED PetscReal t, const PetscReal x[], PetscInt nc, PetscScalar u[], PETSC_UNUSED void *ctx)
{
  for (PetscInt c = 0; c < nc; c++) u[c] = 2 + PetscSinReal((PetscReal)(c + 1) * PETSC_PI * x[0] + x[dim - 1] + (PetscReal)nc);
  return PETSC_SUCCESS;
}

/* Bends the cells, so that their volumes differ and their maps are not affine. */
static PetscErrorCode Bend(DM dm)
{
  PetscScalar *x;
  PetscInt     n, dim;
  Vec          X;

  PetscFunctionBeginUser;
  PetscCall(DMGetCoordinateDim(dm, &dim));
  PetscCall(DMGetCoordinatesLocal(dm, &X));
  PetscCall(VecGetLocalSize(X, &n));
  PetscCall(VecGetArray(X, &x));
  for (PetscInt i = 0; i < n; i += dim) x[i + 1] *= 1 + x[i] / 4;
  PetscCall(VecRestoreArray(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc makes a box of triangles only with a mesh generator, so -triangles starts from two of them. */
static PetscErrorCode CreateMesh(DM *dm)
{
  const PetscInt  cells[]    = {0, 1, 2, 3, 2, 1};
  const PetscReal vertices[] = {0, 0, 1, 0, 0, 1, 1, 1};
  PetscMPIInt     rank;
  PetscBool       triangles;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-triangles", &triangles));
  if (triangles) PetscCall(DMPlexCreateFromCellListPetsc(PETSC_COMM_WORLD, 2, rank ? 0 : 2, rank ? 0 : 4, 3, PETSC_TRUE, cells, 2, vertices, dm));
  else {
    PetscCall(DMCreate(PETSC_COMM_WORLD, dm));
    PetscCall(DMSetType(*dm, DMPLEX));
  }
  PetscCall(DMSetFromOptions(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTS(DM dm, TS *ts, Vec *U)
{
  PetscErrorCode (*functions[])(PetscInt, PetscReal, const PetscReal[], PetscInt, PetscScalar[], void *) = {Wave, Wave};

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetType(*ts, TSRRK));
  PetscCall(TSRelaxSetEntropyFromDM(*ts, PETSC_TRUE));
  PetscCall(TSRelaxSetEntropyGravity(*ts, GRAVITY));
  PetscCall(TSSetFromOptions(*ts));
  PetscCall(DMCreateGlobalVector(dm, U));
  PetscCall(DMProjectFunction(dm, 0, functions, NULL, INSERT_VALUES, *U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(DM *dm, TS *ts, Vec *U)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(U));
  PetscCall(TSDestroy(ts));
  PetscCall(DMDestroy(dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ghost cells keep h = 0, where the energy is not a number. */
static PetscErrorCode TestVolumes(PetscInt overlap)
{
  const PetscReal density = 1 + GRAVITY / (PetscReal)2;
  PetscScalar    *u, *cell;
  PetscInt        start, end;
  PetscReal       eta;
  PetscFV         fv;
  DM              plain, dm;
  TS              ts;
  Vec             U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(BOX "-dm_distribute_overlap %" PetscInt_FMT " -ts_relax_entropy_type shallowwater", overlap));
  PetscCall(CreateMesh(&plain));
  PetscCall(DMPlexConstructGhostCells(plain, NULL, NULL, &dm));
  PetscCall(DMDestroy(&plain));
  PetscCall(PetscFVCreate(PETSC_COMM_WORLD, &fv));
  PetscCall(PetscFVSetFromOptions(fv));
  PetscCall(PetscFVSetNumComponents(fv, 3));
  PetscCall(PetscFVSetSpatialDimension(fv, 2));
  PetscCall(DMAddField(dm, NULL, (PetscObject)fv));
  PetscCall(PetscFVDestroy(&fv));
  PetscCall(DMCreateDS(dm));
  PetscCall(CreateTS(dm, &ts, &U));
  PetscCall(VecZeroEntries(U));
  PetscCall(DMPlexGetSimplexOrBoxCells(dm, 0, &start, &end));
  PetscCall(VecGetArray(U, &u));
  for (PetscInt c = start; c < end; c++) {
    PetscCall(DMPlexPointGlobalRef(dm, c, u, &cell));
    if (cell) cell[0] = cell[1] = cell[2] = 1;
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, AREA * density, EXACT, "finite volumes with ghost cells and overlap %" PetscInt_FMT, overlap));
  PetscCall(Bend(dm));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, BENT_AREA * density, EXACT, "after the mesh has moved"));
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *name, *options;
  Integrand  *integrand;
  PetscInt    components[2]; /* of each field; 0 for none */
  PetscBool   bent, walls, tensor;
} Case;

static PetscErrorCode CreateElements(const Case *c, DM *dm)
{
  const PetscInt wall = 1;
  PetscInt       dim;
  PetscBool      simplex;
  PetscFE        fe[2] = {NULL, NULL};
  DMLabel        label;

  PetscFunctionBeginUser;
  PetscCall(SetOptions("%s", c->options));
  PetscCall(CreateMesh(dm));
  if (c->bent) PetscCall(Bend(*dm));
  PetscCall(DMGetDimension(*dm, &dim));
  PetscCall(DMPlexIsSimplex(*dm, &simplex));
  for (int f = 0; f < 2 && c->components[f]; f++) {
    PetscCall(PetscFECreateDefault(PETSC_COMM_SELF, dim, c->components[f], simplex, f ? "second_" : NULL, PETSC_DETERMINE, &fe[f]));
    if (f) PetscCall(PetscFECopyQuadrature(fe[0], fe[1]));
    PetscCall(DMAddField(*dm, NULL, (PetscObject)fe[f]));
  }
  for (int f = 0; f < 2; f++) PetscCall(PetscFEDestroy(&fe[f]));
  PetscCall(DMCreateDS(*dm));
  PetscCall(DMGetLabel(*dm, "marker", &label));
  if (c->walls) PetscCall(DMAddBoundary(*dm, DM_BC_ESSENTIAL, "wall", label, 1, &wall, 0, 0, NULL, (void (*)(void))Wave, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrate(DM dm, Vec U, Integrand *integrand, PetscReal *value)
{
  PetscScalar integral[2];
  PetscDS     ds;

  PetscFunctionBeginUser;
  PetscCall(DMGetDS(dm, &ds));
  PetscCall(PetscDSSetObjective(ds, 0, integrand));
  PetscCall(DMPlexComputeIntegralFEM(dm, U, integral, NULL));
  *value = PetscRealPart(integral[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's integral is taken on a mesh without overlap, where it counts each cell once. */
static PetscErrorCode TestElements(const Case *c)
{
  Case      overlapping = *c;
  char      options[512];
  PetscReal eta, expected;
  DM        dm;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(CreateElements(c, &dm));
  PetscCall(CreateTS(dm, &ts, &U));
  PetscCall(Integrate(dm, U, c->integrand, &expected));
  if (c->tensor) PetscCall(DMPlexSetClosurePermutationTensor(dm, PETSC_DETERMINE, NULL));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, expected, EXACT, "%s", c->name));
  PetscCall(Destroy(&dm, &ts, &U));
  PetscCall(PetscSNPrintf(options, sizeof(options), "%s -dm_distribute_overlap 1", c->options));
  overlapping.options = options;
  PetscCall(CreateElements(&overlapping, &dm));
  PetscCall(CreateTS(dm, &ts, &U));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, expected, EXACT, "%s, with overlap", c->name));
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the two components at each node. The speed is the same everywhere, so the integral of |u|^2 is conserved. */
static PetscErrorCode Turn(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, PETSC_UNUSED void *ctx)
{
  const PetscScalar *u;
  PetscScalar       *f;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(F, &f));
  for (PetscInt i = 0; i < n; i++) f[i] = i % 2 ? u[i - 1] : -u[i + 1];
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The estimate comes from the gradient, so the integral stays only if that is right too. The exact solution is the first state, negated. */
static PetscErrorCode TestRun(const char method[])
{
  char      options[512];
  Case      c = {.options = options, .components = {2}, .bent = PETSC_TRUE};
  PetscReal before, after, error;
  DM        dm;
  TS        ts;
  Vec       U, exact;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(options, sizeof(options), BOX "-petscspace_degree 2 -ts_adapt_type none -ts_exact_final_time matchstep %s", method));
  PetscCall(CreateElements(&c, &dm));
  PetscCall(CreateTS(dm, &ts, &U));
  PetscCall(VecDuplicate(U, &exact));
  PetscCall(VecAXPBY(exact, -1, 0, U));
  PetscCall(TSSetRHSFunction(ts, NULL, Turn, NULL));
  PetscCall(TSSetTimeStep(ts, PetscRealConstant(0.1)));
  PetscCall(TSSetMaxTime(ts, PETSC_PI));
  PetscCall(Integrate(dm, U, HalfSquare, &before));
  PetscCall(TSSolve(ts, U));
  PetscCall(Integrate(dm, U, HalfSquare, &after));
  PetscCall(CheckNear(after, before, EXACT, "%s conserves the integral", method));
  PetscCall(Distance(U, exact, &error));
  PetscCall(CheckBelow(error, 1e-2, "%s: error", method));
  PetscCall(VecDestroy(&exact));
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The TS goes on with a finer mesh, as it does after adaptation. */
static PetscErrorCode TestNewMesh(void)
{
  const Case coarse = {.options = BOX "-petscspace_degree 1 -ts_adapt_type none", .components = {2}};
  const Case fine   = {.options = BOX "-petscspace_degree 1 -dm_refine 1", .components = {2}, .bent = PETSC_TRUE};
  PetscReal  before, after, eta;
  DM         dm[2];
  TS         ts[2];
  Vec        U[2];

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    PetscCall(CreateElements(i ? &fine : &coarse, &dm[i]));
    PetscCall(CreateTS(dm[i], &ts[i], &U[i]));
  }
  PetscCall(TSSetRHSFunction(ts[0], NULL, Turn, NULL));
  PetscCall(TSSetExactFinalTime(ts[0], TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetMaxSteps(ts[0], 2));
  PetscCall(TSSolve(ts[0], U[0]));
  PetscCall(TSReset(ts[0]));
  PetscCall(TSSetDM(ts[0], dm[1]));
  PetscCall(TSSetRHSFunction(ts[0], NULL, Turn, NULL));
  PetscCall(TSSetMaxSteps(ts[0], 6));
  PetscCall(Integrate(dm[1], U[1], HalfSquare, &before));
  PetscCall(TSSolve(ts[0], U[1]));
  PetscCall(Integrate(dm[1], U[1], HalfSquare, &after));
  PetscCall(TSRelaxComputeEntropy(ts[0], U[1], &eta));
  PetscCall(CheckNear(eta, after, EXACT, "the entropy follows a new mesh"));
  PetscCall(CheckNear(after, before, EXACT, "and is conserved on it"));
  for (int i = 0; i < 2; i++) PetscCall(Destroy(&dm[i], &ts[i], &U[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A finite-volume field of two components beside an element field, all equal to 1 on the bent box */
static PetscErrorCode TestMixedFields(void)
{
  const Case c = {.options = BOX "-petscspace_degree 2", .components = {1}, .bent = PETSC_TRUE};
  PetscReal  eta;
  PetscFV    fv;
  DM         dm;
  TS         ts;
  Vec        U;

  PetscFunctionBeginUser;
  PetscCall(CreateElements(&c, &dm));
  PetscCall(PetscFVCreate(PETSC_COMM_WORLD, &fv));
  PetscCall(PetscFVSetFromOptions(fv));
  PetscCall(PetscFVSetNumComponents(fv, 2));
  PetscCall(PetscFVSetSpatialDimension(fv, 2));
  PetscCall(DMAddField(dm, NULL, (PetscObject)fv));
  PetscCall(PetscFVDestroy(&fv));
  PetscCall(DMClearDS(dm));
  PetscCall(DMCreateDS(dm));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(VecSet(U, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetDM(ts, dm));
  PetscCall(TSRelaxSetEntropyFromDM(ts, PETSC_TRUE));
  PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
  PetscCall(CheckNear(eta, 3 * BENT_AREA / 2, EXACT, "finite elements and finite volumes together"));
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRefused(const Case *c, const char error[])
{
  PetscReal eta;
  DM        dm;
  TS        ts;
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(CreateElements(c, &dm));
  PetscCall(CreateTS(dm, &ts, &U));
  CheckError(TSRelaxComputeEntropy(ts, U, &eta), error, c->name);
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A section that the application has made, with one unknown on each point of a depth */
static PetscErrorCode TestOwnSection(PetscInt depth)
{
  PetscSection section;
  PetscInt     start, end;
  PetscReal    eta;
  DM           dm;
  TS           ts;
  Vec          U;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(BOX));
  PetscCall(CreateMesh(&dm));
  PetscCall(PetscSectionCreate(PETSC_COMM_WORLD, &section));
  PetscCall(DMPlexGetChart(dm, &start, &end));
  PetscCall(PetscSectionSetChart(section, start, end));
  PetscCall(DMPlexGetDepthStratum(dm, depth, &start, &end));
  for (PetscInt p = start; p < end; p++) PetscCall(PetscSectionSetDof(section, p, 1));
  PetscCall(PetscSectionSetUp(section));
  PetscCall(DMSetLocalSection(dm, section));
  PetscCall(PetscSectionDestroy(&section));
  PetscCall(DMCreateGlobalVector(dm, &U));
  PetscCall(VecSet(U, 1));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetDM(ts, dm));
  PetscCall(TSRelaxSetEntropyFromDM(ts, PETSC_TRUE));
  if (depth) {
    PetscCall(TSRelaxComputeEntropy(ts, U, &eta));
    PetscCall(CheckNear(eta, 3, EXACT, "unknowns in the cells need no PetscFV"));
  } else CheckError(TSRelaxComputeEntropy(ts, U, &eta), "no PetscFE that describes them", "unknowns on the vertices need a PetscFE");
  PetscCall(Destroy(&dm, &ts, &U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Case Cases[] = {
  {"Q1", BOX "-petscspace_degree 1", HalfSquare, .components = {1}, .bent = PETSC_TRUE},
  {"Q3 with boundary values", BOX "-petscspace_degree 3", HalfSquare, .components = {2}, .bent = PETSC_TRUE, .walls = PETSC_TRUE},
  {"Q2 in tensor order", BOX "-petscspace_degree 2", HalfSquare, .components = {1}, .tensor = PETSC_TRUE},
  {"P3 with exp", TRIANGLES "-petscspace_degree 3 -ts_relax_entropy_type exp", Exponential, .components = {2}, .bent = PETSC_TRUE},
  {"discontinuous Q1", BOX "-petscspace_degree 1 -petscdualspace_lagrange_continuity 0", HalfSquare, .components = {1}},
  {"periodic Q2", BOX "-petscspace_degree 2 -dm_plex_box_bd periodic,none", HalfSquare, .components = {1}},
  {"hexahedra", BOX "-dm_plex_dim 3 -dm_plex_box_faces 2,2,2 -dm_plex_box_upper 1,2,3 -petscspace_degree 2", HalfSquare, .components = {1}, .bent = PETSC_TRUE},
  {"two fields", BOX "-petscspace_degree 2 -second_petscspace_degree 1", HalfSquare, .components = {2, 1}, .walls = PETSC_TRUE},
  {"component weights", BOX "-petscspace_degree 2 -second_petscspace_degree 1 -ts_relax_entropy_weights 2,0,0", FirstSquare, .components = {2, 1}},
  {"shallow water", BOX "-petscspace_degree 2 -second_petscspace_degree 1 -ts_relax_entropy_type shallowwater", WaterEnergy, .components = {1, 2}},
};

int main(int argc, char **argv)
{
  PetscFunctionBeginUser;
  PetscCall(TestBegin(&argc, &argv));
  for (PetscInt overlap = 0; overlap < 2; overlap++) PetscCall(TestVolumes(overlap));
  for (PetscInt depth = 0; depth <= 2; depth += 2) PetscCall(TestOwnSection(depth));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Cases); i++) PetscCall(TestElements(&Cases[i]));
  PetscCall(TestMixedFields());
  PetscCall(TestNewMesh());
  PetscCall(TestRun("-ts_rk_type 3bs"));
  PetscCall(TestRun("-ts_rk_type 4 -ts_relax_fused 0"));
  PetscCall(TestRun("-ts_type rssp -ts_ssp_type rks3 -ts_ssp_nstages 4"));
  PetscCall(TestRun("-ts_type rlmm -ts_rlmm_type adams3"));
  PetscCall(
    CheckRefused(&(Case){"too few components", BOX "-petscspace_degree 1 -ts_relax_entropy_type euler", .components = {2}}, "does not fit the 2 components"));
  PetscCall(CheckRefused(&(Case){"too many weights", BOX "-petscspace_degree 1 -ts_relax_entropy_weights 1,2", .components = {1}}, "has 2 numbers"));
  PetscCall(CheckRefused(&(Case){"H(div)", TRIANGLES "-petscspace_degree 1 -petscdualspace_type bdm", .components = {2}}, "H(div) or H(curl)"));
  PetscCall(TestEnd());
  return 0;
}
