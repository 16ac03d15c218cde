/* The entropy in the options database, in -ts_view and in a saved TS. PETSc loads the DM and the solution after us, so loaded weights wait for their first use. */
#include "functional/kinds.h"
#include "interface/choices.h"
#include "interface/options.h"
#include "petsc/warnings.h"

static PetscErrorCode ParametersFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  PetscReal gravity, ratio;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetEntropyGravity(ts, &gravity));
  PetscCall(TSRelaxGetEntropyHeatRatio(ts, &ratio));
  PetscCall(OptionsNumbers(ts, PetscOptionsObject, "-ts_relax_entropy_gravity", "g of the shallowwater entropy", "TSRelaxSetEntropyGravity",
                           "one number, such as 9.81", 1, 1, &gravity, &n));
  if (n) PetscCall(TSRelaxSetEntropyGravity(ts, gravity));
  PetscCall(OptionsNumbers(ts, PetscOptionsObject, "-ts_relax_entropy_heat_ratio", "The euler entropy's ratio of specific heats", "TSRelaxSetEntropyHeatRatio",
                           "one number, such as 1.4", 1, 1, &ratio, &n));
  if (n) PetscCall(TSRelaxSetEntropyHeatRatio(ts, ratio));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KindFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  char        name[PETSC_MAX_PATH_LEN];
  const char *current;
  PetscBool   typed, given;

  PetscFunctionBegin;
  PetscCall(TSRelaxGetEntropyType(ts, &current));
  PetscCall(OptionsRequireValue(ts, "-ts_relax_entropy_type"));
  PetscCall(OptionsRequireValue(ts, "-ts_relax_entropy_function"));
  PetscCall(PetscOptionsFList("-ts_relax_entropy_type", "The entropy", "TSRelaxSetEntropyType", TSRelaxEntropyList, current, name, sizeof(name), &typed));
  if (typed) PetscCall(TSRelaxSetEntropyType(ts, name));
  PetscCall(PetscOptionsString("-ts_relax_entropy_function", "An entropy in a shared library, as library:kernel or library:entropy,gradient",
                               "TSRelaxSetEntropyFunctionName", "", name, sizeof(name), &given));
  PetscCheck(!typed || !given, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "-ts_relax_entropy_type and -ts_relax_entropy_function each choose the entropy. Give only one");
  if (given) PetscCall(TSRelaxSetEntropyFunctionName(ts, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GridFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  PetscReal weights[MAX_COMPONENT_WEIGHTS];
  PetscInt  n;
  PetscBool fromdm, given;

  PetscFunctionBegin;
  PetscCall(OptionsComponentWeights(ts, PetscOptionsObject, "-ts_relax_entropy_weights", "The quadratic entropy's weight for each component",
                                    "TSRelaxSetEntropyComponentWeights", weights, &n));
  if (n) PetscCall(TSRelaxSetEntropyComponentWeights(ts, n, weights));
  PetscCall(TSRelaxGetEntropyFromDM(ts, &fromdm));
  PetscCall(PetscOptionsBool("-ts_relax_entropy_from_dm", "Take the entropy's weights from the DM", "TSRelaxSetEntropyFromDM", fromdm, &fromdm, &given));
  if (given) PetscCall(TSRelaxSetEntropyFromDM(ts, fromdm));
  PetscCall(TSRelaxGetEntropyComponents(ts, &n));
  PetscCall(OptionsRequireValue(ts, "-ts_relax_entropy_components"));
  PetscCall(PetscOptionsInt("-ts_relax_entropy_components", "The components at a point; -1 for the block size", "TSRelaxSetEntropyComponents", n, &n, &given));
  if (given) PetscCall(TSRelaxSetEntropyComponents(ts, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameters come first, as a registered entropy may ask for them. */
static PetscErrorCode SetFromOptions(TS ts, TSRelaxOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscCall(ParametersFromOptions(ts, PetscOptionsObject));
  PetscCall(KindFromOptions(ts, PetscOptionsObject));
  PetscCall(GridFromOptions(ts, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only what was typed gets a warning. A program may well set the parameters of several entropies, and let the command line choose. */
static PetscErrorCode WarnUnlessUsed(Functional eta, const char option[], PetscBool used)
{
  const PetscObject object = (PetscObject)eta->owner;
  char              name[PETSC_MAX_PATH_LEN];
  PetscBool         typed;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s%s", object->prefix ? object->prefix : "", option + 1));
  PetscCall(PetscOptionsUsed(object->options, name, &typed));
  if (typed && !used)
    PetscCall(WarnOnce(PetscObjectComm(object), name, "-%s has no effect on the %s entropy%s. See -ts_relax_entropy_type", name, eta->name,
                       FunctionalGetMatrix(eta) ? " with a matrix" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfParameters(Functional eta)
{
  static const char *const options[FUNCTIONAL_NPARAMETERS] = {"-ts_relax_entropy_gravity", "-ts_relax_entropy_heat_ratio"};
  const Functional         stated                          = FunctionalAsStated(eta);
  const BuiltIn           *builtin                         = FunctionalGetBuiltIn(stated);
  const Density           *density                         = FunctionalGetDensity(stated);
  PetscErrorCode (*registered)(TS)                         = NULL; /* an entropy of the user's may read any parameter */

  PetscFunctionBegin;
  if (!builtin && strcmp(eta->name, TSRELAXENTROPYQUADRATIC) != 0) PetscCall(PetscFunctionListFind(TSRelaxEntropyList, eta->name, &registered));
  for (int i = 0; i < FUNCTIONAL_NPARAMETERS; i++)
    PetscCall(WarnUnlessUsed(eta, options[i], (PetscBool)(registered || (builtin && builtin->label && (int)builtin->parameter == i))));
  PetscCall(
    WarnUnlessUsed(eta, "-ts_relax_entropy_components", (PetscBool)(density && (density->components <= 0 || density->components == eta->weights.pointsize))));
  PetscCall(WarnUnlessUsed(eta, "-ts_relax_entropy_from_dm", (PetscBool)(!eta->weights.fromdm || FunctionalTakesWeights(eta))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfMesh(Functional eta)
{
  const Weights *weights = &eta->weights;
  const TS       ts      = eta->owner;
  PetscBool      unstructured;

  PetscFunctionBegin;
  if (!ts->dm || weights->given || weights->fromdm || weights->declined || !FunctionalTakesWeights(eta)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeshIsUnstructured(ts->dm, &unstructured));
  if (unstructured)
    PetscCall(WarnOnce(PetscObjectComm((PetscObject)ts), "no weights",
                       "the entropy has no weights on this DMPlex, and so is a plain sum over all unknowns and not an integral. Add "
                       "-ts_relax_entropy_from_dm, or -ts_relax_entropy_from_dm false to keep the sum"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(TS ts, PetscViewer viewer)
{
  Relax relax;

  PetscFunctionBegin;
  PetscCall(HostGetRelax(ts, &relax));
  PetscCall(FunctionalView(relax->run.entropy, "entropy", viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EntropyDistributeWeights(Host *host, Vec U)
{
  PetscInt stored, N;
  Vec      W;

  PetscFunctionBegin;
  if (!host->storedweights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetSize(host->storedweights, &stored));
  PetscCall(VecGetSize(U, &N));
  if (host->relax->run.entropy->weights.given == host->storedweights && stored == N) {
    PetscCall(VecDuplicate(U, &W));
    PetscCall(RecordsDistribute(host->storedweights, W));
    PetscCall(TSRelaxSetEntropyWeights(host->relax->run.ts, W));
    PetscCall(VecDestroy(&W));
  }
  PetscCall(VecDestroy(&host->storedweights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EntropyPrepare(Host *host, Vec U)
{
  const Functional eta = host->relax->run.entropy;

  PetscFunctionBegin;
  PetscCall(EntropyDistributeWeights(host, U));
  if (eta->ready) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FunctionalSetUp(eta, U));
  PetscCall(EntropyTryLoaded(eta, U));
  PetscCall(WarnOfParameters(eta));
  PetscCall(WarnOfMesh(eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights that were given per point are saved per entry, as only a vector like the solution has an order that all rank counts share. */
static PetscErrorCode SaveWeights(Host *host, PetscViewer viewer)
{
  const Relax        relax = host->relax;
  const TS           ts    = relax->run.ts;
  const PetscScalar *given;
  PetscScalar       *w;
  PetscInt           n, N, m, M, repeat;
  PetscBool          fits;
  Vec               *work;

  PetscFunctionBegin;
  PetscCall(EntropyDistributeWeights(host, ts->vec_sol));
  if (!relax->run.entropy->weights.given || relax->run.entropy->weights.fromdm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(ts->vec_sol, &n));
  PetscCall(VecGetSize(ts->vec_sol, &N));
  PetscCall(VecGetLocalSize(relax->run.entropy->weights.given, &m));
  PetscCall(VecGetSize(relax->run.entropy->weights.given, &M));
  repeat = M ? N / M : 1;
  PetscCall(ReductionAll(PetscObjectComm((PetscObject)ts), (PetscBool)(n == m * repeat), &fits));
  PetscCheck(fits, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_SIZ,
             "The entropy's weights cannot be saved, as they do not have the layout of the solution. Make them with VecDuplicate()");
  PetscCall(SpaceGetWork(&relax->space, ts->vec_sol, 1, &work));
  PetscCall(VecGetArrayRead(relax->run.entropy->weights.given, &given));
  PetscCall(VecGetArray(work[0], &w));
  for (PetscInt i = 0; i < n; i++) w[i] = given[i / repeat];
  PetscCall(VecRestoreArray(work[0], &w));
  PetscCall(VecRestoreArrayRead(relax->run.entropy->weights.given, &given));
  PetscCall(RecordsWriteVec(viewer, "weights", work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadWeights(Host *host, Records records)
{
  const TS       ts     = host->relax->run.ts;
  const PetscInt n      = PetscMax(RecordsLength(records, "component weights"), 0);
  Vec            stored = NULL;
  PetscReal     *weights;
  PetscErrorCode ierr;

  PetscFunctionBegin;
  if (RecordsHave(records, "weights")) PetscCall(RecordsGetStoredVec(records, "weights", &stored));
  PetscCall(TSRelaxSetEntropyWeights(ts, stored));
  PetscCall(PetscObjectReference((PetscObject)stored));
  PetscCall(VecDestroy(&host->storedweights));
  host->storedweights = stored;
  PetscCall(PetscMalloc1(n, &weights));
  ierr = RecordsGetReals(records, "component weights", n, weights);
  if (!ierr) ierr = TSRelaxSetEntropyComponentWeights(ts, n, weights);
  PetscCall(PetscFree(weights));
  PetscCall(ierr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *SavedName(Functional entropy)
{
  if (FunctionalGetMissing(entropy)) return FunctionalGetMissing(entropy);
  return FunctionalKindName(entropy);
}

static PetscErrorCode Save(TS ts, PetscViewer viewer)
{
  Host      *host;
  Functional entropy;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  entropy = host->relax->run.entropy;
  PetscCall(RecordsWriteString(viewer, "entropy", SavedName(entropy)));
  PetscCall(RecordsWriteReals(viewer, "gravity", 1, &entropy->parameter[FUNCTIONAL_GRAVITY]));
  PetscCall(RecordsWriteReals(viewer, "heat ratio", 1, &entropy->parameter[FUNCTIONAL_HEAT_RATIO]));
  PetscCall(RecordsWriteReals(viewer, "component weights", entropy->weights.ncomponents, entropy->weights.component));
  if (entropy->weights.fromdm || entropy->weights.declined) PetscCall(RecordsWriteBool(viewer, "weights from dm", entropy->weights.fromdm));
  if (entropy->weights.pointsize) PetscCall(RecordsWriteInts(viewer, "point components", 1, &entropy->weights.pointsize));
  PetscCall(SaveWeights(host, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a registered name is looked up: a data file does not get to load a library. */
static PetscErrorCode LoadKind(TS ts, Functional entropy, const char name[])
{
  PetscErrorCode (*create)(TS) = NULL;

  PetscFunctionBegin;
  if (!strcmp(name, SavedName(entropy))) PetscFunctionReturn(PETSC_SUCCESS);
  if (name[0]) PetscCall(PetscFunctionListFind(TSRelaxEntropyList, name, &create));
  PetscCall(FunctionalSetMissing(entropy, name));
  if (create) PetscCall(TSRelaxSetEntropyType(ts, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A setting that the file lacks had its default. */
static PetscErrorCode LoadGrid(TS ts, Weights *weights, Records records)
{
  const PetscBool decided    = RecordsHave(records, "weights from dm");
  PetscBool       fromdm     = PETSC_FALSE;
  PetscInt        components = PETSC_DECIDE;

  PetscFunctionBegin;
  if (decided) PetscCall(RecordsGetBool(records, "weights from dm", &fromdm));
  if (RecordsHave(records, "point components")) PetscCall(RecordsGetInts(records, "point components", 1, &components));
  PetscCall(TSRelaxSetEntropyFromDM(ts, fromdm));
  if (!decided) weights->declined = PETSC_FALSE;
  PetscCall(TSRelaxSetEntropyComponents(ts, components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(TS ts, Records records)
{
  Host       *host;
  const char *name;
  PetscReal   gravity, heatratio;

  PetscFunctionBegin;
  PetscCall(HostGet(ts, &host));
  PetscCall(RecordsGetString(records, "entropy", &name));
  PetscCall(RecordsGetReals(records, "gravity", 1, &gravity));
  PetscCall(RecordsGetReals(records, "heat ratio", 1, &heatratio));
  PetscCall(LoadKind(ts, host->relax->run.entropy, name));
  PetscCall(TSRelaxSetEntropyGravity(ts, gravity));
  PetscCall(TSRelaxSetEntropyHeatRatio(ts, heatratio));
  PetscCall(LoadGrid(ts, &host->relax->run.entropy->weights, records));
  PetscCall(LoadWeights(host, records));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Settings SettingsEntropy = {.setfromoptions = SetFromOptions, .view = View, .save = Save, .load = Load};
