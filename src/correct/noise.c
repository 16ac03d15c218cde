/* A close look at a short piece of the line. It shows the rounding error of a functional in which large terms cancel, such as 1 - cos u, and whether
   the gradient belongs to the function. */
#include "correct/residual.h"

#define POINTS        9
#define SPACING       (PetscRealConstant(1.0) / 256) /* in gamma */
#define FIRST_ORDER   4                              /* Differences of this order, and up to the next, show the noise alone. */
#define LAST_ORDER    6
#define SAME_LEVEL    4    /* Two measures of noise agree if they are within this factor. */
#define LARGEST_TERM  1000 /* A kink is rough too. So more than terms of this size would leave is not taken for rounding. */
#define STRAIGHT      4    /* The piece is resolved if eta' varies by less than one part in this many. */
#define GRADIENT_MISS 8    /* The gradient's integral may miss the change by one part in this many, and by this many deviations of the noise. */

/* The standard deviation of the noise in equally spaced values, or 0. The differences of a smooth function fall with their order; those of noise
   change sign, and grow by a known factor (More and Wild, Estimating computational noise). The values are overwritten. */
static PetscReal Deviation(PetscReal v[POINTS])
{
  PetscReal factor = 1, least = PETSC_MAX_REAL, most = 0;

  for (int order = 1; order <= LAST_ORDER; order++) {
    const int n     = POINTS - order;
    PetscReal sigma = 0, low = 0, high = 0;

    factor *= (PetscReal)order / (PetscReal)(4 * order - 2); /* (order!)^2 / (2 order)! */
    for (int k = 0; k < n; k++) {
      v[k]  = v[k + 1] - v[k];
      sigma = PetscHypotReal(sigma, v[k]);
      low   = PetscMin(low, v[k]);
      high  = PetscMax(high, v[k]);
    }
    if (order < FIRST_ORDER) continue;
    if (low == 0 || high == 0) return 0;
    sigma *= PetscSqrtReal(factor / (PetscReal)n);
    least = PetscMin(least, sigma);
    most  = PetscMax(most, sigma);
  }
  return most <= SAME_LEVEL * least ? most : 0;
}

/* noise is 0 unless it is beyond the expected one. The residual keeps its sample. */
PetscErrorCode ResidualEstimateNoise(Residual *r, PetscReal *noise, PetscBool *consistent)
{
  const PetscReal most = LARGEST_TERM * PETSC_MACHINE_EPSILON * (PetscReal)r->eta->N;
  Residual        copy = *r;
  PetscReal       v[POINTS], change, integral = 0, low = PETSC_MAX_REAL, high = PETSC_MIN_REAL, sigma;
  PetscBool       resolved;

  PetscFunctionBegin;
  *noise      = 0;
  *consistent = PETSC_TRUE;
  if (r->eta->ops->quadratic) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < POINTS; k++) {
    PetscReal value;

    PetscCall(ResidualEvaluate(&copy, (PetscReal)(k + 1) * SPACING, &value, NULL));
    r->evaluations = copy.evaluations;
    if (PetscIsInfOrNanReal(copy.sample.value) || PetscIsInfOrNanReal(copy.sample.derivative)) PetscFunctionReturn(PETSC_SUCCESS);
    v[k] = copy.sample.value;
    low  = PetscMin(low, copy.sample.derivative);
    high = PetscMax(high, copy.sample.derivative);
    integral += copy.sample.derivative * SPACING / (k == 0 || k == POINTS - 1 ? 2 : 1);
  }
  change = v[POINTS - 1] - v[0];
  /* On a wild step the samples are too far apart to say anything about the gradient. */
  resolved = (PetscBool)(r->eta->hasgradient && high - low <= PetscMax(high, -low) / STRAIGHT);
  for (int k = 1; k < POINTS; k++)
    if (PetscAbsReal((POINTS - 1) * (v[k] - v[k - 1]) - change) > PetscAbsReal(change) / STRAIGHT) resolved = PETSC_FALSE;
  sigma = Deviation(v);
  if (sigma > SAME_LEVEL * copy.roundoff.value && sigma <= most) *noise = 2 * sigma;
  if (resolved) {
    const PetscReal allowed = PetscAbsReal(change) / GRADIENT_MISS + GRADIENT_MISS * sigma + copy.roundoff.bound + most;

    *consistent = (PetscBool)(PetscAbsReal(change - integral) <= allowed);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
