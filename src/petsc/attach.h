/* State that hangs on a TS, whatever its type. */
#pragma once

#include "petsc/compat.h"

typedef struct {
  const char *name;
  size_t      size;
  PetscErrorCode (*create)(TS, void *block); /* fills the zeroed block; may be NULL */
  PetscErrorCode (*destroy)(void *block);    /* frees what the block points to; may be NULL */
} Attachment;

/* Returns the block in *pointer, and makes it if there is none. It lives as long as the TS. */
PETSC_INTERN PetscErrorCode AttachmentGet(TS, const Attachment *, void *pointer);
/* Likewise, but returns NULL if there is none. */
PETSC_INTERN PetscErrorCode AttachmentFind(TS, const Attachment *, void *pointer);
