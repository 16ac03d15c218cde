/* The choices of entropy and of base type, as the rest of the interface needs them. */
#pragma once

#include "interface/host.h"

/* entropysettings.c. Comes before each use of the entropy on vectors like U: lays out loaded weights, and warns of settings that do not fit. */
PETSC_INTERN PetscErrorCode EntropyPrepare(Host *, Vec U);

/* entropylibrary.c. Tries a function from a shared library on U, if that has not been done. */
PETSC_INTERN PetscErrorCode EntropyTryLoaded(Functional, Vec U);

/* generic.c */
/* The base of TSRELAX: the one that was set, or else the TS's former type if that can be relaxed, or else the default */
PETSC_INTERN PetscErrorCode GenericChooseBase(TS, TSType *base);
/* Says so if TSRELAX has taken the default. */
PETSC_INTERN PetscErrorCode GenericAnnounceBase(TS);
/* Raises an error for a type that cannot be a base. */
PETSC_INTERN PetscErrorCode GenericCheckBase(TS, TSType base);

/* types.c. The base in the TS's type if that is a short form such as rssp, and otherwise NULL */
PETSC_INTERN TSType TypesShortFormBase(TS);
