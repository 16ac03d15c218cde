/* What several functionals do near a candidate's end v, at the states v + W c that the directions W reach. Weighted quadratic functionals are known there
   in closed form after one pass and one reduction. Others are evaluated at each state, all in one reduction. */
#pragma once

#include "correct/candidate.h"
#include "functional/span.h"

#define SURVEY_MAX_FUNCTIONALS SPAN_MAX_METRICS
#define SURVEY_MAX_DIRECTIONS  (SPAN_MAX_COLUMNS - 2 - SURVEY_MAX_FUNCTIONALS)

/* The functionals at one state */
typedef struct {
  PetscReal c[SURVEY_MAX_DIRECTIONS];
  Vec       state; /* v + W c, or NULL if the closed form had no need of it */
  PetscReal value[SURVEY_MAX_FUNCTIONALS];
  PetscReal slope[SURVEY_MAX_FUNCTIONALS][SURVEY_MAX_DIRECTIONS]; /* eta_k' W_j */
  PetscReal cross[SPAN_PACKED(SURVEY_MAX_FUNCTIONALS)];           /* the products of the gradients; in the closed form, always those at v */
} Station;

typedef struct {
  /* The caller sets these. */
  PetscInt          m;
  const Functional *eta;
  PetscBool         orthogonal; /* The directions are the gradients at v. Otherwise they are d = v - u, the stages' slopes less the first, and u - anchor. */
  PetscInt          firststage; /* the first that has a slope */
  Vec               anchor;     /* may be NULL */

  /* SurveyFinish() gives these. */
  PetscInt  n;                            /* directions */
  PetscReal scale[SURVEY_MAX_DIRECTIONS]; /* makes a direction's length comparable with that of d; 0 if nothing does */
  PetscReal length, norm;                 /* of d, and of v */
  PetscReal old[SURVEY_MAX_FUNCTIONALS];  /* eta_k(u) */
  PetscReal size[SURVEY_MAX_FUNCTIONALS]; /* what the rounding error of eta_k(v) is relative to */
  Station   end;                          /* at v */

  /* The sums, and where they come from. The span's columns are v, d, the directions other than d, and the gradients. */
  PetscBool closed;
  Span      span;
  PetscInt  first; /* the column of the first direction */
  PetscReal gram[SPAN_PACKED(SPAN_MAX_COLUMNS)];
  Metrics   metrics;
  Sample    sample[2][SURVEY_MAX_FUNCTIONALS]; /* at u, and at the latest state */
  Vec       trial[2];
} Survey;

/* Queues the sums. From now on the survey uses the space's work vectors. spare is the room that it must leave in the reduction. */
PETSC_INTERN PetscErrorCode SurveyBegin(Survey *, const Candidate *, PetscInt spare, Reduction *);
PETSC_INTERN void           SurveyFinish(Survey *);
/* The station at from->c + step. It overwrites the state of any station but from. */
PETSC_INTERN PetscErrorCode SurveyVisit(Survey *, const Station *from, const PetscReal step[], Station *to);
/* Gives a station its state, if it has none. With inplace, that is the candidate's solution, and the survey is over. */
PETSC_INTERN PetscErrorCode SurveyForm(const Survey *, const Candidate *, PetscBool inplace, Station *);
/* |W c|^2 */
PETSC_INTERN PetscReal SurveySquare(const Survey *, const PetscReal c[]);
/* sum_j |c_j| |W_j|, which the rounding error of W c is relative to */
PETSC_INTERN PetscReal SurveySpread(const Survey *, const PetscReal c[]);

/* <W_i, W_j> */
static inline PetscReal SurveyProduct(const Survey *survey, PetscInt i, PetscInt j)
{
  return survey->gram[SpanIndex(survey->first + i, survey->first + j)];
}

/* |eta_k'(v)| */
static inline PetscReal SurveyGradientNorm(const Survey *survey, PetscInt k)
{
  return PetscSqrtReal(survey->end.cross[SpanIndex(k, k)]);
}
