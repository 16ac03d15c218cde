/* What becomes of a plain step: it is relaxed, left as it is, or thrown away. Every branch depends on global numbers alone. */
#include "relax/relax.h"

#define NUDGE PetscRealConstant(0.01) /* the most that gamma moves for the sake of rounding errors */
#define FLAT  PetscRealConstant(1e-4) /* r' over e, which is of the order of h where relaxation is well posed */
#define SLOW  12                      /* evaluations of r, where a smooth one takes two or three */

typedef struct {
  RelaxLine line;
  PetscReal eta;         /* of the old state */
  PetscReal owed;        /* what rounding has taken from it so far */
  PetscBool dissipative; /* no stage produces entropy */
  PetscReal noise;       /* what was measured in the entropy */
  PetscReal change;      /* eta(u_new) minus the reference, once a step without a gamma needs it */
  PetscReal steepest;    /* the change that the most dissipative stage would make over the step */
} Case;

/* gamma changes slowly from step to step, so the last one is the best first sample. */
static PetscReal PredictGamma(Relax relax, const RelaxStep *step)
{
  const RelaxRecord *last = &relax->last;

  if (relax->mode == TS_RELAX_MODE_PROJECTION || last->status != RELAX_RELAXED || PetscAbsReal(step->h - last->h) > step->h / 8) return 1;
  return last->gamma > step->lower && last->gamma < step->upper ? last->gamma : 1;
}

/* Makes the step's sums global, in one reduction on a fused path. */
static PetscErrorCode Gather(TS ts, Relax relax, RelaxStep *step, PetscReal gamma)
{
  const Entropy entropy = &relax->entropy;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Estimate, ts, 0, 0, 0));
  if (step->estimate == TS_RELAX_ESTIMATE_QUADRATURE && !relax->scheme.quadrature) PetscCall(TSRelaxQuadrature(ts, relax, step));
  if (!step->summed)
    PetscCall(entropy->path->sums(entropy, step->nterms, step->Y, step->F, step->sums.production, step->origin, ts->vec_sol, gamma, &step->sums));
  step->sums.changed = relax->touched ? 1 : 0;
  PetscCall(TSRelaxEntropyReduce(entropy, step->nterms, &step->sums));
  if (relax->method->amend) PetscCall(relax->method->amend(ts, relax, step));
  relax->counter[TS_RELAX_COUNTER_EVALUATIONS]++;
  PetscCall(PetscLogEventEnd(TSRELAX_Estimate, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets up r(gamma). The old entropy is the last step's new one only if all ranks know that the state is untouched. */
static PetscErrorCode Measure(TS ts, Relax relax, RelaxStep *step, Case *c)
{
  const Entropy   entropy   = &relax->entropy;
  const PetscBool quadratic = (PetscBool)(entropy->kind == ENTROPY_QUADRATIC), known = (PetscBool)(relax->last.generation == entropy->generation);
  const PetscReal gamma = PredictGamma(relax, step);
  RelaxLine      *line  = &c->line;
  PetscReal       scale = 0;

  PetscFunctionBegin;
  if (!step->origin) step->origin = step->old;
  PetscCall(Gather(ts, relax, step, gamma));
  if (quadratic && step->origin == step->old) c->eta = step->sums.line[0] / 2;
  else if (entropy->path->fused && known && step->sums.changed == 0) c->eta = relax->last.eta;
  else PetscCall(TSRelaxEntropyEvaluate(entropy, step->old, &c->eta, TSRelaxEntropyHasGradient(entropy) ? NULL : &scale));

  *line       = (RelaxLine){.entropy = entropy, .U = step->origin, .V = ts->vec_sol, .reference = c->eta + step->offset, .e = step->constant};
  line->floor = c->noise = known ? relax->last.noise : 0;
  line->evaluations      = &relax->counter[TS_RELAX_COUNTER_EVALUATIONS];
  for (PetscInt i = 0; i < step->nterms; i++)
    if (step->weight[i] != 0) line->e += step->weight[i] * step->sums.production[i];
  TSRelaxLineSetUp(line, &step->sums, gamma, scale, step->summed);
  if (quadratic) line->r0 = (step->sums.line[0] / 2 - c->eta) - step->offset;
  if (step->origin != step->old) line->noise = PetscMax(line->noise, line->ulp);
  c->owed = known ? (relax->last.target[0] - c->eta) + relax->last.target[1] : PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes a close look at an entropy that is new, or that gives the solver trouble. */
static PetscErrorCode Inspect(TS ts, Case *c, PetscBool *noisier)
{
  RelaxLine *line       = &c->line;
  PetscReal  noise      = 0;
  PetscBool  consistent = PETSC_TRUE;

  PetscFunctionBegin;
  if (line->entropy->kind != ENTROPY_QUADRATIC) PetscCall(TSRelaxLineProbe(line, &noise, &consistent));
  PetscCheck(consistent, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_INCOMP,
             "The entropy's gradient is not the derivative of its value, at time %g. Check its signs, and that both have the same weights or cell sizes",
             (double)ts->ptime);
  *noisier = (PetscBool)(noise > line->floor);
  if (!*noisier) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(ts, "The entropy has rounding errors of %g, where %g was expected\n", (double)noise, (double)line->ulp));
  line->floor = c->noise = noise;
  TSRelaxLineSetUp(line, &(EntropySums){.value = line->value, .slope = line->slope}, line->at, 0, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReadStages(const RelaxStep *step, Case *c)
{
  PetscReal produced = 0, dissipated = 0;

  for (PetscInt i = step->partial; i < step->nterms; i += step->perstage) {
    PetscReal rate = 0;

    for (PetscInt j = i; j < i + step->perstage; j++) rate += step->sums.production[j];
    produced += PetscMax(rate, 0);
    dissipated += PetscMax(-rate, 0);
    c->steepest = PetscMin(c->steepest, step->h * rate);
  }
  c->dissipative = (PetscBool)(dissipated > 0 && produced <= dissipated / 1000);
}

/* r(1) + e would lose it beside the huge estimate of a stiff step. */
static PetscErrorCode PlainChange(Case *c)
{
  const PetscReal e = c->line.e;

  PetscFunctionBegin;
  c->line.e = 0;
  PetscCall(TSRelaxLineEvaluate(&c->line, 1, &c->change, NULL));
  c->line.e = e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Negative weights can make the estimate positive although every stage dissipates. It then moves to the nearest change that the stages allow,
   and if the plain step makes such a change, that step stays. */
static PetscErrorCode Guard(Relax relax, const RelaxStep *step, Case *c, PetscBool *keep)
{
  RelaxLine *line = &c->line;

  PetscFunctionBegin;
  *keep = PETSC_FALSE;
  if (relax->estimate != TS_RELAX_ESTIMATE_AUTO || !c->dissipative || !(line->e > 0) || step->origin != step->old) PetscFunctionReturn(PETSC_SUCCESS);
  if (line->e <= line->wide) {
    line->e = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PlainChange(c));
  relax->counter[TS_RELAX_COUNTER_GUARDED]++;
  *keep   = (PetscBool)(c->change >= c->steepest && c->change <= 0);
  line->e = PetscClipInterval(c->change, c->steepest, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds gamma, which is 1 if the plain step is right to rounding. Without a root, root->residual is r(1). */
static PetscErrorCode FindGamma(RelaxLine *line, const RelaxStep *step, RelaxRoot *root)
{
  PetscReal r1, slope;

  PetscFunctionBegin;
  PetscCall(TSRelaxLineSolve(line, step->lower, step->upper, root));
  if (root->found) {
    const PetscReal gap = PetscAbsReal(root->gamma - 1);

    r1 = root->residual + (1 - root->gamma) * root->slope;
    if (gap <= NUDGE && PetscAbsReal(r1) <= line->noise) *root = (RelaxRoot){PETSC_TRUE, 1, r1, root->slope};
    if (gap <= NUDGE || PetscAbsReal(r1) > 4 * line->wide) PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* A root far from 1, or none, means nothing if r is flat to rounding. */
  PetscCall(TSRelaxLineEvaluate(line, 1, &r1, &slope));
  if (PetscAbsReal(r1) <= line->wide) *root = (RelaxRoot){PETSC_TRUE, 1, r1, TSRelaxEntropyHasGradient(line->entropy) ? slope : 0};
  else if (!root->found) root->residual = r1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The steps that close in on an event are so short that a gamma made of rounding errors would shake the indicator by more than its tolerance. */
static void Settle(const RelaxLine *line, RelaxRoot *root)
{
  const PetscReal r1 = root->residual + (1 - root->gamma) * root->slope;

  if (PetscAbsReal(r1) <= line->wide) *root = (RelaxRoot){PETSC_TRUE, 1, r1, root->slope};
}

/* Once the rounding errors of earlier steps add up to something that can be measured, gamma pays them back.
   In a step that keeps its time, a change of gamma is an error in the solution, so such a step waits longer. */
static void Repay(Relax relax, const RelaxStep *step, const Case *c, RelaxRoot *root)
{
  const PetscBool pinned = (PetscBool)(relax->mode != TS_RELAX_MODE_RELAXATION || TSRelaxReachesStop(step));
  const PetscReal band = 2 * c->line.ulp, due = c->owed - root->residual;
  const PetscReal leverage = TSRelaxEntropyHasGradient(c->line.entropy) ? 4 * band : 256 * band;
  PetscReal       gamma;

  if (PetscAbsReal(due) <= (pinned ? 8 * band : band) || PetscAbsReal(root->slope) <= leverage) return;
  gamma = root->gamma + PetscClipInterval(due / root->slope, -NUDGE, NUDGE);
  if (gamma < step->lower || gamma > step->upper) return;
  root->residual += (gamma - root->gamma) * root->slope;
  root->gamma = gamma;
}

/* Where eta is all but linear along the step, the plain step meets the estimate closely, and a gamma far from 1 would only spoil its accuracy. */
static PetscBool IllPosed(Relax relax, const RelaxStep *step, const Case *c, const RelaxRoot *root)
{
  if (relax->estimate != TS_RELAX_ESTIMATE_AUTO || relax->onfailure != TS_RELAX_ON_FAILURE_AUTO || step->origin != step->old) return PETSC_FALSE;
  return (PetscBool)(PetscAbsReal(root->gamma - 1) > NUDGE && PetscAbsReal(root->slope) < FLAT * PetscAbsReal(c->line.e));
}

/* The dense output of a step far beyond stability is so large that its production is rounding noise, however large. eta'(y) |f| at the point that the
   quadrature leaves after its terms has the size of the products that cancel. */
static PetscErrorCode QuadratureNoise(Relax relax, const RelaxStep *step, PetscReal *noise)
{
  const PetscInt n    = step->nterms;
  EntropySums    sums = {0};

  PetscFunctionBegin;
  *noise = 0;
  if (step->estimate != TS_RELAX_ESTIMATE_QUADRATURE || relax->mode == TS_RELAX_MODE_PROJECTION || !step->Y[n]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAbs(step->F[n]));
  PetscCall(TSRelaxEntropyProduction(&relax->entropy, step->Y[n], step->F[n], sums.production));
  PetscCall(TSRelaxEntropyReduce(&relax->entropy, 1, &sums));
  *noise = 4096 * PETSC_MACHINE_EPSILON * step->h * PetscAbsReal(sums.production[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a step without a gamma may stay as it is. */
static PetscErrorCode MayKeep(Relax relax, const RelaxStep *step, const Case *c, PetscBool *keep)
{
  const RelaxLine *line = &c->line;
  const PetscReal  size = PetscAbsReal(line->e);
  PetscReal        noise;

  PetscFunctionBegin;
  *keep = (PetscBool)(relax->onfailure == TS_RELAX_ON_FAILURE_KEEP);
  if (relax->onfailure != TS_RELAX_ON_FAILURE_AUTO || step->estimate == TS_RELAX_ESTIMATE_CONSERVE) PetscFunctionReturn(PETSC_SUCCESS);
  if (line->entropy->kind == ENTROPY_QUADRATIC && c->eta == 0 && line->e >= 0) *keep = PETSC_TRUE; /* a start from rest */
  else if (size > line->wide && size > PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(c->change) &&
           (!(line->e < 0 || c->dissipative) || step->offset + c->change <= line->ulp)) {
    PetscCall(QuadratureNoise(relax, step, &noise));
    *keep = (PetscBool)(size > noise);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Explain(Relax relax, const RelaxStep *step, const Case *c, PetscReal r1)
{
  PetscFunctionBegin;
  if (PetscIsInfOrNanReal(r1)) {
    relax->counter[TS_RELAX_COUNTER_NOT_FINITE]++;
    PetscCall(PetscSNPrintf(relax->failure, sizeof(relax->failure), "the entropy is not finite %s. Check the entropy's domain, and the step size",
                            PetscIsInfOrNanReal(c->eta) ? "at the start of the step" : "at a stage or at the end of the step"));
  } else
    PetscCall(PetscSNPrintf(relax->failure, sizeof(relax->failure),
                            "no gamma in [%g, %g] for a step of size %g, which changes the entropy by %.3g where the %s estimate is %.3g. Check that the "
                            "equations keep this entropy, take smaller steps, or see -ts_relax_gamma_bounds and -ts_relax_on_failure",
                            (double)step->lower, (double)step->upper, (double)step->h, (double)c->change, TSRelaxEstimates[step->estimate], (double)c->line.e));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Enters a step that was held to record->change, and missed it by leftover. */
static void Book(Relax relax, const Case *c, PetscBool fresh, PetscReal leftover, RelaxRecord *record)
{
  const PetscReal target = fresh ? c->eta : relax->last.target[0], sum = target + record->change, added = sum - target;
  const PetscReal tail = (fresh ? 0 : relax->last.target[1]) + ((target - (sum - added)) + (record->change - added));

  record->generation = relax->entropy.generation;
  record->eta        = c->eta + (record->change + leftover);
  record->target[0]  = sum + tail;
  record->target[1]  = tail - (record->target[0] - sum);
  record->noise      = c->noise;
  record->tolerance  = PetscMax(8 * c->line.wide, 64 * c->line.ulp);
}

/* Finds gamma, or projects, and says whether the step stands. With keep, it stands as it is. */
static PetscErrorCode Decide(TS ts, Relax relax, const RelaxStep *step, Case *c, PetscBool keep, RelaxRoot *root, PetscBool *accept)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TSRELAX_Gamma, ts, 0, 0, 0));
  *root = (RelaxRoot){.gamma = 1};
  if (PetscIsInfOrNanReal(c->eta) || PetscIsInfOrNanReal(c->line.e)) root->residual = NAN;
  else if (keep || relax->mode == TS_RELAX_MODE_PROJECTION) {
    PetscCall(TSRelaxLineEvaluate(&c->line, 1, &root->residual, NULL));
    if (!keep && !PetscIsInfOrNanReal(root->residual)) PetscCall(TSRelaxProject(ts, relax, &c->line, c->owed, root));
  } else {
    PetscCall(FindGamma(&c->line, step, root));
    keep = (PetscBool)(root->found && IllPosed(relax, step, c, root));
    if (keep) *root = (RelaxRoot){.gamma = 1};
    if (root->found && TSRelaxLocatingEvent(ts)) Settle(&c->line, root);
    else if (root->found) Repay(relax, step, c, root);
  }
  *accept = (PetscBool)!PetscIsInfOrNanReal(root->residual);
  if (*accept && !root->found) {
    PetscCall(PlainChange(c));
    if (PetscIsInfOrNanReal(c->change)) root->residual = NAN;
    if (!keep) PetscCall(MayKeep(relax, step, c, &keep));
    *accept = (PetscBool)(keep && !PetscIsInfOrNanReal(c->change));
  }
  PetscCall(PetscLogEventEnd(TSRELAX_Gamma, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Decides on the plain step in ts->vec_sol. If it is accepted, this moves the solution and completes the record. */
PetscErrorCode TSRelaxJudge(TS ts, Relax relax, RelaxStep *step, RelaxRecord *record, PetscBool *accept)
{
  const PetscBool project = (PetscBool)(relax->mode == TS_RELAX_MODE_PROJECTION), known = (PetscBool)(relax->last.generation == relax->entropy.generation);
  Case            c = {.eta = 0};
  RelaxRoot       root;
  PetscInt        evaluations;
  PetscBool       keep, fresh, noisier = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(Measure(ts, relax, step, &c));
  if (!known) PetscCall(Inspect(ts, &c, &noisier));
  /* More than rounding could have taken: somebody has changed the state, and the account starts again. */
  fresh = (PetscBool) !(PetscAbsReal(c.owed) <= PetscMin(relax->last.tolerance, PetscMax(8 * c.line.wide, 64 * c.line.ulp)));
  if (fresh) c.owed = 0;
  ReadStages(step, &c);
  PetscCall(Guard(relax, step, &c, &keep));
  evaluations = *c.line.evaluations;
  PetscCall(Decide(ts, relax, step, &c, keep, &root, accept));
  if (known && !PetscIsInfOrNanReal(root.residual) && (!*accept || (!project && *c.line.evaluations - evaluations > SLOW))) {
    PetscCall(Inspect(ts, &c, &noisier));
    if (noisier) PetscCall(Decide(ts, relax, step, &c, keep, &root, accept));
  }
  if (!*accept) {
    PetscCall(Explain(relax, step, &c, root.residual));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  record->gamma  = project ? 1 : root.gamma;
  record->status = !root.found ? RELAX_KEPT : project ? (root.gamma != 0 ? RELAX_PROJECTED : RELAX_ROUNDING) : root.gamma != 1 ? RELAX_RELAXED : RELAX_ROUNDING;
  record->change = step->offset + (root.found ? record->gamma * c.line.e : c.change);
  Book(relax, &c, fresh, root.found ? root.residual : 0, record);
  PetscCall(PetscLogEventBegin(TSRELAX_Update, ts, 0, 0, 0));
  if (step->direction) PetscCall(VecAXPY(ts->vec_sol, record->gamma, step->direction));
  else PetscCall(TSRelaxEntropyStretch(&relax->entropy, record->gamma, step->origin, ts->vec_sol));
  PetscCall(PetscLogEventEnd(TSRELAX_Update, ts, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
