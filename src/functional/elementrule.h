/* The quadrature of a DMPlex's finite elements, over the cells that this rank owns. */
#pragma once

#include "functional/mesh.h"

typedef struct {
  PetscInt   ncells;
  PetscInt   nbasis;  /* the coefficients of a cell, over all fields */
  PetscInt   npoints; /* the quadrature points of a cell */
  PetscInt   nc;      /* the components at a point, over all fields */
  PetscReal *basis;   /* function b has the component c at the point q in basis[(q * nc + c) * nbasis + b] */
  PetscInt  *index;   /* for each cell, 1 + each coefficient's index in a local vector, negated where its sign is flipped */
  PetscReal *weight;  /* for each cell, of each point */
} ElementRule;

/* The rule starts zeroed. The caller destroys it, also after an error. */
PETSC_INTERN PetscErrorCode ElementRuleCreate(const Mesh *, ElementRule *);
PETSC_INTERN PetscErrorCode ElementRuleDestroy(ElementRule *);
