/* The state that hangs on a TS. */
#include "relax/relax.h"

#define CONTAINER "TSRelax"

/* A zeroed block that lives as long as the TS, whatever its type. destroy() must free it. created may be NULL. */
PetscErrorCode TSRelaxGetAttachment(TS ts, const char name[], size_t size, PetscErrorCode (*destroy)(TSRelaxDestroyArg), PetscBool *created, void *pointer)
{
  PetscContainer container;
  char          *block;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)ts, name, (PetscObject *)&container));
  if (created) *created = (PetscBool)!container;
  if (container) {
    PetscCall(PetscContainerGetPointer(container, (void **)pointer));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSRelaxInitializePackage());
  PetscCall(PetscCalloc1(size, &block));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, block));
  PetscCall(PetscContainerSetCtxDestroy(container, destroy));
  PetscCall(PetscObjectCompose((PetscObject)ts, name, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  *(void **)pointer = block;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyWork(Relax relax)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < relax->nwork; i++) PetscCall(VecDestroy(&relax->work[i]));
  PetscCall(PetscFree(relax->work));
  relax->nwork = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forgets the vectors and the last step. Settings and counters stay. */
PetscErrorCode TSRelaxResetRun(Relax relax)
{
  PetscFunctionBegin;
  if (relax->archive) relax->entropy.ts->steprestart = PETSC_TRUE;
  PetscCall(TSRelaxArchiveDestroy(&relax->archive));
  PetscCall(TSRelaxEntropyReset(&relax->entropy));
  PetscCall(VecDestroy(&relax->saved));
  PetscCall(VecDestroy(&relax->integral));
  PetscCall(VecDestroy(&relax->zero));
  PetscCall(DestroyWork(relax));
  PetscCall(KSPDestroy(&relax->massksp));
  relax->mass            = RELAX_MASS_UNKNOWN;
  relax->step.old        = NULL;
  relax->last.generation = 0;
  relax->crawl           = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RelaxDestroy(TSRelaxDestroyArg arg)
{
  Relax relax = (Relax)TSRelaxDestroyTarget(arg);

  PetscFunctionBegin;
  PetscCall(TSRelaxResetRun(relax));
  PetscCall(VecDestroy(&relax->storedweights));
  PetscCall(TSRelaxEntropyFinalize(&relax->entropy));
  PetscCall(TSRelaxMonitorDestroy(&relax->monitor));
  PetscCall(PetscFree(relax));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxGet(TS ts, Relax *result)
{
  PetscBool created = PETSC_FALSE;
  Relax     relax;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCall(TSRelaxGetAttachment(ts, CONTAINER, sizeof(*relax), RelaxDestroy, &created, &relax));
  *result = relax;
  if (!created) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxEntropyInitialize(&relax->entropy, ts));
  PetscCall(PetscStrncpy(relax->basetype, TSCN, sizeof(relax->basetype)));
  relax->baseorder  = PETSC_DECIDE;
  relax->bounds[0]  = PetscRealConstant(0.5);
  relax->bounds[1]  = PetscRealConstant(1.5);
  relax->last.gamma = 1;
  /* Only TSClone() shares an adaptor, and it gives no way to reach the original. */
  if (ts->adapt && ((PetscObject)ts->adapt)->refct > 1 && !ts->vec_sol && !ts->data && ((PetscObject)ts)->type_name)
    PetscCall(TSRelaxForgetEntropy(ts, relax, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At least n vectors like the solution, which hold nothing from one use to the next. A later call may move the array, but not the vectors. */
PetscErrorCode TSRelaxGetWork(TS ts, Relax relax, PetscInt n, Vec *work[])
{
  PetscFunctionBegin;
  if (n > relax->nwork) {
    Vec *grown;

    PetscCall(PetscMalloc1(n, &grown));
    for (PetscInt i = 0; i < relax->nwork; i++) grown[i] = relax->work[i];
    PetscCall(PetscFree(relax->work));
    relax->work = grown;
    for (; relax->nwork < n; relax->nwork++) PetscCall(VecDuplicate(ts->vec_sol, &grown[relax->nwork]));
  }
  *work = relax->work;
  PetscFunctionReturn(PETSC_SUCCESS);
}
