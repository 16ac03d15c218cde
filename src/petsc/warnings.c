/* A program that makes a TS for each mesh or each parameter would repeat a warning without end, so the topics are remembered for the whole process. */
#include "petsc/warnings.h"

#define MESSAGE_LENGTH 1024

typedef struct _n_Topic *Topic;
struct _n_Topic {
  char *name;
  Topic next;
};

static Topic     Warned;
static PetscBool HasTS;

static const char *const Families[] = {"ts_relax_", "ts_rlmm_", "ts_rmprk_"};

PetscErrorCode WarnOnce(MPI_Comm comm, const char topic[], const char format[], ...)
{
  char    message[MESSAGE_LENGTH];
  Topic   entry;
  va_list arguments;

  PetscFunctionBegin;
  for (entry = Warned; entry; entry = entry->next)
    if (!strcmp(entry->name, topic)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&entry));
  PetscCall(PetscStrallocpy(topic, &entry->name));
  entry->next = Warned;
  Warned      = entry;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof(message), format, arguments);
  va_end(arguments);
  PetscCall(PetscFPrintf(comm, PETSC_STDERR, "Warning from petscrelax: %s\n", message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the option is one of ours under that prefix, or under any if it is NULL */
static PetscErrorCode IsOurs(const char option[], const char prefix[], PetscBool *ours)
{
  char name[MESSAGE_LENGTH], start[MESSAGE_LENGTH];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(name, option, sizeof(name)));
  PetscCall(PetscStrtolower(name));
  *ours = PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Families) && !*ours; i++) {
    PetscCall(PetscSNPrintf(start, sizeof(start), "%s%s", prefix ? prefix : "", Families[i]));
    PetscCall(PetscStrtolower(start));
    *ours = (PetscBool)(prefix ? strstr(name, start) == name : strstr(name, start) != NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfUnread(MPI_Comm comm, PetscOptions options, const char prefix[], const char why[])
{
  char   **names;
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(PetscOptionsLeftGet(options, &n, &names, NULL));
  for (PetscInt i = 0; i < n; i++) {
    PetscBool ours;

    PetscCall(IsOurs(names[i], prefix, &ours));
    if (ours) PetscCall(WarnOnce(comm, names[i], "-%s has no effect, as %s", names[i], why));
  }
  PetscCall(PetscOptionsLeftRestore(options, &n, &names, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarnOfPlainType(TS ts)
{
  const PetscObject object = (PetscObject)ts;
  const char       *prefix = object->prefix ? object->prefix : "";
  char              why[MESSAGE_LENGTH];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(why, sizeof(why), "the type %s is not relaxed. Put an r before it: -%sts_type r%s", object->type_name, prefix, object->type_name));
  PetscCall(WarnOfUnread(PetscObjectComm(object), object->options, prefix, why));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WarningsNoteTS(void)
{
  HasTS = PETSC_TRUE;
}

static PetscErrorCode WarningsFinalize(void)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  if (HasTS || size == 1)
    PetscCall(
      WarnOfUnread(PETSC_COMM_WORLD, NULL, NULL, "no TS has read it. Check -ts_type, the options prefix, and that the program calls TSSetFromOptions()"));
  while (Warned) {
    Topic entry = Warned;

    Warned = entry->next;
    PetscCall(PetscFree(entry->name));
    PetscCall(PetscFree(entry));
  }
  HasTS = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarningsInitialize(void)
{
  return PetscRegisterFinalize(WarningsFinalize);
}
