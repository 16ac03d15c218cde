/* The methods, and their coefficients for uneven steps. Most are a polynomial P that meets one condition more than its degree, with u_new = P(1). */
#include "methods/lmm/coefficients.h"

#define SLOPE PETSC_MAX_REAL /* an infinite tau: P' = f */

/* A step may be halved or doubled, and relaxed too. Where the ratio is smaller, alternating step sizes would make the parasitic solutions grow. */
#define WIDE 2.25

const LMMMethod LMMMethods[] = {
  {.name = TSRLMMADAMS2, .family = LMM_ADAMS, .k = 2, .order = 2, .ratio = WIDE},
  {.name = TSRLMMADAMS3, .family = LMM_ADAMS, .k = 3, .order = 3, .ratio = WIDE},
  {.name = TSRLMMADAMS4, .family = LMM_ADAMS, .k = 4, .order = 4, .ratio = WIDE},
  {.name = TSRLMMNYSTROM2, .family = LMM_NYSTROM, .k = 2, .order = 2, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMNYSTROM3, .family = LMM_NYSTROM, .k = 3, .order = 3, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMNYSTROM4, .family = LMM_NYSTROM, .k = 4, .order = 4, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMNYSTROM2AS, .family = LMM_NYSTROM_AS, .k = 2, .order = 2, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name                  = TSRLMMNYSTROM3AS,
   .family                = LMM_NYSTROM_AS,
   .k                     = 3,
   .order                 = 3,
   .ratio                 = 1.1,
   .tau                   = {(PetscReal)-2 / 3, SLOPE},
   .quadrature_from_alpha = PETSC_TRUE},
  {.name                  = TSRLMMNYSTROM4AS,
   .family                = LMM_NYSTROM_AS,
   .k                     = 4,
   .order                 = 4,
   .ratio                 = 1.1,
   .tau                   = {(PetscReal)-5 / 3, SLOPE, SLOPE},
   .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMEBDF2, .family = LMM_EBDF, .k = 2, .order = 2, .ratio = WIDE},
  {.name = TSRLMMEBDF3, .family = LMM_EBDF, .k = 3, .order = 3, .ratio = WIDE},
  {.name = TSRLMMEBDF4, .family = LMM_EBDF, .k = 4, .order = 4, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMEBDF2AS, .family = LMM_SLACK, .k = 2, .order = 2, .ratio = WIDE, .tau = {2}},
  {.name = TSRLMMEBDF3AS, .family = LMM_SLACK, .k = 3, .order = 3, .ratio = WIDE, .tau = {2, 3}},
  {.name = TSRLMMEBDF4AS, .family = LMM_SLACK, .k = 4, .order = 4, .ratio = 1.5, .tau = {2, 3, 4}, .quadrature_from_alpha = PETSC_TRUE},
  {.name = TSRLMMEDC22, .family = LMM_SLACK, .k = 3, .order = 3, .ratio = WIDE, .tau = {(PetscReal)14 / 3, SLOPE}},
  {.name = TSRLMMEDC23, .family = LMM_SLACK, .k = 4, .order = 4, .ratio = WIDE, .tau = {(PetscReal)49 / 6, SLOPE, SLOPE}},
  {.name = TSRLMMEDC33, .family = LMM_SLACK, .k = 4, .order = 4, .ratio = WIDE, .tau = {3.5, 9.75, SLOPE}},
  {.name = TSRLMMSSP32, .family = LMM_SSP, .k = 3, .order = 2, .ratio = WIDE},
  {.name = TSRLMMSSP43, .family = LMM_SSP, .k = 4, .order = 3, .ratio = WIDE},
  {.name = TSRLMMSSP32AS, .family = LMM_SSP, .k = 3, .order = 2, .ratio = WIDE, .gauss = PETSC_TRUE},
  {.name = TSRLMMSSP43AS, .family = LMM_SSP, .k = 4, .order = 3, .ratio = WIDE, .gauss = PETSC_TRUE},
  {.name = TSRLMMBDF2, .family = LMM_BDF, .k = 2, .order = 2, .ratio = WIDE},
  {.name = TSRLMMBDF3, .family = LMM_BDF, .k = 3, .order = 3, .ratio = WIDE},
  {.name = TSRLMMBDF4, .family = LMM_BDF, .k = 4, .order = 4, .ratio = WIDE, .quadrature_from_alpha = PETSC_TRUE},
  {.name = NULL},
};

/* Adding this and taking it away rounds a weight of a size below 4 to a multiple of 8 eps. Sums of such weights are exact. */
#define COARSEN 12

#define NEW            (-1) /* the index of the step's end */
#define MAX_CONDITIONS (LMM_MAX_POINTS + 1)

/* value (P(x_j) - u_j) + slope (P'(x_j) - h f_j) = 0 */
typedef struct {
  PetscInt n;
  struct {
    PetscInt  j;
    PetscReal value, slope;
  } at[MAX_CONDITIONS];
} Conditions;

static void Require(Conditions *conditions, PetscInt j, PetscReal value, PetscReal slope)
{
  conditions->at[conditions->n].j       = j;
  conditions->at[conditions->n].value   = value;
  conditions->at[conditions->n++].slope = slope;
}

/* Makes the weights add up to 1 without rounding, which would otherwise bias every linear invariant in every step. */
void LMMNormalizeWeights(PetscReal weight[])
{
  weight[0] = 1;
  for (PetscInt j = 1; j < LMM_MAX_POINTS; j++) {
    const volatile PetscReal shifted = weight[j] + COARSEN;

    weight[j] = shifted - COARSEN;
    weight[0] -= weight[j];
  }
}

/* Gauss-Jordan elimination. Column n holds the right-hand side, and then the solution. */
static void Eliminate(PetscInt n, PetscReal A[][MAX_CONDITIONS + 1])
{
  for (PetscInt c = 0; c < n; c++) {
    PetscInt pivot = c;

    for (PetscInt r = c + 1; r < n; r++)
      if (PetscAbsReal(A[r][c]) > PetscAbsReal(A[pivot][c])) pivot = r;
    for (PetscInt i = n; i >= c; i--) {
      const PetscReal entry = A[pivot][i] / A[pivot][c];

      A[pivot][i] = A[c][i];
      A[c][i]     = entry;
    }
    for (PetscInt r = 0; r < n; r++)
      for (PetscInt i = n; i >= c && r != c; i--) A[r][i] -= A[r][c] * A[c][i];
  }
}

/* P(at) is the combination of the conditions' data that is exact for every power of x. */
static void Evaluate(const Conditions *conditions, const PetscReal x[], PetscReal at, LMMFormula *formula)
{
  const PetscInt n                                     = conditions->n;
  PetscReal      A[MAX_CONDITIONS][MAX_CONDITIONS + 1] = {{0}};

  for (PetscInt c = 0; c < n; c++) {
    const PetscReal node  = conditions->at[c].j == NEW ? 1 : x[conditions->at[c].j];
    PetscReal       power = 1, derivative = 0;

    for (PetscInt d = 0; d < n; d++) {
      A[d][c]    = conditions->at[c].value * power + conditions->at[c].slope * derivative;
      derivative = (PetscReal)(d + 1) * power;
      power *= node;
    }
    A[c][n] = c ? A[c - 1][n] * at : 1;
  }
  Eliminate(n, A);
  *formula = (LMMFormula){.implicit = 0};
  for (PetscInt c = 0; c < n; c++) {
    const PetscInt j = conditions->at[c].j;

    if (j == NEW) formula->implicit = A[c][n];
    else {
      formula->alpha[j] += A[c][n] * conditions->at[c].value;
      formula->beta[j] += A[c][n] * conditions->at[c].slope;
    }
  }
  LMMNormalizeWeights(formula->alpha);
}

/* The state u_first plus the integral of the polynomial through n slopes. */
static void Integrate(PetscInt first, PetscInt n, const PetscReal x[], PetscReal at, LMMFormula *formula)
{
  Conditions conditions = {0};

  Require(&conditions, first, 1, 0);
  for (PetscInt j = 0; j < n; j++) Require(&conditions, j, 0, 1);
  Evaluate(&conditions, x, at, formula);
}

/* The polynomial through n states, at the step's end. */
static void Extrapolate(PetscInt n, const PetscReal x[], LMMFormula *formula)
{
  Conditions conditions = {0};

  for (PetscInt j = 0; j < n; j++) Require(&conditions, j, 1, 0);
  Evaluate(&conditions, x, 1, formula);
}

static void Differentiate(PetscInt k, const PetscReal x[], PetscReal at, LMMFormula *formula)
{
  Conditions conditions = {0};

  for (PetscInt j = 0; j < k; j++) Require(&conditions, j, 1, 0);
  Require(&conditions, NEW, 0, 1);
  Evaluate(&conditions, x, at, formula);
}

/* The state at x = at. The classical Nystrom and eBDF methods have no polynomial through the latest state, and borrow that of Adams. */
void LMMDenseFormula(const LMMMethod *method, const PetscReal x[], PetscReal at, LMMFormula *formula)
{
  const PetscInt k          = method->k;
  Conditions     conditions = {0};

  Require(&conditions, 0, 1, 0);
  Require(&conditions, 0, 0, 1);
  switch (method->family) {
  case LMM_BDF:
    Differentiate(k, x, at, formula);
    break;
  case LMM_SSP:
    Require(&conditions, k - 1, 1, 0);
    if (method->order == 3) Require(&conditions, k - 1, 0, 1);
    Evaluate(&conditions, x, at, formula);
    break;
  case LMM_NYSTROM_AS:
  case LMM_SLACK:
    for (PetscInt j = 1; j < k; j++) {
      if (method->tau[j - 1] == SLOPE) Require(&conditions, j, 0, 1);
      else Require(&conditions, j, 1, method->tau[j - 1] * (x[j - 1] - x[j]));
    }
    Evaluate(&conditions, x, at, formula);
    break;
  default:
    Integrate(0, k, x, at, formula);
  }
}

void LMMStepFormula(const LMMMethod *method, const PetscReal x[], LMMFormula *formula)
{
  LMMFormula extrapolation;

  switch (method->family) {
  case LMM_NYSTROM:
    Integrate(1, method->k, x, 1, formula);
    break;
  case LMM_EBDF: /* BDF, with an extrapolated slope for the implicit one */
    Differentiate(method->k, x, 1, formula);
    Extrapolate(method->k, x, &extrapolation);
    for (PetscInt j = 0; j < method->k; j++) formula->beta[j] = formula->implicit * extrapolation.alpha[j];
    formula->implicit = 0;
    break;
  default:
    LMMDenseFormula(method, x, 1, formula);
  }
}

/* Another value for u_new, from n points: of order n from their slopes, or for BDF, which has none, of order n - 1 from their states. */
void LMMPredictor(const LMMMethod *method, PetscInt n, const PetscReal x[], LMMFormula *formula)
{
  if (LMMIsImplicit(method)) Extrapolate(n, x, formula);
  else Integrate(0, n, x, 1, formula);
}
