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

/* TSGetRHSJacobian() makes a matrix if there is none. Without a function, SNES would call NULL, or PETSc would fill in zeros. */
PetscErrorCode SweepRequireJacobians(TS ts, PetscBool integral)
{
  PetscErrorCode (*solvers)(SNES, Vec, Mat, Mat, void *) = NULL;
  PetscErrorCode (*users)(TS, PetscReal, Vec, Mat, Mat, void *);

  PetscFunctionBegin;
  PetscCall(TSGetRHSJacobian(ts, NULL, NULL, &users, NULL));
  if (ts->snes) PetscCall(SNESGetJacobian(ts->snes, NULL, NULL, &solvers, NULL));
  PetscCheck(
    users || (solvers && solvers != SNESTSFormJacobian), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
    "Sensitivities need the Jacobian of the right-hand side. Give a function to TSSetRHSJacobian(), or TSComputeRHSJacobianConstant() for a constant matrix");
  if (!integral) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetRHSJacobian(ts->quadraturets, NULL, NULL, &users, NULL));
  PetscCheck(users, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "The gradient of a cost integral needs that of its integrand. Give a function to TSSetRHSJacobian() on the quadrature TS");
  PetscFunctionReturn(PETSC_SUCCESS);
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

/* A matrix without a function stands for zero, as it does in PETSc's later versions. 3.18 would call NULL. */
PetscErrorCode SweepComputeJacobianP(TS ts, PetscReal t, Vec U, Mat *Jp)
{
  *Jp = ts->rhsjacobianp ? ts->Jacprhs : NULL;
  return TSComputeRHSJacobianP(ts, t, U, *Jp);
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
