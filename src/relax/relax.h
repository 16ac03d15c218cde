/* The one relaxation step, and what a TS type has to supply to use it. docs/architecture.md gives the overview. */
#pragma once

#include "entropy/entropy.h"

typedef struct _n_Relax        *Relax;
typedef struct _n_RelaxArchive *RelaxArchive;

typedef enum {
  RELAX_INITIAL,
  RELAX_RELAXED,
  RELAX_ROUNDING,
  RELAX_KEPT,
  RELAX_PROJECTED,
  RELAX_PLAIN
} RelaxStatus;

/* One attempt at a step. The method moves ts->vec_sol to u_new, and the core then solves
     r(gamma) = eta(origin + gamma (u_new - origin)) - (eta(old) + offset) - gamma e = 0,   e = constant + sum_i weight_i production_i. */
typedef struct {
  /* Set by the core */
  PetscReal       t;        /* where the step starts */
  PetscReal       h;        /* the size to try, and afterwards the size that was taken */
  PetscReal       stop;     /* the time that it must not pass, or PETSC_MAX_REAL */
  TSRelaxEstimate estimate; /* never auto; conserve under the mode none */

  /* Set by the method */
  Vec       old;    /* the state at t, which must stay intact until the next attempt */
  Vec       origin; /* NULL means old */
  PetscReal lag;    /* t minus the origin's time */
  PetscReal offset; /* the entropy that the origin stands for, minus eta(old) */
  PetscReal lower;  /* the bounds on gamma, which start as the user's */
  PetscReal upper;
  PetscReal constant;
  PetscInt  nterms;
  PetscInt  perstage; /* so many terms in a row add up to one stage's production; starts as 1 */
  PetscInt  partial;  /* so many terms at the start do not */
  PetscReal weight[ENTROPY_MAX_TERMS];
  Vec       Y[ENTROPY_MAX_TERMS]; /* production_i = eta'(Y_i) F_i. Where Y_i is NULL, the method has put it in sums, as the entropy's path gave it. */
  Vec       F[ENTROPY_MAX_TERMS];
  PetscBool summed;    /* the method has filled all of sums */
  Vec       direction; /* with summed, for a quadratic entropy and not for projection: ts->vec_sol is still the old state, and u_new = old + direction */
  PetscBool again;     /* amend() finds from sums.changed that the attempt rested on a stale history; it is then repeated once, and that is no retry */

  EntropySums sums;
} RelaxStep;

/* What an accepted step did, and the entropy's account after it. */
typedef struct {
  RelaxStatus status;
  PetscReal   gamma, change;
  PetscReal   t, h, end; /* the method went from t to t + h, and the relaxed step to end */
  PetscInt    retries;

  PetscInt         generation; /* of the entropy that the account is kept in; 0 means none */
  PetscReal        eta;        /* of the new state */
  PetscReal        target[2];  /* what eta would be without rounding, as a sum of two numbers */
  PetscReal        tolerance;  /* a larger difference of entropies is not rounding */
  PetscReal        noise;      /* the rounding error that was measured in a user's entropy, where it exceeded the expected one */
  PetscObjectId    id;         /* of the solution vector, to see whether somebody changes it */
  PetscObjectState state;
} RelaxRecord;

/* A relaxed type. All but prepare and attempt may be NULL. */
typedef struct {
  PetscBool plansstops; /* the base step lands on stops by itself, so the mode none calls it and nothing else */
  /* Before every step, so cheap when nothing has changed. Refuses what cannot be relaxed, and fills relax->scheme. */
  PetscErrorCode (*prepare)(TS, Relax);
  /* Takes the plain step, usually by TSRelaxStepBase(). It is called again, with ts->steprollback set, if the step is thrown away. */
  PetscErrorCode (*attempt)(TS, Relax, RelaxStep *);
  /* Sees the productions once they are global, and may replace some. */
  PetscErrorCode (*amend)(TS, Relax, RelaxStep *);
  /* The step is accepted: ts and relax->last describe it. */
  PetscErrorCode (*accept)(TS, Relax, const RelaxStep *);
  /* F = u'(t) at the state Y, for a type whose TS has no function that gives it. */
  PetscErrorCode (*slope)(TS, PetscReal t, Vec Y, Vec F);
  /* These two save or load, by TSRelaxArchiveInts() and its like. The type's own settings are loaded in TSLoad(), before there is a solution. */
  PetscErrorCode (*settings)(TS, Relax, RelaxArchive);
  /* What a step takes over from the last one. It is loaded after the first prepare(), unless the run restarts anyway. Without this, it does. */
  PetscErrorCode (*history)(TS, Relax, RelaxArchive);
  PetscErrorCode (*reset)(TS, Relax);
  PetscErrorCode (*destroy)(TS, Relax);
} RelaxMethod;

/* What prepare() says about the scheme in use. */
typedef struct {
  char      name[128]; /* for messages */
  PetscInt  order;
  PetscBool stages;     /* attempt() supplies the terms of the stage estimate */
  PetscBool quadrature; /* and those of the quadrature estimate, which the core supplies otherwise */
} RelaxScheme;

/* The M in the user's M u' = f(t, u). */
typedef enum {
  RELAX_MASS_UNKNOWN,
  RELAX_MASS_IDENTITY,
  RELAX_MASS_SEMIEXPLICIT, /* rows of the identity, and rows of zeros */
  RELAX_MASS_GENERAL,
  RELAX_MASS_SINGULAR /* rows of zeros among general ones */
} RelaxMass;

typedef struct {
  PetscViewer       viewer;
  PetscViewerFormat format;
  PetscBool         draw;
  PetscDrawLG       graph[2];
  PetscBool         called; /* by TSMonitor(), since the last step */
  PetscInt          rows, step;
  PetscReal         time, eta; /* of the last row */
  PetscReal         first;     /* the entropy at the start of the graph */
} RelaxMonitor;

/* It hangs on the TS, whatever the type, from the first TSRelaxSet...() to TSDestroy(). */
struct _n_Relax {
  /* Settings */
  struct _n_Entropy entropy;
  TSRelaxMode       mode;
  TSRelaxEstimate   estimate;
  TSRelaxOnFailure  onfailure;
  PetscReal         bounds[2];
  PetscBool         boundsset;
  char              basetype[256];
  PetscInt          baseorder;
  RelaxMonitor      monitor;

  /* The type; method is NULL while it is not a relaxed one */
  const RelaxMethod *method;
  void              *data;
  struct _TSOps      base;
  char               basename[256];
  RelaxScheme        scheme;

  /* The run */
  RelaxStep   step;
  PetscBool   stepping;
  PetscBool   touched; /* this rank's part of the solution may have changed since the last step */
  PetscBool   stood;   /* the last step had no length */
  PetscBool   altered; /* some step was not the base method's */
  RelaxRecord last, beforelast;
  PetscReal   nominal; /* the step size that is wanted, */
  PetscReal   planned; /* for as long as ts->time_step has this value */
  PetscReal   wanted;  /* the nominal size of the last step */
  PetscReal   entry;   /* and ts->time_step before it, which a resize with rollback puts back */
  PetscInt    crawl;   /* steps in a row that were retried far below it */
  PetscInt    rejections;
  PetscInt    counter[TS_RELAX_COUNTER_EVALUATIONS + 1];
  PetscInt    kept[2]; /* the first and the last step that was kept */
  char        failure[640];
  PetscErrorCode (*prestage)(TS, PetscReal); /* the user's */

  /* From TSLoad() until they are used */
  RelaxArchive archive;
  Vec          storedweights; /* in the order of the file */
  char         unstated[256]; /* the name of an entropy that has to be stated again; empty after TSClone() */

  /* Work space, made when it is first needed */
  Vec       saved, integral, zero;
  PetscInt  nwork;
  Vec      *work;
  RelaxMass mass;
  KSP       massksp;
};

/* r(gamma) = eta(U + gamma (V - U)) - reference - gamma e */
typedef struct {
  Entropy   entropy;
  Vec       U, V;
  PetscReal reference, e;
  PetscReal r0;     /* quadratic: r(0), */
  PetscReal ud, dd; /* <U, V - U> and <V - U, V - U> */
  PetscReal at;     /* otherwise: the last gamma that was sampled, */
  PetscReal value;  /* eta there, */
  PetscReal slope;  /* and its derivative */
  PetscReal floor;  /* A lower bound on */
  PetscReal noise;  /* the usual rounding error in r, */
  PetscReal wide;   /* and a generous bound on it */
  PetscReal ulp;    /* the rounding error of eta itself */
  PetscInt *evaluations;
} RelaxLine;

typedef struct {
  PetscBool found;
  PetscReal gamma, residual, slope; /* r and r' there */
} RelaxRoot;

/* Shows an observer every call of a TS's RHS, just after it returns. */
typedef struct _n_RelaxTap RelaxTap;
struct _n_RelaxTap {
  PetscErrorCode (*observe)(TS, PetscReal t, Vec Y, Vec F, void *ctx);
  void            *ctx;
  TS               ts;
  DMTS             dmts;
  TSRHSFunctionFn *function;
  RelaxTap        *next;
};

typedef enum {
  RELAX_PAPER_RUNGE_KUTTA,
  RELAX_PAPER_FSAL,
  RELAX_PAPER_IMEX_MULTIRATE,
  RELAX_PAPER_IMPLICIT_MULTIRATE,
  RELAX_PAPER_MULTISTEP
} RelaxPaper;

PETSC_INTERN PetscLogEvent TSRELAX_Estimate, TSRELAX_Gamma, TSRELAX_Update;

/* state.c */
PETSC_INTERN PetscErrorCode TSRelaxGet(TS, Relax *);
PETSC_INTERN PetscErrorCode TSRelaxGetAttachment(TS, const char name[], size_t size, PetscErrorCode (*destroy)(TSRelaxDestroyArg), PetscBool *created,
                                                 void *pointer);
PETSC_INTERN PetscErrorCode TSRelaxGetWork(TS, Relax, PetscInt n, Vec *work[]);
PETSC_INTERN PetscErrorCode TSRelaxResetRun(Relax);

/* derive.c, inherit.c */
PETSC_INTERN PetscErrorCode TSRelaxWatchBases(void);
PETSC_INTERN PetscErrorCode TSRelaxCheckSensitivities(TS, Relax, const char kind[]);
PETSC_INTERN PetscErrorCode TSRelaxDerive(TS, TSType base, const RelaxMethod *, Relax *);

/* step.c */
PETSC_INTERN PetscErrorCode  TSRelaxRefuseFirstOrder(TS, Relax, PetscBool first);
PETSC_INTERN PetscErrorCode  TSStep_Relax(TS);
PETSC_INTERN PetscErrorCode  TSRelaxSaveOld(TS, Relax, RelaxStep *);
PETSC_INTERN PetscErrorCode  TSRelaxStepBase(TS, Relax, RelaxStep *);
PETSC_INTERN PetscErrorCode  TSRelaxSolutionTouched(TS, Relax, PetscBool *);
PETSC_INTERN TSRelaxEstimate TSRelaxEstimateInUse(Relax);

/* archive.c */
PETSC_INTERN PetscErrorCode TSRelaxArchiveWrite(TS, PetscViewer, PetscErrorCode (*fill)(TS, RelaxArchive));
PETSC_INTERN PetscErrorCode TSRelaxArchiveRead(TS, PetscViewer, RelaxArchive *);
PETSC_INTERN PetscErrorCode TSRelaxArchiveRemember(TS, const char base[], RelaxArchive *);
PETSC_INTERN PetscErrorCode TSRelaxArchiveDestroy(RelaxArchive *);
PETSC_INTERN PetscBool      TSRelaxArchiveLoading(RelaxArchive);
PETSC_INTERN PetscInt       TSRelaxArchiveLength(RelaxArchive, const char key[]);
PETSC_INTERN PetscErrorCode TSRelaxArchiveInts(RelaxArchive, const char key[], PetscInt n, PetscInt values[]);
PETSC_INTERN PetscErrorCode TSRelaxArchiveReals(RelaxArchive, const char key[], PetscInt n, PetscReal values[]);
PETSC_INTERN PetscErrorCode TSRelaxArchiveBool(RelaxArchive, const char key[], PetscBool *value);
PETSC_INTERN PetscErrorCode TSRelaxArchiveString(RelaxArchive, const char key[], const char *text[]);
PETSC_INTERN PetscErrorCode TSRelaxArchiveChoice(RelaxArchive, const char key[], PetscInt n, const char *const names[], PetscInt *choice);
PETSC_INTERN PetscErrorCode TSRelaxArchiveVec(RelaxArchive, const char key[], Vec X);
PETSC_INTERN PetscErrorCode TSRelaxArchiveGetStored(RelaxArchive, const char key[], Vec *stored);
PETSC_INTERN PetscErrorCode TSRelaxArchiveDistribute(Vec stored, Vec X);

/* save.c, savebase.c */
PETSC_INTERN PetscErrorCode TSRelaxViewBinary(TS, PetscViewer);
PETSC_INTERN PetscErrorCode TSLoad_Relax(TS, PetscViewer);
PETSC_INTERN PetscErrorCode TSRelaxResume(TS, Relax);
PETSC_INTERN PetscErrorCode TSRelaxForgetEntropy(TS, Relax, const char name[]);
PETSC_INTERN PetscErrorCode TSRelaxRequireEntropy(TS, Relax);
PETSC_INTERN PetscErrorCode TSRelaxDistributeWeights(TS, Relax, Vec U);
PETSC_INTERN PetscErrorCode TSRelaxArchiveBase(TS, const char base[], RelaxArchive);

/* landing.c */
PETSC_INTERN PetscReal TSRelaxWantedStep(TS, Relax);
PETSC_INTERN void      TSRelaxPlan(TS, PetscReal wanted, PetscReal *h, PetscReal *stop);
PETSC_INTERN PetscBool TSRelaxReachesStop(const RelaxStep *);
PETSC_INTERN PetscBool TSRelaxPassesStop(const RelaxStep *);
PETSC_INTERN PetscReal TSRelaxEndTime(const RelaxStep *, PetscReal gamma);
PETSC_INTERN void      TSRelaxPlanNext(TS, Relax, PetscReal tried, PetscBool rejected);

/* replay.c */
PETSC_INTERN PetscErrorCode TSRelaxReplayNote(TS, PetscInt number, const RelaxRecord *);
PETSC_INTERN PetscErrorCode TSRelaxReplayFind(TS, PetscReal wanted, PetscReal *h, PetscReal *end);

/* root.c */
PETSC_INTERN void           TSRelaxLineSetUp(RelaxLine *, const EntropySums *, PetscReal at, PetscReal scale, PetscBool exactstep);
PETSC_INTERN PetscErrorCode TSRelaxLineEvaluate(RelaxLine *, PetscReal gamma, PetscReal *r, PetscReal *slope);
PETSC_INTERN PetscErrorCode TSRelaxLineProbe(RelaxLine *, PetscReal *noise, PetscBool *consistent);
PETSC_INTERN PetscErrorCode TSRelaxLineSolve(RelaxLine *, PetscReal lower, PetscReal upper, RelaxRoot *);

/* policy.c, projection.c */
PETSC_INTERN PetscErrorCode TSRelaxJudge(TS, Relax, RelaxStep *, RelaxRecord *, PetscBool *accept);
PETSC_INTERN PetscErrorCode TSRelaxProject(TS, Relax, const RelaxLine *, PetscReal owed, RelaxRoot *);

/* quadrature.c, slope.c */
PETSC_INTERN PetscErrorCode TSRelaxQuadrature(TS, Relax, RelaxStep *);
PETSC_INTERN PetscErrorCode TSRelaxHasFunctions(TS, PetscBool *rhs, PetscBool *ifunction);
PETSC_INTERN PetscErrorCode TSRelaxGetMass(TS, Relax, RelaxMass *);
PETSC_INTERN PetscErrorCode TSRelaxComputeSlope(TS, Relax, PetscReal t, Vec Y, Vec F);

/* laststep.c */
PETSC_INTERN PetscErrorCode TSInterpolate_Relax(TS, PetscReal, Vec);
PETSC_INTERN PetscErrorCode TSRollBack_Relax(TS);
PETSC_INTERN PetscErrorCode TSForwardCostIntegral_Relax(TS);

/* tap.c */
PETSC_INTERN PetscErrorCode TSRelaxTapBegin(TS, RelaxTap *);
PETSC_INTERN PetscErrorCode TSRelaxTapEnd(RelaxTap *);

/* monitor.c, options.c, view.c, entropytypes.c, citations.c */
PETSC_INTERN PetscErrorCode TSRelaxMonitorAroundStep(TS, Relax, PetscBool after);
PETSC_INTERN PetscErrorCode TSRelaxMonitorDestroy(RelaxMonitor *);
PETSC_INTERN PetscErrorCode TSRelaxSetFromOptions(TS, Relax, TSRelaxOptionItems);
PETSC_INTERN PetscErrorCode TSRelaxOptionsRequireValue(TS, const char option[]);
PETSC_INTERN PetscErrorCode TSRelaxOptionsChoice(TS, TSRelaxOptionItems, const char option[], const char text[], const char manual[], const char *const names[],
                                                 PetscInt current, PetscInt *choice);
PETSC_INTERN PetscErrorCode TSRelaxViewASCII(Relax, PetscViewer);
PETSC_INTERN PetscErrorCode TSRelaxEntropyRegisterAll(void);
PETSC_INTERN PetscErrorCode TSRelaxCite(RelaxPaper);
PETSC_INTERN PetscErrorCode TSRelaxForgetCitations(void);

PETSC_INTERN PetscFunctionList TSRelaxEntropyList;
PETSC_INTERN const char *const TSRelaxStatuses[];

/* Whether the base method is running untouched. */
static inline PetscBool TSRelaxPassesThrough(Relax relax)
{
  return (PetscBool)(relax->mode == TS_RELAX_MODE_NONE && relax->method->plansstops);
}
