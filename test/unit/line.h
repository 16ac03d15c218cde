/* A functional of two unknowns, a line through two states, and the residual on it, without a TS. */
#pragma once

#include "check.h"
#include "correct/residual.h"
#include "functional/kinds.h"

/* The density of one unknown, and its derivative */
typedef void DensityFn(PetscReal u, PetscReal *value, PetscReal *derivative);

typedef struct {
  DensityFn *density;    /* NULL means u^2 / 2, in closed form */
  PetscBool  nogradient; /* the library is not told the derivative */
  PetscReal  from[2], to[2], e;

  struct _n_Space space;
  Functional      eta;
  Vec             U, V;
  Residual        residual;
} Line;

static inline void Exponential(PetscReal u, PetscReal *value, PetscReal *derivative)
{
  *value = *derivative = PetscExpReal(u);
}

static inline PetscErrorCode SetPair(Vec X, PetscReal first, PetscReal second)
{
  PetscScalar *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(X, &x));
  x[0] = first;
  x[1] = second;
  PetscCall(VecRestoreArray(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without the library. G may be NULL. */
static inline PetscErrorCode LineEvaluate(const Line *line, Vec X, PetscReal *eta, Vec G)
{
  const PetscScalar *x;
  PetscReal          value[2], derivative[2];

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(X, &x));
  for (int i = 0; i < 2; i++) {
    derivative[i] = PetscRealPart(x[i]);
    value[i]      = derivative[i] * derivative[i] / 2;
    if (line->density) line->density(PetscRealPart(x[i]), &value[i], &derivative[i]);
  }
  PetscCall(VecRestoreArrayRead(X, &x));
  *eta = value[0] + value[1];
  if (G) PetscCall(SetPair(G, derivative[0], derivative[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode LineFunction(PETSC_UNUSED TS ts, Vec X, PetscReal *eta, void *ctx)
{
  return LineEvaluate((const Line *)ctx, X, eta, NULL);
}

static inline PetscErrorCode LineGradient(PETSC_UNUSED TS ts, Vec X, Vec G, void *ctx)
{
  PetscReal eta;

  return LineEvaluate((const Line *)ctx, X, &eta, G);
}

/* The residual gets its sample at gamma = 1, as in a step. */
static inline PetscErrorCode LineCreate(Line *line)
{
  Residual *r = &line->residual;
  Sample    sample;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 2, &line->U));
  PetscCall(VecDuplicate(line->U, &line->V));
  PetscCall(SetPair(line->U, line->from[0], line->from[1]));
  PetscCall(SetPair(line->V, line->to[0], line->to[1]));
  SpaceInitialize(&line->space);
  PetscCall(FunctionalCreate(NULL, &line->space, &line->eta));
  if (line->density)
    PetscCall(FunctionalSetShell(line->eta, (Callbacks){.function = LineFunction, .gradient = line->nogradient ? NULL : LineGradient, .ctx = line}));
  PetscCall(FunctionalSetUp(line->eta, line->U));
  *r = (Residual){.eta = line->eta, .segment = {line->U, line->V, 0}, .e = line->e};
  PetscCall(LineEvaluate(line, line->U, &r->reference, NULL));
  PetscCall(FunctionalSampleNow(line->eta, &r->segment, 1, &sample));
  ResidualSetSample(r, &sample, 1, 0, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode LineDestroy(Line *line)
{
  PetscFunctionBeginUser;
  PetscCall(FunctionalDestroy(&line->eta));
  PetscCall(SpaceReset(&line->space));
  PetscCall(VecDestroy(&line->U));
  PetscCall(VecDestroy(&line->V));
  PetscFunctionReturn(PETSC_SUCCESS);
}
