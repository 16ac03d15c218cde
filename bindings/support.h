/* What the Python and Fortran interfaces share: the two callbacks that need more than a conversion of their arguments. */
#ifndef PETSCRELAX_BINDINGS_SUPPORT_H
#define PETSCRELAX_BINDINGS_SUPPORT_H

#include <petscrelax.h>

/* The address of the point (i, j, k) in an array from DMDAVecGetArray() */
static inline PetscScalar *BoxPoint(const DMDALocalInfo *info, void *array, PetscInt i, PetscInt j, PetscInt k)
{
  if (info->dim == 1) return (PetscScalar *)array + i * info->dof;
  if (info->dim == 2) return ((PetscScalar **)array)[j] + i * info->dof;
  return ((PetscScalar ***)array)[k][j] + i * info->dof;
}

/* TSRelaxEntropyRegister() takes no context, so each name that another language registers needs a C function of its own: a slot. */
#define SLOTS(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15)

typedef PetscErrorCode SlotCallFn(TS ts, void *function);

#define SLOT_COUNT(i) +1
static struct {
  char        name[PETSC_MAX_OPTION_NAME];
  SlotCallFn *call;
  void       *function;
} Slots[0 SLOTS(SLOT_COUNT)];

#define SLOT_DEFINE(i) \
  static PetscErrorCode Slot##i(TS ts) \
  { \
    return Slots[i].call(ts, Slots[i].function); \
  }
SLOTS(SLOT_DEFINE)

/* Registers an entropy that call(ts, function) states. */
static inline PetscErrorCode SlotRegister(const char name[], SlotCallFn *call, void *function)
{
#define SLOT_NAME(i) Slot##i,
  static PetscErrorCode (*const creators[])(TS) = {SLOTS(SLOT_NAME)};
  const size_t n                                = PETSC_STATIC_ARRAY_LENGTH(Slots);
  size_t       i                                = 0;

  PetscFunctionBegin;
  while (i < n && Slots[i].call && strcmp(Slots[i].name, name)) i++;
  PetscCheck(i < n, PETSC_COMM_SELF, PETSC_ERR_SUP, "Python and Fortran can each register %d entropies. State %s for its TS directly", (int)n, name);
  PetscCall(TSRelaxEntropyRegister(name, creators[i]));
  PetscCall(PetscStrncpy(Slots[i].name, name, sizeof(Slots[i].name)));
  Slots[i].call     = call;
  Slots[i].function = function;
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
