/* One-pass kernels on host arrays. generic.c, avx2.c and avx512.c compile them once for each instruction set. */
#pragma once

#include <petscrelax.h>

#define KERNEL_MAX_TERMS 32  /* the most arrays in one sum */
#define KERNEL_RUN       256 /* the most points that a pointwise kernel gets at once */
#define REALS_PER_SCALAR ((PetscInt)(sizeof(PetscScalar) / sizeof(PetscReal)))

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__NVCOMPILER) && (defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_REAL_SINGLE))
  #define KERNEL_HAVE_AVX
#endif

/* The densities and gradients of n <= KERNEL_RUN points, laid out as for a TSRelaxPointwiseFn. */
typedef void KernelDensityFn(PetscInt n, PetscInt nc, PetscReal parameter, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[]);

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

/* d = sum_j c_j f_j */
typedef struct {
  int              n;
  PetscReal        c[KERNEL_MAX_TERMS];
  const PetscReal *f[KERNEL_MAX_TERMS];
} KernelTerms;

/* x may be u or y. */
typedef struct {
  const PetscReal *w, *u, *y, *g;
  PetscReal       *x;
} KernelCombination;

/* The value is the number of sums. */
typedef enum {
  KERNEL_NO_SUMS       = 0,
  KERNEL_RATE          = 1, /* <y, g> */
  KERNEL_RATE_AND_LINE = 4  /* and then <u, u>, <u, d>, <d, d> */
} KernelSums;

/* Arrays hold n real numbers. The weights w may be NULL, which means 1. Sums are local to the rank. */
typedef struct {
  const char *name;
  /* sum w x y */
  PetscReal (*dot)(PetscInt n, const PetscReal w[], const PetscReal x[], const PetscReal y[]);
  /* With d = v - u: sums = <u, u>, <u, d>, <d, d> */
  void (*line)(PetscInt n, const PetscReal w[], const PetscReal u[], const PetscReal v[], PetscReal sums[3]);
  /* v += delta (v - u) */
  void (*stretch)(PetscInt n, PetscReal delta, const PetscReal u[], PetscReal v[]);
  /* x = u + d, on the entries from first up to last */
  void (*combine)(KernelSums, PetscInt first, PetscInt last, const KernelTerms *, const KernelCombination *, PetscReal sums[]);
  /* sum (d / (atol + rtol max(|x|, |x + d|)))^2 on those entries, for atol > 0 */
  PetscReal (*error)(PetscInt first, PetscInt last, const KernelTerms *, const PetscReal x[], PetscReal atol, PetscReal rtol);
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
  KernelDensityFn *exp, *boltzmann, *shallowwater, *euler;
  /* y = base + sum_j c_j (plus_j - minus_j). base may be NULL, and y may be any of the others. */
  void (*differences)(PetscInt n, PetscInt count, const PetscReal c[], const PetscReal *const plus[], const PetscReal *const minus[], const PetscReal base[],
                      PetscReal y[]);
  /* products[i (i + 1) / 2 + j] = sum w x_i x_j for j <= i < count, at least from the row i = first on. The sums are plain, so n should be small. */
  void (*gram)(PetscInt n, const PetscReal w[], PetscInt first, PetscInt count, const PetscReal *const x[], PetscReal products[]);
  /* y = w x */
  void (*multiply)(PetscInt n, const PetscReal w[], const PetscReal x[], PetscReal y[]);
} Kernels;

PETSC_INTERN const Kernels TSRelaxKernelsGeneric, TSRelaxKernelsAVX2, TSRelaxKernelsAVX512;

/* NULL if this processor, or this build, lacks the instruction set. */
PETSC_INTERN const Kernels *TSRelaxKernelsFind(TSRelaxSIMD);
