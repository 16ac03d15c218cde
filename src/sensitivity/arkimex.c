/* Which problems ARKIMEX's own adjoint differentiates correctly. For the others it returns a wrong gradient in silence, or crashes. */
#include "sensitivity/sensitivity.h"

#define THE_ADJOINT "The adjoint of ARKIMEX "

/* It takes u' = g + f, with g in the IFunction, and adds the two Jacobians itself. */
static PetscErrorCode CheckEquations(const RelaxRun *run)
{
  const TS  ts   = run->ts;
  MPI_Comm  comm = PetscObjectComm((PetscObject)ts);
  PetscBool implicit, rhs = PETSC_FALSE;
  RelaxMass mass = RELAX_MASS_UNKNOWN;
  DM        dm;
  DMTS      functions;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetDMTS(dm, &functions));
  PetscCall(RelaxHasFunctions(ts, &rhs, NULL));
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCheck(functions->ops->ijacobian && (!rhs || functions->ops->rhsjacobian), comm, PETSC_ERR_SUP,
             THE_ADJOINT "needs TSSetIJacobian(), and TSSetRHSJacobian() if there is an RHS function. Without an IFunction, use rrk");
  PetscCheck(!implicit || !rhs, comm, PETSC_ERR_SUP,
             THE_ADJOINT "counts the RHS function twice if it is fully implicit. Drop -ts_arkimex_fully_implicit, or use rcn");
  PetscCall(RelaxGetMass(run, &mass));
  PetscCheck(mass <= RELAX_MASS_IDENTITY && ts->equation_type < TS_EQ_IMPLICIT, comm, PETSC_ERR_SUP,
             THE_ADJOINT "takes neither a mass matrix nor an implicit equation type. Use rtheta or rcn");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It multiplies by both matrices. Where the implicit one is missing, TSSetUp() puts the explicit one in its place, and the two terms cancel. */
static PetscErrorCode CheckParameters(TS ts)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)ts);

  PetscFunctionBegin;
  PetscCheck(ts->Jacp && ts->Jacprhs && ts->Jacp != ts->Jacprhs, comm, PETSC_ERR_ARG_WRONGSTATE,
             THE_ADJOINT
             "needs TSSetIJacobianP() and TSSetRHSJacobianP(), each with a matrix of its own. For a part without parameters, pass NULL as the function");
  PetscCheck(TS_RELAX_ARKIMEX_ADJOINT_HAS_IJACOBIANP || !ts->ijacobianp, comm, PETSC_ERR_SUP,
             THE_ADJOINT "in this PETSc has the wrong sign for parameters in the IFunction. Use PETSc 3.20 or later, or rcn");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ARKIMEXCheckAdjoint(const RelaxRun *run)
{
  PetscFunctionBegin;
  PetscCall(CheckEquations(run));
  if (run->ts->vecs_sensip) PetscCall(CheckParameters(run->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
