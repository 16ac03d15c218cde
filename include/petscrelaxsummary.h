/* How steps are kept accurate, and what a run has shown about its entropy. petscrelax.h includes this file. */
#ifndef PETSCRELAXSUMMARY_H
#define PETSCRELAXSUMMARY_H

#include <petscrelax.h>

/*E
  TSRelaxLanding - How a step is corrected that must end at a given time

  Values:
+ `TS_RELAX_LANDING_AUTO`  - blend it with Euler's step, which keeps the time and the order
- `TS_RELAX_LANDING_SCALE` - scale it by gamma and keep its time, which costs an order in that step

  Level: intermediate

.seealso: `TSRelaxSetLanding()`
E*/
typedef enum {
  TS_RELAX_LANDING_AUTO,
  TS_RELAX_LANDING_SCALE
} TSRelaxLanding;
PETSCRELAX_EXTERN const char *const TSRelaxLandings[];

/*E
  TSRelaxVerdict - What the equations have done to the entropy

  Values:
+ `TS_RELAX_VERDICT_UNKNOWN`    - no step has shown it
. `TS_RELAX_VERDICT_CONSERVED`  - they have not changed it
. `TS_RELAX_VERDICT_DISSIPATED` - they have lowered it, and never raised it
- `TS_RELAX_VERDICT_NEITHER`    - they have raised it, so it has no law that relaxation could enforce

  Level: beginner

.seealso: `TSRelaxGetVerdict()`
E*/
typedef enum {
  TS_RELAX_VERDICT_UNKNOWN,
  TS_RELAX_VERDICT_CONSERVED,
  TS_RELAX_VERDICT_DISSIPATED,
  TS_RELAX_VERDICT_NEITHER
} TSRelaxVerdict;
PETSCRELAX_EXTERN const char *const TSRelaxVerdicts[];

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetLanding(TS, TSRelaxLanding);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetLanding(TS, TSRelaxLanding *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetInequality(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetInequality(TS, PetscBool *);

PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetWarn(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetWarn(TS, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxSetSummary(TS, PetscBool, PetscViewer);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetSummary(TS, PetscBool *, PetscViewer *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetVerdict(TS, TSRelaxVerdict *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetEntropyBudget(TS, PetscReal *, PetscReal *, PetscReal *);
PETSCRELAX_EXTERN PetscErrorCode TSRelaxGetGammaRange(TS, PetscReal *, PetscReal *);

#endif
