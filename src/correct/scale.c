/* Relaxation scales the step by the root gamma of r, in the state and in time. The incremental direction technique (IDT) scales the state alone. */
#include "correct/scale.h"

#define FLAT_BOUNDS          4                      /* A root far from 1 is doubted if r(1) is within this many bounds on rounding. */
#define FIXED_TIME_PATIENCE  8                      /* At fixed time a change of gamma is an error in the solution, so this much more drift may gather first. */
#define NOISY_RESIDUAL       8                      /* An r(1) of up to this many rounding errors of eta may be nothing but those. */
#define NATURAL_SHARE        4                      /* Repaying does no harm while it adds at most one part in this many to gamma - 1. */
#define INSTALMENT           PetscRealConstant(1.5) /* One step repays at most this many times the least drift, so that the entropy does not jump. */
#define LEVERAGE             4                      /* r' must be this many times the least drift for gamma to repay any, */
#define LEVERAGE_OF_A_SECANT 256                    /* and this many if it comes from a difference. */

/* r(1), from the tangent at the root */
static PetscReal AtOne(const Root *root)
{
  return root->residual + (1 - root->gamma) * root->derivative;
}

/* Finds gamma, which is 1 if the candidate is right to rounding. Without a root, root->residual is r(1). */
static PetscErrorCode FindGamma(Residual *r, PetscBool wellscaled, Search search, Root *root)
{
  PetscReal r1, derivative;

  PetscFunctionBegin;
  PetscCall(ResidualSolve(r, search.lower, search.upper, root));
  if (root->found) {
    const PetscReal gap   = PetscAbsReal(root->gamma - 1);
    const PetscBool close = (PetscBool)(gap <= MAX_DRIFT_CORRECTION), harmless = (PetscBool)(wellscaled || gap <= HARMLESS_CHANGE);
    const PetscReal unit  = r->roundoff.value / (r->eta->ops->quadratic ? r->eta->growth : 1); /* a quadratic r has no sum of the size of eta in it */
    const PetscReal noise = harmless ? r->roundoff.typical : PetscMax(r->roundoff.typical, NOISY_RESIDUAL * unit);

    r1 = AtOne(root);
    if (close && PetscAbsReal(r1) <= noise) *root = (Root){PETSC_TRUE, 1, r1, root->derivative};
    if (close || PetscAbsReal(r1) > FLAT_BOUNDS * r->roundoff.bound) PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* A root far from 1, or none, means nothing if r is flat to rounding. */
  PetscCall(ResidualEvaluate(r, 1, &r1, &derivative));
  if (PetscAbsReal(r1) <= r->roundoff.bound) *root = (Root){PETSC_TRUE, 1, r1, r->eta->hasgradient ? derivative : 0};
  else if (!root->found) root->residual = r1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Once the rounding errors of earlier steps add up to something that can be measured, gamma pays them back. Those of a large part of the state that
   hardly moves would cost a small, fast part its accuracy. So until the state is known to have no such parts, only a harmless change is made. */
static void CompensateDrift(const Residual *r, const Target *target, Search search, Root *root)
{
  const PetscReal least = MEASURABLE_DRIFT * r->roundoff.value, due = target->drift - root->residual;
  const PetscReal leverage = (r->eta->hasgradient ? LEVERAGE : LEVERAGE_OF_A_SECANT) * least;
  const PetscReal most     = INSTALMENT * search.patience * least;
  PetscReal       change, gamma;

  if (PetscAbsReal(due) <= search.patience * least || PetscAbsReal(root->derivative) <= leverage) return;
  change = PetscClipInterval(PetscClipInterval(due, -most, most) / root->derivative, -MAX_DRIFT_CORRECTION, MAX_DRIFT_CORRECTION);
  if (!target->wellscaled && PetscAbsReal(change) > PetscMax(HARMLESS_CHANGE, PetscAbsReal(root->gamma - 1) / NATURAL_SHARE)) return;
  gamma = root->gamma + change;
  if (gamma < search.lower || gamma > search.upper) return;
  root->residual += (gamma - root->gamma) * root->derivative;
  root->gamma = gamma;
}

PetscErrorCode ScaleSolve(Residual *r, const Target *target, Search search, Correction *correction, PetscReal *gamma)
{
  Root root;

  PetscFunctionBegin;
  *gamma = 1;
  PetscCall(FindGamma(r, target->wellscaled, search, &root));
  correction->root = root;
  if (root.found && !target->steady) CompensateDrift(r, target, search, &root);
  else if (root.found && PetscAbsReal(AtOne(&root)) <= r->roundoff.bound) root = (Root){PETSC_TRUE, 1, AtOne(&root), root.derivative};
  *gamma           = root.gamma;
  correction->miss = root.residual;
  if (PetscIsInfOrNanReal(root.residual)) correction->outcome = OUTCOME_NOT_FINITE;
  else if (!root.found) correction->outcome = OUTCOME_NO_SOLUTION;
  else correction->outcome = root.gamma == 1 ? OUTCOME_WITHIN_ROUNDOFF : OUTCOME_SOLVED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(const Candidate *candidate, const Target *target, PetscReal patience, Correction *correction)
{
  PetscFunctionBegin;
  *correction = (Correction){.residual = target->residual};
  PetscCall(ScaleSolve(&correction->residual, target, (Search){candidate->lower, candidate->upper, patience}, correction, &correction->gamma));
  correction->change = correction->gamma * correction->residual.e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve_Scale(const Candidate *candidate, const Target *target, Correction *correction)
{
  return Solve(candidate, target, 1, correction);
}

static PetscErrorCode Solve_IDT(const Candidate *candidate, const Target *target, Correction *correction)
{
  return Solve(candidate, target, FIXED_TIME_PATIENCE, correction);
}

const Corrector CorrectorScale = {"scale", PETSC_TRUE, Solve_Scale};
const Corrector CorrectorIDT   = {"idt", PETSC_FALSE, Solve_IDT};
