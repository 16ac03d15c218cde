/* A vector type that, like one on a device, does its own arithmetic. Any request for its array is an error. */
#pragma once

#include "check.h"

/* A vector with the layout and the entries of a standard one */
PetscErrorCode OpaqueCreate(Vec standard, Vec *);
/* The standard vector that holds the entries, which is X itself unless X is opaque */
Vec OpaqueEntries(Vec X);
/* While it is revealed, the vector's array may be read. */
void OpaqueReveal(Vec X, PetscBool revealed);
/* How many dot products and norms over all ranks the opaque vectors have been asked for */
PetscInt OpaqueReductions(void);
