/* Takes the notes of a step, and keeps them for the backward sweep. */
#include "sensitivity/notes.h"
#include "petsc/sweep.h"
#include <unistd.h>

#define FIRST_CAPACITY 64

/* A step that was fitted to a stop, and any half of it, is a fixed share of the time that was left. Other sizes are the user's or the adaptor's. */
static PetscReal Alpha(Relax relax)
{
  const RelaxRecord *record = &relax->run.last;
  const PetscReal    left = relax->candidate.stop - record->t, first = record->h * PetscPowRealInt(2, record->retries);

  if (relax->candidate.stop == PETSC_MAX_REAL) return 0;
  if (RelaxReachesStop(&relax->candidate)) return 1;
  return first == left || (2 * first == left && first != relax->size.nominal) ? record->h / left : 0;
}

static void NoteEstimate(const Candidate *candidate, StepNote *note)
{
  if (note->estimate != TS_RELAX_ESTIMATE_STAGES || !candidate->nterms) return;
  note->firstrate = candidate->rate[0];
  note->lastrate  = candidate->rate[candidate->nterms - 1];
  note->weights   = WEIGHTS_TABLEAU;
  if (!note->record.guarded) return;
  for (PetscInt i = 0; i < candidate->nterms; i++)
    if (candidate->term[i].state != TERM_UNUSED && candidate->rate[i] < candidate->rate[note->least]) note->least = i;
  /* The guard has left one end of the range from h times the least rate to 0. */
  note->weights = 2 * note->record.estimate < candidate->h * candidate->rate[note->least] ? WEIGHTS_LEAST : WEIGHTS_NONE;
}

/* A cut of the size of rounding errors is no cut for a neighbouring run. */
static PetscBool WasClipped(const StepNote *before, const StepNote *note)
{
  const PetscReal blend = before->firstrate + before->record.gamma * (before->lastrate - before->firstrate);

  return (PetscBool)(note->carried && note->firstrate == 0 && note->record.h * blend > note->record.balance.tolerance);
}

/* A landing that is right to rounding is not blended, and its neighbours are. */
static PetscBool StandsForBlend(const RelaxRun *run)
{
  const PetscBool blends = (PetscBool)(run->mode == TS_RELAX_MODE_RELAXATION && run->landing == TS_RELAX_LANDING_AUTO);

  return (PetscBool)(blends && run->last.corrector == CORRECTOR_IDT && run->last.status == RELAX_ROUNDING);
}

/* TSADAPTHISTORY repeats a step without knowing of its stop. It has the derivative that it had the first time. */
static PetscErrorCode InheritStop(const Notes *notes, TS ts, StepNote *note)
{
  const StepNote *first     = NotesFind(notes, ts->steps);
  PetscBool       replaying = PETSC_FALSE;

  PetscFunctionBegin;
  if (ts->adapt) PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTHISTORY, &replaying));
  if (!replaying || !first || first->record.t != note->record.t || first->record.h != note->record.h) PetscFunctionReturn(PETSC_SUCCESS);
  note->alpha  = first->alpha;
  note->pinned = first->pinned;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(const Notes *notes, Relax relax, StepNote *note)
{
  const RelaxRun  *run       = &relax->run;
  const Candidate *candidate = &relax->candidate;
  const StepNote  *before    = &notes->latest;
  const PetscBool  continues = (PetscBool)(run->ts->steps && before->goal && before->record.end == run->last.t);

  PetscFunctionBegin;
  *note             = (StepNote){.record = run->last, .goal = relax->goal, .estimate = RelaxEstimateInUse(run)};
  note->startvaries = (PetscBool)(continues && NoteEndVaries(before));
  if (run->last.h == 0) PetscFunctionReturn(PETSC_SUCCESS);
  note->alpha   = Alpha(relax);
  note->pinned  = (PetscBool)(run->last.end == candidate->stop);
  note->limited = (PetscBool)(candidate->limited != 0);
  note->carried = candidate->carried;
  if (StandsForBlend(run)) note->record.corrector = CORRECTOR_BLEND;
  NoteEstimate(candidate, note);
  note->carriedclipped = (PetscBool)(continues && WasClipped(before, note));
  PetscCall(InheritStop(notes, run->ts, note));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank has a file without a name, in TMPDIR. */
static FILE *OpenScratch(void)
{
  const char *directory = getenv("TMPDIR");
  char        name[PETSC_MAX_PATH_LEN];
  int         descriptor;

  if (snprintf(name, sizeof(name), "%s/petscrelax-XXXXXX", directory && directory[0] ? directory : "/tmp") < 0) return NULL;
  descriptor = mkstemp(name);
  return descriptor < 0 || unlink(name) ? NULL : fdopen(descriptor, "w+b");
}

/* Writes or reads this rank's part of a step's slope. */
static PetscErrorCode Transfer(Notes *notes, PetscInt number, PetscBool write, Vec F)
{
  MPI_Comm     comm = PetscObjectComm((PetscObject)F);
  PetscScalar *f;
  PetscInt     n;
  PetscBool    done;

  PetscFunctionBegin;
  if (!notes->slopes) notes->slopes = OpenScratch();
  PetscCall(VecGetLocalSize(F, &n));
  PetscCall(VecGetArray(F, &f));
  done = (PetscBool)(notes->slopes && !fseeko(notes->slopes, (off_t)number * n * (off_t)sizeof(*f), SEEK_SET));
  if (done && n && write) done = (PetscBool)(fwrite(f, sizeof(*f), (size_t)n, notes->slopes) == (size_t)n && !fflush(notes->slopes));
  else if (done && n) done = (PetscBool)(fread(f, sizeof(*f), (size_t)n, notes->slopes) == (size_t)n);
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(ReductionAll(comm, done, &done));
  PetscCheck(done, comm, write ? PETSC_ERR_FILE_WRITE : PETSC_ERR_FILE_READ,
             "A trajectory that recomputes steps needs a scratch file for the first slope of each, and that has failed. Set TMPDIR to a directory with room "
             "for a vector per step, or choose a tableau that is not first same as last, such as -ts_rk_type 4");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NotesLoadSlope(Notes *notes, PetscInt number, Vec F)
{
  return Transfer(notes, number, PETSC_FALSE, F);
}

static PetscErrorCode SaveSlope(Notes *notes, Relax relax, StepNote *note)
{
  const TS      ts = relax->run.ts;
  PetscObjectId id;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)ts->trajectory, &id));
  if (id != notes->trajectory || !ts->steps) {
    SweepStorage storage;

    PetscCall(SweepGetStorage(ts, &storage));
    notes->savesslopes = SweepRecomputes(storage);
    notes->trajectory  = id;
  }
  note->slopesaved = (PetscBool)(note->carried && notes->savesslopes);
  if (note->slopesaved) PetscCall(Transfer(notes, ts->steps, PETSC_TRUE, relax->candidate.first[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reserve(Notes *notes, PetscInt number)
{
  StepNote *grown;

  PetscFunctionBegin;
  if (number < notes->capacity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(2 * number + FIRST_CAPACITY, &grown));
  if (notes->n) PetscCall(PetscArraycpy(grown, notes->step, notes->n));
  PetscCall(PetscFree(notes->step));
  notes->step     = grown;
  notes->capacity = 2 * number + FIRST_CAPACITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NotesAdd(Notes *notes, Relax relax)
{
  const TS ts = relax->run.ts;
  StepNote note;

  PetscFunctionBegin;
  PetscCall(Describe(notes, relax, &note));
  if (ts->trajectory && ts->steps >= 0) {
    PetscCall(SaveSlope(notes, relax, &note));
    PetscCall(Reserve(notes, ts->steps));
    notes->step[ts->steps] = note;
    notes->n               = PetscMax(notes->n, ts->steps + 1);
  }
  notes->beforelatest = notes->latest;
  notes->latest       = note;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const StepNote *NotesFind(const Notes *notes, PetscInt number)
{
  return number >= 0 && number < notes->n && notes->step[number].goal ? &notes->step[number] : NULL;
}

void NotesForget(Notes *notes, PetscInt number)
{
  if (NotesFind(notes, number)) notes->step[number].goal = NULL;
}

PetscErrorCode NotesDestroy(Notes *notes)
{
  PetscFunctionBegin;
  if (notes->slopes) PetscCheck(!fclose(notes->slopes), PETSC_COMM_SELF, PETSC_ERR_SYS, "The scratch file of slopes could not be closed");
  PetscCall(PetscFree(notes->step));
  PetscCall(PetscMemzero(notes, sizeof(*notes)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
