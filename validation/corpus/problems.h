/* Small problems of every kind that users put an r in front of. Most have the default entropy, whether or not that has a law. */
#pragma once

#include <petscrelax.h>

#define CORPUS_MAX_SIZE 24

typedef enum {
  CORPUS_CONSERVED,  /* the equations conserve the stated entropy */
  CORPUS_DISSIPATED, /* they never raise it */
  CORPUS_NO_LAW
} CorpusLaw;

typedef struct {
  const char *name, *kind;
  CorpusLaw   law;
  PetscInt    n;
  void (*slope)(PetscReal t, const PetscReal u[], PetscReal f[]);
  PetscReal T, h;
  PetscReal start[4];               /* u(0), */
  PetscReal (*profile)(PetscInt i); /* unless this gives it */
  TSRelaxPointwiseFn *entropy;      /* on the whole state as one point; NULL for the default */
  PetscBool           stiff;        /* only implicit methods can take the step */
} CorpusProblem;

extern const CorpusProblem Corpus[]; /* ends with a NULL name */
