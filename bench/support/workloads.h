/* The examples' problems at a given size, for the benchmarks. Each has the ripple of Roughen(). Real scalars only. */
#pragma once

#include "bench.h"

BenchCreateFn  BenchCreateBurgers, BenchCreateShallowWater, BenchCreateEuler;
PetscErrorCode BenchDestroyBurgers(TS *ts);

#define BENCH_BURGERS .create = BenchCreateBurgers, .destroy = BenchDestroyBurgers
