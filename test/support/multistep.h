/* Runs of the ODE example's problems under TSRLMM. */
#pragma once

#include "solve.h"

typedef struct {
  const char *name;
  PetscInt    k, order;
} Multistep;

/* Every method, and then a name of NULL. */
extern const Multistep Multisteps[];

/* Sets the options, and solves from exact starting values or from none. starts, which may be NULL, returns the number of Runge-Kutta steps. */
PetscErrorCode SolveMultistep(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], Outcome *outcome,
                              PetscInt *starts);

/* The order from the steps dt and dt / 2. */
PetscErrorCode MultistepOrder(const char problem[], const char method[], PetscReal dt, PetscBool exactstart, const char options[], PetscReal *order);

static inline PetscBool IsNystrom(const Multistep *method)
{
  return (PetscBool)(method->name[0] == 'n');
}

static inline PetscBool IsBDF(const Multistep *method)
{
  return (PetscBool)(method->name[0] == 'b');
}

#define TIGHT_SNES " -snes_rtol 1e-13 -snes_stol 1e-13 -snes_atol 1e-12 -snes_fd -pc_type redundant"
#define STEPOVER   " -ts_exact_final_time stepover"
