/* The paper's Runge-Kutta methods that PETSc lacks. */
#pragma once

#include <petscrelax.h>

#define MIMETIC_HEUN3   "heun3"
#define MIMETIC_VERNER6 "verner6" /* the eight-stage pair, not PETSc's 6vr */

/* Adds them to the choices of -ts_rk_type, for rk and rrk alike. Harmless twice. */
PetscErrorCode MimeticRegisterTableaux(void);
