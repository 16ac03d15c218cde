/* Checks the entropy inequality of each element in each step of an explicit Runge-Kutta method, plain or relaxed, from the stages alone. */
#include "burgers.h"

#define ROUNDING_ERRORS 60 /* of an element's entropy, before and after the step */

static PetscErrorCode Entropies(const Burgers *burgers, Vec Q, PetscReal entropy[])
{
  const PetscScalar *q, *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(Q, &q));
  PetscCall(VecGetArrayRead(burgers->weights, &w));
  for (PetscInt e = 0; e < burgers->end - burgers->begin; e++) {
    entropy[e] = 0;
    for (PetscInt k = BURGERS_NODES * e; k < BURGERS_NODES * (e + 1); k++) entropy[e] += PetscRealPart(w[k] * q[k] * q[k]) / 2;
  }
  PetscCall(VecRestoreArrayRead(burgers->weights, &w));
  PetscCall(VecRestoreArrayRead(Q, &q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that is tried again starts again with its first stage. */
static PetscErrorCode AddStage(TS ts, PetscReal t, PetscInt stage, Vec Y[])
{
  const PetscReal *b;
  Burgers         *burgers;
  BurgersAudit    *audit;
  PetscReal        h;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &burgers));
  PetscCall(TSGetTimeStep(ts, &h));
  PetscCall(TSRKGetTableau(ts, NULL, NULL, &b, NULL, NULL, NULL, NULL, NULL));
  audit = &burgers->audit;
  if (stage == 0) PetscCall(Entropies(burgers, Y[0], audit->before));
  PetscCall(BurgersInflow(ts, t, Y[stage], audit->work, burgers));
  for (PetscInt e = 0; e < burgers->end - burgers->begin; e++) audit->inflow[e] = (stage ? audit->inflow[e] : 0) + h * b[stage] * audit->work[e];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStep(TS ts)
{
  Burgers      *burgers;
  BurgersAudit *audit;
  PetscReal     t, gamma, left;
  PetscInt      count = 0;
  Vec           Q;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &burgers));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetSolution(ts, &Q));
  PetscCall(TSRelaxGetGamma(ts, &gamma));
  audit = &burgers->audit;
  PetscCall(Entropies(burgers, Q, audit->work));
  for (PetscInt e = 0; e < burgers->end - burgers->begin; e++) {
    const PetscReal excess = (audit->work[e] - audit->before[e]) - gamma * audit->inflow[e];
    PetscReal       size;

    if (excess <= ROUNDING_ERRORS * PETSC_MACHINE_EPSILON * (audit->work[e] + audit->before[e])) continue;
    count++;
    (void)BurgersMeshLocate(&burgers->mesh, burgers->begin + e, &left, &size);
    if (audit->list)
      PetscCall(PetscSynchronizedPrintf(PetscObjectComm((PetscObject)ts), "violation: %.6f %.6f %.3e\n", (double)t, (double)(left + size / 2), (double)excess));
  }
  if (audit->list) PetscCall(PetscSynchronizedFlush(PetscObjectComm((PetscObject)ts), PETSC_STDOUT));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT, MPI_SUM, PetscObjectComm((PetscObject)ts)));
  audit->violations += count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BurgersStartAudit(Burgers *burgers, PetscBool list)
{
  const PetscInt n     = burgers->end - burgers->begin;
  BurgersAudit  *audit = &burgers->audit;
  PetscBool      isrk;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)burgers->ts, &isrk, TSRK, TSRRK, ""));
  PetscCheck(isrk, PetscObjectComm((PetscObject)burgers->ts), PETSC_ERR_USER_INPUT, "Violations are counted for -ts_type rk and rrk alone");
  PetscCall(PetscMalloc3(n, &audit->before, n, &audit->inflow, n, &audit->work));
  PetscCall(TSSetPostStage(burgers->ts, AddStage));
  PetscCall(TSSetPostEvaluate(burgers->ts, CheckStep));
  audit->list = list;
  PetscFunctionReturn(PETSC_SUCCESS);
}
