/* Which equations ARKIMEX integrates as the user wrote them. For others it says nothing, and relaxation would lend a wrong answer a right entropy. */
#include "methods/arkimex/arkimex.h"

/* Whether the first slope is the last one of the step before, and not an evaluation. */
PetscErrorCode ARKIMEXCarriesSlope(TS ts, const ARKIMEX *ark, PetscBool *carries)
{
  PetscBool rhs = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(RelaxHasFunctions(ts, &rhs, NULL));
  *carries = (PetscBool)(ark->explicitfirst && (ts->equation_type >= TS_EQ_IMPLICIT || (TS_RELAX_ARKIMEX_SOLVES_FIRST_SLOPE && !rhs)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ARKIMEXCheckEquations(const RelaxRun *run, ARKIMEX *ark)
{
  const TS        ts   = run->ts;
  MPI_Comm        comm = PetscObjectComm((PetscObject)ts);
  const PetscBool dae  = (PetscBool)(ts->equation_type > TS_EQ_ODE_IMPLICIT);
  PetscBool       split, implicit, rhs = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(TSRelaxARKIMEXIsFastSlow(ts, &split));
  PetscCheck(!split, comm, PETSC_ERR_SUP, "ARKIMEX's fast-slow split cannot be relaxed. Drop -ts_arkimex_fastslowsplit, or use -ts_relax_mode none");
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(RelaxHasFunctions(ts, &rhs, NULL));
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
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ARKIMEX adds an explicit RHS function to u' as it is, without the inverse of the mass matrix. */
PetscErrorCode ARKIMEXGetForm(TS ts, SlopeForm *form)
{
  PetscBool implicit;

  PetscFunctionBegin;
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  *form = implicit ? FORM_WHOLE : ts->equation_type >= TS_EQ_IMPLICIT ? FORM_IMPLICIT : FORM_SPLIT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings ark->mass up to date. One residual tells whether an identity still is one. */
static PetscErrorCode ReviewMass(const RelaxRun *run, ARKIMEX *ark, SlopeForm form)
{
  PetscReal size, miss;

  PetscFunctionBegin;
  if (ark->mass == RELAX_MASS_IDENTITY && !RelaxIsStarting(run)) {
    PetscCall(RelaxSlopeResidual(run, form, ark->start, ark->Yfirst, ark->Ffirst, &miss));
    PetscCall(VecNorm(ark->Ffirst, NORM_2, &size));
    if (miss <= IDENTITY_TOLERANCE * size) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(RelaxGetMass(run, &ark->mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An explicit first stage that is evaluated takes -G(t, u, 0) for the slope. A run that starts with a mass matrix is refused, as the plain type would be
   wrong throughout. If one appears later, the slope is solved for. */
PetscErrorCode ARKIMEXCheckFirstSlope(const RelaxRun *run, ARKIMEX *ark)
{
  const TS        ts       = run->ts;
  const PetscBool weighted = (PetscBool)(ark->part[IMPLICIT].weight[0] != 0);
  PetscBool       carries = PETSC_FALSE, ifunction = PETSC_FALSE;
  SlopeForm       form = FORM_WHOLE;

  PetscFunctionBegin;
  PetscCall(ARKIMEXCarriesSlope(ts, ark, &carries));
  PetscCall(RelaxHasFunctions(ts, NULL, &ifunction));
  ark->truefirst = (PetscBool)(ark->explicitfirst && ts->equation_type <= TS_EQ_ODE_IMPLICIT);
  if (!ark->explicitfirst || carries || !ifunction) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ARKIMEXGetForm(ts, &form));
  if (form == FORM_SPLIT) form = FORM_IMPLICIT;
  if (weighted || ark->mass <= RELAX_MASS_IDENTITY) PetscCall(ReviewMass(run, ark, form));
  ark->truefirst = (PetscBool)(ark->mass == RELAX_MASS_IDENTITY);
  if (!weighted || (ark->mass != RELAX_MASS_GENERAL && ark->mass != RELAX_MASS_SINGULAR)) PetscFunctionReturn(PETSC_SUCCESS);
  if (ark->mass == RELAX_MASS_GENERAL && !RelaxIsStarting(run)) PetscCall(RelaxTrySlope(run, form, ark->start, ark->Yfirst, ark->Ffirst, &ark->truefirst));
  PetscCheck(ark->truefirst, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The IFunction has a mass matrix other than the identity, which the explicit first stage of ARKIMEX %s ignores. Choose a tableau such as l2 or "
             "ars443, or call TSSetEquationType(ts, TS_EQ_IMPLICIT) and, if there is an RHS function, use -ts_arkimex_fully_implicit",
             ark->type);
  PetscFunctionReturn(PETSC_SUCCESS);
}
