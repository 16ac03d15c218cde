/* The relaxed multirate methods. petscrelax.h includes this file, and docs/methods.md describes it. */
#ifndef PETSCRELAXMPRK_H
#define PETSCRELAXMPRK_H

#include <petscrelax.h>
#include <petscdmdatypes.h>

/*MC
  TS_RMPRK_MAX_LEVELS - The most levels that the multilevel scheme takes

  Level: advanced

  Note:
  The finest level may take up to 2^(`TS_RMPRK_MAX_LEVELS` - 1) substeps in a step, so a ratio above 2 allows fewer levels.

.seealso: `TSRMPRK`, `TSRMPRKSetLevelIS()`, `TSRMPRKSetRatio()`
M*/
#define TS_RMPRK_MAX_LEVELS 20

/*E
  TSRMPRKScheme - Who takes the stages of a `TSRMPRK` step

  Values:
+ `TS_RMPRK_SCHEME_AUTO`       - a tableau if the application has given PETSc's splits and nothing that only the multilevel scheme can use
. `TS_RMPRK_SCHEME_TABLEAU`    - `TSMPRK`, with the tableau of `TSMPRKSetType()`
- `TS_RMPRK_SCHEME_MULTILEVEL` - Heun's method on any number of levels, with one implicit stage if there is an IFunction

  Level: intermediate

.seealso: `TSRMPRKSetScheme()`
E*/
typedef enum {
  TS_RMPRK_SCHEME_AUTO,
  TS_RMPRK_SCHEME_TABLEAU,
  TS_RMPRK_SCHEME_MULTILEVEL
} TSRMPRKScheme;
PETSCRELAX_EXTERN const char *const TSRMPRKSchemes[];

/*E
  TSRMPRKImplicitType - How the last stage of the multilevel scheme treats the stiff term

  Values:
+ `TS_RMPRK_IMPLICIT_ASTABLE` - second order, with the stability function (2 + z) / (2 - z)
- `TS_RMPRK_IMPLICIT_LSTABLE` - first order, with 1 / (1 - z); it needs `TS_RELAX_MODE_NONE`

  Level: intermediate

.seealso: `TSRMPRKSetImplicitType()`
E*/
typedef enum {
  TS_RMPRK_IMPLICIT_ASTABLE,
  TS_RMPRK_IMPLICIT_LSTABLE
} TSRMPRKImplicitType;
PETSCRELAX_EXTERN const char *const TSRMPRKImplicitTypes[];

/*S
  TSRMPRKRHSFunctionFn - The right-hand side on a set of points

  Collective: it is also called on ranks where the set is empty

  Calling Sequence:
+ ts     - the time stepper
. t      - the time
. U      - the whole state, a global vector
. n      - the number of points on this rank
. points - their indices among the points that this rank owns; a point is a block of the vector
. F      - a global vector that returns the right-hand side at those points; its other entries are neither read nor kept
- ctx    - the user's context

  Level: intermediate

.seealso: `TSRMPRKSetRHSFunction()`
S*/
typedef PetscErrorCode TSRMPRKRHSFunctionFn(TS ts, PetscReal t, Vec U, PetscInt n, const PetscInt points[], Vec F, void *ctx);

/*S
  TSRMPRKRHSFunctionLocalFn - The right-hand side on a box of a `DMDA`'s points, in the form of `DMDATSSetRHSFunctionLocal()` with `INSERT_VALUES`

  Not Collective: it is called once for each box

  Calling Sequence:
+ info - the grid; xs, xm, ys, ym, zs and zm give the box, which lies in this rank's part
. t    - the time
. u    - the state with its ghost points, as from `DMDAVecGetArray()`
. f    - returns the right-hand side in the box, as from `DMDAVecGetArray()`
- ctx  - the user's context

  Level: intermediate

.seealso: `TSRMPRKSetRHSFunctionLocal()`
S*/
typedef PetscErrorCode TSRMPRKRHSFunctionLocalFn(DMDALocalInfo *info, PetscReal t, void *u, void *f, void *ctx);

PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetScheme(TS, TSRMPRKScheme);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetScheme(TS, TSRMPRKScheme *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetImplicitType(TS, TSRMPRKImplicitType);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetImplicitType(TS, TSRMPRKImplicitType *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetRatio(TS, PetscInt);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetRatio(TS, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetBufferWidth(TS, PetscInt);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetBufferWidth(TS, PetscInt *);

PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetCellSizes(TS, Vec);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetCellSizes(TS, Vec *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetStepLimits(TS, Vec);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetStepLimits(TS, Vec *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetLevelIS(TS, PetscInt, const IS[], const IS[]);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetLevelIS(TS, PetscInt *, const IS *[], const IS *[]);

PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetRHSFunction(TS, TSRMPRKRHSFunctionFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetRHSFunction(TS, TSRMPRKRHSFunctionFn **, void **);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKSetRHSFunctionLocal(TS, TSRMPRKRHSFunctionLocalFn *, void *);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetRHSFunctionLocal(TS, TSRMPRKRHSFunctionLocalFn **, void **);

PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetLevels(TS, PetscInt *, PetscInt *, const PetscInt *[], const PetscInt *[]);
PETSCRELAX_EXTERN PetscErrorCode TSRMPRKGetWork(TS, PetscReal *, PetscReal *);

#endif
