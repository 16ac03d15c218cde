/* Solves an implicit equation for the slope V at a given state. It uses the user's function alone: their Jacobian callback may keep state, and its
   matrices belong to the TS's nonlinear solver. */
#pragma once

#include "functional/space.h"
#include "petsc/compat.h"

/* G(t, Y, V) = f, where G is the IFunction */
typedef struct {
  TS        ts;
  Space     space;
  PetscReal t;
  Vec       Y;
  Vec       f; /* NULL means 0 */
  PetscReal h; /* the time over which the slope will act, which sets the scale of its errors */
} SlopeEquation;

typedef enum {
  SLOPE_FOUND,
  SLOPE_SINGULAR, /* the equation is linear in V, and could not be solved */
  SLOPE_NOT_FOUND
} SlopeOutcome;

typedef struct _n_MassSolver *MassSolver;

/* masssolve.c */
/* R = G(t, Y, V) - f, and its 2-norm, which is not finite after a domain error. norm may be NULL. */
PETSC_INTERN PetscErrorCode SlopeEquationResidual(const SlopeEquation *, Vec V, Vec R, PetscReal *norm);
/* The TS's solver for the mass matrix, which reads the options -ts_relax_mass_ when it is made. Without create, it may be NULL. */
PETSC_INTERN PetscErrorCode MassGetKSP(TS, PetscBool create, KSP *);
/* Solves from the guess in V. The solver is made if it is NULL. */
PETSC_INTERN PetscErrorCode MassSolverSolve(MassSolver *, const SlopeEquation *, Vec V, SlopeOutcome *);
PETSC_INTERN PetscErrorCode MassSolverDestroy(MassSolver *);

/* massmatrix.c. Matrices to precondition with, made from products with the operator M. */
/* A diagonal one with the sizes of M's rows, or NULL if a row is zero or not finite */
PETSC_INTERN PetscErrorCode MassMatrixRowSizes(Mat M, Vec like, Mat *P, PetscReal *smallest);
/* M's entries where the TS's Jacobian has some, or NULL if that has no pattern to go by */
PETSC_INTERN PetscErrorCode MassMatrixAssemble(Mat M, TS, Mat *P);
