/* The root of r(gamma) near 1: by formula for a quadratic functional, and otherwise by a safeguarded Newton or secant method. */
#include "correct/residual.h"

#define MAX_SAMPLES    100
#define SECANT_STEP    (PetscRealConstant(1.0) / 32) /* from the first sample to the second, without a gradient */
#define NEAREST_EDGE   (SECANT_STEP / 8)             /* how closely the edge of the functional's domain is sought */
#define MAX_SLOW_STEPS 2                             /* Newton steps in a row that fail to halve */
#define CLOSED_BRACKET (4 * PETSC_MACHINE_EPSILON)

/* Of the two roots of r0 + a gamma + b gamma^2, the one within the bounds that is nearer to 1. */
static void SolveQuadratic(const Residual *residual, PetscReal lower, PetscReal upper, Root *root)
{
  const PetscReal a = residual->sample.ud - residual->e, b = residual->sample.dd / 2,
                  size = PetscMax(PetscMax(PetscAbsReal(a), PetscAbsReal(b)), PetscAbsReal(residual->r0));
  PetscReal discriminant, q, roots[2];

  if (size == 0) return;
  discriminant = PetscSqr(a / size) - 4 * (b / size) * (residual->r0 / size);
  if (discriminant < 0) return;
  q        = residual->r0 == 0 ? -a : -(a + (a < 0 ? -size : size) * PetscSqrtReal(discriminant)) / 2;
  roots[0] = b != 0 ? q / b : 0;
  roots[1] = q != 0 ? residual->r0 / q : 0;
  for (int i = 0; i < 2; i++)
    if (roots[i] >= lower && roots[i] <= upper && (!root->found || PetscAbsReal(roots[i] - 1) < PetscAbsReal(root->gamma - 1)))
      *root = (Root){PETSC_TRUE, roots[i], 0, a + 2 * b * roots[i]};
}

/* What the samples so far say about where to look. */
typedef struct {
  PetscReal lower, upper;
  PetscReal positive, negative; /* the latest samples with r of that sign, or 0 */
  int       scanned;
} Bracket;

/* The next sample: the proposal if it is safe, else the middle of the bracket, else a scan for a change of sign. Returns 0 when there is none. */
static PetscReal Safeguard(Bracket *bracket, PetscReal proposal)
{
  const PetscReal scan[] = {(1 + bracket->upper) / 2, (1 + bracket->lower) / 2, bracket->upper, bracket->lower};

  if (bracket->positive > 0 && bracket->negative > 0) {
    const PetscReal a = PetscMin(bracket->positive, bracket->negative), b = PetscMax(bracket->positive, bracket->negative);

    return proposal > a && proposal < b ? proposal : (a + b) / 2;
  }
  if (!bracket->scanned && proposal >= bracket->lower && proposal <= bracket->upper) return proposal;
  return bracket->scanned < (int)PETSC_STATIC_ARRAY_LENGTH(scan) ? scan[bracket->scanned++] : 0;
}

/* Newton's method on q = r / gamma, which has lost the root 0 and is nearly linear. Without a gradient, q' is a secant. */
static PetscErrorCode SolveGeneral(Residual *residual, PetscReal lower, PetscReal upper, Root *root)
{
  const PetscBool gradient = residual->eta->hasgradient;
  Bracket         bracket  = {.lower = lower, .upper = upper};
  PetscReal       gamma = residual->at, previous = 0, qprevious = 0, dq = 0;
  int             slow = 0;

  PetscFunctionBegin;
  for (int sample = 0; sample < MAX_SAMPLES && gamma > 0; sample++) {
    PetscReal r, derivative, q, delta, reach;

    PetscCall(ResidualEvaluate(residual, gamma, &r, &derivative));
    if (PetscIsInfOrNanReal(r) || PetscIsInfOrNanReal(derivative)) { /* outside the functional's domain: come halfway back */
      if (previous == 0 || PetscAbsReal(gamma - previous) < NEAREST_EDGE) gamma = Safeguard(&bracket, 0);
      else gamma = (gamma + previous) / 2;
      continue;
    }
    q = r / gamma;
    if (r > 0) bracket.positive = gamma;
    else bracket.negative = gamma;
    if (gradient) dq = (derivative - q) / gamma;
    else if (previous > 0 && (dq == 0 || PetscAbsReal(q - qprevious) > residual->roundoff.bound)) dq = (q - qprevious) / (gamma - previous);
    delta      = dq != 0 ? -q / dq : PETSC_MAX_REAL;
    derivative = q + gamma * dq;
    reach      = PetscAbsReal(delta) + (gradient ? 0 : PetscAbsReal(gamma - previous));

    /* The error left by the update is about q'' delta^2, and q'' is no larger than q' where eta is smooth over the step. */
    if (gamma + delta >= lower && gamma + delta <= upper &&
        (PetscAbsReal(dq) + PetscAbsReal(derivative)) * PetscAbsReal(delta) * reach <= residual->roundoff.typical / 2)
      *root = (Root){PETSC_TRUE, gamma + delta, 0, derivative};
    else if ((gradient || previous > 0) && PetscAbsReal(r) <= residual->roundoff.typical) *root = (Root){PETSC_TRUE, gamma, r, derivative};
    else if (bracket.positive > 0 && bracket.negative > 0 && PetscAbsReal(bracket.positive - bracket.negative) <= CLOSED_BRACKET) {
      /* r jumps here: by the rounding errors of the user's function, or because it is not continuous */
      if (PetscAbsReal(r) <= PetscMax(residual->roundoff.bound, PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(residual->sample.value)))
        *root = (Root){PETSC_TRUE, gamma, r, derivative};
      break;
    }
    if (root->found) break;
    if (!gradient && previous == 0) delta = gamma - lower > upper - gamma ? -PetscMin(SECANT_STEP, gamma - lower) : PetscMin(SECANT_STEP, upper - gamma);
    /* Far up an exponential, Newton's method creeps. */
    slow      = PetscAbsReal(delta) > PetscAbsReal(gamma - previous) / 2 ? slow + 1 : 0;
    previous  = gamma;
    qprevious = q;
    gamma     = Safeguard(&bracket, slow > MAX_SLOW_STEPS ? 0 : gamma + delta);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualSolve(Residual *residual, PetscReal lower, PetscReal upper, Root *root)
{
  PetscFunctionBegin;
  *root = (Root){.gamma = 1};
  if (residual->eta->ops->quadratic) SolveQuadratic(residual, lower, upper, root);
  else PetscCall(SolveGeneral(residual, lower, upper, root));
  PetscFunctionReturn(PETSC_SUCCESS);
}
