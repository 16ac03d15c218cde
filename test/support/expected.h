/* The tables in test/data. Each has rows "key: numbers", and says at its head where they come from. */
#pragma once

#include "check.h"

/* The papers' formulas: one estimate without safeguards, and a last step that is scaled like the others. */
#define BARE(estimate) " -ts_relax_estimate " estimate " -ts_relax_landing scale"

/* The first n numbers in the row with this key. It is an error if there are none. */
PetscErrorCode Expected(const char table[], PetscInt n, PetscReal values[], const char key[], ...) PETSC_ATTRIBUTE_FORMAT(4, 5);
