/* TSRRK: relaxation around PETSc's explicit Runge-Kutta methods. */
#include "impls/impls.h"
#include "entropy/kernels.h"

typedef struct {
  /* The base's tableau and vectors */
  PetscInt         s;
  const PetscReal *A, *b;
  PetscBool        fsal;
  Vec             *Y;
  Vec              first;                /* Y[0], referenced: it is the old state, and tells when the base has made new vectors */
  Vec              F[ENTROPY_MAX_TERMS]; /* the slopes, as the tap saw them */
  PetscBool        tapped;

  /* First same as last */
  PetscBool pending;    /* F[s - 1] is the slope at the end of the last step, before that was relaxed */
  PetscInt  generation; /* of the entropy whose production there is known; 0 means none */
  PetscReal production;
  PetscBool carried; /* this attempt takes its first production from there */
  Vec       loaded;  /* the carried slope from a file, until a step has used it */
} RRK;

static PetscErrorCode Reset_RRK(PETSC_UNUSED TS ts, Relax relax)
{
  RRK *rrk = (RRK *)relax->data;

  PetscFunctionBegin;
  PetscCall(VecDestroy(&rrk->first));
  PetscCall(VecDestroy(&rrk->loaded));
  PetscCall(PetscMemzero(rrk, sizeof(*rrk)));
  relax->step.old = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_RRK(TS ts, Relax relax)
{
  RRK      *rrk = (RRK *)relax->data;
  PetscReal bc  = 0;
  PetscBool multirate;
  TSRKType  type;
  Vec      *Y;

  PetscFunctionBegin;
  PetscCall(TSGetStages(ts, NULL, &Y));
  if (Y[0] == rrk->first) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRKGetMultirate(ts, &multirate));
  PetscCheck(!multirate, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "-ts_rk_multirate cannot be relaxed: its fast steps interpolate the slow ones, and give no estimate of the entropy. Use -ts_type rmprk, or "
             "-ts_relax_mode none");
  PetscCall(Reset_RRK(ts, relax));
  PetscCall(PetscObjectReference((PetscObject)Y[0]));
  rrk->Y     = Y;
  rrk->first = Y[0];
  PetscCall(TSRKGetTableau(ts, &rrk->s, &rrk->A, &rrk->b, NULL, NULL, NULL, NULL, &rrk->fsal));
  PetscCall(TSRKGetOrder(ts, &relax->scheme.order));
  PetscCall(TSRKGetType(ts, &type));
  PetscCall(PetscSNPrintf(relax->scheme.name, sizeof(relax->scheme.name), "The Runge-Kutta method %s", type));
  /* A registered tableau may claim more than it has. */
  for (PetscInt i = 0; i < rrk->s; i++)
    for (PetscInt j = 0; j < i; j++) bc += rrk->b[i] * rrk->A[i * rrk->s + j];
  if (PetscAbsReal(2 * bc - 1) > PetscRealConstant(1e-4)) relax->scheme.order = 1;
  relax->scheme.stages = (PetscBool)(rrk->s <= ENTROPY_MAX_TERMS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ObserveSlope(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec Y, Vec F, void *ctx)
{
  RRK *rrk = (RRK *)ctx;

  for (PetscInt i = 0; i < rrk->s; i++)
    if (Y == rrk->Y[i]) rrk->F[i] = F;
  return rrk->loaded && Y == rrk->Y[0] ? VecCopy(rrk->loaded, F) : PETSC_SUCCESS;
}

/* The base comes here for its final update. If no callback can have changed a stage, the first one is the old state, and the slopes give the others. */
static PetscErrorCode TSEvaluateStep_RRK(TS ts, PetscInt order, Vec X, PetscBool *done)
{
  Relax     relax;
  RRK      *rrk;
  PetscReal hA[KERNEL_MAX_STAGES * KERNEL_MAX_STAGES], hb[KERNEL_MAX_STAGES];

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  rrk = (RRK *)relax->data;
  if (X == ts->vec_sol) relax->step.old = rrk->first;
  if (X != ts->vec_sol || relax->entropy.path != &TSRelaxPathQuadraticFused || rrk->s > KERNEL_MAX_STAGES) {
    PetscCall(relax->base.evaluatestep(ts, order, X, done));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt i = 0; i < rrk->s; i++) hb[i] = ts->time_step * rrk->b[i];
  for (PetscInt i = 0; i < rrk->s * rrk->s; i++) hA[i] = ts->time_step * rrk->A[i];
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, ts, 0, 0, 0));
  PetscCall(TSRelaxQuadraticRungeKutta(&relax->entropy, rrk->s, hA, hb, rrk->F, X, &relax->step.sums));
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, ts, 0, 0, 0));
  relax->step.summed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool CanCarry(Relax relax, const RRK *rrk)
{
  const PetscBool known = (PetscBool)(relax->entropy.path && rrk->generation == relax->entropy.generation);

  return (PetscBool)(relax->last.status != RELAX_PROJECTED && (known || TSRelaxEstimateInUse(relax) != TS_RELAX_ESTIMATE_STAGES));
}

/* The base is about to reuse its last slope, which belongs to a state that was never accepted. f_1 + gamma (f_s - f_1) is within O(h^(p+1)) of the right one.
   This waits until the next step, as interpolation needs the slopes as they were. */
static PetscErrorCode CarrySlope(TS ts, Relax relax, RRK *rrk, const RelaxStep *step)
{
  const PetscBool reused = (PetscBool)(rrk->pending && !ts->steprollback && !ts->steprestart);
  const PetscBool stages = (PetscBool)(step->estimate == TS_RELAX_ESTIMATE_STAGES);

  PetscFunctionBegin;
  rrk->pending = rrk->carried = PETSC_FALSE;
  if (!reused) PetscFunctionReturn(PETSC_SUCCESS);
  if (!CanCarry(relax, rrk)) {
    PetscCall(TSComputeRHSFunction(ts, ts->ptime, ts->vec_sol, rrk->F[rrk->s - 1]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSRelaxCite(RELAX_PAPER_FSAL));
  PetscCall(TSRelaxEntropyStretch(&relax->entropy, relax->last.gamma, rrk->F[0], rrk->F[rrk->s - 1]));
  rrk->carried = stages;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt_RRK(TS ts, Relax relax, RelaxStep *step)
{
  RRK            *rrk   = (RRK *)relax->data;
  const PetscBool learn = (PetscBool)(!rrk->tapped && relax->scheme.stages);
  RelaxTap        tap   = {.observe = ObserveSlope, .ctx = rrk};
  PetscErrorCode  ierr;

  PetscFunctionBegin;
  if (!rrk->tapped && rrk->fsal) ts->steprestart = PETSC_TRUE; /* so that the base evaluates every slope */
  PetscCall(CarrySlope(ts, relax, rrk, step));
  if (rrk->loaded) rrk->carried = (PetscBool)(step->estimate == TS_RELAX_ESTIMATE_STAGES);
  if (ts->prestage || ts->poststage) PetscCall(TSRelaxSaveOld(ts, relax, step));
  if (learn) PetscCall(TSRelaxTapBegin(ts, &tap));
  if (!step->old) ts->ops->evaluatestep = TSEvaluateStep_RRK;
  ierr                  = TSRelaxStepBase(ts, relax, step);
  ts->ops->evaluatestep = relax->base.evaluatestep;
  if (learn) PetscCall(TSRelaxTapEnd(&tap));
  PetscCall(VecDestroy(&rrk->loaded));
  PetscCall(ierr);
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (learn) rrk->tapped = PETSC_TRUE;
  if (step->estimate != TS_RELAX_ESTIMATE_STAGES) PetscFunctionReturn(PETSC_SUCCESS);
  step->nterms = rrk->s;
  for (PetscInt i = 0; i < rrk->s; i++) {
    const PetscBool needed = (PetscBool)(i == 0 ? !rrk->carried && (rrk->fsal || rrk->b[0] != 0) : rrk->b[i] != 0 || (rrk->fsal && i == rrk->s - 1));

    step->weight[i] = step->h * rrk->b[i];
    step->Y[i]      = needed ? rrk->Y[i] : NULL;
    step->F[i]      = rrk->F[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the carried slope, eta' f would be off by O(h^(p+1)), and a conserved entropy would drift. The production is carried in the same way instead. */
static PetscErrorCode Amend_RRK(PETSC_UNUSED TS ts, Relax relax, RelaxStep *step)
{
  const RRK *rrk = (const RRK *)relax->data;

  if (rrk->carried) step->sums.production[0] = rrk->production;
  return PETSC_SUCCESS;
}

static PetscErrorCode Accept_RRK(PETSC_UNUSED TS ts, Relax relax, const RelaxStep *step)
{
  RRK *rrk = (RRK *)relax->data;

  rrk->pending    = (PetscBool)(rrk->fsal && rrk->tapped);
  rrk->generation = 0;
  if (rrk->pending && step->estimate == TS_RELAX_ESTIMATE_STAGES) {
    rrk->generation = relax->entropy.generation;
    rrk->production = TSRelaxCarryProduction(step->sums.production[0], step->sums.production[rrk->s - 1], relax->last.gamma);
  }
  return PETSC_SUCCESS;
}

/* The base's slopes are not known before its first step, so the tap puts a loaded one in place. */
static PetscErrorCode History_RRK(TS ts, Relax relax, RelaxArchive archive)
{
  RRK *rrk = (RRK *)relax->data;

  PetscFunctionBegin;
  if (TSRelaxArchiveLoading(archive)) {
    if (TSRelaxArchiveLength(archive, "rk slope") < 0 || !relax->last.generation) PetscFunctionReturn(PETSC_SUCCESS);
    if (TSRelaxArchiveLength(archive, "rk production") >= 0) PetscCall(TSRelaxArchiveReals(archive, "rk production", 1, &rrk->production));
    else if (TSRelaxEstimateInUse(relax) == TS_RELAX_ESTIMATE_STAGES) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecDuplicate(ts->vec_sol, &rrk->loaded));
    PetscCall(TSRelaxArchiveVec(archive, "rk slope", rrk->loaded));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!rrk->pending || !relax->entropy.path || !CanCarry(relax, rrk)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxSaveCarriedSlope(ts, relax, archive, "rk slope", rrk->F[0], rrk->F[rrk->s - 1], relax->last.gamma));
  if (rrk->generation) PetscCall(TSRelaxArchiveReals(archive, "rk production", 1, &rrk->production));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRRK - Relaxed explicit Runge-Kutta methods

  Options Database Key:
. -ts_rk_type - any tableau of order 2 or more, also one from `TSRKRegister()`

  Note:
  All the options and functions of `TSRK` apply, and those of `TSRelaxSetMode()` and its like.

.seealso: `TSRK`, `TSRelaxSetQuadraticEntropy()`, `TSRelaxSetPointwiseEntropy()`, `TSRelaxSetEntropy()`
M*/
PetscErrorCode TSCreate_RRK(TS ts)
{
  static const RelaxMethod method = {.plansstops = PETSC_TRUE,
                                     .prepare    = Prepare_RRK,
                                     .attempt    = Attempt_RRK,
                                     .amend      = Amend_RRK,
                                     .accept     = Accept_RRK,
                                     .history    = History_RRK,
                                     .reset      = Reset_RRK};
  Relax                    relax;
  RRK                     *rrk;

  PetscFunctionBegin;
  PetscCall(TSRelaxDerive(ts, TSRK, &method, &relax));
  PetscCall(PetscNew(&rrk));
  relax->data = rrk;
  PetscFunctionReturn(PETSC_SUCCESS);
}
