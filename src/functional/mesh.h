/* What a DM says about the integral of a density over its mesh. */
#pragma once

#include "functional/reduction.h"

typedef struct {
  PetscObjectId id;         /* of the DM that was measured */
  DM            plex;       /* that DM as a DMPlex, or NULL for a structured grid */
  Vec           volumes;    /* of each unknown's cell; NULL for finite elements, which need quadrature */
  PetscInt      collocated; /* so many successive unknowns, or components of the fields, lie at one place */
  PetscInt      ncoordinates;
  PetscScalar  *coordinates; /* a copy of this rank's, to tell when they move */
} Mesh;

/* mesh.c. Measures the DM of the vector U. The caller destroys the mesh, also after an error. */
PETSC_INTERN PetscErrorCode MeshCreate(DM, Vec U, Mesh **);
PETSC_INTERN PetscErrorCode MeshDestroy(Mesh **);
/* Whether this is the DM that was measured, and no rank has moved its coordinates. Collective. */
PETSC_INTERN PetscErrorCode MeshIsCurrent(const Mesh *, DM, PetscBool *);
/* Whether the DM is a DMPlex, or converts to one */
PETSC_INTERN PetscErrorCode MeshIsUnstructured(DM, PetscBool *);
/* Whether a cell of a DMPlex belongs to the domain and to this rank. Ghost cells and the overlap do not. */
PETSC_INTERN PetscErrorCode MeshCellCounts(DM plex, PetscInt cell, PetscBool *);
/* Raises an error if why is not NULL, which all ranks must agree on. */
PETSC_INTERN PetscErrorCode MeshRefuse(MPI_Comm, const char why[]);

/* grid.c. They fill the volumes and collocated. */
PETSC_INTERN PetscErrorCode MeshMeasureDA(DM, Mesh *);
PETSC_INTERN PetscErrorCode MeshMeasureStag(DM, Mesh *);
/* The one-dimensional DM that holds a DMStag's product coordinates in a direction, or NULL if it has none */
PETSC_INTERN PetscErrorCode MeshGetFactor(DM, PetscInt direction, DM *factor);
