/* TSRARKIMEX: relaxation around PETSc's additive Runge-Kutta methods. The estimate uses the very slopes of the update, however loose SNES was. */
#include "impls/rarkimex/rarkimex.h"

static PetscErrorCode Reset_RARKIMEX(PETSC_UNUSED TS ts, Relax relax)
{
  RARKIMEX *ark = (RARKIMEX *)relax->data;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ark->held); i++) PetscCall(VecDestroy(&ark->held[i]));
  *ark = (RARKIMEX){.warned = ark->warned};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_RARKIMEX(TS ts, Relax relax)
{
  RARKIMEX     *ark = (RARKIMEX *)relax->data;
  TSARKIMEXType type;
  PetscBool     euler;

  PetscFunctionBegin;
  relax->scheme.stages = PETSC_TRUE;
  PetscCall(TSRelaxARKIMEXCheckEquations(ts, relax, ark));
  PetscCall(TSARKIMEXGetType(ts, &type));
  if (type == ark->type) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Reset_RARKIMEX(ts, relax));
  PetscCall(TSRelaxProbeOrder(ts, relax, &ark->order));
  PetscCall(PetscStrcmp(type, TSARKIMEX1BEE, &euler)); /* two half steps of backward Euler, registered as second order */
  PetscCall(PetscSNPrintf(relax->scheme.name, sizeof(relax->scheme.name), "The ARKIMEX method %s", type));
  PetscCall(TSRelaxCite(RELAX_PAPER_IMEX_MULTIRATE));
  ark->type           = type;
  relax->scheme.order = euler ? 1 : ark->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the weights and the slopes. A fully implicit method may skip the final update, so the base is asked for the IMEX one. */
static PetscErrorCode FindSlopes(TS ts, Relax relax, RARKIMEX *ark)
{
  const RelaxUpdate *part = &ark->part[IMPLICIT];
  PetscBool          implicit;
  PetscErrorCode     ierr;

  PetscFunctionBegin;
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(TSARKIMEXSetFullyImplicit(ts, PETSC_FALSE));
  ierr = TSRelaxProbeUpdate(ts, relax, ark->order, 2, ark->part, &ark->nparts);
  PetscCall(TSARKIMEXSetFullyImplicit(ts, implicit));
  PetscCall(ierr);
  PetscCheck((ark->nparts == 1 || ark->nparts == 2) && 2 * part->n <= ENTROPY_MAX_TERMS, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "%s has more than %d stages, or does not end its step with a sum of slopes. Choose another tableau, or use -ts_relax_mode none",
             relax->scheme.name, ENTROPY_MAX_TERMS / 2);
  PetscCall(PetscObjectReference((PetscObject)part->F[0]));
  PetscCall(PetscObjectReference((PetscObject)part->F[part->n - 1]));
  for (int i = 1; i < 3; i++) PetscCall(VecDestroy(&ark->held[i]));
  ark->held[1] = part->F[0];
  ark->held[2] = part->F[part->n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStage(TS ts, PetscReal time, PetscInt stage, Vec Y[])
{
  Relax     relax;
  RARKIMEX *ark;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  ark = (RARKIMEX *)relax->data;
  if (stage == 0) {
    if (Y[0] != ark->held[0]) {
      PetscCall(FindSlopes(ts, relax, ark));
      PetscCall(VecDestroy(&ark->held[0]));
      PetscCall(PetscObjectReference((PetscObject)Y[0]));
      ark->held[0] = Y[0];
      ark->Y       = Y;
    }
    ark->explicitfirst = (PetscBool)(time == ts->ptime);
    ark->start         = ts->ptime;
    ark->h             = ts->time_step;
    ark->moment        = 0;
    PetscCall(TSRelaxARKIMEXCheckMass(ts, relax, ark));
  }
  ark->moment += ark->part[IMPLICIT].weight[stage] * (time - ark->start) / ark->h;
  if (ark->poststage) PetscCall(ark->poststage(ts, time, stage, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As for a first-same-as-last explicit method, the carried slope and its production move along the step with the state. A rollback leaves them as they were. */
static PetscErrorCode CarrySlope(TS ts, Relax relax, RARKIMEX *ark)
{
  PetscFunctionBegin;
  if (ts->steprollback && ark->started) ts->steprestart = PETSC_TRUE; /* the base holds the slope from after its starting step */
  if (TSRelaxRestarting(ts)) ark->known[0] = 0;
  else if (!ts->steprollback) {
    if (ark->pending) PetscCall(TSRelaxEntropyStretch(&relax->entropy, ark->stretch, ark->held[1], ark->held[2]));
    ark->first    = ark->next;
    ark->known[0] = ark->pending ? ark->known[1] : 0;
  }
  ark->pending = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* e = h sum_i eta'(Y_i) (bt_i g_i + b_i f_i). The first stage also stands for the time of a starting step, which is only first order. */
static PetscErrorCode ListTerms(TS ts, RARKIMEX *ark, RelaxStep *step)
{
  const RelaxUpdate *part = ark->part;
  const PetscInt     s    = part[IMPLICIT].n;
  PetscBool          implicit, carries, ifunction;

  PetscFunctionBegin;
  PetscCall(TSRelaxHasFunctions(ts, NULL, &ifunction));
  PetscCall(TSARKIMEXGetFullyImplicit(ts, &implicit));
  PetscCall(TSRelaxARKIMEXCarriesSlope(ts, ark, &carries));
  step->perstage = implicit || ts->equation_type >= TS_EQ_IMPLICIT ? 1 : ark->nparts;
  step->nterms   = s * step->perstage;
  for (PetscInt i = 0; i < s; i++) {
    const PetscBool needed = (PetscBool)(part[IMPLICIT].weight[i] != 0 || part[step->perstage - 1].weight[i] != 0 || (carries && (i == 0 || i == s - 1)));

    for (PetscInt k = 0; k < step->perstage; k++) {
      const PetscInt term = i * step->perstage + k;

      step->weight[term] = ark->h * part[k].weight[i] + (i == 0 ? ark->start - step->t : 0);
      step->Y[term]      = needed ? ark->Y[i] : NULL;
      step->F[term]      = part[k].F[i];
    }
    if (!ifunction && step->perstage == 2) step->Y[2 * i] = NULL; /* there is no implicit part, and its slope is the solver's error */
  }
  /* A first implicit slope without weight may be no slope at all, under a mass matrix. */
  if (ark->explicitfirst && !carries && part[IMPLICIT].weight[0] == 0) step->partial = step->perstage;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt_RARKIMEX(TS ts, Relax relax, RelaxStep *step)
{
  RARKIMEX      *ark = (RARKIMEX *)relax->data;
  PetscReal      tolerance;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(CarrySlope(ts, relax, ark));
  PetscCall(TSRelaxSaveOld(ts, relax, step));
  ark->poststage = ts->poststage;
  ts->poststage  = PostStage;
  ierr           = TSRelaxStepBase(ts, relax, step);
  if (ts->poststage == PostStage) ts->poststage = ark->poststage;
  PetscCall(ierr);
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  ark->started = (PetscBool)(ark->start != step->t);
  /* A registered tableau may claim more than it has. The stage times carry the rounding error of t. */
  tolerance = PetscRealConstant(1e-4) + 256 * PETSC_MACHINE_EPSILON * PetscAbsReal(ark->start) / ark->h;
  PetscCall(TSRelaxRefuseFirstOrder(ts, relax, (PetscBool) !(PetscAbsReal(2 * ark->moment - 1) <= tolerance)));
  if (step->estimate == TS_RELAX_ESTIMATE_STAGES) PetscCall(ListTerms(ts, ark, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the two parts trade entropy and have different weights, the estimate is not zero for a sum that conserves. The implicit weights have the same order. */
static void ShareWeights(RelaxStep *step)
{
  const PetscReal *production = step->sums.production;
  PetscReal        whole = 0, parts = 0;

  for (PetscInt i = step->partial; i < step->nterms; i += 2) {
    whole += PetscAbsReal(production[i] + production[i + 1]);
    parts += PetscAbsReal(production[i]) + PetscAbsReal(production[i + 1]);
  }
  if (2 * whole < parts)
    for (PetscInt i = 0; i < step->nterms; i += 2) step->weight[i + 1] = step->weight[i];
}

static PetscErrorCode Amend_RARKIMEX(PETSC_UNUSED TS ts, Relax relax, RelaxStep *step)
{
  const RARKIMEX *ark = (const RARKIMEX *)relax->data;

  if (step->estimate != TS_RELAX_ESTIMATE_STAGES) return PETSC_SUCCESS;
  if (ark->known[0] == relax->entropy.generation) step->sums.production[0] = ark->first;
  if (step->perstage == 2 && relax->estimate == TS_RELAX_ESTIMATE_AUTO) ShareWeights(step);
  return PETSC_SUCCESS;
}

static PetscErrorCode Accept_RARKIMEX(TS ts, Relax relax, const RelaxStep *step)
{
  RARKIMEX *ark = (RARKIMEX *)relax->data;

  PetscFunctionBegin;
  PetscCall(TSRelaxARKIMEXCarriesSlope(ts, ark, &ark->pending));
  ark->stretch  = 1 + (relax->last.gamma - 1) * (step->h / ark->h);
  ark->known[1] = 0;
  if (ark->pending && step->estimate == TS_RELAX_ESTIMATE_STAGES) {
    ark->known[1] = relax->entropy.generation;
    ark->next     = TSRelaxCarryProduction(step->sums.production[0], step->sums.production[step->nterms - step->perstage], ark->stretch);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The carried slope is saved as it will be after relaxation, and loaded into the place where the base looks for it. */
static PetscErrorCode History_RARKIMEX(TS ts, Relax relax, RelaxArchive archive)
{
  RARKIMEX *ark = (RARKIMEX *)relax->data;

  PetscFunctionBegin;
  if (TSRelaxArchiveLoading(archive)) {
    ts->steprestart = (PetscBool)(TSRelaxArchiveLength(archive, "arkimex slope") < 0);
    if (ts->steprestart) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(FindSlopes(ts, relax, ark));
    PetscCall(TSRelaxArchiveVec(archive, "arkimex slope", ark->held[2]));
    ark->pending = PETSC_TRUE;
    ark->stretch = 1;
    if (TSRelaxArchiveLength(archive, "arkimex production") < 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(TSRelaxArchiveReals(archive, "arkimex production", 1, &ark->next));
    ark->known[1] = relax->last.generation;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!ark->pending || !relax->entropy.path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxSaveCarriedSlope(ts, relax, archive, "arkimex slope", ark->held[1], ark->held[2], ark->stretch));
  if (ark->known[1]) PetscCall(TSRelaxArchiveReals(archive, "arkimex production", 1, &ark->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRARKIMEX - Relaxed additive Runge-Kutta methods, implicit-explicit or fully implicit

  Options Database Key:
. -ts_arkimex_type - any tableau of order 2 or more, also one from `TSARKIMEXRegister()`

  Note:
  All the options and functions of `TSARKIMEX` apply, and those of `TSRelaxSetMode()` and its like.
  Equations that `TSARKIMEX` would integrate wrongly, such as a mass matrix under an explicit first stage, are refused.

.seealso: `TSARKIMEX`, `TSRRK`, `TSRelaxSetEstimate()`, `TSRelaxSetOnFailure()`
M*/
PetscErrorCode TSCreate_RARKIMEX(TS ts)
{
  static const RelaxMethod method = {.plansstops = PETSC_TRUE,
                                     .prepare    = Prepare_RARKIMEX,
                                     .attempt    = Attempt_RARKIMEX,
                                     .amend      = Amend_RARKIMEX,
                                     .accept     = Accept_RARKIMEX,
                                     .history    = History_RARKIMEX,
                                     .reset      = Reset_RARKIMEX};
  Relax                    relax;
  RARKIMEX                *ark;

  PetscFunctionBegin;
  PetscCall(TSRelaxDerive(ts, TSARKIMEX, &method, &relax));
  PetscCall(PetscNew(&ark));
  relax->data = ark;
  PetscFunctionReturn(PETSC_SUCCESS);
}
