/* What the tests need that differs between the supported versions of PETSc. */
#pragma once

#include <petscrelax.h>

#if PETSC_VERSION_LT(3, 21, 0)
typedef PetscScalar    TSRelaxIndicator; /* the value of an event function */
typedef PetscErrorCode TSRHSFunctionFn(TS, PetscReal, Vec, Vec, void *);
typedef PetscErrorCode TSIFunctionFn(TS, PetscReal, Vec, Vec, Vec, void *);
#else
typedef PetscReal TSRelaxIndicator;
#endif

#define ARKIMEX_HAS_ADJOINT PETSC_VERSION_GE(3, 19, 0)

/* The first release of that adjoint has the wrong sign for parameters in the IFunction. */
#define ARKIMEX_HAS_IJACOBIANP PETSC_VERSION_GE(3, 20, 0)

/* The solutions that a time span has stored. */
static inline PetscErrorCode TSRelaxGetSpanSolutions(TS ts, PetscInt *n, Vec *solutions[])
{
#if PETSC_VERSION_LT(3, 23, 0)
  return TSGetTimeSpanSolutions(ts, n, solutions);
#else
  return TSGetEvaluationSolutions(ts, n, NULL, solutions);
#endif
}

/* TSSetResize(), which came with 3.20, and its rollback with 3.21. */
static inline PetscErrorCode TSRelaxSetResize(PETSC_UNUSED TS ts, PETSC_UNUSED PetscBool rollback,
                                              PETSC_UNUSED PetscErrorCode (*setup)(TS, PetscInt, PetscReal, Vec, PetscBool *, void *),
                                              PETSC_UNUSED PetscErrorCode (*transfer)(TS, PetscInt, Vec[], Vec[], void *), PETSC_UNUSED void *ctx,
                                              PetscBool *available)
{
  *available = (PetscBool)(rollback ? PETSC_VERSION_GE(3, 21, 0) : PETSC_VERSION_GE(3, 20, 0));
#if PETSC_VERSION_GE(3, 21, 0)
  return TSSetResize(ts, rollback, setup, transfer, ctx);
#elif PETSC_VERSION_GE(3, 20, 0)
  return TSSetResize(ts, setup, transfer, ctx);
#else
  return PETSC_SUCCESS;
#endif
}

/* The container calls PetscFree() on its pointer. */
static inline PetscErrorCode TSRelaxContainerFreesPointer(PetscContainer container)
{
#if PETSC_VERSION_LT(3, 23, 0)
  return PetscContainerSetUserDestroy(container, PetscContainerUserDestroyDefault);
#else
  return PetscContainerSetCtxDestroy(container, PetscCtxDestroyDefault);
#endif
}
