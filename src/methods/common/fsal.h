/* First same as last: a step takes its first slope from the last stage of the one before. After relaxation that slope belongs to a state that was never
   accepted. f_1 + theta (f_s - f_1) is within O(h^(p+1)) of the right one (Bleecke and Ranocha). With it, eta' f would be off by as much, and a conserved
   entropy would drift, so the rate of production is carried in the same way. The slope is moved only when the next step starts, as interpolation needs
   the slopes as they were. */
#pragma once

#include "step/method.h"

typedef struct {
  PetscInt  state; /* of the entropy that it belongs to; 0 means that there is none */
  PetscReal value;
  PetscReal slack; /* how far the carried slope's own rate may be from it, if nothing is changed between the steps */
} CarriedRate;

typedef struct {
  PetscBool   pending; /* the last slope has yet to be moved */
  PetscReal   theta;   /* the fraction of the tableau's step at which the corrected step ended */
  CarriedRate first;   /* stands for the first stage's rate in the step under way */
  CarriedRate next;    /* will do so in the next step */
} FSAL;

/* A step is accepted. last is the term of its last stage. */
PETSC_INTERN void FSALAccept(FSAL *, const RelaxRun *, const Candidate *, PetscInt last, PetscReal theta);
/* Whether a slope is pending, and the correction has left the state so near the last stage, and on the same line, that the slope can follow it */
PETSC_INTERN PetscBool FSALCanCarry(const FSAL *, const RelaxRun *);
/* A step starts from the last one. Moves the slope Flast, if that is pending. */
PETSC_INTERN PetscErrorCode FSALCarry(FSAL *, const RelaxRun *, Vec Ffirst, Vec Flast);
/* Whether the reduced rate of the candidate's first term, which was computed from the carried slope, shows that the entropy is now another function */
PETSC_INTERN PetscBool FSALRateIsStale(const FSAL *, const RelaxRun *, const Candidate *);
/* Gives the candidate's first term the carried rate, if there is one. */
PETSC_INTERN void FSALAdjust(const FSAL *, const RelaxRun *, Candidate *);
/* The records are "<prefix> slope", as the slope will be after its move, and "<prefix> production". */
PETSC_INTERN PetscErrorCode FSALSave(const FSAL *, const RelaxRun *, const char prefix[], Vec Ffirst, Vec Flast, PetscViewer);
PETSC_INTERN PetscErrorCode FSALLoad(FSAL *, const RelaxRun *, const char prefix[], Records, Vec Flast);

static inline PetscBool CarriedRateHolds(CarriedRate rate, const RelaxRun *run)
{
  return (PetscBool)(run->entropy->ready && rate.state == run->entropy->state);
}
