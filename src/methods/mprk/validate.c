/* Checks of the user's levels. Each error is raised on all ranks, and names the points at fault. */
#include "methods/mprk/settings.h"
#include <petscsf.h>

#define LISTED 8 /* ranges of indices in a message */

/* The first ranges of indices that have some fault. */
typedef struct {
  PetscInt count, nranges, range[LISTED][2];
} Faults;

static void FaultsAddRange(Faults *faults, PetscInt first, PetscInt last)
{
  if (faults->nranges && faults->range[faults->nranges - 1][1] == first - 1) faults->range[faults->nranges - 1][1] = last;
  else if (faults->nranges < LISTED) {
    faults->range[faults->nranges][0]   = first;
    faults->range[faults->nranges++][1] = last;
  }
}

static void FaultsAdd(Faults *faults, PetscInt index)
{
  FaultsAddRange(faults, index, index);
  faults->count++;
}

/* Lists the faults of all ranks, as "3-5, 9 (4 in all)". The text is empty if there are none. */
static PetscErrorCode FaultsList(MPI_Comm comm, const Faults *mine, char text[], size_t size)
{
  const PetscMPIInt length = (PetscMPIInt)(sizeof(Faults) / sizeof(PetscInt));
  Faults            all    = {0}, *each;
  PetscMPIInt       ranks;
  PetscInt          listed = 0;
  char              item[64];

  PetscFunctionBegin;
  text[0] = 0;
  PetscCallMPI(MPI_Allreduce(&mine->count, &all.count, 1, MPIU_INT, MPI_SUM, comm));
  if (!all.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscMalloc1(ranks, &each));
  PetscCallMPI(MPI_Allgather(mine, length, MPIU_INT, each, length, MPIU_INT, comm));
  for (PetscMPIInt r = 0; r < ranks; r++)
    for (PetscInt i = 0; i < each[r].nranges; i++) FaultsAddRange(&all, each[r].range[i][0], each[r].range[i][1]);
  PetscCall(PetscFree(each));
  for (PetscInt i = 0; i < all.nranges; i++) {
    const PetscInt first = all.range[i][0], last = all.range[i][1];

    if (first == last) PetscCall(PetscSNPrintf(item, sizeof(item), "%s%" PetscInt_FMT, i ? ", " : "", first));
    else PetscCall(PetscSNPrintf(item, sizeof(item), "%s%" PetscInt_FMT "-%" PetscInt_FMT, i ? ", " : "", first, last));
    PetscCall(PetscStrlcat(text, item, size));
    listed += last - first + 1;
  }
  PetscCall(PetscSNPrintf(item, sizeof(item), "%s (%" PetscInt_FMT " in all)", listed < all.count ? ", ..." : "", all.count));
  PetscCall(PetscStrlcat(text, item, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MPRKCheckScales(TS ts, Vec scales, PetscBool limits)
{
  MPI_Comm           comm   = PetscObjectComm((PetscObject)ts);
  Faults             faults = {0};
  const PetscScalar *x;
  PetscInt           start, end;
  char               list[512];

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(scales, &start, &end));
  PetscCall(VecGetArrayRead(scales, &x));
  for (PetscInt i = 0; i < end - start; i++)
    if (!(PetscRealPart(x[i]) > 0) || PetscIsInfOrNanScalar(x[i]) || PetscImaginaryPart(x[i]) != 0) FaultsAdd(&faults, start + i);
  PetscCall(VecRestoreArrayRead(scales, &x));
  PetscCall(FaultsList(comm, &faults, list, sizeof(list)));
  PetscCheck(!list[0], comm, PETSC_ERR_ARG_OUTOFRANGE, "The %s are not positive and finite at the points %s. Give such a number for every point",
             limits ? "step limits" : "cell sizes", list);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRange(TS ts, PetscInt nsets, const IS sets[], const char what[])
{
  MPI_Comm comm   = PetscObjectComm((PetscObject)ts);
  Faults   faults = {0};
  PetscInt N;
  char     list[512];

  PetscFunctionBegin;
  PetscCall(VecGetSize(ts->vec_sol, &N));
  for (PetscInt k = 0; k < nsets; k++) {
    const PetscInt *index;
    PetscInt        n;

    if (!sets[k]) continue;
    PetscCall(ISGetLocalSize(sets[k], &n));
    PetscCall(ISGetIndices(sets[k], &index));
    for (PetscInt i = 0; i < n; i++)
      if (index[i] < 0 || index[i] >= N) FaultsAdd(&faults, index[i]);
    PetscCall(ISRestoreIndices(sets[k], &index));
  }
  PetscCall(FaultsList(comm, &faults, list, sizeof(list)));
  PetscCheck(!list[0], comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s hold the points %s, outside the solution's %" PetscInt_FMT " entries. Give global indices of the solution, and again after it changes size",
             what, list, N);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* count[i] += the number of times that any rank's part of the set has this rank's entry i */
static PetscErrorCode Count(Vec U, IS set, PetscInt count[])
{
  const PetscInt *index;
  PetscInt        n, *ones;
  PetscLayout     layout;
  PetscSF         sf;

  PetscFunctionBegin;
  PetscCall(VecGetLayout(U, &layout));
  PetscCall(ISGetLocalSize(set, &n));
  PetscCall(ISGetIndices(set, &index));
  PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)U), &sf));
  PetscCall(PetscSFSetGraphLayout(sf, layout, n, NULL, PETSC_COPY_VALUES, index));
  PetscCall(ISRestoreIndices(set, &index));
  PetscCall(PetscMalloc1(n, &ones));
  for (PetscInt i = 0; i < n; i++) ones[i] = 1;
  PetscCall(PetscSFReduceBegin(sf, MPIU_INT, ones, count, MPI_SUM));
  PetscCall(PetscSFReduceEnd(sf, MPIU_INT, ones, count, MPI_SUM));
  PetscCall(PetscFree(ones));
  PetscCall(PetscSFDestroy(&sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sets, of which some may be NULL, must hold each entry of the solution once. label, if given, returns the set of each entry on this rank. */
PetscErrorCode MPRKCheckSets(TS ts, PetscInt nsets, const IS sets[], const char what[], PetscInt label[])
{
  MPI_Comm comm    = PetscObjectComm((PetscObject)ts);
  Faults   overlap = {0}, missing = {0};
  PetscInt start, end, *count;
  char     list[512];

  PetscFunctionBegin;
  PetscCall(CheckRange(ts, nsets, sets, what));
  PetscCall(VecGetOwnershipRange(ts->vec_sol, &start, &end));
  PetscCall(PetscCalloc1(end - start, &count));
  for (PetscInt k = 0; k < nsets; k++) {
    if (!sets[k]) continue;
    for (PetscInt i = 0; label && i < end - start; i++)
      if (!count[i]) label[i] = k;
    PetscCall(Count(ts->vec_sol, sets[k], count));
  }
  for (PetscInt i = 0; i < end - start; i++)
    if (count[i] != 1) FaultsAdd(count[i] ? &overlap : &missing, start + i);
  PetscCall(PetscFree(count));
  PetscCall(FaultsList(comm, &overlap, list, sizeof(list)));
  PetscCheck(!list[0], comm, PETSC_ERR_ARG_WRONG, "%s overlap at the points %s. Put each index of the solution in one set; a buffer is no part of its zone",
             what, list);
  PetscCall(FaultsList(comm, &missing, list, sizeof(list)));
  PetscCheck(!list[0], comm, PETSC_ERR_ARG_WRONG, "%s leave out the points %s. Put each index of the solution in one set", what, list);
  PetscFunctionReturn(PETSC_SUCCESS);
}
