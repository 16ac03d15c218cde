/* A Gauss-Newton iteration in an orthonormal basis Q of the directions. With the unit gradients as the rows of N, each step takes the singular value
   decomposition of N Q, and solves for those components of the residual that it can trust. docs/mathematics.md gives the reasons. */
#include "correct/several.h"

#define MAX_TRIALS      11
#define MAX_SWEEPS      30                         /* of Jacobi's method, which needs a handful */
#define DEPENDENT_PIVOT PETSC_SMALL                /* A direction adds nothing if its pivot is this part of its square, or this squared of the step's. */
#define DEPENDENT_SIGMA PETSC_SQRT_MACHINE_EPSILON /* A smaller singular value comes from functionals that depend on each other. */
#define MAX_DETOUR      100                        /* A move is at most this many times as long as the orthogonal one, */
#define MAX_MOVE        4                          /* and at most one part in this many of the step. */

#define MAX_ROWS    SURVEY_MAX_FUNCTIONALS
#define MAX_COLUMNS SURVEY_MAX_DIRECTIONS

/* The kept directions are Q R. */
typedef struct {
  PetscInt  n, kept[MAX_COLUMNS];
  PetscReal R[MAX_COLUMNS][MAX_COLUMNS];
} Basis;

/* One term sigma left right^T of N Q */
typedef struct {
  PetscReal sigma, left[MAX_ROWS];
  PetscReal right[MAX_COLUMNS]; /* times sigma */
} Component;

/* The functionals that have a target and a gradient */
typedef struct {
  const Survey *survey;
  const Aim    *aim;
  PetscInt      m, row[MAX_ROWS];
  PetscReal     norm[MAX_ROWS]; /* of the gradients at the candidate's end */
  PetscReal     noise;          /* no smaller residual is worth a move */
  Basis         basis;
} System;

static PetscReal Dot(PetscInt n, const PetscReal x[], const PetscReal y[])
{
  PetscReal dot = 0;

  for (PetscInt i = 0; i < n; i++) dot += x[i] * y[i];
  return dot;
}

/* Turns the products of a vector with the kept directions into those with Q. */
static void ToBasis(const Basis *basis, PetscReal x[])
{
  for (PetscInt i = 0; i < basis->n; i++) {
    for (PetscInt l = 0; l < i; l++) x[i] -= basis->R[l][i] * x[l];
    x[i] /= basis->R[i][i];
  }
}

/* The coefficients c of all n directions that make Q y. y is lost. */
static void FromBasis(const Basis *basis, PetscReal y[], PetscInt n, PetscReal c[])
{
  for (PetscInt j = 0; j < n; j++) c[j] = 0;
  for (PetscInt i = basis->n - 1; i >= 0; i--) {
    for (PetscInt l = i + 1; l < basis->n; l++) y[i] -= basis->R[i][l] * y[l];
    y[i] /= basis->R[i][i];
    c[basis->kept[i]] = y[i];
  }
}

/* Cholesky's method, in the order of the directions */
static void Factor(const Survey *survey, PetscInt n, Basis *basis)
{
  basis->n = 0;
  for (PetscInt j = 0; j < n; j++) {
    const PetscReal square = SurveyProduct(survey, j, j), least = survey->scale[j] > 0 ? DEPENDENT_PIVOT * survey->length / survey->scale[j] : 0;
    PetscReal       column[MAX_COLUMNS] = {0}, pivot;

    for (PetscInt i = 0; i < basis->n; i++) column[i] = SurveyProduct(survey, basis->kept[i], j);
    ToBasis(basis, column);
    pivot = square - Dot(basis->n, column, column);
    if (!(pivot > PetscMax(DEPENDENT_PIVOT * square, least * least))) continue;
    column[basis->n] = PetscSqrtReal(pivot);
    for (PetscInt i = 0; i <= basis->n; i++) basis->R[i][basis->n] = column[i];
    basis->kept[basis->n++] = j;
  }
}

static void Rotate(PetscInt n, PetscReal cosine, PetscReal sine, PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal first = x[i];

    x[i] = cosine * first - sine * y[i];
    y[i] = sine * first + cosine * y[i];
  }
}

/* Makes the right vectors of two components orthogonal, unless they are, or one is rounding noise. Returns whether it has turned them. */
static PetscBool Separate(PetscInt m, PetscInt n, Component *p, Component *q)
{
  const PetscReal pp = Dot(n, p->right, p->right), qq = Dot(n, q->right, q->right), pq = Dot(n, p->right, q->right);
  PetscReal       zeta, tangent, cosine;

  if (!(PetscAbsReal(pq) > PETSC_MACHINE_EPSILON * PetscMax(pp, qq))) return PETSC_FALSE;
  zeta    = (qq - pp) / (2 * pq);
  tangent = (zeta < 0 ? -1 : 1) / (PetscAbsReal(zeta) + PetscSqrtReal(1 + zeta * zeta));
  cosine  = 1 / PetscSqrtReal(1 + tangent * tangent);
  Rotate(n, cosine, cosine * tangent, p->right, q->right);
  Rotate(m, cosine, cosine * tangent, p->left, q->left);
  return PETSC_TRUE;
}

static int ByFallingSigma(const void *a, const void *b)
{
  const PetscReal x = ((const Component *)a)->sigma, y = ((const Component *)b)->sigma;

  return (x < y) - (x > y);
}

/* The one-sided Jacobi method. LAPACK's set-up would cost more than a small problem's step, and in a complex build PETSc has no real routine. */
static void Decompose(const System *system, const Station *station, Component component[])
{
  const PetscInt m = system->m, n = system->basis.n;
  PetscBool      turned = PETSC_TRUE;

  for (PetscInt k = 0; k < m; k++) {
    component[k]         = (Component){.sigma = 0};
    component[k].left[k] = 1;
    for (PetscInt i = 0; i < n; i++) component[k].right[i] = station->slope[system->row[k]][system->basis.kept[i]] / system->norm[k];
    ToBasis(&system->basis, component[k].right);
  }
  for (int sweep = 0; turned && sweep < MAX_SWEEPS; sweep++) {
    turned = PETSC_FALSE;
    for (PetscInt p = 0; p < m; p++)
      for (PetscInt q = p + 1; q < m; q++)
        if (Separate(m, n, &component[p], &component[q])) turned = PETSC_TRUE;
  }
  for (PetscInt k = 0; k < m; k++) component[k].sigma = PetscSqrtReal(Dot(n, component[k].right, component[k].right));
  qsort(component, (size_t)m, sizeof(*component), ByFallingSigma);
}

/* The misses, as distances. Returns whether all are rounding. */
static PetscBool Residuals(const System *system, const Station *station, PetscReal r[])
{
  PetscBool met = PETSC_TRUE;

  for (PetscInt k = 0; k < system->m; k++) {
    const Aim      *aim  = &system->aim[system->row[k]];
    const PetscReal miss = station->value[system->row[k]] - aim->value;

    r[k] = miss / system->norm[k];
    if (!(PetscAbsReal(miss) <= aim->level)) met = PETSC_FALSE;
  }
  return met;
}

static PetscBool Trusts(const System *system, const Station *station, const Component *component, PetscReal rho)
{
  const PetscReal sigma      = component->sigma;
  PetscReal       orthogonal = 0; /* |left^T N|^2 */

  for (PetscInt k = 0; k < system->m; k++)
    for (PetscInt l = 0; l < system->m; l++)
      orthogonal += (component->left[k] / system->norm[k]) * station->cross[SpanIndex(system->row[k], system->row[l])] * (component->left[l] / system->norm[l]);
  if (!(sigma > DEPENDENT_SIGMA && PetscSqr(MAX_DETOUR * sigma) > orthogonal)) return PETSC_FALSE;
  return (PetscBool)(PetscAbsReal(rho) > system->noise && PetscAbsReal(rho) <= sigma * system->survey->length / MAX_MOVE);
}

/* The Gauss-Newton step for the trusted ones among the first components. Returns their number, with their places in used. */
static PetscInt Propose(const System *system, const Station *station, const PetscReal r[], PetscInt allowed, const Component component[], PetscInt used[],
                        PetscReal step[])
{
  PetscReal y[MAX_COLUMNS] = {0};
  PetscInt  count          = 0;

  for (PetscInt j = 0; j < allowed; j++) {
    const PetscReal rho = Dot(system->m, component[j].left, r);

    if (!Trusts(system, station, &component[j], rho)) continue;
    used[count++] = j;
    for (PetscInt i = 0; i < system->basis.n; i++) y[i] -= component[j].right[i] * rho / PetscSqr(component[j].sigma);
  }
  FromBasis(&system->basis, y, system->survey->n, step);
  return count;
}

static PetscReal UsedNorm(const System *system, const Component component[], PetscInt count, const PetscInt used[], const PetscReal r[])
{
  PetscReal norm = 0;

  for (PetscInt j = 0; j < count; j++) norm = PetscHypotReal(norm, Dot(system->m, component[used[j]].left, r));
  return norm;
}

static PetscBool IsFinite(const Survey *survey, const Station *station)
{
  for (PetscInt k = 0; k < survey->m; k++)
    if (PetscIsInfOrNanReal(station->value[k]) || PetscIsInfOrNanReal(station->cross[SpanIndex(k, k)])) return PETSC_FALSE;
  return PETSC_TRUE;
}

static void SetUp(const Survey *survey, PetscInt n, const Aim aim[], System *system)
{
  system->survey = survey;
  system->aim    = aim;
  system->m      = 0;
  system->noise  = PETSC_MAX_REAL;
  for (PetscInt k = 0; k < survey->m; k++) {
    const PetscReal norm = SurveyGradientNorm(survey, k);

    if (aim[k].free || !(norm > 0)) continue;
    system->row[system->m]    = k;
    system->norm[system->m++] = norm;
    system->noise             = PetscMin(system->noise, aim[k].level / norm / 2);
  }
  Factor(survey, n, &system->basis);
}

/* A trial must halve what it set out to remove. Otherwise its last component, and all weaker ones, are barred for the rest of the step. */
PetscErrorCode SeveralSolve(Survey *survey, PetscInt n, const Aim aim[], Station *nearest, PetscInt *trials)
{
  PetscReal r[MAX_ROWS];
  PetscInt  allowed;
  System    system;

  PetscFunctionBegin;
  SetUp(survey, n, aim, &system);
  *nearest = survey->end;
  allowed  = system.m;
  for (*trials = 0; *trials < MAX_TRIALS && !Residuals(&system, nearest, r); ++*trials) {
    Component component[MAX_ROWS];
    PetscReal step[MAX_COLUMNS], before;
    PetscInt  used[MAX_ROWS], count;
    Station   trial;

    Decompose(&system, nearest, component);
    count = Propose(&system, nearest, r, allowed, component, used, step);
    if (!count) break;
    before = UsedNorm(&system, component, count, used, r);
    PetscCall(SurveyVisit(survey, nearest, step, &trial));
    (void)Residuals(&system, &trial, r);
    if (IsFinite(survey, &trial) && UsedNorm(&system, component, count, used, r) <= before / 2) *nearest = trial;
    else allowed = used[count - 1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
