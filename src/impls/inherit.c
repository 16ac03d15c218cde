/* An application that calls TSSetType(ts, TSRK) and TSRKSetType() before TSSetFromOptions() would lose its tableau to -ts_type rrk, silently: PETSc
   destroys one type before it creates the next. So the three bases are registered again, with a destructor that leaves a note of their settings.
   Only a change between a base and its relaxed type reads it. */
#include "impls/impls.h"

typedef struct {
  const char *name;
  PetscErrorCode (*gettype)(TS, const char **), (*settype)(TS, const char *);
  PetscErrorCode (*getflag)(TS, PetscBool *), (*setflag)(TS, PetscBool);
  PetscErrorCode (*create)(TS), (*destroy)(TS); /* PETSc's */
} Base;

static Base RK      = {TSRK, TSRKGetType, TSRKSetType, TSRKGetMultirate, TSRKSetMultirate, NULL, NULL};
static Base ARKIMEX = {TSARKIMEX, TSARKIMEXGetType, TSARKIMEXSetType, TSARKIMEXGetFullyImplicit, TSARKIMEXSetFullyImplicit, NULL, NULL};
static Base MPRK    = {TSMPRK, TSMPRKGetType, TSMPRKSetType, NULL, NULL, NULL, NULL};

typedef struct {
  const Base *base;
  char        tableau[256];
  PetscBool   flag, relaxed;
} Note;

static PetscErrorCode NoteDestroy(TSRelaxDestroyArg arg)
{
  Note *note = (Note *)TSRelaxDestroyTarget(arg);

  return PetscFree(note);
}

static PetscErrorCode Destroy(TS ts, const Base *base)
{
  PetscFunctionBegin;
  if (((PetscObject)ts)->refct > 0) { /* not in TSDestroy() */
    const char *tableau;
    Relax       relax;
    Note       *note;

    PetscCall(TSRelaxGet(ts, &relax));
    PetscCall(TSRelaxGetAttachment(ts, "TSRelaxNote", sizeof(*note), NoteDestroy, NULL, &note));
    *note = (Note){.base = base, .relaxed = (PetscBool)(relax->method != NULL)};
    PetscCall(base->gettype(ts, &tableau));
    PetscCall(PetscStrncpy(note->tableau, tableau, sizeof(note->tableau)));
    if (base->getflag) PetscCall(base->getflag(ts, &note->flag));
  }
  PetscCall(base->destroy(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts, Base *base, PetscErrorCode (*destroy)(TS))
{
  PetscContainer container;
  Relax          relax;
  Note          *note;

  PetscFunctionBegin;
  PetscCall(base->create(ts));
  base->destroy    = ts->ops->destroy;
  ts->ops->destroy = destroy;
  PetscCall(PetscObjectQuery((PetscObject)ts, "TSRelaxNote", (PetscObject *)&container));
  if (!container) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscContainerGetPointer(container, (void **)&note));
  PetscCall(TSRelaxGet(ts, &relax));
  /* While TSRelaxDerive() creates a base, the TS bears relax->basename. */
  if (note->base != base || !(note->relaxed || ((PetscObject)ts)->type_name == relax->basename)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(base->settype(ts, note->tableau));
  if (note->flag) PetscCall(base->setflag(ts, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define DEFINE_CONSTRUCTOR(base) \
  static PetscErrorCode TSDestroy_Noting##base(TS ts) \
  { \
    return Destroy(ts, &(base)); \
  } \
  static PetscErrorCode TSCreate_Noting##base(TS ts) \
  { \
    return Create(ts, &(base), TSDestroy_Noting##base); \
  }
DEFINE_CONSTRUCTOR(RK)
DEFINE_CONSTRUCTOR(ARKIMEX)
DEFINE_CONSTRUCTOR(MPRK)

static PetscErrorCode Register(Base *base, PetscErrorCode (*create)(TS))
{
  PetscErrorCode (*registered)(TS);

  PetscFunctionBegin;
  PetscCall(PetscFunctionListFind(TSList, base->name, &registered));
  if (!registered || registered == create) PetscFunctionReturn(PETSC_SUCCESS);
  base->create = registered;
  PetscCall(TSRegister(base->name, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxRegisterBases(void)
{
  PetscFunctionBegin;
  PetscCall(Register(&RK, TSCreate_NotingRK));
  PetscCall(Register(&ARKIMEX, TSCreate_NotingARKIMEX));
  PetscCall(Register(&MPRK, TSCreate_NotingMPRK));
  PetscFunctionReturn(PETSC_SUCCESS);
}
