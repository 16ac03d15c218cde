/* Time and memory per unknown from 2 to 20 million unknowns, in its own table. requires: real */
#include "bench.h"
#include "cheap.h"
#include <unistd.h>

#define BYTES 200.0 /* per unknown, for both contenders together */

int main(int argc, char **argv)
{
  const PetscInt sizes[] = {2000000, 6000000, 20000000};
  const double   memory  = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  BenchCase      bench   = {.name = "Scaling", .create = CheapCreateTS, .options = "-ts_rk_type 4", .base = "-ts_type rk", .ours = "-ts_type rrk"};

  PetscCall(BenchBegin(&argc, &argv));
  if (BenchSelected(&bench))
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "\n| Unknowns | rk, ns | rrk, ns | Ratio (quartiles) | rk, bytes | rrk, bytes | Our drift |\n|--:|--:|--:|---|--:|--:|--:|\n"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++) {
    BenchResult r;

    bench.size = sizes[i];
    if (!BenchSelected(&bench)) continue;
    if (2 * BYTES * (double)bench.size > memory) {
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| %" PetscInt_FMT " | not enough memory |\n", bench.size));
      continue;
    }
    PetscCall(BenchMeasure(&bench, &r));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| %" PetscInt_FMT " | %.1f | %.1f | **%.2f** (%.2f to %.2f) | %.1f | %.1f | %.0e%s |\n", r.N, r.nanoseconds[0],
                          r.nanoseconds[1], r.ratio[1], r.ratio[0], r.ratio[2], r.bytes[0], r.bytes[1], r.drift[1], r.held ? "" : " **failed**"));
  }
  return BenchEnd();
}
