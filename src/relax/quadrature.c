/* The estimate e = h sum_j w_j eta'(y_j) f(y_j) by Gauss quadrature on dense output y. Its weights are positive, so it has the equations' sign.
   To keep the order p, y must be within O(h^p) of the solution: a line for p = 2, Hermite's cubic up to p = 4, and Picard sweeps from that above. */
#include "relax/relax.h"
#include <petscdt.h>

#define MAX_NODES 12

typedef struct {
  PetscInt  n;
  PetscReal x[MAX_NODES + 2], w[MAX_NODES]; /* the Gauss points on [0, 1], then 0 and 1 */
} Rule;

/* PetscDTGaussQuadrature() allocates and calls LAPACK, so each rule is made once. */
static PetscErrorCode GetRule(PetscInt n, const Rule **result)
{
  static Rule rules[MAX_NODES + 1];
  Rule       *rule = &rules[n];

  PetscFunctionBegin;
  if (!rule->n) {
    PetscCall(PetscDTGaussQuadrature(n, 0, 1, rule->x, rule->w));
    rule->x[n + 1] = 1;
    rule->n        = n;
  }
  *result = rule;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integral from 0 to theta of the polynomial that is 1 at the rule's point k, and 0 at its others. The rule itself is exact for it. */
static PetscReal IntegrateLagrange(const Rule *rule, PetscInt k, PetscReal theta)
{
  PetscReal integral = 0;

  for (PetscInt j = 0; j < rule->n; j++) {
    PetscReal term = theta * rule->w[j];

    for (PetscInt i = 0; i < rule->n + 2; i++)
      if (i != k) term *= (theta * rule->x[j] - rule->x[i]) / (rule->x[k] - rule->x[i]);
    integral += term;
  }
  return integral;
}

/* Y = Hermite's cubic at x, from the slopes F at the two ends, or without them the chord. Y may be the first of those slopes. */
static PetscErrorCode Hermite(const RelaxStep *step, Vec Unew, Vec F[], PetscReal x, Vec Y)
{
  const PetscReal   first = step->h * x * (1 - x) * (1 - x), share = F ? x * x * (3 - 2 * x) : x;
  const PetscScalar c[]     = {1 - share, share, -step->h * x * x * (1 - x)};
  Vec               terms[] = {step->old, Unew, F ? F[1] : NULL};

  PetscFunctionBegin;
  if (!F) PetscCall(VecZeroEntries(Y));
  else if (Y == F[0]) PetscCall(VecScale(Y, first));
  else PetscCall(VecAXPBY(Y, first, 0, F[0]));
  PetscCall(VecMAXPY(Y, F ? 3 : 2, c, terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Y = the integral, up to the rule's point j, of the polynomial through the slopes F at all its points. */
static PetscErrorCode Picard(const Rule *rule, const RelaxStep *step, Vec F[], PetscInt j, Vec Y)
{
  PetscScalar c[MAX_NODES + 2];

  PetscFunctionBegin;
  for (PetscInt k = 0; k < rule->n + 2; k++) c[k] = step->h * IntegrateLagrange(rule, k, rule->x[j]);
  PetscCall(VecCopy(step->old, Y));
  PetscCall(VecMAXPY(Y, rule->n + 2, c, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F = the slope at the dense output Y of the rule's point j. With enter, its production becomes a term of the estimate. */
static PetscErrorCode Sample(TS ts, Relax relax, RelaxStep *step, const Rule *rule, PetscInt j, PetscBool enter, Vec Y, Vec F)
{
  PetscFunctionBegin;
  PetscCall(TSRelaxComputeSlope(ts, relax, step->t + step->h * rule->x[j], Y, F));
  if (!enter) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxEntropyProduction(&relax->entropy, Y, F, &step->sums.production[j]));
  step->weight[j]  = step->h * rule->w[j];
  step->Y[rule->n] = Y; /* the last point, from which the policy can tell the estimate's rounding error */
  step->F[rule->n] = F;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxQuadrature(TS ts, Relax relax, RelaxStep *step)
{
  const PetscInt p = relax->scheme.order, n = PetscMax((p + 1) / 2, p - 3), sweeps = PetscMax(p - 4, 0), stored = sweeps ? n : 0;
  const Rule    *rule = NULL;
  Vec           *work, Y, *F, *ends;

  PetscFunctionBegin;
  PetscCheck(n <= MAX_NODES, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The quadrature estimate goes up to order %d, and %s has order %" PetscInt_FMT ". Use another -ts_relax_estimate", MAX_NODES + 3,
             relax->scheme.name, p);
  PetscCall(TSRelaxCite(RELAX_PAPER_MULTISTEP));
  PetscCall(GetRule(n, &rule));
  PetscCall(TSRelaxGetWork(ts, relax, n == 1 ? 2 : stored + 3, &work));
  Y            = work[0];
  F            = work + 1;
  ends         = n == 1 ? NULL : F + stored;
  step->nterms = n;
  if (ends) {
    PetscCall(TSRelaxComputeSlope(ts, relax, step->t, step->old, ends[0]));
    PetscCall(TSRelaxComputeSlope(ts, relax, step->t + step->h, ts->vec_sol, ends[1]));
  }
  if (!sweeps) { /* The second point and the slopes take the place of the slopes at the ends. */
    for (PetscInt j = 0; j < n; j++) PetscCall(Hermite(step, ts->vec_sol, ends, rule->x[j], work[j]));
    for (PetscInt j = 0; j < n; j++) PetscCall(Sample(ts, relax, step, rule, j, PETSC_TRUE, work[j], work[n]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt sweep = 0; sweep <= sweeps; sweep++)
    for (PetscInt j = 0; j < n; j++) {
      PetscCall(sweep ? Picard(rule, step, F, j, Y) : Hermite(step, ts->vec_sol, ends, rule->x[j], Y));
      PetscCall(Sample(ts, relax, step, rule, j, (PetscBool)(sweep == sweeps), Y, F[j]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
