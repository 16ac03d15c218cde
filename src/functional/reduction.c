/* Sums alone go through MPI_SUM, and a mixture of kinds through an operation of our own. */
#include "functional/reduction.h"

/* A number travels with its operation, so that sums and maxima can share a message. */
typedef struct {
  PetscReal value, ismax;
} Tagged;

#define AGREE_ENTRIES 3 /* the maxima of: whether it is not finite, the number, and its negative */

static MPI_Datatype TaggedType = MPI_DATATYPE_NULL;
static MPI_Op       TaggedOp;

static void Combine(void *from, void *to, int *n, PETSC_UNUSED MPI_Datatype *type)
{
  const Tagged *x = (const Tagged *)from;
  Tagged       *y = (Tagged *)to;

  for (int i = 0; i < *n; i++) {
    const PetscBool ordered = (PetscBool)(!PetscIsNanReal(x[i].value) && !PetscIsNanReal(y[i].value)); /* the sum keeps a NaN */

    y[i].value = x[i].ismax != 0 && ordered ? PetscMax(x[i].value, y[i].value) : x[i].value + y[i].value;
  }
}

static PetscErrorCode DestroyTagged(void)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_free(&TaggedType));
  PetscCallMPI(MPI_Op_free(&TaggedOp));
  TaggedType = MPI_DATATYPE_NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTagged(void)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous(2, MPIU_REAL, &TaggedType));
  PetscCallMPI(MPI_Type_commit(&TaggedType));
  PetscCallMPI(MPI_Op_create(Combine, 1, &TaggedOp));
  PetscCall(PetscRegisterFinalize(DestroyTagged));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionAdd(Reduction *reduction, ReductionKind kind, PetscInt n, PetscReal numbers[])
{
  PetscFunctionBeginHot;
  PetscCheck(reduction->n + n <= REDUCTION_CAPACITY, reduction->comm, PETSC_ERR_SUP,
             "A step needs more than %d sums. Use fewer invariants, or a method with fewer stages", REDUCTION_CAPACITY);
  for (PetscInt i = 0; i < n; i++) {
    reduction->number[reduction->n] = &numbers[i];
    reduction->kind[reduction->n++] = kind;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionRequire(Reduction *reduction, PetscBool holds, const char complaint[])
{
  PetscFunctionBeginHot;
  if (!reduction->complaint) {
    reduction->complaint = complaint;
    reduction->faults    = 0;
    PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, &reduction->faults));
  }
  if (!holds) reduction->faults = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Agree(MPI_Comm comm, const Tagged most[AGREE_ENTRIES], PetscReal *number)
{
  const PetscReal largest = most[1].value, smallest = -most[2].value;

  PetscFunctionBegin;
  *number = most[0].value > 0 ? NAN : largest;
  PetscCheck(most[0].value > 0 || largest - smallest <= PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(largest), comm, PETSC_ERR_ARG_WRONG,
             "The entropy function returned %g on one rank and %g on another. Every rank must return the whole entropy: add up the parts with MPI_Allreduce()",
             (double)smallest, (double)largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndMixed(const Reduction *reduction, PetscInt n)
{
  Tagged message[AGREE_ENTRIES * REDUCTION_CAPACITY], *entry = message;

  PetscFunctionBegin;
  if (TaggedType == MPI_DATATYPE_NULL) PetscCall(CreateTagged());
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal x = *reduction->number[i];

    if (reduction->kind[i] == REDUCE_AGREE) {
      const PetscBool finite = (PetscBool)!PetscIsInfOrNanReal(x);

      *entry++ = (Tagged){finite ? 0 : 1, 1};
      *entry++ = (Tagged){finite ? x : 0, 1};
      *entry++ = (Tagged){finite ? -x : 0, 1};
    } else *entry++ = (Tagged){x, reduction->kind[i] == REDUCE_MAX ? 1 : 0};
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, message, (PetscMPIInt)(entry - message), TaggedType, TaggedOp, reduction->comm));
  entry = message;
  for (PetscInt i = 0; i < n; i++) {
    if (reduction->kind[i] == REDUCE_AGREE) PetscCall(Agree(reduction->comm, entry, reduction->number[i]));
    else *reduction->number[i] = entry->value;
    entry += reduction->kind[i] == REDUCE_AGREE ? AGREE_ENTRIES : 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionEnd(Reduction *reduction)
{
  const PetscInt n = reduction->n;
  PetscReal      message[REDUCTION_CAPACITY];
  PetscInt       nsums = 0;

  PetscFunctionBeginHot;
  reduction->n = 0;
  for (; nsums < n && reduction->kind[nsums] == REDUCE_SUM; nsums++) message[nsums] = *reduction->number[nsums];
  if (nsums < n) PetscCall(EndMixed(reduction, n));
  else if (n) {
    PetscCall(ReductionSumNow(reduction->comm, n, message));
    for (PetscInt i = 0; i < n; i++) *reduction->number[i] = message[i];
  }
  PetscCheck(!reduction->complaint || reduction->faults == 0, reduction->comm, PETSC_ERR_ARG_OUTOFRANGE, "%s", reduction->complaint);
  reduction->complaint = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionSumNow(MPI_Comm comm, PetscInt n, PetscReal numbers[])
{
  PetscFunctionBeginHot;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, numbers, (PetscMPIInt)n, MPIU_REAL, MPIU_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionAll(MPI_Comm comm, PetscBool here, PetscBool *everywhere)
{
  int all = here ? 1 : 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, comm));
  *everywhere = all ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
