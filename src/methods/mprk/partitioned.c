/* A relaxed step by one of PETSc's multirate tableaux. Each zone z has its own coefficients, and keeps its part of each slope.
   The estimate is e = h sum_i sum_z b_i^z eta'(Y_i) f^z(Y_i), in which f^z is f in the zone z and 0 elsewhere. */
#include "methods/mprk/tableau.h"

/* The part of the slope of stage i that a zone uses */
static Vec Part(const Tableau *tableau, int zone, PetscInt i)
{
  return tableau->F[zone][MPRKSource(tableau, zone, i)];
}

/* X += h sum_j rows[z][offset + j] f_j^z in each zone, over the first n stages */
static PetscErrorCode AddSlopes(const Tableau *tableau, PetscReal *const rows[], PetscInt offset, PetscInt n, PetscReal h, Vec X)
{
  const Splits *splits = &tableau->splits;

  PetscFunctionBegin;
  for (int z = 0; z < NZONES; z++) {
    PetscInt count = 0;

    if (!splits->is[z]) continue;
    PetscCall(PetscArrayzero(tableau->weight, n));
    for (PetscInt j = 0; j < n; j++) tableau->weight[MPRKSource(tableau, z, j)] += h * rows[MPRKRate(z)][offset + j];
    for (PetscInt j = 0; j < n; j++) {
      if (tableau->weight[j] == 0) continue;
      tableau->weight[count] = tableau->weight[j];
      tableau->term[count++] = tableau->F[z][j];
    }
    if (!count) continue;
    PetscCall(VecZeroEntries(splits->F[z]));
    PetscCall(VecMAXPY(splits->F[z], count, tableau->weight, tableau->term));
    PetscCall(MPRKSplitsScatter(splits, z, splits->F[z], X, ADD_VALUES, SCATTER_FORWARD));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callbacks and their times are those of TSMPRK: with split functions it calls no post-stage callback, and a whole RHS gets the slow zone's time. */
static PetscErrorCode TakeStage(TS ts, const Tableau *tableau, PetscReal h, PetscInt i)
{
  const Probe    *full = &tableau->full;
  const PetscReal t = ts->ptime, fast = t + h * MPRKProbeAbscissa(full, ZONE_FAST, i);
  const Vec       Y = tableau->Y[i];

  PetscFunctionBegin;
  PetscCall(TSPreStage(ts, fast));
  PetscCall(VecCopy(ts->vec_sol, Y));
  PetscCall(AddSlopes(tableau, full->A, i * full->s, i, h, Y));
  if (!tableau->split) {
    PetscCall(TSPostStage(ts, fast, i, tableau->Y));
    PetscCall(TSComputeRHSFunction(ts, t + h * full->c[ZONE_SLOW][i], Y, tableau->whole));
  }
  for (int z = 0; z < NZONES; z++) {
    if (!tableau->splits.is[z] || MPRKSource(tableau, z, i) != i) continue;
    if (tableau->split) PetscCall(TSComputeRHSFunction(tableau->splits.ts[z], t + h * full->c[MPRKRate(z)][i], Y, tableau->F[z][i]));
    else PetscCall(MPRKSplitsScatter(&tableau->splits, z, tableau->whole, tableau->F[z][i], INSERT_VALUES, SCATTER_REVERSE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One term for each group, from the slope of stage i in the group's zones and 0 elsewhere */
static PetscErrorCode AddTerms(const RelaxRun *run, const Tableau *tableau, PetscInt i, Candidate *candidate)
{
  const PetscBool assembled = (PetscBool)(!tableau->split && tableau->ngroups == 1);

  PetscFunctionBegin;
  for (PetscInt group = 0; group < tableau->ngroups; group++) {
    const PetscInt  k      = candidate->nterms++;
    const PetscReal weight = candidate->h * tableau->b[group][i];

    candidate->term[k] = (Term){.state = assembled && weight == 0 ? TERM_UNUSED : TERM_SUMMED, .weight = weight};
    if (candidate->term[k].state == TERM_UNUSED) continue;
    if (tableau->ngroups > 1) PetscCall(VecZeroEntries(tableau->whole));
    for (int z = 0; z < NZONES && !assembled; z++)
      if (tableau->group[z] == group) PetscCall(MPRKSplitsScatter(&tableau->splits, z, Part(tableau, z, i), tableau->whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(FunctionalProduction(run->entropy, tableau->Y[i], tableau->whole, &candidate->rate[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKTableauStep(const RelaxRun *run, Tableau *tableau, Candidate *candidate)
{
  const TS        ts     = run->ts;
  const PetscBool stages = (PetscBool)(RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES);

  PetscFunctionBegin;
  PetscCall(RelaxKeepOld(run, candidate));
  if (!tableau->relaxed) {
    PetscCall(BaseStep(run->base, NULL, &candidate->old, &candidate->h));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (stages) candidate->perstage = tableau->ngroups;
  for (PetscInt i = 0; i < tableau->full.s; i++) {
    PetscCall(TakeStage(ts, tableau, candidate->h, i));
    if (stages) PetscCall(AddTerms(run, tableau, i, candidate));
  }
  PetscCall(AddSlopes(tableau, tableau->full.b, 0, tableau->full.s, candidate->h, ts->vec_sol));
  ts->ptime += candidate->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}
