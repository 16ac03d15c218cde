/* A functional that the user's callbacks evaluate on whole vectors. */
#include "functional/kinds.h"

static PetscErrorCode SetUp_Shell(Functional eta, Vec U)
{
  PetscFunctionBegin;
  eta->growth = FunctionalRandomGrowth(eta);
  for (int i = 0; i < 2; i++) PetscCall(VecDuplicate(U, &eta->work[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Call(Functional eta, Vec U, PetscReal *value)
{
  const Callbacks *callbacks = (const Callbacks *)eta->data;

  PetscFunctionBegin;
  *value = NAN;
  PetscCallBack("TSRelax callback entropy", callbacks->function(eta->owner, U, value, callbacks->ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks would part ways over a NaN that one of them returns, or over a sum that the user never reduced. So they compare their values. */
static PetscErrorCode Value_Shell(Functional eta, Vec U, Reduction *reduction, PetscReal *value)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCall(Call(eta, U, value));
  PetscCallMPI(MPI_Comm_size(reduction->comm, &size));
  if (size > 1) PetscCall(ReductionAdd(reduction, REDUCE_AGREE, 1, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Shell(Functional eta, Vec U, Vec G)
{
  const Callbacks *callbacks = (const Callbacks *)eta->data;

  PetscFunctionBegin;
  PetscCallBack("TSRelax callback gradient", callbacks->gradient(eta->owner, U, G, callbacks->ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The value alone may be a small difference of large terms. Without a gradient, |eta'(x) x| by a finite difference stands in for their size. X is lost. */
static PetscErrorCode SizeByDifference(Functional eta, Vec X, PetscReal value, PetscReal *size)
{
  const PetscReal delta = PETSC_SQRT_MACHINE_EPSILON;
  PetscReal       shrunk;

  PetscFunctionBegin;
  PetscCall(VecScale(X, 1 - delta));
  PetscCall(Call(eta, X, &shrunk));
  if (!PetscIsInfOrNanReal(shrunk) && !eta->space->rank) *size = PetscAbsReal(value - shrunk) / delta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample_Shell(Functional eta, Segment *segment, PetscReal gamma, Reduction *reduction, Sample *sample)
{
  const Vec G = eta->work[0], X = eta->work[1];

  PetscFunctionBegin;
  sample->derivative = sample->size = 0;
  PetscCall(SpaceMove(eta->space, segment, gamma, X));
  PetscCall(Value_Shell(eta, X, reduction, &sample->value));
  if (eta->hasgradient) {
    PetscCall(Gradient_Shell(eta, X, G));
    PetscCall(FunctionalSampleByGradient(eta, segment, X, G, sample));
  } else if (segment->U == segment->V) PetscCall(SizeByDifference(eta, X, sample->value, &sample->size));
  if (!eta->space->rank) sample->size += PetscAbsReal(sample->value);
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, &sample->derivative));
  PetscCall(ReductionAdd(reduction, REDUCE_SUM, 1, &sample->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FunctionalOps Ops = {
  .setup = SetUp_Shell, .production = FunctionalProductionByGradient, .sample = Sample_Shell, .gradient = Gradient_Shell, .value = Value_Shell};

PetscErrorCode FunctionalSetShell(Functional eta, Callbacks callbacks)
{
  PetscFunctionBegin;
  PetscCall(FunctionalSetKind(eta, &Ops, "callback", sizeof(Callbacks)));
  *(Callbacks *)eta->data = callbacks;
  eta->hasgradient        = (PetscBool)(callbacks.gradient != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Callbacks *FunctionalGetCallbacks(Functional eta)
{
  return eta->ops == &Ops ? (const Callbacks *)eta->data : NULL;
}
