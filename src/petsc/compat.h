/* Everything that differs between the supported versions of PETSc. No other file tests a version, but for PETSC_SUCCESS in the public header. */
#pragma once

#include <petscversion.h>
#if PETSC_VERSION_LT(3, 18, 0)
  #error "petscrelax needs PETSc 3.18 or later"
#endif
#include <petsc/private/tsimpl.h>
#include <petscrelax.h>

#if PETSC_VERSION_LT(3, 20, 0)
  #define PetscAssertPointer PetscValidPointer
#endif

#if PETSC_VERSION_LT(3, 21, 0)
typedef PetscErrorCode TSRHSFunctionFn(TS, PetscReal, Vec, Vec, void *);
typedef PetscErrorCode TSIFunctionFn(TS, PetscReal, Vec, Vec, Vec, void *);
#endif

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *TSRelaxOptionItems;
#else
typedef PetscOptionItems TSRelaxOptionItems;
#endif

/* A container's destructor is declared as f(TSRelaxDestroyArg arg), and finds its pointer with TSRelaxDestroyTarget(arg). */
#if PETSC_VERSION_LT(3, 23, 0)
typedef void *TSRelaxDestroyArg;
  #define TSRelaxDestroyTarget(arg)   (arg)
  #define PetscContainerSetCtxDestroy PetscContainerSetUserDestroy
#elif PETSC_VERSION_LT(3, 25, 0)
typedef void           **TSRelaxDestroyArg;
  #define TSRelaxDestroyTarget(arg) (*(arg))
#else
typedef void *TSRelaxDestroyArg;
  #define TSRelaxDestroyTarget(arg) (*(void **)(arg))
#endif

/* Gives back a viewer that PetscOptionsViewer() returned. */
#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
  #define TSRelaxOptionsViewerRelease PetscOptionsRestoreViewer
#else
  #define TSRelaxOptionsViewerRelease PetscViewerDestroy
#endif

/* The argument of MatFDColoringSetFunction() */
#if PETSC_VERSION_LT(3, 24, 0)
  #define TSRelaxColoringFunction(f) ((PetscErrorCode(*)(void))(void (*)(void))(f))
#else
  #define TSRelaxColoringFunction(f) (f)
#endif

/* Whether the event handler chose the end of this step. */
static inline PetscBool TSRelaxLocatingEvent(TS ts)
{
#if PETSC_VERSION_LT(3, 21, 0)
  return (PetscBool)(ts->event && ts->event->status != TSEVENT_NONE);
#else
  return (PetscBool)(ts->event && ts->event->processing);
#endif
}

/* Whether the method must forget what it carried over from the last step. */
static inline PetscBool TSRelaxRestarting(TS ts)
{
#if PETSC_VERSION_LT(3, 22, 0)
  return ts->steprestart;
#else
  return (PetscBool)(ts->steprestart || ts->stepresize);
#endif
}

/* From 3.21, TSStep() has copied the solution before the step. */
static inline Vec TSRelaxSolutionSavedByPETSc(PETSC_UNUSED TS ts)
{
#if PETSC_VERSION_LT(3, 21, 0)
  return NULL;
#else
  return ts->vec_sol0;
#endif
}

/* The points of the time span that are still to come, and how near a step of size h has to end for PETSc to count a hit. */
static inline PetscInt TSRelaxSpanAhead(TS ts, PetscReal h, const PetscReal **times, PetscReal *tolerance)
{
#if PETSC_VERSION_LT(3, 23, 0)
  if (!ts->tspan) return 0;
  *times     = ts->tspan->span_times + ts->tspan->spanctr;
  *tolerance = ts->tspan->reltol * h + ts->tspan->abstol;
  return ts->tspan->num_span_times - ts->tspan->spanctr;
#else
  if (!ts->eval_times) return 0;
  *times     = ts->eval_times->time_points + ts->eval_times->time_point_idx;
  *tolerance = ts->eval_times->reltol * h + ts->eval_times->abstol;
  return ts->eval_times->num_time_points - ts->eval_times->time_point_idx;
#endif
}

/* From 3.21, TSSolve() expects whoever planned the next stop to have left it that tolerance. */
static inline void TSRelaxSpanPublishTolerance(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal h)
{
#if PETSC_VERSION_GE(3, 23, 0)
  if (ts->eval_times) ts->eval_times->worktol = ts->eval_times->reltol * h + ts->eval_times->abstol;
#elif PETSC_VERSION_GE(3, 21, 0)
  if (ts->tspan) ts->tspan->worktol = ts->tspan->reltol * h + ts->tspan->abstol;
#endif
}

/* Up to 3.20, TSStep() stores the solution at a point of the span before an event can take the step back, and never stores it again. */
static inline void TSRelaxSpanRollBack(PETSC_UNUSED TS ts)
{
#if PETSC_VERSION_LT(3, 21, 0)
  if (ts->tspan && ts->tspan->spanctr > 0 && 2 * ts->tspan->span_times[ts->tspan->spanctr - 1] > ts->ptime_prev + ts->ptime) ts->tspan->spanctr--;
#endif
}

/* Whether TSResize() is resetting the TS. carries says whether the type with these ops takes its history along. */
static inline PetscBool TSRelaxResizing(PETSC_UNUSED TS ts, PETSC_UNUSED const struct _TSOps *ops, PetscBool *carries)
{
#if PETSC_VERSION_LT(3, 20, 0)
  return *carries = PETSC_FALSE;
#else
  *carries = (PetscBool)(ops->resizeregister != NULL);
  return (PetscBool)(ts->resizetransferobjs != NULL);
#endif
}

static inline PetscErrorCode TSRelaxARKIMEXIsFastSlow(PETSC_UNUSED TS ts, PetscBool *split)
{
#if PETSC_VERSION_LT(3, 22, 0)
  *split = PETSC_FALSE;
  return PETSC_SUCCESS;
#else
  return TSARKIMEXGetFastSlowSplit(ts, split);
#endif
}

/* From 3.20, ARKIMEX without an RHS solves for its first slope whatever the equation type, and so takes any mass matrix. */
#define TS_RELAX_ARKIMEX_SOLVES_FIRST_SLOPE PETSC_VERSION_GE(3, 20, 0)

/* In 3.19, the adjoint of ARKIMEX adds the IFunction's derivative by the parameters with the wrong sign. */
#define TS_RELAX_ARKIMEX_ADJOINT_HAS_IJACOBIANP PETSC_VERSION_GE(3, 20, 0)

/* The field of a SNES that SNESSetFunctionDomainError() sets */
#if PETSC_VERSION_LT(3, 25, 0)
  #define TS_RELAX_SNES_DOMAIN_ERROR domainerror
#else
  #define TS_RELAX_SNES_DOMAIN_ERROR functiondomainerror
#endif

/* A debug build keeps a stack of calls, and an error that is caught leaves its frames there. */
static inline int TSRelaxStackDepth(void)
{
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
  return petscstack.currentsize;
#else
  return 0;
#endif
}

static inline void TSRelaxStackUnwind(PETSC_UNUSED int depth)
{
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
  petscstack.currentsize = depth;
#endif
}
