/* Jacobians at a stage, steps without an adaptor, and the habits of trajectories. */
#include "petsc/sweep.h"

static PetscErrorCode RHSFunction(PETSC_UNUSED SNES snes, Vec U, Vec F, TS ts)
{
  return TSComputeRHSFunction(ts, ts->ptime, U, F);
}

static PetscErrorCode RHSJacobian(PETSC_UNUSED SNES snes, Vec U, Mat A, Mat B, TS ts)
{
  return TSComputeRHSJacobian(ts, ts->ptime, U, A, B);
}

/* TSRK's own ops for the SNES read the stage's time from its private data. */
PetscErrorCode SweepComputeJacobian(TS ts, PetscReal t, Vec U, Mat *J)
{
  const struct _TSOps ops = *ts->ops;
  const PetscReal     now = ts->ptime;
  Mat                 P;
  PetscErrorCode      ierr;

  PetscFunctionBegin;
  PetscCall(TSGetRHSJacobian(ts, J, &P, NULL, NULL));
  PetscCheck(*J, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE, "Sensitivities need the Jacobian of the right-hand side. Call TSSetRHSJacobian()");
  ts->ptime             = t;
  ts->ops->snesfunction = RHSFunction;
  ts->ops->snesjacobian = RHSJacobian;
  ierr                  = TSComputeSNESJacobian(ts, U, *J, P ? P : *J);
  ts->ptime             = now;
  ts->ops->snesfunction = ops.snesfunction;
  ts->ops->snesjacobian = ops.snesjacobian;
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweepWithoutAdaptor(TS ts, PetscErrorCode (*function)(void *), void *ctx)
{
  const TSAdapt  own = ts->adapt;
  TSAdapt        none;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(TSAdaptCreate(PetscObjectComm((PetscObject)ts), &none));
  PetscCall(TSAdaptSetType(none, TSADAPTNONE));
  ts->adapt = none;
  ierr      = function(ctx);
  ts->adapt = own;
  PetscCall(TSAdaptDestroy(&none));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the type memory recomputes. It has a directory if it has strides, which rank 0 alone knows. */
PetscErrorCode SweepGetStorage(TS ts, SweepStorage *storage)
{
  const TSTrajectory trajectory = ts->trajectory;
  int                strides    = trajectory->dirname != NULL;
  PetscBool          memory;

  PetscFunctionBegin;
  *storage = (SweepStorage){PETSC_FALSE, PETSC_FALSE, PETSC_FALSE};
  PetscCall(PetscObjectTypeCompare((PetscObject)trajectory, TSTRAJECTORYMEMORY, &memory));
  if (!memory || !trajectory->adjoint_solve_mode) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&strides, 1, MPI_INT, 0, PetscObjectComm((PetscObject)ts)));
  *storage = (SweepStorage){trajectory->solution_only, (PetscBool)strides, (PetscBool)(PetscDefined(HAVE_REVOLVE) || PetscDefined(HAVE_CAMS))};
  PetscFunctionReturn(PETSC_SUCCESS);
}
