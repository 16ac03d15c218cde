/* The rules of a step. docs/mathematics.md gives their reasons.

   Scaling by gamma moves the state off the solution by about (gamma - 1) w, where w = d - h f_1 is the step's departure from Euler's, and
   gamma - 1 = -r(1) / r'. The candidate's own error is about r(1) / |eta'|. So scaling does harm where eta' w is far larger than r'. That needs no
   vector: over a step, h times the rate changes by 2 (r' + eta' w). */
#include "correct/select.h"

#define NEGLIGIBLE_PRODUCTION   1000                    /* A step dissipates if its stages produce at most one part in this many of what they dissipate. */
#define MIN_RELATIVE_DERIVATIVE PetscRealConstant(1e-4) /* r' over e, which is of the order of h where relaxation is well posed */
#define LAWFUL_MARGIN           PetscRealConstant(0.1)  /* The range that the rates allow is widened by this share of its width at each end. */
#define MAX_SPREAD              8                       /* in units of r'. It is 4 for u' = -u, and near 0 for a wave that is lightly damped. */
#define DECAY_SPREAD            1                       /* From this spread on, the step is a decay rather than an oscillation. */
#define HEAVY_DAMPING           4                       /* about 16 times the damping ratio of an oscillator */
#define FAR_GAMMA               PetscRealConstant(0.01) /* A gamma this far from 1 is taken only if a law or the inequality asks for it, */
#define WILD_GAMMA              PetscRealConstant(0.1)  /* and one this far only for a law, and if no noise can have made it. */
#define SLIGHT_MISS             PetscRealConstant(1e-3) /* of the entropy's size. A stable step that is cut a thousandfold changes it by less. */
#define MAX_SSP_BLEND           PetscRealConstant(0.02) /* A blend lowers the SSP coefficient by a small multiple of lambda. */

static PetscBool Dissipates(const Facts *facts)
{
  return (PetscBool)(facts->rates.dissipated > 0 && RatesDissipate(facts->rates, NEGLIGIBLE_PRODUCTION));
}

static PetscBool Rises(const Facts *facts)
{
  return (PetscBool) !(facts->offset + facts->change <= facts->roundoff.value);
}

static PetscReal Miss(const Facts *facts)
{
  return facts->change - facts->e;
}

/* How much h times the rate changes over the step. One rate alone, with no step before it, leaves that unknown. */
static PetscReal Spread(const Facts *facts)
{
  const PetscReal span = facts->latest - facts->earliest;

  if (span > 0) return PetscMax(facts->h * (facts->rates.greatest - facts->rates.least) / span, facts->trend);
  return facts->trend >= 0 ? facts->trend : PETSC_MAX_REAL;
}

/* Rates from inside the step alone may all be negative as the entropy turns to rise. In a stiff step, those at dense output can be anything. */
static PetscBool IsCovered(const Facts *facts)
{
  return (PetscBool)(facts->earliest <= 0 && facts->latest >= 1);
}

/* Whether the entropy changed as the rates allow */
static PetscBool IsLawful(const Facts *facts)
{
  const PetscReal change = facts->offset + facts->change, spread = Spread(facts), margin = LAWFUL_MARGIN * spread;

  if (PetscAbsReal(Miss(facts)) <= spread / 2 + margin) return PETSC_TRUE;
  return (PetscBool)(change >= facts->h * facts->rates.least - margin && change <= facts->h * facts->rates.greatest + margin);
}

PetscBool SelectConserves(const Facts *facts)
{
  return (PetscBool)(facts->h * PetscMax(facts->rates.greatest, -facts->rates.least) <= facts->ratenoise);
}

/* The second test sees a strong damping from the moment when it sets in, as the rate then grows with the square of the time. */
PetscBool SelectDecays(const Facts *facts)
{
  const PetscReal curvature = PetscAbsReal(facts->curvature), spread = Spread(facts);

  if (SelectConserves(facts) || spread == PETSC_MAX_REAL) return PETSC_FALSE;
  if (spread > DECAY_SPREAD * curvature) return PETSC_TRUE;
  if (!facts->quadratic || spread <= facts->ratenoise) return PETSC_FALSE;
  return (PetscBool)(spread / curvature * spread * PetscSqrtReal(PetscAbsReal(facts->old) / curvature) > HEAVY_DAMPING * (PetscAbsReal(facts->e) + spread / 4));
}

PetscBool SelectProduces(const Facts *facts, PetscReal change)
{
  if (Dissipates(facts) || facts->h * facts->rates.greatest <= facts->ratenoise) return PETSC_FALSE;
  return (PetscBool)(change > facts->ratenoise && facts->offset + facts->e > facts->ratenoise);
}

PetscBool SelectHasWrongSign(const Facts *facts)
{
  if (!facts->automatic || facts->lagged) return PETSC_FALSE;
  return (PetscBool)(facts->e > 0 && Dissipates(facts));
}

PetscReal SelectGuardedEstimate(const Facts *facts)
{
  return PetscClipInterval(facts->change, facts->h * facts->rates.least, 0);
}

/* A gamma above 1 leaves the convex hull in which an SSP step keeps its bounds. A conserved entropy cannot do without it. */
PetscBool SelectIsInequality(const Facts *facts)
{
  if (facts->inequality != PETSC_BOOL3_UNKNOWN) return PetscBool3ToBool(facts->inequality);
  if (!facts->automatic || facts->scalesall || facts->mode == TS_RELAX_MODE_PROJECTION) return PETSC_FALSE;
  return (PetscBool)(facts->ssp && !SelectConserves(facts));
}

PetscBool SelectIsOptional(const Facts *facts)
{
  if (!facts->automatic || facts->scalesall) return PETSC_FALSE;
  if (facts->mode == TS_RELAX_MODE_PROJECTION || SelectConserves(facts)) return PETSC_FALSE;
  if (!Dissipates(facts) || !Rises(facts)) return PETSC_TRUE;
  return (PetscBool)(facts->produced && !IsCovered(facts));
}

static PetscBool WouldHarm(const Facts *facts)
{
  if (!SelectIsOptional(facts)) return PETSC_FALSE;
  if (Spread(facts) / MAX_SPREAD > PetscAbsReal(facts->curvature)) return PETSC_TRUE;
  if (facts->produced || SelectProduces(facts, facts->offset + facts->change)) return (PetscBool)(!IsCovered(facts) || IsLawful(facts));
  return (PetscBool)(facts->decayed || SelectDecays(facts));
}

static CorrectorKind ByMode(const Facts *facts)
{
  if (facts->mode == TS_RELAX_MODE_PROJECTION) return CORRECTOR_PROJECT;
  if (facts->mode == TS_RELAX_MODE_IDT) return CORRECTOR_IDT;
  if (!facts->fixedtime) return CORRECTOR_SCALE;
  return facts->landing == TS_RELAX_LANDING_AUTO ? CORRECTOR_BLEND : CORRECTOR_IDT;
}

/* A candidate that is right to rounding goes to its corrector, which says so. A user who wants to hear of a step without a gamma does. */
CorrectorKind SelectCorrector(const Facts *facts)
{
  const PetscBool insists = (PetscBool)(facts->onfailure == TS_RELAX_ON_FAILURE_RETRY || facts->onfailure == TS_RELAX_ON_FAILURE_ERROR);

  if (PetscAbsReal(Miss(facts)) <= facts->roundoff.typical) return ByMode(facts);
  if (SelectIsInequality(facts) && Miss(facts) < 0) return CORRECTOR_NONE;
  return !insists && WouldHarm(facts) ? CORRECTOR_NONE : ByMode(facts);
}

CorrectorKind SelectAfterBlend(const Facts *facts, PetscBool solved, PetscReal lambda)
{
  const PetscBool bounded = (PetscBool)(facts->ssp && SelectIsInequality(facts));

  if (solved && !(bounded && PetscAbsReal(lambda) > MAX_SSP_BLEND)) return CORRECTOR_BLEND;
  return SelectIsOptional(facts) && facts->onfailure == TS_RELAX_ON_FAILURE_AUTO ? CORRECTOR_NONE : CORRECTOR_IDT;
}

/* Whether the candidate misses its target for a reason that is no truncation error, so that neither gamma nor a shorter step can mend it */
static PetscBool IsExcused(const Facts *facts)
{
  return (PetscBool)(facts->limited || PetscAbsReal(Miss(facts)) <= facts->solvernoise);
}

PetscBool SelectDistrustsRoot(const Facts *facts, const Root *root)
{
  const PetscBool far = (PetscBool)(PetscAbsReal(root->gamma - 1) > FAR_GAMMA), wild = (PetscBool)(PetscAbsReal(root->gamma - 1) > WILD_GAMMA);

  if (!root->found || root->gamma == 1) return PETSC_FALSE;
  if (WouldHarm(facts)) return PETSC_TRUE;
  if (!far || !facts->automatic || facts->onfailure != TS_RELAX_ON_FAILURE_AUTO) return PETSC_FALSE;
  if (SelectIsOptional(facts) && (wild || !SelectIsInequality(facts))) return PETSC_TRUE;
  if (IsExcused(facts)) return (PetscBool)(facts->limited || !SelectConserves(facts) || wild);
  /* Where eta is all but linear along the step, the candidate meets the estimate closely, and yet gamma can be far from 1. */
  return (PetscBool)(!facts->lagged && PetscAbsReal(root->derivative) < MIN_RELATIVE_DERIVATIVE * PetscAbsReal(facts->e));
}

/* A step across a jump of the equations in time may have no gamma, however short it is. Where the motion starts or stops, it misses a conserved entropy
   by O(h^2). Where the method sees a jump at an end of the step, and the rates from inside do not, it misses by O(h). */
static PetscBool IsLastResort(const Facts *facts)
{
  const PetscReal miss = PetscAbsReal(Miss(facts)), size = facts->roundoff.value / PETSC_MACHINE_EPSILON;

  if (!facts->last) return PETSC_FALSE;
  if (facts->estimate == TS_RELAX_ESTIMATE_QUADRATURE) return (PetscBool)(miss <= SLIGHT_MISS * size);
  return (PetscBool)(SelectConserves(facts) && miss <= PetscSqr(SLIGHT_MISS) * size);
}

PetscBool SelectMayKeep(const Facts *facts)
{
  const PetscReal noise      = PetscMax(facts->ratenoise, PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(facts->change));
  const PetscBool shouldfall = (PetscBool)(facts->e < 0 || Dissipates(facts));

  if (facts->onfailure != TS_RELAX_ON_FAILURE_AUTO) return (PetscBool)(facts->onfailure == TS_RELAX_ON_FAILURE_KEEP);
  if (IsExcused(facts)) return PETSC_TRUE;
  if (facts->estimate == TS_RELAX_ESTIMATE_CONSERVE) return PETSC_FALSE;
  if (IsLastResort(facts)) return PETSC_TRUE;
  if (facts->quadratic && facts->old == 0 && facts->e >= 0) return PETSC_TRUE; /* a start from rest */
  if (facts->produced && SelectIsOptional(facts)) return PETSC_TRUE;
  return (PetscBool)(PetscAbsReal(facts->e) > noise && !(shouldfall && Rises(facts)));
}
