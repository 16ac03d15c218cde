/* What a relaxed method supplies, and what it may ask of the driver. It reads the run, and returns a candidate. */
#pragma once

#include "correct/corrector.h"
#include "io/records.h"
#include "kernels/compensated.h"
#include "petsc/base.h"

typedef struct _n_Relax *Relax;

/* Where the last call of TSStep() has left the TS */
typedef enum {
  PHASE_FRESH, /* no step since the TS was made or reset */
  PHASE_STEPPING,
  PHASE_ACCEPTED, /* Only now can the step be interpolated or rolled back. */
  PHASE_ROLLED_BACK,
  PHASE_FAILED,
  PHASE_ZERO_LENGTH,   /* the event handler asked for a step that does not move the time */
  PHASE_PASSED_THROUGH /* the base took the step by itself, under the mode none */
} RelaxPhase;

/* The monitor's column "status" */
typedef enum {
  RELAX_INITIAL,
  RELAX_RELAXED,
  RELAX_ROUNDING,
  RELAX_KEPT,
  RELAX_PROJECTED,
  RELAX_PLAIN
} RelaxStatus;

/* The entropy as the steps so far have left it */
typedef struct {
  PetscInt    state;      /* of the functional that these numbers belong to; 0 means none */
  PetscReal   eta;        /* of the solution */
  Compensated target;     /* what eta would be without rounding */
  PetscReal   tolerance;  /* a larger difference of entropies is not rounding */
  PetscReal   noise;      /* the rounding error that was measured in eta, where it exceeded the expected one */
  PetscReal   rate;       /* the last step's estimate over its size */
  PetscBool   wellscaled; /* see Target */
  PetscBool   decayed;    /* see Facts */
} RelaxBalance;

/* What the rates of a step have shown of the equations */
typedef enum {
  LAW_UNSEEN,
  LAW_CONSERVES,
  LAW_DISSIPATES,
  LAW_PRODUCES
} RelaxLaw;

/* What an accepted step did */
typedef struct {
  RelaxStatus      status;
  CorrectorKind    corrector;
  PetscReal        gamma;
  PetscReal        lambda;  /* of a blend */
  PetscBool        guarded; /* an estimate of the wrong sign was replaced */
  RelaxLaw         law;
  PetscReal        estimate; /* of the entropy's change in the plain step */
  PetscReal        defect;   /* what the plain step added to that */
  PetscReal        change;   /* of the entropy, that the step was held to */
  PetscReal        t, h;     /* the method went from t to t + h */
  PetscReal        end;      /* the corrected step's time */
  PetscInt         retries;
  RelaxBalance     balance;
  PetscObjectId    id; /* of the solution vector, to see whether somebody changes it */
  PetscObjectState state;
} RelaxRecord;

/* What a method says about the scheme in use */
typedef struct {
  char      name[128]; /* from io/format1.h; messages use it too */
  PetscInt  order;
  PetscBool stages;     /* its candidates have the terms of the stage estimate */
  PetscBool quadrature; /* they have those of the quadrature estimate, which the driver supplies otherwise */
  PetscBool ssp;        /* a step is a convex combination of Euler steps */
  PetscBool scalesall;  /* its formula holds only if every step is relaxed */
  PetscBool touchy;     /* a gamma that is not very near 1 would unsettle it, so such a step is better kept */
} RelaxScheme;

/* The part of the driver's state that a method may read. It lives as long as the TS. */
typedef struct {
  Relax      relax;
  TS         ts;
  Base      *base;
  Space      space;
  Functional entropy;

  TSRelaxMode      mode;
  TSRelaxEstimate  estimate; /* the user's choice; see RelaxEstimateInUse() */
  TSRelaxOnFailure onfailure;
  TSRelaxLanding   landing;
  PetscBool3       inequality; /* unknown until the user chooses */
  PetscReal        bounds[2];
  PetscBool        boundsset; /* the user has chosen the bounds */

  PetscBool needsstages; /* the goal reads a candidate's stages, and wants u_new in the solution */

  RelaxScheme scheme;
  RelaxPhase  phase;
  RelaxRecord last;
  PetscBool   anew;            /* the step begins another run of the same TS, as an optimiser's iterations do, for which the last one's findings do not count */
  PetscBool   solutionchanged; /* this rank's part of the solution may have changed since the last step */
} RelaxRun;

/* A relaxed method. Its ops get its own data, of the given size. All but prepare and step may be NULL. */
typedef struct {
  TSType    base;       /* PETSc's type that it is built on, if any */
  PetscBool plansstops; /* the base lands on stops by itself, so the mode none calls its step and nothing else */
  size_t    size;
  /* Runs after the base's constructor. Without a base, it fills the TS's table with the ops of the plain method. */
  PetscErrorCode (*create)(const RelaxRun *, void *data);
  /* Stands in for the base's set-up. */
  PetscErrorCode (*setup)(const RelaxRun *, void *data);
  /* Runs before every step, so it is cheap when nothing has changed. It refuses what cannot be relaxed, and brings the scheme up to date. */
  PetscErrorCode (*prepare)(const RelaxRun *, void *data, RelaxScheme *);
  /* Takes the plain step, or leaves a negative ts->reason. If the candidate is thrown away, it is called again with ts->steprollback set. */
  PetscErrorCode (*step)(const RelaxRun *, void *data, Candidate *);
  /* Sees the rates once they are global, and may replace terms. */
  PetscErrorCode (*adjust)(const RelaxRun *, void *data, Candidate *);
  /* The candidate is accepted. The TS has the corrected state, and run->last describes it. */
  PetscErrorCode (*accept)(const RelaxRun *, void *data, const Candidate *);
  /* F = u'(t) at the state Y, for a method whose TS has no function that gives it */
  PetscErrorCode (*slope)(const RelaxRun *, void *data, PetscReal t, Vec Y, Vec F);
  /* What a step takes over from the last one. It is loaded after a prepare(), unless the run restarts anyway. Without these, it always does. */
  PetscErrorCode (*save)(const RelaxRun *, void *data, PetscViewer);
  PetscErrorCode (*load)(const RelaxRun *, void *data, Records);
  /* Frees all that depends on the solution's layout. It runs before the base's reset or destructor. */
  PetscErrorCode (*reset)(const RelaxRun *, void *data);
  PetscErrorCode (*destroy)(const RelaxRun *, void *data);
} RelaxMethod;

/* The M in the user's M u' = f(t, u) */
typedef enum {
  RELAX_MASS_UNKNOWN, /* the user's function is not finite */
  RELAX_MASS_IDENTITY,
  RELAX_MASS_SEMIEXPLICIT, /* rows of the identity, and rows of zeros */
  RELAX_MASS_GENERAL,
  RELAX_MASS_SINGULAR /* rows of zeros among general ones */
} RelaxMass;

#define RELAX_MAX_GAUSS_POINTS 12

typedef struct {
  PetscInt  n;
  PetscReal x[RELAX_MAX_GAUSS_POINTS + 2]; /* the Gauss points on [0, 1], then 0 and 1 */
  PetscReal w[RELAX_MAX_GAUSS_POINTS];
} GaussRule;

PETSC_INTERN PetscLogEvent TSRELAX_Estimate, TSRELAX_Gamma, TSRELAX_Update;

/* context.c */
/* Never auto, and conserve under the mode none */
PETSC_INTERN TSRelaxEstimate RelaxEstimateInUse(const RelaxRun *);
/* Sets candidate->old to a copy of the solution. */
PETSC_INTERN PetscErrorCode RelaxKeepOld(const RelaxRun *, Candidate *);

/* step.c */
PETSC_INTERN PetscErrorCode RelaxRefuseFirstOrder(const RelaxRun *, PetscBool first);
/* Makes the step's reduction, for a method that needs its result before it returns the candidate. */
PETSC_INTERN PetscErrorCode RelaxReduce(const RelaxRun *, Candidate *);
/* After that: whether the old state's entropy is not what the last step left, as somebody has changed the state or a parameter of the entropy */
PETSC_INTERN PetscBool RelaxEntropyJumped(const RelaxRun *, const Candidate *);

/* stepsize.c */
/* The size for the step that starts now or is under way, before any cut for a stop */
PETSC_INTERN PetscReal RelaxNominalStep(const RelaxRun *);
PETSC_INTERN PetscBool RelaxReachesStop(const Candidate *);

/* quadrature.c */
/* Adds the term for the dense output Y at the time t to a candidate. F returns the slope there. */
PETSC_INTERN PetscErrorCode RelaxAddQuadratureTerm(const RelaxRun *, Candidate *, PetscReal t, PetscReal weight, Vec Y, Vec F);

/* functions.c */
/* Which of the two functions the user has given. Either output may be NULL. */
PETSC_INTERN PetscErrorCode RelaxHasFunctions(TS, PetscBool *rhs, PetscBool *ifunction);

/* slope.c */
PETSC_INTERN PetscErrorCode RelaxGetMass(const RelaxRun *, RelaxMass *);
/* F = u'(t) at the state Y, by the TS's own functions */
PETSC_INTERN PetscErrorCode RelaxSlopeOfEquations(const RelaxRun *, PetscReal t, Vec Y, Vec F);
/* The same, or by the method's op if it has one */
PETSC_INTERN PetscErrorCode RelaxComputeSlope(const RelaxRun *, PetscReal t, Vec Y, Vec F);

/* Whether the last step's balance is that of today's entropy */
static inline PetscBool RelaxBalanceIsKnown(const RelaxRun *run)
{
  return (PetscBool)(run->entropy->ready && run->last.balance.state == run->entropy->state);
}

/* Whether the method is the relaxed form of this type of PETSc's */
static inline PetscBool RelaxIsBuiltOn(const RelaxRun *run, TSType type)
{
  return (PetscBool)!strcmp(run->base->name, type);
}
