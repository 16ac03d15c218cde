/* Relaxation around any TS type. Nothing is known of its stages, so the estimate is by quadrature, or is zero. */
#include "methods/generic/generic.h"
#include "io/citations.h"
#include "io/format1.h"
#include "methods/methods.h"
#include "petsc/stagecalls.h"
#include "step/slope.h"

#define TRIES_WITH_HISTORY 3 /* A base's history that does not lead to the solution spoils a step of any size, so later tries restart. */

typedef struct {
  const GenericSettings *settings;
  const GenericBase     *base;               /* NULL for a type that is not in the table */
  PetscInt               tries, triesbefore; /* of the step under way, and of the last one */
} Generic;

static PetscErrorCode SettingsCreate(PETSC_UNUSED TS ts, void *block)
{
  *(GenericSettings *)block = (GenericSettings){TSCN, PETSC_DECIDE};
  return PETSC_SUCCESS;
}

PetscErrorCode GenericGetSettings(TS ts, GenericSettings **settings)
{
  static const Attachment attachment = {"TSRelaxGeneric", sizeof(GenericSettings), SettingsCreate, NULL};

  return AttachmentGet(ts, &attachment, settings);
}

static PetscErrorCode Create_Generic(const RelaxRun *run, void *data)
{
  Generic         *generic = (Generic *)data;
  GenericSettings *settings;

  PetscFunctionBegin;
  PetscCall(GenericGetSettings(run->ts, &settings));
  *generic = (Generic){.settings = settings, .base = GenericFindBase(run->base->name)};
  if (generic->base && generic->base->nointerpolant) run->ts->ops->interpolate = NULL;
  if (generic->base) run->base->straight = generic->base->straight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare_Generic(const RelaxRun *run, void *data, RelaxScheme *result)
{
  MPI_Comm           comm    = PetscObjectComm((PetscObject)run->ts);
  Generic           *generic = (Generic *)data;
  const GenericBase *base    = generic->base;
  RelaxScheme        scheme  = {.order = base ? base->order : 0};

  PetscFunctionBegin;
  PetscCheck(!run->ts->ops->solve, comm, PETSC_ERR_SUP, "The base type %s runs its own time loop, and cannot be relaxed", run->base->name);
  PetscCall(PetscSNPrintf(scheme.name, sizeof(scheme.name), FORMAT1_SCHEME_BASE, run->base->name));
  if (base && base->describe) PetscCall(base->describe(run, &scheme));
  if (!scheme.order) scheme.order = generic->settings->order;
  PetscCheck(scheme.order > 0, comm, PETSC_ERR_ARG_WRONGSTATE,
             "%s is of an order that is not known. Give it with -ts_relax_base_order, if the method starts each step from the solution vector", scheme.name);
  *result              = scheme;
  generic->triesbefore = generic->tries;
  generic->tries       = 0;
  PetscCall(CitationsAdd(PAPER_MULTISTEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step_Generic(const RelaxRun *run, void *data, Candidate *candidate)
{
  Generic       *generic = (Generic *)data;
  const PetscInt tries   = ++generic->tries;

  PetscFunctionBegin;
  /* A restart is of low order, and may itself need retries. So none follows another. */
  if (tries > TRIES_WITH_HISTORY && generic->triesbefore <= TRIES_WITH_HISTORY) run->ts->steprestart = PETSC_TRUE;
  /* Crank-Nicolson evaluates at the step's start with the context as it finds it. */
  if (tries > 1) PetscCall(StageCallsAnnounce(run->ts, candidate->t, candidate->U));
  PetscCall(RelaxKeepOld(run, candidate));
  PetscCall(BaseStep(run->base, NULL, &candidate->old, &candidate->h));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* BDF alone heeds a transient variable C(u), and gives the IFunction C' in place of u'. */
static PetscErrorCode Slope_Generic(const RelaxRun *run, void *data, PetscReal t, Vec Y, Vec F)
{
  const GenericBase *base      = ((const Generic *)data)->base;
  PetscBool          transient = PETSC_FALSE;

  PetscFunctionBegin;
  if (RelaxIsBuiltOn(run, TSBDF)) PetscCall(TSHasTransientVariable(run->ts, &transient));
  if (transient) PetscCall(RelaxSlopeIsMissing(run, "which equations for a transient variable do not give", F));
  else PetscCall(base && base->slope ? base->slope(run->ts, t, Y, F) : RelaxSlopeOfEquations(run, t, Y, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  TSRELAX - Relaxation around any TS type of order 2 or more

  Options Database Keys:
+ -ts_relax_base_type <cn> - the method that takes the steps, whose own options and functions apply
- -ts_relax_base_order     - its order, for a type or a scheme that is not PETSc's own

  Level: beginner

  Note:
  The bases rk, arkimex and mprk give `TSRRK`, `TSRARKIMEX` and `TSRMPRK`. The others have the quadrature and conserve estimates.

.seealso: `TSRelaxSetBaseType()`, `TSRelaxSetBaseOrder()`, `TSRelaxSetEstimate()`
M*/
const RelaxMethod RelaxMethodGeneric = {
  .plansstops = PETSC_TRUE, .size = sizeof(Generic), .create = Create_Generic, .prepare = Prepare_Generic, .step = Step_Generic, .slope = Slope_Generic};
