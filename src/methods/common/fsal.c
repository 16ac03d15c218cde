/* Carries a slope and its rate of production from one step to the next, and through a file. */
#include "methods/common/fsal.h"
#include "io/citations.h"

#define KEY_LENGTH    32
#define MAX_MOVE      PetscRealConstant(0.05) /* of a slope, as a fraction of the step. Its error grows with the move. */
#define SLACK_BENDING 16                      /* The slope changes over a stable step by less than half this many times its size. */
#define SLACK_ERRORS  64                      /* rounding errors of the entropy, per step */

/* The rate is not linear between the stages: it leaves its chord by about (theta - 1) d eta'' (f_s - f_1), and r' is about d eta'' d / 2. */
static PetscReal Slack(const RelaxRun *run, const Candidate *candidate, PetscInt last, PetscReal theta)
{
  const Sample   *sample    = &candidate->sample;
  const PetscBool quadratic = run->entropy->ops->quadratic;
  const PetscReal bend      = PetscAbsReal(quadratic ? sample->dd / 2 : sample->derivative - CandidateEstimate(candidate));
  const PetscReal size      = quadratic ? PetscAbsReal(sample->uu) + bend : sample->size;
  const PetscReal rounding  = SLACK_ERRORS * PETSC_MACHINE_EPSILON * run->entropy->growth * size;

  return PetscAbsReal(theta - 1) * (SLACK_BENDING * bend / candidate->h + PetscAbsReal(candidate->rate[last] - candidate->rate[0])) + rounding / candidate->h;
}

void FSALAccept(FSAL *fsal, const RelaxRun *run, const Candidate *candidate, PetscInt last, PetscReal theta)
{
  fsal->pending = PETSC_TRUE;
  fsal->theta   = theta;
  fsal->next    = (CarriedRate){.state = 0};
  if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES) {
    const PetscReal start = candidate->rate[0], end = candidate->rate[last], rate = start + theta * (end - start);

    /* Beyond two stages that dissipate, it does not produce. */
    fsal->next = (CarriedRate){run->entropy->state, start <= 0 && end <= 0 ? PetscMin(rate, 0) : rate, Slack(run, candidate, last, theta)};
  }
}

PetscBool FSALCanCarry(const FSAL *fsal, const RelaxRun *run)
{
  const CorrectorKind kind = run->last.corrector;

  if (!fsal->pending || PetscAbsReal(fsal->theta - 1) > MAX_MOVE) return PETSC_FALSE;
  return (PetscBool)(kind == CORRECTOR_NONE || kind == CORRECTOR_SCALE || kind == CORRECTOR_IDT || run->last.status == RELAX_ROUNDING);
}

PetscBool FSALRateIsStale(const FSAL *fsal, const RelaxRun *run, const Candidate *candidate)
{
  if (RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_STAGES || !CarriedRateHolds(fsal->first, run)) return PETSC_FALSE;
  return (PetscBool)(PetscAbsReal(candidate->rate[0] - fsal->first.value) > fsal->first.slack);
}

PetscErrorCode FSALCarry(FSAL *fsal, const RelaxRun *run, Vec Ffirst, Vec Flast)
{
  Segment slopes = {Ffirst, Flast, 0};

  PetscFunctionBegin;
  fsal->first = fsal->pending ? fsal->next : (CarriedRate){.state = 0};
  if (!fsal->pending) PetscFunctionReturn(PETSC_SUCCESS);
  fsal->pending = PETSC_FALSE;
  PetscCall(CitationsAdd(PAPER_FSAL));
  PetscCall(SpaceScaleStep(run->space, &slopes, fsal->theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FSALAdjust(const FSAL *fsal, const RelaxRun *run, Candidate *candidate)
{
  if (RelaxEstimateInUse(run) != TS_RELAX_ESTIMATE_STAGES || !CarriedRateHolds(fsal->first, run)) return;
  candidate->rate[0]       = fsal->first.value;
  candidate->term[0].state = TERM_SUMMED;
}

PetscErrorCode FSALSave(const FSAL *fsal, const RelaxRun *run, const char prefix[], Vec Ffirst, Vec Flast, PetscViewer viewer)
{
  char    key[KEY_LENGTH];
  Vec    *work;
  Segment slopes;

  PetscFunctionBegin;
  if (!fsal->pending || !run->entropy->ready) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpaceGetWork(run->space, Flast, 1, &work));
  PetscCall(VecCopy(Flast, work[0]));
  slopes = (Segment){Ffirst, work[0], 0};
  PetscCall(SpaceScaleStep(run->space, &slopes, fsal->theta));
  PetscCall(PetscSNPrintf(key, sizeof(key), "%s slope", prefix));
  PetscCall(RecordsWriteVec(viewer, key, work[0]));
  PetscCall(PetscSNPrintf(key, sizeof(key), "%s production", prefix));
  if (CarriedRateHolds(fsal->next, run)) PetscCall(RecordsWriteReals(viewer, key, 1, &fsal->next.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FSALLoad(FSAL *fsal, const RelaxRun *run, const char prefix[], Records records, Vec Flast)
{
  char key[KEY_LENGTH];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(key, sizeof(key), "%s slope", prefix));
  PetscCall(RecordsGetVec(records, key, Flast));
  *fsal = (FSAL){.pending = PETSC_TRUE, .theta = 1};
  PetscCall(PetscSNPrintf(key, sizeof(key), "%s production", prefix));
  if (!RecordsHave(records, key)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RecordsGetReals(records, key, 1, &fsal->next.value));
  fsal->next.state = run->last.balance.state;
  PetscFunctionReturn(PETSC_SUCCESS);
}
