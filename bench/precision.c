/* Error against wall time, for a long conservative run of the classical Runge-Kutta method. requires: real */
#include "support/toda.h"

int main(int argc, char **argv)
{
  const BenchCase methods[] = {
    {.name = "rk", TODA_RUN, .options = "-ts_type rk -ts_rk_type 4"},
    {.name = "rrk", TODA_RUN, .options = "-ts_type rrk -ts_rk_type 4"},
  };

  PetscCall(BenchBegin(&argc, &argv));
  for (int k = 0; k < TODA_RUNS; k++) PetscCall(BenchWorkPrecision(PETSC_STATIC_ARRAY_LENGTH(methods), methods, TodaStepSize(k), TodaError));
  return BenchEnd();
}
