/* The estimate e = h sum_j w_j eta'(y_j) f(y_j) by Gauss quadrature on dense output y. Its weights are positive, so it has the equations' sign.
   To keep the order p, y must be within O(h^p) of the solution: a line for p = 2, Hermite's cubic up to p = 4, and Picard sweeps from that above. */
#include "io/citations.h"
#include "step/context.h"
#include <petscdt.h>

/* PetscDTGaussQuadrature() allocates and calls LAPACK, so each rule is made once. */
static PetscErrorCode GetRule(PetscInt n, const GaussRule **result)
{
  static GaussRule rules[RELAX_MAX_GAUSS_POINTS + 1];
  GaussRule       *rule = &rules[n];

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
static PetscReal IntegrateLagrange(const GaussRule *rule, PetscInt k, PetscReal theta)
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
static PetscErrorCode Hermite(const Candidate *candidate, Vec Unew, Vec F[], PetscReal x, Vec Y)
{
  const PetscReal   first = candidate->h * x * (1 - x) * (1 - x), share = F ? x * x * (3 - 2 * x) : x;
  const PetscScalar c[]     = {1 - share, share, -candidate->h * x * x * (1 - x)};
  Vec               terms[] = {candidate->old, Unew, F ? F[1] : NULL};

  PetscFunctionBegin;
  if (!F) PetscCall(VecZeroEntries(Y));
  else if (Y == F[0]) PetscCall(VecScale(Y, first));
  else PetscCall(VecAXPBY(Y, first, 0, F[0]));
  PetscCall(VecMAXPY(Y, F ? 3 : 2, c, terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Y = the integral, up to the rule's point j, of the polynomial through the slopes F at all its points. */
static PetscErrorCode Picard(const GaussRule *rule, const Candidate *candidate, Vec F[], PetscInt j, Vec Y)
{
  PetscScalar c[RELAX_MAX_GAUSS_POINTS + 2];

  PetscFunctionBegin;
  for (PetscInt k = 0; k < rule->n + 2; k++) c[k] = candidate->h * IntegrateLagrange(rule, k, rule->x[j]);
  PetscCall(VecCopy(candidate->old, Y));
  PetscCall(VecMAXPY(Y, rule->n + 2, c, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxAddQuadratureTerm(const RelaxRun *run, Candidate *candidate, PetscReal t, PetscReal weight, Vec Y, Vec F)
{
  const PetscInt  i = candidate->nterms++;
  const PetscReal x = (t - candidate->t) / candidate->h;

  PetscFunctionBegin;
  PetscCall(RelaxComputeSlope(run, t, Y, F));
  PetscCall(FunctionalProduction(run->entropy, Y, F, &candidate->rate[i]));
  candidate->term[i]  = (Term){.state = TERM_SUMMED, .weight = weight};
  candidate->earliest = i ? PetscMin(candidate->earliest, x) : x;
  candidate->latest   = i ? PetscMax(candidate->latest, x) : x;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F = the slope at the dense output Y of the rule's point j. With enter, its production becomes a term of the estimate. The dense output of a stiff step
   can be so large that its production is rounding noise, however large. eta'(y) |f| at the last point has the size of the products that cancel. */
static PetscErrorCode Visit(const RelaxRun *run, Candidate *candidate, const GaussRule *rule, PetscInt j, PetscBool enter, Vec Y, Vec F)
{
  const PetscReal t = candidate->t + candidate->h * rule->x[j];

  PetscFunctionBegin;
  PetscCall(enter ? RelaxAddQuadratureTerm(run, candidate, t, candidate->h * rule->w[j], Y, F) : RelaxComputeSlope(run, t, Y, F));
  if (!enter || j < rule->n - 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAbs(F));
  PetscCall(FunctionalProduction(run->entropy, Y, F, &candidate->ratenoise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RelaxQuadrature(const RelaxRun *run, Candidate *candidate)
{
  const TS         ts = run->ts;
  const PetscInt   p = run->scheme.order, n = PetscMax((p + 1) / 2, p - 3), sweeps = PetscMax(p - 4, 0), stored = sweeps ? n : 0;
  const GaussRule *rule = NULL;
  Vec             *work, Y, *F, *ends;

  PetscFunctionBegin;
  PetscCheck(n <= RELAX_MAX_GAUSS_POINTS, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The quadrature estimate goes up to order %d, and %s has order %" PetscInt_FMT ". Use another -ts_relax_estimate", RELAX_MAX_GAUSS_POINTS + 3,
             run->scheme.name, p);
  PetscCall(CitationsAdd(PAPER_MULTISTEP));
  PetscCall(GetRule(n, &rule));
  PetscCall(SpaceGetWork(run->space, ts->vec_sol, n == 1 ? 2 : stored + 3, &work));
  Y                 = work[0];
  F                 = work + 1;
  ends              = n == 1 ? NULL : F + stored;
  candidate->nterms = 0;
  if (ends) {
    PetscCall(RelaxComputeSlope(run, candidate->t, candidate->old, ends[0]));
    PetscCall(RelaxComputeSlope(run, candidate->t + candidate->h, ts->vec_sol, ends[1]));
  }
  if (!sweeps) { /* The second point and the slopes take the place of the slopes at the ends. */
    for (PetscInt j = 0; j < n; j++) PetscCall(Hermite(candidate, ts->vec_sol, ends, rule->x[j], work[j]));
    for (PetscInt j = 0; j < n; j++) PetscCall(Visit(run, candidate, rule, j, PETSC_TRUE, work[j], work[n]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt sweep = 0; sweep <= sweeps; sweep++)
    for (PetscInt j = 0; j < n; j++) {
      PetscCall(sweep ? Picard(rule, candidate, F, j, Y) : Hermite(candidate, ts->vec_sol, ends, rule->x[j], Y));
      PetscCall(Visit(run, candidate, rule, j, (PetscBool)(sweep == sweeps), Y, F[j]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
