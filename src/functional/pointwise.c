/* eta = sum_p w_p density(u_p). The kernel runs on a few points at a time, whose results are used while they are in the cache. */
#include "functional/kinds.h"
#include "kernels/compensated.h"

typedef struct {
  Density      density;
  PetscScalar *gradient, *x; /* of one run of points */
  PetscReal   *values;       /* the densities of that run */
} Pointwise;

static PetscErrorCode SetUp_Pointwise(Functional eta, Vec U)
{
  Pointwise     *pointwise = (Pointwise *)eta->data;
  const Density *density   = &pointwise->density;
  const Space    space     = eta->space;
  PetscBool      fits;

  PetscFunctionBegin;
  if (density->components > 0) eta->nc = density->components;
  PetscCheck(!density->fewest || (eta->nc >= density->fewest && eta->nc <= density->most), space->comm, PETSC_ERR_ARG_SIZ,
             "The %s entropy needs %" PetscInt_FMT " to %" PetscInt_FMT " components at a point, but the solution has block size %" PetscInt_FMT
             ". Give the DM that many degrees of freedom, call VecSetBlockSize(), or use -ts_relax_entropy_components",
             eta->name, density->fewest, density->most, eta->nc);
  PetscCall(ReductionAll(space->comm, (PetscBool)(space->n % eta->nc == 0), &fits));
  PetscCheck(fits, space->comm, PETSC_ERR_ARG_SIZ,
             "The pointwise entropy has %" PetscInt_FMT " components, but some rank's part of the solution is not a whole number of such points", eta->nc);
  PetscCall(PetscMalloc3(KERNEL_RUN * eta->nc, &pointwise->gradient, KERNEL_RUN * eta->nc, &pointwise->x, KERNEL_RUN, &pointwise->values));
  PetscCall(WeightsSetUp(&eta->weights, space, U, eta->nc));
  eta->fused = space->host;
  for (int i = 0; i < 2 && !eta->fused; i++) PetscCall(VecDuplicate(U, &eta->work[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset_Pointwise(Functional eta)
{
  Pointwise *pointwise = (Pointwise *)eta->data;

  return PetscFree3(pointwise->gradient, pointwise->x, pointwise->values);
}

/* The weighted densities (in values) and gradients of n points from the local point first on. */
static PetscErrorCode Run(Functional eta, const PetscScalar w[], PetscInt first, PetscInt n, const PetscScalar x[], PetscScalar gradient[])
{
  const Pointwise *pointwise = (const Pointwise *)eta->data;

  PetscFunctionBeginHot;
  PetscCall(pointwise->density.kernel(first, n, eta->nc, x, pointwise->values, gradient, pointwise->density.ctx));
  if (w) eta->space->kernels->weigh(n, eta->nc, w + first, pointwise->values, gradient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* value may be NULL. */
static PetscErrorCode RangeWithValue_Pointwise(Functional eta, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *part,
                                               PetscReal *value)
{
  const Pointwise   *pointwise = (const Pointwise *)eta->data;
  const Kernels     *kernels   = eta->space->kernels;
  const PetscInt     nc        = eta->nc;
  Compensated        rate = {0, 0}, total = {0, 0};
  const PetscScalar *w;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  for (PetscInt k = 0; k < n; k += KERNEL_RUN * nc) {
    const PetscInt m = PetscMin(KERNEL_RUN * nc, n - k);
    PetscReal      densities[2];

    PetscCall(Run(eta, w, (first + k) / nc, m / nc, y + k, pointwise->gradient));
    CompensatedAdd(&rate, kernels->dot(m * REALS_PER_SCALAR, NULL, (const PetscReal *)pointwise->gradient, (const PetscReal *)(f + k)));
    if (!value) continue;
    kernels->sum(m / nc, pointwise->values, densities);
    CompensatedAdd(&total, densities[0]);
  }
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  *part = CompensatedTotal(rate);
  if (value) *value = CompensatedTotal(total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Range_Pointwise(Functional eta, PetscInt first, PetscInt n, const PetscScalar y[], const PetscScalar f[], PetscReal *part)
{
  return RangeWithValue_Pointwise(eta, first, n, y, f, part, NULL);
}

static PetscErrorCode Production_Pointwise(Functional eta, Vec Y, Vec F, PetscReal *part)
{
  return eta->fused ? FunctionalProductionByRange(eta, Y, F, part) : FunctionalProductionByGradient(eta, Y, F, part);
}

/* The gradient as a vector, and this rank's part of the value */
static PetscErrorCode Evaluate(Functional eta, Vec U, Vec G, PetscReal *part)
{
  const Space        space = eta->space;
  const PetscInt     nc    = eta->nc;
  Compensated        total = {0, 0};
  const PetscScalar *w, *u;
  PetscScalar       *g;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(G, &g));
  for (PetscInt k = 0; k < space->n; k += KERNEL_RUN * nc) {
    const PetscInt points = PetscMin(KERNEL_RUN, (space->n - k) / nc);
    PetscReal      densities[2];

    PetscCall(Run(eta, w, k / nc, points, u + k, g + k));
    space->kernels->sum(points, ((const Pointwise *)eta->data)->values, densities);
    CompensatedAdd(&total, densities[0]);
  }
  PetscCall(VecRestoreArray(G, &g));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  *part = CompensatedTotal(total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Pointwise(Functional eta, Vec U, Vec G)
{
  PetscReal part;

  return Evaluate(eta, U, G, &part);
}

static PetscErrorCode SampleInRuns(Functional eta, const Segment *segment, PetscReal gamma, Sample *sample)
{
  const Pointwise   *pointwise = (const Pointwise *)eta->data;
  const Kernels     *kernels   = eta->space->kernels;
  const PetscInt     nc = eta->nc, length = KERNEL_RUN * nc, n = eta->space->n;
  Compensated        value = {0, 0}, derivative = {0, 0};
  const PetscScalar *w, *u, *v;

  PetscFunctionBegin;
  PetscCall(SpaceGetOptionalArray(eta->weights.w, &w));
  PetscCall(VecGetArrayRead(segment->U, &u));
  PetscCall(VecGetArrayRead(segment->V, &v));
  sample->size = 0;
  for (PetscInt k = 0; k < n; k += length) {
    const PetscInt   m    = PetscMin(length, n - k);
    const PetscReal *from = (const PetscReal *)(u + k), *to = (const PetscReal *)(v + k);
    PetscReal        densities[2], gradients[2];

    kernels->move(m * REALS_PER_SCALAR, gamma - 1, from, to, (PetscReal *)pointwise->x);
    PetscCall(Run(eta, w, k / nc, m / nc, pointwise->x, pointwise->gradient));
    kernels->sum(m / nc, pointwise->values, densities);
    kernels->slope(m * REALS_PER_SCALAR, (const PetscReal *)pointwise->gradient, from, to, (const PetscReal *)pointwise->x, gradients);
    CompensatedAdd(&value, densities[0]);
    CompensatedAdd(&derivative, gradients[0]);
    sample->size += densities[1] + gradients[1]; /* by how much rounding the terms, or the state, can move their sum */
  }
  PetscCall(VecRestoreArrayRead(segment->V, &v));
  PetscCall(VecRestoreArrayRead(segment->U, &u));
  PetscCall(SpaceRestoreOptionalArray(eta->weights.w, &w));
  sample->value      = CompensatedTotal(value);
  sample->derivative = CompensatedTotal(derivative);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample_Pointwise(Functional eta, Segment *segment, PetscReal gamma, Reduction *reduction, Sample *sample)
{
  const Vec G = eta->work[0], X = eta->work[1];

  PetscFunctionBegin;
  if (eta->fused) PetscCall(SampleInRuns(eta, segment, gamma, sample));
  else {
    PetscCall(SpaceMove(eta->space, segment, gamma, X));
    PetscCall(Evaluate(eta, X, G, &sample->value));
    PetscCall(FunctionalSampleByGradient(eta, segment, X, G, sample));
    sample->size += PetscAbsReal(sample->value);
  }
  PetscCall(FunctionalQueueSample(eta, reduction, sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View_Pointwise(Functional eta, PetscViewer viewer)
{
  const BuiltIn *builtin = FunctionalGetBuiltIn(eta);

  PetscFunctionBegin;
  if (builtin && builtin->label) PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %g\n", builtin->label, (double)eta->parameter[builtin->parameter]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FunctionalOps Ops = {.setup          = SetUp_Pointwise,
                                  .production     = Production_Pointwise,
                                  .sample         = Sample_Pointwise,
                                  .gradient       = Gradient_Pointwise,
                                  .range          = Range_Pointwise,
                                  .rangewithvalue = RangeWithValue_Pointwise,
                                  .view           = View_Pointwise,
                                  .reset          = Reset_Pointwise};

PetscErrorCode FunctionalSetPointwise(Functional eta, Density density)
{
  PetscFunctionBegin;
  PetscCall(FunctionalSetKind(eta, &Ops, "pointwise", sizeof(Pointwise)));
  ((Pointwise *)eta->data)->density = density;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Density *FunctionalGetDensity(Functional eta)
{
  return eta->ops == &Ops ? &((const Pointwise *)eta->data)->density : NULL;
}
