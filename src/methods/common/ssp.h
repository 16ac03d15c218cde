/* Whether an explicit Runge-Kutta step is a convex combination of Euler steps. */
#pragma once

#include <petscrelax.h>

/* It is, for some step size, if no coefficient is negative, and each row that takes a stage also takes all that this stage took (Kraaijevanger). */
static inline PetscBool TableauIsSSP(PetscInt s, const PetscReal A[], const PetscReal b[])
{
  for (PetscInt i = 0; i <= s; i++) {
    const PetscReal *row = i < s ? A + i * s : b;

    for (PetscInt j = 0; j < i; j++) {
      if (row[j] < 0) return PETSC_FALSE;
      for (PetscInt k = 0; k < j && row[j] > 0; k++)
        if (A[j * s + k] > 0 && row[k] == 0) return PETSC_FALSE;
    }
  }
  return PETSC_TRUE;
}
