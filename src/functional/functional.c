/* The life of a functional, and the operations that all kinds share. */
#include "functional/kinds.h"

#define DEFAULT_GRAVITY    PetscRealConstant(9.81)
#define DEFAULT_HEAT_RATIO PetscRealConstant(1.4)
#define SHORT_SUM_ROOT     16 /* A sum of up to this number squared of terms is as good as a compensated one. */
#define VIEWED_WEIGHTS     16

PetscErrorCode FunctionalCreate(TS owner, Space space, Functional *eta)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(eta));
  (*eta)->owner                            = owner;
  (*eta)->space                            = space;
  (*eta)->parameter[FUNCTIONAL_GRAVITY]    = DEFAULT_GRAVITY;
  (*eta)->parameter[FUNCTIONAL_HEAT_RATIO] = DEFAULT_HEAT_RATIO;
  PetscCall(FunctionalSetQuadratic(*eta, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops all that depends on the solution's layout, and keeps the settings. */
PetscErrorCode FunctionalReset(Functional eta)
{
  PetscFunctionBegin;
  eta->ready = PETSC_FALSE;
  if (eta->ops && eta->ops->reset) PetscCall(eta->ops->reset(eta));
  PetscCall(WeightsReset(&eta->weights));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(eta->work); i++) PetscCall(VecDestroy(&eta->work[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyKind(Functional eta)
{
  PetscFunctionBegin;
  PetscCall(FunctionalReset(eta));
  if (eta->ops && eta->ops->destroy) PetscCall(eta->ops->destroy(eta));
  PetscCall(PetscFree(eta->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalDestroy(Functional *eta)
{
  PetscFunctionBegin;
  if (!*eta) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DestroyKind(*eta));
  PetscCall(WeightsDestroy(&(*eta)->weights));
  PetscCall(PetscFree(*eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalSetKind(Functional eta, const FunctionalOps *ops, const char name[], size_t size)
{
  char *data;

  PetscFunctionBegin;
  PetscCall(DestroyKind(eta));
  PetscCall(PetscCalloc1(size, &data));
  eta->ops         = ops;
  eta->data        = data;
  eta->hasgradient = PETSC_TRUE;
  eta->definition++;
  PetscCall(FunctionalSetName(eta, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalSetName(Functional eta, const char name[])
{
  return PetscStrncpy(eta->name, name, sizeof(eta->name));
}

PetscBool FunctionalTakesWeights(Functional eta)
{
  const Functional stated = FunctionalAsStated(eta);

  return (PetscBool)(FunctionalGetDensity(stated) || FunctionalIsDiagonal(stated));
}

/* Whether the last set-up holds. All ranks agree. */
static PetscErrorCode IsCurrent(Functional eta, PetscBool *current)
{
  DM dm;

  PetscFunctionBegin;
  *current = (PetscBool)(eta->ready && eta->N == eta->space->N);
  if (!*current || !eta->weights.mesh) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetDM(eta->owner, &dm));
  PetscCall(MeshIsCurrent(eta->weights.mesh, dm, current));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Measures the mesh, if that is asked for, and finds the components of a point for a density that leaves them open. */
static PetscErrorCode SetUpGrid(Functional eta, Vec U)
{
  Weights *weights = &eta->weights;
  DM       dm;

  PetscFunctionBegin;
  if (weights->fromdm && FunctionalTakesWeights(eta)) {
    PetscCall(TSGetDM(eta->owner, &dm));
    PetscCall(MeshCreate(dm, U, &weights->mesh));
  }
  if (!FunctionalGetDensity(eta)) eta->nc = 1;
  else if (weights->pointsize) eta->nc = weights->pointsize;
  else if (weights->mesh) eta->nc = weights->mesh->collocated;
  else PetscCall(VecGetBlockSize(U, &eta->nc));
  if (weights->mesh && !weights->mesh->volumes) PetscCall(FunctionalUseElements(eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gets ready for vectors like U. It is cheap when nothing has changed. */
PetscErrorCode FunctionalSetUp(Functional eta, Vec U)
{
  PetscBool current;

  PetscFunctionBegin;
  PetscCall(SpaceSetUp(eta->space, U));
  PetscCall(IsCurrent(eta, &current));
  if (current) {
    PetscCall(WeightsRefresh(&eta->weights));
    PetscCall(FunctionalUpdateBoundary(eta));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FunctionalReset(eta));
  PetscCheck(!eta->weights.ncomponents || FunctionalIsDiagonal(eta) || FunctionalGetMissing(eta), eta->space->comm, PETSC_ERR_ARG_INCOMP,
             "-ts_relax_entropy_weights applies to the quadratic entropy without a matrix, but the entropy is %s. Drop it, or add -ts_relax_entropy_type "
             "quadratic",
             eta->name);
  eta->N      = eta->space->N;
  eta->fused  = PETSC_FALSE;
  eta->growth = 1;
  PetscCall(SetUpGrid(eta, U));
  PetscCall(eta->ops->setup(eta, U));
  eta->ready = PETSC_TRUE;
  eta->state++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FunctionalRandomGrowth(Functional eta)
{
  return PetscMax(1, PetscSqrtReal((PetscReal)eta->N) / SHORT_SUM_ROOT);
}

PetscErrorCode FunctionalProductionByRange(Functional eta, Vec Y, Vec F, PetscReal *part)
{
  const PetscScalar *y, *f;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(VecGetArrayRead(F, &f));
  PetscCall(eta->ops->range(eta, 0, eta->space->n, y, f, part));
  PetscCall(VecRestoreArrayRead(F, &f));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalQueueSample(Functional eta, Reduction *reduction, Sample *sample)
{
  const PetscBool  quadratic = eta->ops->quadratic;
  PetscReal *const sums[] = {quadratic ? &sample->uu : &sample->value, quadratic ? &sample->ud : &sample->derivative, quadratic ? &sample->dd : &sample->size};

  PetscFunctionBeginHot;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sums); i++) PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, sums[i]));
  PetscCall(WeightsQueueVerdict(&eta->weights, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalSampleNow(Functional eta, Segment *segment, PetscReal gamma, Sample *sample)
{
  Reduction reduction;

  PetscFunctionBegin;
  *sample = (Sample){.uu = 0};
  ReductionBegin(&reduction, eta->space->comm);
  PetscCall(FunctionalSample(eta, segment, gamma, &reduction, sample));
  PetscCall(ReductionEnd(&reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FunctionalEvaluate(Functional eta, Vec U, PetscReal *value, PetscReal *size)
{
  Segment point = {U, U, 0};
  Sample  sample;

  PetscFunctionBegin;
  if (eta->ops->value && !size) {
    Reduction reduction;

    ReductionBegin(&reduction, eta->space->comm);
    PetscCall(eta->ops->value(eta, U, &reduction, value));
    PetscCall(ReductionEnd(&reduction));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FunctionalSampleNow(eta, &point, 1, &sample));
  *value = eta->ops->quadratic ? sample.uu / 2 : sample.value;
  if (size) *size = eta->ops->quadratic ? PetscAbsReal(sample.uu) : sample.size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Detail(Functional eta)
{
  if (FunctionalGetMatrix(eta)) return ", with a matrix";
  if (eta->weights.fromdm && FunctionalTakesWeights(eta)) return ", with weights from the DM";
  if (eta->weights.given && !FunctionalGetCallbacks(eta)) return ", with weights";
  return eta->hasgradient ? "" : ", without a gradient";
}

PetscErrorCode FunctionalView(Functional eta, const char role[], PetscViewer viewer)
{
  const Functional stated  = FunctionalAsStated(eta);
  const Weights   *weights = &eta->weights;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %s%s\n", role, eta->name, Detail(stated)));
  if (weights->pointsize) PetscCall(PetscViewerASCIIPrintf(viewer, "  components at a point: %" PetscInt_FMT "\n", weights->pointsize));
  if (weights->ncomponents) {
    char list[256];

    PetscCall(PetscFormatRealArray(list, sizeof(list), "%g", PetscMin(weights->ncomponents, VIEWED_WEIGHTS), weights->component));
    PetscCall(PetscViewerASCIIPrintf(viewer, "  component weights: %s%s\n", list, weights->ncomponents > VIEWED_WEIGHTS ? "..." : ""));
  }
  if (stated->ops->view) PetscCall(stated->ops->view(stated, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
