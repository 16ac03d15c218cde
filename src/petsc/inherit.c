/* An application calls TSSetType(TSRK) and TSRKSetType(), and then reads -ts_type rrk. PETSc would drop the tableau with the old type, before the new
   one can ask for it. So PETSc's types note their settings as they are destroyed, and those pass between a plain type and its relaxed ones. */
#include "petsc/base.h"
#include "petsc/basesettings.h"
#include "petsc/discgrad.h"
#include "petsc/warnings.h"

#define KEPT_NAMES 8

/* The names are spelled out, as not every version defines them all. */
/* clang-format off */
#define FOR_TYPES(X) \
  X(rk) X(arkimex) X(mprk) X(rosw) X(ssp) X(bdf) X(theta) X(cn) X(alpha) X(dirk) X(irk) X(basicsymplectic) X(discgrad) \
  X(euler) X(beuler) X(pseudo) X(mimex) X(eimex) X(alpha2) X(glle) X(glee) X(sundials) X(radau5)
/* clang-format on */

/* One of PETSc's types, with its own functions and the wrappers that stand in for them */
typedef struct {
  PetscErrorCode (*create)(TS), (*destroy)(TS), (*setfromoptions)(TS, TSRelaxOptionItems);
} TypeOps;

typedef struct {
  const char *name;
  TypeOps     own, wrappers;
} Watched;

typedef struct {
  const Watched *type; /* NULL if nothing is noted */
  BaseSettings   settings;
} Note;

typedef struct {
  Note  plain;   /* of the last plain type */
  Note  relaxed; /* of the last base of a relaxed type, if that came later */
  char *names[KEPT_NAMES];
  int   next; /* the place of the next name */
} Inheritance;

static PetscErrorCode InheritanceDestroy(void *block)
{
  PetscFunctionBegin;
  for (int i = 0; i < KEPT_NAMES; i++) PetscCall(PetscFree(((Inheritance *)block)->names[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Attachment Inherited = {"TSRelaxInheritance", sizeof(Inheritance), NULL, InheritanceDestroy};

PetscErrorCode BaseKeepTypeName(TS ts)
{
  const PetscObject object = (PetscObject)ts;
  Inheritance      *inheritance;
  char            **kept;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Inherited, &inheritance));
  kept              = &inheritance->names[inheritance->next];
  inheritance->next = (inheritance->next + 1) % KEPT_NAMES;
  PetscCall(PetscFree(*kept));
  *kept = object->type_name;
  PetscCall(PetscStrallocpy(*kept, &object->type_name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BaseGetFormerType(TS ts, TSType *name)
{
  Inheritance *inheritance;

  PetscFunctionBegin;
  PetscCall(AttachmentGet(ts, &Inherited, &inheritance));
  *name = inheritance->relaxed.type ? inheritance->relaxed.type->name : inheritance->plain.type ? inheritance->plain.type->name : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteSettings(TS ts, const Watched *type)
{
  Inheritance *inheritance;
  Base        *base;
  Note        *note;

  PetscFunctionBegin;
  PetscCall(BaseGet(ts, &base));
  PetscCall(AttachmentGet(ts, &Inherited, &inheritance));
  note                      = base->calling ? &inheritance->relaxed : &inheritance->plain;
  inheritance->relaxed.type = note->type = NULL;
  if (strcmp(((PetscObject)ts)->type_name, type->name) != 0) PetscFunctionReturn(PETSC_SUCCESS); /* a type of the user's that builds on this one */
  note->type = type;
  PetscCall(BaseSettingsGet(ts, type->name, &note->settings));
  if (!strcmp(type->name, TSDISCGRAD)) PetscCall(DiscGradNote(ts));
  if (!base->calling) PetscCall(BaseKeepTypeName(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(TS ts, const Watched *type)
{
  PetscFunctionBegin;
  if (((PetscObject)ts)->refct > 0) PetscCall(NoteSettings(ts, type)); /* the type is changing */
  if (type->own.destroy) PetscCall(type->own.destroy(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems items, const Watched *type)
{
  PetscFunctionBegin;
  if (type->own.setfromoptions) PetscCall(type->own.setfromoptions(ts, items));
  PetscCall(WarnOfPlainType(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A change between two plain types passes nothing on, as in PETSc. */
static PetscErrorCode Inherit(TS ts, const Watched *type, PetscBool relaxed)
{
  Inheritance *inheritance;
  const Note  *note = NULL;

  PetscFunctionBegin;
  PetscCall(AttachmentFind(ts, &Inherited, &inheritance));
  if (inheritance && inheritance->relaxed.type == type) note = &inheritance->relaxed;
  else if (inheritance && relaxed && inheritance->plain.type == type) note = &inheritance->plain;
  if (note) PetscCall(BaseSettingsSet(ts, type->name, &note->settings));
  if (!strcmp(type->name, TSDISCGRAD)) PetscCall(DiscGradWatch(ts, (PetscBool)(note != NULL)));
  if (inheritance && !relaxed) inheritance->relaxed.type = inheritance->plain.type = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts, Watched *type)
{
  Base *base;

  PetscFunctionBegin;
  WarningsNoteTS();
  PetscCall(type->own.create(ts));
  PetscCall(BaseGet(ts, &base));
  type->own.destroy        = ts->ops->destroy;
  type->own.setfromoptions = ts->ops->setfromoptions;
  ts->ops->destroy         = type->wrappers.destroy;
  if (!base->calling) ts->ops->setfromoptions = type->wrappers.setfromoptions;
  PetscCall(Inherit(ts, type, base->calling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc passes its constructors no context, so each type has wrappers of its own. */
#define WRAP(type) \
  static Watched        Watched_##type; \
  static PetscErrorCode Create_##type(TS ts) \
  { \
    return Create(ts, &Watched_##type); \
  } \
  static PetscErrorCode Destroy_##type(TS ts) \
  { \
    return Destroy(ts, &Watched_##type); \
  } \
  static PetscErrorCode SetFromOptions_##type(TS ts, TSRelaxOptionItems items) \
  { \
    return SetFromOptions(ts, items, &Watched_##type); \
  } \
  static Watched Watched_##type = {.name = #type, .wrappers = {Create_##type, Destroy_##type, SetFromOptions_##type}};
#define ADDRESS(type) &Watched_##type,

FOR_TYPES(WRAP)

/* Puts the wrappers in place of PETSc's constructors. */
PetscErrorCode BaseSettingsWatchTypes(void)
{
  static Watched *const types[] = {FOR_TYPES(ADDRESS)};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
    PetscErrorCode (*create)(TS);

    PetscCall(PetscFunctionListFind(TSList, types[i]->name, &create));
    if (!create || create == types[i]->wrappers.create) continue;
    types[i]->own.create = create;
    PetscCall(TSRegister(types[i]->name, types[i]->wrappers.create));
  }
  PetscCall(WarningsInitialize());
  PetscFunctionReturn(PETSC_SUCCESS);
}
