/* The chain rule through a correction. Scaling and blending both choose one number x, which is gamma or lambda, so that

     u_new = u + h sum_i B_i(x) F_i     has     r = eta(u_new) - eta(u) - h sum_i C_i(x) rho_i = 0.

   So delta x = -delta r / D, where delta r is taken at fixed x, and u_new moves by a further z delta x. */
#pragma once

#include "sensitivity/stages.h"

typedef struct {
  PetscReal B[MAX_STAGES], C[MAX_STAGES];
  PetscReal change; /* h sum_i C_i rho_i */

  /* t_new = t + stretch h, unless it is pinned to a stop. Times that cannot vary have alpha = 0. */
  PetscReal alpha, stretch;
  PetscBool endvaries;

  /* A next step that carries its first slope has sum_i share_i F_i, and likewise its rate. */
  PetscReal share[MAX_STAGES];

  PetscBool live;       /* x is differentiated; the rest holds only then */
  PetscBool movestime;  /* stretch is x */
  PetscBool movesshare; /* the last stage's share is x */
  PetscReal D;          /* dr / dx */
  Vec       z;          /* d u_new / dx */
  Vec       Gold, Gnew; /* the entropy's gradient at u and at u_new */
  Vec       Pchange;    /* the change from u to u_new of its gradient by the parameters, or NULL */
} Chain;

PETSC_INTERN PetscErrorCode ChainCreate(LinearStep *, Chain *);
/* X = sum_i B_i F_i, which is the derivative of u_new by h at fixed slopes */
PETSC_INTERN PetscErrorCode ChainMeanSlope(LinearStep *, const Chain *, Vec X);
