/* Adjoint and forward sensitivities of a relaxed run. docs/mathematics.md has the recurrences. */
#pragma once

#include "functional/hessian.h"
#include "sensitivity/notes.h"

/* The user's derivatives of the entropy */
typedef struct {
  TSRelaxHessianProductFn *hessian;
  void                    *hessianctx;
  Field                    byparameters; /* its function may be NULL */
  PetscBool                ofusers;      /* that was given for an entropy of the user's, and does not hold for one of the library's that replaces it */
} EntropyDerivatives;

typedef struct _n_Adjoint *Adjoint;
typedef struct _n_Tangent *Tangent;

typedef struct {
  TSRelaxSensitivity choice;
  EntropyDerivatives entropy;
  Notes              notes;
  PetscInt           taken; /* the step that was last taken or repeated */
  PetscInt           swept; /* the backward sweep has come down to the start of this step; 0 if none is under way */

  /* Made when they are first needed */
  Adjoint  adjoint;
  Tangent  tangent;
  Vec     *mu; /* frozen.c: the gradients by the parameters, before the base's step */
  PetscInt nmu;
  Mat      before[2]; /* frozen.c: likewise the forward sensitivities of the state and of the cost integrals */
} Sensitivity;

/* sensitivity.c. The last five are ops of a TS. */
PETSC_INTERN const RelaxObserver SensitivityObserver;
PETSC_INTERN PetscErrorCode      SensitivityGet(TS, Sensitivity **);
PETSC_INTERN PetscBool           SensitivityIsExact(Relax, const Sensitivity *);
/* The user's gradient of the entropy by the parameters, if it applies */
PETSC_INTERN const Field   *SensitivityByParameters(Relax, const Sensitivity *);
PETSC_INTERN PetscErrorCode SensitivityAdjointSetUp(Relax);
PETSC_INTERN PetscErrorCode SensitivityAdjointStep(Relax);
PETSC_INTERN PetscErrorCode SensitivityAdjointIntegral(Relax);
PETSC_INTERN PetscErrorCode SensitivityForwardSetUp(Relax);
PETSC_INTERN PetscErrorCode SensitivityForwardStep(Relax);

/* adjoint.c: TSRRK. continues says that the last step of the sweep was the one after this. */
PETSC_INTERN PetscErrorCode AdjointStep(Relax, Sensitivity *, const StepNote *, PetscBool continues);
PETSC_INTERN PetscErrorCode AdjointDestroy(Adjoint *);

/* tangent.c: TSRRK */
PETSC_INTERN PetscErrorCode TangentStep(Relax, Sensitivity *, const StepNote *);
/* Takes back the last step, if it was the one with this note. */
PETSC_INTERN PetscErrorCode TangentRollBack(TS, Tangent, const StepNote *);
PETSC_INTERN PetscErrorCode TangentDestroy(Tangent *);

/* frozen.c: the other types, by the base's own sensitivities */
PETSC_INTERN PetscErrorCode FrozenAdjointStep(Relax, Sensitivity *, const StepNote *);
PETSC_INTERN PetscErrorCode FrozenAdjointIntegral(Relax, const StepNote *);
PETSC_INTERN PetscErrorCode FrozenForwardStep(Relax, Sensitivity *, const StepNote *);
PETSC_INTERN PetscErrorCode FrozenReset(Sensitivity *);

/* arkimex.c. Refuses a problem whose gradient the base would get wrong. It evaluates the IFunction. */
PETSC_INTERN PetscErrorCode ARKIMEXCheckAdjoint(const RelaxRun *);

/* repeat.c. Takes a noted step again, from the state that the trajectory has restored. */
PETSC_INTERN PetscErrorCode RepeatStep(Relax, Notes *, const StepNote *);
