/* About the cheapest RHS there is: periodic Burgers by the three-point flux that conserves sum_i w_i u_i^2 / 2, with w_i the width of cell i. */
#pragma once

#include "check.h"

/* The cells have equal widths and the entropy has no weights, unless ctx is given. The TS takes fixed steps unless the options name an adaptor. */
PetscErrorCode CheapCreateTS(PetscInt N, const void *ctx, TS *ts);
/* Adds a ripple to the solution of any TS. On a fine grid a smooth one needs no gamma, which would flatter relaxation. */
PetscErrorCode Roughen(TS ts);
