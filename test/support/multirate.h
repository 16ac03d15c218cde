/* The experiments of the two multirate papers, with the papers' values and those of validation/reference. */
#pragma once

#include "expected.h"

#define GRADED_ROWS 5 /* for each flux */

/* Kang and Constantinescu (2022), Table 4, on our mesh: the first rows for a flux, in all modes or relaxed alone, against RK4 with the step exact. */
PetscErrorCode GradedCheck(const char flux[], PetscInt rows, PetscBool allmodes, PetscReal exact);

/* Constantinescu (2022), Figure 2 */
typedef struct {
  const char *name, *options;
  PetscBool   stable; /* in the paper, */
  PetscReal   lost;   /* with this change of mass */
} StabilityCase;

#define STABILITY_CASES 6
extern const StabilityCase StabilityTable[STABILITY_CASES];

PetscErrorCode StabilityCheck(const StabilityCase *, const char options[]);
/* The order of the advection-diffusion example with so many steps and twice as many. error, which may be NULL, is that of the second run. */
PetscErrorCode AdvDiffOrder(const char options[], PetscInt steps, PetscReal *order, PetscReal *error);
