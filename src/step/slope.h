/* Slopes u' that no stage gives. Nothing is remembered of the equations, as the application may change them at any time. */
#pragma once

#include "step/masssolve.h"
#include "step/method.h"

#define SLOPE_NWORK        5
#define IDENTITY_TOLERANCE PETSC_SQRT_MACHINE_EPSILON /* A mass matrix this near to the identity is solved to rounding by one more residual. */

typedef struct {
  PetscBool  missing; /* a slope for the candidate's estimate could not be found, and was filled with NaN */
  PetscBool  lasting; /* The first such one was missing for the form of the equations, so that a shorter step would not help. */
  MassSolver solver;
  Vec        work[SLOPE_NWORK]; /* made when they are first needed */
  Vec        random;
} SlopeSolver;

/* How a base puts the IFunction G and the RHS function f together */
typedef enum {
  FORM_WHOLE,   /* G(t, u, u') = f */
  FORM_SPLIT,   /* G(t, u, u' - f) = 0 */
  FORM_IMPLICIT /* G(t, u, u') = 0 */
} SlopeForm;

/* RelaxComputeSlope() for a slope that the step can do without */
PETSC_INTERN PetscErrorCode RelaxFindSlope(const RelaxRun *, PetscReal t, Vec Y, Vec F, PetscBool *found);
/* F = u'(t) at the state Y, with no stage callback. It is for a method's slope op. */
PETSC_INTERN PetscErrorCode RelaxSlopeOfForm(const RelaxRun *, SlopeForm, PetscReal t, Vec Y, Vec F);
/* The same, but where there is no slope it says so, and leaves F and the step alone. */
PETSC_INTERN PetscErrorCode RelaxTrySlope(const RelaxRun *, SlopeForm, PetscReal t, Vec Y, Vec F, PetscBool *found);
/* Fills F with NaN, and notes that a slope is missing. The cause is an error if the quadrature estimate meets it in a run's first step. */
PETSC_INTERN PetscErrorCode RelaxSlopeIsMissing(const RelaxRun *, const char cause[], Vec F);
/* The norm of G(t, Y, F) - f, or of G(t, Y, F) unless the form is the whole one */
PETSC_INTERN PetscErrorCode RelaxSlopeResidual(const RelaxRun *, SlopeForm, PetscReal t, Vec Y, Vec F, PetscReal *norm);
/* F = f - G(t, Y, 0), and whether that is the slope. It is for a stage that a method has just solved, and runs no callback. */
PETSC_INTERN PetscErrorCode RelaxSlopeWithoutMass(const RelaxRun *, PetscReal t, Vec Y, Vec F, PetscBool *holds);
PETSC_INTERN PetscErrorCode SlopeSolverReset(SlopeSolver *);

/* Whether no step has been accepted yet, so that a refusal loses nothing */
static inline PetscBool RelaxIsStarting(const RelaxRun *run)
{
  return (PetscBool)(run->ts->steps == 0 || run->last.status == RELAX_INITIAL);
}
