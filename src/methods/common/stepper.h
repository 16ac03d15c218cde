/* Small jobs that several methods have. */
#pragma once

#include "step/method.h"

/* How far a registered tableau's coefficients may miss an order condition, as they are often given to few digits */
#define ORDER_CONDITION_TOLERANCE PetscRealConstant(1e-4)

/* Whether a tableau with the moment sum_i b_i c_i is of order 2 or more. A registered one may claim more than it has. slack is the moment's own error. */
static inline PetscBool StepperIsSecondOrder(PetscReal moment, PetscReal slack)
{
  return (PetscBool)(PetscAbsReal(2 * moment - 1) <= ORDER_CONDITION_TOLERANCE + slack);
}

/* Counts a try that the adaptor or a stage has rejected, as PETSc's steppers do. Unless this leaves a ts->reason, the next try has the size ts->time_step. */
PETSC_INTERN PetscErrorCode StepperReject(TS, PetscInt *rejections);
