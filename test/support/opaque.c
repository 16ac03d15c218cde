/* Each op goes to a standard vector inside. */
#include "opaque.h"
#include <petsc/private/vecimpl.h>

#define TYPE      "opaque"
#define MAX_TERMS 64
#define IN(X)     ((Vec)(X)->data)

static PetscInt reductions;

static PetscErrorCode Refuse(Vec X, PETSC_UNUSED PetscScalar **x)
{
  SETERRQ(PetscObjectComm((PetscObject)X), PETSC_ERR_SUP, "An opaque vector was asked for its array");
}

static Vec *Inside(PetscInt n, const Vec X[])
{
  static Vec inside[MAX_TERMS];

  for (PetscInt i = 0; i < PetscMin(n, MAX_TERMS); i++) inside[i] = IN(X[i]);
  return inside;
}

/* Defines the op of that name and those parameters as this call. */
#define OP(name, parameters, call) \
  static PetscErrorCode name##_Opaque parameters \
  { \
    return call; \
  }

/* clang-format off */
OP(destroy, (Vec X), VecDestroy((Vec *)&X->data))
OP(duplicate, (Vec X, Vec *Y), OpaqueCreate(IN(X), Y) || VecZeroEntries(*Y) ? PETSC_ERR_LIB : PETSC_SUCCESS)
OP(getsize, (Vec X, PetscInt *n), VecGetSize(IN(X), n))
OP(getlocalsize, (Vec X, PetscInt *n), VecGetLocalSize(IN(X), n))
OP(getarrayread, (Vec X, const PetscScalar **x), VecGetArrayRead(IN(X), x))
OP(restorearrayread, (Vec X, const PetscScalar **x), VecRestoreArrayRead(IN(X), x))
OP(copy, (Vec X, Vec Y), VecCopy(IN(X), IN(Y)))
OP(swap, (Vec X, Vec Y), VecSwap(IN(X), IN(Y)))
OP(set, (Vec X, PetscScalar a), VecSet(IN(X), a))
OP(shift, (Vec X, PetscScalar a), VecShift(IN(X), a))
OP(setrandom, (Vec X, PetscRandom random), VecSetRandom(IN(X), random))
OP(setvalues, (Vec X, PetscInt n, const PetscInt i[], const PetscScalar x[], InsertMode mode), VecSetValues(IN(X), n, i, x, mode))
OP(assemblybegin, (Vec X), VecAssemblyBegin(IN(X)))
OP(assemblyend, (Vec X), VecAssemblyEnd(IN(X)))
OP(scale, (Vec X, PetscScalar a), VecScale(IN(X), a))
OP(abs, (Vec X), VecAbs(IN(X)))
OP(axpy, (Vec Y, PetscScalar a, Vec X), VecAXPY(IN(Y), a, IN(X)))
OP(aypx, (Vec Y, PetscScalar a, Vec X), VecAYPX(IN(Y), a, IN(X)))
OP(axpby, (Vec Y, PetscScalar a, PetscScalar b, Vec X), VecAXPBY(IN(Y), a, b, IN(X)))
OP(waxpy, (Vec W, PetscScalar a, Vec X, Vec Y), VecWAXPY(IN(W), a, IN(X), IN(Y)))
OP(axpbypcz, (Vec Z, PetscScalar a, PetscScalar b, PetscScalar c, Vec X, Vec Y), VecAXPBYPCZ(IN(Z), a, b, c, IN(X), IN(Y)))
OP(maxpy, (Vec Y, PetscInt n, const PetscScalar a[], Vec X[]), VecMAXPY(IN(Y), n, a, Inside(n, X)))
OP(pointwisemult, (Vec W, Vec X, Vec Y), VecPointwiseMult(IN(W), IN(X), IN(Y)))
OP(pointwisedivide, (Vec W, Vec X, Vec Y), VecPointwiseDivide(IN(W), IN(X), IN(Y)))
OP(dot, (Vec X, Vec Y, PetscScalar *dot), (reductions++, VecDot(IN(X), IN(Y), dot)))
OP(mdot, (Vec X, PetscInt n, const Vec Y[], PetscScalar dot[]), (reductions++, VecMDot(IN(X), n, Inside(n, Y), dot)))
OP(norm, (Vec X, NormType type, PetscReal *norm), (reductions++, VecNorm(IN(X), type, norm)))
OP(min, (Vec X, PetscInt *at, PetscReal *least), (reductions++, VecMin(IN(X), at, least)))
OP(max, (Vec X, PetscInt *at, PetscReal *most), (reductions++, VecMax(IN(X), at, most)))
OP(dot_local, (Vec X, Vec Y, PetscScalar *dot), IN(X)->ops->dot_local(IN(X), IN(Y), dot))
OP(mdot_local, (Vec X, PetscInt n, const Vec Y[], PetscScalar dot[]), IN(X)->ops->mdot_local(IN(X), n, Inside(n, Y), dot))
OP(norm_local, (Vec X, NormType type, PetscReal *norm), IN(X)->ops->norm_local(IN(X), type, norm))
/* clang-format on */

static PetscErrorCode duplicatevecs_Opaque(Vec X, PetscInt n, Vec *Y[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(n, Y));
  for (PetscInt i = 0; i < n; i++) PetscCall(VecDuplicate(X, &(*Y)[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode destroyvecs_Opaque(PetscInt n, Vec X[])
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) PetscCall(VecDestroy(&X[i]));
  PetscCall(PetscFree(X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define ENTRY(name) .name = name##_Opaque

static const struct _VecOps Ops = {
  ENTRY(destroy),       ENTRY(duplicate),   ENTRY(duplicatevecs), ENTRY(destroyvecs), ENTRY(getsize),       ENTRY(getlocalsize),
  ENTRY(copy),          ENTRY(swap),        ENTRY(set),           ENTRY(shift),       ENTRY(setrandom),     ENTRY(setvalues),
  ENTRY(assemblybegin), ENTRY(assemblyend), ENTRY(scale),         ENTRY(abs),         ENTRY(axpy),          ENTRY(aypx),
  ENTRY(axpby),         ENTRY(waxpy),       ENTRY(axpbypcz),      ENTRY(maxpy),       ENTRY(pointwisemult), ENTRY(pointwisedivide),
  ENTRY(dot),           ENTRY(mdot),        ENTRY(norm),          ENTRY(min),         ENTRY(max),           ENTRY(dot_local),
  ENTRY(mdot_local),    ENTRY(norm_local),  .getarray = Refuse};

PetscErrorCode OpaqueCreate(Vec standard, Vec *X)
{
  Vec inside;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(standard, &inside));
  PetscCall(VecCopy(standard, inside));
  PetscCall(VecCreate(PetscObjectComm((PetscObject)standard), X));
  PetscCall(PetscLayoutReference(inside->map, &(*X)->map));
  PetscCall(PetscObjectChangeTypeName((PetscObject)*X, TYPE));
  *(*X)->ops = Ops;
  (*X)->data = inside;
  PetscFunctionReturn(PETSC_SUCCESS);
}

Vec OpaqueEntries(Vec X)
{
  return X->ops->getarray == Refuse ? IN(X) : X;
}

void OpaqueReveal(Vec X, PetscBool revealed)
{
  if (OpaqueEntries(X) == X) return;
  X->ops->getarrayread     = revealed ? getarrayread_Opaque : NULL;
  X->ops->restorearrayread = revealed ? restorearrayread_Opaque : NULL;
}

PetscInt OpaqueReductions(void)
{
  return reductions;
}
