/* Addition without rounding error (Knuth's two-sum). */
#pragma once

#include <petscrelax.h>

/* Adds x to total->sum, and what that rounds away to total->error. Type is PetscReal, or a register of them. */
#define COMPENSATED_ADD(Type, total, x) \
  do { \
    const Type term_ = (x), sum_ = (total)->sum + term_, added_ = sum_ - (total)->sum; \
\
    (total)->error += ((total)->sum - (sum_ - added_)) + (term_ - added_); \
    (total)->sum = sum_; \
  } while (0)

/* The number sum + error, in about twice the working precision */
typedef struct {
  PetscReal sum, error;
} Compensated;

static inline void CompensatedAdd(Compensated *total, PetscReal x)
{
  COMPENSATED_ADD(PetscReal, total, x);
}

static inline PetscReal CompensatedTotal(Compensated total)
{
  return total.sum + total.error;
}
