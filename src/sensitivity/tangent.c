/* The tangent of a relaxed Runge-Kutta step, for each column of the forward sensitivities. A leading d marks a derivative along that column.
   Beside the solution, the time is a state, and so are a carried slope and its rate. */
#include "sensitivity/chain.h"
#include "sensitivity/integral.h"

/* The tangent between two steps */
typedef struct {
  Vec         dU, dslope;
  PetscScalar dt, drate;
} Point;

typedef struct {
  Point old, now; /* before and after the last step */

  /* Within a step */
  Vec         *dF;
  PetscScalar  dh, drate[MAX_STAGES];
  PetscScalar *dQ; /* what the step adds to the sensitivity of each cost integral */
} Column;

struct _n_Tangent {
  PetscInt     n;
  Column      *column;
  Integrals    integrals;
  Vec         *P;          /* see LinearStep */
  PetscScalar *entries;    /* of one of those, on all ranks */
  PetscBool    started;    /* the columns' points now are at the time */
  PetscReal    time, past; /* and their old ones at the time past */
};

static PetscErrorCode TangentCreate(TS ts, Tangent *result)
{
  const Mat integral = ts->quadraturets ? ts->quadraturets->mat_sensip : NULL;
  PetscInt  n, nintegrals = 0, nparameters;
  Tangent   tangent;
  Vec       like;

  PetscFunctionBegin;
  PetscCall(MatGetSize(ts->mat_sensip, NULL, &n));
  if (ts->Jacprhs) {
    PetscCall(MatGetSize(ts->Jacprhs, NULL, &nparameters));
    PetscCheck(nparameters == n, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_SIZ,
               "The forward sensitivities have %" PetscInt_FMT " columns, and the Jacobian by the parameters %" PetscInt_FMT
               ". Give it a column of zeros for each initial value",
               n, nparameters);
  }
  if (integral) PetscCall(MatGetSize(integral, NULL, &nintegrals));
  PetscCall(PetscNew(result));
  tangent = *result;
  PetscCall(PetscCalloc2(n, &tangent->column, n, &tangent->entries));
  tangent->n = n;
  for (Column *column = tangent->column; column < tangent->column + n; column++) {
    Vec *const vectors[] = {&column->old.dU, &column->old.dslope, &column->now.dU, &column->now.dslope};

    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++) PetscCall(VecDuplicate(ts->vec_sol, vectors[i]));
    PetscCall(PetscCalloc1(nintegrals, &column->dQ));
  }
  PetscCall(IntegralsCreate(ts, nintegrals, &tangent->integrals));
  if (!ts->Jacprhs && !(integral && ts->quadraturets->Jacprhs)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ts->Jacprhs ? MatCreateVecs(ts->Jacprhs, &like, NULL) : MatCreateVecs(integral, NULL, &like));
  PetscCall(VecDuplicateVecs(like, STEP_PARAMETER_VECTORS, &tangent->P));
  PetscCall(VecDestroy(&like));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TangentDestroy(Tangent *tangent)
{
  PetscFunctionBegin;
  if (!*tangent) PetscFunctionReturn(PETSC_SUCCESS);
  for (Column *column = (*tangent)->column; column < (*tangent)->column + (*tangent)->n; column++) {
    Vec *const vectors[] = {&column->old.dU, &column->old.dslope, &column->now.dU, &column->now.dslope};

    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++) PetscCall(VecDestroy(vectors[i]));
    PetscCall(PetscFree(column->dQ));
  }
  PetscCall(IntegralsDestroy(&(*tangent)->integrals));
  PetscCall(VecDestroyVecs(STEP_PARAMETER_VECTORS, &(*tangent)->P));
  PetscCall(PetscFree2((*tangent)->column, (*tangent)->entries));
  PetscCall(PetscFree(*tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Swap(Column *column)
{
  const Point old = column->old;

  column->old = column->now;
  column->now = old;
}

/* The user's matrix gives the old points. The rest of them holds only if it is as the last step has left it, which continues returns. */
static PetscErrorCode Read(const LinearStep *step, Tangent tangent, PetscBool *continues)
{
  PetscFunctionBegin;
  *continues = (PetscBool)(tangent->started && tangent->time == step->note->record.t);
  for (PetscInt j = 0; j < tangent->n; j++) {
    Column *const column = &tangent->column[j];

    Swap(column);
    PetscCall(MatGetColumnVector(step->ts->mat_sensip, step->work[0], j));
    if (*continues) PetscCall(VecEqual(step->work[0], column->old.dU, continues));
    PetscCall(VecCopy(step->work[0], column->old.dU));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points now go to the user's matrix. The step's part of the integrals' sensitivities is added to theirs with that sign. */
static PetscErrorCode Write(TS ts, Tangent tangent, PetscReal sign)
{
  PetscInt start, end;
  Mat      integral;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < tangent->n; j++) {
    Vec column;

    PetscCall(MatDenseGetColumnVecWrite(ts->mat_sensip, j, &column));
    PetscCall(VecCopy(tangent->column[j].now.dU, column));
    PetscCall(MatDenseRestoreColumnVecWrite(ts->mat_sensip, j, &column));
  }
  if (!tangent->integrals.quadrature) PetscFunctionReturn(PETSC_SUCCESS);
  integral = tangent->integrals.quadrature->mat_sensip;
  PetscCall(MatGetOwnershipRange(integral, &start, &end));
  for (PetscInt j = start; j < PetscMin(end, tangent->n); j++)
    for (PetscInt k = 0; k < tangent->integrals.n; k++) PetscCall(MatSetValue(integral, j, k, sign * tangent->column[j].dQ[k], ADD_VALUES));
  PetscCall(MatAssemblyBegin(integral, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(integral, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TangentRollBack(TS ts, Tangent tangent, const StepNote *note)
{
  PetscFunctionBegin;
  if (!ts->forward_solve || !tangent || !tangent->started || tangent->past != note->record.t || tangent->time != note->record.end)
    PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < tangent->n; j++) Swap(&tangent->column[j]);
  tangent->time = tangent->past;
  PetscCall(Write(ts, tangent, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* tangent->entries = those of a vector like the parameters, or zeros for NULL */
static PetscErrorCode Gather(const LinearStep *step, Tangent tangent, Vec P)
{
  return P ? GatherEntries(step->relax->run.space->comm, P, tangent->n, tangent->entries) : PetscArrayzero(tangent->entries, tangent->n);
}

/* Y_i = u + h sum_j a_ij F_j, and the sum is (Y_i - u) / h. */
static PetscErrorCode Place_Tangent(const LinearStep *step, const Column *column, PetscInt i, Vec dY)
{
  Sum sum = {0};

  PetscFunctionBegin;
  SumAdd(&sum, 1, column->old.dU);
  for (PetscInt j = 0; j < i; j++) SumAdd(&sum, step->h * step->rk.A[i * step->rk.s + j], column->dF[j]);
  if (i) {
    SumAdd(&sum, column->dh / step->h, step->rk.Y[i]);
    SumAdd(&sum, -column->dh / step->h, step->rk.Y[0]);
  }
  PetscCall(SumInto(&sum, dY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slope and the rate of stage i, for column j. The rate lacks its term from the entropy's parameters. */
static PetscErrorCode Evaluation_Tangent(const LinearStep *step, const Stage *stage, PetscInt i, PetscInt j, Vec dY, PetscScalar dtime, Column *column)
{
  const Vec dF = column->dF[i];

  PetscFunctionBegin;
  if (stage->Jp) {
    PetscCall(MatGetColumnVector(stage->Jp, step->work[1], j));
    PetscCall(MatMult(stage->J, dY, dF));
    PetscCall(VecAXPY(dF, 1, step->work[1]));
  } else PetscCall(MatMult(stage->J, dY, dF));
  if (stage->Ft) PetscCall(VecAXPY(dF, dtime, stage->Ft));
  if (!stage->G) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddDot(1, stage->G, dF, &column->drate[i]));
  PetscCall(AddDot(1, stage->HF, dY, &column->drate[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integrands' terms from the state and from the time */
static PetscErrorCode Integrand_Tangent(const LinearStep *step, const Integrals *integrals, Vec dY, PetscScalar dtime, PetscScalar dQ[])
{
  PetscFunctionBegin;
  for (PetscInt k = 0; k < integrals->n && integrals->weight != 0; k++) {
    PetscCall(MatGetColumnVector(integrals->Ru, step->work[1], k));
    PetscCall(AddDot(integrals->weight, step->work[1], dY, &dQ[k]));
    dQ[k] += integrals->weight * integrals->Rt[k] * dtime;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Their terms from the parameters, for all columns */
static PetscErrorCode IntegrandParameters_Tangent(const LinearStep *step, Tangent tangent)
{
  const Integrals *integrals = &tangent->integrals;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < integrals->n && integrals->weight != 0 && integrals->Rp; k++) {
    PetscCall(MatGetColumnVector(integrals->Rp, step->P[2], k));
    PetscCall(Gather(step, tangent, step->P[2]));
    for (PetscInt j = 0; j < tangent->n; j++) tangent->column[j].dQ[k] += integrals->weight * tangent->entries[j];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the next step may take its first slope from this one */
static PetscBool MayCarry(const LinearStep *step)
{
  return (PetscBool)(step->exact && step->rk.isfsal);
}

static PetscErrorCode Stage_Tangent(LinearStep *step, const Chain *chain, Tangent tangent, PetscInt i)
{
  const PetscBool carried = (PetscBool)(i == 0 && step->carried), shared = (PetscBool)(MayCarry(step) && chain->share[i] != 0);
  const Vec       dY    = step->work[0];
  Stage           stage = {.J = NULL};

  PetscFunctionBegin;
  if (i == step->rk.s - 1 && chain->B[i] == 0 && !MayCarry(step)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IntegralsLinearizeStage(&tangent->integrals, step, i));
  PetscCall(IntegrandParameters_Tangent(step, tangent));
  if (!carried) PetscCall(StepLinearizeStage(step, i, (PetscBool)(step->rated && (shared || (chain->live && chain->C[i] != 0))), &stage));
  PetscCall(Gather(step, tangent, stage.Pp));
  for (PetscInt j = 0; j < tangent->n; j++) {
    Column *const     column = &tangent->column[j];
    const PetscScalar dtime  = column->old.dt + step->rk.c[i] * column->dh;

    PetscCall(Place_Tangent(step, column, i, dY));
    column->drate[i] = carried && !step->note->carriedclipped ? column->old.drate : tangent->entries[j];
    if (carried) PetscCall(VecCopy(column->old.dslope, column->dF[i]));
    else PetscCall(Evaluation_Tangent(step, &stage, i, j, dY, dtime, column));
    PetscCall(Integrand_Tangent(step, &tangent->integrals, dY, dtime, column->dQ));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the new dU, and returns dx. dr starts as the residual's term from the entropy's parameters. */
static PetscErrorCode Correction_Tangent(LinearStep *step, const Chain *chain, PetscScalar dr, Column *column, PetscScalar *dx)
{
  Sum sum = {0};

  PetscFunctionBegin;
  *dx = 0;
  SumAdd(&sum, 1, column->old.dU);
  for (PetscInt i = 0; i < step->rk.s; i++) SumAdd(&sum, step->h * chain->B[i], column->dF[i]);
  if (chain->alpha != 0) PetscCall(ChainMeanSlope(step, chain, step->work[0]));
  SumAdd(&sum, column->dh, step->work[0]);
  PetscCall(SumInto(&sum, column->now.dU));
  if (!chain->live) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddDot(1, chain->Gnew, column->now.dU, &dr));
  PetscCall(AddDot(-1, chain->Gold, column->old.dU, &dr));
  dr -= chain->change * column->dh / step->h;
  for (PetscInt i = 0; i < step->rk.s; i++) dr -= step->h * chain->C[i] * column->drate[i];
  *dx = -dr / chain->D;
  PetscCall(VecAXPY(column->now.dU, *dx, chain->z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Carry_Tangent(const LinearStep *step, const Chain *chain, PetscScalar dx, Column *column)
{
  const PetscInt    last   = step->rk.s - 1;
  const PetscScalar dshare = chain->movesshare ? dx : 0;
  Sum               sum    = {0};

  PetscFunctionBegin;
  SumAdd(&sum, chain->share[0], column->dF[0]);
  SumAdd(&sum, chain->share[last], column->dF[last]);
  SumAdd(&sum, dshare, step->F[last]);
  SumAdd(&sum, -dshare, step->F[0]);
  PetscCall(SumInto(&sum, column->now.dslope));
  column->now.drate = chain->share[0] * column->drate[0] + chain->share[last] * column->drate[last] + dshare * (step->note->lastrate - step->note->firstrate);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode End_Tangent(LinearStep *step, const Chain *chain, Tangent tangent, PetscInt j)
{
  Column *const column = &tangent->column[j];
  PetscScalar   dx;

  PetscFunctionBegin;
  PetscCall(Correction_Tangent(step, chain, tangent->entries[j], column, &dx));
  if (MayCarry(step)) PetscCall(Carry_Tangent(step, chain, dx, column));
  column->now.dt = chain->endvaries ? column->old.dt + chain->stretch * column->dh + (chain->movestime ? step->h * dx : 0) : 0;
  for (PetscInt k = 0; k < tangent->integrals.n; k++) column->dQ[k] += (column->now.dt - column->old.dt) * tangent->integrals.R[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user may have given a matrix of another width since the last step. */
static PetscErrorCode Prepare(TS ts, Tangent *tangent)
{
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(MatGetSize(ts->mat_sensip, NULL, &n));
  if (*tangent && ((*tangent)->n != n || !(*tangent)->started)) PetscCall(TangentDestroy(tangent));
  if (!*tangent) PetscCall(TangentCreate(ts, tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TangentStep(Relax relax, Sensitivity *sensitivity, const StepNote *note)
{
  const TS   ts = relax->run.ts;
  Tangent    tangent;
  LinearStep step;
  Chain      chain;
  PetscInt   s;
  PetscBool  continues;

  PetscFunctionBegin;
  PetscCall(Prepare(ts, &sensitivity->tangent));
  tangent = sensitivity->tangent;
  PetscCall(TSGetStages(ts, &s, NULL));
  PetscCall(StepLinearize(relax, sensitivity, note, tangent->P, tangent->n * s, &step));
  PetscCall(Read(&step, tangent, &continues));
  if (!continues) step.carried = PETSC_FALSE;
  PetscCall(ChainCreate(&step, &chain));
  PetscCall(IntegralsLinearize(&tangent->integrals, &step));
  for (PetscInt j = 0; j < tangent->n; j++) {
    Column *const column = &tangent->column[j];

    if (!continues || !note->startvaries) column->old.dt = 0;
    column->dF = step.rest + j * s;
    column->dh = -chain.alpha * column->old.dt;
    PetscCall(PetscArrayzero(column->dQ, tangent->integrals.n));
  }
  for (PetscInt i = 0; i < s; i++) PetscCall(Stage_Tangent(&step, &chain, tangent, i));
  PetscCall(Gather(&step, tangent, chain.Pchange));
  for (PetscInt j = 0; j < tangent->n; j++) PetscCall(End_Tangent(&step, &chain, tangent, j));
  tangent->started = PETSC_TRUE;
  tangent->past    = note->record.t;
  tangent->time    = note->record.end;
  PetscCall(Write(ts, tangent, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}
