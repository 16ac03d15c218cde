/* One step of the multilevel scheme from q. In each substep of the finest level, on the points that are active in it:

     Y = q + d where a point's own substep starts;   k1 = f(Y);   Z = Y + H k1;   k2 = f(Z);   d += W (k1 + k2),

   with H = h / m^level and W = h / (2 m^pace). Elsewhere Y and Z keep their values. Time counts as a point of level 0. */
#include "multilevel.h"

#define REALS(x) ((PetscReal *)(x))

typedef struct {
  TS          ts;
  Multilevel *ml;
  RelaxStep  *step;
  Entropy     entropy;
  PetscInt    finest;
  PetscReal   share;   /* of one substep in the step */
  PetscBool   produce; /* the stage estimate is wanted */
  PetscBool   dense;   /* the stages and slopes are needed as whole vectors */
  PetscBool   ongrid;  /* the stages are in the grid's local arrays, and not in ml->Y */
  PetscBool   summing; /* the kernel that updates a run also takes a quadratic entropy's sums */
  PetscInt    left;    /* substeps of the finest level, with the present one */
  PetscReal   lost;    /* what rounding has taken from the sum <q, q> over the runs */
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
  PetscCall(VecGetArrayRead(sweep->step->old, &q));
  PetscCall(VecGetArrayRead(ml->D, &d));
  if (!sweep->ongrid) PetscCall(VecGetArray(ml->Y[0], &y));
  for (PetscInt r = 0; r < ml->schedule.nruns[level]; r++) {
    const Run   *run   = &ml->schedule.runs[r];
    PetscScalar *stage = y + (sweep->ongrid ? run->ghosted : run->first);

    if (!level) PetscCall(PetscArraycpy(stage, q + run->first, run->n));
    else if (run->level >= level) sweep->entropy->kernels->add(run->n * REALS_PER_SCALAR, REALS(q + run->first), REALS(d + run->first), REALS(stage));
  }
  if (!sweep->ongrid) PetscCall(VecRestoreArray(ml->Y[0], &y));
  PetscCall(VecRestoreArrayRead(ml->D, &d));
  PetscCall(VecRestoreArrayRead(sweep->step->old, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a run's slope to d, and makes Z from the first one. The arrays start at the run. Unless the sweep is dense, this also takes the production. */
static PetscErrorCode AdvanceRun(Sweep *sweep, int stage, PetscBool start, const Run *run, KernelHeun *arrays)
{
  const PetscInt *substeps = sweep->ml->levels.substeps;
  const Entropy   entropy  = sweep->entropy;
  EntropySums    *total    = &sweep->step->sums;
  PetscReal       sums[5]  = {0};
  KernelHeunStage kind     = start ? KERNEL_HEUN_START : KERNEL_HEUN_FIRST;

  PetscFunctionBeginHot;
  if (stage) kind = !run->pace ? KERNEL_HEUN_ONLY : sweep->left == substeps[sweep->finest - run->pace] ? KERNEL_HEUN_LAST : KERNEL_HEUN_SECOND;
  arrays->H = sweep->step->h / (PetscReal)substeps[run->level];
  arrays->W = sweep->step->h / (PetscReal)(2 * substeps[run->pace]);
  /* Most points have pace 0. Their second stage gives all their sums, so the weights are read once. */
  entropy->kernels->heun(kind, run->n * REALS_PER_SCALAR, arrays, sweep->summing && (stage || run->pace) ? sums : NULL);
  if (sweep->produce && !sweep->summing && !sweep->dense)
    PetscCall(entropy->path->range(entropy, run->first, run->n, (const PetscScalar *)arrays->y, (const PetscScalar *)arrays->f, sums));
  total->production[stage] += sums[0] / (PetscReal)substeps[run->pace];
  if (sweep->summing && kind >= KERNEL_HEUN_LAST) {
    const PetscReal term = sums[1] + sweep->lost, sum = total->line[0] + term;

    sweep->lost    = term - (sum - total->line[0]);
    total->line[0] = sum;
    total->line[1] += sums[2];
    total->line[2] += sums[3];
    total->production[0] += sums[4] / arrays->W;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Sweep *sweep, int stage, PetscInt pace)
{
  Multilevel        *ml      = sweep->ml;
  const Vec          weights = sweep->summing ? sweep->entropy->w : NULL;
  const PetscScalar *k       = ml->grid.array[GRID_SLOPE], *w, *q;
  PetscScalar       *y[2]    = {ml->grid.array[0], ml->grid.array[1]}, *d;
  PetscLogDouble     entries = 0;

  PetscFunctionBegin;
  for (int i = 0; !sweep->ongrid && i < 2; i++) PetscCall(VecGetArray(ml->Y[i], &y[i]));
  if (!sweep->ongrid) PetscCall(VecGetArrayRead(ml->F, &k));
  PetscCall(VecGetArray(ml->D, &d));
  PetscCall(VecGetArrayRead(sweep->step->old, &q));
  PetscCall(TSRelaxGetOptionalArray(weights, &w));
  for (PetscInt r = 0; r < ml->schedule.nruns[pace]; r++) {
    const Run     *run   = &ml->schedule.runs[r];
    const PetscInt first = run->first, at = sweep->ongrid ? run->ghosted : first;
    KernelHeun     arrays = {
          .w = w ? REALS(w + first) : NULL, .u = REALS(q + first), .y = REALS(y[stage] + at), .f = REALS(k + first), .z = REALS(y[1] + at), .d = REALS(d + first)};

    PetscCall(AdvanceRun(sweep, stage, (PetscBool)!pace, run, &arrays));
    entries += (PetscLogDouble)run->n;
  }
  PetscCall(TSRelaxRestoreOptionalArray(weights, &w));
  PetscCall(VecRestoreArrayRead(sweep->step->old, &q));
  PetscCall(VecRestoreArray(ml->D, &d));
  if (!sweep->ongrid) PetscCall(VecRestoreArrayRead(ml->F, &k));
  for (int i = 0; !sweep->ongrid && i < 2; i++) PetscCall(VecRestoreArray(ml->Y[i], &y[i]));
  PetscCall(PetscLogFlops(((stage ? 2 : 4) + (sweep->summing ? 3 : 0)) * entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal StageTime(const Sweep *sweep, int stage)
{
  return sweep->step->t + stage * sweep->step->h;
}

/* Shows the stage to the user's callback. As in PETSc's methods, a change to it enters the slope and nothing else. */
static PetscErrorCode PostStage(const Sweep *sweep, int stage, Vec *Y)
{
  Multilevel *ml        = sweep->ml;
  Vec         stages[2] = {ml->Y[0], ml->Y[1]};

  PetscFunctionBegin;
  if (!sweep->ts->poststage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSRMPRKRequire(sweep->ts, &ml->staged));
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
    PetscCall(TSRMPRKStiffTerm(sweep->ts, ml, stifftime, Y, ml->G));
    PetscCall(VecAXPY(ml->Gsum, 1, ml->G));
  }
  if (!sweep->produce) PetscFunctionReturn(PETSC_SUCCESS);
  if (ml->implicit) PetscCall(VecAXPY(ml->G, 1, K));
  PetscCall(TSRelaxEntropyProduction(sweep->entropy, Y, ml->implicit ? ml->G : K, &production));
  sweep->step->sums.production[stage] += sweep->share * production;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExplicitStage(Sweep *sweep, int stage, PetscInt pace)
{
  Multilevel     *ml = sweep->ml;
  const PetscReal t  = StageTime(sweep, stage);
  Vec             Y  = ml->Y[stage];

  PetscFunctionBegin;
  PetscCall(TSPreStage(sweep->ts, t));
  if (sweep->dense) PetscCall(PostStage(sweep, stage, &Y));
  if (sweep->ongrid) PetscCall(TSRMPRKEvaluateOnGrid(sweep->ts, ml, t, pace, pace, stage));
  else PetscCall(TSRMPRKEvaluate(sweep->ts, ml, t, pace, Y, ml->F));
  if (sweep->dense) {
    PetscCall(TSRMPRKCopyActive(&ml->schedule, pace, ml->F, ml->held[stage]));
    PetscCall(Account(sweep, stage, sweep->step->t, Y, ml->held[stage]));
  }
  PetscCall(Advance(sweep, stage, pace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve moves the last stage everywhere. So the slower points, whose d holds their last slope for this stage too, exchange it for the new one.
   g is evaluated, and not taken from the stage equation, so that what it conserves does not depend on the solver's tolerance. */
static PetscErrorCode ImplicitStage(const Sweep *sweep, PetscBool *solved)
{
  Multilevel       *ml = sweep->ml;
  const PetscScalar W = sweep->share * sweep->step->h / 2, weights[] = {W, -W, W};
  Vec               Y = ml->unknown, slopes[] = {ml->F, ml->held[1], ml->Gsum};

  PetscFunctionBegin;
  PetscCall(TSPreStage(sweep->ts, StageTime(sweep, 1)));
  PetscCall(TSRMPRKImplicitSolve(sweep->ts, ml, sweep->step, solved));
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PostStage(sweep, 1, &Y));
  PetscCall(TSRMPRKEvaluate(sweep->ts, ml, StageTime(sweep, 1), 0, Y, ml->F));
  PetscCall(Account(sweep, 1, ml->time, Y, ml->F));
  PetscCall(TSRMPRKCopyActive(&ml->schedule, sweep->finest, ml->zero, ml->held[1]));
  PetscCall(VecMAXPY(ml->D, 3, weights, slopes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills ml->D. The estimate's two terms are the mean productions of the first and of the second stages. Each has the sign that the equations give it. */
static PetscErrorCode Substeps(Sweep *sweep, PetscBool *solved)
{
  Multilevel    *ml   = sweep->ml;
  RelaxStep     *step = sweep->step;
  const PetscInt n    = ml->levels.substeps[sweep->finest];

  PetscFunctionBegin;
  *solved = PETSC_TRUE;
  if (ml->implicit) PetscCall(VecZeroEntries(ml->Gsum));
  PetscCall(PetscMemzero(&step->sums, sizeof(step->sums)));
  step->nterms    = sweep->produce ? 2 : 0;
  step->weight[0] = step->weight[1] = step->h / 2;
  sweep->lost                       = 0;
  for (PetscInt p = 0; p < n; p++) {
    const PetscInt pace = Starting(sweep, p);

    sweep->left = n - p;
    PetscCall(Restart(sweep, pace));
    PetscCall(ExplicitStage(sweep, 0, pace));
    if (ml->implicit && p == n - 1) PetscCall(ImplicitStage(sweep, solved));
    else PetscCall(ExplicitStage(sweep, 1, pace));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The production can be taken run by run only on a fused path, and if no run cuts through one of the entropy's points. */
static PetscErrorCode PlanSweep(TS ts, Relax relax, Multilevel *ml, RelaxStep *step, Sweep *sweep)
{
  const Entropy   entropy   = &relax->entropy;
  const PetscBool produce   = (PetscBool)(step->estimate == TS_RELAX_ESTIMATE_STAGES);
  const PetscBool scaled    = (PetscBool)(relax->mode == TS_RELAX_MODE_RELAXATION || relax->mode == TS_RELAX_MODE_IDT);
  PetscBool       separable = (PetscBool)(!produce || entropy->path->fused);

  PetscFunctionBegin;
  if (produce && separable && entropy->kind == ENTROPY_POINTWISE) PetscCall(TSRMPRKScheduleAligned(ts, &ml->schedule, entropy->nc, &separable));
  *sweep         = (Sweep){.ts = ts, .ml = ml, .step = step, .entropy = entropy, .finest = ml->levels.nlevels - 1, .produce = produce};
  sweep->share   = 1 / (PetscReal)ml->levels.substeps[sweep->finest];
  sweep->dense   = (PetscBool)(!separable || ml->implicit || ts->poststage);
  sweep->ongrid  = (PetscBool)(ml->kind == RHS_BOXES && !sweep->dense);
  sweep->summing = (PetscBool)(scaled && entropy->path == &TSRelaxPathQuadraticFused && !sweep->dense && step->estimate != TS_RELAX_ESTIMATE_QUADRATURE);
  PetscCall(TSRMPRKRequire(ts, &ml->D));
  if (!sweep->ongrid) PetscCall(TSRMPRKRequire(ts, &ml->F));
  for (int i = 0; i < 2; i++) {
    if (!sweep->ongrid) PetscCall(TSRMPRKRequire(ts, &ml->Y[i]));
    if (sweep->dense) PetscCall(TSRMPRKRequire(ts, &ml->held[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* <q, q> was taken from the stages. Where those are not finite, the core should not blame the old state. */
static PetscErrorCode MendSquare(Entropy entropy, RelaxStep *step)
{
  const PetscScalar *q;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(step->old, &q));
  PetscCall(entropy->path->range(entropy, 0, entropy->n, q, q, &step->sums.line[0]));
  PetscCall(VecRestoreArrayRead(step->old, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failed solve is tried again with the step size that the adaptor gives, as in PETSc's implicit methods. */
PetscErrorCode TSRMPRKMultilevelAttempt(TS ts, Relax relax, Multilevel *ml, RelaxStep *step)
{
  Sweep     sweep;
  PetscBool solved;
  PetscInt  rejections = 0;

  PetscFunctionBegin;
  PetscCall(PlanSweep(ts, relax, ml, step, &sweep));
  PetscCall(TSRelaxSaveOld(ts, relax, step));
  for (;;) {
    PetscCall(Substeps(&sweep, &solved));
    if (solved) break;
    ts->reject++;
    rejections++;
    if (!ts->reason && ((ts->max_reject >= 0 && rejections > ts->max_reject) || step->t + ts->time_step == step->t)) ts->reason = TS_DIVERGED_STEP_REJECTED;
    if (ts->reason < 0) break;
    step->h = ts->time_step;
  }
  if (rejections) ts->time_step = relax->wanted;
  if (!solved) PetscFunctionReturn(PETSC_SUCCESS);
  step->summed = sweep.summing;
  if (sweep.summing && PetscIsInfOrNanReal(step->sums.line[0])) PetscCall(MendSquare(sweep.entropy, step));
  if (sweep.summing) step->direction = ml->D;
  else PetscCall(VecAXPY(ts->vec_sol, 1, ml->D));
  ts->ptime += step->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}
