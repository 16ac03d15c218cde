/* The multistep methods and their formulas. Index j counts back from the latest state, which is 0. Positions x are times from there, in units of the step h. */
#pragma once

#include <petscrelax.h>

#define LMM_MAX_STEPS  4
#define LMM_MAX_POINTS (LMM_MAX_STEPS + 1)

typedef enum {
  LMM_ADAMS,
  LMM_NYSTROM,
  LMM_NYSTROM_AS,
  LMM_EBDF,
  LMM_SLACK, /* any other explicit polynomial form */
  LMM_SSP,
  LMM_BDF
} LMMFamily;

typedef struct {
  const char *name;
  LMMFamily   family;
  PetscInt    k, order;
  PetscReal   ratio;                  /* the most by which neighbouring steps may differ */
  PetscReal   tau[LMM_MAX_STEPS - 1]; /* of a polynomial form's slack conditions */
  PetscBool   gauss;                  /* the quadrature estimate is part of the method */
  PetscBool   quadrature_from_alpha;  /* a quadrature from the latest state alone would make it unstable, even on u' = -u */
} LMMMethod;

/* u_new = sum_j (alpha_j u_j + h beta_j f_j) + h implicit f(u_new) */
typedef struct {
  PetscReal alpha[LMM_MAX_POINTS], beta[LMM_MAX_POINTS], implicit;
} LMMFormula;

PETSC_INTERN const LMMMethod LMMMethods[];
PETSC_INTERN void            LMMStepFormula(const LMMMethod *, const PetscReal x[], LMMFormula *);
PETSC_INTERN void            LMMDenseFormula(const LMMMethod *, const PetscReal x[], PetscReal at, LMMFormula *);
PETSC_INTERN void            LMMPredictor(const LMMMethod *, PetscInt n, const PetscReal x[], LMMFormula *);
PETSC_INTERN void            LMMNormalizeWeights(PetscReal weight[]);

static inline PetscBool LMMIsImplicit(const LMMMethod *method)
{
  return (PetscBool)(method->family == LMM_BDF);
}
