/* A PetscContainer holds each attachment. */
#include "petsc/attach.h"

typedef struct {
  const Attachment *kind;
  char             *block;
} Holder;

static PetscErrorCode HolderDestroy(TSRelaxDestroyArg arg)
{
  Holder *holder = (Holder *)TSRelaxDestroyTarget(arg);

  PetscFunctionBegin;
  if (holder->kind->destroy) PetscCall(holder->kind->destroy(holder->block));
  PetscCall(PetscFree(holder->block));
  PetscCall(PetscFree(holder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AttachmentFind(TS ts, const Attachment *kind, void *pointer)
{
  PetscContainer container;
  Holder        *holder = NULL;

  PetscFunctionBeginHot;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  PetscCall(PetscObjectQuery((PetscObject)ts, kind->name, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, (void **)&holder));
  *(void **)pointer = holder ? holder->block : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AttachmentGet(TS ts, const Attachment *kind, void *pointer)
{
  PetscContainer container;
  Holder        *holder;

  PetscFunctionBeginHot;
  PetscCall(AttachmentFind(ts, kind, pointer));
  if (*(void **)pointer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&holder));
  PetscCall(PetscCalloc1(kind->size, &holder->block));
  holder->kind = kind;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, holder));
  PetscCall(PetscContainerSetCtxDestroy(container, HolderDestroy));
  PetscCall(PetscObjectCompose((PetscObject)ts, kind->name, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  *(void **)pointer = holder->block;
  if (kind->create) PetscCall(kind->create(ts, holder->block));
  PetscFunctionReturn(PETSC_SUCCESS);
}
