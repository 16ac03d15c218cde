/* Tabulates all fields at the points of one quadrature. A finite-volume field among them is constant in each cell. */
#include "functional/elementrule.h"
#include <petscdmplex.h>
#include <petscfe.h>

#define MAX_DIM 3

/* Returns NULL for a finite-volume field. */
static PetscErrorCode GetElement(DM plex, PetscInt field, PetscFE *fe, PetscInt *nbasis, PetscInt *nc)
{
  MPI_Comm       comm = PetscObjectComm((PetscObject)plex);
  PetscObject    discretization;
  DMLabel        label;
  PetscClassId   id;
  PetscDualSpace dual;
  PetscInt       form;

  PetscFunctionBegin;
  PetscCall(DMGetField(plex, field, &label, &discretization));
  PetscCall(PetscObjectGetClassId(discretization, &id));
  PetscCall(MeshRefuse(comm, label ? "a field of the DMPlex lives on a part of the mesh" : NULL));
  PetscCall(MeshRefuse(comm, id == PETSCFE_CLASSID || id == PETSCFV_CLASSID ? NULL : "a field of the DMPlex has neither a PetscFE nor a PetscFV"));
  *fe = id == PETSCFE_CLASSID ? (PetscFE)discretization : NULL;
  if (!*fe) {
    PetscCall(PetscFVGetNumComponents((PetscFV)discretization, nc));
    *nbasis = *nc;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscFEGetDualSpace(*fe, &dual));
  PetscCall(PetscDualSpaceGetDeRahm(dual, &form));
  PetscCall(MeshRefuse(comm, form ? "the DMPlex has H(div) or H(curl) elements" : NULL));
  PetscCall(PetscFEGetDimension(*fe, nbasis));
  PetscCall(PetscFEGetNumComponents(*fe, nc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the coefficients and the components, and picks the quadrature with the most points. */
static PetscErrorCode Survey(DM plex, ElementRule *rule, PetscQuadrature *finest)
{
  PetscInt nfields;

  PetscFunctionBegin;
  PetscCall(DMGetNumFields(plex, &nfields));
  for (PetscInt f = 0; f < nfields; f++) {
    PetscFE         fe;
    PetscQuadrature quadrature = NULL;
    PetscInt        nbasis, nc, npoints = 0;

    PetscCall(GetElement(plex, f, &fe, &nbasis, &nc));
    rule->nbasis += nbasis;
    rule->nc += nc;
    if (fe) PetscCall(PetscFEGetQuadrature(fe, &quadrature));
    if (quadrature) PetscCall(PetscQuadratureGetData(quadrature, NULL, NULL, &npoints, NULL, NULL));
    if (npoints <= rule->npoints) continue;
    rule->npoints = npoints;
    *finest       = quadrature;
  }
  PetscCall(MeshRefuse(PetscObjectComm((PetscObject)plex), rule->npoints ? NULL : "its PetscFE has no quadrature"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tabulate(DM plex, PetscQuadrature quadrature, ElementRule *rule)
{
  const PetscReal *points;
  PetscReal       *block; /* where the field's first component meets its first coefficient */
  PetscInt         nfields;

  PetscFunctionBegin;
  PetscCall(DMGetNumFields(plex, &nfields));
  PetscCall(PetscQuadratureGetData(quadrature, NULL, NULL, NULL, &points, NULL));
  PetscCall(PetscCalloc1(rule->npoints * rule->nc * rule->nbasis, &rule->basis));
  block = rule->basis;
  for (PetscInt f = 0; f < nfields; f++) {
    PetscFE         fe;
    PetscTabulation table = NULL;
    PetscInt        nbasis, nc;

    PetscCall(GetElement(plex, f, &fe, &nbasis, &nc));
    if (fe) PetscCall(PetscFECreateTabulation(fe, 1, rule->npoints, points, 0, &table));
    for (PetscInt q = 0; q < rule->npoints; q++)
      for (PetscInt b = 0; b < nbasis; b++)
        for (PetscInt c = 0; c < nc; c++) block[(q * rule->nc + c) * rule->nbasis + b] = table ? table->T[0][(q * nbasis + b) * nc + c] : b == c;
    PetscCall(PetscTabulationDestroy(&table));
    if (f + 1 < nfields) block += nc * rule->nbasis + nbasis;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountCells(DM plex, PetscInt *ncells)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(DMPlexGetHeightStratum(plex, 0, &start, &end));
  for (PetscInt cell = start; cell < end; cell++) {
    PetscBool counts;

    PetscCall(MeshCellCounts(plex, cell, &counts));
    if (counts) ++*ncells;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WeighCell(DM plex, PetscInt cell, PetscQuadrature quadrature, PetscReal weight[])
{
  const PetscReal *reference;
  PetscReal       *x, *J, *inverse;
  PetscInt         npoints, stride;

  PetscFunctionBegin;
  PetscCall(PetscQuadratureGetData(quadrature, NULL, &stride, &npoints, NULL, &reference));
  PetscCall(PetscMalloc3(npoints * MAX_DIM, &x, npoints * MAX_DIM * MAX_DIM, &J, npoints * MAX_DIM * MAX_DIM, &inverse));
  PetscCall(DMPlexComputeCellGeometryFEM(plex, cell, quadrature, x, J, inverse, weight));
  for (PetscInt q = 0; q < npoints; q++) weight[q] = PetscAbsReal(weight[q]) * reference[q * stride];
  PetscCall(PetscFree3(x, J, inverse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The closure of a vector that holds its own indices gives them in the order of the basis, with the constrained ones and the flips. */
static PetscErrorCode CreateNumbering(DM plex, Vec *numbers)
{
  PetscScalar *number;
  PetscInt     n;
  PetscBool    exact;

  PetscFunctionBegin;
  PetscCall(DMCreateLocalVector(plex, numbers));
  PetscCall(VecGetLocalSize(*numbers, &n));
  PetscCall(VecGetArrayWrite(*numbers, &number));
  for (PetscInt i = 0; i < n; i++) number[i] = (PetscReal)(i + 1);
  PetscCall(VecRestoreArrayWrite(*numbers, &number));
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)plex), (PetscBool)((PetscReal)n * PETSC_MACHINE_EPSILON < 1), &exact));
  if (!exact) PetscCall(VecDestroy(numbers));
  PetscCall(MeshRefuse(PetscObjectComm((PetscObject)plex), exact ? NULL : "a rank has more unknowns than this precision can count"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A copy of the section lacks the tensor ordering that an application may have given its closures. */
static PetscErrorCode VisitCells(DM plex, PetscQuadrature quadrature, ElementRule *rule, PetscBool *alike)
{
  PetscSection own, section;
  Vec          numbers;
  PetscInt     start, end;

  PetscFunctionBegin;
  PetscCall(CreateNumbering(plex, &numbers));
  PetscCall(DMGetLocalSection(plex, &own));
  PetscCall(PetscSectionClone(own, &section));
  PetscCall(DMPlexGetHeightStratum(plex, 0, &start, &end));
  *alike = PETSC_TRUE;
  for (PetscInt cell = start, k = 0; cell < end && *alike; cell++) {
    PetscScalar *closure = NULL;
    PetscInt     size;
    PetscBool    counts;

    PetscCall(MeshCellCounts(plex, cell, &counts));
    if (!counts) continue;
    PetscCall(DMPlexVecGetClosure(plex, section, numbers, cell, &size, &closure));
    *alike = (PetscBool)(size == rule->nbasis);
    for (PetscInt b = 0; b < size && *alike; b++) rule->index[k * size + b] = (PetscInt)PetscRealPart(closure[b]);
    PetscCall(DMPlexVecRestoreClosure(plex, section, numbers, cell, &size, &closure));
    if (*alike) PetscCall(WeighCell(plex, cell, quadrature, rule->weight + k++ * rule->npoints));
  }
  PetscCall(PetscSectionDestroy(&section));
  PetscCall(VecDestroy(&numbers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ElementRuleCreate(const Mesh *mesh, ElementRule *rule)
{
  const DM        plex       = mesh->plex;
  MPI_Comm        comm       = PetscObjectComm((PetscObject)plex);
  PetscQuadrature quadrature = NULL;
  PetscBool       alike;

  PetscFunctionBegin;
  PetscCall(Survey(plex, rule, &quadrature));
  PetscCall(Tabulate(plex, quadrature, rule));
  PetscCall(CountCells(plex, &rule->ncells));
  PetscCall(PetscMalloc2((size_t)rule->ncells * rule->nbasis, &rule->index, (size_t)rule->ncells * rule->npoints, &rule->weight));
  PetscCall(VisitCells(plex, quadrature, rule, &alike));
  PetscCall(ReductionAll(comm, alike, &alike));
  PetscCall(MeshRefuse(comm, alike ? NULL : "the DMPlex has cells of a shape that its PetscFE does not describe"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ElementRuleDestroy(ElementRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rule->basis));
  PetscCall(PetscFree2(rule->index, rule->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
