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

/* The dense output at the rule's point j. F holds the slopes at the rule's points, of which sweep 0 reads only those at 0 and 1. */
static PetscErrorCode DenseOutput(const Rule *rule, const RelaxStep *step, Vec Unew, Vec F[], PetscInt sweep, PetscInt j, Vec Y)
{
  const PetscInt  n = rule->n;
  const PetscReal x = rule->x[j];
  PetscScalar     c[MAX_NODES + 2];

  PetscFunctionBegin;
  if (sweep) {
    for (PetscInt k = 0; k < n + 2; k++) c[k] = step->h * IntegrateLagrange(rule, k, x);
    PetscCall(VecCopy(step->old, Y));
    PetscCall(VecMAXPY(Y, n + 2, c, F));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecWAXPY(Y, -1, step->old, Unew));
  PetscCall(VecAYPX(Y, x * x * (3 - 2 * x), step->old));
  if (n == 1) PetscFunctionReturn(PETSC_SUCCESS);
  c[0] = step->h * x * (1 - x) * (1 - x);
  c[1] = -step->h * x * x * (1 - x);
  PetscCall(VecMAXPY(Y, 2, c, F + n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxQuadrature(TS ts, Relax relax, RelaxStep *step)
{
  const PetscInt p = relax->scheme.order, n = PetscMax((p + 1) / 2, p - 3), sweeps = PetscMax(p - 4, 0);
  const PetscInt inner = sweeps ? n : 1, ends = n > 1 ? 2 : 0; /* slopes to store */
  const Rule    *rule = NULL;
  Vec           *work, Y, F[MAX_NODES + 2];

  PetscFunctionBegin;
  PetscCheck(n <= MAX_NODES, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The quadrature estimate goes up to order %d, and %s has order %" PetscInt_FMT ". Use another -ts_relax_estimate", MAX_NODES + 3,
             relax->scheme.name, p);
  PetscCall(TSRelaxCite(RELAX_PAPER_MULTISTEP));
  PetscCall(GetRule(n, &rule));
  PetscCall(TSRelaxGetWork(ts, relax, 1 + inner + ends, &work));
  Y = work[0];
  for (PetscInt j = 0; j < n; j++) F[j] = work[1 + j % inner];
  for (PetscInt j = 0; j < ends; j++) F[n + j] = work[1 + inner + j];
  if (ends) {
    PetscCall(TSRelaxComputeSlope(ts, relax, step->t, step->old, F[n]));
    PetscCall(TSRelaxComputeSlope(ts, relax, step->t + step->h, ts->vec_sol, F[n + 1]));
  }
  step->nterms = n;
  for (PetscInt sweep = 0; sweep <= sweeps; sweep++)
    for (PetscInt j = 0; j < n; j++) {
      PetscCall(DenseOutput(rule, step, ts->vec_sol, F, sweep, j, Y));
      PetscCall(TSRelaxComputeSlope(ts, relax, step->t + step->h * rule->x[j], Y, F[j]));
      if (sweep == sweeps) PetscCall(TSRelaxEntropyProduction(&relax->entropy, Y, F[j], &step->sums.production[j]));
      step->weight[j] = step->h * rule->w[j];
    }
  step->Y[n] = Y; /* the last point, from which the policy can tell the estimate's rounding error */
  step->F[n] = F[n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
