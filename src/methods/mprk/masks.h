/* The parts of a substep in substeps.c, by whole vectors. */
#pragma once

#include "methods/mprk/multilevel.h"

PETSC_INTERN PetscErrorCode MPRKMasksSetUp(TS, Multilevel *);
PETSC_INTERN PetscErrorCode MPRKMasksReset(Masks *);
PETSC_INTERN PetscErrorCode MPRKMasksCopyActive(const Masks *, PetscInt pace, Vec from, Vec to);
PETSC_INTERN PetscErrorCode MPRKMasksRestart(const Multilevel *, PetscInt level, Vec old);
PETSC_INTERN PetscErrorCode MPRKMasksAdvance(const Multilevel *, int stage, PetscInt pace, PetscReal h);
