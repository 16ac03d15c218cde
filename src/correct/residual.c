/* Evaluates the residual, and models its rounding errors. */
#include "correct/residual.h"

#define BOUND_SAMPLED   64 /* the bound on a sampled residual's error, in errors of eta */
#define BOUND_QUADRATIC 32 /* the same for a quadratic one, whose error of eta is taken twice as large */
#define PRODUCT_ERRORS  4  /* roundings that each term of <u, d> and <d, d> has been through */
#define UNDERFLOW_UNITS 4  /* 4 / PETSC_MAX_REAL is about the smallest normal number */

/* The error of a sum whose terms underflow, or are flushed to zero */
static PetscReal Underflow(Functional eta)
{
  return UNDERFLOW_UNITS * (PetscReal)PetscMax(eta->N, 1) / PETSC_MAX_REAL;
}

/* The rounding errors are those of this sample alone: eta can be larger by many orders of magnitude at another one. */
static void TakeSample(Residual *r, const Sample *sample, PetscReal gamma)
{
  const PetscReal size     = PetscMax(sample->size, PetscAbsReal(r->reference));
  Roundoff       *roundoff = &r->roundoff;

  r->at     = gamma;
  r->sample = *sample;
  if (PetscIsInfOrNanReal(sample->size)) r->sample.value = NAN;
  roundoff->typical = PetscIsInfOrNanReal(size) ? roundoff->floor : PetscMax(PETSC_MACHINE_EPSILON * size / 2, roundoff->floor);
  roundoff->value   = roundoff->typical * r->eta->growth;
  roundoff->bound   = BOUND_SAMPLED * roundoff->value;
}

/* The closed form has no term <u, u>, so it is far more accurate than eta. Forming V - U adds random errors of the size of u's last digits. */
static void TakeQuadratic(Residual *r, const Sample *sample, PetscBool exactstep)
{
  const PetscReal eps = PETSC_MACHINE_EPSILON, underflow = Underflow(r->eta);
  const PetscReal uu = PetscAbsReal(sample->uu), dd = PetscAbsReal(sample->dd);
  const PetscReal differencing = exactstep ? 0 : eps * uu / PetscSqrtReal((PetscReal)PetscMax(r->eta->N, 1));

  r->sample           = *sample;
  r->roundoff.value   = eps * (uu + dd) * r->eta->growth + underflow;
  r->roundoff.typical = PRODUCT_ERRORS * eps * (PetscSqrtReal(uu) * PetscSqrtReal(dd) + dd) + differencing + underflow;
  r->roundoff.bound   = BOUND_QUADRATIC * (eps * (uu + dd) + underflow);
}

void ResidualSetSample(Residual *r, const Sample *sample, PetscReal at, PetscReal size, PetscBool exactstep)
{
  if (r->eta->ops->quadratic) TakeQuadratic(r, sample, exactstep);
  else {
    r->roundoff.floor = PetscMax(r->roundoff.floor, PetscMax(PETSC_MACHINE_EPSILON * size / 2, Underflow(r->eta)));
    TakeSample(r, sample, at);
  }
}

static PetscErrorCode Evaluate(Residual *r, PetscReal e, PetscReal gamma, PetscReal *value, PetscReal *derivative)
{
  PetscFunctionBegin;
  if (r->eta->ops->quadratic) {
    *value = r->r0 + gamma * ((r->sample.ud - e) + gamma * r->sample.dd / 2);
    if (derivative) *derivative = (r->sample.ud - e) + gamma * r->sample.dd;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (gamma != r->at) {
    Sample sample;

    PetscCall(FunctionalSampleNow(r->eta, &r->segment, gamma, &sample));
    TakeSample(r, &sample, gamma);
    r->evaluations++;
  }
  *value = (r->sample.value - r->reference) - gamma * e;
  if (derivative) *derivative = r->sample.derivative - e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualEvaluate(Residual *r, PetscReal gamma, PetscReal *value, PetscReal *derivative)
{
  return Evaluate(r, r->e, gamma, value, derivative);
}

PetscErrorCode ResidualPlainChange(Residual *r, PetscReal *change)
{
  return Evaluate(r, 0, 1, change, NULL);
}
