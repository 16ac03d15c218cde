/* A few vectors like the solution, their inner products, and their combinations. Most are differences of others, which are taken before any product, as
   the slopes of a step are nearly parallel. Host vectors are read a tile at a time, so their differences are never stored. */
#pragma once

#include "functional/space.h"

#define SPAN_MAX_COLUMNS 27
#define SPAN_MAX_METRICS 9
#define SPAN_PACKED(n)   ((n) * ((n) + 1) / 2) /* the entries in the lower triangle of a symmetric matrix */

/* sum_k (plus[k] - minus[k]) over n pairs, or plus[0] itself if n is 0 */
typedef struct {
  PetscInt n;
  Vec      plus[2], minus[2];
} Column;

typedef struct {
  Space    space;
  PetscInt n;
  Column   column[SPAN_MAX_COLUMNS];
} Span;

/* Inner products with weights */
typedef struct {
  PetscInt  n;
  Vec       w[SPAN_MAX_METRICS];                                   /* NULL means 1 */
  PetscReal gram[SPAN_MAX_METRICS][SPAN_PACKED(SPAN_MAX_COLUMNS)]; /* of the columns; only where there are weights */
  PetscReal cross[SPAN_PACKED(SPAN_MAX_METRICS)];                  /* <w_k x, w_l x> for the first column x */
} Metrics;

/* Where the entry (i, j) of a symmetric matrix lies in its packed lower triangle */
static inline PetscInt SpanIndex(PetscInt i, PetscInt j)
{
  return i >= j ? SPAN_PACKED(i) + j : SPAN_PACKED(j) + i;
}

/* Stores column j in X, which then stands for it. Where the kernels are not used, every difference must be stored. */
PETSC_INTERN PetscErrorCode SpanStore(Span *, PetscInt j, Vec X);
/* This rank's part of the packed products Re <x_i, x_j>, in the rows from first on. metrics may be NULL; it needs the kernels, and first = 0. */
PETSC_INTERN PetscErrorCode SpanProducts(const Span *, PetscInt first, PetscReal gram[], Metrics *metrics);
/* X = base + sum_j c[j] x_(first + j) over n columns. If those are differences that were not stored, X may be the base or a part of them. */
PETSC_INTERN PetscErrorCode SpanMove(const Span *, PetscInt first, PetscInt n, const PetscReal c[], Vec base, Vec X);
