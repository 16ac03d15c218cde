/* The quadrature weights of a functional. They belong to the grid, and so outlast a change of the functional's kind. */
#pragma once

#include "functional/mesh.h"
#include "functional/space.h"

typedef struct {
  Vec        given;       /* the user's, for each entry or for each point; may be NULL */
  PetscBool  fromdm;      /* the DM of the functional's owner gives the weights, in place of those */
  PetscBool  declined;    /* the user has said that it should not */
  PetscInt   pointsize;   /* the components of a point, for a density that leaves them open; 0 leaves them to the mesh or the block size */
  PetscInt   ncomponents; /* 0 if there are no weights for the components */
  PetscReal *component;   /* a factor for each component */

  /* Set-up */
  Mesh            *mesh;   /* NULL unless the DM's weights are in use */
  Vec              w;      /* one weight for each point; NULL means 1. It may be the user's vector, and its entries may change between steps. */
  PetscInt         stride; /* how far apart the weights of two points lie in the vector that w is made from */
  PetscObjectState state;  /* of the given vector, when this rank last checked it */
  PetscBool        valid;  /* what it found */
} Weights;

/* Checks the weights against vectors like U, whose points have nc entries, and makes w. */
PETSC_INTERN PetscErrorCode WeightsSetUp(Weights *, Space, Vec U, PetscInt nc);
/* Follows the user's changes to the given vector. It does not communicate, as the user may have changed one rank's part alone. */
PETSC_INTERN PetscErrorCode WeightsRefresh(Weights *);
/* Makes the reduction fail on all ranks if one has found invalid weights since the set-up. */
PETSC_INTERN PetscErrorCode WeightsQueueVerdict(const Weights *, Reduction *);
PETSC_INTERN PetscErrorCode WeightsReset(Weights *);
PETSC_INTERN PetscErrorCode WeightsDestroy(Weights *);
