/* The root of r(gamma) near 1. */
#include "relax/relax.h"

#define MAX_SAMPLES 100
#define SECANT_STEP (PetscRealConstant(1.0) / 32)

/* Takes the global sums for the line at gamma = at, and works out its rounding errors. scale is a known lower bound on the size of eta's terms.
   With exactstep, the sums come from the step d itself, not from V - U. */
void TSRelaxLineSetUp(RelaxLine *line, const EntropySums *sums, PetscReal at, PetscReal scale, PetscBool exactstep)
{
  const Entropy   entropy = line->entropy;
  const PetscReal eps = PETSC_MACHINE_EPSILON, root = PetscSqrtReal((PetscReal)PetscMax(entropy->N, 1));
  const PetscReal underflow = 1 / PETSC_MAX_REAL / eps;
  const PetscReal growth    = entropy->path->fused ? 1 : PetscMax(1, root / 16); /* of the error in a sum that is not compensated */

  if (entropy->kind == ENTROPY_QUADRATIC) {
    const PetscReal uu = PetscAbsReal(sums->line[0]), dd = PetscAbsReal(sums->line[2]);

    line->ud    = sums->line[1];
    line->dd    = sums->line[2];
    line->ulp   = eps * (uu + dd) * growth + underflow;
    line->noise = 4 * eps * (PetscSqrtReal(uu) * PetscSqrtReal(dd) + dd) + (exactstep ? 0 : eps * uu / root) + underflow;
    line->wide  = 32 * (eps * (uu + dd) + underflow);
  } else {
    line->at    = at;
    line->value = sums->value;
    line->slope = sums->slope;
    line->noise = eps * PetscMax(scale, sums->scale) / 2 + underflow;
    line->ulp   = line->noise * (entropy->kind == ENTROPY_CALLBACK ? growth : 1);
    line->wide  = 64 * line->ulp;
  }
}

/* slope may be NULL. It means nothing for an entropy without a gradient. */
PetscErrorCode TSRelaxLineEvaluate(RelaxLine *line, PetscReal gamma, PetscReal *r, PetscReal *slope)
{
  const Entropy entropy = line->entropy;

  PetscFunctionBegin;
  if (entropy->kind == ENTROPY_QUADRATIC) {
    *r = line->r0 + gamma * ((line->ud - line->e) + gamma * line->dd / 2);
    if (slope) *slope = (line->ud - line->e) + gamma * line->dd;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (gamma != line->at) {
    EntropySums sums = {0};

    PetscCall(entropy->path->sums(entropy, 0, NULL, NULL, NULL, line->U, line->V, gamma, &sums));
    PetscCall(TSRelaxEntropyReduce(entropy, 0, &sums));
    line->at    = gamma;
    line->value = sums.value;
    line->slope = sums.slope;
    ++*line->evaluations;
  }
  *r = (line->value - line->reference) - gamma * line->e;
  if (slope) *slope = line->slope - line->e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the two roots of r0 + a gamma + b gamma^2, the one within the bounds that is nearer to 1. */
static void SolveQuadratic(const RelaxLine *line, PetscReal lower, PetscReal upper, RelaxRoot *root)
{
  const PetscReal a = line->ud - line->e, b = line->dd / 2, size = PetscMax(PetscMax(PetscAbsReal(a), PetscAbsReal(b)), PetscAbsReal(line->r0));
  PetscReal       discriminant, q, roots[2];

  if (size == 0) return;
  discriminant = PetscSqr(a / size) - 4 * (b / size) * (line->r0 / size);
  if (discriminant < 0) return;
  q        = line->r0 == 0 ? -a : -(a + (a < 0 ? -size : size) * PetscSqrtReal(discriminant)) / 2;
  roots[0] = b != 0 ? q / b : 0;
  roots[1] = q != 0 ? line->r0 / q : 0;
  for (int i = 0; i < 2; i++)
    if (roots[i] >= lower && roots[i] <= upper && (!root->found || PetscAbsReal(roots[i] - 1) < PetscAbsReal(root->gamma - 1)))
      *root = (RelaxRoot){PETSC_TRUE, roots[i], 0, a + 2 * b * roots[i]};
}

/* What the samples so far say about where to look. */
typedef struct {
  PetscReal lower, upper;
  PetscReal positive, negative; /* the latest samples with r of that sign, or 0 */
  int       scanned;
} Search;

/* The next sample: the proposal if it is safe, else the middle of the bracket, else a scan for a change of sign. Returns 0 when there is none. */
static PetscReal Safeguard(Search *search, PetscReal proposal)
{
  const PetscReal scan[] = {(1 + search->upper) / 2, (1 + search->lower) / 2, search->upper, search->lower};

  if (search->positive > 0 && search->negative > 0) {
    const PetscReal a = PetscMin(search->positive, search->negative), b = PetscMax(search->positive, search->negative);

    return proposal > a && proposal < b ? proposal : (a + b) / 2;
  }
  if (!search->scanned && proposal >= search->lower && proposal <= search->upper) return proposal;
  return search->scanned < (int)PETSC_STATIC_ARRAY_LENGTH(scan) ? scan[search->scanned++] : 0;
}

/* Newton's method on q = r / gamma, which has lost the root 0 and is nearly linear. Without a gradient, q' is a secant. */
static PetscErrorCode SolveGeneral(RelaxLine *line, PetscReal lower, PetscReal upper, RelaxRoot *root)
{
  const PetscBool gradient = TSRelaxEntropyHasGradient(line->entropy);
  Search          search   = {.lower = lower, .upper = upper};
  PetscReal       gamma = line->at, previous = 0, qprevious = 0, dq = 0;

  PetscFunctionBegin;
  for (int sample = 0; sample < MAX_SAMPLES && gamma > 0; sample++) {
    PetscReal r, slope, q, delta, reach;

    PetscCall(TSRelaxLineEvaluate(line, gamma, &r, &slope));
    if (PetscIsInfOrNanReal(r) || PetscIsInfOrNanReal(slope)) { /* outside the entropy's domain: come halfway back */
      if (previous == 0 || PetscAbsReal(gamma - previous) < SECANT_STEP / 8) gamma = Safeguard(&search, 0);
      else gamma = (gamma + previous) / 2;
      continue;
    }
    q = r / gamma;
    if (r > 0) search.positive = gamma;
    else search.negative = gamma;
    if (gradient) dq = (slope - q) / gamma;
    else if (previous > 0 && (dq == 0 || PetscAbsReal(q - qprevious) > line->wide)) dq = (q - qprevious) / (gamma - previous);
    delta = dq != 0 ? -q / dq : PETSC_MAX_REAL;
    slope = q + gamma * dq;
    reach = PetscAbsReal(delta) + (gradient ? 0 : PetscAbsReal(gamma - previous));

    /* The error left by the update is about q'' delta^2, and q'' is no larger than q' where eta is smooth over the step. */
    if (gamma + delta >= lower && gamma + delta <= upper && (PetscAbsReal(dq) + PetscAbsReal(slope)) * PetscAbsReal(delta) * reach <= line->noise / 2)
      *root = (RelaxRoot){PETSC_TRUE, gamma + delta, 0, slope};
    else if ((gradient || previous > 0) && PetscAbsReal(r) <= line->noise) *root = (RelaxRoot){PETSC_TRUE, gamma, r, slope};
    else if (search.positive > 0 && search.negative > 0 && PetscAbsReal(search.positive - search.negative) <= 4 * PETSC_MACHINE_EPSILON) {
      /* r jumps here: by the rounding errors of the user's function, or because it is not continuous */
      if (PetscAbsReal(r) <= PetscMax(line->wide, PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(line->value))) *root = (RelaxRoot){PETSC_TRUE, gamma, r, slope};
      break;
    }
    if (root->found) break;
    if (!gradient && previous == 0) delta = gamma - lower > upper - gamma ? -PetscMin(SECANT_STEP, gamma - lower) : PetscMin(SECANT_STEP, upper - gamma);
    previous  = gamma;
    qprevious = q;
    gamma     = Safeguard(&search, gamma + delta);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxLineSolve(RelaxLine *line, PetscReal lower, PetscReal upper, RelaxRoot *root)
{
  PetscFunctionBegin;
  *root = (RelaxRoot){.gamma = 1};
  if (line->entropy->kind == ENTROPY_QUADRATIC) SolveQuadratic(line, lower, upper, root);
  else PetscCall(SolveGeneral(line, lower, upper, root));
  PetscFunctionReturn(PETSC_SUCCESS);
}
