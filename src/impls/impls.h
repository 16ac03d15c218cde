/* The constructors of the relaxed types. */
#pragma once

#include "relax/relax.h"

PETSC_INTERN PetscErrorCode TSCreate_RRK(TS);
PETSC_INTERN PetscErrorCode TSCreate_RARKIMEX(TS);
PETSC_INTERN PetscErrorCode TSCreate_RMPRK(TS);
PETSC_INTERN PetscErrorCode TSCreate_RLMM(TS);
PETSC_INTERN PetscErrorCode TSCreate_Relax(TS);

/* A sum X += sum_i weight_i F_i in a base method's final update. The array of vectors is the method's own. */
typedef struct {
  PetscInt  n;
  PetscReal weight[ENTROPY_MAX_TERMS]; /* for a step of size 1; only if n <= ENTROPY_MAX_TERMS */
  Vec      *F;
} RelaxUpdate;

/* probe.c */
PETSC_INTERN PetscErrorCode TSRelaxProbeOrder(TS, Relax, PetscInt *order);
PETSC_INTERN PetscErrorCode TSRelaxProbeUpdate(TS, Relax, PetscInt order, PetscInt max, RelaxUpdate sums[], PetscInt *n);

/* The production of a slope that is carried to the fraction theta of its step. Between two that dissipate, it does not produce. */
static inline PetscReal TSRelaxCarryProduction(PetscReal start, PetscReal end, PetscReal theta)
{
  const PetscReal production = start + theta * (end - start);

  return start <= 0 && end <= 0 ? PetscMin(production, 0) : production;
}

/* Saves the slope start + theta (end - start), and leaves the base's vectors as interpolation needs them. */
static inline PetscErrorCode TSRelaxSaveCarriedSlope(TS ts, Relax relax, RelaxArchive archive, const char key[], Vec start, Vec end, PetscReal theta)
{
  Vec *work;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetWork(ts, relax, 1, &work));
  PetscCall(VecCopy(end, work[0]));
  PetscCall(TSRelaxEntropyStretch(&relax->entropy, theta, start, work[0]));
  PetscCall(TSRelaxArchiveVec(archive, key, work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
