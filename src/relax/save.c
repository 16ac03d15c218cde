/* What TSView() saves of a relaxed TS, and TSLoad() restores. PETSc loads the DM and the solution after us, so vectors wait for the first step. */
#include "relax/relax.h"

/* Stands in for an entropy that a file or a clone could not take along, until the user states one. */
static PetscErrorCode Unstated(TS ts, PETSC_UNUSED Vec U, PETSC_UNUSED PetscReal *eta, void *ctx)
{
  PetscCheck(((Relax)ctx)->unstated[0], PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "TSClone() does not copy the entropy. State it again for the clone; TSRelaxSetQuadraticEntropy() gives the default");
  SETERRQ(PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
          "The TS was saved with an entropy that a file cannot hold (%s). State it again, before or after TSLoad()", ((Relax)ctx)->unstated);
}

PetscErrorCode TSRelaxForgetEntropy(TS ts, Relax relax, const char name[])
{
  PetscFunctionBegin;
  PetscCall(PetscStrncpy(relax->unstated, name, sizeof(relax->unstated)));
  PetscCall(TSRelaxSetEntropy(ts, Unstated, NULL, relax));
  PetscCall(PetscStrncpy(relax->entropy.type, "unstated", sizeof(relax->entropy.type)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxRequireEntropy(TS ts, Relax relax)
{
  return relax->entropy.function == Unstated ? Unstated(ts, NULL, NULL, relax) : PETSC_SUCCESS;
}

static const char *EntropyName(Relax relax)
{
  return relax->entropy.function == Unstated ? relax->unstated : relax->entropy.M ? "matrix" : relax->entropy.type;
}

/* Only a registered name is looked up: a data file does not get to load a library. */
static PetscErrorCode LoadEntropy(TS ts, Relax relax, const char name[])
{
  PetscErrorCode (*create)(TS) = NULL;

  PetscFunctionBegin;
  if (!strcmp(name, EntropyName(relax))) PetscFunctionReturn(PETSC_SUCCESS);
  if (name[0]) PetscCall(PetscFunctionListFind(TSRelaxEntropyList, name, &create));
  PetscCall(TSRelaxForgetEntropy(ts, relax, name));
  if (create) PetscCall(TSRelaxSetEntropyType(ts, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lays loaded weights out like U, unless the user has set others since. */
PetscErrorCode TSRelaxDistributeWeights(TS ts, Relax relax, Vec U)
{
  PetscInt stored, N;
  Vec      W;

  PetscFunctionBegin;
  if (!relax->storedweights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetSize(relax->storedweights, &stored));
  PetscCall(VecGetSize(U, &N));
  if (relax->entropy.weights == relax->storedweights && stored == N) {
    PetscCall(VecDuplicate(U, &W));
    PetscCall(TSRelaxArchiveDistribute(relax->storedweights, W));
    PetscCall(TSRelaxSetEntropyWeights(ts, W));
    PetscCall(VecDestroy(&W));
  }
  PetscCall(VecDestroy(&relax->storedweights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights that were given per point are saved per entry, as only a vector like the solution has an order that all rank counts share. */
static PetscErrorCode SaveWeights(TS ts, Relax relax, RelaxArchive archive)
{
  const PetscScalar *given;
  PetscScalar       *w;
  PetscInt           n, N, m, M, repeat;
  int                fits;
  Vec               *work;

  PetscFunctionBegin;
  PetscCall(TSRelaxDistributeWeights(ts, relax, ts->vec_sol));
  if (!relax->entropy.weights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(VecGetSize(ts->vec_sol, &N));
  PetscCall(VecGetLocalSize(relax->entropy.weights, &m));
  PetscCall(VecGetSize(relax->entropy.weights, &M));
  repeat = M ? N / M : 1;
  fits   = n == m * repeat;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)ts)));
  PetscCheck(fits, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_SIZ,
             "The entropy's weights cannot be saved, as they do not have the layout of the solution. Make them with VecDuplicate()");
  PetscCall(TSRelaxGetWork(ts, relax, 1, &work));
  PetscCall(VecGetArrayRead(relax->entropy.weights, &given));
  PetscCall(VecGetArray(work[0], &w));
  for (PetscInt i = 0; i < n; i++) w[i] = given[i / repeat];
  PetscCall(VecRestoreArray(work[0], &w));
  PetscCall(VecRestoreArrayRead(relax->entropy.weights, &given));
  PetscCall(TSRelaxArchiveVec(archive, "weights", work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadWeights(TS ts, Relax relax, RelaxArchive archive)
{
  const PetscInt n      = PetscMax(TSRelaxArchiveLength(archive, "component weights"), 0);
  Vec            stored = NULL;
  PetscReal     *weights;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  if (TSRelaxArchiveLength(archive, "weights") >= 0) PetscCall(TSRelaxArchiveGetStored(archive, "weights", &stored));
  PetscCall(TSRelaxSetEntropyWeights(ts, stored));
  PetscCall(PetscObjectReference((PetscObject)stored));
  PetscCall(VecDestroy(&relax->storedweights));
  relax->storedweights = stored;
  PetscCall(PetscMalloc1(n, &weights));
  ierr = TSRelaxArchiveReals(archive, "component weights", n, weights);
  if (!ierr) ierr = TSRelaxSetEntropyComponentWeights(ts, n, weights);
  PetscCall(PetscFree(weights));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ArchiveEntropy(TS ts, Relax relax, RelaxArchive archive)
{
  const Entropy entropy = &relax->entropy;
  const char   *name    = EntropyName(relax);
  PetscReal     gravity = entropy->gravity, heatratio = entropy->heatratio;
  PetscBool     fused = entropy->allowfused;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveString(archive, "entropy", &name));
  PetscCall(TSRelaxArchiveReals(archive, "gravity", 1, &gravity));
  PetscCall(TSRelaxArchiveReals(archive, "heat ratio", 1, &heatratio));
  PetscCall(TSRelaxArchiveBool(archive, "fused", &fused));
  if (!TSRelaxArchiveLoading(archive)) {
    PetscCall(TSRelaxArchiveReals(archive, "component weights", entropy->ncomponentweights, entropy->componentweights));
    PetscCall(SaveWeights(ts, relax, archive));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LoadEntropy(ts, relax, name));
  PetscCall(TSRelaxSetEntropyGravity(ts, gravity));
  PetscCall(TSRelaxSetEntropyHeatRatio(ts, heatratio));
  PetscCall(TSRelaxSetFused(ts, fused));
  PetscCall(LoadWeights(ts, relax, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ArchiveSettings(TS ts, Relax relax, RelaxArchive archive)
{
  PetscInt    mode = relax->mode, estimate = relax->estimate, onfailure = relax->onfailure, order = relax->baseorder;
  const char *base      = relax->basetype;
  PetscReal   bounds[]  = {relax->bounds[0], relax->bounds[1]};
  PetscBool   boundsset = relax->boundsset;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveChoice(archive, "mode", TS_RELAX_MODE_NONE + 1, TSRelaxModes, &mode));
  PetscCall(TSRelaxArchiveChoice(archive, "estimate", TS_RELAX_ESTIMATE_CONSERVE + 1, TSRelaxEstimates, &estimate));
  PetscCall(TSRelaxArchiveChoice(archive, "on failure", TS_RELAX_ON_FAILURE_ERROR + 1, TSRelaxOnFailures, &onfailure));
  PetscCall(TSRelaxArchiveReals(archive, "gamma bounds", 2, bounds));
  PetscCall(TSRelaxArchiveBool(archive, "gamma bounds set", &boundsset));
  if (TSRelaxArchiveLoading(archive)) {
    PetscCall(TSRelaxSetMode(ts, (TSRelaxMode)mode));
    PetscCall(TSRelaxSetEstimate(ts, (TSRelaxEstimate)estimate));
    PetscCall(TSRelaxSetOnFailure(ts, (TSRelaxOnFailure)onfailure));
    PetscCall(TSRelaxSetGammaBounds(ts, bounds[0], bounds[1]));
    relax->boundsset = boundsset;
  }
  PetscCall(ArchiveEntropy(ts, relax, archive));
  PetscCall(TSRelaxArchiveString(archive, "base type", &base));
  PetscCall(TSRelaxArchiveInts(archive, "base order", 1, &order));
  if (TSRelaxArchiveLoading(archive)) {
    PetscCall(TSRelaxSetBaseType(ts, base));
    PetscCall(TSRelaxSetBaseOrder(ts, order));
  }
  if (relax->method->settings) PetscCall(relax->method->settings(ts, relax, archive));
  PetscCall(TSRelaxArchiveBase(ts, relax->basename, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The clock, the counters, and the last step with the entropy's account. */
static PetscErrorCode ArchiveRun(TS ts, Relax relax, RelaxArchive archive)
{
  RelaxRecord *last   = &relax->last;
  PetscInt     status = last->status;
  const struct {
    const char *key;
    PetscInt    n;
    PetscReal  *values;
  } reals[] = {
    {"time", 1, &ts->ptime},           {"time step", 1, &ts->time_step},  {"nominal step", 1, &relax->nominal}, {"planned step", 1, &relax->planned},
    {"last gamma", 1, &last->gamma},   {"last change", 1, &last->change}, {"last start", 1, &last->t},          {"last size", 1, &last->h},
    {"last end", 1, &last->end},       {"last entropy", 1, &last->eta},   {"entropy target", 2, last->target},  {"entropy tolerance", 1, &last->tolerance},
    {"entropy noise", 1, &last->noise}};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(reals); i++) PetscCall(TSRelaxArchiveReals(archive, reals[i].key, reals[i].n, reals[i].values));
  PetscCall(TSRelaxArchiveInts(archive, "steps", 1, &ts->steps));
  PetscCall(TSRelaxArchiveInts(archive, "counters", 8, relax->counter));
  PetscCall(TSRelaxArchiveInts(archive, "kept steps", 2, relax->kept));
  PetscCall(TSRelaxArchiveInts(archive, "last retries", 1, &last->retries));
  PetscCall(TSRelaxArchiveChoice(archive, "last status", RELAX_PLAIN + 1, TSRelaxStatuses, &status));
  PetscCall(TSRelaxArchiveBool(archive, "altered", &relax->altered));
  last->status = (RelaxStatus)status;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tells whether the solution is still the one that was saved. It is the same in any order and on any number of ranks. */
static PetscErrorCode Fingerprint(Vec U, char text[], size_t size)
{
  const PetscScalar *u;
  PetscInt           n;
  uint64_t           sum = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(U, &n));
  PetscCall(VecGetArrayRead(U, &u));
  for (PetscInt i = 0; i < n; i++) {
    const double parts[] = {(double)PetscRealPart(u[i]), (double)PetscImaginaryPart(u[i])};
    uint64_t     bits[2];

    memcpy(bits, parts, sizeof(bits));
    for (int j = 0; j < 2; j++) sum += (bits[j] ^ (bits[j] >> 32)) * (bits[j] | 1);
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, PetscObjectComm((PetscObject)U)));
  (void)snprintf(text, size, "%016llx", (unsigned long long)sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the next step takes over from the last one. The keys are read by TSRelaxResume(). */
static PetscErrorCode SaveHistory(TS ts, Relax relax, RelaxArchive archive)
{
  const char *scheme = relax->scheme.name, *text;
  char        fingerprint[17];
  PetscBool   touched, account = (PetscBool)(relax->entropy.path && relax->last.generation == relax->entropy.generation);
  int         anywhere;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveBool(archive, "account", &account));
  if (!relax->step.old || ts->steprollback || TSRelaxRestarting(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxSolutionTouched(ts, relax, &touched));
  anywhere = touched ? 1 : 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &anywhere, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)ts)));
  touched = anywhere ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(Fingerprint(ts->vec_sol, fingerprint, sizeof(fingerprint)));
  text = fingerprint;
  PetscCall(TSRelaxArchiveString(archive, "fingerprint", &text));
  PetscCall(TSRelaxArchiveString(archive, "scheme", &scheme));
  PetscCall(TSRelaxArchiveBool(archive, "touched", &touched));
  if (relax->method->history) PetscCall(relax->method->history(ts, relax, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Save(TS ts, RelaxArchive archive)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  PetscCall(ArchiveSettings(ts, relax, archive));
  PetscCall(ArchiveRun(ts, relax, archive));
  PetscCall(SaveHistory(ts, relax, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSRelaxViewBinary(TS ts, PetscViewer viewer)
{
  TSAdapt adapt;

  PetscFunctionBegin;
  PetscCheck(ts->vec_sol, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE, "A TS cannot be saved without a solution. Call TSSetSolution() first");
  /* TSView() goes on to write the adaptor only if there is one, and a reader could not tell. */
  PetscCall(TSGetAdapt(ts, &adapt));
  if (!((PetscObject)adapt)->type_name) PetscCall(TSAdaptSetType(adapt, ts->default_adapt_type));
  PetscCall(TSRelaxArchiveWrite(ts, viewer, Save));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Relax relax, PetscViewer viewer, RelaxArchive *archive)
{
  TSAdapt adapt;

  PetscFunctionBegin;
  PetscCall(TSRelaxArchiveRead(ts, viewer, archive));
  PetscCall(ArchiveSettings(ts, relax, *archive));
  PetscCall(ArchiveRun(ts, relax, *archive));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptLoad(adapt, viewer));
  /* TSLoad() is about to replace the DM and the solution, and resets nothing. */
  PetscUseTypeMethod(ts, reset);
  PetscCall(VecDestroy(&ts->vec_sol));
  ts->setupcalled  = PETSC_FALSE;
  ts->ptime_prev   = ts->ptime;
  ts->steprestart  = PETSC_FALSE;
  ts->steprollback = PETSC_FALSE;
  relax->archive   = *archive;
  *archive         = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The base's own load is not called: some expect a SNES where TSView() writes none. */
PetscErrorCode TSLoad_Relax(TS ts, PetscViewer viewer)
{
  RelaxArchive   archive = NULL;
  Relax          relax;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  PetscCall(TSRelaxGet(ts, &relax));
  ierr = Load(ts, relax, viewer, &archive);
  PetscCall(TSRelaxArchiveDestroy(&archive));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(TS ts, Relax relax, RelaxArchive archive)
{
  const PetscBool restart = (PetscBool)(ts->steprestart || ts->ptime != relax->last.end);
  const char     *saved = "", *scheme = "";
  char            fingerprint[17];
  PetscBool       account = PETSC_FALSE;
  PetscReal       eta;

  PetscFunctionBegin;
  ts->steprestart = relax->touched = PETSC_TRUE;
  PetscCall(TSRelaxArchiveBool(archive, "account", &account));
  if (account && relax->mode != TS_RELAX_MODE_NONE) {
    PetscCall(TSRelaxEntropyEvaluate(&relax->entropy, ts->vec_sol, &eta, NULL));
    if (PetscAbsReal(eta - relax->last.eta) <= relax->last.tolerance) relax->last.generation = relax->entropy.generation;
  }
  if (restart || TSRelaxArchiveLength(archive, "fingerprint") < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxArchiveString(archive, "fingerprint", &saved));
  PetscCall(TSRelaxArchiveString(archive, "scheme", &scheme));
  PetscCall(Fingerprint(ts->vec_sol, fingerprint, sizeof(fingerprint)));
  if (strcmp(saved, fingerprint) != 0 || strcmp(scheme, relax->scheme.name) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRelaxArchiveBool(archive, "touched", &relax->touched));
  if (!relax->method->history) PetscFunctionReturn(PETSC_SUCCESS);
  ts->steprestart = PETSC_FALSE;
  PetscCall(relax->method->history(ts, relax, archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before the first step after a load. The method goes on from its history if the state, the time and the scheme are those that were saved, and else restarts. */
PetscErrorCode TSRelaxResume(TS ts, Relax relax)
{
  RelaxArchive   archive = relax->archive;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  relax->archive = NULL;
  ierr           = Resume(ts, relax, archive);
  if (ierr) ts->steprestart = PETSC_TRUE;
  PetscCall(TSRelaxArchiveDestroy(&archive));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}
