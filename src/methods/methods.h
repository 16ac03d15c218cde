/* The relaxed methods. interface/types.c gives each its TSType. */
#pragma once

#include "step/method.h"

PETSC_INTERN const RelaxMethod RelaxMethodRK, RelaxMethodARKIMEX, RelaxMethodMPRK, RelaxMethodLMM, RelaxMethodGeneric;
