/* The experiments of the two multirate papers, with the papers' values and those of an independent implementation. */
#pragma once

#include "check.h"

/* Kang and Constantinescu (2022), Table 4: errors of the plain, the relaxed and the IDT method. The paper's mesh is another one. */
typedef struct {
  const char *flux;
  PetscReal   dt, paper[3], reference[3];
} GradedRow;

#define GRADED_ROWS 5 /* for each flux */
extern const GradedRow   GradedTable[2][GRADED_ROWS];
extern const char *const GradedModes[3];

/* Checks the first rows for a flux, in all modes or relaxed alone, against RK4 with the step exact. errors returns those of whole TSSolve() runs. */
PetscErrorCode GradedCheck(const GradedRow table[], PetscInt rows, PetscBool allmodes, PetscReal exact, PetscReal errors[][3]);

/* Constantinescu (2022), Figure 2 */
typedef struct {
  const char *name, *options;
  PetscBool   stable;    /* in the paper, */
  PetscReal   lost;      /* with this change of mass */
  PetscReal   largest;   /* max |u| in the independent implementation, */
  PetscReal   tolerance; /* given to this many digits */
} StabilityCase;

#define STABILITY_CASES 6
extern const StabilityCase StabilityTable[STABILITY_CASES];

PetscErrorCode StabilityCheck(const StabilityCase *, const char options[]);
/* The order of the advection-diffusion example with so many steps and twice as many. error, which may be NULL, is that of the second run. */
PetscErrorCode AdvDiffOrder(const char options[], PetscInt steps, PetscReal *order, PetscReal *error);
