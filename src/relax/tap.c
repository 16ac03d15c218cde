/* PETSc's steppers keep their slopes private, but hand each to the user's RHS. A tap stands in for that function for a while, and looks on. */
#include "relax/relax.h"

static RelaxTap *taps; /* the latest first */

/* The user's context stays in the DM, so the tap is found through the DM's table of callbacks, which other TS objects may share. */
static PetscErrorCode TappedRHS(TS ts, PetscReal t, Vec Y, Vec F, void *ctx)
{
  TSRHSFunctionFn *function = NULL;
  DMTS             dmts;

  PetscFunctionBegin;
  PetscCall(DMGetDMTS(ts->dm, &dmts));
  for (const RelaxTap *tap = taps; tap && !function; tap = tap->next)
    if (tap->dmts == dmts && tap->function != TappedRHS) function = tap->function;
  PetscCheck(function, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The RHS function was copied from a DM in the middle of a relaxed step. Copy it before the step");
  PetscCall(function(ts, t, Y, F, ctx));
  for (const RelaxTap *tap = taps; tap; tap = tap->next)
    if (tap->ts == ts) PetscCall(tap->observe(ts, t, Y, F, tap->ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The caller has set tap->observe and tap->ctx, and must reach TSRelaxTapEnd() also after an error. A TS without an RHS shows nothing. */
PetscErrorCode TSRelaxTapBegin(TS ts, RelaxTap *tap)
{
  DM dm;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetDMTS(dm, &tap->dmts));
  PetscCall(PetscObjectReference((PetscObject)tap->dmts));
  tap->ts       = ts;
  tap->function = tap->dmts->ops->rhsfunction;
  tap->next     = taps;
  taps          = tap;
  if (tap->function) tap->dmts->ops->rhsfunction = TappedRHS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Taps end in the opposite order to that in which they began. */
PetscErrorCode TSRelaxTapEnd(RelaxTap *tap)
{
  PetscFunctionBegin;
  taps = tap->next;
  if (tap->dmts->ops->rhsfunction == TappedRHS) tap->dmts->ops->rhsfunction = tap->function;
  PetscCall(PetscObjectDereference((PetscObject)tap->dmts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
