/* The two branches of a pass. */
#include "methods/common/pass.h"

/* A long pass goes by sections, from the last to the first. The right-hand side before it has left the end of the vectors in the cache, and the one
   after it starts with their beginning. */
#define SECTION_POINTS (128 * KERNEL_RUN)

#define ERROR_PIECE 512 /* entries */

/* A pass on host arrays */
typedef struct {
  const Pass       *pass;
  KernelSums        fused;   /* what the kernel that forms X sums up too */
  PetscBool         byrange; /* the functional gives the rate, piece by piece */
  KernelTerms       d, error;
  KernelCombination arrays;
} HostPass;

static PetscBool OnHost(const RelaxRun *run, PetscInt n)
{
  return (PetscBool)(run->space->host && n <= KERNEL_MAX_TERMS);
}

PetscBool PassCanEvaluate(const RelaxRun *run, PetscInt n)
{
  return (PetscBool)(OnHost(run, n) && run->entropy->fused && !run->entropy->ops->quadratic);
}

PetscBool PassCanSample(const RelaxRun *run, PetscInt n)
{
  return (PetscBool)(OnHost(run, n) && run->mode != TS_RELAX_MODE_NONE && FunctionalIsFusedQuadratic(run->entropy));
}

/* The kernel knows the usual norm alone: every entry counts, and all have the same tolerances. */
PetscBool PassCanMeasureError(const RelaxRun *run, PetscInt n)
{
  const TS        ts      = run->ts;
  const PetscBool uniform = (PetscBool)(!ts->vatol && !ts->vrtol && ts->atol > 0 && ts->rtol >= 0);

  if (!OnHost(run, n) || REALS_PER_SCALAR > 1 || !uniform) return PETSC_FALSE;
  return (PetscBool)(ts->adapt->wnormtype == NORM_2 && ts->adapt->ignore_max <= 0);
}

static inline PetscErrorCode GetReals(Vec X, const PetscReal **x)
{
  const PetscScalar *array = NULL;

  PetscCall(SpaceHostArray(X, &array));
  *x = (const PetscReal *)array;
  return PETSC_SUCCESS;
}

static inline PetscErrorCode GetTerms(const SlopeSum *sum, KernelTerms *terms)
{
  int n = 0;

  for (PetscInt j = 0; j < sum->n; j++) {
    if (sum->weight[j] == 0) continue;
    terms->c[n] = sum->h * sum->weight[j];
    PetscCall(GetReals(sum->F[j], &terms->f[n++]));
  }
  terms->n = n;
  return PETSC_SUCCESS;
}

/* Adds the sums of the entries from first to last to the totals. */
static PetscErrorCode RunPiece(const RelaxRun *run, const HostPass *host, PetscInt first, PetscInt last, Compensated total[])
{
  const Kernels     *kernels = run->space->kernels;
  const PetscScalar *y = (const PetscScalar *)host->arrays.y, *f = (const PetscScalar *)host->arrays.g;
  PetscReal          sums[KERNEL_RATE_AND_LINE];

  PetscFunctionBeginHot;
  if (host->byrange) {
    PetscCall(run->entropy->ops->rangewithvalue(run->entropy, first, last - first, y + first, f + first, &sums[0], host->pass->value ? &sums[1] : NULL));
    CompensatedAdd(&total[0], sums[0]);
    if (host->pass->value) CompensatedAdd(&total[1], sums[1]);
  }
  kernels->combine(host->fused, first * REALS_PER_SCALAR, last * REALS_PER_SCALAR, &host->d, &host->arrays, sums);
  for (int i = 0; i < (int)host->fused; i++) CompensatedAdd(&total[i], sums[i]);
  if (host->pass->squares) *host->pass->squares += kernels->error(first, last, &host->error, host->arrays.x, run->ts->atol, run->ts->rtol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where two kernels read the same entries, they take turns on pieces that stay in the first cache. */
static PetscErrorCode Sweep(const RelaxRun *run, const HostPass *host, PetscReal sums[KERNEL_RATE_AND_LINE])
{
  const PetscInt n = run->space->n, nc = host->byrange ? run->entropy->nc : 1, section = SECTION_POINTS * nc;
  PetscInt       piece                       = host->pass->squares ? ERROR_PIECE : section;
  Compensated    total[KERNEL_RATE_AND_LINE] = {{0, 0}};

  PetscFunctionBeginHot;
  if (host->byrange) piece = KERNEL_RUN * nc;
  if (host->pass->squares) *host->pass->squares = 0;
  for (PetscInt start = n - n % section; start >= 0; start -= section) {
    const PetscInt end = start + PetscMin(section, n - start);

    for (PetscInt first = start, last; first < end; first = last) {
      last = first + PetscMin(piece, end - first);
      PetscCall(RunPiece(run, host, first, last, total));
    }
  }
  for (int i = 0; i < KERNEL_RATE_AND_LINE; i++) sums[i] = CompensatedTotal(total[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kernel takes the rate along as <Y, F>, with Y the stage itself for a fused quadratic entropy, and the gradient for one that is not fused. */
static PetscErrorCode RunOnHost(const RelaxRun *run, const Pass *pass, Vec Y)
{
  const Functional   eta   = run->entropy;
  const PetscInt     n     = run->space->n;
  const PetscBool    fused = FunctionalIsFusedQuadratic(eta);
  PetscReal          sums[KERNEL_RATE_AND_LINE];
  HostPass           host;
  const PetscScalar *w;
  PetscScalar       *x;
  Vec                W;

  PetscFunctionBeginHot;
  host.pass    = pass;
  host.byrange = (PetscBool)(pass->rate && eta->fused && !fused);
  host.fused   = pass->rate && !host.byrange ? KERNEL_RATE : KERNEL_NO_SUMS;
  if (pass->sample) host.fused = KERNEL_RATE_AND_LINE;
  W = host.fused && fused ? eta->weights.w : NULL;
  PetscCall(GetTerms(&pass->d, &host.d));
  host.error.n = 0;
  if (pass->squares) PetscCall(GetTerms(&pass->error, &host.error));
  PetscCall(GetReals(pass->U, &host.arrays.u));
  PetscCall(GetReals(pass->rate ? Y : pass->U, &host.arrays.y));
  PetscCall(GetReals(pass->rate ? pass->F : pass->U, &host.arrays.g));
  PetscCall(SpaceGetOptionalArray(W, &w));
  PetscCall(VecGetArray(pass->X, &x));
  host.arrays.w = (const PetscReal *)w;
  host.arrays.x = (PetscReal *)x;
  if (n > SECTION_POINTS || host.byrange || pass->squares) PetscCall(Sweep(run, &host, sums));
  else run->space->kernels->combine(host.fused, 0, n * REALS_PER_SCALAR, &host.d, &host.arrays, sums);
  PetscCall(VecRestoreArray(pass->X, &x));
  PetscCall(SpaceRestoreOptionalArray(W, &w));
  if (pass->rate) *pass->rate = sums[0];
  if (pass->value) *pass->value = sums[1];
  if (pass->sample) *pass->sample = (Sample){.uu = sums[1], .ud = sums[2], .dd = sums[3]};
  PetscCall(PetscLogFlops(2.0 * (host.d.n + host.error.n + (int)host.fused) * n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first term goes in with the copy of U, and the others in batches. */
static PetscErrorCode CombineByVec(Space space, Vec U, const SlopeSum *d, Vec X)
{
  PetscScalar c[KERNEL_MAX_TERMS];
  Vec         F[KERNEL_MAX_TERMS];
  PetscInt    n       = 0;
  PetscBool   started = (PetscBool)(X == U);

  PetscFunctionBeginHot;
  for (PetscInt j = 0; j < d->n; j++) {
    if (d->weight[j] == 0) continue;
    c[n] = d->h * d->weight[j];
    F[n] = d->F[j];
    if (!started) PetscCall(SpaceWAXPY(space, X, c[0], F[0], U));
    else if (++n == KERNEL_MAX_TERMS) {
      PetscCall(VecMAXPY(X, n, c, F));
      n = 0;
    }
    started = PETSC_TRUE;
  }
  if (!started) PetscCall(VecCopy(U, X));
  if (n) PetscCall(VecMAXPY(X, n, c, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PassRun(const RelaxRun *run, const Pass *pass)
{
  const Functional eta = run->entropy;
  Vec              Y   = pass->rate ? pass->Y : NULL;

  PetscFunctionBeginHot;
  if (!OnHost(run, pass->d.n)) {
    if (pass->rate) PetscCall(FunctionalProduction(eta, Y, pass->F, pass->rate));
    PetscCall(CombineByVec(run->space, pass->U, &pass->d, pass->X));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (pass->rate && !eta->fused) {
    Y = eta->work[0];
    PetscCall(FunctionalGradient(eta, pass->Y, Y));
  }
  PetscCall(RunOnHost(run, pass, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}
