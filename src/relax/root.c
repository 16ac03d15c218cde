/* The root of r(gamma) near 1. */
#include "relax/relax.h"

#define MAX_SAMPLES   100
#define SECANT_STEP   (PetscRealConstant(1.0) / 32)
#define PROBE_POINTS  9
#define PROBE_SPACING (PetscRealConstant(1.0) / 256)

/* The error of a sum whose terms underflow, or are flushed to zero. */
static PetscReal Underflow(Entropy entropy)
{
  return 4 * (PetscReal)PetscMax(entropy->N, 1) / PETSC_MAX_REAL;
}

/* The rounding errors are those of this sample alone: eta can be larger by many orders of magnitude at another one. */
static void TakeSample(RelaxLine *line, const EntropySums *sums, PetscReal gamma)
{
  const PetscReal scale = PetscMax(sums->scale, PetscAbsReal(line->reference));

  line->at    = gamma;
  line->value = PetscIsInfOrNanReal(sums->scale) ? NAN : sums->value;
  line->slope = sums->slope;
  line->noise = PetscIsInfOrNanReal(scale) ? line->floor : PetscMax(PETSC_MACHINE_EPSILON * scale / 2, line->floor);
  line->ulp   = line->noise * line->entropy->growth;
  line->wide  = 64 * line->ulp;
}

/* Takes the global sums for the line at gamma = at, and works out its rounding errors. scale is a known lower bound on the size of eta's terms.
   With exactstep, the sums come from the step d itself, not from V - U. */
void TSRelaxLineSetUp(RelaxLine *line, const EntropySums *sums, PetscReal at, PetscReal scale, PetscBool exactstep)
{
  const Entropy   entropy = line->entropy;
  const PetscReal eps = PETSC_MACHINE_EPSILON, underflow = Underflow(entropy);

  if (entropy->kind == ENTROPY_QUADRATIC) {
    const PetscReal uu = PetscAbsReal(sums->line[0]), dd = PetscAbsReal(sums->line[2]), root = PetscSqrtReal((PetscReal)PetscMax(entropy->N, 1));

    line->ud    = sums->line[1];
    line->dd    = sums->line[2];
    line->ulp   = eps * (uu + dd) * entropy->growth + underflow;
    line->noise = 4 * eps * (PetscSqrtReal(uu) * PetscSqrtReal(dd) + dd) + (exactstep ? 0 : eps * uu / root) + underflow;
    line->wide  = 32 * (eps * (uu + dd) + underflow);
  } else {
    line->floor = PetscMax(line->floor, PetscMax(eps * scale / 2, underflow));
    TakeSample(line, sums, at);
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
    TakeSample(line, &sums, gamma);
    ++*line->evaluations;
  }
  *r = (line->value - line->reference) - gamma * line->e;
  if (slope) *slope = line->slope - line->e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The standard deviation of the noise in equally spaced values, or 0. The differences of a smooth function fall with their order; those of noise
   change sign, and grow by a known factor (More and Wild, Estimating computational noise). The values are overwritten. */
static PetscReal Roughness(PetscReal v[PROBE_POINTS])
{
  PetscReal factor = 1, least = PETSC_MAX_REAL, most = 0;

  for (int order = 1; order <= 6; order++) {
    const int n     = PROBE_POINTS - order;
    PetscReal sigma = 0, low = 0, high = 0;

    factor *= (PetscReal)order / (PetscReal)(4 * order - 2); /* (order!)^2 / (2 order)! */
    for (int k = 0; k < n; k++) {
      v[k]  = v[k + 1] - v[k];
      sigma = PetscHypotReal(sigma, v[k]);
      low   = PetscMin(low, v[k]);
      high  = PetscMax(high, v[k]);
    }
    if (order < 4) continue;
    if (low == 0 || high == 0) return 0;
    sigma *= PetscSqrtReal(factor / (PetscReal)n);
    least = PetscMin(least, sigma);
    most  = PetscMax(most, sigma);
  }
  return most <= 4 * least ? most : 0;
}

/* Samples a short piece of the line closely. That shows the rounding error of an entropy in which large terms cancel, such as 1 - cos u, and whether
   the gradient belongs to the function. noise is 0 unless it is beyond the expected one. A kink is rough too, so more than terms of size 1000 would
   leave is not taken for rounding. */
PetscErrorCode TSRelaxLineProbe(RelaxLine *line, PetscReal *noise, PetscBool *consistent)
{
  const PetscReal most = 1000 * PETSC_MACHINE_EPSILON * (PetscReal)line->entropy->N;
  RelaxLine       copy = *line;
  PetscReal       v[PROBE_POINTS], change, integral = 0, low = PETSC_MAX_REAL, high = PETSC_MIN_REAL, sigma;
  PetscBool       resolved;

  PetscFunctionBegin;
  *noise      = 0;
  *consistent = PETSC_TRUE;
  for (int k = 0; k < PROBE_POINTS; k++) {
    PetscReal r;

    PetscCall(TSRelaxLineEvaluate(&copy, (PetscReal)(k + 1) * PROBE_SPACING, &r, NULL));
    if (PetscIsInfOrNanReal(copy.value) || PetscIsInfOrNanReal(copy.slope)) PetscFunctionReturn(PETSC_SUCCESS);
    v[k] = copy.value;
    low  = PetscMin(low, copy.slope);
    high = PetscMax(high, copy.slope);
    integral += copy.slope * PROBE_SPACING / (k == 0 || k == PROBE_POINTS - 1 ? 2 : 1);
  }
  change = v[PROBE_POINTS - 1] - v[0];
  /* On a wild step the samples are too far apart to say anything about the gradient. */
  resolved = (PetscBool)(TSRelaxEntropyHasGradient(line->entropy) && high - low <= PetscMax(high, -low) / 4);
  for (int k = 1; k < PROBE_POINTS; k++)
    if (PetscAbsReal((PROBE_POINTS - 1) * (v[k] - v[k - 1]) - change) > PetscAbsReal(change) / 4) resolved = PETSC_FALSE;
  sigma = Roughness(v);
  if (sigma > 4 * copy.ulp && sigma <= most) *noise = 2 * sigma;
  if (resolved) *consistent = (PetscBool)(PetscAbsReal(change - integral) <= PetscAbsReal(change) / 8 + 8 * sigma + copy.wide + most);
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
  int             slow = 0;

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
    /* Far up an exponential, Newton's method creeps. */
    slow      = PetscAbsReal(delta) > PetscAbsReal(gamma - previous) / 2 ? slow + 1 : 0;
    previous  = gamma;
    qprevious = q;
    gamma     = Safeguard(&search, slow > 2 ? 0 : gamma + delta);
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
