/* TSADAPTHISTORY repeats the times of a saved trajectory. Those are gamma h apart, so the sizes h that led to them are noted beside it. */
#include "step/context.h"

typedef struct {
  PetscReal t, h, end;
} Entry;

typedef struct {
  PetscInt n, capacity;
  Entry   *step;
} Log;

static PetscErrorCode LogDestroy(void *block)
{
  return PetscFree(((Log *)block)->step);
}

static const Attachment Notes = {"TSRelaxReplay", sizeof(Log), NULL, LogDestroy};

/* Notes the step with the given number, if the TS saves a trajectory. The notes grow with that. */
PetscErrorCode RelaxReplayNote(TS ts, PetscInt number, const RelaxRecord *record)
{
  Log *log;

  PetscFunctionBegin;
  if (!ts->trajectory || number < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AttachmentGet(ts, &Notes, &log));
  if (number >= log->capacity) {
    Entry *grown;

    log->capacity = 2 * number + 64;
    PetscCall(PetscCalloc1(log->capacity, &grown));
    for (PetscInt i = 0; i < log->n; i++) grown[i] = log->step[i];
    PetscCall(PetscFree(log->step));
    log->step = grown;
  }
  log->step[number] = (Entry){record->t, record->h, record->end};
  log->n            = PetscMax(log->n, number + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the step that the adaptor wants is one that was noted, this gives its size and its end. Otherwise it leaves both alone. */
PetscErrorCode RelaxReplayFind(TS ts, PetscReal nominal, PetscReal *h, PetscReal *end)
{
  PetscBool    replaying = PETSC_FALSE;
  const Entry *entry;
  Log         *log;

  PetscFunctionBegin;
  if (ts->adapt) PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTHISTORY, &replaying));
  if (!replaying) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AttachmentGet(ts, &Notes, &log));
  if (ts->steps < 0 || ts->steps >= log->n) PetscFunctionReturn(PETSC_SUCCESS);
  entry = &log->step[ts->steps];
  if (entry->t != ts->ptime || PetscAbsReal(entry->end - entry->t - nominal) > PETSC_SQRT_MACHINE_EPSILON * nominal) PetscFunctionReturn(PETSC_SUCCESS);
  *h   = entry->h;
  *end = entry->end;
  PetscFunctionReturn(PETSC_SUCCESS);
}
