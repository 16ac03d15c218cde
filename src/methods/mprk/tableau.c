/* What a multirate tableau of PETSc's does in the application's zones, and the vectors for a step by it. */
#include "methods/mprk/tableau.h"

#define SAME_COEFFICIENT (64 * PETSC_MACHINE_EPSILON)
#define NO_PRODUCTION    (16 * PETSC_MACHINE_EPSILON) /* in a step, relative to the size of the entropy */

static PetscBool SameRow(PetscInt s, const PetscReal x[], const PetscReal y[])
{
  for (PetscInt j = 0; j < s; j++)
    if (PetscAbsReal(x[j] - y[j]) > SAME_COEFFICIENT) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Whether the coefficients that the base uses are the full ones, with each stage's added to its source's. */
static PetscBool Collapses(PetscInt s, const PetscInt source[], const PetscReal full[], const PetscReal used[])
{
  PetscReal sum[CANDIDATE_MAX_TERMS] = {0};

  for (PetscInt j = 0; j < s; j++) sum[source[j]] += full[j];
  return SameRow(s, sum, used);
}

/* A stage that is not evaluated in a zone repeats the latest one that was, with the same state there. Returns whether the base follows its tableau. */
static PetscBool FindSources(const Probe *full, const Probe *actual, int zone, PetscInt source[])
{
  const PetscInt   s = actual->s;
  const PetscReal *A = actual->A[zone];

  for (PetscInt i = 0; i < s; i++) {
    PetscInt j = i;

    while (j >= 0 && !(actual->evaluated[zone][j] && SameRow(s, A + i * s, A + j * s))) j--;
    if (j < 0) return PETSC_FALSE;
    source[i] = j;
  }
  for (PetscInt i = 0; i < s; i++)
    if (source[i] == i && !Collapses(s, source, full->A[MPRKRate(zone)] + i * s, A + i * s)) return PETSC_FALSE;
  return Collapses(s, source, full->b[MPRKRate(zone)], actual->b[zone]);
}

/* With split functions and a buffer, TSMPRK misplaces the coefficients of some tableaux (p2 and p3) in the slow zone, and does not converge.
   For those, every zone evaluates every stage. */
static PetscErrorCode FindWeights(TSMPRKType type, Tableau *tableau)
{
  const Probe   *full = &tableau->full;
  const PetscInt s    = full->s;
  PetscBool      present[NZONES];
  Probe          actual = {0};

  PetscFunctionBegin;
  tableau->ngroups = 0;
  tableau->stages  = (PetscBool)(s <= CANDIDATE_MAX_TERMS);
  if (!tableau->stages) PetscFunctionReturn(PETSC_SUCCESS);
  for (int z = 0; z < NZONES; z++) present[z] = (PetscBool)(tableau->splits.is[z] != NULL);
  PetscCall(MPRKProbe(type, tableau->split, present, &actual));
  for (int z = 0; z < NZONES; z++) {
    const PetscReal *b = full->b[MPRKRate(z)];
    PetscInt         g = 0;

    tableau->group[z] = -1;
    if (!present[z]) continue;
    while (g < tableau->ngroups && !SameRow(s, b, tableau->b[g])) g++;
    if (g == tableau->ngroups) PetscCall(PetscArraycpy(tableau->b[g], b, s));
    tableau->ngroups  = PetscMax(tableau->ngroups, g + 1);
    tableau->group[z] = g;
    if (!FindSources(full, &actual, z, tableau->source[z])) tableau->misplaced = PETSC_TRUE;
  }
  if (s * tableau->ngroups > CANDIDATE_MAX_TERMS) tableau->stages = PETSC_FALSE;
  tableau->repeats = (PetscBool)!tableau->misplaced;
  PetscCall(MPRKProbeDestroy(&actual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSplits(TS ts, TSMPRKType type, PetscBool medium, const Tableau *tableau)
{
  MPI_Comm  comm = PetscObjectComm((PetscObject)ts);
  const IS *is   = tableau->splits.is;

  PetscFunctionBegin;
  PetscCheck(is[ZONE_SLOW] && is[ZONE_FAST] && (is[ZONE_MEDIUM] || !medium), comm, PETSC_ERR_ARG_WRONGSTATE,
             "The tableau %s needs the splits slow%s and fast. Give them to TSRHSSplitSetIS(), or choose another scheme", type, medium ? ", medium" : "");
  for (int z = ZONE_MEDIUM; !medium && z <= ZONE_MEDIUMBUFFER; z++) {
    PetscInt size = 0;

    if (is[z]) PetscCall(ISGetSize(is[z], &size));
    PetscCheck(!size, comm, PETSC_ERR_ARG_INCOMP, "The tableau %s has two rates, and none for the split %s. Use -ts_mprk_type 2a23 or 2a33", type,
               MPRKZoneNames[z]);
  }
  PetscCall(MPRKCheckSets(ts, NZONES, is, "The splits", NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVectors(TS ts, Tableau *tableau)
{
  const PetscInt s      = tableau->full.s;
  Splits        *splits = &tableau->splits;

  PetscFunctionBegin;
  if (tableau->split) PetscCall(MPRKSplitsShareDM(ts, splits));
  PetscCall(MPRKSplitsCreateScatters(ts, splits));
  PetscCall(VecDuplicateVecs(ts->vec_sol, s, &tableau->Y));
  PetscCall(VecDuplicate(ts->vec_sol, &tableau->whole));
  PetscCall(PetscMalloc2(s, &tableau->weight, s, &tableau->term));
  for (int z = 0; z < NZONES; z++) {
    if (!splits->is[z]) continue;
    PetscCall(PetscCalloc1(s, &tableau->F[z]));
    for (PetscInt i = 0; i < s; i++)
      if (MPRKSource(tableau, z, i) == i) PetscCall(VecDuplicate(splits->F[z], &tableau->F[z][i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unless the steps are relaxed, the base runs as it would by itself, even where that is wrong. */
PetscErrorCode MPRKTableauSetUp(Base *base, PetscBool relaxed, Tableau *tableau)
{
  const TS        ts                 = base->ts;
  const PetscBool unbuffered[NZONES] = {[ZONE_SLOW] = PETSC_TRUE, [ZONE_MEDIUM] = PETSC_TRUE, [ZONE_FAST] = PETSC_TRUE};
  const Probe    *full               = &tableau->full;
  Splits         *splits             = &tableau->splits;
  PetscBool       medium             = PETSC_FALSE;
  TSMPRKType      type;

  PetscFunctionBegin;
  tableau->relaxed = relaxed;
  PetscCall(TSMPRKGetType(ts, &type));
  PetscCall(TSGetUseSplitRHSFunction(ts, &tableau->split));
  PetscCall(MPRKSplitsFind(ts, splits));
  PetscCall(MPRKProbe(type, tableau->split, unbuffered, &tableau->full));
  for (PetscInt k = 0; k < full->s * full->s; k++)
    if (full->A[ZONE_MEDIUM][k] != 0) medium = PETSC_TRUE;
  tableau->order = MPRKProbeOrder(full, medium);
  PetscCall(CheckSplits(ts, type, medium, tableau));
  if (!medium) splits->is[ZONE_MEDIUM] = splits->is[ZONE_MEDIUMBUFFER] = NULL;
  if (tableau->split) PetscCall(MPRKSplitsCheckFunctions(ts, splits));
  PetscCall(FindWeights(type, tableau));
  PetscCall(relaxed ? CreateVectors(ts, tableau) : base->ops.setup(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKTableauReset(Tableau *tableau)
{
  const PetscInt s = tableau->full.s;

  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    for (PetscInt i = 0; tableau->F[z] && i < s; i++) PetscCall(VecDestroy(&tableau->F[z][i]));
    PetscCall(PetscFree(tableau->F[z]));
  }
  PetscCall(VecDestroyVecs(s, &tableau->Y));
  PetscCall(VecDestroy(&tableau->whole));
  PetscCall(PetscFree2(tableau->weight, tableau->term));
  PetscCall(MPRKProbeDestroy(&tableau->full));
  PetscCall(MPRKSplitsReset(&tableau->splits));
  PetscCall(PetscMemzero(tableau, sizeof(*tableau)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under unequal weights, the entropy that flows from one zone to another leaves a truncation error in e, and a conserved entropy would drift.
   So if no stage produces any, all zones take the fast one's weights. */
void MPRKTableauAdjust(const RelaxRun *run, const Tableau *tableau, Candidate *candidate)
{
  const PetscReal size = run->entropy->ops->quadratic ? candidate->sample.uu : candidate->sample.size;
  Rates           rates;

  if (tableau->ngroups < 2 || run->estimate != TS_RELAX_ESTIMATE_AUTO || RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_STAGES) return;
  rates = CandidateRates(candidate);
  if (candidate->h * PetscMax(rates.greatest, -rates.least) <= NO_PRODUCTION * size) CandidateShareWeights(candidate, tableau->group[ZONE_FAST]);
}

PetscErrorCode MPRKTableauSlope(TS ts, const Tableau *tableau, PetscReal t, Vec Y, Vec F)
{
  PetscFunctionBegin;
  if (!tableau->split) PetscCall(TSComputeRHSFunction(ts, t, Y, F));
  for (int z = 0; tableau->split && z < NZONES; z++) PetscCall(MPRKSplitsEvaluate(&tableau->splits, z, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}
