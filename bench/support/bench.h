/* Times two contenders in alternating rounds of one run, and prints their ratio as a row for bench/report.py.

   Options: -bench_filter TEXT runs only the cases with that text in their name, and -bench_max_size N only those with at most N unknowns;
   -bench_seconds S is the time for each case; -bench_cpu times by the CPU time of the process, for one rank on a busy machine;
   -bench_ours OPTIONS adds to our contender's, as in -bench_ours "-ts_relax_simd generic". */
#pragma once

#include "cheap.h"
#include "cost.h"
#include <petsc/private/tsimpl.h>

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
  PetscBool        parallel;    /* it runs on several ranks too */
  PetscBool        headline;    /* it has a row in the manual */
  PetscBool        dissipative; /* our entropy must not rise; otherwise it must not change */
  PetscBool        unrelaxed;   /* it need do neither */
} BenchCase;

typedef PetscErrorCode BenchErrorFn(Vec U, PetscReal t, PetscReal *error);

PetscErrorCode BenchBegin(int *argc, char ***argv);
/* Times are taken per unit of simulated time, so the contenders may differ in their step sizes. */
PetscErrorCode BenchCompare(const BenchCase *bench);
/* Runs each method with its options and the step size h to its final time, in turns, and prints the time and the error. */
PetscErrorCode BenchWorkPrecision(PetscInt n, const BenchCase methods[], PetscReal h, BenchErrorFn *);
PetscBool      BenchSelected(const BenchCase *bench);
/* The program's exit status: 1 if an entropy did not hold. A missed target is only reported. */
int BenchEnd(void);
