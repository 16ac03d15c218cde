/* Burgers' equation q_t + (q^2 / 2)_x = 0 on the periodic interval [-1, 1], by discontinuous Galerkin spectral elements of degree 3.
   A point of the DMDA is an element, and its components are the values at the Lobatto nodes. The entropy is half the integral of q^2. */
#pragma once

#include <petscdmda.h>
#include <petscrelax.h>

#define BURGERS_NODES     4
#define BURGERS_MAX_BANDS 16
#define BURGERS_SQRT5     PetscRealConstant(2.236067977499789696409173668731276235)

typedef PetscScalar BurgersElement[BURGERS_NODES];

/* Bands of equal elements, whose size halves from each end of the interval to its middle. A uniform mesh has one band. */
typedef struct {
  PetscInt  elements, bands;
  PetscInt  count[BURGERS_MAX_BANDS]; /* on both sides together */
  PetscReal coarsest, finest;
} BurgersMesh;

typedef enum {
  BURGERS_PULSE,
  BURGERS_WAVE,
  BURGERS_BOX
} BurgersStart;

typedef struct {
  PetscInt   violations;             /* the pairs of an element and a step that gained more entropy than flowed in, on all ranks */
  PetscBool  list;                   /* each is printed */
  PetscReal *before, *inflow, *work; /* for each element */
} BurgersAudit;

typedef struct {
  TS           ts;
  DM           dm;
  Vec          Q;       /* the solution */
  Vec          weights; /* of the quadrature */
  BurgersMesh  mesh;
  PetscInt     begin, end; /* this rank's elements */
  PetscReal   *scale;      /* 2 / h for each of them */
  PetscBool    dissipative;
  BurgersStart start;

  /* Local inequalities */
  VecScatter   halo; /* fetches the nodes on both sides of this rank's elements */
  Vec          outside;
  BurgersAudit audit;

  /* The IMEX split */
  PetscBool     central; /* L has no dissipation at the faces */
  Vec           frozen;  /* the state at the start of the step, with ghosts */
  PetscObjectId matrix;  /* which holds shift - L for that state; 0 means none */
  PetscReal     shift;
} Burgers;

/* problem.c. The options choose the mesh, the flux and the method; TSSolve(burgers->ts, NULL) then advances burgers->Q. */
PetscErrorCode BurgersCreate(MPI_Comm comm, Burgers **burgers);
PetscErrorCode BurgersDestroy(Burgers **burgers);
PetscErrorCode BurgersTotals(const Burgers *burgers, Vec Q, PetscReal *mass, PetscReal *entropy);
/* A new vector with the solution at time t by the classical Runge-Kutta method, in steps of at most dt; 0 chooses a tiny one. */
PetscErrorCode BurgersReference(Burgers *burgers, PetscReal t, PetscReal dt, Vec *reference);
/* The L2 norm of burgers->Q - reference. */
PetscErrorCode BurgersError(const Burgers *burgers, Vec reference, PetscReal *error);

/* mesh.c */
PetscErrorCode BurgersMeshSetFromOptions(MPI_Comm comm, BurgersMesh *mesh);
PetscErrorCode BurgersMeshCreateDM(MPI_Comm comm, const BurgersMesh *mesh, PetscBool multirate, DM *dm);
/* Returns the band of element e, which is [left, left + size]. */
PetscInt BurgersMeshLocate(const BurgersMesh *mesh, PetscInt e, PetscReal *left, PetscReal *size);

/* operators.c: q' = R(q), or split as q' - L q = R(q) - L q, with L linearised about the state that BurgersFreeze() saw. */
PetscErrorCode BurgersRHSFunction(TS ts, PetscReal t, Vec Q, Vec R, void *ctx);
PetscErrorCode BurgersRHSFunctionLocal(DMDALocalInfo *info, PetscReal t, void *q, void *r, void *ctx);
PetscErrorCode BurgersRHSJacobian(TS ts, PetscReal t, Vec Q, Mat A, Mat P, void *ctx);
PetscErrorCode BurgersFreeze(TS ts);
PetscErrorCode BurgersExplicitPart(TS ts, PetscReal t, Vec Q, Vec R, void *ctx);
PetscErrorCode BurgersImplicitPart(TS ts, PetscReal t, Vec Q, Vec Qdot, Vec F, void *ctx);
PetscErrorCode BurgersImplicitJacobian(TS ts, PetscReal t, Vec Q, Vec Qdot, PetscReal shift, Mat A, Mat P, void *ctx);
/* The numerical entropy flux into each element */
TSRelaxInflowFn BurgersInflow;

/* audit.c. Counts violations from now on. With list, it prints the time, the place and the excess of each. */
PetscErrorCode BurgersStartAudit(Burgers *burgers, PetscBool list);

/* limiter.c */
PetscErrorCode BurgersLimit(TS ts);
