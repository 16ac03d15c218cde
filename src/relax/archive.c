/* The block that a relaxed TS adds to PETSc's binary file: a list of named records. docs/formats.md describes it. */
#include "relax/relax.h"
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

struct _n_RelaxArchive {
  MPI_Comm    comm;
  PetscViewer viewer;      /* while writing */
  PetscBool   remembering; /* while writing to the records */
  Record      records;
};

PetscBool TSRelaxArchiveLoading(RelaxArchive archive)
{
  return (PetscBool)(!archive->viewer && !archive->remembering);
}

PetscErrorCode TSRelaxArchiveDestroy(RelaxArchive *archive)
{
  PetscFunctionBegin;
  while (*archive && (*archive)->records) {
    Record record = (*archive)->records;

    (*archive)->records = record->next;
    PetscCall(VecDestroy(&record->vector));
    PetscCall(PetscFree(record->data));
    PetscCall(PetscFree(record));
  }
  PetscCall(PetscFree(*archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteRecord(RelaxArchive archive, const char key[], RecordKind kind, PetscInt n, const void *data)
{
  char     padded[KEY_LENGTH] = {0};
  PetscInt head[]             = {kind, n}; /* PETSc swaps the bytes in place, also of what it takes as const */

  PetscFunctionBegin;
  PetscCheck(strlen(key) < KEY_LENGTH, archive->comm, PETSC_ERR_PLIB, "The record's name %s is too long", key);
  if (archive->remembering) {
    Record record;

    PetscCall(PetscNew(&record));
    *record          = (struct _n_Record){.kind = kind, .n = n, .next = archive->records};
    archive->records = record;
    PetscCall(PetscStrncpy(record->key, key, sizeof(record->key)));
    PetscCall(PetscCalloc1((size_t)n * DataSizes[kind] + 1, &record->data));
    if (data) PetscCall(PetscMemcpy(record->data, data, (size_t)n * DataSizes[kind]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscStrncpy(padded, key, sizeof(padded)));
  PetscCall(PetscViewerBinaryWrite(archive->viewer, padded, KEY_LENGTH, PETSC_CHAR));
  PetscCall(PetscViewerBinaryWrite(archive->viewer, head, 2, PETSC_INT));
  if (data && n) PetscCall(PetscViewerBinaryWrite(archive->viewer, data, n, DataTypes[kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes a block with the records that fill() gives. */
PetscErrorCode TSRelaxArchiveWrite(TS ts, PetscViewer viewer, PetscErrorCode (*fill)(TS, RelaxArchive))
{
  struct _n_RelaxArchive archive = {PetscObjectComm((PetscObject)ts), viewer, PETSC_FALSE, NULL};
  PetscInt               head[]  = {VERSION, (PetscInt)sizeof(PetscReal), (PetscInt)sizeof(PetscScalar)};
  char                   magic[] = MAGIC;

  PetscFunctionBegin;
  PetscCall(PetscViewerBinaryWrite(viewer, magic, sizeof(magic), PETSC_CHAR));
  PetscCall(PetscViewerBinaryWrite(viewer, head, 3, PETSC_INT));
  PetscCall(fill(ts, &archive));
  PetscCall(WriteRecord(&archive, "", RECORD_END, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The settings of the TS's base type, as if they had been saved and read again. */
PetscErrorCode TSRelaxArchiveRemember(TS ts, const char base[], RelaxArchive *archive)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(archive));
  (*archive)->comm        = PetscObjectComm((PetscObject)ts);
  (*archive)->remembering = PETSC_TRUE;
  PetscCall(TSRelaxArchiveBase(ts, base, *archive));
  (*archive)->remembering = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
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

/* Reads a whole block into memory. The caller destroys *archive, also after an error. */
PetscErrorCode TSRelaxArchiveRead(TS ts, PetscViewer viewer, RelaxArchive *archive)
{
  MPI_Comm comm                 = PetscObjectComm((PetscObject)ts);
  char     magic[sizeof(MAGIC)] = {0};
  PetscInt head[3]              = {0};
  Record   record;

  PetscFunctionBegin;
  PetscCall(PetscNew(archive));
  (*archive)->comm = comm;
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
    record->next        = (*archive)->records;
    (*archive)->records = record;
    PetscCall(ReadRecord(viewer, record));
  } while (record->kind != RECORD_END);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Record Find(RelaxArchive archive, const char key[])
{
  Record record = archive->records;

  while (record && strcmp(record->key, key) != 0) record = record->next;
  return record;
}

/* The number of entries in a record that was loaded, or -1 if there is none. */
PetscInt TSRelaxArchiveLength(RelaxArchive archive, const char key[])
{
  const Record record = Find(archive, key);

  return record ? record->n : -1;
}

static PetscErrorCode Require(RelaxArchive archive, const char key[], RecordKind kind, PetscInt fewest, PetscInt most, Record *record)
{
  PetscFunctionBegin;
  *record = Find(archive, key);
  PetscCheck(*record && (*record)->kind == (PetscInt)kind && (*record)->n >= fewest && (*record)->n <= most, archive->comm, PETSC_ERR_FILE_UNEXPECTED,
             "The relaxed TS in the file is damaged: its record \"%s\" is missing or has the wrong size. Load another file", key);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Numbers(RelaxArchive archive, const char key[], RecordKind kind, PetscInt n, void *values)
{
  Record record;

  PetscFunctionBegin;
  if (!TSRelaxArchiveLoading(archive)) PetscCall(WriteRecord(archive, key, kind, n, values));
  else {
    PetscCall(Require(archive, key, kind, n, n, &record));
    PetscCall(PetscMemcpy(values, record->data, (size_t)n * DataSizes[kind]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* These write the values while saving, and return them while loading. So one function serves both ways. */
PetscErrorCode TSRelaxArchiveInts(RelaxArchive archive, const char key[], PetscInt n, PetscInt values[])
{
  return Numbers(archive, key, RECORD_INTS, n, values);
}

PetscErrorCode TSRelaxArchiveReals(RelaxArchive archive, const char key[], PetscInt n, PetscReal values[])
{
  return Numbers(archive, key, RECORD_REALS, n, values);
}

PetscErrorCode TSRelaxArchiveBool(RelaxArchive archive, const char key[], PetscBool *value)
{
  PetscInt number = *value ? 1 : 0;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveInts(archive, key, 1, &number));
  *value = number ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A string that is returned belongs to the archive. */
PetscErrorCode TSRelaxArchiveString(RelaxArchive archive, const char key[], const char *text[])
{
  Record record;

  PetscFunctionBegin;
  if (!TSRelaxArchiveLoading(archive)) PetscCall(WriteRecord(archive, key, RECORD_STRING, (PetscInt)strlen(*text), *text));
  else {
    PetscCall(Require(archive, key, RECORD_STRING, 0, PETSC_MAX_PATH_LEN, &record));
    *text = record->data;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value of an enum, by its name among n. */
PetscErrorCode TSRelaxArchiveChoice(RelaxArchive archive, const char key[], PetscInt n, const char *const names[], PetscInt *choice)
{
  const char *name = names[*choice];
  PetscBool   found;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveString(archive, key, &name));
  PetscCall(PetscEListFind(n, names, name, choice, &found));
  PetscCheck(found, archive->comm, PETSC_ERR_FILE_UNEXPECTED, "The relaxed TS in the file has the unknown %s \"%s\". Load it with a newer petscrelax", key,
             name);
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

static PetscErrorCode WriteVector(RelaxArchive archive, const char key[], Vec X)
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
  PetscCall(WriteRecord(archive, key, RECORD_VECTOR, N, NULL));
  PetscCall(VecGetArrayRead(ordered, &x));
  PetscCall(PetscViewerBinaryWriteAll(archive->viewer, x, n, first, N, PETSC_SCALAR));
  PetscCall(VecRestoreArrayRead(ordered, &x));
  PetscCall(VecDestroy(&ordered));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies a vector that is in the order of the file into one like the solution. */
PetscErrorCode TSRelaxArchiveDistribute(Vec stored, Vec X)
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

/* A loaded vector as the file has it. It belongs to the archive. */
PetscErrorCode TSRelaxArchiveGetStored(RelaxArchive archive, const char key[], Vec *stored)
{
  Record record;

  PetscFunctionBegin;
  PetscCall(Require(archive, key, RECORD_VECTOR, 0, TSRelaxArchiveLength(archive, key), &record));
  *stored = record->vector;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X is a duplicate of the solution. So it can be loaded only in a method's history(). */
PetscErrorCode TSRelaxArchiveVec(RelaxArchive archive, const char key[], Vec X)
{
  Record   record;
  PetscInt N;

  PetscFunctionBegin;
  if (archive->viewer) PetscCall(WriteVector(archive, key, X));
  else {
    PetscCall(VecGetSize(X, &N));
    PetscCall(Require(archive, key, RECORD_VECTOR, N, N, &record));
    PetscCall(TSRelaxArchiveDistribute(record->vector, X));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
