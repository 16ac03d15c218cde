/* The user's derivative by time, or a central difference. That keeps within the step, as a forcing may jump or end at a stop. */
#include "sensitivity/timederivative.h"

#define TIME_ERRORS 16 /* The two times of a difference are at least so many rounding errors from its centre. */

/* The places in a step at which the right-hand side is probed. They are not symmetric about its middle, or any simple fraction of it. */
static const PetscReal Probes[] = {PetscRealConstant(0.0381966), PetscRealConstant(0.9270510)};

PetscErrorCode TimeDependenceGet(TS ts, TimeDependence **dependence)
{
  static const Attachment attachment = {"TSRelaxTimeDependence", sizeof(TimeDependence), NULL, NULL};

  return AttachmentGet(ts, &attachment, dependence);
}

/* Until it has shown that it depends on time, two evaluations a step take the place of two at each stage. */
PetscErrorCode TimeDerivativeIsNeeded(TS ts, const RelaxRecord *step, Vec U, Vec work[2], PetscBool *needed)
{
  TimeDependence *dependence;
  PetscBool       same;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  *needed = (PetscBool)!dependence->autonomous;
  if (dependence->autonomous || dependence->function || dependence->seen) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < 2; i++) PetscCall(TSComputeRHSFunction(ts, step->t + Probes[i] * step->h, U, work[i]));
  PetscCall(VecEqual(work[0], work[1], &same));
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)U), same, &same));
  *needed = dependence->seen = (PetscBool)!same;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TimeDerivativeCompute(TS ts, const RelaxRecord *step, PetscReal c, Vec Y, Vec work, Vec Ft)
{
  const PetscReal t      = step->t + c * step->h;
  const PetscReal delta  = PetscMax(PetscCbrtReal(PETSC_MACHINE_EPSILON) * step->h, TIME_ERRORS * PETSC_MACHINE_EPSILON * PetscAbsReal(t));
  const PetscReal centre = c < 0 || c > 1 + PETSC_SMALL ? t : PetscClipInterval(t, step->t + 2 * delta, step->t + step->h - 2 * delta);
  const PetscReal early = centre - delta, late = centre + delta;
  TimeDependence *dependence;

  PetscFunctionBegin;
  PetscCall(TimeDependenceGet(ts, &dependence));
  if (dependence->function) PetscCallBack("TSRelax callback time derivative", dependence->function(ts, t, Y, Ft, dependence->ctx));
  else {
    PetscCall(TSComputeRHSFunction(ts, late, Y, Ft));
    PetscCall(TSComputeRHSFunction(ts, early, Y, work));
    PetscCall(VecAXPY(Ft, -1, work));
    PetscCall(VecScale(Ft, 1 / (late - early)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
