/* A train of solitons on a periodic Toda lattice, which is known exactly. In the variables v_n' = v_n (p_n - p_{n+1}) / 2, p_n' = (v_{n-1}^2 - v_n^2) / 2,
   the energy is |(p, v)|^2 / 2. It runs on one rank. */
#pragma once

#include "bench.h"

#define TODA_SIZE 2000 /* unknowns */
#define TODA_RUNS 6    /* step sizes in a work-precision diagram */
#define TODA_RUN  .create = TodaCreateTS, .size = TODA_SIZE

BenchCreateFn TodaCreateTS;
/* The largest error, over the height of a soliton in p */
BenchErrorFn TodaError;

static inline PetscReal TodaStepSize(int run)
{
  return PetscRealConstant(0.2) * PetscPowRealInt(PetscRealConstant(0.6), run);
}
