/* An observer follows the steps of a run, and may take again one that it has seen. */
#pragma once

#include "step/method.h"

typedef struct {
  /* TSStep() has been called, under any mode. If the observer takes the step itself, the driver does nothing. */
  PetscErrorCode (*before)(Relax, PetscBool *taken);
  /* A step is accepted. run.last and the candidate describe it, and neither the step sizes nor the method have moved on. */
  PetscErrorCode (*accept)(Relax);
  /* That step is taken back. */
  PetscErrorCode (*rollback)(Relax);
  /* Frees all that depends on the solution's layout. */
  PetscErrorCode (*reset)(Relax);
} RelaxObserver;

/* The ops, and the observer itself, may be NULL. */
#define RelaxNotify(relax, op, ...) ((relax)->observer && (relax)->observer->op ? (relax)->observer->op(__VA_ARGS__) : PETSC_SUCCESS)
