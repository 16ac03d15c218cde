/* The cell volumes of a DMDA or a DMStag: products of one size for each direction. */
#include "functional/axis.h"
#include "functional/mesh.h"
#include <petsc/private/dmimpl.h>
#include <petscdmda.h>
#include <petscdmproduct.h>
#include <petscdmstag.h>

#define MAX_DIM 3

typedef struct {
  PetscInt dim;
  Axis     axis[MAX_DIM];
  PetscInt shift[MAX_DIM]; /* of a DMDA: 1 if its points are centres, and 0 if they are nodes */
} Grid;

/* A box of indices, with the first direction running fastest */
typedef struct {
  PetscInt start[MAX_DIM], n[MAX_DIM];
} Box;

static PetscInt BoxSize(const Box *box, PetscInt dim)
{
  PetscInt size = 1;

  for (PetscInt d = 0; d < dim; d++) size *= box->n[d];
  return size;
}

static void BoxIndex(const Box *box, PetscInt dim, PetscInt number, PetscInt index[MAX_DIM])
{
  for (PetscInt d = 0; d < dim; d++) {
    index[d] = box->start[d] + number % box->n[d];
    number /= box->n[d];
  }
}

static PetscInt BoxNumber(const Box *box, PetscInt dim, const PetscInt index[MAX_DIM])
{
  PetscInt number = 0;

  for (PetscInt d = dim - 1; d >= 0; d--) number = number * box->n[d] + index[d] - box->start[d];
  return number;
}

static PetscErrorCode GridCreate(DM dm, const PetscInt cells[], const DMBoundaryType boundary[], Grid *grid)
{
  const PetscReal *period;

  PetscFunctionBegin;
  PetscCall(DMGetPeriodicity(dm, NULL, NULL, &period));
  for (PetscInt d = 0; d < grid->dim; d++)
    PetscCall(AxisCreate(cells[d], (PetscBool)(boundary[d] == DM_BOUNDARY_PERIODIC), period ? PetscMax(period[d], 0) : 0, &grid->axis[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the sizes, has fill write the volumes, and destroys the grid. */
static PetscErrorCode GridFinish(DM dm, Grid *grid, PetscErrorCode (*fill)(DM, const Grid *, Vec), Vec volumes)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)dm);
  const char *why  = NULL;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(AxisMeasure(comm, &grid->axis[d], &why));
  if (!why) PetscCall(fill(dm, grid, volumes));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(AxisDestroy(&grid->axis[d]));
  PetscCall(MeshRefuse(comm, why));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireCoordinates(DM dm)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)dm);
  PetscInt dim;

  PetscFunctionBegin;
  PetscCall(MeshRefuse(comm, dm->coordinates[0].x || dm->coordinates[0].xl ? NULL : "it has no coordinates (a uniform grid needs no weights)"));
  PetscCall(DMGetCoordinateDim(dm, &dim));
  PetscCall(MeshRefuse(comm, dim == dm->dim ? NULL : "the grid lies in a space of another dimension"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetBoxDA(DM dm, PetscErrorCode (*corners)(DM, PetscInt *, PetscInt *, PetscInt *, PetscInt *, PetscInt *, PetscInt *), Box *box)
{
  return corners(dm, &box->start[0], &box->start[1], &box->start[2], &box->n[0], &box->n[1], &box->n[2]);
}

/* Gives the axes the coordinates of this rank's points. X may be NULL. */
static PetscErrorCode ReadDA(DM dm, Vec X, PetscBool ghosted, Grid *grid)
{
  const PetscInt     dim = grid->dim;
  const PetscScalar *x;
  Box                owned, stored;

  PetscFunctionBegin;
  if (!X) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetBoxDA(dm, DMDAGetCorners, &owned));
  PetscCall(GetBoxDA(dm->coordinates[0].dm && ghosted ? dm->coordinates[0].dm : dm, ghosted ? DMDAGetGhostCorners : DMDAGetCorners, &stored));
  PetscCall(VecGetArrayRead(X, &x));
  for (PetscInt p = 0; p < BoxSize(&owned, dim); p++) {
    PetscInt index[MAX_DIM];

    BoxIndex(&owned, dim, p, index);
    for (PetscInt d = 0; d < dim; d++) AxisGive(&grid->axis[d], 2 * index[d] + grid->shift[d], PetscRealPart(x[BoxNumber(&stored, dim, index) * dim + d]));
  }
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillDA(DM dm, const Grid *grid, Vec volumes)
{
  PetscScalar *w;
  PetscInt     dof;
  Box          owned;

  PetscFunctionBegin;
  PetscCall(DMDAGetDof(dm, &dof));
  PetscCall(GetBoxDA(dm, DMDAGetCorners, &owned));
  PetscCall(VecGetArrayWrite(volumes, &w));
  for (PetscInt p = 0; p < BoxSize(&owned, grid->dim); p++) {
    PetscInt  index[MAX_DIM];
    PetscReal volume = 1;

    BoxIndex(&owned, grid->dim, p, index);
    for (PetscInt d = 0; d < grid->dim; d++) volume *= grid->axis[d].size[2 * index[d] + grid->shift[d]];
    for (PetscInt c = 0; c < dof; c++) w[p * dof + c] = volume;
  }
  PetscCall(VecRestoreArrayWrite(volumes, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The end points lie on the boundary and get half a cell, unless the DMDA is cell-centred or has ghost points beyond them. */
PetscErrorCode MeshMeasureDA(DM dm, Mesh *mesh)
{
  DMBoundaryType        boundary[MAX_DIM];
  DMDAInterpolationType interpolation;
  PetscInt              cells[MAX_DIM];
  Grid                  grid;

  PetscFunctionBegin;
  PetscCall(RequireCoordinates(dm));
  PetscCall(
    DMDAGetInfo(dm, &grid.dim, &cells[0], &cells[1], &cells[2], NULL, NULL, NULL, &mesh->collocated, NULL, &boundary[0], &boundary[1], &boundary[2], NULL));
  PetscCall(DMDAGetInterpolationType(dm, &interpolation));
  for (PetscInt d = 0; d < grid.dim; d++) {
    grid.shift[d] = interpolation == DMDA_Q0 || boundary[d] == DM_BOUNDARY_GHOSTED ? 1 : 0;
    if (!grid.shift[d] && boundary[d] != DM_BOUNDARY_PERIODIC) cells[d]--;
  }
  PetscCall(GridCreate(dm, cells, boundary, &grid));
  PetscCall(ReadDA(dm, dm->coordinates[0].x, PETSC_FALSE, &grid));
  PetscCall(ReadDA(dm, dm->coordinates[0].xl, PETSC_TRUE, &grid));
  PetscCall(GridFinish(dm, &grid, FillDA, mesh->volumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The locations in an element. Bit d of the index is set for those that lie on its lower face in the direction d. */
static const DMStagStencilLocation Locations[1 << MAX_DIM] = {DMSTAG_ELEMENT, DMSTAG_LEFT,      DMSTAG_DOWN,      DMSTAG_DOWN_LEFT,
                                                              DMSTAG_BACK,    DMSTAG_BACK_LEFT, DMSTAG_BACK_DOWN, DMSTAG_BACK_DOWN_LEFT};

typedef struct {
  DM          dm;
  Vec         X;
  Axis       *axis; /* for the DM's first direction, and those after it */
  const Grid *grid;
} Visitor;

/* Calls visit for each unknown of this rank, with its place on each axis. */
static PetscErrorCode VisitStag(const Visitor *visitor, PetscErrorCode (*visit)(const Visitor *, const DMStagStencil *, const PetscInt place[]))
{
  const DM       dm             = visitor->dm;
  const PetscInt dim            = dm->dim;
  PetscInt       extra[MAX_DIM] = {0};
  Box            box            = {{0}, {0}};

  PetscFunctionBegin;
  PetscCall(DMStagGetCorners(dm, &box.start[0], &box.start[1], &box.start[2], &box.n[0], &box.n[1], &box.n[2], &extra[0], &extra[1], &extra[2]));
  for (int faces = 0; faces < 1 << dim; faces++) {
    Box      owned = box;
    PetscInt dof;

    PetscCall(DMStagGetLocationDOF(dm, Locations[faces], &dof));
    for (PetscInt d = 0; d < dim; d++) owned.n[d] += faces >> d & 1 ? extra[d] : 0;
    for (PetscInt p = 0; p < BoxSize(&owned, dim); p++) {
      PetscInt index[MAX_DIM] = {0}, place[MAX_DIM] = {0};

      BoxIndex(&owned, dim, p, index);
      for (PetscInt d = 0; d < dim; d++) place[d] = 2 * index[d] + (faces >> d & 1 ? 0 : 1);
      for (PetscInt c = 0; c < dof; c++)
        PetscCall(visit(visitor, &(DMStagStencil){.loc = Locations[faces], .i = index[0], .j = index[1], .k = index[2], .c = c}, place));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCoordinate(const Visitor *visitor, const DMStagStencil *stencil, const PetscInt place[])
{
  PetscScalar x;

  PetscFunctionBeginHot;
  PetscCall(DMStagVecGetValuesStencil(visitor->dm, visitor->X, 1, stencil, &x));
  AxisGive(&visitor->axis[stencil->c], place[stencil->c], PetscRealPart(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteVolume(const Visitor *visitor, const DMStagStencil *stencil, const PetscInt place[])
{
  PetscScalar volume = 1;

  PetscFunctionBeginHot;
  for (PetscInt d = 0; d < visitor->grid->dim; d++) volume *= visitor->grid->axis[d].size[place[d]];
  PetscCall(DMStagVecSetValuesStencil(visitor->dm, visitor->X, 1, stencil, &volume, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillStag(DM dm, const Grid *grid, Vec volumes)
{
  PetscFunctionBegin;
  PetscCall(VisitStag(&(Visitor){.dm = dm, .X = volumes, .grid = grid}, WriteVolume));
  PetscCall(VecAssemblyBegin(volumes));
  PetscCall(VecAssemblyEnd(volumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadExplicit(DM dm, Grid *grid)
{
  Visitor visitor = {.X = dm->coordinates[0].xl, .axis = grid->axis};

  PetscFunctionBegin;
  PetscCall(DMGetCoordinateDM(dm, &visitor.dm));
  if (visitor.X) PetscCall(VisitStag(&visitor, ReadCoordinate));
  if (!dm->coordinates[0].x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMGetLocalVector(visitor.dm, &visitor.X));
  PetscCall(DMGlobalToLocal(visitor.dm, dm->coordinates[0].x, INSERT_VALUES, visitor.X));
  PetscCall(VisitStag(&visitor, ReadCoordinate));
  PetscCall(DMRestoreLocalVector(visitor.dm, &visitor.X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The local coordinates are those that DMStagGetProductCoordinateArrays() gives the application. */
static PetscErrorCode ReadFactor(DM factor, Axis *axis)
{
  Visitor visitor = {.axis = axis};

  PetscFunctionBegin;
  PetscCall(DMGetCoordinateDM(factor, &visitor.dm));
  PetscCall(DMGetCoordinatesLocal(factor, &visitor.X));
  PetscCall(VisitStag(&visitor, ReadCoordinate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshGetFactor(DM dm, PetscInt direction, DM *factor)
{
  PetscBool product;

  PetscFunctionBegin;
  *factor = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)dm->coordinates[0].dm, DMPRODUCT, &product));
  if (product) PetscCall(DMProductGetDM(dm->coordinates[0].dm, direction, factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt GreatestCommonDivisor(PetscInt a, PetscInt b)
{
  while (b) {
    const PetscInt rest = a % b;

    a = b;
    b = rest;
  }
  return a;
}

PetscErrorCode MeshMeasureStag(DM dm, Mesh *mesh)
{
  DMBoundaryType boundary[MAX_DIM];
  PetscInt       cells[MAX_DIM], dof[MAX_DIM + 1];
  Grid           grid = {.dim = dm->dim};
  DM             factor;

  PetscFunctionBegin;
  PetscCall(MeshGetFactor(dm, 0, &factor));
  if (!factor) PetscCall(RequireCoordinates(dm));
  PetscCall(DMStagGetGlobalSizes(dm, &cells[0], &cells[1], &cells[2]));
  PetscCall(DMStagGetBoundaryTypes(dm, &boundary[0], &boundary[1], &boundary[2]));
  PetscCall(DMStagGetDOF(dm, &dof[0], &dof[1], &dof[2], &dof[3]));
  for (PetscInt stratum = 0; stratum <= grid.dim; stratum++) mesh->collocated = GreatestCommonDivisor(mesh->collocated, dof[stratum]);
  PetscCall(GridCreate(dm, cells, boundary, &grid));
  if (!factor) PetscCall(ReadExplicit(dm, &grid));
  for (PetscInt d = 0; factor && d < grid.dim; d++) {
    PetscCall(MeshGetFactor(dm, d, &factor));
    PetscCall(ReadFactor(factor, &grid.axis[d]));
  }
  PetscCall(GridFinish(dm, &grid, FillStag, mesh->volumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
