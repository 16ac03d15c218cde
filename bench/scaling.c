/* Time and memory per unknown, from 2 to 20 million unknowns. requires: real */
#include "support/bench.h"
#include <unistd.h>

#define BYTES 400.0 /* per unknown: twice what both contenders take together */

int main(int argc, char **argv)
{
  const PetscInt sizes[] = {2000000, 6000000, 20000000};
  const double   memory  = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  BenchCase      bench   = {.name = "Scaling, RK4", .create = CheapCreateTS, .options = "-ts_rk_type 4", .base = "-ts_type rk", .ours = "-ts_type rrk"};

  PetscCall(BenchBegin(&argc, &argv));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++) {
    bench.size = sizes[i];
    if (BYTES * (double)bench.size <= memory) PetscCall(BenchCompare(&bench));
    else PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "There is not enough memory for %" PetscInt_FMT " unknowns\n", bench.size));
  }
  return BenchEnd();
}
