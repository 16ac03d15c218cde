/* Which equations ARKIMEX integrates as the user wrote them. For others it says nothing, and relaxation would lend a wrong answer a right entropy. */
#include "impls/rarkimex/rarkimex.h"

/* Whether the first slope is the last one of the step before, and not an evaluation. */
PetscErrorCode TSRelaxARKIMEXCarriesSlope(TS ts, const RARKIMEX *ark, PetscBool *carries)
{
  PetscBool rhs = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, &rhs, NULL));
  *carries = (PetscBool)(ark->explicitfirst && (ts->equation_type >= TS_EQ_IMPLICIT || (TS_RELAX_ARKIMEX_SOLVES_FIRST_SLOPE && !rhs)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxARKIMEXCheckEquations(TS ts, Relax relax, RARKIMEX *ark)
{
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  const PetscBool dae  = (PetscBool)(ts->equation_type > TS_EQ_ODE_IMPLICIT);
  PetscBool       split, implicit, rhs = PETSC_FALSE;
  RelaxMass       mass;

  PetscFunctionBegin;
  PetscCall(TSRelaxARKIMEXIsFastSlow(ts, &split));
  PetscCheck(!split, comm, PETSC_ERR_SUP, "ARKIMEX's fast-slow split cannot be relaxed. Drop -ts_arkimex_fastslowsplit, or use -ts_relax_mode none");
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(TSRelaxHasFunctions(ts, &rhs, NULL));
  if (implicit || !rhs) PetscFunctionReturn(PETSC_SUCCESS);
  if (ts->equation_type >= TS_EQ_IMPLICIT) {
    PetscCheck(dae, comm, PETSC_ERR_SUP,
               "For an implicit equation type, ARKIMEX leaves the RHS function out of its stages. Use -ts_arkimex_fully_implicit, or do not call "
               "TSSetEquationType() if the mass matrix is the identity");
    /* PETSc's own tutorial ex25 is such a DAE, so this stays a warning. */
    if (!ark->warned)
      PetscCall(PetscFPrintf(comm, PETSC_STDERR,
                             "Warning from rarkimex: for a DAE, ARKIMEX leaves the RHS function out of its stages, with or without relaxation. To include "
                             "it, use -ts_arkimex_fully_implicit\n"));
    ark->warned = PETSC_TRUE;
  }
  if (TSRelaxEstimateInUse(relax) != TS_RELAX_ESTIMATE_QUADRATURE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxGetMass(ts, relax, &mass));
  PetscCheck(mass != RELAX_MASS_GENERAL, comm, PETSC_ERR_SUP,
             "ARKIMEX adds the RHS function to u' without the inverse of the mass matrix, which the quadrature estimate would apply. Use -ts_relax_estimate "
             "stages, or -ts_arkimex_fully_implicit");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An explicit first stage that is evaluated takes -F(t, u, 0) for the slope. */
PetscErrorCode TSRelaxARKIMEXCheckMass(TS ts, Relax relax, const RARKIMEX *ark)
{
  PetscBool carries = PETSC_FALSE;
  RelaxMass mass;

  PetscFunctionBegin;
  PetscCall(TSRelaxARKIMEXCarriesSlope(ts, ark, &carries));
  if (!ark->explicitfirst || carries || ark->part[IMPLICIT].weight[0] == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxGetMass(ts, relax, &mass));
  PetscCheck(mass != RELAX_MASS_GENERAL && mass != RELAX_MASS_SINGULAR, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The IFunction has a mass matrix other than the identity, which the explicit first stage of ARKIMEX %s ignores. Choose a tableau such as l2 or "
             "ars443, or call TSSetEquationType(ts, TS_EQ_IMPLICIT) and, if there is an RHS function, use -ts_arkimex_fully_implicit",
             ark->type);
  PetscFunctionReturn(PETSC_SUCCESS);
}
