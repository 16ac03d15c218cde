/* Small ODEs from the papers on relaxation, each with an entropy that it conserves or dissipates. */
#pragma once

#include <petscrelax.h>

#define ODE_MAX_SIZE 4

typedef struct {
  const char *name;
  PetscInt    n;
  PetscInt    measured; /* the error is the Euclidean norm of so many leading components */
  PetscReal   dt, T;    /* the defaults */
  PetscReal   start[ODE_MAX_SIZE];
  void (*rhs)(const PetscReal u[], PetscReal f[]);
  void (*entropy)(const PetscReal u[], PetscReal *eta, PetscReal gradient[]);
  void (*exact)(PetscReal t, PetscReal u[]); /* or NULL */
} ODE;

/* conserved, dissipated, pendulum, oscillator, kepler (which keeps the energy) or kepler_momentum */
PetscErrorCode ODEFind(const char name[], const ODE **ode);

/* Adds the papers' third-order methods to -ts_rk_type, as ssprk33 and heun3. */
PetscErrorCode ODERegisterTableaux(void);

/* A TS with the problem, its entropy and its solution vector, of which rank 0 owns all. The caller chooses the method. */
PetscErrorCode ODECreateTS(MPI_Comm comm, const ODE *ode, TS *ts);

PetscErrorCode ODEExact(const ODE *ode, PetscReal t, Vec U);
/* Gives a k-step method the exact solution at 0, h, ..., (k - 1) h, and moves the TS to the last of these times. Other types stay as they are. */
PetscErrorCode ODEStartExactly(const ODE *ode, TS ts);
PetscErrorCode ODEError(const ODE *ode, PetscReal t, Vec U, PetscReal *error);
