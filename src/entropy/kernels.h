/* One-pass kernels on host arrays. simd/ compiles them once for each instruction set. */
#pragma once

#include "compat.h"

#define KERNEL_MAX_STAGES 16
#define KERNEL_RUN        256 /* the most points that a pointwise kernel gets at once */
#define REALS_PER_SCALAR  ((PetscInt)(sizeof(PetscScalar) / sizeof(PetscReal)))

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__NVCOMPILER) && (defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_REAL_SINGLE))
  #define KERNEL_HAVE_AVX
#endif

/* The densities and gradients of n <= KERNEL_RUN points, laid out as for a TSRelaxPointwiseFn. */
typedef void EntropyDensityFn(PetscInt n, PetscInt nc, PetscReal parameter, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[]);

/* A stage of Heun's method in the multilevel scheme, at the state y with the slope f, in a step from u. Its first sum is <y, f>. */
typedef enum {
  KERNEL_HEUN_START,  /* d = W f,  z = y + H f */
  KERNEL_HEUN_FIRST,  /* d += W f, z = y + H f */
  KERNEL_HEUN_SECOND, /* d += W f */
  KERNEL_HEUN_LAST,   /* likewise, and the next sums are <u, u>, <u, d> and <d, d> */
  KERNEL_HEUN_ONLY    /* likewise where u = y - 2 d, which is not read; the fifth sum is <u, d> before the stage */
} KernelHeunStage;

typedef struct {
  PetscReal        H, W;
  const PetscReal *w, *u, *y, *f;
  PetscReal       *z, *d;
} KernelHeun;

/* Arrays hold n real numbers. The weights w may be NULL, which means 1. Sums are local to the rank. */
typedef struct {
  const char *name;
  /* sum w x y */
  PetscReal (*dot)(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[]);
  /* With d = v - u: sums = <u, u>, <u, d>, <d, d> */
  void (*line)(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3]);
  /* v += delta (v - u) */
  void (*stretch)(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[]);
  /* Ends an explicit Runge-Kutta step, u += d with d = sum_i hb_i f_i. Returns the sums of line(), and production_i = <Y_i, f_i>.
     The stages Y_i = u + sum_j hA_ij f_j are rebuilt in registers, which is cheaper than reading them. */
  void (*rungekutta)(PetscInt n, const PetscReal w[], PetscInt s, const PetscReal hA[], const PetscReal hb[], const PetscReal *const f[], PetscReal u[],
                     PetscReal sums[3], PetscReal production[]);
  /* sums may be NULL */
  void (*heun)(KernelHeunStage, PetscInt n, const KernelHeun *, PetscReal sums[5]);
  /* y = u + d */
  void (*add)(PetscInt n, const PetscReal u[], const PetscReal d[], PetscReal y[]);
  /* x = v + delta (v - u) */
  void (*move)(PetscInt n, PetscReal delta, const PetscReal u[], const PetscReal v[], PetscReal x[]);
  /* sums = sum gradient (v - u), sum |gradient x| */
  void (*slope)(PetscInt n, const PetscReal gradient[], const PetscReal u[], const PetscReal v[], const PetscReal x[], PetscReal sums[2]);
  /* sums = sum x, sum |x| */
  void (*sum)(PetscInt n, const PetscReal x[], PetscReal sums[2]);
  /* Multiplies the density and the gradient of each of n points by its weight. */
  void (*weigh)(PetscInt n, PetscInt nc, const PetscScalar w[], PetscReal eta[], PetscScalar gradient[]);
  EntropyDensityFn *exp, *boltzmann, *shallowwater, *euler;
} EntropyKernels;

PETSC_INTERN const EntropyKernels TSRelaxKernelsGeneric, TSRelaxKernelsAVX2, TSRelaxKernelsAVX512;

/* NULL if this processor, or this build, lacks the instruction set. */
PETSC_INTERN const EntropyKernels *TSRelaxKernelsFind(TSRelaxSIMD);
