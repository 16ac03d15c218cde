/* A small control problem, and its gradient by the adjoint, by forward sensitivities and by central differences.
   Each point (x, y) is a pendulum or a rotor, with the strength q_1, the damping q_2 and the forcing q_3:

     pendulum   x' = y,               y' = -q_1 sin x - q_2 y + q_3 cos 2t
     rotor      x' = -w y - q_2 x,    y' = w x - q_2 y + q_3 cos 2t,    w = q_1 + x^2 / 2

   The cost is the sum of x + y^2 / 2 at the end, and may have the integral of the sum of x^2 (1 + sin t) + q_2 y. The inputs are u(0), then q. */
#pragma once

#include "check.h"

#define CONTROL_MAX_POINTS 2
#define CONTROL_MAX_INPUTS (2 * CONTROL_MAX_POINTS + 3)

typedef enum {
  INTEGRAL_NONE,
  INTEGRAL_FORWARD, /* summed during the run */
  INTEGRAL_BACKWARD /* summed during the adjoint sweep */
} ControlIntegral;

/* How the derivative of one part of the equations by q is given */
typedef enum {
  JACOBIANP_GIVEN,
  JACOBIANP_ZERO, /* a matrix without a function */
  JACOBIANP_MISSING
} ControlJacobianP;

typedef struct Control Control;
struct Control {
  /* The problem */
  PetscBool        rotor;
  PetscBool        single;   /* one point, which starts at (1, 0.5), in place of two */
  PetscBool        split;    /* the damping is an IFunction */
  PetscBool        energy;   /* the entropy is the pendulum's y^2 / 2 - q_1 cos x, through a kernel */
  PetscBool        coloured; /* the Jacobian comes from the SNES's coloured differences */
  PetscBool        bare;     /* there is no Jacobian by the state at all */
  PetscBool        opaque;   /* the integrand's Jacobian by the state has no function */
  PetscReal        q[3];
  ControlIntegral  integral;
  ControlJacobianP rhsbyq, ibyq;
  char             options[512];        /* on top of rrk with fixed steps of 0.1, and matchstep at time 2 */
  PetscErrorCode (*prepare)(Control *); /* runs before TSSetFromOptions(); may be NULL */
  PetscErrorCode (*solve)(Control *);   /* in place of TSSolve(); may be NULL */
  PetscErrorCode (*sweep)(Control *);   /* in place of TSAdjointSolve(); may be NULL */

  /* From ControlCreate() on */
  TS  ts, quadrature;
  Vec U, lambda, mu;
  Mat S, SQ; /* the forward sensitivities of the state and of the integral */
};

typedef struct {
  PetscInt  n;
  PetscReal cost, by[CONTROL_MAX_INPUTS];
} Gradient;

typedef enum {
  BY_ADJOINT,
  BY_TANGENT,
  BY_DIFFERENCES /* of runs that have neither a trajectory nor sensitivities */
} Differentiation;

PetscErrorCode ControlSetOptions(Control *, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* The adjoint's trajectory is in memory, with stages, unless the options say otherwise. */
PetscErrorCode ControlCreate(Control *, Differentiation);
PetscErrorCode ControlDestroy(Control *);
/* Runs what was created for an adjoint or a tangent. */
PetscErrorCode ControlRun(Control *, Gradient *);
/* Creates, runs and destroys. */
PetscErrorCode ControlGradient(const Control *, Differentiation, Gradient *);
/* The largest difference of entries over the largest entry. The last `skipped` inputs are left out. */
PetscReal GradientDistance(const Gradient *, const Gradient *, PetscInt skipped);

/* Their context is the Control. */
TSRelaxHessianProductFn ControlEnergyHessian;
TSRelaxTimeDerivativeFn ControlTimeDerivative;
