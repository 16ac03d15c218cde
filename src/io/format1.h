/* What format 1 fixes beside the container and the keys. A change here would make old files lose their history, in silence. */
#pragma once

#include <petscrelax.h>

/* The record "scheme" names the method that a history belongs to. */
#define FORMAT1_SCHEME_RK         "The Runge-Kutta method %s"
#define FORMAT1_SCHEME_ARKIMEX    "The ARKIMEX method %s"
#define FORMAT1_SCHEME_LMM        "The multistep method %s"
#define FORMAT1_SCHEME_MPRK       "The multirate tableau %s"
#define FORMAT1_SCHEME_MULTILEVEL "The multilevel scheme"
#define FORMAT1_SCHEME_LSTABLE    "The L-stable multirate extension"
#define FORMAT1_SCHEME_BASE       "The base type %s"
#define FORMAT1_SCHEME_THETA      "The base type %s with theta = %g"
#define FORMAT1_SCHEME_SYMPLECTIC "The symplectic method %s"
#define FORMAT1_SCHEME_TABLEAU    "The %s method %s"

/* The length of the record "counters". A further counter needs a record of its own. */
#define FORMAT1_COUNTERS 8

/* The record "fingerprint" tells whether the solution is still the one that was saved. It is the same in any order, and on any number of ranks. */
#define FORMAT1_CHECKSUM_LENGTH 17
PETSC_INTERN PetscErrorCode Format1Checksum(Vec U, char text[FORMAT1_CHECKSUM_LENGTH]);
