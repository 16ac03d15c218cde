/* Counts of what a step costs besides time. */
#pragma once

#include "check.h"

/* The global reductions so far, as -log_view counts them: those on one rank are left out. */
static inline double CountReductions(void)
{
#if defined(PETSC_USE_LOG)
  return petsc_allreduce_ct;
#else
  return 0;
#endif
}
