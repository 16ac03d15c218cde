/* The problems of Srinivasan, Corbino and Castillo, "Implementation of mimetic relaxation Runge Kutta methods". See examples/mimetic/README.md. */
#pragma once

#include "operators.h"

typedef enum {
  MIMETIC_ADVECTION, /* u' = A u, with A = -D I_D */
  MIMETIC_WAVE,      /* u' = v, v' = D G u, with u and v interleaved */
  MIMETIC_BURGERS    /* u' = u (u + A u), point by point */
} MimeticEquation;

typedef struct {
  MimeticEquation equation;
  PetscBool       cosine; /* the pulse is not the Gaussian */
  MimeticGrid     grid;
  MimeticPlace    place; /* of the solution */
  PetscInt        fields;
  Vec             weights; /* of one field, in the energy */
  Mat             A;
  TS              ts;
  Vec             U;
} MimeticProblem;

/* Builds the problem that the options name, with its initial state U and a TS that is ready to solve. */
PetscErrorCode MimeticProblemSetUp(MPI_Comm comm, MimeticProblem *problem);
PetscErrorCode MimeticProblemReset(MimeticProblem *problem);

/* The quadrature of u, and its largest error on the grid at time t */
PetscErrorCode MimeticMass(const MimeticProblem *problem, PetscReal *mass);
PetscErrorCode MimeticError(const MimeticProblem *problem, PetscReal t, PetscReal *error);
