/* Tells the kinds of DM apart, measures the cells of a DMPlex, and notices when a mesh changes. */
#include "functional/mesh.h"
#include <petsc/private/dmimpl.h>
#include <petscdmforest.h>
#include <petscdmplex.h>
#include <petscsf.h>

#define MAX_COORDINATE_VECTORS 5 /* a global one, a local one, and one for each direction */

PetscErrorCode MeshRefuse(MPI_Comm comm, const char why[])
{
  PetscFunctionBegin;
  PetscCheck(!why, comm, PETSC_ERR_SUP,
             "The entropy's weights cannot be taken from the DM: %s. Drop -ts_relax_entropy_from_dm, or see TSRelaxSetEntropyWeights()", why);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshIsUnstructured(DM dm, PetscBool *unstructured)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMPLEX, unstructured));
  if (!*unstructured) PetscCall(DMIsForest(dm, unstructured));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The point SF's leaves are the points of other ranks. */
static PetscErrorCode IsOwned(DM plex, PetscInt point, PetscBool *owned)
{
  PetscSF         sf;
  const PetscInt *leaves;
  PetscInt        nroots, nleaves, place = -1;

  PetscFunctionBegin;
  PetscCall(DMGetPointSF(plex, &sf));
  PetscCall(PetscSFGetGraph(sf, &nroots, &nleaves, &leaves, NULL));
  if (nroots >= 0 && leaves) PetscCall(PetscFindInt(point, nleaves, leaves, &place));
  else if (nroots >= 0 && point < nleaves) place = point;
  *owned = (PetscBool)(place < 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshCellCounts(DM plex, PetscInt cell, PetscBool *counts)
{
  DMPolytopeType type;

  PetscFunctionBegin;
  PetscCall(DMPlexGetCellType(plex, cell, &type));
  PetscCall(IsOwned(plex, cell, counts));
  if (type == DM_POLYTOPE_FV_GHOST || type == DM_POLYTOPE_INTERIOR_GHOST) *counts = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes the volume of a cell to its unknowns, if this rank has them. w starts at the global index first. */
static PetscErrorCode MeasureCell(DM plex, PetscSection global, PetscInt cell, PetscInt first, PetscScalar w[], PetscInt *unknowns)
{
  PetscInt  offset, constrained;
  PetscReal volume = 0, centroid[3], normal[3];
  PetscBool counts;

  PetscFunctionBegin;
  *unknowns = 0;
  PetscCall(PetscSectionGetOffset(global, cell, &offset));
  if (offset < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSectionGetDof(global, cell, unknowns));
  PetscCall(PetscSectionGetConstraintDof(global, cell, &constrained));
  *unknowns -= constrained;
  PetscCall(MeshCellCounts(plex, cell, &counts));
  if (counts) PetscCall(DMPlexComputeCellGeometryFVM(plex, cell, &volume, centroid, normal));
  for (PetscInt i = 0; i < *unknowns; i++) w[offset - first + i] = PetscAbsReal(volume);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureCells(DM dm, Mesh *mesh)
{
  MPI_Comm     comm = PetscObjectComm((PetscObject)dm);
  PetscSection global;
  PetscScalar *w;
  PetscInt     start, end, first, last, covered = 0, extremes[2] = {0, -PETSC_MAX_INT}; /* the most unknowns of a cell, and minus the fewest */
  PetscBool    whole;

  PetscFunctionBegin;
  PetscCall(DMGetGlobalSection(dm, &global));
  PetscCall(DMPlexGetHeightStratum(mesh->plex, 0, &start, &end));
  PetscCall(PetscSectionGetChart(global, &first, &last));
  start = PetscMax(start, first);
  end   = PetscMin(end, last);
  PetscCall(VecGetOwnershipRange(mesh->volumes, &first, &last));
  PetscCall(VecGetArray(mesh->volumes, &w));
  for (PetscInt cell = start; cell < end; cell++) {
    PetscInt unknowns;

    PetscCall(MeasureCell(mesh->plex, global, cell, first, w, &unknowns));
    covered += unknowns;
    extremes[0] = PetscMax(extremes[0], unknowns);
    if (unknowns) extremes[1] = PetscMax(extremes[1], -unknowns);
  }
  PetscCall(VecRestoreArray(mesh->volumes, &w));
  PetscCall(ReductionAll(comm, (PetscBool)(covered == last - first), &whole));
  PetscCall(MeshRefuse(comm, whole ? NULL : "the DMPlex has unknowns on vertices, edges or faces, but no PetscFE that describes them"));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPIU_INT, MPI_MAX, comm));
  mesh->collocated = extremes[0] == -extremes[1] ? extremes[0] : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureUnstructured(DM dm, Mesh *mesh)
{
  PetscSection section;
  PetscInt     nfields;
  PetscBool    pointmajor, elements = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(DMConvert(dm, DMPLEX, &mesh->plex));
  PetscCall(DMGetCoordinatesLocalSetUp(mesh->plex));
  PetscCall(DMGetCellCoordinatesLocalSetUp(mesh->plex));
  PetscCall(MeshRefuse(PetscObjectComm((PetscObject)dm), mesh->plex->coordinates[0].xl ? NULL : "the DMPlex has no coordinates"));
  PetscCall(DMGetNumFields(dm, &nfields));
  PetscCall(DMGetLocalSection(dm, &section));
  PetscCall(PetscSectionGetPointMajor(section, &pointmajor));
  for (PetscInt f = 0; f < nfields; f++) {
    PetscObject discretization;
    PetscInt    components;

    PetscCall(DMGetField(dm, f, NULL, &discretization));
    PetscCall(PetscSectionGetFieldComponents(section, f, &components));
    if (discretization && discretization->classid == PETSCFE_CLASSID) elements = PETSC_TRUE;
    mesh->collocated += components;
  }
  PetscCall(MeshRefuse(PetscObjectComm((PetscObject)dm), pointmajor || nfields < 2 ? NULL : "the DMPlex stores its unknowns field by field"));
  PetscCall(elements ? VecDestroy(&mesh->volumes) : MeasureCells(dm, mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vectors are read from the DM's struct, as its getters would make the one that is missing. Any may be NULL. */
static PetscErrorCode ListCoordinates(const Mesh *mesh, DM dm, Vec vectors[MAX_COORDINATE_VECTORS])
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(vectors, MAX_COORDINATE_VECTORS));
  vectors[0] = mesh->plex ? mesh->plex->coordinates[0].xl : dm->coordinates[0].xl;
  vectors[1] = mesh->plex ? mesh->plex->coordinates[1].xl : dm->coordinates[0].x;
  for (PetscInt d = 0; !mesh->plex && d < dm->dim; d++) {
    DM factor;

    PetscCall(MeshGetFactor(dm, d, &factor));
    if (factor) vectors[2 + d] = factor->coordinates[0].xl;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountCoordinates(const Vec vectors[MAX_COORDINATE_VECTORS], PetscInt sizes[MAX_COORDINATE_VECTORS], PetscInt *total)
{
  PetscFunctionBegin;
  *total = 0;
  for (int i = 0; i < MAX_COORDINATE_VECTORS; i++) {
    sizes[i] = 0;
    if (vectors[i]) PetscCall(VecGetLocalSize(vectors[i], &sizes[i]));
    *total += sizes[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyCoordinates(Mesh *mesh, DM dm)
{
  Vec      vectors[MAX_COORDINATE_VECTORS];
  PetscInt sizes[MAX_COORDINATE_VECTORS];

  PetscFunctionBegin;
  PetscCall(ListCoordinates(mesh, dm, vectors));
  PetscCall(CountCoordinates(vectors, sizes, &mesh->ncoordinates));
  PetscCall(PetscMalloc1(mesh->ncoordinates, &mesh->coordinates));
  for (PetscInt i = 0, offset = 0; i < MAX_COORDINATE_VECTORS; offset += sizes[i++]) {
    const PetscScalar *x;

    if (!sizes[i]) continue;
    PetscCall(VecGetArrayRead(vectors[i], &x));
    PetscCall(PetscArraycpy(mesh->coordinates + offset, x, sizes[i]));
    PetscCall(VecRestoreArrayRead(vectors[i], &x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshIsCurrent(const Mesh *mesh, DM dm, PetscBool *current)
{
  Vec      vectors[MAX_COORDINATE_VECTORS];
  PetscInt sizes[MAX_COORDINATE_VECTORS], total;

  PetscFunctionBegin;
  *current = (PetscBool)(((PetscObject)dm)->id == mesh->id);
  if (!*current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListCoordinates(mesh, dm, vectors));
  PetscCall(CountCoordinates(vectors, sizes, &total));
  *current = (PetscBool)(total == mesh->ncoordinates);
  for (PetscInt i = 0, offset = 0; i < MAX_COORDINATE_VECTORS && *current; offset += sizes[i++]) {
    const PetscScalar *x;

    if (!sizes[i]) continue;
    PetscCall(VecGetArrayRead(vectors[i], &x));
    PetscCall(PetscArraycmp(mesh->coordinates + offset, x, sizes[i], current));
    PetscCall(VecRestoreArrayRead(vectors[i], &x));
  }
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)dm), *current, current));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLayout(Vec volumes, Vec U)
{
  MPI_Comm  comm = PetscObjectComm((PetscObject)U);
  PetscInt  m, n;
  PetscBool fits;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(volumes, &m));
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(ReductionAll(comm, (PetscBool)(m == n), &fits));
  PetscCall(MeshRefuse(comm, fits ? NULL : "the solution does not have the layout of the DM's global vectors"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshCreate(DM dm, Vec U, Mesh **result)
{
  const PetscObject object = (PetscObject)dm;
  Mesh             *mesh;
  PetscBool         unstructured, da, stag;
  char              why[256];

  PetscFunctionBegin;
  PetscCall(MeshIsUnstructured(dm, &unstructured));
  PetscCall(PetscObjectTypeCompare(object, DMDA, &da));
  PetscCall(PetscObjectTypeCompare(object, DMSTAG, &stag));
  PetscCall(
    PetscSNPrintf(why, sizeof(why), "its type is %s, and TSSetDM() must give a DMPlex, a DMDA or a DMStag", object->type_name ? object->type_name : "not set"));
  PetscCall(MeshRefuse(PetscObjectComm(object), unstructured || da || stag ? NULL : why));
  PetscCall(PetscNew(&mesh));
  *result  = mesh;
  mesh->id = object->id;
  PetscCall(DMCreateGlobalVector(dm, &mesh->volumes));
  PetscCall(CheckLayout(mesh->volumes, U));
  PetscCall(unstructured ? MeasureUnstructured(dm, mesh) : da ? MeshMeasureDA(dm, mesh) : MeshMeasureStag(dm, mesh));
  PetscCall(CopyCoordinates(mesh, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshDestroy(Mesh **mesh)
{
  PetscFunctionBegin;
  if (!*mesh) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMDestroy(&(*mesh)->plex));
  PetscCall(VecDestroy(&(*mesh)->volumes));
  PetscCall(PetscFree((*mesh)->coordinates));
  PetscCall(PetscFree(*mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}
