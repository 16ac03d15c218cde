/* The driver's state, and its entry points. Methods do not see this file. */
#pragma once

#include "petsc/limiter.h"
#include "step/accuracy.h"
#include "step/goal.h"
#include "step/observer.h"
#include "step/slope.h"
#include "step/stepsize.h"
#include "step/tally.h"

#define RELAX_MAX_FUNCTIONALS 9
#define RELAX_NCOUNTERS       (TS_RELAX_COUNTER_EVALUATIONS + 1)

typedef struct {
  PetscInt  counter[RELAX_NCOUNTERS];
  PetscInt  kept[2];     /* the numbers of the first and the last step that was kept */
  PetscBool everrelaxed; /* some step was not the base method's */
} RelaxTotals;

/* The user's equations */
typedef struct {
  TSRHSFunctionFn *rhs;
  TSIFunctionFn   *ifunction;
  void            *rhscontext, *icontext;
} Functions;

struct _n_Relax {
  RelaxRun        run;
  struct _n_Space space;
  PetscInt        nfunctionals;
  Functional      functional[RELAX_MAX_FUNCTIONALS]; /* the first is the entropy */

  const RelaxMethod *method; /* NULL while the type is not a relaxed one */
  void              *data;   /* the method's */
  const RelaxGoal   *goal;
  void              *goaldata;
  PetscErrorCode (*resume)(Relax); /* if set, the next step calls it once, when the method is prepared */

  const RelaxObserver *observer;

  Candidate   candidate;  /* of the step under way, or of the last one */
  RelaxRecord beforelast; /* for a rollback */
  Functions   functions;  /* of the last step */
  StepSize    size;
  PetscInt    nstalled; /* steps in a row that were retried far below their nominal size */
  RelaxTotals totals;
  Tally       tally;
  Limiter     limiter;
  Curvature   curvature;
  char        failure[640]; /* why the last candidate was refused, or the run has failed; otherwise empty */

  /* Made when they are first needed */
  Vec         old;      /* the state before the step, where PETSc keeps no copy */
  Vec         integral; /* the cost integral before the step */
  SlopeSolver slopes;
};

/* context.c */
PETSC_INTERN PetscErrorCode RelaxCreate(TS, Relax *);
PETSC_INTERN PetscErrorCode RelaxDestroy(Relax *);
/* Forgets the vectors and the last step. Settings and counters stay. */
PETSC_INTERN PetscErrorCode RelaxReset(Relax);
/* Whether this rank's part of the solution may have changed since the last step */
PETSC_INTERN PetscErrorCode RelaxSolutionChanged(Relax, PetscBool *);
/* Notes the solution as it is now in the last step's record. */
PETSC_INTERN PetscErrorCode RelaxNoteSolution(Relax);
#define RelaxExplain(relax, ...) PetscSNPrintf((relax)->failure, sizeof((relax)->failure), __VA_ARGS__)

/* functions.c */
PETSC_INTERN PetscErrorCode RelaxReviewFunctions(Relax);

/* step.c */
PETSC_INTERN PetscErrorCode RelaxStep(Relax);

/* laststep.c */
PETSC_INTERN PetscErrorCode RelaxInterpolate(Relax, PetscReal t, Vec X);
PETSC_INTERN PetscErrorCode RelaxRollBack(Relax);
PETSC_INTERN PetscErrorCode RelaxKeepCostIntegral(Relax);
PETSC_INTERN PetscErrorCode RelaxCostIntegral(Relax);

/* quadrature.c */
PETSC_INTERN PetscErrorCode RelaxQuadrature(const RelaxRun *, Candidate *);

/* replay.c */
PETSC_INTERN PetscErrorCode RelaxReplayNote(TS, PetscInt number, const RelaxRecord *);
PETSC_INTERN PetscErrorCode RelaxReplayFind(TS, PetscReal nominal, PetscReal *h, PetscReal *end);

/* Whether the base method runs untouched */
static inline PetscBool RelaxPassesThrough(Relax relax)
{
  return (PetscBool)(relax->run.mode == TS_RELAX_MODE_NONE && relax->method->plansstops);
}
