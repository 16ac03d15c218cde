/* The adjoint of a relaxed Runge-Kutta step: tangent.c, transposed and read backwards. A name that ends in "bar" is a cost's derivative by that quantity.
   Beside the solution, the time is a state, and so are a carried slope and its rate. */
#include "sensitivity/chain.h"
#include "sensitivity/integral.h"

/* The sweep for one cost function */
typedef struct {
  Vec lambda, mu; /* the user's; mu may be NULL */

  /* From step to step */
  PetscScalar tau;      /* by the time */
  Vec         slopebar; /* by the carried slope, */
  PetscScalar ratebar;  /* and its rate */
  Vec         lent[2];  /* what Lend() has added to lambda and mu */

  /* Within a step */
  Vec        *Ybar, vbar; /* vbar is by u_new at fixed x, and includes what reaches the cost through x */
  PetscScalar rbar, hbar;
} Cost;

struct _n_Adjoint {
  PetscInt  ncosts;
  Cost     *cost;
  Integrals integrals;
  Vec      *P;       /* see LinearStep; NULL without parameters */
  PetscBool carries; /* slopebar and ratebar hold what the step after this one has left, */
  PetscBool haslent; /* and so does lent */
};

static PetscErrorCode AdjointCreate(TS ts, Adjoint *result)
{
  Adjoint adjoint;

  PetscFunctionBegin;
  PetscCheck(!ts->vecs_sensip || ts->Jacprhs, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "The gradient by the parameters needs their Jacobian. Call TSSetRHSJacobianP()");
  PetscCall(PetscNew(result));
  adjoint = *result;
  PetscCall(PetscCalloc1(ts->numcost, &adjoint->cost));
  adjoint->ncosts = ts->numcost;
  PetscCall(IntegralsCreate(ts, ts->numcost, &adjoint->integrals));
  if (ts->vecs_sensip) PetscCall(VecDuplicateVecs(ts->vecs_sensip[0], STEP_PARAMETER_VECTORS, &adjoint->P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdjointDestroy(Adjoint *adjoint)
{
  PetscFunctionBegin;
  if (!*adjoint) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < (*adjoint)->ncosts; k++) {
    Cost *cost = &(*adjoint)->cost[k];

    PetscCall(VecDestroy(&cost->slopebar));
    for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&cost->lent[i]));
  }
  PetscCall(IntegralsDestroy(&(*adjoint)->integrals));
  PetscCall(VecDestroyVecs(STEP_PARAMETER_VECTORS, &(*adjoint)->P));
  PetscCall(PetscFree((*adjoint)->cost));
  PetscCall(PetscFree(*adjoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Through t_new and x, to vbar, rbar and the first parts of hbar. R is the step's mean integrand. */
static PetscErrorCode Correction_Adjoint(LinearStep *step, const Chain *chain, PetscBool carries, PetscScalar R, Cost *cost)
{
  const PetscScalar endbar = chain->endvaries ? cost->tau + R : 0;
  PetscScalar       xbar   = chain->movestime ? endbar * step->h : 0;

  PetscFunctionBegin;
  cost->tau  = endbar - R;
  cost->hbar = endbar * chain->stretch;
  cost->rbar = 0;
  if (chain->live) {
    PetscCall(AddDot(1, cost->lambda, chain->z, &xbar));
    if (carries && chain->movesshare) {
      PetscCall(AddDot(1, cost->slopebar, step->F[step->rk.s - 1], &xbar));
      PetscCall(AddDot(-1, cost->slopebar, step->F[0], &xbar));
      xbar += cost->ratebar * (step->note->lastrate - step->note->firstrate);
    }
    cost->rbar = -xbar / chain->D;
    cost->hbar -= cost->rbar * chain->change / step->h;
    PetscCall(VecWAXPY(cost->vbar, cost->rbar, chain->Gnew, cost->lambda));
    if (chain->Pchange) PetscCall(VecAXPY(cost->mu, cost->rbar, chain->Pchange));
  } else cost->vbar = cost->lambda;
  if (chain->alpha == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ChainMeanSlope(step, chain, step->work[0]));
  PetscCall(AddDot(1, cost->vbar, step->work[0], &cost->hbar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that F_i feeds but its own rate: u_new, the later stages that are used, and the next step. */
static Sum SlopeBar(const LinearStep *step, const Chain *chain, const PetscBool used[], PetscReal share, const Cost *cost, PetscInt i)
{
  Sum sum = {0};

  SumAdd(&sum, share, cost->slopebar);
  SumAdd(&sum, step->h * chain->B[i], cost->vbar);
  for (PetscInt j = i + 1; j < step->rk.s; j++)
    if (used[j]) SumAdd(&sum, step->h * step->rk.A[j * step->rk.s + i], cost->Ybar[j]);
  return sum;
}

/* Through the evaluation of a slope and its rate. It sets Ybar, adds to mu, and returns the derivative by the stage's time. */
static PetscErrorCode Evaluation_Adjoint(const LinearStep *step, const Stage *stage, Sum *slopebar, PetscScalar ratebar, Vec Ybar, Vec mu, PetscScalar *timebar)
{
  const Vec Fbar = step->work[0];

  PetscFunctionBegin;
  SumAdd(slopebar, ratebar, stage->G);
  PetscCall(SumInto(slopebar, Fbar));
  PetscCall(MatMultTranspose(stage->J, Fbar, Ybar));
  if (ratebar != (PetscScalar)0) PetscCall(VecAXPY(Ybar, ratebar, stage->HF));
  if (stage->Ft) PetscCall(AddDot(1, Fbar, stage->Ft, timebar));
  if (!mu) PetscFunctionReturn(PETSC_SUCCESS);
  if (stage->Pp) PetscCall(VecAXPY(mu, ratebar, stage->Pp));
  if (!stage->Jp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatMultTranspose(stage->Jp, Fbar, step->P[2]));
  PetscCall(VecAXPY(mu, 1, step->P[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrand_Adjoint(const LinearStep *step, const Integrals *integrals, PetscInt k, Vec Ybar, Vec mu, PetscScalar *timebar)
{
  PetscFunctionBegin;
  if (integrals->weight == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetColumnVector(integrals->Ru, step->work[0], k));
  PetscCall(VecAXPY(Ybar, integrals->weight, step->work[0]));
  *timebar += integrals->weight * integrals->Rt[k];
  if (!integrals->Rp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetColumnVector(integrals->Rp, step->P[2], k));
  PetscCall(VecAXPY(mu, integrals->weight, step->P[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stage is at t + c h, and lies h times a sum of slopes from u. */
static PetscErrorCode Place_Adjoint(const LinearStep *step, const Chain *chain, PetscInt i, PetscScalar timebar, Cost *cost)
{
  PetscFunctionBegin;
  cost->tau += timebar;
  cost->hbar += step->rk.c[i] * timebar;
  if (chain->alpha == 0 || i == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecWAXPY(step->work[0], -1, step->rk.Y[0], step->rk.Y[i]));
  PetscCall(AddDot(1 / step->h, cost->Ybar[i], step->work[0], &cost->hbar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscScalar RateBar(const LinearStep *step, const Chain *chain, PetscReal share, const Cost *cost, PetscInt i)
{
  return share * cost->ratebar - cost->rbar * step->h * chain->C[i];
}

/* A first slope that was carried is not evaluated. Its derivatives go to the step before. */
static PetscErrorCode Carry_Adjoint(const LinearStep *step, Sum *slopebar, PetscScalar ratebar, Cost *cost)
{
  PetscFunctionBegin;
  if (!cost->slopebar) PetscCall(VecDuplicate(cost->lambda, &cost->slopebar));
  PetscCall(SumInto(slopebar, cost->slopebar));
  cost->ratebar = step->note->carriedclipped ? 0 : ratebar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* used[i] returns whether Ybar_i was set. */
static PetscErrorCode Stage_Adjoint(LinearStep *step, const Chain *chain, Adjoint adjoint, PetscInt i, PetscBool used[])
{
  const PetscReal share   = adjoint->carries ? chain->share[i] : 0;
  const PetscBool carried = (PetscBool)(i == 0 && step->carried);
  PetscBool       rate    = PETSC_FALSE;
  Stage           stage   = {.J = NULL};

  PetscFunctionBegin;
  for (PetscInt k = 0; k < adjoint->ncosts; k++)
    if (RateBar(step, chain, share, &adjoint->cost[k], i) != (PetscScalar)0) rate = PETSC_TRUE;
  if (!carried && !rate && !SlopeBar(step, chain, used, share, adjoint->cost, i).n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IntegralsLinearizeStage(&adjoint->integrals, step, i));
  if (!carried) PetscCall(StepLinearizeStage(step, i, rate, &stage));
  used[i] = (PetscBool)(!carried || adjoint->integrals.weight != 0);
  for (PetscInt k = 0; k < adjoint->ncosts; k++) {
    Cost *const       cost     = &adjoint->cost[k];
    const PetscScalar ratebar  = RateBar(step, chain, share, cost, i);
    Sum               slopebar = SlopeBar(step, chain, used, share, cost, i);
    PetscScalar       timebar  = 0;

    if (carried) PetscCall(Carry_Adjoint(step, &slopebar, ratebar, cost));
    else PetscCall(Evaluation_Adjoint(step, &stage, &slopebar, ratebar, cost->Ybar[i], cost->mu, &timebar));
    if (carried && used[i]) PetscCall(VecZeroEntries(cost->Ybar[i]));
    PetscCall(Integrand_Adjoint(step, &adjoint->integrals, k, cost->Ybar[i], cost->mu, &timebar));
    PetscCall(Place_Adjoint(step, chain, i, timebar, cost));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u feeds u_new, r and every stage. t feeds h. */
static PetscErrorCode Start_Adjoint(const LinearStep *step, const Chain *chain, const PetscBool used[], Cost *cost)
{
  Sum sum = {0};

  PetscFunctionBegin;
  SumAdd(&sum, 1, cost->vbar);
  SumAdd(&sum, -cost->rbar, chain->Gold);
  for (PetscInt i = 0; i < step->rk.s; i++) SumAdd(&sum, used[i] ? 1 : 0, cost->Ybar[i]);
  PetscCall(SumInto(&sum, cost->lambda));
  cost->tau -= chain->alpha * cost->hbar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a carried slope, lambda lacks what u does to the cost through f(u). Whoever looks at it before the sweep is over is lent that term. */
static PetscErrorCode Lend(LinearStep *step, Adjoint adjoint)
{
  Stage stage;

  PetscFunctionBegin;
  PetscCall(StepLinearizeStage(step, 0, step->rated, &stage));
  for (PetscInt k = 0; k < adjoint->ncosts; k++) {
    Cost *const cost     = &adjoint->cost[k];
    Sum         slopebar = {0};
    PetscScalar timebar  = 0;

    if (!cost->lent[0]) PetscCall(VecDuplicate(cost->lambda, &cost->lent[0]));
    if (!cost->lent[1] && cost->mu) PetscCall(VecDuplicate(cost->mu, &cost->lent[1]));
    if (cost->mu) PetscCall(VecZeroEntries(cost->lent[1]));
    SumAdd(&slopebar, 1, cost->slopebar);
    PetscCall(Evaluation_Adjoint(step, &stage, &slopebar, cost->ratebar, cost->lent[0], cost->lent[1], &timebar));
    PetscCall(VecAXPY(cost->lambda, 1, cost->lent[0]));
    if (cost->mu) PetscCall(VecAXPY(cost->mu, 1, cost->lent[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the application gets to see lambda after this step */
static PetscBool IsWatched(TS ts)
{
  return (PetscBool)(ts->adjoint_steps + 1 >= ts->adjoint_max_steps || ts->numberadjointmonitors || ts->event);
}

static PetscErrorCode Begin(const LinearStep *step, Adjoint adjoint, PetscInt k)
{
  const TS    ts   = step->ts;
  Cost *const cost = &adjoint->cost[k];

  PetscFunctionBegin;
  cost->lambda = ts->vecs_sensi[k];
  cost->mu     = ts->vecs_sensip ? ts->vecs_sensip[k] : NULL;
  cost->Ybar   = step->rest + k * (step->rk.s + 1);
  cost->vbar   = cost->Ybar[step->rk.s];
  if (!adjoint->haslent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecAXPY(cost->lambda, -1, cost->lent[0]));
  if (cost->mu) PetscCall(VecAXPY(cost->mu, -1, cost->lent[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdjointStep(Relax relax, Sensitivity *sensitivity, const StepNote *note, PetscBool continues)
{
  const TS   ts               = relax->run.ts;
  PetscBool  used[MAX_STAGES] = {PETSC_FALSE};
  Adjoint    adjoint;
  LinearStep step;
  Chain      chain;
  PetscInt   s;

  PetscFunctionBegin;
  if (!continues || (sensitivity->adjoint && !sensitivity->adjoint->P != !ts->vecs_sensip)) PetscCall(AdjointDestroy(&sensitivity->adjoint));
  if (!sensitivity->adjoint) PetscCall(AdjointCreate(ts, &sensitivity->adjoint));
  adjoint = sensitivity->adjoint;
  PetscCall(TSGetStages(ts, &s, NULL));
  PetscCall(StepLinearize(relax, sensitivity, note, adjoint->P, adjoint->ncosts * (s + 1), &step));
  PetscCall(ChainCreate(&step, &chain));
  PetscCall(IntegralsLinearize(&adjoint->integrals, &step));
  for (PetscInt k = 0; k < adjoint->ncosts; k++) {
    PetscCall(Begin(&step, adjoint, k));
    PetscCall(Correction_Adjoint(&step, &chain, adjoint->carries, adjoint->integrals.quadrature ? adjoint->integrals.R[k] : 0, &adjoint->cost[k]));
  }
  for (PetscInt i = s - 1; i >= 0; i--) PetscCall(Stage_Adjoint(&step, &chain, adjoint, i, used));
  for (PetscInt k = 0; k < adjoint->ncosts; k++) PetscCall(Start_Adjoint(&step, &chain, used, &adjoint->cost[k]));
  adjoint->carries = step.carried;
  adjoint->haslent = (PetscBool)(step.carried && IsWatched(ts));
  if (adjoint->haslent) PetscCall(Lend(&step, adjoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}
