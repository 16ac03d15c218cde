/* One step of the multilevel scheme from q. In each substep of the finest level, on the points that are active in it:

     Y = q + d where a point's own substep starts;   k1 = f(Y);   Z = Y + H k1;   k2 = f(Z);   d += W (k1 + k2),

   with H = h / m^level and W = h / (2 m^pace). Elsewhere Y and Z keep their values. Time counts as a point of level 0. */
#include "methods/common/stepper.h"
#include "methods/mprk/masks.h"

#define REALS(x) ((PetscReal *)(x))

typedef struct {
  TS          ts;
  Multilevel *ml;
  Candidate  *candidate;
  Functional  entropy;
  PetscInt    finest;
  PetscReal   share;        /* of one substep in the step */
  PetscBool   produce;      /* the stage estimate is wanted */
  PetscBool   wholevectors; /* the stages and slopes are needed as whole vectors */
  PetscBool   masked;       /* the arithmetic is in Vec operations alone */
  PetscBool   localarrays;  /* the stages are in the grid's local arrays, and not in ml->Y */
  PetscBool   fusedsums;    /* the kernel that updates a run also takes a quadratic entropy's sums */
  PetscInt    left;         /* substeps of the finest level, with the present one */
  Compensated square;       /* the sum <q, q> over the runs */
} Sweep;

/* The coarsest level that starts a substep when the finest starts its p-th. */
static PetscInt Starting(const Sweep *sweep, PetscInt p)
{
  PetscInt level = sweep->finest;

  for (; level > 0 && p % sweep->ml->levels.ratio == 0; p /= sweep->ml->levels.ratio) level--;
  return level;
}

/* Y = q + d on that level and the finer ones. Level 0 starts only once, when d is 0. */
static PetscErrorCode Restart(const Sweep *sweep, PetscInt level)
{
  Multilevel        *ml = sweep->ml;
  const PetscScalar *q, *d;
  PetscScalar       *y = ml->grid.array[0];

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(sweep->candidate->old, &q));
  PetscCall(VecGetArrayRead(ml->D, &d));
  if (!sweep->localarrays) PetscCall(VecGetArray(ml->Y[0], &y));
  for (PetscInt r = 0; r < ml->schedule.nruns[level]; r++) {
    const Run   *run   = &ml->schedule.runs[r];
    PetscScalar *stage = y + (sweep->localarrays ? run->ghosted : run->first);

    if (!level) PetscCall(PetscArraycpy(stage, q + run->first, run->n));
    else if (run->level >= level) sweep->entropy->space->kernels->add(run->n * REALS_PER_SCALAR, REALS(q + run->first), REALS(d + run->first), REALS(stage));
  }
  if (!sweep->localarrays) PetscCall(VecRestoreArray(ml->Y[0], &y));
  PetscCall(VecRestoreArrayRead(ml->D, &d));
  PetscCall(VecRestoreArrayRead(sweep->candidate->old, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a run's slope to d, and makes Z from the first one. The arrays start at the run. Unless whole vectors are needed, this also takes the production. */
static PetscErrorCode AdvanceRun(Sweep *sweep, int stage, PetscBool start, const Run *run, KernelHeun *arrays)
{
  const PetscInt  *substeps  = sweep->ml->levels.substeps;
  const Functional entropy   = sweep->entropy;
  Candidate       *candidate = sweep->candidate;
  PetscReal        sums[5]   = {0};
  KernelHeunStage  kind      = start ? KERNEL_HEUN_START : KERNEL_HEUN_FIRST;

  PetscFunctionBeginHot;
  if (stage) kind = !run->pace ? KERNEL_HEUN_ONLY : sweep->left == substeps[sweep->finest - run->pace] ? KERNEL_HEUN_LAST : KERNEL_HEUN_SECOND;
  arrays->H = sweep->candidate->h / (PetscReal)substeps[run->level];
  arrays->W = sweep->candidate->h / (PetscReal)(2 * substeps[run->pace]);
  /* Most points have pace 0. Their second stage gives all their sums, so the weights are read once. */
  entropy->space->kernels->heun(kind, run->n * REALS_PER_SCALAR, arrays, sweep->fusedsums && (stage || run->pace) ? sums : NULL);
  if (sweep->produce && !sweep->fusedsums && !sweep->wholevectors)
    PetscCall(entropy->ops->range(entropy, run->first, run->n, (const PetscScalar *)arrays->y, (const PetscScalar *)arrays->f, sums));
  candidate->rate[stage] += sums[0] / (PetscReal)substeps[run->pace];
  if (sweep->fusedsums && kind >= KERNEL_HEUN_LAST) {
    CompensatedAdd(&sweep->square, sums[1]);
    candidate->sample.ud += sums[2];
    candidate->sample.dd += sums[3];
    candidate->rate[0] += sums[4] / arrays->W;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Sweep *sweep, int stage, PetscInt pace)
{
  Multilevel        *ml      = sweep->ml;
  const Vec          weights = sweep->fusedsums ? sweep->entropy->weights.w : NULL;
  const PetscScalar *k       = ml->grid.array[GRID_SLOPE], *w, *q;
  PetscScalar       *y[2]    = {ml->grid.array[0], ml->grid.array[1]}, *d;
  PetscLogDouble     entries = 0;

  PetscFunctionBegin;
  for (int i = 0; !sweep->localarrays && i < 2; i++) PetscCall(VecGetArray(ml->Y[i], &y[i]));
  if (!sweep->localarrays) PetscCall(VecGetArrayRead(ml->F, &k));
  PetscCall(VecGetArray(ml->D, &d));
  PetscCall(VecGetArrayRead(sweep->candidate->old, &q));
  PetscCall(SpaceGetOptionalArray(weights, &w));
  for (PetscInt r = 0; r < ml->schedule.nruns[pace]; r++) {
    const Run     *run   = &ml->schedule.runs[r];
    const PetscInt first = run->first, at = sweep->localarrays ? run->ghosted : first;
    KernelHeun     arrays = {
          .w = w ? REALS(w + first) : NULL, .u = REALS(q + first), .y = REALS(y[stage] + at), .f = REALS(k + first), .z = REALS(y[1] + at), .d = REALS(d + first)};

    PetscCall(AdvanceRun(sweep, stage, (PetscBool)!pace, run, &arrays));
    entries += (PetscLogDouble)run->n;
  }
  PetscCall(SpaceRestoreOptionalArray(weights, &w));
  PetscCall(VecRestoreArrayRead(sweep->candidate->old, &q));
  PetscCall(VecRestoreArray(ml->D, &d));
  if (!sweep->localarrays) PetscCall(VecRestoreArrayRead(ml->F, &k));
  for (int i = 0; !sweep->localarrays && i < 2; i++) PetscCall(VecRestoreArray(ml->Y[i], &y[i]));
  PetscCall(PetscLogFlops(((stage ? 2 : 4) + (sweep->fusedsums ? 3 : 0)) * entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyActive(const Sweep *sweep, PetscInt pace, Vec from, Vec to)
{
  return sweep->masked ? MPRKMasksCopyActive(&sweep->ml->masks, pace, from, to) : MPRKCopyActive(&sweep->ml->schedule, pace, from, to);
}

static PetscReal StageTime(const Sweep *sweep, int stage)
{
  return sweep->candidate->t + stage * sweep->candidate->h;
}

/* Shows the stage to the user's callback. As in PETSc's methods, a change to it enters the slope and nothing else. */
static PetscErrorCode PostStage(const Sweep *sweep, int stage, Vec *Y)
{
  Multilevel *ml        = sweep->ml;
  Vec         stages[2] = {ml->Y[0], ml->Y[1]};

  PetscFunctionBegin;
  if (!sweep->ts->poststage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MPRKRequire(sweep->ts, &ml->staged));
  PetscCall(VecCopy(*Y, ml->staged));
  *Y = stages[stage] = ml->staged;
  PetscCall(TSPostStage(sweep->ts, StageTime(sweep, stage), stage, stages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Enters the stiff term at a whole stage Y, and the production there. K is the explicit slope. */
static PetscErrorCode Account(const Sweep *sweep, int stage, PetscReal stifftime, Vec Y, Vec K)
{
  Multilevel *ml = sweep->ml;
  PetscReal   production;

  PetscFunctionBegin;
  if (ml->implicit) {
    PetscCall(MPRKStiffTerm(sweep->ts, ml, stifftime, Y, ml->G));
    PetscCall(VecAXPY(ml->Gsum, 1, ml->G));
  }
  if (!sweep->produce) PetscFunctionReturn(PETSC_SUCCESS);
  if (ml->implicit) PetscCall(VecAXPY(ml->G, 1, K));
  PetscCall(FunctionalProduction(sweep->entropy, Y, ml->implicit ? ml->G : K, &production));
  sweep->candidate->rate[stage] += sweep->share * production;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExplicitStage(Sweep *sweep, int stage, PetscInt pace)
{
  Multilevel     *ml = sweep->ml;
  const PetscReal t  = StageTime(sweep, stage);
  Vec             Y  = ml->Y[stage];

  PetscFunctionBegin;
  PetscCall(TSPreStage(sweep->ts, t));
  if (sweep->wholevectors) PetscCall(PostStage(sweep, stage, &Y));
  if (sweep->localarrays) PetscCall(MPRKEvaluateOnGrid(sweep->ts, ml, t, pace, pace, stage));
  else PetscCall(MPRKEvaluate(sweep->ts, ml, t, pace, Y, ml->F));
  if (sweep->wholevectors) {
    PetscCall(CopyActive(sweep, pace, ml->F, ml->lastslope[stage]));
    PetscCall(Account(sweep, stage, sweep->candidate->t, Y, ml->lastslope[stage]));
  }
  PetscCall(sweep->masked ? MPRKMasksAdvance(ml, stage, pace, sweep->candidate->h) : Advance(sweep, stage, pace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve moves the last stage everywhere. So the slower points, whose d holds their last slope for this stage too, exchange it for the new one.
   g is evaluated, and not taken from the stage equation, so that what it conserves does not depend on the solver's tolerance. */
static PetscErrorCode ImplicitStage(const Sweep *sweep, PetscBool *solved)
{
  Multilevel       *ml = sweep->ml;
  const PetscScalar W = sweep->share * sweep->candidate->h / 2, weights[] = {W, -W, W};
  Vec               Y = ml->unknown, slopes[] = {ml->F, ml->lastslope[1], ml->Gsum};

  PetscFunctionBegin;
  PetscCall(TSPreStage(sweep->ts, StageTime(sweep, 1)));
  PetscCall(MPRKImplicitSolve(sweep->ts, ml, sweep->candidate, solved));
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PostStage(sweep, 1, &Y));
  PetscCall(MPRKEvaluate(sweep->ts, ml, StageTime(sweep, 1), 0, Y, ml->F));
  PetscCall(Account(sweep, 1, ml->time, Y, ml->F));
  PetscCall(CopyActive(sweep, sweep->finest, ml->zero, ml->lastslope[1]));
  PetscCall(VecMAXPY(ml->D, 3, weights, slopes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills ml->D. The estimate's two terms are the mean productions of the first and of the second stages. Each has the sign that the equations give it. */
static PetscErrorCode Substeps(Sweep *sweep, PetscBool *solved)
{
  Multilevel    *ml        = sweep->ml;
  Candidate     *candidate = sweep->candidate;
  const PetscInt n         = ml->levels.substeps[sweep->finest];

  PetscFunctionBegin;
  *solved = PETSC_TRUE;
  if (ml->implicit) PetscCall(VecZeroEntries(ml->Gsum));
  candidate->nterms = sweep->produce ? 2 : 0;
  candidate->sample = (Sample){.uu = 0};
  sweep->square     = (Compensated){0, 0};
  for (int stage = 0; stage < 2; stage++) {
    candidate->term[stage] = (Term){.state = TERM_SUMMED, .weight = candidate->h / 2};
    candidate->rate[stage] = 0;
  }
  for (PetscInt p = 0; p < n; p++) {
    const PetscInt pace = Starting(sweep, p);

    sweep->left = n - p;
    PetscCall(sweep->masked ? MPRKMasksRestart(ml, pace, candidate->old) : Restart(sweep, pace));
    PetscCall(ExplicitStage(sweep, 0, pace));
    if (ml->implicit && p == n - 1) PetscCall(ImplicitStage(sweep, solved));
    else PetscCall(ExplicitStage(sweep, 1, pace));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The production can be taken run by run only on a fused path, and if no run cuts through one of the entropy's points. */
static PetscErrorCode PlanSweep(const RelaxRun *run, Multilevel *ml, Candidate *candidate, Sweep *sweep)
{
  const TS         ts        = run->ts;
  const Functional entropy   = run->entropy;
  const PetscBool  produce   = (PetscBool)(RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_STAGES);
  const PetscBool  scaled    = (PetscBool)(run->mode == TS_RELAX_MODE_RELAXATION || run->mode == TS_RELAX_MODE_IDT);
  PetscBool        separable = (PetscBool)(!produce || entropy->fused);

  PetscFunctionBegin;
  if (produce && separable && entropy->nc > 1) PetscCall(MPRKScheduleAligned(ts, &ml->schedule, entropy->nc, &separable));
  *sweep              = (Sweep){.ts = ts, .ml = ml, .candidate = candidate, .entropy = entropy, .finest = ml->levels.nlevels - 1, .produce = produce};
  sweep->share        = 1 / (PetscReal)ml->levels.substeps[sweep->finest];
  sweep->masked       = (PetscBool)(!run->space->host && (ml->kind == RHS_WHOLE || ml->kind == RHS_SPLITS)); /* the others leave inactive slopes undefined */
  sweep->wholevectors = (PetscBool)(sweep->masked || !separable || ml->implicit || ts->poststage);
  sweep->localarrays  = (PetscBool)(ml->kind == RHS_BOXES && !sweep->wholevectors);
  sweep->fusedsums    = (PetscBool)(scaled && FunctionalIsFusedQuadratic(entropy) && !sweep->wholevectors);
  if (RelaxEstimateInUse(run) == TS_RELAX_ESTIMATE_QUADRATURE) sweep->fusedsums = PETSC_FALSE;
  if (sweep->masked) PetscCall(MPRKMasksSetUp(ts, ml));
  PetscCall(MPRKRequire(ts, &ml->D));
  if (!sweep->localarrays) PetscCall(MPRKRequire(ts, &ml->F));
  for (int i = 0; i < 2; i++) {
    if (!sweep->localarrays) PetscCall(MPRKRequire(ts, &ml->Y[i]));
    if (sweep->wholevectors) PetscCall(MPRKRequire(ts, &ml->lastslope[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failed solve is tried again with the step size that the adaptor gives, as in PETSc's implicit methods. */
PetscErrorCode MPRKMultilevelStep(const RelaxRun *run, Multilevel *ml, Candidate *candidate)
{
  const TS  ts = run->ts;
  Sweep     sweep;
  PetscBool solved;
  PetscInt  rejections = 0;

  PetscFunctionBegin;
  PetscCall(PlanSweep(run, ml, candidate, &sweep));
  PetscCall(RelaxKeepOld(run, candidate));
  for (;;) {
    PetscCall(Substeps(&sweep, &solved));
    if (solved) break;
    PetscCall(StepperReject(ts, &rejections));
    if (ts->reason < 0) break;
    candidate->h = ts->time_step;
  }
  if (rejections) ts->time_step = RelaxNominalStep(run);
  if (!solved) PetscFunctionReturn(PETSC_SUCCESS);
  if (sweep.fusedsums) {
    candidate->sampled   = PETSC_TRUE;
    candidate->increment = ml->D;
    candidate->sample.uu = CompensatedTotal(sweep.square);
    /* That came from the stages. Where they are not finite, the driver should not blame the old state. */
    if (PetscIsInfOrNanReal(candidate->sample.uu)) PetscCall(FunctionalProduction(run->entropy, candidate->old, candidate->old, &candidate->sample.uu));
  } else PetscCall(VecAXPY(ts->vec_sol, 1, ml->D));
  ts->ptime += candidate->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}
