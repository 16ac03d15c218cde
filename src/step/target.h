/* From a candidate to the entropy's target, and from an accepted step to the balance that the next one starts with. */
#pragma once

#include "correct/select.h"
#include "step/method.h"

/* All that is known about one candidate */
typedef struct {
  Target        target;
  Facts         facts;
  CorrectorKind corrector;
  Correction    correction;
  PetscReal     noise;     /* what was measured in the entropy */
  PetscBool     continues; /* the balance goes on from the last step's */
} Judgement;

/* Queues the samples of the entropy that TargetCompute() reads. */
PETSC_INTERN PetscErrorCode TargetMeasure(const RelaxRun *, Candidate *, Reduction *);
/* Fills the target and the facts. The facts' change is only estimated, unless the entropy is quadratic or was sampled at gamma = 1. */
PETSC_INTERN PetscErrorCode TargetCompute(const RelaxRun *, const Candidate *, Judgement *);
/* Takes a close look at an entropy that is new, or that gives the solver trouble. noisier says that it has raised the rounding errors. */
PETSC_INTERN PetscErrorCode TargetInspect(TS, Judgement *, PetscBool *noisier);
/* The balance after a step that was held to that change */
PETSC_INTERN RelaxBalance TargetBalance(const RelaxRun *, const Judgement *, PetscReal change);
/* What h times a rate must exceed to be told from 0. size is about 2 |eta|, and curvature about eta''(d, d) / 2. */
PETSC_INTERN PetscErrorCode TargetRateNoise(const RelaxRun *, PetscReal h, PetscReal size, PetscReal curvature, PetscReal *rate, PetscReal *solver);
