/* The one table of methods that the tests of behaviour loop over. */
#pragma once

#include "check.h"

enum {
  METHOD_IMEX      = 1,   /* takes the linear terms as an IFunction */
  METHOD_IMPLICIT  = 2,   /* needs the Jacobian of the RHS */
  METHOD_SPLIT     = 4,   /* needs a slow and a fast part */
  METHOD_ADAPTIVE  = 8,   /* has an error estimate */
  METHOD_MULTISTEP = 16,  /* its history is lost in a restart */
  METHOD_STAGES    = 32,  /* calls the post-stage callback */
  METHOD_VARIANT   = 64,  /* a further scheme of a type that the table has already */
  METHOD_RING      = 128, /* the tests on the ring take it too */
};

typedef struct {
  const char *name;
  const char *type, *plain; /* plain is NULL if PETSc has no such type */
  const char *options;
  PetscInt    order, features;
  const char *reference; /* options for the same scheme, where the plain type cannot land on a time or roll back */
} Method;

extern const Method Methods[]; /* ends with a NULL name */

/* Loops over the methods that have all of these features and none of those.
   To look at some alone, put the start of their name in the environment variable TEST_METHOD. */
#define FOR_METHODS_WITH(method, all, none) \
  for (const Method *method = NextMethod(Methods, all, none); method->name; method = NextMethod(method + 1, all, none))
#define FOR_METHODS(method)      FOR_METHODS_WITH(method, 0, METHOD_VARIANT)
#define FOR_ALL_METHODS(method)  FOR_METHODS_WITH(method, 0, 0)
#define FOR_RING_METHODS(method) FOR_METHODS_WITH(method, METHOD_RING, 0)
const Method *NextMethod(const Method *from, PetscInt all, PetscInt none);
const Method *FindMethod(const char name[]);
/* For METHOD_SPLIT on one rank: the first entries of n are slow, and the others fast. */
PetscErrorCode SplitAt(TS, PetscInt slow, PetscInt n);

static inline PetscBool MethodSolves(const Method *method)
{
  return (PetscBool)((method->features & (METHOD_IMEX | METHOD_IMPLICIT)) != 0);
}

static inline PetscBool MethodIs(const Method *method, const char start[])
{
  return (PetscBool)(strncmp(method->name, start, strlen(start)) == 0);
}

/* The estimate that the method has by default, as an option. Named so, it has every step corrected, where auto keeps those that scaling would harm. */
static inline const char *MethodEstimate(const Method *method)
{
  return strcmp(method->type, TSRELAX) ? "-ts_relax_estimate stages" : "-ts_relax_estimate quadrature";
}
