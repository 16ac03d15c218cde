/* The estimate for PETSc's multirate tableaux: e = h sum_i sum_z b_i^z eta'(Y_i) f^z(Y_i), in which f^z is f in the zone z and 0 elsewhere. */
#include "tableau.h"

static PetscBool SameRow(PetscInt s, const PetscReal x[], const PetscReal y[])
{
  for (PetscInt j = 0; j < s; j++)
    if (PetscAbsReal(x[j] - y[j]) > 64 * PETSC_MACHINE_EPSILON) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Whether the coefficients that the base uses are the full ones, with each stage's added to its source's. */
static PetscBool Collapses(PetscInt s, const PetscInt source[], const PetscReal full[], const PetscReal used[])
{
  PetscReal sum[ENTROPY_MAX_TERMS] = {0};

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
    if (source[i] == i && !Collapses(s, source, full->A[zone - zone % 2] + i * s, A + i * s)) return PETSC_FALSE;
  return Collapses(s, source, full->b[zone - zone % 2], actual->b[zone]);
}

/* full was probed without buffers, so that every zone has every stage. */
static PetscErrorCode FindWeights(TSMPRKType type, const Probe *full, Tableau *tableau)
{
  const PetscInt s = full->s;
  PetscBool      present[NZONES];
  Probe          actual = {0};

  PetscFunctionBegin;
  tableau->ngroups = 0;
  tableau->stages  = (PetscBool)(s <= ENTROPY_MAX_TERMS);
  if (!tableau->stages) PetscFunctionReturn(PETSC_SUCCESS);
  for (int z = 0; z < NZONES; z++) present[z] = (PetscBool)(tableau->splits.is[z] != NULL);
  PetscCall(TSRMPRKProbe(type, tableau->split, present, &actual));
  for (int z = 0; z < NZONES; z++) {
    const PetscReal *b = full->b[z - z % 2];
    PetscInt         g = 0;

    tableau->group[z] = -1;
    if (!present[z]) continue;
    while (g < tableau->ngroups && !SameRow(s, b, tableau->b[g])) g++;
    if (g == tableau->ngroups) PetscCall(PetscArraycpy(tableau->b[g], b, s));
    tableau->ngroups  = PetscMax(tableau->ngroups, g + 1);
    tableau->group[z] = g;
    if (!FindSources(full, &actual, z, tableau->source[z])) tableau->faulty = PETSC_TRUE;
  }
  if (s * tableau->ngroups > ENTROPY_MAX_TERMS) tableau->stages = PETSC_FALSE;
  PetscCall(TSRMPRKProbeDestroy(&actual));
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
               TSRMPRKZoneNames[z]);
  }
  PetscCall(TSRMPRKCheckSets(ts, NZONES, is, "The splits", NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Learn(TS ts, TSMPRKType type, const Probe *full, PetscBool mend, Tableau *tableau)
{
  Splits   *splits = &tableau->splits;
  PetscBool medium = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < full->s * full->s; k++)
    if (full->A[ZONE_MEDIUM][k] != 0) medium = PETSC_TRUE;
  tableau->s     = full->s;
  tableau->order = TSRMPRKProbeOrder(full, medium);
  PetscCall(CheckSplits(ts, type, medium, tableau));
  if (!medium) splits->is[ZONE_MEDIUM] = splits->is[ZONE_MEDIUMBUFFER] = NULL;
  if (tableau->split) PetscCall(TSRMPRKSplitsCheckFunctions(ts, splits));
  PetscCall(FindWeights(type, full, tableau));
  if (!tableau->faulty || !mend) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRMPRKMerge(ts, splits, &tableau->merged));
  PetscCall(FindWeights(type, full, tableau));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without mend, the base runs as it would by itself, even where that is wrong. */
PetscErrorCode TSRMPRKTableauSetUp(TS ts, PetscBool mend, PetscErrorCode (*setupbase)(TS), Tableau *tableau)
{
  const PetscBool unbuffered[NZONES] = {[ZONE_SLOW] = PETSC_TRUE, [ZONE_MEDIUM] = PETSC_TRUE, [ZONE_FAST] = PETSC_TRUE};
  Splits         *splits             = &tableau->splits;
  Probe           full               = {0};
  TSMPRKType      type;
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  PetscCall(TSMPRKGetType(ts, &type));
  PetscCall(TSGetUseSplitRHSFunction(ts, &tableau->split));
  PetscCall(TSRMPRKSplitsFind(ts, splits));
  PetscCall(TSRMPRKProbe(type, tableau->split, unbuffered, &full));
  ierr = Learn(ts, type, &full, mend, tableau);
  PetscCall(TSRMPRKProbeDestroy(&full));
  PetscCall(ierr);
  if (tableau->split || tableau->ngroups > 1) PetscCall(TSRMPRKSplitsCreateScatters(ts, splits));
  PetscCall(TSRMPRKMergedSetUpBase(ts, &tableau->merged, setupbase));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRMPRKTableauReset(Tableau *tableau)
{
  PetscFunctionBegin;
  PetscCall(TSRMPRKSplitsReset(&tableau->splits));
  PetscCall(TSRMPRKMergedReset(&tableau->merged));
  PetscCall(PetscMemzero(tableau, sizeof(*tableau)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* cppcheck-suppress constParameter ; the tap fixes the signature */
static PetscErrorCode ObserveSlope(TS ts, PETSC_UNUSED PetscReal t, Vec Y, Vec F, void *ctx)
{
  Tableau *tableau = (Tableau *)ctx;
  int      zone    = 0;

  for (int z = 0; z < NZONES; z++)
    if (ts == tableau->splits.ts[z]) zone = z;
  for (PetscInt i = 0; i < tableau->s; i++)
    if (Y == tableau->Y[i]) tableau->F[zone][i] = F;
  return PETSC_SUCCESS;
}

/* The base keeps its slopes in the same vectors from step to step, so one step under taps finds them. */
static PetscErrorCode StepTapped(TS ts, Relax relax, Tableau *tableau, RelaxStep *step)
{
  RelaxTap       taps[NZONES];
  int            n = 0;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(TSGetStages(ts, &tableau->s, &tableau->Y));
  for (int z = 0; z < (tableau->split ? NZONES : 1); z++) {
    if (!tableau->splits.is[z]) continue;
    taps[n] = (RelaxTap){.observe = ObserveSlope, .ctx = tableau};
    PetscCall(TSRelaxTapBegin(tableau->split ? tableau->splits.ts[z] : ts, &taps[n++]));
  }
  ierr = TSRelaxStepBase(ts, relax, step);
  while (n) PetscCall(TSRelaxTapEnd(&taps[--n]));
  PetscCall(ierr);
  tableau->tapped = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F = the slope of stage i in the group's zones, and 0 elsewhere. */
static PetscErrorCode AssembleSlope(const Tableau *tableau, PetscInt group, PetscInt i, Vec F)
{
  const Splits *splits = &tableau->splits;

  PetscFunctionBegin;
  if (tableau->ngroups > 1) PetscCall(VecZeroEntries(F));
  for (int z = 0; z < NZONES; z++) {
    if (tableau->group[z] != group) continue;
    if (!tableau->split) PetscCall(TSRMPRKSplitsScatter(splits, z, tableau->F[0][i], splits->F[z], SCATTER_REVERSE));
    PetscCall(TSRMPRKSplitsScatter(splits, z, tableau->split ? tableau->F[z][tableau->source[z][i]] : splits->F[z], F, SCATTER_FORWARD));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRMPRKTableauAttempt(TS ts, Relax relax, Tableau *tableau, RelaxStep *step)
{
  const PetscBool whole = (PetscBool)(!tableau->split && tableau->ngroups == 1), stages = (PetscBool)(step->estimate == TS_RELAX_ESTIMATE_STAGES);
  Vec            *work = NULL;

  PetscFunctionBegin;
  PetscCall(TSRelaxSaveOld(ts, relax, step));
  if (stages && !tableau->tapped) PetscCall(StepTapped(ts, relax, tableau, step));
  else PetscCall(TSRelaxStepBase(ts, relax, step));
  if (!stages || ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!whole) PetscCall(TSRelaxGetWork(ts, relax, 1, &work));
  step->perstage = tableau->ngroups;
  step->nterms   = tableau->s * tableau->ngroups;
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, ts, 0, 0, 0));
  for (PetscInt k = 0; k < step->nterms; k++) {
    const PetscInt i = k / tableau->ngroups, group = k % tableau->ngroups;

    step->weight[k] = step->h * tableau->b[group][i];
    if (whole) {
      step->Y[k] = step->weight[k] != 0 ? tableau->Y[i] : NULL;
      step->F[k] = tableau->F[0][i];
    } else {
      PetscCall(AssembleSlope(tableau, group, i, work[0]));
      PetscCall(TSRelaxEntropyProduction(&relax->entropy, tableau->Y[i], work[0], &step->sums.production[k]));
    }
  }
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under unequal weights, the entropy that flows from one zone to another leaves a truncation error in e, and a conserved entropy would drift.
   So if no stage produces any, all zones take the fast one's weights. */
void TSRMPRKTableauAmend(Relax relax, const Tableau *tableau, RelaxStep *step)
{
  const PetscReal size = relax->entropy.kind == ENTROPY_QUADRATIC ? step->sums.line[0] : step->sums.scale;
  const PetscInt  n    = tableau->ngroups;

  if (n < 2 || relax->estimate != TS_RELAX_ESTIMATE_AUTO || step->estimate != TS_RELAX_ESTIMATE_STAGES) return;
  for (PetscInt i = 0; i < tableau->s; i++) {
    PetscReal rate = 0;

    for (PetscInt g = 0; g < n; g++) rate += step->sums.production[i * n + g];
    if (!(step->h * PetscAbsReal(rate) <= 16 * PETSC_MACHINE_EPSILON * size)) return;
  }
  for (PetscInt k = 0; k < step->nterms; k++) step->weight[k] = step->h * tableau->b[tableau->group[ZONE_FAST]][k / n];
}

PetscErrorCode TSRMPRKTableauSlope(TS ts, const Tableau *tableau, PetscReal t, Vec Y, Vec F)
{
  PetscFunctionBegin;
  if (!tableau->split) PetscCall(TSComputeRHSFunction(ts, t, Y, F));
  for (int z = 0; tableau->split && z < NZONES; z++) PetscCall(TSRMPRKSplitsEvaluate(&tableau->splits, z, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}
