/* eta = the integral of a density of the finite-element function u_h, by the elements' own quadrature. For |u|^2 / 2 that is u^H M u / 2 with the mass
   matrix. u_h includes the constrained unknowns, at their boundary values for the time of the last set-up.
   This kind stands in for a quadratic or pointwise one, from a set-up to the next reset. */
#include "functional/elementrule.h"
#include "functional/kinds.h"
#include "kernels/compensated.h"
#include <petscdmplex.h>

typedef struct {
  struct _n_Functional stated; /* the functional as it was before the set-up */
  Density              density;
  ElementRule          rule;
  DM                   dm;
  Vec                  u, g;                             /* the local state, and this rank's part of the local gradient */
  PetscScalar         *coefficients, *values, *gradient; /* of one cell: u_h in its basis, u_h at its points, and the density's gradient there */
  PetscReal           *densities;
} Elements;

static const FunctionalOps Ops;

static PetscErrorCode HalfSquare(PETSC_UNUSED PetscInt first, PetscInt n, PetscInt nc, const PetscScalar u[], PetscReal eta[], PetscScalar gradient[],
                                 void *ctx)
{
  const Weights *weights = (const Weights *)ctx;

  for (PetscInt p = 0; p < n; p++, u += nc, gradient += nc) {
    eta[p] = 0;
    for (PetscInt c = 0; c < nc; c++) {
      gradient[c] = weights->ncomponents ? weights->component[c] * u[c] : u[c];
      eta[p] += PetscRealPart(PetscConj(u[c]) * gradient[c]) / 2;
    }
  }
  return PETSC_SUCCESS;
}

static void Interpolate(const Elements *elements, PetscInt cell, const PetscScalar u[])
{
  const ElementRule *rule  = &elements->rule;
  const PetscInt    *index = rule->index + (size_t)cell * rule->nbasis;
  const PetscReal   *row   = rule->basis;

  for (PetscInt b = 0; b < rule->nbasis; b++) elements->coefficients[b] = (index[b] > 0 ? 1 : -1) * u[PetscAbsInt(index[b]) - 1];
  for (PetscInt i = 0; i < rule->npoints * rule->nc; i++, row += rule->nbasis) {
    PetscScalar value = 0;

    for (PetscInt b = 0; b < rule->nbasis; b++) value += row[b] * elements->coefficients[b];
    elements->values[i] = value;
  }
}

/* The transpose of Interpolate(), with the weights */
static void AddGradient(const Elements *elements, PetscInt cell, PetscScalar g[])
{
  const ElementRule *rule   = &elements->rule;
  const PetscInt    *index  = rule->index + (size_t)cell * rule->nbasis;
  const PetscReal   *weight = rule->weight + (size_t)cell * rule->npoints, *row = rule->basis;
  PetscScalar       *sum = elements->coefficients;

  for (PetscInt b = 0; b < rule->nbasis; b++) sum[b] = 0;
  for (PetscInt i = 0; i < rule->npoints * rule->nc; i++, row += rule->nbasis) {
    const PetscScalar weighted = weight[i / rule->nc] * elements->gradient[i];

    for (PetscInt b = 0; b < rule->nbasis; b++) sum[b] += row[b] * weighted;
  }
  for (PetscInt b = 0; b < rule->nbasis; b++) g[PetscAbsInt(index[b]) - 1] += index[b] > 0 ? sum[b] : -sum[b];
}

/* The gradient, and this rank's parts of the value and of the sum of its terms' sizes */
static PetscErrorCode Evaluate(Functional eta, Vec U, Vec G, PetscReal *value, PetscReal *size)
{
  const Elements    *elements = (const Elements *)eta->data;
  const ElementRule *rule     = &elements->rule;
  const PetscInt     nc = elements->density.components, perpoint = rule->nc / nc, n = rule->npoints * perpoint;
  Compensated        total = {0, 0};
  const PetscScalar *u;
  PetscScalar       *g;

  PetscFunctionBegin;
  *size = 0;
  PetscCall(DMGlobalToLocal(elements->dm, U, INSERT_VALUES, elements->u));
  PetscCall(VecZeroEntries(elements->g));
  PetscCall(VecGetArrayRead(elements->u, &u));
  PetscCall(VecGetArray(elements->g, &g));
  for (PetscInt cell = 0; cell < rule->ncells; cell++) {
    Interpolate(elements, cell, u);
    PetscCall(elements->density.kernel(cell * n, n, nc, elements->values, elements->densities, elements->gradient, elements->density.ctx));
    AddGradient(elements, cell, g);
    for (PetscInt p = 0; p < n; p++) {
      const PetscReal term = rule->weight[(size_t)cell * rule->npoints + p / perpoint] * elements->densities[p];

      CompensatedAdd(&total, term);
      *size += PetscAbsReal(term);
    }
  }
  PetscCall(VecRestoreArray(elements->g, &g));
  PetscCall(VecRestoreArrayRead(elements->u, &u));
  PetscCall(VecZeroEntries(G));
  PetscCall(DMLocalToGlobal(elements->dm, elements->g, ADD_VALUES, G));
  PetscCall(PetscLogFlops(4.0 * rule->ncells * rule->npoints * rule->nc * rule->nbasis));
  *value = CompensatedTotal(total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gradient_Elements(Functional eta, Vec U, Vec G)
{
  PetscReal value, size;

  return Evaluate(eta, U, G, &value, &size);
}

static PetscErrorCode Sample_Elements(Functional eta, Segment *segment, PetscReal gamma, Reduction *reduction, Sample *sample)
{
  const Vec G = eta->work[0], X = eta->work[1];
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(SpaceMove(eta->space, segment, gamma, X));
  PetscCall(Evaluate(eta, X, G, &sample->value, &size));
  PetscCall(FunctionalSampleByGradient(eta, segment, X, G, sample));
  sample->size += size;
  PetscCall(FunctionalQueueSample(eta, reduction, sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A density of fewer components than the fields have, such as exp u, is summed over groups of them. */
static PetscErrorCode ChooseDensity(Functional eta, Elements *elements)
{
  const Density *stated  = FunctionalGetDensity(&elements->stated);
  Density       *density = &elements->density;
  const PetscInt nc      = elements->rule.nc;
  PetscBool      fits;

  PetscFunctionBegin;
  *density = stated ? *stated : (Density){.kernel = HalfSquare, .ctx = &eta->weights, .components = nc};
  if (density->components <= 0) density->components = elements->stated.nc;
  fits = (PetscBool)(nc % density->components == 0);
  if (density->fewest && (density->components < density->fewest || density->components > density->most)) fits = PETSC_FALSE;
  PetscCheck(fits, eta->space->comm, PETSC_ERR_ARG_SIZ,
             "The %s entropy does not fit the %" PetscInt_FMT " components of the DM's fields. Choose another, or see -ts_relax_entropy_components", eta->name,
             nc);
  PetscCheck(!eta->weights.ncomponents || eta->weights.ncomponents == nc, eta->space->comm, PETSC_ERR_ARG_SIZ,
             "-ts_relax_entropy_weights has %" PetscInt_FMT " numbers, but the DM's fields have %" PetscInt_FMT " components. Give one weight per component",
             eta->weights.ncomponents, nc);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp_Elements(Functional eta, Vec U)
{
  Elements          *elements = (Elements *)eta->data;
  const ElementRule *rule     = &elements->rule;

  PetscFunctionBegin;
  PetscCall(TSGetDM(eta->owner, &elements->dm));
  PetscCall(ElementRuleCreate(eta->weights.mesh, &elements->rule));
  PetscCall(ChooseDensity(eta, elements));
  PetscCall(PetscMalloc4(rule->nbasis, &elements->coefficients, rule->npoints * rule->nc, &elements->values, rule->npoints * rule->nc, &elements->gradient,
                         rule->npoints * rule->nc, &elements->densities));
  PetscCall(DMCreateLocalVector(elements->dm, &elements->u));
  PetscCall(DMCreateLocalVector(elements->dm, &elements->g));
  for (int i = 0; i < 2; i++) PetscCall(VecDuplicate(U, &eta->work[i]));
  PetscCall(FunctionalUpdateBoundary(eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset_Elements(Functional eta)
{
  Elements *elements = (Elements *)eta->data;

  PetscFunctionBegin;
  eta->ops  = elements->stated.ops;
  eta->data = elements->stated.data;
  PetscCall(ElementRuleDestroy(&elements->rule));
  PetscCall(VecDestroy(&elements->u));
  PetscCall(VecDestroy(&elements->g));
  PetscCall(PetscFree4(elements->coefficients, elements->values, elements->gradient, elements->densities));
  PetscCall(PetscFree(elements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FunctionalOps Ops = {
  .setup = SetUp_Elements, .production = FunctionalProductionByGradient, .sample = Sample_Elements, .gradient = Gradient_Elements, .reset = Reset_Elements};

PetscErrorCode FunctionalUseElements(Functional eta)
{
  Elements *elements;

  PetscFunctionBegin;
  PetscCall(PetscNew(&elements));
  elements->stated = *eta;
  eta->ops         = &Ops;
  eta->data        = elements;
  eta->nc          = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

Functional FunctionalAsStated(Functional eta)
{
  return eta->ops == &Ops ? &((Elements *)eta->data)->stated : eta;
}

/* Later scatters leave the constrained entries of the local state alone. */
PetscErrorCode FunctionalUpdateBoundary(Functional eta)
{
  const Elements *elements = (const Elements *)eta->data;
  PetscReal       t;

  PetscFunctionBegin;
  if (eta->ops != &Ops) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetTime(eta->owner, &t));
  PetscCall(VecZeroEntries(elements->u));
  PetscCall(DMPlexInsertBoundaryValues(eta->weights.mesh->plex, PETSC_TRUE, elements->u, t, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
