/* The container of format 1. docs/formats.md describes it. */
#include "io/records.h"
#include <petscdmda.h>

#define MAGIC      "petscrelax\n\0\0\0\0" /* 16 bytes, with the final zero */
#define VERSION    1
#define KEY_LENGTH 32

typedef enum {
  RECORD_END,
  RECORD_INTS,
  RECORD_REALS,
  RECORD_STRING,
  RECORD_VECTOR
} RecordKind;

static const PetscDataType DataTypes[] = {PETSC_CHAR, PETSC_INT, PETSC_REAL, PETSC_CHAR, PETSC_SCALAR};
static const size_t        DataSizes[] = {1, sizeof(PetscInt), sizeof(PetscReal), 1, sizeof(PetscScalar)};

typedef struct _n_Record *Record;
struct _n_Record {
  char     key[KEY_LENGTH + 1];
  PetscInt kind, n;
  char    *data;
  Vec      vector; /* in the order of the file */
  Record   next;
};

struct _n_Records {
  MPI_Comm comm;
  Record   first;
};

PetscErrorCode RecordsDestroy(Records *records)
{
  PetscFunctionBegin;
  while (*records && (*records)->first) {
    Record record = (*records)->first;

    (*records)->first = record->next;
    PetscCall(VecDestroy(&record->vector));
    PetscCall(PetscFree(record->data));
    PetscCall(PetscFree(record));
  }
  PetscCall(PetscFree(*records));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc swaps the bytes in place, also of what it takes as const. So it is given a copy. */
static PetscErrorCode WriteRecord(PetscViewer viewer, const char key[], RecordKind kind, PetscInt n, const void *data)
{
  char     padded[KEY_LENGTH] = {0}, *copy;
  PetscInt head[]             = {kind, n};

  PetscFunctionBegin;
  PetscCheck(strlen(key) < KEY_LENGTH, PetscObjectComm((PetscObject)viewer), PETSC_ERR_PLIB, "The record's name %s is too long", key);
  PetscCall(PetscStrncpy(padded, key, sizeof(padded)));
  PetscCall(PetscViewerBinaryWrite(viewer, padded, KEY_LENGTH, PETSC_CHAR));
  PetscCall(PetscViewerBinaryWrite(viewer, head, 2, PETSC_INT));
  if (!data || !n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1((size_t)n * DataSizes[kind], &copy));
  PetscCall(PetscMemcpy(copy, data, (size_t)n * DataSizes[kind]));
  PetscCall(PetscViewerBinaryWrite(viewer, copy, n, DataTypes[kind]));
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsWriteBegin(PetscViewer viewer)
{
  PetscInt head[]  = {VERSION, (PetscInt)sizeof(PetscReal), (PetscInt)sizeof(PetscScalar)};
  char     magic[] = MAGIC;

  PetscFunctionBegin;
  PetscCall(PetscViewerBinaryWrite(viewer, magic, sizeof(magic), PETSC_CHAR));
  PetscCall(PetscViewerBinaryWrite(viewer, head, 3, PETSC_INT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsWriteEnd(PetscViewer viewer)
{
  return WriteRecord(viewer, "", RECORD_END, 0, NULL);
}

PetscErrorCode RecordsWriteInts(PetscViewer viewer, const char key[], PetscInt n, const PetscInt values[])
{
  return WriteRecord(viewer, key, RECORD_INTS, n, values);
}

PetscErrorCode RecordsWriteReals(PetscViewer viewer, const char key[], PetscInt n, const PetscReal values[])
{
  return WriteRecord(viewer, key, RECORD_REALS, n, values);
}

PetscErrorCode RecordsWriteBool(PetscViewer viewer, const char key[], PetscBool value)
{
  const PetscInt number = value ? 1 : 0;

  return RecordsWriteInts(viewer, key, 1, &number);
}

PetscErrorCode RecordsWriteString(PetscViewer viewer, const char key[], const char text[])
{
  return WriteRecord(viewer, key, RECORD_STRING, (PetscInt)strlen(text), text);
}

/* PETSc would raise the end of the file on rank 0 alone, and leave the others waiting. */
static PetscErrorCode Expect(PetscViewer viewer, PetscInt n, size_t size)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)viewer);
  PetscInt64  left = 0;
  PetscMPIInt rank;
  PetscBool   mpiio;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscViewerBinaryGetUseMPIIO(viewer, &mpiio));
  if (!mpiio) {
    int   file;
    off_t here, end;

    PetscCall(PetscViewerBinaryGetDescriptor(viewer, &file));
    if (rank == 0) {
      PetscCall(PetscBinarySeek(file, 0, PETSC_BINARY_SEEK_CUR, &here));
      PetscCall(PetscBinarySeek(file, 0, PETSC_BINARY_SEEK_END, &end));
      left = end - here;
      if (here < 0) left = INT64_MAX; /* a pipe */
      else PetscCall(PetscBinarySeek(file, here, PETSC_BINARY_SEEK_SET, &end));
    }
    PetscCallMPI(MPI_Bcast(&left, 1, MPIU_INT64, 0, comm));
  }
#if defined(PETSC_HAVE_MPIIO)
  else {
    MPI_File   file;
    MPI_Offset here, end;

    PetscCall(PetscViewerBinaryGetMPIIODescriptor(viewer, &file));
    PetscCall(PetscViewerBinaryGetMPIIOOffset(viewer, &here));
    PetscCallMPI(MPI_File_get_size(file, &end));
    left = end - here;
  }
#endif
  PetscCheck(n <= left / (PetscInt64)size, comm, PETSC_ERR_FILE_READ, "The file ends in the middle of the relaxed TS, so it is truncated. Load a complete one");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(PetscViewer viewer, RecordKind kind, PetscInt n, void *data)
{
  PetscFunctionBegin;
  PetscCall(Expect(viewer, n, DataSizes[kind]));
  if (n) PetscCall(PetscViewerBinaryRead(viewer, data, n, NULL, DataTypes[kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRecord(PetscViewer viewer, Record record)
{
  MPI_Comm     comm    = PetscObjectComm((PetscObject)viewer);
  PetscInt     head[2] = {0}, n, first;
  PetscScalar *x;

  PetscFunctionBegin;
  PetscCall(Read(viewer, RECORD_STRING, KEY_LENGTH, record->key));
  PetscCall(Read(viewer, RECORD_INTS, 2, head));
  PetscCheck(head[0] >= RECORD_END && head[0] <= RECORD_VECTOR && head[1] >= 0, comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS in the file has a damaged record. Load another file");
  record->kind = head[0];
  record->n    = head[1];
  PetscCall(Expect(viewer, record->n, DataSizes[record->kind]));
  if (record->kind != RECORD_VECTOR) {
    PetscCall(PetscCalloc1((size_t)record->n * DataSizes[record->kind] + 1, &record->data));
    PetscCall(Read(viewer, (RecordKind)record->kind, record->n, record->data));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecCreateMPI(comm, PETSC_DECIDE, record->n, &record->vector));
  PetscCall(VecGetLocalSize(record->vector, &n));
  PetscCall(VecGetOwnershipRange(record->vector, &first, NULL));
  PetscCall(VecGetArrayWrite(record->vector, &x));
  PetscCall(PetscViewerBinaryReadAll(viewer, x, n, first, record->n, PETSC_SCALAR));
  PetscCall(VecRestoreArrayWrite(record->vector, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsRead(PetscViewer viewer, Records *records)
{
  MPI_Comm comm                 = PetscObjectComm((PetscObject)viewer);
  char     magic[sizeof(MAGIC)] = {0};
  PetscInt head[3]              = {0};
  Record   record;

  PetscFunctionBegin;
  PetscCall(PetscNew(records));
  (*records)->comm = comm;
  PetscCall(Read(viewer, RECORD_STRING, sizeof(magic), magic));
  PetscCheck(!memcmp(magic, MAGIC, sizeof(magic)), comm, PETSC_ERR_FILE_UNEXPECTED,
             "The file names a relaxed type, but has none of its data. Load a file that TSView() wrote");
  PetscCall(Read(viewer, RECORD_INTS, 3, head));
  PetscCheck(head[0] >= 1 && head[0] <= VERSION, comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS was saved in format %" PetscInt_FMT ", and this release reads up to format %d. Load it with a newer petscrelax", head[0], VERSION);
  PetscCheck(head[1] == (PetscInt)sizeof(PetscReal) && head[2] == (PetscInt)sizeof(PetscScalar), comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS was saved with another precision or scalar type. Load it with a PETSc that is configured like the one that saved it");
  do {
    PetscCall(PetscNew(&record));
    record->next      = (*records)->first;
    (*records)->first = record;
    PetscCall(ReadRecord(viewer, record));
  } while (record->kind != RECORD_END);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Record Find(Records records, const char key[])
{
  Record record = records->first;

  while (record && strcmp(record->key, key) != 0) record = record->next;
  return record;
}

PetscInt RecordsLength(Records records, const char key[])
{
  const Record record = Find(records, key);

  return record ? record->n : -1;
}

static PetscErrorCode Require(Records records, const char key[], RecordKind kind, PetscInt fewest, PetscInt most, Record *record)
{
  PetscFunctionBegin;
  *record = Find(records, key);
  PetscCheck(*record && (*record)->kind == (PetscInt)kind && (*record)->n >= fewest && (*record)->n <= most, records->comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS in the file is damaged: its record \"%s\" is missing or has the wrong size. Load another file", key);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetNumbers(Records records, const char key[], RecordKind kind, PetscInt n, void *values)
{
  Record record;

  PetscFunctionBegin;
  PetscCall(Require(records, key, kind, n, n, &record));
  PetscCall(PetscMemcpy(values, record->data, (size_t)n * DataSizes[kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsGetInts(Records records, const char key[], PetscInt n, PetscInt values[])
{
  return GetNumbers(records, key, RECORD_INTS, n, values);
}

PetscErrorCode RecordsGetReals(Records records, const char key[], PetscInt n, PetscReal values[])
{
  return GetNumbers(records, key, RECORD_REALS, n, values);
}

PetscErrorCode RecordsGetBool(Records records, const char key[], PetscBool *value)
{
  PetscInt number = 0;

  PetscFunctionBegin;
  PetscCall(RecordsGetInts(records, key, 1, &number));
  *value = number ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsGetString(Records records, const char key[], const char *text[])
{
  Record record;

  PetscFunctionBegin;
  PetscCall(Require(records, key, RECORD_STRING, 0, PETSC_MAX_PATH_LEN, &record));
  *text = record->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsGetChoice(Records records, const char key[], const char *const names[], PetscInt *choice)
{
  const char *name = "";
  PetscInt    n    = 0;
  PetscBool   found;

  PetscFunctionBegin;
  while (names[n + 2]) n++;
  PetscCall(RecordsGetString(records, key, &name));
  PetscCall(PetscEListFind(n, names, name, choice, &found));
  PetscCheck(found && name[0], records->comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS in the file has the unknown %s \"%s\". Load it with a newer petscrelax", key, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file holds the vector of a DMDA in the natural order, which is the same on any number of ranks. *da is NULL for other vectors. */
static PetscErrorCode GetFileVector(Vec X, DM *da, Vec *ordered)
{
  PetscBool structured;

  PetscFunctionBegin;
  PetscCall(VecGetDM(X, da));
  PetscCall(PetscObjectTypeCompare((PetscObject)*da, DMDA, &structured));
  if (structured) PetscCall(DMDACreateNaturalVector(*da, ordered));
  else {
    PetscCall(PetscObjectReference((PetscObject)X));
    *da      = NULL;
    *ordered = X;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsWriteVec(PetscViewer viewer, const char key[], Vec X)
{
  const PetscScalar *x;
  PetscInt           n, N, first;
  Vec                ordered;
  DM                 da;

  PetscFunctionBegin;
  PetscCall(GetFileVector(X, &da, &ordered));
  if (da) {
    PetscCall(DMDAGlobalToNaturalBegin(da, X, INSERT_VALUES, ordered));
    PetscCall(DMDAGlobalToNaturalEnd(da, X, INSERT_VALUES, ordered));
  }
  PetscCall(VecGetSize(ordered, &N));
  PetscCall(VecGetLocalSize(ordered, &n));
  PetscCall(VecGetOwnershipRange(ordered, &first, NULL));
  PetscCall(WriteRecord(viewer, key, RECORD_VECTOR, N, NULL));
  PetscCall(VecGetArrayRead(ordered, &x));
  PetscCall(PetscViewerBinaryWriteAll(viewer, x, n, first, N, PETSC_SCALAR));
  PetscCall(VecRestoreArrayRead(ordered, &x));
  PetscCall(VecDestroy(&ordered));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsDistribute(Vec stored, Vec X)
{
  PetscInt   first, end;
  VecScatter scatter;
  Vec        ordered;
  IS         owned;
  DM         da;

  PetscFunctionBegin;
  PetscCall(GetFileVector(X, &da, &ordered));
  PetscCall(VecGetOwnershipRange(ordered, &first, &end));
  PetscCall(ISCreateStride(PetscObjectComm((PetscObject)X), end - first, first, 1, &owned));
  PetscCall(VecScatterCreate(stored, owned, ordered, owned, &scatter));
  PetscCall(VecScatterBegin(scatter, stored, ordered, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, stored, ordered, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(ISDestroy(&owned));
  if (da) {
    PetscCall(DMDANaturalToGlobalBegin(da, ordered, INSERT_VALUES, X));
    PetscCall(DMDANaturalToGlobalEnd(da, ordered, INSERT_VALUES, X));
  }
  PetscCall(VecDestroy(&ordered));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsGetStoredVec(Records records, const char key[], Vec *stored)
{
  Record record;

  PetscFunctionBegin;
  PetscCall(Require(records, key, RECORD_VECTOR, 0, RecordsLength(records, key), &record));
  *stored = record->vector;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecordsGetVec(Records records, const char key[], Vec X)
{
  Record   record;
  PetscInt N;

  PetscFunctionBegin;
  PetscCall(VecGetSize(X, &N));
  PetscCall(Require(records, key, RECORD_VECTOR, N, N, &record));
  PetscCall(RecordsDistribute(record->vector, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}
