/* With stiff diffusion gamma often has no useful root. Relaxation must then cost neither the large steps nor the accuracy. ranks: 1 */
#include "runs.h"

int main(int argc, char **argv)
{
  const char *const tableaux[] = {"2e", "3"};

  PetscCall(TestBegin(&argc, &argv));
  for (int delta = 1; delta <= 100; delta *= 100)
    for (int i = 0; i < 2; i++)
      for (int early = 0; early < 2; early++) { /* at 0.3, delta = 100 has left nothing but the mean */
        const double T = early ? 0.05 : 0.3;
        Run          plain, relaxed;
        char         name[64];

        PetscCall(PetscSNPrintf(name, sizeof(name), "delta %d, %s, T = %g", delta, tableaux[i], T));
        PetscCall(SetOptions("-error -omega_peak 1 -delta %d -ts_arkimex_type %s -ts_max_time %g -ts_type arkimex", delta, tableaux[i], T));
        PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &plain));
        PetscCall(PetscOptionsSetValue(NULL, "-ts_type", TSRARKIMEX));
        PetscCall(RunAdvDiff(PETSC_COMM_WORLD, &relaxed));
        PetscCall(Check(relaxed.track.time == plain.track.time && 4 * relaxed.track.steps <= 5 * plain.track.steps,
                        "%s: %" PetscInt_FMT " steps for %" PetscInt_FMT ", of which %" PetscInt_FMT " kept", name, relaxed.track.steps, plain.track.steps,
                        relaxed.track.kept));
        PetscCall(CheckBelow(relaxed.error, 5 * PetscMax(plain.error, ROUNDING(1e-14)), "%s: error, %.3g when plain", name, (double)plain.error));
        PetscCall(CheckBelow(relaxed.track.rise, ROUNDING(4e-15), "%s: the largest rise of entropy", name));
        if (delta == 100) PetscCall(Check(relaxed.track.kept > 0, "%s: kept steps are counted", name));
        PetscCall(VecDestroy(&plain.U));
        PetscCall(VecDestroy(&relaxed.U));
      }
  PetscCall(TestEnd());
  return 0;
}
