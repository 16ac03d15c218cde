/* Notes the method's calls of the stage callbacks, and makes more of them. */
#include "petsc/stagecalls.h"
#include <petsc/private/snesimpl.h>

#define MAX_STAGES 64 /* A post-stage callback may look at any stage of its array. */

/* The method's last call of one callback */
typedef struct {
  PetscBool made;       /* there has been one */
  PetscBool superseded; /* one of ours has followed it */
  PetscReal t;
} Call;

struct _n_StageCalls {
  TS ts;
  PetscErrorCode (*prestage)(TS, PetscReal);                   /* the user's */
  PetscErrorCode (*poststage)(TS, PetscReal, PetscInt, Vec *); /* the user's */
  PetscBool active;                                            /* a step is under way */

  Call      pre, post;
  PetscReal heard;       /* the time of the last pre-stage call, whoever made it */
  PetscInt  stage;       /* of the last post-stage call */
  Vec       Y;           /* its state; referenced until the step ends */
  PetscInt  evaluations; /* how many the TS had made when the last stage began */
  PetscBool postfirst;   /* The method evaluates a stage after its post-stage call, as explicit ones do. */
  Vec       copy;        /* is what the post-stage callback gets from us, as a limiter would write to it */
};

static PetscErrorCode CallsDestroy(void *block)
{
  return VecDestroy(&((StageCalls)block)->copy);
}

static const Attachment Calls = {"TSRelaxStageCalls", sizeof(struct _n_StageCalls), NULL, CallsDestroy};

static PetscErrorCode PreStage(TS ts, PetscReal t)
{
  StageCalls calls;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Calls, &calls));
  if (calls->prestage) PetscCall(calls->prestage(ts, t));
  calls->pre         = (Call){.made = PETSC_TRUE, .t = t};
  calls->heard       = t;
  calls->evaluations = ts->rhsfuncs + ts->ifuncs;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStage(TS ts, PetscReal t, PetscInt stage, Vec Y[])
{
  StageCalls calls;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Calls, &calls));
  if (calls->evaluations >= 0) calls->postfirst = (PetscBool)(calls->evaluations == ts->rhsfuncs + ts->ifuncs);
  calls->evaluations = -1;
  calls->post        = (Call){.made = PETSC_TRUE, .t = t};
  calls->stage       = stage;
  PetscCall(PetscObjectReference((PetscObject)Y[stage]));
  PetscCall(VecDestroy(&calls->Y));
  calls->Y = Y[stage];
  PetscCall(calls->poststage(ts, t, stage, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageCallsBegin(TS ts, StageCalls *result)
{
  StageCalls calls;

  PetscFunctionBegin;
  *result = NULL;
  if (!ts->prestage && !ts->poststage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AttachmentGet(ts, &Calls, &calls));
  calls->ts             = ts;
  calls->active         = PETSC_TRUE;
  calls->prestage       = ts->prestage;
  calls->poststage      = ts->poststage;
  calls->evaluations    = -1;
  calls->pre.superseded = calls->post.superseded = PETSC_FALSE;
  ts->prestage                                   = PreStage;
  if (ts->poststage) ts->poststage = PostStage;
  *result = calls;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageCallsEnd(StageCalls calls)
{
  PetscFunctionBegin;
  if (!calls) PetscFunctionReturn(PETSC_SUCCESS);
  /* A callback may have set others. */
  if (calls->ts->prestage == PreStage) calls->ts->prestage = calls->prestage;
  if (calls->ts->poststage == PostStage) calls->ts->poststage = calls->poststage;
  calls->active = PETSC_FALSE;
  PetscCall(VecDestroy(&calls->Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CallPreStage(StageCalls calls, PetscReal t)
{
  calls->pre.superseded = PETSC_TRUE;
  calls->heard          = t;
  return calls->prestage(calls->ts, t);
}

static PetscErrorCode CallPostStage(StageCalls calls, PetscReal t, PetscInt stage, Vec Y)
{
  Vec stages[MAX_STAGES];

  PetscFunctionBegin;
  if (!calls->copy) PetscCall(VecDuplicate(Y, &calls->copy));
  PetscCall(VecCopy(Y, calls->copy));
  for (PetscInt i = 0; i < MAX_STAGES; i++) stages[i] = calls->copy;
  calls->post.superseded = PETSC_TRUE;
  PetscCall(calls->poststage(calls->ts, t, PetscMin(stage, MAX_STAGES - 1), stages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageCallsAnnounce(TS ts, PetscReal t, Vec Y)
{
  StageCalls calls = NULL;

  PetscFunctionBegin;
  if (ts->prestage) PetscCall(AttachmentFind(ts, &Calls, &calls));
  if (!calls || !calls->active) PetscFunctionReturn(PETSC_SUCCESS);
  if (calls->prestage && calls->pre.made && (calls->pre.superseded || calls->pre.t != t)) PetscCall(CallPreStage(calls, t));
  if (calls->poststage && calls->postfirst) PetscCall(CallPostStage(calls, t, 0, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageCallsGetTime(TS ts, PetscReal *t)
{
  StageCalls calls = NULL;

  PetscFunctionBegin;
  if (ts->prestage) PetscCall(AttachmentFind(ts, &Calls, &calls));
  if (calls && calls->active && calls->prestage && calls->pre.made) *t = calls->heard;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The times move with the step's end. Crank-Nicolson, for one, evaluates at the start of its next step before it calls anything. */
PetscErrorCode StageCallsRepeat(StageCalls calls, PetscReal start, PetscReal stretch)
{
  PetscFunctionBegin;
  if (!calls) PetscFunctionReturn(PETSC_SUCCESS);
  if (calls->pre.superseded) PetscCall(CallPreStage(calls, calls->pre.t + (stretch - 1) * (calls->pre.t - start)));
  if (calls->post.superseded && calls->Y) PetscCall(CallPostStage(calls, calls->post.t + (stretch - 1) * (calls->post.t - start), calls->stage, calls->Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageCallsReset(TS ts)
{
  StageCalls calls;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(ts, &Calls, &calls));
  if (!calls) PetscFunctionReturn(PETSC_SUCCESS);
  calls->pre.made = calls->postfirst = PETSC_FALSE;
  PetscCall(VecDestroy(&calls->copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

StepView StepViewSwap(TS ts, StepView view)
{
  const StepView before = {ts->ptime, ts->time_step, ts->vec_sol};

  ts->ptime     = view.t;
  ts->time_step = view.h;
  ts->vec_sol   = view.solution;
  return before;
}

PetscBool TakeDomainError(TS ts)
{
  const PetscBool raised = (PetscBool)(ts->snes && ts->snes->TS_RELAX_SNES_DOMAIN_ERROR);

  if (raised) ts->snes->TS_RELAX_SNES_DOMAIN_ERROR = PETSC_FALSE;
  return raised;
}
