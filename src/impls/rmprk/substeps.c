/* One step of the multilevel scheme from q. In each substep of the finest level, on the points that are active in it:

     Y = q + d where a point's own substep starts;   k1 = f(Y);   Z = Y + H k1;   k2 = f(Z);   d += W (k1 + k2),

   with H = h / m^level and W = h / (2 m^pace). Elsewhere Y and Z keep their values. Time counts as a point of level 0. */
#include "multilevel.h"
#include "entropy/kernels.h"

#define REALS(x) ((PetscReal *)(x))

typedef struct {
  TS          ts;
  Multilevel *ml;
  Entropy     entropy; /* NULL if no production is wanted */
  RelaxStep  *step;
  PetscInt    finest;
  PetscReal   share;  /* of one substep in the step */
  PetscBool   dense;  /* the stages and slopes are needed as whole vectors */
  PetscBool   ongrid; /* the stages are in the grid's local arrays, and not in ml->Y */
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
    else if (run->level >= level) TSRMPRKAdd(run->n * REALS_PER_SCALAR, REALS(q + run->first), REALS(d + run->first), REALS(stage));
  }
  if (!sweep->ongrid) PetscCall(VecRestoreArray(ml->Y[0], &y));
  PetscCall(VecRestoreArrayRead(ml->D, &d));
  PetscCall(VecRestoreArrayRead(sweep->step->old, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the slope of stage 0 or 1 to d, and makes Z from the first. Unless the sweep is dense, it also adds up the production. */
static PetscErrorCode Advance(const Sweep *sweep, int stage, PetscInt pace)
{
  Multilevel        *ml        = sweep->ml;
  const Entropy      entropy   = sweep->dense ? NULL : sweep->entropy;
  const PetscBool    quadratic = (PetscBool)(entropy && entropy->kind == ENTROPY_QUADRATIC);
  const UpdateKind   kind      = stage ? UPDATE_SECOND : pace ? UPDATE_FIRST : UPDATE_START;
  const PetscInt    *substeps  = ml->levels.substeps;
  const PetscReal    h         = sweep->step->h;
  const PetscScalar *k         = ml->grid.array[GRID_SLOPE], *w;
  PetscScalar       *y[2]      = {ml->grid.array[0], ml->grid.array[1]}, *d;
  PetscLogDouble     entries   = 0;

  PetscFunctionBegin;
  for (int i = 0; !sweep->ongrid && i < 2; i++) PetscCall(VecGetArray(ml->Y[i], &y[i]));
  if (!sweep->ongrid) PetscCall(VecGetArrayRead(ml->F, &k));
  PetscCall(VecGetArray(ml->D, &d));
  PetscCall(TSRelaxGetOptionalArray(quadratic ? entropy->w : NULL, &w));
  for (PetscInt r = 0; r < ml->schedule.nruns[pace]; r++) {
    const Run     *run = &ml->schedule.runs[r];
    const PetscInt at = sweep->ongrid ? run->ghosted : run->first, first = run->first;
    PetscReal      production;

    production = TSRMPRKUpdate(kind, quadratic, run->n * REALS_PER_SCALAR, h / (PetscReal)substeps[run->level], h / (PetscReal)(2 * substeps[run->pace]),
                               w ? REALS(w + first) : NULL, REALS(y[stage] + at), REALS(k + first), stage ? NULL : REALS(y[1] + at), REALS(d + first));
    if (entropy && !quadratic) PetscCall(entropy->path->range(entropy, first, run->n, y[stage] + at, k + first, &production));
    if (entropy) sweep->step->sums.production[stage] += production / (PetscReal)substeps[run->pace];
    entries += run->n;
  }
  PetscCall(TSRelaxRestoreOptionalArray(quadratic ? entropy->w : NULL, &w));
  PetscCall(VecRestoreArray(ml->D, &d));
  if (!sweep->ongrid) PetscCall(VecRestoreArrayRead(ml->F, &k));
  for (int i = 0; !sweep->ongrid && i < 2; i++) PetscCall(VecRestoreArray(ml->Y[i], &y[i]));
  PetscCall(PetscLogFlops(((stage ? 2 : 4) + (quadratic ? 3 : 0)) * entries));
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
  if (!sweep->entropy) PetscFunctionReturn(PETSC_SUCCESS);
  if (ml->implicit) PetscCall(VecAXPY(ml->G, 1, K));
  PetscCall(TSRelaxEntropyProduction(sweep->entropy, Y, ml->implicit ? ml->G : K, &production));
  sweep->step->sums.production[stage] += sweep->share * production;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExplicitStage(const Sweep *sweep, int stage, PetscInt pace)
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
static PetscErrorCode Substeps(const Sweep *sweep, PetscBool *solved)
{
  Multilevel    *ml   = sweep->ml;
  RelaxStep     *step = sweep->step;
  const PetscInt n    = ml->levels.substeps[sweep->finest];

  PetscFunctionBegin;
  *solved = PETSC_TRUE;
  if (ml->implicit) PetscCall(VecZeroEntries(ml->Gsum));
  step->nterms = sweep->entropy ? 2 : 0;
  for (PetscInt i = 0; i < step->nterms; i++) {
    step->weight[i]          = step->h / 2;
    step->sums.production[i] = 0;
  }
  for (PetscInt p = 0; p < n; p++) {
    const PetscInt pace = Starting(sweep, p);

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
  const Entropy entropy   = step->estimate == TS_RELAX_ESTIMATE_STAGES ? &relax->entropy : NULL;
  PetscBool     separable = (PetscBool)(!entropy || entropy->path->fused);

  PetscFunctionBegin;
  if (entropy && separable && entropy->kind == ENTROPY_POINTWISE) PetscCall(TSRMPRKScheduleAligned(ts, &ml->schedule, entropy->nc, &separable));
  *sweep        = (Sweep){.ts = ts, .ml = ml, .entropy = entropy, .step = step, .finest = ml->levels.nlevels - 1};
  sweep->share  = 1 / (PetscReal)ml->levels.substeps[sweep->finest];
  sweep->dense  = (PetscBool)(!separable || ml->implicit || ts->poststage);
  sweep->ongrid = (PetscBool)(ml->kind == RHS_BOXES && !sweep->dense);
  PetscCall(TSRMPRKRequire(ts, &ml->D));
  if (!sweep->ongrid) PetscCall(TSRMPRKRequire(ts, &ml->F));
  for (int i = 0; i < 2; i++) {
    if (!sweep->ongrid) PetscCall(TSRMPRKRequire(ts, &ml->Y[i]));
    if (sweep->dense) PetscCall(TSRMPRKRequire(ts, &ml->held[i]));
  }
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
  PetscCall(VecAXPY(ts->vec_sol, 1, ml->D));
  ts->ptime += step->h;
  PetscFunctionReturn(PETSC_SUCCESS);
}
