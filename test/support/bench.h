/* Times two contenders in alternating rounds of one run, and prints their ratio as a row of a Markdown table.

   Options: -bench_filter TEXT runs only the cases with that text in their name, and -bench_max_size N only those with at most N unknowns;
   -bench_seconds S is the time for each case; -bench_cpu times by the CPU time of the process, for one rank on a busy machine;
   -ts_relax_simd SET chooses the kernels. */
#pragma once

#include "cost.h"

/* Makes a TS with its solution vector, entropy and final time, and ends with TSSetFromOptions(). */
typedef PetscErrorCode BenchCreateFn(PetscInt size, const void *ctx, TS *ts);

/* An integrator from another library. It is made from a TS that holds the problem, and keeps the state in that TS's solution vector. */
typedef struct {
  PetscErrorCode (*create)(TS ts, void **data);
  PetscErrorCode (*step)(void *data, PetscReal *time);
  PetscErrorCode (*destroy)(void *data);
} BenchPeer;

typedef struct {
  const char    *name;
  BenchCreateFn *create;
  PetscErrorCode (*destroy)(TS *); /* NULL means TSDestroy() */
  const void      *ctx;
  PetscInt         size;        /* for create(); the number of unknowns, or near it */
  const char      *options;     /* for both contenders */
  const char      *base, *ours; /* and for each */
  const BenchPeer *peer;        /* takes the base's steps, if given */
  PetscReal        atmost;      /* the target for our time over the base's, */
  PetscReal        faster;      /* or the one for the base's over ours; 0 means none */
  PetscBool        dissipative; /* our entropy must not rise; otherwise it must not change */
  PetscBool        unrelaxed;   /* it need do neither */
} BenchCase;

/* Index 0 is the base, and 1 is ours. */
typedef struct {
  PetscInt  N;
  double    ratio[3];       /* the quartiles of our time over the base's, or of the inverse if the target is to be faster */
  double    nanoseconds[2]; /* per step and unknown; the median */
  double    bytes[2];       /* per unknown: how much the processes grew while the contender was made and took its first steps */
  double    drift[2];       /* the worst relative change of the entropy */
  double    reductions;     /* per step, beyond the base's */
  double    unscaled;       /* the part of our steps that needed no gamma */
  PetscBool held;
} BenchResult;

PetscErrorCode BenchBegin(int *argc, char ***argv);
/* Times are taken per unit of simulated time, so the contenders may differ in their step sizes. */
PetscErrorCode BenchCompare(const BenchCase *bench);
PetscErrorCode BenchCompareSizes(BenchCase bench, PetscInt cached, PetscInt uncached);
/* Adds a ripple to the solution. On a fine grid a smooth one needs no gamma, which would flatter relaxation. */
PetscErrorCode BenchRoughen(TS ts);
/* The program's exit status: 1 if an entropy did not hold. A missed target is only reported. */
int BenchEnd(void);

/* For benchmarks that say "own table" in their first comment. */
PetscBool      BenchSelected(const BenchCase *bench);
PetscErrorCode BenchMeasure(const BenchCase *bench, BenchResult *result);
