/* Checks the user's weights or takes the mesh's, and lays them out as the sums read them. */
#include "functional/weights.h"
#include <petsc/private/petscimpl.h>

#define INVALID "The entropy's weights have an entry that is negative or not finite. Give positive weights, or zero for an entry that should not count"

/* Looks at this rank's part of the given vector. */
static PetscErrorCode Inspect(Weights *weights, PetscBool *zero)
{
  const PetscScalar *w;
  PetscInt           n;

  PetscFunctionBegin;
  weights->valid = *zero = PETSC_TRUE;
  PetscCall(VecGetLocalSize(weights->given, &n));
  PetscCall(VecGetArrayRead(weights->given, &w));
  for (PetscInt i = 0; i < n; i++) {
    if (PetscIsInfOrNanScalar(w[i]) || PetscRealPart(w[i]) < 0 || PetscImaginaryPart(w[i]) != 0) weights->valid = PETSC_FALSE;
    if (PetscRealPart(w[i]) != 0) *zero = PETSC_FALSE;
  }
  PetscCall(VecRestoreArrayRead(weights->given, &w));
  PetscCall(PetscObjectStateGet((PetscObject)weights->given, &weights->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckGiven(Weights *weights, Space space, PetscInt nc)
{
  PetscInt  n, N;
  PetscBool fits, valid, zero;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(weights->given, &n));
  PetscCall(VecGetSize(weights->given, &N));
  weights->stride = N == space->N ? nc : 1;
  PetscCall(ReductionAll(space->comm, (PetscBool)(n * nc == space->n * weights->stride), &fits));
  PetscCheck(fits, space->comm, PETSC_ERR_ARG_SIZ,
             "The entropy's weights (size %" PetscInt_FMT ") do not have the size and parallel layout of the solution (size %" PetscInt_FMT
             "). Make them with VecDuplicate(), and set them again when the solution changes size",
             N, space->N);
  PetscCall(Inspect(weights, &zero));
  PetscCall(ReductionAll(space->comm, weights->valid, &valid));
  PetscCall(ReductionAll(space->comm, zero, &zero));
  PetscCheck(valid, space->comm, PETSC_ERR_ARG_OUTOFRANGE, INVALID);
  PetscCheck(!zero, space->comm, PETSC_ERR_ARG_OUTOFRANGE, "The entropy's weights are all zero. Give positive weights, or NULL for ones");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMesh(Weights *weights, Space space, PetscInt nc)
{
  PetscFunctionBegin;
  weights->stride = nc;
  PetscCheck(weights->mesh->collocated % nc == 0, space->comm, PETSC_ERR_ARG_SIZ,
             "The entropy's density takes %" PetscInt_FMT " components at a point, but the DM has only %" PetscInt_FMT
             " at each place. State the entropy of a staggered grid with TSRelaxSetEntropy()",
             nc, weights->mesh->collocated);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckComponents(const Weights *weights, Space space, Vec U)
{
  const PetscInt n = weights->ncomponents;
  PetscInt       bs;
  PetscBool      fits;

  PetscFunctionBegin;
  PetscCall(VecGetBlockSize(U, &bs));
  PetscCall(ReductionAll(space->comm, (PetscBool)(bs > 1 ? n == bs : space->n % n == 0), &fits));
  PetscCheck(fits, space->comm, PETSC_ERR_ARG_SIZ,
             "-ts_relax_entropy_weights has %" PetscInt_FMT " numbers, but the solution has size %" PetscInt_FMT " and block size %" PetscInt_FMT
             ". Give one weight per component",
             n, space->N, bs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscScalar Weight(const Weights *weights, const PetscScalar source[], PetscInt point, PetscInt component)
{
  return (source ? source[point * weights->stride] : 1) * (weights->ncomponents ? weights->component[component] : 1);
}

/* Makes w from the source, which may be NULL. An unchanged w is only read, and so need not travel to a device again. */
static PetscErrorCode Copy(Weights *weights, Vec source)
{
  const PetscInt     period = PetscMax(weights->ncomponents, 1);
  const PetscScalar *from, *old;
  PetscScalar       *w;
  PetscInt           n;
  int                differ = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(weights->w, &n));
  PetscCall(SpaceGetOptionalArray(source, &from));
  PetscCall(VecGetArrayRead(weights->w, &old));
  for (PetscInt p = 0, c = 0; p < n; p++, c = c + 1 < period ? c + 1 : 0) differ |= old[p] != Weight(weights, from, p, c);
  PetscCall(VecRestoreArrayRead(weights->w, &old));
  if (differ) {
    PetscCall(VecGetArray(weights->w, &w));
    for (PetscInt p = 0; p < n; p++) w[p] = Weight(weights, from, p, p % period);
    PetscCall(VecRestoreArray(weights->w, &w));
  }
  PetscCall(SpaceRestoreOptionalArray(source, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* w is the user's or the mesh's own vector where that has the right form, and otherwise a copy. */
PetscErrorCode WeightsSetUp(Weights *weights, Space space, Vec U, PetscInt nc)
{
  const Vec source = weights->mesh ? weights->mesh->volumes : weights->given;

  PetscFunctionBegin;
  if (!source && !weights->ncomponents) PetscFunctionReturn(PETSC_SUCCESS);
  if (source) PetscCall(weights->mesh ? CheckMesh(weights, space, nc) : CheckGiven(weights, space, nc));
  if (!weights->ncomponents && weights->stride == 1) {
    PetscCall(PetscObjectReference((PetscObject)source));
    weights->w = source;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (weights->ncomponents) PetscCall(CheckComponents(weights, space, U));
  if (nc == 1) PetscCall(VecDuplicate(U, &weights->w));
  else PetscCall(VecCreateMPI(space->comm, space->n / nc, PETSC_DETERMINE, &weights->w));
  PetscCall(VecZeroEntries(weights->w));
  PetscCall(Copy(weights, source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool UsesGiven(const Weights *weights)
{
  return (PetscBool)(weights->w && weights->given && !weights->mesh);
}

/* A write through a wrapped array leaves the vector's state as it was, so a copy is compared each time. */
PetscErrorCode WeightsRefresh(Weights *weights)
{
  PetscObjectState state;
  PetscBool        zero;

  PetscFunctionBegin;
  if (!UsesGiven(weights)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectStateGet((PetscObject)weights->given, &state));
  if (state != weights->state || !weights->valid) PetscCall(Inspect(weights, &zero));
  if (weights->w != weights->given) PetscCall(Copy(weights, weights->given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WeightsQueueVerdict(const Weights *weights, Reduction *reduction)
{
  return UsesGiven(weights) ? ReductionRequire(reduction, weights->valid, INVALID) : PETSC_SUCCESS;
}

PetscErrorCode WeightsReset(Weights *weights)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&weights->w));
  PetscCall(MeshDestroy(&weights->mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WeightsDestroy(Weights *weights)
{
  PetscFunctionBegin;
  PetscCall(WeightsReset(weights));
  PetscCall(VecDestroy(&weights->given));
  PetscCall(PetscFree(weights->component));
  PetscFunctionReturn(PETSC_SUCCESS);
}
