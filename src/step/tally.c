/* Adds up the accepted steps. */
#include "step/context.h"

RelaxLaw TallyLaw(const Facts *facts, PetscReal change)
{
  if (SelectProduces(facts, change)) return LAW_PRODUCES;
  return !SelectConserves(facts) && change < -facts->ratenoise ? LAW_DISSIPATES : LAW_CONSERVES;
}

static PetscErrorCode Warn(const RelaxRun *run, const RelaxRecord *record)
{
  const char *prefix = ((PetscObject)run->ts)->prefix ? ((PetscObject)run->ts)->prefix : "";

  PetscFunctionBegin;
  PetscCall(PetscFPrintf(PetscObjectComm((PetscObject)run->ts), PETSC_STDERR,
                         "Warning from petscrelax: the equations neither conserve nor dissipate the entropy \"%s\": they raised it by %.3g in the step from "
                         "time %g. So relaxation has no law to enforce. If another quantity has one, state it with -%sts_relax_entropy_type, "
                         "-%sts_relax_entropy_weights, -%sts_relax_entropy_from_dm or -%sts_relax_entropy_function. -%sts_relax_warn false silences this.\n",
                         run->entropy->name, (double)record->estimate, (double)record->t, prefix, prefix, prefix, prefix, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TallyFollow(Tally *tally, Functional entropy)
{
  if (tally->definition && tally->definition != entropy->definition) {
    tally->totals = tally->before = (TallyTotals){.law = LAW_UNSEEN};
    tally->warned                 = PETSC_FALSE;
  }
  tally->definition = entropy->definition;
}

PetscErrorCode TallyStep(Relax relax, Vec old)
{
  const RelaxRun *run     = &relax->run;
  const PetscBool relaxed = (PetscBool)(run->mode != TS_RELAX_MODE_NONE);
  Tally          *tally   = &relax->tally;
  TallyTotals    *totals  = &tally->totals;
  RelaxRecord     record  = run->last;

  PetscFunctionBegin;
  TallyFollow(tally, run->entropy);
  tally->before = *totals;
  if (!relaxed && !tally->diagnoses) PetscFunctionReturn(PETSC_SUCCESS);
  if (tally->diagnoses && RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_CONSERVE) PetscCall(TallyDiagnose(run, old, &record));
  totals->law      = PetscMax(totals->law, record.law);
  totals->gamma[0] = totals->steps ? PetscMin(totals->gamma[0], record.gamma) : record.gamma;
  totals->gamma[1] = totals->steps ? PetscMax(totals->gamma[1], record.gamma) : record.gamma;
  totals->steps++;
  tally->hasnews = PETSC_TRUE;
  totals->change += record.change;
  totals->method += record.defect;
  /* A corrected step follows its own estimate, which covers its own length. */
  totals->equations += record.status == RELAX_KEPT || record.status == RELAX_PLAIN ? record.estimate : record.change;
  if (record.law != LAW_PRODUCES || !relaxed) PetscFunctionReturn(PETSC_SUCCESS);
  if (!tally->warned && !tally->quiet) PetscCall(Warn(run, &record));
  tally->warned = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TallyRollBack(Tally *tally)
{
  tally->totals = tally->before;
}
