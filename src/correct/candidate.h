/* A candidate is the step that a method took, before any correction: from u at t to u_new at t + h, with the terms of an estimate
   e = constant + sum_i weight_i rate_i of the change that it should make to the entropy. */
#pragma once

#include "functional/functional.h"

#define CANDIDATE_MAX_TERMS 64

typedef enum {
  TERM_UNUSED, /* the term has no rate; it counts as 0 */
  TERM_WANTED, /* the driver is to compute the rate from Y and F */
  TERM_SUMMED  /* the rate holds this rank's part, and after the step's reduction the whole */
} TermState;

/* A point of the step, with the rate eta'(Y) F at which the equations produce entropy there */
typedef struct {
  TermState state;
  PetscReal weight; /* includes the factor h */
  Vec       Y, F;   /* the state and its slope; they may be NULL unless the rate is wanted */
} Term;

/* The stages of a Runge-Kutta step: u_new = u + h sum_k sum_i b[k][i] F[k][i]. An IMEX method has two parts k, and any other one. */
typedef struct {
  PetscInt         s, nparts; /* s is 0 if the method does not show its stages */
  const Vec       *Y, *F[2];
  const PetscReal *b[2];
  const PetscReal *c; /* may be NULL */
} Stages;

typedef struct {
  PetscReal t, h;         /* h starts as the size to try, and returns the size that was taken */
  PetscReal stop;         /* the time that the step must not pass, or PETSC_MAX_REAL */
  PetscReal lower, upper; /* the bounds on gamma; they start as the user's */
  PetscReal maxgrowth;    /* the method's own limit on the next step's size over this one's; 0 means none */
  PetscReal gamma_fixed;  /* a gamma that the method has applied beforehand; it starts as 1 */
  PetscReal maxnext;      /* the goal's limit on the size of the next step, or of the next try at this one; 0 means none */
  PetscBool last;         /* halving has done what it can, so a slight miss is better than a refusal */

  Vec old;       /* u, which must stay intact until the next candidate */
  Vec U;         /* the TS's solution, which holds u_new */
  Vec increment; /* If this is given, U still holds u, and u_new = u + increment. It needs a sample, and a mode that scales. */

  /* A multistep method scales its step from a combination of earlier states (Ranocha, Loczi and Ketcheson's u_old). */
  struct {
    Vec       U;      /* NULL means the old state */
    PetscReal lag;    /* t minus its time */
    PetscReal offset; /* the entropy that it stands for, minus eta(u) */
  } origin;

  Stages stages;   /* rrk and rarkimex fill this, at least if the goal needs it */
  Vec    first[2]; /* The slope at the step's start is the sum of these. Either may be NULL, and both are if that slope is not at hand. */

  PetscReal constant;
  PetscInt  nterms;
  PetscInt  perstage; /* how many terms in a row add up to the rate of one stage; it starts as 1 */
  PetscInt  partial;  /* how many terms at the start are only a part of their stage's rate, and so say nothing of its sign */
  Term      term[CANDIDATE_MAX_TERMS];
  PetscReal rate[CANDIDATE_MAX_TERMS];
  PetscReal earliest, latest; /* the times of the rates, from t and in units of h; they start as 0 and 1 */
  PetscReal ratenoise;        /* the size of the products that cancel in the rate at a point of dense output, or 0; it is summed with the rates */

  PetscBool  sampled;   /* the method has put this rank's part of a quadratic entropy's sample here, taken from the increment itself */
  Segment    line;      /* from the origin to u_new */
  Sample     sample;    /* of the entropy on that line */
  PetscReal  at;        /* the gamma of that sample */
  Sample     before;    /* of the entropy at the old state, unless the sample on the line gives that */
  PetscReal  changed;   /* nonzero if the solution was changed since the last step: on this rank, and after the reduction on any */
  PetscReal  limited;   /* nonzero if a callback has changed a stage: likewise */
  PetscBool  hasbefore; /* the method has put this rank's part of before.value there, from a pass of its own */
  PetscReal *extra;     /* a sum of the method's own that is to travel in the step's reduction, or NULL */
  PetscBool  guarded;   /* the method has replaced an estimate of the wrong sign */
  PetscBool  carried;   /* the first slope is from the last step, and was not evaluated */
  PetscBool  reduced;   /* the step's reduction has been made */
} Candidate;

/* What the stages' rates say together */
typedef struct {
  PetscReal produced, dissipated; /* the sums of the positive rates, and of the sizes of the negative ones */
  PetscReal least, greatest;      /* both are 0 if there is no stage */
  PetscReal parts;                /* the sum of the sizes of all terms */
} Rates;

PETSC_INTERN Rates     CandidateRates(const Candidate *);
PETSC_INTERN PetscReal CandidateEstimate(const Candidate *);
/* Leaves u_new in U, where the method has given an increment. */
PETSC_INTERN PetscErrorCode CandidateComplete(Candidate *);
/* X = u + h (first[0] + first[1]), where either slope may be NULL, and the first may be X */
PETSC_INTERN PetscErrorCode CandidateEulerStep(const Candidate *, const Vec first[2], Vec X);
/* Gives all terms of each stage the weight of the one at this place among them. */
PETSC_INTERN void CandidateShareWeights(Candidate *, PetscInt part);

/* Whether the stages produce at most one part in so many of what they dissipate */
static inline PetscBool RatesDissipate(Rates rates, PetscReal parts)
{
  return (PetscBool)(rates.produced <= rates.dissipated / parts);
}
