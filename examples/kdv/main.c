/* A template for a stiff problem under an implicit multistep method. */
static const char help[] = "A KdV soliton under relaxed BDF2, whose error grows linearly in time. With -ts_relax_mode none it grows quadratically.\n\n";

#include "kdv.h"

typedef struct {
  const KdV *kdv;
  PetscReal  interval, next;
} Report;

/* It reports at the steps' own times, as stopping at given ones would cut steps short. */
static PetscErrorCode ReportError(PETSC_UNUSED TS ts, PETSC_UNUSED PetscInt step, PetscReal t, Vec U, void *ctx)
{
  Report   *report = (Report *)ctx;
  PetscReal error;

  PetscFunctionBeginUser;
  if (t < report->next) PetscFunctionReturn(PETSC_SUCCESS);
  report->next = (PetscFloorReal(t / report->interval) + 1) * report->interval;
  PetscCall(KdVError(report->kdv, t, U, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error at time %.2f: %.6e\n", (double)t, (double)error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt  points    = 64, steps;
  PetscBool showerror = PETSC_FALSE;
  PetscReal mass[2], energy[2], t, error;
  KdV       kdv;
  Report    report = {.kdv = &kdv};
  Vec       U;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TSRelaxInitializePackage());
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "KdV example", NULL);
  PetscCall(PetscOptionsInt("-points", "Grid points", NULL, points, &points, NULL));
  PetscCall(PetscOptionsBool("-error", "Print the L2 distance from the soliton at the end", NULL, showerror, &showerror, NULL));
  PetscCall(PetscOptionsReal("-error_interval", "Print it whenever so much time has passed", NULL, report.interval, &report.interval, NULL));
  PetscOptionsEnd();

  PetscCall(KdVCreate(PETSC_COMM_WORLD, points, &kdv));
  PetscCall(TSSetType(kdv.ts, TSRLMM));
  PetscCall(TSRLMMSetType(kdv.ts, TSRLMMBDF2));
  report.next = report.interval;
  if (report.interval > 0) PetscCall(TSMonitorSet(kdv.ts, ReportError, &report, NULL));
  PetscCall(TSSetFromOptions(kdv.ts));

  PetscCall(TSGetSolution(kdv.ts, &U));
  PetscCall(KdVTotals(&kdv, U, &mass[0], &energy[0]));
  PetscCall(PetscObjectReference((PetscObject)U)); /* to interpolate, TSSolve() takes a vector of its own */
  PetscCall(TSSolve(kdv.ts, U));
  PetscCall(KdVTotals(&kdv, U, &mass[1], &energy[1]));
  PetscCall(TSGetSolveTime(kdv.ts, &t));
  PetscCall(TSGetStepNumber(kdv.ts, &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time: %.15g\nsteps: %" PetscInt_FMT "\n", (double)t, steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mass change: %.3e\nenergy change: %.3e\n", (double)(mass[1] - mass[0]), (double)(energy[1] - energy[0])));
  if (showerror) {
    PetscCall(KdVError(&kdv, t, U, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error: %.6e\n", (double)error));
  }

  PetscCall(VecDestroy(&U));
  PetscCall(KdVDestroy(&kdv));
  PetscCall(PetscFinalize());
  return 0;
}
