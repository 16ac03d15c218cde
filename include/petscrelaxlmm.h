/* The relaxed multistep methods, which docs/methods.md describes. petscrelax.h includes this file. */
#ifndef PETSCRELAXLMM_H
#define PETSCRELAXLMM_H

#include <petscrelax.h>

/*J
  TSRLMMType - The name of a linear multistep method

  Level: beginner

  Note:
  A name that ends in "as" is the polynomial form of Arevalo and Soderlind. The Adams and EDC methods have no other form.

.seealso: `TSRLMM`, `TSRLMMSetType()`
J*/
typedef const char *TSRLMMType;
#define TSRLMMADAMS2     "adams2"
#define TSRLMMADAMS3     "adams3"
#define TSRLMMADAMS4     "adams4"
#define TSRLMMNYSTROM2   "nystrom2"
#define TSRLMMNYSTROM3   "nystrom3"
#define TSRLMMNYSTROM4   "nystrom4"
#define TSRLMMNYSTROM2AS "nystrom2as"
#define TSRLMMNYSTROM3AS "nystrom3as"
#define TSRLMMNYSTROM4AS "nystrom4as"
#define TSRLMMEBDF2      "ebdf2"
#define TSRLMMEBDF3      "ebdf3"
#define TSRLMMEBDF4      "ebdf4"
#define TSRLMMEBDF2AS    "ebdf2as"
#define TSRLMMEBDF3AS    "ebdf3as"
#define TSRLMMEBDF4AS    "ebdf4as"
#define TSRLMMEDC22      "edc22"
#define TSRLMMEDC23      "edc23"
#define TSRLMMEDC33      "edc33"
#define TSRLMMSSP32      "ssp32"
#define TSRLMMSSP43      "ssp43"
#define TSRLMMSSP32AS    "ssp32as"
#define TSRLMMSSP43AS    "ssp43as"
#define TSRLMMBDF2       "bdf2"
#define TSRLMMBDF3       "bdf3"
#define TSRLMMBDF4       "bdf4"

/*E
  TSRLMMOldValues - The convex combination u_old = sum_j nu_j u_j of earlier states from which a step is scaled

  Values:
+ `TS_RLMM_OLD_VALUES_AUTO`    - alpha for the Nystrom methods and with fixed coefficients, else last
. `TS_RLMM_OLD_VALUES_LAST`    - the latest state
. `TS_RLMM_OLD_VALUES_ALPHA`   - nu is the method's own alpha
- `TS_RLMM_OLD_VALUES_WEIGHTS` - nu is from `TSRLMMSetOldWeights()`

  Level: advanced

.seealso: `TSRLMMSetOldValues()`
E*/
typedef enum {
  TS_RLMM_OLD_VALUES_AUTO,
  TS_RLMM_OLD_VALUES_LAST,
  TS_RLMM_OLD_VALUES_ALPHA,
  TS_RLMM_OLD_VALUES_WEIGHTS
} TSRLMMOldValues;
PETSCRELAX_EXTERN const char *const TSRLMMOldValuesNames[];

PETSCRELAX_EXTERN PetscErrorCode TSRLMMSetType(TS, TSRLMMType);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetType(TS, TSRLMMType *);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetOrder(TS, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetHistoryLength(TS, PetscInt *);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMSetOldValues(TS, TSRLMMOldValues);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetOldValues(TS, TSRLMMOldValues *);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMSetOldWeights(TS, PetscInt, const PetscReal[]);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetOldWeights(TS, PetscInt *, const PetscReal *[]);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMSetFixedCoefficients(TS, PetscBool);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetFixedCoefficients(TS, PetscBool *);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMSetStartingValues(TS, PetscInt, const PetscReal[], const Vec[]);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetStartingValues(TS, PetscInt *, const PetscReal *[], const Vec *[]);
PETSCRELAX_EXTERN PetscErrorCode TSRLMMGetStartingSteps(TS, PetscInt *);

#endif
